"""Symbolic expressions as graphs of analytic functions. Each has Sage's principal branch."""

import operator
from collections.abc import Callable, Sequence
from typing import TypeVar, cast

from sage.functions.exp_integral import exp_integral_e1
from sage.functions.gamma import gamma, psi
from sage.functions.hypergeometric import hypergeometric
from sage.functions.log import exp, log
from sage.functions.trig import cos, sin
from sage.misc.functional import sqrt
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.ball_functions import FUNCTIONS
from ..errors import NoBound
from ..sage_types import Ball, Expression, Polynomial
from . import functions
from .functions import Avoids, left_of
from .gamma import digamma, log_gamma, reciprocal_gamma
from .nodes import Constant, Function, Logarithm, Node, Power, Primitive, Product, SeriesFunction, Sum, Variable

Result = TypeVar("Result")

_HALF = QQ((1, 2))
_NEGATIVE = left_of(0)
_HIGHEST_POLE_OF_GAMMA = 1000


class NoSeries(NoBound):
    """A function that certified numbers do not know."""

    def __init__(self, source: Expression, why: str = "") -> None:
        name = getattr(source.operator(), "name", lambda: str(source.operator()))()
        super().__init__(f"certified numbers do not have the function {name} in {source}{why}")


def _hypergeometric(upper: list, lower: list, z: Expression) -> Expression:
    return hypergeometric(upper, lower, z, hold=True)


def _bessel(sign: int, n: Expression, z: Expression) -> Expression:
    """For a symbol z only: Sage takes (e^x)^n for e^(n·x), which is another branch."""
    if (whole := rational_value(n)) is not None and whole in ZZ and whole < 0:
        return sign**-whole * _bessel(sign, -n, z)
    return (z / 2) ** n / gamma(n + 1) * _hypergeometric([], [n + 1], sign * z**2 / 4)


_SERIES: dict[str, tuple[SeriesFunction, Avoids | None]] = {
    "exp": (functions.exponential, None),
    "log": (functions.logarithm, _NEGATIVE),
    "cos": (functions.circular(1), None),
    "sin": (functions.circular(-1), None),
    "cosh": (functions.hyperbolic(1), None),
    "sinh": (functions.hyperbolic(-1), None),
    "rgamma": (reciprocal_gamma, None),
    "log_gamma": (log_gamma, _NEGATIVE),
    "zeta": (functions.by_arb("_zeta_series", lambda z: z.zeta()), None),
    "airy_ai": (functions.second_order(lambda z: z.airy()[:2], lambda x: [-x, 0, 1]), None),
    "airy_bi": (functions.second_order(lambda z: z.airy()[2:], lambda x: [-x, 0, 1]), None),
}
# Numerator and denominator; the latter is entire.
QUOTIENTS = {
    **{"tan": ("sin", "cos"), "cot": ("cos", "sin"), "sec": (None, "cos"), "csc": (None, "sin")},
    **{"tanh": ("sinh", "cosh"), "coth": ("cosh", "sinh"), "sech": (None, "cosh"), "csch": (None, "sinh")},
    "gamma": (None, "rgamma"),
}
# The derivative, and the cut.
_PRIMITIVES: dict[str, tuple[Callable[..., Expression], Avoids | None]] = {
    "arcsin": (lambda z: 1 / sqrt(1 - z**2), functions.outer_reals),
    "arccos": (lambda z: -1 / sqrt(1 - z**2), functions.outer_reals),
    "arctanh": (lambda z: 1 / (1 - z**2), functions.outer_reals),
    "arctan": (lambda z: 1 / (1 + z**2), functions.outer_imaginaries),
    "arcsinh": (lambda z: 1 / sqrt(1 + z**2), functions.outer_imaginaries),
    "arccosh": (lambda z: 1 / (sqrt(z - 1) * sqrt(z + 1)), left_of(1)),
    "erf": (lambda z: 2 * exp(-(z**2)) / sqrt(pi), None),
    "erfc": (lambda z: -2 * exp(-(z**2)) / sqrt(pi), None),
    "erfi": (lambda z: 2 * exp(z**2) / sqrt(pi), None),
    "fresnel_sin": (lambda z: sin(pi * z**2 / 2), None),
    "fresnel_cos": (lambda z: cos(pi * z**2 / 2), None),
    "sin_integral": (lambda z: _hypergeometric([], [3 * _HALF], -(z**2) / 4), None),
    "sinh_integral": (lambda z: _hypergeometric([], [3 * _HALF], z**2 / 4), None),
    "cos_integral": (lambda z: cos(z) / z, _NEGATIVE),
    "cosh_integral": (lambda z: (exp(z) + exp(-z)) / (2 * z), _NEGATIVE),
    "Ei": (lambda z: exp(z) / z, _NEGATIVE),
    "exp_integral_e1": (lambda z: -exp(-z) / z, _NEGATIVE),
    "log_integral": (lambda z: 1 / log(z), left_of(1)),
    "log_integral_offset": (lambda z: 1 / log(z), left_of(1)),
    "dilog": (lambda z: _hypergeometric([1, 1], [2], z), functions.right_of_one),
    "gamma": (lambda a, z: -(z ** (a - 1)) * exp(-z), _NEGATIVE),
    "gamma_inc_lower": (lambda a, z: z ** (a - 1) * exp(-z), _NEGATIVE),
}
_OF_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin"}
_REWRITTEN: dict[str, Callable[..., Expression]] = {
    **{
        f"arc{name}{end}": lambda z, other=f"arc{other}{end}": getattr(~z, other)(hold=True)
        for name, other in _OF_RECIPROCALS.items()
        for end in ("", "h")
    },
    "factorial": lambda z: gamma(z + 1),
    "beta": lambda a, b: gamma(a) * gamma(b) / gamma(a + b),
    "elliptic_kc": lambda m: pi / 2 * _hypergeometric([_HALF, _HALF], [1], m),
    "elliptic_ec": lambda m: pi / 2 * _hypergeometric([-_HALF, _HALF], [1], m),
    "hypergeometric_M": lambda a, b, z: _hypergeometric([a], [b], z),
}


