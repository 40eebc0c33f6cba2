"""Common denominators, so that long computations run in a ring and take few gcds."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeVar

from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..sage_types import Field, Numerator, Polynomial, Ring, Scalar
from .fields import has_parameters, settled

Key = TypeVar("Key")


class Numerators:
    """A ring with gcds whose fractions are ``field``: integers, polynomials, or the field itself."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.ring = ZZ if field is QQ else field.ring() if has_parameters(field) else field
        self.gcd: Callable[[Numerator, Numerator], Numerator] = Integer.gcd if field is QQ else self._gcd
        self.divide: Callable[[Numerator, Numerator], tuple[Numerator, Numerator]] = (
            Integer.quo_rem if field is QQ else self._divide
        )

    def _divide(self, first: Numerator, second: Numerator) -> tuple[Numerator, Numerator]:
        return (settled(first / second), 0) if self.ring is self.field else first.quo_rem(second)

    def _gcd(self, first: Numerator, second: Numerator) -> Numerator:
        # In a field all of `first` divides out, which keeps every denominator at 1.
        return first if self.ring is self.field else first.gcd(second)

    def lcm(self, first: Numerator, second: Numerator) -> Numerator:
        return first if first == second else first * (second // self.gcd(second, first))

    def clear(self, values: Sequence[Scalar]) -> tuple[list[Numerator], Numerator]:
        """Return numerators, and one denominator for all of them."""
        if self.ring is self.field:
            return list(values), self.ring.one()
        denominators = [value.denominator() for value in values]
        common = reduce(self.lcm, reversed(denominators), self.ring.one())
        return [v.numerator() * (common // d) for v, d in zip(values, denominators)], common

    def fraction(self, numerator: Numerator, denominator: Numerator) -> Scalar:
        if self.ring is ZZ:
            return numerator / denominator
        if self.ring is self.field:
            return settled(numerator / denominator)
        return self.field(numerator, denominator)


class ClearedPolynomials:
    """
    Polynomials over a field, without denominators: in ``ZZ[n]``, or with the parameters as variables.

    Euclid's algorithm over a field of fractions swells; FLINT and Singular have modular gcds for these rings.
    """

    def __init__(self, polynomials: Ring) -> None:
        self.polynomials = polynomials
        self.field = polynomials.base_ring()
        if self.field is QQ:
            self.ring = polynomials.change_ring(ZZ)
        elif has_parameters(self.field):
            names = self.field.variable_names() + polynomials.variable_names()
            self.ring = PolynomialRing(self.field.base_ring(), names)
        else:
            self.ring = polynomials

    def lift(self, polynomials: Sequence[Polynomial]) -> tuple[list[Numerator], Scalar]:
        """Return the polynomials times one constant, and that constant."""
        if self.field is QQ:
            scale = reduce(Integer.lcm, (p.denominator() for p in polynomials), ZZ.one())
            return [(p * scale).numerator() for p in polynomials], QQ(scale)
        if not has_parameters(self.field):
            return list(polynomials), self.field.one()
        numerators, scale = Numerators(self.field).clear([c for p in polynomials for c in p.list()])
        remaining = iter(numerators)
        lifted = [self._join([next(remaining) for _ in range(p.degree() + 1)]) for p in polynomials]
        return lifted, self.field(scale)

    def _join(self, coefficients: list[Numerator]) -> Numerator:
        single = self.field.ngens() == 1
        return self.ring(
            {
                ((powers, degree) if single else (*powers, degree)): number
                for degree, coefficient in enumerate(coefficients)
                for powers, number in coefficient.dict().items()
            }
        )

    def lower(self, polynomial: Polynomial) -> Polynomial:
        if not has_parameters(self.field):
            return self.polynomials(polynomial)
        single = self.field.ngens() == 1
        coefficients: dict[int, dict[int | tuple[int, ...], Scalar]] = {}
        for (*powers, degree), number in polynomial.dict().items():
            coefficients.setdefault(degree, {})[powers[0] if single else tuple(powers)] = number
        return self.polynomials({k: self.field(self.field.ring()(c)) for k, c in coefficients.items()})

    def primitive(self, row: dict[Key, Numerator]) -> dict[Key, Numerator]:
        """Divide a sparse row of lifted polynomials by its content."""
        content = self.ring.zero()
        for entry in sorted(row.values(), key=lambda p: p.degree()):
            content = content.gcd(entry)
            if content.is_one():
                return row
        return {key: entry // content for key, entry in row.items()}

    def lowered_primitive(self, row: dict[Key, Polynomial]) -> dict[Key, Polynomial]:
        """Divide a sparse row of polynomials over the field by its content."""
        lifted = self.primitive(dict(zip(row, self.lift(list(row.values()))[0])))
        return {key: self.lower(entry) for key, entry in lifted.items()}
