"""
Powers of x for the unknowns, so that EG has work only where terms truly cancel, within the diagonal blocks.

Any other pole would give steps whose pivots hold the exponents of other rows. Each such root is a parasitic solution
that must be carried along, and cut away again.
"""

from math import comb

from ..arithmetic.series import Series
from ..limits import Limits
from .blocks import NoMatching, matching, triangular_blocks
from .elimination import eliminate
from .terms import Terms


def _start(entry: tuple[Series, ...]) -> int:
    return min(series.start for series in entry if series)


def _times_power(entry: tuple[Series, ...], shift: int, lowered: int) -> tuple[Series, ...]:
    """``x^(-lowered)·entry·x^shift``, where θ·x^c = x^c·(θ + c)."""
    if not shift:
        return tuple(series.scaled(1, -lowered) for series in entry) if lowered else entry
    summands = (
        [entry[e].scaled(comb(e, k) * shift ** (e - k), shift - lowered) for e in range(k, len(entry))]
        for k in range(len(entry))
    )
    return tuple(sum(rest, first) for first, *rest in summands)


class Sheared(Terms):
    """The system ``given``, whose ``cleared`` form is for the unknowns z_j with y_j = x^shear[j]·z_j."""

    def __init__(self, given: Terms, shear: list[int]) -> None:
        super().__init__(given.functions, given.rows)
        rows = given.cleared.rows
        lowered = [min(_start(entry) + shear[j] for j, entry in row.items()) for row in rows]
        self.shear, self.gain = shear, sum(lowered) - sum(shear)
        self.multipliers = [Series(m).scaled(1, -low).exact for m, low in zip(given.multipliers, lowered)]
        self.cleared = Terms(
            given.functions,
            [{j: _times_power(entry, shear[j], low) for j, entry in row.items()} for row, low in zip(rows, lowered)],
        )


def _balanced(starts: list[dict[int, int]]) -> dict[int, int]:
    """Powers for the columns with which the lowest terms of the rows have a perfect matching: Kuhn's method."""
    shear = {j: 0 for row in starts for j in row}
    while True:
        lowest = [min(start + shear[j] for j, start in row.items()) for row in starts]
        try:
            matching([[j for j in row if row[j] + shear[j] == low] for row, low in zip(starts, lowest)])
        except NoMatching as crowded:
            shear |= {j: shear[j] + 1 for j in crowded.columns}
        else:
            return shear


def _depth(given: Terms, rows: list[int], own: dict[int, int], limits: Limits) -> int:
    """How far EG goes into a diagonal block."""
    places = list(enumerate(own))
    parts = [{k: given.rows[i][j] for k, j in places if j in given.rows[i]} for i in rows]
    return eliminate(Sheared(Terms(given.functions, parts), list(own.values())), limits).depth if len(rows) > 1 else 0


def sheared(given: Terms, limits: Limits) -> Terms:
    """For an exact system; ``given`` itself if there is nothing to gain."""
    starts = [{j: _start(entry) for j, entry in row.items()} for row in given.cleared.rows]
    try:
        blocks = triangular_blocks(starts)
    except NoMatching:
        return given
    shear: dict[int, int] = {}
    for rows, columns in blocks:
        own = _balanced([{j: starts[i][j] for j in columns if j in starts[i]} for i in rows])
        # How far each entry left of the block lies above the lowest one within it.
        rooms = [
            start + shear[j] - min(starts[i][k] + own[k] for k in own if k in starts[i])
            for i in rows
            for j, start in starts[i].items()
            if j in shear
        ]
        lift = min(0, min(rooms) - _depth(given.cleared, rows, own, limits)) if rooms else 0
        shear |= {j: power + lift for j, power in own.items()}
    lowest = min(shear.values())
    return Sheared(given, [shear[j] - lowest for j in range(given.size)]) if max(shear.values()) > lowest else given
