"""
The hyperexponential solutions of Y' = M·Y, as formulas.

A set of conjugate solutions is h·Σ α^i·V_i, with vectors V_i over the field of M. So those span a subsystem, in which
the solutions are the columns h·(1, α, α², ...), and no later step needs the field of α.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, reduce

from sage.functions.trig import cos, sin
from sage.matrix.constructor import matrix
from sage.matrix.special import companion_matrix
from sage.modules.free_module_element import vector

from ..arithmetic.extensions import Root
from ..arithmetic.subfields import in_powers_of
from ..closed_forms.hyperexponential import classes_of_solutions
from ..local.problem import LocalProblem
from ..sage_types import Expression, Polynomial, RationalFunction, SageMatrix, SageVector, Scalar
from .flat import Flat
from .fundamental import Fundamental, direct_sum
from .logarithms import Logarithm, integrals_of
from .roots import Spelled, spelled_roots
from .setting import Setting, Table


class _Coordinates:
    """Of rational functions over the field of ``root``, in the powers of that root."""

    def __init__(self, root: Root, flat: Flat) -> None:
        self.root, self._flat = root, flat
        self.minimal, _ = self._in_powers([])
        self._generator = companion_matrix([flat(c) for c in self.minimal.list()])

    def _in_powers(self, values: list[Scalar]) -> tuple[Polynomial, list[Polynomial]]:
        found = in_powers_of(self.root, self.root.value, values)
        assert found is not None
        return found

    def of_constants(self, values: list[Scalar]) -> list[list[Scalar]]:
        return [[own[i] for i in range(self.root.degree)] for own in self._in_powers(values)[1]]

    def _of_polynomial(self, polynomial: Polynomial) -> SageVector:
        rows, ring = self.of_constants(polynomial.list()), self._flat.functions.ring()
        return vector(self._flat.field, [self._flat(ring([row[i] for row in rows])) for i in range(self.root.degree)])

    def multiplication(self, coordinates: SageVector) -> SageMatrix:
        return sum(c * self._generator**i for i, c in enumerate(coordinates))

    def __call__(self, function: RationalFunction) -> SageVector:
        above, below = map(self._of_polynomial, (function.numerator(), function.denominator()))
        return ~self.multiplication(below) * above if any(below[1:]) else above / below[0]


@dataclass(frozen=True)
class Conjugates:
    """``slope`` has the coordinates of h'/h, and each matrix in ``spans`` has the V_i as its columns."""

    coordinates: _Coordinates
    slope: SageVector
    spans: list[SageMatrix]


def is_companion(M: SageMatrix) -> bool:
    return all(M[i, j] == int(j == i + 1) for i in range(M.nrows() - 1) for j in range(M.ncols()))


def hyperexponential_classes(M: SageMatrix, setting: Setting) -> Iterator[Conjugates]:
    flat, size, one = setting.flat, M.nrows(), setting.flat.field.one()
    if is_scalar := is_companion(M):
        rows = [{(k, 0): -M[-1, k] for k in range(size)} | {(size, 0): one}]
    else:
        rows = [{(0, j): -M[i, j] for j in range(size)} | {(1, i): one} for i in range(size)]
    for root, slope, numerators in classes_of_solutions(LocalProblem(flat.terms(rows), True), setting.limits):
        coordinates, spans = _Coordinates(root, flat), []
        own = coordinates(slope)
        for entries in numerators.vectors(root.field, root.field):
            span = list(map(coordinates, entries))
            while is_scalar and len(span) < size:
                span.append(
                    span[-1].apply_map(flat.derivative, flat.field) + coordinates.multiplication(own) * span[-1]
                )
            spans.append(matrix(flat.field, span))
        yield Conjugates(coordinates, own, spans)


def _real_forms(root: Spelled, logarithms: list[Logarithm], sign: int, factors: list[list[Expression]]) -> Table:
    """For each polynomial, its value at the root times h^sign; for a pair of roots, the two parts of that."""
    size, angle = (
        sum((own.times(sign * c) for own, c in zip(logarithms, parts)), Logarithm())
        for parts in zip(*root.powers(len(logarithms)))
    )
    h, values = size.exp(), [root.of(own) for own in factors]
    if root.offset is None:
        return [[h * a for a, _ in values]]
    turn = angle.times(sign).value()
    c, s = cos(turn), sign * sin(turn)
    return [[h * (a * c - b * s) for a, b in values], [h * (a * s + b * c) for a, b in values]]


def _in_subsystem(own: Conjugates, setting: Setting) -> Fundamental:
    root, minimal = own.coordinates.root, own.coordinates.minimal
    logarithms, roots = integrals_of(list(own.slope), setting), spelled_roots(minimal, setting.meanings)
    units = [[setting.spelled(minimal.base_ring()(int(i == k))) for k in range(i + 1)] for i in range(root.degree)]
    columns = [column for spelled in roots for column in _real_forms(spelled, logarithms, 1, units)]

    def inverse() -> Table:
        """Lagrange's polynomials invert Vandermonde's matrix."""
        polynomial = root.mapped(minimal)
        lagrange = polynomial // (polynomial.parent().gen() - root.value) * ~polynomial.derivative()(root.value)
        dual = [list(map(setting.spelled, row)) for row in own.coordinates.of_constants(lagrange.list())]
        return [
            [entry * weight for entry in row]
            for spelled in roots
            for row, weight in zip(
                _real_forms(spelled, logarithms, -1, dual), [1] if spelled.offset is None else [2, -2]
            )
        ]

    return Fundamental([list(row) for row in zip(*columns)], cache(inverse))


def subsystem(classes: list[Conjugates], setting: Setting) -> tuple[SageMatrix, Fundamental]:
    """A matrix V and the solutions Z such that V·Z are the given ones."""
    blocks = [block for own in classes for block in [_in_subsystem(own, setting)] * len(own.spans)]
    return spanned(classes), reduce(direct_sum, blocks)


def spanned(classes: list[Conjugates]) -> SageMatrix:
    return matrix([column for own in classes for span in own.spans for column in span.columns()]).transpose()
