"""
Another run of EG, where a pivot happens to have a root far out.

A solution would have to be carried up to that root, through thousands of terms. The root belongs to the run and not to
the system, so it is gone when the rows are mixed.
"""

from sage.rings.rational_field import QQ

from ..arithmetic.factors import as_rational, irreducible_factors
from ..arithmetic.fields import is_parametric
from ..limits import Limits
from ..sage_types import RationalNumber
from .elimination import Elimination, eliminate

_FAR = 100
# A root with a larger denominator is hardly in the class of an exponent.
_LARGEST_DENOMINATOR = 30
# Mixed rows are dense.
_LARGEST_MIXED = 12
_ATTEMPTS = 3


def _farthest_root(elimination: Elimination) -> RationalNumber:
    pivots = (step.pivot for step in elimination.steps if step.pivot.degree() > 0)
    factors = (factor for pivot in pivots for factor, _ in irreducible_factors(pivot) if factor.degree() == 1)
    roots = filter(None, (as_rational(factor[0]) for factor in factors))
    return max((abs(root) for root in roots if root.denominator() <= _LARGEST_DENOMINATOR), default=0)


def without_far_roots(elimination: Elimination, limits: Limits) -> Elimination:
    given, size = elimination.given, elimination.terms.size
    if not given.is_exact or size > _LARGEST_MIXED or is_parametric(given.field):
        return elimination
    if _farthest_root(elimination) > _FAR:
        for attempt in range(_ATTEMPTS):
            # Cauchy's matrix is invertible.
            mixer = [[QQ((1, 7 * i + 3 * j + 4 * attempt + 2)) for j in range(size)] for i in range(size)]
            if _farthest_root(other := eliminate(given, limits, has_full_rank=True, mixer=mixer)) <= _FAR:
                return other
    return elimination
