"""The types of a place over a larger field. They are carried over, so no local analysis is repeated."""

from contextlib import suppress
from dataclasses import replace

from ..arithmetic.extensions import Root, adjoin_root, composed, root_in
from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import polynomials_over
from ..arithmetic.specialisation import specialisation
from ..arithmetic.subfields import in_powers_of, least_field
from ..sage_types import FieldMap, FunctionField, Polynomial, Scalar
from .local_types import LocalType, Place

_PRIMES = 16


def may_split(factor: Polynomial, most: int) -> bool:
    """
    False only if an irreducible polynomial stays so over all extensions up to the degree ``most``.

    A cycle of a prime length above ``most`` in its Galois group fixes such an extension, and so do its conjugates.
    These permute the roots transitively if the cycle has over half of them. Factors modulo primes show the cycles.
    """
    least = max(most, factor.degree() // 2)
    for attempt in range(_PRIMES if factor.degree() > least else 0):
        target, image = specialisation(factor.base_ring(), attempt)
        with suppress(ZeroDivisionError):
            own = target["z"]([image(c) for c in factor.list()])
            if own.is_squarefree() and any(f.degree() > least and f.degree().is_prime() for f, _ in own.factor()):
                return False
    return True


def at_own_point(here: Place, own: LocalType | None, functions: FunctionField) -> tuple[Place, Polynomial]:
    """
    The point of a place with the type ``own``, over the field of both; for ``None``, with its rational types.

    The polynomial has the other points of the place as its roots.
    """
    field, x = functions.base_ring(), functions.ring().gen()
    chosen = [own] if own else [t for t in here.types if t.root.degree == 1]
    types = [replace(t, root=root_in(field, t.root.value)) for t in chosen]
    if here.factor is None:
        return Place(None, root_in(field, 0), types), x**0
    step = composed(here.point, own.root) if own else here.point
    point = own.root.embed(here.point.value) if own else here.point.value
    rest = functions.ring()([step.embed(c) for c in here.factor.list()]) // (x - point)
    return Place(x - point, root_in(field, point), types), rest


def _types_at(point: Root, own: LocalType, image: FieldMap, most: int) -> list[LocalType]:
    """Those that a type splits into, with at most so many conjugates. ``image`` takes the old point to ``point``."""
    minimal, values = least_field(own.root, [own.root.value, *(c for _, c in own.exponential)])
    ring, found = polynomials_over(point.field, "n"), []
    for factor, _ in irreducible_factors(ring([image(c) for c in minimal.list()])):
        if factor.degree() <= most:
            root = adjoin_root(point.field, factor)
            exponent, *others = (root.value_of(ring([image(c) for c in value.list()])) for value in values)
            exponential = tuple((n, c) for (n, _), c in zip(own.exponential, others))
            found.append(replace(own, root=replace(root, value=exponent), exponential=exponential))
    return found


def over_extension(
    here: Place, step: Root, functions: FunctionField, most: int, part: Polynomial | None = None
) -> list[Place]:
    """The places that ``here``, or a ``part`` of its polynomial, splits into over ``step.field``."""

    def place(factor: Polynomial | None) -> Place:
        point = root_in(step.field, 0) if factor is None else adjoin_root(step.field, factor)

        def image(value: Scalar) -> Scalar:
            _, (polynomial,) = in_powers_of(here.point, here.point.value, [value]) or (None, [None])
            return point.value_of(step.mapped(polynomial))

        return Place(factor, point, [new for own in here.types for new in _types_at(point, own, image, most)])

    if here.factor is None:
        return [place(None)]
    whole = functions.ring()([step.embed(c) for c in here.factor.list()]) if part is None else part
    return [place(factor) for factor, _ in irreducible_factors(whole)]
