"""Finite sums of ``exp(Q)·x^μ·log(x)^k·(Laurent series)``."""

from collections.abc import Iterable
from math import lcm
from typing import NamedTuple

from ..arithmetic.exponentials import Exponential, exponential_sum
from ..arithmetic.factors import as_integer, as_rational
from ..arithmetic.series import Series
from ..sage_types import Scalar


class Monomial(NamedTuple):
    exponent: Scalar
    log: int = 0
    exponential: Exponential = ()

    def times(self, other: "Monomial") -> "Monomial":
        exponential = exponential_sum(self.exponential, other.exponential)
        return Monomial(self.exponent + other.exponent, self.log + other.log, exponential)

    def to_the(self, power: Scalar) -> "Monomial":
        """For a monomial without logarithm."""
        return Monomial(self.exponent * power, 0, exponential_sum(tuple((n, c * power) for n, c in self.exponential)))


# Two exponents in a sum never differ by a nonzero integer, and no exponent is one.
LogSum = dict[Monomial, Series]


def log_sum_of(items: Iterable[tuple[Monomial, Series]]) -> LogSum:
    total: LogSum = {}
    exponents: list[Scalar] = []
    for key, series in items:
        exponents = exponents or [series.field.zero()]
        known = next((other for other in exponents if as_integer(key.exponent - other) is not None), key.exponent)
        exponents.append(known)
        shifted, key = series.scaled(1, as_integer(key.exponent - known) or 0), key._replace(exponent=known)
        total[key] = total[key] + shifted if key in total else shifted
    return {key: series for key, series in total.items() if series}


def log_product(left: LogSum, right: LogSum) -> LogSum:
    return log_sum_of((a.times(b), f * g) for a, f in left.items() for b, g in right.items())


def log_power(value: LogSum, count: int) -> LogSum:
    if count == 1:
        return value
    half = log_power(value, count // 2)
    square = log_product(half, half)
    return log_product(square, value) if count % 2 else square


def needed_root(keys: Iterable[Monomial], origin: Scalar) -> int:
    """The order of the root of x in which the exponents differ from ``origin`` by integers, as far as they can."""
    differences = (as_rational(key.exponent - origin) for key in keys)
    return lcm(*(int(difference.denominator()) for difference in differences if difference is not None))
