"""The Borel sums of the formal solutions, at one precision."""

from math import ceil, pi

from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls
from ...local.problem import Results
from ...sage_types import Ball, BallMatrix, Bound
from ..engine.control import Summation
from ..matrices import BOUNDS, Imprecise, ball_matrix, inverse, pivot_rows, scaled, side_by_side, submatrix
from ..points import Inseparable, Point, dyadic_below
from ..short import ShortPoint, near
from . import stokes
from .cutting import Cutter, Ray, allow_way
from .flags import Carrier, Flag
from .parts import ANGLES, BITS, Direction, Parts, compare, lifted
from .sectors import Sector, Sectors
from .source import Source

_LONGEST_CHORD = pi / 4
# A ray through the point itself is used if the leading terms have this part of their size in their real parts.
_LEAST_MARGIN = 0.1
_FINEST_RAY_BITS = 100
# An arc costs little, and its inverse loses much.
_ARC_BITS = 64
_NO_LINE = "the cut series do not give the sum at that point, and the way to it takes about {} steps"


class Sums(Results):
    """The sums are put together on the circle |t| = ``hub``, where no exponential part is large."""

    def __init__(self, source: Source, parts: Parts, cutter: Cutter, hub: Bound, summation: Summation) -> None:
        super().__init__()
        self._source, self._parts, self._cutter, self._hub = source, parts, cutter, hub
        self._every = range(len(parts.of_column))
        self._summation, self._carrier = summation, Carrier(source, parts, cutter, summation)

    def serve(self, summation: Summation) -> None:
        """A later call of the same precision, with its own limits and line of progress."""
        self._summation = summation
        self._carrier.serve(summation)

    @property
    def _sectors(self) -> Sectors:
        return self.once("sectors", lambda: Sectors(self._parts))

    def _on_circle(self, angle: Ball, fineness: int = 3) -> Ray:
        """A short point, within about 2^−fineness of that angle."""
        is_finite, unit = bool(self._source.pole.point), balls(BITS)(0, angle).exp()
        length = dyadic_below(self._hub * 7 / 8 if is_finite else 5 / self._hub / 4, 3)
        target = unit * length if is_finite else unit.conjugate() * length
        offset = near(Point(lambda _: target.squash(), None), BOUNDS(length) >> fineness)
        point = offset if is_finite else ShortPoint(QQ.one(), QQ.zero()) / offset
        return Ray(point, lifted(point.ball(BITS), angle))

    def _ray(self, angle: Ball) -> Ray:
        """One on which the parts have the order that they have at the given angle, and on the way there."""

        def find() -> Ray:
            differences = self._parts.differences.values()
            for fineness in range(3, _FINEST_RAY_BITS):
                ray = self._on_circle(angle, fineness)
                if all(own.height(ray.angle.union(angle)) / own.height(angle) * 2 > 1 for own in differences):
                    return ray
            raise Inseparable

        return self.once(("ray", round(float(angle) * 2**30), *self._parts.in_order(angle)), find)

    def _way(self, start: Ray, end: Ray) -> list[Point]:
        """Along the circle, and then along the ray of the end."""
        count = ceil(abs(float(end.angle - start.angle)) / _LONGEST_CHORD)
        stop = count + bool(count and end.point.length * 2 < self._hub)
        corners = (self._on_circle(start.angle + (end.angle - start.angle) * k / count).point for k in range(1, stop))
        points = [start.point]
        for point in (*corners, end.point):
            points += [] if (point - points[-1]).is_zero else [point]
        return points

    def _arc(self, start: Ray, end: Ray) -> BallMatrix:
        """Between two of the rays that are kept."""
        return self._carrier.along_short(self._way(start, end), _ARC_BITS * bool(self._parts[2:]))

    def _rounded(self, matrix: BallMatrix) -> BallMatrix:
        return ball_matrix(self._summation.kept_bits, matrix.nrows(), matrix.ncols(), matrix.list())

    def _flag(self, ray: Ray) -> Flag:
        return self.once(("flag", id(ray)), lambda: self._carrier.flag(ray))

    def _least(self, part: int, ray: Ray) -> BallMatrix:
        return self.once(("least", id(ray)), lambda: self._carrier.least(part, ray, True))

    def _between(self, sector: Sector) -> tuple[BallMatrix, Ray]:
        """The sums that have their series on both rays, up to the open pairs; at the end of the later ray."""
        return self.once(
            ("between", round(float(sector.angles[0]) * 2**30), *sector.orders[0], *sector.orders[1]),
            lambda: self._intersection(sector),
        )

    def _intersection(self, sector: Sector) -> tuple[BallMatrix, Ray]:
        (first, last), parts = map(self._ray, sector.angles), self._parts
        arc = self._arc(first, last)
        if len(parts) == 2:
            (i, _), (j, _) = sector.orders
            blocks = {i: arc * self._least(i, first), j: self._least(j, last)}
            return side_by_side([blocks[0], blocks[1]]), last
        earlier, later = self._flag(first), self._flag(last)
        coordinates, found = inverse(earlier.matrix) * (self._rounded(inverse(arc)) * later.matrix), []
        for j, part in enumerate(parts):
            # What dominates j on the earlier ray must be absent, and only what j dominates on the later one may be added.
            free = [column for i in sector.below(1, j) - sector.below(0, j) for column in parts[i].columns]
            rows, added, own = (
                [flag.columns.index(c) for c in cs]
                for flag, cs in ((earlier, free), (later, free), (later, part.columns))
            )
            block = submatrix(later.matrix, self._every, own)
            if free:
                weights = inverse(submatrix(coordinates, rows, added)) * submatrix(coordinates, rows, own)
                block -= submatrix(later.matrix, self._every, added) * weights
            found.append(scaled(block, [1] * block.nrows(), [later.factors[k] for k in own]))
        return side_by_side(self._undriven(found, sector, last)), last

    def _undriven(self, blocks: list[BallMatrix], sector: Sector, ray: Ray) -> list[BallMatrix]:
        """Of what a sum is off by, that goes which shows in the driving unknowns of another part."""
        blocks, place = list(blocks), self._source.place(ray.point)
        for i in reversed(sector.orders[0]):
            others = [j for own, j in sector.open_pairs if own == i]
            if others and (drivers := self._parts.drivers[i]):
                rows = self._source.system.output(place, drivers, self._summation.kept_bits)
                if len(chosen := pivot_rows((rows * blocks[i]).transpose())) < len(drivers):
                    raise Imprecise
                own = submatrix(blocks[i], self._every, chosen)
                own *= inverse(rows * own)
                for j in others:
                    blocks[j] = blocks[j] - own * (rows * blocks[j])
        return blocks

    def _anchored(self, number: int) -> tuple[BallMatrix, Ray]:
        return self._between(self._sectors.sector(self._sectors.anchor(number)))

    def jump(self, number: int) -> BallMatrix:
        """The product of the Stokes matrices between an anchor and the next."""
        (before, first), (after, last) = self._anchored(number), self._anchored(number + 1)
        pairs = {pair for _, pair in self._sectors.crossed(number)}
        return stokes.supported(inverse(after) * self._arc(first, last) * before, self._parts, pairs)

    def _of_one_level(self, direction: Direction) -> tuple[BallMatrix, Ray]:
        parts, number = self._parts, self._sectors.anchor_before(direction.angle)
        sides = [(compare(own, direction), pair) for own, pair in self._sectors.crossed(number)]
        before, at, after = ({pair for side, pair in sides if side == own} for own in (-1, 0, 1))
        if not at and not (before and after):
            return self._anchored(number + bool(before))
        (sums, ray), (rest, passed) = self._anchored(number), stokes.split(self.jump(number), parts, after | at, before)
        half = stokes.power(stokes.split(rest, parts, after, at)[1], QQ((-1, 2)), len(parts))
        return sums * stokes.power(passed, QQ(-1), len(parts)) * half, ray

    def _of_several_levels(self, direction: Direction) -> tuple[BallMatrix, Ray]:
        (before, first), *others = map(self._between, self._sectors.beside(direction))
        if not others:
            return before, first
        after, last = others[0]
        pairs = self._sectors.jumps(direction) | self._sectors.open_pairs(direction)
        jump = stokes.supported(inverse(after) * self._arc(first, last) * before, self._parts, pairs)
        return after * stokes.power(jump, QQ((1, 2)), len(self._parts)), last

    def _is_least(self, part: int, direction: Direction, ray: Ray) -> bool:
        """On a ray on which its sum has its series."""
        if not self._parts.levels:
            return True
        differences = (own for (_, j), own in self._parts.differences.items() if j == part)
        is_near = abs(ray.angle - direction.angle) < self._sectors.half_turn / 2
        return is_near and all(own.sign(ray.angle) > 0 and own.margin(ray.angle) > _LEAST_MARGIN for own in differences)

    def _lines(self, wanted: list[int], direction: Direction, ray: Ray) -> tuple[Bound, bool] | None:
        """The largest |t| on a line through the point for each side of the direction, if Lemma 4 holds on them."""
        sectors, length = self._sectors, BOUNDS.zero()
        differences = [own for (_, j), own in self._parts.differences.items() if j in wanted]
        gaps = sectors.gaps(direction, wanted, abs(ray.angle - direction.angle))
        for low, high in gaps if all(own.level == sectors.level for own in differences) else ():
            room = ((high - low) / 2).min(sectors.half_turn / 6)
            angle = ANGLES(ray.angle.max(low + room).min(high - room).mid())
            slant = ((ray.angle - angle) * sectors.level).cos()
            if not (low < angle < high and abs(ray.angle - angle) < sectors.half_turn * 2 / 5):
                return None
            length = length.max(ray.point.length / BOUNDS(slant) ** BOUNDS(~sectors.level)).above_abs()
            if not all(own.is_steady(angle + sectors.half_turn / 2, length) for own in differences):
                return None
        return (length, len(gaps) > 1) if length > 0 else None

    def _far(self, wanted: list[int], direction: Direction, ray: Ray) -> dict[int, BallMatrix]:
        """By part, at a point where the cut series are as good as their sums; or nothing."""
        parts, every = self._parts, list(range(len(self._parts)))
        if not parts.spread(ray.point.length) * 2 > self._summation.bits or not (
            lines := self._lines(wanted, direction, ray)
        ):
            return {}
        # A median sum is no mean of the two others if a solution jumps by one that jumps itself.
        is_chain = lines[1] and any(
            k == l for _, k in self._sectors.jumps(direction) for l, _ in self._sectors.jumps(direction)
        )
        if is_chain and not (lines := self._lines(wanted := every, direction, ray)):
            return {}
        columns, count = [j for k in wanted for j in parts[k].columns], len(self._every)
        accuracy = self._summation.bits + (8 * count).bit_length()
        if (cut := self._cutter.cut(columns, accuracy, lines[0], self._summation.limits, ray.point.length)) is None:
            return {}
        found = {k: self._carrier.enclosure(cut, ray, parts[k].columns, is_chain) for k in wanted}
        return {k: scaled(values, [1] * count, factors) for k, (values, factors) in found.items()}

    def blocks(self, wanted: list[int], direction: Direction, ray: Ray) -> dict[int, BallMatrix]:
        """For some parts, Y for the sums in a direction, at a point of the disc."""
        least = [k for k in wanted if self._is_least(k, direction, ray)]
        found = self._far(others, direction, ray) if (others := [k for k in wanted if k not in least]) else {}
        if others and not found:
            variation = (self._parts.size(ray.point.length) - self._parts.size(self._hub)) * 3 / 4
            allow_way(variation, self._summation.bits, self._summation.limits, _NO_LINE)
            sums, start = (self._of_one_level if self._sectors.has_one_level else self._of_several_levels)(direction)
            sums = self._carrier.along(self._way(start, ray)) * sums
            found = {k: submatrix(sums, self._every, self._parts[k].columns) for k in wanted}
            if not self._parts.spread(ray.point.length) > 16:
                return found
        return found | {k: self._carrier.least(k, ray) for k in least}
