"""A symbolic problem as an operator and right-hand sides in the local variable."""

from collections.abc import Callable
from dataclasses import dataclass

from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..algebra.element import ThetaOperator
from ..algebra.entries import Entry, polynomial_in, theta_over
from ..algebra.parent import ThetaAlgebra
from ..arithmetic.factors import as_integer
from ..arithmetic.fields import fresh_name, names_in
from ..arithmetic.rings import Coefficients, functions_over
from ..arithmetic.series import Series, apply_theta, with_formula
from ..expressions.constants import Constants
from ..expressions.expanding import Expander, is_request
from ..expressions.linear_forms import LinearForm, operands_of
from ..expressions.log_sums import LogSum
from ..limits import Limits
from ..local.log_series import LogSeries, monomial_times
from ..sage_types import Expression
from .problem import Problem


@dataclass(frozen=True)
class LocalSystem:
    """In t, the root of order ``ramification`` of the local variable. There is one right-hand side for each class."""

    operator: ThetaOperator
    sides: list[LogSeries]
    ramification: int


def local_system(problem: Problem, constants: Constants, ramification: int, limits: Limits) -> LocalSystem:
    taken = problem.names | set(names_in(constants.field))
    is_plain = problem.point.is_trivial_zero() and ramification == 1
    functions = functions_over(constants.field, str(problem.variable) if is_plain else fresh_name("t", taken))
    local, side = functions.gen() ** ramification, problem.infinite_side
    x = side / local if side else constants(problem.point) + local
    derivation = Entry([Series(~apply_theta(x))]) * theta_over(functions)
    expander = Expander(constants, problem.variable, Series(x), limits.max_shifts, is_real_end=bool(side))
    size, zero = len(problem.forms), Series(functions.zero())
    rows, sides = [], []

    def spelled(series: Series, coefficient: Expression) -> Series:
        """The operator keeps its formulas, for certified numbers."""
        if not series.lazy:
            return series
        t = SR.symbol()
        return with_formula(series, coefficient.subs({problem.variable: side / t if side else problem.point + t}), t)

    for i, form in enumerate(problem.forms):
        series, free = _expanded_equation(
            form, expander, problem.variable, None if constants.stand_ins or ramification > 1 else spelled
        )
        order = max(e for _, e in series)
        columns = ([Entry([series.get((j, e), zero)]) for e in range(order + 1)] for j in range(size))
        rows.append({j: polynomial_in(derivation, column) for j, column in enumerate(columns)})
        for key, right in free.items():
            sides.append(monomial_times(key, right).as_component(i, size))
    algebra = ThetaAlgebra(functions, fresh_name("theta", taken))._with_size(size if problem.is_system else None)
    return LocalSystem(algebra._holding(rows, Coefficients.of_ring(functions)), _by_class(sides), ramification)


def _expanded_equation(
    form: LinearForm, expander: Expander, variable: Expression, spelled: Callable[[Series, Expression], Series] | None
) -> tuple[dict[tuple[int, int], Series], LogSum]:
    """
    The coefficients and the right-hand side, divided by what all coefficients share.

    That is exp(Q)·x^μ, as in (x^a·y')' + x^a·y. A factor that has no expansion is cancelled as it is written.
    """

    def expanded(form: LinearForm) -> tuple[dict[tuple[int, int], Series], LogSum]:
        factor, series = expander.over_common_factor({key: c for key, c in form.items() if key})
        free = expander.log_sum(-form.get(None, SR.zero()))
        if spelled is not None and not (factor.exponent or factor.exponential):
            series = {key: spelled(own, form[key]) for key, own in series.items()}
        return series, {key.times(factor.to_the(-1)): right for key, right in free.items()}

    try:
        return expanded(form)
    except ValueError as error:
        factor = _transcendental_factor(form, variable)
        if is_request(error) or not factor.has(variable):
            raise
        try:
            return expanded({key: (c / factor).expand() for key, c in form.items()})
        except ValueError as second:
            raise (second if is_request(second) else error) from None


def _transcendental_factor(form: LinearForm, variable: Expression) -> Expression:
    """The factors of the leading coefficient that are no rational functions."""
    leading = form[max((key for key in form if key), key=lambda key: key[1])].collect_common_factors()
    factors = operands_of(leading, mul_vararg)
    return SR.one().mul(*(f for f in factors if not all(p.is_polynomial(variable) for p in f.numerator_denominator())))


def _by_class(summands: list[LogSeries]) -> list[LogSeries]:
    sides: list[LogSeries] = []
    for side in summands:
        alike = [
            other
            for other in sides
            if other.exponential == side.exponential and as_integer(other.root.value - side.root.value) is not None
        ]
        sides = [other for other in sides if not any(other is one for one in alike)] + [sum(alike, side)]
    return sides
