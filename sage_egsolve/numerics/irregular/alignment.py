"""Whether a product of differences of constants is real. That says whether two directions are the same."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from math import perm, prod

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ...arithmetic.atoms import is_small_algebraic
from ...arithmetic.enclosures import ball, balls
from ...expressions.deciding import is_zero
from ...expressions.meanings import Meanings
from ...sage_types import Ball, Expression, Polynomial
from ..points import Inseparable, Point, read_point

_FIRST_BITS = 256
_LAST_BITS = 2**19


@dataclass(frozen=True)
class Number:
    """A constant. One that is not known to be algebraic may have an ``expression``."""

    point: Point
    expression: Expression | None = None

    @staticmethod
    def of_expression(expression: Expression) -> "Number":
        if is_small_algebraic(expression) and isinstance(point := read_point(expression), Point):
            return Number(point)
        return Number(Point(lambda bits: ball(expression, bits), None), expression)

    def spelled(self) -> Expression:
        if self.expression is None and self.point.exact is None:
            raise Inseparable
        return Meanings()(self.point.exact) if self.expression is None else self.expression


ZERO = Number(Point.of(0))
# (a, b, e) stands for (a − b)^e; and for a negative e, for the conjugate of that with −e, which has the same argument.
Factor = tuple[Number, Number, int]


def _product(factors: Sequence[Factor], bits: int) -> Ball:
    differences = ((a.point.ball(bits) - b.point.ball(bits), e) for a, b, e in factors)
    return prod((own**e if e > 0 else own.conjugate() ** -e for own, e in differences), start=balls(bits).one())


def _minimal(number: Number) -> Polynomial:
    polynomial = QQ["x"](number.point.exact.minpoly().list())  # type: ignore[union-attr]
    return polynomial * polynomial.denominator()


def _separating_bits(factors: Sequence[Factor]) -> tuple[int, int]:
    """
    Liouville's inequality: twice the imaginary part is 0, or above 2 to minus the first. The product is below 2 to the second.

    Times a power of the leading coefficients it is an algebraic integer, whose norm is at least 1.
    """
    polynomials = [_minimal(number) for a, b, _ in factors for number in (a, b)]
    degree = prod(perm(p.degree(), min(2 * count, p.degree())) for p, count in Counter(polynomials).items())
    common = prod(ZZ(p.leading_coefficient()) for p in set(polynomials))
    house = max(1 + (max(map(abs, p)) / p.leading_coefficient()).ceil() for p in polynomials)
    size = 1 + sum(abs(e) for _, _, e in factors) * int(2 * common * house).bit_length()
    return degree * size, size


def is_real_product(factors: Sequence[Factor]) -> bool:
    """Exact arithmetic in ``QQbar`` would build the field of all the numbers and their conjugates."""
    value = _product(factors, _FIRST_BITS)
    if value.is_real() or not value.imag().contains_zero():
        return bool(value.is_real())
    if any(number.point.exact is None for a, b, _ in factors for number in (a, b)):
        parts = ((a.spelled() - b.spelled(), e) for a, b, e in factors)
        total = SR.one().mul(*(own**e if e > 0 else own.conjugate() ** -e for own, e in parts))
        return is_zero(total - total.conjugate())
    needed, size = _separating_bits(factors)
    bits = 4 * _FIRST_BITS
    while (imag := _product(factors, bits).imag()).contains_zero():
        if abs(imag) << (needed + 1) < 1:
            return True
        if bits > _LAST_BITS:
            raise Inseparable
        bits = min(2 * bits, max(needed + size + _FIRST_BITS, bits + _FIRST_BITS))
    return False
