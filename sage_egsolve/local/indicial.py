"""The polynomial whose roots are the exponents of the solutions."""

from math import prod

from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import is_algebraic_closure
from ..limits import Limits
from ..recurrence.blocks import determinant
from ..recurrence.equations import translated
from ..sage_types import Polynomial
from ..solver.exponents import offsets
from ..solver.spaces import Space
from .problem import LocalProblem


def _of_space(space: Space) -> Polynomial:
    """For a class and its conjugates."""
    exponents = space.exponents
    factors = (factor for block in exponents.elimination.blocks for factor, _ in irreducible_factors(block.determinant))
    factor, offset = next((f, found[0]) for f in factors if (found := offsets(f, exponents.root)))
    return prod(translated(factor, offset - n) for n, _, _ in space.heads)


def indicial_polynomial(local: LocalProblem, limits: Limits) -> Polynomial:
    elimination, ring = local.elimination(limits), local.terms.ring
    if all(len(step.dependency) == 1 for step in elimination.steps):
        return determinant(elimination.blocks)
    classes = local.regular_classes(limits)
    if is_algebraic_closure(local.terms.field):
        roots = [owner.root.value + n for owner in classes for n, _, _ in owner.space.heads]
        return ring(prod(ring.gen() - root for root in roots))
    return ring(prod(map(_of_space, {owner.space for owner in classes})))