def name_of(expression: Expression) -> str:
    return str(expression.operator())


def rewritten(expression: Expression) -> Expression | None:
    """The same function in terms of others, if it is known only so."""
    name, operands = name_of(expression), expression.operands()
    if name == "log" and len(operands) == 2:
        return log(operands[0]) / log(operands[1])
    return _REWRITTEN[name](*operands) if name in _REWRITTEN else None


def shifted_from_pole(call: Expression, pole: int | None) -> Expression | None:
    """Γ or ψ at an argument near that integer, by the same near 1. ``None`` where there is no such pole."""
    *others, z = call.operands()
    index = rational_value(others[0]) if others else ZZ.zero()
    if pole is None or not -_HIGHEST_POLE_OF_GAMMA <= pole <= 0 or index is None or index not in ZZ or index < 0:
        return None
    steps = [z + k for k in range(1 - pole)]
    if name_of(call) == "gamma":
        return None if others else gamma(z + len(steps)) / SR.one().mul(*steps)
    return psi(*others, z + len(steps)) + ZZ(index).factorial() * sum((-own) ** (-index - 1) for own in steps)


def reciprocal(source: Expression, argument: Node) -> Node:
    return Function(source, argument, functions.reciprocal)


def elementary(name: str, source: Expression, argument: Node) -> Node:
    return (Logarithm if name == "log" else Function)(source, argument, *_SERIES[name])


def whole_power(source: Expression, base: Node, exponent: int) -> Node:
    node = base if exponent > 0 else reciprocal(source, base)
    return node if abs(exponent) == 1 else Power(node, abs(exponent))


def _slope_of(function: SeriesFunction, order: int = 1) -> SeriesFunction:
    def coefficients(z: Ball, length: int) -> list[Ball]:
        return function(z.parent()["z"]([z, 1]), length + order).derivative(order).list()

    return functions.composed(coefficients)


def _second_bessel(name: str, order: Constant) -> SeriesFunction:
    sign = 1 if name == "bessel_Y" else -1

    def function(series: Polynomial, length: int) -> Polynomial:
        n = order.ball(series.base_ring().precision())

        def start(z: Ball) -> tuple[Ball, Ball]:
            return (value := FUNCTIONS[name](n, z)), sign * FUNCTIONS[name](n - 1, z) - n * value / z

        return functions.second_order(start, lambda x: [sign * x**2 - n**2, x, x**2])(series, length)

    return function


def _hypergeometric_node(source: Expression, argument: Node) -> Node:
    upper, lower = ([Constant(c) for c in own.operands()] for own in source.operands()[:2])
    if len(upper) > len(lower) and (len(upper), len(lower)) != (2, 1):
        raise NoSeries(source, ", which Arb cannot continue")
    if any((b := rational_value(c.value)) is not None and b in ZZ and b <= 0 for c in lower):
        raise NoSeries(source, ", with a lower parameter at a pole; if its series ends, give that polynomial")
    series = functions.hypergeometric(lambda bits: ([c.ball(bits) for c in upper], [c.ball(bits) for c in lower]))
    avoids = functions.right_of_one if len(upper) > len(lower) else None
    factor = Constant(SR.one().mul(*(gamma(c.value) for c in lower)))
    return Product([factor, Function(source, argument, series, avoids, [*upper, *lower])])


