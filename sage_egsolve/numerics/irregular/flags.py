"""True solutions with given series on a ray. Each is fixed up to those that it dominates."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import ceil

from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls
from ...local.problem import Results
from ...sage_types import Ball, BallMatrix, Bound, RationalNumber
from ..accuracy import Pass
from ..engine.control import Summation
from ..engine.enclosure import spread
from ..engine.rounding import magnitude
from ..matrices import (
    BOUNDS,
    ball_matrix,
    columns_of,
    common_precision,
    conjugate,
    inverse,
    least,
    log2,
    scaled,
    submatrix,
)
from ..points import Point, dyadic_below
from ..short import as_gaussian
from ..walk import Vertex, Walker
from .cutting import Cut, Cutter, Ray, allow_way
from .parts import Parts
from .source import Source

# A stretch of a ray separates the solutions by about so many bits more than are asked for.
_STRETCH_BITS = 100
_GRAIN = 32
_STRIDE = QQ((23, 8))


@dataclass(frozen=True)
class Flag:
    """The solutions for the ``columns`` of the basis, from the least on, are those of ``matrix`` times ``factors``."""

    matrix: BallMatrix
    factors: list[Ball]
    columns: list[int]


def _lower(matrix: BallMatrix, bounds: list[int]) -> BallMatrix:
    """The block triangular L in matrix = L·U, where U has the identity on its diagonal. The blocks end at ``bounds``."""
    size, field = matrix.nrows(), matrix.base_ring()
    rows: list[list[Ball]] = [[] for _ in range(size)]
    for start, stop in pairwise([0, *bounds]):
        own, rest = range(stop - start), range(stop - start, size - start)
        for i, row in enumerate(rows):
            row += [matrix[i - start, j] if i >= start else field.zero() for j in own]
        if rest:
            shift = submatrix(matrix, rest, own) * inverse(submatrix(matrix, own, own)) * submatrix(matrix, own, rest)
            matrix = submatrix(matrix, rest, rest) - shift
    return ball_matrix(field.precision(), size, size, [c for row in rows for c in row])


def _separating(matrix: BallMatrix, bounds: list[int]) -> BallMatrix:
    """An exact U of that kind for which the blocks of matrix·U are about orthogonal."""
    size, field = matrix.nrows(), matrix.base_ring()
    entries = [c.squash() for c in matrix.transpose().list()]
    # Each column is followed by its weights.
    columns = [[*entries[j * size : (j + 1) * size], *(field(i == j) for i in range(size))] for j in range(size)]
    done: list[list[Ball]] = []

    def projected(column: list[Ball], others: list[list[Ball]]) -> list[Ball]:
        for other in others:
            share: Ball = sum(a.conjugate() * b for a, b in zip(other[:size], column)) / sum(
                abs(a) ** 2 for a in other[:size]
            )
            column = [(b - share.squash() * a).squash() for a, b in zip(other, column)]
        return column

    for start, stop in pairwise([0, *bounds]):
        columns[start:stop] = [projected(projected(column, done), done) for column in columns[start:stop]]
        for column in columns[start:stop]:
            done.append(projected(column, done[start:]))
    return ball_matrix(field.precision(), size, size, [c for column in columns for c in column[size:]]).transpose()


def _entrywise(matrix: BallMatrix, bits: int, is_exact: bool = False) -> BallMatrix:
    entries = [c.squash() for c in matrix.list()] if is_exact else matrix.list()
    return ball_matrix(bits, matrix.nrows(), matrix.ncols(), entries)


class Carrier(Results):
    """Takes solutions through the punctured disc, at one precision."""

    def __init__(self, source: Source, parts: Parts, cutter: Cutter, summation: Summation) -> None:
        super().__init__()
        self._source, self._parts, self._cutter = source, parts, cutter
        self.serve(summation)

    def serve(self, summation: Summation) -> None:
        """A later call of the same precision, with its own limits and line of progress."""
        self._summation, self.bits, self._limits = summation, summation.kept_bits, summation.limits
        self._finer = {0: summation}

    def along(self, points: list[Point], further_bits: int = 0) -> BallMatrix:
        """From Y at one value of t to Y at another."""
        further = -(-further_bits // _GRAIN) * _GRAIN
        if further not in self._finer:
            self._finer[further] = Summation(
                Pass(self._summation.bits + further, self._limits, self._summation.progress)
            )
        places, walker = list(map(self._source.place, points)), Walker(self._source.system, self._finer[further])
        return walker.matrices(places[0], list(map(Vertex, places)), places[-1])[0]

    def along_short(self, points: list[Point], further_bits: int = 0) -> BallMatrix:
        """The same ways come again on the next sheet, and a real system has their mirror images."""
        key = tuple((own.real, own.imag) for own in map(as_gaussian, points) if own)
        if len(key) < len(points):
            return self.along(points, further_bits)
        mirrored = tuple((real, -imag) for real, imag in key), further_bits
        if mirrored in self._known and self._source.is_real:
            return conjugate(self._known[mirrored])
        return self.once((key, further_bits), lambda: self.along(points, further_bits))

    def enclosure(
        self, cut: Cut, ray: Ray, columns: list[int], is_median: bool = False
    ) -> tuple[BallMatrix, list[Ball]]:
        """Y for some columns, and their factors."""
        (matrix, factors), every = cut.at(ray), range(self._source.system.size)
        radii = [3 * sum(map(cut.error, every)) if is_median else cut.error(j) for j in columns]
        errors = spread(cut.bits, radii, [-1] * len(columns), [False] * len(every))
        values = submatrix(matrix, every, columns) + matrix * errors.transpose()
        states = self._source.system.from_states(self._source.place(ray.point), cut.bits)
        return _entrywise(states * values, self.bits), [balls(self.bits)(factors[j]) for j in columns]

    def _start(self, cut: Cut, ray: Ray, wanted: list[int]) -> RationalNumber:
        """The part of the ray's length below which the cut holds, and no wanted solution changes its rank."""
        part = QQ.one() if ray.point.length <= cut.length else self._part_below(cut.length / ray.point.length)
        differences = [own for (_, j), own in self._parts.differences.items() if j in wanted]
        while not all(own.is_steady(ray.angle, ray.point.length * part) for own in differences):
            part = self._part_below(BOUNDS(part) * 7 / 8)
        variation = self._parts.size(ray.point.length * part) - self._parts.size(ray.point.length)
        allow_way(variation, self._summation.bits, self._limits)
        return part

    def _part_below(self, bound: Bound, bits: int = 7) -> RationalNumber:
        """At infinity it is x that must be short."""
        return (
            dyadic_below(bound, bits)
            if self._source.pole.point
            else ~dyadic_below(~bound * (1 + QQ(2) ** (2 - bits)), bits)
        )

    def _cut(self, columns: list[int], ray: Ray) -> Cut:
        """Rays of about one length share it."""
        power = ceil(log2(ray.point.length) + 1 / 64)
        cut = self.once(
            (frozenset(columns), power),
            lambda: self._cutter.cut(columns, self._summation.bits, BOUNDS(2) ** power, self._limits),
        )
        assert cut is not None
        return cut

    def least(self, part: int, ray: Ray, is_kept: bool = False) -> BallMatrix:
        """At the end of a ray on which all other parts dominate this one."""
        columns = self._parts[part].columns
        cut = self._cut(columns, ray)
        inner = ray.point if (start := self._start(cut, ray, [part])) == 1 else ray.point * start
        values, factors = self.enclosure(cut, Ray(inner, ray.angle), columns)
        values = (
            values if inner is ray.point else (self.along_short if is_kept else self.along)([inner, ray.point]) * values
        )
        return scaled(values, [1] * values.nrows(), factors)

    def _stretches(self, ray: Ray, part: RationalNumber, most: int) -> Iterator[Point]:
        """Points of the ray between which no difference of parts changes by much more than so many bits."""
        level, length = self._parts.levels[-1], ray.point.length
        while part < 1:
            yield ray.point * part
            left = self._parts.spread(length * part) / BOUNDS(2).log() / most
            if left * most < 2 * _GRAIN or (part * _STRIDE > QQ((3, 4)) and left < 1):
                break
            # That is about one step. Those that follow need fewer bits.
            factor = least([BOUNDS(_STRIDE), *[(left / (left - 1)) ** BOUNDS(~level)] * bool(left > 1)])
            part = self._part_below(factor * part, 7 + max(ceil(log2(left * level)), 0))
        yield ray.point

    def flag(self, ray: Ray) -> Flag:
        """At the end of a ray on which no two parts oscillate."""
        parts, order = self._parts, self._parts.in_order(ray.angle)
        columns = [j for k in order for j in parts[k].columns]
        bounds, size = list(accumulate(len(parts[k].columns) for k in order)), len(columns)
        cut, most = self._cut(columns, ray), self._summation.bits + _STRETCH_BITS
        points = list(self._stretches(ray, self._start(cut, ray, order), most))
        losses = [ceil(1.45 * float(parts.spread(a.length) - parts.spread(b.length))) for a, b in pairwise(points)]
        kept = common_precision(max(self._summation.bits + max(losses, default=0) + 3 * _GRAIN, cut.bits))
        matrix, factors = cut.at(Ray(points[0], ray.angle))
        matrix = self._source.system.from_states(self._source.place(points[0]), cut.bits) * submatrix(
            matrix, range(size), columns
        )
        frame, factors = _entrywise(matrix, kept, True), [balls(kept)(factors[j]) for j in columns]
        pattern = [-1 << start for start, stop in pairwise([0, *bounds]) for _ in range(start, stop)]
        weights = spread(kept, [cut.error(j) for j in columns], pattern, [False] * size).transpose() + 1
        weights = _lower(inverse(frame) * _entrywise(matrix, kept) * weights, bounds)
        # From here on the solutions are frame·weights·factors, up to those that they dominate.
        for stretch, loss in zip(pairwise(points), losses):
            moved = _entrywise(self.along_short(list(stretch), loss), kept) * frame
            change = _separating(moved, bounds)
            moved, weights = moved * change, _lower(inverse(change) * weights, bounds)
            sizes = [
                balls(kept).one() << max(magnitude(c) for c in own if not c.is_zero()) for own in columns_of(moved)
            ]
            inverses = [~own for own in sizes]
            moved, weights = scaled(moved, [1] * size, inverses), scaled(weights, sizes, inverses)
            frame, factors = _entrywise(moved, kept, True), [a * b for a, b in zip(factors, sizes)]
            weights = _lower(inverse(frame) * moved * weights, bounds)
        return Flag(_entrywise(frame * weights, self.bits), list(map(balls(self.bits), factors)), columns)
