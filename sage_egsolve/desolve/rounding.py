"""A floating-point number that agrees with a singular point up to rounding is that point."""

import operator
from collections.abc import Iterator
from contextlib import suppress

from sage.functions.trig import cos, sin
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..expressions.algebraic import atoms_of
from ..expressions.linear_forms import LinearForm
from ..expressions.meanings import algebraic_expression
from ..expressions.sampling import NEGLIGIBLE, sample
from ..sage_types import Expression, FloatingNumber
from .structure import Undecided, reduced_rows

# So many of the last bits of a computed number may be wrong.
_DOUBTFUL_BITS = 8
_FINEST_ANGLE = 1000
_HIGHEST_DEGREE = 100
# For a function of z, what vanishes at its singular points.
_SINGULAR_AT = {
    **dict.fromkeys(("tan", "sec"), cos),
    **dict.fromkeys(("cot", "csc"), sin),
    **dict.fromkeys(("arcsin", "arccos", "arctanh", "arccosh", "arccoth"), lambda z: z**2 - 1),
    **dict.fromkeys(("arctan", "arccot", "arcsinh"), lambda z: z**2 + 1),
    **dict.fromkeys(("log", "abs", "coth", "csch"), lambda z: z),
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


def _critical(forms: list[LinearForm], variable: Expression) -> list[Expression]:
    """Expressions that vanish at the singular points: the leading coefficients, and divisors and radicands."""
    parts = [part for form in forms for coefficient in form.values() for part in _singular_parts(coefficient)]
    with suppress(Undecided):
        parts += [row[max(row)] for row in reduced_rows(forms, variable) or []]
    factors = (factor for part in parts if part.has(variable) for factor in _factors(part.factor()))
    return [factor for factor in factors if factor.has(variable)]


def _exact_zeros(function: Expression, variable: Expression, near: FloatingNumber) -> Iterator[Expression]:
    """Candidates for a zero, of which only those near the given number need be right."""
    if function.is_polynomial(variable) and function.degree(variable) <= _HIGHEST_DEGREE:
        coefficients = function.expand().coefficients(variable, sparse=False)
        if all(atoms_of(SR(c)) is not None for c in coefficients):
            roots = QQbar["x"](list(map(QQbar, coefficients))).roots(multiplicities=False)
            yield algebraic_expression(min(roots, key=lambda root: abs(root.n(near.prec()) - near)))
    for unit in (SR.one(), SR(pi)):
        yield unit * (near / sample(unit)).real().nearby_rational(max_denominator=_FINEST_ANGLE)
    with suppress(TypeError, ValueError, RuntimeError):
        yield from (s.rhs() for s in function.solve(variable, explicit_solutions=True) if not s.rhs().has(variable))


def singular_point_at(
    point: Expression, bits: int, is_computed: bool, forms: list[LinearForm], variable: Expression
) -> Expression | None:
    """
    The singular point that ``point`` agrees with, if it is not that point already.

    The floats that it was read from had ``bits`` bits. A computed one has an absolute error too.
    """
    value = sample(point)
    if value is None:
        return None
    tolerance = QQ(2) ** (_DOUBTFUL_BITS - bits) * max(abs(value), int(is_computed))
    near = []
    for function in _critical(forms, variable):
        height, slope = (sample(f, {variable: value}) for f in (function, function.diff(variable)))
        if height is not None and abs(height) <= NEGLIGIBLE:
            return None
        if height is not None and slope is not None and abs(height) <= tolerance * abs(slope):
            near.append(function)
    for function in near:
        for zero in _exact_zeros(function, variable, value):
            where = sample(zero)
            height = None if where is None else sample(function, {variable: where})
            if height is not None and abs(height) <= NEGLIGIBLE and abs(where - value) <= 2 * tolerance:
                return zero
    if near:
        raise ValueError(
            f"the floating-point expansion point agrees up to rounding with a singular point, a zero of {near[0]}, "
            "for which no exact form was found; give the point exactly"
        )
    return None
