"""
A recurrence for x^λ·log(x)^k-solutions, rewritten as a larger one with integer coefficients.

Each coefficient of a solution has coordinates over a *ground* field: the parameters below an algebraic
function, or for a long operator the rationals below a number field. Each coordinate of each power of log of each component is one
unknown. The result is triangular, so the engines know of neither logarithms nor exponents.
"""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache, reduce
from itertools import islice, pairwise
from operator import add, methodcaller, mul, sub

from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

from ..arithmetic.fields import is_number_field, polynomials_over
from ..arithmetic.fractions import normalised
from ..arithmetic.numerators import numerators_of
from ..arithmetic.parameter_extensions import from_ground_coordinates, ground_coordinates, ground_of
from ..recurrence.blocks import determinant, diagonal_blocks
from ..recurrence.elimination import Solved
from ..recurrence.equations import translated
from ..sage_types import Field, Numerator, Polynomial, Ring, Scalar
from .exponents import ExponentClass

# (whether it multiplies the forcing, lag or shift, component or row, power of S, coordinate)
Key = tuple[bool, int, int, int, int]


class Coordinates:
    """A field as a vector space over its ground field. With ``keeps_numbers`` a number field is its own ground."""

    def __init__(self, field: Field, keeps_numbers: bool) -> None:
        self.field = field
        if is_number_field(field) and field.is_absolute() and not keeps_numbers:
            self.ground, self.basis = QQ, field.power_basis()
            self.of: Callable[[Scalar], list[Scalar]] = methodcaller("list")
        else:
            self.ground, self.of = ground_of(field), ground_coordinates
            units = range(len(self.of(field.one())))
            self.basis = [from_ground_coordinates(field, [int(a == b) for b in units]) for a in units]
        self.degree = len(self.basis)
        self.numerators = numerators_of(self.ground)

    @cached_property
    def ground_polynomials(self) -> Ring:
        return polynomials_over(self.ground, "n")

    @cached_property
    def polynomials(self) -> Ring:
        return self.ground_polynomials.change_ring(self.numerators.ring)

    def element(self, numerators: list[Numerator], denominator: Numerator) -> Scalar:
        if self.ground is self.field:
            return self.numerators.fraction(numerators[0], denominator)
        if self.ground is QQ:
            # One division by an integer takes one long gcd, and a list of fractions takes several.
            return self.field(self.polynomials(numerators)) * ~denominator
        return from_ground_coordinates(
            self.field, [normalised(self.numerators.fraction(c, denominator)) for c in numerators]
        )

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

    def cofactor(self, polynomial: Polynomial) -> Polynomial | None:
        """A polynomial whose product with the given one lies over the ground field, unless that one does."""
        if all(a == b for a, b in self.multiplication(polynomial)):
            return None
        entries = self.multiplication(monic := polynomial.monic())
        if all(a == b for a, b in entries):
            return monic // polynomial
        rows = [{b: p for (a, b), p in entries.items() if a == i} for i in range(self.degree)]
        norm = determinant(diagonal_blocks(self.ground_polynomials, rows))
        return polynomial.parent()(norm.list()) // polynomial

    def integral(self, polynomials: Iterable[Polynomial]) -> list[list[Numerator]]:
        """The coefficients of polynomials over the ground field, times a common denominator."""
        lists = [p.list() for p in polynomials]
        remaining = iter(self.numerators.clear([c for coefficients in lists for c in coefficients])[0])
        return [list(islice(remaining, len(coefficients))) for coefficients in lists]


class FlatEquation:
    """
    ``pivot·z = Σ entries·z(n - lag) + Σ entries·f(n + shift)`` for one coordinate z of one component.

    An entry is the list of the coefficients of a polynomial in n.
    """

    def __init__(self, entries: dict[Key, list[Numerator]], pivot: Key) -> None:
        self.entries = entries | {pivot: [-c for c in entries[pivot]]}
        self.pivot = pivot
        self._differences: dict[tuple[Key, int], list[Numerator]] = {}

    def differences(self, key: Key, start: int) -> list[Numerator]:
        """The forward differences of an entry at ``start``, where the solutions of a class all begin."""
        coefficients = self.entries[key]
        if len(coefficients) == 1:
            return coefficients
        if (key, start) not in self._differences:
            weights = _difference_weights(coefficients[0].parent(), len(coefficients), start)
            self._differences[key, start] = [
                reduce(add, map(mul, coefficients[i:], row)) for i, row in enumerate(weights)
            ]
        return self._differences[key, start]


@lru_cache(maxsize=256)
def _difference_weights(ring: Ring, length: int, start: int) -> list[list[Numerator]]:
    """Row i has the i-th forward differences at ``start`` of n^i, n^(i + 1), and so on."""
    table, rows = [[Integer(start + n) ** e for e in range(length)] for n in range(length)], []
    for i in range(length):
        rows.append(list(map(ring, table[0][i:])))
        table = [list(map(sub, later, earlier)) for earlier, later in pairwise(table)]
    return rows


class Flattening:
    """The equations of a class over the ring of numerators, for the system cut before degree ``stop``."""

    def __init__(self, exponents: ExponentClass, stop: int, is_whole: bool) -> None:
        self.exponents = exponents
        self.stop = stop
        # Coordinates pay where FLINT multiplies long blocks of them, or where each pivot would need an inverse.
        self.coordinates = _coordinates(exponents.field, is_whole and exponents.root.degree <= 2)
        self._equations: dict[tuple[int, bool], tuple[int, list[FlatEquation]]] = {}

    def equations(self, solved: Solved, logs: int, is_forced: bool) -> list[FlatEquation]:
        """One equation for each coordinate, with the powers of S below ``logs`` at least."""
        key = (solved.column, is_forced)
        if key not in self._equations or self._equations[key][0] < logs:
            self._equations[key] = logs, self._flatten(solved, logs, is_forced)
        return self._equations[key][1]

    def _flatten(self, solved: Solved, logs: int, is_forced: bool) -> list[FlatEquation]:
        equation, root, coordinates = solved.equation, self.exponents.root, self.coordinates
        cofactor = (
            None if coordinates.degree == 1 else coordinates.cofactor(translated(root.mapped(solved.pivot), root.value))
        )
        rows: list[dict[Key, Polynomial]] = [{} for _ in coordinates.basis]

        def enter(is_forcing: bool, position: int, j: int, polynomial: Polynomial, lag: int) -> None:
            shifted = root.mapped(polynomial)
            shifted = translated(shifted, root.value - lag) if shifted.degree() > 0 else shifted
            for power in range(min(logs, shifted.degree() + 1)):
                shifted = shifted.derivative() * ~root.field(power) if power else shifted
                for (a, b), entry in coordinates.multiplication(shifted * cofactor if cofactor else shifted).items():
                    rows[a][is_forcing, position, j, power, b] = entry

        is_whole = equation.stop is not None and equation.stop + equation.depth <= self.stop
        for lag in range(min(self.stop, equation.stop or self.stop)):
            is_complete = is_whole or lag + equation.depth < self.stop
            for j, entry in (equation.term(lag) if is_complete else equation.partial_term(lag, self.stop)).items():
                enter(False, lag, j, entry, lag)
        for (shift, i), factor in equation.combination.items() if is_forced else ():
            enter(True, shift, i, factor, 0)
        return [
            FlatEquation(dict(zip(row, coordinates.integral(row.values()))), (False, 0, solved.column, 0, a))
            for a, row in enumerate(rows)
        ]


_coordinates = lru_cache(maxsize=64)(Coordinates)
