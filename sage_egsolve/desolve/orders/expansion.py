"""The Laurent series in a parameter of the value of a solved problem. Its coefficients solve one larger problem."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from sage.arith.misc import factorial
from sage.symbolic.ring import SR

from ...analytic.first_order import solved as first_order
from ...errors import RankError, plain_errors
from ...evaluation.request import Evaluation
from ...expressions.deciding import integer_value
from ...expressions.found_constants import found_constants
from ...expressions.given_balls import has_members, with_members
from ...expressions.linear_forms import LinearForm
from ...expressions.meanings import Meanings
from ...numerics.accuracy import warn_if_wide
from ...numerics.bases import Coefficients
from ...numerics.germs import exponential_in_balls
from ...orders.laurent import laurent_series
from ...orders.potentials import potentials
from ...orders.results import allow_orders, as_series
from ...sage_types import Ball, Expression, SageSeries, Scalar
from ..carrying import Carrier, Column
from ..critical import critical
from ..homogeneous import Homogeneous
from ..problem import Problem
from ..solving import Solved
from ..specialising import free_constants, parameter_names
from .derivatives import prepared
from .moving import require_analytic_constants, require_off_the_cuts, require_still
from .terms import order_in, taken_at_zero, terms_in

_FIRST_BITS = 64


class _Lower(Exception):
    """The solution begins at a lower order than was thought."""


class _OrdersCarrier(Carrier):
    """The unknown k·size + j is the coefficient of the order ``firsts[j]`` + k of the unknown j of the given problem."""

    def __init__(
        self, problem: Problem, meanings: Meanings, parameter: Expression, firsts: list[int], count: int
    ) -> None:
        super().__init__(problem, meanings)
        self._parameter, self._firsts, self._count = parameter, firsts, count

    def _log_count(self, whole: Homogeneous, parts: Column) -> int:
        """Each order of an exponent brings a further one."""
        return int(whole.system.size)

    def _whole_coefficient(self, parts: Column, exponent: Expression, power: int, j: int) -> Expression:
        """t^λ is t^λ(0)·Σ δ^m·log(t)^m/m!, where δ vanishes with the parameter."""
        total, meanings = SR.zero(), self._meanings
        for part in parts:
            own = meanings.alone(part.exponent)
            if (
                n := integer_value(exponent * part.ramification - (first := taken_at_zero(own, self._parameter)))
            ) is None:
                continue
            for i, weight in enumerate(part.weights):
                for log in range(min(power + 1, part.log_count)) if not weight.is_trivial_zero() else ():
                    slope = ((own - first) / part.ramification) ** (power - log) if power > log else 1
                    total += weight * meanings(part.coefficient(i, j, log, n)) * slope / factorial(power - log)
        return total

    def _constants(self, whole: Expression, j: int) -> tuple[object, list[Expression]]:
        first, stop = self._firsts[j], self._firsts[j] + self._count
        (series,) = laurent_series([whole], self._parameter, stop, _FIRST_BITS)
        if series.start < first:
            (series,) = laurent_series([whole := whole.normalize()], self._parameter, stop, _FIRST_BITS)
        if series.start < first:
            raise _Lower(first - series.start)

        def find(bits: int) -> list[Ball]:
            (own,) = self.once((str(whole), bits), lambda: laurent_series([whole], self._parameter, stop, bits))
            return [own[order] for order in range(first, stop)]

        constants = found_constants(find, self._count)
        return find, [SR.zero() if series[first + k].is_zero() else own for k, own in enumerate(constants)]

    def _own_germ(
        self, parts: Column, exponent: Scalar, power: int, j: int, is_meant: Callable[[Coefficients], bool] | None
    ) -> Expression:
        (block, j), exponent = (
            divmod(j, len(self._firsts)),
            exponent if exponent.parent() is SR else Meanings().alone(exponent),
        )
        parts = [part for part in parts if not all(weight.is_trivial_zero() for weight in part.weights)]
        places = [
            k
            for k, p in enumerate(parts)
            if not is_meant or is_meant(partial(exponential_in_balls, p.solutions[0][1], self._meanings))
        ]
        whole = self._whole_coefficient([parts[k] for k in places], exponent, power, j)
        return (
            whole
            if whole.is_trivial_zero()
            else self.once((str(whole), j), lambda: self._constants(whole, j))[1][block]
        )


class _Expansion:
    def __init__(self, problem: Problem, solved: Solved, parameter: Expression) -> None:
        self._problem, self._parameter, self._meanings = problem, parameter, solved.constants.meanings
        if others := [name for name in parameter_names(problem) if name != str(parameter)]:
            raise ValueError(
                f"an expansion in {parameter} needs values for the parameters {', '.join(others)}; subs() puts them in"
            )
        if names := free_constants(problem, solved):
            raise ValueError(
                f"a number needs values for the free constants {', '.join(names)}; give ics, or subs() puts them in"
            )
        if problem.point.has(parameter) or parameter.is_trivially_equal(problem.variable):
            raise ValueError(f"the point of the series moves with {parameter}; change the variable, so that it stays")
        if any(self._meanings(c).has(parameter) for part in solved.parts for _, c in part.exponential):
            raise NotImplementedError(
                f"an exponential part depends on {parameter}; give the solution at an ordinary or a regular singular point"
            )
        known = {s: with_members(value) for s, value in problem.balls.items()} | solved.found.constants
        self._parts = [replace(part, weights=[w.subs(known) for w in part.weights]) for part in solved.parts]
        self._forms = [
            {key: prepared(c, parameter) for key, c in form.items() if not c.is_trivial_zero()}
            for form in problem.forms
        ]
        require_analytic_constants(self._forms, problem.variable, parameter)
        self._orders = [{key: order_in(c, parameter) for key, c in form.items()} for form in self._forms]
        self._shifts = self._column_shifts()
        self._lowest = [min(n + self._shifts[key[0]] for key, n in own.items() if key) for own in self._orders]
        self._require_regular()

    def _column_shifts(self) -> list[int]:
        """Each equation is taken as that for the unknown with its highest derivative."""
        edges: dict[tuple[int, int], int] = {}
        for i, orders in enumerate(self._orders):
            lead = max((key for key in orders if key), key=lambda key: (key[1], key[0] == i))
            for key, order in orders.items():
                if key and key[0] != lead[0]:
                    edges[lead[0], key[0]] = min(
                        order - orders[lead], edges.get((lead[0], key[0]), order - orders[lead])
                    )
        return potentials(edges, len(self._forms)) or [0] * len(self._forms)

    def _require_regular(self) -> None:
        problem, x = self._problem, self._problem.variable
        try:
            size = len(first_order(self._equations(0, 1, False), x).states)
        except RankError:
            size = None
        if size != len(first_order(problem.forms, x).states):
            raise ValueError(
                f"the equations lose solutions at {self._parameter} = 0, as in a singular perturbation, "
                "and so cannot be expanded; for Y' = M*Y, transport() looks for a gauge that mends this"
            )

    def _equations(self, first: int, count: int, is_forced: bool = True) -> list[LinearForm]:
        size, found = len(self._forms), [LinearForm() for _ in range(count * len(self._forms))]
        for i, (form, lowest) in enumerate(zip(self._forms, self._lowest)):
            for key, coefficient in form.items():
                offset = lowest - self._shifts[key[0]] if key else lowest + first
                for order, c in (
                    terms_in(coefficient, self._parameter, offset + count).items() if key or is_forced else ()
                ):
                    for k in range(count - order + offset) if key else [0]:
                        found[(k + order - offset) * size + i][(k * size + key[0], key[1]) if key else None] = c
        return found

    def coefficients(self, request: Evaluation, stop: int) -> list[list[dict[int, Ball]]]:
        """At each point, for each unknown, by order."""
        require_still(self._problem, self._parameter, request)
        require_off_the_cuts(self._forms, self._problem, self._parameter, request)
        sides = (own[None] - lowest for own, lowest in zip(self._orders, self._lowest) if None in own)
        size, first = len(self._forms), min([0, stop - min(self._shifts) - 1, *sides])
        given = [
            *(w for part in self._parts for w in part.weights),
            *(c for form in self._forms for c in form.values()),
        ]
        goal, way = replace(request.goal, is_wide=any(map(has_members, given))), request.way_from(self._problem.point)
        while True:
            allow_orders(count := stop - min(self._shifts) - first, request.limits)
            problem = replace(
                self._problem, forms=self._equations(first, count), is_system=True, boundary=None, conditions={}
            )
            firsts = [first + shift for shift in self._shifts]
            try:
                with plain_errors():
                    carrier = _OrdersCarrier(problem, self._meanings, self._parameter, firsts, count)
                    found = carrier.values([self._parts], way, request.points, request.order, goal)
                return [
                    [
                        {n: own[k * size + j, 0] for k in range(count) if (n := firsts[j] + k) < stop}
                        for j in range(size)
                    ]
                    for own in found
                ]
            except _Lower as lower:
                first -= lower.args[0]


def expanded(
    problem: Problem, solved: Solved, request: Evaluation, parameter: Expression, stop: int
) -> list[list[SageSeries]]:
    """At each point, for each unknown."""
    if not request.certified:
        raise ValueError("expand gives balls only; leave out certified=False")
    request = request.exact(lambda: critical(problem.forms, problem.variable))
    found = _Expansion(problem, solved, parameter).coefficients(request, stop)
    warn_if_wide([c for row in found for own in row for c in own.values()], request.goal)
    return [[as_series(own, parameter, stop, request.goal) for own in row] for row in found]
