"""What is inexact inside symbolic expressions: floating-point numbers and O-terms."""

from sage.structure.element import parent
from sage.symbolic.expression import SymbolicSeries
from sage.symbolic.ring import SR

from ..sage_types import Expression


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


def rebuilt(expression: Expression, operands: list[Expression]) -> Expression:
    return SR._force_pyobject(tuple(operands)) if expression.operator() is tuple else expression.operator()(*operands)
