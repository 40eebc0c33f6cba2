"""The constants of a general solution, from linear conditions at several points."""

from sage.symbolic.ring import SR

from ..limits import Limits
from ..sage_types import Expression
from .general import General
from .initial_values import Conditions, NotApplied, NotRegular, limit_equations, linear_solution, value_at
from .setting import Table
from .values import QUICK_BITS, Values, seems_negative

# (point, unknown, order of its derivative) ↦ coefficient; ``None`` has the constant term. The sum is to vanish.
Condition = dict[tuple[int, int, int] | None, Expression]


class BoundaryValues:
    """Integrals begin at the first point. ``ends`` has a symbol for each of their values at the others."""

    def __init__(
        self, general: General, points: list[Expression], notes: list[str], names: set[str], limits: Limits
    ) -> None:
        self._general, self._points, self._notes, self._names, self._limits = general, points, notes, names, limits
        self._basis, self._values = general.basis(), Values({}, 2 * QUICK_BITS)
        # With the symbol of the integral, and the point.
        self.ends: dict[Expression, tuple[Expression, Expression]] = {}

    def _at(self, function: Expression, place: int) -> Expression:
        general, point = self._general, self._points[place]
        for symbol in [s for s in general.integrals.pending if function.has(s)]:
            # The integrand must be finite at both ends.
            for end in (self._points[0], point):
                value_at(symbol, general, end, self._values)
            if place:
                known = (s for s, (own, end) in self.ends.items() if own is symbol and end is point)
                self.ends[value := next(known, SR.symbol())] = symbol, point
                function = function.subs({symbol: value})
        return value_at(function, general, point, self._values)

    def _is_ordinary(self, place: int) -> bool:
        general, point = self._general, self._points[place]
        if point.is_infinity() or (general.change and general.change.end(point) is not None):
            return False
        try:
            for entry in (entry for row in (*general.M, *self._basis, general.particular or ()) for entry in row):
                self._at(entry, place)
        except NotRegular:
            return False
        return True

    def _row(self, condition: Condition) -> list[Expression]:
        general, row = self._general, [SR.zero()] * len(self._general.states) + [-condition[None]]
        assert general.particular is not None
        for (place, j, order), c in ((key, c) for key, c in condition.items() if key):
            functions = (general.integrals.derivative(f, order) for f in (*self._basis[j], -general.particular[j]))
            row = [total + c * self._at(f, place) for total, f in zip(row, functions)]
        return row

    def _limit_rows(self, place: int, conditions: list[Condition]) -> Table:
        point, values = self._points[place], {}
        for condition in conditions:
            key, *others = (key for key in condition if key)
            if others or self._general.integrals.pending:
                raise NotApplied(
                    point, "a limit must be that of one unknown or derivative, in a formula without integrals"
                )
            values[key[1:]] = -condition[None] / condition[key]
        is_last = not point.is_infinity() and all(
            str(other) == "-Infinity" if other.is_infinity() else seems_negative(other - point)
            for other in self._points
            if other is not point
        )
        own = Conditions(point, values, self._notes, -1 if is_last and len(self._points) > 1 else 1)
        return limit_equations(self._general, own, self._names, self._limits)[0]

    def weights(self, conditions: list[Condition], free: list[Expression]) -> list[Expression]:
        rows: Table = []
        for place in (place for place in range(len(self._points)) if not self._is_ordinary(place)):
            own = [c for c in conditions if any(key and key[0] == place for key in c)]
            conditions = [c for c in conditions if not any(c is other for other in own)]
            rows += self._limit_rows(place, own) if own else []
        where = " and ".join(map(str, self._points))
        try:
            rows += map(self._row, conditions)
        except NotRegular:
            raise NotApplied(where, "it has no value there as it is written") from None
        if any(entry.has(symbol) for row in rows for entry in row[:-1] for symbol in self.ends):
            raise NotApplied(where, "whether they determine it depends on an integral that Sage cannot do")
        return linear_solution(rows, free, where)
