"""The solutions of an operator, class by class and conjugate by conjugate."""

from collections.abc import Sequence
from dataclasses import replace

from sage.rings.qqbar import QQbar
from sage.structure.element import parent

from ..arithmetic.extensions import Conjugate, Root, complex_value, conjugates, root_in
from ..arithmetic.factors import as_rational
from ..arithmetic.fields import is_algebraic_closure, is_parametric
from ..arithmetic.promotion import embeds
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..limits import Limits
from ..recurrence.elimination import Elimination
from ..sage_types import Argument, RationalNumber, Scalar
from ..solver.exponents import ExponentClass, class_roots
from ..solver.plain import Monomial
from ..solver.spaces import Space
from .expansion import Piece
from .log_series import LogSeries


def exponent_key(exponent: Scalar) -> tuple[RationalNumber, ...]:
    """Sorts numbers by real and then imaginary part, and before all exponents with parameters."""
    field = exponent.parent()
    if not is_algebraic_closure(field) and (rational := as_rational(exponent)) is not None:
        return (0, rational, 0)
    if is_parametric(field):
        return (1,)
    # Rounded, since deciding that two real parts are equal would take a splitting field.
    value = complex_value(exponent).n(200)
    return (0, *((part * 2**100).round() / 2**100 for part in (value.real(), value.imag())))


def is_same_number(exponent: Scalar, other: Argument) -> bool:
    field = exponent.parent()
    if is_parametric(field) or embeds(parent(other), field):
        return bool(exponent == other)
    try:
        return bool(complex_value(exponent) == QQbar(other))
    except (TypeError, ValueError):
        return False


def conjugate_root(root: Root, conjugate: Conjugate) -> Root:
    if root.degree == 1:
        return root
    convert = conjugate.convert
    return replace(root, field=conjugate.field, embed=lambda c: convert(root.embed(c)), value=convert(root.value))


class SolutionClass:
    """The conjugate number ``conjugate`` of the solutions in ``space``."""

    def __init__(self, space: Space, copy: Conjugate, conjugate: int) -> None:
        self.space = space
        self.conjugate = conjugate
        self.root = conjugate_root(space.exponents.root, copy)
        self.lowest = min(n for n, _, _ in space.heads)
        self.highest = max(n for n, _, _ in space.heads)
        self._copy = copy
        variable = space.exponents.elimination.terms.functions.variable_name()
        self._functions = functions_over(self.root.field, variable)
        self._values: dict[Monomial, LogSeries] = {}

    def value(self, leading: Monomial) -> LogSeries:
        """The basis solution with the given leading monomial."""
        if leading not in self._values:
            parts = self.space.parts(leading, self._functions, self._copy)
            self._values[leading] = LogSeries(replace(self.root, value=self.root.value + leading[0]), parts)
        return self._values[leading]

    def laurent(self, leading: Monomial) -> list[Series]:
        """The components of a basis solution of the class of 0 without logarithms."""
        (components,), shift = self.value(leading).parts, leading[0]
        return [series.scaled(1, shift) for series in components]

    def stop_for(self, prec: int) -> int:
        """The index below which ``prec`` terms and every leading monomial lie."""
        return max(self.lowest + prec, self.highest + 1)

    def combination(self, weights: Sequence[Scalar], stop: int) -> list[Piece]:
        """For each component, the terms below ``stop`` of a linear combination of the basis."""
        values = [self.value(leading) for leading in self.space.heads]
        count = max(len(value.parts) for value in values)
        terms: list[list[dict[int, Scalar]]] = [[{} for _ in range(count)] for _ in range(values[0].size)]
        for weight, (shift, _, _), value in zip(weights, self.space.heads, values):
            for k, part in enumerate(value.parts):
                for own, series in zip(terms, part):
                    for n, c in series.terms_below(stop - shift).items():
                        own[k][n + shift] = own[k].get(n + shift, 0) + weight * c
        return [Piece(self.root.value, own, [stop] * count) for own in terms]


def laurent_classes(elimination: Elimination, limits: Limits) -> list[SolutionClass]:
    root = root_in(elimination.terms.field, 0)
    space = Space(ExponentClass(elimination, root), False, limits)
    return [SolutionClass(space, conjugates(root, 1)[0], 0)] if space.heads else []


def regular_classes(elimination: Elimination, limits: Limits) -> list[SolutionClass]:
    """All classes that have a solution, by increasing lowest exponent. Conjugates share one space."""
    classes: list[SolutionClass] = []
    for root in class_roots([block.determinant for block in elimination.blocks]):
        space = Space(ExponentClass(elimination, root), True, limits)
        if space.heads:
            named = sum(owner.root.degree > 1 for owner in classes)
            classes += [SolutionClass(space, copy, i) for i, copy in enumerate(conjugates(root, named + 1))]
    return sorted(classes, key=lambda owner: exponent_key(owner.root.value + owner.lowest))


def terms_needed(elimination: Elimination, degree: int | None) -> int:
    """The l₁ of Remark 5 in the paper on full rank systems, in the degrees of the system as given."""
    exponents = ExponentClass(elimination, root_in(elimination.terms.field, 0))
    highest = elimination.highest_degree
    if not exponents.roots:
        return highest
    last = exponents.special[-1] if degree is None else max(degree, exponents.special[-1])
    return highest + last - exponents.roots[0]
