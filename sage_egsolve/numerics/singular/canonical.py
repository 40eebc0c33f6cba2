"""The canonical basis of a system at a pole, in terms of any other basis of each class."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

from sage.arith.misc import factorial

from ...arithmetic.series import Series
from ...local.classes import SolutionClass
from ...local.log_series import LogSeries
from ...sage_types import Scalar
from ...solver.plain import History, Monomial
from ...solver.spaces import Span


@dataclass(frozen=True)
class Change:
    """
    For each leading monomial of a class, in order: the ``weights`` of its solution, and in ``coordinates`` its
    coefficients in the given solutions. Both go by the numbers of these, and are inverse matrices.
    """

    weights: dict[Monomial, dict[int, Scalar]]
    coordinates: dict[Monomial, dict[int, Scalar]]


class Unknowns:
    """The unknowns of a system are ``matrix`` times those of another, where a column maps rows to series."""

    def __init__(self, matrix: list[dict[int, Series]]) -> None:
        self._matrix = matrix

    def of(self, value: LogSeries) -> LogSeries:
        """For a solution of the other system."""
        zero, size = Series(value.functions.zero()), max(j for column in self._matrix for j in column) + 1
        parts = [[zero] * size for _ in value.parts]
        for i, column in enumerate(self._matrix):
            for j, series in column.items():
                factor = series.over(value.functions, value.root.embed)
                for total, part in zip(parts, value.parts):
                    total[j] += factor * part[i]
        return replace(value, parts=parts)

    def _image(self, history: History, stop: int, embed: Callable[[Scalar], Scalar]) -> dict[Monomial, Scalar]:
        found: dict[Monomial, Scalar] = {}
        lowest: dict[int, int] = {}
        for n, term in history.items():
            lowest |= {i: n for i in term if i not in lowest}
        for i, first in lowest.items():
            for j, series in self._matrix[i].items():
                for shift, weight in series.terms_below(stop - first).items():
                    weight = embed(weight)
                    for n, term in history.items():
                        for k, c in enumerate(term.get(i, ()) if n + shift < stop else ()):
                            key = n + shift, -k, j
                            found[key] = found[key] + weight * c if key in found else weight * c
        return {key: c for key, c in found.items() if c}

    def terms_below(
        self, owner: SolutionClass, stop: int, through: Callable[[int], list[History]]
    ) -> list[dict[Monomial, Scalar]]:
        """For each solution of ``owner``, as coefficients of log^k/k!."""
        start = min(series.start for column in self._matrix for series in column.values())
        return [self._image(history, stop, owner.space.exponents.root.embed) for history in through(stop - start - 1)]

    def change(self, owner: SolutionClass, through: Callable[[int], list[History]]) -> Change:
        """``through(n)`` has the terms of the solutions of ``owner`` up to the index n, or further."""
        embed = owner.space.exponents.root.embed
        start = min(series.start for column in self._matrix for series in column.values())
        for doublings in count():
            last = owner.highest + 2**doublings - 1
            rows, span = [self._image(history, last + start + 1, embed) for history in through(last)], Span()
            if all(map(span.add, rows)):
                heads = {head: factorial(-head[1]) for head in sorted(span.weights)}
                weights = {head: {k: c * scale for k, c in span.weights[head].items()} for head, scale in heads.items()}
                return Change(
                    weights, {h: {k: r[h] / s for k, r in enumerate(rows) if h in r} for h, s in heads.items()}
                )
        raise AssertionError
