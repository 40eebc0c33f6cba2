"""For each class of exponents of a system with unknown terms: the candidate valuations and the reach of a proof."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from random import Random

from sage.matrix.constructor import matrix

from ..arithmetic.extensions import Root, root_in
from ..arithmetic.factors import irreducible_factors
from ..errors import LimitError, RankError
from ..limits import Limits
from ..recurrence.blocks import triangular_blocks
from ..recurrence.elimination import Elimination, eliminate
from ..sage_types import Polynomial
from ..solver.exponents import class_roots, offsets
from .bounds import Bounds, Unbounded, bounds_of_part, find_bounds
from .evidence import Prolongation, generic_choice
from .system import Choice, PartialSystem

# Without bounds, an unknown root is placed up to this far past the last unknown term in search of a refutation.
_SEARCH_DISTANCE = 8
_FARTHEST_WITNESS_ROOT = 200


@dataclass(frozen=True)
class Reach:
    """
    In every prolongation, the equations up to ``max(n, top) + depth`` decide the terms up to n.

    That holds for the solutions that vanish outside ``columns``.
    """

    top: int
    depth: int
    columns: list[int]


@dataclass(frozen=True)
class TruncatedClass:
    """``samples`` are solved prolongations; the first is the known part if the class ``is_bounded``."""

    system: PartialSystem
    root: Root
    logs: bool
    limits: Limits
    candidates: list[int]
    samples: list[Prolongation]
    reach: Reach | None
    # How far to look for a refutation; as ``reach`` if that covers the whole system.
    search: Reach
    blocking: list[str] = field(default_factory=list)
    most_logs: int = 1
    # The valuations that every prolongation has because there are fewer conditions than constants.
    certain: frozenset[int] = frozenset()
    _solved: dict[tuple[tuple[int, str], ...], Prolongation | None] = field(default_factory=dict)

    @property
    def is_bounded(self) -> bool:
        return self.reach is self.search

    @property
    def has_fixed_leading_monomials(self) -> bool:
        """With logs and a known invertible leading matrix, each root adds the same kernel in every prolongation."""
        return self.logs and self.is_bounded and self.search.depth == 0 and 0 not in self.system.known_lags

    def solved(self, choice: Choice) -> Prolongation | None:
        """The prolongation for ``choice``, unless it lacks full rank or has a root too far out to be worth solving."""
        key = tuple(sorted((g, str(polynomial)) for g, polynomial in choice.items() if polynomial))
        if key not in self._solved:
            span = 2 * (self.search.top - self.candidates[0] + self.search.depth) + _FARTHEST_WITNESS_ROOT
            limits = self.limits if self.is_bounded else replace(self.limits, max_gap=min(self.limits.max_gap, span))
            try:
                elimination = eliminate(self.system.prolongation(choice), limits)
                self._solved[key] = Prolongation(elimination, self.root, self.logs, limits)
            except (RankError, LimitError):
                self._solved[key] = None
        return self._solved[key]


def _offsets(polynomials: list[Polynomial], root: Root) -> list[int]:
    return sorted({n for polynomial in polynomials for n in offsets(polynomial, root)})


def _top(bounds: Bounds, root: Root, default: int) -> int:
    return max(_offsets(bounds.determinants + bounds.pivots, root), default=default)


def truncated_classes(system: PartialSystem, logs: bool, limits: Limits) -> list[TruncatedClass]:
    zero = root_in(system.known.field, 0)
    try:
        bounds, elimination = find_bounds(system, limits)
    except Unbounded as unbounded:
        eliminations = _generic_eliminations(system, limits)
        if logs:
            raise ValueError(
                "the indicial polynomial is not shown to be free of unknown terms, so the exponents are open; "
                f"more terms are needed in place of {', '.join(unbounded.names)}"
            ) from None
        return [_unbounded_class(system, zero, eliminations, unbounded.names, limits)]
    roots = class_roots(bounds.determinants) if logs else [zero]
    return [
        _bounded_class(system, root, logs, bounds, elimination, limits)
        for root in roots
        if _offsets(bounds.determinants, root)
    ]


def _bounded_class(
    system: PartialSystem, root: Root, logs: bool, bounds: Bounds, elimination: Elimination, limits: Limits
) -> TruncatedClass:
    reach = Reach(_top(bounds, root, 0), bounds.depth, list(range(system.size)))
    known = Prolongation(elimination, root, logs, limits)
    # Each root of the determinant in this class, as often as its multiplicity.
    roots = [
        n
        for polynomial in bounds.determinants
        for factor, count in irreducible_factors(polynomial)
        for n in offsets(factor, root) * count
    ]
    certain = set()
    if bounds.is_one_run and not _offsets(bounds.pivots, root):
        # Without constraints a root gives its kernel, and each later root takes one condition, or a logarithm.
        is_known = bounds.depth == 0 and 0 not in system.known_lags
        for v in set(roots):
            nullity = _nullity(elimination, v) if is_known and not logs else 1
            if logs or nullity > sum(n > v for n in roots):
                certain.add(v)
    candidates = sorted({*roots, *known.valuations})
    most_logs = len(roots) if logs else 1
    return TruncatedClass(
        system, root, logs, limits, candidates, [known], reach, reach, [], most_logs, frozenset(certain)
    )


def _nullity(elimination: Elimination, n: int) -> int:
    size = elimination.terms.size
    entries = {(i, j): p(n) for i, equation in enumerate(elimination.equations) for j, p in equation.term(0).items()}
    return size - matrix(elimination.terms.field, size, size, entries).rank()


def _generic_eliminations(system: PartialSystem, limits: Limits) -> list[Elimination]:
    try:
        return [eliminate(system.prolongation(generic_choice(system, Random(seed), 3)), limits) for seed in (1, 2)]
    except RankError:
        raise RankError(
            "a prolongation with random terms does not have full rank: the equations are dependent"
        ) from None


def _unbounded_class(
    system: PartialSystem, zero: Root, eliminations: list[Elimination], blocking: list[str], limits: Limits
) -> TruncatedClass:
    """A valuation that a sample lacks is refuted, so the samples give all candidates."""
    samples = [Prolongation(elimination, zero, False, limits) for elimination in eliminations]
    candidates = sorted(set.intersection(*(set(sample.space.exponents.roots) for sample in samples)))
    top = max(candidates, default=0) + max(system.last_unknown_lag, system.length or 0) + _SEARCH_DISTANCE
    search = Reach(top, max(elimination.depth for elimination in eliminations), list(range(system.size)))
    reach = _reach_of_bounded_part(system, zero, min(candidates, default=0), limits)
    return TruncatedClass(system, zero, False, limits, candidates, samples, reach, search, blocking)


def _reach_of_bounded_part(system: PartialSystem, zero: Root, lowest: int, limits: Limits) -> Reach | None:
    """The diagonal blocks that have bounds, and that no block without bounds depends on."""
    pattern = system.pattern()
    rows: list[int] = []
    columns: list[int] = []
    excluded: set[int] = set()
    bounds = None
    for own_rows, own_columns in reversed(triangular_blocks(pattern)):
        if excluded.isdisjoint(own_columns):
            with suppress(Unbounded):
                bounds = bounds_of_part(system, own_rows + rows, own_columns + columns, limits)
                rows, columns = own_rows + rows, own_columns + columns
                continue
        excluded.update(j for i in own_rows for j in pattern[i])
    return None if bounds is None else Reach(_top(bounds, zero, lowest), bounds.depth, columns)
