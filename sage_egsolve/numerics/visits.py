"""The order in which one path can visit many points, so that each gets the value of the straight way to it."""

from collections.abc import Iterator
from itertools import permutations
from typing import cast

import numpy

from ..limits import Limits
from ..sage_types import Ball
from .accuracy import Goal, bits_for
from .plane import Pole, System
from .points import End, Point, turns

_BITS = 256


def side(start: Ball, end: Ball, point: Ball) -> int:
    """1 on the left of the line and −1 on the right; 0 unless that is sure."""
    height = ((point - start) * (end - start).conjugate()).imag()
    return 1 if height > 0 else -1 if height < 0 else 0


def is_outside(corners: list[Ball], point: Ball) -> bool:
    """Of a closed triangle, which may be flat; false unless that is sure."""
    if {1, -1} <= {side(start, end, point) for start, end in zip(corners, [*corners[1:], corners[0]])}:
        return True
    return any(
        all(((point - tip) * (other - tip).conjugate()).real() < 0 for other in others)
        for tip, *others in permutations(corners)
    )


class _Fan:
    """The straight ways from one corner."""

    def __init__(self, system: System, corner: Point | End, limits: Limits) -> None:
        self._system, self._corner, self._limits = system, corner, limits
        self._own = system.pole_at(corner) if isinstance(corner, Point) else None
        self._is_singular = isinstance(corner, Point) and not system.is_ordinary(corner)
        self._irregular = None
        if system.is_rational and (basis := system.basis_at(corner, None, False, limits)) and not basis.is_complete:
            self._irregular = system.irregular_at(corner, limits)

    def is_far(self, point: Point, bits: int) -> bool:
        """Near an irregular corner, the way from one point to the next is longer than that from the corner."""
        corner = self._corner
        if self._irregular is None or (isinstance(corner, End) and point.is_zero):
            return False
        return self._irregular.is_far(Point.of(1) / point if isinstance(corner, End) else point - corner, bits)

    def _is_harmless(self, pole: Pole) -> bool:
        basis = self._system.cheap_basis(pole, self._limits)
        return pole is self._own or bool(basis and basis.is_holomorphic(self._limits))

    def allows(self, first: Point, second: Point) -> bool:
        """Whether the way to the second may lead over the first."""
        corner, corners = self._corner, [first.ball(_BITS), second.ball(_BITS)]
        if corners[0].overlaps(corners[1]):
            return False
        if isinstance(corner, End):
            # The rays of real points lie on one line.
            if not (all(own.is_real() for own in corners) and (corner.side or (corners[0] * corners[1]).real() > 0)):
                return False
            corners.append((corners[0] + corners[1]) / 2)
        else:
            corners.append(corner.ball(_BITS))
            is_acute = ((corners[0] - corners[2]) * (corners[1] - corners[2]).conjugate()).real() > 0
            # Another direction may have other sums.
            if self._irregular and not ((corners[0] - corners[2]) * (corners[1] - corners[2]).conjugate()).is_real():
                return False
            if not is_acute or (self._is_singular and turns(first - corner, second - corner)):
                return False
        if not self._system.is_clear(corners):
            return False
        poles = zip(self._system.poles, self._system.pole_balls(_BITS))
        return all(pole is self._own or is_outside(corners, value) or self._is_harmless(pole) for pole, value in poles)


def _threaded(fan: _Fan, origin: complex, places: dict[int, complex], targets: list[Point]) -> Iterator[list[int]]:
    """Each chain goes on to the nearest point, while it may."""
    numbers, left, chain = list(places), numpy.array(list(places.values())), list[int]()
    while numbers:
        nearest = int(numpy.argmin(abs(left - (places[chain[-1]] if chain else origin))))
        if chain and not fan.allows(targets[chain[-1]], targets[numbers[nearest]]):
            yield chain
            chain = []
            continue
        chain.append(numbers.pop(nearest))
        left = numpy.delete(left, nearest)
    if chain:
        yield chain


def chains(system: System, corner: Point | End, targets: list[Point | End], goal: Goal) -> list[list[int]]:
    """The places of the ``targets``, in groups. A path may go from the corner through those of a group in turn."""
    places = {k: complex(p.ball(64)) for k, p in enumerate(targets) if isinstance(p, Point) and system.is_ordinary(p)}
    fan, points, bits = (
        _Fan(system, corner, goal.limits),
        cast(list[Point], targets),
        bits_for(goal.digits, goal.limits),
    )
    places = {k: z for k, z in places.items() if abs(z) < 1e150 and not fan.is_far(points[k], 2 * bits + 100)}
    found = [[k] for k in range(len(targets)) if k not in places]
    farthest = max(map(abs, places.values()), default=1)
    origin = complex(corner.ball(64)) if isinstance(corner, Point) else (corner.side or 1) * 2 * farthest
    # A real value that is reached by a complex point would get an imaginary radius.
    for is_real in (True, False):
        own = {k: z for k, z in places.items() if (not z.imag and not origin.imag) == is_real}
        found += _threaded(fan, origin, own, points)
    return found
