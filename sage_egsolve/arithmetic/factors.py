"""Irreducible factors and integer roots of polynomials, over every supported field."""

from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..sage_types import Polynomial, RationalNumber, Scalar
from .fields import has_parameters, is_algebraic_closure, is_parameter_extension, settled
from .numerators import ClearedPolynomials, Numerators


def irreducible_factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """The monic irreducible factors with their multiplicities. Over ``AA`` they are split in ``QQbar``."""
    field = polynomial.base_ring()
    if polynomial.degree() < 1:
        return []
    if polynomial.degree() == 1:
        return [(polynomial.monic(), 1)]
    if is_algebraic_closure(field):
        return [(_linear(polynomial, root), count) for root, count in polynomial.roots(QQbar)]
    if has_parameters(field):
        cleared = ClearedPolynomials(polynomial.parent())
        (lifted,), _ = cleared.lift([polynomial])
        factors = [(cleared.lower(factor), count) for factor, count in lifted.factor()]
    else:
        factors = list(polynomial.factor())
    return [(factor.monic(), count) for factor, count in factors if factor.degree() > 0]


def _linear(polynomial: Polynomial, root: Scalar) -> Polynomial:
    field = polynomial.base_ring() if root.imag() == 0 else QQbar
    return polynomial.parent().change_ring(field)([-settled(field(root)), 1])


def as_rational(value: Scalar) -> RationalNumber | None:
    """Return ``value`` in ``QQ`` if it is a rational number, and ``None`` otherwise."""
    field = value.parent()
    if is_parameter_extension(field):
        return as_rational(value[0]) if value.lift().degree() < 1 else None
    if has_parameters(field):
        numerator, denominator = value.numerator(), value.denominator()
        if not (numerator.is_constant() and denominator.is_constant()):
            return None
        return as_rational(numerator.constant_coefficient() / denominator.constant_coefficient())
    try:
        return QQ(value)
    except (TypeError, ValueError):
        return None


def as_integer(value: Scalar) -> int | None:
    """Return ``value`` as an ``int`` if it is an integer, and ``None`` otherwise."""
    if is_algebraic_closure(value.parent()):
        # Intervals refute most cases, where a test for rationality would build a number field.
        return int(ZZ(value)) if value in ZZ else None
    rational = as_rational(value)
    return int(rational) if rational is not None and rational.denominator() == 1 else None


def integer_roots(polynomial: Polynomial) -> list[int]:
    """The integer roots of a nonzero polynomial, each once."""
    field = polynomial.base_ring()
    if polynomial.degree() < 1:
        return []
    if polynomial.degree() == 1 or field is QQ or is_algebraic_closure(field):
        roots = (as_integer(-f[0]) for f, _ in irreducible_factors(polynomial) if f.degree() == 1)
        return [root for root in roots if root is not None]
    return [root for root in integer_roots(_component(polynomial)) if not polynomial(root)]


def _component(polynomial: Polynomial) -> Polynomial:
    """A nonzero coordinate of ``polynomial`` over a smaller field; it keeps the rational roots."""
    field = polynomial.base_ring()
    ring = polynomial.parent().change_ring(field.base_ring())
    if has_parameters(field):
        numerators, _ = Numerators(field).clear(polynomial.list())
        powers = next(iter(numerators[-1].dict()))
        return ring([numerator[powers] for numerator in numerators])
    return ring([coefficient.list()[0] for coefficient in polynomial.monic().list()])
