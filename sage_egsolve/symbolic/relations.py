"""
Constants such as pi, sin(1) or sqrt(a + 1) are carried as independent parameters, which they need not be.

A result for generic values holds for the true ones unless something vanishes there. This module checks that
numerically, and refuses a result that it cannot vouch for.
"""

from itertools import combinations
from typing import Any

from ..arithmetic.fields import Scalar, is_parameter_extension
from ..expressions.constants import Constants, approximate
from .superposition import Superposition


def _denominators(value: Scalar) -> list[Scalar]:
    if is_parameter_extension(value.parent()):
        return [d for c in value.list() for d in _denominators(c)]
    return [value.denominator()]


def check_relations(constants: Constants, operator: Any, parts: list[Superposition], prec: int) -> None:
    if not constants.stand_ins:
        return
    leading = operator.eg().indicial_polynomial().leading_coefficient()
    values = [leading, ~leading, *(c for part in parts for c in part.values(prec))]
    factors = {factor for d in {d for value in values for d in _denominators(value)} for factor, _ in d.factor()}
    for factor in factors:
        expression = constants.meanings(factor)
        ball = approximate(expression)
        if ball is None or ball.contains_zero():
            raise _related(constants, f"{expression} is not shown to be nonzero")
    exponents = [constants.meanings(part.exponent, part.conjugate) for part in parts]
    for first, second in combinations(exponents, 2):
        ball = approximate(first - second)
        if ball is None or ball.contains_integer():
            raise _related(constants, f"the exponents {first} and {second} may differ by an integer")


def _related(constants: Constants, why: str) -> ValueError:
    names = ", ".join(map(str, constants.stand_ins))
    return ValueError(f"the constants {names} cannot be treated as independent: {why}; simplify the equation first")
