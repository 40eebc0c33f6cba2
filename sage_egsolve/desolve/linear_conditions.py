"""Conditions that are more than values at one point: linear equations between values, and behaviours."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from sage.structure.element import parent
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from ..expressions.deciding import are_equal
from ..expressions.given_balls import with_members
from ..expressions.linear_forms import formal_calls, function_of
from ..expressions.sampling import sample
from ..expressions.user_numbers import Reader, with_balls_for_symbols, with_symbols_for_balls
from ..sage_types import Argument, Ball, Expression, FormalFunction
from .notation import condition_pairs

# (point, unknown, order of its derivative) ↦ coefficient; ``None`` has the constant term. The sum is to vanish.
Condition = dict[tuple[int, int, int] | None, Expression]


@dataclass(frozen=True)
class Boundary:
    """The series is at the first of the ``points``. ``behaviours`` goes by their places."""

    points: list[Expression]
    conditions: list[Condition]
    behaviours: dict[int, Expression]

    def expressions(self) -> list[Expression]:
        return [*self.points, *(c for own in self.conditions for c in own.values()), *self.behaviours.values()]

    def mapped(self, function: Callable[[Expression], Expression]) -> "Boundary":
        conditions = [{key: function(c) for key, c in own.items()} for own in self.conditions]
        return Boundary(
            list(map(function, self.points)), conditions, {i: function(f) for i, f in self.behaviours.items()}
        )


def _calls(expression: Argument, functions: list[FormalFunction]) -> list[Expression]:
    return (
        [call for call in formal_calls(expression) if function_of(call) in functions]
        if parent(expression) is SR
        else []
    )


def _sides(ics: Argument, functions: list[FormalFunction], orders: list[int]) -> list[tuple[Argument, Argument]] | None:
    if (pairs := condition_pairs(ics)) is not None:
        return pairs
    if not isinstance(ics, list | tuple) or not ics:
        return None
    if all(_calls(item, functions) for item in ics):
        return [(item.lhs(), item.rhs()) if item.is_relational() else (item, 0) for item in ics]
    if orders == [2] and len(ics) == 4:
        # Sage's [x0, y(x0), x1, y(x1)].
        return [(functions[0](ics[k]), ics[k + 1]) for k in (0, 2) if ics[k + 1] is not None]
    return None


def _are_initial(sides: list[tuple[Argument, Argument]], functions: list[FormalFunction]) -> bool:
    """Whether they are plain values at one point, or name no unknown at all."""
    if not any(_calls(left, functions) or _calls(right, functions) for left, right in sides):
        return True
    if any(
        parent(left) is not SR or function_of(left) not in functions or _calls(right, functions)
        for left, right in sides
    ):
        return False
    first, *others = (Reader().expression(left.operands()[0], "the point of ics") for left, _ in sides)
    return all(are_equal(first, other) for other in others)


class _Collector:
    def __init__(
        self,
        functions: list[FormalFunction],
        variable: Expression,
        reader: Reader,
        point: Callable[[Argument], Expression],
    ):
        self._functions, self._variable, self._reader, self._point = functions, variable, reader, point
        self.points: list[Expression] = []

    def place(self, given: Argument) -> int:
        point = self._point(given)
        if point.has(self._variable):
            raise ValueError(f"a condition must stand at a point, but {point} depends on {self._variable}")
        known = next((i for i, own in enumerate(self.points) if are_equal(own, point)), None)
        self.points += [point] * (known is None)
        return len(self.points) - 1 if known is None else known

    def _key(self, call: Expression) -> tuple[int, int, int]:
        order = len(call.operator().parameter_set()) if isinstance(call.operator(), FDerivativeOperator) else 0
        return self.place(call.operands()[0]), self._functions.index(function_of(call)), order

    def condition(self, left: Argument, right: Argument) -> Condition:
        try:
            sides = [SR(left), SR(right)]
        except TypeError:
            raise TypeError(f"a condition must be symbolic, but has the sides {left!r} and {right!r}") from None
        # Sage orders the terms of a side by itself, so its points are taken from left to right.
        calls = [call for side in sides for call in sorted(_calls(side, self._functions), key=_position)]
        if not calls:
            raise TypeError(f"the condition {left} == {right} has no unknown at a point, such as y.subs(x=0)")
        symbols = {key: SR.symbol() for key in dict.fromkeys(map(self._key, calls))}
        named, hidden = {call: symbols[self._key(call)] for call in calls}, dict[Expression, Ball]()
        first, second = (
            with_symbols_for_balls(self._reader.expression(s.subs(named), "a condition", True), hidden) for s in sides
        )
        total = first - second
        found: Condition = {key: total.diff(symbol) for key, symbol in symbols.items()}
        if not all(total.is_polynomial(s) and not any(c.has(s) for c in found.values()) for s in symbols.values()):
            raise ValueError(f"the condition {left} == {right} is not linear in the unknowns")
        if total.has(self._variable) or total.is_infinity():
            raise ValueError(f"the condition {left} == {right} must be finite, and must not depend on {self._variable}")
        members = {symbol: with_members(SR(value)) for symbol, value in hidden.items()}
        found = {key: c.subs(members) for key, c in found.items()}
        return found | {None: with_balls_for_symbols(total.subs(dict.fromkeys(symbols.values(), 0)), hidden)}


def _position(call: Expression) -> float:
    point = call.operands()[0]
    if point.is_infinity():
        return float("-inf" if str(point).startswith("-") else "inf")
    return 0.0 if (value := sample(point, bits=53)) is None else float(value.real())


def read_boundary(
    ics: Argument,
    behaviour: Argument,
    unknowns: tuple[list[FormalFunction], Expression, list[int]],
    reader: Reader,
    point: Callable[[Argument], Expression],
    first: Argument = None,
    is_forced: bool = False,
) -> Boundary | None:
    """
    ``None`` for plain initial values, unless it ``is_forced``.

    ``unknowns`` has the functions, their variable and their orders. ``point`` reads one, and ``first`` is that of the series.
    """
    functions, variable, orders = unknowns
    sides = _sides(ics, functions, orders)
    if behaviour is not None and not isinstance(behaviour, Mapping):
        raise TypeError(
            f"behaviour must be a dictionary from points to expressions, such as {{oo: exp(-x)}}, not {behaviour!r}"
        )
    if not (behaviour or is_forced) and (sides is None or _are_initial(sides, functions)):
        return None
    if behaviour and functions[1:]:
        raise ValueError("behaviour is for scalar equations; for a system, give limits in ics")
    if sides is None and ics is not None:
        if not isinstance(ics, list | tuple) or not ics or functions[1:]:
            raise TypeError("here ics must be a dictionary, a list of equations, or [x0, y(x0), y'(x0), ...]")
        values = ((k, value) for k, value in enumerate(ics[1:]) if value is not None)
        sides = [(functions[0](variable).diff(variable, k).subs({variable: ics[0]}), value) for k, value in values]
    collector = _Collector(functions, variable, reader, point)
    if first is not None:
        collector.place(first)
    conditions = [collector.condition(*pair) for pair in sides or ()]
    behaviours = {
        collector.place(p): with_members(reader.expression(f, "a behaviour", True))
        for p, f in (behaviour or {}).items()
    }
    if not collector.points:
        raise ValueError("there is no condition: give ics, or behaviour")
    return Boundary(collector.points, conditions, behaviours)
