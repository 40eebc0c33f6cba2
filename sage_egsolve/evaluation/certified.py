"""The way from an exact system, and some of its series solutions, down to certified numbers."""

from functools import partial

from ..limits import Limits
from ..local.log_series import LogSeries
from ..local.moved import moved_problem
from ..local.problem import LocalProblem
from ..numerics.germs import coefficient_at
from ..numerics.system import NumericSystem, require_numbers
from ..numerics.transitions import read_path
from ..numerics.values import values
from ..sage_types import Argument, BallMatrix


def system_of(local: LocalProblem, limits: Limits) -> NumericSystem:
    require_numbers(local.terms.field)
    local.dimension(limits)
    return local.once("numeric", lambda: NumericSystem(local, lambda point, _: moved_problem(local, point)))


def certified_values(
    local: LocalProblem,
    solutions: list[LogSeries],
    shown: list[int],
    path: list[Argument],
    digits: Argument,
    limits: Limits,
) -> BallMatrix:
    """At the end of a path from 0: a row for each of the ``shown`` components, and a column for each solution."""
    system = system_of(local, limits)
    for solution in solutions:
        require_numbers(solution.root.field)
    germs = [partial(coefficient_at, solution) for solution in solutions]
    return values(system, read_path(path), list(germs), shown, digits, limits)
