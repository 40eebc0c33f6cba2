"""Matrices and polynomials of balls, and their sizes."""

from collections.abc import Sequence
from functools import lru_cache
from math import inf
from operator import mul

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.real_arb import RealBallField

from ..arithmetic.enclosures import balls
from ..sage_types import Ball, BallMatrix, Bound, Ring, Scalar

BOUNDS = RealBallField(53)


def common_precision(bits: int) -> int:
    """At least ``bits``. Each precision is a parent of its own, whose first use takes as long as a step."""
    return -(-bits // 256) * 256


@lru_cache(maxsize=256)
def polynomials(base: Ring) -> Ring:
    return PolynomialRing(base, "n")


@lru_cache(maxsize=256)
def _space(bits: int, rows: int, columns: int) -> Ring:
    return MatrixSpace(balls(bits), rows, columns)


def ball_matrix(bits: int, rows: int, columns: int, entries: list[Scalar] | Scalar) -> BallMatrix:
    """From the entries row by row, or from one for the diagonal. Each must convert to a ball."""
    space = _space(bits, rows, columns)
    return space.element_class(space, entries)


def diagonal(bits: int, entries: list[Scalar]) -> BallMatrix:
    size = len(entries)
    return ball_matrix(bits, size, size, [entries[i] if i == j else 0 for i in range(size) for j in range(size)])


def side_by_side(blocks: list[BallMatrix]) -> BallMatrix:
    if len(blocks) == 1:
        return blocks[0]
    columns = [c for block in blocks for c in block.transpose().list()]
    rows, bits = blocks[0].nrows(), blocks[0].base_ring().precision()
    return ball_matrix(bits, len(columns) // rows, rows, columns).transpose()


def block_diagonal(blocks: list[BallMatrix]) -> BallMatrix:
    if len(blocks) == 1:
        return blocks[0]
    field, count = blocks[0].base_ring(), sum(block.nrows() for block in blocks)
    entries: list[Scalar] = []
    for block in blocks:
        before, width, own = len(entries) // count, block.ncols(), block.list()
        for k in range(0, len(own), width):
            entries += [field.zero()] * before + own[k : k + width] + [field.zero()] * (count - before - width)
    return ball_matrix(field.precision(), count, count, entries)


def scaled(matrix: BallMatrix, rows: list[Scalar], columns: list[Scalar]) -> BallMatrix:
    """With a factor for each row, and one for each column."""
    entries = map(mul, matrix.list(), (row * column for row in rows for column in columns))
    return ball_matrix(matrix.base_ring().precision(), len(rows), len(columns), list(entries))


def conjugate(matrix: BallMatrix) -> BallMatrix:
    entries = [c.conjugate() for c in matrix.list()]
    return ball_matrix(matrix.base_ring().precision(), matrix.nrows(), matrix.ncols(), entries)


def columns_of(matrix: BallMatrix) -> list[list[Ball]]:
    entries = matrix.list()
    return [entries[j :: matrix.ncols()] for j in range(matrix.ncols())]


def submatrix(matrix: BallMatrix, rows: Sequence[int], columns: Sequence[int]) -> BallMatrix:
    entries = [matrix[i, j] for i in rows for j in columns]
    return ball_matrix(matrix.base_ring().precision(), len(rows), len(columns), entries)


def size(value: Scalar) -> Bound:
    """An exact upper bound for the absolute value of a ball or a rational number."""
    return BOUNDS(abs(value)).above_abs()


def least(bounds: list[Bound]) -> Bound:
    """An exact lower bound for all."""
    return BOUNDS(min(bound.lower() for bound in bounds))


def log2(bound: Bound) -> float:
    """For choices only: no ball depends on it."""
    return float(bound.above_abs().upper().log2()) if bound.is_finite() else inf


def row_sizes(matrix: BallMatrix) -> list[Bound]:
    """For each row, at least the sum of the absolute values of its entries."""
    field, columns = matrix.base_ring(), matrix.ncols()
    # A product with the ball 0 ± 1 has the absolute value as its radius, so nothing cancels in the sum.
    units = ball_matrix(field.precision(), columns, 1, [field(field.base().zero().add_error(1))] * columns)
    return [size(entry.real()) + size(entry.imag()) for entry in (matrix * units).list()]


class Imprecise(Exception):
    """The working precision is too low, by about ``missing`` bits if that is known."""

    def __init__(self, missing: float = 0) -> None:
        super().__init__(missing)
        self.missing = missing


def inverse(matrix: BallMatrix) -> BallMatrix:
    """Of a matrix that is known to be invertible."""
    try:
        return ~matrix
    except (ZeroDivisionError, ValueError):
        raise Imprecise from None


def pivot_rows(matrix: BallMatrix) -> list[int]:
    """Rows that are likely to be independent, one for each column as far as there are any. It is a guess."""
    columns, found = [[c.squash() for c in column] for column in columns_of(matrix)], list[int]()
    while columns:
        first, *columns = columns
        row = max((i for i in range(len(first)) if i not in found), key=lambda i: abs(first[i]).mid(), default=None)
        if row is not None and not first[row].contains_zero():
            found.append(row)
            columns = [[(b - a * own[row] / first[row]).squash() for a, b in zip(first, own)] for own in columns]
    return found


def product(factors: list[BallMatrix]) -> BallMatrix:
    """The first factor acts first. In a balanced tree the radii grow far less than in a chain."""
    half = len(factors) // 2
    return product(factors[half:]) * product(factors[:half]) if half else factors[0]


class RunningProduct:
    """Factors that come one by one, each acting after the others, multiplied as in :func:`product`."""

    def __init__(self, first: BallMatrix) -> None:
        # Products of ever fewer factors, with their numbers.
        self._parts = [(1, first)]

    def include(self, factor: BallMatrix) -> None:
        count = 1
        while self._parts and self._parts[-1][0] == count:
            count, factor = 2 * count, factor * self._parts.pop()[1]
        self._parts.append((count, factor))

    def value(self) -> BallMatrix:
        return product([part for _, part in self._parts])
