"""A symbolic problem as an operator and right-hand sides in the local variable."""

from sage.symbolic.ring import SR

from ..algebra.element import ThetaOperator
from ..algebra.entries import Entry, d_dx, polynomial_in, theta_over
from ..algebra.parent import ThetaAlgebra
from ..arithmetic.extensions import root_in
from ..arithmetic.factors import as_integer
from ..arithmetic.fields import fresh_name, names_in
from ..arithmetic.rings import Coefficients, functions_over
from ..arithmetic.series import Series
from ..expressions.constants import Constants
from ..expressions.expanding import Expander
from ..limits import Limits
from ..sage_types import FunctionField, Scalar
from ..solutions.log_series import LogSeries
from .problem import Problem


def local_system(problem: Problem, constants: Constants, limits: Limits) -> tuple[ThetaOperator, list[LogSeries]]:
    """The operator, and one right-hand side for each class of exponents modulo 1."""
    taken = problem.names | set(names_in(constants.field))
    name = str(problem.variable) if problem.point.is_trivial_zero() else fresh_name("t", taken)
    functions, side = functions_over(constants.field, name), problem.infinite_side
    t = functions.gen()
    if side:
        x, derivation = side / t, Entry([Series(-side * t)]) * theta_over(functions)
    else:
        x, derivation = constants(problem.point) + t, d_dx(functions)
    expander = Expander(constants, problem.variable, Series(x), limits.max_shifts, is_real_end=bool(side))
    size = len(problem.forms)
    rows = []
    # Each equation is divided by the power x^μ that all its coefficients may share, as in (x^a·y')' + x^a·y.
    powers = []
    for form in problem.forms:
        power, series = expander.over_common_power({key: c for key, c in form.items() if key})
        order, zero = max(e for _, e in series), Series(functions.zero())
        columns = ([Entry([series.get((j, e), zero)]) for e in range(order + 1)] for j in range(size))
        rows.append({j: polynomial_in(derivation, column) for j, column in enumerate(columns)})
        powers.append(power)
    algebra = ThetaAlgebra(functions, fresh_name("theta", taken))._with_size(size if problem.is_system else None)
    return algebra._holding(rows, Coefficients.of_ring(functions)), _right_sides(problem, expander, functions, powers)


def _right_sides(
    problem: Problem, expander: Expander, functions: FunctionField, powers: list[Scalar]
) -> list[LogSeries]:
    sides: list[LogSeries] = []
    zeros = [Series(functions.zero())] * len(problem.forms)
    for i, form in enumerate(problem.forms):
        for (exponent, k), series in expander.log_sum(-form.get(None, SR.zero())).items():
            exponent -= powers[i]
            side = LogSeries(root_in(series.field, exponent), [zeros] * k + [[*zeros[:i], series, *zeros[i + 1 :]]])
            alike = [other for other in sides if as_integer(other.root.value - exponent) is not None]
            sides = [other for other in sides if not any(other is one for one in alike)] + [sum(alike, side)]
    return sides
