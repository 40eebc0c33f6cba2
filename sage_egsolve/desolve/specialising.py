"""A solved problem with values for its constants or parameters, and the conditions under which it needs none."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..algebra.rows import local_problem
from ..arithmetic.extensions import root_in
from ..display.styles import TEXT
from ..expressions.deciding import NotDecided, is_zero
from ..expressions.floats import has_floats
from ..expressions.given_balls import with_members
from ..expressions.linear_forms import formal_calls, function_of
from ..expressions.meanings import Meanings
from ..expressions.user_numbers import Reader, with_balls_for_symbols, with_symbols_for_balls
from ..formal.inhomogeneous import twisted_for
from ..local.genericity import Conditions
from ..local.log_series import is_sequence
from ..notices import warn
from ..sage_types import Argument, Ball, Expression, FormalFunction
from ..solver.exponents import ExponentClass
from .critical import critical
from .problem import Problem, Request, read_problem, with_boundary
from .solving import Solved, shown_pieces
from .superposition import Superposition

# Where a constant enters: the exponential part, the exponent, and the place among the solutions that share these.
Place = tuple[Expression, Expression, tuple[int, int]]


def _expressions(problem: Problem) -> list[Expression]:
    return [
        problem.point,
        *problem.conditions.values(),
        *problem.balls.values(),
        *(problem.boundary.expressions() if problem.boundary else ()),
        *(c for form in problem.forms for c in form.values()),
    ]


def undetermined_functions(problem: Problem) -> dict[str, FormalFunction]:
    functions = (function_of(call) for e in _expressions(problem) for call in formal_calls(e))
    return {function.name(): function for function in functions}


def parameter_names(problem: Problem) -> list[str]:
    """Those of the symbols and of the undetermined functions."""
    return sorted(problem.names - {str(problem.variable)} | undetermined_functions(problem).keys())


def free_constants(problem: Problem, solved: Solved) -> list[str]:
    values = [*(weight for part in solved.parts for weight in part.weights), *problem.balls.values()]
    return sorted(
        {str(s) for v in values for s in v.variables()}
        - problem.names
        - set(map(str, (*problem.balls, *solved.found.shown)))
    )


def read_values(pairs: list[tuple[Argument, Argument]]) -> dict[str, Expression]:
    """By name; a key such as V(x) names its function."""
    values = {}
    for key, value in pairs:
        function = function_of(key) if parent(key) is SR else None
        if function is not None and (key.operator() != function or not all(a.is_symbol() for a in key.operands())):
            raise ValueError(f"only the whole function {function} takes a value, not {key}; substitute in symbolic()")
        if isinstance(value, str | bool) or value is None or is_sequence(value):
            raise TypeError(f"the value of {key} must be a number or a symbolic expression, not {value!r}")
        values[str(key) if function is None else function.name()] = (
            value if hasattr(value, "is_callable") else SR(value)
        )
    return values


def exact_values(values: dict[str, Expression], parameters: list[str]) -> dict[str, Expression]:
    """The floats are read before any arithmetic can round them. Those of parameters are named, as in an equation."""
    reader, exact = Reader(), {}
    for name, value in values.items():
        exact[name] = reader.expression(value, f"the value of {name}", keeps_balls=True)
        if value.is_callable():
            exact[name] = exact[name].function(*value.arguments())
    reader.warn(any(has_floats(values[name]) for name in parameters if name in values))
    return exact


def put_in(expression: Expression, problem: Problem, values: dict[str, Expression]) -> Expression:
    """A value for an undetermined function is an expression in the variable."""
    functions = undetermined_functions(problem)
    try:
        for name in values.keys() & functions.keys():
            value = values[name]
            expression = expression.substitute_function(
                functions[name], value if value.is_callable() else value.function(problem.variable)
            )
        return expression.subs({s: values[str(s)] for s in expression.variables() if str(s) in values})
    except (ValueError, ZeroDivisionError, RuntimeError) as error:
        raise ZeroDivisionError(f"{expression} is not defined for these values: {error}") from None


def put_in_constant(constant: Expression, problem: Problem, values: dict[str, Expression]) -> Expression:
    """As :func:`put_in`, for an initial value or the value of a constant. It and the values may have balls."""
    hidden: dict[Expression, Ball] = {}
    constant = with_symbols_for_balls(constant, hidden)
    values = {name: v if v.is_callable() else with_symbols_for_balls(v, hidden) for name, v in values.items()}
    return with_balls_for_symbols(put_in(constant, problem, values), hidden)


def with_members_in_equations(problem: Problem, values: dict[str, Expression]) -> dict[str, Expression]:
    """A ball is one constant wherever its parameter stands in the equations."""
    used = {str(s) for form in problem.forms for c in form.values() for s in c.variables()}
    used |= undetermined_functions(problem).keys()
    members = {name: with_members(values[name]) for name in used & values.keys() if has_floats(values[name])}
    return values | {
        name: value.function(*values[name].arguments()) if values[name].is_callable() else value
        for name, value in members.items()
    }


def with_parameters(problem: Problem, values: dict[str, Expression], typed: dict[str, Expression]) -> Problem:
    """``typed`` has the values before their floats were read."""
    x, unknowns = problem.variable, problem.unknowns
    equations = [
        sum(put_in(c, problem, values) * (unknowns[key[0]].diff(x, key[1]) if key else 1) for key, c in form.items())
        for form in problem.forms
    ]
    point = put_in(problem.point, problem, values)
    columns: list[list[Argument]] = [[] for _ in unknowns]
    for (j, k), value in sorted(problem.conditions.items()):
        columns[j] += [None] * (k - len(columns[j])) + [put_in_constant(value.subs(problem.balls), problem, values)]
    de, dvar = (equations, unknowns) if problem.is_system else (equations[0], unknowns[0])

    def at(place: Expression) -> Problem:
        return read_problem(
            de, dvar, [place, *columns] if problem.conditions else None, x, 0 if problem.conditions else place
        )

    special, reader = at(point), Reader()
    if problem.boundary:
        boundary = problem.boundary.mapped(lambda own: put_in_constant(own.subs(problem.balls), problem, values))
        names = special.names | {str(symbol) for own in boundary.expressions() for symbol in own.variables()}
        return with_boundary(replace(special, names=names), boundary)
    in_point = [typed[str(symbol)] for symbol in problem.point.variables() if str(symbol) in values]
    meant = reader.point_after_substitution(special.point, in_point, partial(critical, special.forms, x))
    special = special if meant is special.point else at(meant)
    return replace(special, notes=[*special.notes, *reader.notes(False)])


def with_constants(problem: Problem, request: Request, solved: Solved, values: dict[str, Expression]) -> Solved:
    def fixed(weight: Expression) -> Expression:
        return weight.subs({s: values[str(s)] for s in weight.variables() if str(s) in values})

    def fixed_parts(own: Solved) -> list[Superposition]:
        return [replace(p, weights=list(map(fixed, p.weights)), fixed_stop=p.stop(request.prec)) for p in own.parts]

    parts, ends = (
        fixed_parts(solved),
        [(point, replace(own, parts=fixed_parts(own))) for point, own in solved.found.ends],
    )
    pieces = shown_pieces(parts, len(problem.forms), request.prec, solved.constants)
    return replace(solved, parts=parts, pieces=pieces, found=replace(solved.found, ends=ends))


def _places(problem: Problem, solved: Solved) -> dict[str, Place]:
    meanings, names, found = solved.constants.meanings, free_constants(problem, solved), {}
    for part in solved.parts:
        argument = problem.local_variable.exponential_part(part.exponential, part.ramification, meanings)
        shifts = [shift for shift, _ in part.solutions[: len(part.solutions) - part.has_particular]]
        for i, (shift, weight) in enumerate(zip(shifts, part.weights)):
            # The weights that depend on a constant come before its own.
            if str(weight) in names:
                exponent = meanings.alone((part.exponent + shift) / part.ramification)
                exponent *= problem.local_variable.rate
                found[str(weight)] = argument, exponent, (shifts[:i].count(shift), shifts.count(shift))
    return found


def renamed_constants(
    old: tuple[Problem, Solved], new: tuple[Problem, Solved], values: dict[str, Expression]
) -> dict[str, str] | None:
    """For each constant the one of the solution that begins alike at these values, if there is just one."""
    after, names = _places(*new), {}
    for name, (*before, rank) in _places(*old).items():
        try:
            wanted = [put_in(e, old[0], values) for e in before]
        except ZeroDivisionError:
            return None
        alike = (n for n, (*own, r) in after.items() if r == rank and all(is_zero(a - b) for a, b in zip(own, wanted)))
        names[name] = next(alike, "")
    return names if len({*names.values()} - {""}) == len(names) else None


def _beginning(problem: Problem, place: Place) -> str:
    argument, exponent, _ = place
    base = problem.local_variable.base
    power = TEXT.power(TEXT.factor(str(base)), problem.local_variable.sign * exponent)
    return "*".join(filter(None, ["" if argument.is_trivial_zero() else f"exp({argument})", power])) or "1"


def _log_count(solved: Solved) -> int:
    return sum(len(solution.parts) for part in solved.parts for _, solution in part.solutions)


def warn_of_swaps(
    old: tuple[Problem, Solved], new: tuple[Problem, Solved], values: dict[str, Expression], fixed: Collection[str]
) -> None:
    """The constants follow the order of the exponents, which values can change. New logarithms show by themselves."""
    try:
        names = renamed_constants(old, new, values) if _log_count(old[1]) == _log_count(new[1]) else None
    except NotDecided:
        warn("the constants are numbered anew for these values, and may have changed their meanings")
        return
    places = _places(*new)
    swaps = [
        f"the former {before} is now {after}, for the solution that begins with {_beginning(new[0], places[after])}"
        for before, after in sorted((names or {}).items())
        if before != after and before not in fixed
    ]
    if swaps:
        warn(f"the constants are numbered anew for these values: {'; '.join(swaps)}")


def generic_conditions(problem: Problem, request: Request, solved: Solved) -> dict[str, list[Expression]]:
    meanings: Meanings = solved.constants.meanings
    conditions, local = Conditions(meanings), local_problem(solved.system.operator)
    reach = request.prec * solved.system.ramification
    conditions.of_elimination(local.solving(request.limits), reach)
    conditions.of_classes(solved.classes, reach)
    for side, value in zip(solved.system.sides, solved.particulars):
        elimination = (local if side.is_regular else twisted_for(local, side)[0]).solving(request.limits)
        exponents = ExponentClass(elimination, root_in(elimination.terms.field, value.root.value))
        shear = max(elimination.given.shear or [0])
        conditions.of_particular(exponents, value, max([0, *exponents.special]) + shear + reach)
        for series in (series for part in side.parts for series in part):
            conditions.defined(series.terms_below(series.start + reach).values())
            if (below := series.exact.denominator()).degree() > 0:
                conditions.defined(c / below[below.valuation()] for c in (*below, *series.exact.numerator()))
    for divisor in (*solved.constants.divisors, *(d for part in solved.parts for d in part.divisors)):
        conditions.nonzero(divisor)
    for expression in (problem.point, *(weight for part in solved.parts for weight in part.weights)):
        conditions.nonzero_expression(SR.one() if expression.is_infinity() else expression.denominator())
    if problem.power:
        conditions.nonzero_expression(problem.power.rate)
    return conditions.result()
