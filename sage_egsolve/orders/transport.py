"""The solution of Y' = M·Y with given values at the start of a path, at its end."""

import operator
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..expressions.given_balls import has_members
from ..expressions.meanings import Meanings
from ..notices import warn
from ..numerics.accuracy import Goal, Pass, bits_for, warn_if_wide
from ..numerics.column.walk import TooLossy, carried_along
from ..numerics.ends import Wanted
from ..numerics.matrices import BOUNDS, ball_matrix
from ..numerics.paths import far_point
from ..numerics.points import End, Point
from ..numerics.singular.gauged import GaugedBasis
from ..numerics.transitions import Journey, geometry_of
from ..numerics.values import Trip
from ..recurrence.terms import Terms
from ..sage_types import Argument, Ball, BallMatrix, Expression
from .asymptotics import Asymptotics
from .families import Family, Orders, order_of
from .laurent import laurent_series
from .matching import Frame, Matching
from .moving import meets, require_away
from .results import allow_orders
from .values import Formulas, Value, read_values

# From this size on, one solution costs less than all.
_SMALLEST_BY_COLUMN = 12
# Values that leave so many orders open are taken to leave all open.
_MOST_OPEN_ORDERS = 8
_FIRST_BITS = 64


class _GivenTrip(Trip):
    """``start`` gives what a continuation carries."""

    def __init__(self, orders: Orders, path: list[Point | End], goal: Goal, start: Callable[[int], BallMatrix]) -> None:
        super().__init__(orders.system, path[:-1] or path, path[-1:], lambda _: [], goal)
        self._start, self._orders, routes = start, orders, self._journey.routes
        self._is_by_column = orders.system.size >= _SMALLEST_BY_COLUMN and len(routes) == 1 and not routes[0].end.basis
        self._guarded_size = 0 if self._is_by_column else self._guarded_size

    def at_start(self, attempt: Pass) -> BallMatrix:
        return self._start(attempt.kept_bits)

    def _carried(self, attempt: Pass) -> list[BallMatrix]:
        if self._is_by_column:
            orders, (route,) = self._orders, self._journey.routes
            with suppress(TooLossy):
                found = carried_along(orders.system, orders.count, route, self._start, attempt)
                # Gronwall's bound widens the user's balls far more than the solutions do.
                if not self._goal.is_wide or all(map(self._goal.is_met, found.list())):
                    return [found]
            self._is_by_column = False
        return super()._carried(attempt)


@dataclass(frozen=True)
class _Start:
    """The first block has the order ``first`` of Z, and ``fixed`` blocks are known."""

    orders: Orders
    first: int
    fixed: int
    carried: Callable[[int], BallMatrix]


def _spelled(point: Point) -> Expression:
    return Meanings()(point.exact) if point.expression is None else point.expression


def _at(value: Value, point: dict[Expression, Expression], component: int) -> Value:
    with suppress(ValueError, ZeroDivisionError, RuntimeError):
        if not _is_undefined(exact := value.exact.subs(point)):
            return replace(value, exact=exact)
    raise ValueError(
        f"the start is an ordinary point, but the value {value.exact} of component {component} is singular there"
    )


def _is_undefined(constant: Expression) -> bool:
    operands = constant.operands()
    is_power_of_zero = constant.operator() is operator.pow and operands[0].is_trivial_zero()
    return is_power_of_zero or constant.is_infinity() or any(map(_is_undefined, operands))


