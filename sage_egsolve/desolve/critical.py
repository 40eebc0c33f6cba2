"""What vanishes at the singular points of symbolic equations."""

import operator
from collections.abc import Iterator
from contextlib import suppress

from sage.functions.gamma import gamma
from sage.functions.hyperbolic import cosh, sinh
from sage.functions.trig import cos, sin
from sage.symbolic.constants import e
from sage.symbolic.operators import mul_vararg

from ..expressions.linear_forms import LinearForm
from ..expressions.near_singular import Critical
from ..expressions.row_reduction import Undecided, reduced_rows
from ..sage_types import Expression

# For a function of z, what vanishes at its singular points.
_SINGULAR_AT = {
    **dict.fromkeys(("tan", "sec"), cos),
    **dict.fromkeys(("cot", "csc"), sin),
    **dict.fromkeys(("arcsin", "arccos", "arctanh", "arccosh", "arccoth"), lambda z: z**2 - 1),
    **dict.fromkeys(("arctan", "arccot", "arcsinh"), lambda z: z**2 + 1),
    **dict.fromkeys(("tanh", "sech"), cosh),
    **dict.fromkeys(("coth", "csch"), sinh),
    **dict.fromkeys(("log", "abs"), lambda z: z),
}
# The same for the last argument of the other functions that certified numbers know, unless they are entire.
_SPECIAL_AT = {
    **dict.fromkeys(("arcsec", "arccsc", "arcsech"), lambda z: z * (z**2 - 1)),
    "arccsch": lambda z: z * (z**2 + 1),
    **dict.fromkeys(("arccot", "arccoth", "Ei", "exp_integral_e1", "exp_integral_e"), lambda z: z),
    **dict.fromkeys(("cos_integral", "cosh_integral", "gamma_inc_lower"), lambda z: z),
    **dict.fromkeys(("bessel_J", "bessel_I", "bessel_Y", "bessel_K"), lambda z: z),
    **dict.fromkeys(("log_integral", "log_integral_offset"), lambda z: z * (z - 1)),
    **dict.fromkeys(("zeta", "zetaderiv", "dilog", "elliptic_kc", "elliptic_ec", "hypergeometric"), lambda z: z - 1),
    "lambert_w": lambda z: e * z + 1,
}
_POLES_OF_GAMMA = {"gamma": 0, "log_gamma": 0, "psi": 0, "factorial": 1}


def _singular_parts(expression: Expression) -> Iterator[Expression]:
    operation, operands = expression.operator(), expression.operands()
    if operation is operator.pow and not (operands[1].is_integer() and operands[1] > 0):
        yield operands[0]
    elif str(operation) in _SINGULAR_AT:
        yield _SINGULAR_AT[str(operation)](operands[0])
    for operand in operands:
        yield from _singular_parts(operand)


def _factors(expression: Expression) -> Iterator[Expression]:
    if expression.operator() is mul_vararg:
        for operand in expression.operands():
            yield from _factors(operand)
    elif expression.operator() is operator.pow and expression.operands()[1].is_numeric():
        yield from _factors(expression.operands()[0])
    else:
        yield expression


def critical(forms: list[LinearForm], variable: Expression) -> Critical:
    """The leading coefficients, and the divisors and radicands."""
    parts = [part for form in forms for coefficient in form.values() for part in _singular_parts(coefficient)]
    with suppress(Undecided):
        parts += [row[max(row)] for row in reduced_rows(forms, variable) or []]
    products = (_factors(part.factor()) for part in parts if part.has(variable))
    return Critical(variable, [[factor for factor in factors if factor.has(variable)] for factors in products])


def _is_entire(name: str, operands: list[Expression]) -> bool:
    if name == "hypergeometric":
        return len(operands[0].operands()) <= len(operands[1].operands())
    return name in ("bessel_J", "bessel_I") and operands[0].is_integer()


def _special_parts(expression: Expression, variable: Expression) -> Iterator[Expression]:
    name, operands = str(expression.operator()), expression.operands()
    if not expression.has(variable):
        return
    if name == "beta":
        yield from (1 / gamma(z) for z in operands)
    elif name == "gamma" and operands[1:]:
        yield from _factors(operands[1].factor())
    elif name in _POLES_OF_GAMMA:
        yield 1 / gamma(operands[-1] + _POLES_OF_GAMMA[name])
    elif name in _SPECIAL_AT and not _is_entire(name, operands):
        yield from _factors(_SPECIAL_AT[name](operands[-1]).factor())
    for operand in operands:
        yield from _special_parts(operand, variable)


def special_divisors(forms: list[LinearForm], variable: Expression) -> list[Expression]:
    """What vanishes at the singular points of the functions that :func:`critical` leaves out."""
    parts = (part for form in forms for c in form.values() for part in _special_parts(c, variable))
    return [part for part in parts if part.has(variable)]
