"""What defines a result of ``desolve_series``, in plain containers and Sage's own objects."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

from sage.symbolic.assumptions import assuming, assumptions
from sage.symbolic.ring import SR

from ..expressions.trees import from_tree, to_tree
from ..sage_types import Argument, Expression, SageValue
from .linear_conditions import Boundary
from .problem import Key, Problem, Request, with_balls_hidden, with_boundary

FORMAT = 1


def assumptions_on(problem: Problem) -> tuple[SageValue, ...]:
    symbols = [SR.var(name) for name in problem.names]
    return tuple(fact for fact in assumptions() if any(fact.has(symbol) for symbol in symbols))


def assumed(problem: Problem, request: Request) -> AbstractContextManager[object]:
    """The assumptions of the time when it was first solved; afterwards the present ones hold again."""
    if set(map(str, assumptions_on(problem))) == set(map(str, request.assumptions)):
        return nullcontext()
    return assuming(*request.assumptions, replace=True)


def _mapped(function: Callable[[Argument], Argument], values: dict[Key, Argument]) -> dict[Key, Argument]:
    return {key: function(value) for key, value in values.items()}


def _stored_boundary(problem: Problem, boundary: Boundary) -> dict[str, Argument]:
    return vars(boundary.mapped(lambda own: to_tree(own.subs(problem.balls))))


def stored(
    problem: Problem, request: Request, fixed: dict[str, Expression], component: int | None
) -> dict[str, Argument]:
    return {
        "forms": [_mapped(to_tree, form) for form in problem.forms],
        "unknowns": list(map(to_tree, problem.unknowns)),
        "is_system": problem.is_system,
        "variable": problem.variable,
        "point": to_tree(problem.point),
        "conditions": {key: to_tree(value.subs(problem.balls)) for key, value in problem.conditions.items()},
        "names": sorted(problem.names),
        "prec": request.prec,
        "exponential": request.exponential,
        "limits": request.keywords,
        "assumptions": request.assumptions,
        "constants": _mapped(to_tree, fixed),
        "component": component,
    } | ({"boundary": _stored_boundary(problem, problem.boundary)} if problem.boundary else {})


def restored(version: int, data: dict[str, Argument]) -> tuple[Problem, Request, dict[str, Expression], int | None]:
    if version != FORMAT:
        raise ValueError(f"this result is stored in format {version}, which needs a later sage_egsolve")
    forms, unknowns = [_mapped(from_tree, form) for form in data["forms"]], list(map(from_tree, data["unknowns"]))
    point, names = from_tree(data["point"]), set(data["names"])
    problem = Problem(forms, unknowns, data["is_system"], data["variable"], point, {}, names, [], {})
    problem, conditions = with_balls_hidden(problem, _mapped(from_tree, data["conditions"]))
    if "boundary" in data:
        problem = with_boundary(problem, Boundary(**data["boundary"]).mapped(from_tree))
    request = Request(data["prec"], data["exponential"], data["limits"], assumptions=data["assumptions"])
    return replace(problem, conditions=conditions), request, _mapped(from_tree, data["constants"]), data["component"]
