"""Derivatives by a parameter. Sage lacks some, has some on another branch, and others divide by 0."""

from collections.abc import Callable

from sage.functions.exp_integral import exp_integral_e
from sage.functions.hypergeometric import hypergeometric
from sage.functions.log import exp, lambert_w
from sage.rings.rational_field import QQ
from sage.symbolic.function import Function
from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ...analytic.translation import QUOTIENTS, name_of, require_last_argument, rewritten
from ...expressions.calls import calls_with, is_root
from ...expressions.floats import rebuilt
from ...expressions.linear_forms import operands_of
from ...orders.laurent import at_zero, off_the_pole
from ...sage_types import Expression

_HALF = QQ((1, 2))
# By the last of two arguments.
_SLOPES: dict[str, Callable[[Expression, Expression], Expression]] = {
    "gamma": lambda a, z: -(z ** (a - 1)) * exp(-z),
    "exp_integral_e": lambda n, z: -exp_integral_e(n - 1, z),
    "lambert_w": lambda k, z: exp(-lambert_w(k, z)) / (1 + lambert_w(k, z)),
}
_NEAR_ZERO: dict[str, Callable[[Expression], Expression]] = {
    "sin_integral": lambda z: z * hypergeometric([_HALF], [3 * _HALF] * 2, -(z**2) / 4),
    "sinh_integral": lambda z: z * hypergeometric([_HALF], [3 * _HALF] * 2, z**2 / 4),
    "dilog": lambda z: z * hypergeometric([1, 1, 1], [2, 2], z),
}


def slope(function: Expression, symbol: Expression) -> Expression:
    calls = (call for call, _ in calls_with(function, symbol) if name_of(call) in _SLOPES and call.nops() == 2)
    if (call := next(calls, None)) is None:
        return function.diff(symbol)
    rest, (first, z) = function.subs({call: (value := SR.symbol())}), call.operands()
    inner = _SLOPES[name_of(call)](first, z) * slope(z, symbol)
    return (slope(rest, symbol) + slope(rest, value) * inner).subs({value: call})


def _without_exponentials(argument: Expression, parameter: Expression) -> Expression:
    """If it tends to one: Sage takes a root of e^z for e^(z/n), which is another branch."""
    centre, z = at_zero(argument, parameter), SR.wild()
    if centre is None or not any(name_of(factor) == "exp" for factor in operands_of(centre, mul_vararg)):
        return argument
    return argument.subs({exp(z): z.cosh() + z.sinh()})


def prepared(function: Expression, parameter: Expression) -> Expression:
    """The same function near the parameter 0, in a form for ``slope``. Poles become denominators."""
    if function.operator() is None or not function.has(parameter):
        return function
    name, operands = name_of(function), [prepared(own, parameter) for own in function.operands()]
    if is_root(function) and operands[0].has(parameter):
        operands[0] = _without_exponentials(operands[0], parameter)
    if not isinstance(function.operator(), Function):
        return rebuilt(function, operands)
    for other in (rewritten(function), off_the_pole(function, parameter)):
        if other is not None:
            return prepared(other, parameter)
    require_last_argument(function, parameter)
    z, centre = operands[-1], at_zero(operands[-1], parameter)
    if centre is not None and centre.is_trivial_zero() and name in _NEAR_ZERO:
        return _NEAR_ZERO[name](z)
    if centre is not None and not centre.variables() and name in QUOTIENTS and name != "gamma":
        above, below = QUOTIENTS[name]
        return (getattr(z, above)() if above else 1) / getattr(z, below)()
    if name.startswith(("gamma", "exp_integral_e")) and operands[1:]:
        operands[-1] = _without_exponentials(z, parameter)
    return rebuilt(function, operands)
