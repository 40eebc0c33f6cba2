"""From a user's path to straight segments that are free of poles."""

from dataclasses import dataclass
from functools import cmp_to_key
from itertools import pairwise

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.enclosures import ball
from ..errors import NoBasis
from ..limits import Limits
from ..sage_types import BallMatrix, Bound, Scalar
from .bases import Basis, Germ
from .irregular.basis import IrregularBasis
from .matrices import BOUNDS, ball_matrix, least
from .plane import Pole, System
from .points import IMAGINARY_UNIT, End, Point, along, dyadic_below
from .singular.basis import LocalBasis


def poles_between(system: System, start: Point, end: Point) -> list[Pole]:
    """Those on the open segment, in the order in which it meets them."""
    own, other = system.pole_at(start), system.pole_at(end)
    segment, places = (end - start).ball(64), {}
    for pole, offset in system.offsets(start, own).items():
        rough = offset / segment
        if pole is not other and rough.imag().contains_zero() and not (rough.real() < 0 or rough.real() > 1):
            place = (start - pole.point) / (start - end)
            if not place.imag_sign and place.real_sign > 0 > (place - 1).real_sign:
                places[pole] = place

    def compare(first: Pole, second: Pole) -> int:
        return (places[first] - places[second]).real_sign

    return sorted(places, key=cmp_to_key(compare))


def around(system: System, pole: Pole, start: Point, end: Point) -> list[Point]:
    """Three points by which a segment passes on the right of a pole on it."""
    assert pole.point is not None
    rooms = [(pole.point - start).length, (pole.point - end).length, *filter(None, [system.radius(pole)])]
    offset = (end - start) * dyadic_below(least(rooms) / 3 / (end - start).length)
    return [pole.point - offset, pole.point - offset * IMAGINARY_UNIT, pole.point + offset]


def _spelled(point: Point) -> str:
    value = point.ball(64).mid()
    return f"{float(value.real()):.6g} {'-' if value.imag() < 0 else '+'} {abs(float(value.imag())):.6g}*I"


def _through_pole(pole: Pole, start: Point | End, end: Point | End, detour: Point) -> ValueError:
    name = str(pole)
    if (start.is_mirrored or end.is_mirrored) and pole.point:
        place, detour = pole.point * -1, detour * -1
        name = _spelled(place) if place.rational is None else str(place.rational)
    return ValueError(
        f"the path from {start} to {end} passes through the singular point {name}, where the result may depend on the "
        f"side; take a detour, as by the point {_spelled(detour)}"
    )


def _is_harmless(system: System, pole: Pole, limits: Limits) -> bool:
    assert pole.point is not None
    basis = system.basis_at(pole.point, None, False, limits)
    return basis is None or basis.is_holomorphic(limits)


def clear_segment(
    system: System, start: Point, end: Point, names: tuple[Point | End, Point | End], limits: Limits
) -> list[Point]:
    """The points after ``start`` of a segment, with a detour round each pole at which all solutions are analytic."""
    points = []
    for pole in poles_between(system, start, end):
        detour = around(system, pole, start, end)
        if not _is_harmless(system, pole, limits):
            raise _through_pole(pole, *names, detour[1])
        points += detour
    return [*points, end]


def far_point(start: Point, end: End, reach: Bound) -> Point:
    """A point on the ray from ``start``, beyond which it stays outside the disc of that radius around 0."""
    if not end.side and not start.is_zero:
        factor = (reach / start.length).above_abs()
        return start * (QQ(2) if factor < 2 else dyadic_below(factor * 9 / 8))
    side = end.side or 1
    ahead = BOUNDS((start * side).ball(256).real()).lower()
    lacking = (reach - BOUNDS(ahead)).max(reach / 4).above_abs()
    return start + side * dyadic_below(lacking * 9 / 8)


@dataclass(frozen=True)
class Stop:
    """An end of a path. At a pole the coordinates are those in ``basis``, and elsewhere they are the values of Y."""

    place: Point | End
    basis: Basis | None

    @property
    def regular(self) -> LocalBasis | None:
        return self.basis if isinstance(self.basis, LocalBasis) else None

    def leading_monomials(self, system: System, limits: Limits) -> list[tuple[Scalar, int, int]]:
        """As (exponent, power of log, component)."""
        return (
            self.basis.leading_monomials(limits)
            if isinstance(self.basis, LocalBasis)
            else [(QQ(k), 0, j) for k, j in sorted(system.states)]
        )

    def coordinates(self, system: System, germ: Germ, limits: Limits) -> list[Scalar]:
        """The exact numbers that fix a solution here."""
        if self.basis:
            return self.basis.coordinates(germ, limits)
        return [germ(*monomial) for monomial in self.leading_monomials(system, limits)]

    def carried(self, system: System, coordinates: list[list[Scalar]], bits: int, limits: Limits) -> BallMatrix:
        """What a continuation carries, in a column for each list of :meth:`coordinates`."""
        entries = [ball(c, bits) for row in zip(*coordinates) for c in row]
        given = ball_matrix(bits, len(coordinates[0]), len(coordinates), entries)
        if isinstance(self.place, Point) and not self.basis:
            return system.from_taylor_terms(self.place, bits) * given
        return self.from_canonical(system, bits, limits) * given

    def from_canonical(self, system: System, bits: int, limits: Limits, is_inverse: bool = False) -> BallMatrix:
        """From the coordinates in the canonical basis to those that a continuation carries, or back."""
        if self.basis:
            return self.basis.from_canonical(bits, limits, is_inverse)
        assert isinstance(self.place, Point)
        return system.from_canonical(self.place, bits, is_inverse)


