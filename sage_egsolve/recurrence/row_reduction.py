"""Row reduction of exact systems with respect to θ. It decides rank and dimension."""

from ..arithmetic.cleared import ClearedPolynomials
from ..arithmetic.series import Series, apply_theta
from ..sage_types import FunctionField, Polynomial, RationalFunction
from .equations import sparse_sum
from .kernels import are_independent, reductions
from .terms import Terms, trimmed

# A row of an exact operator: (power of θ, column) ↦ polynomial or rational function.
ExactRow = dict[tuple[int, int], RationalFunction]


def exact_row(row: dict[int, tuple[Series, ...]]) -> ExactRow:
    return {(power, j): series.exact for j, entry in row.items() for power, series in enumerate(entry)}


def exact_terms(functions: FunctionField, rows: list[ExactRow]) -> Terms:
    return Terms(
        functions,
        [
            {
                j: trimmed([Series(functions(row.get((power, j), 0))) for power in range(_order(row) + 1)])
                for j in sorted({j for _, j in row})
            }
            for row in rows
        ],
    )


def has_independent_frontal_rows(exact: Terms) -> bool:
    ring = exact.functions.ring()
    rows = exact.frontal().cleared.rows
    return are_independent({i: {j: ring(s.exact) for j, (s,) in row.items()} for i, row in enumerate(rows)}, ring)


def _order(row: ExactRow) -> int:
    return max(power for power, _ in row)


def times_theta(row: ExactRow, count: int) -> ExactRow:
    for _ in range(count):
        raised = [((power + 1, j), entry) for (power, j), entry in row.items()]
        row = sparse_sum(raised + [(key, apply_theta(entry)) for key, entry in row.items()])
    return row


def _combined(rows: dict[int, ExactRow], factors: dict[int, tuple[Polynomial, int]]) -> ExactRow:
    return sparse_sum(
        (key, factor * entry)
        for i, (factor, count) in factors.items()
        for key, entry in times_theta(rows[i], count).items()
    )


class RowReduction:
    """
    The nonzero ``rows`` of a system equivalent to ``terms``, with independent frontal rows.

    With ``track``, ``transformation`` holds the operator over K(x) that makes them from ``terms``.
    """

    def __init__(self, terms: Terms, track: bool = False) -> None:
        self._polynomials = terms.functions.ring()
        self.rows: dict[int, ExactRow] = {}
        # The common factors that rows were divided by.
        self.contents: list[Polynomial] = []
        self.transformation: dict[int, ExactRow] = {}
        for i, row in enumerate(terms.cleared.rows):
            entries = ((key, self._polynomials(entry)) for key, entry in exact_row(row).items())
            self._store(i, sparse_sum(entries), {(0, i): terms.multipliers[i]} if track else {})
        while self.rows and self._reduce(track):
            pass

    def orders(self) -> dict[int, int]:
        return {i: _order(row) for i, row in self.rows.items()}

    def frontal_rows(self) -> dict[int, dict[int, Polynomial]]:
        return {
            i: {j: entry for (power, j), entry in self.rows[i].items() if power == order}
            for i, order in self.orders().items()
        }

    def _reduce(self, track: bool) -> bool:
        """Lower the order of some rows; return whether that was possible."""
        orders = self.orders()
        steps = list(reductions(self.frontal_rows(), self._polynomials, lambda p: max(p, key=lambda i: (orders[i], i))))
        for chosen, dependency in steps:
            factors = {i: (p, orders[chosen] - orders[i]) for i, p in dependency.items()}
            transformation = _combined(self.transformation, factors) if track else {}
            self._store(chosen, _combined(self.rows, factors), transformation)
        return bool(steps)

    def _store(self, i: int, row: ExactRow, transformation: ExactRow) -> None:
        if not row:
            self.rows.pop(i, None)
            return
        self.rows[i] = ClearedPolynomials(self._polynomials).lowered_primitive(row)
        key = next(iter(row))
        self.contents.append(row[key] // self.rows[i][key])
        if transformation:
            self.transformation[i] = {key: entry / self.contents[-1] for key, entry in transformation.items()}
