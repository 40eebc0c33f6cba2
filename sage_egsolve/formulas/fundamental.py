"""Fundamental matrices of formulas, and how those of a system's blocks make up its own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations

from sage.symbolic.ring import SR

from ..sage_types import Expression, SageMatrix
from .setting import Setting, Table
from .tidying import rewritten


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


def of_scalar_basis(basis: list[Expression], wronskian: Expression | None, setting: Setting) -> Fundamental:
    """For the companion system. Without a given Wronskian, the determinant stands as it is."""
    rows, size = [basis], len(basis)
    while len(rows) < size:
        rows.append([rewritten(entry.diff(setting.x), _with_positive_order) for entry in rows[-1]])

    def inverse() -> Table:
        below = _determinant(rows) if wronskian is None else wronskian
        without = [
            [[row[:j] + row[j + 1 :] for row in rows[:i] + rows[i + 1 :]] for i in range(size)] for j in range(size)
        ]
        return [
            [(-1) ** (i + j) * _determinant(minor) / below for i, minor in enumerate(own)]
            for j, own in enumerate(without)
        ]

    return Fundamental(rows, cache(inverse))
