"""Monic scalar operators as lists of coefficients, under changes of the unknown and of the variable."""

from collections.abc import Callable

from sage.rings.rational_field import QQ

from ..sage_types import RationalFunction
from .flat import Flat

Operator = list[RationalFunction]


def substituted(
    operator: Operator,
    scale: RationalFunction,
    shift: RationalFunction,
    derive: Callable[[RationalFunction], RationalFunction],
) -> Operator:
    """With scale·(∂ + shift) for its derivation, where ∂ acts as ``derive``; made monic again."""
    zero = operator[-1] * 0
    power, total = [zero + 1], [operator[0]]
    for coefficient in operator[1:]:
        power = [scale * (derive(c) + shift * c + lower) for c, lower in zip([*power, zero], [zero, *power])]
        total = [earlier + coefficient * c for earlier, c in zip([*total, zero], power)]
    return [c / total[-1] for c in total]


def normal_form(operator: Operator, flat: Flat) -> tuple[Operator, RationalFunction]:
    """The operator for y/h that lacks the second highest derivative, and h'/h. No factor of y changes it."""
    slope = -operator[-2] / (len(operator) - 1)
    return substituted(operator, flat.field.one(), slope, flat.derivative), slope


def moved(normal: Operator, x: RationalFunction, flat: Flat) -> Operator:
    """The normal form in m, where x is a Möbius function of m. The unknown is divided by x'^((order − 1)/2)."""
    speed = flat.derivative(x)
    shift = flat.derivative(speed) / speed * QQ((len(normal) - 2, 2))
    return substituted([flat.composed(c, x) for c in normal], ~speed, shift, flat.derivative)


def in_theta(normal: Operator, flat: Flat) -> Operator:
    """In θ, again without the second highest power: the unknown is divided by x^((order − 1)/2)."""
    return substituted(normal, ~flat.x, flat.field(QQ((len(normal) - 2, 2))), lambda c: flat.x * flat.derivative(c))
