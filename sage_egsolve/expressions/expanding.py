"""Symbolic expressions as sums of ``exp(Q)·x^μ·log(x)^k·(Laurent series)``."""

import operator
from collections.abc import Callable
from functools import cache, partial, reduce
from typing import TypeVar

from sage.arith.misc import factorial
from sage.functions.gamma import gamma
from sage.functions.hyperbolic import arctanh
from sage.functions.hypergeometric import hypergeometric
from sage.functions.log import exp, log
from sage.functions.trig import arctan, cos, sin
from sage.rings.integer_ring import ZZ
from sage.symbolic.constants import pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.factors import as_integer
from ..arithmetic.fields import is_parametric
from ..arithmetic.rings import functions_over, has_pole
from ..arithmetic.series import Series, Source, with_formula
from ..errors import LimitError
from ..limits import Limits
from ..sage_types import Expression, Scalar
from . import elementary
from .branches import check_expansion
from .constants import Constants, NewConstant, with_exact_constants
from .deciding import is_positive
from .failures import BranchPoint, no_expansion, with_roots
from .floats import refuse_o_terms
from .holonomic import taylor_coefficients
from .linear_forms import function_of, operands_of
from .log_sums import LogSum, Monomial, log_power, log_product, log_sum_of, needed_root
from .reciprocals import OF_RECIPROCALS

Key = TypeVar("Key")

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
# The last two are used at poles.
_OF_RECIPROCALS = {**{str(own): other for own, other in OF_RECIPROCALS.items()}, "arccot": arctan, "arccoth": arctanh}
_ELLIPTIC = {"elliptic_kc": 1, "elliptic_ec": -1}
NOT_ANALYTIC = {
    *("sgn", "floor", "ceil", "frac", "heaviside", "unit_step", "dirac_delta", "kronecker_delta"),
    *("max", "min", "real_part", "imag_part", "conjugate", "arg", "cases", "piecewise"),
}


def _may_take_a_branch(expression: Expression) -> bool:
    operation = expression.operator()
    if operation is operator.pow:
        return not (expression.operands()[1].is_numeric() and expression.operands()[1].is_integer())
    meromorphic = ("exp", "sin", "cos", "sinh", "cosh", *_QUOTIENTS)
    return operation not in (None, add_vararg, mul_vararg) and str(operation) not in meromorphic


