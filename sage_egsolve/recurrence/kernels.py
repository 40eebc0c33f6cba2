"""Linear dependencies between the rows of a sparse polynomial matrix."""

from collections.abc import Callable, Iterator
from itertools import count
from random import Random

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.cleared import ClearedPolynomials
from ..arithmetic.fields import has_parameters
from ..arithmetic.specialisation import specialisation
from ..sage_types import Field, Polynomial, Ring, Scalar
from .equations import sparse_sum
from .terms import Row


def reductions(rows: dict[int, Row], ring: Ring, choose: Callable[[Row], int]) -> Iterator[tuple[int, Row]]:
    """
    Yield pairs ``(i, p)`` with ``Σ p[j]·rows[j] = 0`` and ``i = choose(p)``; none if the rows are independent.

    All come from one kernel. No dependency involves a row chosen before it, so the caller may replace that row.
    """
    cleared = ClearedPolynomials(ring)
    pending = _dependencies(rows, cleared)
    while pending:
        pending.sort(key=lambda p: (len(p), max(entry.degree() for entry in p.values())), reverse=True)
        lifted = pending.pop()
        dependency = {j: cleared.lower(entry) for j, entry in sorted(lifted.items())}
        chosen = choose(dependency)
        leading = dependency[chosen].leading_coefficient()
        unit = leading.sign() if cleared.field is QQ else 1 if has_parameters(cleared.field) else ~leading
        yield chosen, {j: entry * unit for j, entry in dependency.items()}
        pending = [_eliminated(other, lifted, chosen, cleared) for other in pending]


def are_independent(rows: dict[int, Row], ring: Ring) -> bool:
    return not _dependencies(rows, ClearedPolynomials(ring))


def _eliminated(row: Row, pivot: Row, key: int, cleared: ClearedPolynomials) -> Row:
    """The primitive combination of ``row`` and ``pivot`` that has no entry at ``key``."""
    if key not in row:
        return row
    common = row[key].gcd(pivot[key])
    scale, multiple = pivot[key] // common, -row[key] // common
    items = [(j, scale * p) for j, p in row.items()] + [(j, multiple * p) for j, p in pivot.items()]
    return cleared.primitive(sparse_sum(items))


def _dependencies(rows: dict[int, Row], cleared: ClearedPolynomials) -> list[Row]:
    """
    Independent dependencies, at least one if there is any.

    Full rank at one point proves independence. Otherwise the point shows which few rows each dependency
    involves; an unlucky point costs time only, since the dependency itself is found exactly.
    """
    if len(rows) == 1 and all(rows.values()):
        return []
    for attempt in count():
        try:
            circuits = _circuits(rows, cleared.field, attempt)
        except ZeroDivisionError:
            continue
        found = [_dependency({i: rows[i] for i in circuit}, circuit[-1], cleared) for circuit in circuits]
        if any(found) or not circuits:
            break
    return [dependency for dependency in found if dependency]


def _evaluation(field: Field, attempt: int) -> tuple[Ring, Callable[[Polynomial], Scalar]]:
    """A field, and a map into it that sends the variable and the parameters to pseudo-random numbers."""
    point = Random(f"point {attempt}").randrange(10**3, 10**6)
    target, image = specialisation(field, attempt)
    if field is QQ:
        return target, lambda polynomial: target(polynomial(point))
    return target, lambda polynomial: sum(image(c) * point**k for k, c in enumerate(polynomial.list()))


def _circuits(rows: dict[int, Row], field: Field, attempt: int) -> list[list[int]]:
    """Minimal sets of rows that are dependent at one point. The last row of each is in no other."""
    target, evaluate = _evaluation(field, attempt)
    order = sorted(rows, key=lambda i: (len(rows[i]), i))
    columns = {j: position for position, j in enumerate({j for row in rows.values() for j in row})}
    transposed = matrix(target, max(len(columns), 1), len(rows))
    for position, i in enumerate(order):
        for j, entry in rows[i].items():
            transposed[columns[j], position] = evaluate(entry)
    echelon = transposed.echelon_form()
    pivots = echelon.pivots()
    return [
        [*(order[pivots[k]] for k in echelon.nonzero_positions_in_column(position)), order[position]]
        for position in echelon.nonpivots()
    ]


def _dependency(rows: dict[int, Row], last: int, cleared: ClearedPolynomials) -> Row:
    """The dependency of a circuit, by sparse elimination; empty if the rows are in truth independent."""
    columns: dict[int, Row] = {}
    for i, row in rows.items():
        for j, entry in row.items():
            columns.setdefault(j, {})[i] = entry
    equations = [dict(zip(column, cleared.lift(list(column.values()))[0])) for column in columns.values()]
    solved = []
    while equations:
        equations.sort(key=lambda e: (len(e), sum(p.degree() for p in e.values())), reverse=True)
        pivot = equations.pop()
        key = min(pivot, key=lambda i: (i == last, pivot[i].degree()))
        if key == last:
            return {}
        solved.append((key, pivot))
        equations = [rest for other in equations if (rest := _eliminated(other, pivot, key, cleared))]
    dependency = {last: cleared.ring.one()}
    for key, pivot in reversed(solved):
        total = sum((p * dependency[i] for i, p in pivot.items() if i in dependency), cleared.ring.zero())
        if total:
            common = total.gcd(pivot[key])
            scale = pivot[key] // common
            dependency = {i: scale * p for i, p in dependency.items()} | {key: -total // common}
    return cleared.primitive(dependency) if has_parameters(cleared.field) else dependency
