"""The exact Laurent terms of a coefficient in a parameter. They are functions of the variable."""

from sage.arith.misc import factorial

from ...expressions.deciding import is_zero
from ...orders.laurent import at_zero
from ...sage_types import Expression
from .derivatives import slope

_HIGHEST_ORDER_OF_A_COEFFICIENT = 64


def order_in(coefficient: Expression, parameter: Expression) -> int:
    above, below = coefficient.numerator_denominator()
    return _vanishing(above, parameter) - _vanishing(below, parameter)


def _vanishing(function: Expression, parameter: Expression) -> int:
    for order in range(_HIGHEST_ORDER_OF_A_COEFFICIENT):
        if not is_zero(taken_at_zero(function, parameter)):
            return order
        function = slope(function, parameter)
    raise ValueError(f"a coefficient vanishes to a high order at {parameter} = 0")


def taken_at_zero(function: Expression, parameter: Expression) -> Expression:
    if (value := at_zero(function, parameter)) is None:
        raise ValueError(f"{function} has no Taylor series at {parameter} = 0")
    return value


def terms_in(coefficient: Expression, parameter: Expression, stop: int) -> dict[int, Expression]:
    """The nonzero ones below that order."""
    parts, start = coefficient.numerator_denominator(), order_in(coefficient, parameter)
    series: list[list[Expression]] = []
    for part in parts:
        first, own = _vanishing(part, parameter), []
        for k in range(first + stop - start):
            own += [taken_at_zero(part, parameter) / factorial(k)] * (k >= first)
            part = slope(part, parameter)
        series.append(own)
    found: list[Expression] = []
    for c in series[0]:
        found.append((c - sum(b * q for b, q in zip(series[1][1:], reversed(found)))) / series[1][0])
    return {k: c for k, c in enumerate(found, start) if not c.is_trivial_zero()}