class _Transport:
    def __init__(
        self,
        family: Family,
        values: list[Value | None],
        path: list[Point | End],
        goal: Goal,
        parameter: Expression,
        stop: int,
    ) -> None:
        self._family, self._values, self._path, self._goal, self._parameter = family, values, path, goal, parameter
        self._variable = SR.var(family.functions.variable_name())
        # Z is needed below this order.
        self._stop = stop - min(family.shifts)

    def _orders(self, count: int) -> Orders:
        allow_orders(count, self._goal.limits)
        return self._family.orders(count)

    def _journey(self, orders: Orders) -> Journey:
        return Journey(orders.system, self._path, self._goal.limits)

    def _at_an_ordinary_point(self, place: Point) -> _Start:
        family, at = self._family, {self._variable: _spelled(place)}
        if missing := [i for i, value in enumerate(self._values) if value is None]:
            raise ValueError(
                f"the values leave the solution open: at the ordinary point {place}, component {missing[0]} needs one too"
            )
        values = [_at(value, at, i) for i, value in enumerate(self._values) if value]
        names = {str(self._variable): at[self._variable], str(family.ring.gen(1)): self._parameter}
        back = {key: Meanings(names)(c) for key, c in family.back.items()}
        given = [
            SR.zero().add(*(c * values[j].exact for (row, j), c in back.items() if row == i))
            for i in range(family.size)
        ]
        stops = [own + order_of(c) for (_, j), c in family.back.items() if (own := values[j].stop) is not None]
        stop = min([self._stop, *stops])
        first = min([stop - 1, *(own.start for own in laurent_series(given, self._parameter, stop, _FIRST_BITS))])
        orders = self._orders(stop - first)

        def carried(bits: int) -> BallMatrix:
            series = laurent_series(given, self._parameter, first + orders.count, bits)
            entries = [own[first + k] for k in range(orders.count) for own in series]
            return orders.system.from_states(place, bits) * ball_matrix(bits, len(entries), 1, entries)

        return _Start(orders, first, stop - first, carried)

    def _formulas(self) -> tuple[Formulas, str]:
        place, t, x = self._path[0], SR.symbol(), self._variable
        beside = next(
            (
                own
                for own in self._path[1:]
                if not (isinstance(own, Point) and isinstance(place, Point) and (own - place).is_zero)
            ),
            None,
        )
        if isinstance(place, End):
            near = beside if isinstance(beside, Point) else Point.of(0)
            return Formulas(
                x, t, 1 / t, Point.of(1) / far_point(near, place, 2**20 * BOUNDS(abs(near.ball(64)) + 1))
            ), f"(1/{x})"
        beside = far_point(place, beside, BOUNDS.one()) if isinstance(beside, End) else beside or place + QQ.one()
        return Formulas(x, t, _spelled(place) + t, beside - place), str(
            x
        ) if place.is_zero else f"({x - _spelled(place)})"

    def _at_a_singular_point(self) -> _Start:
        family, limits, (formulas, name) = self._family, self._goal.limits, self._formulas()
        given = Asymptotics(self._values, formulas, self._parameter)
        known = given.coefficients(self._stop + max(family.shifts), _FIRST_BITS)
        # What a short value leaves out may come before all that is given.
        ends = (own.stop - shift for own, shift in zip(self._values, family.shifts) if own and own.stop is not None)
        lowest = min([self._stop - 1, *ends, *(key[3] - family.shifts[key[2]] for key in known)])

        def matching(first: int, count: int, own: Asymptotics) -> Matching:
            basis = self._journey(orders := self._orders(count)).start.basis
            if not isinstance(basis, GaugedBasis):
                raise NotImplementedError(
                    f"{self._path[0]} is an irregular singular point; evaluate() takes the formal solutions there"
                )
            return Matching(basis, own, Frame(orders, family.shifts, first, name, family.name), limits)

        # So many orders of the values beyond one of the solution are needed to fix it.
        count, endless = (
            1,
            Asymptotics([value and replace(value, stop=None) for value in self._values], formulas, self._parameter),
        )
        while not (trial := matching(lowest, count, endless)).fixed:
            if count >= _MOST_OPEN_ORDERS or family.name is None:
                raise ValueError(f"the values leave the solution open: {trial.open_term()} is free; give it too")
            count *= 2
        lag = trial.frame.orders.count - trial.fixed
        found = matching(lowest - lag, self._stop - lowest + 2 * lag, given)
        found.require_consistent(2 * bits_for(self._goal.digits, limits) + _FIRST_BITS)
        return _Start(found.frame.orders, lowest - lag, found.fixed, found.coordinates)

    def coefficients(self, stop: int) -> tuple[list[dict[int, Ball]], int]:
        """For each component, by order; and the order below which they are known."""
        family, place = self._family, self._path[0]
        is_ordinary = isinstance(place, Point) and not meets(family.fixed_poles, [place])
        start = self._at_an_ordinary_point(place) if is_ordinary else self._at_a_singular_point()  # type: ignore[arg-type]
        stop = min(stop, start.first + start.fixed + min(family.shifts))
        wanted = {
            (i, order): own
            for i, (row, shift) in enumerate(zip(start.orders.outputs, family.shifts))
            for order, own in enumerate(row, start.first + shift)
            if order < stop
        }
        trip = _GivenTrip(start.orders, self._path, self._goal, start.carried)
        found = dict(zip(wanted, trip.values(Wanted(list(wanted.values())))[0].list() if wanted else ()))
        return [{order: c for (row, order), c in found.items() if row == i} for i in range(family.size)], stop


def transported(
    terms: Terms, values: Argument, path: list[Point | End], goal: Goal, expand: tuple[Expression, int] | None
) -> tuple[list[dict[int, Ball]], int]:
    """For each component its coefficients by order, and the order below which they are known."""
    parameter, stop = expand or (SR.symbol(), 1)
    family, variable = Family(terms, str(parameter) if expand else None), SR.var(terms.functions.variable_name())
    given = read_values(values, family.size, variable, parameter if expand else None)
    with geometry_of(path):
        for factor in family.moving_factors:
            require_away(str(factor), str(parameter), family.at_zero(factor), factor.degrees()[0], path)
        goal = replace(goal, is_wide=any(has_members(value.exact) for value in given if value))
        found, known = _Transport(family, given, path, goal, parameter, stop).coefficients(stop)
    if known < stop:
        warn(
            f"the values fix the solution only up to O({parameter}^{known}), where the result stops; O({parameter}^{stop}) needs "
            f"{stop - known} further order{'s' * (stop - known > 1)} of them"
        )
    warn_if_wide((c for own in found for c in own.values()), goal)
    return found, known
