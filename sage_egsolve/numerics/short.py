"""Points whose real and imaginary parts are short fractions. They make the integers of a recurrence short."""

import operator
from collections.abc import Callable

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import balls
from ..sage_types import Ball, Bound, RationalNumber
from .points import Point

_SHORT_BITS = 64


class ShortPoint(Point):
    def __init__(self, real: RationalNumber, imag: RationalNumber) -> None:
        super().__init__(self._enclose, lambda: real + imag * QQbar.gen() if imag else real)
        self.real, self.imag = real, imag
        self.rational = None if imag else real

    def _enclose(self, bits: int) -> Ball:
        field = balls(bits)
        return field(self.real) + field(self.imag) * field.gen(0) if self.imag else field(self.real)

    def _with(self, operation: Callable[[Ball, Ball], Ball], given: Point | RationalNumber) -> Point:
        other = as_gaussian(given)
        if other is None:
            return super()._with(operation, given)
        (a, b), (c, d) = (self.real, self.imag), (other.real, other.imag)
        if operation is operator.truediv:
            c, d, operation = c / (c * c + d * d), -d / (c * c + d * d), operator.mul
        if operation is operator.mul:
            return ShortPoint(a * c - b * d, a * d + b * c)
        return ShortPoint(operation(a, c), operation(b, d))

    def _sign(self, part: str) -> int:
        return int(getattr(self, part).sign())

    @property
    def denominator(self) -> int:
        return int(self.real.denominator().lcm(self.imag.denominator()))


def as_gaussian(point: Point | RationalNumber) -> ShortPoint | None:
    """If it is plain that both parts are rational."""
    if isinstance(point, ShortPoint):
        return point
    if not isinstance(point, Point):
        return ShortPoint(QQ(point), QQ.zero())
    if point.rational is not None:
        return ShortPoint(point.rational, QQ.zero())
    value = point.ball(_SHORT_BITS)
    return _at_midpoint(value) if value.is_exact() else None


def _at_midpoint(value: Ball) -> ShortPoint:
    return ShortPoint(value.real().mid().exact_rational(), value.imag().mid().exact_rational())


def as_short(point: Point, scale: Bound) -> ShortPoint | None:
    """If its denominator is short beside that of ``scale``, which is the length of a step."""
    found = as_gaussian(point)
    return found if found and (found.denominator < 2**16 or found.denominator * scale < 2**16) else None


def near(point: Point, tolerance: Bound) -> ShortPoint:
    """A point that is closer than ``tolerance``, with a power of 2 as its denominator."""
    unit, bits = QQ(2) ** (tolerance.lower().log2().floor() - 1), _SHORT_BITS
    while not point.ball(bits).rad() * 4 < unit:
        bits *= 2
    middle = _at_midpoint(point.ball(bits))
    return ShortPoint(*((part / unit + QQ((1, 2))).floor() * unit for part in (middle.real, middle.imag)))
