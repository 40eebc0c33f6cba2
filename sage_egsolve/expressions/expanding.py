"""Symbolic expressions as sums of ``x^μ·log(x)^k·(Laurent series)``."""

import operator
from collections.abc import Callable
from functools import reduce

from sage.functions.hyperbolic import arccosh, arcsinh, arctanh
from sage.functions.log import exp, log
from sage.functions.trig import arccos, arcsin, arctan, cos, sin
from sage.rings.integer_ring import ZZ
from sage.symbolic.constants import pi
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.factors import as_integer
from ..arithmetic.fields import is_parametric
from ..arithmetic.rings import functions_over, has_pole
from ..arithmetic.series import Series
from ..errors import LimitError
from ..limits import Limits
from ..sage_types import Expression, Scalar
from . import elementary
from .branches import STEP, check_expansion
from .constants import Constants, NewConstant, with_exact_constants
from .floats import refuse_o_terms

# (μ, k) ↦ the series that multiplies x^μ·log(x)^k. Two exponents never differ by a nonzero integer.
LogSum = dict[tuple[Scalar, int], Series]

_TERMS_AT_ONCE = 10
_LARGEST_EXACT_POWER = 1000
_QUOTIENTS = {
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "tanh": ("sinh", "cosh"),
    "coth": ("cosh", "sinh"),
    "sech": (None, "cosh"),
    "csch": (None, "sinh"),
}
# Functions whose derivatives are simpler than themselves.
_INTEGRALS = {
    *("arcsin", "arccos", "arctan", "arccot", "arcsinh", "arccosh", "arctanh", "arccoth"),
    *("erf", "erfc", "erfi", "sin_integral", "sinh_integral", "cos_integral", "cosh_integral", "Ei"),
    *("fresnel_sin", "fresnel_cos", "log_integral", "dilog"),
}
# Sage's derivatives of the first four hold for positive arguments only. The last two are used at poles.
_OF_RECIPROCALS = {
    "arcsec": arccos,
    "arccsc": arcsin,
    "arcsech": arccosh,
    "arccsch": arcsinh,
    "arccot": arctan,
    "arccoth": arctanh,
}
_NOT_ANALYTIC = {
    *("sgn", "floor", "ceil", "frac", "heaviside", "unit_step", "dirac_delta", "kronecker_delta"),
    *("max", "min", "real_part", "imag_part", "conjugate", "arg", "cases", "piecewise"),
}


def _no_expansion(expression: Expression, cause: str) -> ValueError:
    return ValueError(f"{expression} has {cause} at the expansion point")


def _branch_point(expression: Expression) -> ValueError:
    return _no_expansion(expression, "a branch point")


def _may_take_a_branch(expression: Expression) -> bool:
    operation = expression.operator()
    if operation is operator.pow:
        return not (expression.operands()[1].is_numeric() and expression.operands()[1].is_integer())
    meromorphic = ("exp", "sin", "cos", "sinh", "cosh", *_QUOTIENTS)
    return operation not in (None, add_vararg, mul_vararg) and str(operation) not in meromorphic


