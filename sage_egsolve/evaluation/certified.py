"""The way from an exact system, and some of its series solutions, down to certified numbers."""

from functools import partial

from ..limits import Limits
from ..local.log_series import LogSeries
from ..local.problem import LocalProblem
from ..numerics.accuracy import Goal
from ..numerics.ends import Wanted
from ..numerics.germs import coefficient_at
from ..numerics.points import read_point
from ..numerics.system import NumericSystem, require_numbers
from ..numerics.transitions import read_path
from ..numerics.values import Germ, values
from ..sage_types import Argument, BallMatrix


def system_of(local: LocalProblem, limits: Limits) -> NumericSystem:
    require_numbers(local.terms.field)
    local.dimension(limits)
    return local.once("numeric", lambda: NumericSystem(local))


def certified_values(
    local: LocalProblem,
    solutions: list[LogSeries],
    way: list[Argument],
    targets: list[Argument],
    wanted: Wanted,
    goal: Goal,
) -> list[BallMatrix]:
    """At each target, by a way from 0: a row for each wanted component, and a column for each solution."""
    system = system_of(local, goal.limits)
    for solution in solutions:
        require_numbers(solution.root.field)
    germs: list[Germ] = [partial(coefficient_at, solution) for solution in solutions]
    return values(system, read_path(way), list(map(read_point, targets)), lambda _: germs, wanted, goal)
