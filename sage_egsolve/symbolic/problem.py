"""Check and normalise the arguments of ``desolve_series``."""

from dataclasses import dataclass
from typing import Any

from sage.rings.infinity import MinusInfinity
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.ring import SR

from ..expressions.floats import without_floats
from ..expressions.linear_forms import LinearForm, formal_calls, function_of, linear_form, one_side
from ..expressions.meanings import Expression
from ..solutions.expansion import LocalVariable
from ..solutions.log_series import is_sequence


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

    @property
    def infinite_side(self) -> int:
        """1 or −1 at an end of the real line, and 0 at a finite point."""
        return 0 if not self.point.is_infinity() else -1 if isinstance(self.point.pyobject(), MinusInfinity) else 1

    @property
    def local_variable(self) -> LocalVariable:
        side = self.infinite_side
        return LocalVariable(side * self.variable, True) if side else LocalVariable(self.variable - self.point)


def _expression(value: Any, role: str) -> Expression:
    if isinstance(value, str | bool) or value is None:
        raise TypeError(f"{role} must be a symbolic expression, not {value!r}")
    try:
        expression = SR(value)
    except TypeError as error:
        raise TypeError(f"{role} must be a symbolic expression, not {value!r}") from error
    return expression if expression.is_infinity() else without_floats(expression)


def _unknowns_and_variable(given: list[Any], ivar: Any, equations: list[Expression]) -> tuple[list[Any], Expression]:
    functions, arguments = [], []
    for unknown in given:
        if isinstance(unknown, SymbolicFunction):
            functions.append(unknown)
            calls = [call for equation in equations for call in formal_calls(equation) if function_of(call) == unknown]
            arguments += [a for call in calls for a in call.operands() if a.is_symbol()]
        elif isinstance(getattr(unknown, "operator", lambda: None)(), SymbolicFunction):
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


def _conditions(values: list[Any], forms: list[LinearForm], count: int, is_system: bool) -> dict[Any, Expression]:
    if is_system and count > 1:
        keys = [(j, 0) for j in range(count)]
    else:
        keys = [(0, order) for order in range(max(1, *(key[1] for key in forms[0] if key)))]
    if len(values) > len(keys):
        raise ValueError(
            f"too many initial conditions: {len(values)} values after the point, where {len(keys)} can be given; "
            "boundary conditions are not supported"
        )
    return {key: _expression(value, "an initial value") for key, value in zip(keys, values) if value is not None}


def read_problem(de: Any, dvar: Any, ics: Any, ivar: Any, point: Any) -> Problem:
    if is_sequence(dvar) and not is_sequence(de) and len(dvar) == 2 and getattr(dvar[1], "is_symbol", bool)():
        # desolve's form [y, x].
        dvar, ivar = dvar
    equations = [one_side(_expression(e, "an equation")) for e in (de if is_sequence(de) else [de])]
    functions, variable = _unknowns_and_variable(list(dvar) if is_sequence(dvar) else [dvar], ivar, equations)
    if len(equations) != len(functions):
        amount = "few" if len(equations) < len(functions) else "many"
        raise ValueError(f"too {amount} equations: {len(equations)} for {len(functions)} unknown functions")
    forms = [linear_form(equation, functions, variable) for equation in equations]
    for equation, form in zip(equations, forms):
        if not any(form):
            raise ValueError(f"the equation {equation} == 0 has no unknown function")
    point = _expression(point, "the point")
    conditions = {}
    if ics is not None:
        if not is_sequence(ics) or not len(ics):
            raise TypeError("ics must be a list: the point, and then the values there")
        where = _expression(ics[0], "the point of ics")
        if not point.is_trivial_zero() and str(where) != str(point) and not (where - point).is_zero():
            raise ValueError(f"ics are given at {where}, but the expansion point is {point}")
        point, conditions = where, _conditions(list(ics)[1:], forms, len(functions), is_sequence(dvar))
    if any(value.has(variable) for value in (point, *conditions.values())):
        raise ValueError(f"the point and the initial values must not depend on {variable}")
    names = {str(s) for e in (*equations, point, variable, *conditions.values()) for s in e.variables()}
    unknowns = [function(variable) for function in functions]
    return Problem(forms, unknowns, is_sequence(dvar), variable, point, conditions, names)
