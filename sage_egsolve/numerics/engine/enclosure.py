"""A fundamental matrix at a point, with the form of its error."""

from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import lshift, or_

from ...arithmetic.enclosures import balls
from ...recurrence.blocks import triangular_blocks
from ...sage_types import BallMatrix, Bound
from ..matrices import Imprecise, ball_matrix, inverse, row_sizes


def spread(bits: int, radii: list[Bound], pattern: list[int], are_real: list[bool]) -> BallMatrix:
    """Balls around 0, with a radius for each row. An entry is exactly 0 if its bit in ``pattern`` is."""
    field = balls(bits)
    zero, unit, entries = field.zero(), field.base().zero().add_error(1), []
    units = field(unit, unit), field(unit)
    for radius, support in zip(map(field, radii), pattern):
        errors = units[0] * radius, units[1] * radius
        entries += [errors[is_real] if support >> k & 1 else zero for k, is_real in enumerate(are_real)]
    return ball_matrix(bits, len(radii), len(are_real), entries)


def _shifted(
    matrix: BallMatrix, rows: list[int], columns: list[int], bits: int, pattern: list[int] | None = None
) -> BallMatrix:
    """Each entry times 2^(rows[i] + columns[j]), at the given precision; and exactly 0 outside ``pattern``."""
    entries = list(map(lshift, matrix.list(), (row + column for row in rows for column in columns)))
    if pattern:
        kept, zero = (support >> k & 1 for support in pattern for k in range(len(columns))), balls(bits).zero()
        entries = [entry if is_kept else zero for entry, is_kept in zip(entries, kept)]
    return ball_matrix(bits, len(rows), len(columns), entries)


@lru_cache(maxsize=16)
def _inverse_pattern(pattern: tuple[int, ...]) -> list[int] | None:
    """By substitution in the block triangular form. ``None`` if there is only one block."""
    supports, found = [[k for k in range(len(pattern)) if own >> k & 1] for own in pattern], [0] * len(pattern)
    blocks = triangular_blocks(supports)
    for rows, columns in blocks:
        reached = reduce(or_, (1 << i | found[k] for i in rows for k in supports[i]))
        for k in columns:
            found[k] = reached
    return found if blocks[1:] else None


@dataclass(frozen=True)
class Enclosure:
    """
    The matrix is diag(2^rows)·``approximate``·(I − X)·diag(2^columns), and no entry of X is above ``error``.

    For each row, ``pattern`` has a bit for each entry that may differ from 0. Some columns are known to be real.
    """

    approximate: BallMatrix
    error: Bound
    pattern: list[int]
    are_real: list[bool]
    rows: list[int]
    columns: list[int]

    def matrix(self, bits: int) -> BallMatrix:
        radii = [size * self.error for size in row_sizes(self.approximate)]
        errors = spread(self.approximate.base_ring().precision(), radii, self.pattern, self.are_real)
        return _shifted(self.approximate + errors, self.rows, self.columns, bits)

    def inverse(self, bits: int) -> BallMatrix:
        """(I − X)⁻¹·``approximate``⁻¹ is far narrower than the inverse of the balls of :meth:`matrix`."""
        count, transposed = len(self.pattern), inverse(self.approximate).transpose()
        if not count * self.error < 1:
            raise Imprecise
        radii = [size * self.error / (1 - count * self.error) for size in row_sizes(transposed)]
        errors = spread(transposed.base_ring().precision(), radii, [-1] * count, [all(self.are_real)] * count)
        rows, columns = ([-power for power in own] for own in (self.columns, self.rows))
        return _shifted((transposed + errors).transpose(), rows, columns, bits, _inverse_pattern(tuple(self.pattern)))
