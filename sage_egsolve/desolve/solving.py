"""A symbolic problem, solved in a field and a root of the variable that are found on the way."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from sage.symbolic.ring import SR

from ..algebra.rows import local_problem
from ..expressions.constants import Constants, Treatment, with_constants
from ..expressions.failures import with_roots
from ..expressions.square_roots import admit_square_roots
from ..formal.exponential_classes import formal_classes
from ..formal.inhomogeneous import formal_particular
from ..formal.polygon import Polygon
from ..local.classes import SolutionClass
from ..local.log_series import LogSeries
from ..printing.expansion import Piece
from ..sage_types import Expression
from ..solutions.provenance import Provenance
from .completeness import all_slopes, require_independent
from .conditions import apply_conditions
from .horizons import with_point_as_parameter
from .local_system import LocalSystem, local_system
from .powers import in_own_variable
from .problem import Problem, Request
from .relations import Related, check_leading_terms, check_solutions
from .superposition import Superposition, superpositions

_FEW_PARAMETERS = 3
# Of an undetermined function: enough for a basis to print.
_FEWEST_DERIVATIVES = 10


class _Tower(Exception):
    """The exponents need an extension of an extension."""


@dataclass(frozen=True)
class Found:
    """
    Symbols in the weights for the numbers that conditions at other points fix: as ``constants``, and as ``shown`` balls.

    ``ends`` has the same solution at those points. ``finder`` is what encloses the constants.
    """

    constants: dict[Expression, Expression]
    shown: dict[Expression, Expression]
    ends: list[tuple[Expression, "Solved"]]
    finder: object


@dataclass(frozen=True)
class Solved:
    """``polygon`` is given if the solutions with an exponential part were asked for."""

    system: LocalSystem
    constants: Constants
    classes: list[SolutionClass]
    # One for each right-hand side of ``system``.
    particulars: list[LogSeries]
    parts: list[Superposition]
    polygon: Polygon | None
    # For each component, what is shown of it.
    pieces: list[list[Piece]]
    found: Found = Found({}, {}, [], None)


def shown_pieces(parts: list[Superposition], size: int, prec: int, constants: Constants) -> list[list[Piece]]:
    return [[piece for part in parts if (piece := part.piece(j, prec, constants.meanings))] for j in range(size)]


def _solve_in(problem: Problem, request: Request, ramification: int, constants: Constants) -> Solved:
    limits, keywords = request.limits, request.keywords
    system = local_system(in_own_variable(problem), constants, ramification, limits)
    if not request.exponential and any(side.exponential for side in system.sides):
        raise _needs_keyword(problem)
    require_independent(problem, system.operator, keywords)
    local = local_problem(system.operator)
    check_leading_terms(constants, local.solving(limits))
    slopes = all_slopes(problem, system, limits) if request.exponential else None
    classes = local.regular_classes(limits) if slopes is None else formal_classes(slopes)
    if constants.treatment.are_related or request.exponential:
        admit_square_roots(constants, [owner.root.field for owner in classes])
    if request.avoids_towers and any(owner.root.field is not constants.field for owner in classes):
        raise _Tower
    particulars = [Provenance().normal_form(formal_particular(local, side, True, limits))[0] for side in system.sides]
    rate = constants(problem.power.rate) if problem.power else 1
    parts = superpositions(classes, particulars, ramification, problem.names, rate)
    check_solutions(constants, parts, request.prec)
    apply_conditions(problem, parts, constants.meanings)
    pieces = shown_pieces(parts, len(problem.forms), request.prec, constants)
    return Solved(system, constants, classes, particulars, parts, slopes, pieces)


def _needs_keyword(problem: Problem) -> ValueError:
    free = [-form[None] for form in problem.forms if None in form and not form[None].is_trivial_zero()]
    return ValueError(
        f"the right-hand side {free[0] if len(free) == 1 else free} has an essential singularity at the expansion "
        "point, or gets one when a common factor is cancelled; exponential=True accepts it"
    )


def _solve_with(problem: Problem, request: Request, treatment: Treatment) -> Solved:
    return with_roots(lambda q: with_constants(partial(_solve_in, problem, request, q), treatment), request.limits)


def _solve_with_relations(problem: Problem, request: Request, treatment: Treatment) -> Solved:
    """One square root in few parameters is quick and reads best. Anything larger is avoided where it can be."""
    rational, degree = with_point_as_parameter(problem.point, treatment)
    if rational is not None and degree == 2 and len(problem.names) - 1 <= _FEW_PARAMETERS:
        with suppress(_Tower):
            return _solve_with(problem, replace(request, avoids_towers=True), treatment)
    return _solve_with(problem, request, rational or treatment)


def solve(problem: Problem, request: Request) -> Solved:
    """Independent parameters are much faster than algebraic extensions, and mostly enough."""
    treatment = Treatment(
        frozenset(problem.names),
        request.limits,
        tidies=request.exponential,
        derivatives=max(request.prec, _FEWEST_DERIVATIVES),
    )
    try:
        try:
            return _solve_with(problem, request, treatment)
        except Related as related:
            if not related.is_curable:
                raise
        return _solve_with_relations(problem, request, replace(treatment, are_related=True))
    except Related as related:
        raise ValueError(*related.args) from None


def expansion_of(function: Expression, problem: Problem) -> Solved:
    """At the point of the problem, as the solution of y = function."""
    own = replace(problem, forms=[{(0, 0): SR.one(), None: -function}], is_system=False, conditions={})
    return solve(own, Request(1, True, {}))