def call(source: Expression, argument: Node) -> Node:
    """The function of ``source`` at another last argument. Its other arguments are constants."""
    name, parameters = name_of(source), source.operands()[:-1]
    if name in _SERIES and not parameters:
        return elementary(name, source, argument)
    if name in QUOTIENTS and not parameters:
        above, below = QUOTIENTS[name]
        inverse = reciprocal(source, elementary(below, source, argument))
        return Product([elementary(above, source, argument), inverse]) if above else inverse
    if name in _PRIMITIVES:
        (derivative, avoids), z, constants = _PRIMITIVES[name], SR.symbol(), list(map(Constant, parameters))
        slope = Translator(z, argument, source)(derivative(*parameters, z))
        return Primitive(
            source,
            argument,
            lambda v: FUNCTIONS[name](*(c.ball(v.parent().precision()) for c in constants), v),
            slope,
            avoids,
        )
    if name in ("airy_ai_prime", "airy_bi_prime"):
        return Function(source, argument, _slope_of(_SERIES[name[:7]][0]))
    if name in ("bessel_J", "bessel_I"):
        z = SR.symbol()
        return Translator(z, argument, source)(_bessel(1 if name == "bessel_I" else -1, parameters[0], z))
    if name == "exp_integral_e":
        z = SR.symbol()
        # Sage takes gamma(0, z) for -Ei(-z), which differs by πi.
        n = parameters[0]
        own = exp_integral_e1(z) if (n - 1).is_trivial_zero() else z ** (n - 1) * gamma(1 - n, z)
        return Translator(z, argument, source)(own)
    if name in ("bessel_Y", "bessel_K"):
        order = Constant(parameters[0])
        return Function(source, argument, _second_bessel(name, order), _NEGATIVE, [order])
    if name == "hypergeometric":
        return _hypergeometric_node(source, argument)
    index = rational_value(parameters[0]) if parameters else QQ.zero()
    if name == "psi" and index is not None and index in ZZ and 0 <= index <= 1000:
        return Function(source, argument, digamma(int(index)))
    if name == "zetaderiv" and index is not None and index in ZZ and 0 < index <= 100:
        return Function(source, argument, _slope_of(_SERIES["zeta"][0], int(index)))
    if name == "lambert_w" and index == 0:
        series = functions.by_arb("_lambert_w_series", lambda z: z.lambert_w())
        return Function(source, argument, series, functions.lambert_cut)
    raise NoSeries(source)


def require_last_argument(expression: Expression, symbol: Expression) -> None:
    if any(operand.has(symbol) for operand in expression.operands()[:-1]):
        raise NoSeries(expression, ", as a function of its parameters")


class Remembered:
    """Results by expression. Sage's ``==`` would try to prove two expressions equal."""

    def __init__(self) -> None:
        self._known: dict[int, list[tuple[Expression, object]]] = {}

    def once(self, expression: Expression, compute: Callable[[Expression], Result]) -> Result:
        alike = self._known.setdefault(hash(expression), [])
        for other, result in alike:
            if other.is_trivially_equal(expression):
                return cast(Result, result)
        alike.append((expression, result := compute(expression)))
        return result


class Translator(Remembered):
    """For functions of ``symbol``, which stands for ``variable``. Errors name ``source``, if one is given."""

    def __init__(self, symbol: Expression, variable: Node | None = None, source: Expression | None = None) -> None:
        super().__init__()
        self._symbol, self._variable, self._source = symbol, variable or Variable(), source

    def __call__(self, expression: Expression) -> Node:
        return self.once(SR(expression), self._translated)

    def _all(self, operands: Sequence[Expression]) -> list[Node]:
        return list(map(self, operands))

    def _translated(self, expression: Expression) -> Node:
        if not expression.has(self._symbol):
            return Constant(expression)
        operation, operands = expression.operator(), expression.operands()
        source = expression if self._source is None else self._source
        if operation is None:
            return self._variable
        if operation in (add_vararg, mul_vararg):
            return (Sum if operation is add_vararg else Product)(self._all(operands))
        if operation is operator.pow:
            base, exponent = operands
            if (whole := rational_value(exponent)) is not None and whole in ZZ:
                return whole_power(source, self(base), int(whole))
            logarithm = elementary("log", source, self(base)) if base.has(self._symbol) else Constant(log(base))
            return elementary("exp", source, Product([self(exponent), logarithm]))
        if (other := rewritten(expression)) is not None:
            return Translator(self._symbol, self._variable, source)(other)
        require_last_argument(expression, self._symbol)
        return call(expression, self(operands[-1]))
