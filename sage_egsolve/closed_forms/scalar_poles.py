"""The integer exponents of a scalar equation, whose indicial polynomial is read off without an extension field."""

from ..arithmetic.factors import integer_roots
from ..arithmetic.fields import polynomials_over
from ..recurrence.moving import in_d
from ..recurrence.terms import Terms
from ..sage_types import Polynomial


def scalar_coefficients(terms: Terms) -> list[Polynomial]:
    """Those of 1, d/dx, ..., as polynomials; none for a system."""
    entry = terms.cleared.rows[0].get(0, ()) if terms.size == 1 else ()
    return [series.exact.numerator() for series in in_d(entry)]


def _lowest_term(polynomial: Polynomial, factor: Polynomial, most: int) -> tuple[int, Polynomial] | None:
    """The valuation and the residue of the cofactor, unless that valuation is above ``most``."""
    if polynomial and factor.is_monomial():
        order = int(polynomial.valuation())
        return (order, polynomial.parent()(polynomial[order])) if order <= most else None
    for order in range(most + 1 if polynomial else 0):
        polynomial, rest = polynomial.quo_rem(factor)
        if rest:
            return order, rest
    return None


def integer_exponents(coefficients: list[Polynomial], factor: Polynomial) -> list[int]:
    """The different ones, in increasing order, at the roots of an irreducible polynomial."""
    level, terms = coefficients[-1].degree(), {}
    for k in reversed(range(len(coefficients))):
        if lowest := _lowest_term(coefficients[k], factor, level + k):
            terms[k], level = lowest, lowest[0] - k
    terms = {k: (order, rest) for k, (order, rest) in terms.items() if order - k == level}
    n, slope, first = polynomials_over(factor.base_ring(), "n").gen(), factor.derivative(), min(terms)
    # The indicial polynomial has the factor n(n - 1)···(n - first + 1). Of the rest, these are the coordinates.
    coordinates, falling, power = [n * 0] * factor.degree(), n**0, slope**0
    for k in range(first, max(terms) + 1):
        if k in terms:
            residue = terms[k][1] * power % factor
            coordinates = [total + residue[i] * falling for i, total in enumerate(coordinates)]
        falling, power = falling * (n - k), power * slope % factor
    roots = [root for root in integer_roots(next(filter(None, coordinates))) if not any(p(root) for p in coordinates)]
    return sorted({*roots, *range(first)})
