"""Antiderivatives without the jumps of arctan(A·tan(v) + B), where the integrand has none."""

from sage.functions.other import sqrt
from sage.functions.trig import arctan, cos, sin
from sage.symbolic.ring import SR

from ..sage_types import Expression
from .tidying import is_rational, parts_of, rewritten, tidy_constant, whole_exponent
from .values import seems_negative, seems_real

_CIRCULAR = ("sin", "cos", "tan", "cot")


class _Jumps(Exception):
    """An argument of arctan or log has poles, and no form without them is known."""


def _in_tangent(argument: Expression, v: Expression, T: Expression) -> Expression:
    """With T for tan(v). Where sin(v) and cos(v) occur, their common factor is to cancel."""
    scale, square = SR.symbol(), 1 + T**2
    values = {
        **{f"sin({v})": scale * T, f"cos({v})": scale, f"tan({v})": T, f"cot({v})": ~T},
        **{f"sin({2 * v})": 2 * T / square, f"cos({2 * v})": (1 - T**2) / square},
    }
    own = rewritten(argument, lambda part: values.get(str(part)))
    return argument if tidy_constant(own).has(scale) else tidy_constant(own)


def _unwound(A: Expression, B: Expression, v: Expression) -> Expression:
    """arctan(A·tan(v) + B) up to a step function. For A > 0 the denominator has no real zero."""
    sign = -1 if seems_negative(A) else 1 if seems_negative(-A) else A / sqrt(A**2)
    A, B = sign * A, sign * B
    c, d = 1 + B**2 - A**2, 2 * A * B
    ratio = (d * cos(2 * v) - c * sin(2 * v)) / (B**2 + (1 + A) ** 2 + c * cos(2 * v) + d * sin(2 * v))
    return sign * (v + arctan(tidy_constant(ratio)))


def _continued(part: Expression, x: Expression) -> Expression | None:
    if (name := str(part.operator())) not in ("arctan", "log") or part.nops() != 1:
        return None
    (argument,), T = part.operands(), SR.symbol()
    waves = [own for own in parts_of(argument) if str(own.operator()) in _CIRCULAR and own.has(x)]
    divisors = [own for own in parts_of(argument) if (whole_exponent(own) or 0) < 0]
    if not any(str(wave.operator()) in ("tan", "cot") or any(d.has(wave) for d in divisors) for wave in waves):
        return None
    if name == "log":
        # A complex argument winds around 0, as in a pair of logarithms that stands for an arctan.
        constants = (own for own in parts_of(argument) if not own.has(x) and not own.is_symbol())
        if all(seems_real(own) for own in constants):
            return None
        raise _Jumps
    for v in (wave.operands()[0] / k for k in (2, 1) for wave in waves):
        line = _in_tangent(argument, v, T)
        if not line.has(x) and is_rational(line, T) and not (A := tidy_constant(line.diff(T))).has(T):
            return _unwound(A, tidy_constant(line.subs({T: 0})), v)
    raise _Jumps


def without_jumps(antiderivative: Expression, x: Expression) -> Expression | None:
    """It differs by a step function. It is ``None`` if a jump may be left."""
    try:
        return rewritten(antiderivative, lambda part: _continued(part, x))
    except _Jumps:
        return None
