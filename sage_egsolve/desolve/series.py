"""One call from a symbolic equation to its series solution."""

import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..algebra.element import ThetaOperator
from ..algebra.rows import local_problem
from ..display.styles import Text
from ..errors import LimitError, RankError
from ..expressions.constants import Constants, Treatment, with_constants
from ..limits import Limits, integer
from ..sage_types import Argument, Expression, Scalar
from ..solutions.basis import RegularBasis
from ..solutions.expansion import Expansion, Piece
from ..solutions.provenance import Provenance
from .conditions import apply_conditions
from .horizons import with_point_as_parameter
from .local_system import local_system
from .problem import Problem, read_problem
from .relations import Related, admit_square_roots, check_leading_terms, check_solutions
from .structure import Undecided, symbolic_dimension
from .superposition import superpositions

_QUICK_LOOK = {"max_shifts": 12}
# With so few, an algebraic extension is quick enough, and its results read best.
_FEW_PARAMETERS = 3
_HOMOGENEOUS = " (this counts the solutions of the homogeneous equation)"


class SeriesSolution(Expansion):
    r"""
    The result of :func:`~sage_egsolve.desolve_series`. It prints with its O-terms.

    EXAMPLES::

        sage: from sage_egsolve import desolve_series
        sage: y = function('y')(x)
        sage: desolve_series(diff(y, x) == y, y, point=1, prec=3)
        c1 + c1*(x - 1) + 1/2*c1*(x - 1)^2 + O((x - 1)^3)
    """

    def __init__(
        self, problem: Problem, components: list[list[Piece]], operator: ThetaOperator, roots: list[Scalar]
    ) -> None:
        super().__init__(components, problem.is_system, problem.local_variable, roots)
        self._unknowns = problem.unknowns
        self._operator = operator

    def symbolic(self) -> Expression | list[Expression]:
        r"""
        Return the terms as a plain expression in the user's variable; a list for a list of unknowns.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(diff(y, x) == y, y, ics=[0, 1], prec=4).symbolic()
            1/6*x^3 + 1/2*x^2 + x + 1
        """
        expressions = self._expressions()
        return expressions if self._is_vector else expressions[0]

    def basis(self) -> RegularBasis:
        r"""
        Return the lazy regular solutions of the homogeneous part, in the local variable.

        Its field has a generator ``alpha_`` for the algebraic constants, and a parameter for each other one: ``pi``
        and ``e`` keep their names, and a constant such as ``sin(1)`` is ``k1``, ``k2``, ...

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: w, = desolve_series(diff(y, x) == y, y).basis()
            sage: w.series(0)[20] == 1/factorial(20)
            True
        """
        basis = self._operator.regular_solutions()
        assert isinstance(basis, RegularBasis)
        return basis

    def operator(self) -> ThetaOperator:
        r"""
        Return the operator of the homogeneous part, in the local variable; that is `t` away from 0.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(x^2*diff(y, x) == y, y, point=oo).operator()
            -1/t*theta - 1
        """
        return self._operator

    def _body(self, style: Text) -> str:
        texts = self._texts(style)
        if not self._is_vector:
            return texts[0]
        return style.sequence([style.value(y) + style.equals + text for y, text in zip(self._unknowns, texts)])


def _require_independent(problem: Problem, operator: ThetaOperator, keywords: dict[str, int]) -> None:
    """Lazy series cannot prove a dependency, so ask the expressions before a long search."""
    is_dependent = False
    try:
        is_dependent = not operator.is_full_rank(**keywords | _QUICK_LOOK)
    except LimitError:
        with suppress(Undecided):
            is_dependent = symbolic_dimension(problem.forms, problem.variable) is None
    if is_dependent:
        raise RankError(f"the equations are dependent, so they do not determine {problem.unknowns}")


def _solve(problem: Problem, constants: Constants, prec: int, keywords: dict[str, int]) -> SeriesSolution:
    limits = Limits.from_keywords(keywords)
    operator, sides = local_system(problem, constants, limits)
    _require_independent(problem, operator, keywords)
    local = local_problem(operator)
    check_leading_terms(
        constants, [operator.eg(**keywords).indicial_polynomial().leading_coefficient()] if constants.stand_ins else []
    )
    classes = local.regular_classes(limits)
    if constants.treatment.are_related:
        admit_square_roots(constants, [owner.root.field for owner in classes])
    solutions = [Provenance().normal_form(local.particular(side, True, limits))[0] for side in sides]
    parts = superpositions(classes, solutions, problem.names)
    check_solutions(constants, parts, prec)
    apply_conditions(problem, parts, constants.meanings)
    components = [
        [piece for part in parts if (piece := part.piece(j, prec, constants.meanings))]
        for j in range(len(problem.forms))
    ]
    unsolved = [p.field.gen() for p in parts if constants.meanings.is_unsolved(p.field)]
    return SeriesSolution(problem, components, operator, unsolved)


