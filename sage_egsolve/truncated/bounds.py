"""
EG with unknown terms: a run, on the whole system or on each diagonal block, that is valid for every prolongation.

It succeeds if each pivot and the final determinant are free of unknown terms. Then all prolongations have full
rank, one set of candidate exponents, and one bound on the equations that decide the first terms.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..arithmetic.fields import fresh_name, names_in
from ..errors import RankError
from ..limits import Limits
from ..recurrence.blocks import triangular_blocks
from ..recurrence.elimination import Elimination, eliminate
from ..recurrence.equations import Equation, sparse_sum
from ..recurrence.terms import Row
from ..sage_types import Polynomial, Scalar
from .system import PartialSystem

# The symbolic run starts with few symbols, and again with more when it has used them up.
_SYMBOL_COUNTS = (12, 60, 300)
# It gives up when its products of polynomials have taken this many pairs of monomials.
_MOST_PAIRS = 10**6
# A monomial that passes through Python costs as much as this many pairs.
_PYTHON_COST = 30


@dataclass(frozen=True)
class Bounds:
    """
    The factors of the determinant, the pivots, and the most shifts of one row.

    A root may stand for a valuation up to ``depth`` below it, unless the bounds come from one run of EG.
    """

    determinants: list[Polynomial]
    pivots: list[Polynomial]
    depth: int
    is_one_run: bool = True


class Unbounded(Exception):
    """No run was found for all prolongations. ``names`` are the unknown terms that were in the way."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(names)
        self.names = names


class _OutOfSymbols(Exception):
    pass


def find_bounds(system: PartialSystem, limits: Limits) -> tuple[Bounds, Elimination]:
    """The bounds, and EG of the known part."""
    everything = Unbounded([unknown.name for unknown in system.unknowns])
    try:
        elimination = eliminate(system.known, limits)
    except RankError:
        if not system.unknowns:
            raise
        raise everything from None
    if _misses_unknown_terms(system, elimination):
        determinants = [block.determinant for block in elimination.blocks]
        return Bounds(determinants, [step.pivot for step in elimination.steps], elimination.depth), elimination
    if len(blocks := triangular_blocks(system.pattern())) > 1:
        return _bounds_by_blocks(system, blocks, limits), elimination
    for symbols in _SYMBOL_COUNTS:
        with suppress(_OutOfSymbols):
            return _SymbolicRun(system, symbols).bounds(), elimination
    raise everything


def _bounds_by_blocks(system: PartialSystem, blocks: list[tuple[list[int], list[int]]], limits: Limits) -> Bounds:
    """Earlier blocks are right-hand sides of later ones, so the depths add along each chain of blocks."""
    pattern, determinants, pivots = system.pattern(), [], []
    depths: dict[int, int] = {}
    for rows, columns in blocks:
        own = bounds_of_part(system, rows, columns, limits)
        determinants += own.determinants
        pivots += own.pivots
        before = max((depths.get(j, 0) for i in rows for j in pattern[i]), default=0)
        depths.update(dict.fromkeys(columns, before + own.depth))
    return Bounds(determinants, pivots, max(depths.values()), not any(depths.values()))


def bounds_of_part(system: PartialSystem, rows: list[int], columns: list[int], limits: Limits) -> Bounds:
    """The bounds of a square part of the system, with the depth counted from the starts of the whole rows."""
    part = system.restricted(rows, columns)
    bounds, _ = find_bounds(part, limits)
    later = max(start - system.starts[i] for start, i in zip(part.starts, rows))
    return replace(bounds, depth=bounds.depth + later)


def _misses_unknown_terms(system: PartialSystem, elimination: Elimination) -> bool:
    return system.starts == system.known.starts and all(
        (lag := system.known_lags[i]) is None or shift < lag
        for row in elimination.all_equations
        for shift, i in row.combination
    )


