"""Raise the working precision until the balls are as small as asked."""

from collections.abc import Callable
from math import ceil, inf, log2

from ..arithmetic.enclosures import balls, is_finite, radius
from ..limits import Limits, integer
from ..sage_types import Argument, Ball, BallMatrix
from .matrices import BOUNDS, Imprecise

_GUARD_BITS = 48
_SHOWN_GUARD_BITS = 8


def bits_for(digits: Argument, limits: Limits) -> int:
    digits = integer(digits, "digits", 1)
    limits.allow_precision(digits * 10 // 3)
    return ceil(digits * log2(10))


def is_accurate(value: Ball, digits: int) -> bool:
    return bool(2 * BOUNDS(radius(value)) * BOUNDS(10) ** digits <= BOUNDS(value.below_abs()).max(1))


def _missing_bits(value: Ball, bits: int) -> float:
    """It is 0 only with a proof. Otherwise it only chooses the next precision."""
    if not is_finite(value):
        return inf
    # One more bit covers Sage's ``rad()``, which is twice the larger radius of the two parts.
    excess = BOUNDS(radius(value)) * BOUNDS(2) ** (bits + 1) / BOUNDS(value.below_abs()).max(1)
    # The accuracy of a ball is an integer, where its radius may be beyond the range of floats.
    return 0 if excess <= 1 else max(1, -BOUNDS.one().add_error(excess).accuracy() + 1)


def accurately(compute: Callable[[int], list[BallMatrix]], digits: Argument, limits: Limits) -> list[BallMatrix]:
    """``compute`` takes a precision in bits. Each radius of the result is at most 10^−digits·max(1, |value|)."""
    wanted = bits_for(digits, limits)
    bits = wanted + _GUARD_BITS
    while True:
        limits.allow_precision(bits)
        try:
            results = [matrix.change_ring(balls(wanted + _SHOWN_GUARD_BITS)) for matrix in compute(bits)]
            missing = max((_missing_bits(value, wanted) for matrix in results for value in matrix.list()), default=0)
        except Imprecise:
            missing = inf
        if missing <= 0:
            return results
        # A large value without a correct bit seems to miss as many bits as it is large.
        bits += int(min(missing + _GUARD_BITS / 2, bits))
