from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.token import Error, Generic, Operator


class SageLexer(PythonLexer):
    """Python's lexer, for which Sage's own syntax is no error."""

    def get_tokens_unprocessed(self, text, *stack):
        for position, token, value in super().get_tokens_unprocessed(text, *stack):
            yield position, Operator if token is Error else token, value


class PromptLexer(RegexLexer):
    """Input after Sage's prompts, and output."""

    tokens = {
        "root": [
            (r"(sage: |\.\.\.\.: )(.*\n)", bygroups(Generic.Prompt, using(SageLexer))),
            (r".*\n", Generic.Output),
        ]
    }


def setup(app):
    app.add_lexer("sage-prompt", PromptLexer)
    # The names by which notebooks of the Sage kernel ask for a lexer.
    for name in ("sage", "ipython3"):
        app.add_lexer(name, SageLexer)


project = "sage_egsolve"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx-mathjax-offline", "myst_nb"]
exclude_patterns = ["_build", "jupyter_execute"]
default_role = "math"
highlight_language = "sage-prompt"

html_theme = "furo"
html_title = "sage_egsolve"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_js_files = ["manual.js"]

add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
toc_object_entries_show_parents = "hide"

myst_enable_extensions = ["dollarmath"]
nb_execution_mode = "force"
nb_execution_timeout = 300
nb_execution_raise_on_error = True
nb_mime_priority_overrides = [("html", "text/latex", 10)]
