"""Analytic continuation along a polygon without a pole on it."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from sage.rings.rational_field import QQ

from ..sage_types import BallMatrix, Bound, RationalNumber
from .discs import Surroundings, accurate, disc_through, distance
from .engine.control import Summation, TooLong
from .matrices import BOUNDS, RunningProduct, ball_matrix, least, log2
from .plane import Pole, System
from .points import Point, along, dyadic_below, turns
from .short import as_gaussian, as_short, near
from .singular.basis import LocalBasis

# This many times nearer to a pole than the next one is, its basis takes the place of many steps.
_DEPTH = 32
_MOST_PASSED = 200
_REMEMBERED = 100
_MOST_APPROACHES = 8


@dataclass(frozen=True)
class Vertex:
    point: Point
    # Whether the transition matrix is wanted here.
    is_marked: bool = False


@dataclass(frozen=True)
class _Stretch:
    """The part of the polygon up to ``end``, on which lie the ``vertices``; there the path goes on from ``there``."""

    vertices: list[Vertex]
    end: Point
    there: Point
    # Of the segment, if the stretch ends within it.
    part: RationalNumber = QQ.zero()

    @property
    def wanted(self) -> list[Point]:
        marked = [vertex.point for vertex in self.vertices if vertex.is_marked]
        return [*marked, self.there] if not marked or marked[-1] is not self.there else marked


class Walker:
    """It knows, from the steps before, how long one may be where the solutions vary fast."""

    def __init__(self, system: System, summation: Summation) -> None:
        self.system, self.summation = system, summation
        self.steps = 0
        self._depths: dict[Pole, Bound] = {}

    def allow(self, steps: float, place: object) -> None:
        if self.steps + steps > (limits := self.summation.limits).max_steps:
            limits.allow("max_steps", self.steps + steps, f"near {place} the path needs about {{}} steps")

    def count(self, place: object) -> None:
        self.allow(1, place)
        self.steps += 1
        self.summation.progress.step(place)

    def depth(self, pole: Pole) -> Bound:
        """The radius within which the basis at a pole is used."""
        return self._depths.get(pole) or self.system.radius(pole) or BOUNDS.one()

    def shorten(self, pole: Pole, factor: int) -> None:
        self._depths[pole] = self.depth(pole) / factor

    def matrices(self, start: Point, vertices: Sequence[Vertex], end: Point) -> list[BallMatrix]:
        """
        From Y at ``start`` to Y at each marked vertex, and at ``end``.

        These two stand for the first and the last vertex, and are far nearer to them than any pole is.
        """
        size, found = self.system.size, []
        total = RunningProduct(ball_matrix(self.summation.kept_bits, size, size, 1))
        for marked, last in _Walk(self, start, vertices, end).links():
            before = total.value() if marked else None
            found += [matrix * before for matrix in marked]
            total.include(last)
        return [*found, total.value()]


class _Walk:
    """
    The position is the part ``_part`` of the way from ``_anchor`` to the next vertex.

    The solutions are known at ``_here``, a point close to it.
    """

    def __init__(self, walker: Walker, start: Point, vertices: Sequence[Vertex], end: Point) -> None:
        self._walker, self._system = walker, walker.system
        known = {id(vertex.point): as_gaussian(vertex.point) or vertex.point for vertex in vertices}
        self._here, self._end = (known.get(id(point), point) for point in (start, end))
        first, *others = (Vertex(known[id(vertex.point)], vertex.is_marked) for vertex in vertices)
        self._anchor, self._part, self._ahead = first.point, QQ.zero(), deque(others)
        self._longest: Bound | None = None
        self._lengths: deque[float] = deque(maxlen=_REMEMBERED)

    @property
    def _position(self) -> Point:
        return along(self._anchor, self._ahead[0].point, self._part)

    def links(self) -> Iterator[tuple[list[BallMatrix], BallMatrix]]:
        """For each step, the transition matrices to its marked vertices, and to where the next step begins."""
        while self._ahead:
            surroundings = Surroundings(self._system, self._here)
            basis = self._basis_near(surroundings)
            stretch, matrices = (self._passage(basis) if basis else self._step(surroundings)) or (None, [])
            if stretch is None:
                continue
            self._walker.count(stretch.there)
            yield matrices[: sum(vertex.is_marked for vertex in stretch.vertices)], matrices[-1]
            self._here, self._part = stretch.there, stretch.part
            for _ in stretch.vertices:
                self._anchor = self._ahead.popleft().point

    def _up_to(self, count: int, handover: Point) -> _Stretch:
        vertices = list(islice(self._ahead, count))
        return _Stretch(vertices, vertices[-1].point, self._end if count == len(self._ahead) else handover)

    def _forward(self, length: Bound) -> tuple[Point, RationalNumber]:
        """Within the segment."""
        target = self._ahead[0].point
        part = self._part + min(dyadic_below(length / (target - self._anchor).length, 6), (1 - self._part) * 15 / 16)
        return along(self._anchor, target, part), part

    def _diameter(self, surroundings: Surroundings, target: Point) -> tuple[Bound, Bound | None]:
        """The distance to a point, and how far a step should go towards it."""
        offset = accurate(target - self._here)
        bounds = [bound for bound in (surroundings.reach(offset), self._longest) if bound is not None]
        return BOUNDS(abs(offset)), least(bounds) if bounds else None

    def _is_steady(self, reach: Bound) -> bool:
        """Whether the steps will stay about so long. Beside a spike, or a pole that is not known, they are short for a while."""
        self._lengths.append(log2(reach))
        is_even = len(self._lengths) == _REMEMBERED and max(self._lengths) - min(self._lengths) < 4
        return self._system.knows_its_poles or is_even

    def _near(self, point: Point, tolerance: Bound) -> Point:
        """A short one, unless a cut is too close: the next step takes its branches from there."""
        for k in range(_MOST_APPROACHES):
            short = near(point, tolerance >> (2**k - 1))
            if not self._system.operator.may_cross_a_cut(point, short):
                return short
        return point

    def _stretch(self, surroundings: Surroundings) -> _Stretch:
        length, reach = self._diameter(surroundings, self._ahead[0].point)
        if reach is not None and not length * 7 < reach * 8:
            if self._longest is not None and self._is_steady(reach):
                free = least([length, surroundings.distance]) if surroundings.nearest else length
                self._walker.allow(float((free / reach / 2).min(10**13).mid()), self._here)
            reach = least([reach, length / 2]) if length < reach * 2 else reach
            end, part = self._forward(reach)
            return _Stretch([], end, self._near(end, reach / 24), part)
        count = 1
        for vertex in islice(self._ahead, 1, _MOST_PASSED):
            if distance(vertex.point, self._here, length) * 8 < length * 7:
                break
            further, reach = self._diameter(surroundings, vertex.point)
            middle = along(self._here, vertex.point, QQ((1, 2)))
            turned = (self._ahead[k].point for k in {0, count // 2, count - 1})
            if (reach is not None and not further < reach) or any(
                distance(p, middle, further) * 9 > further * 5 for p in turned
            ):
                break
            count, length = count + 1, further
        last = self._ahead[count - 1].point
        return self._up_to(count, last if as_short(last, length) else self._near(last, length / 24))

    def _step(self, surroundings: Surroundings) -> tuple[_Stretch, list[BallMatrix]] | None:
        if self._here is not self._position and not self._is_beside_the_path():
            self._join()
        stretch = self._stretch(surroundings)
        passed = [self._position, *(vertex.point for vertex in stretch.vertices), stretch.end]
        length = (stretch.there - self._here).length
        try:
            if not (disc := disc_through(self._system, [self._here, *stretch.wanted], passed)):
                raise TooLong(2)
            summation = self._walker.summation
            operator = self._system.operator.continued_from(self._here)
            matrices, load = disc.transitions(operator, self._here, stretch.wanted, summation)
        except TooLong as failure:
            self._longest = length / failure.factor
            if (
                self._end is not (last := self._ahead[-1].point)
                and distance(self._end, last, length) * 8 > self._longest
            ):
                self._ahead.append(Vertex(self._end))
            return None
        if load > 1 / 4:
            self._longest = length / BOUNDS(min(max(load, 1 / 2), 2))
        elif self._longest is not None:
            self._longest *= 2
        return stretch, matrices

    def _is_beside_the_path(self) -> bool:
        """Whether the way back to the path is short beside the next step and the next segment."""
        ahead = (self._ahead[0].point - self._position).length
        scale = ahead if self._longest is None else least([ahead, self._longest])
        return bool(distance(self._position, self._here, scale) * 4 < scale)

    def _join(self) -> None:
        """Take the way back to the path as a segment of its own."""
        self._ahead.appendleft(Vertex(self._position))
        self._anchor, self._part = self._here, QQ.zero()

    def _basis_near(self, surroundings: Surroundings) -> LocalBasis | None:
        pole = surroundings.nearest
        if pole is None or not surroundings.distance * _DEPTH < self._walker.depth(pole):
            return None
        return self._system.cheap_basis(pole, self._walker.summation.limits)

    def _passage(self, basis: LocalBasis) -> tuple[_Stretch, list[BallMatrix]] | None:
        """Through the disc of a regular singular point, by its basis."""
        centre, summation, count = basis.pole.point, self._walker.summation, 0
        assert centre is not None
        reach = self._walker.depth(basis.pole) * 3 / 8
        while (
            count < min(len(self._ahead), _MOST_PASSED)
            and distance(self._ahead[count].point, centre, reach) < reach * 9 / 8
        ):
            count += 1
        if count:
            stretch = self._up_to(count, self._ahead[count - 1].point)
        else:
            end, part = self._forward(reach)
            stretch = _Stretch([], end, end, part)
        way = [self._here, self._position, *(vertex.point for vertex in stretch.vertices), stretch.end, stretch.there]
        windings, total = {}, 0
        for first, second in pairwise(way):
            assert distance(first, centre, reach) < reach * 2
            total += 0 if first is second else turns(first - centre, second - centre)
            windings[id(second)] = total
        try:
            start, *ends = basis.values([point - centre for point in (self._here, *stretch.wanted)], summation)
        except TooLong as failure:
            self._walker.shorten(basis.pole, failure.factor)
            return None
        matrices = [basis.turned(end.matrix, windings[id(p)], summation.limits) for end, p in zip(ends, stretch.wanted)]
        return stretch, [matrix * start.inverse for matrix in matrices]
