"""The value of a solved problem at a point: certified by a homogeneous system, or by plain sums."""

from dataclasses import replace
from functools import cached_property

from sage.rings.complex_arb import CBF
from sage.rings.infinity import infinity
from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from ..arithmetic.enclosures import ball
from ..errors import plain_errors
from ..evaluation.plain_sums import plain_numbers
from ..evaluation.request import Evaluation, Table
from ..expressions.deciding import are_equal
from ..expressions.given_balls import has_members
from ..expressions.near_singular import Critical
from ..expressions.user_numbers import exact_expression
from ..limits import Limits, integer
from ..numerics.accuracy import bits_for, warn_if_wide
from ..numerics.matrices import columns_of
from ..numerics.points import read_point
from ..sage_types import Argument, Ball, Expression, FloatingNumber
from .carrying import Carrier, Column, affine_columns
from .connecting import Connection
from .critical import critical
from .problem import Problem
from .solving import Solved
from .specialising import free_constants, parameter_names

# A value with a ball in it is enclosed with so many bits more than the result has.
_BITS_FOR_BALLS = 1024


def _combined(columns: list[list[Ball]], offsets: list[Ball]) -> list[Ball]:
    centre, *slopes = columns
    return [sum((offset * own[j] for offset, own in zip(offsets, slopes)), c) for j, c in enumerate(centre)]


class Numbers:
    def __init__(self, problem: Problem, solved: Solved) -> None:
        parts = [replace(p, weights=[w.subs(solved.found.constants) for w in p.weights]) for p in solved.parts]
        self._problem, self._solved = problem, replace(solved, parts=parts) if solved.found.constants else solved
        self._carrier = Carrier(problem, solved.constants.meanings)

    @cached_property
    def _is_wide(self) -> bool:
        problem = self._problem
        given = (
            *problem.conditions.values(),
            *(problem.boundary.expressions() if problem.boundary else ()),
            *(c for form in problem.forms for c in form.values()),
        )
        return any(map(has_members, (*given, *(weight for part in self._solved.parts for weight in part.weights))))

    def _require_numbers(self) -> None:
        problem = self._problem
        if names := parameter_names(problem):
            raise ValueError(f"a number needs values for the parameters {', '.join(names)}; subs() puts them in")
        if names := free_constants(problem, self._solved):
            raise ValueError(
                f"a number needs values for the free constants {', '.join(names)}; give ics, or subs() puts them in"
            )

    def _continued(self, columns: list[Column], request: Evaluation) -> list[Table]:
        way, goal = request.way_from(self._problem.point), replace(request.goal, is_wide=self._is_wide)
        return list(map(columns_of, self._carrier.values(columns, way, request.points, request.order, goal)))

    def _values(self, columns: list[Column], request: Evaluation) -> list[Table]:
        """At each point, the components of some solutions, of which only the first has the right-hand side."""
        if not self._solved.parts:
            return [[[CBF.zero()] * len(self._problem.forms)] * len(columns) for _ in request.points]
        return request.continued_or_summed(
            lambda: self._continued(columns, request), lambda: [self._sums(columns, request, z) for z in request.points]
        )

    def _sums(self, columns: list[Column], request: Evaluation, z: Argument) -> Table:
        problem, local, meanings = self._problem, self._problem.local_variable, self._solved.constants.meanings
        base = local.base.subs({problem.variable: exact_expression(z, "a point")})
        t = (SR(1) / base if not base.is_trivial_zero() else SR(infinity)) if local.is_inverted else base
        summands = ([(w, s) for part in parts for w, (_, s) in zip(part.weights, part.solutions)] for parts in columns)
        return [request.summed(own, t, meanings, problem.infinite_side) for own in summands]

    def _columns(self, digits: Argument, limits: Limits) -> tuple[list[Column], list[Ball]]:
        """The solution for the midpoints of the given balls, and its slope in each; and the balls less midpoints."""
        self._require_numbers()
        bits, parts = bits_for(digits, limits) + _BITS_FOR_BALLS, self._solved.parts
        given = {symbol: ball(value, bits) for symbol, value in self._problem.balls.items()}
        midpoints = {
            symbol: value.real().mid().exact_rational() + value.imag().mid().exact_rational() * SR(I)
            for symbol, value in given.items()
        }
        if not given:
            return [parts], []
        return affine_columns(parts, list(given), midpoints), [value - value.squash() for value in given.values()]

    def central(self, request: Evaluation) -> Table:
        """For the midpoints of the given balls."""
        return [own[0] for own in self._values(self._columns(request.digits, request.limits)[0][:1], request)]

    def _for_all_members(self, request: Evaluation) -> Table:
        """The precision follows exact solutions only, so that no wide ball can drive it."""
        digits = integer(request.digits, "digits", 1)
        columns, offsets = self._columns(digits, request.limits)
        found = self._values(columns, replace(request, digits=digits + 1))
        totals = [_combined(own, offsets) for own in found]
        warn_if_wide([total for row in totals for total in row], request.goal, request.certified)
        return totals

    def constants_at(self, request: Evaluation) -> dict[Expression, Ball]:
        request, digits = request.exact(lambda: self._critical), integer(request.digits, "digits", 1)
        path = [exact_expression(z, "a point") for z in (*request.way_from(self._problem.point), request.z)]
        (columns, offsets), goal = self._columns(digits, request.limits), replace(request.goal, is_wide=self._is_wide)
        for z in path:
            read_point(z)
        with plain_errors():
            connection = Connection(self._carrier, columns, path, replace(goal, digits=digits + bool(offsets)))
            values = _combined(connection.weights(), offsets)
        warn_if_wide(values, request.goal)
        return connection.named(values)

    def at(self, request: Evaluation) -> list[list[Ball | FloatingNumber]]:
        request = request.exact(lambda: self._critical)
        ends = [self._end_at(z) for z in request.points] if self._solved.found.ends and request.path is None else []
        if not any(ends):
            return self._from_the_point(request)
        others = iter(self._from_the_point(replace(request, z=[z for z, end in zip(request.points, ends) if not end])))
        return [end.at(replace(request, z=z))[0] if end else next(others) for z, end in zip(request.points, ends)]

    def _end_at(self, z: Argument) -> "Numbers | None":
        """At another point of the conditions, balls could not show that the terms without a limit vanish."""
        found, place = self._solved.found, exact_expression(z, "a point")
        for point, solved in found.ends:
            if not place.variables() and are_equal(point, place):
                return Numbers(replace(self._problem, point=point), replace(solved, found=replace(found, ends=[])))
        return None

    def _from_the_point(self, request: Evaluation) -> list[list[Ball | FloatingNumber]]:
        if self._problem.balls or self._is_wide:
            totals = self._for_all_members(request)
            if request.certified:
                return totals
        if self._is_wide:
            return plain_numbers(
                lambda places, _: [[c.squash() for c in totals[k]] for k in places], len(totals), request.digits
            )
        return request.numbers(self.central)

    @cached_property
    def _critical(self) -> Critical:
        return critical(self._problem.forms, self._problem.variable)
