"""From a user's path to straight segments that are free of poles."""

from dataclasses import dataclass
from functools import cmp_to_key
from itertools import pairwise

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..limits import Limits
from ..sage_types import BallMatrix, RationalNumber, Scalar
from .matrices import BOUNDS, least
from .points import IMAGINARY_UNIT, End, Point, dyadic_below
from .singular.basis import LocalBasis
from .singular.choice import local_basis
from .system import NumericSystem, Pole


def along(start: Point, end: Point, part: RationalNumber) -> Point:
    return start if part == 0 else end if part == 1 else start + (end - start) * part


def poles_between(system: NumericSystem, start: Point, end: Point) -> list[Pole]:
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


def around(system: NumericSystem, pole: Pole, start: Point, end: Point) -> list[Point]:
    """Three points by which a segment passes on the right of a pole on it."""
    assert pole.point is not None
    rooms = [(pole.point - start).length, (pole.point - end).length, *filter(None, [system.radius(pole)])]
    offset = (end - start) * dyadic_below(least(rooms) / 3 / (end - start).length)
    return [pole.point - offset, pole.point - offset * IMAGINARY_UNIT, pole.point + offset]


def _through_pole(system: NumericSystem, pole: Pole, start: Point | End, end: Point | End, detour: Point) -> ValueError:
    value = detour.ball(64).mid()
    spelled = f"{float(value.real()):.6g} {'-' if value.imag() < 0 else '+'} {abs(float(value.imag())):.6g}*I"
    return ValueError(
        f"the path from {start} to {end} passes through the singular point {pole}, where the result may depend on the "
        f"side; take a detour, as by the point {spelled}"
    )


def clear_segment(
    system: NumericSystem, start: Point, end: Point, names: tuple[Point | End, Point | End], limits: Limits
) -> list[Point]:
    """The points after ``start`` of a segment, with a detour round each pole at which all solutions are analytic."""
    points = []
    for pole in poles_between(system, start, end):
        detour = around(system, pole, start, end)
        if not local_basis(system, pole, limits).is_holomorphic(limits):
            raise _through_pole(system, pole, *names, detour[1])
        points += detour
    return [*points, end]


def far_point(system: NumericSystem, start: Point, end: End, stretch: int = 1) -> Point:
    """A point on the ray from ``start``, beyond which it stays outside twice the disc that holds all poles."""
    reach = (BOUNDS.one() if system.modulus is None else system.modulus * 2) * stretch
    if not end.side and not start.is_zero:
        factor = (reach / start.length).above_abs()
        return start * (QQ(2) if factor < 2 else dyadic_below(factor * 9 / 8))
    side = end.side or 1
    ahead = BOUNDS((start * side).ball(256).real()).lower()
    lacking = (reach - BOUNDS(ahead)).max(reach / 4).above_abs()
    return start + side * dyadic_below(lacking * 9 / 8)


def turns(start: Point, end: Point) -> int:
    """1 or −1 if the segment leaves the principal branch of log, counterclockwise or clockwise; and otherwise 0."""
    sides = [point.imag_sign or int(point.real_sign < 0) for point in (start, end)]
    return sides[0] if sides[0] * sides[1] < 0 and (end / start).imag_sign == sides[0] else 0


@dataclass(frozen=True)
class Stop:
    """An end of a path. At a pole the coordinates are those in ``basis``, and elsewhere they are the values of Y."""

    place: Point | End
    basis: LocalBasis | None

    def leading_monomials(self, system: NumericSystem, limits: Limits) -> list[tuple[Scalar, int, int]]:
        """As (exponent, power of log, component). A solution has its canonical coordinates as coefficients there."""
        if not self.basis:
            return [(QQ(order), 0, j) for order, j in sorted(system.states)]
        return [(m.owner.root.value + m.leading[0], -m.leading[1], m.leading[2]) for m in self.basis.members(limits)]

    def from_canonical(self, system: NumericSystem, bits: int, limits: Limits, is_inverse: bool = False) -> BallMatrix:
        """From the coordinates in the canonical basis to those that a continuation carries, or back."""
        if self.basis:
            return self.basis.from_canonical(bits, limits, is_inverse)
        assert isinstance(self.place, Point)
        return system.from_taylor_terms(self.place, bits, is_inverse)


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
            if not local_basis(system, pole, limits).is_holomorphic(limits):
                raise ValueError(
                    f"the path passes through the singular point {place}, where the result may depend on the side; "
                    "take a detour by a point above or below it"
                )
            cuts.append(i)
    return [_route(system, places[i : j + 1], limits) for i, j in pairwise([*cuts, len(places) - 1]) if i < j]
