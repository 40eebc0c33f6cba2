"""
A tangent of the Newton polygon of the Dieudonné determinant, by EG-eliminations with weights.

For a slope s > 0 the monomial x^k·θ^d has the weight k - s·d. The terms of least weight in a row commute, and are
polynomials in u = x^s·θ up to a power of x. EG makes their matrix invertible. No series is tested for zero.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from sage.rings.rational_field import QQ

from ..recurrence.blocks import determinant, diagonal_blocks
from ..recurrence.equations import sparse_sum
from ..recurrence.kernels import reductions
from ..recurrence.terms import Row, Terms
from ..sage_types import Polynomial, RationalNumber


@dataclass(frozen=True)
class Vertex:
    """A corner of the polygon: ``count`` solutions lie left of it, and it stands for x^height·θ^count."""

    count: int
    height: int


@dataclass(frozen=True)
class Tangent:
    """The determinant begins with x^weight·polynomial(u). Each nonzero root begins θ(Q) for one solution."""

    slope: RationalNumber
    weight: RationalNumber
    polynomial: Polynomial

    def _vertex(self, count: int) -> Vertex:
        return Vertex(int(count), int(self.weight + self.slope * count))

    @property
    def left(self) -> Vertex:
        return self._vertex(self.polynomial.valuation())

    @property
    def right(self) -> Vertex:
        return self._vertex(self.polynomial.degree())

    @property
    def length(self) -> int:
        """The number of solutions of just this slope."""
        return self.right.count - self.left.count


class _Exhausted(Exception):
    """A row vanishes as far as it is known."""


class _WeightedRow:
    """
    ``Σ x^k·terms[k, j](θ)`` in column j, known below the weight ``bound``.

    Weights are integers here: for the slope p/m, that of x^k·θ^d is m·k - p·d.
    """

    def __init__(self, terms: dict[tuple[int, int], Polynomial], bound: int, p: int, m: int) -> None:
        self.p, self.m, self.bound = p, m, bound
        # Dropping what is not known keeps the coefficients short.
        cuts = {key: max((m * key[0] - bound) // p + 1, 0) for key in terms}
        self.terms = {key: P >> cuts[key] << cuts[key] for key, P in terms.items() if P.degree() >= cuts[key]}
        if not self.terms:
            raise _Exhausted
        self.weight = min(m * k - p * int(P.degree()) for (k, _), P in self.terms.items())
        self.order = max(int(P.degree()) for P in self.terms.values())

    @cached_property
    def leading(self) -> Row:
        return sparse_sum(
            (j, P.parent()({P.degree(): P.leading_coefficient()}))
            for (k, j), P in self.terms.items()
            if self.m * k - self.p * P.degree() == self.weight
        )


def _first_rows(terms: Terms, p: int, m: int, precision: int) -> list[_WeightedRow]:
    """Each row up to ``precision`` past its own weight."""
    rows = []
    for i, order in enumerate(terms.orders):
        found: dict[tuple[int, int], Polynomial] = {}
        k, stop, weight = terms.starts[i], terms.stops[i], None
        while (stop is None or k < stop) and (weight is None or m * k - p * order < weight + precision):
            for j, P in terms.row(i, k).items():
                found[k, j], own = P, m * k - p * int(P.degree())
                weight = own if weight is None else min(weight, own)
            k += 1
        assert weight is not None
        rows.append(_WeightedRow(found, weight + precision, p, m))
    return rows


def _combined(rows: list[_WeightedRow], dependency: Row, weight: int) -> _WeightedRow:
    """The combination whose terms of the given weight cancel. A dependency is homogeneous, so no root of x occurs."""
    p, m = rows[0].p, rows[0].m
    products = []
    for i, factor in dependency.items():
        theta = factor.parent().gen()
        for d, c in factor.dict().items():
            shift = (weight - rows[i].weight + p * d) // m
            products += [
                ((k + shift, j), P * c * (theta + k) ** d if d else P * c) for (k, j), P in rows[i].terms.items()
            ]
    return _WeightedRow(sparse_sum(products), min(weight + rows[i].bound - rows[i].weight for i in dependency), p, m)


def _reduced(terms: Terms, slope: RationalNumber, precision: int, spend: Callable[[Polynomial, int], None]) -> Tangent:
    p, m = int(slope.numerator()), int(slope.denominator())
    rows = _first_rows(terms, p, m, precision)
    # The pivots are factors of the new determinant, but not of the system's own.
    pivots, is_reduced = terms.ring.one(), False

    def choose(dependency: Row) -> int:
        return max(dependency, key=lambda i: (rows[i].order + dependency[i].degree(), -dependency[i].degree(), i))

    while not is_reduced:
        is_reduced = True
        for i, dependency in reductions({i: row.leading for i, row in enumerate(rows)}, terms.ring, choose):
            rows[i] = _combined(rows, dependency, rows[i].weight - p * int(dependency[i].degree()))
            pivots, is_reduced = pivots * dependency[i], False
            spend(rows[i].terms[max(rows[i].terms)], len(rows[i].terms))
    polynomial = determinant(diagonal_blocks(terms.ring, [row.leading for row in rows])) // pivots
    return Tangent(slope, QQ((sum(row.weight for row in rows) + p * pivots.degree(), m)), polynomial.monic())


def tangent(terms: Terms, slope: RationalNumber, spend: Callable[[Polynomial, int], None] = lambda *_: None) -> Tangent:
    """
    The tangent of a system of full rank. Each step raises the weight of a row, and that of the determinant is finite.

    ``spend`` is told a sample and the number of the terms of each new row.
    """
    precision = 1 if terms.size == 1 else 2 * int(slope.denominator())
    while True:
        try:
            return _reduced(terms, slope, precision, spend)
        except _Exhausted:
            precision *= 2
