"""Checks and single coefficients of a solved problem, also past the terms that it shows."""

from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.symbolic.ring import SR

from ..expressions.linear_forms import formal_calls
from ..expressions.meanings import Meanings
from ..expressions.sampling import is_clearly_nonzero
from ..sage_types import Expression
from .problem import Problem
from .superposition import Superposition


def _as_integer(difference: Expression) -> int | None:
    difference = difference.expand()
    if difference.variables():
        difference = difference.simplify_full()
    if difference.variables() or formal_calls(difference):
        return None
    rough = difference.n(100)
    if not abs(rough - (nearest := ZZ(rough.real().round()))) < 1e-20:
        return None
    try:
        is_equal = QQbar(difference) == nearest
    except (TypeError, ValueError, NotImplementedError):
        is_equal = (difference - nearest).simplify_full().is_trivial_zero()
    return int(nearest) if is_equal else None


def coefficient(parts: list[Superposition], meanings: Meanings, exponent: Expression, power: int, j: int) -> Expression:
    """That of t^exponent·log(t)^power in component j, where t is the local variable."""
    total = SR.zero()
    for part in parts:
        n = _as_integer(exponent * part.ramification - meanings.alone(part.exponent))
        for i, weight in enumerate(part.weights):
            if n is not None and not weight.is_trivial_zero():
                total += weight * meanings(part.coefficient(i, j, power, n))
    return total


def _tidied(expression: Expression) -> Expression:
    """Expanded; and 0 wherever Sage can show that."""
    expression = expression.expand()
    if expression.is_trivial_zero() or is_clearly_nonzero(expression):
        return expression
    simplified = expression.simplify_full()
    return SR.zero() if simplified.canonicalize_radical().is_trivial_zero() else simplified


def residuals(problem: Problem, sums: list[Expression]) -> list[Expression]:
    x = problem.variable
    return [
        _tidied(SR.zero().add(*(c * sums[key[0]].diff(x, key[1]) if key else c for key, c in form.items())))
        for form in problem.forms
    ]
