"""Checks and single coefficients of a solved problem, also past the terms that it shows."""

from sage.symbolic.ring import SR

from ..arithmetic.comparison import integer_difference
from ..arithmetic.fields import is_parametric
from ..expressions.deciding import integer_value, is_clearly_nonzero
from ..expressions.given_balls import members_in
from ..expressions.meanings import Meanings
from ..formulas.tidying import tidy
from ..sage_types import Expression, Scalar
from .problem import Problem
from .superposition import Superposition


def _index(part: Superposition, meanings: Meanings, exponent: Scalar | Expression) -> int | None:
    """That of the term of ``part`` with the given exponent, if it has one."""
    exponent = exponent * part.ramification
    if exponent.parent() is not SR and not is_parametric(part.field):
        return integer_difference(exponent, part.exponent)
    spelled = exponent if exponent.parent() is SR else Meanings().alone(exponent)
    difference = spelled - meanings.alone(part.exponent)
    return None if _varies(difference) else integer_value(difference)


def _varies(constant: Expression) -> bool:
    """With the member of a ball. Solutions are generic in those, so it is then no integer."""
    symbol = SR.symbol()
    slopes = (constant.subs({own: symbol}).diff(symbol).subs({symbol: own}) for own in members_in(constant))
    return any(not slope.is_trivial_zero() and is_clearly_nonzero(slope) for slope in slopes)


def coefficient(
    parts: list[Superposition], meanings: Meanings, exponent: Scalar | Expression, power: int, j: int
) -> Expression:
    """That of t^exponent·log(t)^power in component j, where t is the local variable."""
    total = SR.zero()
    for part in parts:
        active = [(i, weight) for i, weight in enumerate(part.weights) if not weight.is_trivial_zero()]
        if active and (n := _index(part, meanings, exponent)) is not None:
            total += sum(weight * meanings(part.coefficient(i, j, power, n)) for i, weight in active)
    return total


def _tidied(expression: Expression) -> Expression:
    """Expanded; and 0 wherever Sage can show that."""
    expression = expression.expand()
    if expression.is_trivial_zero() or is_clearly_nonzero(expression):
        return expression
    simplified = expression.simplify_full()
    return SR.zero() if simplified.canonicalize_radical().is_trivial_zero() else simplified


def remainders(problem: Problem, sums: list[Expression]) -> list[Expression]:
    x = problem.variable
    return [
        SR.zero().add(*(c * sums[key[0]].diff(x, key[1]) if key else c for key, c in form.items()))
        for form in problem.forms
    ]


def residuals(problem: Problem, sums: list[Expression]) -> list[Expression]:
    return [tidy(rest, problem.variable) if problem.power else _tidied(rest) for rest in remainders(problem, sums)]
