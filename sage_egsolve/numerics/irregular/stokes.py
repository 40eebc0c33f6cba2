"""The algebra of Stokes matrices: they are the identity plus entries in given places, and unipotent."""

from collections.abc import Collection

from sage.arith.misc import binomial
from sage.rings.rational_field import QQ

from ...sage_types import BallMatrix, RationalNumber
from ..matrices import ball_matrix
from .parts import Parts

Pairs = Collection[tuple[int, int]]


def supported(matrix: BallMatrix, parts: Parts, pairs: Pairs) -> BallMatrix:
    """The identity, with the entries of the matrix in the blocks of the given pairs of parts."""
    owners = list(enumerate(parts.of_column))
    entries = [matrix[i, j] if (a, b) in pairs else int(i == j) for i, a in owners for j, b in owners]
    return ball_matrix(matrix.base_ring().precision(), len(owners), len(owners), entries)


def split(product: BallMatrix, parts: Parts, later: Pairs, earlier: Pairs) -> tuple[BallMatrix, BallMatrix]:
    """The factors with entries in those places. Each round settles the entries that are one part further apart."""
    left, right = supported(product, parts, later), supported(product, parts, earlier)
    for _ in range(len(parts) - 2 if later and earlier else 0):
        rest = product - (left - _one(left)) * (right - _one(left))
        left, right = supported(rest, parts, later), supported(rest, parts, earlier)
    return left, right


def _one(matrix: BallMatrix) -> BallMatrix:
    return ball_matrix(matrix.base_ring().precision(), matrix.nrows(), matrix.nrows(), 1)


def power(unipotent: BallMatrix, exponent: RationalNumber, depth: int) -> BallMatrix:
    """By the binomial series. No product of ``depth`` entries off the diagonal is nonzero."""
    total = term = _one(unipotent)
    nilpotent = unipotent - total
    for k in range(1, depth):
        term = term * nilpotent
        total = total + term * unipotent.base_ring()(binomial(QQ(exponent), k))
    return total
