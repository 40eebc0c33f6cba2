"""
Symbolic constants as elements of a field.

Algebraic numbers generate a number field. Symbols and all other constants are its parameters. The field is
found as the constants turn up: :func:`with_constants` repeats a computation until it meets no new one.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import TypeVar

from sage.functions.log import exp, function_log, log
from sage.functions.trig import cos, sin
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.qqbar import AA, QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.fields import fresh_name, parameter_field
from ..sage_types import AlgebraicNumber, Expression, Field, RationalNumber, Scalar
from .floats import has_floats
from .meanings import Meanings

Result = TypeVar("Result")

# Constants are written as the expansions write them, so that fewer of them are related.
_REWRITTEN: dict[str, Callable[[Expression], Expression]] = {
    "tan": lambda c: sin(c) / cos(c),
    "cot": lambda c: cos(c) / sin(c),
    "sec": lambda c: 1 / cos(c),
    "csc": lambda c: 1 / sin(c),
    "sinh": lambda c: (exp(c) - exp(-c)) / 2,
    "cosh": lambda c: (exp(c) + exp(-c)) / 2,
    "tanh": lambda c: (exp(2 * c) - 1) / (exp(2 * c) + 1),
    "coth": lambda c: (exp(2 * c) + 1) / (exp(2 * c) - 1),
    "sech": lambda c: 2 / (exp(c) + exp(-c)),
    "csch": lambda c: 2 / (exp(c) - exp(-c)),
}


class NewConstant(ValueError):
    """The field lacks ``base^(1/denominator)``, or the algebraic number ``base`` if ``denominator`` is 0."""

    def __init__(self, base: Expression, denominator: int) -> None:
        super().__init__(f"further terms need the new constant {base}; solve again with a larger prec")
        self.base = base
        self.denominator = denominator


def _algebraic(expression: Expression) -> AlgebraicNumber | None:
    if expression.variables():
        return None
    try:
        return QQbar(expression)
    except (TypeError, ValueError, NotImplementedError):
        return None


def _number_field(numbers: list[Expression]) -> tuple[Field, list[Scalar], list[Expression]]:
    """The embedded field of some algebraic numbers, their images, and its power basis written in them."""
    field, images, embedding = number_field_elements_from_algebraics(list(map(QQbar, numbers)), minimal=True)
    if field is QQ:
        return QQ, images, [SR.one()]
    value = QQbar(embedding(field.gen()))
    field = NumberField(field.polynomial(), "alpha_", embedding=AA(value) if value.imag() == 0 else value)
    images = [field(image.list()) for image in images]
    monomials = [(field.one(), SR.one())]
    for monomial, spelling in monomials:
        for image, number in zip(images, numbers):
            if matrix([m.list() for m, _ in monomials] + [(monomial * image).list()]).rank() > len(monomials):
                monomials.append((monomial * image, (spelling * number).expand()))
    inverse = matrix([m.list() for m, _ in monomials]).inverse()
    return field, images, [sum(c * spelling for c, (_, spelling) in zip(row, monomials)) for row in inverse]


def _solved_symbols(roots: list[tuple[Expression, int]]) -> dict[str, Expression]:
    """Symbols that a root makes redundant, with its radicand: beside sqrt(a + 1), a is its square minus 1."""
    solved: dict[str, Expression] = {}
    kept = {str(base) for base, denominator in roots if base.is_symbol() and denominator > 1}
    for base, denominator in roots:
        if denominator > 1 and not base.is_symbol():
            for symbol in base.variables():
                if str(symbol) not in kept and base.is_polynomial(symbol) and base.expand().degree(symbol) == 1:
                    solved[str(symbol)] = base
                    break
            kept.update(map(str, base.variables()))
    return solved


class Constants:
    """The field of the algebraic ``numbers`` and of the parameters ``base^(1/denominator)`` in ``roots``."""

    def __init__(self, numbers: list[Expression], roots: list[tuple[Expression, int]], taken: set[str]) -> None:
        self.numbers, self.roots = numbers, roots
        # What expansions over this field have divided by.
        self.divisors: list[Scalar] = []
        self._solved = _solved_symbols(roots)
        self._generators = [(base, d) for base, d in roots if not (base.is_symbol() and str(base) in self._solved)]
        number_field, self._images, basis = _number_field(numbers) if numbers else (QQ, [], [])
        values: dict[str, Expression] = {}
        for base, denominator in self._generators:
            is_plain = base.is_symbol() and denominator == 1
            wanted = str(base) if str(base).isidentifier() else f"k{len(values) + 1}"
            wanted = wanted if denominator == 1 else f"root{denominator}_{wanted}"
            values[wanted if is_plain else fresh_name(wanted, taken | set(values))] = base ** QQ((1, denominator))
        self._values = values
        self.field = parameter_field(number_field, values)
        self.meanings = Meanings(values, {number_field: basis})

    @property
    def stand_ins(self) -> list[Expression]:
        """The values of those parameters that are no plain symbols."""
        return [value for value in self._values.values() if not value.is_symbol()]

    def __call__(self, expression: Expression) -> Scalar:
        expression = SR(expression)
        if expression.is_infinity():
            raise ZeroDivisionError("a constant is infinite")
        if has_floats(expression):
            raise TypeError(f"floating-point coefficients such as {expression} are not supported")
        if expression.is_numeric() and expression.pyobject() in QQ:
            return self.field(QQ(expression.pyobject()))
        for number, image in zip(self.numbers, self._images):
            if (number - expression).is_trivial_zero():
                return self.field(image)
        if _algebraic(expression) is not None:
            raise NewConstant(expression, 0)
        return self._composite(expression)

    def _composite(self, expression: Expression) -> Scalar:
        operation, operands = expression.operator(), expression.operands()
        if operation is add_vararg or operation is mul_vararg:
            return reduce(operator.add if operation is add_vararg else operator.mul, map(self, operands))
        if operation is operator.pow and operands[1].is_integer() and operands[1].is_numeric():
            base = self(operands[0])
            self.divisors += [base] * bool(operands[1] < 0)
            return base ** ZZ(operands[1])
        if operation is operator.pow and operands[1].is_numeric() and operands[1].pyobject() in QQ:
            return self._power(operands[0], QQ(operands[1]))
        if str(operation) in _REWRITTEN:
            return self(_REWRITTEN[str(operation)](operands[0]))
        if operation is exp:
            return self._exponential(operands[0].expand())
        if operation is function_log and operands[0].is_numeric() and operands[0] in QQ and operands[0] > 0:
            return sum(k * self._generator(log(SR(p)), QQ.one()) for p, k in QQ(operands[0]).factor())
        return self._generator(expression, QQ.one())

    def _exponential(self, argument: Expression) -> Scalar:
        """Split exp(a + q·b), so that e, e^2 and e^(1/2) are powers of one parameter."""
        if argument.operator() is add_vararg:
            return reduce(operator.mul, (self(exp(summand)) for summand in argument.operands()))
        factors = argument.operands() if argument.operator() is mul_vararg else [argument]
        multiple = next((QQ(f) for f in factors if f.is_numeric() and f.pyobject() in QQ), QQ.one())
        return self._generator(exp(argument / multiple), multiple)

    def _power(self, base: Expression, exponent: RationalNumber) -> Scalar:
        if base.operator() in (add_vararg, mul_vararg, operator.pow):
            # The root of a compound is a parameter, and the compound itself stays what it is.
            return self(base) ** exponent.floor() * self._generator(base, exponent - exponent.floor())
        return self._generator(base, exponent)

    def _generator(self, base: Expression, exponent: RationalNumber) -> Scalar:
        if base.is_symbol() and str(base) in self._solved and exponent in ZZ:
            compound = self._solved[str(base)]
            rest, factor = map(self, compound.expand().coefficients(base, sparse=False))
            self.divisors.append(factor)
            return ((self._generator(compound, QQ.one()) - rest) / factor) ** ZZ(exponent)
        for position, (known, denominator) in enumerate(self._generators):
            if (known - base).is_trivial_zero() and (exponent * denominator) in ZZ:
                return self.field.gen(position) ** ZZ(exponent * denominator)
        raise NewConstant(base, int(exponent.denominator()))

    def with_constant(self, new: NewConstant, taken: set[str]) -> "Constants":
        if not new.denominator:
            return Constants([*self.numbers, new.base], self.roots, taken)
        others = [(base, d) for base, d in self.roots if not (base - new.base).is_trivial_zero()]
        old = next((d for base, d in self.roots if (base - new.base).is_trivial_zero()), 1)
        roots = [*others, (new.base, int(ZZ(old).lcm(new.denominator)))]
        return Constants(self.numbers, sorted(roots, key=lambda root: str(root[0])), taken)


def with_constants(compute: Callable[[Constants], Result], taken: set[str]) -> Result:
    """Run ``compute`` over a field that has all the constants it asks for. No new parameter is named in ``taken``."""
    constants = Constants([], [], taken)
    while True:
        try:
            return compute(constants)
        except NewConstant as new:
            constants = constants.with_constant(new, taken)
