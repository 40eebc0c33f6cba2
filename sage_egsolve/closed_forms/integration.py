"""The function h with a given rational h'/h, as a symbolic expression."""

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.extensions import adjoin_root, conjugates
from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import degree_over_ground, has_parameters, is_algebraic_closure, is_parameter_extension
from ..expressions.meanings import Meanings, exponential_of
from ..sage_types import Expression, Polynomial, RationalFunction

_HIGHEST_FACTORED = 200
_LARGEST_FACTORING_FIELD = 8


def _factored(polynomial: Polynomial, meanings: Meanings) -> Expression:
    """Factoring over an extension, or at a high degree, would take longer than solving."""
    field = polynomial.base_ring()
    if not 0 < polynomial.degree() <= _HIGHEST_FACTORED:
        return meanings(polynomial)
    if field is not QQ and not has_parameters(field):
        if is_parameter_extension(field) and all(c.lift().degree() < 1 for c in polynomial):
            return _factored(polynomial.map_coefficients(lambda c: c[0], field.base_ring()), meanings)
        if is_parameter_extension(field) or degree_over_ground(field) > _LARGEST_FACTORING_FIELD:
            return meanings(polynomial)
    factors = polynomial.squarefree_decomposition() if is_algebraic_closure(field) else irreducible_factors(polynomial)
    return meanings(polynomial.leading_coefficient()).mul(*(meanings(f.monic()) ** times for f, times in factors))


def factored_function(function: RationalFunction, meanings: Meanings) -> Expression:
    return _factored(function.numerator(), meanings) / _factored(function.denominator(), meanings)


def _powers(residues: Polynomial, factor: Polynomial, meanings: Meanings) -> Expression:
    """The product of (x - a)^residues(a) over the roots a of ``factor``."""
    if residues.degree() < 1:
        return meanings(factor) ** meanings.alone(residues[0])
    root, x = adjoin_root(factor.base_ring(), factor), SR.var(factor.variable_name())
    exponent = root.value_of(residues)
    copies = conjugates(root, 1)
    return SR.one().mul(
        *((x - meanings.alone(c.convert(root.value))) ** meanings.alone(c.convert(exponent)) for c in copies)
    )


def hermite(function: RationalFunction) -> tuple[RationalFunction, list[tuple[Polynomial, Polynomial]]]:
    """The rational part of the integral, and each irreducible factor with the polynomial that gives its residues."""
    denominator, functions = function.denominator(), function.parent()
    whole, numerator = function.numerator().quo_rem(denominator)
    rational, residues = functions(whole.integral()), []
    for own, order in irreducible_factors(denominator):
        factor = denominator.parent()(own)
        part = numerator * (denominator // factor**order).inverse_mod(factor**order) % factor**order
        inverse = factor.derivative().inverse_mod(factor)
        for k in reversed(range(1, order)):
            # With part = s·factor + t·factor', the second summand is integrated by parts.
            t = part * inverse % factor
            part = (part - t * factor.derivative()) // factor + t.derivative() / k
            rational -= functions(t) / (k * factor**k)
        residues.append((factor, part * inverse % factor))
    return rational, residues


def hyperexponential(slope: RationalFunction, meanings: Meanings) -> Expression:
    """Hermite's reduction gives the argument of exp, and the residues the powers."""
    functions = slope.parent()
    if is_algebraic_closure(functions.base_ring()):
        # The roots of a real denominator may be complex.
        functions = functions.ring().change_ring(functions.base_ring().algebraic_closure()).fraction_field()
    argument, residues = hermite(functions(slope))
    whole, rest = argument.numerator().quo_rem(argument.denominator())
    proper = meanings(rest) / _factored(argument.denominator(), meanings)
    return exponential_of(meanings(whole) + proper).mul(*(_powers(own, factor, meanings) for factor, own in residues))
