"""What a short recurrence leaves out, over one denominator: the far terms, minus the right-hand side."""

from collections.abc import Iterable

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
    return {key: p.list() for key, p in piece.items()}, 0, denominator, coordinates.numerators.one


def forcing(
    coordinates: Coordinates, summands: list[Summand], forced: Iterable[Unknown], latest: Term, length: int
) -> Term:
    """
    The sum at ``length`` successive indices, over a multiple of the denominator of ``latest``.

    The common denominator grows with the summands, so that the small ones share their long multiplications.
    """
    numerators, current = coordinates.numerators, latest[1]
    common = numerators.one
    totals = dict.fromkeys(forced, coordinates.polynomials.zero())
    for piece, position, below, own in summands:
        if position + length <= 0:
            continue
        if (larger := numerators.lcm(common, below)) != common:
            growth, common = larger // common, larger
            totals = {key: total * growth for key, total in totals.items()}
        factor = (common // below) * (current // own)
        for key, values in piece.items():
            if key in totals:
                part = coordinates.polynomials(values[max(position, 0) : position + length])
                part = part.shift(-position) if position < 0 else part
                totals[key] += part if factor.is_one() else part * factor
    columns = [total.padded_list(length) for total in totals.values()]
    return [c for row in zip(*columns) for c in row], common * current
