"""Sums and products as text or LaTeX, from one description."""

from collections.abc import Iterable, Sequence

from sage.misc.latex import latex, latex_variable_name

from ..sage_types import RationalNumber, SageValue, Scalar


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

    def value(self, value: SageValue) -> str:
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
        return str(latex(value)).strip()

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
