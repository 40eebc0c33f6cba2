"""Fields of parameters with roots adjoined, one above the other, as for the point √a or the exponent √(a + √a)."""

from sage.categories.fields import Fields
from sage.matrix.constructor import matrix
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_field, PolynomialQuotientRing_generic
from sage.rings.polynomial.polynomial_quotient_ring_element import PolynomialQuotientRingElement
from sage.structure.element import parent

from ..sage_types import Argument, Field, Numerator, Polynomial, Recipe, Ring, Scalar
from .fields import has_parameters
from .fractions import normalised
from .numerators import numerators_of

_FIELDS: dict[tuple[Ring, str, str, int | None], "ParameterExtension"] = {}


def _reduced_once(coefficients: list[Numerator], modulus: list[Numerator]) -> list[Numerator]:
    """A polynomial times the leading coefficient of the modulus, with its highest term reduced."""
    padded = [0] * (len(coefficients) - len(modulus)) + modulus
    return [c * modulus[-1] - coefficients[-1] * m for c, m in zip(coefficients[:-1], padded)]


class _Element(PolynomialQuotientRingElement):
    def _floordiv_(self, other: Scalar) -> Scalar:
        return self / other

    def _mul_(self, other: Scalar) -> Scalar:
        """On numerators, so that each coordinate takes one gcd."""
        field, first, second = self.parent(), self.lift(), other.lift()
        if first.degree() < 1 or second.degree() < 1 or field.cleared_modulus is None:
            return super()._mul_(other)
        numerators = numerators_of(field.base_ring())
        (left, below), (right, other_below) = numerators.clear(first.list()), numerators.clear(second.list())
        product = [numerators.ring.zero()] * (len(left) + len(right) - 1)
        for i, a in enumerate(left):
            for j, b in enumerate(right):
                product[i + j] += a * b
        below *= other_below
        while len(product) > field.degree():
            product, below = _reduced_once(product, field.cleared_modulus), below * field.cleared_modulus[-1]
        return field([normalised(numerators.fraction(c, below)) for c in product])

    def __invert__(self) -> Scalar:
        """By Cramer's rule on numerators: Euclid's algorithm swells over parameters."""
        field, own = self.parent(), self.lift()
        if own.degree() == 0:
            return field(~own[0])
        if not own or field.cleared_modulus is None:
            return super().__invert__()
        numerators, modulus = numerators_of(field.base_ring()), field.cleared_modulus
        first, below = numerators.clear(self.list())
        # Row k is this element times (leading coefficient·generator)^k.
        rows = [first]
        while len(rows) < field.degree():
            rows.append(_reduced_once([numerators.ring.zero(), *rows[-1]], modulus))
        minors = [matrix([row[1:] for row in rows if row is not left_out]).det() for left_out in rows]
        norm = sum((-1) ** k * row[0] * minor for k, (row, minor) in enumerate(zip(rows, minors)))
        return field(
            [
                normalised(numerators.fraction(below * (-modulus[-1]) ** k * minor, norm))
                for k, minor in enumerate(minors)
            ]
        )

    def __reduce__(self) -> Recipe:
        return self.parent(), (self.list(),)


class ParameterExtension(PolynomialQuotientRing_field):
    """
    The quotient by a monic irreducible polynomial. Sage could not always tell that this is a field.

    ``branch`` says which of the roots the generator stands for, as an embedding does for a number field. It is
    ``None`` for a radical that the user wrote.
    """

    Element = _Element

    def __init__(self, modulus: Polynomial, name: str, branch: int | None) -> None:
        self.branch = branch
        PolynomialQuotientRing_field.__init__(self, modulus.parent(), modulus, (name,))
        self._refine_category_(Fields())
        base = modulus.base_ring()
        self.cleared_modulus = numerators_of(base).clear(modulus.list())[0] if has_parameters(base) else None

    def is_field(self, proof: bool = True) -> bool:
        return True

    is_integral_domain = is_field

    def is_finite(self) -> bool:
        return False

    def construction(self) -> None:
        """None, since Sage's functor would forget the branch and try to factor the modulus."""

    def _is_copy_of(self, ring: Ring) -> bool:
        """Whether ``ring`` is this field over fewer constants. Sage would also map one conjugate to another."""
        return (
            isinstance(ring, PolynomialQuotientRing_generic)
            and ring.variable_name() == self.variable_name()
            and self.base_ring().has_coerce_map_from(ring.base_ring())
            and ring.modulus().list() == self.modulus().list()
        )

    def _coerce_map_from_(self, ring: Ring) -> bool:
        return self.base_ring().has_coerce_map_from(ring) or self._is_copy_of(ring)

    def _element_constructor_(self, value: Argument) -> Scalar:
        ring, base = self.polynomial_ring(), self.base_ring()
        if isinstance(value, list) or parent(value) is ring:
            polynomial = ring(value)
        elif self._is_copy_of(parent(value)):
            polynomial = ring([base(c) for c in value.list()])
        elif isinstance(parent(value), ParameterExtension) and parent(value).base_ring().has_coerce_map_from(self):
            return self(value.lift().base_ring()(value.lift()))
        else:
            polynomial = ring([base(value)])
        return self.element_class(self, polynomial, check=False)

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    def __hash__(self) -> int:
        return id(self)

    def __reduce__(self) -> Recipe:
        return _stored_extension, (self.modulus(), self.variable_name(), self.branch)


def parameter_extension(modulus: Polynomial, name: str, branch: int | None = 0) -> Field:
    # Equal fractions in several parameters can have different hashes and texts, so the key is only a first guess.
    key = (modulus.parent(), str(modulus), name, branch)
    if key not in _FIELDS:
        alike = (f for k, f in _FIELDS.items() if k[0] is key[0] and k[2:] == key[2:] and f.modulus() == modulus)
        _FIELDS[key] = next(alike, None) or ParameterExtension(modulus, name, branch)
    return _FIELDS[key]


def ground_of(field: Field) -> Field:
    """``field`` without the roots that are adjoined to its parameters."""
    return ground_of(field.base_ring()) if isinstance(field, ParameterExtension) else field


def ground_coordinates(value: Scalar) -> list[Scalar]:
    if not isinstance(value, _Element):
        return [value]
    return [c for below in value.list() for c in ground_coordinates(below)]


def from_ground_coordinates(field: Field, coordinates: list[Scalar]) -> Scalar:
    if not isinstance(field, ParameterExtension):
        return field(coordinates[0])
    step = len(coordinates) // field.degree()
    below = field.base_ring()
    return field([from_ground_coordinates(below, coordinates[i : i + step]) for i in range(0, len(coordinates), step)])


def _stored_extension(modulus: Polynomial, name: str, branch: int | None) -> Field:
    """Open a pickle. Its name stays for good; see doc/storage.rst."""
    return parameter_extension(modulus, name, branch)
