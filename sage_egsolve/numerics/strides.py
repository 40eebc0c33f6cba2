"""Many steps of a scalar recurrence at once, as one matrix of polynomials in the index."""

from dataclasses import dataclass
from functools import cached_property

from ..arithmetic.enclosures import balls
from ..sage_types import BallMatrix, Polynomial
from .matrices import ball_matrix, inverse

_Rows = list[list[Polynomial]]


def taylor_coefficients(polynomial: Polynomial, count: int) -> list[Polynomial]:
    """p, p', p''/2, ...; they stay integral."""
    found = [polynomial]
    while len(found) < count:
        derivative, ring = found[-1].derivative(), polynomial.parent()
        found.append(
            derivative * ~ring.base_ring()(len(found)) if ring.base_ring().is_field() else derivative // len(found)
        )
    return found


def _times(left: _Rows, right: _Rows) -> _Rows:
    zero = right[0][0].parent().zero()
    return [[sum((p * q for p, q in zip(row, column) if p and q), zero) for column in zip(*right)] for row in left]


@dataclass(frozen=True)
class Stride:
    """
    From the index n to n + ``length``. The last terms U, newest first, become ``terms``·U/``denominator``, and the
    moments gain ``moments``·U/``denominator``. All are taken at n + N, where N acts from the right.
    """

    length: int
    terms: _Rows
    moments: _Rows
    denominator: Polynomial
    logs: int

    @staticmethod
    def of(lags: list[Polynomial], moments: int, logs: int, length: int) -> "Stride":
        """For the recurrence Σ lags[j](n − j)·g(n − j) = 0; ``length`` is a power of 2."""
        lead, depth = lags[0], len(lags) - 1
        n, zero = lead.parent().gen(), lead.parent().zero()
        first = [-lag(n - j) for j, lag in enumerate(lags) if j]
        shifts = [[lead if j == i else zero for j in range(depth)] for i in range(depth - 1)]
        stride = Stride(1, [first, *shifts], [[n**e * p for p in first] for e in range(moments)], lead, logs)
        while stride.length < length:
            stride = stride._doubled()
        return stride

    def _doubled(self) -> "Stride":
        later = self.denominator.parent().gen() + self.length
        terms, moments = ([[p(later) for p in row] for row in rows] for rows in (self.terms, self.moments))
        denominator = self.denominator(later)
        gains = zip(_times(moments, self.terms), self.moments)
        moments = [[new + denominator * old for new, old in zip(*rows)] for rows in gains]
        return Stride(2 * self.length, _times(terms, self.terms), moments, denominator * self.denominator, self.logs)

    @cached_property
    def _expanded(self) -> list[list[tuple[Polynomial, ...]]]:
        groups = [[p for row in self.terms for p in row], [p for row in self.moments for p in row], [self.denominator]]
        return [list(zip(*(taylor_coefficients(p, self.logs) for p in group))) for group in groups]

    def apply(self, n: int, last: BallMatrix, powers: list[BallMatrix]) -> tuple[BallMatrix, BallMatrix]:
        """The new last terms and the gain of the moments. ``powers`` are I, N, N², ..."""
        bits, depth = last.base_ring().precision(), len(self.terms)
        index = self.denominator.base_ring()(n)
        terms, moments, denominators = self._expanded
        values = [balls(bits)(p(index)) for (p,) in denominators]
        if self.logs == 1:
            chain = [last * ~values[0]]
        else:
            first = last * inverse(sum((p * c for p, c in zip(powers[1:], values[1:])), powers[0] * values[0]))
            chain = [first, *(first * power for power in powers[1:])]

        def image(expanded: list[tuple[Polynomial, ...]]) -> BallMatrix:
            first, *rest = (
                ball_matrix(bits, len(part) // depth, depth, [p(index) for p in part]) * factor
                for part, factor in zip(expanded, chain)
            )
            return sum(rest, first)

        return image(terms), image(moments)
