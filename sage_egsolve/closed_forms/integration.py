"""The function h with a given rational h'/h, as a symbolic expression."""

from sage.symbolic.ring import SR

from ..arithmetic.extensions import adjoin_root, conjugates
from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import is_algebraic_closure
from ..expressions.meanings import Meanings, exponential_of
from ..sage_types import Expression, Polynomial, RationalFunction


def spelled_function(function: RationalFunction, meanings: Meanings) -> Expression:
    return meanings(function.numerator()) / meanings(function.denominator())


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


def hyperexponential(slope: RationalFunction, meanings: Meanings) -> Expression:
    """Hermite's reduction gives the argument of exp, and the residues the powers."""
    denominator, functions = slope.denominator(), slope.parent()
    if is_algebraic_closure(functions.base_ring()):
        # The roots of a real denominator may be complex.
        functions = functions.ring().change_ring(functions.base_ring().algebraic_closure()).fraction_field()
        slope = functions(slope)
        denominator = slope.denominator()
    whole, numerator = slope.numerator().quo_rem(denominator)
    argument, product = functions(whole.integral()), SR.one()
    for own, order in irreducible_factors(denominator):
        factor = denominator.parent()(own)
        part = numerator * (denominator // factor**order).inverse_mod(factor**order) % factor**order
        inverse = factor.derivative().inverse_mod(factor)
        for k in reversed(range(1, order)):
            # With part = s·factor + t·factor', the second summand is integrated by parts.
            t = part * inverse % factor
            part = (part - t * factor.derivative()) // factor + t.derivative() / k
            argument -= functions(t) / (k * factor**k)
        product *= _powers(part * inverse % factor, factor, meanings)
    whole, rest = argument.numerator().quo_rem(argument.denominator())
    return (
        exponential_of(meanings(whole) + spelled_function(functions(rest) / argument.denominator(), meanings)) * product
    )
