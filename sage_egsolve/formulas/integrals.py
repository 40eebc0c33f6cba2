"""Antiderivatives. Until the formula is finished, a symbol stands for each one that Sage cannot do."""

import operator
from contextlib import suppress

from sage.functions.error import erf, erfi
from sage.functions.exp_integral import Ei, cos_integral, exp_integral_e, sin_integral
from sage.functions.log import exp, log
from sage.functions.trig import cos, sin
from sage.rings.integer_ring import ZZ
from sage.symbolic.constants import I
from sage.symbolic.integration.integral import definite_integral, indefinite_integral
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.fields import fresh_name
from ..expressions.linear_forms import formal_calls, operands_of
from ..expressions.reciprocals import differentiable
from ..sage_types import Expression
from .angles import without_jumps
from .checking import vanishes
from .maxima import antiderivative
from .tidying import parts_of, rewritten, shortest, tidy, tidy_constant
from .values import seems_negative

_BEYOND_MAXIMA = {"hypergeometric", "hypergeometric_M", "hypergeometric_U", "meijer_g"}
# Not analytic, or not evaluated.
_REFUSED = {"integrate", "abs", "sgn", "floor", "arctan2", "conjugate", "limit", "sum"}
# Sage's derivatives of these have floats at negative orders.
_REFUSED |= {"struve_H", "struve_L"}
_EXPONENTIAL_INTEGRALS = (["exp_integral_e1"], ["exp_integral_e", "1"], ["gamma", "0"])
_LONGEST_CONSTANT, _LONGEST_INTEGRAND = 60, 3000
_LEAST_SECONDS = 0.05
# The symbols for values of integrals, each with the symbol of its integral and its upper end.
Ends = dict[Expression, tuple[Expression, Expression]]


def names_of_functions(expression: Expression, x: Expression) -> set[str]:
    return {str(part.operator()) for part in parts_of(expression) if part.operator() is not None and part.has(x)}


def is_negative_at(base: Expression, x: Expression, near: Expression) -> bool:
    with suppress(ValueError, ZeroDivisionError, RuntimeError):
        value = base.subs({x: near})
        return not value.variables() and not value.is_infinity() and seems_negative(value)
    return False


def _without_secants(part: Expression) -> Expression | None:
    name = str(part.operator())
    return ~(cos if name == "sec" else sin)(*part.operands()) if name in ("sec", "csc") else None


def _over_i(z: Expression) -> Expression | None:
    """If that is the plainer of the two."""
    turned = (z / I).expand()
    return turned if shortest(z, turned) is turned and "I" in str(z) else None


