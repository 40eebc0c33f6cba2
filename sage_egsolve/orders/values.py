"""The values that a user gives at the start of a transport: constants, or asymptotic formulas."""

import operator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import takewhile
from math import comb

from sage.rings.infinity import infinity
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import is_small_algebraic, rational_value
from ..arithmetic.enclosures import balls, only_integer
from ..expressions.deciding import is_zero
from ..expressions.decimals import read_decimal
from ..expressions.floats import has_floats, rebuilt
from ..expressions.given_balls import member_for, with_members
from ..expressions.linear_forms import operands_of
from ..expressions.user_numbers import Reader
from ..local.log_series import is_sequence
from ..numerics.points import Point, read_point
from ..sage_types import Argument, Ball, Expression
from .laurent import laurent_series

_BITS = 128
_MOST_PRODUCTS = 10**5


@dataclass(frozen=True)
class Value:
    """It is known below the order ``stop``, if there is one. In ``rounded`` each float is the ball of its rounding."""

    exact: Expression
    rounded: Expression | None
    stop: int | None


def _rounding(number: Argument, is_machine: bool) -> Ball:
    """One unit of the last digit. Only a literal remembers the zeros at its end; 2.0 has at least one."""
    read = read_decimal(number, is_machine)
    if getattr(number, "base", None) == 10:
        unit = QQ(10) ** int(Decimal(number.literal).as_tuple().exponent)
    else:
        unit = read.unit / 10 if read.digits == 1 and read.unit >= 1 else read.unit
    field = balls(max(53, number.prec()) + _BITS).base()
    return field(read.exact).add_error(field(unit if read.spelled else 0))


class _Roundings:
    """Each float becomes the ball of its rounding, unless it fixes the form of a term: an exponent, a point, a pole."""

    def __init__(self, variable: Expression, parameter: Expression | None) -> None:
        self._variable, self._parameter = variable, parameter

    def _exact(self, expression: Expression) -> Expression:
        return with_members(Reader().expression(expression, "a value", True))

    def _number(self, expression: Expression) -> Expression:
        if hasattr(number := expression.pyobject(), "diameter"):
            return with_members(expression)
        is_machine = not hasattr(number, "prec")
        number = balls(53)(number).mid() if is_machine else number
        own = (number, 0 * number) if hasattr(number, "sign") else (number.real(), number.imag())
        real, imag = (_rounding(part, is_machine) for part in own)
        return member_for(balls(real.parent().precision())(real, imag))

    def _exponent(self, exponent: Expression) -> Expression:
        exact, zero = self._exact(exponent), {} if self._parameter is None else {self._parameter: 0}
        try:
            return (rounded := self(exponent)) - rounded.subs(zero) + exact.subs(zero)
        except (ValueError, ZeroDivisionError, RuntimeError):
            return exact

    def _has_series(self, constant: Expression) -> bool:
        try:
            laurent_series([constant], SR.symbol() if self._parameter is None else self._parameter, 1, _BITS)
        except ValueError:
            return False
        return True

    def _base(self, base: Expression) -> Expression:
        def factor(c: Expression) -> Expression:
            return own if not c.has(self._variable) and self._has_series(~(own := self(c))) else self._exact(c)

        return SR.one().mul(*map(factor, operands_of(base, mul_vararg)))

    def __call__(self, expression: Expression) -> Expression:
        if not has_floats(expression):
            return expression
        if expression.is_numeric():
            return self._number(expression)
        operation, operands = expression.operator(), expression.operands()
        is_power = operation is operator.pow
        if operation in (add_vararg, mul_vararg) or (is_power and operands[1].is_integer() and operands[1] > 0):
            return rebuilt(expression, list(map(self, operands)))
        if not expression.has(self._variable):
            rounded = rebuilt(expression, list(map(self, operands)))
            return rounded if self._has_series(rounded) else self._exact(expression)
        if is_power or str(operation) == "log":
            return rebuilt(expression, [self._base(operands[0]), *map(self._exponent, operands[1:])])
        return self._exact(expression)


def _has_order(expression: Expression) -> bool:
    return str(expression.operator()) == "Order" or any(map(_has_order, expression.operands()))


def _stop_of(term: Expression, parameter: Expression) -> int | None:
    """That of O(parameter^n)."""
    if str(term.operator()) != "Order":
        return None
    (size,) = term.operands()
    power = rational_value((parameter * size.diff(parameter) / size).normalize())
    is_plain = all(own.is_trivially_equal(parameter) for own in size.variables())
    return int(power) if is_plain and power is not None and power.is_integral() else None


def _terms_of(given: Argument, parameter: Expression | None) -> tuple[dict[int, Argument], int | None]:
    """By the power of the parameter."""
    is_series = hasattr(given, "prec") and hasattr(given, "exponents")
    if parameter is None and (is_sequence(given) or (is_series and given.prec() is not infinity)):
        raise TypeError(
            f"a value can be a series, or the list of its coefficients, only with expand=; not so {given!r}"
        )
    if is_sequence(given):
        known = list(takewhile(lambda c: c is not None, given))
        return dict(enumerate(known)), len(known)
    if is_series and given.parent().variable_names() == (str(parameter),):
        # Sage's exponents() leaves out each ball that contains 0.
        coefficients = given.list()
        start = int(given.valuation()) if coefficients and hasattr(given, "valuation_zero_part") else 0
        return dict(enumerate(coefficients, start)), None if given.prec() is infinity else int(given.prec())
    if parent(given) is SR and parameter is not None:
        summands = [(own, _stop_of(own, parameter)) for own in operands_of(given, add_vararg)]
        if stops := [stop for _, stop in summands if stop is not None]:
            return {0: SR.zero().add(*(own for own, stop in summands if stop is None))}, min(stops)
    return {0: given}, None


