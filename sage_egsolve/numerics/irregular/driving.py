"""Unknowns that drive a system, as its right-hand sides do. Each belongs to one exponential part."""

from collections.abc import Callable
from functools import partial
from itertools import chain, count, repeat

from sage.rings.rational_field import QQ

from ...arithmetic.series import Series
from ...sage_types import Ball, RationalNumber, Scalar
from ..bases import Coefficients
from .source import Source


def _exponential_part(entry: tuple[Series, ...]) -> dict[RationalNumber, Scalar]:
    """For the equation (entry[0] + entry[1]·θ)·z = 0: m ↦ the coefficient of t^−m."""
    rest, lead = entry
    order = next(n for n in count(lead.start) if lead[n])
    if not rest or rest.start >= order:
        return {}
    polar = Series(rest.cut(order) / lead.cut(2 * order - rest.start)).terms_below(0)
    return {QQ(-n): c / -n for n, c in polar.items()}


def driving_unknowns(source: Source, find: Callable[[Coefficients], int]) -> dict[int, int]:
    """
    With the place of its part, each unknown whose equation has order 1 and holds only earlier ones of that part.

    It is 0 in the formal solutions of all other parts, and so in their sums.
    """
    rows, found = source.problem.terms.rows, dict[int, int]()

    def in_balls(entry: tuple[Series, ...], bits: int) -> dict[RationalNumber, Ball]:
        return {m: source.ball(c, bits) for m, c in _exponential_part(entry).items()}

    for row in chain.from_iterable(repeat(rows, len(rows))):
        new = row.keys() - found.keys()
        if len(new) == 1 and len(row[unknown := new.pop()]) == 2:
            part = find(partial(in_balls, row[unknown]))
            if all(found[other] == part for other in row if other != unknown):
                found[unknown] = part
    return found
