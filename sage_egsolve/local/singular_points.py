"""The singular points of an exact system, as values for the user."""

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.embeddings import complex_value
from ..arithmetic.extensions import adjoin_root, conjugates
from ..arithmetic.fields import is_parametric
from ..expressions.meanings import Meanings
from ..sage_types import Polynomial, SageValue
from .classes import exponent_key


def singular_points(factors: list[Polynomial]) -> tuple[SageValue, ...]:
    points, others = [], []
    for factor in factors:
        field = factor.base_ring()
        if factor.degree() == 1:
            points.append(-factor[0])
        elif is_parametric(field):
            root, meanings = adjoin_root(field, factor), Meanings()
            roots = [meanings.root(copy.field) for copy in conjugates(root, 1)]
            # Without radicals, the generator of the extension field stands for all conjugates.
            others += [root.value] if meanings.is_unsolved(root.field) else roots
        else:
            embedded = factor if field is QQ else QQbar["x"]([complex_value(c) for c in factor.list()])
            points += embedded.roots(QQbar, multiplicities=False)
    return (*sorted(points, key=exponent_key), *others)
