"""One solution along a route that ends at an ordinary point. Each step begins at the centre of its disc."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil, log1p, sqrt

from sage.arith.misc import factorial
from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls
from ...sage_types import Ball, BallMatrix, Bound
from ..accuracy import Pass
from ..engine.control import TooLong
from ..matrices import BOUNDS, ball_matrix, common_precision, least
from ..paths import Route, far_point
from ..points import End, Point, along, dyadic_below
from ..rational import RationalSystem
from ..singular.gauged import GaugedBasis
from .blocks import BlockRow
from .growth import ABOVE, Growth
from .ordinary import SPARE_OPERATOR, SPARE_TERMS, Column, stepped
from .pole import LEAD_RATIO, summed

# As parts of the distance to the nearest pole. A term costs far more at a pole.
_LONGEST, _LONGEST_AT_A_POLE = 0.58, 0.1
_FEW_ORDERS = 8
# The other coefficients of a leading polynomial add up to at most so many times its first.
_LEAD_RATIO = 30
_MOST_TERMS_OF_GROWTH = 128
# Beyond this loss, as a multiple of the precision, all solutions together are cheaper: their bound loses nothing.
_LARGEST_LOSS = 5


class TooLossy(Exception):
    pass


def _reach(distances: Iterable[tuple[Bound, int]], part: float, lead_ratio: float) -> Bound | None:
    """Of a step whose leading polynomials vary little, from the distances of the poles and their multiplicities."""
    if not (poles := list(distances)):
        return None
    nearest = least([own for own, _ in poles])
    ratios = [(float(nearest / own), count) for own, count in poles]
    while sum(count * log1p(part * ratio) for ratio, count in ratios) > 0.97 * log1p(lead_ratio):
        part *= 0.9
    return nearest * BOUNDS(part)


@dataclass(frozen=True)
class _Step:
    """``loss`` has the bits by which an error may grow up to its start."""

    start: Point
    h: Point
    growth: Growth
    loss: int


class _Walk:
    def __init__(self, system: RationalSystem, count: int, attempt: Pass) -> None:
        self._system, self._blocks = system, BlockRow(system.operator.rows, count)
        # All orders have one absolute error, and the high ones tend to be large.
        self._attempt = replace(attempt, bits=attempt.bits + 3 * max(count - _FEW_ORDERS, 0))

    def _distances(self, point: Point | End) -> list[tuple[Bound, int]]:
        centre = point if isinstance(point, Point) else Point.of(0)
        offsets = self._system.offsets(centre, self._system.pole_at(centre)).items()
        return [(BOUNDS(abs(own) if centre is point else ~abs(own)), pole.multiplicity) for pole, own in offsets]

    def _plan(self, points: list[Point]) -> tuple[list[_Step], int]:
        """With the loss of all steps."""
        steps, loss, errors = list[_Step](), 0, [ABOVE.one()] * self._system.size
        bits = self._attempt.kept_bits
        for start, end in (pair for pair in pairwise(points) if not (pair[0] - pair[1]).is_zero):
            done, longest, whole = QQ.zero(), QQ.one(), (end - start).length
            while done < 1:
                here = along(start, end, done)
                self._attempt.limits.allow("max_steps", len(steps) + 1, f"near {here} the path needs about {{}} steps")
                reach = _reach(self._distances(here), _LONGEST, _LEAD_RATIO)
                part = min(longest, 1 - done, QQ.one() if reach is None else dyadic_below(reach / whole, 5))
                half = (end - start) * (part / 2)
                try:
                    growth = Growth(self._blocks, self._blocks.operator.on_disc(here + half, half, 0, bits, bits))
                    grown = growth(errors, _MOST_TERMS_OF_GROWTH)
                except TooLong:
                    if part < QQ(2) ** -bits * (1 if reach is None else dyadic_below(reach / whole)):
                        raise TooLossy from None
                    longest = part / 2
                    continue
                steps.append(_Step(here, half * 2, growth, loss))
                errors, done, longest = grown, done + part, 4 * part
                if (loss := ceil(max(errors).log2())) > _LARGEST_LOSS * self._attempt.bits:
                    raise TooLossy
        return steps, loss

    def _follow(self, steps: list[_Step], loss: int, values: list[Ball]) -> list[Ball]:
        column = Column.of(values, self._blocks)
        for step in steps if column.reached else ():
            self._attempt.progress.step(step.start)
            # A late error grows less, but more than the rest of the loss says.
            attempt = replace(self._attempt, bits=self._attempt.bits + ceil(sqrt(loss * (loss - step.loss))))
            bits = common_precision(attempt.bits + SPARE_TERMS + SPARE_OPERATOR + 32)
            operator = self._blocks.operator.on_disc(step.start, step.h, 0, bits, bits)
            column = stepped(column, self._blocks, operator, step.growth, attempt)
        return column.balls()

    def _at_pole(self, basis: GaugedBasis, coordinates: list[Ball], t: Point, attempt: Pass) -> list[Ball]:
        bits = attempt.kept_bits
        step, log = t.ball(bits), t.log(bits)
        operator, total = basis.operator_on(t, bits), [balls(bits).zero()] * self._system.size
        for exponent, first in basis.combinations(coordinates, bits):
            first = [[[c * step**n for c in own] for own in term] for n, term in enumerate(first)]
            power = (exponent * log).exp()
            for k, own in enumerate(summed(operator, exponent, first, attempt)):
                weight = power * log**k / factorial(k)
                total = [a + b * weight for a, b in zip(total, own)]
        return (basis.gauge(t, bits) * ball_matrix(bits, len(total), 1, total)).list()

    def _gates(self, route: Route) -> Iterator[tuple[list[Point], Point]]:
        """Ever nearer to the pole at the start: the rest of the route, and the local variable at its first point."""
        place, (first, *others) = route.start.place, route.points
        # Each order brings a power of log.
        part = _LONGEST_AT_A_POLE * min(1, _FEW_ORDERS / self._blocks.count) ** 3
        length = _reach(self._distances(place), part, float(LEAD_RATIO)) or BOUNDS.one()
        for _ in range(self._attempt.bits):
            if isinstance(place, End):
                gate = first if first.length * length > 1 else far_point(first, place, 1 / length)
                yield [gate, first, *others], (t := Point.of(1) / gate)
            else:
                gate = along(first, others[0], min(dyadic_below(length / (others[0] - first).length), QQ.one()))
                yield [gate, *others], (t := gate - first)
            length = t.length / 4

    def __call__(self, route: Route, start: Callable[[int], BallMatrix]) -> list[Ball]:
        basis = route.start.basis
        for points, t in self._gates(route) if basis else [(route.points, Point.of(0))]:
            steps, loss = self._plan(points)
            attempt = replace(self._attempt, bits=self._attempt.bits + loss)
            attempt.limits.allow_precision(attempt.bits)
            values = start(attempt.kept_bits).list()
            try:
                values = self._at_pole(basis, values, t, attempt) if isinstance(basis, GaugedBasis) else values
            except TooLong:
                continue
            return self._follow(steps, loss, values)
        raise TooLossy


def carried_along(
    system: RationalSystem, count: int, route: Route, start: Callable[[int], BallMatrix], attempt: Pass
) -> BallMatrix:
    """For a block Toeplitz system with ``count`` blocks. ``start`` gives one column of coordinates, at a precision."""
    return ball_matrix(attempt.kept_bits, system.size, 1, _Walk(system, count, attempt)(route, start))
