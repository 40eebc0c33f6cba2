"""The sweeps of one expansion at one working precision, and the matrices that they enclose."""

from dataclasses import dataclass

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls
from ...sage_types import Ball, BallMatrix, Bound, Fraction
from ..matrices import BOUNDS, ball_matrix, side_by_side
from .balance import balanced
from .bound import summation_error
from .enclosure import Enclosure, spread
from .expansion import Expansion, Family
from .rounding import fixed_operator, fixed_terms, row_factors
from .sums import Sums
from .sweep import Sweep


@dataclass(frozen=True)
class Precision:
    """The bits after the point: in the terms of the solutions, in those of the duals, and in the operator."""

    terms: int
    duals: int
    operator: int


def _bound(value: Fraction) -> Bound:
    return BOUNDS(ZZ(value.numerator)) / BOUNDS(ZZ(value.denominator))


def _falling_factorials(exponent: Ball, turn: int, order: int) -> BallMatrix:
    """Row k has Π_{l < k} (turn·(θ + exponent) − l), as a combination of the τ^j·(d/dτ)^j."""
    zero = exponent.parent().zero()
    rows = [[zero + 1] + [zero] * (order - 1)]
    for l in range(order - 1):
        pairs = enumerate(zip([zero, *rows[-1]], rows[-1]))
        rows.append([turn * (lower + (exponent + j) * own) - l * own for j, (lower, own) in pairs])
    return ball_matrix(exponent.parent().precision(), order, order, [c for row in rows for c in row])


def _is_real(family: Family) -> bool:
    is_real = family.exponent.parent() is QQ or family.exponent.is_real()
    return is_real and all(c.is_real() for column in family.first.values() for c in column)


class Step:
    """``points`` lie in the closed unit disc. They and the expansion are balls of one precision."""

    def __init__(self, expansion: Expansion, points: list[Ball], precision: Precision) -> None:
        self._scales = balanced(expansion)
        expansion = self._expansion = self._scales.expansion
        self._points, self._precision = points, precision
        self.is_wide = expansion.is_wide
        self.dimension = expansion.size * expansion.order
        factors = row_factors(expansion.operator, expansion.size)
        inverses = [~factor for factor in factors]
        self._given = []
        for family in expansion.families:
            operator = fixed_operator(
                expansion.operator, factors, expansion.order, family.exponent, precision.operator, self.is_wide
            )
            dual = {key: [c if c.is_zero() else c * inverses[key[2]] for c in own] for key, own in family.dual.items()}
            first = fixed_terms(family.first, family.count, precision.terms)
            self._given.append((operator, first, fixed_terms(dual, family.count, precision.duals)))
        self._sums = [Sums(points, expansion.order, not expansion.turn, precision.operator) for _ in self._given]

    @property
    def lost_bits(self) -> int:
        """How many of the last bits the radii of the given balls reach."""
        errors = [self._sums[0].doubt(place) for place in range(len(self._points))]
        for operator, first, dual in self._given:
            cleared = operator.unit >> self._precision.operator
            errors += [first.error, dual.error, *(sum(entry.errors) // cleared for entry in operator.entries.values())]
        return max(errors).bit_length()

    def sweeps(self) -> tuple[list[Sweep], list[Sweep]]:
        """For each family, that of the solutions; and that of the duals."""
        known, lift = self._expansion.known, self._expansion.lift
        return (
            [Sweep(operator, first, known, sums) for (operator, first, _), sums in zip(self._given, self._sums)],
            [Sweep(operator.adjoint(lift), dual, known) for operator, _, dual in self._given],
        )

    def _approximate(self, family: Family, sweep: Sweep, sums: Sums, place: int, is_real: bool) -> BallMatrix:
        """The states of the approximate solutions of a family."""
        expansion, (totals, shift) = self._expansion, sums.at(place)
        bits, count, size = self._points[0].parent().precision(), family.count, expansion.size
        parts = [[0] * (self.dimension * count) for _ in range(1 + any(key[2] for key in totals))]
        for (k, i, part), values in totals.items():
            for column, value in zip(sweep.program.columns, values):
                parts[part][(k * size + i) * count + column] = int(value)
        real, *imag = (ball_matrix(bits, self.dimension, count, own) for own in parts)
        unit = balls(bits).one() >> (sweep.first.bits + shift)
        total = real * unit + imag[0] * (unit * balls(bits).gen(0)) if imag else real * unit
        errors = [_bound(summation_error(sweep, sums.doubt(place), shift, k)) for k in range(expansion.order)]
        radii = [error for error in errors for _ in range(size)]
        total += spread(bits, radii, self._pattern(sweep), [is_real] * count)
        if expansion.turn and expansion.order > 1:
            return _falling_factorials(balls(bits)(family.exponent), expansion.turn, expansion.order) * total
        return total

    def _pattern(self, sweep: Sweep) -> list[int]:
        return [sweep.program.support.get((0, i), 0) for i in range(self._expansion.size)] * self._expansion.order

    def enclosures(self, sweeps: list[Sweep], error: Fraction) -> list[Enclosure]:
        """At each point, the states of the true solutions, without the factors τ^exponent and with 0 for log τ."""
        families, found = self._expansion.families, []
        is_real = all(c.is_real() for entry in self._expansion.operator.values() for p in entry for c in p.list())
        are_real = [is_real and _is_real(family) for family in families]
        pattern = [0] * self.dimension
        for sweep in reversed(sweeps):
            sweep.flush()
            pattern = [later << sweep.first.count | own for later, own in zip(pattern, self._pattern(sweep))]
        for place, point in enumerate(self._points):
            real = [is_real and point.is_real() for is_real in are_real]
            blocks = [
                self._approximate(f, s, sums, place, r) for f, s, sums, r in zip(families, sweeps, self._sums, real)
            ]
            columns = [is_real for is_real, family in zip(real, families) for _ in range(family.count)]
            scales = self._scales.rows * self._expansion.order, self._scales.columns
            found.append(Enclosure(side_by_side(blocks), _bound(error), pattern, columns, *scales))
        return found
