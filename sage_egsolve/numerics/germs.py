"""The coefficients of a series by exponent, where the exponent may be written in another field."""

from sage.rings.rational_field import QQ

from ..arithmetic.embeddings import complex_value
from ..arithmetic.enclosures import ball
from ..local.log_series import LogSeries
from ..sage_types import Scalar

_BITS = 256


def integer_between(exponent: Scalar, other: Scalar) -> int | None:
    """``exponent − other``, if that is an integer. Both are algebraic numbers."""
    if exponent.parent() is QQ and other.parent() is QQ:
        return int(exponent - other) if (exponent - other).is_integral() else None
    difference = ball(exponent, _BITS) - ball(other, _BITS)
    if not difference.contains_integer():
        return None
    nearest = difference.real().mid().round()
    pair = (exponent - nearest, other)
    first, second = pair if exponent.parent() is other.parent() else map(complex_value, pair)
    return int(nearest) if first == second else None


def coefficient_at(value: LogSeries, exponent: Scalar, power: int, component: int) -> Scalar:
    """For a regular solution without parameters."""
    n = integer_between(exponent, value.root.value)
    return QQ.zero() if n is None or power >= len(value.parts) else value.parts[power][component][n]
