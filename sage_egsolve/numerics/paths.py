"""From a user's path to straight segments that are free of poles, and to chords that lie within discs."""

from collections.abc import Iterator
from functools import cmp_to_key

from sage.rings.rational_field import QQ

from ..limits import Limits
from ..sage_types import Bound, RationalNumber
from .frobenius import LocalBasis, cheap_basis, local_basis
from .matrices import BOUNDS
from .points import IMAGINARY_UNIT, End, Point, dyadic_below
from .system import NumericSystem, Pole
from .taylor import least

# A step uses about this part of the radius of convergence.
STEP_RATIO = BOUNDS(33) / 64
# This many times nearer to a pole than the next one is, its basis takes the place of many steps.
_DEPTH = 32


def along(start: Point, end: Point, part: RationalNumber) -> Point:
    return start if part == 0 else end if part == 1 else start + (end - start) * part


def clearance(system: NumericSystem, point: Point, own: Pole | None = None) -> Bound | None:
    distances = system.distances(point, own)
    return least(list(distances.values())) if distances else None


def poles_between(system: NumericSystem, start: Point, end: Point) -> list[Pole]:
    """Those on the open segment, in the order in which it meets them."""
    places = {pole: (start - pole.point) / (start - end) for pole in system.poles}

    def is_between(pole: Pole) -> bool:
        if (start - pole.point).is_zero or (end - pole.point).is_zero:
            return False
        place = places[pole]
        if (rough := place.ball(64).real()) < 0 or rough > 1:
            return False
        return not place.imag_sign and place.real_sign > 0 > (place - 1).real_sign

    def compare(first: Pole, second: Pole) -> int:
        return (places[first] - places[second]).real_sign

    return sorted(filter(is_between, system.poles), key=cmp_to_key(compare))


def around(system: NumericSystem, pole: Pole, start: Point, end: Point) -> list[Point]:
    """Three points by which a segment passes on the right of a pole on it."""
    assert pole.point is not None
    rooms = [(pole.point - start).length, (pole.point - end).length, *system.distances(pole.point, pole).values()]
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
        if not local_basis(system, pole, limits).is_holomorphic:
            raise _through_pole(system, pole, *names, detour[1])
        points += detour
    return [*points, end]


def far_point(system: NumericSystem, start: Point, end: End, stretch: int = 1) -> Point:
    """A point on the ray from ``start``, beyond which it stays outside twice the disc that holds all poles."""
    modulus = max((bound.upper() for bound in system.moduli.values()), default=0)
    reach = (BOUNDS(modulus) * 2 if modulus else BOUNDS.one()) * stretch
    if not end.side and not start.is_zero:
        factor = (reach / start.length).above_abs()
        return start * (QQ(2) if factor < 2 else dyadic_below(factor * 9 / 8))
    side = end.side or 1
    ahead = BOUNDS((start * side).ball(256).real()).lower()
    lacking = (reach - BOUNDS(ahead)).max(reach / 4).above_abs()
    return start + side * dyadic_below(lacking * 9 / 8)


def _near_pole(system: NumericSystem, point: Point, limits: Limits) -> tuple[LocalBasis, Bound] | None:
    """A regular singular point whose disc holds ``point`` deep inside, with the radius of that disc."""
    distances = system.distances(point)
    if not distances:
        return None
    pole = min(distances, key=lambda p: distances[p].mid())
    assert pole.point is not None
    radius = least(list(system.distances(pole.point, pole).values()) or [BOUNDS.one()])
    basis = cheap_basis(system, pole, limits) if distances[pole] * _DEPTH < radius else None
    return (basis, radius) if basis else None


def chords(
    system: NumericSystem, start: Point, end: Point, limits: Limits | None
) -> Iterator[tuple[Point, Point, LocalBasis | None]]:
    """
    Each lies within half the distance from its start to the poles, roughly, and so does the part of the segment that
    it replaces. Their inner ends are short numbers near the segment.

    With ``limits``, a part of the segment that comes close to a regular singular point is one piece, with its basis.
    """
    part, centre, length = QQ.zero(), start, (end - start).length
    near = _near_pole(system, start, limits) if limits else None
    while (room := clearance(system, centre)) is not None:
        part += (step := dyadic_below(near[1] * 3 / 8 / length if near else STEP_RATIO * room / length))
        if part + step / 8 >= 1:
            break
        point, basis = along(start, end, part), near[0] if near else None
        near = _near_pole(system, point, limits) if limits else None
        target = point if near or basis else point.rounded(least([room, clearance(system, point)]) / 32)
        yield centre, target, basis
        centre = target
    yield centre, end, near[0] if near else None


def turns(start: Point, end: Point) -> int:
    """1 or −1 if the segment leaves the principal branch of log, counterclockwise or clockwise; and otherwise 0."""
    sides = [point.imag_sign or int(point.real_sign < 0) for point in (start, end)]
    return sides[0] if sides[0] * sides[1] < 0 and (end / start).imag_sign == sides[0] else 0
