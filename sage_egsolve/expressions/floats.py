"""Floating-point numbers inside symbolic expressions."""

import warnings
from typing import Any

from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from .meanings import Expression


def has_floats(expression: Expression) -> bool:
    """Sage's own ``is_exact`` fails on the floats of Python."""
    if not expression.is_numeric():
        return any(map(has_floats, expression.operands()))
    number = expression.pyobject()
    return isinstance(number, float | complex) or not (isinstance(number, int) or number.parent().is_exact())


def _decimal(real: Any) -> Any:
    """The rational number that a real floating-point number prints as."""
    # The last bits may be rounding errors of Sage's own simplifications, as in 0.1*(3*y).
    text = real.str(truncate=True)
    mantissa, _, exponent = text.partition("e")
    whole, _, fraction = mantissa.partition(".")
    if not (whole + fraction).lstrip("-").isdigit():
        raise ValueError(f"{text} is not a finite number")
    return ZZ(int(whole + fraction)) * QQ(10) ** (int(exponent or 0) - len(fraction))


def without_floats(expression: Expression) -> Expression:
    """Replace each float by the decimal that it spells, with a warning."""
    if not has_floats(expression):
        return expression
    if not expression.is_numeric():
        return expression.operator()(*map(without_floats, expression.operands()))
    number = expression.pyobject()
    value = ComplexField(53 if isinstance(number, float | complex) else number.prec())(number)
    exact = SR(_decimal(value.real())) + _decimal(value.imag()) * SR(I)
    warnings.warn(f"the floating-point number {number} is read as {exact}", stacklevel=2)
    return exact