def _solve_with_constants(problem: Problem, prec: int, keywords: dict[str, int]) -> SeriesSolution:
    """Independent parameters are much faster than algebraic extensions, and mostly enough."""
    treatment = Treatment(frozenset(problem.names), Limits.from_keywords(keywords))
    solve = partial(_solve, problem, prec=prec, keywords=keywords)
    try:
        return with_constants(solve, treatment)
    except Related as related:
        if not related.is_curable:
            raise
    treatment = replace(treatment, are_related=True)
    if len(problem.names) - 1 > _FEW_PARAMETERS:
        treatment = with_point_as_parameter(problem.point, treatment)
    return with_constants(solve, treatment)


def _dimension(problem: Problem, operator: ThetaOperator, keywords: dict[str, int]) -> int | None:
    with suppress(LimitError):
        return operator.dimension(**keywords | _QUICK_LOOK)
    with suppress(Undecided):
        return symbolic_dimension(problem.forms, problem.variable)
    with suppress(LimitError):
        return operator.dimension(**keywords)
    return None


def _warn_if_incomplete(problem: Problem, operator: ThetaOperator, keywords: dict[str, int]) -> None:
    classes = local_problem(operator).regular_classes(Limits.from_keywords(keywords))
    found, most = sum(len(owner.space.heads) for owner in classes), sum(operator.row_orders())
    total = most if found == most else _dimension(problem, operator, keywords)
    if total is None:
        message = f"it could not be decided whether all solutions are regular; at most {most - found} may be missing"
        warnings.warn(message + _HOMOGENEOUS, stacklevel=3)
    elif total > found:
        message = (
            f"{total - found} of the {total} independent solutions {'is' if total - found == 1 else 'are'} missing"
        )
        warnings.warn(
            f"{message}: {problem.point} is an irregular singular point, where not all are regular{_HOMOGENEOUS}",
            stacklevel=3,
        )


def desolve_series(
    de: Argument,
    dvar: Argument,
    ics: Argument = None,
    ivar: Argument = None,
    point: Argument = 0,
    prec: int = 6,
    **limits: int,
) -> SeriesSolution:
    r"""
    Solve a linear differential equation or system by series.

    INPUT:

    - ``de`` -- a symbolic equation, or an expression that is to vanish; or a list of them
    - ``dvar`` -- the unknown function, or a list of them
    - ``ics`` -- ``[x0, y(x0), y'(x0), ...]``, or ``[x0, y1(x0), y2(x0), ...]`` for a system. ``x0`` is then the
      expansion point. In a system, a list ``[y1(x0), y1'(x0), ...]`` gives derivatives too.
      Values that are left out or ``None`` stay free. At a singular point they are limits.
    - ``ivar`` -- the independent variable; by default that of ``dvar``
    - ``point`` -- the expansion point: a number, a constant expression, a parameter, or `\pm\infty`
    - ``prec`` -- the number of terms from the lowest exponent of each class modulo 1
    - ``limits`` -- see :ref:`limits`

    Results hold for generic values of the parameters. A float is read as the decimal that it spells, or as the
    singular point that it agrees with, with one warning for all. Another warning says how many solutions of the
    homogeneous equation are missing because they are not regular at the point.

    OUTPUT: a :class:`~sage_egsolve.desolve.series.SeriesSolution`

    EXAMPLES::

        sage: from sage_egsolve import desolve_series
        sage: y = function('y')(x)
        sage: desolve_series(x*diff(y, x, 2) + diff(y, x) + x*y, y, prec=3)
        (c1 - 1/4*c1*x^2 + O(x^3))*log(x) + c2 + (1/4*c1 - 1/4*c2)*x^2 + O(x^3)
        sage: desolve_series(diff(y, x, 2) + exp(x)*y == 0, y, ics=[0, 1, 0])
        1 - 1/2*x^2 - 1/6*x^3 + 1/40*x^5 + O(x^6)

    A system::

        sage: u, v = function('u')(x), function('v')(x)
        sage: desolve_series([diff(u, x) == pi*v, diff(v, x) == -pi*u], [u, v], ics=[0, 1, 0], prec=3)
        [u(x) == 1 - 1/2*pi^2*x^2 + O(x^3), v(x) == -pi*x + O(x^3)]
    """
    problem, prec = read_problem(de, dvar, ics, ivar, point), integer(prec, "prec", 1)
    result = _solve_with_constants(problem, prec, limits)
    for note in dict.fromkeys(problem.notes):
        warnings.warn(note, stacklevel=2)
    _warn_if_incomplete(problem, result.operator(), limits)
    return result
