"""The least valuation that a solution can have at the roots of an irreducible polynomial."""

from ..arithmetic.extensions import Root, adjoin_root, root_in
from ..limits import Limits
from ..local.problem import LocalProblem
from ..recurrence.moving import lazily_at_point
from ..recurrence.terms import Terms
from ..sage_types import Polynomial
from ..solver.exponents import ExponentClass
from .scalar_poles import integer_exponents, scalar_coefficients
from .screening import possible_integer_roots


def at_root(terms: Terms, factor: Polynomial) -> tuple[Root, LocalProblem]:
    """An exact system of full rank, at one root for all conjugates. Only the terms that EG reads are computed."""
    root = adjoin_root(terms.field, factor)
    moved = terms if factor.is_monomial() else lazily_at_point(terms, root)
    return root, LocalProblem(moved, has_full_rank=True)


def least_valuation(local: LocalProblem, limits: Limits) -> int | None:
    """A lower bound for the Laurent solutions; ``None`` if there are none."""
    if (roots := possible_integer_roots(local.solving(limits))) is None:
        roots = ExponentClass(local.solving(limits), root_in(local.terms.field, 0)).roots
    return roots[0] if roots else None


def pole_bounds(local: LocalProblem, limits: Limits) -> list[tuple[Polynomial, int]] | None:
    """For each singular point, the least valuation of a rational solution; ``None`` if there is no such solution."""
    bounds, coefficients = [], scalar_coefficients(local.terms)
    for factor in local.singular_factors():
        if coefficients:
            valuation = min(integer_exponents(coefficients, factor), default=None)
        else:
            valuation = least_valuation(local if factor.is_monomial() else at_root(local.terms, factor)[1], limits)
        if valuation is None:
            return None
        bounds.append((factor, valuation))
    return bounds
