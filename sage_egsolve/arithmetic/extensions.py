"""One field for each irreducible factor, and its conjugate copies."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from weakref import WeakValueDictionary

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from ..sage_types import (
    AlgebraicNumber,
    Field,
    FieldMap,
    Polynomial,
    Ring,
    SageVector,
    Scalar,
)
from .closure import exact_roots
from .comparison import Ordered, coincide
from .enclosures import ball, balls
from .fields import fresh_name, is_parametric, names_in, polynomials_over
from .parameter_extensions import parameter_extension

_COPIES: WeakValueDictionary[tuple[Field, str, int], Field] = WeakValueDictionary()


@dataclass(frozen=True)
class Root:
    """An element ``value`` of ``field``, with the map ``embed`` from the base field into ``field``."""

    base: Field
    field: Field
    embed: FieldMap
    value: Scalar
    degree: int = 1

    def mapped(self, polynomial: Polynomial) -> Polynomial:
        """A polynomial over the base field, as one over ``field``."""
        if self.field is self.base:
            return polynomial
        return self._polynomials([self.embed(c) for c in polynomial.list()])

    def value_of(self, polynomial: Polynomial) -> Scalar:
        """A polynomial over the base field, at this root."""
        if self.base is QQ and self.degree > 1 and self.value == self.field.gen():
            return self.field._element_class(
                self.field, polynomial % polynomial.parent()(self.field.polynomial().list())
            )
        return self.field(self.mapped(polynomial)(self.value))

    @cached_property
    def _polynomials(self) -> Ring:
        return polynomials_over(self.field, "n")


@dataclass(frozen=True)
class Conjugate:
    """One of the conjugates of a root, with the map ``convert`` from the field where the work was done."""

    field: Field
    convert: FieldMap
    # The generators of ``field`` over the base, which a legend defines.
    generators: tuple[Scalar, ...] = ()


def root_in(base: Field, value: Scalar) -> Root:
    return Root(base, base, base, base(value))


def composed(below: Root, above: Root) -> Root:
    """``above``, whose base is the field of ``below``, as a root over the base of that."""
    if below.field is below.base:
        return above
    embed = below.embed if above.field is above.base else lambda c: above.embed(below.embed(c))
    return Root(below.base, above.field, embed, above.value, below.degree * above.degree)


def adjoin_root(base: Field, factor: Polynomial) -> Root:
    """A root of a monic irreducible polynomial, in the least field that holds it."""
    if factor.degree() == 1:
        return Root(base, factor.base_ring(), factor.base_ring(), -factor[0])
    name = fresh_name("r", names_in(base))
    if base is QQ:
        field = NumberField(QQ["x"](factor.list()), name, check=False)
    elif is_parametric(base):
        field = parameter_extension(factor, name)
    else:
        return _adjoin_to_number_field(base, factor, name)
    return Root(base, field, field, field.gen(), factor.degree())


def _adjoin_to_number_field(base: Field, factor: Polynomial, name: str) -> Root:
    """Find a primitive element by linear algebra; Sage's relative fields want integral polynomials."""
    to_vector = base.absolute_vector_space()[2]
    generator = base.absolute_generator()
    degree = factor.degree() * base.absolute_degree()

    def coordinates(polynomial: Polynomial) -> SageVector:
        return vector(QQ, [c for i in range(factor.degree()) for c in to_vector(polynomial[i])])

    for multiple in count():
        primitive = factor.parent()([multiple * generator, 1])
        powers = [factor.parent().one()]
        for _ in range(degree):
            powers.append(powers[-1] * primitive % factor)
        basis = matrix([coordinates(power) for power in powers[:-1]])
        if basis.rank() == degree:
            break
    minimal = QQ["x"]([*-basis.solve_left(coordinates(powers[-1])), 1])
    field = NumberField(minimal, name, check=False)
    image = field(list(basis.solve_left(coordinates(factor.parent()(generator)))))

    def embed(value: Scalar) -> Scalar:
        return field(QQ["x"](list(to_vector(base(value))))(image))

    return Root(base, field, embed, field.gen() - multiple * image, factor.degree())


def conjugates(root: Root, first_number: int) -> list[Conjugate]:
    """
    The conjugates of ``root`` over its base, with generators named ``r<first_number>``, and so on.

    Number fields come with an embedding in ``QQbar``. Fields over parameters have a branch.
    """
    if root.degree == 1:
        return [Conjugate(root.field, _unchanged)]
    names = (fresh_name(f"r{number}", names_in(root.base)) for number in count(first_number))
    if is_parametric(root.base):
        return _branches(root.field, root.base, names)
    fields = [_embedded_copy(root, name, *value) for value, name in zip(_complex_generators(root), names)]
    return [Conjugate(field, _copy_into(field, root.field), (field.gen(),)) for field in fields]


def _embedded_copy(root: Root, name: str, number: int, value: AlgebraicNumber) -> Field:
    """Sage's own cache compares the embeddings exactly, which takes longer than to build the field."""
    key = (root.field, name, number)
    if (field := _COPIES.get(key)) is None:
        field = _COPIES[key] = NumberField(root.field.polynomial(), name, embedding=value, check=False)
    return field


def _branches(field: Field, base: Field, names: Iterator[str]) -> list[Conjugate]:
    """Each choice of a branch for each root in a tower over parameters."""
    if field is base:
        return [Conjugate(base, _unchanged)]
    found = []
    for below in _branches(field.base_ring(), base, names):
        modulus = polynomials_over(below.field, "n")([below.convert(c) for c in field.modulus().list()])
        for branch in range(field.degree()):
            copy = parameter_extension(modulus, next(names), branch)
            found.append(Conjugate(copy, _copy_over(copy, below.convert), (*below.generators, copy.gen())))
    return found


def _copy_over(field: Field, convert: FieldMap) -> FieldMap:
    return lambda value: field([convert(c) for c in value.list()])


def _unchanged(value: Scalar) -> Scalar:
    return value


def _copy_into(field: Field, source: Field) -> FieldMap:
    """The defining polynomials are equal, and a conversion by coordinates would cost long gcds."""
    if field.degree() == 2 and field._standard_embedding != source._standard_embedding:
        # A copy would keep the sign of the square root that its source has, and a product takes that of its left side.
        return lambda value: field.one() * value._copy_for_parent(field)
    return lambda value: value._copy_for_parent(field)


def _complex_generators(root: Root) -> list[tuple[int, AlgebraicNumber]]:
    """The values of the generator of ``root.field`` that agree with the embedding of the base, with their numbers."""
    values = list(enumerate(exact_roots(root.field.polynomial())))
    if root.base is QQ or root.base.absolute_degree() == 1:
        return values
    generator = root.base.absolute_generator()
    image, wanted = root.embed(generator).polynomial(), Ordered(generator).ball

    def agrees(value: AlgebraicNumber) -> bool:
        return coincide(
            lambda bits: balls(bits)["z"](image.list())(ball(value, bits)),
            wanted,
            lambda: [root.base.absolute_polynomial()],
        )

    return [(number, value) for number, value in values if agrees(value)]
