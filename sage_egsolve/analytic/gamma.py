"""The series of the gamma function's family. On a wide ball, Arb's own are far too wide, or infinite."""

from math import comb

from ..arithmetic.enclosures import radius
from ..sage_types import Ball, Polynomial
from .functions import composed, exponential, logarithm, reciprocal
from .nodes import SeriesFunction

_FORM_ORDER = 4
_LONGEST_SHIFT = 1000
_NARROW_BITS = 20


def _shift(z: Ball) -> int | None:
    """One that takes a wide ball well into the right half plane; ``None`` if Arb is to do it."""
    count = 3 + 3 * radius(z) - z.real()
    is_wide = not radius(z) * 2**_NARROW_BITS < 1
    return max(int(count.upper().ceil()), 0) if is_wide and count < _LONGEST_SHIFT else None


def _variable(z: Ball) -> Polynomial:
    return z.parent()["z"]([z, 1])


def _on_the_right(z: Ball, length: int) -> Polynomial:
    """Of log Γ, by Taylor forms. For n > 1 its coefficient n is ±ζ(n, z)/n, and |ζ(n, z)| ≤ ζ(n, Re z)."""
    field, a, offset = z.parent(), z.real().below_abs(), z - z.squash()
    central, found = _variable(z.squash())._lgamma_series(length + _FORM_ORDER), []
    for k in range(length):
        n = k + _FORM_ORDER
        error = field.base().zero().add_error((a**-n + a ** (1 - n) / (n - 1)) / n)
        terms = [*(central[k + j] for j in range(_FORM_ORDER)), field(error, error)]
        found.append(central.parent()([c * comb(k + j, j) for j, c in enumerate(terms)])(offset))
    return central.parent()([c.real() for c in found] if z.is_real() else found)


def _reciprocal_gamma(z: Ball, length: int) -> list[Ball]:
    if (count := _shift(z)) is None:
        return _variable(z)._rgamma_series(length).list()
    series = exponential(-_on_the_right(z + count, length), length)
    for j in range(count):
        series = series._mul_trunc_(_variable(z + j), length)
    return series.list()


def _log_gamma(z: Ball, length: int) -> list[Ball]:
    if (count := _shift(z)) is None:
        return _variable(z)._lgamma_series(length).list()
    return (_on_the_right(z + count, length) - sum(logarithm(_variable(z + j), length) for j in range(count))).list()


reciprocal_gamma, log_gamma = composed(_reciprocal_gamma), composed(_log_gamma)


def digamma(order: int) -> SeriesFunction:
    """It has no cut, so on the left it does not come from log Γ."""

    def coefficients(z: Ball, length: int) -> list[Ball]:
        terms = length + order
        if (count := _shift(z)) is None:
            entire = _variable(z)._rgamma_series(terms + 1)
            series = -entire.derivative()._mul_trunc_(reciprocal(entire, terms), terms)
        else:
            poles = (reciprocal(_variable(z + j), terms) for j in range(count))
            series = _on_the_right(z + count, terms + 1).derivative() - sum(poles)
        return series.derivative(order).list() if series[0].real().is_finite() else [series[0]]

    return composed(coefficients)
