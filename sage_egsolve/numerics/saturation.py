"""Gauge transforms that lower the order of a pole of a first-order system, one constant basis and one shear at a time."""

from copy import copy
from dataclasses import dataclass, replace

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.factors import integer_roots
from ..sage_types import Polynomial, SageMatrix

# Exponents further apart would give the gauge a higher degree than the pole costs.
_WIDEST_REMOVED = 30


def least_valuation(polynomials: list[Polynomial]) -> int:
    return int(min(p.valuation() for p in polynomials if p))


def mapped(given: SageMatrix, entries: list[Polynomial]) -> SageMatrix:
    return given.parent()(entries)


@dataclass(frozen=True)
class Gauged:
    """
    θZ = ``numerators``·Z/(unit·t^power), where ``unit`` does not vanish at 0.

    The unknowns that it came from are ``forth``·Z/t^steps, and Z is ``back`` times them.
    """

    numerators: SageMatrix
    unit: Polynomial
    power: int
    forth: SageMatrix
    back: SageMatrix
    steps: int = 0

    @staticmethod
    def of(numerators: SageMatrix, unit: Polynomial, power: int) -> "Gauged":
        identity = numerators.parent().one()
        return Gauged(numerators, unit, power, identity, identity)._cancelled()

    def _cancelled(self) -> "Gauged":
        """With the least power that is not negative."""
        entries = self.numerators.list()
        common = min(least_valuation(entries), self.power) if any(entries) else self.power
        if not common:
            return self
        return replace(
            self, numerators=mapped(self.numerators, [p >> common for p in entries]), power=self.power - common
        )

    @property
    def leading(self) -> SageMatrix:
        """At a simple pole, the residue."""
        size, scale = self.numerators.nrows(), ~self.unit[0]
        return matrix(self.unit.base_ring(), size, size, [p[0] * scale for p in self.numerators.list()])

    def _enlarged(self, vectors: SageMatrix) -> "Gauged":
        """The lattice of the power series gains the rows of ``vectors``, divided by t."""
        (numerators, forth, back), ring = map(copy, (self.numerators, self.forth, self.back)), self.unit.parent()
        echelon = vectors.echelon_form()
        pivots = echelon.pivots()
        for row, pivot in enumerate(pivots):
            for i in range(echelon.ncols()):
                if i != pivot and (c := ring(echelon[row, i])):
                    for own in (numerators, back):
                        own.add_multiple_of_row(i, pivot, -c)
                    for own in (numerators, forth):
                        own.add_multiple_of_column(pivot, i, c)
        for i in range(echelon.ncols()):
            for own in (numerators, back) if i in pivots else ():
                own.rescale_row(i, ring.gen())
            for own in () if i in pivots else (numerators, forth):
                own.rescale_col(i, ring.gen())
        for pivot in pivots:
            numerators[pivot, pivot] += self.unit << (self.power + 1)
        return Gauged(numerators, self.unit, self.power + 1, forth, back, self.steps + 1)._cancelled()

    def lowered(self) -> "Gauged":
        """
        With the least power that any gauge gives; that is 0 just at a regular singular point.

        For the power q, adding the image of the leading matrix is a step of the saturation under t^(q − 1)·(θ − A). By
        Gérard and Levelt that ends within size − 1 steps, or never.
        """
        best = current = self
        while current.power and current.steps - best.steps < self.numerators.nrows() - 1:
            if not ((leading := current.leading) ** leading.nrows()).is_zero():
                break
            current = current._enlarged(leading.transpose())
            best = current if current.power < best.power else best
        return best

    def without_pole(self) -> "tuple[Gauged, int] | None":
        """For a simple pole at which all solutions are meromorphic: a residue e·I, and this e."""
        residue = self.leading
        if self.power or residue.trace() not in QQ:
            return None
        characteristic = residue.charpoly()
        roots = integer_roots(characteristic)
        count = sum(characteristic.valuation(characteristic.parent().gen() - root) for root in roots)
        if count < residue.nrows() or max(roots) - min(roots) > _WIDEST_REMOVED:
            return None
        current = self
        for root in range(min(roots), max(roots)):
            # Each step raises the exponents of some eigenvectors by 1.
            shifted = current.leading - root
            if (kernel := shifted.right_kernel_matrix()).nrows() < (shifted**2).right_nullity():
                return None
            current = current._enlarged(kernel)
        return (current, max(roots)) if (current.leading - max(roots)).is_zero() else None
