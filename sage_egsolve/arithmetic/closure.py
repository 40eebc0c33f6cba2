"""Between ``QQbar`` and number fields, whose arithmetic is many times as fast."""

from functools import lru_cache

from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.complex_roots import complex_roots
from sage.rings.qqbar import (
    AA,
    AlgebraicGenerator,
    AlgebraicReal,
    ANExtensionElement,
    ANRoot,
    QQbar,
    number_field_elements_from_algebraics,
)
from sage.rings.qqbar import AlgebraicNumber as ComplexAlgebraic
from sage.rings.rational_field import QQ

from ..sage_types import AlgebraicNumber, Field, FieldMap, Polynomial, Scalar

_HIGHEST_SEARCHED = 4


def embedded_field(numbers: list[AlgebraicNumber]) -> tuple[Field, list[Scalar]]:
    """The least field of some algebraic numbers, with an embedding; and their images in it."""
    field, images, embedding = number_field_elements_from_algebraics(numbers, minimal=True)
    if field is QQ:
        return QQ, images
    value = QQbar(embedding(field.gen()))
    field = NumberField(field.polynomial(), "alpha_", embedding=AA(value) if value.imag() == 0 else value)
    return field, [field(image.list()) for image in images]


@lru_cache(maxsize=64)
def into_closure(field: Field, closure: Field) -> FieldMap:
    """From an embedded absolute field. The images are exact as they are made, so no expression tree grows."""
    if field is QQ:
        return closure
    generator = closure(field.gen())
    if field.degree() == 2 and (-field.polynomial().discriminant()).is_square():
        # Only what is built from Sage's own I prints as a Gaussian rational.
        generator = QQ(generator.real()) + QQ(generator.imag()) * QQbar.gen()
    generator.exactify()
    powers = [closure.one()]
    while len(powers) < field.degree():
        powers.append(powers[-1] * generator)
    return lambda value: sum((power * closure(c) for c, power in zip(value.list(), powers) if c), closure.zero())


def exact_roots(polynomial: Polynomial) -> list[AlgebraicNumber]:
    """
    The roots of a monic irreducible rational polynomial; the real ones in ``AA``.

    Those of high degree are given their field at once. Sage would search for a better one for each, in vain.
    """
    if polynomial.degree() <= _HIGHEST_SEARCHED:
        return [AA(root) if root.imag() == 0 else root for root in polynomial.roots(QQbar, multiplicities=False)]
    scale = polynomial.denominator()
    integral = QQ["y"](polynomial(polynomial.parent().gen() / scale).monic().list())
    field, common = NumberField(integral, "a", check=False), AA.common_polynomial(integral)
    roots = []
    for interval, _ in complex_roots(integral, skip_squarefree=True):
        is_real = interval.imag().is_zero()
        generator = AlgebraicGenerator(field, ANRoot(common, interval.real() if is_real else interval))
        roots.append(
            (AlgebraicReal if is_real else ComplexAlgebraic)(ANExtensionElement(generator, field.gen() / scale))
        )
    return roots
