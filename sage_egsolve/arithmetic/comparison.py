"""
Exact comparison of algebraic numbers that lie in different fields, without a field that holds both.

Balls of rising precision either separate two numbers, or lie where a polynomial with both as roots has only one root.
"""

import operator
from collections.abc import Callable
from functools import cache, cached_property, total_ordering

from sage.rings.rational_field import QQ

from ..sage_types import Ball, Polynomial, Scalar
from .enclosures import ball, balls, only_integer
from .factors import as_rational
from .fields import is_algebraic_closure

# A number, by its ball for each precision.
Enclosure = Callable[[int], Ball]

_FIRST_BITS = 64
# Most numbers that differ do so within this precision, and then no polynomial is needed.
_CHEAP_BITS = 256


def coincide(first: Enclosure, second: Enclosure, polynomials: Callable[[], list[Polynomial]]) -> bool:
    """Whether two numbers are equal. Each is a root of one of the rational ``polynomials``."""

    @cache
    def slope() -> Polynomial:
        common = QQ["z"].one()
        for polynomial in polynomials():
            common = common.lcm(QQ["z"](polynomial.list()))
        return (common // common.gcd(common.derivative())).derivative()

    bits = _FIRST_BITS
    while (a := first(bits)).overlaps(b := second(bits)):
        if a.is_exact() and b.is_exact():
            return True
        # On a rectangle where its derivative stays in a half-plane, a polynomial takes no value twice.
        if bits >= _CHEAP_BITS and not balls(bits)["z"](slope().list())(a.union(b)).contains_zero():
            return True
        bits *= 2
    return False


@total_ordering
class Ordered:
    """An algebraic number, ordered by real and then imaginary part. A rational ``polynomial`` may be known for it."""

    def __init__(self, value: Scalar, polynomial: Callable[[], Polynomial] | None = None) -> None:
        self._rational = None if is_algebraic_closure(value.parent()) else as_rational(value)
        self._value = value if self._rational is None else self._rational
        self._known = polynomial
        self._balls: dict[int, Ball] = {}

    def ball(self, bits: int) -> Ball:
        if bits not in self._balls:
            self._balls[bits] = ball(self._value, bits)
        return self._balls[bits]

    @cached_property
    def _polynomial(self) -> Polynomial:
        if self._known:
            return self._known()
        return getattr(self._value, "absolute_minpoly", self._value.minpoly)()

    def _twice_real(self, bits: int) -> Ball:
        return balls(bits)(2 * self.ball(bits).real())

    def _conjugate(self, bits: int) -> Ball:
        return self.ball(bits).conjugate()

    @cached_property
    def _polynomial_of_twice_real(self) -> Polynomial:
        own, z = self._polynomial.monic(), self._polynomial.parent().gen()
        if self.ball(_FIRST_BITS).imag().is_zero():
            return own(z / 2)
        # The roots often lie on a vertical line, which saves a polynomial of the square of the degree.
        twice_mean = -2 * own[own.degree() - 1] / own.degree()
        if coincide(self._conjugate, lambda bits: twice_mean - self.ball(bits), lambda: [own, own(twice_mean - z)]):
            return z - twice_mean
        return own.composed_op(own, operator.add)

    def _is(self, enclosure: Enclosure, other: "Ordered") -> bool:
        return coincide(enclosure, other.ball, lambda: [self._polynomial, other._polynomial])

    def _has_real_part_of(self, other: "Ordered") -> bool:
        return self._is(self._conjugate, other) or coincide(
            self._twice_real,
            other._twice_real,
            lambda: [self._polynomial_of_twice_real, other._polynomial_of_twice_real],
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ordered):
            return NotImplemented
        field = self._value.parent()
        if field is other._value.parent() and not is_algebraic_closure(field):
            return bool(self._value == other._value)
        return self._value is other._value or self._is(self.ball, other)

    def __hash__(self) -> int:
        # Equal numbers in different fields share nothing that is cheap and exact.
        return 0

    def __lt__(self, other: "Ordered") -> bool:
        if self._rational is not None and other._rational is not None:
            return bool(self._rational < other._rational)
        if self == other:
            return False
        part, bits = "imag" if self._has_real_part_of(other) else "real", _FIRST_BITS
        while (difference := getattr(self.ball(bits) - other.ball(bits), part)()).contains_zero():
            bits *= 2
        return bool(difference < 0)


def integer_difference(value: Scalar, other: Scalar) -> int | None:
    """``value − other`` for two algebraic numbers, if that is an integer."""
    if value.parent() is QQ and other.parent() is QQ:
        return int(value - other) if (value - other).is_integral() else None
    bits = _FIRST_BITS
    while (difference := ball(value, bits) - ball(other, bits)).contains_integer():
        if (nearest := only_integer(difference)) is not None:
            return nearest if Ordered(value - nearest) == Ordered(other) else None
        bits *= 2
    return None
