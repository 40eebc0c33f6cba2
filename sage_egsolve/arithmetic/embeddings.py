"""The complex values of the elements of number fields."""

from functools import cache

from sage.rings.qqbar import QQbar

from ..sage_types import (
    AlgebraicNumber,
    Field,
    FieldMap,
    Scalar,
)


def complex_value(value: Scalar) -> AlgebraicNumber:
    """The image in ``QQbar`` of a number. A field without an embedding takes the one that makes √2 positive."""
    field = value.parent()
    if QQbar.has_coerce_map_from(field) or field.coerce_embedding() is not None:
        return QQbar(value)
    return _default_embedding(field)(value)


@cache
def _default_embedding(field: Field) -> FieldMap:
    """
    One that extends the embedding of the base. Real if there is one; then with the greatest real part of the generator,
    and the greatest imaginary part.
    """

    def preference(embedding: FieldMap) -> tuple[bool, AlgebraicNumber]:
        image = embedding(field.absolute_generator())
        return image.imag() == 0, image

    def extends_base(embedding: FieldMap) -> bool:
        generator = field.base_field().gen()
        return field.is_absolute() or embedding(field(generator)) == complex_value(generator)

    return max(filter(extends_base, field.embeddings(QQbar)), key=preference)
