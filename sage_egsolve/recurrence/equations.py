"""One row of a transformed recurrence, kept as the finite operator that makes it from the original rows."""

from collections.abc import Iterable
from functools import cached_property
from typing import TypeVar

from sage.arith.functions import lcm

from ..arithmetic.fields import has_parameters
from ..arithmetic.fractions import coprime_fraction
from ..sage_types import Polynomial, SageValue, Scalar
from .terms import Row, Terms, latest

Key = TypeVar("Key")

_LONGEST_EXPANDED = 6


def sparse_sum(items: Iterable[tuple[Key, SageValue]]) -> dict[Key, SageValue]:
    """Add the values of equal keys, and drop zeros."""
    total: dict[Key, SageValue] = {}
    for key, value in items:
        total[key] = total[key] + value if key in total else value
    return {key: value for key, value in total.items() if value}


def minus(vector: dict[Key, Scalar], factor: Scalar, other: dict[Key, Scalar]) -> dict[Key, Scalar]:
    result = dict(vector)
    for key, value in other.items():
        if total := result.pop(key, 0) - factor * value:
            result[key] = total
    return result


def translated(polynomial: Polynomial, shift: Scalar) -> Polynomial:
    """Return ``polynomial(n + shift)``."""
    if not shift or polynomial.degree() < 1:
        return polynomial
    ring, field = polynomial.parent(), polynomial.base_ring()
    if not (has_parameters(field) and field.ngens() == 1 and (shift := field(shift)).denominator().is_one()):
        return polynomial(ring([shift, 1]))
    # On numerators no sum takes a gcd.
    common = lcm([c.denominator() for c in polynomial.list()])
    values, step = [c.numerator() * (common // c.denominator()) for c in polynomial.list()], shift.numerator()
    for done in range(len(values) - 1):
        for k in reversed(range(done, len(values) - 1)):
            values[k] += step * values[k + 1]
    return ring([coprime_fraction(field, c, common) if common.is_one() else field(c, common) for c in values])


class Equation:
    """
    The recurrence ``Σ h(n)·E^s·R_i``, where ``combination`` maps ``(s, i)`` to ``h``.

    ``R_i`` is row ``i`` of the recurrence induced by ``terms``. No positive power of ``E`` is left in the sum.
    """

    def __init__(self, terms: Terms, combination: dict[tuple[int, int], Polynomial]) -> None:
        self.terms = terms
        self.combination = combination
        self._expanded: dict[int, Row] = {}

    @classmethod
    def original(cls, terms: Terms, row: int) -> "Equation":
        return cls(terms, {(0, row): terms.ring.one()})

    @classmethod
    def combined(cls, summands: list[tuple[Polynomial, "Equation"]]) -> "Equation":
        items = ((key, p * h) for p, equation in summands for key, h in equation.combination.items())
        return cls(summands[0][1].terms, sparse_sum(items))

    @cached_property
    def depth(self) -> int:
        """The highest term of the system that the leading row depends on."""
        return max(shift for shift, _ in self.combination)

    @cached_property
    def stop(self) -> int | None:
        """The lag from which this equation has no term, if there is one."""
        stops = self.terms.stops
        return latest([None if (stop := stops[i]) is None else stop - s for s, i in self.combination])

    @property
    def is_long(self) -> bool:
        """Whether it is cheaper to apply the rows one by one than to expand the terms of their combination."""
        return len(self.combination) > _LONGEST_EXPANDED

    def term(self, lag: int) -> Row:
        """The row ``p`` such that ``p(n - lag)·z(n - lag)`` is a summand of this equation."""
        if lag not in self._expanded:
            self._expanded[lag] = self.partial_term(lag, lag + self.depth + 1)
        return self._expanded[lag]

    def partial_term(self, lag: int, stop: int) -> Row:
        """As :meth:`term`, for the system cut before degree ``stop``."""
        products: list[tuple[int, Polynomial]] = []
        for (shift, i), polynomial in self.combination.items():
            if lag + shift < stop and (row := self.terms.row(i, lag + shift)):
                factor = translated(polynomial, lag)
                products += row.items() if factor.is_one() else [(j, factor * entry) for j, entry in row.items()]
        return sparse_sum(products)

    def shifted(self, count: int) -> "Equation":
        """Apply ``E^count``; the terms of lower lag must be zero."""
        if not count:
            return self
        combination = {(s + count, i): translated(h, count) for (s, i), h in self.combination.items()}
        shifted = Equation(self.terms, combination)
        shifted._expanded[0] = self.term(count)
        return shifted
