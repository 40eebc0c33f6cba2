"""Where to cut the formal series, and how near to the point to go. Only the time depends on these guesses."""

from collections.abc import Collection
from dataclasses import dataclass
from math import ceil, inf, lcm

from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls
from ...limits import Limits
from ...local.classes import Member, SolutionClass
from ...local.problem import Results
from ...sage_types import Ball, BallMatrix, Bound
from ..accuracy import too_wide
from ..matrices import BOUNDS, Imprecise, common_precision, log2, scaled
from ..points import Point
from .parts import ANGLES, BITS, Parts
from .source import Source
from .terms import Terms
from .truncation import Column, Equations, Estimate, Truncation

_SPARE_BITS = 64
# More terms are taken while they shorten the way by this part.
_LEAST_GAIN = 0.06
_WIDE_ATTEMPTS = 6
_TOO_FAR = "the expansion reaches the digits only so far out that the way back takes about {} steps"


@dataclass(frozen=True)
class Ray:
    """A value of t, with its argument on the sheet that is meant, roughly."""

    point: Point
    angle: Ball

    def log(self, bits: int) -> Ball:
        value, field = self.point.ball(bits), balls(bits)
        log = (-value).log() + field.pi() * field.gen(0) if value.real().mid() < 0 else value.log()
        turns = ((self.angle - ANGLES(log.imag())) / (2 * ANGLES.pi())).mid().round()
        return log + 2 * turns * field.pi() * field.gen(0) if turns else log


@dataclass(frozen=True)
class Cut:
    """It holds for |t| ≤ ``length``."""

    truncation: Truncation
    estimate: Estimate
    length: Bound
    ramification: int
    bits: int

    def at(self, ray: Ray) -> tuple[BallMatrix, list[Ball]]:
        """The cut solutions are the columns of the matrix, times these factors."""
        log, field = ray.log(self.bits), balls(self.bits)
        s, norms = (
            (log / self.ramification).exp() if self.ramification > 1 else ray.point.ball(self.bits),
            self.estimate.norms,
        )
        # Each column is divided by its own power of s, as in the lemma.
        sizes = [field(n) * (s / field(self.estimate.length)) ** own for n, own in zip(norms, self.truncation.powers)]
        matrix = scaled(self.truncation.matrix(s, log), [field.one()] * len(norms), [~own for own in sizes])
        return matrix, [own * column.factor(s, log) for own, column in zip(sizes, self.truncation.columns)]

    def error(self, column: int) -> Bound:
        """For the entries of that column of c − I."""
        return 2 * self.estimate.errors[column]


