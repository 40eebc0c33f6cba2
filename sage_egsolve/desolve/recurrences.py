"""The recurrences of the series in a result, each for one unknown."""

from dataclasses import dataclass, replace
from functools import reduce

from sage.arith.misc import binomial
from sage.symbolic.ring import SR

from ..algebra.rows import local_problem
from ..arithmetic.factors import integer_roots
from ..arithmetic.series import Series
from ..closed_forms.euclid import normal_form
from ..closed_forms.first_order import annihilator, first_order_form
from ..expressions.constants import NewConstant
from ..formal.twist import Twist
from ..formulas.forcing import with_forcing_as_unknowns
from ..limits import Limits
from ..local.log_series import LogSeries
from ..recurrence.equations import translated
from ..recurrence.terms import Terms
from ..sage_types import Expression, Polynomial
from .local_system import local_system
from .powers import in_own_variable
from .problem import Problem
from .solving import Solved
from .superposition import Superposition


@dataclass(frozen=True)
class Relation:
    """
    Σ_lag lags[lag](n)·a(n − lag) = 0 from n = ``start`` on, where a(n) is the term ``origin + n`` of a component of ``part``.

    With logarithms, the derivatives of the polynomials act on the series of their higher powers.
    """

    part: Superposition
    component: int
    origin: int
    lags: dict[int, Polynomial]
    start: int
    # For each power of the logarithm, the terms before ``start``. Earlier ones are 0.
    first: list[dict[int, Expression]]

    def coupling(self, power: int, higher: int) -> dict[int, Polynomial]:
        """What multiplies the series of log^higher in the recurrence of that of log^power."""
        count = higher - power
        scale = binomial(higher, count) * self.part.ramification**count
        return {lag: own for lag, p in self.lags.items() if (own := p.derivative(count) * scale)}


def _scalar_operators(problem: Problem, solved: Solved, limits: Limits) -> tuple[list[Terms], list[LogSeries]]:
    """One with polynomial coefficients for each unknown, and the right-hand sides, which are then finite sums."""
    terms, sides = local_problem(solved.system.operator).terms, solved.system.sides
    if not terms.is_exact:
        raise ValueError("a recurrence with finitely many terms needs rational coefficients in the equation")
    if terms.size == 1 and not any(series.lazy for side in sides for (series,) in side.parts):
        multiplier = terms.multipliers[0]
        for series in (series for side in sides for (series,) in side.parts):
            below = (multiplier * series.exact).denominator()
            multiplier *= below >> below.valuation()
        row = tuple(Series(multiplier) * series for series in terms.rows[0][0])
        return [Terms(terms.functions, [{0: row}])], [side.mapped(Series(multiplier).__mul__) for side in sides]
    if sides:
        inner = in_own_variable(problem)
        larger = replace(inner, forms=with_forcing_as_unknowns(inner.forms, inner.variable), is_system=True)
        try:
            system = local_system(larger, solved.constants, solved.system.ramification, limits)
        except NewConstant as new:
            raise ValueError(f"the recurrence needs the constant {new.base}, which the series lack") from None
        terms = local_problem(system.operator).terms
    form = first_order_form(terms)
    operators = (normal_form(annihilator(form.M, form.T[j]), False) for j in range(len(problem.forms)))
    return [Terms(terms.functions, [{0: operator}]) for operator in operators], []


def _relation(part: Superposition, j: int, terms: Terms, sides: list[LogSeries], solved: Solved) -> Relation:
    root, step = part.solutions[0][1].root, part.ramification // solved.system.ramification
    twist = Twist(root.field, root.embed, part.exponential, step)
    twisted, origin = twist.of_terms(terms), part.lowest if part.fold is None else -part.fold
    rows = {k: twisted.row(0, k) for k in range(twisted.starts[0], twisted.stop or 0)}
    first = min(k for k, row in rows.items() if row)
    lags = {k - first: translated(row[0], part.exponent + origin - (k - first)) for k, row in rows.items() if row}
    lowest = part.lowest - origin
    starts = [lowest + 1, min(lowest, 0) + max(lags), *(n + 1 for n in integer_roots(lags[0]))]
    for side in (side.in_root(solved.system.ramification) for side in sides if part.has_particular):
        if (distance := part.distance_of(side)) is not None:
            stops = (series.stop or 0 for (series,) in side.parts if series)
            starts.append(distance + max(stops, default=0) + twist.shifts(terms)[0] - first - origin)
    start, meanings = max(starts), solved.constants.meanings
    active = [(i, weight) for i, weight in enumerate(part.weights) if not weight.is_trivial_zero()]
    values = [
        {
            n: sum((weight * meanings(part.coefficient(i, j, k, n + origin)) for i, weight in active), SR.zero())
            for n in range(min(lowest, start - max(lags)), start)
        }
        for k in range(part.log_count)
    ]
    while values and all(value.expand().is_trivial_zero() for value in values[-1].values()):
        values.pop()
    if len(values) == 1:
        common = reduce(lambda a, b: a.gcd(b), lags.values()).monic()
        lags = {lag: p // common for lag, p in lags.items()}
    return Relation(part, j, origin, lags, start, values)


def relations(problem: Problem, solved: Solved, limits: Limits) -> list[Relation]:
    """For each unknown and each class; one without first terms is that of a series that is 0."""
    operators, sides = _scalar_operators(problem, solved, limits)
    return [_relation(part, j, terms, sides, solved) for j, terms in enumerate(operators) for part in solved.parts]
