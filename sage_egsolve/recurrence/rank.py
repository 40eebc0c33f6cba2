"""Rank, width, dimension and singular points, from EG and row reduction."""

from sage.arith.functions import lcm
from sage.arith.misc import gcd
from sage.combinat.combinat import stirling_number2

from ..arithmetic.numerators import ClearedPolynomials
from ..errors import LimitError, RankError
from ..limits import Limits
from ..sage_types import Polynomial, Ring
from .blocks import determinant, diagonal_blocks
from .elimination import Elimination, dependent_equations, eliminate
from .equations import sparse_sum
from .row_reduction import ExactRow, RowReduction, exact_row
from .terms import Terms


def _has_full_rank(exact: Terms) -> bool:
    try:
        eliminate(exact, Limits())
    except RankError:
        return False
    return True


def width(elimination: Elimination) -> int:
    """Full rank is not monotone in the degree of the cut, so go down from the bound to the first failure."""
    given = elimination.given
    degree = elimination.highest_degree
    while True:
        is_empty = not any(given.row(i, degree) for i in range(given.size))
        if not is_empty and not _has_full_rank(given.truncation(degree - 1)):
            return degree
        degree -= 1


def deficient_rank(terms: Terms) -> int:
    """The rank of a system that is proved not to have full rank."""
    if terms.is_exact:
        return len(RowReduction(terms).rows)
    raise LimitError(
        "the system does not have full rank, and a lower rank cannot be decided for lazy series, whatever max_shifts is"
    )


def full_row_reduction(exact: Terms, track: bool = False) -> RowReduction:
    reduction = RowReduction(exact, track)
    if len(reduction.rows) < exact.size:
        raise dependent_equations()
    return reduction


def require_row_reduced(lazy: Terms, limits: Limits) -> None:
    """Show that the row frontal matrix as written is invertible, or raise ``LimitError``."""
    try:
        eliminate(lazy.frontal(), limits)
    except RankError:
        eliminate(lazy, limits)
        raise LimitError(
            "the row frontal matrix is singular, and lazy series cannot be row reduced, whatever max_shifts is; "
            "give the operator with rational coefficients, or with an invertible row frontal matrix"
        ) from None
    except LimitError as error:
        raise LimitError(
            "the row frontal matrix was not shown to be invertible. If a row is written with too high an order, "
            f"correct that first: from_terms takes one order for each row. For that matrix, {error}"
        ) from None


def dimension(terms: Terms, limits: Limits) -> int:
    if terms.is_exact:
        return sum(full_row_reduction(terms).orders().values())
    require_row_reduced(terms, limits)
    return sum(terms.orders)


def singular_polynomial(exact: Terms, with_right_sides: bool) -> Polynomial:
    """
    A polynomial that vanishes at every pole of a coefficient and every finite singular point of a solution.

    ``with_right_sides`` adds the common factors of rows, which make ``L(y) = b`` singular only for nonzero b.
    """
    ring, reduction = exact.functions.ring(), full_row_reduction(exact)
    factors = [determinant(diagonal_blocks(ring, [_frontal_row_in_d(row, ring) for row in reduction.rows.values()]))]
    for row in exact.rows:
        coefficients = _in_d(exact_row(row), exact.functions).values()
        factors += {c.denominator() for c in coefficients}
        if with_right_sides:
            factors.append(gcd([c.numerator() for c in coefficients]))
    if with_right_sides:
        factors += [content >> content.valuation() for content in reduction.contents]
    return lcm(factors)


def _in_d(row: ExactRow, ring: Ring) -> ExactRow:
    """Rewrite a row in powers of d/dx: θ^e = Σ S(e, k)·x^k·D^k."""
    return sparse_sum(
        ((k, j), stirling_number2(power, k) * ring.gen() ** k * entry)
        for (power, j), entry in row.items()
        for k in range(power + 1)
    )


def _frontal_row_in_d(row: ExactRow, ring: Ring) -> dict[int, Polynomial]:
    primitive = ClearedPolynomials(ring).lowered_primitive(_in_d(row, ring))
    order = max(power for power, _ in primitive)
    return {j: entry for (power, j), entry in primitive.items() if power == order}
