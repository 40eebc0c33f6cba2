"""Numerical values of symbolic expressions, for checks that can only refuse a result, never make one."""

from random import Random

from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ
from sage.symbolic.assumptions import assumptions
from sage.symbolic.ring import SR

from ..sage_types import Expression, FloatingNumber, SageValue
from .linear_forms import formal_calls, function_of

BITS = 2500
_REGIONS = 12
# A value this small is not told from zero. The working precision leaves ample room for cancellation.
NEGLIGIBLE = QQ(10) ** -100


def approximate(number: SageValue, bits: int) -> FloatingNumber:
    """A float, real if it can be. Exact substitution would compute powers such as (1 + 10^-60)^(10^60)."""
    value = ComplexField(bits)(number)
    return value if value.imag() else value.real()


def _without_formal_functions(expression: Expression) -> Expression:
    """Each becomes a fixed function whose derivatives are positive at 0, and have no simple relation."""
    for function, count in {(function_of(call), len(call.operands())) for call in formal_calls(expression)}:
        random, arguments = Random(function.name()), [SR.symbol() for _ in range(count)]
        a, b, c, *weights = (QQ((random.randrange(10**5, 10**6), 1000003)) for _ in range(3 + count))
        z = SR.zero().add(*(weight * argument for weight, argument in zip(weights, arguments)))
        expression = expression.substitute_function(function, (a * z.exp() + b * (c * z**2).exp()).function(*arguments))
    return expression


def sample(
    expression: Expression, given: dict[Expression, SageValue] | None = None, bits: int = BITS
) -> FloatingNumber:
    """
    The value with each symbol that is not ``given`` at a fixed pseudo-random number between 0 and 1.

    It is ``None`` if Sage finds none.
    """
    expression = _without_formal_functions(expression)
    values = {s: QQ((Random(str(s)).randrange(10**5, 10**6), 1000003)) for s in expression.variables()}
    try:
        numbers = {symbol: approximate(value, bits) for symbol, value in (values | (given or {})).items()}
        value = ComplexField(bits)(expression.subs(numbers).n(bits))
    except (TypeError, ValueError, ArithmeticError, NotImplementedError, RuntimeError):
        return None
    return None if value.is_NaN() or value.is_infinity() else value


def vanishes_by_region(expression: Expression) -> list[bool]:
    """Whether it vanishes, at some real values of the symbols; of both signs, unless one is assumed."""
    random, verdicts = Random(0), []
    assumed = {s: 1 if s > 0 else -1 if s < 0 else 0 for s in expression.variables()} if assumptions() else {}
    for _ in range(_REGIONS):
        signs = {s: assumed.get(s) or random.choice((1, -1)) for s in expression.variables()}
        value = sample(expression, {s: sign * QQ((random.randrange(1, 10**6), 10**5)) for s, sign in signs.items()})
        verdicts.append(value is not None and abs(value) <= NEGLIGIBLE)
    return verdicts


def is_clearly_nonzero(expression: Expression) -> bool:
    value = sample(expression)
    return value is not None and abs(value) > NEGLIGIBLE


def is_clearly_no_integer(expression: Expression) -> bool:
    value = sample(expression)
    return value is not None and abs(value - value.real().round()) > NEGLIGIBLE
