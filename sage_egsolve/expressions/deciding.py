"""
Whether a symbolic expression is zero, an integer or positive.

"Different" is proved by balls of rising precision, and "equal" by exact arithmetic. What neither proves raises
:class:`NotDecided`. Symbols are generic: an expression that is nonzero for one value of them is nonzero.
"""

import operator
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce

from sage.symbolic.assumptions import assumptions
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value, small_algebraic
from ..arithmetic.ball_functions import FUNCTIONS
from ..arithmetic.enclosures import balls, only_integer
from ..sage_types import Ball, Expression, RationalNumber
from .linear_forms import formal_calls, operands_of
from .sampling import BITS, enclosure, regions, sample

_QUICK = (64, 256)
_THOROUGH = (*_QUICK, 1024, 4096)
_LAST = (*_THOROUGH, 16384)


class NotDecided(ValueError):
    def __init__(self, question: str) -> None:
        super().__init__(f"whether {question} cannot be decided; write it in a simpler form")


def _enclosures(
    expression: Expression, precisions: tuple[int, ...], given: dict[Expression, RationalNumber] | None = None
) -> Iterator[Ball]:
    for bits in precisions:
        if (value := enclosure(expression, bits, given)) is None:
            if (value := _estimate(expression, given)) is not None:
                yield value
            return
        yield value


def _estimate(expression: Expression, given: dict[Expression, RationalNumber] | None) -> Ball | None:
    """
    For a function that Arb lacks: a float, with a radius far above what a lower precision changes. No proof.

    What is computed from its value is still enclosed, since floats can cancel alike at both precisions.
    """
    if (value := enclosure(expression, BITS, given)) is not None:
        return value
    operation = expression.operator()
    combine = {add_vararg: operator.add, mul_vararg: operator.mul, operator.pow: operator.pow}
    if any(operation is known for known in combine) or (str(operation) in FUNCTIONS and expression.nops() == 1):
        values = [_estimate(operand, given) for operand in expression.operands()]
        if any(value is None for value in values):
            return None
        with suppress(TypeError, ValueError):
            return reduce(combine[operation], values) if len(values) > 1 else FUNCTIONS[str(operation)](*values)
    rough, fine = (sample(expression, given, bits) for bits in (BITS // 5, BITS))
    if rough is None or fine is None:
        return None
    error = abs(rough - fine) * 2**64 + abs(fine) / 2**300 + fine.real().parent()(10) ** -100
    return balls(BITS)(fine).add_error(error) if fine.imag() else balls(BITS)(balls(BITS)(fine).real().add_error(error))


def is_clearly_nonzero(expression: Expression, given: dict[Expression, RationalNumber] | None = None) -> bool:
    """False means only that it was not shown."""
    return any(not value.contains_zero() for value in _enclosures(expression, _THOROUGH, given))


def is_clearly_no_integer(expression: Expression) -> bool:
    return any(not value.contains_integer() for value in _enclosures(expression, _THOROUGH))


def may_vanish_by_region(expression: Expression) -> list[bool]:
    """For some real values of the symbols, whether it is not shown to be nonzero."""
    return [not is_clearly_nonzero(expression, values) for values in regions(expression)]


def _simplifies_to_zero(expression: Expression) -> bool:
    with suppress(TypeError, ValueError, RuntimeError):
        return bool(expression.simplify_full().is_trivial_zero())
    return False


def _has_root(term: Expression) -> bool:
    powers = (factor.operands()[1] for factor in operands_of(term, mul_vararg) if factor.operator() is operator.pow)
    return any((power := rational_value(own)) is not None and power.denominator() == 2 for own in powers)


def _cancels_a_root(constant: Expression) -> bool:
    """a + b is 0 if a² − b² is, and a − b is not."""
    if constant.variables() or formal_calls(constant):
        return False
    root = SR.zero().add(*filter(_has_root, operands_of(constant.expand(), add_vararg)))
    rest = (constant - root).expand()
    return bool((root**2 - rest**2).expand().is_trivial_zero()) and is_clearly_nonzero(root - rest)


def is_zero(expression: Expression) -> bool:
    expression = SR(expression)
    if (rational := rational_value(expression)) is not None:
        return not rational
    # The values that the symbols are given may contradict the assumptions.
    if expression.variables() and assumptions() and _simplifies_to_zero(expression):
        return True
    if any(not value.contains_zero() for value in _enclosures(expression, _QUICK)):
        return False
    if expression.expand().is_trivial_zero():
        return True
    if is_clearly_nonzero(expression):
        return False
    if _cancels_a_root(expression):
        return True
    if (exact := small_algebraic(expression)) is not None:
        return bool(exact == 0)
    if _simplifies_to_zero(expression):
        return True
    if any(not value.contains_zero() for value in _enclosures(expression, _LAST[-1:])):
        return False
    raise NotDecided(f"{expression} is zero")


def are_equal(first: Expression, second: Expression) -> bool:
    """Either may be infinite."""
    if first.is_infinity() or second.is_infinity():
        return str(first) == str(second)
    return is_zero(first - second)


def integer_value(expression: Expression) -> int | None:
    """``None`` if it is no integer."""
    for value in _enclosures(expression, _LAST):
        if not value.contains_integer():
            return None
        if (nearest := only_integer(value)) is not None:
            return nearest if is_zero(expression - nearest) else None
    raise NotDecided(f"{expression} is an integer")


def real_sign(constant: Expression) -> int:
    """That of the real part."""
    for precisions in (_QUICK, _LAST):
        for value in _enclosures(constant, precisions):
            if not value.real().contains_zero():
                return 1 if value.real() > 0 else -1
        if is_zero(constant + constant.conjugate()):
            return 0
    raise NotDecided(f"the real part of {constant} is positive")


def real_floor(constant: Expression) -> int:
    """That of the real part."""
    for value in _enclosures(constant, _LAST):
        if (nearest := only_integer(value)) is not None:
            return nearest - (real_sign(constant - nearest) < 0)
    raise NotDecided(f"{constant} is finite")


def is_positive(expression: Expression) -> bool:
    """With symbols it is true only if Sage's assumptions prove it."""
    if expression.variables() or formal_calls(expression):
        return bool(expression > 0)
    return real_sign(expression) > 0 and is_zero(expression - expression.conjugate())
