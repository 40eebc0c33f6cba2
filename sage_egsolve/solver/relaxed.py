"""
The far terms of a long operator, applied to a solution by relaxed products.

With s the depth of EG and w = BLOCK, 2·BLOCK, 4·BLOCK, ..., the operator's terms of degree s + w to s + 2w - 1
multiply each aligned run of w terms of the solution as soon as that run is complete. So the term n reads the
operator below degree s + 2n only.
"""

from collections.abc import Iterator
from typing import Any

from ..sage_types import Numerator, Polynomial
from .flattening import Coordinates, Flattening
from .short_recurrence import Term, Unknown, over_denominator

BLOCK = 16

_Key = tuple[Any, ...]
# Polynomials in x by key, over one denominator.
_Piece = tuple[dict[_Key, Polynomial], Numerator]
# Lists of numerators by key, over one denominator.
_Product = tuple[dict[_Key, list[Numerator]], Numerator]
# Lists of numerators, the position in them of the first index asked for, and two factors of their denominator:
# one from the data, and one that divides the solution's current denominator.
Summand = tuple[dict[_Key, list[Numerator]], int, Numerator, Numerator]


def cleared_piece(coordinates: Coordinates, lists: dict[_Key, list[Numerator]]) -> _Piece:
    """Lists of elements of the field, as one polynomial for each coordinate."""
    columns = {
        (*key, a): list(column)
        for key, values in lists.items()
        for a, column in enumerate(zip(*map(coordinates.of, values)))
        if any(column)
    }
    numerators, denominator = coordinates.numerators.clear([c for column in columns.values() for c in column])
    remaining = iter(numerators)
    piece = {key: coordinates.polynomials([next(remaining) for _ in c]) for key, c in columns.items()}
    return piece, denominator


class FarTerms:
    """The terms of an operator from degree s + BLOCK on, in pieces of doubling length; shared by a class."""

    def __init__(self, flattening: Flattening) -> None:
        self._exponents = flattening.exponents
        self.coordinates = coordinates = flattening.coordinates
        self._pieces: dict[int, _Piece] = {}
        self.depth = self._exponents.elimination.depth
        self.order = max(self._exponents.elimination.terms.orders)
        # The matrices of λ and of the basis elements, all times `self.scale`.
        factors = {"exponent": self._exponents.root.value} | dict(enumerate(coordinates.basis))
        products = {(name, b): [f * e] for name, f in factors.items() for b, e in enumerate(coordinates.basis)}
        piece, self.scale = cleared_piece(coordinates, products)
        self.matrices: dict[str | int, list[tuple[int, int, Numerator]]] = {name: [] for name in factors}
        for (name, b, a), constant in piece.items():
            self.matrices[name].append((a, b, constant[0]))

    def piece(self, width: int) -> _Piece:
        """The terms of degree s + width to s + 2·width - 1, by (row, column, power of θ, coordinate)."""
        if width not in self._pieces:
            elimination, root = self._exponents.elimination, self._exponents.root
            first = elimination.depth + width
            lists = {
                (i, j, power): series.read(first, first + width)
                for i, row in enumerate(elimination.terms.rows)
                for j, entry in row.items()
                for power, series in enumerate(entry)
                if series and (series.stop is None or series.stop > first)
            }
            if root.field is not root.base:
                lists = {key: list(map(root.embed, values)) for key, values in lists.items()}
            piece, denominator = cleared_piece(self.coordinates, lists)
            # The solution's side of each product carries the factor scale^(power + 1).
            piece = {key: p * self.scale ** (self.order - key[2]) for key, p in piece.items()}
            self._pieces[width] = piece, denominator * self.scale ** (self.order + 1)
        return self._pieces[width]


class RelaxedProducts:
    """The far terms times one solution, whose term ``origin + i`` is ``terms[i]``."""

    def __init__(self, far: FarTerms, unknowns: dict[Unknown, int], origin: int) -> None:
        self._far = far
        self._coordinates = far.coordinates
        self._depth = far.depth
        self._unknowns = unknowns
        self._origin = origin
        self._products: dict[tuple[int, int], _Product] = {}

    def summands(self, terms: list[Term]) -> Iterator[Summand]:
        """The products that reach the block of terms that comes after ``terms``."""
        first, needed = len(terms), {}
        width = BLOCK
        while width <= first:
            # The product of the run that ends at `end` covers the degrees from end + s to end + s + 2·width - 2.
            end = first // width * width
            while end > 0 and end + self._depth + 2 * width - 1 > first:
                needed[width, end] = self._products.get((width, end)) or self._product(terms, width, end)
                piece, own = needed[width, end]
                yield piece, first - end - self._depth, self._far.piece(width)[1], own
                end -= width
            width *= 2
        self._products = needed

    def _product(self, terms: list[Term], width: int, end: int) -> _Product:
        piece, _ = self._far.piece(width)
        denominator = terms[end - 1][1]
        if not piece:
            return {}, denominator
        columns = zip(*over_denominator(terms[end - width : end], denominator))
        powers = [{u: self._coordinates.polynomials(list(c)) for u, c in zip(self._unknowns, columns)}]
        for _ in range(max(power for _, _, power, _ in piece)):
            powers.append(self._theta(powers[-1], self._origin + end - width))
        totals: dict[Unknown, Polynomial] = {}
        for (i, j, power, element), coefficient in piece.items():
            k = 0
            while (j, k, 0) in self._unknowns:
                for a, image in self._times(element, powers[power], j, k).items():
                    product = coefficient * image
                    totals[i, k, a] = totals[i, k, a] + product if (i, k, a) in totals else product
                k += 1
        return {key: total.list() for key, total in totals.items()}, denominator

    def _times(self, name: str | int, run: dict[Unknown, Polynomial], j: int, k: int) -> dict[int, Polynomial]:
        """One component and power of log of ``run``, times λ or a basis element, and times the scale."""
        images: dict[int, Polynomial] = {}
        for a, b, constant in self._far.matrices[name]:
            image = run[j, k, b] if constant == 1 else run[j, k, b] * constant
            images[a] = images[a] + image if a in images else image
        return images

    def _theta(self, run: dict[Unknown, Polynomial], start: int) -> dict[Unknown, Polynomial]:
        """Apply scale·θ = scale·(n + S + λ) to a run of terms that begins at the index ``start``."""
        image = {}
        for (j, k, a), polynomial in run.items():
            total = polynomial.derivative().shift(1) + polynomial * start + run.get((j, k + 1, a), 0)
            image[j, k, a] = total * self._far.scale
        for j, k in {(j, k) for j, k, _ in run}:
            for a, summand in self._times("exponent", run, j, k).items():
                image[j, k, a] += summand
        return image
