"""The coefficients of a series by exponent, where the exponent may be written in another field."""

from sage.rings.rational_field import QQ

from ..arithmetic.comparison import integer_difference
from ..local.log_series import LogSeries
from ..sage_types import Scalar


def coefficient_at(value: LogSeries, exponent: Scalar, power: int, component: int) -> Scalar:
    """For a regular solution without parameters."""
    n = integer_difference(exponent, value.root.value)
    return QQ.zero() if n is None or power >= len(value.parts) else value.parts[power][component][n]
