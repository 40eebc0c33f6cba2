"""Plots of partial sums, and of the continued solution beside them."""

from collections.abc import Callable

from sage.rings.complex_double import CDF
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RR
from sage.symbolic.ring import SR

from ..errors import LimitError
from ..sage_types import Argument, Ball, Expression, FloatingNumber, Graphics, RationalNumber

_SAMPLES = 7
_CONTINUED_POINTS = 160
PLOTTED_DIGITS = 6

# The components of a solution at each of some points.
Continued = Callable[[list[RationalNumber]], list[list[Ball]]]


def _reachable(
    continued: Continued, points: list[RationalNumber], failures: list[Exception]
) -> list[tuple[RationalNumber, list[Ball]]]:
    """Points that cannot be reached, such as those behind a singular point, are left out."""
    try:
        return list(zip(points, continued(points)))
    except (ValueError, LimitError) as failure:
        if not points[1:]:
            failures.append(failure)
            return []
    half = len(points) // 2
    return _reachable(continued, points[:half], failures) + _reachable(continued, points[half:], failures)


def _continued_curves(
    continued: Continued, low: float, high: float, part: str, count: int
) -> list[list[tuple[float, float]]]:
    # Short fractions, which are far quicker than the floats between the ends.
    start, end = (RR(place).nearby_rational(max_error=abs(high - low) / 10**9 or 1e-300) for place in (low, high))
    points, failures = (
        [start + (end - start) * QQ((k, _CONTINUED_POINTS)) for k in range(_CONTINUED_POINTS + 1)],
        list[Exception](),
    )
    found = _reachable(continued, points, failures) if count else []
    if len(failures) >= _CONTINUED_POINTS:
        raise failures[len(failures) // 2]
    return [[(float(point), float(getattr(row[j].mid(), part)())) for point, row in found] for j in range(count)]


def _beside(curves: list[list[tuple[float, float]]], sums: Graphics, options: dict[str, Argument]) -> Graphics:
    """A partial sum leaves any frame soon, so the solution chooses it."""
    from sage.plot.line import line

    heights = [y for curve in curves for _, y in curve]
    margin = (max(heights) - min(heights)) / 4 or 1
    for i, curve in enumerate(curves):
        sums += line(curve, color="black", **({} if i else {"legend_label": "solution"}))
    sums.set_axes_range(
        ymin=options.get("ymin", min(heights) - margin), ymax=options.get("ymax", max(heights) + margin)
    )
    return sums


def plot_sums(
    sums: list[Expression],
    variable: str,
    interval: tuple[Argument, ...],
    part: str | None,
    options: dict[str, Argument],
    continued: Continued | None,
    check: Callable[[Argument, Argument], None],
) -> Graphics:
    """``check`` is given the ends of the interval, if the partial sums are drawn alone."""
    # Imported late: it loads matplotlib.
    from sage.plot.plot import plot

    symbol = SR.var(variable)
    if len(interval) == 1:
        interval = tuple(interval[0])
    low, high = interval[-2:] if interval else (options.pop("xmin", 0), options.pop("xmax", 1))
    if part not in (None, "real", "imag"):
        raise ValueError(f"part must be 'real' or 'imag', not {part!r}")
    free = sorted({str(s) for expression in sums for s in expression.variables()} - {variable})
    if free:
        raise ValueError(f"the parameters {', '.join(free)} need values; give them as parameters={{name: value}}")

    def value(expression: Expression, point: FloatingNumber) -> FloatingNumber:
        return CDF(expression.subs({symbol: CDF(point)}))

    points = [low + (high - low) * (k + 0.37) / _SAMPLES for k in range(_SAMPLES)]
    samples = [value(expression, point) for expression in sums for point in points]
    if part is None and any(abs(sample.imag()) > 1e-9 * abs(sample) for sample in samples):
        raise ValueError("the solution is not real on this interval; choose part='real' or part='imag'")
    curves = [lambda point, e=e: getattr(value(e, point), part or "real")() for e in sums]
    if continued:
        labels = ["partial sum", *[None] * (len(sums) - 1)] if sums[1:] else "partial sum"
        options = {"linestyle": "--", "legend_label": labels} | options
    picture = plot(curves if len(curves) > 1 else curves[0], (low, high), **options)
    if not continued:
        check(low, high)
        return picture
    return _beside(_continued_curves(continued, float(low), float(high), part or "real", len(sums)), picture, options)
