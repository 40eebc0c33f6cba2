"""Analytic continuation along a path, at one precision."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from sage.misc.verbose import get_verbose, verbose
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..limits import Limits
from ..sage_types import BallMatrix
from .frobenius import LocalBasis, local_basis
from .matrices import BOUNDS, ball_matrix, inverse, product
from .paths import STEP_RATIO, along, chords, clear_segment, far_point, turns
from .points import End, Point, dyadic_below
from .summation import Summation, TooLong
from .system import NumericSystem, Pole
from .taylor import taylor_expansion

# After this many steps of one length, a longer one is tried.
_PATIENCE = 4


@dataclass(frozen=True)
class Stop:
    """An end of a path. At a pole the coordinates are those in ``basis``, and elsewhere they are the values of Y."""

    place: Point | End
    basis: LocalBasis | None


def _basis_at(system: NumericSystem, place: Point | End, limits: Limits) -> LocalBasis | None:
    pole = system.infinity if isinstance(place, End) else system.pole_at(place)
    return local_basis(system, pole, limits) if pole else None


def is_regular_at(system: NumericSystem, place: Point | End, limits: Limits) -> bool:
    basis = _basis_at(system, place, limits)
    return basis is None or basis.is_complete


def stop_at(system: NumericSystem, place: Point | End, limits: Limits) -> Stop:
    if not is_regular_at(system, place, limits):
        raise ValueError(
            f"{place} is an irregular singular point: its series diverge in general, and no bound for them is known; "
            "begin or end the path at an ordinary or a regular singular point"
        )
    return Stop(place, _basis_at(system, place, limits))


@dataclass(frozen=True)
class Route:
    """Between ``points`` there is no pole. They begin and end with the stops, or on the rays to infinite ones."""

    start: Stop
    points: list[Point]
    end: Stop


def _is_same(first: Point | End, second: Point | End) -> bool:
    if isinstance(first, End) or isinstance(second, End):
        return isinstance(first, End) and isinstance(second, End) and first.side == second.side
    are_symbolic = first.expression is not None and second.expression is not None
    return (are_symbolic and (SR(first.expression) - second.expression).is_trivial_zero()) or (first - second).is_zero


def _route(system: NumericSystem, places: list[Point | End], limits: Limits) -> Route:
    start, end = (stop_at(system, place, limits) for place in (places[0], places[-1]))
    inner = [place for place in places if isinstance(place, Point)]
    points = [
        far_point(system, inner[-1 if i else 0], place) if isinstance(place, End) else place
        for i, place in enumerate(places)
    ]
    cleared = points[:1]
    for (first, second), names in zip(pairwise(points), pairwise(places)):
        cleared += clear_segment(system, first, second, names, limits)
    return Route(start, cleared, end)


def routes(system: NumericSystem, path: list[Point | End], limits: Limits) -> list[Route]:
    """The path, cut at the poles among its inner points; all solutions must be analytic there."""
    places = [place for i, place in enumerate(path) if not (i and _is_same(place, path[i - 1]))]
    if any(isinstance(place, End) for place in places[1:-1]):
        raise ValueError("Infinity can only be the first or the last point of a path")
    if len(places) == 2 and all(isinstance(place, End) for place in places):
        places.insert(1, Point.of(0))
    cuts = [0]
    for i, place in enumerate(places[1:-1], 1):
        if isinstance(place, Point) and (pole := system.pole_at(place)):
            if not local_basis(system, pole, limits).is_holomorphic:
                raise ValueError(
                    f"the path passes through the singular point {place}, where the result may depend on the side; "
                    "take a detour by a point above or below it"
                )
            cuts.append(i)
    return [_route(system, places[i : j + 1], limits) for i, j in pairwise([*cuts, len(places) - 1]) if i < j]


class Continuation:
    """Its matrices carry coordinates from the start to the end."""

    def __init__(self, system: NumericSystem, bits: int, limits: Limits) -> None:
        self._system, self.bits, self._limits = system, bits, limits
        self._sum = Summation(bits, limits)
        self._steps = 0
        self._legs: dict[tuple[Pole, Point | tuple[object]], BallMatrix] = {}

    def _allow(self, steps: float, place: Point) -> None:
        self._limits.allow("max_steps", self._steps + steps, f"near {place} the path needs about {{}} steps")

    def _chord(self, start: Point, end: Point) -> list[BallMatrix]:
        """One step, or more if the solutions vary too fast."""
        factors: list[BallMatrix] = []
        done, part = QQ.zero(), QQ.one()
        while done < 1:
            part, centre = min(part, 1 - done), along(start, end, done)
            self._allow(float(min((1 - done) / part / 2, 10**13)) + 1 / 2, centre)
            h = (end - start) * part
            try:
                factors.append(self._sum(partial(taylor_expansion, self._system, centre, h), h))
            except TooLong as failure:
                part = dyadic_below(BOUNDS(part) / failure.factor)
                continue
            self._steps, done = self._steps + 1, done + part
            if get_verbose() >= 1:
                verbose(f"step {self._steps} at {self.bits} bits reaches {along(start, end, done)}")
            part *= 1 if len(factors) % _PATIENCE else 2
        return factors

    def _past(self, basis: LocalBasis, start: Point, end: Point) -> list[BallMatrix]:
        """A segment within the disc of a regular singular point."""
        first, last = start - basis.pole.point, end - basis.pole.point
        try:
            factors = [inverse(self._local_values(basis, first)), self._local_values(basis, last)]
        except TooLong:
            return self.polygon([start, end], uses_bases=False)
        if turn := turns(first, last):
            monodromy = basis.monodromy(self.bits)
            factors.insert(1, monodromy if turn > 0 else inverse(monodromy))
        return factors

    def polygon(self, points: list[Point], uses_bases: bool = True) -> list[BallMatrix]:
        """The steps between points that are no poles, and have none between them."""
        pieces, factors = [], []
        for start, end in pairwise(points):
            for piece in (
                chords(self._system, start, end, self._limits if uses_bases else None) if start is not end else ()
            ):
                pieces.append(piece)
                self._allow(len(pieces), piece[0])
        for start, end, basis in pieces:
            factors += self._past(basis, start, end) if basis else self._chord(start, end)
        return factors

    def _local_values(self, basis: LocalBasis, h: Point) -> BallMatrix:
        key = basis.pole, h if h.rational is None else (h.rational,)
        if key not in self._legs:
            if get_verbose() >= 1:
                verbose(f"the basis at {basis.pole} is summed at {self.bits} bits")
            self._legs[key] = self._sum(partial(basis.expansion, h), h) * basis.reordering(self.bits)
        return self._legs[key]

    def _leave(self, stop: Stop, points: list[Point]) -> tuple[BallMatrix, list[Point]]:
        """Y for the basis at a pole, at a point near it; and the rest of the route from there."""
        (first, second), basis = points[:2], stop.basis
        assert basis is not None
        if isinstance(stop.place, End):
            stretch = basis.shortening
            far = first if stretch == 1 else far_point(self._system, first, stop.place, stretch)
            while True:
                try:
                    return self._local_values(basis, Point.of(1) / far), [far, *points]
                except TooLong as failure:
                    stretch *= failure.factor
                    far = far_point(self._system, far, stop.place, stretch)
        part, radius = QQ.one(), basis.radius
        if radius is not None:
            part = min(part, dyadic_below(STEP_RATIO * radius / basis.shortening / (second - first).length))
        while True:
            try:
                return self._local_values(basis, (second - first) * part), [along(first, second, part), *points[1:]]
            except TooLong as failure:
                part /= failure.factor

    def route(self, route: Route) -> BallMatrix:
        points, size = route.points, self._system.size
        if len(points) == 2 and route.start.basis and route.end.basis:
            points = [points[0], along(points[0], points[1], QQ((1, 2))), points[1]]
        before, after = [ball_matrix(self.bits, size, size, 1)], []
        if route.start.basis:
            before[0], points = self._leave(route.start, points)
        if route.end.basis:
            values, points = self._leave(route.end, points[::-1])
            after, points = [inverse(values)], points[::-1]
        return product([*before, *self.polygon(points), *after])
