"""
Rational solutions with given bounds for their poles.

Their numerators are the Laurent solutions at infinity that end in time. So the degree needs no ansatz: the one solver
begins at the highest power, and goes down.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sage.misc.misc_c import prod
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..arithmetic.extensions import root_in
from ..arithmetic.fractions import coprime_fraction, in_lowest_terms
from ..arithmetic.series import Series, apply_theta
from ..errors import LimitError
from ..limits import Limits
from ..local.problem import LocalProblem
from ..recurrence.conjugation import conjugated
from ..recurrence.moving import at_infinity
from ..recurrence.terms import Terms
from ..sage_types import Field, FieldMap, Polynomial, RationalFunction, Scalar
from ..solver.exponents import ExponentClass
from ..solver.first_terms import finite_solutions
from ..solver.plain import History, Monomial, coordinate, coordinates, linear_combination
from .bounds import least_valuation, pole_bounds

# A polynomial of higher degree is returned in a sparse ring.
_LONGEST_DENSE = 10**6


@dataclass(frozen=True)
class Numerators:
    """Vectors ``numerator/denominator``. The term n of a history is the coefficient of x^(-n) in its numerator."""

    histories: list[History]
    denominator: Polynomial
    size: int

    def _coefficient(self, history: History, monomial: Monomial) -> Scalar:
        """In the expansion of the quotient at infinity, counted as in its numerator."""
        n, _, j = monomial
        if self.denominator.is_one() or n < min(history):
            return coordinate(history, monomial)
        inverse = self.denominator.reverse().inverse_series_trunc(n - min(history) + 1)
        return sum(c * coordinate(history, (n - k, 0, j)) for k, c in inverse.dict().items())

    def reduced(self, history: History, basis: Sequence[History]) -> History:
        """Without the leading monomials of ``basis``, which go from the highest degree down."""
        for other in basis:
            if history and (c := self._coefficient(history, leading := min(coordinates(other)))):
                history = linear_combination([(1, history), (-c / coordinate(other, leading), other)])
        return history

    def canonical(self) -> "Numerators":
        """From an echelon basis to the one that is reduced at infinity, by increasing degree. No bound shows in it."""
        basis = [self.reduced(history, self.histories[i + 1 :]) for i, history in enumerate(self.histories)]
        basis.sort(key=lambda history: (-min(history), min(history[min(history)])))
        return Numerators(basis, self.denominator, self.size)

    def vectors(self, field: Field, convert: FieldMap) -> list[list[RationalFunction]]:
        """Over ``field``, into which ``convert`` maps the constants."""
        is_sparse = any(abs(n) > _LONGEST_DENSE for history in self.histories for n in history)
        if is_sparse and not self.denominator.is_one():
            raise LimitError(f"a rational solution has a degree above {_LONGEST_DENSE}, whatever max_gap is")
        name = self.denominator.variable_name()
        own, ring = (PolynomialRing(f, name, sparse=is_sparse) for f in (self.denominator.base_ring(), field))

        def entry(history: History, j: int) -> RationalFunction:
            terms = {-n: term[j][0] for n, term in history.items() if j in term}
            low = min([0, *terms])
            above, below = own({n - low: c for n, c in terms.items()}), own({-low: 1})
            if not self.denominator.is_one():
                common = above.gcd(self.denominator)
                above, below = above // common, below * (self.denominator // common)
            parts = (
                p if p.parent() is ring else ring({n: convert(c) for n, c in p.dict().items()}) for p in (above, below)
            )
            return in_lowest_terms(coprime_fraction(ring.fraction_field(), *parts))

        return [[entry(history, j) for j in range(self.size)] for history in self.histories]


def with_poles(terms: Terms, bounds: Sequence[tuple[Polynomial, int]], limits: Limits) -> Numerators:
    """An echelon basis of the solutions with at least the given valuations, and no other pole. The rank is full."""
    ring = terms.functions.ring()
    poles = [(factor, -order) for factor, order in bounds if order < 0 and not factor.is_monomial()]
    lowest = next((order for factor, order in bounds if factor.is_monomial()), 0)
    radical = prod((factor for factor, _ in poles), ring.one())
    slope = sum((-order * apply_theta(factor) * (radical // factor) for factor, order in poles), ring.zero())
    local = LocalProblem(at_infinity(conjugated(terms.cleared, slope, radical) if poles else terms), True)
    highest = least_valuation(local, limits)
    if highest is None or -highest < lowest:
        return Numerators([], ring.one(), terms.size)
    if (degree := sum(order * factor.degree() for factor, order in poles)) > limits.max_gap:
        raise LimitError(
            f"a denominator may have the degree {degree}, more than max_gap={limits.max_gap}; raise max_gap to go on"
        )
    histories = finite_solutions(ExponentClass(local.solving(limits), root_in(terms.field, 0)), -lowest, limits)
    return Numerators(histories, prod((factor**order for factor, order in poles if histories), ring.one()), terms.size)


def polynomial_solutions(local: LocalProblem, limits: Limits) -> Numerators:
    # The valuation at 0 is free to have, and spares a solution such as x^(10^9) + x^(10^9 - 1) the way down to 1.
    lowest, x = least_valuation(local, limits), local.terms.functions.ring().gen()
    if lowest is None:
        return Numerators([], x**0, local.terms.size)
    return with_poles(local.terms, [(x, max(lowest, 0))], limits).canonical()


def _rational_solutions(local: LocalProblem, limits: Limits) -> Numerators:
    bounds = pole_bounds(local, limits)
    if bounds is None:
        return Numerators([], local.terms.functions.ring().one(), local.terms.size)
    return with_poles(local.terms, bounds, limits)


def rational_solutions(local: LocalProblem, limits: Limits) -> Numerators:
    return _rational_solutions(local, limits).canonical()


def rational_particular(terms: Terms, right: Sequence[Series], limits: Limits) -> Numerators:
    """
    The solution of ``L(y) = right`` without the leading monomials of the canonical basis, or none.

    It is a solution of the homogeneous system L(y) = c·right, θc = 0, with c = 1.
    """
    size, functions = terms.size, terms.functions
    rows = [row | ({size: (-series,)} if series else {}) for row, series in zip(terms.rows, right)]
    extended = Terms(functions, [*rows, {size: (Series(functions.zero()), Series(functions.one()))}])
    found = _rational_solutions(LocalProblem(extended, True), limits)
    constant = (-int(found.denominator.degree()), 0, size)
    forced = [history for history in found.histories if coordinate(history, constant)]
    if not forced:
        return Numerators([], found.denominator, size)
    # The last has the lowest degree, so the others keep their leading monomials when it is taken from them.
    particular = linear_combination([(~coordinate(forced[-1], constant), forced[-1])])
    others = (history for history in found.histories if history is not forced[-1])
    basis = [linear_combination([(1, other), (-coordinate(other, constant), particular)]) for other in others]
    return Numerators([found.reduced(particular, basis)], found.denominator, size)
