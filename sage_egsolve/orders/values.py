"""The values that a user gives at the start of a transport: constants, or asymptotic formulas."""

import operator
from dataclasses import dataclass, replace
from math import comb

from sage.rings.infinity import infinity
from sage.structure.element import parent
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.enclosures import balls, only_integer
from ..expressions.decimals import read_decimal
from ..expressions.floats import has_floats, rebuilt
from ..expressions.given_balls import member_for, with_members
from ..expressions.linear_forms import operands_of
from ..expressions.user_numbers import Reader
from ..local.log_series import is_sequence
from ..numerics.points import Point, read_point
from ..sage_types import Argument, Expression

_BITS = 128
_LONGEST_POWER = 1000


@dataclass(frozen=True)
class Value:
    """It is known below the order ``stop``, if there is one. In ``rounded`` each float is the ball of its rounding."""

    exact: Expression
    rounded: Expression | None
    stop: int | None

    def mapped(self, values: dict[Expression, Expression]) -> "Value":
        return replace(
            self, exact=self.exact.subs(values), rounded=None if self.rounded is None else self.rounded.subs(values)
        )


def _with_roundings(expression: Expression) -> Expression:
    if not has_floats(expression):
        return expression
    if not expression.is_numeric():
        return rebuilt(expression, list(map(_with_roundings, expression.operands())))
    if hasattr(number := expression.pyobject(), "diameter"):
        return with_members(expression)
    is_machine = not hasattr(number, "prec")
    number = balls(53)(number).mid() if is_machine else number
    parts = [
        read_decimal(own, is_machine)
        for own in ((number, 0 * number) if hasattr(number, "sign") else (number.real(), number.imag()))
    ]
    field = balls(max(53, number.prec()) + _BITS)
    return member_for(
        field(*(field.base()(part.exact).add_error(field.base()(part.unit if part.spelled else 0)) for part in parts))
    )


def _terms_of(given: Argument, parameter: Expression | None) -> tuple[dict[int, Argument], int | None]:
    """By the power of the parameter."""
    is_series = hasattr(given, "prec") and hasattr(given, "exponents")
    if parameter is None and (is_series or is_sequence(given)):
        raise TypeError(
            f"a value can be a series, or the list of its coefficients, only with expand=; not so {given!r}"
        )
    if is_sequence(given):
        return dict(enumerate(given)), len(given)
    if is_series and given.parent().variable_names() == (str(parameter),):
        return {int(k): given[k] for k in given.exponents()}, None if given.prec() is infinity else int(given.prec())
    summands = operands_of(given, add_vararg) if parent(given) is SR and parameter is not None else []
    if orders := [own.operands()[0] for own in summands if str(own.operator()) == "Order"]:
        if any(own.variables() != (parameter,) for own in orders):
            raise ValueError(f"only the parameter {parameter} may stand in an O-term, not so in {given}")
        known = SR.zero().add(*(own for own in summands if str(own.operator()) != "Order"))
        return {0: known}, min(int(own.degree(parameter)) for own in orders)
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
        rounded = {k: _with_roundings(SR(c)) for k, c in terms.items()}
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
        local = base.subs({self._variable: self._place}).normalize()
        power = rational_value((self._t * local.diff(self._t) / local).normalize())
        if power is None or not power.is_integral():
            raise NotImplementedError(base)
        constant = local.subs({self._t: 1})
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
            return [term for term in found if not term.factor.is_trivial_zero()]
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
        if not 0 < count <= _LONGEST_POWER or comb(count + len(terms), count) > _LONGEST_POWER**2:
            raise NotImplementedError(source)
        total = terms
        for _ in range(count - 1):
            total = self._product(total, terms)
        return total
