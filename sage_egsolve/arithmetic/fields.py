"""The fields of constants: what kind each is, and what its generators are called."""

from collections.abc import Iterable
from functools import lru_cache

from sage.rings.fraction_field import FractionField_generic
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ..sage_types import Field, Ring, Scalar


def is_number_field(field: Field) -> bool:
    return field is not QQ and isinstance(field, NumberField)


def is_algebraic_closure(field: Field) -> bool:
    """Whether ``field`` is ``QQbar`` or its real part."""
    return field is QQbar or field is AA


def has_parameters(field: Field) -> bool:
    return isinstance(field, FractionField_generic)


def is_parameter_extension(field: Field) -> bool:
    """Whether ``field`` is a field of parameters with a root adjoined, as for the exponent √a."""
    return isinstance(field, PolynomialQuotientRing_generic)


def is_parametric(field: Field) -> bool:
    """Whether ``field`` has parameters, with roots adjoined or without."""
    return has_parameters(field) or is_parameter_extension(field)


def degree_over_ground(field: Field) -> int:
    """The degree over the rationals, or over their field of parameters; 1 for ``QQbar`` and ``AA``."""
    if field is QQ or is_algebraic_closure(field):
        return 1
    if is_number_field(field):
        return int(field.absolute_degree())
    return (1 if has_parameters(field) else int(field.degree())) * degree_over_ground(field.base_ring())


def names_in(field: Field) -> tuple[str, ...]:
    """The names of all generators of ``field`` over the rationals."""
    if field is QQ or is_algebraic_closure(field):
        return ()
    return (*field.variable_names(), *names_in(field.base_ring()))


def fresh_name(name: str, taken: Iterable[str]) -> str:
    taken = set(taken)
    while name in taken:
        name += "_"
    return name


@lru_cache(maxsize=256)
def polynomials_over(field: Field, name: str) -> Ring:
    """The ring ``field[name]``, with another name if that one is a generator of ``field``."""
    return PolynomialRing(field, fresh_name(name, names_in(field)))


def settled(value: Scalar) -> Scalar:
    """Return ``value``; in ``QQbar``, as a number field element, so that no expression tree grows."""
    if is_algebraic_closure(value.parent()):
        value.exactify()
    return value
