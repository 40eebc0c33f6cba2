"""The way from an exact system, and some of its series solutions, down to certified numbers."""

from functools import partial

from ..analytic.formulas import formulas_of
from ..analytic.system import AnalyticSystem
from ..errors import NoBound
from ..limits import Limits
from ..local.log_series import LogSeries
from ..local.problem import LocalProblem
from ..numerics.accuracy import Goal
from ..numerics.bases import Germ
from ..numerics.ends import Wanted
from ..numerics.germs import coefficient_at
from ..numerics.plane import System
from ..numerics.points import read_point
from ..numerics.rational import RationalSystem
from ..numerics.system import require_numbers
from ..numerics.transitions import read_path
from ..numerics.values import values
from ..sage_types import Argument, BallMatrix


def system_of(local: LocalProblem, limits: Limits) -> RationalSystem:
    require_numbers(local.terms.field)
    local.dimension(limits)
    return local.once("numeric", lambda: RationalSystem(local))


def any_system_of(local: LocalProblem, limits: Limits, is_canonical: bool = False) -> System:
    """Also for lazy coefficients that came from symbolic expressions."""
    if local.terms.is_exact:
        return system_of(local, limits)
    if (formulas := local.once("formulas", lambda: formulas_of(local.terms))) is None:
        raise NoBound("the coefficients are lazy series without a formula")
    require_numbers(local.terms.field)
    return local.once(("analytic", is_canonical), lambda: AnalyticSystem(*formulas, is_canonical))


def certified_values(
    local: LocalProblem,
    solutions: list[LogSeries],
    way: list[Argument],
    targets: list[Argument],
    wanted: Wanted,
    goal: Goal,
) -> list[BallMatrix]:
    """At each target, by a way from 0: a row for each wanted component, and a column for each solution."""
    system = any_system_of(local, goal.limits)
    for solution in solutions:
        require_numbers(solution.root.field)
    germs: list[Germ] = [partial(coefficient_at, solution) for solution in solutions]
    return values(system, read_path(way), list(map(read_point, targets)), lambda _: germs, wanted, goal)
