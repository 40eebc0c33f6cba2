"""Points of the complex plane that are known to any precision, and what can be decided about them."""

import operator
from collections.abc import Callable
from functools import cached_property, lru_cache, partial

from sage.rings.infinity import InfinityElement, MinusInfinity, PlusInfinity
from sage.rings.integer import Integer
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..arithmetic.atoms import is_small_algebraic, rational_value
from ..arithmetic.embeddings import complex_value
from ..arithmetic.enclosures import ball, balls, radius
from ..arithmetic.fields import is_algebraic_closure, is_number_field
from ..errors import LimitError
from ..expressions.user_numbers import exact_expression
from ..sage_types import AlgebraicNumber, Argument, Ball, Bound, Expression, Field, RationalNumber
from .matrices import BOUNDS

_FIRST_BITS = 64
# Beyond this precision two points count as not to be told apart.
_LAST_BITS = 2**14
_ACCURATE_BITS = 12


class Point:
    """``exact`` gives the value in ``QQ`` or ``QQbar``, if it is known to be algebraic."""

    def __init__(
        self, enclose: Callable[[int], Ball], exact: Callable[[], AlgebraicNumber] | None, name: object = None
    ) -> None:
        self.ball = lru_cache(maxsize=4)(enclose)
        self._exact = exact
        self._name = name
        self.rational: RationalNumber | None = None
        # That of a user's symbolic point.
        self.expression: Expression | None = None
        self.is_mirrored = False

    @staticmethod
    def of(value: AlgebraicNumber | int, name: object = None) -> "Point":
        value = QQ(value) if isinstance(value, int | Integer) else value
        point = Point(partial(ball, value), lambda: value, value if name is None else name)
        point.rational = value if value.parent() is QQ else None
        return point

    @cached_property
    def exact(self) -> AlgebraicNumber | None:
        return self._exact() if self._exact else None

    def __str__(self) -> str:
        return str(self.ball(_FIRST_BITS).mid().n(20) if self._name is None else self._name)

    def _with(self, operation: Callable[[Ball, Ball], Ball], given: "Point | RationalNumber") -> "Point":
        other = given if isinstance(given, Point) else Point.of(given)
        if self.rational is not None and other.rational is not None:
            return Point.of(operation(self.rational, other.rational))
        exact = (lambda: operation(QQbar(self.exact), QQbar(other.exact))) if self._exact and other._exact else None
        return Point(lambda bits: operation(self.ball(bits), other.ball(bits)), exact)

    def __add__(self, other: "Point | RationalNumber") -> "Point":
        return self._with(operator.add, other)

    def __sub__(self, other: "Point | RationalNumber") -> "Point":
        return self._with(operator.sub, other)

    def __mul__(self, other: "Point | RationalNumber") -> "Point":
        return self._with(operator.mul, other)

    def __truediv__(self, other: "Point | RationalNumber") -> "Point":
        return self._with(operator.truediv, other)

    def mirrored(self) -> "Point":
        """Its negative, under the name that the user knows."""
        point = self * -1
        point._name, point.is_mirrored = str(self), True
        return point

    def _sign(self, part: str) -> int:
        bits = _FIRST_BITS
        while (value := getattr(self.ball(bits), part)()).contains_zero():
            if value.is_zero() or (bits == 4 * _FIRST_BITS and self._exact and getattr(self.exact, part)() == 0):
                return 0
            bits = doubled(bits)
        return 1 if value > 0 else -1

    @cached_property
    def real_sign(self) -> int:
        return self._sign("real")

    @cached_property
    def imag_sign(self) -> int:
        return self._sign("imag")

    @cached_property
    def is_zero(self) -> bool:
        bits = _FIRST_BITS
        while (value := self.ball(bits)).contains_zero():
            if value.is_zero() or (bits == 4 * _FIRST_BITS and self._exact and self.exact == 0):
                return True
            bits = doubled(bits)
        return False

    @cached_property
    def length(self) -> Bound:
        """The absolute value of a nonzero point, with a small relative radius."""
        bits = _FIRST_BITS
        while (value := abs(self.ball(bits))).accuracy() < _ACCURATE_BITS:
            bits = doubled(bits)
        return BOUNDS(value)

    def log(self, bits: int) -> Ball:
        """The principal branch; on the negative axis it has the imaginary part π."""
        value = self.ball(bits)
        return (balls(bits)(value.real()) if self.real_sign < 0 and not self.imag_sign else value).log()

    def rounded(self, tolerance: Bound) -> "Point":
        """A short Gaussian dyadic number that is closer than ``tolerance``; short numbers multiply faster."""
        unit, bits = dyadic_below(tolerance / 2, 1), _FIRST_BITS
        while not BOUNDS(self.ball(bits).rad()) * 4 < tolerance:
            bits = doubled(bits)
        parts = (self.ball(bits).real(), self.ball(bits).imag())
        real, imag = ((part.mid().exact_rational() / unit + QQ((1, 2))).floor() * unit for part in parts)
        return Point(lambda bits: balls(bits)(real, imag), None) if imag else Point.of(real)


