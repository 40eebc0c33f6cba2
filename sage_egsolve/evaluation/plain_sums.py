"""The sum of a series at a point, without a bound: terms are added until they are small."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from math import ceil, inf, log2

from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.enclosures import ball, balls, exact_integer
from ..arithmetic.fields import is_parametric
from ..errors import LimitError
from ..expressions.deciding import real_sign
from ..expressions.meanings import Meanings
from ..limits import Limits, integer
from ..local.log_series import LogSeries
from ..recurrence.terms import latest
from ..sage_types import Argument, Ball, Expression, FloatingNumber, Scalar

# For an index, the components for each power of log.
Reader = Callable[[int], list[list[Ball]]]

_BLOCK = 16
_FEWEST_BLOCKS = 3
# From this many terms on, growth that does not slow down is taken for divergence.
_PATIENCE = 96
_GUARD_BITS = 64
_FEWEST_FURTHER_DIGITS, _MOST_FURTHER_DIGITS = 20, 140


def no_bound(what: str) -> str:
    return (
        f"no bound is known for the tail of this series, since {what}; evaluate(..., certified=False) sums it inside "
        "its disc of convergence, and returns a floating-point number"
    )


def plain_numbers(
    enclose: Callable[[list[int], int], list[list[Ball]]], count: int, digits: Argument
) -> list[list[FloatingNumber]]:
    """
    The midpoints of balls at ``count`` points, with a given number of digits. ``enclose`` takes some of their places.

    A float shows no error, so a small value gets as many digits more as it needs. One that stays undecided is 0. The
    numbers at a point are real if all are real within the error.
    """
    digits = asked = integer(digits, "digits", 1)
    field, table = ComplexField(ceil(digits * log2(10)) + 3), enclose(list(range(count)), digits)

    def unsettled() -> list[int]:
        return [k for k, row in enumerate(table) if not all(c.rad() * 10**digits <= c.below_abs().lower() for c in row)]

    with suppress(LimitError):
        while (places := unsettled()) and asked < digits + _MOST_FURTHER_DIGITS:
            asked += asked - digits + _FEWEST_FURTHER_DIGITS
            for k, row in zip(places, enclose(places, asked)):
                table[k] = row

    def plain(values: list[Ball]) -> list[FloatingNumber]:
        parts = ((value.real(), value.imag()) for value in values)
        numbers = [field(*(0 if part.contains_zero() else part.mid() for part in own)) for own in parts]
        return (
            [number.real() for number in numbers] if all(value.imag().contains_zero() for value in values) else numbers
        )

    return list(map(plain, table))


def _constant(value: Expression) -> Expression:
    if value.variables():
        raise ValueError(f"a number needs a value for {value.variables()[0]}; subs() gives it one")
    return value


def enclosed(value: Scalar | Expression, meanings: Meanings, bits: int) -> Ball:
    if value.parent() is not SR and is_parametric(value.parent()):
        value = meanings(value)
    return ball(_constant(value) if value.parent() is SR else value, bits)


def _log_size(value: Ball) -> float:
    return float(value.above_abs().upper().log2())


@dataclass(frozen=True)
class Summand:
    """For a precision, ``floats`` gives the terms of ``value`` quicker than its series do."""

    value: LogSeries
    floats: Callable[[int], Reader] | None = None

    def reader(self, meanings: Meanings, bits: int) -> Reader:
        def exact(n: int) -> list[list[Ball]]:
            zero = balls(bits).zero()
            return [
                [enclosed(c, meanings, bits) if (c := series[n]) else zero for series in part]
                for part in self.value.parts
            ]

        return self.floats(bits) if self.floats else exact


def _sum(summand: Summand, t: Ball, log: Ball, wanted: int, meanings: Meanings, limits: Limits) -> list[Ball]:
    field, value = t.parent(), summand.value
    bits = field.precision()
    read = summand.reader(meanings, bits)
    root = t if value.ramification == 1 else (log / value.ramification).exp()
    start = min((series.start for part in value.parts for series in part if series), default=0)
    exponent = enclosed(value.root.value, meanings, bits) + start
    power = (exponent * log / value.ramification).exp() if (whole := exact_integer(exponent)) is None else root**whole
    power *= sum((enclosed(c, meanings, bits) * root**n for n, c in value.exponential), field.zero()).exp()
    stop = latest([series.stop for part in value.parts for series in part if series])
    totals, peaks = [field.zero()] * value.size, list[float]()
    for first in count(start, _BLOCK):
        summed, peak = first - start + _BLOCK, -inf
        for n in range(first, first + _BLOCK):
            for k, part in enumerate(read(n)):
                for j, c in enumerate(part):
                    if not c.is_zero():
                        term = c * power * log**k
                        totals[j], peak = totals[j] + term, max(peak, _log_size(term))
            power *= root
        peaks.append(peak)
        if stop is not None and stop <= first + _BLOCK:
            return totals
        is_last = summed + _BLOCK > limits.max_summands
        last = max(peaks[-max(1, len(peaks) // 4) :])
        is_small = last + log2(summed) + 4 < -wanted + max(0, min(map(_log_size, totals)))
        # A run of zeros proves little, so it counts only at the end.
        if is_small and len(peaks) >= _FEWEST_BLOCKS and (last > -inf or is_last):
            guess = field.base().zero().add_error(2 ** field.base()(max(last, -2 * bits) + log2(summed)))
            return [total + guess for total in totals]
        if summed >= _PATIENCE and peaks[-1] - peaks[-2] >= 0.97 * (peaks[-2] - peaks[-3]) > 0:
            raise ValueError("the sum does not settle: its terms grow, so the point seems to lie outside its disc")
        limits.allow("max_summands", summed + _BLOCK, "the sum does not settle, and would need {} terms or more")
    raise AssertionError


def _at_origin(value: LogSeries, meanings: Meanings, bits: int) -> list[Ball]:
    exponent = value.root.value
    if not value.exponential and real_sign(_constant(meanings.alone(exponent))) > 0:
        return [balls(bits).zero()] * value.size
    if value.exponential or exponent or any(series[0] for part in value.parts[1:] for series in part):
        raise ValueError("the solution has no limit at the expansion point")
    return [enclosed(series[0], meanings, bits) for series in value.parts[0]]


def summed(
    summands: list[tuple[Expression, Summand]],
    t: Expression,
    digits: Argument,
    meanings: Meanings,
    limits: Limits,
    is_inverted: bool,
) -> list[Ball]:
    """
    Σ weight·value at ``t``. The radii hold the rounding errors, and a guess at the tails.

    With ``is_inverted`` the principal branches are those of 1/t.
    """
    wanted = ceil(integer(digits, "digits", 1) * log2(10))
    bits = wanted + _GUARD_BITS
    if t.is_infinity():
        raise ValueError("without a bound a series can be summed only inside its disc, and not at infinity")
    while True:
        limits.allow_precision(bits)
        point, totals = enclosed(t, meanings, bits), [balls(bits).zero()] * summands[0][1].value.size
        for given, summand in summands:
            if not (weight := enclosed(SR(given), meanings, bits)).is_zero():
                own = (
                    _sum(
                        summand,
                        point,
                        -(~point).log() if is_inverted else point.log(),
                        bits - _GUARD_BITS // 2,
                        meanings,
                        limits,
                    )
                    if not point.is_zero()
                    else _at_origin(summand.value, meanings, bits)
                )
                totals = [total + weight * c for total, c in zip(totals, own)]
        if all(total.rad() * QQ(2) ** wanted <= max(1, total.below_abs().lower()) for total in totals):
            return totals
        bits *= 2
