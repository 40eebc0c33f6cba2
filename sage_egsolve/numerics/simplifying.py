"""
A first-order system in unknowns with fewer and lower poles, so that each term of a series takes fewer products.

At each pole in the field of the system the order is lowered, and the pole is removed if it is apparent. A basis of
the resulting module that is reduced at infinity then has the least degrees, as in Birkhoff's factorisation.
"""

from copy import copy
from dataclasses import dataclass

from sage.arith.functions import lcm
from sage.matrix.constructor import matrix

from ..recurrence.equations import translated
from ..sage_types import Polynomial, RationalFunction, SageMatrix, Scalar
from .saturation import Gauged, mapped

# A larger system is left as it is if it is sparse, since a gauge would fill it.
_LARGEST_SPARSE = 12


@dataclass(frozen=True)
class Simplified:
    """Y = ``forth``·Z for Z' = M·Z, and Z = ``back``·Y."""

    M: SageMatrix
    forth: SageMatrix
    back: SageMatrix


def cleared_row(M: SageMatrix, i: int) -> tuple[Polynomial, dict[int, Polynomial]]:
    """The common denominator, and the numerators that are not zero."""
    entries, ring = {j: c for j in range(M.ncols()) if (c := M[i, j])}, M.base_ring().ring()
    common = ring(lcm([ring.one(), *(c.denominator() for c in entries.values())]))
    return common, {j: c.numerator() * (common // c.denominator()) for j, c in entries.items()}


def _work(M: SageMatrix) -> int:
    rows = (cleared_row(M, i) for i in range(M.nrows()))
    return sum(p.degree() + 1 for common, parts in rows for p in (common, *parts.values()))


def _moved(given: SageMatrix, point: Scalar) -> SageMatrix:
    return mapped(given, [translated(p, point) for p in given.list()]) if point else given


class _Simplification:
    """Z' = numerators·Z/denominator. The gauge and its inverse are polynomial matrices times scalar functions."""

    def __init__(self, M: SageMatrix) -> None:
        self._functions, ring = M.base_ring(), M.base_ring().ring()
        self.denominator = ring(lcm([ring.one(), *(c.denominator() for c in M.list())]))
        entries = [c.numerator() * (self.denominator // c.denominator()) for c in M.list()]
        self.numerators = matrix(ring, M.nrows(), M.ncols(), entries)
        self.forth, self.back = copy(self.numerators.parent().one()), copy(self.numerators.parent().one())
        self.scales: list[RationalFunction] = [self._functions.one()] * 2
        self.is_changed = False

    def at(self, point: Scalar) -> None:
        lead, t = translated(self.denominator, point), self.denominator.parent().gen()
        zeros = int(lead.valuation())
        lowered = Gauged.of(_moved(self.numerators, point) * t, lead >> zeros, zeros).lowered()
        gauged, exponent = lowered.without_pole() or (lowered, 0)
        if not (gauged.steps or exponent):
            return
        entries, power = (gauged.numerators - exponent * gauged.unit).list(), gauged.power + 1
        if not any(p[0] for p in entries):
            entries, power = [p >> 1 for p in entries], power - 1
        self.numerators = _moved(mapped(self.numerators, entries), -point)
        self.denominator = translated(gauged.unit << power, -point)
        self.forth, self.back = self.forth * _moved(gauged.forth, -point), _moved(gauged.back, -point) * self.back
        factor = self._functions(t - point)
        self.scales = [self.scales[0] * factor ** (exponent - gauged.steps), self.scales[1] / factor**exponent]
        self.is_changed = True

    def _subtract_column(self, j: int, multiple: Polynomial, i: int) -> None:
        for own in (self.numerators, self.forth):
            own.add_multiple_of_column(j, i, -multiple)
        self.numerators[i, j] += self.denominator * multiple.derivative()
        for own in (self.numerators, self.back):
            own.add_multiple_of_row(i, j, multiple)
        self.is_changed = True

    def at_infinity(self) -> None:
        """The algorithm of Mulders and Storjohann, on the columns of the matrix that gives the best lattice there."""
        entries, size = self.numerators.list(), self.numerators.nrows()
        if not any(entries):
            return
        degree = max(self.denominator.degree(), *(p.degree() + 1 for p in entries))
        moved, unit = mapped(self.numerators, [-p.reverse(degree - 1) for p in entries]), self.denominator.reverse()
        gauged = Gauged.of(moved, unit, int(degree - self.denominator.degree())).lowered()
        lattice = mapped(moved, [p.reverse(gauged.steps) for p in gauged.back.list()])
        owners: dict[int, int] = {}
        pending = list(range(size))
        while pending:
            j = pending.pop()
            pivot = max(range(size), key=lambda row: (lattice[row, j].degree(), row))
            if (i := owners.setdefault(pivot, j)) == j:
                continue
            if lattice[pivot, j].degree() < lattice[pivot, i].degree():
                i, j, owners[pivot] = j, i, j
            multiple = lattice[pivot, j] // lattice[pivot, i]
            lattice.add_multiple_of_column(j, i, -multiple)
            self._subtract_column(j, multiple, i)
            pending.append(j)

    def result(self) -> Simplified:
        functions = self._functions
        forth, back = (own.change_ring(functions) * scale for own, scale in zip((self.forth, self.back), self.scales))
        return Simplified(self.numerators.change_ring(functions) * ~functions(self.denominator), forth, back)


def simplified(M: SageMatrix, factors: list[Polynomial]) -> Simplified | None:
    """``factors`` are those of the denominators. There is no result if little is gained."""
    size = M.nrows()
    if size < 2 or not M or (size > _LARGEST_SPARSE and 3 * len(M.nonzero_positions()) < 2 * size**2):
        return None
    simplification = _Simplification(M)
    for factor in factors:
        if factor.degree() == 1:
            simplification.at(-factor[0])
    simplification.at_infinity()
    if not simplification.is_changed:
        return None
    result = simplification.result()
    return result if 5 * _work(result.M) < 4 * _work(M) else None
