"""
Constants such as pi, sin(1) or sqrt(a + 1) are carried as independent parameters, which they need not be.

A result for generic values holds for the true ones unless something vanishes there. This module checks that
numerically, and refuses a result that it cannot vouch for.
"""

from itertools import combinations
from operator import pow

from ..arithmetic.factors import square_part
from ..arithmetic.fields import is_parameter_extension
from ..expressions.algebraic import atoms_of
from ..expressions.constants import Constants
from ..expressions.sampling import is_clearly_no_integer, is_clearly_nonzero, vanishes_by_region
from ..sage_types import Field, Scalar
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
    factors = {factor for d in {d for value in values for d in _denominators(value)} for factor, _ in d.factor()}
    for factor in factors:
        divisor = constants.meanings(factor)
        # With sqrt(a^2 - 2*a*b + b^2) it may vanish just where a > b.
        if not is_clearly_nonzero(divisor) or (_has_radicals(constants) and any(vanishes_by_region(divisor))):
            raise Related(constants, f"a divisor, {divisor}, is not shown to be nonzero")


def check_leading_terms(constants: Constants, leading: list[Scalar]) -> None:
    """Before any term is computed: these, and all that the expansions have divided by, must be finite and nonzero."""
    if constants.stand_ins:
        _require_nonzero(constants, [*leading, *(~c for c in (*leading, *constants.divisors))])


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
    exponents = [constants.meanings(part.exponent) for part in parts]
    for first, second in combinations(exponents, 2):
        if not is_clearly_no_integer(first - second):
            raise Related(constants, f"the exponents {first} and {second} may differ by an integer")


def admit_square_roots(constants: Constants, fields: list[Field]) -> None:
    """An extension by the root of -K^2 is one by the number i. As a constant, that keeps the denominators short."""
    for field in fields:
        if is_parameter_extension(field) and field.base_ring() is constants.field and field.degree() == 2:
            _, rest = square_part(field.modulus().discriminant())
            if not (radicand := constants.meanings(rest)).variables() and atoms_of(radicand) is not None:
                constants(radicand.sqrt())
