"""Rational functions without gcds, where it is known that nothing cancels. Off the rationals a gcd is dear."""

from sage.arith.misc import gcd
from sage.modules.free_module_element import FreeModuleElement
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial as UnivariatePolynomial
from sage.rings.rational_field import QQ
from sage.structure.element import Matrix, parent

from ..sage_types import FunctionField, Polynomial, RationalFunction, Ring, SageValue, Scalar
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


def with_integer_parts(numerator: Polynomial, denominator: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The same quotient of rational polynomials, with coprime integer coefficients and a positive leading one below."""
    content = gcd([*numerator.coefficients(), *denominator.coefficients()])
    number = content if denominator.lc() > 0 else -content
    return (numerator, denominator) if number == 1 else (numerator * ~number, denominator * ~number)


def normalised(value: Scalar) -> Scalar:
    """Sage leaves any number in both parts of a fraction in several parameters. This takes it out."""
    field = value.parent()
    if is_parameter_extension(field):
        return field([normalised(c) for c in value.list()])
    if not has_parameters(field) or field.ngens() == 1 or value.denominator().is_one():
        return value
    numerator, denominator = value.numerator(), value.denominator()
    if field.base_ring() is QQ and not denominator.is_constant():
        return coprime_fraction(field, *with_integer_parts(numerator, denominator))
    return coprime_fraction(field, numerator * ~denominator.lc(), denominator * ~denominator.lc())


def has_several_parameters(ring: Ring) -> bool:
    """Whether a field of fractions in several parameters lies somewhere below ``ring``."""
    if has_parameters(ring) and ring.ngens() > 1:
        return True
    below = ring.base_ring() if hasattr(ring, "base_ring") else None
    return below is not None and below is not ring and has_several_parameters(below)


def in_lowest_terms(value: SageValue) -> SageValue:
    """A constant, polynomial, rational function, vector or matrix with its constants normalised. All else stays."""
    ring = parent(value)
    if not has_several_parameters(ring):
        return value
    if isinstance(value, Matrix | FreeModuleElement):
        return value.apply_map(in_lowest_terms, ring.base_ring())
    if isinstance(value, UnivariatePolynomial | MPolynomial):
        return ring({powers: in_lowest_terms(c) for powers, c in value.dict().items()})
    if has_parameters(ring) and has_several_parameters(ring.base_ring()):
        return coprime_fraction(ring, in_lowest_terms(value.numerator()), in_lowest_terms(value.denominator()))
    return normalised(value) if has_parameters(ring) or is_parameter_extension(ring) else value
