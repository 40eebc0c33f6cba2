"""
Expressions with formal functions as nested tuples, for pickles.

Sage's own pickle makes a new function of each, which is not the user's of that name, and crashes older releases.
It also damages a hypergeometric function with an empty list of parameters.
"""

from sage.structure.element import parent
from sage.symbolic.function_factory import function
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from ..arithmetic.ball_functions import MEMBER
from ..sage_types import Expression, FormalFunction, Recipe, SageValue
from .given_balls import has_members, member_of
from .linear_forms import formal_calls, function_of

# An expression without formal functions; or an operator, the indices of its derivative, and the trees of its operands.
Tree = Expression | tuple[SageValue, list[int], list["Tree"]]


def _described(formal: FormalFunction) -> FormalFunction | tuple[str, int, str | None]:
    """One with methods of its own needs Sage's pickle."""
    _, name, count, latex_name, conversions, _, methods = formal.__getstate__()
    return formal if conversions or any(methods) else (name, count, latex_name)


def _has_empty_list(expression: Expression) -> bool:
    operands = expression.operands()
    return any(map(_has_empty_list, operands)) if operands else expression.operator() is tuple


class _Call:
    """Its pickle opens as the value of the call."""

    def __init__(self, operation: SageValue, operands: list[SageValue]) -> None:
        self._recipe = operation, tuple(operands)

    def __reduce__(self) -> Recipe:
        return self._recipe


def storable(value: SageValue) -> SageValue:
    """For a pickle that names nothing of this package."""
    if parent(value) is not SR or not _has_empty_list(value):
        return value
    operands = list(map(storable, value.operands()))
    return operands if value.operator() is tuple else _Call(value.operator(), operands)


def to_tree(expression: Expression) -> Tree:
    if not formal_calls(expression) and not has_members(expression) and not _has_empty_list(expression):
        return expression
    if expression.operator() == member_of:
        return MEMBER, [], expression.operands()
    operation, formal = expression.operator(), function_of(expression)
    indices = (
        list(operation.parameter_set()) if formal is not None and isinstance(operation, FDerivativeOperator) else []
    )
    return (operation if formal is None else _described(formal)), indices, list(map(to_tree, expression.operands()))


def from_tree(tree: Tree) -> Expression:
    if not isinstance(tree, tuple):
        return tree
    operation, indices, trees = tree
    operands = list(map(from_tree, trees))
    if isinstance(operation, str):
        return member_of(*operands, hold=True)
    if operation is tuple:
        return SR._force_pyobject(tuple(operands))
    if isinstance(operation, tuple):
        name, count, latex_name = operation
        operation = function(name, nargs=count, latex_name=latex_name)
    return (FDerivativeOperator(operation, indices) if indices else operation)(*operands)
