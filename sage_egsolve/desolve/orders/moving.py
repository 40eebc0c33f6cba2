"""The singular points of symbolic equations that move with a parameter must stay off the path."""

from dataclasses import replace

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ...arithmetic.atoms import rational_value
from ...errors import LimitError
from ...evaluation.request import Evaluation
from ...expressions.deciding import is_zero
from ...numerics.points import read_point
from ...numerics.transitions import geometry_of
from ...orders.laurent import at_zero
from ...orders.moving import function_meets, refusal, require_away
from ...sage_types import Expression, RationalNumber
from ..critical import critical, special_divisors
from ..problem import Problem, Request
from ..solving import solve
from .terms import order_in, terms_in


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
        order = order_in(factor, parameter)
        limit = terms_in(factor, parameter, order + 1)[order].expand()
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
