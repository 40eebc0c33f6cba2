"""Numerical values of symbolic expressions, for checks that can only refuse a result, never make one."""

from random import Random
from typing import Any

from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ

from .meanings import Expression

_BITS = 2500
# A value this small is not told from zero. The working precision leaves ample room for cancellation.
_NEGLIGIBLE = QQ(10) ** -100


def sample(expression: Expression) -> Any:
    """The value with every symbol at a fixed pseudo-random number between 0 and 1; ``None`` if Sage finds none."""
    values = {s: QQ((Random(str(s)).randrange(10**5, 10**6), 1000003)) for s in expression.variables()}
    try:
        value = ComplexField(_BITS)(expression.subs(values).n(_BITS))
    except (TypeError, ValueError, ArithmeticError, NotImplementedError, RuntimeError):
        return None
    return None if value.is_NaN() or value.is_infinity() else value


def is_clearly_nonzero(expression: Expression) -> bool:
    value = sample(expression)
    return value is not None and abs(value) > _NEGLIGIBLE


def is_clearly_no_integer(expression: Expression) -> bool:
    value = sample(expression)
    return value is not None and abs(value - value.real().round()) > _NEGLIGIBLE
