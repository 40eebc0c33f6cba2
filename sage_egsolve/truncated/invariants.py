"""The terms that the solutions of one valuation share in every prolongation, and the evidence that no more are."""

from collections.abc import Iterator
from itertools import chain
from random import Random

from sage.matrix.constructor import matrix

from ..recurrence.equations import minus, sparse_sum
from .candidates import TruncatedClass
from .duality import certain_values, failing_choices, solvable_choice
from .evidence import Prolongation, simple_choices
from .system import Choice
from .window import CARRIER, TERM, Key, Vector, Window, split_off, values_at, vanishing

# Past every unknown term and every root, this many further invariant terms are reported by default.
DEFAULT_CAP = 20
_FIRST_LOOK = 3
_WITNESS_ATTEMPTS = 4

# (power of log, component)
Slot = tuple[int, int]


class Invariants:
    """
    Goes through the monomials in the canonical order, and accepts each one that keeps the accepted ones invariant.

    ``pivots`` maps the monomials with a free constant to the vector that the constant multiplies. The first
    monomial that fails in a slot closes it, and ``failed`` holds it with the pivots before it.
    """

    def __init__(self, owner: TruncatedClass, valuation: int, cap: int | None) -> None:
        self.owner, self.valuation = owner, valuation
        system, search = owner.system, owner.search
        if cap is None:
            cap = max(owner.candidates[-1], valuation) + max(system.last_unknown_lag, system.length or 0) + DEFAULT_CAP
        self.cap = max(cap, valuation + 1)
        lags = [lag for lag in system.known_lags if lag is not None]
        first_reached = min(valuation + min(lags), self.cap + search.depth) if lags else self.cap + search.depth
        # Below this degree the exact solver gives all terms, and the window need not.
        self._start = first_reached - search.depth
        if not owner.is_bounded or self._start <= search.top:
            self._start = valuation
        # The degree of the cap is examined too: the data may end just there.
        stop = min(self.cap + 1, max(self._start, search.top, first_reached) + _FIRST_LOOK)
        while self._scan(stop) and stop <= self.cap and self.exists:
            stop = min(self.cap + 1, 2 * stop - self._start)

    def _new_window(self, stop: int) -> Window:
        owner, reaches = self.owner, [reach for reach in (self.owner.search, self.owner.reach) if reach]
        horizon = max(max(stop - 1, reach.top) + reach.depth for reach in reaches)
        seeds, logs = [], owner.most_logs
        if self._start > self.valuation:
            seeds = owner.samples[0].vectors(self.valuation, horizon + 1)
            logs = owner.samples[0].log_count(self.valuation)
        return Window(owner.system, owner.root, logs, self.valuation, seeds, self._start, horizon, owner.limits)

    def _scan(self, stop: int) -> bool:
        """Examine the monomials below ``stop``; return whether a slot is still open."""
        self.window = window = self._new_window(stop)
        free, _ = window.envelope
        top = self.owner.search.top
        self.log_count = 1 + max((k for v in free for kind, n, k, _ in v if kind == TERM and n <= top), default=0)
        self.pivots: dict[Key, Vector] = {}
        self.failed: dict[Slot, list[Key]] = {}
        self._relevant = {key[3] for vector in free for key in vector if key[0] == CARRIER}
        slots = [(k, j) for k in reversed(range(self.log_count)) for j in range(window.system.size)]
        free = [{key: c for key, c in vector.items() if key[0] == TERM} for vector in free]
        for n in range(self.valuation, stop):
            for k, j in slots:
                key = (TERM, n, k, j)
                # A monomial that the accepted ones determine in the envelope is invariant with them.
                if (k, j) in self.failed or not any(key in vector for vector in free):
                    continue
                if not self._are_free([*self.pivots, key]):
                    self.failed[k, j] = [*self.pivots, key]
                    continue
                if n == self.cap:
                    continue
                pivot, free = split_off(free, key)
                assert pivot is not None
                self.pivots = {p: minus(v, v[key], pivot) if key in v else v for p, v in self.pivots.items()}
                self.pivots[key] = pivot
        return len(self.failed) < len(slots)

    def _are_free(self, monomials: list[Key]) -> bool:
        """Whether it is proved that each prolongation has solutions with any values at ``monomials``."""
        owner, window, reach = self.owner, self.window, self.owner.reach
        if not owner.samples[0].attains(self.valuation, monomials):
            return False
        if owner.has_fixed_leading_monomials and all(
            (n, -k, j) in owner.samples[0].space.heads for _, n, k, j in monomials
        ):
            return True
        options = [] if owner.is_bounded else [values_at(self._untouched_polynomials(), monomials)]
        if reach is not None:
            outside = sorted({key for v in window.space for key in v if key[0] == TERM and key[3] not in reach.columns})
            last = max(monomials[-1][1], reach.top) + reach.depth
            options.append(certain_values(window, vanishing(window.space, outside), monomials, last))
        ranks = (matrix(owner.root.field, len(rows), len(monomials), rows).rank() for rows in options)
        return len(monomials) in ranks

    def _untouched_polynomials(self) -> list[Vector]:
        """The Laurent polynomials that the known part and every generator annihilate; they solve all prolongations."""
        window, length = self.window, self.owner.system.length
        if length is None:
            return []
        keys = {key for v in window.space for key in v if key[0] != TERM or key[1] + length > window.horizon + 1}
        return vanishing(window.space, sorted(keys, key=lambda key: key[1]))

    @property
    def exists(self) -> bool:
        """Whether it is proved that every prolongation has a solution of this valuation."""
        return self.valuation in self.owner.certain or any(key[1] == self.valuation for key in self.pivots)

    def precision(self, slot: Slot) -> int:
        return self.failed[slot][-1][1] if slot in self.failed else self.cap

    def helpful_names(self) -> list[str]:
        """The O-terms whose next coefficients could settle what is open."""
        unknowns = self.owner.system.unknowns
        return list(dict.fromkeys([*self.owner.blocking, *(unknowns[g].name for g in sorted(self._relevant))]))

    def _witnesses(self, failures: list[list[Key]]) -> Iterator[Choice]:
        window, search = self.window, self.owner.search
        if window.logs > 1 or window.root.field is not window.root.base:
            return
        sources = [
            failing_choices(window, monomials, max(monomials[-1][1], search.top) + search.depth)
            for monomials in failures
        ]
        for attempt in range(_WITNESS_ATTEMPTS):
            random = Random(attempt)
            choices = [next(source) for source in sources]
            yield from choices
            if len(choices) > 1:
                yield sparse_sum(item for choice in choices for item in choice.items())
            yield solvable_choice(window, random, attempt > 0)

    def _prolongations(self, failures: list[list[Key]], is_for_reading: bool = True) -> Iterator[Prolongation]:
        choices = chain(simple_choices(self.owner.system, is_for_reading), self._witnesses(failures))
        return filter(None, map(self.owner.solved, choices))

    def rejection(self) -> Prolongation | None:
        """A prolongation without a solution of this valuation, if one is found."""
        failures = [monomials for monomials in self.failed.values() if monomials[-1][1] == self.valuation]
        return next((p for p in self._prolongations(failures) if self.valuation not in p.valuations), None)

    def counterexample(self, slot: Slot, is_for_reading: bool = True) -> tuple[Prolongation, Prolongation] | None:
        """Two prolongations whose solutions differ at the first monomial of ``slot`` that is not reported."""
        monomials, first = self.failed[slot], None
        for prolongation in self._prolongations([monomials], is_for_reading):
            projection = prolongation.projection(self.valuation, monomials)
            if first is None:
                first = prolongation, projection
            elif projection != first[1]:
                return first[0], prolongation
        return None
