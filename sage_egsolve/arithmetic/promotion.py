"""Which field of constants a ring is promoted to, and how two fields combine."""

from collections.abc import Iterable
from contextlib import suppress

from sage.categories.pushout import pushout
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.order import Order
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.coerce_exceptions import CoercionException
from sage.symbolic.ring import SR

from ..sage_types import Field, Ring
from .factors import irreducible_factors
from .fields import (
    has_parameters,
    is_algebraic_closure,
    is_number_field,
    is_parameter_extension,
    names_in,
    polynomials_over,
)
from .parameter_extensions import ParameterExtension, parameter_extension


def parameter_field(numbers: Field, names: Iterable[str]) -> Field:
    names = list(dict.fromkeys(names))
    if not names:
        return numbers
    if is_parameter_extension(numbers):
        return common_field(numbers, parameter_field(QQ, names))
    if is_algebraic_closure(numbers) or not numbers.is_absolute():
        raise TypeError(f"parameters need QQ or an absolute number field below them, not {numbers}")
    return PolynomialRing(numbers, names).fraction_field()


def _numbers_and_parameters(field: Field) -> tuple[Field, tuple[str, ...]]:
    return (field.base_ring(), field.variable_names()) if has_parameters(field) else (field, ())


def constant_field(ring: Ring) -> Field:
    """The supported field that ``ring`` is promoted to."""
    if ring is ZZ or ring is QQ or ring is int:
        return QQ
    if is_algebraic_closure(ring) or is_number_field(ring) or isinstance(ring, ParameterExtension):
        return ring
    if isinstance(ring, Order):
        return ring.number_field()
    if isinstance(ring, FractionField_generic):
        return constant_field(ring.ring())
    if isinstance(ring, PolynomialRing_commutative | MPolynomialRing_base):
        numbers, names = _numbers_and_parameters(constant_field(ring.base_ring()))
        return parameter_field(numbers, names + ring.variable_names())
    raise TypeError(_why_unsupported(ring))


def _why_unsupported(ring: Ring) -> str:
    supported = "use QQ, a number field, QQbar, AA, or rational functions in parameters"
    if ring is SR:
        return f"the symbolic ring has no reliable zero test; {supported}"
    if ring in (float, complex) or (hasattr(ring, "is_exact") and not ring.is_exact()):
        return f"floating-point or otherwise inexact coefficients ({ring}) are not supported; {supported}"
    with suppress(AttributeError, NotImplementedError):
        if characteristic := ring.characteristic():
            return f"the constants must have characteristic 0, but {ring} has characteristic {characteristic}"
    return f"{ring} is not a supported field of constants; {supported}"


def _numbers_below(ring: Ring) -> Ring:
    towers = FractionField_generic | PolynomialRing_commutative | MPolynomialRing_base | PolynomialQuotientRing_generic
    return _numbers_below(ring.base_ring()) if isinstance(ring, towers) else ring


def embeds(ring: Ring, field: Field) -> bool:
    """Whether ``ring`` coerces into ``field``. Sage claims that every number field coerces into every QQ(a)."""
    return field.has_coerce_map_from(ring) and _numbers_below(field).has_coerce_map_from(_numbers_below(ring))


def common_field(first: Field, second: Field) -> Field:
    """A field that both fields convert into, or ``TypeError``."""
    if embeds(second, first):
        return first
    if embeds(first, second):
        return second
    if is_parameter_extension(second):
        return _extended(common_field(first, second.base_ring()), second)
    if is_parameter_extension(first):
        return _extended(common_field(first.base_ring(), second), first)
    if has_parameters(first) or has_parameters(second):
        numbers, names = _numbers_and_parameters(first)
        other_numbers, other_names = _numbers_and_parameters(second)
        return parameter_field(common_field(numbers, other_numbers), names + other_names)
    for closure in (AA, QQbar):
        if closure.has_coerce_map_from(first) and closure.has_coerce_map_from(second):
            return closure
    try:
        return constant_field(pushout(first, second))
    except (CoercionException, TypeError, ValueError) as error:
        raise TypeError(f"no common field of constants for {first} and {second}") from error


def _extended(base: Field, extension: Field) -> Field:
    """``base`` with the root that generates ``extension``."""
    if embeds(extension, base):
        return base
    modulus = polynomials_over(base, "n")([base(c) for c in extension.modulus().list()])
    if extension.variable_name() in names_in(base) or len(irreducible_factors(modulus)) > 1:
        raise TypeError(f"no common field of constants for {base} and {extension}")
    return parameter_extension(modulus, extension.variable_name(), extension.branch)
