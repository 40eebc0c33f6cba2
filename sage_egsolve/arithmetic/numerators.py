"""Common denominators, so that long computations run in a ring and take few gcds."""

from collections.abc import Sequence
from functools import cache, lru_cache, reduce

from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from ..sage_types import Field, Numerator, RationalNumber, Ring, Scalar
from .fields import has_parameters, is_number_field, settled
from .fractions import coprime_fraction


class Numerators:
    """A ring with gcds whose fractions are ``field``. ``one`` is the denominator of its own elements."""

    has_scalar_denominators = False

    def __init__(self, field: Field, ring: Ring) -> None:
        self.field = field
        self.ring = ring
        self.one = ring.one()

    def parts(self, value: Scalar) -> tuple[Numerator, Numerator]:
        return value.numerator(), value.denominator()

    def fraction(self, numerator: Numerator, denominator: Numerator) -> Scalar:
        return self.field(numerator, denominator)

    def solve(self, total: Numerator, pivot: Numerator) -> tuple[Numerator, Numerator | None]:
        """The numerator of total/pivot in lowest terms, and its denominator unless that is 1."""
        quotient, remainder = total.quo_rem(pivot)
        if not remainder:
            return quotient, None
        common = pivot.gcd(remainder)
        return total // common, pivot // common

    def common_factor(self, denominator: Numerator, numerator: Numerator) -> Numerator:
        return denominator.gcd(numerator)

    def without(self, numerator: Numerator, factor: Numerator) -> Numerator:
        return numerator // factor

    def lcm(self, first: Numerator, second: Numerator) -> Numerator:
        return first if first == second else first * (second // second.gcd(first))

    def clear(self, values: Sequence[Scalar]) -> tuple[list[Numerator], Numerator]:
        """Return numerators, and one denominator for all of them."""
        pairs = list(map(self.parts, values))
        common = reduce(self.lcm, (denominator for _, denominator in reversed(pairs)), self.one)
        return [numerator if d == common else numerator * (common // d) for numerator, d in pairs], common


class _Integers(Numerators):
    def fraction(self, numerator: Numerator, denominator: Numerator) -> Scalar:
        return Rational(numerator) if denominator.is_one() else numerator / denominator

    def clear(self, values: Sequence[Scalar]) -> tuple[list[Numerator], Numerator]:
        common = reduce(Integer.lcm, {value.denominator() for value in values}, self.one)
        return [(value * common).numerator() for value in values], common


class _IntegerPolynomials(Numerators):
    """For one parameter over the rationals. FLINT's gcds in ZZ[a] keep the numbers short too."""

    def parts(self, value: Scalar) -> tuple[Numerator, Numerator]:
        above, below, ring = value.numerator(), value.denominator(), self.ring
        scale = above.denominator().lcm(below.denominator())
        return ring.element_class(ring, (above * scale).list()), (
            self.one if below.is_one() and scale.is_one() else ring.element_class(ring, (below * scale).list())
        )

    def fraction(self, numerator: Numerator, denominator: Numerator) -> Scalar:
        if not numerator:
            return self.field.zero()
        common, ring = numerator.gcd(denominator), self.field.ring()
        return coprime_fraction(self.field, *(ring.element_class(ring, p // common) for p in (numerator, denominator)))

    def solve(self, total: Numerator, pivot: Numerator) -> tuple[Numerator, Numerator | None]:
        common = pivot.gcd(total)
        factor = pivot // common
        if factor.is_unit():
            return total // pivot, None
        return total if common.is_one() else total // common, factor


class _AlgebraicNumbers(Numerators):
    """The elements of a number field with integer coordinates, over integer denominators."""

    has_scalar_denominators = True

    def __init__(self, field: Field) -> None:
        super().__init__(field, field)
        self.one = ZZ.one()
        self._modulus = field.polynomial()
        # Most pivots are rational multiples of a few.
        self._inverse = lru_cache(maxsize=256)(self._inverse_parts)
        self._is_quadratic = field.degree() == 2
        self._is_integral = field.polynomial().is_monic() and field.polynomial().denominator() == 1

    def _inverse_parts(self, coordinates: tuple[RationalNumber, ...]) -> tuple[Numerator, Numerator]:
        """FLINT inverts several times as fast as the field does."""
        _, inverse, _ = self._modulus.parent()(list(coordinates)).xgcd(self._modulus)
        norm = inverse.denominator()
        return self.field._element_class(self.field, inverse * norm), norm

    def parts(self, value: Scalar) -> tuple[Numerator, Numerator]:
        denominator = value.denominator()
        return value if denominator.is_one() else value * denominator, denominator

    def fraction(self, numerator: Numerator, denominator: Numerator) -> Scalar:
        return numerator * ~denominator

    def without(self, numerator: Numerator, factor: Numerator) -> Numerator:
        return numerator * ~factor

    def solve(self, total: Numerator, pivot: Numerator) -> tuple[Numerator, Numerator | None]:
        """Sage's own cancelling would begin with a gcd of two long coordinates, where one with the short norm does."""
        if not total:
            return total, None
        if self._is_quadratic or not self._is_integral:
            total, factor = self.parts(total * ~pivot)
        else:
            own = pivot.list()
            content = reduce(Rational.content, own)
            cofactor, norm = self._inverse(tuple([c / content for c in own]))
            total, norm = total * cofactor, norm * content.numerator()
            coordinates = [c.numerator() for c in total.list()]
            common = reduce(Integer.gcd, coordinates, norm)
            factor = norm // common
            if not common.is_one():
                total = self.field._element_class(
                    self.field, self._modulus.parent()([c // common for c in coordinates])
                )
        return total, None if factor.is_one() else factor

    def common_factor(self, denominator: Numerator, numerator: Numerator) -> Numerator:
        return denominator // self.fraction(numerator, denominator).denominator().gcd(denominator)


class _WholeField(Numerators):
    """Where there is no smaller ring to go to, every denominator is 1."""

    def parts(self, value: Scalar) -> tuple[Numerator, Numerator]:
        return value, self.one

    def fraction(self, numerator: Numerator, denominator: Numerator) -> Scalar:
        return settled(numerator / denominator)

    def solve(self, total: Numerator, pivot: Numerator) -> tuple[Numerator, Numerator | None]:
        return settled(total / pivot), None

    def common_factor(self, denominator: Numerator, numerator: Numerator) -> Numerator:
        return denominator


@cache
def numerators_of(field: Field) -> Numerators:
    if field is QQ:
        return _Integers(field, ZZ)
    if is_number_field(field) and field.is_absolute():
        return _AlgebraicNumbers(field)
    if not has_parameters(field):
        return _WholeField(field, field)
    if field.ngens() == 1 and field.base_ring() is QQ:
        return _IntegerPolynomials(field, field.ring().change_ring(ZZ))
    return Numerators(field, field.ring())
