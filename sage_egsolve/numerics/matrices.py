"""Matrices and polynomials of balls, and their sizes."""

from functools import lru_cache
from math import inf

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.real_arb import RealBallField

from ..arithmetic.enclosures import balls
from ..sage_types import BallMatrix, Bound, Ring, Scalar

BOUNDS = RealBallField(53)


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


def size(value: Scalar) -> Bound:
    """An exact upper bound for the absolute value of a ball or a rational number."""
    return BOUNDS(abs(value)).above_abs()


def log2(bound: Bound) -> float:
    """For choices only: no ball depends on it."""
    return float(bound.above_abs().upper().log2()) if bound.is_finite() else inf


def row_sizes(matrices: list[BallMatrix]) -> list[Bound]:
    """For each row, the sum of the absolute values of its entries in all the matrices."""
    field = matrices[0].base_ring()
    # A product with the ball 0 ± 1 has the absolute value as its radius, so nothing cancels in the sum.
    columns = matrices[0].ncols()
    units = ball_matrix(field.precision(), columns, 1, [field(field.base().zero().add_error(1))] * columns)
    total = sum((matrix * units for matrix in matrices[1:]), matrices[0] * units)
    return [size(entry.real()) + size(entry.imag()) for entry in total.list()]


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


def product(factors: list[BallMatrix]) -> BallMatrix:
    """The first factor acts first. In a balanced tree the radii grow far less than in a chain."""
    half = len(factors) // 2
    return product(factors[half:]) * product(factors[:half]) if half else factors[0]
