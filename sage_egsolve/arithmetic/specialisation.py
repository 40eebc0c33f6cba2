"""Maps from a field of constants to a small one. A polynomial that is nonzero there is nonzero."""

from contextlib import suppress
from functools import lru_cache
from random import Random

from sage.arith.misc import previous_prime
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ

from ..sage_types import Field, FieldMap, Ring
from .fields import has_parameters, is_algebraic_closure, is_parameter_extension

# Sage's fast dense matrices take primes below 2^23.
_PRIME_BOUND = 2**23


@lru_cache(maxsize=256)
def specialisation(field: Field, attempt: int) -> tuple[Ring, FieldMap]:
    """
    A prime field and a homomorphism into it, which raises ``ZeroDivisionError`` outside its local ring.

    Each attempt gives another one. ``QQbar`` and ``AA`` stay as they are.
    """
    if is_algebraic_closure(field):
        return field, field
    random, prime = Random(attempt), _PRIME_BOUND - 1000 * attempt
    while True:
        prime = previous_prime(prime)
        with suppress(ZeroDivisionError):
            return GF(prime), _homomorphism(field, GF(prime), random)


def _homomorphism(field: Field, target: Ring, random: Random) -> FieldMap:
    if field is QQ:
        return target
    below = _homomorphism(field.base_ring(), target, random)
    if has_parameters(field):
        numbers = [field.base_ring()(random.randrange(10**3, 10**6)) for _ in field.gens()]
        return lambda c: below(c.numerator()(*numbers)) / below(c.denominator()(*numbers)) if c else target.zero()
    modulus = field.modulus() if is_parameter_extension(field) else field.relative_polynomial()
    polynomials = target["z"]
    image = polynomials([below(c) for c in modulus.list()])
    roots = image.roots(multiplicities=False) if image.degree() == modulus.degree() else []
    if not roots:
        raise ZeroDivisionError("this prime has no place of degree 1")
    return lambda c: polynomials([below(a) for a in c.list()])(roots[0])
