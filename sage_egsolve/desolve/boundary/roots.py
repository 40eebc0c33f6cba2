"""A zero of an analytic function that is known by balls: found by interpolation, and proved by signs or by Rouché's theorem."""

from dataclasses import dataclass
from math import inf
from typing import Protocol

from ...arithmetic.enclosures import balls, is_finite, radius
from ...limits import Limits
from ...numerics.matrices import BOUNDS, common_precision, log2
from ...sage_types import Ball, Bound

_MOST_STEPS = 60
_FIRST_BITS, _GUARD_BITS = 24, 24
_TINY_BITS = 10
# The balls on which the function is shown to be analytic have radii of 2 to minus these, in units of the scale.
_WIDE_BITS = (48, 96, 192)


class Function(Protocol):
    def at(self, point: Ball, bits: int) -> Ball:
        """At an exact point. It may be infinite."""

    def on(self, region: Ball, bits: int) -> Ball | None:
        """Its values, if it is shown to be analytic on a rectangle, or continuous on a real interval."""


class Unsettled(Exception):
    def __init__(self, why: str, estimate: Ball) -> None:
        super().__init__(why, estimate)
        self.why, self.estimate = why, estimate


@dataclass(frozen=True)
class Sample:
    point: Ball
    value: Ball


def _size(value: Ball) -> float:
    return -inf if value.is_zero() else log2(BOUNDS(abs(value)))


def _rounded(value: Ball, bits: float, like: Ball) -> Ball:
    """Each part to a multiple of 2^−bits. The real one is odd, since at short numbers local solutions may coincide."""
    shift = int(bits)
    real, imag = ((part.mid() << shift).round() for part in (value.real(), value.imag()))
    return like.parent()(real | 1, imag) >> shift


def _interpolated(samples: list[Sample]) -> Ball:
    """The zero of a line through the last two, or of a Möbius map through the last three."""
    (b, g), (c, h) = ((own.point, own.value.squash()) for own in samples[-2:])
    slope = (h - g) / (c - b)
    if samples[2:] and not samples[-3].point.overlaps(c):
        a, f = samples[-3].point, samples[-3].value.squash()
        bend = (slope - (g - f) / (b - a)) / (c - a)
        if not (first := (g - f) / (b - a)).contains_zero() and abs(bend * g / first) * 2 < abs(slope):
            slope -= bend * g / first
    return (c - h / slope).squash()


def has_zero_between(function: Function, centre: Ball, reach: Bound, bits: int) -> bool:
    """On the real axis, by a change of sign."""
    low, high = (function.at(centre + sign * centre.parent()(reach), bits) for sign in (-1, 1))
    if not (low.is_real() and high.is_real() and low.real() * high.real() < 0):
        return False
    whole = function.on(centre.parent()(centre.real().add_error(reach)), bits)
    return whole is not None and whole.is_real()


def has_zero_in_disc(first: Sample, second: Sample, centre: Ball, reach: Bound, wide: Bound, largest: Bound) -> bool:
    """The function is analytic, and at most ``largest``, within ``wide`` of the centre."""
    distances = [BOUNDS(abs(own.point - centre)) + reach for own in (first, second)]
    slope = (second.value - first.value) / (second.point - first.point)
    rest = (
        BOUNDS(abs(second.value + slope * (centre - second.point)))
        + 8 * largest / wide**2 * distances[0] * distances[1]
    )
    return all(2 * own < wide for own in distances) and bool(rest < BOUNDS(abs(slope)) * reach)


