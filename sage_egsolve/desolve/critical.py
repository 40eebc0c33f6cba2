"""What vanishes at the singular points of symbolic equations."""

import operator
from collections.abc import Iterator
from contextlib import suppress

from sage.functions.hyperbolic import cosh, sinh
from sage.functions.trig import cos, sin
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
