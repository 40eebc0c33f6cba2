"""Read a symbolic equation as a linear form in the unknown functions and their derivatives."""

import operator

from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..sage_types import Expression, FormalFunction
from .floats import refuse_o_terms

# (number of an unknown, order of its derivative) ↦ coefficient; the key None holds the free term.
LinearForm = dict[tuple[int, int] | None, Expression]


def function_of(expression: Expression) -> FormalFunction:
    """The formal function of which ``expression`` is a value or a derivative, if any."""
    operation = expression.operator()
    function = operation.function() if isinstance(operation, FDerivativeOperator) else operation
    return function if isinstance(function, SymbolicFunction) else None


def formal_calls(expression: Expression) -> list[Expression]:
    """All values and derivatives of formal functions inside ``expression``."""
    inner = [call for operand in expression.operands() for call in formal_calls(operand)]
    return inner if function_of(expression) is None else [expression, *inner]


def operands_of(expression: Expression, operation: object) -> list[Expression]:
    """The summands or the factors; anything else is the only one."""
    return expression.operands() if expression.operator() is operation else [expression]


def one_side(equation: Expression) -> Expression:
    refuse_o_terms(equation)
    if not equation.is_relational():
        return equation
    if equation.operator() is not operator.eq:
        raise ValueError(f"{equation} is an inequality, not an equation")
    return equation.lhs() - equation.rhs()


class _Nonlinear(ValueError):
    def __init__(self, term: Expression) -> None:
        super().__init__(f"the equation is not linear: it has the term {term}")


def linear_form(equation: Expression, unknowns: list[FormalFunction], variable: Expression) -> LinearForm:
    expression = one_side(equation)
    try:
        return _form(expression, unknowns, variable)
    except _Nonlinear as error:
        try:
            return _form(expression.expand(), unknowns, variable)
        except _Nonlinear:
            raise ValueError(str(error)) from None


def _form(expression: Expression, unknowns: list[FormalFunction], variable: Expression) -> LinearForm:
    def involves_unknown(part: Expression) -> bool:
        return any(function_of(call) in unknowns for call in formal_calls(part))

    if not involves_unknown(expression):
        return {None: expression}
    operation, operands = expression.operator(), expression.operands()
    if function_of(expression) in unknowns:
        if len(operands) != 1 or not (operands[0] - variable).is_trivial_zero():
            raise ValueError(f"in the term {expression}, the argument of the unknown function is not {variable}")
        order = len(operation.parameter_set()) if isinstance(operation, FDerivativeOperator) else 0
        return {(unknowns.index(function_of(expression)), order): SR.one()}
    if operation is add_vararg:
        total: LinearForm = {}
        for operand in operands:
            for key, coefficient in _form(operand, unknowns, variable).items():
                total[key] = total.get(key, 0) + coefficient
        return total
    inner = [operand for operand in operands if involves_unknown(operand)]
    if operation is not mul_vararg or len(inner) > 1:
        raise _Nonlinear(expression)
    factor = mul_vararg(SR.one(), *(operand for operand in operands if not involves_unknown(operand)))
    return {key: factor * coefficient for key, coefficient in _form(inner[0], unknowns, variable).items()}
