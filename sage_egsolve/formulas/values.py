"""Formulas in balls at sample points. They refute a formula, or choose between equal forms; they build none."""

import operator
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import reduce
from random import Random

import mpmath
from sage.libs.mpmath.utils import call
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.assumptions import assumptions
from sage.symbolic.operators import add_vararg, mul_vararg

from ..arithmetic.atoms import rational_value
from ..arithmetic.ball_functions import FUNCTIONS, MEMBER
from ..arithmetic.enclosures import balls, expression_ball, is_finite
from ..expressions.deciding import is_positive, real_sign
from ..sage_types import Ball, Expression, SageValue
from .functions import meijer_value

_SIGN_SAMPLES = 12
_FLOAT_BITS = 120
# At this precision only Arb is asked.
QUICK_BITS = 200


def _hypergeometric_value(p: SageValue, *rest: SageValue) -> SageValue:
    return mpmath.hyper(rest[: int(p.real)], rest[int(p.real) : -1], rest[-1])


class Values:
    """At one point. A symbol without a given value, and a function that Arb lacks, gets an arbitrary one."""

    def __init__(self, given: Mapping[str, SageValue], bits: int = QUICK_BITS, seed: int = 0) -> None:
        self.field, self._bits, self._given, self._seed = balls(bits), bits, given, seed
        # By their hashes: to compare expressions with == may ask Maxima.
        self._known: dict[int, tuple[Expression, Ball]] = {}

    def __call__(self, expression: Expression) -> Ball:
        known = self._known.get(key := hash(expression))
        if known is None or not known[0].is_trivially_equal(expression):
            known = self._known[key] = expression, self._computed(expression)
        return known[1]

    def _arbitrary(self, expression: Expression) -> Ball:
        return self.field(QQ((Random(f"{expression} {self._seed}").randrange(10**5, 10**6), 1000003)))

    def _computed(self, expression: Expression) -> Ball:
        operation, operands = expression.operator(), expression.operands()
        if expression.is_symbol():
            name = str(expression)
            return self.field(self._given[name]) if name in self._given else self._arbitrary(expression)
        if operation is None:
            return self.field("nan") if expression.is_infinity() else expression_ball(expression, self._bits, {})
        if operation is add_vararg or operation is mul_vararg:
            return reduce(operator.add if operation is add_vararg else operator.mul, map(self, operands))
        if operation is operator.pow:
            exponent = rational_value(operands[1])
            return self(operands[0]) ** (ZZ(exponent) if exponent is not None and exponent in ZZ else self(operands[1]))
        if str(operation) == "hypergeometric":
            upper, lower = (list(map(self, own.operands())) for own in operands[:2])
            return self._hypergeometric(upper, lower, self(operands[2]))
        if str(operation) == MEMBER:
            return self.field(self(operands[0]).real(), self(operands[1]).real())
        if str(operation) == "meijer_g":
            return self._meijer(*map(int, operands[:3]), *map(self, operands[3:]))
        with suppress(KeyError, TypeError, ValueError):
            return self.field(FUNCTIONS[str(operation)](*map(self, operands)))
        return self._arbitrary(expression)

    def _hypergeometric(self, upper: list[Ball], lower: list[Ball], z: Ball) -> Ball:
        is_balanced = len(upper) == len(lower) + 1
        if not (is_balanced and len(upper) > 2 and abs(z.mid()) > 0.8):
            value = z.hypergeometric(upper, lower)
            if is_finite(value) or not is_balanced:
                return value
        return self._by_floats(_hypergeometric_value, [self.field(len(upper)), *upper, *lower, z], is_balanced)

    def _meijer(self, m: int, n: int, p: int, *rest: Ball) -> Ball:
        """The sum of its residues, with the poles moved a little apart. That error is only estimated."""
        is_balanced, field = len(rest) == 2 * p + 1, balls((m + 1) * self._bits)
        if not all(map(is_finite, rest)) or (is_balanced and abs(rest[-1].mid()) > 0.8):
            return self._by_floats(meijer_value, [*map(self.field, (m, n, p)), *rest], is_balanced)
        *given, z = (field(value.mid()) for value in rest)
        a, b = given[:p], [c + field(j + 1) / 2 ** (self._bits - 20) for j, c in enumerate(given[p:])]
        total = field.zero()
        for h, c in enumerate(b[:m]):
            others = [(j, d) for j, d in enumerate(b) if j != h]
            factors = [(d - c).gamma() if j < m else (1 + c - d).rgamma() for j, d in others]
            factors += [(1 + c - d).gamma() if j < n else (d - c).rgamma() for j, d in enumerate(a)]
            series = ((-1) ** (p + m + n) * z).hypergeometric([1 + c - d for d in a], [1 + c - d for _, d in others])
            total += reduce(operator.mul, factors, z**c * series)
        return self.field(total).add_error(total.above_abs().upper() >> (self._bits - 50))

    def _by_floats(self, function: SageValue, arguments: list[Ball], is_balanced: bool) -> Ball:
        """Where Arb has no value. mpmath is slow near the circle of convergence and far out, so those have none."""
        if self._bits <= QUICK_BITS:
            return self.field("nan")
        size = abs(arguments[-1].mid()) if all(map(is_finite, arguments)) else 0
        if size and (not 0.8 < size < 1.25 if is_balanced else size < 1000):
            with suppress(ValueError, ZeroDivisionError, mpmath.libmp.NoConvergence):
                numbers = ComplexField(self._bits)
                value = self.field(call(function, *(numbers(a.mid()) for a in arguments), prec=_FLOAT_BITS))
                return value.add_error(value.above_abs().upper() >> (_FLOAT_BITS - 30))
        return self.field("nan")


