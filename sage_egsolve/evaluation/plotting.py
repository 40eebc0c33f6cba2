"""Plots of partial sums, and of the continued solution beside them."""

from collections.abc import Callable

from sage.rings.complex_double import CDF
from sage.symbolic.ring import SR

from ..sage_types import Argument, Expression, FloatingNumber, Graphics
from .curves import Continued, continued_curves

_SAMPLES = 7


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
    found = continued_curves(continued, float(low), float(high), part or "real", options.get("plot_points"))
    return _beside(found, picture, options)
