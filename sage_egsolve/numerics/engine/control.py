"""How many terms a step takes, and at which precision. Only the time depends on these guesses."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import ceil, inf, isfinite

from ...sage_types import Ball, Fraction
from ..accuracy import Pass, too_wide
from ..matrices import Imprecise, common_precision
from . import bound
from .bound import Residual
from .enclosure import Enclosure
from .expansion import Expansion
from .step import Precision, Step
from .sweep import Sweep

# The expansion and the points in its disc, as balls of a given precision; and where infinite series may be cut.
Expand = Callable[[int, int], tuple[Expansion, list[Ball]]]

_LEAST_RUN = 10
_LONGEST_RUN = 1024
_BEARABLE_LOSS = 16
_MARGIN = 24
_MOST_SHORTENINGS = 40
_CAREFUL_GROWTH = 1.5
# In bits for each term.
_STALLED, _STEEP = 0.05, 4


class TooLong(Exception):
    """The terms grow for too long; a step that is ``factor`` times shorter is cheaper."""

    def __init__(self, factor: int) -> None:
        super().__init__(factor)
        self.factor = factor


class _Rounded(Exception):
    """So many more bits are needed in the terms, and beyond these in the operator."""

    def __init__(self, terms: int, operator: int) -> None:
        super().__init__(terms, operator)
        self.terms, self.operator = terms, operator


@dataclass(frozen=True)
class Summed:
    """The matrices at the points; and the index of the largest term, as a part of the one that suits the precision."""

    enclosures: list[Enclosure]
    load: float


def _log2(value: Fraction) -> int:
    """Within 1, or very low for 0."""
    return value.numerator.bit_length() - value.denominator.bit_length() if value else -(10**9)


def _fall(sweep: Sweep) -> float:
    """By how many bits the latest terms fall from one to the next."""
    window = max(sweep.operator.depth, 2)
    distance = min(max(sweep.count // 4, window), sweep.count - sweep.known)
    earlier, later = (sweep.level(stop - window, stop) for stop in (sweep.count - distance, sweep.count))
    return (earlier - later) / distance if distance else 1


def _peak(sweep: Sweep) -> int:
    levels = max(sweep.levels, key=max)
    return max(levels.index(max(levels)) - sweep.known, 0)


def _growth(sweep: Sweep) -> float:
    """The size of all terms, as a multiple of that of the first ones."""
    return sum(sweep.totals) / sum(1 << level for levels in sweep.levels for level in levels[: sweep.known])


class Summation:
    """Sums to the relative error 2^−bits. What one step needed beyond that, the next one begins with."""

    def __init__(self, attempt: Pass) -> None:
        self.bits, self.kept_bits = attempt.bits, attempt.kept_bits
        self.limits, self.progress, self._is_careful = attempt.limits, attempt.progress, attempt.is_careful
        # Further bits: for the terms; for the operator beyond those; and for the balls that it is rounded from.
        self._spare: int | None = None
        self._growth, self._slack = 48, 64
        # A step whose terms grow up to this index is about the cheapest for its length.
        self._best_peak = 24 + self.bits // 8
        self._needs = [0, 0]
        # How often a step was refused for that reason since the last that held.
        self._too_wide = 0
        # Where the terms of this step last ceased to fall.
        self._floor, self._has_stalled = inf, False

    def __call__(self, expand: Expand, order: int) -> Summed:
        self._floor = inf
        if self._spare is None:
            self._spare = (order + 1) * (2 * self.bits).bit_length() + 2 * _MARGIN
        while True:
            terms = self.bits + self._spare
            precision = Precision(terms, self._spare + 8, terms + self._growth)
            self.limits.allow_precision(terms)
            try:
                summed = self._sum(self._step(expand, precision))
            except _Rounded as failure:
                self._spare += failure.terms + _MARGIN if failure.terms > 0 else 0
                self._growth += max(failure.operator + _MARGIN - (self.bits + self._spare - terms), 0)
                continue
            # Half of what was unused is given up.
            unused_terms, unused_operator = (max(-need - 2 * _MARGIN, 0) // 2 for need in self._needs)
            # Noise shows only where the terms stall, so after that the bits are given up slowly.
            unused_terms = min(unused_terms, 1) if self._has_stalled else unused_terms
            self._spare -= unused_terms
            self._growth = max(self._growth + unused_terms - unused_operator, 8)
            self._too_wide = 0
            return summed

    def _step(self, expand: Expand, precision: Precision) -> Step:
        while True:
            self.limits.allow_precision(precision.terms + self._slack - 64)
            bits = common_precision(precision.operator + self._slack)
            try:
                step = Step(*expand(bits, precision.operator + self._slack - 56), precision)
                if (lost := step.lost_bits) <= _BEARABLE_LOSS or step.is_wide:
                    return step
                self._slack += min(lost + _MARGIN, bits)
            except Imprecise as failure:
                self._slack += ceil(failure.missing) if failure.missing > 0 and isfinite(failure.missing) else bits

    def _sum(self, step: Step) -> Summed:
        (sweeps, duals), dimension = step.sweeps(), step.dimension
        self._needs, goal = [-(10**9)] * 2, -max(self.bits, dimension.bit_length() + 3)
        for sweep in sweeps:
            self._go_on(sweep, partial(bound.residual, weights=dict.fromkeys(sweep.operator.rows, 1)), 0)
        if self._is_careful and step.is_wide and max(map(_growth, sweeps)) > _CAREFUL_GROWTH:
            raise TooLong(2)
        while True:
            solutions = bound.norms(sweeps)
            for dual in duals:
                self._go_on(dual, partial(bound.dual_defect, solutions=solutions, dimension=dimension), -3)
            weights = bound.norms(duals)
            for sweep in sweeps:
                self._go_on(sweep, partial(bound.residual, weights=weights), goal)
            error = bound.relative_error(sweeps, duals, dimension)
            if error is not None and (_log2(error) <= goal + 3 or step.is_wide):
                return Summed(step.enclosures(sweeps, error), max(map(_peak, (*sweeps, *duals))) / self._best_peak)

    def _go_on(self, sweep: Sweep, measure: Callable[[Sweep], Residual], goal: int) -> None:
        """Until the residual is below 2^goal."""
        if sweep.count == sweep.known:
            sweep.advance(_LEAST_RUN)
        while True:
            residual = measure(sweep)
            parts = [residual.rounded_terms + residual.first_terms, residual.rounded_operator]
            if sweep.operator.is_wide:
                self._require_narrow(residual.first_terms + residual.rounded_operator, goal, sweep)
                parts = [residual.rounded_terms, 0]
            needs = [_log2(part) + 3 - goal for part in parts]
            self._needs = list(map(max, self._needs, needs))
            missing, fall = _log2(residual.cut) + 2 - goal, _fall(sweep)
            if missing > 0 and fall < _STALLED:
                self._require_progress(sweep, fall, missing)
            elif max(needs) > 0:
                raise _Rounded(*needs)
            if missing <= 0:
                return
            needed = missing / max(fall, 1 / 2)
            self.limits.allow("max_terms", sweep.count + needed, "the bound for the tail of a series needs {} terms")
            # The terms of entire functions fall ever faster, so a long run stops short.
            run = min(needed * (0.7 if needed > 64 else 1) + 1, sweep.count + _LEAST_RUN, _LONGEST_RUN)
            sweep.advance(int(run))
            self.progress.summed(sweep.count, sweep.count + needed - run)

    def _require_narrow(self, part: Fraction, goal: int, sweep: Sweep) -> None:
        """The radii that the user gave count for less in a shorter step."""
        if _log2(part) + (sweep.operator.order * len(sweep.operator.rows)).bit_length() > -3 and goal:
            self._too_wide += 1
            if self._too_wide > _MOST_SHORTENINGS:
                raise too_wide()
            raise TooLong(2)

    def _require_progress(self, sweep: Sweep, fall: float, missing: int) -> None:
        """For terms that do not fall: they are noise, or they have not yet reached their peak."""
        window, taken = max(sweep.operator.depth, 2), sweep.count - sweep.known
        if taken < 2 * window + _LEAST_RUN:
            return
        level = sweep.level(sweep.count - window, sweep.count)
        has_fallen = level < sweep.level(0, sweep.count) - _BEARABLE_LOSS and fall > -4 * _STALLED
        # Noise sinks when the precision rises.
        if has_fallen and level - sweep.first.bits < self._floor - _BEARABLE_LOSS:
            self._floor, self._has_stalled = level - sweep.first.bits, True
            raise _Rounded(min(missing, sweep.first.bits), 0)
        if taken > 2 * (self._best_peak + window) or -fall > _STEEP + (self._best_peak // taken).bit_length():
            raise TooLong(2 ** max(1, ceil(-fall) + (taken // self._best_peak).bit_length() - 1))
