"""One call from a symbolic equation to its whole solution as a formula."""

from contextlib import suppress
from dataclasses import replace
from functools import cache

from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..expressions.constants import Treatment
from ..expressions.deciding import NotDecided
from ..expressions.linear_forms import operands_of
from ..expressions.reciprocals import differentiable
from ..expressions.user_numbers import with_ball_values
from ..formulas.boundary_values import BoundaryValues
from ..formulas.checking import is_invertible, vanishes, with_free_weights
from ..formulas.continuity import require_continuous
from ..formulas.general import General, general_solution
from ..formulas.initial_values import Conditions, NotApplied, fixed_constants
from ..formulas.setting import Table
from ..formulas.tidying import shortest, tidy_constant
from ..limits import Limits
from ..notices import warn
from ..printing.expansion import constant_names
from ..sage_types import Argument, Expression
from .intervals import require_one_interval
from .problem import Problem, read_problem

_ADVICE = "Try desolve(..., contrib_ode=True); desolve_series(...).evaluate gives certified values"


class _Unconfirmed(Exception):
    """The check has not confirmed a formula."""


def _combined(general: General, basis: Table, weights: list[Expression]) -> list[Expression]:
    sums = [SR.zero().add(*(weight * entry for weight, entry in zip(weights, row))) for row in basis]
    return [
        total + general.integrals.tidy(own) for total, own in zip(sums, general.particular or [SR.zero()] * len(sums))
    ]


def _with_constants(general: General, constants: list[Expression]) -> list[Expression]:
    """Each constant takes in the constant factor of its first component."""
    integrals, basis, weights = general.integrals, general.basis(), []
    for constant, column in zip(constants, zip(*basis)):
        factors = operands_of(next((entry for entry in column if not entry.is_trivial_zero()), SR.one()), mul_vararg)
        weights.append(
            constant / SR.one().mul(*(f for f in factors if not (f.has(integrals.x) or integrals.has_pending(f))))
        )
    return _combined(general, basis, weights)


def _check(problem: Problem, general: General, formulas: list[Expression], is_forced: bool) -> None:
    given = (c for form in problem.forms for c in form.values())
    if not any("hypergeometric" in str(c) for c in (*given, *general.integrals.pending.values())):
        formulas = with_free_weights(formulas, problem.variable)

    @cache
    def derivative(j: int, order: int) -> Expression:
        return general.integrals.derivative(derivative(j, order - 1)) if order else formulas[j]

    for form in problem.forms:
        summands = [c * derivative(*key) for key, c in form.items() if key]
        if not vanishes([*summands, form.get(None, SR.zero()) * int(is_forced)], problem.variable):
            raise _Unconfirmed


def _not_found(problem: Problem, general: General, constants: list[Expression]) -> ValueError:
    count, total = len(general.states[0]), len(general.states)
    formulas = _with_constants(general, constants)
    _check(problem, general, formulas, general.particular is not None)
    written = [general.integrals.written(formula, None, problem.names) for formula in formulas]
    part = f"{written if problem.is_system else written[0]}"
    if general.particular is None:
        found = f"the homogeneous equation has the solutions {part}" if count else "no part of it is found"
    else:
        found = "no part of it is found" if all(f.is_trivial_zero() for f in formulas) else f"the part found is {part}"
    orders = " and ".join(map(str, general.unsolved))
    generic = ", for generic values of the parameters," if len(problem.names) > 1 else ""
    return ValueError(
        f"no closed form is found for {total - count} of the {total} independent solutions; {found}. "
        f"What is left, of order {orders}, has{generic} no hyperexponential solution, and no scalar equation "
        "that was tried for it becomes hypergeometric by a hyperexponential factor, a Möbius map and a power of the "
        f"variable. Other Liouvillian solutions and Heun functions are not searched for. {_ADVICE}"
    )


def _with_conditions(
    problem: Problem, general: General, constants: list[Expression], limits: Limits
) -> list[Expression]:
    conditions, integrals = Conditions(problem.point, problem.conditions, problem.notes), general.integrals
    weights, polar = fixed_constants(general, conditions, constants, problem.names, limits)
    formulas = _combined(general, general.basis(), list(map(tidy_constant, weights)))
    # An integral from the point converges once the polar part of its integrand is integrated apart.
    shifts = {symbol: symbol + antiderivative for symbol, (_, antiderivative) in polar.items()}
    for symbol, integrand in integrals.pending.items() if shifts else ():
        integrals.pending[symbol] = integrand.subs(shifts) - polar.get(symbol, (0,))[0]
    formulas = [formula.subs(shifts) for formula in formulas]
    return [shortest(formula, integrals.tidy(formula)) for formula in formulas]


