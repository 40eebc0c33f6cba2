"""
Rank and dimension from the symbolic coefficients, where their lazy series cannot decide them.

A coefficient counts as zero only if Sage simplifies it to zero, and as nonzero only if it is so at a point.
"""

from sage.symbolic.ring import SR

from ..sage_types import Expression
from .deciding import is_clearly_nonzero
from .linear_forms import LinearForm
from .reciprocals import differentiable

# (order of the derivative, unknown) ↦ coefficient
_Row = dict[tuple[int, int], Expression]

# Simplifying anything longer may not end in reasonable time.
_LONGEST_COEFFICIENT = 5000


class Undecided(Exception):
    pass


def _is_zero(coefficient: Expression) -> bool:
    if coefficient.is_trivial_zero():
        return True
    if len(str(coefficient)) > _LONGEST_COEFFICIENT:
        raise Undecided
    if is_clearly_nonzero(coefficient):
        return False
    if coefficient.simplify_full().is_trivial_zero():
        return True
    raise Undecided


def _trimmed(row: _Row) -> _Row:
    while row and _is_zero(row[max(row)]):
        del row[max(row)]
    return row


def derivative_of_row(row: _Row, variable: Expression) -> _Row:
    result = {key: coefficient.diff(variable) for key, coefficient in row.items()}
    for (order, j), coefficient in row.items():
        result[order + 1, j] = result.get((order + 1, j), SR.zero()) + coefficient
    return result


def reduced_rows(forms: list[LinearForm], variable: Expression) -> list[_Row] | None:
    """Equivalent rows with independent frontal rows, or ``None`` if they are dependent. May raise ``Undecided``."""
    pending = [{(key[1], key[0]): differentiable(c) for key, c in form.items() if key} for form in forms]
    # Rows whose leading terms lie in different columns have independent frontal rows.
    reduced: dict[int, _Row] = {}
    while pending:
        row = _trimmed(pending.pop())
        if not row:
            return None
        column = max(row)[1]
        if column not in reduced:
            reduced[column] = row
            continue
        reduced[column], row = sorted((reduced[column], row), key=max)
        lower, leading = reduced[column], max(row)
        while max(lower) < leading:
            lower = derivative_of_row(lower, variable)
        keys = {*row, *lower} - {leading}
        pending.append({key: lower[leading] * row.get(key, 0) - row[leading] * lower.get(key, 0) for key in keys})
    return list(reduced.values())


def symbolic_dimension(forms: list[LinearForm], variable: Expression) -> int | None:
    """The dimension of the solution space, or ``None`` if the equations are dependent. May raise ``Undecided``."""
    rows = reduced_rows(forms, variable)
    return None if rows is None else sum(max(row)[0] for row in rows)
