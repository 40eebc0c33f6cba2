"""The bound for what a truncated fundamental matrix leaves out. The manual's page on the method proves it."""

from dataclasses import dataclass
from functools import cached_property
from math import prod

from ..arithmetic.enclosures import only_integer
from ..sage_types import Ball, BallMatrix, Bound, Polynomial
from .matrices import BOUNDS, Imprecise, row_sizes, size
from .sweeps import Sweep
from .system import LocalRow


@dataclass(frozen=True)
class State:
    """Row i of Y is t^power·Π_{l < order} (sign·(θ + shear) − l) of row ``component`` of the sweeps."""

    order: int
    component: int
    shear: int = 0
    sign: int = 1

    @property
    def power(self) -> int:
        return self.shear - self.sign * self.order


@dataclass(frozen=True)
class Expansion:
    """
    A fundamental matrix diag(t^power)·G(τ)·t^R·diag(scales) for t = h·τ, with all that the bound needs.

    The determinant of the matrix is ``determinant``·t^``residue`` at first, and its logarithm then changes by at most
    ``trace_integral``. No other pole has |τ| below 1/``ratio``.
    """

    rows: list[LocalRow]
    states: list[State]
    sweeps: list[Sweep]
    scales: list[Ball]
    length: Bound
    ratio: Bound
    determinant: Bound
    residue: Ball
    trace_integral: Bound
    is_real: bool


def _norm(polynomial: Polynomial) -> Bound:
    return sum(map(size, polynomial.list()), BOUNDS.zero())


def _lowest_size(row: LocalRow, ratio: Bound) -> Bound:
    """The denominator is at least this times u^zeros for τ = u in [0, 1]."""
    return BOUNDS(abs(row.denominator[row.zeros])) * (1 - ratio) ** int(row.denominator.degree() - row.zeros)


class TailBound:
    def __init__(self, expansion: Expansion) -> None:
        self._expansion = expansion
        self._size = len(expansion.states)
        assert expansion.ratio < 1, "a step must stay within the disc of convergence"
        powers = [state.power for state in expansion.states]
        self._spread = max(powers) - min(powers)
        degrees = [p.degree() for row in expansion.rows for p in (row.denominator, *row.numerators.values())]
        # The residual depends on this many of the last terms.
        self.window = int(max(degrees)) + self._spread + 1
        # The sums S_i over the terms that were shown so far.
        self.sums = [BOUNDS.zero()] * self._size

    @cached_property
    def _valuation(self) -> int:
        """That of the determinant of G."""
        expansion = self._expansion
        exponents = sum(sweep.exponent * sweep.powers[0].nrows() for sweep in expansion.sweeps)
        if (whole := only_integer(expansion.residue - exponents)) is None:
            raise Imprecise
        return whole - sum(state.power for state in expansion.states)

    @cached_property
    def least_count(self) -> int:
        """With fewer terms the integral in the bound need not converge."""
        parts = [BOUNDS(sweep.exponent.real()) for sweep in self._expansion.sweeps]
        distance = max(int((first - second).upper().ceil()) for first in parts for second in parts)
        return self._valuation + distance + self._spread + max(row.zeros for row in self._expansion.rows) + 3

    @cached_property
    def _factor(self) -> Bound:
        """The part of the bound that does not depend on the terms."""
        expansion = self._expansion
        logs = 1 + sum(sum(row_sizes(sweep.powers[1:])) for sweep in expansion.sweeps if sweep.powers[1:])
        determinant = expansion.determinant * expansion.length**self._valuation / expansion.trace_integral.exp()
        for scale in expansion.scales:
            determinant /= size(scale)
        # The 3 stands for e.
        return 3 * logs**2 / determinant

    @cached_property
    def _couplings(self) -> list[tuple[Bound, dict[int, Bound]]]:
        """For each row, the norms of its polynomials, divided by the lowest size of its denominator."""
        expansion, found = self._expansion, []
        for row, state in zip(expansion.rows, expansion.states):
            lowest = _lowest_size(row, expansion.ratio)
            others = {
                j: _norm(p) * expansion.length ** (expansion.states[j].power - state.power) / lowest
                for j, p in row.numerators.items()
            }
            found.append((_norm(row.denominator) / lowest, others))
        return found

    def _reach(self, sweep: Sweep) -> Bound:
        return size(sweep.exponent) + sweep.nilpotent_size + sweep.count

    def sizes(self, terms: list[list[BallMatrix]]) -> list[Bound]:
        """For each row of G, the size of what the latest terms of each sweep add to it."""
        totals = [BOUNDS.zero()] * self._size
        for sweep, own in zip(self._expansion.sweeps, terms):
            rows, reach = row_sizes(own), self._reach(sweep)
            for i, state in enumerate(self._expansion.states):
                totals[i] += rows[state.component] * (reach + state.shear + state.order) ** state.order
        return totals

    def include(self, sizes: list[Bound]) -> None:
        self.sums = [(total + new).above_abs() for total, new in zip(self.sums, sizes)]

    def _error(self, residuals: list[Bound]) -> Bound:
        total = sum(residual / whole for residual, whole in zip(residuals, self.sums))
        return (self._factor * prod(self.sums) * total).above_abs()

    def rounding_error(self) -> Bound:
        """The part of the w of the lemma that comes from terms that were rounded to their midpoints."""
        if (rounding := self._expansion.sweeps[0].rounding) is None:
            return BOUNDS.zero()
        return self._error([own * lost for (own, _), lost in zip(self._couplings, row_sizes([rounding]))])

    def relative_error(self, last: list[Bound]) -> Bound:
        """The w of the lemma, from the sizes of the last ``window`` terms or more."""
        reach = sum(map(self._reach, self._expansion.sweeps))
        residuals = [
            own * (reach + abs(state.power)) * latest + sum(c * last[j] for j, c in others.items())
            for (own, others), state, latest in zip(self._couplings, self._expansion.states, last)
        ]
        return self._error(residuals) + self.rounding_error()

    def is_started(self, error: Bound) -> bool:
        """Whether ``sums``, which must hold all terms so far, are proved to bound the true matrix up to a factor 2."""
        return bool(2 * self._size**2 * error < 1)

    def radii(self, error: Bound) -> list[Bound]:
        """For each row, a bound for the tails of its entries."""
        return [2 * whole * error for whole in self.sums]
