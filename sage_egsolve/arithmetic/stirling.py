"""Stirling's numbers of the first kind. Sage's own start GAP, which takes 100 MB and longer than most solutions."""

from functools import cache

from sage.rings.integer_ring import ZZ


@cache
def falling_factorial(k: int) -> tuple[int, ...]:
    """The coefficients of θ·(θ − 1)···(θ − k + 1)."""
    return tuple(map(int, ZZ["theta"].prod(ZZ["theta"]([-j, 1]) for j in range(k)).list()))
