"""What is inexact inside symbolic expressions: floating-point numbers and O-terms."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.constants import I
from sage.symbolic.expression import SymbolicSeries
from sage.symbolic.ring import SR

from ..sage_types import Expression, FloatingNumber, RationalNumber, SageValue

# A float with this many digits was computed, not typed.
_LONG_DECIMAL = 14
_SHORT_FRACTION = 10**6
_MOST_LISTED = 10


def refuse_o_terms(expression: Expression) -> None:
    if isinstance(expression, SymbolicSeries) and expression.is_terminating_series():
        return
    if isinstance(expression, SymbolicSeries) or str(expression.operator()) == "Order":
        raise ValueError(
            f"the O-term of {expression} would be lost; give the function itself, "
            "or build an operator over a PowerSeriesRing"
        )
    for operand in expression.operands():
        refuse_o_terms(operand)


def has_floats(expression: Expression) -> bool:
    """Sage's own ``is_exact`` fails on the floats of Python."""
    if not expression.is_numeric():
        return any(map(has_floats, expression.operands()))
    ring = parent(expression.pyobject())
    return ring in (float, complex) or (hasattr(ring, "is_exact") and not ring.is_exact())


def _is_long(real: FloatingNumber) -> bool:
    return len(real.str(truncate=True).partition("e")[0].replace(".", "").strip("-0")) >= _LONG_DECIMAL


def _decimal(real: FloatingNumber) -> RationalNumber:
    """The rational number that a real floating-point number prints as."""
    # The last bits may be rounding errors of Sage's own simplifications, as in 0.1*(3*y).
    text = real.str(truncate=True)
    mantissa, _, exponent = text.partition("e")
    whole, _, fraction = mantissa.partition(".")
    if not (whole + fraction).lstrip("-").isdigit():
        raise ValueError(f"{text} is not a finite number")
    if _is_long(real):
        # Sage has already turned y/0.3 into 3.33333333333333*y.
        near = real.nearby_rational(max_error=4 * real.ulp())
        if near.height() < _SHORT_FRACTION:
            return near
    return ZZ(int(whole + fraction)) * QQ(10) ** (int(exponent or 0) - len(fraction))


@dataclass(frozen=True)
class Reading:
    """A float, and the exact number that it is read as."""

    text: str
    exact: Expression
    bits: int
    is_computed: bool


def describe(readings: list[Reading]) -> str:
    first, *others = dict.fromkeys((reading.text, str(reading.exact)) for reading in readings)
    clauses = [f"{text} as {exact}" for text, exact in others[:_MOST_LISTED]]
    clauses += [f"and {len(others) - _MOST_LISTED} more likewise"] * (len(others) > _MOST_LISTED)
    return ", ".join([f"the floating-point number {first[0]} is read as {first[1]}", *clauses])


def _replaced(expression: Expression, read: Callable[[SageValue, FloatingNumber], Expression]) -> Expression:
    """``read`` takes each float as it is, and as a complex number of its precision."""
    if not has_floats(expression):
        return expression
    if not expression.is_numeric():
        operands = [_replaced(operand, read) for operand in expression.operands()]
        return (
            SR._force_pyobject(tuple(operands)) if expression.operator() is tuple else expression.operator()(*operands)
        )
    number = expression.pyobject()
    if hasattr(number, "diameter"):
        raise TypeError(f"the interval {number} is no exact number")
    return read(
        number, ComplexField(53 if isinstance(number, float | complex) else number.parent().precision())(number)
    )


def without_floats(expression: Expression, readings: list[Reading]) -> Expression:
    """Replace each float by the decimal that it prints as, and say so in ``readings``."""

    def read(number: SageValue, value: FloatingNumber) -> Expression:
        exact = SR(_decimal(value.real())) + _decimal(value.imag()) * SR(I)
        readings.append(Reading(str(number), exact, value.prec(), _is_long(value.real()) or _is_long(value.imag())))
        return exact

    return _replaced(expression, read)


def _shortest_decimal(value: FloatingNumber) -> RationalNumber:
    exact = value.exact_rational()
    leading = abs(value).log10().floor() if exact else 0
    units = (QQ(10) ** (leading - digits) for digits in count())
    return next(
        decimal for unit in units if value.parent()(decimal := (exact / unit + QQ((1, 2))).floor() * unit) == value
    )


def as_spelled(expression: Expression) -> Expression:
    """Replace each float by the shortest decimal that rounds to it. No bit is lost, so no warning is due."""
    return _replaced(expression, lambda _, z: SR(_shortest_decimal(z.real())) + _shortest_decimal(z.imag()) * SR(I))
