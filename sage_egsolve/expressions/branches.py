"""
Compare an expansion with its function, just beside the point.

Formal rules can land on another branch than Sage's function does: on a branch cut, or under an absolute value.
"""

from sage.functions.log import log
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.series import Series
from ..sage_types import Expression, Scalar
from .meanings import Meanings
from .sampling import approximate, sample

STEP = QQ(10) ** -60
_TERMS = 3
_TOLERANCE = QQ(10) ** -10


def check_expansion(
    expression: Expression,
    symbol: Expression,
    point: Expression,
    expansion: dict[tuple[Scalar, int], Series],
    meanings: Meanings,
) -> None:
    """``point`` is the value of ``symbol`` where the local variable is ``STEP``."""
    step = SR(approximate(STEP))
    terms = [
        sample(meanings(c) * step ** (meanings(exponent) + n) * log(step) ** k)
        for (exponent, k), series in expansion.items()
        for n, c in series.terms_below(series.start + _TERMS).items()
    ]
    expected = sample(expression, {symbol: sample(point)})
    if expected is None or any(term is None for term in terms):
        agrees = False
    else:
        agrees = not any(terms) or abs(expected - sum(terms)) <= _TOLERANCE * min(abs(t) for t in terms if t)
    if not agrees:
        raise ValueError(
            f"{expression} has a branch point or a branch cut at the expansion point, or no known expansion"
        )
