"""Plots of partial sums."""

from sage.rings.complex_double import CDF
from sage.symbolic.ring import SR

from ..sage_types import Argument, Expression, FloatingNumber, Graphics

_SAMPLES = 7


def plot_sums(
    sums: list[Expression],
    variable: str,
    interval: tuple[Argument, ...],
    part: str | None,
    options: dict[str, Argument],
) -> Graphics:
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
    return plot(curves if len(curves) > 1 else curves[0], (low, high), **options)
