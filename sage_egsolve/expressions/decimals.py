"""The rational number that one real float stands for. The manual states the rule, under "Numbers as input"."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count

from sage.rings.rational_field import QQ

from ..sage_types import FloatingNumber, RationalNumber

_DOUBLE_BITS = 53
# Every decimal of 15 digits survives in a double, and 17 tell any two doubles apart.
_SAFE_DIGITS, _ALL_DIGITS = 15, 17
# From this many digits on, a float may be the rounded result of a computation.
_LONG_DIGITS = 14
_ROUNDING_ULPS = 4
_SHORT_FRACTION, _SHORT_DIGITS = 10**6, 12
_LARGEST_EXPONENT = 10**6


@dataclass(frozen=True)
class Decimal:
    """``spelled`` is the decimal with ``digits`` significant digits that the float shows, and ``exact`` its meaning."""

    spelled: RationalNumber
    digits: int
    # That of the last digit.
    unit: RationalNumber
    may_be_typed: bool
    exact: RationalNumber
    # A short number that Sage's rounding may have turned into this float, although its digits are kept.
    rival: RationalNumber | None = None

    @property
    def is_long(self) -> bool:
        return self.digits >= _LONG_DIGITS


def _rounded(value: RationalNumber, unit: RationalNumber) -> RationalNumber:
    return (value / unit + QQ((1, 2))).floor() * unit


def _spelling(value: FloatingNumber, typed: RationalNumber | None = None) -> Decimal:
    """What was typed, or else the shortest decimal that rounds to ``value``."""
    exact = value.exact_rational() if typed is None else typed
    leading = abs(value).log10().floor() if exact else 0
    leading -= bool(exact) and abs(exact) < QQ(10) ** leading
    for digits in count(1):
        decimal = _rounded(exact, unit := QQ(10) ** (leading + 1 - digits))
        if decimal == typed or (typed is None and value.parent()(decimal) == value):
            break
    return Decimal(decimal, digits, unit, True, decimal)


def _without_rounding(value: FloatingNumber, spelling: Decimal, is_computed: bool) -> Decimal:
    """Sage has already turned y/0.3 into 3.3333333333333335*y, and 0.7^2 into 0.48999999999999994."""
    error = _ROUNDING_ULPS * value.ulp()
    near = value.nearby_rational(max_error=error)
    if near.height() >= _SHORT_FRACTION:
        near = _rounded(spelling.spelled, spelling.unit * QQ(10) ** (spelling.digits - _SHORT_DIGITS))
    if value.parent()(near) == value:
        return replace(spelling, exact=near)
    if not is_computed or spelling.digits <= _SAFE_DIGITS or abs(value.exact_rational() - near) > QQ(error):
        return spelling
    # 50.49999999999999 is more often meant than computed, since 50.5 has no rounding error of its own.
    is_deliberate = spelling.digits < _ALL_DIGITS and near.denominator().is_power_of(2)
    return replace(spelling, rival=near) if is_deliberate else replace(spelling, exact=near)


def read_decimal(value: FloatingNumber, shows_all_digits: bool, scales: tuple[RationalNumber, ...] = ()) -> Decimal:
    """
    Python's floats ``shows_all_digits``. Sage may have multiplied the float with one of the ``scales``.

    A literal of Sage remembers its text, and one of more than 15 digits has more bits than a double.
    """
    if value.is_NaN() or value.is_infinity():
        raise ValueError(f"{value} is not a finite number")
    if value and abs(value.sign_mantissa_exponent()[2] + value.prec()) > _LARGEST_EXPONENT:
        raise ValueError(f"the floating-point number {value} is too large or too small to be made exact")
    if getattr(value, "base", None) == 10:
        typed = Fraction(value.literal.replace("_", ""))
        return _spelling(value, QQ((typed.numerator, typed.denominator)))
    spelling = _spelling(value)
    if not spelling.is_long:
        return replace(spelling, may_be_typed=value.prec() >= _DOUBLE_BITS)
    for scale in scales:
        # Sage clears the denominators of a sum: 50.49999999999999 - x^2/4 is -1/4*(x^2 - 201.99999999999997).
        quotient = value / scale
        candidates = (quotient, quotient.nextabove(), quotient.nextbelow())
        origins = (v for v in candidates if value in (v * scale, v / value.parent()(1 / scale)))
        if (origin := min(origins, key=_length, default=None)) is not None and _length(origin) < spelling.digits:
            own = read_decimal(origin, shows_all_digits)
            return replace(spelling, exact=own.exact * scale, rival=own.rival and own.rival * scale)
    is_computed = value.prec() == _DOUBLE_BITS and (spelling.digits == _ALL_DIGITS or not shows_all_digits)
    return replace(_without_rounding(value, spelling, is_computed), may_be_typed=not is_computed)


def _length(value: FloatingNumber) -> int:
    return _spelling(value).digits


def is_short_decimal(value: RationalNumber) -> bool:
    """Whether a user could have typed it as a float."""
    spelling = _spelling(value.n(_DOUBLE_BITS))
    return spelling.spelled == value and spelling.digits <= _SAFE_DIGITS


def is_long_decimal(value: RationalNumber | None) -> bool:
    """Whether it is what a double with nearly all its digits is read as."""
    if not value:
        return False
    spelling = _spelling(value.n(_DOUBLE_BITS))
    return spelling.spelled == value and spelling.is_long