class Cutter(Results):
    def __init__(self, source: Source, members: list[Member], parts: Parts) -> None:
        super().__init__()
        self._source, self._members, self._parts = source, members, parts
        self._classes = list(dict.fromkeys(member.owner for member in members))
        self._terms: dict[SolutionClass, Terms] = {}
        self._is_wide = source.system.operator.is_wide
        self.ramification = q = lcm(*(owner.ramification for owner in self._classes))
        level = parts.levels[-1] if parts.levels else QQ.one()
        self._pole = int(level * q) if parts.levels else 0
        self._steepest = max(max(part.terms, default=0) for part in parts) * q
        # No ray, and no line, of the sums has a larger argument.
        self._turning = BOUNDS.pi() * (4 + 4 / level)

    def equations(self, bits: int) -> Equations:
        return self.once(bits, lambda: Equations(self._source, self.ramification, bits))

    def _renew(self, owner: SolutionClass, bits: int, limits: Limits) -> None:
        limits.allow_precision(bits)
        self._terms[owner] = Terms(self._source, owner, bits)

    def _extended(self, owner: SolutionClass, count: int, bits: int, limits: Limits) -> Terms:
        limits.allow("max_terms", count, "the sum of a divergent series needs {} terms")
        if owner not in self._terms or self._terms[owner].bits < bits:
            self._renew(owner, bits, limits)
        while True:
            # It is put back only when it is whole, as an interrupt may come between its lists.
            terms = self._terms.pop(owner)
            try:
                terms.extend(max(count, terms.least_count))
                return self._terms.setdefault(owner, terms)
            except Imprecise:
                if self._is_wide:
                    raise too_wide() from None
                self._renew(owner, 2 * terms.bits, limits)

    def _count(
        self, owner: SolutionClass, target: float, reach: float, least: int, bits: int, limits: Limits
    ) -> tuple[int, float]:
        """A number of terms, and the logarithm of a |s| at which the last of them are small; at most ``reach``."""
        step = self.ramification // owner.ramification
        count, best = self._extended(owner, 0, bits, limits).least_count + ceil(least / step), (0, -inf)
        while True:
            terms = self._extended(owner, count, bits, limits)
            first = next(height for height in terms.heights if height > -inf)
            own = min((first - target - terms.heights[n]) / (n * step) for n in range(count - terms.window, count))
            if own >= reach:
                return count, reach
            if count * step > 2 * target * max(self._steepest, 1):
                self._require_reachable(count * step, own, reach, int(target), limits)
            if (own - best[1]) * max(self._steepest, 1) > _LEAST_GAIN or count * step < target / 16:
                best, count = (count, own), count * 5 // 4 + 4
            elif terms.are_noisy(count) and not self._is_wide:
                self._renew(owner, 2 * terms.bits, limits)
                best = 0, -inf
            else:
                return max(best, (count, own), key=lambda pair: pair[1])

    def _require_reachable(self, degree: int, found: float, reach: float, bits: int, limits: Limits) -> None:
        """From here on, twice the terms at best halve the way, until the two are about equal."""
        far, near = (self._parts.size(BOUNDS(2) ** (BOUNDS(own) * self.ramification)) for own in (found, reach))
        allow_way((far * degree / max(self._steepest, 1)).sqrt() - near, bits, limits)

    def _first(self, column: int, bits: int, limits: Limits, zeros: int = 0) -> Column:
        """With the terms that fix the solution, and then some zeros."""
        member = self._members[column]
        terms = self._extended(member.owner, 0, bits, limits)
        known = terms.series(terms.least_count)[member.leading]
        series = [[[*own, *[0 * own[0]] * zeros] for own in entry] for entry in known]
        return Column(self.equations(bits), member, series, terms.start)

    def is_real(self, column: int, limits: Limits) -> bool:
        """For a real system."""
        return self.once(("real", column), lambda: self._first(column, BITS, limits).is_real)

    def _truncation(self, counts: dict[SolutionClass, int], bits: int) -> Truncation:
        series, equations = (
            {owner: self._terms[owner].series(count) for owner, count in counts.items()},
            self.equations(bits),
        )
        columns = [Column(equations, m, series[m.owner][m.leading], self._terms[m.owner].start) for m in self._members]
        return Truncation(equations, columns)

    def closed(self, column: int, ray: Ray, bits: int, limits: Limits) -> list[Ball]:
        """The states of a solution whose series ends."""
        # No derivative may reach the place of the cut.
        zeros = max(order for order, _ in self._source.system.states) * (int(self._steepest) + 1)
        own, log = self._first(column, bits, limits, zeros), ray.log(bits)
        s = (log / self.ramification).exp()
        return [c * own.factor(s, log) for c in own.at(s, log)]

    def cut(
        self, wanted: Collection[int], accuracy: int, length: Bound, limits: Limits, inner: Bound | None = None
    ) -> Cut | None:
        """
        With errors below 2^−accuracy in the wanted columns, for the rays of a disc of at most that radius.

        With ``inner``, for the lines in just that disc through a point with this |t|.
        """
        q, count, is_binding = self.ramification, len(self._members), inner is not None
        bulge = BOUNDS.one() if inner is None else ((length / inner) ** (BOUNDS.one() / q)).above_abs()
        goals = [accuracy if column in wanted else (8 * count).bit_length() for column in range(count)]
        targets = {o: 8.0 + max(goal for goal, m in zip(goals, self._members) if m.owner is o) for o in self._classes}
        top = (length ** (BOUNDS.one() / q)).above_abs()
        reach, least, spare, attempts = log2(top), self._pole + 2, _SPARE_BITS, 0
        while True:
            exponents = max(log2(self._parts.size(BOUNDS(2) ** (BOUNDS(reach) * q))), 0)
            bits = common_precision(accuracy + spare + ceil(exponents))
            found = min(self._count(owner, target, reach, least, bits, limits)[1] for owner, target in targets.items())
            if found < log2(top) and is_binding:
                return None
            radius = top if found >= log2(top) else (BOUNDS(2) ** BOUNDS(found)).below_abs()
            if not is_binding:
                allow_way(self._parts.size(radius**q) - self._parts.size(length / 3), accuracy, limits)
            counts = {o: self._count(o, target, found, least, bits, limits)[0] for o, target in targets.items()}
            truncation = self._truncation(counts, bits)
            estimate, attempts = truncation.estimate(radius, self._turning, self._pole, bulge), attempts + 1
            if estimate is None:
                reach = found - 1 / q
                continue
            missing = [log2(error) + goal for error, goal in zip(estimate.errors, goals)]
            are_small = all(error << goal < 1 for error, goal in zip(estimate.errors, goals))
            if are_small and estimate.lacking <= 0:
                return Cut(truncation, estimate, (radius**q).below_abs() if radius is not top else length, q, bits)
            if self._is_wide and attempts > _WIDE_ATTEMPTS:
                raise too_wide()
            least += max(estimate.lacking, 0)
            for owner, target in targets.items():
                own = max(bits for bits, m in zip(missing, self._members) if m.owner is owner)
                targets[owner] += min(own + 8, target + 32) if own > -1 else 0
            # Terms that grow before they fall cost more than further terms can gain.
            if max(missing) > accuracy + 64:
                reach, spare = found - 1 / (2 * max(self._steepest, 1)), spare + _SPARE_BITS


def allow_way(variation: Bound, bits: int, limits: Limits, why: str = _TOO_FAR) -> None:
    """A step takes an exponential part about so far."""
    steps = float((variation / (48 + bits // 4)).min(10**13).mid())
    limits.allow("max_steps", steps, why)
