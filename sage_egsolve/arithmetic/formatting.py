"""Sums and products as text or LaTeX, from one description."""

from collections.abc import Iterable, Sequence
from typing import Any

from sage.misc.latex import latex, latex_variable_name
from sage.structure.sage_object import SageObject


def _is_sum(text: str) -> bool:
    depth = 0
    for position, character in enumerate(text):
        depth += (character in "({[") - (character in ")}]")
        if depth == 0 and position and character in "+-" and text[position - 1] not in "^e":
            return True
    return False


class Text:
    """Plain text that Sage could read back."""

    times = "*"
    dots = "..."
    arrow = " <- "
    equals = " == "

    def value(self, value: Any) -> str:
        return repr(value)

    def name(self, name: str) -> str:
        return name

    def words(self, text: str) -> str:
        return text

    def brackets(self, text: str) -> str:
        return f"({text})"

    def function(self, name: str, argument: str) -> str:
        return f"{name}({argument})"

    def raised(self, base: str, exponent: str) -> str:
        plain = exponent.isidentifier() or exponent.removeprefix("-").isdigit()
        return f"{base}^{exponent}" if plain else f"{base}^({exponent})"

    def table(self, rows: Sequence[Sequence[str]]) -> str:
        widths = [max(map(len, column)) for column in zip(*rows)]
        return "\n".join("[" + "  ".join(map(str.rjust, row, widths)) + "]" for row in rows)

    def vector(self, entries: Sequence[str]) -> str:
        return "(" + ", ".join(entries) + ")"

    def sequence(self, entries: Sequence[str]) -> str:
        return "[" + (", " if sum(map(len, entries)) < 70 else ",\n ").join(entries) + "]"

    def lines(self, lines: Sequence[str]) -> str:
        return "\n".join(lines)

    def factor(self, text: str) -> str:
        """``text``, in brackets if it is a sum."""
        return self.brackets(text) if _is_sum(text) else text

    def power(self, base: str, exponent: Any) -> str:
        """``base^exponent``; the empty text for the exponent 0."""
        text = self.value(exponent)
        return "" if text == "0" else base if text == "1" else self.raised(base, text)

    def product(self, coefficient: str, monomial: str) -> str:
        if not monomial:
            return coefficient
        if coefficient in ("1", "-1"):
            return coefficient[:-1] + monomial
        return self.factor(coefficient) + self.times + monomial

    def sum(self, terms: Iterable[str]) -> str:
        first, *rest = [term for term in terms if term != "0"] or ["0"]
        return first + "".join(f" - {t[1:].lstrip()}" if t.startswith("-") else f" + {t}" for t in rest)

    def big_o(self, variable: str, degree: Any) -> str:
        return self.function("O", self.power(variable, degree) or self.raised(variable, "0"))

    def series(self, variable: str, terms: Iterable[tuple[int, Any]], precision: int | None) -> str:
        """The sum of the given pairs (degree, coefficient), with an O-term unless ``precision`` is ``None``."""
        texts = [(self.value(coefficient), self.power(variable, degree)) for degree, coefficient in terms]
        summands = [self.product(*pair) for pair in texts if pair[0] != "0"]
        return self.sum(summands if precision is None else [*summands, self.big_o(variable, precision)])


class Latex(Text):
    times = r" \, "
    dots = r"\cdots"
    arrow = r" \leftarrow "
    equals = " = "

    def value(self, value: Any) -> str:
        return str(latex(value)).strip()

    def name(self, name: str) -> str:
        return latex_variable_name(name)

    def words(self, text: str) -> str:
        return r"\text{" + text.replace("_", " ") + "}"

    def brackets(self, text: str) -> str:
        return rf"\left({text}\right)"

    def function(self, name: str, argument: str) -> str:
        return (r"\log" if name == "log" else name) + self.brackets(argument)

    def raised(self, base: str, exponent: str) -> str:
        return f"{base}^{{{exponent}}}"

    def _array(self, rows: Sequence[Sequence[str]], alignment: str) -> str:
        body = r" \\ ".join(" & ".join(row) for row in rows)
        return rf"\begin{{array}}{{{alignment * len(rows[0])}}} {body} \end{{array}}"

    def table(self, rows: Sequence[Sequence[str]]) -> str:
        return self.brackets(self._array(rows, "c"))

    def vector(self, entries: Sequence[str]) -> str:
        return self.brackets(self.lines(entries))

    def sequence(self, entries: Sequence[str]) -> str:
        return rf"\left[{self.lines(entries)}\right]" if entries else r"\left[\,\right]"

    def lines(self, lines: Sequence[str]) -> str:
        return lines[0] if len(lines) == 1 else self._array([[line] for line in lines], "l")


TEXT = Text()
LATEX = Latex()


class Displayed:
    """Gives text, LaTeX and notebook output to a class that defines ``_format``."""

    def _format(self, style: Text) -> str:
        raise NotImplementedError

    def _repr_(self) -> str:
        return self._format(TEXT)

    def _latex_(self) -> str:
        return self._format(LATEX)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex_()}$"

    def _rich_repr_(self, manager: Any, **options: Any) -> Any:
        """Mathematics on Sage's own kernel, which ignores ``_repr_latex_``; ``%display plain`` turns it off."""
        output = manager.types.OutputHtml
        if manager.is_in_terminal() or manager.preferences.text is not None or output not in manager.supported_output():
            return None
        return output(rf"<html>\(\displaystyle {self._latex_().replace('<', '&lt;')}\)</html>")


class DisplayedObject(Displayed, SageObject):
    """An immutable displayed value that is no element of a parent."""

    # A pickle is a call of public functions, so that no stored file depends on the internals.
    _recipe: tuple[Any, tuple[Any, ...]] | None = None

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        if self._recipe is None:
            raise TypeError(f"a {type(self).__name__} cannot be pickled; store the operator that it comes from")
        return self._recipe

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: Any) -> Any:
        return self


class DisplayedList(DisplayedObject):
    """An immutable sequence of displayed values."""

    def __init__(self, items: Iterable[Any]) -> None:
        self._items = tuple(items)

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __iter__(self) -> Any:
        return iter(self._items)

    index = Sequence.index
    count = Sequence.count

    def _format(self, style: Text) -> str:
        return style.sequence([style.value(item) for item in self._items])


Sequence.register(DisplayedList)
