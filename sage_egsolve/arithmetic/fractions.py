"""Rational functions without gcds, where it is known that nothing cancels. Off the rationals a gcd is dear."""

from sage.rings.rational_field import QQ

from ..sage_types import FunctionField, Polynomial, RationalFunction, Scalar
from .fields import has_parameters, is_parameter_extension


def coprime_fraction(functions: FunctionField, numerator: Polynomial, denominator: Polynomial) -> RationalFunction:
    return functions._element_class(functions, numerator, denominator, coerce=False, reduce=False)


def almost_coprime_fraction(
    functions: FunctionField, numerator: Polynomial, denominator: Polynomial, shift: int = 0
) -> RationalFunction:
    """The quotient times x^shift, for polynomials that have at most a power of x in common."""
    if not numerator:
        return functions.zero()
    above, below = int(numerator.valuation()), int(denominator.valuation())
    order = above - below + shift
    return coprime_fraction(
        functions, numerator.shift(max(order, 0) - above), denominator.shift(max(-order, 0) - below)
    )


def times_monomial(function: RationalFunction, scalar: Scalar, shift: int) -> RationalFunction:
    numerator = function.numerator() if scalar.is_one() else function.numerator() * scalar
    return almost_coprime_fraction(function.parent(), numerator, function.denominator(), shift)


def _are_laurent_polynomials(first: RationalFunction, second: RationalFunction) -> bool:
    """Over the rationals Sage's own arithmetic is the quickest."""
    return first.base_ring() is not QQ and first.denominator().is_monomial() and second.denominator().is_monomial()


def fraction_sum(first: RationalFunction, second: RationalFunction) -> RationalFunction:
    if not _are_laurent_polynomials(first, second):
        return first + second
    low, high = sorted((first, second), key=lambda f: f.denominator().degree())
    total = high.numerator() + low.numerator().shift(high.denominator().degree() - low.denominator().degree())
    return almost_coprime_fraction(first.parent(), total, high.denominator())


def fraction_product(first: RationalFunction, second: RationalFunction) -> RationalFunction:
    if not _are_laurent_polynomials(first, second):
        return first * second
    numerator = first.numerator() * second.numerator()
    return almost_coprime_fraction(first.parent(), numerator, first.denominator(), -second.denominator().degree())


def normalised(value: Scalar) -> Scalar:
    """Sage leaves any number in both parts of a fraction in several parameters. This takes it out."""
    field = value.parent()
    if is_parameter_extension(field):
        return field([normalised(c) for c in value.list()])
    if not has_parameters(field) or field.ngens() == 1 or value.denominator().is_one():
        return value
    denominator = value.denominator()
    number = denominator.content() * denominator.lc().sign() if field.base_ring() is QQ else denominator.lc()
    return coprime_fraction(field, value.numerator() * ~number, denominator * ~number)
