"""A ball in an equation, as a constant of which nothing is known but that it is a member."""

from itertools import count
from math import inf
from secrets import randbits

from sage.rings.rational_field import QQ
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..arithmetic.ball_functions import MEMBER, member
from ..arithmetic.enclosures import balls
from ..sage_types import Argument, Ball, Expression
from .floats import has_floats, rebuilt

# A ball from a pickle must not get the number of a new one.
_numbers = count(randbits(62))


def _spelled(*arguments: Expression) -> Ball:
    exact = [QQ(argument) for argument in arguments]
    value = member(*map(balls(max(53, *(c.numerator().nbits() for c in exact[:2]))), exact))
    return value.real() if value.is_real() else value


class _Member(BuiltinFunction):
    """Its arguments are the two parts of the midpoint, their radii, and a number that tells equal balls apart."""

    def __init__(self) -> None:
        super().__init__(MEMBER, nargs=5)

    def _evalf_(
        self, real: Argument, imag: Argument, *others: Argument, parent: Argument = None, **_: Argument
    ) -> Argument:
        return real + imag * SR("I").pyobject() if imag else real

    def _conjugate_(self, real: Expression, imag: Expression, *others: Expression) -> Expression | None:
        is_real = imag.is_trivial_zero() and others[1].is_trivial_zero()
        return self(real, imag, *others, hold=True) if is_real else None

    def _print_(self, *arguments: Expression) -> str:
        value = _spelled(*arguments)
        return f"({value})" if hasattr(value, "is_real") and not value.is_real() else str(value)

    def _print_latex_(self, *arguments: Expression) -> str:
        return rf"\text{{{self._print_(*arguments)}}}"


member_of = _Member()


def has_members(expression: Expression) -> bool:
    """Whether one has a radius."""
    if expression.operator() == member_of:
        return not all(radius.is_trivial_zero() for radius in expression.operands()[2:4])
    return any(map(has_members, expression.operands()))


def members_in(expression: Expression) -> list[Expression]:
    if expression.operator() == member_of:
        return [expression]
    return [member for operand in expression.operands() for member in members_in(operand)]


def accuracy_of(expression: Expression) -> float:
    """In bits, that of its widest ball. For choices only."""
    return min(
        (_spelled(*own.operands()).accuracy() for own in members_in(expression) if has_members(own)), default=inf
    )


def member_for(value: Ball) -> Expression:
    """With the radius 0 it is an exact number that no solver looks into, and so costs what any other does."""
    parts = [value.real(), value.imag()]
    numbers = [*(part.mid() for part in parts), *(part.rad() for part in parts)]
    return member_of(*(number.exact_rational() for number in numbers), next(_numbers), hold=True)


def with_members(expression: Expression) -> Expression:
    """Each ball becomes a constant of its own, so that no two can cancel."""
    if not has_floats(expression):
        return expression
    if not expression.is_numeric():
        return rebuilt(expression, list(map(with_members, expression.operands())))
    value = expression.pyobject()
    return member_for(balls(value.parent().precision())(value))
