"""For each class of exponents of a system with unknown terms: the candidate valuations and the reach of a proof."""

from dataclasses import dataclass, field
from random import Random

from ..arithmetic.extensions import Root, root_in
from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import Polynomial
from ..errors import RankError
from ..limits import Limits
from ..recurrence.blocks import triangular_blocks
from ..recurrence.elimination import Elimination, eliminate
from ..solver.exponents import class_roots, offsets
from .bounds import Bounds, Unbounded, find_bounds
from .evidence import Prolongation, generic_choice
from .system import PartialSystem

# Without bounds, an unknown root is placed up to this far past the last unknown term in search of a refutation.
_SEARCH_DISTANCE = 8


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
    # A valuation that exists in every prolongation because nothing lies above it.
    certain: int | None = None

    @property
    def is_bounded(self) -> bool:
        return self.reach is self.search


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
    classes = []
    for root in class_roots(bounds.determinants) if logs else [zero]:
        if candidates := _offsets(bounds.determinants, root):
            reach = Reach(_top(bounds, root, 0), bounds.depth, list(range(system.size)))
            factors = (
                [pair for polynomial in bounds.determinants for pair in irreducible_factors(polynomial)] if logs else []
            )
            most_logs = sum(count * len(offsets(factor, root)) for factor, count in factors) or 1
            certain = None if _offsets(bounds.pivots, root) else candidates[-1]
            samples = [Prolongation(elimination, root, logs, limits)]
            classes.append(
                TruncatedClass(system, root, logs, limits, candidates, samples, reach, reach, [], most_logs, certain)
            )
    return classes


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
    bounds, part = None, system
    for own_rows, own_columns in reversed(triangular_blocks(pattern)):
        if excluded.isdisjoint(own_columns):
            try:
                larger = system.restricted(own_rows + rows, own_columns + columns)
                bounds, part = find_bounds(larger, limits)[0], larger
                rows, columns = own_rows + rows, own_columns + columns
                continue
            except Unbounded:
                pass
        excluded.update(j for i in own_rows for j in pattern[i])
    if bounds is None:
        return None
    later = max(start - system.starts[i] for start, i in zip(part.starts, rows))
    return Reach(_top(bounds, zero, lowest), bounds.depth + later, columns)
