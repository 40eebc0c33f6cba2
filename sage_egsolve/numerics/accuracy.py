"""Raise the working precision until the balls are as small as asked."""

from collections.abc import Callable
from math import ceil, inf, log2

from ..arithmetic.enclosures import balls
from ..limits import Limits, integer
from ..sage_types import Argument, Ball, BallMatrix
from .matrices import BOUNDS, Imprecise
from .matrices import log2 as bound_log2

_GUARD_BITS = 48
_SHOWN_GUARD_BITS = 8


def bits_for(digits: Argument, limits: Limits) -> int:
    digits = integer(digits, "digits", 1)
    limits.allow_precision(digits * 10 // 3)
    return ceil(digits * log2(10))


def _missing_bits(value: Ball, bits: int) -> float:
    if not (value.real().is_finite() and value.imag().is_finite()):
        return inf
    # One more bit covers the rounding in this test, and either meaning of the radius of a complex ball.
    return bound_log2(BOUNDS(value.rad()) / BOUNDS(value.below_abs()).max(1)) + bits + 2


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
