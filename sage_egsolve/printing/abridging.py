"""Long coefficients in many parameters, with names for their long sums."""

import re
from collections.abc import Iterator
from itertools import count, islice

from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ..display.styles import Text
from ..sage_types import Expression


def is_constant(symbol: Expression) -> bool:
    """Whether it has the name of a constant of a general solution."""
    return bool(re.fullmatch(r"[cC]_*\d+", str(symbol)))


def _leaves(expression: Expression) -> Iterator[Expression]:
    if expression.operator() is None:
        yield expression
    else:
        for operand in expression.iterator():
            yield from _leaves(operand)


class Abridger:
    """Gives a name to each sum of more than ``limit`` symbols and numbers."""

    def __init__(self, limit: int, taken: set[str]) -> None:
        self._limit = limit
        self._names = (name for number in count(1) if (name := f"S{number}") not in taken)
        self._named: list[tuple[Expression, Expression]] = []

    def _name(self, expression: Expression) -> Expression:
        for known, name in self._named:
            if known.is_trivially_equal(expression):
                return name
        self._named.append((expression, SR.var(next(self._names))))
        return self._named[-1][1]

    def __call__(self, expression: Expression, is_outer: bool = True) -> Expression:
        operation = expression.operator()
        if next(islice(_leaves(expression), self._limit, None), None) is None:
            return expression
        if operation is add_vararg:
            # The constants of a general solution stay in sight.
            shown = [term for term in expression.operands() if is_outer and any(map(is_constant, term.variables()))]
            if not shown:
                return self._name(expression)
            return SR.zero().add(*(self(term, False) for term in (*shown, expression - SR.zero().add(*shown))))
        return operation(*(self(operand, False) for operand in expression.operands()))

    def legend(self, style: Text) -> list[str]:
        if not self._named:
            return []
        first, last = (style.value(self._named[i][1]) for i in (0, -1))
        names = first if first == last else f"{first}, {style.dots}, {last}"
        verb = "is a long sum" if first == last else "are long sums"
        return [style.words("where ") + names + style.words(f" {verb}, which symbolic() has in full")]
