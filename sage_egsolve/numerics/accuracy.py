"""Raise the working precision until the balls are as small as asked."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count
from math import ceil, inf, log2

from ..arithmetic.enclosures import balls, is_finite, radius
from ..errors import LimitError
from ..limits import Limits, integer
from ..notices import warn
from ..sage_types import Argument, Ball, BallMatrix, Bound, Ring
from .matrices import BOUNDS, Imprecise, common_precision
from .progress import Progress, watched

# What the products along a path lose: a little, and more for each solution. A second pass would cost far more.
_GUARD_BITS, _GUARD_BITS_PER_SOLUTION, _MOST_GUARD_BITS = 24, 14, 96
_MARGIN = 24
_WIDE_ATTEMPTS = 3
_SHOWN_GUARD_BITS = 8


def bits_for(digits: Argument, limits: Limits) -> int:
    digits = integer(digits, "digits", 1)
    limits.allow_precision(digits * 10 // 3)
    return ceil(digits * log2(10))


@dataclass(frozen=True)
class Goal:
    """Each radius is at most 10^−digits times max(1, |value|), or times |value| itself if that is ``relative``."""

    digits: Argument
    limits: Limits
    relative: bool = False
    # With balls among the constants, it is enough that more precision no longer helps.
    is_wide: bool = False

    def scale(self, value: Ball) -> Bound:
        return BOUNDS(value.below_abs()).max(int(not self.relative))

    def is_met(self, value: Ball) -> bool:
        return bool(2 * BOUNDS(radius(value)) * BOUNDS(10) ** self.digits <= self.scale(value))


@dataclass(frozen=True)
class Pass:
    """One attempt: each step has the relative error 2^−bits."""

    bits: int
    limits: Limits
    progress: Progress
    # Whether the steps are so short that the radii of given balls grow least.
    is_careful: bool = False

    @property
    def kept_bits(self) -> int:
        """The precision at which the matrices of steps are multiplied."""
        return common_precision(self.bits + _MARGIN)


def warn_if_wide(values: Iterable[Ball], goal: Goal, is_certified: bool = True) -> None:
    if not all(map(goal.is_met, values)):
        kind = "holds for all their members" if is_certified else "is that for their midpoints"
        warn(f"the given balls are too wide for digits={goal.digits}: the result {kind}, and has fewer certain digits")


def shown_field(goal: Goal) -> Ring:
    return balls(bits_for(goal.digits, goal.limits) + _SHOWN_GUARD_BITS)


def too_wide() -> ValueError:
    return ValueError("the balls in the equation are too wide for any enclosure on this path; give narrower ones")


def _missing_bits(value: Ball, goal: Goal, bits: int) -> float:
    """It is 0 only with a proof. Otherwise it only chooses the next precision."""
    if value.is_exact():
        return 0
    if not is_finite(value) or not goal.scale(value) > 0:
        return inf
    # One more bit covers Sage's ``rad()``, which is twice the larger radius of the two parts.
    excess = BOUNDS(radius(value)) * BOUNDS(2) ** (bits + 1) / goal.scale(value)
    # The accuracy of a ball is an integer, where its radius may be beyond the range of floats.
    return 0 if excess <= 1 else max(1, -BOUNDS.one().add_error(excess).accuracy() + 1)


def accurately(
    compute: Callable[[Pass], list[BallMatrix]], goal: Goal, size: int = 0, loss: int = 0
) -> list[BallMatrix]:
    """``size`` is the number of solutions of the system. ``loss`` is a guess at the bits that the rest loses."""
    wanted = bits_for(goal.digits, goal.limits)
    bits = wanted + min(_GUARD_BITS + _GUARD_BITS_PER_SOLUTION * size, _MOST_GUARD_BITS) + wanted // 32 + loss
    before, attempts, results = inf, count(1), list[BallMatrix]()
    with watched() as progress:
        while True:
            if goal.is_wide and next(attempts) > _WIDE_ATTEMPTS and before == inf:
                raise too_wide()
            goal.limits.allow_precision(bits)
            progress.begin(bits)
            try:
                found = compute(Pass(bits, goal.limits, progress, goal.is_wide and bool(results)))
            except Imprecise:
                bits *= 2
                continue
            except LimitError:
                if goal.is_wide and before < inf:
                    return results
                raise
            results = [matrix.change_ring(shown_field(goal)) for matrix in found]
            entries = [value for matrix in results for value in matrix.list()]
            if (missing := max((_missing_bits(value, goal, wanted) for value in entries), default=0)) <= 0:
                return results
            if goal.is_wide and inf > missing >= before - 1:
                return results
            before = missing
            if goal.relative and any(value.contains_zero() and not value.is_zero() for value in entries):
                what = (
                    "a value may be 0, so that it has no relative error: it is 0 within the error after {} further bits"
                )
                goal.limits.allow("max_cancellation", bits - wanted, what)
            # A large value without a correct bit seems to miss as many bits as it is large.
            bits += int(min(missing + _MARGIN, bits))
