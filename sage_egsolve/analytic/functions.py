"""The series of the elementary and the special functions at a ball, and their branch cuts."""

from collections.abc import Callable
from math import prod
from operator import methodcaller

from ..sage_types import Ball, Polynomial
from .nodes import SeriesFunction

Avoids = Callable[[Ball], bool]


def left_of(end: int) -> Avoids:
    """For the cut from −∞ to ``end``."""
    return lambda z: bool(z.real() > end or not z.imag().contains_zero())


def right_of_one(z: Ball) -> bool:
    return left_of(-1)(-z)


def outer_reals(z: Ball) -> bool:
    return left_of(-1)(z) and right_of_one(z)


def outer_imaginaries(z: Ball) -> bool:
    return outer_reals(z * z.parent().gen(0))


def lambert_cut(z: Ball) -> bool:
    return left_of(0)(z + z.parent()(-1).exp())


def _not_finite(series: Polynomial) -> Polynomial:
    return series.parent()([~series.base_ring().zero().add_error(1)])


def reciprocal(series: Polynomial, length: int) -> Polynomial:
    if series[0].contains_zero():
        return _not_finite(series)
    return series.parent()([_inverse(series[0])]) if length == 1 else series.inverse_series_trunc(length)


def _inverse(z: Ball) -> Ball:
    """Arb's own is infinite on many a wide ball that does not hold 0."""
    size = ~z.below_abs().below_abs()
    crude = z.parent()(*[size.parent().zero().add_error(size.above_abs())] * 2)
    return crude if not abs(~z).is_finite() or abs(~z) > 2 * size else ~z


def exponential(series: Polynomial, length: int) -> Polynomial:
    return series._exp_series(length) if series.degree() > 0 else series.parent()([series[0].exp()])


def logarithm(series: Polynomial, length: int) -> Polynomial:
    return series._log_series(length) if series.degree() > 0 else series.parent()([series[0].log()])


def hyperbolic(sign: int) -> SeriesFunction:
    """The cosine for 1, and the sine for −1."""

    def function(series: Polynomial, length: int) -> Polynomial:
        total = (exponential(series, length) + sign * exponential(-series, length)) * (series.base_ring().one() >> 1)
        return series.parent()([series[0].cosh() if sign > 0 else series[0].sinh(), *total.list()[1:]])

    return function


def circular(sign: int) -> SeriesFunction:
    """The cosine for 1, and the sine for −1. A real argument gives an exactly real series."""

    def function(series: Polynomial, length: int) -> Polynomial:
        ring, i = series.parent(), series.base_ring().gen(0)
        value = series[0].cos() if sign > 0 else series[0].sin()
        if length == 1:
            return ring([value])
        if all(c.is_real() for c in series.list()):
            rest = map(methodcaller("real" if sign > 0 else "imag"), exponential(series * i, length).list()[1:])
            return ring([value, *rest])
        return ring([value, *(hyperbolic(sign)(series * i, length) * (1 if sign > 0 else -i)).list()[1:]])

    return function


def by_arb(name: str, value: Callable[[Ball], Ball]) -> SeriesFunction:
    def function(series: Polynomial, length: int) -> Polynomial:
        return getattr(series, name)(length) if series.degree() > 0 else series.parent()([value(series[0])])

    return function


def composed(coefficients: Callable[[Ball, int], list[Ball]]) -> SeriesFunction:
    """``coefficients`` gives that many Taylor coefficients at a ball."""

    def function(series: Polynomial, length: int) -> Polynomial:
        ring = series.parent()
        if series.degree() < 1:
            return ring(coefficients(series[0], 1)[:1])
        return ring(coefficients(series[0], length)).compose_trunc(ring([0, *series.list()[1:]]), length)

    return function


def second_order(start: Callable[[Ball], tuple[Ball, Ball]], equation: Callable[[Polynomial], list]) -> SeriesFunction:
    """From the value and the slope; ``equation`` gives the polynomials that multiply f, f' and f''."""

    def coefficients(z: Ball, length: int) -> list[Ball]:
        x = z.parent()["z"]([z, 1])
        known, rows = list(start(z)), [x.parent()(p).list() for p in equation(x)]
        terms = [(k, i, c) for k, row in enumerate(rows) for i, c in enumerate(row) if (k, i) != (2, 0)]
        for n in range(2, length):
            places = ((n - 2 + k - i, k, c) for k, i, c in terms)
            total = sum(c * known[m] * (1, m, m * (m - 1))[k] for m, k, c in places if m >= k)
            known.append(-total / (rows[2][0] * (n * (n - 1))))
        return known

    return composed(coefficients)


def _regularised(upper: list[Ball], lower: list[Ball], z: Ball) -> Ball:
    """Sage has it for one lower parameter only."""
    if len(lower) == 1:
        return z.hypergeometric(upper, lower, regularized=True)
    return prod((b.rgamma() for b in lower), start=z.hypergeometric(upper, lower))


def hypergeometric(parameters: Callable[[int], tuple[list[Ball], list[Ball]]]) -> SeriesFunction:
    """Regularised. Each derivative is such a function too, so that none has a singular point at 0."""

    def coefficients(z: Ball, length: int) -> list[Ball]:
        (upper, lower), factor, found = parameters(z.parent().precision()), z.parent().one(), []
        for k in range(length):
            found.append(factor * _regularised([a + k for a in upper], [b + k for b in lower], z))
            for a in upper:
                factor *= a + k
            factor /= k + 1
        return found

    return composed(coefficients)
