"""A first-order system of formulas at a singular point: its exact series, its graphs, and a gauge to a simple pole."""

from dataclasses import dataclass
from functools import partial

from sage.arith.misc import factorial
from sage.symbolic.ring import SR

from ..arithmetic.factors import as_integer
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..expressions.constants import Constants, Treatment, with_constants
from ..expressions.expanding import Expander
from ..expressions.failures import with_roots
from ..limits import Limits
from ..numerics.singular.first_kind import FirstKind, ThetaRow, first_kind, laurent_series
from ..numerics.singular.gauged import SeriesRow
from ..sage_types import Expression, Scalar
from .nodes import Constant, Node, Product
from .puiseux import Essential, LocalTranslator

# column ↦ entry
Formulas = list[dict[int, Expression]]


@dataclass(frozen=True)
class Place:
    """x is ``origin`` + ``side``·t, or ``side``/t without an origin."""

    variable: Expression
    origin: Expression | None
    side: int


class LocalSystem:
    """
    θZ = A·Z in the root s of t. Z has Y and then the ``further`` unknowns (column, μ, k), which are s^μ·log(s)^k/k!
    times a constant component of Y. They take the powers and logarithms out of the right-hand sides.

    ``nodes`` has the entries of A as (power of s, graph). ``rows`` is the system after the gauge ``reduced``, which is
    ``None`` at an irregular point. ``outputs`` has by columns the ``count`` unknowns, and then the further ones.
    """

    def __init__(
        self,
        M: Formulas,
        outputs: Formulas,
        constant: set[int],
        place: Place,
        limits: Limits,
        ramification: int,
        constants: Constants,
    ) -> None:
        self.constants, self.side, self.ramification = constants, place.side, ramification
        self.functions = functions = functions_over(constants.field, "s_")
        self._constant, self._states, self.count = constant, len(M), len(outputs)
        order = ramification if place.origin is not None else -ramification
        x = (0 if place.origin is None else constants(place.origin)) + place.side * functions.gen() ** order
        self._expander, unchecked = (
            Expander(constants, place.variable, Series(x), limits.max_shifts, place.origin is None, is_inner)
            for is_inner in (False, True)
        )
        self.translator = LocalTranslator(
            place.variable, place.origin, place.side, order, constants, unchecked, limits.max_shifts
        )
        self.further: list[tuple[int, Scalar, int]] = []
        self.nodes: dict[tuple[int, int], tuple[int, Node]] = {}
        self.guards: list[Node] = []
        self._entries: dict[tuple[int, int], Series] = {}
        for i, row in enumerate(M):
            for j, series, node in self._parts(row):
                self._entries[i, j] = series.scaled(place.side * order, order)
                self.nodes[i, j] = series.start + order, Product([Constant(SR(place.side * order)), node])
        unknowns = [list(self._parts(row)) for row in outputs]
        self.size = self._states + len(self.further)
        self.outputs: list[dict[int, Series]] = [{} for _ in range(self.size)]
        for i, row_parts in enumerate(unknowns):
            for j, series, node in row_parts:
                self.outputs[j][i] = series
                self.guards.append(node)
        self._add_further_rows()
        self.reduced, self.rows = self._first_kind()

    def _column(self, j: int, exponent: Scalar, log: int) -> tuple[int, int]:
        """Of the unknown for a monomial times component j, and by how much their exponents differ."""
        if not log and (shift := as_integer(exponent)) is not None:
            return j, shift
        alike = (own for column, own, _ in self.further if column == j and as_integer(exponent - own) is not None)
        base = next(alike, exponent)
        self.further += [key for k in range(log + 1) if (key := (j, base, k)) not in self.further]
        return self._states + self.further.index((j, base, log)), as_integer(exponent - base) or 0

    def _parts(self, row: dict[int, Expression]) -> list[tuple[int, Series, Node]]:
        """Each with its column, its Laurent series, and the graph of that series over its first power."""
        found = []
        for j, entry in row.items():
            if j not in self._constant:
                if series := self._expander.series(entry):
                    found.append((j, series, self.translator.part(entry, self.constants.field(series.start))))
                continue
            for key, series in self._expander.log_sum(entry).items():
                if key.exponential:
                    raise Essential(entry)
                (column, shift), weight = self._column(j, key.exponent, key.log), factorial(key.log)
                node = Product(
                    [Constant(SR(weight)), self.translator.part(entry, key.exponent + series.start, key.log)]
                )
                found.append((column, series.scaled(weight, shift), node))
        return found

    def _add_further_rows(self) -> None:
        one = self.constants.field.one()
        for i, (j, exponent, log) in enumerate(self.further, self._states):
            self.outputs[i][self.count + i - self._states] = Series(self.functions.one())
            below = {self._states + self.further.index((j, exponent, log - 1)): one} if log else {}
            for column, c in ({i: exponent} | below).items():
                if c:
                    self._entries[i, column] = Series(self.functions(c))
                    self.nodes[i, column] = 0, Constant(self.constants.meanings(c))

    def _truncated(self, i: int, stop: int) -> ThetaRow:
        ring = self.functions.ring()
        terms = {j: own for (row, j), series in self._entries.items() if row == i and (own := series.terms_below(stop))}
        power = -min([0, *(min(own) for own in terms.values())])
        return ThetaRow(
            ring.one(), power, {j: ring({n + power: c for n, c in own.items()}) for j, own in terms.items()}
        )

    def _gauged(self, reduced: FirstKind) -> dict[tuple[int, int], Series]:
        gauge, inverse = (
            {key: laurent_series(self.functions, own) for key, own in m.items()}
            for m in (reduced.gauge, reduced.inverse)
        )
        image = _times(self._entries, gauge)
        for key, series in gauge.items():
            image[key] = image[key] - series.theta() if key in image else -series.theta()
        return _times(inverse, image)

    def _first_kind(self) -> tuple[FirstKind | None, list[SeriesRow]]:
        """By Babbitt and Varadarajan the terms below size·(order of the pole) decide whether the point is regular."""
        stop = self.size * max(self._truncated(i, 0).power for i in range(self.size)) + 1
        while reduced := first_kind([self._truncated(i, stop) for i in range(self.size)]):
            entries = self._gauged(reduced)
            if not any(series.terms_below(0) for series in entries.values()):
                zero, one = Series(self.functions.zero()), Series(self.functions.one())
                rows = [{j: (-own,) for (row, j), own in entries.items() if row == i and own} for i in range(self.size)]
                return reduced, [row | {i: (*row.get(i, (zero,)), one)} for i, row in enumerate(rows)]
            stop *= 2
        return None, []


def _times(left: dict[tuple[int, int], Series], right: dict[tuple[int, int], Series]) -> dict[tuple[int, int], Series]:
    found: dict[tuple[int, int], Series] = {}
    for (i, k), first in left.items():
        for (l, j), second in right.items():
            if k == l:
                found[i, j] = found[i, j] + first * second if (i, j) in found else first * second
    return found


def local_system(M: Formulas, outputs: Formulas, constant: set[int], place: Place, limits: Limits) -> LocalSystem:
    treatment = Treatment(frozenset({str(place.variable), "s_"}), limits)
    return with_roots(
        lambda q: with_constants(partial(LocalSystem, M, outputs, constant, place, limits, q), treatment), limits
    )
