"""The terms of one class of formal solutions as balls, by the recurrence that EG left. Exact ones would swell."""

from collections import deque
from math import comb, inf

from sage.arith.misc import factorial
from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls
from ...local.classes import SolutionClass
from ...sage_types import Ball, BallMatrix, Scalar
from ...solver.plain import Monomial, coordinate, moved
from ..matrices import BOUNDS, Imprecise, ball_matrix, inverse, log2, side_by_side
from .source import Source

_LEAST_ACCURACY = 30


def _height(term: BallMatrix) -> float:
    return log2(sum((abs(c) for c in term.list()), BOUNDS.zero()))


class Terms:
    """
    ``terms[n]`` belongs to the index ``start`` + n. It has a row for each unknown of the sheared system, and for each
    log^k/k! a column for each head. ``heights[n]`` is about the binary logarithm of its size.
    """

    def __init__(self, source: Source, owner: SolutionClass, bits: int) -> None:
        space, elimination = owner.space, owner.space.exponents.elimination
        self._source, self._owner, self.bits = source, owner, bits
        self._shear, self._size = elimination.given.shear or [0] * elimination.terms.size, elimination.terms.size
        self._heads = [moved(head, elimination.given.shear, -1) for head in space.heads.values()]
        self.start, self._known = min(min(head) for head in self._heads), space.stop
        self._logs = max(len(value) for head in self._heads for term in head.values() for value in term.values())
        self._exponent, self._stretch = self._ball(space.exponents.root.value), source.ball(owner.stretch, bits)
        self._lags = [self._lag(lag) for lag in range(max(equation.stop or 1 for equation in elimination.equations))]
        self._order, width = max(max(lag, default=0) for lag in self._lags), self._logs * len(self._heads)
        self._lowering = ball_matrix(
            bits, width, width, [int(i == j + len(self._heads)) for i in range(width) for j in range(width)]
        )
        self._terms: list[BallMatrix] = []
        # All that an equation has of the earlier terms is one product: of the lags side by side, and the images below each other.
        self._used = [(lag, e) for lag, own in enumerate(self._lags) for e in own if lag]
        self._past = side_by_side([self._lags[lag][e] for lag, e in self._used]) if self._used else None
        self._images: deque[list[list[Ball]]] = deque(
            [[[balls(bits).zero()] * (self._size * width)] * (self._order + 1)] * self.window, self.window
        )
        self.heights: list[float] = []
        self._slope = log2(BOUNDS(abs(self._stretch)))

    @property
    def window(self) -> int:
        """So many terms in a row fix all later ones."""
        return max(len(self._lags) - 1, 1)

    @property
    def least_count(self) -> int:
        return self._known - self.start + max(self._shear) + self.window

    def _ball(self, value: Scalar) -> Ball:
        return self._source.ball(self._owner.convert(value), self.bits)

    def _lag(self, lag: int) -> dict[int, BallMatrix]:
        """By the power of θ."""
        exponents, found = self._owner.space.exponents, dict[int, list[Ball | int]]()
        for i, equation in enumerate(exponents.elimination.equations):
            for j, polynomial in equation.term(lag).items() if lag < (equation.stop or 1) else ():
                for e, c in exponents.root.mapped(polynomial).dict().items():
                    found.setdefault(e, [0] * self._size**2)[i * self._size + j] = self._ball(c)
        return {e: ball_matrix(self.bits, self._size, self._size, entries) for e, entries in found.items()}

    def _first(self, n: int) -> BallMatrix:
        values = (coordinate(h, (n, -k, j)) for j in range(self._size) for k in range(self._logs) for h in self._heads)
        return ball_matrix(self.bits, self._size, self._lowering.nrows(), [self._ball(c) if c else 0 for c in values])

    def _later(self, n: int) -> BallMatrix:
        if self._past is None:
            return 0 * self._terms[-1]
        point, entries = self._exponent + n, [c for lag, e in self._used for c in self._images[-lag][e]]
        right = self._past * ball_matrix(self.bits, self._past.ncols(), self._lowering.nrows(), entries)
        zero = ball_matrix(self.bits, self._size, self._size, 0)
        lead, *slopes = (
            sum((P * (point ** (e - d) * comb(e, d)) for e, P in self._lags[0].items() if e >= d), zero)
            for d in range(self._logs)
        )
        solve = -inverse(lead)
        term = solve * right
        # Each round settles one more power of log.
        for _ in slopes:
            total, lowered = right, term
            for slope in slopes:
                lowered = lowered * self._lowering
                total = total + slope * lowered
            term = solve * total
        return term

    def extend(self, count: int) -> None:
        while len(self._terms) < count:
            n = self.start + len(self._terms)
            images, point = [self._first(n) if n < self._known else self._later(n)], self._exponent + n
            for _ in range(self._order):
                images.append(
                    images[-1] * point + images[-1] * self._lowering if self._logs > 1 else images[-1] * point
                )
            if (height := _height(images[0])) == inf:
                raise Imprecise
            self.heights.append(height + self._slope * len(self._terms))
            self._terms.append(images[0])
            self._images.append([image.list() for image in images])

    def are_noisy(self, count: int) -> bool:
        """Whether the radii have caught up with the last of so many terms."""
        last = self._terms[count - self.window : count]
        return max(_height(term - term) for term in last) > max(map(_height, last)) - _LEAST_ACCURACY

    def series(self, count: int) -> dict[Monomial, list[list[list[Ball]]]]:
        """For each head, by unknown and by power of log t, the first coefficients of the solution that the user sees."""
        owner, terms = self._owner, [term.list() for term in self._terms[:count]]
        field, width = self._exponent.parent(), self._lowering.nrows()
        found: dict[Monomial, list[list[list[Ball]]]] = {}
        powers, is_stretched = [field.one(), self._stretch], not (self._stretch - 1).is_zero()
        for n in range(2, count * is_stretched):
            powers.append(powers[n // 2] * powers[n - n // 2])
        for place, head in enumerate(owner.space.heads):
            found[head] = [[] for _ in self._shear]
            for j, shift in enumerate(self._shear):
                for k in range(self._logs):
                    weight = field(QQ(owner.ramification) ** (-k - head[1]) / factorial(k))
                    own = [*[field.zero()] * shift, *(term[j * width + k * len(self._heads) + place] for term in terms)]
                    if is_stretched:
                        weight *= self._stretch ** (self.start - head[0])
                        own = [c * power for c, power in zip(own, powers)]
                    found[head][j].append(own[:count] if weight == 1 else [c * weight for c in own[:count]])
        return found
