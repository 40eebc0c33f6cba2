"""Exact prolongations, solved by the exact solver: every refutation is checked in this way before it is reported."""

from collections.abc import Iterator
from functools import cached_property
from random import Random

from sage.arith.misc import factorial, next_prime
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.extensions import Root
from ..arithmetic.series import Series
from ..limits import Limits
from ..recurrence.elimination import Elimination
from ..recurrence.terms import Terms
from ..sage_types import RationalNumber, SageValue
from ..solver.exponents import ExponentClass
from ..solver.plain import Monomial
from ..solver.spaces import Space
from .system import Choice, PartialSystem
from .window import TERM, Key, Vector

_SIMPLE_CHOICES = 6
_RANDOM_TERMS = 4


class Prolongation:
    """The solutions in one class of an exact system of full rank."""

    def __init__(self, elimination: Elimination, root: Root, logs: bool, limits: Limits) -> None:
        self.terms: Terms = elimination.given
        self.space = Space(ExponentClass(elimination, root), logs, limits)
        self.valuations = {n for n, _, _ in self.space.heads}

    @cached_property
    def _parts(self) -> dict[Monomial, list[list[Series]]]:
        return {leading: self.space.parts(leading) for leading in self.space.heads}

    def log_count(self, valuation: int) -> int:
        return max((len(parts) for (n, _, _), parts in self._parts.items() if n >= valuation), default=1)

    def vectors(self, valuation: int, stop: int) -> list[Vector]:
        """The terms below ``stop`` of the basis solutions whose valuation is at least ``valuation``."""
        return [
            {
                (TERM, n + shift, k, j): c * factorial(k) if k > 1 else c
                for k, part in enumerate(parts)
                for j, series in enumerate(part)
                for n, c in series.terms_below(stop - shift).items()
            }
            for (shift, _, _), parts in self._parts.items()
            if shift >= valuation
        ]

    def attains(self, valuation: int, keys: list[Key]) -> bool:
        """Whether the solutions whose valuation is at least ``valuation`` take all values at ``keys``."""
        dimension = sum(n >= valuation for n, _, _ in self.space.heads)
        return len(keys) <= dimension and self.projection(valuation, keys).dimension() == len(keys)

    def projection(self, valuation: int, keys: list[Key]) -> SageValue:
        """The space of the values at ``keys`` of the solutions whose valuation is at least ``valuation``."""
        rows = [
            [parts[k][j][n - shift] * factorial(k) if k < len(parts) else 0 for _, n, k, j in keys]
            for (shift, _, _), parts in self._parts.items()
            if shift >= valuation
        ]
        return matrix(self.space.exponents.field, len(rows), len(keys), rows).row_space()


def generic_choice(system: PartialSystem, random: Random, length: int) -> Choice:
    """Quotients of unrelated primes, which are unlikely to satisfy a relation or to give an integer root."""
    ring = system.known.functions.ring()

    def number() -> RationalNumber:
        return QQ((next_prime(random.randrange(10, 500)), next_prime(random.randrange(510, 999))))

    return {g: ring([number() for _ in range(length)]) for g in range(len(system.unknowns))}


def simple_choices(system: PartialSystem, is_for_reading: bool) -> Iterator[Choice]:
    """Always the same ones. Those that are easy to read come first, or else the one most likely to differ."""
    ring, random, length = system.known.functions.ring(), Random(0), _RANDOM_TERMS
    generic = generic_choice(system, random, length)
    yield {}
    if not is_for_reading:
        yield generic
    by_lag = sorted(
        range(len(system.unknowns)),
        key=lambda g: system.unknowns[g].start - system.starts[system.unknowns[g].row],
    )
    for g in by_lag[:_SIMPLE_CHOICES]:
        yield {g: ring.one()}
    for size in (1, length):
        yield {g: ring([random.randint(-3, 3) for _ in range(size)]) for g in by_lag}
    yield generic
