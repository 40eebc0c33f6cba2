"""The block-triangular form of an invertible polynomial matrix, with determinants and inverses of the blocks."""

from collections.abc import Collection, Sequence
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

from sage.combinat.permutation import Permutation
from sage.misc.misc_c import prod

from ..arithmetic.fields import Polynomial
from ..arithmetic.numerators import ClearedPolynomials
from .terms import Row


def triangular_blocks(pattern: Sequence[Collection[int]]) -> list[tuple[list[int], list[int]]]:
    """
    Split a square pattern with a perfect matching into diagonal blocks ``(rows, columns)``.

    The rows of a block have entries in its own columns and in those of earlier blocks only.
    """
    size = len(pattern)
    if size == 1:
        return [([0], [0])]
    # Imported late: scalar equations should not pay for loading SciPy.
    from scipy.sparse import csgraph, csr_matrix

    rows, columns = zip(*((i, j) for i, row in enumerate(pattern) for j in row))
    graph = csr_matrix(([1] * len(rows), (rows, columns)), shape=(size, size))
    row_of = csgraph.maximum_bipartite_matching(graph, perm_type="row").tolist()
    labels = csgraph.connected_components(graph[row_of], connection="strong")[1].tolist()
    members: dict[int, list[int]] = {}
    for column, label in enumerate(labels):
        members.setdefault(label, []).append(column)
    earlier = {
        label: {labels[j] for column in block for j in pattern[row_of[column]]} - {label}
        for label, block in members.items()
    }
    order = TopologicalSorter(earlier).static_order()
    return [([row_of[column] for column in members[label]], members[label]) for label in order]


def _fraction_free(rows: list[list[Any]], above: bool) -> Any:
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

    def __init__(self, ring: Any, matrix: Sequence[Row], rows: list[int], columns: list[int]) -> None:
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
            entries = {None: rows[-1][size - 1]} | {i: p for i, p in zip(self.rows, row[size:]) if p}
            lowered = {i: cleared.lower(p) for i, p in cleared.primitive(entries).items()}
            inverse.append((lowered.pop(None), lowered))
        return inverse


def diagonal_blocks(ring: Any, matrix: Sequence[Row]) -> list[Block]:
    return [Block(ring, matrix, rows, columns) for rows, columns in triangular_blocks(matrix)]


def determinant(blocks: list[Block]) -> Polynomial:
    matching = sorted(pair for block in blocks for pair in zip(block.rows, block.columns))
    sign = Permutation([column + 1 for _, column in matching]).sign()
    return sign * prod(block.determinant for block in blocks)
