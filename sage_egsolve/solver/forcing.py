"""What a short recurrence leaves out, over one denominator: the far terms, minus the right-hand side."""

from collections.abc import Iterable
from functools import reduce

from .flattening import Coordinates
from .plain import RightSide
from .relaxed import Summand, cleared_piece
from .short_recurrence import Term, Unknown


def right_summand(coordinates: Coordinates, right: RightSide, first: int, length: int) -> Summand:
    lists = {
        (i, k): [-c for c in series.read(first, first + length)]
        for i, row in enumerate(right.rows)
        for k, series in enumerate(row)
    }
    piece, denominator = cleared_piece(coordinates, lists)
    return piece, 0, denominator, coordinates.numerators.ring.one()


def forcing(
    coordinates: Coordinates, summands: list[Summand], forced: Iterable[Unknown], latest: Term, length: int
) -> Term:
    """The sum at ``length`` successive indices, over a multiple of the denominator of ``latest``."""
    numerators, current = coordinates.numerators, latest[1]
    common = reduce(numerators.lcm, (below for _, _, below, _ in reversed(summands)), numerators.ring.one())
    totals = dict.fromkeys(forced, coordinates.polynomials.zero())
    for piece, position, below, own in summands:
        factor = (common // below) * (current // own)
        for key, polynomial in piece.items():
            if key in totals and position + length > 0:
                totals[key] += polynomial.truncate(position + length).shift(-position) * factor
    columns = [total.padded_list(length) for total in totals.values()]
    return [c for row in zip(*columns) for c in row], common * current
