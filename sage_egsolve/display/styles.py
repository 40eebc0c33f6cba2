"""Sums and products as text or LaTeX, from one description."""

import re
from collections.abc import Iterable, Sequence

from sage.misc.latex import latex, latex_variable_name
from sage.modules.free_module_element import FreeModuleElement
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial as UnivariatePolynomial
from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ..arithmetic.fields import has_parameters, is_parameter_extension, is_parametric
from ..arithmetic.fractions import in_lowest_terms, with_integer_parts
from ..sage_types import Polynomial, RationalNumber, SageValue, Scalar

_SCRIPTS = r"(?:[_^]\{[^{}]*\})*"
_AFTER_WORD = re.compile(rf"(\\mathit\{{\w+\}}{_SCRIPTS}) ?(?=[A-Za-z]|\\mathit)")
_BEFORE_WORD = re.compile(rf"((?<![\\A-Za-z])[A-Za-z]{_SCRIPTS}) ?(?=\\mathit)")


def _is_sum(text: str) -> bool:
    depth = 0
    for position, character in enumerate(text):
        depth += (character in "({[") - (character in ")}]")
        if depth == 0 and position and character in "+-" and text[position - 1] not in "^e":
            return True
    return False


def _spaced(formula: str) -> str:
    """LaTeX drops spaces, so a name of several letters would run into the next one."""
    return _BEFORE_WORD.sub(r"\1 \\, ", _AFTER_WORD.sub(r"\1 \\, ", formula))


class Text:
    """Plain text that Sage could read back."""

    times = "*"
    dots = "..."
    arrow = " <- "
    equals = " == "

    def value(self, value: SageValue) -> str:
        return repr(in_lowest_terms(value))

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

    def power(self, base: str, exponent: SageValue) -> str:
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

    def big_o(self, variable: str, degree: SageValue) -> str:
        return self.function("O", self.power(variable, degree) or self.raised(variable, "0"))

    def series(
        self, variable: str, terms: Iterable[tuple[RationalNumber, Scalar]], precision: RationalNumber | None
    ) -> str:
        """The sum of the given pairs (degree, coefficient), with an O-term unless ``precision`` is ``None``."""
        texts = [(self.value(coefficient), self.power(variable, degree)) for degree, coefficient in terms]
        summands = [self.product(*pair) for pair in texts if pair[0] != "0"]
        return self.sum(summands if precision is None else [*summands, self.big_o(variable, precision)])


class Latex(Text):
    times = r" \, "
    dots = r"\cdots"
    arrow = r" \leftarrow "
    equals = " = "

    def value(self, value: SageValue) -> str:
        return _spaced(self._formula(in_lowest_terms(value)))

    def _formula(self, value: SageValue) -> str:
        """Sage's own LaTeX, but for fractions, and for polynomials whose coefficients are fractions."""
        ring = parent(value)
        if has_parameters(ring):
            return self._fraction(value.numerator(), value.denominator())
        if is_parameter_extension(ring):
            return self._polynomial(value.lift(), [ring.variable_name()])
        if isinstance(value, UnivariatePolynomial | MPolynomial) and is_parametric(ring.base_ring()):
            return self._polynomial(value, ring.variable_names())
        if isinstance(value, FreeModuleElement) and is_parametric(ring.base_ring()):
            return self.brackets(r",\,".join(map(self.value, value)))
        return str(latex(value)).strip()

    def _fraction(self, above: Polynomial, below: Polynomial) -> str:
        if below.is_one():
            return self._formula(above)
        if below.base_ring() is QQ:
            above, below = with_integer_parts(above, below)
        is_negative = above.number_of_terms() == 1 and self._formula(above).startswith("-")
        return (
            "-" * is_negative + rf"\frac{{{self._formula(-above if is_negative else above)}}}{{{self._formula(below)}}}"
        )

    def _polynomial(self, polynomial: Polynomial, names: Sequence[str]) -> str:
        terms = {
            (key,) if isinstance(polynomial, UnivariatePolynomial) else tuple(key): c
            for key, c in polynomial.dict().items()
        }
        return self.sum(
            self.product(self._formula(terms[key]), " ".join(filter(None, map(self.power, map(self.name, names), key))))
            for key in sorted(terms, key=lambda key: (sum(key), key), reverse=True)
        )

    def name(self, name: str) -> str:
        return latex_variable_name(name)

    def words(self, text: str) -> str:
        return r"\text{" + text.replace("_", " ") + "}"

    def brackets(self, text: str) -> str:
        return rf"\left({text}\right)"

    def function(self, name: str, argument: str) -> str:
        return ("\\" + name if name in ("log", "exp") else name) + self.brackets(argument)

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