class Integrals:
    """
    In the variable x. Logarithms are made real at the point ``near``. Sage gets ``seconds`` for all of them.

    If they ``may_jump``, an antiderivative need only hold piecewise. That does without initial conditions.
    """

    def __init__(self, x: Expression, near: Expression, seconds: float, may_jump: bool = True) -> None:
        self._may_jump = may_jump
        self.x, self.near, self._seconds = x, near, seconds
        # Each symbol with its integrand, which may have earlier symbols.
        self.pending: dict[Expression, Expression] = {}
        self._known: dict[str, Expression] = {}
        self.has_asked_sage = False

    def has_pending(self, expression: Expression) -> bool:
        return any(expression.has(symbol) for symbol in self.pending)

    def tidy(self, expression: Expression) -> Expression:
        return tidy(expression, self.x, self.pending)

    def derivative(self, expression: Expression, count: int = 1) -> Expression:
        for _ in range(count):
            inner = (expression.diff(s) * integrand for s, integrand in self.pending.items() if expression.has(s))
            expression = expression.diff(self.x).add(*inner)
        return expression

    def __call__(self, integrand: Expression) -> Expression:
        integrand = self.tidy(rewritten(integrand, _without_secants))
        factors = operands_of(integrand, mul_vararg)
        constant = SR.one().mul(*(f for f in factors if not f.has(self.x) and not self.has_pending(f)))
        if constant.is_trivial_zero():
            return constant
        if (key := str(integrand := integrand / constant)) not in self._known:
            self._known[key] = self._new(integrand)
        return constant * self._known[key]

    def _new(self, integrand: Expression) -> Expression:
        if (whole := self._found(integrand)) is not None:
            return whole
        summands = operands_of(integrand, add_vararg)
        found = [self._found(summand) for summand in summands] if len(summands) > 1 else [None]
        done = SR.zero().add(*(value for value in found if value is not None))
        if not (left := [summand for summand, value in zip(summands, found) if value is None]):
            return done
        self.pending[symbol := SR.symbol()] = SR.zero().add(*left)
        return done + symbol

    def _of_powers(self, integrand: Expression) -> Expression | None:
        """A sum of powers of x needs no Maxima, which takes a second to load."""
        total, x = SR.zero(), self.x
        for term in operands_of(integrand.expand(), add_vararg):
            exponent = SR.one()
            for factor in (f for f in operands_of(term, mul_vararg) if f.has(x)):
                base, own = factor.operands() if factor.operator() is operator.pow else (factor, SR.one())
                if not base.is_symbol() or own.has(x):
                    return None
                exponent += own
            exponent = tidy_constant(exponent)
            total += (
                term
                * x
                * (log(-x if is_negative_at(x, x, self.near) else x) if exponent.is_trivial_zero() else ~exponent)
            )
        return total

    def _found(self, integrand: Expression) -> Expression | None:
        if self.has_pending(integrand) or formal_calls(integrand) or len(str(integrand)) > _LONGEST_INTEGRAND:
            return None
        if names_of_functions(integrand, self.x) & _BEYOND_MAXIMA:
            return None
        if (own := self._of_powers(integrand)) is not None and self._is_right(own, integrand):
            return own
        # A result for positive x is simpler, and mostly holds everywhere.
        for is_positive in (True, False):
            if (result := self._by_maxima(integrand, is_positive)) is None:
                break
            result = differentiable(rewritten(result, _without_secants))
            if (continued := without_jumps(result, self.x)) is None and not self._may_jump:
                continue
            result = result if continued is None else continued
            if not names_of_functions(result, self.x) & _REFUSED:
                for candidate in (rewritten(result, self._plainer), result):
                    if self._is_right(own := self._without_constant(candidate), integrand):
                        return own
        return None

    def _is_right(self, result: Expression, integrand: Expression) -> bool:
        with suppress(NotImplementedError, ValueError, RuntimeError):
            return vanishes([result.diff(self.x), -integrand], self.x)
        return False

    def _without_constant(self, result: Expression) -> Expression:
        return SR.zero().add(*(term for term in operands_of(self.tidy(result), add_vararg) if term.has(self.x)))

    def _by_maxima(self, integrand: Expression, is_positive: bool) -> Expression | None:
        """In new symbols, since a pickled symbol brings its domain along. They hide long constants too."""
        if self._seconds < 2 * _LEAST_SECONDS:
            return None
        hidden = {str(self.x): (SR.var("maxima_0_"), self.x)}

        def hide(part: Expression) -> Expression | None:
            is_long = not part.has(self.x) and (len(text := str(part)) > _LONGEST_CONSTANT or "root_of" in text)
            if part.is_symbol() or (is_long and not part.is_numeric()):
                return hidden.setdefault(str(part), (SR.var(f"maxima_{len(hidden)}_"), part))[0]
            return None

        result, spent = antiderivative(
            rewritten(integrand, hide), hidden[str(self.x)][0], is_positive, self._seconds / 3
        )
        self._seconds, self.has_asked_sage = self._seconds - spent, True
        if result is None or formal_calls(result):
            return None
        with suppress(ValueError, ZeroDivisionError, RuntimeError):
            return result.subs(dict(hidden.values()))
        return None

    def _plainer(self, part: Expression) -> Expression | None:
        """A real function with the same derivative, and with no constant factor in a logarithm."""
        name, operands = str(part.operator()), part.operands()
        if not part.has(self.x):
            return part
        if name == "log" and len(operands) == 1:
            factors = (f for f in operands_of(operands[0], mul_vararg) if f.has(self.x))
            pairs = (f.operands() if f.operator() is operator.pow else (f, 1) for f in factors)
            return sum(e * log(-base if is_negative_at(base, self.x, self.near) else base) for base, e in pairs)
        if (
            name in ("gamma", "exp_integral_e")
            and len(operands) == 2
            and (n := rational_value(operands[0])) is not None
            and n in ZZ
        ):
            z = operands[1]
            if name == "gamma" and n < 0:
                return z**n * rewritten(exp_integral_e(1 - n, z), self._plainer)
            if name != "gamma" and n > 1:
                return (exp(-z) - z * rewritten(exp_integral_e(n - 1, z), self._plainer)) / (n - 1)
        if name == "Ei" or [name, *map(str, operands[:-1])] in _EXPONENTIAL_INTEGRALS:
            sign = 1 if name == "Ei" else -1
            if (real := _over_i(z := sign * operands[-1])) is None:
                return sign * Ei(z)
            side = -1 if str(real).startswith("-") else 1
            return sign * (cos_integral(side * real) + I * side * sin_integral(side * real))
        if name in ("erf", "erfc"):
            value = erf(operands[0]) if (real := _over_i(operands[0])) is None else I * erfi(real)
            return value if name == "erf" else -value
        return None

    def written(
        self, expression: Expression, start: Expression | None, taken: set[str], ends: Ends | None = None
    ) -> Expression:
        """With integrals for the symbols: from ``start``, or indefinite ones. One step puts all in, or Sage would try them."""
        own = {symbol: integrand for symbol, integrand in self.pending.items() if expression.has(symbol)}
        dummy = SR.var(fresh_name("t" if "t" not in taken else "s", taken))

        def integral(integrand: Expression, end: Expression) -> Expression:
            if start is None:
                return indefinite_integral(self.written(integrand, None, taken), self.x, hold=True)
            inner = Integrals(dummy, self.near, 0)
            inner.pending = {symbol: value.subs({self.x: dummy}) for symbol, value in self.pending.items()}
            moved = inner.written(integrand.subs({self.x: dummy}), start, taken | {str(dummy)})
            return definite_integral(moved, dummy, start, end, hold=True)

        values = {symbol: integral(integrand, self.x) for symbol, integrand in own.items()}
        values |= {symbol: integral(self.pending[inner], end) for symbol, (inner, end) in (ends or {}).items()}
        return expression.subs(values) if values else expression
