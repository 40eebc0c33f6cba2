"""The singular points and the cuts of symbolic equations that move with a parameter must stay off the path."""

from dataclasses import replace

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ...analytic.covering import obstacle_at
from ...analytic.translation import Translator, call, elementary, name_of
from ...arithmetic.atoms import rational_value
from ...errors import LimitError
from ...evaluation.request import Evaluation
from ...expressions.deciding import is_zero
from ...numerics.points import Point, read_point
from ...numerics.transitions import geometry_of
from ...orders.laurent import at_zero, require_one_side
from ...orders.moving import function_meets, obstacle_between, refusal, require_away
from ...sage_types import Expression, RationalNumber
from ..critical import critical, special_divisors
from ..problem import Problem, Request
from ..solving import solve
from .derivatives import calls_with, is_root, prepared
from .terms import order_in, taken_at_zero, terms_in

_ENTIRE = {"exp", "sin", "cos", "sinh", "cosh"}


def _size(function: Expression, problem: Problem, parameter: Expression) -> tuple[RationalNumber, int] | None:
    """At the point of the problem: the least exponent for the parameter 0, and minus its highest power of log."""
    try:
        solved = solve(replace(problem, forms=[{(0, 0): SR.one(), None: -function}]), Request(1, True, {}))
    except (ValueError, NotImplementedError, LimitError):
        return None
    sizes = []
    for part in solved.parts:
        shift, value = part.solutions[0]
        own = at_zero(solved.constants.meanings.alone((part.exponent + shift) / part.ramification), parameter)
        if part.exponential or own is None or (exponent := rational_value(own)) is None:
            return None
        sizes.append((exponent, -max(k for k, series in enumerate(value.parts) if series[0][0])))
    return min(sizes, default=None)


def _reaches(end: Expression, factor: Expression, limit: Expression, problem: Problem, parameter: Expression) -> bool:
    """Whether a zero of the factor tends to the end. By Rouché, its ``limit`` then vanishes there to a higher order."""
    x = problem.variable
    value = None if end.is_infinity() else at_zero(limit.subs({x: x + end}), x)
    if value is not None and not is_zero(value):
        return False
    there = replace(problem, point=end, is_system=False, conditions={}, boundary=None, power=None, notes=[])
    generic, special = (_size(function, there, parameter) for function in (factor, limit))
    return value is not None if generic is None or special is None else generic != special


def require_still(problem: Problem, parameter: Expression, request: Evaluation) -> None:
    x, name = problem.variable, str(parameter)
    factors = [f for own in critical(problem.forms, x).products for f in own] + special_divisors(problem.forms, x)
    way = [read_point(z) for z in request.way_from(problem.point)]
    for factor in {str(f): f for f in factors if f.has(parameter)}.values():
        order = order_in(own := prepared(factor, parameter), parameter)
        limit = terms_in(own, parameter, order + 1)[order].expand()
        degree = int(factor.expand().degree(x)) if factor.is_polynomial(x) else None
        coefficients = [None] if degree is None else [rational_value(SR(c)) for c in limit.list(x)]
        for z in request.points:
            with geometry_of(path := [*way, read_point(z)]):
                if degree is not None and None not in coefficients:
                    require_away(str(factor), name, QQ[str(x)](coefficients), degree, path)
                    continue
                for end in (problem.point, SR(z)):
                    if _reaches(end, factor, limit, problem, parameter):
                        raise refusal(str(factor), name, end)
                if place := function_meets(limit, x, path):
                    raise refusal(str(factor), name, place)


def require_off_the_cuts(
    coefficient: Expression, problem: Problem, parameter: Expression, request: Evaluation | None = None
) -> None:
    """Without a request, for the arguments that become constants at the parameter 0. With one, for the others."""
    x = problem.variable
    for own, argument in calls_with(coefficient, parameter):
        if name_of(own) in _ENTIRE or (centre := taken_at_zero(argument, parameter)).has(x) == (request is None):
            continue
        inner, is_logarithm = Translator(x)(centre), is_root(own) or name_of(own) == "log"
        if name_of(own) == "hypergeometric" and centre.is_trivial_zero():
            continue
        node = elementary("log", own, inner) if is_logarithm else call(own, inner)
        if request is None and obstacle_at([node], Point.of(0)):
            if not is_logarithm or is_zero(centre):
                raise ValueError(f"{own} has no Taylor series at {parameter} = 0, where it is singular or on its cut")
            require_one_side(own, argument, parameter)
        if request is None:
            continue
        for z in request.points:
            with geometry_of(path := [*map(read_point, request.way_from(problem.point)), read_point(z)]):
                if place := obstacle_between(node, path):
                    raise ValueError(
                        f"a singular point or the cut of {own} moves with {parameter}, and meets the path at {place} for "
                        f"{parameter} = 0, so the solution has no expansion there; move the path"
                    )
