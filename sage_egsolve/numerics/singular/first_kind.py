"""A gauge transform that leaves a simple pole, for a first-order system at a regular singular point."""

from dataclasses import dataclass

from sage.arith.functions import lcm
from sage.matrix.constructor import matrix

from ...arithmetic.series import Series
from ...recurrence.blocks import triangular_blocks
from ...sage_types import FunctionField, Polynomial, Scalar
from ..saturation import Gauged, least_valuation

# (row, column) ↦ power of t ↦ coefficient
LaurentMatrix = dict[tuple[int, int], dict[int, Scalar]]


@dataclass(frozen=True)
class ThetaRow:
    """θY_i = Σ numerators[j]·Y_j/(unit·t^power), where ``unit`` does not vanish at 0."""

    unit: Polynomial
    power: int
    numerators: dict[int, Polynomial]


@dataclass(frozen=True)
class FirstKind:
    """For Y = ``gauge``·Z, the ``rows`` of the system for Z have the power 0."""

    rows: list[ThetaRow]
    gauge: LaurentMatrix
    inverse: LaurentMatrix


def _combined(pairs: list[tuple[Polynomial, dict[int, Polynomial]]]) -> dict[int, Polynomial]:
    total: dict[int, Polynomial] = {}
    for weight, row in pairs:
        for j, p in row.items() if weight else ():
            total[j] = total.get(j, 0) + weight * p
    return {j: p for j, p in total.items() if p}


class _Reduction:
    """Block by block: first within it, and then by one power of t, which mends what it takes from earlier ones."""

    def __init__(self, rows: list[ThetaRow]) -> None:
        self._given, self._ring = rows, rows[0].unit.parent()
        self.rows: dict[int, ThetaRow] = {}
        # Y_j = t^(−lowered[j])·Σ forth[j][k]·Z_k
        self._forth: dict[int, dict[int, Polynomial]] = {}
        self._lowered: dict[int, int] = {}
        self.gauge: LaurentMatrix = {}
        self.inverse: LaurentMatrix = {}

    def _substituted(self, row: ThetaRow, block: list[int], unit: Polynomial, power: int) -> dict[int, Polynomial]:
        """What a row takes from earlier blocks, in their new unknowns and over unit·t^power."""
        factor, room = unit // row.unit, power - row.power
        earlier = ((j, p) for j, p in row.numerators.items() if j not in block)
        return _combined([((p * factor) << (room - self._lowered[j]), self._forth[j]) for j, p in earlier])

    def add(self, block: list[int]) -> bool:
        """Return whether the block is regular singular."""
        rows, ring, size = [self._given[i] for i in block], self._ring, len(block)
        is_simple = all(not (p := r.numerators.get(j)) or p.valuation() >= r.power for r in rows for j in block)
        if is_simple:
            units, steps = [row.unit for row in rows], 0
            inner = [{j: p >> row.power for j, p in row.numerators.items() if j in block} for row in rows]
            forth = back = [{i: ring.one()} for i in block]
        else:
            unit, power = lcm([row.unit for row in rows]), max(row.power for row in rows)
            entries = [(r.numerators.get(j, 0) * (unit // r.unit)) << (power - r.power) for r in rows for j in block]
            gauged = Gauged.of(matrix(ring, size, size, entries), unit, power).lowered()
            if gauged.power:
                return False
            units, steps = [unit] * size, gauged.steps
            inner, forth, back = (
                [{j: p for l, j in enumerate(block) if (p := own[k, l])} for k in range(size)]
                for own in (gauged.numerators, gauged.forth, gauged.back)
            )
        power = max(row.power for row in rows) + max(self._lowered.values(), default=0)
        taken = {i: self._substituted(row, block, unit, power) for i, row, unit in zip(block, rows, units)}
        outer = [_combined([(weight, taken[j]) for j, weight in row.items()]) for row in back]
        shear = max([0, *(power - least_valuation(list(row.values())) for row in outer if row)])
        for k, i in enumerate(block):
            numerators = {j: p.shift(shear - power) for j, p in outer[k].items()} | inner[k]
            self.rows[i] = ThetaRow(units[k], 0, _combined([(1, numerators), (shear, {i: units[k]})]))
            self._forth[i], self._lowered[i] = forth[k], steps + shear
            self.gauge |= {(i, j): _laurent(p, -steps - shear) for j, p in forth[k].items()}
            self.inverse |= {(i, j): _laurent(p, shear) for j, p in back[k].items()}
        return True


def _laurent(polynomial: Polynomial, shift: int) -> dict[int, Scalar]:
    return {int(k) + shift: c for k, c in polynomial.dict().items()}


def laurent_series(functions: FunctionField, terms: dict[int, Scalar]) -> Series:
    low = min(terms)
    return Series(functions(functions.ring()({n - low: c for n, c in terms.items()}))).scaled(1, low)


def first_kind(rows: list[ThetaRow]) -> FirstKind | None:
    """There is none at an irregular singular point."""
    reduction, blocks = _Reduction(rows), triangular_blocks([{i, *row.numerators} for i, row in enumerate(rows)])
    if not all(reduction.add(block) for _, block in blocks):
        return None
    return FirstKind([reduction.rows[i] for i in range(len(rows))], reduction.gauge, reduction.inverse)