def stop_at(
    system: System, place: Point | End, limits: Limits, beside: Point | None = None, is_end: bool = False
) -> Stop:
    basis = system.basis_at(place, beside, is_end, limits)
    if basis is None or basis.is_complete:
        return Stop(place, basis)
    if (irregular := system.irregular_at(place, limits)) is None:
        raise NoBasis(f"{place} is an irregular singular point, where a sum needs rational coefficients", is_end)
    return Stop(place, irregular.facing(place, beside))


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


def _first_point(stop: Stop, beside: Point) -> Point:
    if isinstance(stop.place, Point):
        return stop.place
    assert stop.basis is not None
    reach = BOUNDS.one() if stop.basis.radius is None else 2 / stop.basis.radius
    if isinstance(stop.basis, IrregularBasis):
        # Each step counts out there.
        is_beyond = not beside.is_zero and beside.length > reach and (beside * stop.place.side).real_sign >= 0
        return beside if is_beyond else far_point(beside, stop.place, reach)
    # The branches of analytic coefficients were checked close to the direction of the end.
    is_slanted = stop.place.side and not stop.basis.takes_stand_ins and beside.imag_sign
    return far_point(beside, stop.place, reach.max(beside.length * 16) if is_slanted else reach)


def _outside(stop: Stop, first: Point, second: Point) -> Point | None:
    """Where a segment leaves the disc of its first point, if it does."""
    if stop.basis is None or isinstance(stop.place, End):
        return first
    part = QQ.one() if stop.basis.radius is None else dyadic_below(stop.basis.radius / 2 / (second - first).length)
    return along(first, second, part) if part < 1 else None


def _require_clear(system: System, start: Stop, points: list[Point], end: Stop, places: list[Point | End]) -> None:
    for k, (first, last) in enumerate(pairwise(points)):
        ends = [
            _outside(start, first, last) if k == 0 else first,
            _outside(end, last, first) if k == len(points) - 2 else last,
        ]
        if ends[0] and ends[1] and not (ends[0] - ends[1]).ball(256).contains_zero():
            system.require_clear(ends[0], ends[1], (places[k], places[k + 1]))


def _route(system: System, places: list[Point | End], limits: Limits) -> Route:
    inner = [place for place in places if isinstance(place, Point)]
    stops, points = [], list(inner)
    for is_end in (False, True):
        place, beside = (places[-1], places[-2]) if is_end else places[:2]
        if isinstance(beside, End):
            # A finite end, which the ray to infinity leaves.
            beside = far_point(inner[0], beside, BOUNDS.one())
        try:
            stops.append(stop_at(system, place, limits, beside, is_end))
        except ValueError:
            if is_end and isinstance(place, Point) and not system.knows_its_poles:
                # What the path meets first is the better reason.
                almost = along(points[-2], place, 1 - QQ(2) ** -20)
                _require_clear(system, stops[0], [*points[:-1], almost], Stop(almost, None), places)
            raise
        if isinstance(place, End):
            points.insert(len(points) * is_end, _first_point(stops[-1], beside))
    start, end = stops
    if not system.knows_its_poles:
        _require_clear(system, start, points, end, places)
    cleared = points[:1]
    for (first, second), names in zip(pairwise(points), pairwise(places)):
        cleared += [second] if first is second else clear_segment(system, first, second, names, limits)
    return Route(start, cleared, end)


def routes(system: System, path: list[Point | End], limits: Limits) -> list[Route]:
    """The path, cut at the poles among its inner points; all solutions must be analytic there."""
    places = [place for i, place in enumerate(path) if not (i and _is_same(place, path[i - 1]))]
    if any(isinstance(place, End) for place in places[1:-1]):
        raise ValueError("Infinity can only be the first or the last point of a path")
    if len(places) == 2 and all(isinstance(place, End) for place in places):
        places.insert(1, Point.of(0))
    cuts = [0]
    for i, place in enumerate(places[1:-1], 1):
        if isinstance(place, Point) and (pole := system.pole_at(place)):
            if not _is_harmless(system, pole, limits):
                raise ValueError(
                    f"the path passes through the singular point {place}, where the result may depend on the side; "
                    "take a detour by a point above or below it"
                )
            cuts.append(i)
    return [_route(system, places[i : j + 1], limits) for i, j in pairwise([*cuts, len(places) - 1]) if i < j]
