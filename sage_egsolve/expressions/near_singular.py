"""
The singular point that a float agrees with, or nearly does.

Floats only choose here which exact number is meant, and the user is told of the choice.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import prod

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import is_small_algebraic, rational_value
from ..sage_types import Expression, FloatingNumber, RationalNumber
from .decimals import is_short_decimal
from .linear_forms import operands_of
from .meanings import algebraic_expression
from .sampling import BITS, sample

# Each term may be wrong by so many roundings.
_ROUNDINGS = 4
_FEWEST_TELLING_DIGITS = 3
# A computed float may be the difference of numbers of size 1, and be wrong by so many of their roundings.
_CANCELLED_ROUNDINGS = 256
_FINEST_ANGLE = 1000
_HIGHEST_DEGREE = 100
_NEGLIGIBLE = QQ(2) ** (500 - BITS)


@dataclass(frozen=True)
class Critical:
    """Functions of ``variable`` that vanish at the singular points, each as the list of its different factors."""

    variable: Expression
    products: list[list[Expression]]


@dataclass(frozen=True)
class Rounding:
    """Of the floats in a point: their bits, their significant digits, and the unit of the last digit."""

    bits: int
    digits: int
    unit: RationalNumber
    may_be_typed: bool


@dataclass(frozen=True)
class Near:
    point: Expression | str
    is_meant: bool


@dataclass(frozen=True)
class _Value:
    """A factor at a point: the absolute values of itself, of its slope and of its terms."""

    height: FloatingNumber
    slope: FloatingNumber
    terms: FloatingNumber


def _value(function: Expression, variable: Expression, point: FloatingNumber) -> _Value | None:
    parts = (function, function.diff(variable), *operands_of(function, add_vararg))
    values = [sample(part, {variable: point}) for part in parts]
    if any(value is None for value in values):
        return None
    height, slope, *terms = map(abs, values)
    # The rounding of the point itself counts too, as for sin(x) at pi.
    return _Value(height, slope, max(sum(terms), 2 * slope * abs(point)))


def _exact_zeros(function: Expression, variable: Expression, near: FloatingNumber) -> Iterator[Expression]:
    """Candidates for a zero, of which only those near the given number need be right."""
    if function.is_polynomial(variable) and function.degree(variable) <= _HIGHEST_DEGREE:
        coefficients = function.expand().coefficients(variable, sparse=False)
        if all(is_small_algebraic(SR(c)) for c in coefficients):
            roots = QQbar["x"](list(map(QQbar, coefficients))).roots(multiplicities=False)
            yield algebraic_expression(min(roots, key=lambda root: abs(root.n(near.prec()) - near)))
    for unit in (SR.one(), SR(pi)):
        yield unit * (near / sample(unit)).real().nearby_rational(max_denominator=_FINEST_ANGLE)
    with suppress(TypeError, ValueError, RuntimeError):
        yield from (s.rhs() for s in function.solve(variable, explicit_solutions=True) if not s.rhs().has(variable))


def _zero(function: Expression, variable: Expression, near: FloatingNumber, reach: FloatingNumber) -> Expression | None:
    for zero in _exact_zeros(function, variable, near):
        if (where := sample(zero)) is not None and abs(where - near) <= reach:
            value = _value(function, variable, where)
            if value is not None and value.height <= _NEGLIGIBLE * value.terms:
                return zero
    return None


def singular_point_near(point: Expression, rounding: Rounding, critical: Critical) -> Near | None:
    """``point`` is what the floats were read as. ``None`` if it is far from the singular points, or is one."""
    x, place, epsilon = critical.variable, sample(point), QQ(2) ** -rounding.bits
    if place is None or point.has(x):
        return None
    # The singular point may have been rounded to the digits that the float has; or 0 was computed with an error.
    by_digits = rounding.unit * QQ((99, 100)) if rounding.digits >= _FEWEST_TELLING_DIGITS else 0
    by_cancelling = abs(place) * QQ(2) ** (-rounding.bits // 2)
    by_computing = 0 if rounding.may_be_typed else _CANCELLED_ROUNDINGS * epsilon
    reach = max(by_digits, by_cancelling, by_computing)
    has_all_digits = rounding.unit <= 1024 * epsilon * abs(place)
    close = []
    for factors in critical.products:
        values = [(f, value) for f in factors if (value := _value(f, x, place)) is not None]
        if any(value.height <= _NEGLIGIBLE * value.terms for _, value in values):
            return None
        vanishes = prod(min(1, value.height / value.terms) for _, value in values) <= _ROUNDINGS * epsilon
        for function, value in values:
            if value.height <= max(2 * reach * value.slope, epsilon * value.terms):
                step = value.height / value.slope if value.slope else 2 * reach
                agrees = (vanishes and step <= by_cancelling) or (has_all_digits and step <= by_digits)
                close.append((not agrees, step, function))
    for is_miss, step, function in sorted(close, key=lambda entry: entry[:2]):
        if (zero := _zero(function, x, place, reach)) is not None:
            # Newton's step misses the nearest zero if another is about as near.
            is_alone = abs(abs(sample(zero) - place) - step) <= step / 4
            # Digits that were typed to stay off a point such as 1 are kept.
            is_typable = (r := rational_value(zero)) is not None and is_short_decimal(r)
            is_avoided = rounding.may_be_typed and is_typable
            has_cancelled = not is_typable and step <= min(by_computing, by_cancelling)
            return Near(zero, (has_cancelled or not is_miss) and is_alone and not is_avoided)
        if not is_miss:
            raise ValueError(
                f"the floating-point number {point.n(rounding.bits)} agrees up to rounding with a singular point, a zero "
                f"of {function}, for which no exact form was found; give the point exactly"
            )
        if step <= reach:
            return Near(f"at which {function} vanishes", False)
    return None
