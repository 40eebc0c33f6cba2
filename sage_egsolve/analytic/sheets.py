"""
Graphs that are continued across the cuts of their logarithms and powers.

A disc beside a cut would else be as small as its distance from the cut.
"""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cache

from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from ..numerics.points import Point
from .covering import BITS, on_box
from .nodes import Constant, Function, Logarithm, Node, Product, Singular, Sum

# The logarithms whose arguments lie on the left; with 1 above the cut, and −1 below it.
Sheet = frozenset[tuple[Logarithm, int]]


def logarithms_in(nodes: Sequence[Node]) -> list[Logarithm]:
    """Not those in the slope of a primitive, which keeps its own cut."""
    seen, pending = dict[Node, None](), list(nodes)
    while pending:
        if (node := pending.pop()) not in seen:
            seen[node] = None
            pending += node.arguments[:1] if isinstance(node, Function) else node.arguments
    return [node for node in seen if isinstance(node, Logarithm)]


def sheet_at(logarithms: Sequence[Logarithm], point: Point) -> Sheet:
    try:
        values = on_box([node.arguments[0] for node in logarithms], point.ball(BITS))
    except Singular:
        return frozenset()
    return frozenset(
        (node, 1 if value.imag() > 0 else -1)
        for node, value in zip(logarithms, values)
        if value.real() < 0 and not value.imag().contains_zero()
    )


def continuation_from(sheet: Sheet) -> Callable[[Node], Node]:
    """It turns each of those cuts away by a right angle, which changes no function near the point of the sheet."""
    sides = dict[Node, int](sheet)

    @cache
    def continued(node: Node) -> Node:
        arguments, side = list(map(continued, node.arguments)), sides.get(node)
        if not side and arguments == list(node.arguments):
            return node
        own = copy(node)
        vars(own).pop("is_real", None)
        own.arguments = [Product([Constant(SR(-side * I)), *arguments])] if side else arguments
        return Sum([own, Constant(side * I * pi / 2)]) if side else own

    return continued