def _formulas(problem: Problem, treatment: Treatment) -> list[Expression]:
    start, ends = problem.point if problem.conditions or problem.boundary else None, {}
    general = general_solution(problem.forms, problem.variable, start, treatment)
    constants = [SR.var(name) for name in constant_names(len(general.states), problem.names)]
    if general.unsolved:
        raise _not_found(problem, general, constants)
    if general.states and not is_invertible(general.states, problem.variable):
        raise _Unconfirmed
    if start is None:
        formulas = _with_constants(general, constants)
    elif problem.boundary:
        basis = general.basis()
        entries = [entry for row in (*basis, general.particular or ()) for entry in row]
        require_continuous(general, entries, problem.boundary.points, problem.notes)
        values = BoundaryValues(general, problem.boundary.points, problem.notes, problem.names, treatment.limits)
        weights, ends = values.weights(problem.boundary.conditions, constants), values.ends
        formulas = _combined(general, basis, list(map(tidy_constant, weights)))
        formulas = [shortest(formula, general.integrals.tidy(formula)) for formula in formulas]
    else:
        try:
            formulas = _with_conditions(problem, general, constants, treatment.limits)
        except NotApplied:
            if not (general.inner or general).integrals.has_asked_sage:
                raise
            # An integral from the point may do, where the behaviour of a function such as erf is not known.
            return _formulas(problem, replace(treatment, limits=replace(treatment.limits, max_seconds=0)))
    _check(problem, general, formulas, True)
    if start is not None and not problem.boundary:
        require_continuous(general, formulas, [start], problem.notes)
    if problem.balls:
        formulas = [with_ball_values(formula, problem.balls) for formula in formulas]
    return [general.integrals.written(formula, start, problem.names, ends) for formula in formulas]


def desolve_closed_form(
    de: Argument, dvar: Argument, ics: Argument = None, ivar: Argument = None, **limits: int
) -> Expression | list[Expression]:
    r"""
    Solve a linear differential equation or system by a formula.

    INPUT:

    - ``de``, ``dvar``, ``ics``, ``ivar`` -- as for :func:`~sage_egsolve.desolve_series`. The coefficients are rational
      in `x`, in one power `x^a` or in one `e^{ax}`, and may have parameters. The right-hand side is arbitrary.
    - ``limits`` -- see :ref:`limits`

    OUTPUT: the whole solution as a symbolic expression with the constants ``c1``, ``c2``, ...; a list for a system.
    It holds for generic values of the parameters, and has been substituted back. If it is not found, a ``ValueError``
    gives the part that is.

    ALGORITHM:

    Hyperexponential solutions, reduction of order, hypergeometric equations, and variation of constants; see
    :ref:`formulas`.

    EXAMPLES::

        sage: from sage_egsolve import desolve_closed_form
        sage: y = function('y')(x)
        sage: desolve_closed_form(diff(y, x, 2) + 2*diff(y, x) + 5*y == x, y)
        c1*cos(2*x)*e^(-x) + c2*e^(-x)*sin(2*x) + 1/5*x - 2/25
        sage: desolve_closed_form(x*diff(y, x, 2) + diff(y, x) + x*y, y)
        c1*bessel_J(0, x) + c2*bessel_Y(0, x)
        sage: desolve_closed_form(x*diff(y, x, 2) + diff(y, x) + x*y, y, ics=[0, 1])
        bessel_J(0, x)

    An integral that Sage cannot do stays::

        sage: f = function('f')(x)
        sage: desolve_closed_form(diff(y, x) + y == f, y, ics=[0, 0])
        e^(-x)*integrate(e^t*f(t), t, 0, x)

    A system::

        sage: u, v = function('u')(x), function('v')(x)
        sage: desolve_closed_form([diff(u, x) == v, diff(v, x) == x*u], [u, v])
        [c1*airy_ai(x) + c2*airy_bi(x), c1*airy_ai_prime(x) + c2*airy_bi_prime(x)]
    """
    checked, problem = Limits.from_keywords(limits), read_problem(de, dvar, ics, ivar, 0)
    problem = replace(problem, forms=[{key: differentiable(c) for key, c in form.items()} for form in problem.forms])
    if problem.boundary:
        require_one_interval(problem, problem.boundary.points)
    # Independent parameters in place of radicals are much faster, and mostly enough.
    for are_related in (False, True):
        with suppress(_Unconfirmed, NotDecided, ZeroDivisionError):
            formulas = _formulas(problem, Treatment(frozenset(problem.names), checked, are_related))
            break
    else:
        raise ValueError(
            "a formula was derived, but substituting it back has not confirmed that it is the whole solution. Constants in "
            f"the equation may be related in a way that is not seen, or be too large for the check. {_ADVICE}"
        )
    for note in dict.fromkeys(problem.notes):
        warn(note)
    return formulas if problem.is_system else formulas[0]
