"""The system for z, where y = h·z and θh/h is a rational function."""

from collections.abc import Sequence

from ..arithmetic.fractions import coprime_fraction
from ..arithmetic.series import Series, apply_theta
from ..sage_types import Polynomial, Scalar
from .terms import OperatorRow, Terms, trimmed


def conjugated(terms: Terms, above: Polynomial, below: Polynomial, step: Scalar = 1) -> Terms:
    """With step·(θ + above/below) for θ. Each row is multiplied by ``below`` to its order, so it gets no new pole."""
    functions, ring = terms.functions, below.parent()
    # For each e, the coefficients of below^e·(the new θ)^e.
    powers, scales, slope = [[ring.one()]], [ring.one()], apply_theta(below)
    for e in range(max(terms.orders)):
        pairs = zip([*powers[-1], ring.zero()], [ring.zero(), *powers[-1]])
        powers.append([((apply_theta(b) + lower) * below + (above - e * slope) * b) * step for b, lower in pairs])
        scales.append(scales[-1] * below)

    def of_entry(entry: Sequence[Series], order: int) -> tuple[Series, ...]:
        totals = [Series(functions.zero())] * len(entry)
        for e, series in enumerate(entry):
            for k, factor in enumerate(powers[e] if series else ()):
                totals[k] += series * Series(coprime_fraction(functions, factor * scales[order - e], ring.one()))
        return trimmed(totals)

    rows: list[OperatorRow] = [
        {j: of_entry(entry, order) for j, entry in row.items()} for row, order in zip(terms.rows, terms.orders)
    ]
    return Terms(functions, rows)
