"""Why an expression has no expansion, and the retry in a root of the variable."""

from collections.abc import Callable
from typing import TypeVar

from ..limits import Limits
from ..sage_types import Expression

Result = TypeVar("Result")


def no_expansion(expression: Expression, cause: str) -> ValueError:
    return ValueError(f"{expression} has {cause} at the expansion point")


class BranchPoint(ValueError):
    """If ``order`` is not 1, there may be an expansion in that root of the local variable."""

    def __init__(self, expression: Expression, order: int = 1) -> None:
        super().__init__(*no_expansion(expression, "a branch point").args)
        self.order = order


def with_roots(compute: Callable[[int], Result], limits: Limits) -> Result:
    """Call ``compute`` with the order of the root of the local variable, as small as it can be."""
    ramification = 1
    while True:
        try:
            return compute(ramification)
        except BranchPoint as point:
            if point.order == 1:
                raise ValueError(*point.args) from None
            ramification *= point.order
        limits.allow_ramification(ramification)
