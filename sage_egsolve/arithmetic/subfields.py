"""Elements of an extension as polynomials in one of them over the base, by linear algebra."""

from collections.abc import Sequence
from itertools import count

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..sage_types import Field, Polynomial, Scalar
from .extensions import Root
from .fields import is_number_field, polynomials_over
from .parameter_extensions import from_ground_coordinates, ground_coordinates


def _coordinates(value: Scalar) -> list[Scalar]:
    """Over the rationals, or over the parameters."""
    if is_number_field(value.parent()):
        return list(value.parent().absolute_vector_space()[2](value))
    return ground_coordinates(value)


def _basis(field: Field) -> list[Scalar]:
    if is_number_field(field):
        return [field.absolute_generator() ** k for k in range(field.absolute_degree())]
    units = range(len(ground_coordinates(field.one())))
    return [from_ground_coordinates(field, [int(a == b) for b in units]) for a in units]


def in_powers_of(root: Root, generator: Scalar, values: Sequence[Scalar]) -> tuple[Polynomial, list[Polynomial]] | None:
    """The minimal polynomial of ``generator`` over ``root.base``, and ``values`` as polynomials in it, if they are."""
    ring, basis = polynomials_over(root.base, "n"), _basis(root.base)
    if root.degree == 1:
        return ring([-generator, 1]), [ring(value) for value in values]
    if root.field.base_ring() is root.base and generator == root.field.gen():
        minimal = root.field.relative_polynomial() if is_number_field(root.field) else root.field.modulus()
        return ring(minimal.monic().list()), [ring(root.field(value).list()) for value in values]
    images, power = [root.embed(b) for b in basis], root.field.one()
    rows: list[list[Scalar]] = []
    while not rows or matrix([*rows, _coordinates(power)]).rank() > len(rows):
        rows += [_coordinates(image * power) for image in images]
        power *= generator
    try:
        weights = matrix(rows).solve_left(matrix([_coordinates(value) for value in (power, *values)]))
    except ValueError:
        return None
    top, *others = (
        ring([sum(c * b for c, b in zip(row[k : k + len(basis)], basis)) for k in range(0, len(row), len(basis))])
        for row in weights.rows()
    )
    return ring.gen() ** (len(rows) // len(basis)) - top, others


def least_field(root: Root, values: Sequence[Scalar]) -> tuple[Polynomial, list[Polynomial]]:
    """As :func:`in_powers_of`, for a generator of the field of ``values``. Conjugate lists give the same result."""
    generators = (sum((QQ(m) ** k * value for k, value in enumerate(values)), root.field.zero()) for m in count())
    return next(filter(None, (in_powers_of(root, generator, values) for generator in generators)))
