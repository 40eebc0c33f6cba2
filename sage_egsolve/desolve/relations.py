"""
Constants such as pi, sin(1) or sqrt(a + 1) are carried as independent parameters, which they need not be.

A result for generic values holds for the true ones unless something vanishes there. This module checks that
numerically, and refuses a result that it cannot vouch for.
"""

from itertools import combinations

from ..algebra.element import ThetaOperator
from ..arithmetic.fields import is_parameter_extension
from ..expressions.constants import Constants
from ..expressions.sampling import is_clearly_no_integer, is_clearly_nonzero
from ..sage_types import Scalar
from .superposition import Superposition


def _denominators(value: Scalar) -> list[Scalar]:
    if is_parameter_extension(value.parent()):
        return [d for c in value.list() for d in _denominators(c)]
    return [value.denominator()]


def check_relations(constants: Constants, operator: ThetaOperator, parts: list[Superposition], prec: int) -> None:
    if not constants.stand_ins:
        return
    leading = operator.eg().indicial_polynomial().leading_coefficient()
    values = [leading, *(~c for c in (leading, *constants.divisors)), *(c for part in parts for c in part.values(prec))]
    factors = {factor for d in {d for value in values for d in _denominators(value)} for factor, _ in d.factor()}
    for factor in factors:
        if not is_clearly_nonzero(constants.meanings(factor)):
            raise _related(constants, f"a divisor, {constants.meanings(factor)}, is not shown to be nonzero")
    exponents = [constants.meanings(part.exponent, part.conjugate) for part in parts]
    for first, second in combinations(exponents, 2):
        if not is_clearly_no_integer(first - second):
            raise _related(constants, f"the exponents {first} and {second} may differ by an integer")


def _related(constants: Constants, why: str) -> ValueError:
    names = ", ".join(map(str, constants.stand_ins))
    return ValueError(
        f"the constants {names} cannot be treated as independent: {why}; write the equation without that relation"
    )
