"""The coefficients of a series by exponent, where the exponent may be written in another field."""

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.comparison import integer_difference
from ..expressions.deciding import integer_value
from ..expressions.meanings import Meanings
from ..local.log_series import LogSeries
from ..sage_types import Scalar


def coefficient_at(value: LogSeries, exponent: Scalar, power: int, component: int) -> Scalar:
    """For a regular solution without parameters."""
    if exponent.parent() is SR:
        n = integer_value(exponent - Meanings().alone(value.root.value))
    else:
        n = integer_difference(exponent, value.root.value)
    return QQ.zero() if n is None or power >= len(value.parts) else value.parts[power][component][n]
