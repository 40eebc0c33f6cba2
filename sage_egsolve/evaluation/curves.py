"""The points of the continued solution in a plot: as many, and with as many digits, as the picture needs."""

from collections.abc import Callable
from itertools import pairwise
from random import Random

from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RR

from ..errors import LimitError
from ..limits import integer
from ..notices import warn
from ..sage_types import Argument, Ball, RationalNumber

_FIRST_POINTS, _MOST_POINTS, _MOST_HALVINGS = 161, 6000, 6
# Errors are absolute. The last of these reaches the least float.
_DIGITS = (6, 20, 80, 320)
# As parts of the height of the picture: the error of a point, and its distance from the chord of its neighbours.
_NOISE, _BEND = 1e-4, 0.05
_OFFSETS = 1021
_LARGEST_FLOAT = 1e305

# The components of a solution at each of some points, to so many digits.
Continued = Callable[[list[RationalNumber], int], list[list[Ball]]]
# At each point the heights of the curves; ``None`` where it cannot be reached.
Samples = dict[RationalNumber, list[float] | None]


class _Sampler:
    def __init__(self, continued: Continued, part: str) -> None:
        self._continued, self._part = continued, part
        self.digits = _DIGITS[0]
        self.failures: list[Exception] = []
        self.largest = 0.0

    def __call__(self, points: list[RationalNumber]) -> Samples:
        try:
            rows = self._continued(points, self.digits)
        except (ValueError, LimitError) as failure:
            if points[1:]:
                return self(points[: len(points) // 2]) | self(points[len(points) // 2 :])
            self.failures.append(failure)
            return dict.fromkeys(points)
        self.largest = max([self.largest, *(float(abs(c.mid())) for row in rows for c in row)])
        if self.largest > _LARGEST_FLOAT:
            raise ValueError("the solution is too large for the floats of a plot; plot the logarithms of its values")
        return {z: [float(getattr(c.mid(), self._part)()) for c in row] for z, row in zip(points, rows)}

    def height(self, samples: Samples) -> float:
        """Floats show no less than a small part of the values."""
        heights = [y for row in samples.values() for y in row or ()]
        return max(max(heights, default=0) - min(heights, default=0), 1e-10 * self.largest)


def _first_points(low: float, high: float, count: int) -> list[RationalNumber]:
    """Short fractions, which are far quicker than floats. Equal distances could be a period of the solution."""
    start, end = (RR(place).nearby_rational(max_error=abs(high - low) / 10**9 or 1e-300) for place in (low, high))
    random = Random(0)
    inner = (k + QQ((random.randrange(_OFFSETS // 2) if k else 0, _OFFSETS)) for k in range(count - 1))
    return sorted({end, *(start + (end - start) * k / (count - 1) for k in inner)})


def _middles(samples: Samples, height: float) -> list[RationalNumber]:
    """Of the intervals beside each sharp bend."""
    found = set()
    for ((a, left), (b, middle)), (_, (c, right)) in pairwise(pairwise(sorted(samples.items()))):
        share = float((b - a) / (c - a))
        rows = zip(left, middle, right) if left and middle and right else ()
        if any(abs(v - u - share * (w - u)) > _BEND * height for u, v, w in rows):
            found |= {(a + b) / 2, (b + c) / 2}
    return sorted(found)


def continued_curves(
    continued: Continued, low: float, high: float, part: str, count: Argument = None
) -> list[list[tuple[float, float]]]:
    """``count`` points come first. Those that cannot be reached, such as those behind a singular point, are left out."""
    points = _first_points(low, high, _FIRST_POINTS if count is None else integer(count, "plot_points", 2))
    sampler = _Sampler(continued, part)
    for sampler.digits in _DIGITS:
        sampler.largest = 0
        samples: Samples = sampler(points)
        if len(sampler.failures) >= max(len(points) - 1, 1):
            raise sampler.failures[len(sampler.failures) // 2]
        if 10.0**-sampler.digits <= _NOISE * sampler.height(samples):
            break
        sampler.failures.clear()
    for _ in range(_MOST_HALVINGS):
        if not 0 < len(middles := _middles(samples, sampler.height(samples))) <= _MOST_POINTS - len(samples):
            break
        samples |= sampler(middles)
    if 10 * len(_middles(samples, sampler.height(samples))) > len(samples):
        warn(f"{len(samples)} points do not resolve the solution; take a shorter interval, or more plot_points")
    rows = [(float(z), row) for z, row in sorted(samples.items()) if row]
    return [[(z, row[j]) for z, row in rows] for j in range(len(rows[0][1]))]
