"""Where an argument crosses a branch cut, a formula jumps. Sample points find such places, and can only refuse a formula."""

import operator
from collections.abc import Iterator
from itertools import pairwise

from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import is_finite
from ..expressions.calls import calls_with
from ..sage_types import Ball, Expression
from .values import QUICK_BITS, Values

_BITS, _SAMPLES, _HALVINGS = 2 * QUICK_BITS, 101, 60
_NEAR, _NEARER = QQ(2) ** -40, QQ(2) ** -50
_ENTIRE = {"exp", "sin", "cos", "sinh", "cosh", "erf", "erfi", "hypergeometric_M", "airy_ai", "airy_bi"}


def _arguments(function: Expression, x: Expression) -> list[Expression]:
    found = (argument for call, argument in calls_with(function, x) if str(call.operator()) not in _ENTIRE)
    return [own for own in found if own.has(x)]


def _at(function: Expression, x: Expression, point: Ball) -> Ball:
    return Values({str(x): point}, _BITS)(function)


def _is_a_jump(first: Ball, second: Ball) -> bool:
    """For two differences across a place. That of a continuous function shrinks with the distance."""
    return is_finite(first) and is_finite(second) and bool(abs(first - second) * 2**12 < abs(second))


def _differences(function: Expression, x: Expression, point: Ball, step: Ball) -> Iterator[Ball]:
    return (_at(function, x, point + own * step) - _at(function, x, point - own * step) for own in (_NEAR, _NEARER))


def jumps_from(function: Expression, x: Expression, point: Ball, value: Ball) -> list[int]:
    """The sides, as signs, from which it does not tend to its ``value`` at the point."""
    if not _arguments(function, x) or not _is_a_jump(*_differences(function, x, point, point.parent().one())):
        return []
    return [
        side
        for side in (1, -1)
        if _is_a_jump(*(_at(function, x, point + side * own) - value for own in (_NEAR, _NEARER)))
    ]


def _crossings(argument: Expression, x: Expression, start: Ball, way: Ball) -> Iterator[Ball]:
    """Where it crosses an axis."""
    for part in (operator.methodcaller("imag"), operator.methodcaller("real")):

        def sign(share: object, part: operator.methodcaller = part) -> int:
            value = part(_at(argument, x, start + way * share))
            return int(value > 0) - int(value < 0)

        shares = [_NEAR, *(QQ((k, _SAMPLES)) for k in range(1, _SAMPLES)), 1 - _NEAR]
        for (low, left), (high, right) in pairwise((share, own) for share in shares if (own := sign(share))):
            if left != right:
                for _ in range(_HALVINGS):
                    middle = (low + high) / 2
                    low, high = (middle, high) if sign(middle) == left else (low, middle)
                yield start + way * low


def jump_between(functions: list[Expression], x: Expression, start: Ball, end: Ball) -> Ball | None:
    """A place on the segment."""
    arguments = {str(own): own for function in functions for own in _arguments(function, x)}
    for place in (own for argument in arguments.values() for own in _crossings(argument, x, start, end - start)):
        if any(_is_a_jump(*_differences(function, x, place, (end - start) / 4)) for function in functions):
            return place
    return None
