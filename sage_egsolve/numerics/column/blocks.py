"""A block Toeplitz system by its last block row, and the inner loop for it: the orders of an unknown share one integer."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from gmpy2 import f_mod_2exp

from ...sage_types import Ball, Fixed
from ..engine.expansion import BallOperator
from ..engine.program import Stage, Strand
from ..engine.rounding import FixedOperator, fixed_terms
from ..engine.sums import Sums
from ..engine.sweep import Sweep
from ..operators import ExactRow, PolynomialOperator


class BlockRow:
    """
    The unknown k·size + j of the system is the order k of Y_j, for k below ``count``.

    The column c of ``operator`` belongs to p^s·Y_j, for (s, j) = ``columns[c]``. Those with s = 0 come first.
    """

    def __init__(self, rows: list[ExactRow], count: int) -> None:
        self.count, self.size = count, len(rows) // count
        last = [
            {(count - 1 - j // self.size, j % self.size): own for j, own in row.items()} for row in rows[-self.size :]
        ]
        self.columns = sorted({(lower, j) for row in last for shift, j in row for lower in range(shift + 1)})
        places = {key: c for c, key in enumerate(self.columns)}
        self.operator = PolynomialOperator([{places[key]: own for key, own in row.items()} for row in last])
        # Each of the other columns is p times this one.
        self.sources = {c: places[shift - 1, j] for c, (shift, j) in enumerate(self.columns) if shift}
        self._users: list[list[int]] = [[] for _ in rows]
        for i, row in enumerate(rows):
            for j in row:
                self._users[j].append(i)

    def reached(self, unknowns: set[int]) -> set[int]:
        """If only the given ones are not 0 at some point, only these are anywhere."""
        found, pending = set(unknowns), list(unknowns)
        while pending:
            new = set(self._users[pending.pop()]) - found
            found |= new
            pending += new
        return found

    def completed(self, operator: BallOperator) -> BallOperator:
        """With rows that only tell the engine in which order the columns are found."""
        one = operator[0, 0][1].parent().one()
        return operator | {(c, j): [one] for c, source in self.sources.items() for j in (c, source)}


class OrdersSweep(Sweep):
    """At an ordinary point. The slots are the orders, so a product with the parameter is a shift."""

    def __init__(self, blocks: BlockRow, operator: FixedOperator, values: list[Ball], bits: int) -> None:
        zero, count = 0 * values[0], blocks.count
        given = {
            (0, 0, c): [zero] * shift + values[j :: blocks.size][: count - shift]
            for c, (shift, j) in enumerate(blocks.columns)
        }
        first = fixed_terms(given, count, bits)
        self._blocks, self._totals = blocks, Sums([zero + 1], 1, False, bits)
        super().__init__(operator, replace(first, support=dict.fromkeys(first.support, 2**count - 1)), 1, self._totals)
        self._places = {strand: place for place, strand in enumerate(self.program.strands)}

    def _shift(self, place: int, source: int, stop: int) -> None:
        slots, kept = self._slots, self._blocks.count - 1
        bias = slots.biases[kept]
        self._history.append(f_mod_2exp(self._history[source - place] + bias, slots.width * kept) - bias << slots.width)
        self.levels[place].append(self.levels[source][-1])

    def _other_way(self, stage: Stage, place: int) -> Callable[[int], None] | None:
        _, column, part = stage.strands[0]
        if column not in self._blocks.sources:
            return super()._other_way(stage, place)
        return partial(self._shift, place, self._places[0, self._blocks.sources[column], part])

    def _is_summed(self, strand: Strand) -> bool:
        return strand[1] < self._blocks.size

    def sums(self) -> list[tuple[Fixed, Fixed]]:
        """At τ = 1, for each unknown of the system, the real and the imaginary part in units of the last place."""
        self.flush()
        (totals, _), zeros = self._totals.at(0), [0] * self._blocks.count
        parts = [[totals.get((0, j, part), zeros) for part in (0, 1)] for j in range(self._blocks.size)]
        return [(real[k], imag[k]) for k in range(self._blocks.count) for real, imag in parts]
