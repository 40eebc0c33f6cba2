"""The solution of a stage with several strands, index after index. Each result is within 2 of the exact one."""

from collections.abc import Callable, Iterator
from itertools import count
from operator import mul

from gmpy2 import mpz
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ

from ...arithmetic.enclosures import balls
from ...sage_types import BallMatrix, Fixed, Polynomial
from ..matrices import ball_matrix, polynomials
from .program import Stage, table
from .rounding import FixedOperator, truncated

# For each strand, a number for each slot.
_Sides = list[list[Fixed]]
# It takes the right-hand sides, and a bound for their bits.
Solver = Callable[[_Sides, int], _Sides]

# The numbers of an adjugate are as many times longer as the matrix has rows.
_LARGEST_ADJUGATE = 4


class _ByAdjugate:
    def __init__(self, stage: Stage, start: int, step: int) -> None:
        ring = polynomials(ZZ)
        lead = matrix(ring, [[ring([ZZ(c) for c in p]) for p in row] for row in stage.lead])

        def values(polynomial: Polynomial) -> Iterator[Fixed]:
            return table([mpz(c) for c in polynomial.list()], start, step)

        self._rows = zip(*(zip(*map(values, row)) for row in lead.adjugate().rows()))
        self._determinants = values(lead.determinant())

    def __call__(self, right: _Sides, bits: int) -> _Sides:
        divisor, columns = next(self._determinants), list(zip(*right))
        return [[sum(map(mul, row, column)) // divisor for column in columns] for row in next(self._rows)]


class _ByBalls:
    def __init__(self, stage: Stage, arguments: Iterator[int]) -> None:
        self._lead, self._arguments, self._bits = stage.lead, arguments, 0
        self._powers: list[BallMatrix] = []

    def _prepare(self, bits: int) -> None:
        size, entries = len(self._lead), [p for row in self._lead for p in row]
        powers = reversed(range(max(map(len, entries))))
        self._bits = bits
        self._powers = [ball_matrix(bits, size, size, [int(p[e]) if p[e:] else 0 for p in entries]) for e in powers]

    def __call__(self, right: _Sides, bits: int) -> _Sides:
        argument = next(self._arguments)
        if self._bits < bits:
            self._prepare(bits)
        while True:
            point, lead, width = balls(self._bits)(argument), self._powers[0], len(right[0])
            for power in self._powers[1:]:
                lead = lead * point + power
            sides = ball_matrix(self._bits, len(right), width, [int(c) for row in right for c in row])
            try:
                found = lead._solve_right_nonsingular_square(sides).list()
            except (ValueError, ZeroDivisionError):
                found = []
            if found and all(c.rad() < 1 for c in found):
                values = [truncated(c)[0] for c in found]
                return [values[k : k + width] for k in range(0, len(values), width)]
            self._prepare(2 * self._bits)


def solver_for(stage: Stage, operator: FixedOperator, known: int) -> Solver:
    start, step = operator.argument(known, 0), operator.direction
    return _ByBalls(stage, count(start, step)) if stage.strands[_LARGEST_ADJUGATE:] else _ByAdjugate(stage, start, step)
