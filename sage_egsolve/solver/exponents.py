"""The roots of the indicial polynomial, in classes modulo 1."""

from collections.abc import Iterable
from functools import cached_property

from sage.rings.rational_field import QQ

from ..arithmetic.extensions import Root, adjoin_root
from ..arithmetic.factors import as_integer, as_rational, integer_roots, irreducible_factors
from ..arithmetic.fields import is_algebraic_closure
from ..recurrence.elimination import Elimination, Step
from ..recurrence.equations import translated
from ..sage_types import Polynomial, Scalar


def _mean(factor: Polynomial) -> Scalar:
    return -factor[factor.degree() - 1] / factor.degree()


def _centred(factor: Polynomial) -> Polynomial:
    """The integer translate of ``factor`` whose roots have their mean in [0, 1), where that is rational."""
    mean = _mean(factor)
    rational = None if is_algebraic_closure(mean.parent()) else as_rational(mean)
    return factor if rational is None else translated(factor, rational.floor())


def _differ_by_integer(first: Polynomial, second: Polynomial) -> bool:
    if first.degree() != second.degree() or first.base_ring() is QQ:
        return first == second
    shift = as_integer(_mean(second) - _mean(first))
    return shift is not None and (first.degree() == 1 or translated(second, shift) == first)


def class_roots(polynomials: list[Polynomial], parasitic: Iterable[Polynomial] = ()) -> list[Root]:
    """
    One root for each class modulo 1 of roots of ``polynomials``; conjugate classes count once.

    A class is left out if ``parasitic`` has as many roots in it.
    """
    field = polynomials[0].base_ring()
    representatives: list[Polynomial] = []
    counts: list[int] = []
    for sign, given in ((1, polynomials), (-1, parasitic)):
        for polynomial, repeats in _distinct(given):
            for factor, times in irreducible_factors(polynomial):
                factor = _centred(factor)
                alike = (i for i, other in enumerate(representatives) if _differ_by_integer(factor, other))
                if (position := next(alike, len(counts))) == len(counts):
                    representatives.append(factor)
                    counts.append(0)
                counts[position] += sign * repeats * times
    return [adjoin_root(field, factor) for factor, count in zip(representatives, counts) if count]


def _distinct(polynomials: Iterable[Polynomial]) -> list[tuple[Polynomial, int]]:
    """The monic multiples that are not constant, each with how often it occurs. Large systems repeat theirs."""
    found: dict[str, tuple[Polynomial, int]] = {}
    for monic in (polynomial.monic() for polynomial in polynomials if polynomial.degree() > 0):
        key = str(len(found)) if is_algebraic_closure(monic.base_ring()) else str(monic)
        found[key] = monic, found.get(key, (monic, 0))[1] + 1
    return list(found.values())


def offsets(polynomial: Polynomial, root: Root) -> list[int]:
    """The integers n at which ``polynomial(root + n)`` vanishes."""
    if polynomial.degree() < 1:
        return []
    return integer_roots(translated(root.mapped(polynomial), root.value))


class Derivatives:
    """The Taylor coefficients of polynomials over the field of ``root``, each computed once."""

    def __init__(self, root: Root) -> None:
        self._root = root
        self._known: dict[int, tuple[Polynomial, list[Polynomial]]] = {}

    def __call__(self, polynomial: Polynomial, count: int) -> list[Polynomial]:
        """The first of p, p', p''/2, ...; at most ``count``."""
        # The entry holds the polynomial, so that its id stays its own.
        _, known = self._known.get(id(polynomial)) or self._known.setdefault(
            id(polynomial), (polynomial, [self._root.mapped(polynomial)])
        )
        while len(known) < count and known[-1].degree() > 0:
            known.append(known[-1].derivative() * ~self._root.field(len(known)))
        return known[:count]


class ExponentClass:
    """A reduced recurrence at the indices ``root + n``, where n is an integer."""

    def __init__(self, elimination: Elimination, root: Root) -> None:
        self.elimination = elimination
        self.root = root
        self.field = root.field
        self.derivatives = Derivatives(root)

    @cached_property
    def roots(self) -> list[int]:
        """The n at which the leading matrix is singular, in increasing order."""
        return sorted({n for block in self.elimination.blocks for n in offsets(block.determinant, self.root)})

    @cached_property
    def constraints(self) -> dict[int, list[Step]]:
        """For each n, the steps of EG that leave a constraint there."""
        constraints: dict[int, list[Step]] = {}
        for step in self.elimination.steps:
            for n in offsets(step.pivot, self.root):
                constraints.setdefault(n, []).append(step)
        return constraints

    @cached_property
    def special(self) -> list[int]:
        """The n at which there is more to do than to solve for the next term."""
        return sorted({*self.roots, *self.constraints})
