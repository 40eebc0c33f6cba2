"""
Compare an expansion with its function, just beside the point.

Formal rules can land on another branch than Sage's function does: on a branch cut, or under an absolute value.
"""

from sage.functions.log import log
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.series import Series
from ..sage_types import Expression, FloatingNumber
from .log_sums import LogSum
from .meanings import Meanings
from .sampling import BITS, approximate, sample

_STEP = QQ(10) ** -60
# In a root of high order the variable itself is tiny enough.
_STEP_OF_HIGH_ROOTS = QQ(10) ** -20
_TERMS = 3
_TOLERANCE = QQ(10) ** -10


def _product(first: FloatingNumber | None, second: FloatingNumber | None) -> FloatingNumber | None:
    return None if first is None or second is None else first * second


def check_expansion(
    expression: Expression, symbol: Expression, value: Series, expansion: LogSum, meanings: Meanings
) -> None:
    """``value`` is ``symbol`` as a rational function of the local variable."""
    order = int(max(value.exact.numerator().degree(), value.exact.denominator().degree()))
    exact_step = _STEP if order <= 3 else _STEP_OF_HIGH_ROOTS
    bits = BITS + (order - 1) * exact_step.height().nbits()
    point, step = meanings(value.field(value.exact(exact_step))), SR(approximate(exact_step, BITS))
    terms = [
        _product(sample(meanings(c)), sample(step ** (meanings(key.exponent) + n) * log(step) ** key.log))
        for key, series in expansion.items()
        for n, c in series.terms_below(series.start + _TERMS).items()
    ]
    expected = sample(expression, {symbol: sample(point, bits=bits)}, bits)
    if expected is None or any(term is None for term in terms):
        agrees = False
    else:
        agrees = not any(terms) or abs(expected - sum(filter(None, terms))) <= _TOLERANCE * min(
            abs(t) for t in terms if t
        )
    if not agrees:
        raise ValueError(
            f"{expression} has a branch point or a branch cut at the expansion point, or no known expansion"
        )
