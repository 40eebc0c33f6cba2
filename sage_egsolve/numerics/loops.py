"""
A tree of routes from a base point to the poles, which stands for the straight ways to them.

A way may branch off at a nearer pole if the triangle of the two with the base holds no other.
"""

from dataclasses import dataclass

from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import is_real_field
from ..limits import Limits
from ..sage_types import Ball
from .discs import accurate
from .matrices import least
from .paths import Route, Stop, around, poles_between
from .plane import Pole
from .points import IMAGINARY_UNIT, Point, dyadic_below, turns
from .rational import RationalSystem
from .visits import is_outside, side


@dataclass(frozen=True)
class Loop:
    """
    The way to a pole, and round it: by its basis if the route ends there, and otherwise by the ``circle``.

    The route begins where that of the ``parent`` ends, or at the base. The straight way is the same as: ``first_turns``
    round the base, the way of the parent, ``turns`` round its pole, and the route.
    """

    pole: Pole
    route: Route
    circle: Route | None
    parent: "Loop | None" = None
    first_turns: int = 0
    turns: int = 0

    @property
    def station(self) -> Point:
        return self.route.points[-1]


class Tree:
    """``mirrored`` has the poles whose loop is the complex conjugate of another, reversed. Trivial loops are absent."""

    def __init__(self, system: RationalSystem, base: Stop, limits: Limits) -> None:
        assert isinstance(base.place, Point)
        self._system, self._base, self._origin = system, base, base.place
        offsets = system.offsets(self._origin, base.basis.pole if base.basis else None)
        self._bases = {pole: system.cheap_basis(pole, limits) for pole in offsets if pole.multiplicity}
        trivial = {
            p for p in offsets if not p.multiplicity or ((own := self._bases[p]) and own.is_single_valued(limits))
        }
        self._offsets = {pole: offset for pole, offset in offsets.items() if pole not in trivial}
        self._passed = {pole: poles_between(system, self._origin, pole.point) for pole in self._offsets if pole.point}
        self._obstacles = {pole: [p for p in own if p not in trivial] for pole, own in self._passed.items()}
        self.mirrored = self._mirror_images() if self._is_real() else {}
        self.loops: dict[Pole, Loop] = {}
        self._stations: dict[Pole, Ball] = {}
        pending = (pole for pole in self._offsets if pole not in self.mirrored)
        for pole in sorted(pending, key=lambda p: (len(self._obstacles[p]), abs(self._offsets[p]).mid())):
            self.loops[pole] = self._loop(pole)
            self._stations[pole] = accurate(self.loops[pole].station - self._origin)

    def _is_real(self) -> bool:
        basis = self._base.regular
        roots = [basis.rough(owner.root.value) for owner in basis.classes] if basis else []
        is_real = is_real_field(self._system.field) and self._origin.ball(64).is_real()
        return is_real and all(root.is_real() for root in roots)

    def _mirror_images(self) -> dict[Pole, Pole]:
        """A way that passes other poles on the right has an image that passes them on the left."""
        found = {}
        for pole, offset in self._offsets.items():
            images = [other for other, own in self._offsets.items() if own.overlaps(offset.conjugate())]
            if offset.imag() > 0 and len(images) == 1 and not self._obstacles[pole]:
                found[pole] = images[0]
        return found

    def _stop(self, pole: Pole) -> tuple[Stop, Route | None]:
        centre, basis = pole.point, self._bases[pole]
        assert centre is not None
        if basis:
            return Stop(centre, basis), None
        way = self._origin - centre
        room = least([way.length, *filter(None, [self._system.radius(pole)])])
        offset = way * dyadic_below(room * 2 / 5 / way.length)
        corners = [centre + offset * turn for turn in (QQ(1), IMAGINARY_UNIT, QQ(-1), IMAGINARY_UNIT * -1)]
        stop = Stop(corners[0], None)
        return stop, Route(stop, [*corners, corners[0]], stop)

    def _is_shortcut(self, parent: Pole, pole: Pole, target: Ball) -> bool:
        corner = self._stations[parent]
        corners = [0 * corner, corner, target]
        # To prove two algebraic poles level with each other can take minutes.
        rise = (target - corner).imag()
        if not (turn := side(*corners)) or (rise.contains_zero() and not rise.is_zero()):
            return False
        ends = [own for own in (parent, pole) if self._bases[own]]
        # The way to the parent has these on its left, and so they are outside a triangle on its right.
        outside = [*ends, *(self._obstacles[parent] if turn < 0 else [])]
        return all(is_outside(corners, offset) for other, offset in self._offsets.items() if other not in outside)

    def _parent(self, pole: Pole, station: Point) -> Loop | None:
        if self._obstacles[pole]:
            return self.loops.get(self._obstacles[pole][-1])
        target = accurate(station - self._origin)
        distances = {other: abs(own - target).mid() for other, own in self._stations.items()}
        nearer = sorted(
            (other for other in distances if distances[other] < abs(target).mid()), key=distances.__getitem__
        )
        return next((self.loops[other] for other in nearer if self._is_shortcut(other, pole, target)), None)

    def _route(self, start: Stop, end: Stop) -> Route:
        first, last = start.place, end.place
        assert isinstance(first, Point) and isinstance(last, Point)
        detours = (around(self._system, pole, first, last) for pole in poles_between(self._system, first, last))
        return Route(start, [first, *(point for detour in detours for point in detour), last], end)

    def _loop(self, pole: Pole) -> Loop:
        stop, circle = self._stop(pole)
        assert isinstance(stop.place, Point)
        if (parent := self._parent(pole, stop.place)) is None:
            return Loop(pole, self._route(self._base, stop), circle)
        origin, corner, is_in_line = self._origin, parent.station, bool(self._obstacles[pole])
        first_turns = turns(stop.place - origin, corner - origin) if self._base.basis and not is_in_line else 0
        directions = [parent.route.points[0] - corner, origin - corner]
        directions += [directions[-1] * IMAGINARY_UNIT] * is_in_line + [stop.place - corner]
        own_turns = sum(map(turns, directions, directions[1:])) if parent.circle is None else 0
        return Loop(pole, self._route(parent.route.end, stop), circle, parent, first_turns, own_turns)
