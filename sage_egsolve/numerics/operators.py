"""Operators with exact polynomial coefficients, and the same on a disc, in balls."""

from abc import ABC, abstractmethod

from sage.arith.functions import lcm
from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import ball, balls
from ..arithmetic.stirling import falling_factorial
from ..sage_types import Polynomial
from .engine.expansion import BallOperator
from .matrices import polynomials
from .points import Point
from .short import as_gaussian

# column ↦ the coefficients of 1, d/dx, (d/dx)², ...
ExactRow = dict[int, list[Polynomial]]

_CACHED = 8


def ball_polynomial(polynomial: Polynomial, bits: int) -> Polynomial:
    coefficients = polynomial.list()
    is_rational = polynomial.base_ring() is QQ
    return polynomials(balls(bits))(coefficients if is_rational else [ball(c, bits) for c in coefficients])


def _integral(row: ExactRow) -> ExactRow:
    members = [p for entry in row.values() for p in entry]
    if members[0].base_ring() is not QQ:
        return row
    scale = lcm([p.denominator() for p in members])
    return {j: [p * scale for p in entry] for j, entry in row.items()}


class DiscOperator(ABC):
    """Only the diagonal has the derivative of the given order. If it ``is_wide``, it has balls that cannot be narrowed."""

    size: int
    order: int
    is_wide = False

    @abstractmethod
    def by_derivatives(self, centre: Point, h: Point, zeros: int, bits: int, accuracy: int) -> BallOperator:
        """
        For x = centre + h·τ, the coefficients of the τ^k·(d/dτ)^k, up to a constant factor.

        They are divided by τ^zeros, which must divide them all. An infinite series is cut below about 2^−accuracy, and
        the radius of its last coefficient bounds Σ j^order·|the j-th coefficient from there on|.
        """

    def continued_from(self, point: Point) -> "DiscOperator":
        """The same near the point. No path meets a cut of a coefficient, but a disc may."""
        return self

    def may_cross_a_cut(self, start: Point, end: Point) -> bool:
        return False

    def on_disc(self, centre: Point, h: Point, zeros: int, bits: int, accuracy: int) -> BallOperator:
        """As :meth:`by_derivatives`, with the coefficients of the powers of θ = τ·d/dτ."""
        operator = self.by_derivatives(centre, h, zeros, bits, accuracy)
        for entry in operator.values():
            for e in range(1, len(entry) - 1):
                entry[e] = sum((entry[k] * falling_factorial(k)[e] for k in range(e + 1, len(entry))), entry[e])
        return operator


class PolynomialOperator(DiscOperator):
    """A rational row is scaled to integers."""

    def __init__(self, rows: list[ExactRow]) -> None:
        self.rows = list(map(_integral, rows))
        self.size, self.order = len(rows), len(rows[0][0]) - 1
        self._degree = int(max(p.degree() for row in rows for entry in row.values() for p in entry))
        self._known: dict[tuple[int, int], BallOperator] = {}

    def _homogeneous(self, below: int, bits: int) -> BallOperator:
        """The coefficients at x/below, all times one power of it."""
        if (below, bits) not in self._known:
            if len(self._known) >= _CACHED:
                del self._known[next(iter(self._known))]
            ring = polynomials(balls(bits))
            weights = [balls(bits)(below) ** k for k in reversed(range(self._degree + 1))]

            def converted(polynomial: Polynomial) -> Polynomial:
                own = ball_polynomial(polynomial, bits)
                return own if below == 1 else ring([c * weight for c, weight in zip(own.list(), weights)])

            self._known[below, bits] = {
                (i, j): list(map(converted, entry)) for i, row in enumerate(self.rows) for j, entry in row.items()
            }
        return self._known[below, bits]

    def by_derivatives(self, centre: Point, h: Point, zeros: int, bits: int, accuracy: int = 0) -> BallOperator:
        """For short points they are exact."""
        parts = [part for part in map(as_gaussian, (centre, h)) if part]
        common = int(lcm([part.denominator for part in parts])) if parts[1:] else 1
        # A power of 2 does no harm to binary numbers.
        below, ring = common // (common & -common), polynomials(balls(bits))
        origin, step = (own.ball(bits) for own in ((centre, h) if below == 1 else (part * QQ(below) for part in parts)))
        x, order = ring([origin, step]), self.order
        factors = [step ** (order - k) * below**k for k in range(order + 1)]
        return {
            key: [(p(x) * factors[k]).shift(order - k - zeros) if p else p for k, p in enumerate(entry)]
            for key, entry in self._homogeneous(below, bits).items()
        }