def parameter_values(symbols: list[Expression], seed: int, are_positive: bool) -> dict[str, SageValue]:
    """Real ones of several sizes, with the signs that are assumed."""
    random, values = Random(seed), {}
    for symbol in sorted(symbols, key=str):
        assumed = (1 if symbol > 0 else -1 if symbol < 0 else 0) if _is_assumed(symbol) else 0
        sign = assumed or (1 if are_positive else random.choice((1, -1)))
        values[str(symbol)] = sign * QQ((random.randrange(10**5, 10**6), 1000003)) * random.choice((1, 1, 4))
    return values


def _is_assumed(expression: Expression) -> bool:
    return any(fact.has(symbol) for fact in assumptions() for symbol in expression.variables())


def _for_positive_parameters(constant: Expression) -> Iterator[Ball]:
    symbols = list(constant.variables())
    for seed in range(_SIGN_SAMPLES if symbols else 1):
        values = parameter_values(symbols, seed, True)
        yield Values({name: value * Random(f"{name}{seed}").choice((1, 100)) for name, value in values.items()})(
            constant
        )


def seems_negative(constant: Expression) -> bool:
    """By Sage's assumptions, or else for positive parameters."""
    if _is_assumed(constant) and (is_positive(-constant) or is_positive(constant)):
        return is_positive(-constant)
    return all(value.imag().contains_zero() and value.real() < 0 for value in _for_positive_parameters(constant))


def seeming_real_sign(constant: Expression) -> int:
    """That of the real part: by Sage's assumptions, or else for positive parameters. It is 1 if it varies."""
    if not constant.variables():
        return real_sign(constant)
    if _is_assumed(constant) and seems_real(constant):
        return -1 if seems_negative(constant) else 1
    parts = [value.real() for value in _for_positive_parameters(constant)]
    return 0 if all(part.contains_zero() for part in parts) else -1 if all(part < 0 for part in parts) else 1


def seems_real(constant: Expression) -> bool:
    return all(value.imag().contains_zero() for value in _for_positive_parameters(constant))
