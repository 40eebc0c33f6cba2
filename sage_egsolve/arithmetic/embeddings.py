"""The complex values of the elements of number fields."""

from functools import cache, lru_cache, reduce

from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import QQbar

from ..sage_types import (
    AlgebraicNumber,
    Field,
    FieldMap,
    FloatingNumber,
    Scalar,
)
from .fields import is_number_field

_SEPARATING_BITS = 100


def complex_value(value: Scalar) -> AlgebraicNumber:
    """The image in ``QQbar`` of a number. A field without an embedding takes the one that makes √2 positive."""
    field = value.parent()
    if QQbar.has_coerce_map_from(field) or field.coerce_embedding() is not None:
        return QQbar(value)
    return _default_embedding(field)(value)


def approximate_value(value: Scalar, bits: int) -> FloatingNumber:
    """As :func:`complex_value`, but with no exact arithmetic in ``QQbar``."""
    field = value.parent()
    if not (is_number_field(field) and field.is_absolute()):
        return complex_value(value).n(bits)
    # The coordinates may be far larger than the value.
    coordinates = value.list()
    spare = max(int(c.height().nbits()) for c in coordinates) + field.degree() * int(
        field.polynomial().global_height() + 2
    )
    generator = _approximate_generator(field, 1 << (bits + 2 * spare).bit_length())
    return reduce(
        lambda total, c: total * generator + generator.parent()(c), reversed(coordinates), generator.parent().zero()
    )


@lru_cache(maxsize=256)
def _approximate_generator(field: Field, bits: int) -> FloatingNumber:
    """Newton's method, which is far quicker than Sage's intervals."""
    embedding, floats = field.coerce_embedding(), ComplexField(bits)
    start = embedding.gen_image() if embedding is not None else complex_value(field.gen())
    value, coefficients = floats(start.n(_SEPARATING_BITS)), [floats(c) for c in reversed(field.polynomial().list())]
    for _ in range((bits // _SEPARATING_BITS).bit_length() + 1):
        height = slope = floats.zero()
        for c in coefficients:
            height, slope = height * value + c, slope * value + height
        value -= height / slope
    return value


@cache
def _default_embedding(field: Field) -> FieldMap:
    """
    One that extends the embedding of the base. Real if there is one; then with the greatest real part of the generator,
    and the greatest imaginary part.
    """

    def preference(embedding: FieldMap) -> tuple[bool, FloatingNumber, FloatingNumber]:
        image = embedding(field.absolute_generator())
        return image.imag() == 0, image.real().n(), image.imag().n()

    def extends_base(embedding: FieldMap) -> bool:
        generator = field.base_field().gen()
        return field.is_absolute() or embedding(field(generator)) == complex_value(generator)

    return max(filter(extends_base, field.embeddings(QQbar)), key=preference)
