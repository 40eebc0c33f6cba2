"""The constants of a general solution, from the values of its unknowns and their derivatives at a point."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from sage.arith.misc import factorial
from sage.symbolic.function import Function
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.enclosures import is_finite
from ..expressions.deciding import is_positive, is_zero, real_floor, real_sign
from ..limits import Limits
from ..sage_types import Expression, RationalNumber
from .fundamental import product
from .general import General
from .germs import ERROR, NONZERO, Germs, Term
from .setting import Table
from .tidying import parts_of, rewritten, tidy_constant
from .values import QUICK_BITS, Values, seems_real

_COUNTS = (3, 6, 12, 30)
# For each integral what must be taken out of it, as in :class:`Germs`.
Polar = dict[Expression, tuple[Expression, Expression]]


@dataclass(frozen=True)
class Conditions:
    """
    ``values`` maps (unknown, order of its derivative) to its value. ``notes`` takes warnings for the user.

    Limits at a finite point are from the right if ``direction`` is 1, and from the left if it is −1.
    """

    point: Expression
    values: dict[tuple[int, int], Expression]
    notes: list[str]
    direction: int = 1


@dataclass(frozen=True)
class _Notes:
    """What was assumed. ``bounds`` are lower ones for the a of a variable x^a."""

    texts: list[str] = field(default_factory=list)
    bounds: list[RationalNumber] = field(default_factory=list)


class NotApplied(ValueError):
    def __init__(self, point: Expression, why: object) -> None:
        super().__init__(
            f"a formula is found, but the initial conditions at {point} cannot be applied to it: {why}; "
            "leave them out, or use desolve_series"
        )


class NotRegular(Exception):
    """A formula has no value at the point as it is written."""


def linear_solution(rows: Table, free: list[Expression], point: Expression) -> list[Expression]:
    """The general solution of linear equations, each with its right side last. It uses the first ``free`` constants."""
    size = len(free)
    pivots: dict[int, list[Expression]] = {}
    for row in rows:
        for j, pivot in pivots.items():
            row = [tidy_constant(a - row[j] * b) for a, b in zip(row, pivot)]
        if (column := next((j for j in range(size) if j not in pivots and not is_zero(row[j])), None)) is None:
            if not is_zero(row[-1]):
                raise ValueError(f"the initial conditions cannot be met at {point}: they need {row[-1]} == 0")
            continue
        row = [
            SR(int(j == column)) if j <= column or j in pivots else tidy_constant(c / row[column])
            for j, c in enumerate(row)
        ]
        pivots = {j: [tidy_constant(a - own[column] * b) for a, b in zip(own, row)] for j, own in pivots.items()} | {
            column: row
        }
    weights = dict(zip((j for j in range(size) if j not in pivots), free))
    return [
        weights[j] if j in weights else pivots[j][-1] - sum(pivots[j][i] * c for i, c in weights.items())
        for j in range(size)
    ]


def _at_zero(part: Expression) -> Expression | None:
    """Sage leaves these unevaluated."""
    is_series = str(part.operator()) in ("hypergeometric", "hypergeometric_M")
    return SR.one() if is_series and part.operands()[-1].is_trivial_zero() else None


def value_at(expression: Expression, general: General, point: Expression, values: Values) -> Expression:
    """Integrals begin at the point."""
    own = {symbol: integrand for symbol, integrand in general.integrals.pending.items() if expression.has(symbol)}
    for integrand in own.values():
        value_at(integrand, general, point, values)
    expression, x = expression.subs(dict.fromkeys(own, 0)), general.integrals.x
    for tidy in (SR, general.integrals.tidy):
        with suppress(ValueError, ZeroDivisionError, RuntimeError):
            form = tidy(expression)
            # Sage would cancel Ei(0) against Ei(0).
            calls = (part for part in parts_of(form) if isinstance(part.operator(), Function) and part.has(x))
            *others, value = (rewritten(own.subs({x: point}), _at_zero) for own in (*calls, form))
            if all(is_finite(values(own)) for own in (*others, value)):
                return value
    raise NotRegular


def _at_ordinary_point(general: General, conditions: Conditions, free: list[Expression]) -> list[Expression]:
    """The conditions fix the states at the point, and the inverse of the fundamental matrix makes weights of them."""
    integrals, point, change = general.integrals, conditions.point, general.change
    if point.is_infinity() or (change and not change.is_exponential and point.is_trivial_zero()):
        raise NotRegular

    values = Values({}, 2 * QUICK_BITS)

    def at(table: Table) -> Table:
        return [[value_at(entry, general, point, values) for entry in row] for row in table]

    at(general.M)
    start = at(general.states)
    rows = []
    for (j, order), value in sorted(conditions.values.items()):
        form = general.T[j]
        for _ in range(order):
            form = [tidy_constant(a.diff(integrals.x) + b) for a, b in zip(form, product([form], general.M)[0])]
        assert general.particular is not None
        rows += at([[*form, value - integrals.derivative(general.particular[j], order)]])
    states = [[entry] for entry in linear_solution(rows, free, point)]
    weights = product(at(general.inverse()), states)
    # A formula for the inverse may take another branch than the matrix does.
    if not all(values(a).overlaps(values(b)) for (a,), (b,) in zip(product(start, weights), states)):
        return linear_solution([row + state for row, state in zip(start, states)], [SR.zero()] * len(start), point)
    return [weight for (weight,) in weights]


def _is_negligible(term: Term, order: int, general: General, notes: _Notes) -> bool:
    """Whether the term tends to 0 with its derivatives up to that order."""
    if not term.growth.is_trivial_zero():
        rate = -term.growth if term.is_flat else term.growth
        if rate.variables() and not (seems_real(rate) and is_positive(rate)):
            notes.texts.append(
                f"the initial conditions are applied for {rate if seems_real(rate) else f'Re({rate})'} > 0"
            )
        return term.is_flat
    excess = term.exponent - order * (1 + term.degree)
    if not excess.variables():
        return real_sign(excess) > 0
    if is_positive(excess) or is_positive(-excess):
        return is_positive(excess)
    if general.change and general.change.rate.variables():
        rate, symbol = general.change.rate, general.change.rate.variables()[0]
        multiple = rational_value(tidy_constant(excess.diff(symbol) / rate.diff(symbol)))
        if multiple and (rest := rational_value(tidy_constant(excess - multiple * rate))) is not None:
            notes.bounds.append(max(0, -rest / multiple) if multiple > 0 else 0)
            return bool(multiple > 0)
    notes.texts.append(
        "solutions whose exponents have parameters are left out; for some values of those they meet the initial "
        "conditions too, which assume() can decide"
    )
    return False


def _equations(general: General, conditions: Conditions, germs: Germs, notes: _Notes) -> Table:
    """A limit of a derivative is a Taylor coefficient, and no term of another kind may come before it."""
    inner, rate = general if germs.x is general.integrals.x else general.inner, SR.one()
    rows: Table = []
    assert inner is not None and inner.particular is not None
    if inner is not general and general.change and not conditions.point.is_infinity():
        rate = general.change.rate
    basis = inner.basis()
    for j in sorted({j for j, _ in conditions.values}):
        order = max(k for i, k in conditions.values if i == j)
        functions = [*basis[j], -inner.particular[j]]
        found = {
            ("()", str(k), 0): [SR.zero()] * len(basis[j]) + [value * germs.direction**k / factorial(k)]
            for (i, k), value in conditions.values.items()
            if i == j
        }
        for column, function in enumerate(functions):
            for own in germs.terms(function, 1 if rate.variables() else -real_floor(-order / rate)):
                term = replace(own, exponent=tidy_constant(own.exponent * rate))
                key = term.exponential, str(term.exponent.expand()), term.log
                is_taylor = key in [("()", str(k), 0) for k in range(order + 1)]
                if key in found or not (is_taylor or _is_negligible(term, order, general, notes)):
                    found.setdefault(key, [SR.zero()] * len(functions))[column] += term.coefficient
        rows += found.values()
    return rows


def _is_vague(entry: Expression) -> bool:
    return bool(entry.has(ERROR) or entry.has(NONZERO))


def _without_excluded(rows: Table) -> Table:
    """A solution that is alone with a forbidden term has the weight 0, and its other terms need not be known."""
    for row in rows:
        own = [j for j, entry in enumerate(row) if not entry.is_trivial_zero()]
        if len(own) != 1 or own[0] == len(row) - 1 or not any(_is_vague(other[own[0]]) for other in rows):
            continue
        if not row[own[0]].has(ERROR) and not is_zero(row[own[0]]):
            cleared = [[SR.zero() if j == own[0] else entry for j, entry in enumerate(other)] for other in rows]
            return [[SR(int(j == own[0])) for j in range(len(row))], *_without_excluded(cleared)]
    return rows


def limit_equations(general: General, conditions: Conditions, names: set[str], limits: Limits) -> tuple[Table, Polar]:
    """The linear equations for the weights, where the conditions are limits."""
    point = conditions.point
    if point.is_infinity() and any(order for _, order in conditions.values):
        raise ValueError("at infinity only the values of the unknown functions can be given, not their derivatives")
    change, integrals, place, direction = general.change, general.integrals, point, conditions.direction
    if change and general.inner and (end := change.end(point)) is not None:
        integrals, place, direction = general.inner.integrals, end, 1
    for count in _COUNTS:
        germs = Germs(integrals, place, direction, count, names, limits)
        notes = _Notes(bounds=[0] * bool(change and integrals is not general.integrals and change.rate.variables()))
        try:
            rows = _without_excluded(_equations(general, conditions, germs, notes))
        except ValueError as error:
            raise NotApplied(point, error) from None
        if any(entry.has(NONZERO) for row in rows for entry in row):
            break
        if not any(entry.has(ERROR) for row in rows for entry in row):
            conditions.notes.extend(notes.texts)
            conditions.notes.extend(f"the initial conditions are applied for {own} > 0" for own in germs.positives)
            if change and notes.bounds and not is_positive(change.rate - max(notes.bounds)):
                conditions.notes.append(f"the initial conditions are applied for {change.rate} > {max(notes.bounds)}")
            polar = germs.polar
            if change and integrals is not general.integrals:
                polar = {s: (change.back(a) * change.speed, change.back(b)) for s, (a, b) in polar.items()}
            return rows, polar
    raise NotApplied(point, "they need more of its terms than are known")


def fixed_constants(
    general: General, conditions: Conditions, free: list[Expression], names: set[str], limits: Limits
) -> tuple[list[Expression], Polar]:
    """The weights of the basis."""
    with suppress(NotRegular):
        return _at_ordinary_point(general, conditions, free), {}
    rows, polar = limit_equations(general, conditions, names, limits)
    return linear_solution(rows, free, conditions.point), polar
