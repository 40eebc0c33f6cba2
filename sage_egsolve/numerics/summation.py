"""Sum a local fundamental matrix until its tail is small, at a precision that is raised as needed."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isfinite

from sage.misc.verbose import get_verbose, verbose

from ..arithmetic.enclosures import balls, exact_integer
from ..limits import Limits
from ..sage_types import Ball, BallMatrix, Bound
from .matrices import Imprecise, ball_matrix, log2, polynomials
from .points import Point
from .sweeps import Sweep
from .tails import Expansion, State, TailBound

_LEAST_CHUNK = 12
_LEAST_PEAK = 64
_FIRST_SPARE_BITS = 64


class TooLong(Exception):
    """The terms grow for too long; a step that is ``factor`` times shorter is cheaper."""

    def __init__(self, factor: int) -> None:
        super().__init__(factor)
        self.factor = factor


@dataclass(frozen=True)
class _Check:
    """Binary logarithms of the size of the last terms and of their radii, at ``count`` terms."""

    count: int
    size: float
    noise: float


def _check(tail: TailBound, count: int, terms: list[list[BallMatrix]]) -> tuple[list[Bound], _Check]:
    last = [own[-tail.window :] for own in terms]
    sizes, noise = tail.sizes(last), tail.sizes([[term - term for term in own] for own in last])
    return sizes, _Check(count, log2(sum(sizes)), log2(sum(noise)))


def _rates(earlier: _Check, later: _Check) -> tuple[float, float]:
    """How many bits the terms fall from one to the next, and how many of them are lost to rounding."""
    steps = later.count - earlier.count
    fall, rise = (earlier.size - later.size) / steps, (later.noise - earlier.noise) / steps
    return fall, max(fall + rise, 0) if isfinite(fall + rise) else 0


class Summation:
    """Sums to the relative error 2^−bits. What one step needed beyond that, the next one begins with."""

    def __init__(self, bits: int, limits: Limits) -> None:
        self.bits, self.limits = bits, limits
        self._spare = _FIRST_SPARE_BITS

    def __call__(self, expand: Callable[[int], Expansion], h: Point) -> BallMatrix:
        """The fundamental matrix at t = h. ``expand`` gives its expansion at a working precision."""
        while True:
            self.limits.allow_precision(self.bits + self._spare)
            try:
                expansion = expand(self.bits + self._spare)
                tail = TailBound(expansion)
                error, check = self._start(expansion.sweeps, tail)
                radii = tail.radii(self._finish(expansion.sweeps, tail, error, check))
                return summed_matrix(expansion, radii, h).change_ring(balls(self.bits))
            except Imprecise as failure:
                missing = failure.missing if isfinite(failure.missing) else 0
                # Rounded, since each precision is a parent of its own.
                self._spare = (int(max(1.5 * self._spare, self._spare + 1.15 * missing + 16)) | 31) + 1

    def _allow(self, count: float) -> None:
        self.limits.allow("max_terms", count, "the bound for the tail of a series needs {} terms")

    def _require_small_rounding(self, tail: TailBound) -> None:
        if (missing := log2(tail.rounding_error()) + self.bits + 1) > 0:
            raise Imprecise(missing)

    def _lost(self, checks: list[_Check], missing: float) -> Imprecise:
        """Rounding has taken all bits of the terms. It goes on at that rate over those that are still needed."""
        clean = [check for check in checks if check.size > check.noise + 2]
        fall, loss = _rates(clean[-2], clean[-1]) if clean[1:] else (1, 1)
        return Imprecise(missing * min(max(loss / max(fall, 1 / 2), 1), 8))

    def _start(self, sweeps: list[Sweep], tail: TailBound) -> tuple[Bound, list[_Check]]:
        """Go term by term, until the sums of their sizes are proved to bound the whole series."""
        checks: list[_Check] = []
        self._allow(tail.least_count)
        peak = max(sweep.known for sweep in sweeps) + 3 * tail.window + max(_LEAST_PEAK, self.bits // 4)
        while True:
            count = max(_LEAST_CHUNK, tail.window, min(sweeps[0].count // 4, 4 * _LEAST_CHUNK))
            self._allow(sweeps[0].count + count)
            terms = [sweep.advance(count) for sweep in sweeps]
            tail.include(tail.sizes(terms))
            last, check = _check(tail, sweeps[0].count, terms)
            checks.append(check)
            is_enough, error = check.count >= tail.least_count, tail.relative_error(last)
            if is_enough and tail.is_started(error):
                return error, checks
            is_noise = -inf < check.size < check.noise + 2 and (is_enough or check.count > peak)
            if is_noise or not isfinite(log2(sum(tail.sums))) or (is_enough and log2(error) == inf):
                raise self._lost(checks, log2(error) + self.bits) if is_enough else Imprecise
            earlier = checks[len(checks) // 2 - 1]
            if check.count > peak and check.size > earlier.size > -inf and check.size > checks[-2].size:
                raise TooLong(2 ** max(1, int(-_rates(earlier, check)[0] + 1)))
            if check.size < earlier.size:
                self._require_small_rounding(tail)

    def _finish(self, sweeps: list[Sweep], tail: TailBound, error: Bound, checks: list[_Check]) -> Bound:
        """Go on in jumps, whose lengths come from the rate at which the terms fall."""
        while (missing := log2(error) + self.bits) > 0:
            self._require_small_rounding(tail)
            check = checks[-1]
            fall, loss = _rates(checks[-2], check) if checks[1:] else (1, 0)
            needed = missing / max(fall, 1 / 2)
            if not isfinite(missing) or check.size < check.noise + 2:
                raise self._lost(checks, missing)
            if checks[2:] and (lacking := loss * needed - (check.size - check.noise)) > 0:
                raise Imprecise(lacking)
            self._allow(check.count + needed)
            if get_verbose() >= 2:
                verbose(f"{check.count} terms are summed, and about {needed:.0f} are to come", level=2)
            for sweep in sweeps:
                sweep.plan(int(needed))
                sweep.skip(max(int(min(needed + 2, 3 * check.count)) - tail.window, 0))
            terms = [sweep.advance(tail.window) for sweep in sweeps]
            last, check = _check(tail, sweeps[0].count, terms)
            checks.append(check)
            error = tail.relative_error(last)
        return error


def _row(sweep: Sweep, state: State) -> list[Ball]:
    """Row of G(1) for a state, in the columns of one sweep."""
    n = polynomials(sweep.exponent.parent()).gen()
    weight = n.parent().one()
    for l in range(state.order):
        weight *= state.sign * (n + sweep.exponent + state.shear) - l
    columns = range(sweep.powers[0].ncols())
    return [sum(c * moment[state.component, j] for c, moment in zip(weight.list(), sweep.moments)) for j in columns]


def summed_matrix(expansion: Expansion, radii: list[Bound], h: Point) -> BallMatrix:
    field, size = expansion.sweeps[0].exponent.parent(), len(expansion.states)
    bits, rows = field.precision(), range(size)
    radius = [field.base().zero().add_error(bound) for bound in radii]
    errors = [field(error) if expansion.is_real else field(error, error) for error in radius]
    columns: list[list[Ball]] = []
    for sweep in expansion.sweeps:
        entries = [c + error for state, error in zip(expansion.states, errors) for c in _row(sweep, state)]
        block = ball_matrix(bits, size, len(entries) // size, entries)
        if sweep.powers[1:] or not sweep.exponent.is_zero():
            block *= power_of(sweep.exponent, sweep.powers, h.log(bits), h.ball(bits))
        columns += ([block[i, j] for i in rows] for j in range(block.ncols()))
    factors = [h.ball(bits) ** state.power for state in expansion.states]
    return ball_matrix(
        bits, size, size, [factors[i] * c[i] * s for i in rows for c, s in zip(columns, expansion.scales)]
    )


def power_of(exponent: Ball, powers: list[BallMatrix], log: Ball, base: Ball) -> BallMatrix:
    """exp((λ + N)·log), where ``base`` is exp(log)."""
    factor = (exponent * log).exp() if (whole := exact_integer(exponent)) is None else base**whole
    total = powers[0] * factor
    for k, power in enumerate(powers[1:], 1):
        factor = factor * log / k
        total += power * factor
    return total
