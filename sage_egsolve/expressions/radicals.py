"""Radicals in parameters, such as sqrt(M^2 - Q^2), as elements of an algebraic extension."""

from operator import pow

from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import polynomials_over
from ..arithmetic.parameter_extensions import parameter_extension
from ..sage_types import Expression, Field, Polynomial, Scalar
from .deciding import is_positive, may_vanish_by_region
from .linear_forms import operands_of
from .meanings import Meanings


def radical_name(base: Expression, degree: int) -> str:
    symbols = "".join(f"_{symbol}" for symbol in base.variables())
    return ("sqrt" if degree == 2 else f"root{degree}") + symbols


def adjoin_radical(
    radical: Expression, degree: int, radicand: Scalar, name: str, meanings: Meanings
) -> tuple[Field, Scalar]:
    """The field of ``radicand`` with its root ``radical``, and that root."""
    z = polynomials_over(radicand.parent(), "n").gen()
    factors = [factor for factor, _ in irreducible_factors(z**degree - radicand)]
    if len(factors) > 1:
        factors = [factor for factor in factors if _always_vanishes(factor, radical, meanings)]
    if len(factors) != 1:
        raise ValueError(
            f"the value of {radical} depends on the signs or the sizes of the parameters; "
            "write it without this root, or use assume()"
        )
    if factors[0].degree() == 1:
        return radicand.parent(), -factors[0][0]
    field = parameter_extension(factors[0], name, None)
    return field, field.gen()


def _always_vanishes(factor: Polynomial, radical: Expression, meanings: Meanings) -> bool:
    """For constants this excludes the wrong factors. With symbols, some values can only refute a factor."""
    coefficients = [meanings(c) for c in factor.list()]
    if not all(may_vanish_by_region(sum(c * radical**k for k, c in enumerate(coefficients)))):
        return False
    if not radical.variables():
        return True
    is_binomial = all(c.is_trivial_zero() for c in coefficients[1:-1])
    return is_binomial and _is_power_of(-coefficients[0], radical, factor.degree())


def _is_power_of(value: Expression, radical: Expression, power: int) -> bool:
    """For a ``value`` that is ``radical^power`` times a root of 1, whether that root is proved to be 1."""
    base, exponent = radical.operands() if radical.operator() is pow else (radical, 1)
    for factor in operands_of(value, mul_vararg):
        # A principal root of a positive multiple of the radicand has the same argument.
        if factor.operator() is pow and (factor.operands()[1] - exponent * power).is_trivial_zero():
            ratio = (base / factor.operands()[0]).normalize()
            if not ratio.variables() and is_positive(ratio) and is_positive(value / factor):
                return True
    return bool(value >= 0) or (bool(base <= 0) and bool(value / SR(-1) ** (exponent * power) >= 0))