def read_values(values: Argument, size: int, variable: Expression, parameter: Expression | None) -> list[Value | None]:
    if not is_sequence(values) or len(values) != size:
        raise ValueError(f"values must be a list with one item for each of the {size} components; None leaves one out")
    reader, found = Reader(), list[Value | None]()
    for i, given in enumerate(values):
        if given is None:
            found.append(None)
            continue
        terms, stop = _terms_of(given, parameter)
        exact = {k: with_members(reader.expression(c, f"the value of component {i}", True)) for k, c in terms.items()}
        if any(map(_has_order, exact.values())):
            raise ValueError(
                f"an O-term must be a summand of the whole value, with a power of the parameter in it; not so in {given}"
            )
        rounded = {k: _Roundings(variable, parameter)(SR(c)) for k, c in terms.items()}
        total, rough = (
            SR.zero().add(*(c * SR(parameter) ** k if k else c for k, c in own.items())) for own in (exact, rounded)
        )
        if free := {str(s) for s in total.variables()} - {str(variable), str(parameter)}:
            raise ValueError(f"the value of component {i} has the free symbols {', '.join(sorted(free))}")
        found.append(Value(total, rough if any(has_floats(SR(c)) for c in terms.values()) else None, stop))
    reader.warn()
    return found


@dataclass(frozen=True)
class Term:
    """factor·t^exponent·log(t)^log. Both may have the parameter."""

    factor: Expression
    exponent: Expression
    log: int


def _vanishes(factor: Expression) -> bool:
    """The start may be spelled in another way in a value."""
    return bool(factor.is_trivial_zero()) or (is_small_algebraic(factor) and is_zero(factor))


class Formulas:
    """Finite sums of terms in the local variable t. The ``variable`` is ``place``, and t leaves 0 towards ``direction``."""

    def __init__(self, variable: Expression, t: Expression, place: Expression, direction: Point) -> None:
        self._variable, self._t, self._place, self._direction = variable, t, place, direction

    def __call__(self, formula: Expression) -> list[Term]:
        try:
            return self._terms(formula)
        except NotImplementedError as error:
            raise ValueError(
                "an asymptotic value must be a finite sum of powers and logarithms of the local variable, "
                f"but has {error.args[0]}"
            ) from None

    def _logarithm(self, base: Expression) -> tuple[Expression, Expression]:
        """The principal one on the path, as a constant and the factor of log(t)."""
        terms = self._terms(base)
        power = rational_value(terms[0].exponent) if len(terms) == 1 and not terms[0].log else None
        if power is None or not power.is_integral():
            raise NotImplementedError(base)
        constant = terms[0].factor
        if constant.variables() or not isinstance(factor := read_point(constant), Point):
            raise NotImplementedError(base)
        value = factor
        for _ in range(abs(power)):
            value = value * self._direction if power > 0 else value / self._direction
        angle = value.log(_BITS) - factor.log(_BITS) - power * self._direction.log(_BITS)
        turns = only_integer(angle / (2 * angle.parent().pi() * angle.parent().gen(0)))
        assert turns is not None
        return constant.log() + 2 * turns * pi * I, SR(power)

    def _product(self, left: list[Term], right: list[Term]) -> list[Term]:
        found: dict[tuple[str, int], Term] = {}
        for a in left:
            for b in right:
                term = Term(a.factor * b.factor, (a.exponent + b.exponent).expand(), a.log + b.log)
                key = str(term.exponent), term.log
                found[key] = replace(term, factor=term.factor + found[key].factor) if key in found else term
        return list(found.values())

    def _terms(self, expression: Expression) -> list[Term]:
        zero, one = SR.zero(), SR.one()
        if not expression.has(self._variable):
            return [Term(expression, zero, 0)]
        operation, operands = expression.operator(), expression.operands()
        if operation is None:
            parts = self._place.coefficients(self._t)
            return [Term(c, SR(power), 0) for c, power in parts]
        if operation is add_vararg:
            found = self._product([term for own in operands for term in self._terms(own)], [Term(one, zero, 0)])
            return [term for term in found if not _vanishes(term.factor)]
        if operation is mul_vararg:
            total = [Term(one, zero, 0)]
            for own in operands:
                total = self._product(total, self._terms(own))
            return total
        if operation is operator.pow and not operands[1].has(self._variable):
            if (whole := rational_value(operands[1])) is not None and whole.is_integral():
                return self._whole_power(expression, self._terms(operands[0]), int(whole))
            constant, power = self._logarithm(operands[0])
            return [Term((constant * operands[1]).exp(), (power * operands[1]).expand(), 0)]
        if str(operation) == "log" and not operands[1:]:
            constant, power = self._logarithm(operands[0])
            return [Term(power, zero, 1), *[Term(constant, zero, 0)] * (not constant.is_trivial_zero())]
        if str(operation) == "exp" and all(
            t.log < 2 and t.exponent.is_trivial_zero() for t in self._terms(operands[0])
        ):
            constant, power = (zero.add(*(t.factor for t in self._terms(operands[0]) if t.log == k)) for k in (0, 1))
            return [Term(constant.exp(), power.expand(), 0)]
        raise NotImplementedError(expression)

    def _whole_power(self, source: Expression, terms: list[Term], count: int) -> list[Term]:
        if len(terms) == 1 and (count > 0 or not terms[0].log):
            return [Term(terms[0].factor ** count, terms[0].exponent * count, terms[0].log * count)]
        if count <= 0 or len(terms) * comb(count + len(terms), len(terms)) > _MOST_PRODUCTS:
            raise NotImplementedError(source)
        total = terms
        for _ in range(count - 1):
            total = self._product(total, terms)
        return total
