"""The block-triangular form of an invertible polynomial matrix, with determinants and inverses of the blocks."""

from collections.abc import Collection, Sequence
from functools import cached_property

from sage.combinat.permutation import Permutation
from sage.misc.misc_c import prod

from ..arithmetic.cleared import ClearedPolynomials
from ..sage_types import Polynomial, Ring
from .terms import Row


class NoMatching(Exception):
    """Some rows of a pattern have entries in ``columns`` only, which are fewer than they are."""

    def __init__(self, columns: Collection[int]) -> None:
        self.columns = columns


def matching(pattern: Sequence[Collection[int]]) -> dict[int, int]:
    """A row for each column, found by augmenting paths."""
    row_of: dict[int, int] = {}
    for first in range(len(pattern)):
        # Each column that is reached remembers its row and the column that led to that row.
        reached: dict[int, tuple[int, int | None]] = dict.fromkeys(pattern[first], (first, None))
        queue = list(reached)
        for column in queue:
            if column not in row_of:
                break
            new = [j for j in pattern[row_of[column]] if j not in reached]
            reached.update(dict.fromkeys(new, (row_of[column], column)))
            queue += new
        else:
            raise NoMatching(reached)
        last: int | None = column
        while last is not None:
            row_of[last], last = reached[last]
    return row_of


def triangular_blocks(pattern: Sequence[Collection[int]]) -> list[tuple[list[int], list[int]]]:
    """
    Split a square pattern with a perfect matching into diagonal blocks ``(rows, columns)``.

    The rows of a block have entries in its own columns and in those of earlier blocks only.
    """
    row_of, columns = matching(pattern), range(len(pattern))
    # For each column, the bits of all columns that it depends on. Those of one block have the same.
    needs = [sum(1 << j for j in pattern[row_of[column]]) for column in columns]
    for k in columns:
        needs = [bits | needs[k] if bits >> k & 1 else bits for bits in needs]
    blocks: dict[int, list[int]] = {}
    for column in sorted(columns, key=lambda j: needs[j].bit_count()):
        blocks.setdefault(needs[column], []).append(column)
    return [([row_of[column] for column in block], block) for block in blocks.values()]


def _fraction_free(rows: list[list[Polynomial]], above: bool) -> Polynomial:
    """Bareiss elimination in place on an invertible left square; return its determinant."""
    previous, sign = 1, 1
    for k in range(len(rows)):
        best = min((i for i in range(k, len(rows)) if rows[i][k]), key=lambda i: rows[i][k].degree())
        if best != k:
            rows[k], rows[best], sign = rows[best], rows[k], -sign
        pivot = rows[k]
        for i in range(0 if above else k + 1, len(rows)):
            if i != k:
                factor = rows[i][k]
                rows[i][k:] = [(pivot[k] * a - factor * b) // previous for a, b in zip(rows[i][k:], pivot[k:])]
        previous = pivot[k]
    return sign * previous


class Block:
    """The invertible submatrix of ``matrix`` at the given rows and columns."""

    def __init__(self, ring: Ring, matrix: Sequence[Row], rows: list[int], columns: list[int]) -> None:
        self.rows = rows
        self.columns = columns
        self._ring = ring
        self._entries = [[matrix[i].get(j, ring.zero()) for j in columns] for i in rows]

    @cached_property
    def determinant(self) -> Polynomial:
        if len(self.rows) == 1:
            return self._entries[0][0]
        cleared = ClearedPolynomials(self._ring)
        lifted, scales = zip(*map(cleared.lift, self._entries))
        return cleared.lower(_fraction_free(list(lifted), above=False)) * ~prod(scales)

    @cached_property
    def inverse(self) -> list[tuple[Polynomial, Row]]:
        """For each column, a pair ``(q, p)`` such that ``Σ p[i]·row_i`` is ``q`` there and 0 elsewhere in the block."""
        size = len(self.rows)
        if size == 1:
            return [(self.determinant, {self.rows[0]: self._ring.one()})]
        cleared = ClearedPolynomials(self._ring)
        identity = [[self._ring(int(i == j)) for j in range(size)] for i in range(size)]
        rows = [cleared.lift(row + unit)[0] for row, unit in zip(self._entries, identity)]
        _fraction_free(rows, above=True)
        inverse = []
        for row in rows:
            entries = {-1: rows[-1][size - 1]} | {i: p for i, p in zip(self.rows, row[size:]) if p}
            lowered = {i: cleared.lower(p) for i, p in cleared.primitive(entries).items()}
            inverse.append((lowered.pop(-1), lowered))
        return inverse


def diagonal_blocks(ring: Ring, matrix: Sequence[Row]) -> list[Block]:
    return [Block(ring, matrix, rows, columns) for rows, columns in triangular_blocks(matrix)]


def determinant(blocks: list[Block]) -> Polynomial:
    pairs = sorted(pair for block in blocks for pair in zip(block.rows, block.columns))
    sign = Permutation([column + 1 for _, column in pairs]).sign()
    return sign * prod(block.determinant for block in blocks)
