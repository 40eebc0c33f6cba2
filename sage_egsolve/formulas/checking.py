"""The substitution of a formula into its equation."""

from collections.abc import Iterator

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import balls, is_finite
from ..sage_types import Expression, SageValue
from .values import QUICK_BITS, Known, Values, parameter_values

# In hundredths. They lie on all sides of the usual branch points, and at several distances.
_POINTS = (
    *((37, 11), (-61, 7), (173, -29), (-143, -113), (13, 171), (3, 1), (83, 3), (-1171, 237), (2903, 511)),
    (QQ((1, 701)), QQ((1, 2003))),
)
_PRECISIONS = (QUICK_BITS, 1200, 8000)
_ENOUGH = 4
_CANCELLED_BITS = 70


def _samples(expressions: list[Expression], x: Expression, bits: int) -> Iterator[Values]:
    symbols = list({str(s): s for e in expressions for s in e.variables()}.values())
    constants: Known = {}
    for seed, point in enumerate(_POINTS):
        values: dict[str, SageValue] = parameter_values(symbols, seed, not seed)
        yield Values(values | {str(x): balls(bits)(*(QQ(part) / 101 for part in point))}, bits, seed, constants)


def vanishes(summands: list[Expression], x: Expression) -> bool:
    """Whether no sample point refutes that the sum is 0, and at some the summands cancel to many digits."""
    for bits in _PRECISIONS:
        confirmed = 0
        for at in _samples(summands, x, bits):
            values = [at(summand) for summand in summands]
            total = sum(values, at.field.zero())
            if not is_finite(total):
                continue
            if not total.contains_zero():
                return False
            size = max((value.below_abs().lower() for value in values), default=0)
            # Summands that are all 0 have no size of their own.
            confirmed += total.above_abs().upper() * 2**_CANCELLED_BITS <= (size or 2.0**-_CANCELLED_BITS)
            if confirmed == _ENOUGH:
                break
        if confirmed:
            return True
    return False


def is_invertible(rows: list[list[Expression]], x: Expression) -> bool:
    """True only if some sample point shows it."""
    entries = [entry for row in rows for entry in row]
    samples = (at for bits in _PRECISIONS for at in _samples(entries, x, bits))
    return any(not matrix(at.field, len(rows), list(map(at, entries))).det().contains_zero() for at in samples)
