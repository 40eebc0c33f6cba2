"""A symbolic problem, solved in a field and a root of the variable that are found on the way."""

from dataclasses import dataclass, replace
from functools import partial

from ..algebra.rows import local_problem
from ..expressions.constants import Constants, Treatment, with_constants
from ..expressions.failures import with_roots
from ..formal.exponential_classes import formal_classes
from ..formal.inhomogeneous import formal_particular
from ..formal.polygon import Polygon
from ..solutions.classes import SolutionClass
from ..solutions.expansion import Piece
from ..solutions.provenance import Provenance
from .completeness import all_slopes, require_independent
from .conditions import apply_conditions
from .horizons import with_point_as_parameter
from .local_system import LocalSystem, local_system
from .problem import Problem, Request
from .relations import Related, admit_square_roots, check_leading_terms, check_solutions
from .superposition import Superposition, superpositions

# With so few, an algebraic extension is quick enough, and its results read best.
_FEW_PARAMETERS = 3


@dataclass(frozen=True)
class Solved:
    """``polygon`` is given if the solutions with an exponential part were asked for."""

    system: LocalSystem
    constants: Constants
    classes: list[SolutionClass]
    parts: list[Superposition]
    polygon: Polygon | None
    # For each component, what is shown of it.
    pieces: list[list[Piece]]


def _solve_in(problem: Problem, request: Request, ramification: int, constants: Constants) -> Solved:
    limits, keywords = request.limits, request.keywords
    system = local_system(problem, constants, ramification, limits)
    if not request.exponential and any(side.exponential for side in system.sides):
        raise _needs_keyword(problem)
    require_independent(problem, system.operator, keywords)
    local = local_problem(system.operator)
    check_leading_terms(constants, local.solving(limits))
    slopes = all_slopes(problem, system.operator, keywords) if request.exponential else None
    classes = local.regular_classes(limits) if slopes is None else formal_classes(slopes)
    if constants.treatment.are_related or request.exponential:
        admit_square_roots(constants, [owner.root.field for owner in classes])
    particulars = [Provenance().normal_form(formal_particular(local, side, True, limits))[0] for side in system.sides]
    parts = superpositions(classes, particulars, ramification, problem.names)
    check_solutions(constants, parts, request.prec)
    apply_conditions(problem, parts, constants.meanings)
    pieces = [
        [piece for part in parts if (piece := part.piece(j, request.prec, constants.meanings))]
        for j in range(len(problem.forms))
    ]
    return Solved(system, constants, classes, parts, slopes, pieces)


def _needs_keyword(problem: Problem) -> ValueError:
    free = [-form[None] for form in problem.forms if None in form and not form[None].is_trivial_zero()]
    return ValueError(
        f"the right-hand side {free[0] if len(free) == 1 else free} has an essential singularity at the expansion "
        "point, or gets one when a common factor is cancelled; exponential=True accepts it"
    )


def solve(problem: Problem, request: Request) -> Solved:
    """Independent parameters are much faster than algebraic extensions, and mostly enough."""

    def solve_with(treatment: Treatment) -> Solved:
        return with_roots(lambda q: with_constants(partial(_solve_in, problem, request, q), treatment), request.limits)

    treatment = Treatment(frozenset(problem.names), request.limits)
    try:
        return solve_with(treatment)
    except Related as related:
        if not related.is_curable:
            raise
    treatment = replace(treatment, are_related=True)
    if len(problem.names) - 1 > _FEW_PARAMETERS:
        treatment = with_point_as_parameter(problem.point, treatment)
    return solve_with(treatment)
