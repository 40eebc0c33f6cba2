"""The basis of a system at a pole. After a gauge to a simple pole, the solver gives its first terms and the duals."""

from functools import cached_property, partial

from ...arithmetic.comparison import integer_difference
from ...arithmetic.enclosures import ball, balls
from ...arithmetic.series import Series, apply_theta
from ...limits import Limits
from ...local.classes import Member, SolutionClass, in_order, members_in_order, regular_classes
from ...local.problem import Results
from ...recurrence.elimination import eliminate
from ...recurrence.terms import Terms
from ...sage_types import Ball, BallMatrix, FunctionField, Polynomial
from ...solver.first_terms import continued_heads
from ...solver.plain import History
from ...solver.spaces import Space
from ..engine.expansion import FirstTerms
from ..matrices import ball_matrix
from ..operators import ExactRow, PolynomialOperator
from ..points import Point
from ..system import NumericSystem, Pole
from .basis import LocalBasis, LocalOperator
from .canonical import Change, Unknowns
from .fields import Site, site
from .first_kind import ThetaRow, first_kind

# column ↦ the coefficients of 1 and θ
_Row = dict[int, list[Polynomial]]


def _theta_row(row: ExactRow, i: int, at: Site) -> ThetaRow:
    lead, parts = row[i][1], {j: entry[0] for j, entry in row.items() if entry[0]}
    if at.value is None:
        degree = max([lead.degree(), *(p.degree() + 1 for p in parts.values())])
        lead, numerators = lead.reverse(degree), {j: p.reverse(degree - 1) for j, p in parts.items()}
    else:
        lead, numerators = at.moved(lead), {j: -at.moved(p) << 1 for j, p in parts.items()}
    return ThetaRow(lead >> lead.valuation(), int(lead.valuation()), numerators)


def _adjoint(rows: list[_Row]) -> list[_Row]:
    found: list[_Row] = [{} for _ in rows]
    for i, row in enumerate(rows):
        for j, (p, *lead) in row.items():
            found[j][i] = [p - apply_theta(lead[0]), -lead[0]] if lead else [p]
    return found


def _classes(rows: list[_Row], functions: FunctionField, limits: Limits) -> list[SolutionClass]:
    terms = Terms(functions, [{j: tuple(Series(functions(p)) for p in own) for j, own in row.items()} for row in rows])
    return regular_classes(eliminate(terms, limits, None, True), limits)


def _opposite(owner: SolutionClass, duals: list[SolutionClass]) -> tuple[SolutionClass, int]:
    """The one class whose root adds up to an integer with that of ``owner``, and this integer."""
    totals = ((dual, integer_difference(owner.root.value, -dual.root.value)) for dual in duals)
    return next((dual, total) for dual, total in totals if total is not None)


class _Histories(Results):
    """The exact terms of the heads of each space, as far as they were asked for. Conjugate classes share them."""

    def __call__(self, space: Space, limits: Limits, last: int) -> list[History]:
        stop, known = self._known.get(space) or (space.stop, list(space.heads.values()))
        if stop <= last:
            self._known[space] = last + 1, continued_heads(space.exponents, known, stop, last, limits)
        return self._known[space][1] if space in self._known else known


def _in_balls(owner: SolutionClass, histories: list[History], origin: int, stop: int, bits: int) -> FirstTerms:
    """With the index n + ``origin`` for n."""
    zeros, found = [balls(bits).zero()] * len(histories), FirstTerms()
    for place, history in enumerate(histories):
        terms = ((n + origin, j, value) for n, term in history.items() for j, value in term.items())
        for n, j, value in terms:
            for log, c in enumerate(value if n < stop else ()):
                if c:
                    found.setdefault((n, log, j), list(zeros))[place] = ball(owner.convert(c), bits)
    return found


