"""Values of symbolic expressions, with fixed pseudo-random numbers for their symbols: as balls, and as floats."""

from collections.abc import Iterator
from random import Random

from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ
from sage.symbolic.assumptions import assumptions
from sage.symbolic.ring import SR

from ..arithmetic.enclosures import expression_ball
from ..sage_types import Ball, Expression, FloatingNumber, RationalNumber, SageValue
from .linear_forms import formal_calls, function_of

BITS = 2500
_REGIONS = 12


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


def _values(expression: Expression) -> dict[Expression, RationalNumber]:
    return {s: QQ((Random(str(s)).randrange(10**5, 10**6), 1000003)) for s in expression.variables()}


def _by_arb(expression: Expression, numbers: dict[Expression, FloatingNumber], bits: int) -> FloatingNumber | None:
    """Sage takes many seconds for a Bessel function of the second kind and of integer order."""
    if not any(name in str(expression) for name in ("bessel_K", "bessel_Y", "hankel")):
        return None
    try:
        value = expression_ball(expression, bits, {str(symbol): number for symbol, number in numbers.items()})
    except (TypeError, ValueError, NotImplementedError, AttributeError):
        return None
    return value.mid() if value.accuracy() > bits // 2 else None


def sample(
    expression: Expression, given: dict[Expression, SageValue] | None = None, bits: int = BITS
) -> FloatingNumber:
    """
    The value with each symbol that is not ``given`` at a fixed pseudo-random number between 0 and 1.

    It is ``None`` if Sage finds none.
    """
    expression = _without_formal_functions(expression)
    try:
        numbers = {symbol: approximate(value, bits) for symbol, value in (_values(expression) | (given or {})).items()}
        by_arb = _by_arb(expression, numbers, bits)
        value = ComplexField(bits)(expression.subs(numbers).n(bits) if by_arb is None else by_arb)
    except (TypeError, ValueError, ArithmeticError, NotImplementedError, RuntimeError):
        return None
    return None if value.is_NaN() or value.is_infinity() else value


def enclosure(expression: Expression, bits: int, given: dict[Expression, RationalNumber] | None = None) -> Ball | None:
    """As :func:`sample`, but certified, and possibly infinite. It is ``None`` if Arb lacks a function."""
    expression = _without_formal_functions(expression)
    try:
        return expression_ball(expression, bits, {str(s): v for s, v in (_values(expression) | (given or {})).items()})
    except (TypeError, ValueError, NotImplementedError, AttributeError):
        return None


def regions(expression: Expression) -> Iterator[dict[Expression, RationalNumber]]:
    """Some real values of the symbols; of both signs, unless one is assumed."""
    random, symbols = Random(0), expression.variables()
    assumed = {s: 1 if s > 0 else -1 if s < 0 else 0 for s in symbols} if assumptions() else {}
    for _ in range(_REGIONS):
        signs = {s: assumed.get(s) or random.choice((1, -1)) for s in symbols}
        yield {s: sign * QQ((random.randrange(1, 10**6), 10**5)) for s, sign in signs.items()}
