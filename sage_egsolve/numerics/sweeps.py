"""The terms of one class of solutions in ball arithmetic, and their sums."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

from sage.arith.functions import lcm
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import balls
from ..sage_types import Ball, BallMatrix, Bound, Polynomial
from .matrices import BOUNDS, ball_matrix, inverse, polynomials, row_sizes
from .strides import Stride, taylor_coefficients

# A ball or a matrix of balls, as a function of the index.
Coefficient = Callable[[int], Ball | BallMatrix]
# A sparse matrix of polynomials in the index.
Entries = dict[tuple[int, int], Polynomial]

# The matrix of a stride has the square of the depth as its size, so deeper recurrences go term by term.
_DEEPEST_STRIDE = 8


@dataclass(frozen=True)
class BallRecurrence:
    """Σ_j Σ_i lags[j][i](n − j)·g(n − j)·N^i = 0. Here lags[j][i] is a Taylor coefficient, or ``None`` for zero."""

    lags: list[list[Coefficient | None]]
    inverse_lead: Coefficient
    # Those of a scalar recurrence.
    polynomials: list[Polynomial] | None = None


def scalar_recurrence(lags: list[Polynomial], logs: int, bits: int) -> BallRecurrence:
    field = balls(bits)
    if lags[0].base_ring() is QQ:
        scale = lcm([lag.denominator() for lag in lags])
        lags = [polynomials(ZZ)(lag * scale) for lag in lags]
    index = lags[0].base_ring()

    def function(polynomial: Polynomial) -> Coefficient | None:
        return (lambda n: field(polynomial(index(n)))) if polynomial else None

    functions = [list(map(function, taylor_coefficients(lag, logs))) for lag in lags]
    return BallRecurrence(functions, lambda n: ~field(lags[0](index(n))), lags)


def _matrix_function(entries: Entries, size: int, bits: int) -> Coefficient | None:
    entries = {key: p for key, p in entries.items() if p}
    if not entries:
        return None
    matrices = []
    for e in reversed(range(max(p.degree() for p in entries.values()) + 1)):
        matrices.append(ball_matrix(bits, size, size, 0))
        for key, p in entries.items():
            matrices[-1][key] = p[e]
    field = balls(bits)
    return lambda n: reduce(lambda total, matrix: total * field(n) + matrix, matrices)


def matrix_recurrence(
    lags: list[Entries], size: int, logs: int, bits: int, inverse_lead: Coefficient | None = None
) -> BallRecurrence:
    functions = []
    for lag in lags:
        expanded = {key: taylor_coefficients(p, logs) for key, p in lag.items()}
        parts = ({key: own[i] for key, own in expanded.items()} for i in range(logs))
        functions.append([_matrix_function(part, size, bits) for part in parts])
    lead = functions[0][0]
    assert lead is not None
    return BallRecurrence(functions, inverse_lead or (lambda n: inverse(lead(n))))


class Sweep:
    """
    The solutions (Σ g(n)·τ^n)·t^(λ + N), where ``powers`` are I, N, N², ... and the terms g(n) begin with ``first``.

    ``moments[e]`` is the sum of g(n)·(n + N)^e over the terms below ``count``.
    """

    # If the terms hold the true ones, nothing.
    rounding: BallMatrix | None = None

    def __init__(
        self,
        recurrence: BallRecurrence,
        first: Sequence[BallMatrix],
        exponent: Ball,
        powers: list[BallMatrix],
        moments: int,
    ) -> None:
        self.exponent, self.powers, self.count = exponent, powers, 0
        self.known = len(first)
        self._recurrence, self._first, self._field = recurrence, first, exponent.parent()
        self._depth, self._zero = len(recurrence.lags) - 1, first[0] * self._field.zero()
        self.moments = [self._zero] * moments
        # The last terms, newest first, each with its products with the powers of N.
        self._chains = deque([[self._zero] * len(powers)] * self._depth, self._depth)
        self._stride: Stride | None = None
        self.nilpotent_size: Bound = max(row_sizes(powers[1:2]), key=lambda s: s.upper()) if powers[1:] else BOUNDS(0)

    def _chain(self, term: BallMatrix) -> list[BallMatrix]:
        return [term, *(term * power for power in self.powers[1:])]

    def _next_chain(self) -> list[BallMatrix]:
        n, (lead, *lags), right = self.count, self._recurrence.lags, self._zero
        for j, (lag, chain) in enumerate(zip(lags, self._chains), 1):
            for function, term in zip(lag, chain):
                if function is not None and j <= n:
                    right = right - function(n - j) * term
        solve, higher = self._recurrence.inverse_lead(n), [f and f(n) for f in lead[1:]]
        # From the highest power of N down, since each product is a right-hand side for the lower ones.
        found: list[BallMatrix] = []
        for total in reversed(self._chain(right)):
            for value, term in zip(higher, found):
                total = total if value is None else total - value * term
            found.insert(0, solve * total)
        return found

    def advance(self, count: int) -> list[BallMatrix]:
        """Go on term by term, and return the new terms."""
        terms = []
        for n in range(self.count, self.count + count):
            chain = self._chain(self._first[n]) if n < self.known else self._next_chain()
            weighted, index = chain[0], self._field(n)
            for e, total in enumerate(self.moments):
                if e:
                    weighted = weighted * index + weighted * self.powers[1] if chain[1:] else weighted * index
                self.moments[e] = total + weighted
            self._chains.appendleft(chain)
            terms.append(chain[0])
            self.count += 1
        return terms

    def plan(self, count: int) -> None:
        """Prepare for about ``count`` more terms."""
        lags = self._recurrence.polynomials
        if lags is None or not 0 < self._depth <= _DEEPEST_STRIDE or self._stride:
            return
        # Inexact polynomials have long coefficients, so that their products cost more.
        effort = self._depth * (1 if lags[0].base_ring() is ZZ else 8)
        length = next((length for length in (32, 16, 8) if count >= length * length * effort // 6), None)
        self._stride = length and Stride.of(lags, len(self.moments), len(self.powers), length) or None

    def skip(self, count: int) -> None:
        """Go on by ``count`` terms or a few more, which need not be seen."""
        stride, bits, columns = self._stride, self._field.precision(), self._zero.ncols()
        if stride is None or self.count < self.known or 2 * count < stride.length:
            for _ in range(count):
                self.advance(1)
            return
        last = ball_matrix(bits, self._depth, columns, [c for chain in self._chains for c in chain[0].list()])
        moments = ball_matrix(bits, len(self.moments), columns, [c for row in self.moments for c in row.list()])
        for _ in range(-(-count // stride.length)):
            last, gain = stride.apply(self.count, last, self.powers)
            moments, self.count = moments + gain, self.count + stride.length

        def rows(matrix: BallMatrix) -> list[BallMatrix]:
            entries = matrix.list()
            return [ball_matrix(bits, 1, columns, entries[i : i + columns]) for i in range(0, len(entries), columns)]

        self._chains, self.moments = deque(map(self._chain, rows(last)), self._depth), rows(moments)


class RoundedSweep(Sweep):
    """
    For Y' = M·Y at an ordinary point, where radii would grow with the norm of M. It goes on from midpoints.

    ``rounding`` holds the sum of n times the radius that the term n has lost.
    """

    def __init__(self, recurrence: BallRecurrence, identity: BallMatrix) -> None:
        super().__init__(recurrence, [identity], identity.base_ring().zero(), [identity], 1)
        self.rounding = self._zero

    def _next_chain(self) -> list[BallMatrix]:
        (term,) = super()._next_chain()
        middle = ball_matrix(self._field.precision(), term.nrows(), term.ncols(), [c.squash() for c in term.list()])
        self.rounding = self.rounding + (term - middle) * self._field(self.count)
        return [middle]


class ExactSweep(Sweep):
    """All terms come from ``term``, which rounds exact ones."""

    def __init__(
        self, term: Callable[[int], BallMatrix], known: int, exponent: Ball, powers: list[BallMatrix], moments: int
    ) -> None:
        super().__init__(BallRecurrence([[]], term), list(map(term, range(known))), exponent, powers, moments)
        self._term = term

    def _next_chain(self) -> list[BallMatrix]:
        return self._chain(self._term(self.count))
