"""The Laurent series of a symbolic constant in a parameter, with balls as coefficients."""

import operator
from dataclasses import dataclass
from functools import reduce

from sage.rings.integer_ring import ZZ
from sage.symbolic.operators import add_vararg, mul_vararg

from ..analytic.nodes import Evaluator, Node, Singular
from ..analytic.translation import (
    QUOTIENTS,
    Remembered,
    call,
    elementary,
    name_of,
    require_last_argument,
    rewritten,
    shifted_from_pole,
)
from ..arithmetic.atoms import rational_value
from ..arithmetic.enclosures import ball, balls, expression_ball
from ..expressions.deciding import is_zero
from ..numerics.matrices import polynomials
from ..sage_types import Ball, Expression, Polynomial

_SPARE_TERMS = 2
_REAL_BITS = 256
_MOST_SPARE_TERMS = 128


@dataclass(frozen=True)
class Laurent:
    """p^start·polynomial + O(p^stop). The first coefficient is not exactly zero, unless there is none."""

    polynomial: Polynomial
    start: int
    stop: int

    @staticmethod
    def of(polynomial: Polynomial, start: int, stop: int) -> "Laurent":
        polynomial = polynomial.truncate(max(stop - start, 0))
        zeros = next((k for k in range(polynomial.degree() + 1) if not polynomial[k].is_zero()), stop - start)
        return Laurent(polynomial.shift(-zeros), start + zeros, stop)

    def __getitem__(self, order: int) -> Ball:
        assert order < self.stop
        return self.polynomial[order - self.start]

    def starting(self, start: int) -> "Laurent":
        """For one whose earlier terms are known to vanish."""
        return Laurent.of(self.polynomial.shift(self.start - start), start, self.stop) if self.start < start else self

    def __add__(self, other: "Laurent") -> "Laurent":
        start = min(self.start, other.start)
        total = self.polynomial.shift(self.start - start) + other.polynomial.shift(other.start - start)
        return Laurent.of(total, start, min(self.stop, other.stop))

    def __mul__(self, other: "Laurent") -> "Laurent":
        start, stop = self.start + other.start, min(self.stop + other.start, other.stop + self.start)
        return Laurent.of(self.polynomial._mul_trunc_(other.polynomial, max(stop - start, 1)), start, stop)


def at_zero(expression: Expression, parameter: Expression) -> Expression | None:
    """``None`` where Sage meets a pole, although that may cancel."""
    try:
        value = expression.subs({parameter: 0})
    except (ValueError, ZeroDivisionError, RuntimeError):
        return None
    return None if value.is_infinity() else value


def _integer_at_zero(expression: Expression, parameter: Expression) -> int | None:
    value = None if (own := at_zero(expression, parameter)) is None else rational_value(own)
    return int(value) if value is not None and value in ZZ else None


def off_the_pole(call: Expression, parameter: Expression) -> Expression | None:
    """Γ or ψ at an argument that tends to a pole, by the same at one that tends to 1."""
    if name_of(call) not in ("gamma", "psi"):
        return None
    return shifted_from_pole(call, _integer_at_zero(call.operands()[-1], parameter))


