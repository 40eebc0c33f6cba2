"""The basis of a system at a pole. After a gauge to a simple pole, the solver gives its first terms and the duals."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property, partial

from ...arithmetic.enclosures import balls, only_integer
from ...arithmetic.factors import as_integer, as_rational
from ...arithmetic.series import Series
from ...limits import Limits
from ...local.classes import Member, SolutionClass, in_order, regular_classes
from ...local.problem import Results
from ...recurrence.elimination import eliminate
from ...recurrence.terms import OperatorRow, Terms
from ...sage_types import Ball, BallMatrix, FunctionField, Scalar
from ...solver.first_terms import continued_heads
from ...solver.plain import History, Monomial
from ...solver.spaces import Space
from ..engine.expansion import BallOperator, FirstTerms
from ..matrices import ball_matrix
from ..plane import Pole, System
from ..points import Point
from .basis import LocalBasis
from .canonical import Change, Unknowns
from .first_kind import FirstKind, laurent_series

# The coefficients of 1, and on the diagonal also of θ.
SeriesRow = OperatorRow

_HIGHEST_BITS = 2**14


def _adjoint(rows: list[SeriesRow]) -> list[SeriesRow]:
    found: list[SeriesRow] = [{} for _ in rows]
    for i, row in enumerate(rows):
        for j, (p, *lead) in row.items():
            found[j][i] = (p - lead[0].theta(), -lead[0]) if lead else (p,)
    return found


def _classes(rows: list[SeriesRow], functions: FunctionField, limits: Limits) -> list[SolutionClass]:
    return regular_classes(eliminate(Terms(functions, rows), limits, None, True), limits)


class _Histories(Results):
    """The exact terms of the heads of each space, as far as they were asked for. Conjugate classes share them."""

    def __call__(self, space: Space, limits: Limits, last: int) -> list[History]:
        stop, known = self._known.get(space) or (space.stop, list(space.heads.values()))
        if stop <= last:
            self._known[space] = last + 1, continued_heads(space.exponents, known, stop, last, limits)
        return self._known[space][1] if space in self._known else known


class GaugedBasis(LocalBasis):
    """``rows`` is the system after the gauge ``reduced``, with the rows scaled as the engine has them."""

    def __init__(
        self,
        system: System,
        pole: Pole,
        functions: FunctionField,
        reduced: FirstKind | None,
        rows: list[SeriesRow],
        limits: Limits,
    ) -> None:
        self._functions, self._reduced, self._rows, self._histories = functions, reduced, rows, _Histories()
        super().__init__(system, pole, _classes(rows, functions, limits) if reduced else [])

    @property
    @abstractmethod
    def _outputs(self) -> list[dict[int, Series]]:
        """For each unknown before the gauge, its part in the unknowns of the user."""

    def _opposite(self, owner: SolutionClass, duals: list[SolutionClass]) -> tuple[SolutionClass, int]:
        """The one class whose root adds up to an integer with that of ``owner``, and this integer."""
        if (rational := as_rational(owner.root.value)) is not None:
            roots = ((dual, own) for dual in duals if (own := as_rational(dual.root.value)) is not None)
            return next((dual, int(rational + own)) for dual, own in roots if (rational + own).is_integral())
        duals, bits = [dual for dual in duals if as_rational(dual.root.value) is None], 256
        for dual in (dual for dual in duals if dual.root.field is owner.root.field):
            if (whole := as_integer(owner.root.value + dual.root.value)) is not None:
                return dual, whole
        while bits <= _HIGHEST_BITS:
            totals = [(dual, self.ball(owner.root.value, bits) + self.ball(dual.root.value, bits)) for dual in duals]
            (dual, total), *others = (pair for pair in totals if pair[1].contains_integer())
            if not others and (whole := only_integer(total)) is not None:
                return dual, whole
            bits *= 4
        raise ValueError(f"whether two exponents at {self.pole} differ by an integer cannot be decided")

    def _duals(self, limits: Limits) -> list[tuple[SolutionClass, int]]:
        def solve() -> list[tuple[SolutionClass, int]]:
            duals = _classes(_adjoint(self._rows), self._functions, limits)
            return [self._opposite(owner, duals) for owner in self.classes]

        return self.once("duals", solve)

    def _ranges(self) -> list[tuple[int, int]]:
        return [(owner.space.exponents.roots[0], owner.space.exponents.roots[-1]) for owner in self.classes]

    def _in_balls(self, owner: SolutionClass, origin: int, bits: int, limits: Limits) -> FirstTerms:
        """With the index n + ``origin`` for n."""
        stop = self.window(limits).known
        histories = self._histories(owner.space, limits, stop - 1 - origin)
        zeros, found = [balls(bits).zero()] * len(histories), FirstTerms()
        for place, history in enumerate(histories):
            terms = ((n + origin, j, value) for n, term in history.items() for j, value in term.items())
            for n, j, value in terms:
                for log, c in enumerate(value if n < stop else ()):
                    if c:
                        found.setdefault((n, log, j), list(zeros))[place] = self.ball(owner.convert(c), bits)
        return found

    def _first_terms(self, bits: int, limits: Limits) -> list[tuple[FirstTerms, FirstTerms]]:
        window = self.window(limits)
        return [
            (
                self._in_balls(owner, -shift, bits, limits),
                self._in_balls(dual, total + shift + window.lift, bits, limits),
            )
            for owner, shift, (dual, total) in zip(self.classes, window.shifts, self._duals(limits))
        ]

    def _gauge(self, t: Ball, log: Ball, is_inverse: bool) -> BallMatrix:
        assert self._reduced is not None
        bits, size = t.parent().precision(), len(self._rows)
        entries = [t.parent().zero()] * size**2
        for (i, j), entry in (self._reduced.inverse if is_inverse else self._reduced.gauge).items():
            entries[i * size + j] = sum(self.ball(c, bits) * t**power for power, c in entry.items())
        return ball_matrix(bits, size, size, entries)

    @cached_property
    def _unknowns(self) -> Unknowns:
        assert self._reduced is not None
        columns: list[dict[int, Series]] = [{} for _ in self._rows]
        for (i, k), entry in self._reduced.gauge.items():
            factor = laurent_series(self._functions, entry)
            for j, series in self._outputs[i].items():
                columns[k][j] = columns[k][j] + series * factor if j in columns[k] else series * factor
        return Unknowns([{j: series for j, series in column.items() if series} for column in columns])

    def terms_below(self, owner: SolutionClass, stop: int, limits: Limits) -> list[dict[Monomial, Scalar]]:
        """Those of the user's unknowns, for each head."""
        limits.allow("max_gap", stop - owner.lowest, "a value has terms that lie {} beyond the first")
        return self._unknowns.terms_below(owner, stop, partial(self._histories, owner.space, limits))

    def operator_on(self, h: Point, bits: int) -> BallOperator:
        """After the gauge, for t = h·τ."""
        local = self._local()
        return local.operator.on_disc(local.centre, h, local.zeros, bits, bits)

    def gauge(self, t: Point, bits: int) -> BallMatrix:
        return self._gauge(t.ball(bits), t.log(bits), False)

    def combinations(self, coordinates: list[Ball], bits: int) -> Iterator[tuple[Ball, list[list[list[Ball]]]]]:
        """For each class of one solution: the first exponent, and the first terms by index, power of log and unknown."""
        weights = iter(coordinates)
        for owner in self.classes:
            pairs = [(weight, head) for head in owner.space.heads.values() if not (weight := next(weights)).is_zero()]
            if not pairs:
                continue
            start = min(min(head) for _, head in pairs)
            logs = max(len(value) for _, head in pairs for term in head.values() for value in term.values())
            first = [
                [[balls(bits).zero()] * len(self._rows) for _ in range(logs)] for _ in range(start, owner.space.stop)
            ]
            for weight, head in pairs:
                for n, j, value in ((n, j, value) for n, term in head.items() for j, value in term.items()):
                    for k, c in enumerate(value):
                        first[n - start][k][j] += weight * self.ball(owner.convert(c), bits) if c else 0
            yield self.ball(owner.root.value, bits) + start, first

    def _changes(self, limits: Limits) -> dict[SolutionClass, Change]:
        def change(owner: SolutionClass) -> Change:
            through = partial(self._histories, owner.space, limits)
            return self.once(("change", owner.space), lambda: self._unknowns.change(owner, through))

        return {owner: change(owner) for owner in self.classes}

    def members(self, limits: Limits) -> list[Member]:
        pairs = ((owner, head) for owner, change in self._changes(limits).items() for head in change.weights)
        return self.once("members", lambda: in_order([Member(*pair) for pair in pairs]))

    def from_canonical(self, bits: int, limits: Limits, is_inverse: bool = False) -> BallMatrix:
        changes, size, places = self._changes(limits), len(self._rows), {}
        for place, member in reversed(list(enumerate(self._by_class))):
            places[member.owner] = place
        entries = [balls(bits).zero()] * size**2
        for row, member in enumerate(self.members(limits)):
            owner, change = member.owner, changes[member.owner]
            for k, c in (change.coordinates if is_inverse else change.weights)[member.leading].items():
                entries[row * size + places[owner] + k] = self.ball(owner.convert(c), bits)
        found = ball_matrix(bits, size, size, entries)
        return found if is_inverse else found.transpose()

    def has_logarithms(self, limits: Limits) -> bool:
        histories = (history for owner in self.classes for history in owner.space.heads.values())
        return any(value[1:] for history in histories for term in history.values() for value in term.values())