class Search:
    """``wanted`` is the number of bits, relative to the larger of the unit and the zero. The unit is 1, or a tiny start."""

    def __init__(self, function: Function, start: Ball, wanted: int, limits: Limits) -> None:
        self._function, self._wanted, self._limits = function, wanted, limits
        self._field = balls(common_precision(2 * wanted + 6 * _WIDE_BITS[-1]))
        self.estimate, self._samples = self._field(start).squash(), list[Sample]()
        # The bits that the function loses, beside its slope.
        self._loss = 0.0
        self._unit = size if -inf < (size := _size(self.estimate)) < -_TINY_BITS else 0.0

    @property
    def _scale(self) -> float:
        return max(_size(self.estimate), self._unit)

    def _sample(self, point: Ball, bits: float) -> Sample:
        """With a value that places the zero to about so many bits."""
        while True:
            self._limits.allow_precision(working := int(bits + self._loss) + _GUARD_BITS)
            value, missing = self._field(self._function.at(point, working)), float(working)
            if is_finite(value) and not self._samples:
                return Sample(point, value)
            if is_finite(value) and not (rise := value - (last := self._samples[-1]).value.squash()).contains_zero():
                noise = log2(BOUNDS(radius(value))) if not value.is_exact() else -inf
                missing = noise - _size(rise) + _size(point - last.point) - self._scale + bits
                if missing <= 0:
                    return Sample(point, value)
            self._loss += min(missing + 8, working)
            if self._loss > self._limits.max_cancellation:
                raise Unsettled(
                    f"the conditions do not change with it within max_cancellation={self._limits.max_cancellation} bits",
                    point,
                )

    def _begin(self) -> None:
        step = self._field(2) ** int((_size(self.estimate) if not self.estimate.is_zero() else 0) - 10)
        start, loss = _rounded(self.estimate, 20 - _size(step), step), -1.0
        while loss < self._loss:
            loss, self._samples = self._loss, []
            for point in (start + step, start):
                self._samples.append(self._sample(point, 2 * _FIRST_BITS - min(_size(step) - self._unit, 0)))

    def _settle(self, goal: int) -> None:
        """Until the estimate is likely to have so many bits."""
        known = [0.0, 0.0]
        for count in range(_MOST_STEPS):
            last, proposed = self._samples[-1].point, _interpolated(self._samples)
            if not is_finite(proposed):
                break
            # A tiny start may just mean 0, so the steps may grow quickly.
            if (excess := _size(proposed - last) - max(self._scale, min(self._unit + count**2, 0)) + 1) > 0:
                proposed = last + (proposed - last) * self._field(2) ** -int(excess + 1)
            # The step says how good the last point was, and the errors of the last points multiply.
            known.append(min(self._scale - _size(proposed - last), 2 * goal))
            self.estimate, expected = proposed, max(known[-1], known[-1] + min(known[-2], known[-1]) - 12)
            if expected >= goal:
                return
            bits = min(max(3 * expected, 0) + 2 * _FIRST_BITS, goal + 8)
            self._samples.append(self._sample(_rounded(proposed, bits - self._scale, last), bits))
        raise Unsettled("the search does not settle", self.estimate)

    def _in_a_disc(self, reach: Bound) -> Ball | None:
        for bits in _WIDE_BITS:
            wide = BOUNDS(2) ** int(self._scale - bits)
            error, middle = self._field.base().zero().add_error(2 * wide), self.estimate
            if (
                whole := self._function.on(middle + self._field(error, error), int(bits + self._loss) + _GUARD_BITS)
            ) is None:
                continue
            first, second = self._samples[-2:]
            largest, slope = (
                BOUNDS(abs(whole)).above_abs(),
                ((second.value - first.value) / (second.point - first.point)).squash(),
            )
            # The wider the values are, the smaller is the disc in which the line outweighs the rest.
            small = reach.min(BOUNDS(abs(slope)) * wide**2 / largest / 256).min(wide / 16).below_abs()
            needed = self._scale - log2(small) + 16
            if not needed < self._wanted + 4 * bits:
                continue
            for k in (0, 2, 1):
                if k == 2:
                    self._settle(int(needed))
                self._samples += [self._sample(self.estimate + k * self._field(small), needed)] if k else []
                is_inside = abs(self.estimate - middle) < wide
                if is_inside and has_zero_in_disc(
                    self._samples[-2], self._samples[-1], self.estimate, small, wide, largest
                ):
                    return self.estimate.add_error(reach)
        return None

    def zero(self) -> Ball:
        self._begin()
        is_real = all(own.point.is_real() and own.value.is_real() for own in self._samples)
        goal = self._wanted + 12 if is_real else self._wanted + 2 * _WIDE_BITS[0]
        self._settle(goal)
        centre, reach = (
            _rounded(self.estimate, goal + 8 - self._scale, self.estimate),
            BOUNDS(2) ** int(self._scale - self._wanted - 4),
        )
        if centre.is_real() and has_zero_between(self._function, centre, reach, int(goal + self._loss) + _GUARD_BITS):
            return self._field(centre.real().add_error(reach))
        if (found := self._in_a_disc(reach)) is not None:
            return found
        raise Unsettled(
            "a zero of the determinant of the conditions cannot be proved there: it may be a multiple one, or the solutions "
            "that the conditions choose may change there",
            centre,
        )
