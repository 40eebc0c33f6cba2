"""The parts of an expression that may have a branch cut."""

import operator
from collections.abc import Iterator

from sage.symbolic.function import Function

from ..sage_types import Expression


def is_root(expression: Expression) -> bool:
    """A power with a cut."""
    return expression.operator() is operator.pow and not expression.operands()[1].is_integer()


def calls_with(expression: Expression, symbol: Expression) -> Iterator[tuple[Expression, Expression]]:
    """The functions and roots whose arguments have the symbol, each with that argument."""
    if expression.has(symbol) and (operands := expression.operands()):
        if isinstance(expression.operator(), Function):
            yield expression, operands[-1]
        elif is_root(expression) and operands[0].has(symbol):
            yield expression, operands[0]
        for operand in operands:
            yield from calls_with(operand, symbol)
