"""Exact numbers as complex balls."""

import operator
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache, reduce

from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.constants import Constant
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..sage_types import AlgebraicNumber, Ball, Bound, Expression, Field, RationalNumber, Ring, Scalar
from .atoms import rational_value, small_algebraic
from .ball_functions import FUNCTIONS
from .embeddings import complex_value
from .fields import is_algebraic_closure, is_number_field

_SPARE_BITS = 64
_BITS_FOR_FINITENESS = 4096


@lru_cache(maxsize=256)
def balls(bits: int) -> Ring:
    return ComplexBallField(bits)


def _algebraic(value: AlgebraicNumber, bits: int) -> Ball:
    """A real number has no imaginary radius, which would put it on both sides of a branch cut."""
    result = balls(bits)(value)
    is_in_doubt = result.imag().contains_zero() and not result.imag().is_zero()
    return balls(bits)(result.real()) if is_in_doubt and value.imag() == 0 else result


@lru_cache(maxsize=256)
def _generator(field: Field, bits: int) -> Ball:
    return _algebraic(complex_value(field.gen()), bits)


def _in_number_field(value: Scalar, bits: int) -> Ball:
    """The coordinates may be far larger than the value, so the precision rises by what cancels."""
    coordinates, spare = value.list()[::-1], _SPARE_BITS
    while True:
        generator, result = _generator(value.parent(), bits + spare), balls(bits + spare).zero()
        for c in coordinates:
            result = result * generator + c
        if result.accuracy() >= bits:
            return balls(bits)(result)
        spare *= 4


def _leaf(value: Expression, bits: int) -> Ball:
    number = value.pyobject()
    if isinstance(number, Constant):
        return balls(bits)(balls(bits).base()(value))
    if hasattr(number, "diameter"):
        return balls(bits)(number)
    if not getattr(parent(number), "is_exact", bool)() and not isinstance(number, int):
        raise TypeError(f"{number} is no exact number")
    return ball(QQ(number) if parent(number) in (int, ZZ) else number, bits)


def _operand(value: Expression, bits: int, symbols: Mapping[str, RationalNumber]) -> Ball:
    """An algebraic number that lies on an axis is put there, since the axes hold the branch cuts."""
    result = expression_ball(value, bits, symbols)
    if value.operator() is tuple:
        return result
    real, imag = (part.contains_zero() and not part.is_zero() for part in (result.real(), result.imag()))
    if (real or imag) and (exact := small_algebraic(value)) is not None:
        parts = ((real and exact.real() == 0, result.real()), (imag and exact.imag() == 0, result.imag()))
        return balls(bits)(*(0 if is_zero else part for is_zero, part in parts))
    return result


def expression_ball(value: Expression, bits: int, symbols: Mapping[str, RationalNumber]) -> Ball:
    """With values for its symbols. It may be infinite; ``TypeError`` or ``ValueError`` says that Arb has none."""
    operation, operands = value.operator(), value.operands()
    if operation is None:
        return balls(bits)(symbols[str(value)]) if symbols and value.is_symbol() else _leaf(value, bits)
    if operation in (add_vararg, mul_vararg, tuple):
        own = [expression_ball(operand, bits, symbols) for operand in operands]
        return own if operation is tuple else reduce(operator.add if operation is add_vararg else operator.mul, own)
    if operation is operator.pow:
        if (exponent := rational_value(operands[1])) is not None and exponent in ZZ:
            return expression_ball(operands[0], bits, symbols) ** ZZ(exponent)
        return _operand(operands[0], bits, symbols) ** expression_ball(operands[1], bits, symbols)
    if str(operation) not in FUNCTIONS:
        raise TypeError(f"Arb does not have {operation}")
    return balls(bits)(FUNCTIONS[str(operation)](*(_operand(operand, bits, symbols) for operand in operands)))


def is_finite(value: Ball) -> bool:
    return bool(value.real().is_finite() and value.imag().is_finite())


def _constant(value: Expression, bits: int) -> Ball:
    with suppress(TypeError, ValueError, NotImplementedError, AttributeError):
        for own in (bits, bits + _BITS_FOR_FINITENESS):
            if is_finite(result := _operand(value, own, {})):
                return balls(bits)(result)
    raise ValueError(f"Sage has no certified value for the constant {value}; write it in other functions")


def ball(value: Scalar, bits: int) -> Ball:
    """An enclosure of an algebraic number, or of a constant expression."""
    field = value.parent()
    if field is QQ:
        return balls(bits)(value)
    if field is SR:
        return _constant(value, bits)
    if is_number_field(field) and field.is_absolute():
        return _in_number_field(value, bits)
    return _algebraic(value if is_algebraic_closure(field) else complex_value(value), bits)


def is_real_field(field: Field) -> bool:
    return field is QQ or (field.is_absolute() and _generator(field, _SPARE_BITS).imag().is_zero())


def radius(value: Ball) -> Bound:
    """A bound for the distance of the members from the midpoint, also beyond the range of floats."""
    return value.real().rad_as_ball() + value.imag().rad_as_ball()


def only_integer(value: Ball) -> int | None:
    """The integer in a ball that is known to hold one, if the ball is small enough to tell it."""
    return int(value.real().mid().round()) if radius(value) < QQ((1, 4)) else None


def exact_integer(value: Ball) -> int | None:
    return only_integer(value) if value.is_exact() and value.contains_integer() else None
