"""Singular points that move with the parameter. Where one meets the path, the solution has no expansion."""

from itertools import pairwise

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..analytic.covering import first_obstacle, obstacle_at, spelled
from ..analytic.nodes import Node
from ..analytic.translation import Translator
from ..arithmetic.enclosures import ball
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..local.problem import LocalProblem
from ..numerics.matrices import BOUNDS
from ..numerics.paths import far_point, poles_between
from ..numerics.points import End, Point, along
from ..numerics.rational import RationalSystem
from ..recurrence.terms import Terms
from ..sage_types import Bound, Expression, Polynomial

_BITS = 256
_LENGTH_OF_A_RAY = 64
_MARGIN = QQ(2) ** -30


def _with_far_points(points: list[Point], path: list[Point | End], reach: Bound) -> list[Point]:
    ends = ((points[0], path[0]), (points[-1], path[-1]))
    before, after = ([far_point(near, end, reach)] if isinstance(end, End) else [] for near, end in ends)
    return [*before, *points, *after]


def meets(limit: Polynomial, path: list[Point | End]) -> object | None:
    """A zero of the polynomial on the path."""
    if limit.degree() < 1:
        return None
    functions = functions_over(limit.base_ring(), limit.variable_name())
    system = RationalSystem(LocalProblem(Terms(functions, [{0: (Series(functions.gen()), Series(functions(limit)))}])))
    points = [place for place in path if isinstance(place, Point)] or [Point.of(0)]
    points = _with_far_points(points, path, 2 * (system.modulus or BOUNDS.one()))
    segments = (poles_between(system, a, b) for a, b in pairwise(points) if not (a - b).is_zero)
    return next(filter(None, (*map(system.pole_at, points), *(pole for own in segments for pole in own))), None)


def obstacle_between(node: Node, path: list[Point | End], reach: Bound | None = None) -> str | None:
    """A singular point or a cut between the ends of the path. A ray is followed to ``reach``."""
    points = [place for place in path if isinstance(place, Point)] or [Point.of(0)]
    reach = _LENGTH_OF_A_RAY + points[0].length.max(points[-1].length) if reach is None else reach
    segments = [[a, b] for a, b in pairwise(_with_far_points(points, path, reach)) if not (a - b).is_zero]
    for k in (0, -1) if segments else ():
        # An end may be a fixed singular point.
        if obstacle_at([node], segments[k][k]):
            segments[k][k] = along(segments[k][k], segments[k][~k], _MARGIN)
    return next((spelled(found[0]) for a, b in segments if (found := first_obstacle([node], a, b))), None)


def function_meets(limit: Expression, variable: Expression, path: list[Point | End]) -> str | None:
    """A zero on the path, between its ends. On a ray only that of a polynomial is sure to be found."""
    if not limit.has(variable):
        return None
    reach = None
    if limit.is_polynomial(variable):
        *sizes, lead = (BOUNDS(abs(ball(SR(c), _BITS))) for c in limit.expand().list(variable))
        reach = 2 + sum(sizes) / lead
    return obstacle_between(Translator(variable)(~limit), path, reach)


def refusal(name: str, parameter: str, place: object) -> ValueError:
    return ValueError(
        f"the singular point where {name} vanishes moves with {parameter}, and meets the path or one of its ends at {place} "
        f"for {parameter} = 0, so the solution has no expansion there; move the path"
    )


def require_away(name: str, parameter: str, limit: Polynomial, degree: int, path: list[Point | End]) -> None:
    """The zeros of a polynomial of that ``degree`` move, and tend to those of ``limit``, or to infinity."""
    is_lost = limit.degree() < degree and any(isinstance(place, End) for place in path)
    if place := "Infinity" if is_lost else meets(limit, path):
        raise refusal(name, parameter, place)