def require_one_side(source: Expression, base: Expression, parameter: Expression) -> None:
    """The base of a logarithm or a root is negative at 0. Unless it stays real, the function jumps there."""
    small = balls(_REAL_BITS)(balls(_REAL_BITS).base()(0).add_error(ZZ(2) ** (-_REAL_BITS // 2)))
    others = {str(symbol): balls(_REAL_BITS)(1) + small for symbol in base.variables()}
    if not expression_ball(base, _REAL_BITS, others | {str(parameter): small}).is_real():
        raise ValueError(f"{source} has no Laurent series in {parameter} at 0, where its argument crosses the cut")


class _TooShort(Exception):
    pass


class _Given(Node):
    degree = 1

    def __init__(self, polynomial: Polynomial) -> None:
        self._polynomial = polynomial

    def series(self, at: Evaluator, length: int) -> Polynomial:
        return self._polynomial.truncate(length)


class _Expander(Remembered):
    """Each constant, and the parameter, is known to ``length`` terms."""

    def __init__(self, parameter: Expression, length: int, bits: int) -> None:
        super().__init__()
        self._parameter, self._length, self._bits, self._ring = parameter, length, bits, polynomials(balls(bits))

    def __call__(self, expression: Expression) -> Laurent:
        return self.once(expression, self._expanded)

    def _refusal(self, expression: Expression) -> ValueError:
        return ValueError(f"{expression} has no Laurent series in {self._parameter} at 0")

    def _reciprocal(self, expression: Expression, series: Laurent) -> Laurent:
        while series.start < series.stop and series.polynomial[0].contains_zero():
            if not self._vanishes(expression, series.start):
                raise ValueError(f"the first term of {expression} in {self._parameter} is too close to 0; simplify it")
            series = Laurent.of(series.polynomial.shift(-1), series.start + 1, series.stop)
        if (length := series.stop - series.start) <= 0:
            raise _TooShort
        return Laurent(series.polynomial.inverse_series_trunc(length), -series.start, length - series.start)

    def _vanishes(self, expression: Expression, order: int) -> bool:
        value = at_zero(expression.diff(self._parameter, order), self._parameter) if order >= 0 else None
        return value is not None and is_zero(value)

    def _applied(self, source: Expression, name: str | None, argument: Laurent) -> Laurent:
        if argument.stop <= 0:
            raise _TooShort
        if argument.start < 0:
            raise self._refusal(source)
        given = _Given(argument.polynomial.shift(argument.start))
        try:
            node = call(source, given) if name is None else elementary(name, source, given)
            return Laurent.of(Evaluator(self._ring([0, 1]))(node, argument.stop), 0, argument.stop)
        except Singular:
            raise self._refusal(source) from None

    def _logarithm(self, source: Expression, base: Expression) -> Laurent:
        """A negative base has the principal branch, for real values of the parameter."""
        series = self(base)
        if series.start or series.polynomial[0].contains_zero():
            raise _TooShort if series.start >= series.stop else self._refusal(source)
        if series.polynomial[0].imag().contains_zero() and not series.polynomial[0].real() > 0:
            require_one_side(source, base, self._parameter)
        unit = Laurent(series.polynomial * ~series.polynomial[0], 0, series.stop)
        # The exact number tells on which side of the cut it lies.
        if (first := at_zero(base, self._parameter)) is not None:
            return self._applied(source, "log", unit) + self(first.log())
        return self._applied(source, "log", unit) + Laurent.of(self._ring([series.polynomial[0].log()]), 0, series.stop)

    def _power(self, expression: Expression, base: Expression, exponent: Expression) -> Laurent:
        if (whole := rational_value(exponent)) is None or whole not in ZZ:
            return self._applied(expression, "exp", self(exponent) * self._logarithm(expression, base))
        square, total, left = self(base) if whole > 0 else self._reciprocal(base, self(base)), None, abs(int(whole))
        while left:
            total, left = (total * square if total else square) if left % 2 else total, left // 2
            square = square * square if left else square
        assert total is not None
        return total

    def _zeta_at_its_pole(self, offset: Expression) -> Laurent:
        if (series := self(offset).starting(1)).stop <= 1:
            raise _TooShort
        regular = (1 + series.polynomial.shift(series.start))._zeta_series(series.stop, 1, True)
        return self._reciprocal(offset, series) + Laurent.of(regular, 0, series.stop)

    def _expanded(self, expression: Expression) -> Laurent:
        if not expression.has(self._parameter):
            return Laurent.of(self._ring([ball(expression, self._bits)]), 0, self._length)
        operation, operands, name = expression.operator(), expression.operands(), name_of(expression)
        if operation is None:
            return Laurent(self._ring.one(), 1, self._length + 1)
        if operation in (add_vararg, mul_vararg):
            return reduce(operator.add if operation is add_vararg else operator.mul, map(self, operands))
        if operation is operator.pow:
            return self._power(expression, *operands)
        for other in (rewritten(expression), off_the_pole(expression, self._parameter)):
            if other is not None:
                return self(other)
        require_last_argument(expression, self._parameter)
        if name == "log":
            return self._logarithm(expression, operands[0])
        if name == "zeta" and _integer_at_zero(operands[0], self._parameter) == 1:
            return self._zeta_at_its_pole(operands[0] - 1)
        if name in QUOTIENTS and name != "gamma" and not operands[1:]:
            above, below = QUOTIENTS[name]
            inverse = self._reciprocal(
                getattr(operands[0], below)(), self._applied(expression, below, self(operands[0]))
            )
            return self._applied(expression, above, self(operands[0])) * inverse if above else inverse
        return self._applied(expression, None, self(operands[-1]))


def laurent_series(expressions: list[Expression], parameter: Expression, stop: int, bits: int) -> list[Laurent]:
    """Each at least up to that order."""
    spare = _SPARE_TERMS
    while spare <= _MOST_SPARE_TERMS:
        try:
            found = list(map(_Expander(parameter, max(stop, 1) + spare, bits), expressions))
            if (missing := max((stop - own.stop for own in found), default=0)) <= 0:
                return found
            spare += missing
        except _TooShort:
            spare *= 4
    raise ValueError(
        f"a divisor vanishes to a high order in {parameter}, or a pole has one: more than {_MOST_SPARE_TERMS}"
    )
