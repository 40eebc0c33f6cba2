"""
A recurrence for x^λ·log(x)^k-solutions, rewritten as a larger one with integer coefficients.

Each coefficient of a solution has coordinates over a *ground* field: the rationals below a number field, or
the parameters below an algebraic function. Each coordinate of each power of log of each component is one
unknown. The result is triangular, so the engines know of neither logarithms nor exponents.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from operator import methodcaller

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.fields import is_number_field, polynomials_over
from ..arithmetic.numerators import Numerators
from ..arithmetic.parameter_extensions import from_ground_coordinates, ground_coordinates, ground_of
from ..recurrence.blocks import determinant, diagonal_blocks
from ..recurrence.elimination import Solved
from ..recurrence.equations import translated
from ..sage_types import Field, Numerator, Polynomial, SageMatrix, Scalar
from .exponents import ExponentClass

# (lag or shift, component or row, power of S, coordinate) ↦ polynomial over the ring of numerators.
Entries = dict[tuple[int, int, int, int], Polynomial]


class Coordinates:
    """A field as a vector space over its ground field."""

    def __init__(self, field: Field) -> None:
        self.field = field
        if is_number_field(field) and field.is_absolute():
            self.ground, self.basis = QQ, field.power_basis()
            self.of: Callable[[Scalar], list[Scalar]] = methodcaller("list")
        else:
            self.ground, self.of = ground_of(field), ground_coordinates
            units = range(len(self.of(field.one())))
            self.basis = [from_ground_coordinates(field, [int(a == b) for b in units]) for a in units]
        self.degree = len(self.basis)
        self.numerators = Numerators(self.ground)
        self.ground_polynomials = polynomials_over(self.ground, "n")
        self.polynomials = self.ground_polynomials.change_ring(self.numerators.ring)

    def element(self, numerators: list[Numerator], denominator: Numerator) -> Scalar:
        if self.ground is self.field:
            return self.numerators.fraction(numerators[0], denominator)
        if self.ground is QQ:
            # One division by an integer takes one long gcd, and a list of fractions takes several.
            return self.field(self.polynomials(numerators)) * ~denominator
        return from_ground_coordinates(self.field, [self.numerators.fraction(c, denominator) for c in numerators])

    def multiplication(self, polynomial: Polynomial) -> dict[tuple[int, int], Polynomial]:
        """The nonzero entries of the matrix over the ground field by which ``polynomial`` multiplies."""
        if self.ground is self.field:
            return {(0, 0): polynomial}
        entries = {}
        for b, element in enumerate(self.basis):
            for a, coefficients in enumerate(zip(*(self.of(c * element) for c in polynomial.list()))):
                if any(coefficients):
                    entries[a, b] = self.ground_polynomials(list(coefficients))
        return entries

    def cofactor(self, polynomial: Polynomial) -> Polynomial:
        """A polynomial whose product with the given one lies over the ground field."""
        entries = self.multiplication(polynomial)
        if all(a == b for a, b in entries):
            return polynomial.parent().one()
        rows = [{b: p for (a, b), p in entries.items() if a == i} for i in range(self.degree)]
        norm = determinant(diagonal_blocks(self.ground_polynomials, rows))
        return polynomial.parent()(norm.list()) // polynomial

    def integral(self, polynomials: list[Polynomial]) -> list[Polynomial]:
        """Polynomials over the ground field, times a common denominator."""
        if self.ground is QQ:
            scale = self.numerators.clear([~p.denominator() for p in polynomials])[1]
            return [self.polynomials((p * scale).numerator()) for p in polynomials]
        remaining = iter(self.numerators.clear([c for p in polynomials for c in p.list()])[0])
        return [self.polynomials([next(remaining) for _ in p.list()]) for p in polynomials]

    def table(self, polynomials: list[Polynomial]) -> SageMatrix:
        """The matrix whose columns are the coefficients of ``polynomials``."""
        length = max(p.degree() for p in polynomials) + 1
        entries = [c for p in polynomials for c in p.padded_list(length)]
        return matrix(self.numerators.ring, len(polynomials), length, entries).transpose()


@dataclass(frozen=True)
class FlatEquation:
    """``pivot·z + Σ terms·z(n - lag) + Σ forcing·f(n + shift) = 0`` for one coordinate z of one component."""

    pivot: Polynomial
    terms: Entries
    forcing: Entries


class Flattening:
    """The equations of a class over the ring of numerators, for the system cut before degree ``stop``."""

    def __init__(self, exponents: ExponentClass, stop: int) -> None:
        self.exponents = exponents
        self.stop = stop
        self._equations: dict[tuple[int, int, bool], list[FlatEquation]] = {}

    @cached_property
    def coordinates(self) -> Coordinates:
        return Coordinates(self.exponents.field)

    def equations(self, solved: Solved, logs: int, is_forced: bool) -> list[FlatEquation]:
        """One equation for each coordinate, with the powers of S below ``logs``."""
        key = (solved.column, logs, is_forced)
        if key not in self._equations:
            self._equations[key] = self._flatten(solved, logs, is_forced)
        return self._equations[key]

    def _flatten(self, solved: Solved, logs: int, is_forced: bool) -> list[FlatEquation]:
        equation, root = solved.equation, self.exponents.root
        cofactor = self.coordinates.cofactor(translated(root.mapped(solved.pivot), root.value))
        rows: list[dict[tuple[str, tuple[int, int, int, int]], Polynomial]] = [{} for _ in self.coordinates.basis]

        def enter(part: str, position: int, j: int, polynomial: Polynomial, lag: int) -> None:
            for power, derivative in enumerate(self.exponents.derivatives(polynomial, logs)):
                product = translated(derivative, root.value - lag) * cofactor
                for (a, b), entry in self.coordinates.multiplication(product).items():
                    rows[a][part, (position, j, power, b)] = entry

        is_whole = equation.stop is not None and equation.stop + equation.depth <= self.stop
        for lag in range(min(self.stop, equation.stop or self.stop)):
            is_complete = is_whole or lag + equation.depth < self.stop
            for j, entry in (equation.term(lag) if is_complete else equation.partial_term(lag, self.stop)).items():
                enter("terms", lag, j, entry, lag)
        for (shift, i), factor in equation.combination.items() if is_forced else ():
            enter("forcing", shift, i, factor, 0)
        flat = []
        for a, row in enumerate(rows):
            entries = dict(zip(row, self.coordinates.integral(list(row.values()))))
            pivot = entries.pop(("terms", (0, solved.column, 0, a)))
            parts = ({key: p for (part, key), p in entries.items() if part == name} for name in ("terms", "forcing"))
            flat.append(FlatEquation(pivot, *parts))
        return flat