def is_request(error: ValueError) -> bool:
    """Whether an error only asks for a retry, with a larger field or in a root of the variable."""
    return isinstance(error, NewConstant) or (isinstance(error, BranchPoint) and error.order > 1)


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
        self._one = Monomial(constants.field.zero())
        self._log = Monomial(constants.field.zero(), 1)
        # Expansions are compared with their functions; but not inside a derivative, whose integral is.
        self._is_checked = not is_inner

    def series(self, expression: Expression) -> Series:
        """The Laurent expansion of ``expression``, or an error that names the term without one."""
        return self._as_laurent(expression, self.log_sum(expression))

    def _as_laurent(self, expression: Expression, total: LogSum) -> Series:
        if all(key == self._one for key in total):
            return total.get(self._one, self._constant(SR.zero()))
        order = needed_root(total, self._one.exponent)
        for operand in expression.operands():
            try:
                self.series(operand)
            except BranchPoint as point:
                # The innermost term names the cause, but the whole says which root it takes.
                point.order = order
                raise
        if any(key.exponential for key in total):
            raise no_expansion(expression, "an essential singularity")
        raise BranchPoint(expression, order)

    def over_common_factor(self, expressions: dict[Key, Expression]) -> tuple[Monomial, dict[Key, Series]]:
        """A factor exp(Q)·x^μ, and the Laurent expansions of some expressions over it."""
        totals = {key: self.log_sum(expression) for key, expression in expressions.items()}
        monomials = [monomial for total in totals.values() for monomial in total]
        common = monomials[0]._replace(log=0) if monomials else self._one
        inverse = {common.to_the(-1): self._constant(SR.one())}
        quotients = {key: log_product(total, inverse) for key, total in totals.items()}
        if all(monomial == self._one for quotient in quotients.values() for monomial in quotient):
            return common, {key: self._as_laurent(expressions[key], total) for key, total in quotients.items()}
        if (order := needed_root(monomials, common.exponent)) > 1:
            raise BranchPoint(next(iter(expressions.values())), order)
        return self._one, {key: self._as_laurent(expressions[key], total) for key, total in totals.items()}

    def log_sum(self, expression: Expression) -> LogSum:
        total = self._expanded(expression)
        # An exponential part comes from exp, or from a power of a constant; neither takes a branch.
        is_checked = self._is_checked and not any(key.exponential for key in total)
        if is_checked and expression.has(self._symbol) and _may_take_a_branch(expression):
            check_expansion(expression, self._symbol, self._value, total, self._constants.meanings)
        return total

    def _expanded(self, expression: Expression) -> LogSum:
        if not expression.has(self._symbol):
            return self._plain(self._constant(expression))
        if expression.is_symbol():
            return self._plain(self._value)
        operation, operands = expression.operator(), expression.operands()
        if operation is add_vararg:
            return log_sum_of(item for operand in operands for item in self.log_sum(operand).items())
        if operation is mul_vararg:
            return reduce(log_product, map(self.log_sum, operands))
        if operation is operator.pow:
            return self._power(expression, *operands)
        if function_of(expression) is not None:
            return self._plain(self._undetermined(expression))
        if not hasattr(operation, "name"):
            raise ValueError(f"{expression} is neither an unknown of the equation nor a function with an expansion")
        if operation.name() == "log" and len(operands) == 1:
            return self._logarithm(expression, self.log_sum(operands[0]))
        if operation.name() in ("sin", "cos", "sinh", "cosh"):
            argument = self.log_sum(operands[0])
            if any(key.log or (key == self._one and has_pole(series)) for key, series in argument.items()):
                return self.log_sum(expression.exponentialize())
            return self._plain(self._circular(expression, operation.name(), self._as_laurent(operands[0], argument)))
        if operation.name() == "exp":
            return self._exponential(expression, self.log_sum(operands[0]))
        return self._plain(self._function(expression, operation.name(), operands))

    def _constant(self, expression: Expression) -> Series:
        return Series(self._functions(self._constants(expression)))

    def _plain(self, series: Series) -> LogSum:
        return {self._one: series} if series else {}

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

    def _monomial(
        self, expression: Expression, value: LogSum, is_integer_power: bool
    ) -> tuple[Monomial, Scalar, Series]:
        """Write a value as c·m·(1 + ...) with a monomial m, and return m, c and the last factor."""
        key, series = next(iter(value.items()), (self._one, self._constant(SR.zero())))
        if any(other.exponential for other in value) and (len(value) > 1 or not is_integer_power):
            raise no_expansion(expression, "an essential singularity")
        if len(value) > 1 or key.log:
            raise BranchPoint(expression, needed_root(value, key.exponent))
        degree, leading, unit = self._leading(expression, series)
        return key._replace(exponent=key.exponent + degree), leading, unit

    def _power(self, expression: Expression, base: Expression, exponent: Expression) -> LogSum:
        if exponent.has(self._symbol):
            logarithm = self._logarithm(expression, self.log_sum(base))
            return self._exponential(expression, log_product(self.log_sum(exponent), logarithm))
        value, scalar = self.log_sum(base), self._constants(exponent)
        count = as_integer(scalar)
        is_slow = is_parametric(self._constants.field) and not all(series.is_monomial for series in value.values())
        largest = _LARGEST_EXACT_POWER // 10 if is_slow else _LARGEST_EXACT_POWER
        if count is not None and count > 0 and (count <= largest or len(value) != 1):
            return log_power(value, count)
        key, leading, unit = self._monomial(expression, value, count is not None)
        if count is not None:
            factor = leading**count
            is_exact = not unit.lazy and (abs(count) <= largest or unit.exact.is_one())
            series = Series(unit.exact**count) if is_exact else elementary.power(unit, scalar)
        else:
            factor = self._constants(self._constants.meanings(leading) ** exponent)
            series = unit if not unit.lazy and unit.exact.is_one() else elementary.power(unit, scalar)
        return log_sum_of([(key.to_the(scalar), series.scaled(factor))])

    def _logarithm(self, expression: Expression, value: LogSum) -> LogSum:
        key, leading, unit = self._monomial(expression, value, False)
        series = self._constant(log(self._constants.meanings(leading)))
        if quotient := unit.theta() * self._inverse(expression, unit):
            series += elementary.theta_integral(quotient)
        return log_sum_of([(self._log, Series(self._functions(key.exponent))), (self._one, series)])

    def _exponential(self, expression: Expression, value: LogSum) -> LogSum:
        factor, argument = (value.get(key, self._constant(SR.zero())) for key in (self._log, self._one))
        if any(key.exponential for key in value):
            raise no_expansion(expression, "an essential singularity")
        if factor - Series(self._functions(factor[0])) or set(value) - {self._one, self._log}:
            raise BranchPoint(expression, needed_root(value, self._one.exponent))
        centre, small = self._split(expression, argument - Series(argument.cut(0)) if has_pole(argument) else argument)
        series = elementary.exponential(small) if small else Series(self._functions.one())
        key = Monomial(factor[0], 0, tuple(argument.terms_below(0).items()))
        return log_sum_of([(key, series * self._constant(exp(centre)))])

    def _split(self, expression: Expression, argument: Series) -> tuple[Expression, Series]:
        """The value of an argument at the point, and the rest of it."""
        if has_pole(argument):
            raise no_expansion(expression, "an essential singularity")
        return self._constants.meanings(argument[0]), argument - Series(self._functions(argument[0]))

    def _inverse(self, expression: Expression, series: Series) -> Series:
        degree, leading, unit = self._leading(expression, series)
        inverse = elementary.power(unit, -1) if unit.lazy else Series(~unit.exact)
        return inverse.scaled(~leading, -degree)

    def _function(self, expression: Expression, name: str, operands: list[Expression]) -> Series:
        varying = [i for i, operand in enumerate(operands) if operand.has(self._symbol)]
        if name in NOT_ANALYTIC or len(varying) > 1:
            raise ValueError(f"no Laurent expansion of {expression} is known at the expansion point")
        if name == "factorial":
            # Sage has no derivative for it.
            return self.series(gamma(operands[0] + 1))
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
        if name == "gamma" and varying == [1]:
            # Sage has no derivative for the incomplete one.
            return self._integral(expression, function, z, argument, -(z ** (operands[0] - 1)) * exp(-z))
        if name in _ELLIPTIC and not has_pole(argument) and not argument[0]:
            # Sage's derivatives divide by the argument.
            function = pi / 2 * hypergeometric([_ELLIPTIC[name] / SR(2), 1 / SR(2)], [1], z)
        return self._taylor(expression, function, z, argument)

    def _sign(self, expression: Expression, leading: Scalar, is_two_sided: bool) -> int:
        value = self._constants.meanings(leading)
        if not (is_two_sided or self._is_real_end) or not (is_positive(value) or is_positive(-value)):
            raise no_expansion(expression, "no Laurent expansion")
        return 1 if is_positive(value) else -1

    def _circular(self, expression: Expression, name: str, argument: Series) -> Series:
        centre, small = self._split(expression, argument)
        if name in ("sinh", "cosh"):
            rising = elementary.exponential(small) * self._constant(exp(centre) / 2)
            falling = elementary.exponential(-small) * self._constant(exp(-centre) / 2)
            return rising + falling if name == "cosh" else rising - falling
        first, second = (cos(centre), -sin(centre)) if name == "cos" else (sin(centre), cos(centre))
        return elementary.cosine(small) * self._constant(first) + elementary.sine(small) * self._constant(second)

    def _integral(
        self,
        expression: Expression,
        function: Expression,
        z: Expression,
        argument: Series,
        slope: Expression | None = None,
    ) -> Series:
        inner = Expander(self._constants, z, argument, self._max_shifts, is_inner=True)
        try:
            derivative = inner.series(function.diff(z) if slope is None else slope) * argument.theta()
        except ValueError as error:
            if is_request(error):
                raise
            raise no_expansion(expression, "a branch point or an essential singularity") from None
        if derivative[0] or has_pole(derivative):
            raise BranchPoint(expression)
        if not has_pole(argument):
            constant = function.subs({z: self._constants.meanings(argument[0])})
        elif function.operator().name() == "arctan":
            degree, leading, _ = self._leading(expression, argument)
            constant = self._sign(expression, leading, degree % 2 == 0) * pi / 2
        else:
            raise no_expansion(expression, "no known Laurent expansion")
        return self._constant(constant) + elementary.theta_integral(derivative)

    def _undetermined(self, expression: Expression) -> Series:
        """A formal function is taken as analytic, and its derivatives at the point become constants."""
        operands, z = expression.operands(), SR.symbol()
        varying = [i for i, operand in enumerate(operands) if operand.has(self._symbol)]
        argument = self.series(operands[varying[0]])
        if len(varying) > 1 or has_pole(argument):
            raise ValueError(
                f"the undetermined function {expression} can be expanded only in one argument, at a finite value of it"
            )
        centre, small = self._split(expression, argument)
        function = expression.operator()(*[z if i in varying else operand for i, operand in enumerate(operands)])

        @cache
        def coefficient(n: int) -> Scalar:
            return self._constants(function.diff(z, n).subs({z: centre})) / factorial(n)

        # A new constant starts the whole computation again, which costs least now.
        for n in range(self._constants.treatment.derivatives):
            coefficient(n)
        if not small.is_monomial:
            return elementary.composition(lambda length: list(map(coefficient, range(length))), small)
        return Series.of_stream(self._functions, Source(coefficient, 0)).substituted(small.start, small[small.start])

    def _taylor(self, expression: Expression, function: Expression, z: Expression, argument: Series) -> Series:
        """Any other function: ask Sage for its expansion, which is slow, and compose."""
        if has_pole(argument):
            raise no_expansion(expression, "an infinite argument, and no known expansion,")
        centre, small = self._split(expression, argument)
        if (recurrent := taylor_coefficients(function, z, centre, self._constants)) is not None:
            return elementary.composition(recurrent, small)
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
        if str(local.operator()) == "psi" and local.nops() == 2 and not local.operands()[1].subs({z: 0}).is_integer():
            # Sage's series takes some of these points for poles.
            return {k: local.diff(z, k).subs({z: 0}) / factorial(k) for k in range(stop + 1)}
        for method in (lambda: local.series(z, stop + 1).truncate(), lambda: local.taylor(z, 0, stop + 1)):
            try:
                pairs = method().expand().coefficients(z)
            except (ArithmeticError, ValueError, TypeError, RuntimeError):
                continue
            if all(degree in ZZ and not c.has(z) and _is_finite(c) for c, degree in pairs):
                return {int(degree): c for c, degree in pairs}
        raise no_expansion(expression, "a branch point, or no known Laurent expansion,")

    return terms


