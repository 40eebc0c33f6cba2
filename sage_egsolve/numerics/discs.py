"""The choice of discs along a path. Floats suggest them; balls prove that each may stand for its part of the path."""

from collections.abc import Sequence
from math import sqrt

from sage.rings.rational_field import QQ

from ..sage_types import Ball, Bound
from .matrices import BOUNDS, least
from .ordinary import Disc
from .plane import Pole, System
from .points import Point, doubled, dyadic_below
from .short import ShortPoint, as_short, near

# A step uses about this part of the radius of convergence.
STEP_RATIO = 0.5
# Many poles make the terms large before they fall: this bounds the sum of their ratios.
_CROWD = 5
_FAR = 1e9


class Surroundings:
    """The poles as seen from a point."""

    def __init__(self, system: System, point: Point) -> None:
        offsets = system.offsets(point)
        distances = {pole: BOUNDS(abs(offset)) for pole, offset in offsets.items()}
        self.nearest: Pole | None = min(distances, key=lambda pole: distances[pole].mid(), default=None)
        self.distance: Bound = BOUNDS.one() if self.nearest is None else distances[self.nearest]
        scaled = ((complex(offset / self.distance), pole.multiplicity) for pole, offset in offsets.items())
        self._poles = [pair for pair in scaled if abs(pair[0]) < _FAR]

    def reach(self, direction: Ball) -> Bound | None:
        """The diameter of a good disc that begins at the point; ``None`` if there is no pole."""
        if not self._poles:
            return None
        unit, square = complex(direction / abs(direction)), STEP_RATIO**2

        def radius(pole: complex) -> float:
            ahead = square * (pole * unit.conjugate()).real
            return (sqrt(ahead**2 + (1 - square) * square * abs(pole) ** 2) - ahead) / (1 - square)

        longest = min(radius(pole) for pole, _ in self._poles)
        crowd = sum(count / abs(pole - longest * unit) for pole, count in self._poles)
        return self.distance * BOUNDS(2 * min(longest, _CROWD / crowd) if crowd else 2 * longest)


def accurate(point: Point) -> Ball:
    """A nonzero point, with a small relative radius."""
    bits = 64
    while (value := point.ball(bits)).accuracy() < 16 or value.is_zero():
        bits = doubled(bits)
    return value


def distance(first: Point, second: Point, scale: Bound) -> Bound:
    """An upper bound, whose excess is small beside ``scale``."""
    difference, bits = first - second, 64
    while not BOUNDS((value := difference.ball(bits)).rad()) * 256 < scale:
        bits = doubled(bits)
    return BOUNDS(value.above_abs()).above_abs()


def _short_end(point: Point, other: Point, length: Bound) -> ShortPoint:
    """An end of a diameter: the point itself, or a short one a little beyond it."""
    return as_short(point, length) or near(point + (point - other) * QQ((1, 32)), length / 64)


def disc_through(system: System, points: Sequence[Point], passed: Sequence[Point]) -> Disc | None:
    """
    One that holds the ``points``, of which the first and the last are about opposite.

    Around its centre lies a disc without a pole that holds it, and the ``passed`` points too; or there is no result.
    """
    first, last = points[0], points[-1]
    length = (last - first).length
    start, end = _short_end(first, last, length), _short_end(last, first, length)
    centre, h = (start + end) * QQ((1, 2)), (end - start) * QQ((1, 2))
    is_end = [as_short(point, length) is not None and (point is first or point is last) for point in points]
    spans = [distance(point, centre, length) for point, is_own in zip(points, is_end) if not is_own]
    if not all(span <= h.length for span in spans):
        h *= dyadic_below(BOUNDS(max(span.upper() for span in spans)) / h.length * 17 / 16, 6)
        assert all(span <= h.length for span in spans)
    spans = [h.length, *(distance(point, centre, length) for point in passed)]
    if system.poles and system.pole_at(centre):
        return None
    # An operator that does not know its poles proves a disc of twice the radius free, or refuses the step.
    room = system.clearance(centre) if system.knows_its_poles else h.length * 2
    return Disc(centre, h) if room is None or all(span * 4 < room * 3 for span in spans) else None


def approach(system: System, point: Point, scale: Bound, bits: int) -> list[Point]:
    """
    Short points that come ever closer to one that is not short, and then the point itself.

    At a high precision, most terms are then those of steps with short coefficients.
    """
    room, found, closeness = least([scale, *filter(None, [system.clearance(point)])]), [], 32
    while closeness * 48 < bits and not as_short(point, room):
        found.append(near(point, room >> closeness))
        closeness *= 6
    return [*(own for own, later in zip(found, [*found[1:], point]) if not _is_equal(own, later, bits)), point]


def _is_equal(first: Point, second: Point, bits: int) -> bool:
    return (first - second).ball(bits).contains_zero()