class _SymbolicRun:
    """It serves as the terms of an :class:`Equation`, with a new symbol for each unknown coefficient it is asked for."""

    def __init__(self, system: PartialSystem, symbols: int) -> None:
        self._system = system
        self._plain = system.known.ring
        prefix = fresh_name("unknown_", [name.rstrip("0123456789") for name in names_in(system.known.field)])
        self._symbols = PolynomialRing(system.known.field, symbols, prefix)
        self._flat = PolynomialRing(system.known.field, self._symbols.variable_names() + self._plain.variable_names())
        self._numbers: dict[tuple[int, int], int] = {}
        self._pairs = 0
        self.ring = self._plain.change_ring(self._symbols)
        self.stops = [
            None if own or stop is None else stop - start
            for own, stop, start in zip(system.in_row, system.known.stops, system.starts)
        ]

    def row(self, row: int, lag: int) -> Row:
        system = self._system
        items = [(j, self.ring(p.list())) for j, p in system.known_row(row, lag).items()]
        for g in system.in_row[row]:
            for degree in range(lag + 1):
                if (term := system.generator_term(g, lag - degree)) is not None:
                    number = self._numbers.setdefault((g, degree), len(self._numbers))
                    if number >= self._symbols.ngens():
                        raise _OutOfSymbols
                    items.append((system.unknowns[g].column, self.ring(term.list()) * self._symbols.gen(number)))
        return sparse_sum(items)

    def _flattened(self, polynomial: Polynomial) -> Polynomial:
        return self._flat({(*m, e): c for e, p in polynomial.dict().items() for m, c in p.dict().items()})

    def _in_n(self, polynomial: Polynomial) -> dict[tuple[int, ...], Polynomial]:
        """The polynomial in n that multiplies each monomial in the symbols."""
        parts: dict[tuple[int, ...], dict[int, Scalar]] = {}
        for (*monomial, power), c in polynomial.dict().items():
            parts.setdefault(tuple(monomial), {})[power] = c
        return {monomial: self._plain(part) for monomial, part in parts.items()}

    def _nested(self, polynomial: Polynomial) -> Polynomial:
        parts = self._in_n(polynomial).items()
        return sum((self.ring(p.list()) * self._symbols({m: 1}) for m, p in parts), self.ring.zero())

    def _blocked_by(self, polynomials: list[Polynomial]) -> Unbounded:
        used = {i for p in polynomials for m in self._in_n(p) for i, power in enumerate(m) if power}
        numbers = sorted({g for (g, _), i in self._numbers.items() if i in used} or {g for g, _ in self._numbers})
        return Unbounded([self._system.unknowns[g].name for g in numbers])

    def _kernel(self, matrix: list[Row]) -> tuple[Polynomial, list[Row]]:
        """By Bareiss elimination, the determinant up to sign and the dependencies of the rows."""
        size = len(matrix)
        rows = [
            {j: self._flattened(p) for j, p in row.items()} | {size + i: self._flat.one()}
            for i, row in enumerate(matrix)
        ]
        previous = self._flat.one()
        while cells := [(i, j) for i, row in enumerate(rows) for j in row if j < size]:
            heights = {j: sum(j in row for row in rows) for _, j in cells}
            i, j = min(cells, key=lambda c: (heights[c[1]] > 1, _has_symbols(rows[c[0]][c[1]]), len(rows[c[0]]), c))
            pivot = rows.pop(i)
            for row in rows:
                self._spend(_size([pivot[j]]) * _size(row.values()))
                self._spend(_size(pivot.values()) * _size([row[j]]) if j in row else 0)
            for k, row in enumerate(rows):
                items = [(c, pivot[j] * p) for c, p in row.items()]
                items += [(c, -row[j] * p) for c, p in pivot.items()] if j in row else []
                rows[k] = {c: p // previous for c, p in sparse_sum(items).items()}
            previous = pivot[j]
        return previous, [{c - size: p for c, p in row.items()} for row in rows]

    def _content(self, polynomials: Iterable[Polynomial]) -> Polynomial:
        content = self._plain.zero()
        for polynomial in polynomials:
            for part in self._in_n(polynomial).values():
                content = content.gcd(part)
        return content

    def _with_known_pivot(self, dependency: Row) -> tuple[int, Polynomial, Row] | None:
        """A multiple of ``dependency`` with an entry free of symbols: its row, that entry, and the multiple."""
        self._spend(_PYTHON_COST * len(dependency) * _size(dependency.values()))
        common, options = self._content(dependency.values()), []
        for i, entry in dependency.items():
            pivot = self._content([entry]) // common
            divisor = entry // self._flattened(self.ring(pivot.list()))
            quotients = {j: p.quo_rem(divisor) for j, p in dependency.items()}
            if not any(remainder for _, remainder in quotients.values()):
                options.append((i, pivot, {j: self._nested(q) for j, (q, _) in quotients.items()}))
        return min(options, key=lambda option: option[1].degree(), default=None)

    def _shifted(self, equation: Equation, known: int) -> Equation:
        """The known part has full rank, so some term is nonzero."""
        self._spend(_PYTHON_COST * _size(c for h in equation.combination.values() for c in h.coefficients()))
        return equation.shifted(next(lag for lag in count(known) if equation.term(lag)))

    def _spend(self, pairs: int) -> None:
        self._pairs += pairs
        if self._pairs > _MOST_PAIRS:
            raise self._blocked_by([])

    def bounds(self) -> Bounds:
        """Any choice of pivots terminates, since each shift lowers the valuation of the Dieudonné determinant."""
        terms: Any = self
        equations = [self._shifted(Equation.original(terms, i), 0) for i in range(self._system.size)]
        pivots: list[Polynomial] = []
        depth = max(equation.depth for equation in equations)
        while True:
            determinant, dependencies = self._kernel([equation.term(0) for equation in equations])
            if not dependencies:
                if _has_symbols(determinant):
                    raise self._blocked_by([determinant])
                return Bounds([self._content([determinant])], pivots, depth)
            step = next(filter(None, map(self._with_known_pivot, dependencies)), None)
            if step is None:
                raise self._blocked_by([p for dependency in dependencies for p in dependency.values()])
            row, pivot, dependency = step
            combined = Equation.combined([(p, equations[i]) for i, p in dependency.items()])
            equations[row] = self._shifted(combined, 1)
            pivots.append(pivot)
            depth = max(depth, equations[row].depth)


def _size(polynomials: Iterable[Polynomial]) -> int:
    return sum(p.number_of_terms() for p in polynomials)


def _has_symbols(polynomial: Polynomial) -> bool:
    return any(polynomial.degrees()[:-1])
