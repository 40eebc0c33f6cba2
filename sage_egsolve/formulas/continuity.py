"""A formula with conditions must not jump at their points, or between them."""

from contextlib import suppress

from sage.symbolic.ring import SR

from ..expressions.expanding import NOT_ANALYTIC
from ..sage_types import Expression
from .general import General
from .initial_values import NotApplied, NotRegular, value_at
from .jumps import jump_between, jumps_from
from .tidying import rewritten
from .values import QUICK_BITS, Values

_LENGTH_OF_A_RAY = 64


def _with_slopes(general: General, formulas: list[Expression]) -> list[Expression]:
    """The steps of a right-hand side may stay, so they become constants."""
    integrals = general.integrals
    integrands = [own for symbol, own in integrals.pending.items() if any(f.has(symbol) for f in formulas)]
    return [
        rewritten(own, lambda part: SR.symbol() if str(part.operator()) in (*NOT_ANALYTIC, "abs") else None)
        for own in (*formulas, *map(integrals.derivative, formulas), *integrands)
    ]


def _bad_sides(general: General, functions: list[Expression], point: Expression) -> set[int]:
    """None at a singular point, where the conditions are limits."""
    values = Values({}, 2 * QUICK_BITS)
    with suppress(NotRegular):
        own = [] if point.is_infinity() else [(f, value_at(f, general, point, values)) for f in functions]
        plain = ((f.subs(dict.fromkeys(general.integrals.pending, 0)), value) for f, value in own)
        return {side for f, value in plain for side in jumps_from(f, general.integrals.x, values(point), values(value))}
    return set()


def require_continuous(
    general: General, formulas: list[Expression], points: list[Expression], notes: list[str]
) -> None:
    x = general.integrals.x
    functions, (first, *others), values = _with_slopes(general, formulas), points, Values({}, 2 * QUICK_BITS)
    for point in points:
        if (sides := _bad_sides(general, functions, point)) == {-1} and not others:
            notes.append(f"the formula holds only to the right of {point}, where an argument crosses a branch cut")
        elif sides:
            raise NotApplied(point, "an argument in it crosses a branch cut there")
    finite = values(next((point for point in points if not point.is_infinity()), SR.zero()))
    start, *ends = (
        finite + _LENGTH_OF_A_RAY * (-1 if str(z).startswith("-") else 1) if z.is_infinity() else values(z)
        for z in points
    )
    for other, end in zip(others, ends):
        if (place := jump_between(functions, x, start, end)) is not None:
            raise NotApplied(
                f"{first} and {other}",
                f"an argument in it crosses a branch cut where Re({x}) = {float(place.real()):.6g}",
            )
