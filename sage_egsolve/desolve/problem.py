"""Check and normalise the arguments of ``desolve_series``."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TypeVar

from sage.rings.infinity import MinusInfinity
from sage.structure.element import Expression as SageExpression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.ring import SR

from ..expressions.deciding import are_equal
from ..expressions.floats import has_floats
from ..expressions.given_balls import has_members, with_members
from ..expressions.linear_forms import LinearForm, formal_calls, function_of, linear_form, one_side
from ..expressions.user_numbers import Reader
from ..limits import Limits
from ..local.log_series import is_sequence
from ..printing.expansion import LocalVariable
from ..sage_types import Argument, Expression, FormalFunction, SageValue
from .critical import critical
from .linear_conditions import Boundary, read_boundary
from .notation import flattened, is_column, plain_ics

Key = TypeVar("Key")


@dataclass(frozen=True)
class Power:
    """The equations in ``variable``, which is x^rate for a rate that is taken as positive."""

    rate: Expression
    variable: Expression
    forms: list[LinearForm]


@dataclass(frozen=True)
class Problem:
    """``conditions`` maps (unknown, order of its derivative) to its value at the point."""

    forms: list[LinearForm]
    unknowns: list[Expression]
    is_system: bool
    variable: Expression
    point: Expression
    conditions: dict[tuple[int, int], Expression]
    names: set[str]
    # Warnings for the user, in the order in which they came up.
    notes: list[str]
    # The values with a ball in them, by the symbols that stand for them.
    balls: dict[Expression, Expression]
    # In place of ``conditions``, where they are no plain values at the point.
    boundary: Boundary | None = None
    power: Power | None = None

    @property
    def infinite_side(self) -> int:
        """1 or −1 at an end of the real line, and 0 at a finite point."""
        return 0 if not self.point.is_infinity() else -1 if isinstance(self.point.pyobject(), MinusInfinity) else 1

    @property
    def local_variable(self) -> LocalVariable:
        side, rate = self.infinite_side, 1 if self.power is None else self.power.rate
        return (
            LocalVariable(side * self.variable, True, rate=rate)
            if side
            else LocalVariable(self.variable - self.point, False, self.variable, rate)
        )


@dataclass(frozen=True)
class Request:
    """The other arguments."""

    prec: int
    exponential: bool
    keywords: dict[str, int]
    avoids_towers: bool = False
    # Those of Sage's assumptions under which it was solved.
    assumptions: tuple[SageValue, ...] = ()

    @property
    def limits(self) -> Limits:
        return Limits.from_keywords(self.keywords)


def _expression(value: Argument, role: str) -> Expression:
    if isinstance(value, str | bool | Mapping) or value is None or is_sequence(value) or is_column(value):
        raise TypeError(f"{role} must be a symbolic expression, not {value!r}")
    try:
        return SR(value)
    except TypeError as error:
        raise TypeError(f"{role} must be a symbolic expression, not {value!r}") from error


def _unknowns_and_variable(
    given: list[Argument], ivar: Argument, equations: list[Expression]
) -> tuple[list[FormalFunction], Expression]:
    functions, arguments = [], []
    for unknown in given:
        if isinstance(unknown, SymbolicFunction):
            functions.append(unknown)
            calls = [call for equation in equations for call in formal_calls(equation) if function_of(call) == unknown]
            arguments += [a for call in calls for a in call.operands() if a.is_symbol()]
        elif isinstance(unknown, SageExpression) and isinstance(unknown.operator(), SymbolicFunction):
            if len(unknown.operands()) != 1 or not unknown.operands()[0].is_symbol():
                raise ValueError(f"the unknown {unknown} must be a function of one variable")
            functions.append(unknown.operator())
            arguments += unknown.operands()
        else:
            raise TypeError(f"dvar must be a formal function such as y = function('y')(x), not {unknown!r}")
    if len(set(functions)) < len(functions):
        raise ValueError("an unknown function is listed twice")
    variables = {str(symbol): symbol for symbol in arguments}
    if ivar is not None:
        variables[str(ivar)] = variables.get(str(ivar), _expression(ivar, "ivar"))
    if len(variables) != 1 or not next(iter(variables.values())).is_symbol():
        raise ValueError(f"the unknown functions and ivar must share one variable, but have {sorted(variables)}")
    return functions, next(iter(variables.values()))


def _orders(forms: list[LinearForm]) -> list[int]:
    """How many initial values each unknown can take."""
    return [max([1, *(key[1] for form in forms for key in form if key and key[0] == j)]) for j in range(len(forms))]


def _conditions(values: list[Argument], forms: list[LinearForm], count: int) -> dict[tuple[int, int], Expression]:
    orders = _orders(forms)
    if count == 1 and not any(map(is_sequence, values)):
        values = [values]
    columns = [list(value) if is_sequence(value) else [value] for value in values]
    if len(columns) > count or any(len(column) > order for column, order in zip(columns, orders)):
        raise ValueError(
            f"too many initial conditions for {count} unknown functions of orders {orders}; "
            "for conditions at several points, give a dictionary or a list of equations"
        )
    return {
        (j, k): _expression(value, "an initial value")
        for j, column in enumerate(columns)
        for k, value in enumerate(column)
        if value is not None
    }


def _hidden(value: Expression, balls: dict[Expression, Expression]) -> Expression:
    """A new symbol for a value with a ball. Results are linear in it, and no two balls can cancel."""
    if not has_floats(value):
        return value
    balls[symbol := SR.symbol()] = value
    return symbol


def with_balls_hidden(problem: Problem, values: dict[Key, Expression]) -> tuple[Problem, dict[Key, Expression]]:
    balls = dict(problem.balls)
    hidden = {key: _hidden(value, balls) for key, value in values.items()}
    return replace(problem, balls=balls), hidden


def with_boundary(problem: Problem, boundary: Boundary) -> Problem:
    problem, values = with_balls_hidden(problem, {i: own[None] for i, own in enumerate(boundary.conditions)})
    conditions = [own | {None: values[i]} for i, own in enumerate(boundary.conditions)]
    return replace(problem, boundary=replace(boundary, conditions=conditions))


def read_problem(
    de: Argument,
    dvar: Argument,
    ics: Argument,
    ivar: Argument,
    point: Argument,
    behaviour: Argument = None,
    is_homogeneous: bool = False,
) -> Problem:
    """If it ``is_homogeneous``, even values at one point are read as a ``boundary``."""
    de, dvar = flattened(de, "an equation"), flattened(dvar, "dvar")
    if is_sequence(dvar) and not is_sequence(de) and len(dvar) == 2 and getattr(dvar[1], "is_symbol", bool)():
        # desolve's form [y, x].
        dvar, ivar = dvar
    reader = Reader()
    given = [_expression(e, "an equation") for e in (de if is_sequence(de) else [de])]
    equations = [one_side(with_members(reader.expression(e, "a constant in an equation", True))) for e in given]
    functions, variable = _unknowns_and_variable(list(dvar) if is_sequence(dvar) else [dvar], ivar, equations)
    if len(equations) != len(functions):
        amount = "few" if len(equations) < len(functions) else "many"
        raise ValueError(f"too {amount} equations: {len(equations)} for {len(functions)} unknown functions")
    forms = [linear_form(equation, functions, variable) for equation in equations]
    for equation, form in zip(equations, forms):
        if not any(form):
            raise ValueError(f"the equation {equation} == 0 has no unknown function")
    singular = cache(partial(critical, forms, variable))

    def read_point(given: Argument) -> Expression:
        return reader.point(_expression(given, "the point of a condition"), "the point of a condition", singular)

    first = None if _expression(point, "the point").is_trivial_zero() else point
    shape = functions, variable, _orders(forms)
    if boundary := read_boundary(ics, behaviour, shape, reader, read_point, first, is_homogeneous):
        names = {str(s) for e in (*equations, variable, *boundary.expressions()) for s in e.variables()}
        unknowns = [function(variable) for function in functions]
        problem = Problem(
            forms, unknowns, is_sequence(dvar), variable, boundary.points[0], {}, names, reader.notes(True), {}
        )
        return with_boundary(problem, boundary)
    ics = plain_ics(ics, functions, _orders(forms), reader.remarks)
    if ics is not None and (not is_sequence(ics) or not len(ics)):
        raise TypeError("ics must be a list: the point, and then the values there; or a dictionary")
    point = reader.point(_expression(point, "the point"), "the point", singular)
    conditions = {}
    if ics is not None:
        where = reader.point(_expression(ics[0], "the point of ics"), "the point of ics", singular)
        if not point.is_trivial_zero() and not are_equal(where, point):
            raise ValueError(f"ics are given at {where}, but the expansion point is {point}")
        point, conditions = where, _conditions(list(ics)[1:], forms, len(functions))
    conditions = {key: reader.expression(one_side(v), "an initial value", True) for key, v in conditions.items()}
    if has_members(point):
        raise TypeError(f"the point must be an exact number, but {point} has a ball")
    if any(value.is_infinity() for value in conditions.values()):
        raise ValueError("an initial value must be finite")
    if any(value.has(variable) for value in (point, *conditions.values())):
        raise ValueError(f"the point and the initial values must not depend on {variable}")
    names = {str(s) for e in (*equations, point, variable, *conditions.values()) for s in e.variables()}
    unknowns = [function(variable) for function in functions]
    problem = Problem(forms, unknowns, is_sequence(dvar), variable, point, {}, names, reader.notes(True), {})
    problem, conditions = with_balls_hidden(problem, conditions)
    return replace(problem, conditions=conditions)
