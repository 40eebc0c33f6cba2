"""Fuchs's relation in balls, which refutes most combinations of types before their field is built."""

from itertools import combinations_with_replacement
from math import comb, prod
from random import Random

from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import balls
from ..arithmetic.extensions import composed
from ..arithmetic.factors import as_rational
from ..arithmetic.fields import has_parameters, is_parameter_extension
from ..arithmetic.subfields import in_powers_of
from ..sage_types import Ball, Field, FieldMap, Polynomial, Scalar
from .local_types import LocalType, Place

_BITS = 300
_MOST_SUMS = 20000


def _roots(polynomial: Polynomial, image: FieldMap) -> list[Ball]:
    own = balls(_BITS)["z"]([image(c) for c in polynomial.list()])
    return [-own[0] / own[1]] if own.degree() == 1 else own.roots(multiplicities=False)


def _any_embedding(field: Field, random: Random) -> FieldMap:
    """A homomorphism keeps the relation, so the parameters may take any values, and each root any conjugate."""
    if field is QQ:
        return balls(_BITS)
    below = _any_embedding(field.base_ring(), random)
    if has_parameters(field):
        numbers = [field.base_ring()(QQ((random.randrange(10**9), 10**9 + 7))) for _ in field.gens()]
        return lambda c: below(c.numerator()(*numbers)) / below(c.denominator()(*numbers))
    root = _roots(field.modulus() if is_parameter_extension(field) else field.relative_polynomial(), below)[0]
    return lambda c: sum(below(a) * root**k for k, a in enumerate(c.list()))


def _exponents(here: Place, own: LocalType, image: FieldMap) -> list[Ball]:
    """The least exponent of a type and its conjugates, at all the points of a place."""
    if (rational := as_rational(own.root.value)) is not None:
        return [balls(_BITS)(rational + own.shift)]
    root = composed(here.point, own.root)
    minimal, _ = in_powers_of(root, root.value, []) or (None, [])
    return [value + own.shift for value in _roots(minimal, image)]


def may_fit(start: Scalar, places: list[Place], here: Place, own: LocalType | None) -> bool:
    """False only if no types meet the relation, of which one at a point of ``here`` is ``own``, if that is given."""
    try:
        image = _any_embedding(here.point.base, Random(0))
        sums = [image(here.point.base(start)) + value for value in (_exponents(here, own, image) if own else [0])]
        choices = [
            ([value for t in p.types for value in _exponents(p, t, image)], p.point.degree - (p is here and bool(own)))
            for p in places
        ]
    except (ValueError, ZeroDivisionError):
        # Arb has not told the roots apart.
        return True
    if len(sums) * prod(comb(len(values) + count - 1, count) for values, count in choices) > _MOST_SUMS:
        return True
    for values, count in choices:
        totals = [sum(chosen) for chosen in combinations_with_replacement(values, count)]
        sums = [earlier + total for earlier in sums for total in totals]
    return any(total.contains_integer() and not total.real() > 0 for total in sums)
