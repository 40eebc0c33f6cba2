"""Exact numbers as complex balls."""

from contextlib import suppress
from functools import lru_cache, reduce

from sage.rings.complex_arb import ComplexBallField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..sage_types import AlgebraicNumber, Ball, Expression, Field, Ring, Scalar
from .embeddings import complex_value
from .fields import is_algebraic_closure, is_number_field

_SPARE_BITS = 64
_BITS_FOR_FINITENESS = 4096
_ARB_NAMES = {f"bessel_{kind}": f"bessel_{kind}" for kind in "JYIK"} | {
    "elliptic_kc": "elliptic_k",
    "elliptic_ec": "elliptic_e",
}


@lru_cache(maxsize=256)
def balls(bits: int) -> Ring:
    return ComplexBallField(bits)


def _algebraic(value: AlgebraicNumber, bits: int) -> Ball:
    """A real number has no imaginary radius, which would put it on both sides of a branch cut."""
    result = balls(bits)(value)
    return balls(bits)(result.real()) if result.imag().contains_zero() and value.imag() == 0 else result


@lru_cache(maxsize=256)
def _generator(field: Field, bits: int) -> Ball:
    return _algebraic(complex_value(field.gen()), bits)


def _by_arb(value: Expression, bits: int) -> Ball:
    """Sage knows most functions of balls, but not these."""
    with suppress(TypeError, ValueError, NotImplementedError, AttributeError):
        return balls(bits)(value)
    with suppress(TypeError, ValueError, NotImplementedError):
        return _algebraic(QQbar(value), bits)
    operation, operands = value.operator(), value.operands()
    if str(operation) == "hypergeometric":
        upper, lower = ([_by_arb(c, bits) for c in own.operands()] for own in operands[:2])
        return _by_arb(operands[2], bits).hypergeometric(upper, lower)
    *others, last = (_by_arb(operand, bits) for operand in operands)
    if str(operation) in _ARB_NAMES:
        return getattr(last, _ARB_NAMES[str(operation)])(*others)
    if not isinstance(result := operation(*others, last), type(last)):
        raise TypeError(f"{operation} gives no ball")
    return result


def _constant(value: Expression, bits: int) -> Ball:
    with suppress(TypeError, ValueError, NotImplementedError, AttributeError):
        for own in (bits, bits + _BITS_FOR_FINITENESS):
            if (result := _by_arb(value, own)).real().is_finite() and result.imag().is_finite():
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
        generator = _generator(field, bits + _SPARE_BITS)
        return balls(bits)(reduce(lambda total, c: total * generator + c, reversed(value.list()), 0))
    return _algebraic(value if is_algebraic_closure(field) else complex_value(value), bits)


def is_real_field(field: Field) -> bool:
    return field is QQ or (field.is_absolute() and _generator(field, _SPARE_BITS).imag().is_zero())


def only_integer(value: Ball) -> int | None:
    """The integer in a ball that is known to hold one, if the ball is small enough to tell it."""
    return int(value.real().mid().round()) if value.rad() < 0.25 else None


def exact_integer(value: Ball) -> int | None:
    return only_integer(value) if value.is_exact() and value.contains_integer() else None
