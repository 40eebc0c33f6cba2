"""An exact system as Y' = M·Y, and the scalar equation of a linear form in Y."""

from dataclasses import dataclass

from sage.arith.functions import lcm
from sage.matrix.constructor import matrix

from ..arithmetic.series import Series
from ..recurrence.equations import minus, sparse_sum
from ..recurrence.kernels import reductions
from ..recurrence.moving import from_d
from ..recurrence.row_reduction import ExactRow, exact_row
from ..recurrence.singular import row_reduced_in_d
from ..recurrence.terms import Terms
from ..sage_types import RationalFunction, SageMatrix, SageVector


@dataclass(frozen=True)
class FirstOrderForm:
    """The solutions are y = T·Y for Y' = M·Y, and Y has the derivatives ``states``, as pairs (order, component)."""

    M: SageMatrix
    T: SageMatrix
    states: list[tuple[int, int]]


def _derivative(row: ExactRow, count: int) -> ExactRow:
    """Here the keys of a row count powers of d/dx."""
    for _ in range(count):
        raised = [((order + 1, j), c) for (order, j), c in row.items()]
        row = sparse_sum([*raised, *((key, c.derivative()) for key, c in row.items())])
    return row


def _by_leading_column(terms: Terms) -> dict[int, ExactRow]:
    """Monic rows whose highest derivatives belong to different components: a weak Popov form."""
    pending = [{key: c for key, c in exact_row(row).items() if c} for row in row_reduced_in_d(terms).rows]
    found: dict[int, ExactRow] = {}
    while pending:
        row = pending.pop()
        order, j = max(row)
        if j in found and max(found[j])[0] <= order:
            pending.append(minus(row, row[order, j], _derivative(found[j], order - max(found[j])[0])))
            continue
        pending += [found[j]] if j in found else []
        inverse = ~row[order, j]
        found[j] = {key: c * inverse for key, c in row.items()}
    return found


def first_order_form(terms: Terms) -> FirstOrderForm:
    rows = _by_leading_column(terms)
    orders = {j: max(row)[0] for j, row in rows.items()}
    states = [(order, j) for j in range(terms.size) for order in range(orders[j])]
    places = {state: i for i, state in enumerate(states)}

    def in_states(derivatives: list[tuple[int, int]]) -> SageMatrix:
        entries: dict[tuple[int, int], RationalFunction] = {}
        for i, derivative in enumerate(derivatives):
            form = {derivative: terms.functions.one()}
            while high := [key for key in form if key not in places]:
                order, j = max(high)
                form = minus(form, form[order, j], _derivative(rows[j], order - orders[j]))
            entries |= {(i, places[key]): c for key, c in form.items()}
        return matrix(terms.functions, len(derivatives), len(states), entries, sparse=False)

    M = in_states([(order + 1, j) for order, j in states])
    return FirstOrderForm(M, in_states([(0, j) for j in range(terms.size)]), states)


def annihilator(M: SageMatrix, form: SageVector) -> tuple[Series, ...]:
    """
    The coefficients of the powers of θ in an operator of least order for ``form``·Y.

    The k-th derivative of that function is ``rows[k]``·Y/denominator^(k + 1), and the first dependency is the operator.
    """
    functions, ring = M.base_ring(), M.base_ring().ring()
    denominator = ring(lcm([ring.one(), *(c.denominator() for c in (*M.list(), *form))]))
    numerators, row = (M * denominator).change_ring(ring), (form * denominator).change_ring(ring)
    rows = {0: row.dict()}
    while not (found := next(reductions(rows, ring, max), None)):
        row = (
            denominator * row.apply_map(lambda p: p.derivative())
            - len(rows) * denominator.derivative() * row
            + row * numerators
        )
        rows[len(rows)] = row.dict()
    order, dependency = found
    return from_d([Series(functions(dependency.get(k, 0) * denominator**k)) for k in range(order + 1)])
