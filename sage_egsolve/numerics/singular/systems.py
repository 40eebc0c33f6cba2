"""The basis of a system with rational coefficients at a pole."""

from functools import cached_property

from ...arithmetic.series import Series
from ...limits import Limits
from ...local.classes import Member
from ...local.log_series import LogSeries
from ...sage_types import BallMatrix
from ..operators import ExactRow, PolynomialOperator
from ..plane import Pole
from ..points import Point
from ..system import ExactSystem
from .basis import LocalOperator
from .fields import Site, site
from .first_kind import ThetaRow, first_kind
from .gauged import GaugedBasis, SeriesRow


def _theta_row(row: ExactRow, i: int, at: Site) -> ThetaRow:
    lead, parts = row[i][1], {j: entry[0] for j, entry in row.items() if entry[0]}
    if at.value is None:
        degree = max([lead.degree(), *(p.degree() + 1 for p in parts.values())])
        lead, numerators = lead.reverse(degree), {j: p.reverse(degree - 1) for j, p in parts.items()}
    else:
        lead, numerators = at.moved(lead), {j: -at.moved(p) << 1 for j, p in parts.items()}
    return ThetaRow(lead >> lead.valuation(), int(lead.valuation()), numerators)


def _with_derivative(row: ThetaRow, i: int) -> ExactRow:
    return {j: [-p] for j, p in row.numerators.items()} | {i: [-row.numerators.get(i, 0 * row.unit), row.unit << 1]}


class SystemBasis(GaugedBasis):
    def __init__(self, system: ExactSystem, pole: Pole, limits: Limits) -> None:
        self._site, functions = site(system, pole), site(system, pole).functions
        reduced = first_kind([_theta_row(row, i, self._site) for i, row in enumerate(system.operator.rows)])
        rows: list[SeriesRow] = []
        if reduced:
            self._operator = PolynomialOperator([_with_derivative(row, i) for i, row in enumerate(reduced.rows)])
            rows = [
                {j: tuple(Series(functions(p >> e)) for e, p in enumerate(entry)) for j, entry in row.items()}
                for row in self._operator.rows
            ]
        super().__init__(system, pole, functions, reduced, rows, limits)

    def _local(self) -> LocalOperator:
        return LocalOperator(self._operator, Point.of(0), 1)

    @cached_property
    def _outputs(self) -> list[dict[int, Series]]:
        columns: list[dict[int, Series]] = [{} for _ in self._rows]
        for (j, i), c in self._site.system.unknowns.dict().items():
            columns[i][j] = Series(self._site.moved_function(c))
        return columns

    def endings(self, derivative: int, bits: int, limits: Limits) -> tuple[list[tuple[Member, LogSeries]], BallMatrix]:
        members = self._site.members(limits)
        return [(m, m.owner.value(m.leading)) for m in members], self.from_canonical(bits, limits, True)
