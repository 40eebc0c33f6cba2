"""Whether the equations determine their unknowns, and how many solutions there are."""

from contextlib import suppress
from dataclasses import replace

from ..algebra.element import ThetaOperator
from ..algebra.rows import local_problem
from ..errors import LimitError, RankError
from ..expressions.row_reduction import Undecided, symbolic_dimension
from ..formal.polygon import Polygon, polygon
from ..limits import Limits
from .local_system import LocalSystem
from .problem import Problem

_QUICK_LOOK = {"max_shifts": 12}
_HOMOGENEOUS = " (this counts the solutions of the homogeneous equation)"


def require_independent(problem: Problem, operator: ThetaOperator, keywords: dict[str, int]) -> None:
    """Lazy series cannot prove a dependency, so ask the expressions before a long search."""
    is_dependent = False
    try:
        is_dependent = not operator.is_full_rank(**keywords | _QUICK_LOOK)
    except LimitError:
        with suppress(Undecided):
            is_dependent = symbolic_dimension(problem.forms, problem.variable) is None
    if is_dependent:
        raise RankError(f"the equations are dependent, so they do not determine {problem.unknowns}")


def _dimension(problem: Problem, operator: ThetaOperator, keywords: dict[str, int]) -> int | None:
    with suppress(LimitError):
        return operator.dimension(**keywords | _QUICK_LOOK)
    with suppress(Undecided):
        return symbolic_dimension(problem.forms, problem.variable)
    with suppress(LimitError):
        return operator.dimension(**keywords)
    return None


def all_slopes(problem: Problem, system: LocalSystem, limits: Limits) -> Polygon:
    """The expressions often decide the dimension where their series cannot."""
    local, dimension = local_problem(system.operator), None
    if not local.terms.is_exact:
        with suppress(Undecided):
            dimension = symbolic_dimension(problem.forms, problem.variable)
    # The system is in a root of the variable, which multiplies its slopes.
    return polygon(local, replace(limits, max_slope=limits.max_slope * system.ramification), dimension)


def missing_regular(problem: Problem, operator: ThetaOperator, found: int, keywords: dict[str, int]) -> list[str]:
    """A warning, unless the ``found`` regular solutions are all."""
    most = sum(operator.row_orders())
    total = most if found == most else _dimension(problem, operator, keywords)
    if total is None:
        return [
            f"it could not be decided whether all solutions are regular; at most {most - found} may be missing"
            f"{_HOMOGENEOUS}; exponential=True looks for them"
        ]
    return [
        f"{total - found} of the {total} independent solutions {'is' if total - found == 1 else 'are'} missing: "
        f"{problem.point} is an irregular singular point, where not all are regular{_HOMOGENEOUS}; "
        "exponential=True gives them all"
    ] * (total > found)
