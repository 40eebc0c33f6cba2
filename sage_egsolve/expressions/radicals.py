"""Radicals in parameters, such as sqrt(M^2 - Q^2), as elements of an algebraic extension."""

from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import polynomials_over
from ..arithmetic.parameter_extensions import parameter_extension
from ..sage_types import Expression, Field, Polynomial, Scalar
from .meanings import Meanings
from .sampling import vanishes_by_region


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
    return all(vanishes_by_region(sum(meanings(c) * radical**k for k, c in enumerate(factor.list()))))
