"""
The one door for users' numbers: coefficients, points, paths, initial values and the values of ``subs``.

Behind it there are no floats, and balls only where they were asked for. The manual has the rule, under "Numbers as input".
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Complex, Rational
from operator import pow

from sage.rings.complex_double import CDF
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RealNumber
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import parent
from sage.symbolic.constants import I, NaN
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.enclosures import balls, expression_ball, is_finite
from ..notices import warn
from ..sage_types import Argument, Ball, Expression, RationalNumber, SageValue
from .decimals import Decimal, is_long_decimal, read_decimal
from .floats import has_floats, rebuilt
from .linear_forms import formal_calls
from .near_singular import Critical, Rounding, singular_point_near

_MOST_LISTED = 10
_DOUBLE_BITS, _SPARE_BITS = 53, 64


@dataclass(frozen=True)
class _Reading:
    """A float, and the exact number that it is read as."""

    text: str
    exact: Expression
    bits: int
    parts: tuple[Decimal, ...]

    @property
    def doubt(self) -> str | None:
        if all(part.rival is None for part in self.parts):
            return None
        rival = _number([part.exact if part.rival is None else part.rival for part in self.parts])
        return (
            f"the floating-point number {self.text} keeps all its digits, though it may be {rival} with a rounding "
            f"error; if {rival} is meant, give it exactly"
        )


def _number(parts: list[RationalNumber]) -> Expression:
    return SR.zero().add(*(SR(part) * unit for part, unit in zip(parts, (1, I))))


def _is_ball(number: SageValue) -> bool:
    return hasattr(number, "diameter")


def is_inexact(given: Argument) -> bool:
    """Whether it is a float or a ball, or an expression with one."""
    if parent(given) is SR:
        return not given.is_infinity() and has_floats(given)
    return _is_ball(given) or (isinstance(given, Complex) and not isinstance(given, Rational) and _is_float(given))


def _is_float(number: SageValue) -> bool:
    return not getattr(parent(number), "is_exact", bool)()


class Reader:
    """Reads the numbers of one call, and collects what the user is to be told of them."""

    def __init__(self) -> None:
        self._readings: list[_Reading] = []
        self.remarks: list[str] = []
        self._near_misses: list[str] = []

    def expression(self, given: Argument, role: str, keeps_balls: bool = False) -> Expression:
        """``role`` names it in an error. A ball of radius 0 is its midpoint."""
        try:
            if isinstance(given, str) or given is None:
                raise TypeError
            expression = SR(given if parent(given) in (float, complex) else py_scalar_to_element(given))
        except TypeError:
            raise TypeError(
                f"{role} must be an exact number, a float or a constant such as pi, not {given!r}"
            ) from None
        if expression.has(NaN):
            raise ValueError(f"{role} must be finite, not {given}")
        return self._exact(expression, role, keeps_balls, ())

    def _exact(self, given: Expression, role: str, keeps_balls: bool, scales: tuple[RationalNumber, ...]) -> Expression:
        if not has_floats(given):
            return given
        if given.is_numeric():
            number = given.pyobject()
            return _ball(number, role, keeps_balls) if _is_ball(number) else self._float(number, scales)
        operands = given.operands()
        is_multiple = given.operator() is mul_vararg and not has_floats(operands[-1])
        factor = rational_value(operands[-1]) if is_multiple else None
        if factor is not None:
            scales = tuple(n for n in (factor.denominator(), abs(factor.numerator())) if n > 1)
        elif given.operator() not in (add_vararg, mul_vararg, pow):
            scales = ()
        return rebuilt(given, [self._exact(operand, role, keeps_balls, scales) for operand in operands])

    def _float(self, number: SageValue, scales: tuple[RationalNumber, ...]) -> Expression:
        is_machine = isinstance(number, float | complex) or parent(number) in (RDF, CDF)
        value = ComplexField(53 if is_machine else number.parent().precision())(number)
        floats = (number,) if isinstance(number, RealNumber) else (value.real(), value.imag())
        parts = tuple(read_decimal(own, is_machine, scales) for own in floats)
        exact = _number([part.exact for part in parts])
        # Sage prints a float without its last digits.
        text, digits = str(number), max(part.digits for part in parts)
        if not is_machine and digits > len(floats[0].parent().one().str(truncate=True)) - 1:
            text = getattr(number, "literal", None) or number.str(digits=digits)
        self._readings.append(_Reading(text, exact, value.prec(), parts))
        return exact

    def point(self, given: Argument, role: str, critical: Callable[[], Critical]) -> Expression:
        """A float that agrees with a singular point up to rounding is that point."""
        count, point = len(self._readings), self.expression(given, role)
        if not (own := self._readings[count:]):
            self._compare_with_rounded(point, critical)
            return point
        name = own[0].text if SR(given).is_numeric() else given
        return self._settled(point, count, name, critical)

    def point_after_substitution(
        self, point: Expression, values: list[Expression], critical: Callable[[], Critical]
    ) -> Expression:
        """``point`` is exact. It was computed from the ``values``, or from a float before the equation was known."""
        if point.is_infinity():
            return point
        for value in values:
            self.expression(value, "the point")
        if self._readings:
            bits = min(reading.bits for reading in self._readings)
            point = self._settled(point, 0, point.n(bits) if point.is_numeric() else point, critical)
            self._readings.clear()
        elif point.is_numeric() and any(is_long_decimal(rational_value(part)) for part in (point.real(), point.imag())):
            with suppress(ValueError):
                if near := singular_point_near(point, Rounding(_DOUBLE_BITS, 0, 1, True), critical()):
                    self._near_misses.append(
                        f"the ordinary point {point} is close to the singular point {near.point}; if the singular "
                        "point is meant, give it exactly"
                    )
        return point

    def _settled(self, point: Expression, count: int, name: Argument, critical: Callable[[], Critical]) -> Expression:
        """The floats of ``point`` are those after the first ``count``."""
        own = self._readings[count:]
        parts = [part for reading in own for part in reading.parts if part.spelled]
        rounding = Rounding(
            min(reading.bits for reading in own),
            min((part.digits for part in parts), default=0),
            max((part.unit for part in parts), default=0),
            all(part.may_be_typed for part in parts),
        )
        if (near := singular_point_near(point, rounding, critical())) is None:
            return point
        if near.is_meant:
            del self._readings[count:]
            self.remarks.append(f"the floating-point number {name} is read as the singular point {near.point}")
            return near.point
        self._near_misses.append(
            f"the floating-point number {name} is close to the singular point {near.point}, but is taken as an "
            "ordinary point; if the singular point is meant, give it exactly"
        )
        return point

    def _compare_with_rounded(self, point: Expression, critical: Callable[[], Critical]) -> None:
        """An exact point stays, but long floats in the equation may have moved a singular point just off it."""
        bits = [r.bits for r in self._readings if any(p.is_long and p.exact == p.spelled for p in r.parts)]
        if bits and not point.is_trivial_zero() and not point.is_infinity():
            with suppress(ValueError):
                if near := singular_point_near(point, Rounding(min(bits), 0, 1, True), critical()):
                    self._near_misses.append(
                        f"the floats in the equation put a singular point at {near.point}, close to the ordinary point "
                        f"{point}; if that is meant to be singular, give them exactly"
                    )

    def notes(self, names_all_floats: bool) -> list[str]:
        """The warnings. A float that is read as just the decimal that it spells need not be named."""
        named = [r for r in self._readings if names_all_floats or any(p.exact != p.spelled for p in r.parts)]
        clauses = list(dict.fromkeys(f"{reading.text} as {reading.exact}" for reading in named))
        if len(clauses) > _MOST_LISTED + 1:
            clauses[_MOST_LISTED + 1 :] = [f"and {len(clauses) - _MOST_LISTED - 1} more likewise"]
        floats = ["the floating-point number " + ", ".join(clauses).replace(" as ", " is read as ", 1)] * bool(clauses)
        first = "; ".join(dict.fromkeys([*floats, *self.remarks]))
        doubts = list(dict.fromkeys(filter(None, (reading.doubt for reading in self._readings))))[:_MOST_LISTED]
        return [*filter(None, [first, "; ".join(doubts)]), *dict.fromkeys(self._near_misses)]

    def warn(self, names_all_floats: bool = False) -> None:
        for note in self.notes(names_all_floats):
            warn(note)


def _ball(number: SageValue, role: str, is_allowed: bool) -> Expression:
    value = balls(number.parent().precision())(number)
    if not is_finite(value):
        raise ValueError(f"{role} must be finite, not {number}")
    if value.is_exact():
        return SR(value.real().mid().exact_rational()) + value.imag().mid().exact_rational() * SR(I)
    if not is_allowed:
        raise TypeError(
            f"the ball or interval {number} is no exact number, which {role} must be; only desolve_series and the "
            "subs() of its result take balls, and not for a point"
        )
    return SR(value.real() if value.imag().is_zero() else value)


def exact_expression(given: Argument, role: str = "a number") -> Expression:
    expression = (reader := Reader()).expression(given, role)
    reader.warn()
    return expression


def _plain(expression: Expression) -> Expression | RationalNumber:
    return expression if (rational := rational_value(expression)) is None else rational


def exact_number(given: Argument, role: str = "a number") -> Argument:
    """What is exact already stays in its own ring."""
    return _plain(exact_expression(given, role)) if is_inexact(given) else given


def exact_points(points: list[Argument], critical: Callable[[], Critical]) -> list[Argument]:
    """As :func:`exact_number`, for points of the plane of an equation."""
    reader = Reader()
    found = [_plain(reader.point(point, "a point", critical)) if is_inexact(point) else point for point in points]
    reader.warn()
    return found


def with_symbols_for_balls(expression: Expression, hidden: dict[Expression, Ball]) -> Expression:
    """Sage takes two balls that look alike for one number, and cancels them. ``hidden`` gets the new symbols."""
    if not has_floats(expression):
        return expression
    if expression.is_numeric():
        hidden[symbol := SR.symbol()] = expression.pyobject()
        return symbol
    return rebuilt(expression, [with_symbols_for_balls(operand, hidden) for operand in expression.operands()])


def with_balls_for_symbols(expression: Expression, hidden: dict[Expression, Ball]) -> Expression:
    """Sage only gets to add multiples of the balls; all else is left to Arb."""
    own = {symbol: value for symbol, value in hidden.items() if expression.has(symbol)}
    if not own:
        return expression
    if all(expression.is_polynomial(symbol) for symbol in own):
        slopes = {symbol: expression.diff(symbol) for symbol in own}
        if not any(slope.has(symbol) for slope in slopes.values() for symbol in own):
            terms = (SR(own[symbol]) * slope for symbol, slope in slopes.items())
            return expression.subs(dict.fromkeys(own, 0)).add(*terms)
    others = {*map(str, expression.variables()), *map(str, formal_calls(expression))} - set(map(str, own))
    if others:
        raise ValueError(
            f"a ball would enter nonlinearly beside {', '.join(sorted(others))}; give the balls after all other values"
        )
    bits = max(max(value.parent().precision(), value.accuracy()) for value in own.values()) + _SPARE_BITS
    try:
        value = expression_ball(expression, bits, {str(symbol): value for symbol, value in own.items()})
    except (TypeError, ValueError, NotImplementedError, AttributeError) as error:
        raise ValueError(f"Sage has no certified value for {expression.subs(own)}: {error}") from None
    return _ball(value, "a function of the given balls", True)


def with_ball_values(linear: Expression, values: dict[Expression, Expression]) -> Expression:
    """For symbols that enter linearly. Their values are expressions with balls."""
    if all(value.is_numeric() for value in values.values()):
        return linear.subs(values)
    hidden: dict[Expression, Ball] = {}
    plain = {s: with_balls_for_symbols(with_symbols_for_balls(value, hidden), hidden) for s, value in values.items()}
    linear = linear.subs({s: with_symbols_for_balls(value, hidden) for s, value in plain.items()})
    return with_balls_for_symbols(linear, hidden)


def with_midpoints(expression: Expression) -> Expression:
    """For a picture."""
    if not has_floats(expression):
        return expression
    if expression.is_numeric():
        return SR(expression.pyobject().mid())
    return rebuilt(expression, list(map(with_midpoints, expression.operands())))
