"""Polynomials over a field of constants, cleared of denominators for the sake of their gcds."""

from collections.abc import Sequence
from functools import reduce
from typing import TypeVar

from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from ..sage_types import Numerator, Polynomial, Ring, Scalar
from .fields import has_parameters
from .numerators import numerators_of

Key = TypeVar("Key")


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
        numerators, scale = numerators_of(self.field).clear([c for p in polynomials for c in p.list()])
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
                return self._without_number(row)
        return self._without_number({key: entry // content for key, entry in row.items()})

    def _without_number(self, row: dict[Key, Numerator]) -> dict[Key, Numerator]:
        """With parameters the numbers lie in a field, so no gcd removes them, and they would swell."""
        if not has_parameters(self.field) or not row:
            return row
        if self.field.base_ring() is QQ:
            number = reduce(Rational.content, (entry.content() for entry in row.values()))
        else:
            number = next(iter(row.values())).lc()
        return row if number.is_one() else {key: entry * ~number for key, entry in row.items()}

    def lowered_primitive(self, row: dict[Key, Polynomial]) -> dict[Key, Polynomial]:
        """Divide a sparse row of polynomials over the field by its content."""
        lifted = self.primitive(dict(zip(row, self.lift(list(row.values()))[0])))
        return {key: self.lower(entry) for key, entry in lifted.items()}
