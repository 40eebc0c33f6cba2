"""The recurrence of an operator as a list of sums of products of real integers, of which the zeros are left out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, pairwise, repeat, tee
from math import comb
from operator import add, itemgetter, mul, neg, or_, sub

from gmpy2 import bit_scan1

from ...recurrence.blocks import triangular_blocks
from ...sage_types import Fixed
from .rounding import ZERO, FixedOperator, FixedTerms

# The power of log, the component, and 0 or 1 for the real or the imaginary part.
Strand = tuple[int, int, int]


@dataclass(frozen=True)
class Sum:
    """``operands`` picks from the end of a list that has, index by index, one value for each strand."""

    operands: Callable[[list[Fixed]], Sequence[Fixed]]
    coefficients: Iterator[tuple[Fixed, ...]]


@dataclass(frozen=True)
class Stage:
    """
    Its strands are the solution y of P·y = (its sums). ``lead`` is the matrix P, as polynomials in the argument.

    For one strand, ``divisors`` has the values of P, which are positive.
    """

    strands: list[Strand]
    sums: list[Sum]
    lead: list[list[list[Fixed]]]
    divisors: Iterator[Fixed] | None


def _closure(operator: FixedOperator, given: dict[tuple[int, int], int]) -> dict[tuple[int, int], int]:
    """For each power of log and component, the solutions in which it may occur."""
    users: dict[int, list[tuple[int, int]]] = {}
    for (i, j), entry in operator.entries.items():
        users.setdefault(j, []).append((i, len(entry.parts[0])))
    support, pending = dict(given), list(given)
    while pending:
        log, j = key = pending.pop()
        for i, powers in users[j]:
            for lower in range(max(log - powers + 1, 0), log + 1):
                if support[key] & ~support.get((lower, i), 0):
                    support[lower, i] = support.get((lower, i), 0) | support[key]
                    pending.append((lower, i))
    return support


def tables(powers: list[list[Fixed]], starts: Sequence[int], step: int) -> list[Iterator[Fixed]]:
    """
    For each k, the values of Σ powers[e][k]·z^e at starts[k], starts[k] + step, ...

    They come from differences, which take additions only.
    """
    rows = []
    for shift in range(0, step * len(powers), step):
        points, totals = [start + shift for start in starts], powers[-1]
        for coefficients in powers[-2::-1]:
            totals = list(map(add, map(mul, totals, points), coefficients))
        rows.append(totals)
    firsts = []
    while len(rows) > 1:
        firsts.append(rows[0])
        rows = [list(map(sub, later, earlier)) for earlier, later in pairwise(rows)]
    found: list[Iterator[Fixed]] = list(map(repeat, rows[0]))
    for row in reversed(firsts):
        found = [accumulate(values, initial=first) for values, first in zip(found, row)]
    return found


def table(polynomial: list[Fixed], start: int, step: int) -> Iterator[Fixed]:
    return tables([[c] for c in polynomial or [ZERO]], [start], step)[0]


class Program:
    """
    For the terms from the index ``known`` on.

    A strand holds its values in all solutions in one integer. ``columns`` says which solution each slot belongs to, and
    a strand has the first ``widths[strand]`` slots only, since the others are zero.
    """

    def __init__(self, operator: FixedOperator, first: FixedTerms, known: int) -> None:
        self._operator, self._known = operator, known
        self.support = _closure(operator, first.support)
        self.columns = sorted(range(first.count), key=lambda k: -sum(own >> k & 1 for own in self.support.values()))
        is_complex = any(key[3] for key in first.values) or any(e.parts[1:] for e in operator.entries.values())
        self._parts = range(1 + is_complex)
        self.logs = max(log for log, _ in self.support) + 1
        # All integers of the operator are multiples of 2 to this power.
        self.spare = min(
            bit_scan1(reduce(or_, lags, ZERO) | operator.unit)
            for entry in operator.entries.values()
            for sizes in entry.parts
            for lags in sizes
        )
        groups = list(self._groups())
        self.strands = [strand for group in groups for strand in group]
        self._places = {strand: place for place, strand in enumerate(self.strands)}
        slots = list(enumerate(self.columns, 1))[::-1]
        self.widths = [next(width for width, k in slots if self.support[s[:2]] >> k & 1) for s in self.strands]
        self._tables: dict[tuple[int, int, int, int], list[tuple[int, Iterator[Fixed]]]] = {}
        # The sign that makes the divisors positive.
        self._signs = {
            i: 1 if row[i].parts[0][-1][0] * operator.direction**operator.order > 0 else -1
            for i, row in operator.rows.items()
        }
        self.stages = list(map(self._stage, groups))
        # A table that nobody reads would keep all the values that its copies have read.
        self._tables.clear()

    def _groups(self) -> Iterator[list[Strand]]:
        """The strands that must be solved for together, in the order in which they can be."""
        rows = self._operator.rows

        def is_coupled(i: int, j: int, part: int) -> bool:
            return any(lags[0] for own in rows[i][j].parts[part : part + 1] for lags in own)

        pattern = [[j for j in rows[i] if is_coupled(i, j, 0) or is_coupled(i, j, 1)] for i in range(len(rows))]
        is_diagonal = all(len(own) == 1 for own in pattern)
        blocks = [[i] for i in range(len(rows))] if is_diagonal else [own for _, own in triangular_blocks(pattern)]
        for log in reversed(range(self.logs)):
            for block in (block for block in blocks if (log, block[0]) in self.support):
                parts = [[(log, i, part) for i in block] for part in self._parts]
                if any(is_coupled(i, j, 1) for i in block for j in block if j in rows[i]):
                    yield [strand for own in parts for strand in own]
                else:
                    yield from parts

    def _table(self, i: int, j: int, part: int, derivative: int) -> list[tuple[int, Iterator[Fixed]]]:
        """
        For each lag that has one, a Taylor coefficient from the index ``known`` on, with the sign that it has across
        from the divisor. All strands of a row share them.
        """
        key, operator = (i, j, part, derivative), self._operator
        if key not in self._tables:
            powers, spare = operator.rows[i][j].parts[part][derivative:], self.spare
            sign = -self._signs[i] * operator.direction**derivative
            lags = [lag for lag, own in enumerate(zip(*powers)) if any(own)]
            weights = (sign * comb(e + derivative, e) for e in range(len(powers)))
            powers = [[(own[lag] >> spare) * weight for lag in lags] for own, weight in zip(powers, weights)]
            values = tables(powers, [operator.argument(self._known, lag) for lag in lags], operator.direction)
            self._tables[key] = list(zip(lags, (tee(own, 1)[0] for own in values) if powers[1:] else values))
        return self._tables[key]

    def _sum(self, strand: Strand, group: list[Strand]) -> Sum:
        (log, i, part), start, stride = strand, self._places[group[0]], len(self.strands)
        offsets, factors = [], []
        for j, entry in self._operator.rows[i].items():
            for derivative in range(len(entry.parts[0])):
                for own in range(len(entry.parts)):
                    other = (log + derivative, j, part ^ own)
                    if (place := self._places.get(other)) is None:
                        continue
                    for lag, values in self._table(i, j, own, derivative):
                        if lag or other not in group:
                            offsets.append(place - start - lag * stride)
                            shared = values if isinstance(values, repeat) else values.__copy__()  # type: ignore[attr-defined]
                            factors.append(map(neg, shared) if own and not part else shared)
        while len(offsets) < 2:
            # With fewer, the getter would return no tuple.
            offsets.append(-1)
            factors.append(repeat(ZERO))
        return Sum(itemgetter(*offsets), zip(*factors))

    def _lead(self, row: Strand, column: Strand) -> list[Fixed]:
        entry, part = self._operator.rows[row[1]].get(column[1]), row[2] ^ column[2]
        sign = self._signs[row[1]] * (-1 if column[2] > row[2] else 1)
        return [(lags[0] >> self.spare) * sign for lags in entry.parts[part]] if entry and entry.parts[part:] else []

    def _stage(self, group: list[Strand]) -> Stage:
        lead, operator = [[self._lead(row, column) for column in group] for row in group], self._operator
        divisors = None if group[1:] else table(lead[0][0], operator.argument(self._known, 0), operator.direction)
        return Stage(group, [self._sum(strand, group) for strand in group], lead, divisors)
