"""
The engine for further terms: a short recurrence on numerators over one common denominator.

The denominator grows by the small factors that each step needs, so no step takes a long gcd.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import comb
from operator import itemgetter, mul

from sage.matrix.matrix_space import MatrixSpace

from ..sage_types import Numerator, Ring, SageMatrix
from .flattening import Flattening

# (component, power of log, coordinate); for the forcing, (row, power of log, coordinate).
Unknown = tuple[int, int, int]
# The numerators of all unknowns at one index, and their denominator. Each denominator divides the next.
Term = tuple[list[Numerator], Numerator]


def _getter(positions: list[int]) -> Callable[[list[Numerator]], Sequence[Numerator]]:
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1))


@lru_cache(maxsize=256)
def _powers(ring: Ring, count: int, length: int) -> SageMatrix:
    return MatrixSpace(ring, count, length)([n**e for n in range(count) for e in range(length)])


def unknowns_of(log_counts: dict[int, int], degree: int) -> dict[Unknown, int]:
    """Number the unknowns in the order in which they are solved for."""
    order = [(j, k, a) for j, count in log_counts.items() for k in reversed(range(count)) for a in range(degree)]
    return {unknown: position for position, unknown in enumerate(order)}


class ShortRecurrence:
    """
    The flattened equations of the unknowns that can be nonzero, compiled to positions in flat lists.

    The past is one list, latest index first. The forcing is one list, earliest index first.
    """

    def __init__(self, flattening: Flattening, log_counts: dict[int, int], forced: dict[Unknown, int]) -> None:
        coordinates = flattening.coordinates
        self.numerators = coordinates.numerators
        self.unknowns = unknowns_of(log_counts, coordinates.degree)
        self.length = 0
        self._forced_size = len(forced)
        self._forced_reach = (flattening.exponents.elimination.depth + 1) * len(forced)
        self._program = []
        solved = {s.column: s for s in flattening.exponents.elimination.triangular}
        polynomials = []
        for j, k, a in self.unknowns:
            equation = flattening.equations(solved[j], log_counts[j], bool(forced))[a]
            past, present, forcing = {}, {}, {}
            for (lag, column, power, b), polynomial in equation.terms.items():
                if (position := self.unknowns.get((column, k + power, b))) is None:
                    continue
                if lag:
                    past[(lag - 1) * len(self.unknowns) + position] = polynomial
                    self.length = max(self.length, lag)
                else:
                    present[position] = polynomial
            for (shift, row, power, b), polynomial in equation.forcing.items():
                if (position := forced.get((row, k + power, b))) is not None:
                    forcing[shift * len(forced) + position] = polynomial
            polynomials += [*past.values(), *forcing.values(), *present.values(), -equation.pivot]
            self._program.append([_getter(list(part)) if part else None for part in (past, forcing, present)])
        self._table = coordinates.table(polynomials)

    def _values(self, start: int, stop: int) -> list[Numerator]:
        """All polynomials at all indices, in the order of their use: one matrix product evaluates them."""
        ring, length = self.numerators.ring, self._table.nrows()
        # The Taylor shift to `start` is a small matrix, and the powers of 0, 1, 2, ... never change.
        shift = [comb(e, d) * start ** (e - d) if d <= e else 0 for d in range(length) for e in range(length)]
        shifted = MatrixSpace(ring, length)(shift) * self._table
        return (_powers(ring, stop - start, length) * shifted).list()

    def run(self, latest: list[Term], start: int, stop: int, forcing: Term | None) -> list[Term]:
        """
        The terms from ``start`` to ``stop - 1``, given the terms before them, latest last.

        ``forcing`` begins at ``start``, and its denominator is a multiple of that of the latest term.
        """
        ring, gcd, divide = self.numerators.ring, self.numerators.gcd, self.numerators.divide
        zero, one = ring.zero(), ring.one()
        forced, denominator = forcing or ([], latest[-1][1])
        past = [
            c for row in reversed(over_denominator(latest[-self.length or len(latest) :], denominator)) for c in row
        ]
        size = self.length * len(self.unknowns)
        past += [zero] * (size - len(past))
        values = iter(self._values(start, stop))
        forced_scale = one
        terms = []
        for step in range(stop - start):
            window = forced[step * self._forced_size : step * self._forced_size + self._forced_reach]
            present: list[Numerator] = []
            scale = one
            for from_past, from_forcing, from_present in self._program:
                # map stops at the end of its first argument, so each sum takes just its own values.
                total = sum(map(mul, from_past(past), values), zero) if from_past else zero
                if from_forcing:
                    total += forced_scale * sum(map(mul, from_forcing(window), values), zero)
                if scale is not one:
                    total *= scale
                if from_present:
                    total = sum(map(mul, from_present(present), values), total)
                pivot = next(values)
                quotient, remainder = divide(total, pivot)
                if remainder:
                    common = gcd(pivot, remainder)
                    factor = pivot // common
                    quotient = total // common
                    scale = scale * factor
                    present = [factor * c for c in present]
                present.append(quotient)
            if scale is one:
                past = (present + past)[:size]
            else:
                past = (present + [scale * c for c in past[: size - len(present)]])[:size]
                denominator *= scale
                forced_scale = forced_scale * scale if forcing else one
            terms.append((present, denominator))
        return self._without_excess(terms, latest[-1][1]) if forcing else terms

    def _without_excess(self, terms: list[Term], previous: Numerator) -> list[Term]:
        """Cancel the part of the forcing's denominator that the terms do not need."""
        denominator = terms[-1][1]
        rows = over_denominator(terms, denominator)
        excess = denominator // previous
        for row in reversed(rows):
            for numerator in row:
                excess = self.numerators.gcd(excess, numerator)
        denominator //= excess
        return [([c // excess for c in row], denominator) for row in rows]


def over_denominator(terms: list[Term], denominator: Numerator) -> list[list[Numerator]]:
    """The numerators of ``terms`` over a multiple of their denominators."""
    rows, own, factor = [], denominator, None
    for numerators, below in terms:
        if below is not own:
            own, factor = below, None if below == denominator else denominator // below
        rows.append(numerators if factor is None else [factor * c for c in numerators])
    return rows
