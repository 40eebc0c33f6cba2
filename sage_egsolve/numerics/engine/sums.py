"""The sums of the terms of a sweep, and of their derivatives, at points of the closed unit disc."""

from collections.abc import Iterator
from operator import add, mul, sub
from typing import NamedTuple

from gmpy2 import mpz

from ...sage_types import Ball, Fixed
from .program import Strand
from .rounding import ZERO, radii, truncated

# (order of the derivative, component, part) ↦ a number for each slot.
Totals = dict[tuple[int, int, int], list[Fixed]]


class Stored(NamedTuple):
    """The terms of a strand. Each has a value for each slot, from which its offset is to be taken."""

    values: list[Fixed]
    offsets: list[Fixed]

    def columns(self) -> list[list[Fixed]]:
        """One for each slot, and then the offsets."""
        width = len(self.values) // len(self.offsets)
        return [*(self.values[slot::width] for slot in range(width)), self.offsets]


def _add_to(totals: Totals, key: tuple[int, int, int], values: list[Fixed], is_negated: bool = False) -> None:
    old = totals.get(key, [])
    old = old + [ZERO] * (len(values) - len(old))
    totals[key] = [*map(sub if is_negated else add, old, values), *old[len(values) :]]


def _falling(start: int, stop: int, orders: int, logs: int) -> Iterator[tuple[int, int, list[int] | None]]:
    """The derivative k of τ^n·log(τ)^m/m! has the term (this weight)·τ^(n − k). ``None`` stands for ones."""
    yield 0, 0, None
    weights = [[1] * (stop - start)]
    for k in range(1, orders):
        raised = [list(map(mul, own, range(start - k + 1, stop - k + 1))) for own in weights]
        weights = [raised[0], *(list(map(add, *pair)) for pair in zip(raised[1:], weights)), weights[-1]][:logs]
        yield from ((k, m, own) for m, own in enumerate(weights))


def _dots(weights: list | None, columns: list[list[Fixed]]) -> list[Fixed]:
    *sums, offset = map(sum, columns) if weights is None else (sum(map(mul, weights, own)) for own in columns)
    return [total - offset for total in sums]


class _Powers:
    """Those of a point, times 2^bits."""

    def __init__(self, point: Ball, bits: int, lead: int) -> None:
        self._bits, self._point = bits, truncated(point << bits)
        # How far the rounded point may be from the true one.
        self.doubt = radii(point << bits) + 2
        # The ``lead`` powers before the next one; negative powers are never needed, and count as 0.
        self._parts = [ZERO] * lead + [mpz(1) << bits], [ZERO] * (lead + 1)

    def next(self, count: int) -> list[list[Fixed]]:
        """The real parts, and the imaginary ones unless the point is real. The lead comes first."""
        (reals, imags), (a, b), bits = self._parts, self._point, self._bits
        real, imag = reals[-1], imags[-1]
        for _ in range(count):
            real, imag = ((real * a - imag * b) >> bits, (real * b + imag * a) >> bits) if b else (real * a >> bits, b)
            reals.append(real)
            imags.append(imag)
        self._parts = reals[count:], imags[count:]
        return [reals, imags] if b else [reals]


class Sums:
    """
    At each point τ, the derivatives of Σ g(n, m)·τ^n·log(τ)^m/m!, with 0 for the logarithm.

    Unless they are ``plain``, the derivative k is multiplied by τ^k. The points 1 and −1 take no products.
    """

    def __init__(self, points: list[Ball], orders: int, is_plain: bool, bits: int) -> None:
        self._points, self._orders, self._bits = points, orders, bits
        self._lead = orders - 1 if is_plain else 0
        self._powers = [
            None if (p - 1).is_zero() or (p + 1).is_zero() else _Powers(p, bits, self._lead) for p in points
        ]
        self._totals: list[Totals] = [{} for _ in points]
        self._by_parity: tuple[Totals, Totals] = {}, {}

    def add(self, start: int, stop: int, stored: dict[Strand, Stored]) -> None:
        logs = max(log for log, _, _ in stored) + 1
        columns = {strand: own.columns() for strand, own in stored.items()}
        falling = list(_falling(start, stop, self._orders, logs))

        def gather(totals: Totals, k: int, m: int, weights: list | None, source: dict, turns: int = 0) -> None:
            for (log, i, part), own in source.items():
                if log == m:
                    _add_to(totals, (k, i, part ^ turns), _dots(weights, own), bool(part and turns))

        for parity, totals in enumerate(self._by_parity if None in self._powers else ()):
            taken = slice((parity - start) % 2, None, 2)
            halves = {strand: [column[taken] for column in own] for strand, own in columns.items()}
            for k, m, weights in falling:
                gather(totals, k, m, weights and weights[taken], halves)
        for powers, totals in zip(self._powers, self._totals):
            for part, values in enumerate(powers.next(stop - start) if powers else ()):
                for k, m, weights in falling:
                    own = values[self._lead - k :] if self._lead else values
                    gather(totals, k, m, own if weights is None else list(map(mul, weights, own)), columns, part)

    def at(self, place: int) -> tuple[Totals, int]:
        """For one of the points: the sums, which are 2 to the given power times too large."""
        if self._powers[place]:
            return self._totals[place], self._bits
        totals: Totals = {}
        for parity, own in enumerate(self._by_parity):
            for key, values in own.items():
                is_odd = (parity + (key[0] if self._lead else 0)) % 2
                _add_to(totals, key, values, bool(is_odd) and (self._points[place] + 1).is_zero())
        return totals, 0

    def doubt(self, place: int) -> int:
        """The power n of a point is off by at most 2n·(this + 2)/2^bits, while that is below 1."""
        return powers.doubt if (powers := self._powers[place]) else 0
