"""
Exact comparison of algebraic numbers that lie in different fields, without a field that holds both.

Balls of rising precision either separate two numbers, or lie where a polynomial with both as roots has only one root.
"""

import operator
from collections.abc import Callable
from functools import cache, cached_property, total_ordering

from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from ..sage_types import AlgebraicNumber, Ball, Polynomial, Scalar
from .enclosures import ball, balls, only_integer
from .factors import as_rational
from .fields import is_algebraic_closure

# A number, by its ball for each precision.
Enclosure = Callable[[int], Ball]

_FIRST_BITS = 64
# Most numbers that differ do so within this precision, and then no polynomial is needed.
_CHEAP_BITS = 256
# Above this degree the polynomial of all sums of two roots is slow, and a shorter proof is guessed first.
_CHEAP_DEGREE = 8
_GUESSED_DEGREES = (1, 2, 4, 8)
_GUESSING_BITS = 2048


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


def _guessed(real: Ball) -> tuple[AlgebraicNumber, Polynomial] | None:
    """A short real algebraic number in a real ball, and its polynomial. It only says what to try to prove."""
    if real.contains_zero():
        return AA.zero(), QQ["z"].gen()
    if (bits := min(real.accuracy(), real.parent().precision())) < _FIRST_BITS:
        return None
    for degree in _GUESSED_DEGREES:
        polynomial = QQ["z"](real.mid().n(bits).algebraic_dependency(degree).list())
        if 2 * (degree + 1) * max(c.height() for c in polynomial).nbits() < bits:
            for root in polynomial.roots(AA, multiplicities=False):
                if real.parent()(root).overlaps(real):
                    return root, polynomial
    return None


def _turned(polynomial: Polynomial) -> Polynomial:
    """A rational polynomial whose roots are ±i times those of the given one."""
    z = polynomial.parent().gen()
    even, odd = (polynomial.parent()(polynomial.list()[start::2])(-(z**2)) for start in (0, 1))
    return even**2 + (z * odd) ** 2


@total_ordering
class Ordered:
    """
    An algebraic number, ordered by real and then imaginary part. A rational ``polynomial`` may be known for it.

    Numbers that are only compared with each other may share an ``origin``; the polynomial is that of the difference.
    """

    def __init__(
        self, value: Scalar, polynomial: Callable[[], Polynomial] | None = None, origin: "Ordered | None" = None
    ) -> None:
        self._rational = None if is_algebraic_closure(value.parent()) else as_rational(value)
        self._value = value if self._rational is None else self._rational
        self._known, self._origin = polynomial, origin
        self._balls: dict[int, Ball] = {}

    def ball(self, bits: int) -> Ball:
        if bits not in self._balls:
            own = ball(self._value, bits)
            self._balls[bits] = own if self._origin is None else own - self._origin.ball(bits)
        return self._balls[bits]

    @cached_property
    def _polynomial(self) -> Polynomial:
        if self._known:
            return QQ["z"](self._known().list())
        return QQ["z"](getattr(self._value, "absolute_minpoly", self._value.minpoly)().list())

    @cached_property
    def _guessing_bits(self) -> int:
        """Long coefficients come from a long shift of the variable."""
        own = self._polynomial.monic()
        return _GUESSING_BITS + 32 * int(max(c.height() for c in own).nbits() // own.degree())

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
        if own.degree() > _CHEAP_DEGREE and (guess := _guessed(self._twice_real(self._guessing_bits).real())):
            twice, short = guess
            if coincide(
                self._conjugate,
                lambda bits: ball(twice, bits) - self.ball(bits),
                lambda: [own, short.composed_op(own, operator.sub)],
            ):
                return short
        return own.composed_op(own, operator.add)

    def _is(self, enclosure: Enclosure, other: "Ordered") -> bool:
        return coincide(enclosure, other.ball, lambda: [self._polynomial, other._polynomial])

    def _is_vertical_shift(self, enclosure: Enclosure, other: "Ordered", bits: int) -> bool:
        """Whether ``other`` is this number, or its conjugate, plus i times a short real number. False proves nothing."""
        if not (guess := _guessed((other.ball(bits) - enclosure(bits)).imag())):
            return False
        shift, short = guess
        return coincide(
            lambda bits: enclosure(bits) + balls(bits)(0, 1) * ball(shift, bits),
            other.ball,
            lambda: [self._polynomial.composed_op(_turned(short), operator.add), other._polynomial],
        )

    def _has_real_part_of(self, other: "Ordered") -> bool:
        def are_apart(bits: int) -> bool:
            return not self.ball(bits).real().overlaps(other.ball(bits).real())

        if are_apart(_FIRST_BITS) or are_apart(_CHEAP_BITS):
            return False
        if self._is(self._conjugate, other):
            return True
        if max(self._polynomial.degree(), other._polynomial.degree()) > _CHEAP_DEGREE:
            if are_apart(bits := max(self._guessing_bits, other._guessing_bits)):
                return False
            # So it is for the roots of a real polynomial after a complex shift of its variable.
            if any(self._is_vertical_shift(own, other, bits) for own in (self._conjugate, self.ball)):
                return True
        return coincide(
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
