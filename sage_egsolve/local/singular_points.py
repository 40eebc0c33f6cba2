"""The singular points of an exact system, as values for the user."""

from functools import cache, partial
from operator import itemgetter

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.comparison import Ordered
from ..arithmetic.embeddings import complex_value
from ..arithmetic.extensions import adjoin_root, conjugates
from ..arithmetic.factors import rational_norm
from ..arithmetic.fields import is_number_field, is_parametric
from ..arithmetic.fractions import in_lowest_terms
from ..expressions.meanings import Meanings
from ..expressions.near_singular import Critical
from ..sage_types import Polynomial, SageValue, Scalar
from .classes import exponent_key
from .problem import LocalProblem


def critical_of(local: LocalProblem) -> Critical:
    """What a user's float is compared with."""
    meanings, variable = Meanings(), SR.var(local.terms.functions.variable_name())
    return Critical(variable, [[meanings(factor) for factor in local.singular_factors()]])


def roots_of(factor: Polynomial) -> list[SageValue]:
    """Those of a monic irreducible polynomial without parameters, in any order."""
    if factor.degree() == 1:
        return [-factor[0]]
    embedded = factor if factor.base_ring() is QQ else QQbar["x"]([complex_value(c) for c in factor.list()])
    return embedded.roots(QQbar, multiplicities=False)


def _centred_norm(factor: Polynomial, mean: Scalar) -> Polynomial:
    centred = factor(factor.parent().gen() + mean)
    return centred.change_ring(QQ) if all(c in QQ for c in centred) else rational_norm(centred)


def _ordered_from_mean(factors: list[Polynomial]) -> tuple[SageValue, ...]:
    """Seen from their mean, the points of an operator that was moved by an irrational number are as simple as before."""
    mean = -sum(factor[factor.degree() - 1] for factor in factors) / sum(factor.degree() for factor in factors)
    origin, points = Ordered(mean), []
    for factor in factors:
        # Sage would build a field for each root to find its polynomial.
        norm = cache(partial(_centred_norm, factor, mean))
        points += [(Ordered(root, norm, origin), root) for root in roots_of(factor)]
    return tuple(point for _, point in sorted(points, key=itemgetter(0)))


def singular_points(factors: list[Polynomial]) -> tuple[SageValue, ...]:
    if factors and is_number_field(factors[0].base_ring()):
        return _ordered_from_mean(factors)
    points, others = [], []
    for factor in factors:
        field = factor.base_ring()
        if factor.degree() == 1:
            points.append((exponent_key(-factor[0]), in_lowest_terms(-factor[0])))
        elif is_parametric(field):
            root, meanings = adjoin_root(field, factor), Meanings()
            roots = [meanings.root(copy.field) for copy in conjugates(root, 1)]
            # Without radicals, the generator of the extension field stands for all conjugates.
            others += [root.value] if meanings.is_unsolved(root.field) else roots
        else:
            norm = cache(partial(rational_norm, factor))
            points += [((0, Ordered(root, norm)), root) for root in roots_of(factor)]
    return (*(point for _, point in sorted(points, key=itemgetter(0))), *others)
