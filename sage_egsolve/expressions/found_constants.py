"""Numbers that a computation finds, as symbolic constants that can be enclosed at any precision."""

from collections.abc import Callable
from itertools import count

from sage.symbolic.function import BuiltinFunction

from ..arithmetic.ball_functions import FINDERS, FOUND
from ..sage_types import Ball, Expression

_numbers = count()


class _Found(BuiltinFunction):
    """Its arguments are the number of the computation, and the place among its results."""

    def __init__(self) -> None:
        super().__init__(FOUND, nargs=2)


_found = _Found()


def found_constants(find: Callable[[int], list[Ball]], size: int) -> list[Expression]:
    """``find`` takes the bits. They have values as long as the caller keeps it."""
    FINDERS[number := next(_numbers)] = find
    return [_found(number, place, hold=True) for place in range(size)]
