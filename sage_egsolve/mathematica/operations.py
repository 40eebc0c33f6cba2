"""Arithmetic and functions, which refuse what Sage would not finish."""

import operator
from collections.abc import Callable
from typing import NamedTuple

from sage.functions.gamma import gamma
from sage.functions.log import exp, log, polylog
from sage.functions.transcendental import zeta
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..expressions.floats import has_floats
from ..sage_types import Expression

_LARGEST_EXPONENT = 10**4
_LARGEST_ARGUMENT = 10**3
_LARGEST_SIZE = 10**7
_LARGEST_RADICAND = 10**4


class Formula(NamedTuple):
    """``size`` estimates the bits of the numbers, and the degrees, once all powers are carried out."""

    value: Expression
    size: int


def combined(operation: Callable[[Expression, Expression], Expression], parts: list[Formula]) -> Formula:
    """In pairs, since each operation copies its operands."""
    values = [part.value for part in parts]
    while len(values) > 1:
        values = [*map(operation, values[::2], values[1::2]), *values[len(values) // 2 * 2 :]]
    return Formula(values[0], sum(part.size for part in parts))


def _magnitude(value: Expression, limit: int, what: str) -> int:
    """That of the largest coefficient: Sage turns exp(n*log(9)) into 9^n."""
    if value.is_numeric():
        number = value.pyobject()
        magnitude = max(abs(SR(part).pyobject()) for part in (number.real(), number.imag()))
        if magnitude > limit:
            raise ValueError(f"{what} is beyond {limit}")
        return int(magnitude) + (int(magnitude) < magnitude)
    parts = value.operands() if value.operator() in (add_vararg, mul_vararg) else []
    return max((_magnitude(part, limit, what) for part in parts), default=1)


def _finite(value: Expression) -> Expression:
    if value.is_infinity() or (value.is_numeric() and not (value - value).is_trivial_zero()):
        raise ValueError("the value is not finite")
    return value


def _is_zero(value: Expression) -> bool:
    return bool(value.is_numeric() and value.pyobject() == 0)


def reciprocal(formula: Formula) -> Formula:
    if _is_zero(formula.value):
        raise ValueError("division by zero")
    return Formula(~formula.value, formula.size)


def _principal(base: Expression, exponent: Expression) -> Expression:
    """Sage takes sqrt(1/z) for 1/sqrt(z), even if it is held, and exp(w)^r for exp(r·w)."""
    value = base**exponent
    if exponent.is_integer():
        return value
    factors = [own for own in (base.operands() if base.operator() is mul_vararg else [base]) if not own.is_numeric()]
    if len(factors) != 1:
        return value
    (factor,), operands = factors, factors[0].operands()
    if factor.operator() == exp and not factor.variables() and not operands[0].is_real() and not exponent.variables():
        raise ValueError("write this power of a complex exponential as one exponential")
    if factor.operator() is operator.pow and (operands[1] + 1).is_trivial_zero() and not operands[0].is_positive():
        z = operands[0]
        if value.is_trivially_equal((base * z) ** exponent * z**-exponent):
            # The further factor is 1 off the cut.
            return value * exp(exponent * (log(factor) + log(z)))
    return value


def power(base: Formula, exponent: Formula) -> Formula:
    magnitude = _magnitude(exponent.value, _LARGEST_EXPONENT, "the exponent")
    is_plain = exponent.value.is_numeric()
    size = (base.size + (0 if is_plain else exponent.size)) * max(magnitude, 1)
    if magnitude > 1 and size > _LARGEST_SIZE:
        raise ValueError("this power is too large")
    if base.value.is_numeric() and base.size > _LARGEST_RADICAND and not exponent.value.is_integer():
        raise ValueError("the number under this root is too large")
    if _is_zero(base.value) and is_plain and not exponent.value.pyobject().real() > 0:
        raise ValueError("this power of zero is not defined")
    return Formula(_finite(_principal(base.value, exponent.value)), size)


def _special(function: Callable[..., Expression]) -> Callable[..., Formula]:
    def apply(first: Formula, *others: Formula) -> Formula:
        magnitude = _magnitude(first.value, _LARGEST_ARGUMENT, "the argument") if first.value.is_numeric() else 1
        value = SR(function(first.value, *(other.value for other in others)))
        return Formula(_finite(value), magnitude * first.size + sum(other.size for other in others))

    return apply


def _polylogarithm(order: Expression, argument: Expression) -> Expression:
    """Sage's value at a float can be wrong in every digit, as for polylog(1000, 0.5)."""
    return polylog(order, argument, hold=has_floats(order) or has_floats(argument))


def _exponential(argument: Formula) -> Formula:
    size = argument.size * max(_magnitude(argument.value, _LARGEST_EXPONENT, "the exponent"), 1)
    if size > max(_LARGEST_SIZE, argument.size):
        raise ValueError("this power is too large")
    return Formula(_finite(SR(exp(argument.value))), size)


def _logarithm(*arguments: Formula) -> Formula:
    *base, top = (Formula(_finite(SR(log(argument.value))), argument.size) for argument in arguments)
    return Formula(top.value * reciprocal(base[0]).value, top.size + base[0].size) if base else top


# With the numbers of arguments that each takes.
FUNCTIONS: dict[str, tuple[Callable[..., Formula], tuple[int, ...]]] = {
    "Exp": (_exponential, (1,)),
    "Gamma": (_special(gamma), (1,)),
    "Log": (_logarithm, (1, 2)),
    "PolyLog": (_special(_polylogarithm), (2,)),
    "Sqrt": (lambda argument: power(argument, Formula(SR(1) / 2, 2)), (1,)),
    "Zeta": (_special(zeta), (1,)),
}