class SystemBasis(LocalBasis):
    def __init__(self, system: NumericSystem, pole: Pole, limits: Limits) -> None:
        self._site, self._histories = site(system, pole), _Histories()
        self._reduced = first_kind([_theta_row(row, i, self._site) for i, row in enumerate(system.operator.rows)])
        if self._reduced is None:
            super().__init__(system, pole, [])
            return
        rows = [
            {j: [-p] for j, p in row.numerators.items()} | {i: [-row.numerators.get(i, 0 * row.unit), row.unit << 1]}
            for i, row in enumerate(self._reduced.rows)
        ]
        self._operator = PolynomialOperator(rows)
        # The duals belong to the rows as the engine has them, and these may have been scaled.
        self._rows = [{j: [own[0], *(p >> 1 for p in own[1:])] for j, own in r.items()} for r in self._operator.rows]
        super().__init__(system, pole, _classes(self._rows, self._site.functions, limits))

    def _local(self) -> LocalOperator:
        return LocalOperator(self._operator, Point.of(0), 1)

    def _duals(self, limits: Limits) -> list[tuple[SolutionClass, int]]:
        def solve() -> list[tuple[SolutionClass, int]]:
            duals = _classes(_adjoint(self._rows), self._site.functions, limits)
            return [_opposite(owner, duals) for owner in self.classes]

        return self.once("duals", solve)

    def _ranges(self) -> list[tuple[int, int]]:
        return [(owner.space.exponents.roots[0], owner.space.exponents.roots[-1]) for owner in self.classes]

    def _first_terms(self, bits: int, limits: Limits) -> list[tuple[FirstTerms, FirstTerms]]:
        window = self.window(limits)

        def terms(owner: SolutionClass, origin: int) -> FirstTerms:
            histories = self._histories(owner.space, limits, window.known - 1 - origin)
            return _in_balls(owner, histories, origin, window.known, bits)

        return [
            (terms(owner, -shift), terms(dual, total + shift + window.lift))
            for owner, shift, (dual, total) in zip(self.classes, window.shifts, self._duals(limits))
        ]

    def _gauge(self, t: Ball, is_inverse: bool) -> BallMatrix:
        assert self._reduced is not None
        bits, size = t.parent().precision(), self.system.size
        entries = [t.parent().zero()] * size**2
        for (i, j), entry in (self._reduced.inverse if is_inverse else self._reduced.gauge).items():
            entries[i * size + j] = sum(ball(c, bits) * t**power for power, c in entry.items())
        return ball_matrix(bits, size, size, entries)

    @cached_property
    def _unknowns(self) -> Unknowns:
        assert self._reduced is not None
        functions, rows = self._site.functions, dict[int, dict[int, Series]]()
        for (j, i), c in self.system.unknowns.dict().items():
            rows.setdefault(i, {})[j] = Series(self._site.moved_function(c))
        columns: list[dict[int, Series]] = [{} for _ in range(self.system.size)]
        for (i, k), entry in self._reduced.gauge.items():
            low = min(entry)
            factor = Series(functions(functions.ring()({n - low: c for n, c in entry.items()}))).scaled(1, low)
            for j, series in rows.get(i, {}).items():
                columns[k][j] = columns[k][j] + series * factor if j in columns[k] else series * factor
        return Unknowns([{j: series for j, series in column.items() if series} for column in columns])

    def _changes(self, limits: Limits) -> dict[SolutionClass, Change]:
        def change(owner: SolutionClass) -> Change:
            through = partial(self._histories, owner.space, limits)
            return self.once(("change", owner.space), lambda: self._unknowns.change(owner, through))

        return {owner: change(owner) for owner in self.classes}

    def members(self, limits: Limits) -> list[Member]:
        pairs = ((owner, head) for owner, change in self._changes(limits).items() for head in change.weights)
        return self.once("members", lambda: in_order([Member(*pair) for pair in pairs]))

    def from_canonical(self, bits: int, limits: Limits, is_inverse: bool = False) -> BallMatrix:
        changes, size, places = self._changes(limits), self.system.size, {}
        for place, member in reversed(list(enumerate(self._by_class))):
            places[member.owner] = place
        entries = [balls(bits).zero()] * size**2
        for row, member in enumerate(self.members(limits)):
            owner, change = member.owner, changes[member.owner]
            for k, c in (change.coordinates if is_inverse else change.weights)[member.leading].items():
                entries[row * size + places[owner] + k] = ball(owner.convert(c), bits)
        found = ball_matrix(bits, size, size, entries)
        return found if is_inverse else found.transpose()

    def has_logarithms(self, limits: Limits) -> bool:
        histories = (history for owner in self.classes for history in owner.space.heads.values())
        return any(value[1:] for history in histories for term in history.values() for value in term.values())

    def exact_members(self, derivative: int, limits: Limits) -> list[Member]:
        return members_in_order(self._site.problem.regular_classes(limits))
