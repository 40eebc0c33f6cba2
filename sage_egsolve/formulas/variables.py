"""The variable x^a or exp(a·x) in which an equation is rational."""

import operator
from dataclasses import dataclass
from functools import reduce

from sage.combinat.combinat import stirling_number2
from sage.functions.log import exp, log
from sage.matrix.constructor import matrix
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.symbolic.assumptions import assumptions
from sage.symbolic.constants import I
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.stirling import falling_factorial
from ..expressions.deciding import is_positive
from ..expressions.linear_forms import LinearForm, operands_of
from ..expressions.meanings import exponential_of
from ..sage_types import Expression
from .tidying import is_rational, merged, parts_of, rewritten, tidy_constant
from .values import seems_negative

_CIRCULAR = {"sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"}


@dataclass(frozen=True)
class Change:
    """t = x^rate, or t = exp(rate·x). The logarithm of t is always rate·log(x), or rate·x."""

    x: Expression
    t: Expression
    rate: Expression
    is_exponential: bool

    def power(self, exponent: Expression) -> Expression:
        own = tidy_constant(self.rate * exponent)
        return exponential_of(own * self.x) if self.is_exponential else self.x**own

    @property
    def speed(self) -> Expression:
        """dt/dx"""
        return merged(self.power(SR.one()).diff(self.x))

    def end(self, point: Expression) -> Expression | None:
        """0 or ∞, if t tends to that at the point, for a positive rate."""
        if not seems_negative(-self.rate * self.rate):
            return None
        if str(point) == "-Infinity":
            return SR.zero() if self.is_exponential else None
        return point if point.is_infinity() or (point.is_trivial_zero() and not self.is_exponential) else None

    def back(self, expression: Expression) -> Expression:
        def rule(part: Expression) -> Expression | None:
            operation, operands = part.operator(), part.operands()
            if not part.has(self.t):
                return part
            if part.is_symbol():
                return self.power(SR.one())
            if operation is operator.pow and operands[0].is_symbol() and not operands[1].has(self.t):
                return self.power(operands[1])
            if str(operation) == "log" and operands[0].is_symbol():
                return self.rate * (self.x if self.is_exponential else log(self.x))
            return None

        return rewritten(expression, rule)

    def forth(self, expression: Expression) -> Expression:
        def rule(part: Expression) -> Expression | None:
            if not part.has(self.x):
                return part
            if (exponent := _exponent(part, self.x, self.is_exponential)) is not None:
                return exponent[0] * self.t ** tidy_constant(exponent[1] / self.rate)
            if part.is_symbol() or (not self.is_exponential and str(part) == f"log({self.x})"):
                return log(self.t) / self.rate
            return None

        return rewritten(expression, rule)


def _exponent(part: Expression, x: Expression, is_exponential: bool) -> tuple[Expression, Expression] | None:
    """The c and e for which it is c·x^e, or c·exp(e·x)."""
    operation, operands = part.operator(), part.operands()
    if not is_exponential:
        base, exponent = operands if operation is operator.pow else (part, SR.one())
        return (SR.one(), exponent) if base.is_trivially_equal(x) and not exponent.has(x) else None
    is_power = operation is operator.pow and not operands[0].has(x)
    argument = operands[1] * log(operands[0]) if is_power else operands[0] if operation is exp else None
    if argument is None or not argument.is_polynomial(x) or (rate := argument.diff(x).expand()).has(x):
        return None
    return exp(argument.subs({x: 0})), rate


def _in_theta(form: LinearForm, x: Expression) -> LinearForm:
    """The coefficients of the powers of θ."""
    found: LinearForm = {}
    for (j, order), c in ((key, c) for key, c in form.items() if key):
        for k, weight in ((k, weight) for k, weight in enumerate(falling_factorial(order)) if weight):
            found[j, k] = found.get((j, k), 0) + weight * c / x**order
    return found


