"""The coefficients of a series by exponent, where the exponent may be written in another field."""

from collections.abc import Callable
from functools import partial

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.comparison import integer_difference
from ..arithmetic.enclosures import ball
from ..arithmetic.fields import is_parametric
from ..expressions.deciding import integer_value
from ..expressions.meanings import Meanings
from ..local.log_series import LogSeries
from ..sage_types import Ball, RationalNumber, Scalar
from .bases import Coefficients


def exponential_in_balls(value: LogSeries, meanings: Meanings, bits: int) -> dict[RationalNumber, Ball]:
    pairs = ((QQ((-n, value.ramification)), c) for n, c in value.exponential)
    return {m: ball(meanings(c) if is_parametric(c.parent()) else c, bits) for m, c in pairs}


def coefficient_at(
    value: LogSeries,
    exponent: Scalar,
    power: int,
    component: int,
    is_meant: Callable[[Coefficients], bool] | None = None,
) -> Scalar:
    """For a solution without parameters."""
    if not value or (is_meant and not is_meant(partial(exponential_in_balls, value, Meanings()))):
        return QQ.zero()
    if exponent.parent() is SR:
        n = integer_value(exponent * value.ramification - Meanings().alone(value.root.value))
    else:
        n = integer_difference(exponent * value.ramification, value.root.value)
    return QQ.zero() if n is None or power >= len(value.parts) else value.parts[power][component][n]