class Expander:
    """Expands expressions in ``symbol``, which stands for the series ``value``."""

    def __init__(
        self,
        constants: Constants,
        symbol: Expression,
        value: Series,
        max_shifts: int,
        is_real_end: bool = False,
        is_inner: bool = False,
    ) -> None:
        self._constants = constants
        self._symbol = symbol
        self._value = value
        self._max_shifts = max_shifts
        # At an end of the real line there is one side only, so arctan has a limit.
        self._is_real_end = is_real_end
        self._functions = value.exact.parent()
        self._zero = constants.field.zero()
        # Where expansions are compared with their functions; nowhere inside a derivative, whose integral is.
        self._point = None if is_inner else constants.meanings(constants.field(value.exact(STEP)))

    def series(self, expression: Expression) -> Series:
        """The Laurent expansion of ``expression``, or an error that names the term without one."""
        return self._as_laurent(expression, self.log_sum(expression))

    def _as_laurent(self, expression: Expression, total: LogSum) -> Series:
        if all(key == (self._zero, 0) for key in total):
            return total.get((self._zero, 0), Series(self._functions.zero()))
        for operand in expression.operands():
            self.series(operand)
        raise _branch_point(expression)

    def over_common_power(
        self, expressions: dict[tuple[int, int], Expression]
    ) -> tuple[Scalar, dict[tuple[int, int], Series]]:
        """An exponent μ, and the Laurent expansions of some expressions over x^μ."""
        totals = {key: self.log_sum(expression) for key, expression in expressions.items()}
        monomials = [monomial for total in totals.values() for monomial in total]
        power = monomials[0][0] if monomials else self._zero
        if any(k or as_integer(exponent - power) is None for exponent, k in monomials):
            return self._zero, {key: self.series(expression) for key, expression in expressions.items()}
        zero = Series(self._functions.zero())
        return power, {
            key: sum((s.scaled(1, as_integer(exponent - power) or 0) for (exponent, _), s in total.items()), zero)
            for key, total in totals.items()
        }

    def log_sum(self, expression: Expression) -> LogSum:
        total = self._expanded(expression)
        if self._point is not None and expression.has(self._symbol) and _may_take_a_branch(expression):
            check_expansion(expression, self._symbol, self._point, total, self._constants.meanings)
        return total

    def _expanded(self, expression: Expression) -> LogSum:
        if not expression.has(self._symbol):
            return self._plain(self._constant(expression))
        if expression.is_symbol():
            return self._plain(self._value)
        operation, operands = expression.operator(), expression.operands()
        if operation is add_vararg:
            return self._sum([item for operand in operands for item in self.log_sum(operand).items()])
        if operation is mul_vararg:
            return reduce(self._product, map(self.log_sum, operands))
        if operation is operator.pow:
            return self._power(expression, *operands)
        if isinstance(operation, SymbolicFunction) or not hasattr(operation, "name"):
            raise ValueError(f"{expression} is neither an unknown of the equation nor a function with an expansion")
        if operation.name() == "log" and len(operands) == 1:
            return self._logarithm(expression, self.log_sum(operands[0]))
        if operation.name() in ("sin", "cos", "sinh", "cosh"):
            argument = self.log_sum(operands[0])
            if any(k for _, k in argument):
                return self.log_sum(expression.exponentialize())
            return self._plain(self._circular(expression, operation.name(), self._as_laurent(operands[0], argument)))
        if operation.name() == "exp":
            return self._exponential(expression, self.log_sum(operands[0]))
        return self._plain(self._function(expression, operation.name(), operands))

    def _constant(self, expression: Expression) -> Series:
        return Series(self._functions(self._constants(expression)))

    def _plain(self, series: Series) -> LogSum:
        return {(self._zero, 0): series} if series else {}

    def _sum(self, items: list[tuple[tuple[Scalar, int], Series]]) -> LogSum:
        total: LogSum = {}
        exponents = [self._zero]
        for (exponent, k), series in items:
            known = next((other for other in exponents if as_integer(exponent - other) is not None), exponent)
            exponents.append(known)
            shifted = series.scaled(1, as_integer(exponent - known) or 0)
            total[known, k] = total[known, k] + shifted if (known, k) in total else shifted
        return {key: series for key, series in total.items() if series}

    def _product(self, left: LogSum, right: LogSum) -> LogSum:
        return self._sum([((a + b, k + l), f * g) for (a, k), f in left.items() for (b, l), g in right.items()])

    def _leading(self, expression: Expression, series: Series) -> tuple[int, Scalar, Series]:
        """Write a series as c·x^v·(1 + ...), and return v, c and the last factor."""
        if not series:
            raise ZeroDivisionError(f"division by zero in {expression}")
        for degree in range(series.start, series.start + self._max_shifts + 1):
            if leading := series[degree]:
                self._constants.divisors.append(leading)
                return degree, leading, series.scaled(~leading, -degree)
        raise LimitError(
            f"no nonzero term was found inside {expression} within max_shifts={self._max_shifts}; "
            "it may divide by zero; raise max_shifts to search further"
        )

    def _monomial(self, expression: Expression, value: LogSum) -> tuple[Scalar, Scalar, Series]:
        """Write a value as c·x^μ·(1 + ...), and return μ, c and the last factor."""
        if len(value) > 1 or any(k for _, k in value):
            raise _branch_point(expression)
        (exponent, _), series = next(iter(value.items()), ((self._zero, 0), Series(self._functions.zero())))
        degree, leading, unit = self._leading(expression, series)
        return exponent + degree, leading, unit

    def _power(self, expression: Expression, base: Expression, exponent: Expression) -> LogSum:
        if exponent.has(self._symbol):
            logarithm = self._logarithm(expression, self.log_sum(base))
            return self._exponential(expression, self._product(self.log_sum(exponent), logarithm))
        value, scalar = self.log_sum(base), self._constants(exponent)
        count = as_integer(scalar)
        is_slow = is_parametric(self._constants.field) and not all(series.is_monomial for series in value.values())
        largest = _LARGEST_EXACT_POWER // 10 if is_slow else _LARGEST_EXACT_POWER
        if count is not None and count > 0 and (count <= largest or len(value) != 1):
            return self._integer_power(value, count)
        order, leading, unit = self._monomial(expression, value)
        if count is not None:
            factor = leading**count
            is_exact = not unit.lazy and (abs(count) <= largest or unit.exact.is_one())
            series = Series(unit.exact**count) if is_exact else elementary.power(unit, scalar)
        else:
            factor = self._constants(self._constants.meanings(leading) ** exponent)
            series = unit if not unit.lazy and unit.exact.is_one() else elementary.power(unit, scalar)
        return self._sum([((order * scalar, 0), series.scaled(factor))])

    def _integer_power(self, value: LogSum, count: int) -> LogSum:
        if count == 1:
            return value
        half = self._integer_power(value, count // 2)
        square = self._product(half, half)
        return self._product(square, value) if count % 2 else square

    def _logarithm(self, expression: Expression, value: LogSum) -> LogSum:
        order, leading, unit = self._monomial(expression, value)
        series = self._constant(log(self._constants.meanings(leading)))
        if quotient := unit.theta() * self._inverse(expression, unit):
            series += elementary.theta_integral(quotient)
        return self._sum([((self._zero, 1), Series(self._functions(order))), ((self._zero, 0), series)])

    def _exponential(self, expression: Expression, value: LogSum) -> LogSum:
        factor = value.get((self._zero, 1), Series(self._functions.zero()))
        exponent = factor[0]
        if factor - Series(self._functions(exponent)) or set(value) - {(self._zero, 0), (self._zero, 1)}:
            raise _branch_point(expression)
        centre, small = self._split(expression, value.get((self._zero, 0), Series(self._functions.zero())))
        series = elementary.exponential(small) if small else Series(self._functions.one())
        return self._sum([((exponent, 0), series * self._constant(exp(centre)))])

    def _split(self, expression: Expression, argument: Series) -> tuple[Expression, Series]:
        """The value of an argument at the point, and the rest of it."""
        if has_pole(argument):
            raise _no_expansion(expression, "an essential singularity")
        return self._constants.meanings(argument[0]), argument - Series(self._functions(argument[0]))

    def _inverse(self, expression: Expression, series: Series) -> Series:
        degree, leading, unit = self._leading(expression, series)
        inverse = elementary.power(unit, -1) if unit.lazy else Series(~unit.exact)
        return inverse.scaled(~leading, -degree)

    def _function(self, expression: Expression, name: str, operands: list[Expression]) -> Series:
        varying = [i for i, operand in enumerate(operands) if operand.has(self._symbol)]
        if name in _NOT_ANALYTIC or len(varying) > 1:
            raise ValueError(f"no Laurent expansion of {expression} is known at the expansion point")
        argument = self.series(operands[varying[0]])
        if name in _QUOTIENTS:
            above, below = _QUOTIENTS[name]
            inverse = self._inverse(expression, self._circular(expression, below, argument))
            return inverse * self._circular(expression, above, argument) if above else inverse
        if name == "abs":
            degree, leading, _ = self._leading(expression, argument)
            return argument.scaled(self._sign(expression, leading, degree % 2 == 0))
        z = SR.symbol()
        if name in _OF_RECIPROCALS and (name not in _INTEGRALS or has_pole(argument)):
            return self._integral(expression, _OF_RECIPROCALS[name](z), z, self._inverse(expression, argument))
        function = expression.operator()(*[z if i in varying else operand for i, operand in enumerate(operands)])
        if name in _INTEGRALS:
            return self._integral(expression, function, z, argument)
        return self._taylor(expression, function, z, argument)

    def _sign(self, expression: Expression, leading: Scalar, is_two_sided: bool) -> int:
        value = self._constants.meanings(leading)
        if not (is_two_sided or self._is_real_end) or not (bool(value > 0) or bool(value < 0)):
            raise _no_expansion(expression, "no Laurent expansion")
        return 1 if value > 0 else -1

    def _circular(self, expression: Expression, name: str, argument: Series) -> Series:
        centre, small = self._split(expression, argument)
        if name in ("sinh", "cosh"):
            rising = elementary.exponential(small) * self._constant(exp(centre) / 2)
            falling = elementary.exponential(-small) * self._constant(exp(-centre) / 2)
            return rising + falling if name == "cosh" else rising - falling
        first, second = (cos(centre), -sin(centre)) if name == "cos" else (sin(centre), cos(centre))
        return elementary.cosine(small) * self._constant(first) + elementary.sine(small) * self._constant(second)

    def _integral(self, expression: Expression, function: Expression, z: Expression, argument: Series) -> Series:
        inner = Expander(self._constants, z, argument, self._max_shifts, is_inner=True)
        try:
            derivative = inner.series(function.diff(z)) * argument.theta()
        except NewConstant:
            raise
        except ValueError:
            raise _no_expansion(expression, "a branch point or an essential singularity") from None
        if derivative[0] or has_pole(derivative):
            raise _branch_point(expression)
        if not has_pole(argument):
            constant = function.subs({z: self._constants.meanings(argument[0])})
        elif function.operator().name() == "arctan":
            degree, leading, _ = self._leading(expression, argument)
            constant = self._sign(expression, leading, degree % 2 == 0) * pi / 2
        else:
            raise _no_expansion(expression, "no known Laurent expansion")
        return self._constant(constant) + elementary.theta_integral(derivative)

    def _taylor(self, expression: Expression, function: Expression, z: Expression, argument: Series) -> Series:
        """Any other function: ask Sage for its expansion, which is slow, and compose."""
        centre, small = self._split(expression, argument)
        local = function.subs({z: centre + z})
        terms = _laurent_terms(expression, local, z)
        lowest = min([0, *terms(1)])

        def coefficients(length: int) -> list[Scalar]:
            known = terms(length)
            return [self._constants(known.get(lowest + n, 0)) for n in range(length)]

        # Later terms may need new constants, and the field cannot grow then; these are enough to print a basis.
        coefficients(_TERMS_AT_ONCE)
        series = elementary.composition(coefficients, small)
        for _ in range(-lowest):
            series *= self._inverse(expression, small)
        return series


def _laurent_terms(expression: Expression, local: Expression, z: Expression) -> Callable[[int], dict[int, Expression]]:
    """A function that gives the coefficients of ``local`` at z = 0, at least those below a given degree."""

    def terms(stop: int) -> dict[int, Expression]:
        for method in (lambda: local.series(z, stop + 1).truncate(), lambda: local.taylor(z, 0, stop + 1)):
            try:
                pairs = method().expand().coefficients(z)
            except (ArithmeticError, ValueError, TypeError, RuntimeError):
                continue
            if all(degree in ZZ and not c.has(z) and _is_finite(c) for c, degree in pairs):
                return {int(degree): c for c, degree in pairs}
        raise _no_expansion(expression, "a branch point, or no known Laurent expansion,")

    return terms


def _is_finite(constant: Expression) -> bool:
    return not constant.is_infinity() and str(constant) != "NaN" and all(map(_is_finite, constant.operands()))


def expand_at_zero(expression: Expression, variable: str, limits: Limits) -> LogSum:
    """Expand in the symbol called ``variable``, over the least field; its only parameters are the other symbols."""

    refuse_o_terms(expression)

    def compute(constants: Constants) -> LogSum:
        symbol = next((s for s in expression.variables() if str(s) == variable), SR.var(variable))
        expander = Expander(
            constants, symbol, Series(functions_over(constants.field, variable).gen()), limits.max_shifts
        )
        return expander.log_sum(expression) or {(constants.field.zero(), 0): expander.series(SR.zero())}

    return with_exact_constants(compute, {variable}, limits)