class _Monomials:
    """Symbols for x^μ, or exp(μ·x), where the exponents that occur are integer combinations of the μ."""

    def __init__(self, coefficients: list[Expression], x: Expression, is_exponential: bool) -> None:
        self._x, self._is_exponential = x, is_exponential
        exponents = [
            pair[1] for c in coefficients for part in parts_of(c) if (pair := _exponent(part, x, is_exponential))
        ]
        terms = [term for exponent in exponents for term in self._terms(exponent)]
        units = {str(unit): unit for _, unit in terms}
        steps = {text: reduce(Rational.content, (n for n, u in terms if str(u) == text)) for text in units}
        self.units = {
            text: (SR.var(f"unit_{k}_"), abs(steps[text]), unit) for k, (text, unit) in enumerate(units.items())
        }

    @staticmethod
    def _terms(exponent: Expression) -> list[tuple[Expression, Expression]]:
        found = []
        for term in operands_of(exponent.expand(), add_vararg):
            numbers = [f for f in operands_of(term, mul_vararg) if f.is_numeric()]
            rational = next((r for f in numbers for own in (f, f / I) if (r := rational_value(own))), QQ.one())
            found += [] if term.is_trivial_zero() else [(rational, term / rational)]
        return found

    def __call__(self, coefficient: Expression) -> Expression:
        def rule(part: Expression) -> Expression | None:
            if (pair := _exponent(part, self._x, self._is_exponential)) is None:
                return None
            terms = ((n, self.units[str(unit)]) for n, unit in self._terms(pair[1]))
            return pair[0].mul(*(symbol ** (n / step) for n, (symbol, step, _) in terms))

        return rewritten(coefficient, rule)


def _degrees(polynomial: Expression, symbols: list[Expression]) -> list[tuple[list[int], Expression]]:
    terms = operands_of(polynomial.expand(), add_vararg)
    return [([int(term.degree(s)) for s in symbols], term.subs({s: 1 for s in symbols})) for term in terms]


def _changed(
    forms: list[LinearForm], x: Expression, t: Expression, is_exponential: bool
) -> tuple[Change, list[LinearForm]] | None:
    """Each equation over its leading coefficient has monomials in the units; their quotients must be powers of one."""
    rows = [{k: c for k, c in form.items() if k} if is_exponential else _in_theta(form, x) for form in forms]
    rows = [{key: _exponentialized(c, x) if is_exponential else c for key, c in row.items()} for row in rows]
    monomials = _Monomials([c for row in rows for c in row.values()], x, is_exponential)
    symbols = [symbol for symbol, _, _ in monomials.units.values()]
    leaders = [row[max(row, key=lambda key: key[1])] for row in rows]  # type: ignore[index]
    quotients = [
        {key: monomials(c) / monomials(leader) for key, c in row.items()} for row, leader in zip(rows, leaders)
    ]
    if not symbols or any(
        c.has(x) or not all(is_rational(c, s) for s in symbols) for row in quotients for c in row.values()
    ):
        return None
    fractions = [
        {
            key: [_degrees(p, symbols) for p in pair]
            for key, c in row.items()
            if not (pair := c.numerator_denominator())[0].expand().is_trivial_zero()
        }
        for row in quotients
    ]
    steps = [
        [a - b for a, b in zip(d, pair[1][0][0])]
        for row in fractions
        for pair in row.values()
        for own in pair
        for d, _ in own
    ]
    lattice = matrix(steps).echelon_form(include_zero_rows=False)
    if lattice.nrows() > 1:
        return None
    generator = lattice[0] if lattice.nrows() else [int(not k) for k in range(len(symbols))]
    rate = SR.zero().add(*(n * step * unit for n, (_, step, unit) in zip(generator, monomials.units.values())))
    varying = SR.zero().add(*(term for term in operands_of(rate, add_vararg) if term.variables()))
    sign = -1 if seems_negative(rate if varying.is_trivial_zero() else varying) else 1
    sign = -sign if rate.variables() and assumptions() and is_positive(-sign * rate) else sign
    place = next(k for k, n in enumerate(generator) if n)
    change, found = Change(x, t, sign * rate, is_exponential), []
    for form, row, leader in zip(forms, fractions, leaders):
        new: LinearForm = {None: change.forth(form[None] / leader)} if None in form else {}
        for (j, k), pair in row.items():  # type: ignore[misc]
            origin = pair[1][0][0][place]
            above, below = (
                sum(c * t ** (sign * (d[place] - origin) // generator[place]) for d, c in own) for own in pair
            )
            for order in range(bool(k), k + 1):
                weight = stirling_number2(k, order) * change.rate**k * t**order
                new[j, order] = new.get((j, order), 0) + weight * above / below
        found.append(new)
    return change, found


def _exponentialized(coefficient: Expression, x: Expression) -> Expression:
    return rewritten(
        coefficient, lambda part: part.exponentialize() if part.has(x) and str(part.operator()) in _CIRCULAR else None
    )


def in_power(forms: list[LinearForm], x: Expression, t: Expression) -> tuple[Change, list[LinearForm]] | None:
    """The equations in t = x^a, if they are rational in such a power."""
    return _changed(forms, x, t, False)


def in_exponential(forms: list[LinearForm], x: Expression, t: Expression) -> tuple[Change, list[LinearForm]] | None:
    """The equations in t = exp(a·x), if they are rational in such a function."""
    return _changed(forms, x, t, True)
