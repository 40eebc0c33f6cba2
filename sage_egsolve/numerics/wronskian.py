"""The first coefficient of the determinant of a matrix of exact series, whose valuation is known."""

from itertools import count
from math import prod

from ..arithmetic.enclosures import ball, balls
from ..arithmetic.series import Series
from ..limits import Limits
from ..sage_types import Bound
from .matrices import BOUNDS, ball_matrix, size

_ACCURATE_BITS = 4


def _valuation(entries: list[tuple[Series, int]]) -> int:
    """The least valuation of series/t^shift; not all of them are zero."""
    entries = [(series, shift) for series, shift in entries if series]
    start = min(series.start - shift for series, shift in entries)
    return next(n for n in count(start) if any(series[n + shift] for series, shift in entries))


def leading_size(rows: list[list[Series]], valuation: int, limits: Limits) -> Bound:
    """
    An enclosure of its absolute value.

    After rows and columns are divided by powers of t, let the valuation be v. The terms up to t^v decide the
    coefficient c, and their determinant at a small ε is c·ε^v up to ε^(v + 1) times the product of the norms of the rows.
    """
    shifts = [_valuation([(series, 0) for series in row]) for row in rows]
    others = [_valuation(list(zip(column, shifts))) for column in zip(*rows)]
    degree = valuation - sum(shifts) - sum(others)
    terms = [
        [[series[n + shift + other] for n in range(degree + 1)] for series, other in zip(row, others)]
        for row, shift in zip(rows, shifts)
    ]
    smallness = 64
    while True:
        limits.allow_precision(smallness)
        bits = smallness * (degree + 2)
        epsilon = balls(bits).one() >> smallness
        values = [[[(n, ball(c, bits)) for n, c in enumerate(entry) if c] for entry in row] for row in terms]
        entries = [sum(c * epsilon**n for n, c in entry) for row in values for entry in row]
        estimate = abs(ball_matrix(bits, len(rows), len(rows), entries).determinant() / epsilon**degree)
        norms = prod(sum(size(c) for entry in row for _, c in entry) for row in values)
        result = BOUNDS(estimate).add_error(norms * size(epsilon) if degree else 0)
        if result.accuracy() >= _ACCURATE_BITS:
            return result
        smallness *= 2
