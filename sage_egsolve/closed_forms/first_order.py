"""An exact system as Y' = M·Y, and the scalar equation of a linear form in Y."""

from dataclasses import dataclass
from operator import methodcaller

from sage.arith.functions import lcm
from sage.matrix.constructor import matrix

from ..arithmetic.series import Series
from ..recurrence.elimination import dependent_equations
from ..recurrence.equations import minus, sparse_sum
from ..recurrence.kernels import reductions
from ..recurrence.moving import from_d
from ..recurrence.row_reduction import ExactRow, exact_row
from ..recurrence.singular import row_reduced_in_d
from ..recurrence.terms import Terms
from ..sage_types import FieldMap, FunctionField, SageMatrix, SageVector


@dataclass(frozen=True)
class FirstOrderForm:
    """The solutions are y = T·Y for Y' = M·Y, and Y has the derivatives ``states``, as pairs (order, component)."""

    M: SageMatrix
    T: SageMatrix
    states: list[tuple[int, int]]


class States:
    """
    Rows in d/dx as a weak Popov form: they are monic, and their highest derivatives belong to different unknowns.

    The columns from ``size`` on are known functions, which are only carried along.
    """

    def __init__(self, rows: list[ExactRow], size: int, functions: FunctionField, derive: FieldMap) -> None:
        self._size, self._functions, self._derive = size, functions, derive
        self._rows: dict[int, ExactRow] = {}
        self._orders: dict[int, int] = {}
        pending = [{key: c for key, c in row.items() if c} for row in rows]
        while pending:
            row = pending.pop()
            if not (own := [key for key in row if key[1] < size]):
                raise dependent_equations()
            order, j = max(own)
            if j in self._rows and self._orders[j] <= order:
                pending.append(self._without(row, order, j))
                continue
            pending += [self._rows[j]] if j in self._rows else []
            inverse = ~row[order, j]
            self._rows[j], self._orders[j] = {key: c * inverse for key, c in row.items()}, order
        self.states = [(order, j) for j in range(size) for order in range(self._orders[j])]

    def _without(self, form: ExactRow, order: int, j: int) -> ExactRow:
        row = self._rows[j]
        for _ in range(order - self._orders[j]):
            raised = [((k + 1, i), c) for (k, i), c in row.items()]
            row = sparse_sum([*raised, *((key, self._derive(c)) for key, c in row.items())])
        return minus(form, form[order, j], row)

    def form(self, derivative: tuple[int, int]) -> ExactRow:
        """A derivative of an unknown, in terms of the states and the known functions."""
        form = {derivative: self._functions.one()}
        while high := [(order, j) for order, j in form if j < self._size and order >= self._orders[j]]:
            form = self._without(form, *max(high))
        return form

    def matrix(self, forms: list[ExactRow]) -> SageMatrix:
        entries = [form.get(state, 0) for form in forms for state in self.states]
        return matrix(self._functions, len(forms), len(self.states), entries)

    def slopes(self) -> list[ExactRow]:
        return [self.form((order + 1, j)) for order, j in self.states]

    def unknowns(self) -> list[ExactRow]:
        return [self.form((0, j)) for j in range(self._size)]


def first_order_form(terms: Terms) -> FirstOrderForm:
    rows = [exact_row(row) for row in row_reduced_in_d(terms).rows]
    reduced = States(rows, terms.size, terms.functions, methodcaller("derivative"))
    return FirstOrderForm(reduced.matrix(reduced.slopes()), reduced.matrix(reduced.unknowns()), reduced.states)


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
