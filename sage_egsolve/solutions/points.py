"""The singular points of an exact system, as values for the user."""

from sage.rings.infinity import Infinity

from ..arithmetic.extensions import adjoin_root, complex_value, conjugates
from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import is_parametric
from ..expressions.meanings import Meanings
from ..recurrence.rank import singular_polynomial
from ..recurrence.terms import Terms
from ..sage_types import SageValue
from .classes import exponent_key


def singular_points(terms: Terms, at_infinity: Terms | None) -> tuple[SageValue, ...]:
    points, others = [], []
    for factor, _ in irreducible_factors(singular_polynomial(terms, True)):
        root = adjoin_root(terms.field, factor)
        if root.degree == 1:
            points.append(root.value)
        elif is_parametric(terms.field):
            meanings = Meanings()
            roots = [meanings.root(copy.field) for copy in conjugates(root, 1)]
            # Without radicals, the generator of the extension field stands for all conjugates.
            others += [root.value] if meanings.is_unsolved(root.field) else roots
        else:
            points += [complex_value(conjugate.convert(root.value)) for conjugate in conjugates(root, 1)]
    if at_infinity is not None and not singular_polynomial(at_infinity, False)[0]:
        others.append(Infinity)
    return (*sorted(points, key=exponent_key), *others)
