"""
Constants such as pi, sin(1) or sqrt(a + 1) are carried as independent parameters, which they need not be.

A result for generic values holds for the true ones unless something vanishes there. This module checks that
with balls, and refuses a result that it cannot vouch for.
"""

from itertools import combinations
from operator import pow

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.fields import is_parameter_extension
from ..expressions.constants import Constants
from ..expressions.deciding import is_clearly_no_integer, is_clearly_nonzero, may_vanish_by_region
from ..recurrence.blocks import determinant
from ..recurrence.elimination import Elimination
from ..sage_types import Expression, RationalNumber, Scalar
from .superposition import Superposition


class Related(ValueError):
    """With ``is_curable``, a field that knows the relations of radicals may do."""

    def __init__(self, constants: Constants, why: str) -> None:
        names = ", ".join(map(str, constants.stand_ins))
        super().__init__(
            f"the constants {names} cannot be treated as independent: {why}; write the equation without that relation"
        )
        self.is_curable = constants.may_be_related


def _denominators(value: Scalar) -> list[Scalar]:
    if is_parameter_extension(value.parent()):
        return [d for c in value.list() for d in _denominators(c)]
    return [value.denominator()]


def _has_radicals(constants: Constants) -> bool:
    """Whether a parameter stands for the root of a compound of symbols."""
    bases = (value.operands()[0] for value in constants.stand_ins if value.operator() is pow)
    return any(base.variables() and not base.is_symbol() for base in bases)


def _require_nonzero(constants: Constants, values: list[Scalar]) -> None:
    denominators = {d for value in values for d in _denominators(value) if not d.is_constant()}
    factors = {factor for d in denominators for factor, _ in d.factor()}
    for factor in factors:
        divisor = constants.meanings(factor)
        # With sqrt(a^2 - 2*a*b + b^2) it may vanish just where a > b.
        if not is_clearly_nonzero(divisor) or (_has_radicals(constants) and any(may_vanish_by_region(divisor))):
            raise Related(constants, f"a divisor, {divisor}, is not shown to be nonzero")


def check_leading_terms(constants: Constants, elimination: Elimination) -> None:
    """Before any term is computed: the determinant, and all that the expansions have divided by, must not vanish."""
    if constants.stand_ins:
        leading = determinant(elimination.blocks).leading_coefficient()
        _require_nonzero(constants, [leading, *(~c for c in (leading, *constants.divisors))])


def check_solutions(constants: Constants, parts: list[Superposition], prec: int) -> None:
    if not constants.stand_ins:
        return
    if (
        constants.may_be_related
        and _has_radicals(constants)
        and any(part.field is not constants.field for part in parts)
    ):
        raise Related(constants, "the root in an exponent may be no root at all")
    _require_nonzero(constants, [c for part in parts for c in part.values(prec)])
    spelled = [(_spelled_exponential(constants, part), constants.meanings(part.exponent)) for part in parts]
    for (first, _), (second, _) in combinations([({}, None), *spelled], 2):
        differences = (first.get(n, SR.zero()) - second.get(n, 0) for n in sorted({*first, *second}))
        difference = next((d for d in differences if not d.is_trivial_zero()), None)
        if difference is not None and not is_clearly_nonzero(difference):
            raise Related(constants, f"two exponential parts differ by {difference}, which may be zero")
    for (exponential, first), (other, second) in combinations(spelled, 2):
        if str(exponential) == str(other) and not is_clearly_no_integer(first - second):
            raise Related(constants, f"the exponents {first} and {second} may differ by an integer")


def _spelled_exponential(constants: Constants, part: Superposition) -> dict[RationalNumber, Expression]:
    return {QQ((n, part.ramification)): constants.meanings.alone(c) for n, c in part.exponential}
