"""Singular points that move with the parameter. Where one meets the path, the solution has no expansion."""

from itertools import pairwise

from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..local.problem import LocalProblem
from ..numerics.matrices import BOUNDS
from ..numerics.paths import far_point, poles_between
from ..numerics.points import End, Point
from ..numerics.rational import RationalSystem
from ..recurrence.terms import Terms
from ..sage_types import Polynomial


def meets(limit: Polynomial, path: list[Point | End]) -> object | None:
    """A zero of the polynomial on the path."""
    if limit.degree() < 1:
        return None
    functions = functions_over(limit.base_ring(), limit.variable_name())
    system = RationalSystem(LocalProblem(Terms(functions, [{0: (Series(functions.gen()), Series(functions(limit)))}])))
    points = [place for place in path if isinstance(place, Point)] or [Point.of(0)]
    for place, is_end in ((path[0], False), (path[-1], True)):
        if isinstance(place, End):
            points.insert(len(points) * is_end, far_point(points[-is_end], place, 2 * (system.modulus or BOUNDS.one())))
    segments = (poles_between(system, a, b) for a, b in pairwise(points) if not (a - b).is_zero)
    return next(filter(None, (*map(system.pole_at, points), *(pole for own in segments for pole in own))), None)


def require_away(name: str, parameter: str, limit: Polynomial, degree: int, path: list[Point | End]) -> None:
    """The zeros of a polynomial of that ``degree`` move, and tend to those of ``limit``, or to infinity."""
    is_lost = limit.degree() < degree and any(isinstance(place, End) for place in path)
    if place := "Infinity" if is_lost else meets(limit, path):
        raise ValueError(
            f"the singular point where {name} vanishes moves with {parameter}, and meets the path or one of its ends at {place} "
            f"for {parameter} = 0, so the solution has no expansion there; move the path"
        )
