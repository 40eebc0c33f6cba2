"""The roots of the indicial polynomial, in classes modulo 1."""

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
    if first.degree() != second.degree():
        return False
    shift = as_integer(_mean(second) - _mean(first))
    return shift is not None and (first.degree() == 1 or translated(second, shift) == first)


def class_roots(polynomials: list[Polynomial]) -> list[Root]:
    """One root for each class modulo 1 of roots of ``polynomials``; conjugate classes count once."""
    field = polynomials[0].base_ring()
    factors = [_centred(f) for polynomial in polynomials for f, _ in irreducible_factors(polynomial)]
    representatives: list[Polynomial] = []
    if field is QQ:
        representatives = list(dict.fromkeys(factors))
    else:
        for factor in factors:
            if not any(_differ_by_integer(factor, other) for other in representatives):
                representatives.append(factor)
    return [adjoin_root(field, factor) for factor in representatives]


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
