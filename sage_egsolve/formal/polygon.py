"""The Newton polygon of a system itself: how far it must be followed, and whether all of it was found."""

from contextlib import suppress
from dataclasses import dataclass, replace

from sage.rings.rational_field import QQ

from ..errors import LimitError
from ..limits import Limits, integer
from ..local.problem import LocalProblem
from ..recurrence.elimination import words
from ..recurrence.terms import Terms
from ..sage_types import Polynomial, RationalNumber
from .branches import Branch
from .tangents import Tangent, tangent

# So many terms of a lazy system are read to check the dimension that the user gives.
_QUICK_LOOK = 12


@dataclass(frozen=True)
class Polygon:
    """``doubt`` says why there may be further edges; it is ``None`` if there are none."""

    trunk: Branch
    edges: list[Tangent]
    doubt: str | None

    def limit_error(self) -> LimitError:
        """For a caller that needs all edges."""
        return LimitError(f"the exponential parts at a singular point were not all found: {self.doubt}")

    def slopes(self) -> list[tuple[RationalNumber, int]]:
        regular = [(QQ.zero(), self.trunk.first_vertex.count)]
        return [pair for pair in regular + [(edge.slope, edge.length) for edge in self.edges] if pair[1]]


class _OutOfWork(Exception):
    pass


def _most_solutions(terms: Terms) -> int:
    """The order of the determinant is at most the sum of the orders of the rows, and that of the columns."""
    columns = (max(len(row.get(j, ())) for row in terms.rows) - 1 for j in range(terms.size))
    return min(sum(terms.orders), sum(columns))


def _wanted(trunk: Branch, dimension: int | None) -> int:
    terms = trunk.local.terms
    most = _most_solutions(terms)
    is_known = terms.is_exact
    if terms.is_exact and trunk.first_vertex.count < most:
        most = trunk.local.dimension(trunk.limits)
    elif dimension is not None and dimension < most:
        with suppress(LimitError):
            most, is_known = trunk.local.dimension(replace(trunk.limits, max_shifts=_QUICK_LOOK)), True
    if dimension is not None and (dimension > most or (is_known and dimension < most)):
        bound = "" if is_known else "at most "
        raise ValueError(f"dimension={dimension} is wrong: the operator has {bound}{most} independent solutions")
    return most if dimension is None else dimension


def polygon(local: LocalProblem, limits: Limits, dimension: int | None = None) -> Polygon:
    """``dimension`` is the user's word for the number of solutions."""
    dimension = None if dimension is None else integer(dimension, "dimension", 0)
    return local.once(("polygon", limits, dimension), lambda: _search(Branch.trunk(local, limits), dimension))


def _search(trunk: Branch, dimension: int | None) -> Polygon:
    """Try the slopes 1, 2, 4, ... until all solutions lie to the left."""
    terms, limits, last = trunk.given, trunk.limits, trunk.first_vertex
    wanted, reached, work, limit = _wanted(trunk, dimension), 0, 0, f"max_slope={limits.max_slope}"
    edges: list[Tangent] = []

    def spend(sample: Polynomial, count: int) -> None:
        nonlocal work
        work += count * words(sample)
        if not terms.is_exact and work > limits.max_work * terms.size:
            raise _OutOfWork

    while last.count < wanted and reached < limits.max_slope:
        try:
            found = tangent(terms, QQ(min(2 * reached or 1, limits.max_slope)), spend)
        except _OutOfWork:
            limit = f"max_work={limits.max_work}"
            break
        edges += [*trunk.edges(last, found.left), *[found] * (found.length > 0)]
        last, reached = found.right, int(found.slope)
    if last.count > wanted:
        raise ValueError(
            f"dimension={dimension} is wrong: the operator has at least {last.count} independent solutions"
        )
    if last.count == wanted:
        return Polygon(trunk, edges, None)
    advice = f"raise {limit.partition('=')[0]} to go on"
    if terms.is_exact:
        raise LimitError(f"{wanted - last.count} of the {wanted} solutions have a slope above {limit}; {advice}")
    doubt = (
        f"{last.count} solutions have a slope up to {reached}, where {limit} ended the search. Up to "
        f"{wanted - last.count} more may exist, which cannot be decided for lazy series; {advice}"
    )
    return Polygon(trunk, edges, doubt)
