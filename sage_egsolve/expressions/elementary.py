"""Elementary functions of a series, by FLINT over the rationals and by their differential equations elsewhere."""

from collections.abc import Callable

from sage.rings.rational_field import QQ

from ..arithmetic.series import Series, Source, Stream
from ..sage_types import Polynomial, Scalar


class Recomputed(Stream):
    """A power series, given by a function from a length to that many terms, as a polynomial."""

    def __init__(self, compute: Callable[[int], Polynomial]) -> None:
        self.start = 0
        self._compute = compute
        self._values: list[Scalar] = []

    def read(self, first: int, stop: int) -> list[Scalar]:
        if stop > len(self._values):
            ahead = max(stop, 3 * len(self._values) // 2)
            self._values = self._compute(ahead).truncate(ahead).padded_list(ahead)
        return self._values[first:stop]


def head(series: Series, length: int) -> Polynomial:
    """The terms of degree 0 to ``length - 1``."""
    return series.polynomials(series.read(0, length))


def _image(series: Series, function: Callable[[Polynomial, int], Polynomial]) -> Series:
    return Series.of_stream(series.exact.parent(), Recomputed(lambda n: function(head(series, n), n)))


def _weighted_sum(terms: list[tuple[int, Scalar]], values: list[Scalar], zero: Scalar) -> Scalar:
    n = len(values)
    return sum((c * values[n - k] for k, c in terms if k <= n), zero)


def _exp(argument: Polynomial, length: int) -> Polynomial:
    field = argument.base_ring()
    if field is QQ:
        return argument._exp_series(length)
    terms, values = [(k, k * c) for k, c in argument.dict().items()], [field.one()]
    for n in range(1, length):
        values.append(_weighted_sum(terms, values, field.zero()) / n)
    return argument.parent()(values)


def _cos_and_sin(argument: Polynomial, length: int) -> tuple[Polynomial, Polynomial]:
    field = argument.base_ring()
    # Sage's _cos_series returns 0 for the argument 0.
    if field is QQ and argument:
        return argument._cos_series(length), argument._sin_series(length)
    terms, cosine, sine = [(k, k * c) for k, c in argument.dict().items()], [field.one()], [field.zero()]
    for n in range(1, length):
        new = -_weighted_sum(terms, sine, field.zero()) / n
        sine.append(_weighted_sum(terms, cosine, field.zero()) / n)
        cosine.append(new)
    return argument.parent()(cosine), argument.parent()(sine)


def exponential(small: Series) -> Series:
    """The exponential of a series with a positive valuation."""
    return _image(small, _exp)


def cosine(small: Series) -> Series:
    return _image(small, lambda argument, n: _cos_and_sin(argument, n)[0])


def sine(small: Series) -> Series:
    return _image(small, lambda argument, n: _cos_and_sin(argument, n)[1])


def power(unit: Series, exponent: Scalar) -> Series:
    """A power of a series that begins with 1."""

    def compute(base: Polynomial, length: int) -> Polynomial:
        if exponent == -1:
            return base.inverse_series_trunc(length)
        if base.base_ring() is QQ:
            return (base._log_series(length) * exponent)._exp_series(length)
        terms, values = [(k, c) for k, c in base.dict().items() if k], [unit.field.one()]
        for n in range(1, length):
            weighted = [(k, (k * (exponent + 1) - n) * c) for k, c in terms if k <= n]
            values.append(_weighted_sum(weighted, values, unit.field.zero()) / n)
        return base.parent()(values)

    return _image(unit, compute)


def theta_integral(series: Series) -> Series:
    """The series without a constant term whose image under θ is ``series``, apart from its constant term."""
    zero = series.field.zero()
    return Series.of_stream(series.exact.parent(), Source(lambda n: series[n] / n if n else zero, series.start))


def composition(coefficients: Callable[[int], list[Scalar]], small: Series) -> Series:
    """The power series with the given first coefficients, at a series with a positive valuation."""

    def compute(argument: Polynomial, length: int) -> Polynomial:
        total = argument.parent().zero()
        for coefficient in reversed(coefficients(length)):
            total = total._mul_trunc_(argument, length) + coefficient
        return total

    return _image(small, compute)
