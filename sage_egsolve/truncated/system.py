"""A system with unknown terms: a known part, plus any power series times each of some exact operators."""

from dataclasses import dataclass
from functools import cached_property

from ..arithmetic.series import Series
from ..recurrence.equations import sparse_sum
from ..recurrence.row_reduction import exact_row, exact_terms
from ..recurrence.terms import Terms
from ..sage_types import Polynomial, RationalFunction

# The number of an unknown term ↦ the polynomial that takes the place of its unknown series. Absent ones are 0.
Choice = dict[int, Polynomial]


@dataclass(frozen=True)
class UnknownTerm:
    """Any power series times the exact scalar operator ``generator``, in one entry of the system."""

    row: int
    column: int
    generator: tuple[RationalFunction, ...]
    name: str

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.generator[-1].parent(), [{0: tuple(map(Series, self.generator))}])

    @property
    def start(self) -> int:
        return self.terms.starts[0]


class PartialSystem:
    """Lags count from ``starts[i]`` in row i, the lowest degree that a prolongation can have there."""

    def __init__(self, known: Terms, unknowns: list[UnknownTerm]) -> None:
        self.known = known
        self.unknowns = unknowns
        self.size = known.size
        self.in_row = [[g for g, unknown in enumerate(unknowns) if unknown.row == i] for i in range(self.size)]
        firsts = [min((unknowns[g].start for g in row), default=None) for row in self.in_row]
        self.starts = [
            start if first is None else min(start, first) if row else first
            for start, first, row in zip(known.starts, firsts, known.rows)
        ]
        # For each row, the first lag with an unknown term, if it has any.
        self.known_lags = [None if first is None else first - start for first, start in zip(firsts, self.starts)]

    @cached_property
    def last_unknown_lag(self) -> int:
        return max((unknown.start - self.starts[unknown.row] for unknown in self.unknowns), default=0)

    @cached_property
    def length(self) -> int | None:
        """The number of lags of the known part and of the generators, if it is finite."""
        stops = [(stop, i) for i, stop in enumerate(self.known.stops)]
        stops += [(unknown.terms.stop, unknown.row) for unknown in self.unknowns]
        if any(stop is None for stop, _ in stops):
            return None
        return max((stop or 0) - self.starts[i] for stop, i in stops)

    def known_row(self, row: int, lag: int) -> dict[int, Polynomial]:
        return self.known.row(row, self.starts[row] + lag)

    def generator_term(self, number: int, lag: int) -> Polynomial | None:
        unknown = self.unknowns[number]
        return unknown.terms.row(0, self.starts[unknown.row] + lag).get(0)

    def pattern(self) -> list[set[int]]:
        """For each row, the columns in which a prolongation can have an entry."""
        return [{*row, *(self.unknowns[g].column for g in own)} for row, own in zip(self.known.rows, self.in_row)]

    def restricted(self, rows: list[int], columns: list[int]) -> "PartialSystem":
        known = [{columns.index(j): entry for j, entry in self.known.rows[i].items() if j in columns} for i in rows]
        unknowns = [
            UnknownTerm(rows.index(u.row), columns.index(u.column), u.generator, u.name)
            for u in self.unknowns
            if u.row in rows and u.column in columns
        ]
        return PartialSystem(Terms(self.known.functions, known), unknowns)

    def prolongation(self, choice: Choice) -> Terms:
        if not any(choice.values()):
            return self.known
        rows = [list(exact_row(row).items()) for row in self.known.rows]
        for number, polynomial in choice.items():
            unknown = self.unknowns[number]
            rows[unknown.row] += [((e, unknown.column), polynomial * c) for e, c in enumerate(unknown.generator)]
        return exact_terms(self.known.functions, [sparse_sum(row) for row in rows])
