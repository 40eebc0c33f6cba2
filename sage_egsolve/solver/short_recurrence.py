"""
The engine for further terms: a short recurrence on numerators over one common denominator.

The denominator grows by the small factors that each step needs, so no step takes a long gcd.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, chain, repeat
from operator import itemgetter, mul

from ..sage_types import Numerator
from .flattening import FlatEquation, Flattening, Key

# (component, power of log, coordinate); for the forcing, (row, power of log, coordinate).
Unknown = tuple[int, int, int]
# The numerators of all unknowns at one index, and their denominator. Each denominator divides the next.
Term = tuple[list[Numerator], Numerator]


def _getter(positions: list[int]) -> Callable[[list[Numerator]], Sequence[Numerator]]:
    if len(positions) > 1:
        return itemgetter(*positions)
    return itemgetter(slice(positions[0], positions[0] + 1))


def _values(differences: list[Numerator]) -> Iterator[Numerator]:
    """A polynomial at successive integers, by additions alone."""
    values: Iterator[Numerator] = repeat(differences[-1])
    for difference in differences[-2::-1]:
        values = accumulate(values, initial=difference)
    return values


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
        self.unknowns = unknowns = unknowns_of(log_counts, coordinates.degree)
        self.length = 0
        self._forced_size = len(forced)
        self._forced_reach = (flattening.exponents.elimination.depth + 1) * len(forced)
        self._program = []
        # For each unknown, its equation and the entries of it in the order of their use.
        self._used: list[tuple[FlatEquation, list[Key]]] = []
        # The values of all those from one index on, if the last run has left them there.
        self._ready: dict[int, Iterator[Numerator]] = {}
        solved = {s.column: s for s in flattening.exponents.elimination.triangular}
        for j, k, a in unknowns:
            equation = flattening.equations(solved[j], log_counts[j], bool(forced))[a]
            past, present, forcing = {}, {}, {}
            for key in equation.entries:
                is_forcing, lag, column, power, b = key
                if (position := (forced if is_forcing else unknowns).get((column, k + power, b))) is None:
                    continue
                if is_forcing:
                    forcing[lag * len(forced) + position] = key
                elif lag:
                    past[(lag - 1) * len(unknowns) + position] = key
                elif key != equation.pivot:
                    present[position] = key
            self.length = max(self.length, max(past, default=-1) // len(unknowns) + 1)
            self._used.append((equation, [*past.values(), *forcing.values(), *present.values(), equation.pivot]))
            self._program.append([_getter(list(part)) if part else None for part in (past, forcing, present)])

    def _values_from(self, start: int) -> Iterator[Numerator]:
        columns = [_values(equation.differences(key, start)) for equation, keys in self._used for key in keys]
        return chain.from_iterable(zip(*columns))

    def run(self, latest: list[Term], start: int, stop: int, forcing: Term | None) -> list[Term]:
        """
        The terms from ``start`` to ``stop - 1``, given the terms before them, latest last.

        ``forcing`` begins at ``start``, and its denominator is a multiple of that of the latest term.
        """
        zero, one, solve = self.numerators.ring.zero(), self.numerators.one, self.numerators.solve
        forced, denominator = forcing or ([], latest[-1][1])
        past = [
            c for row in reversed(over_denominator(latest[-self.length or len(latest) :], denominator)) for c in row
        ]
        size = self.length * len(self.unknowns)
        past += [zero] * (size - len(past))
        values = self._ready.pop(start, None) or self._values_from(start)
        # An integer is converted once, where a number field would convert it for each product.
        lifted = self.numerators.ring if self.numerators.has_scalar_denominators else None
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
                    total += sum(map(mul, from_forcing(window), values), zero) * forced_scale
                if scale is not one:
                    total *= scale
                if from_present:
                    total = sum(map(mul, from_present(present), values), total)
                quotient, factor = solve(total, next(values))
                if factor is not None:
                    scale = scale * factor
                    present = [c * factor for c in present]
                present.append(quotient)
            if scale is one:
                past = (present + past)[:size]
            else:
                growth = scale if lifted is None else lifted(scale)
                past = (present + [c * growth for c in past[: size - len(present)]])[:size]
                denominator *= scale
                forced_scale = forced_scale * scale if forcing else one
            terms.append((present, denominator))
        self._ready = {stop: values}
        return self._without_excess(terms, latest[-1][1]) if forcing else terms

    def _without_excess(self, terms: list[Term], previous: Numerator) -> list[Term]:
        """Cancel the part of the forcing's denominator that the terms do not need."""
        denominator = terms[-1][1]
        rows = over_denominator(terms, denominator)
        excess = denominator // previous
        for row in reversed(rows):
            for numerator in row:
                excess = self.numerators.common_factor(excess, numerator)
        denominator //= excess
        return [([self.numerators.without(c, excess) for c in row], denominator) for row in rows]


def over_denominator(terms: list[Term], denominator: Numerator) -> list[list[Numerator]]:
    """The numerators of ``terms`` over a multiple of their denominators."""
    rows, own, factor = [], denominator, None
    for numerators, below in terms:
        if below is not own:
            own, factor = below, None if below == denominator else denominator // below
        rows.append(numerators if factor is None else [c * factor for c in numerators])
    return rows
