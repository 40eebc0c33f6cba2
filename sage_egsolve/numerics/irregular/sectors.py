"""Which rays give the sums in a direction, and what they leave open. Nothing here depends on the precision."""

from dataclasses import dataclass
from functools import cached_property
from math import floor, pi

from ...sage_types import Ball
from .parts import ANGLES, Direction, Parts, compare

Pair = tuple[int, int]
_TRIALS = 8


@dataclass(frozen=True)
class Sector:
    """A direction that is not singular, by the two rays at a quarter turn of the highest level from it."""

    angles: tuple[Ball, Ball]
    orders: tuple[list[int], list[int]]

    def below(self, side: int, part: int) -> set[int]:
        return set(self.orders[side][: self.orders[side].index(part)])

    @cached_property
    def open_pairs(self) -> set[Pair]:
        """The (i, j) for which j dominates i on both rays. With one level there are none."""
        return {(i, j) for j in self.orders[0] for i in self.below(0, j) & self.below(1, j)}


class Sectors:
    """For at least two parts."""

    def __init__(self, parts: Parts) -> None:
        self._parts, self.level = parts, parts.levels[-1]
        self.has_one_level = not parts.levels[1:]
        self.half_turn = ANGLES.pi() / self.level

    def sector(self, angle: Ball) -> Sector:
        angles = angle - self.half_turn / 2, angle + self.half_turn / 2
        return Sector(angles, (self._parts.in_order(angles[0]), self._parts.in_order(angles[1])))

    def margin(self, angle: Ball) -> float:
        rays = angle - self.half_turn / 2, angle + self.half_turn / 2
        return min(abs(own.margin(ray)) for own in self._parts.differences.values() for ray in rays)

    @cached_property
    def _first_anchor(self) -> float:
        """With one level, the singular directions repeat after a half turn. The anchors lie in the widest gap."""
        period = pi / self.level
        found = self._parts.singular(ANGLES.zero(), self.half_turn)
        angles = sorted(float(direction.angle) % period for direction, _ in found)
        low, high = max(zip(angles, [*angles[1:], angles[0] + period]), key=lambda gap: gap[1] - gap[0])
        return float(low + high) / 2

    def anchor(self, number: int) -> Ball:
        return ANGLES(self._first_anchor) + number * self.half_turn

    def anchor_before(self, angle: Ball) -> int:
        return floor((float(angle) - self._first_anchor) * self.level / pi)

    def crossed(self, number: int) -> list[tuple[Direction, Pair]]:
        """The singular directions between an anchor and the next. The orders on their shared ray say which these are."""
        low, high = self.anchor(number), self.anchor(number + 1)
        found = [(own, pair) for own, pair in self._parts.singular(low, high) if low < own.angle < high]
        assert 2 * len(found) == len(self._parts.differences)
        return found

    def jumps(self, direction: Direction) -> set[Pair]:
        found = self._parts.singular(direction.angle, direction.angle)
        return {pair for own, pair in found if not compare(own, direction)}

    def gaps(self, direction: Direction, wanted: list[int], further: Ball | int = 0) -> list[tuple[Ball, Ball]]:
        """
        Where the sums of some parts are those just before a direction, and just after; as one gap if they agree.

        They are cut off at a quarter turn, and so much ``further``.
        """
        reach = self.half_turn / 2 + further
        low, high, is_singular = direction.angle - reach, direction.angle + reach, False
        for own, (_, j) in self._parts.singular(low, high):
            if j in wanted:
                side = compare(own, direction)
                low, high = low.max(own.angle) if side < 0 else low, high.min(own.angle) if side > 0 else high
                is_singular |= not side
        return [(low, direction.angle), (direction.angle, high)] if is_singular else [(low, high)]

    def beside(self, direction: Direction) -> list[Sector]:
        """For several levels."""
        gaps = self.gaps(direction, list(range(len(self._parts))))
        trials = ([low + (high - low) * k / _TRIALS for k in range(1, _TRIALS)] for low, high in gaps)
        return [self.sector(max(own, key=self.margin)) for own in trials]

    def open_pairs(self, direction: Direction) -> set[Pair]:
        """The (i, j) for which the sum of j is known only up to multiples of that of i."""
        if self.has_one_level:
            return set()
        found, jumps = {pair for own in self.beside(direction) for pair in own.open_pairs}, self.jumps(direction)
        found, jumps = ({(i, j) for i, j in own if not self._parts.is_driving(i)} for own in (found, jumps))
        for _ in self._parts:
            found |= {(i, j) for i, k in found for l, j in jumps if k == l}
            found |= {(i, j) for i, k in jumps for l, j in found if k == l}
        return found


def grouped(found: list[tuple[Direction, Pair]]) -> list[tuple[Direction, set[Pair]]]:
    """By increasing direction."""
    groups: list[tuple[Direction, set[Pair]]] = []
    for direction, pair in sorted(found, key=lambda own: own[0].angle.mid()):
        if groups and not compare(groups[-1][0], direction):
            groups[-1][1].add(pair)
        else:
            groups.append((direction, {pair}))
    return groups
