"""Rank, width and dimension, from EG and row reduction."""

from ..errors import LimitError, RankError
from ..limits import Limits
from .elimination import Elimination, dependent_equations, eliminate
from .row_reduction import RowReduction, has_independent_frontal_rows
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
    if not terms.is_exact:
        require_row_reduced(terms, limits)
    elif not has_independent_frontal_rows(terms):
        return sum(full_row_reduction(terms).orders().values())
    return sum(terms.orders)
