"""Analytic continuation along routes, whose ends may be poles, at one precision."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from sage.rings.rational_field import QQ

from ..sage_types import BallMatrix, Bound, RationalNumber
from .accuracy import Pass
from .bases import Basis, LocalValue
from .discs import STEP_RATIO, approach
from .engine.control import Summation, TooLong
from .matrices import BOUNDS, product
from .ordinary import Disc
from .paths import Route, Stop, far_point
from .plane import System
from .points import End, Point, along, dyadic_below, turns
from .short import ShortPoint, near
from .singular.basis import LocalBasis
from .walk import Vertex, Walker

# Two discs that reach this part of their radii meet, rather than leave a short gap.
_MEETING_RATIO = 0.6


@dataclass(eq=False)
class _Gate:
    """Where a route leaves the disc of a pole: ``on_path``, for which ``point`` stands. The ``value`` is Y there."""

    basis: Basis
    place: Point | End
    on_path: Point
    point: Point
    value: LocalValue | None = None

    def __post_init__(self) -> None:
        self.move(self.on_path, self.point)

    def move(self, on_path: Point, point: Point) -> None:
        self.on_path, self.point = on_path, point if self.basis.takes_stand_ins else on_path

    @property
    def local(self) -> Point:
        return ShortPoint(QQ.one(), QQ.zero()) / self.point if isinstance(self.place, End) else self.point - self.place

    @property
    def winding(self) -> int:
        """The branch is the principal one on the path, and ``point`` may lie across the cut."""
        if isinstance(self.place, End) or self.point is self.on_path:
            return 0
        return turns(self.on_path - self.place, self.local)


@dataclass(frozen=True)
class _Plan:
    """At an ordinary end, the points by which the route comes to it."""

    route: Route
    ends: tuple[_Gate | list[Point], _Gate | list[Point]]


def _between(start: Point, end: Point, part: RationalNumber) -> tuple[Point, Point]:
    """A point of a segment, and a short one near it."""
    on_path = along(start, end, part)
    return on_path, near(on_path, (end - start).length * min(part, 1 - part) / 48)


class Continuation:
    """Its matrices carry coordinates from the start of a route to its end."""

    def __init__(self, system: System, attempt: Pass) -> None:
        self._system, self._limits, self.bits = system, attempt.limits, attempt.kept_bits
        self._summation = Summation(attempt)
        self._walker = Walker(system, self._summation)

    def _gate(self, stop: Stop, first: Point, second: Point, stand_in: Point) -> _Gate:
        """``first`` and ``second`` begin the route as seen from the stop; ``stand_in`` is the point for the second."""
        assert stop.basis is not None
        if isinstance(stop.place, End):
            return _Gate(stop.basis, stop.place, first, first)
        radius, length = stop.basis.radius, (second - first).length
        if radius is None or length * 7 < radius * BOUNDS(STEP_RATIO * 8):
            return _Gate(stop.basis, first, second, stand_in)
        return _Gate(stop.basis, first, *_between(first, second, dyadic_below(radius * BOUNDS(STEP_RATIO) / length, 6)))

    def _meeting(self, route: Route) -> tuple[_Gate, _Gate] | None:
        start, end = route.start.basis, route.end.basis
        if len(route.points) > 2 or not (start and start.pole.point and end and end.pole.point):
            return None
        if start.takes_stand_ins != end.takes_stand_ins:
            return None
        (first, last), radii = route.points, [start.radius or BOUNDS.zero(), end.radius or BOUNDS.zero()]
        if not (last - first).length < sum(radii) * BOUNDS(_MEETING_RATIO):
            return None
        shared = _between(first, last, (radii[0] / (radii[0] + radii[1])).mid().nearby_rational(max_error=QQ((1, 64))))
        return _Gate(start, first, *shared), _Gate(end, last, *shared)

    def _plan(self, route: Route) -> _Plan:
        if meeting := self._meeting(route):
            return _Plan(route, meeting)
        sides, ends = [(route.start, route.points), (route.end, route.points[::-1])], []
        is_plain = not self._system.knows_its_poles or any(s.basis and not s.basis.takes_stand_ins for s, _ in sides)
        ways = [
            points[:1]
            if stop.basis or is_plain
            else approach(self._system, points[0], (points[1] - points[0]).length, self.bits)
            for stop, points in sides
        ]
        for (stop, points), own, other in zip(sides, ways, ways[::-1]):
            stand_in = points[1] if points[2:] else other[0]
            ends.append(self._gate(stop, points[0], points[1], stand_in) if stop.basis else own)
        return _Plan(route, (ends[0], ends[1]))

    def _open(self, gates: list[_Gate]) -> None:
        """Those of one pole share its series. Where these are too slow, the gates move towards the pole."""
        self._walker.count(gates[0].basis.pole)
        while True:
            try:
                values = gates[0].basis.values([gate.local for gate in gates], self._summation)
                break
            except TooLong as failure:
                longest = BOUNDS(max(gate.local.length.upper() for gate in gates)) / failure.factor
                for gate in gates:
                    self._draw_in(gate, longest)
        for gate, value in zip(gates, values):
            gate.value = value

    def _draw_in(self, gate: _Gate, longest: Bound) -> None:
        part = dyadic_below(longest / gate.local.length)
        if part < 1 and isinstance(gate.place, End):
            gate.on_path = gate.point = far_point(gate.on_path, gate.place, 1 / longest)
        elif part < 1 and isinstance(gate.place, Point):
            gate.move(*_between(gate.place, gate.on_path, part))

    def _hops(self, points: list[Point], is_leaving: bool) -> list[BallMatrix]:
        """Along the points of :func:`approach`, or back."""
        factors = []
        for centre, closer in pairwise(points):
            assert isinstance(centre, ShortPoint)
            disc = Disc(centre, Point.of(dyadic_below((closer - centre).length * 4, 1)))
            start, end = (closer, centre) if is_leaving else (centre, closer)
            try:
                factors += disc.transitions(self._system.operator, start, [end], self._summation)[0]
            except TooLong:
                factors += self._walker.matrices(start, [Vertex(start), Vertex(end)], end)
        return factors[::-1] if is_leaving else factors

    def _follow(self, plan: _Plan, marked: Collection[Point]) -> list[BallMatrix]:
        points, stand_ins, outer = list(plan.route.points), [], []
        for is_start, end in zip((True, False), plan.ends):
            if isinstance(end, list):
                stand_ins.append(end[0])
                outer.append(self._hops(end, is_start))
            else:
                assert end.value is not None
                points[: int(isinstance(end.place, Point))] = [end.on_path]
                stand_ins.append(end.point)
                turn = []
                if isinstance(end.basis, LocalBasis) and end.winding:
                    turn.append(end.basis.monodromy(self.bits, self._limits, end.winding if is_start else -end.winding))
                outer.append([*turn, end.value.matrix] if is_start else [end.value.inverse, *turn])
            points.reverse()
        vertices = [Vertex(p, p in marked) for k, p in enumerate(points) if not (k and p is points[k - 1])]
        *found, last = self._walker.matrices(stand_ins[0], vertices, stand_ins[1])
        if vertices[0].is_marked:
            assert stand_ins[0] is vertices[0].point
            found.insert(0, last.parent().one())
        return [*(product([*outer[0], matrix]) for matrix in found), product([*outer[0], last, *outer[1]])]

    def _planned(self, routes: Sequence[Route]) -> list[_Plan]:
        plans, gates = list(map(self._plan, routes)), dict[Basis, list[_Gate]]()
        for gate in (end for plan in plans for end in plan.ends if isinstance(end, _Gate)):
            gates.setdefault(gate.basis, []).append(gate)
        for own in gates.values():
            self._open(own)
        return plans

    def matrices(self, routes: Sequence[Route]) -> list[BallMatrix]:
        """One for each route."""
        return [self._follow(plan, ())[-1] for plan in self._planned(routes)]

    def with_marks(self, route: Route, marked: Collection[Point]) -> list[BallMatrix]:
        """One for each of the ``marked`` inner points of a route, in its order, and one for its end."""
        return self._follow(self._planned([route])[0], marked)
