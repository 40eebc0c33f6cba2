"""Extensions of a field of parameters that are better made by a constant."""

from ..arithmetic.atoms import atoms_of
from ..arithmetic.factors import square_part
from ..arithmetic.fields import is_parameter_extension
from ..sage_types import Field
from .constants import Constants


def admit_square_roots(constants: Constants, fields: list[Field]) -> None:
    """An extension by the root of -K^2 is one by the number i. As a constant, that keeps the denominators short."""
    for field in fields:
        if is_parameter_extension(field) and field.base_ring() is constants.field and field.degree() == 2:
            constant, linear, _ = field.modulus().list()
            _, rest = square_part(linear**2 - 4 * constant)
            if not (radicand := constants.meanings(rest)).variables() and atoms_of(radicand) is not None:
                constants(radicand.sqrt())
