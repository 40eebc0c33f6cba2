"""Laurent polynomials with balls as coefficients, and their bounds on a disc."""

from dataclasses import dataclass

from ...sage_types import Ball, Bound, Polynomial, RationalFunction
from ..matrices import BOUNDS, polynomials, size
from .source import Source

_INVERSE_TERMS = 10
_SHORT = 24


def norm(polynomial: Polynomial, length: Bound) -> Bound:
    """At least Σ |c_n|·length^n. Times the ball 0 ± 1 the terms have all signs, so nothing cancels."""
    field = polynomial.base_ring()
    value = (polynomial * field(field.base().zero().add_error(1)))(field(length.above_abs()))
    return size(value.real()) + size(value.imag())


def _value(polynomial: Polynomial, s: Ball) -> Ball:
    """At a complex point, each step of Horner's rule may widen the ball by √2."""
    half = (polynomial.degree() + 1) // 2
    if half < _SHORT or s.is_real():
        return polynomial(s)
    return _value(polynomial.truncate(half), s) + s**half * _value(polynomial.shift(-half), s)


@dataclass(frozen=True)
class Laurent:
    """s^offset·polynomial."""

    polynomial: Polynomial
    offset: int

    def __bool__(self) -> bool:
        return bool(self.polynomial.degree() >= 0)

    def __add__(self, other: "Laurent") -> "Laurent":
        if not (self and other):
            return self if self else other
        offset = min(self.offset, other.offset)
        return Laurent(
            self.polynomial.shift(self.offset - offset) + other.polynomial.shift(other.offset - offset), offset
        )

    def __mul__(self, other: "Laurent") -> "Laurent":
        return Laurent(self.polynomial * other.polynomial, self.offset + other.offset)

    def scaled(self, factor: Ball | int, shift: int = 0) -> "Laurent":
        return Laurent(self.polynomial * self.polynomial.base_ring()(factor), self.offset + shift)

    def theta(self) -> "Laurent":
        return Laurent(self.polynomial.derivative().shift(1) + self.scaled(self.offset).polynomial, self.offset)

    def below(self, stop: int) -> "Laurent":
        return Laurent(self.polynomial.truncate(max(stop - self.offset, 0)), self.offset)

    def starting(self, start: int) -> "Laurent":
        """Without the terms below ``start``."""
        return Laurent(self.polynomial.shift(self.offset - start), start) if start > self.offset else self

    @property
    def stop(self) -> int:
        return self.offset + int(self.polynomial.degree()) + 1

    @property
    def valuation(self) -> int:
        """Of one that is not zero. A ball around 0 counts as a term."""
        return self.offset + next(n for n in range(self.stop - self.offset) if not self.polynomial[n].is_zero())

    def bound(self, length: Bound) -> Bound:
        return norm(self.polynomial, length) * length**self.offset

    def __call__(self, s: Ball) -> Ball:
        return _value(self.polynomial, s) * s**self.offset


def in_balls(source: Source, polynomial: Polynomial, step: int, field: Ball) -> Laurent:
    """An exact polynomial in t, as one in its root s of order ``step``."""
    start = max(int(polynomial.valuation()), 0) if polynomial else 0
    values = [field.zero()] * ((polynomial.degree() - start) * step + 1)
    for n, c in polynomial.dict().items():
        values[(n - start) * step] = source.ball(c, field.precision())
    return Laurent(polynomials(field)(values), start * step)


def over_common_denominator(
    row: dict[int, RationalFunction], one: Polynomial
) -> tuple[Polynomial, dict[int, Polynomial]]:
    common = one
    for c in row.values():
        common = common if not common % c.denominator() else common.lcm(c.denominator())
    return common, {j: c.numerator() * (common // c.denominator()) for j, c in row.items()}


def reciprocal_bound(unit: Polynomial, length: Bound) -> Bound | None:
    """For 1/``unit`` on a disc; ``None`` unless it is shown to have no zero there."""
    if unit[0].contains_zero():
        return None
    guess = unit.inverse_series_trunc(_INVERSE_TERMS * unit.degree()) if unit.degree() else ~unit[0] + 0 * unit
    guess = guess.parent()([c.squash() for c in guess.list()])
    return BOUNDS(2) * norm(guess, length) if norm(guess * unit - 1, length) * 2 < 1 else None
