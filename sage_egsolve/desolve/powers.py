"""Equations that are rational in x^a, for a symbolic a. At 0 and at ∞ they are solved in that variable."""

import operator
from dataclasses import replace

from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.fields import fresh_name
from ..expressions.deciding import is_positive
from ..expressions.linear_forms import operands_of
from ..formulas.tidying import parts_of, summands_of
from ..formulas.variables import in_power
from ..sage_types import Expression
from .problem import Power, Problem


def _symbolic_powers(expression: Expression, x: Expression) -> list[Expression]:
    powers = (part for part in parts_of(expression) if part.operator() is operator.pow)
    return [part for part in powers if part.operands()[0].is_trivially_equal(x) and part.operands()[1].variables()]


def _is_expandable(term: Expression, t: Expression) -> bool:
    """Whether a symbolic power of t is at most a factor of it."""
    return not any(
        _symbolic_powers(inner, t) for factor in operands_of(term, mul_vararg) for inner in factor.operands()
    )


def with_power(problem: Problem) -> Problem:
    """It takes note of the sign of a that is assumed."""
    x = problem.variable
    if problem.boundary or not (problem.point.is_trivial_zero() or problem.infinite_side > 0):
        return problem
    if not any(_symbolic_powers(c, x) for form in problem.forms for key, c in form.items() if key):
        return problem
    found = in_power(problem.forms, x, SR.var(fresh_name("t", problem.names)))
    if found is None or not found[0].rate.variables():
        return problem
    change, forms = found
    for given, form in zip(problem.forms, forms):
        if not all(_is_expandable(term, change.t) for term in summands_of(form.get(None, SR.zero()), change.t)):
            raise ValueError(
                f"the series are in {x**change.rate}, so the right-hand side {-given[None]} must be a sum of powers of {x} "
                "and its logarithm, times functions of that variable"
            )
    if not is_positive(change.rate):
        problem.notes.append(
            f"the series are in {x**change.rate}, and hold for {change.rate} > 0; assume({change.rate} < 0) gives the others"
        )
    return replace(problem, power=Power(change.rate, change.t, forms))


def in_own_variable(problem: Problem) -> Problem:
    """For the operator and the right-hand sides."""
    power = problem.power
    return problem if power is None else replace(problem, forms=power.forms, variable=power.variable, power=None)