IMAGINARY_UNIT = Point.of(QQbar.gen())


def along(start: Point, end: Point, part: RationalNumber) -> Point:
    return start if part == 0 else end if part == 1 else start + (end - start) * part


def turns(start: Point, end: Point) -> int:
    """1 or −1 if the segment leaves the principal branch of log, counterclockwise or clockwise; and otherwise 0."""
    sides = [point.imag_sign or int(point.real_sign < 0) for point in (start, end)]
    return sides[0] if sides[0] * sides[1] < 0 and (end / start).imag_sign == sides[0] else 0


class End:
    """The point at infinity, as the end of a horizontal ray, or with ``side`` 0 of one that points away from 0."""

    def __init__(self, side: int, name: str | None = None, is_mirrored: bool = False) -> None:
        self.side, self.is_mirrored = side, is_mirrored
        # On the negative axis the argument of 1/x is π, or else −π.
        self.has_branches_of_x = False
        self._name = name or ("Infinity", "+Infinity", "-Infinity")[side]

    def __str__(self) -> str:
        return self._name

    def mirrored(self) -> "End":
        return End(-self.side, self._name, True)


class Inseparable(LimitError):
    """Balls of the highest precision leave a question about points open."""


def doubled(bits: int) -> int:
    if bits >= _LAST_BITS:
        raise Inseparable
    return 2 * bits


def undecided_geometry(points: list[Point | End]) -> LimitError:
    return LimitError(
        f"{_LAST_BITS} bits do not decide how the points {', '.join(map(str, points))} lie to each other, to the "
        "singular points and to their branch cuts; simplify them, or move the path"
    )


def dyadic_below(bound: Bound, bits: int = 4) -> RationalNumber:
    """A positive number with a short binary expansion that is at most ``bound``, and close to it."""
    _, mantissa, exponent = bound.lower().sign_mantissa_exponent()
    cut = mantissa.nbits() - bits
    return (mantissa >> cut) * QQ(2) ** (exponent + cut)


def _as_rational(point: Point) -> Point:
    """The point itself, unless it is a short rational number. Exact arithmetic runs only where that is likely."""
    value = point.ball(4 * _FIRST_BITS)
    if not (radius(value) < QQ(2) ** (-2 * _FIRST_BITS) and abs(value) < QQ(2) ** _FIRST_BITS):
        return point
    guess = value.real().mid().nearby_rational(max_denominator=2**_FIRST_BITS)
    is_rational = value.overlaps(ball(guess, 3 * _FIRST_BITS)) and point.exact == guess
    return Point.of(guess, str(point)) if is_rational else point


def require_embedding(field: Field) -> None:
    if is_number_field(field) and field.coerce_embedding() is None:
        raise ValueError(f"numerical values need a number field with an embedding, but {field} has none")


def read_point(given: Argument) -> Point | End:
    """For a float that may be a singular point, ``exact_points`` comes first."""
    field = parent(given)
    if field is SR and given.is_infinity():
        if not given.is_numeric() and str(given) not in ("Infinity", "+Infinity", "-Infinity"):
            raise ValueError(f"an infinite point must be Infinity, -Infinity or unsigned_infinity, not {given}")
        given = given.pyobject()
    if isinstance(given, InfinityElement):
        return End(1 if isinstance(given, PlusInfinity) else -1 if isinstance(given, MinusInfinity) else 0)
    if isinstance(given, int | Integer) or field is QQ:
        return Point.of(QQ(given))
    if hasattr(field, "ngens") and (is_algebraic_closure(field) or is_number_field(field)):
        require_embedding(field)
        return _as_rational(Point.of(QQbar(complex_value(given)), given))
    value = exact_expression(given, "a point")
    if value.variables():
        raise ValueError(f"the point {given} has the free parameter {value.variables()[0]}")
    if (rational := rational_value(value)) is not None:
        return Point.of(rational, given)
    # Arb encloses it. It is made algebraic only if a question needs that, and if its degree allows it.
    ball(value, _FIRST_BITS)
    is_algebraic = is_small_algebraic(value)
    point = Point(partial(ball, value), partial(QQbar, value) if is_algebraic else None, given)
    point.expression = value
    return _as_rational(point) if is_algebraic else point
