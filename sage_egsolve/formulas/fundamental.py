"""Fundamental matrices of formulas, and how those of a system's blocks make up its own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations

from sage.symbolic.ring import SR

from ..sage_types import Expression, SageMatrix, SageVector
from .setting import Setting, Table
from .tidying import rewritten, tidy

_LARGEST_DETERMINANT = 4


@dataclass(frozen=True)
class Fundamental:
    """
    The columns of ``rows`` are independent solutions. If they are all, ``inverse`` gives the inverse matrix.

    Otherwise ``unsolved`` has the systems that stand in the way.
    """

    rows: Table
    inverse: Callable[[], Table]
    unsolved: list[SageMatrix] = field(default_factory=list)

    @property
    def count(self) -> int:
        return len(self.rows[0]) if self.rows else 0


@dataclass(frozen=True)
class Basis:
    """
    Of a monic scalar equation. ``is_irreducible`` is true only if that has no hyperexponential solution.

    Where they are known, Σ solutions[i]·∫duals[i]·f solves the equation with the right-hand side f.
    """

    solutions: list[Expression]
    wronskian: Expression | None
    is_irreducible: bool
    duals: list[Expression] | None = None


def not_found(M: SageMatrix) -> Fundamental:
    return Fundamental([[] for _ in range(M.nrows())], list, [M])


def product(left: Table, right: Table) -> Table:
    return [[SR.zero().add(*(a * b for a, b in zip(row, column))) for column in zip(*right)] for row in left]


def _joined(first: Table, corner: Table | None, second: Table) -> Table:
    """The block triangular matrix."""
    widths = [len(own[0]) if own else 0 for own in (first, second)]
    corner = corner or [[SR.zero()] * widths[1]] * len(first)
    return [*(a + b for a, b in zip(first, corner)), *([SR.zero()] * widths[0] + row for row in second)]


def gauged(G: SageMatrix, inner: Fundamental, setting: Setting) -> Fundamental:
    """For Y = G·Z, from the solutions for Z."""
    if G.is_one():
        return inner
    inverse = cache(lambda: product(inner.inverse(), setting.table(~G)))
    return Fundamental(product(setting.table(G), inner.rows), inverse, inner.unsolved)


def direct_sum(first: Fundamental, second: Fundamental) -> Fundamental:
    inverse = cache(lambda: _joined(first.inverse(), None, second.inverse()))
    return Fundamental(_joined(first.rows, None, second.rows), inverse, first.unsolved + second.unsolved)


def triangular(first: Fundamental, coupling: SageMatrix, second: Fundamental, setting: Setting) -> Fundamental:
    """For U' = A·U + coupling·V and V' = C·V: the solutions for V force those for U."""
    if coupling.is_zero() or not second.count:
        return direct_sum(first, second)
    if first.unsolved:
        return direct_sum(first, Fundamental([[] for _ in second.rows], list, second.unsolved))
    integrands = product(first.inverse(), product(setting.table(coupling), second.rows))
    weights = [[setting.integrals(entry) for entry in row] for row in integrands]

    def inverse() -> Table:
        corner = [[-entry for entry in row] for row in product(weights, second.inverse())]
        return _joined(first.inverse(), corner, second.inverse())

    return Fundamental(_joined(first.rows, product(first.rows, weights), second.rows), cache(inverse), second.unsolved)


def _determinant(rows: Table) -> Expression:
    """By minors, each computed once."""
    minors: dict[tuple[int, ...], Expression] = {(): SR.one()}
    for count, row in enumerate(rows, 1):
        for own in combinations(range(len(rows)), count):
            terms = ((-1) ** (count + i + 1) * row[j] * minors[own[:i] + own[i + 1 :]] for i, j in enumerate(own))
            minors[own] = SR.zero().add(*terms)
    return minors[tuple(range(len(rows)))]


def _with_positive_order(part: Expression) -> Expression | None:
    """Sage's derivative of Bessel's functions of order 0 has the order −1."""
    if not (name := str(part.operator())).startswith("bessel_") or str(part.operands()[0]) != "-1":
        return None
    return (-1 if name[-1] in "JY" else 1) * part.operator()(1, part.operands()[1])


def _by_minors(rows: Table, wronskian: Expression | None) -> Table:
    """Without a given Wronskian, the determinant stands as it is."""
    if (size := len(rows)) > _LARGEST_DETERMINANT:
        raise ValueError(
            f"the homogeneous equation has a formula in Meijer's functions, but above the order {_LARGEST_DETERMINANT} it "
            "is too long for initial values or a right-hand side; desolve_series(...).evaluate gives values"
        )
    below = _determinant(rows) if wronskian is None else wronskian

    def minor(i: int, j: int) -> Expression:
        return _determinant([row[:j] + row[j + 1 :] for row in rows[:i] + rows[i + 1 :]])

    return [[(-1) ** (i + j) * minor(i, j) / below for i in range(size)] for j in range(size)]


def of_scalar_basis(basis: Basis, last: SageVector, setting: Setting) -> Fundamental:
    """For the companion matrix with the row ``last``."""
    rows, x = [basis.solutions], setting.x
    while len(rows) < len(last):
        rows.append([tidy(rewritten(entry.diff(x), _with_positive_order), x) for entry in rows[-1]])

    def adjoint_solution(dual: Expression) -> list[Expression]:
        row = [tidy(dual, x)]
        for coefficient in list(last)[:0:-1]:
            row.append(tidy(-row[-1].diff(x) - setting.spelled(coefficient) * dual, x))
        return row[::-1]

    def inverse() -> Table:
        return list(map(adjoint_solution, basis.duals)) if basis.duals else _by_minors(rows, basis.wronskian)

    return Fundamental(rows, cache(inverse))
