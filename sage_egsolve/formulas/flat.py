"""Rational functions with the parameters as further variables, where Singular has quick gcds."""

import operator
from functools import reduce

from sage.rings.integer_ring import ZZ
from sage.symbolic.operators import add_vararg, mul_vararg

from ..arithmetic.atoms import rational_value
from ..arithmetic.cleared import ClearedPolynomials
from ..arithmetic.fields import has_parameters
from ..arithmetic.fractions import coprime_fraction, normalised
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..recurrence.moving import from_d
from ..recurrence.terms import Terms
from ..sage_types import Expression, Field, FieldMap, Polynomial, RationalFunction, Scalar

# (order of the derivative, unknown) ↦ coefficient
Row = dict[tuple[int, int], RationalFunction]


class NotRational(ValueError):
    def __init__(self, term: Expression) -> None:
        super().__init__(f"{term} is not rational")
        self.term = term


class Flat:
    """``field`` is K(x) in that form, and ``functions`` is K(x) as the solver takes it."""

    def __init__(self, constants: Field, name: str) -> None:
        self.constants, self.functions = constants, functions_over(constants, name)
        self._cleared = ClearedPolynomials(self.functions.ring()) if has_parameters(constants) else None
        self.field = self._cleared.ring.fraction_field() if self._cleared else self.functions
        self.x = self.field.gens()[-1]

    def __call__(self, value: Scalar | Polynomial | RationalFunction) -> RationalFunction:
        function = self.functions(value)
        if self._cleared is None:
            return function
        return self.field(*self._cleared.lift([function.numerator(), function.denominator()])[0])

    def parts(self, function: RationalFunction) -> tuple[Polynomial, Polynomial]:
        """The numerator and the monic denominator, over K."""
        above, below = function.numerator(), function.denominator()
        if self._cleared is not None:
            above, below = self._cleared.lower(above), self._cleared.lower(below)
        scale = ~below.leading_coefficient()
        return (above * scale).map_coefficients(normalised), (below * scale).map_coefficients(normalised)

    def lowered(self, function: RationalFunction) -> RationalFunction:
        return coprime_fraction(self.functions, *self.parts(function))

    def derivative(self, function: RationalFunction) -> RationalFunction:
        above, below, x = function.numerator(), function.denominator(), self.x.numerator()
        return self.field(above.derivative(x) * below - above * below.derivative(x), below**2)

    def composed(self, function: RationalFunction, inner: RationalFunction) -> RationalFunction:
        if not function or inner == self.x:
            return function
        x, top, bottom = self.x.numerator(), inner.numerator(), inner.denominator()
        parts = [
            p.polynomial(x).list() if self._cleared else p.list()
            for p in (function.numerator(), function.denominator())
        ]
        degree, ring = max(map(len, parts)) - 1, self.field.ring()
        return self.field(*(sum(ring(c) * top**k * bottom ** (degree - k) for k, c in enumerate(p)) for p in parts))

    def read(self, expression: Expression, variable: Expression, constant: FieldMap) -> RationalFunction:
        if not expression.has(variable):
            return self(constant(expression))
        if expression.is_symbol():
            return self.x
        operation, operands = expression.operator(), expression.operands()
        if operation is add_vararg or operation is mul_vararg:
            own = (self.read(operand, variable, constant) for operand in operands)
            return reduce(operator.add if operation is add_vararg else operator.mul, own)
        if operation is operator.pow and (exponent := rational_value(operands[1])) is not None and exponent in ZZ:
            return self.read(operands[0], variable, constant) ** ZZ(exponent)
        raise NotRational(expression)

    def terms(self, rows: list[Row]) -> Terms:
        def entry(row: Row, j: int) -> tuple[Series, ...]:
            orders = range(max(order for order, i in row if i == j) + 1)
            return from_d([Series(self.lowered(row.get((order, j), self.field.zero()))) for order in orders])

        rows = [{key: c for key, c in row.items() if c} for row in rows]
        return Terms(self.functions, [{j: entry(row, j) for j in sorted({j for _, j in row})} for row in rows])