def _is_finite(constant: Expression) -> bool:
    return not constant.is_infinity() and str(constant) != "NaN" and all(map(_is_finite, constant.operands()))


def _with_formulas(
    total: LogSum, expression: Expression, x: Expression, expander: Expander, constants: Constants
) -> LogSum:
    """For one class of exponents. The series keep their formulas, if ``expression`` shows its powers of log(x)."""
    first, logarithm = next(iter(total)), SR.symbol()
    if first.exponential or not any(series.lazy for series in total.values()):
        return total
    # Term by term the powers cancel, and with them their cut.
    terms = operands_of(expression.subs({log(x): logarithm}), add_vararg)
    polynomial = SR.zero().add(*(term * x ** -constants.meanings(first.exponent) for term in terms))
    if not polynomial.is_polynomial(logarithm):
        return total
    formulas: list[Expression] = []
    while not polynomial.is_trivial_zero():
        formulas.append(polynomial.subs({logarithm: 0}))
        polynomial = polynomial.diff(logarithm) / len(formulas)
    # A logarithm may hide in a formula, as in log(2·x).
    if any(key.log for formula in formulas for key in expander.log_sum(formula)):
        return total
    return {key: with_formula(series, formulas[key.log], x) for key, series in total.items()}


def expand_at_zero(expression: Expression, variable: str, limits: Limits) -> tuple[LogSum, int]:
    """
    Expand in a root of the symbol called ``variable``, and return the order of that root too.

    The field is the least one; its only parameters are the other symbols.
    """
    refuse_o_terms(expression)
    symbol = next((s for s in expression.variables() if str(s) == variable), SR.var(variable))

    def compute(ramification: int, constants: Constants) -> tuple[LogSum, int]:
        value = Series(functions_over(constants.field, variable).gen() ** ramification)
        expander = Expander(constants, symbol, value, limits.max_shifts)
        total = expander.log_sum(expression) or {Monomial(0): expander.series(SR.zero())}
        if ramification == 1 and len({key._replace(log=0) for key in total}) == 1:
            total = _with_formulas(total, expression, symbol, expander, constants)
        return total, ramification

    return with_roots(lambda order: with_exact_constants(partial(compute, order), {variable}, limits), limits)
