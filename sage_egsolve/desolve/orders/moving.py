"""The singular points and the cuts of symbolic equations that move with a parameter must stay off the path."""

from collections.abc import Iterator
from dataclasses import replace

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ...analytic.covering import obstacle_at
from ...analytic.nodes import Node
from ...analytic.translation import Translator, call, elementary, name_of
from ...arithmetic.atoms import rational_value
from ...errors import LimitError
from ...evaluation.request import Evaluation
from ...expressions.calls import calls_with, is_root
from ...expressions.deciding import is_zero
from ...expressions.linear_forms import LinearForm
from ...numerics.points import Point, read_point
from ...numerics.transitions import geometry_of
from ...orders.laurent import at_zero, require_one_side
from ...orders.moving import function_meets, obstacle_between, refusal, require_away
from ...sage_types import Expression, RationalNumber
from ..critical import critical, special_divisors
from ..problem import Problem
from ..solving import expansion_of
from .derivatives import prepared
from .terms import order_in, taken_at_zero, terms_in

_ENTIRE = {"exp", "sin", "cos", "sinh", "cosh"}


def _size(function: Expression, problem: Problem, parameter: Expression) -> tuple[RationalNumber, int] | None:
    """At the point of the problem: the least exponent for the parameter 0, and minus its highest power of log."""
    try:
        solved = expansion_of(function, problem)
    except (ValueError, NotImplementedError, LimitError):
        return None
    sizes = []
    for part in solved.parts:
        head, log = part.head(0, solved.constants.meanings)
        own = at_zero(head, parameter)
        if part.exponential or own is None or (exponent := rational_value(own)) is None:
            return None
        sizes.append((exponent, -log))
    return min(sizes, default=None)


def _reaches(end: Expression, factor: Expression, limit: Expression, problem: Problem, parameter: Expression) -> bool:
    """Whether a zero of the factor tends to the end. By Rouché, its ``limit`` then vanishes there to a higher order."""
    x = problem.variable
    value = None if end.is_infinity() else at_zero(limit.subs({x: x + end}), x)
    if value is not None and not is_zero(value):
        return False
    there = replace(problem, point=end, boundary=None, power=None, notes=[])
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


def _has_logarithm(own: Expression) -> bool:
    return is_root(own) or name_of(own) == "log"


def _centred(forms: list[LinearForm], parameter: Expression) -> Iterator[tuple[Expression, Expression, Expression]]:
    """The calls that may have a cut, with their arguments, and those at the parameter 0."""
    for own, argument in (pair for form in forms for c in form.values() for pair in calls_with(c, parameter)):
        if name_of(own) not in _ENTIRE:
            yield own, argument, taken_at_zero(argument, parameter)


def _node(own: Expression, centre: Expression, x: Expression) -> Node:
    inner = Translator(x)(centre)
    return elementary("log", own, inner) if _has_logarithm(own) else call(own, inner)


def require_analytic_constants(forms: list[LinearForm], x: Expression, parameter: Expression) -> None:
    """For the arguments that become constants at the parameter 0."""
    for own, argument, centre in _centred(forms, parameter):
        if centre.has(x) or (name_of(own) == "hypergeometric" and centre.is_trivial_zero()):
            continue
        if obstacle_at([_node(own, centre, x)], Point.of(0)):
            if not _has_logarithm(own) or is_zero(centre):
                raise ValueError(f"{own} has no Taylor series at {parameter} = 0, where it is singular or on its cut")
            require_one_side(own, argument, parameter)


def require_off_the_cuts(forms: list[LinearForm], problem: Problem, parameter: Expression, request: Evaluation) -> None:
    """For the arguments that keep the variable at the parameter 0."""
    x, way = problem.variable, [read_point(z) for z in request.way_from(problem.point)]
    for own, _, centre in _centred(forms, parameter):
        if not centre.has(x):
            continue
        node = _node(own, centre, x)
        for z in request.points:
            with geometry_of(path := [*way, read_point(z)]):
                if place := obstacle_between(node, path):
                    raise ValueError(
                        f"a singular point or the cut of {own} moves with {parameter}, and meets the path at {place} for "
                        f"{parameter} = 0, so the solution has no expansion there; move the path"
                    )
