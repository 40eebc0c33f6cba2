"""The classes of solutions that have an exponential part."""

from dataclasses import replace
from functools import cached_property

from ..arithmetic.series import Series, Source
from ..local.classes import SolutionClass, exponent_key, regular_spaces
from ..local.log_series import LogSeries
from ..sage_types import Scalar
from ..solver.plain import Monomial
from ..solver.spaces import Space
from .frames import Frame, frames
from .polygon import Polygon
from .twist import Twist


class ExponentialClass(SolutionClass):
    """The solutions in ``space``, which belongs to a branch, as ``frame`` shows them."""

    def __init__(self, space: Space, frame: Frame, twist: Twist) -> None:
        super().__init__(space, frame.root, frame.copy, frame.is_listed)
        self._frame, self.scales = frame, (twist.field(twist.scale),)
        self.convert = lambda value: frame.term(value, 0)
        self.ramification, self.exponential = frame.ramification, frame.exponential

    @cached_property
    def stretch(self) -> Scalar:
        return self._frame.term(self.space.exponents.field.one(), 1)

    def _new_value(self, leading: Monomial) -> LogSeries:
        parts = self.space.parts(leading)
        parts = [[self._shown(series, k + leading[1]) for series in part] for k, part in enumerate(parts)]
        root = replace(self.root, value=self.root.value + leading[0])
        return LogSeries(root, parts, None, self.ramification, self.exponential)

    def _shown(self, series: Series, log_power: int) -> Series:
        frame, functions = self._frame, self._functions
        if series.lazy:
            read = series.reader()
            shown = Series.of_stream(functions, Source(lambda n: frame.term(read(n), n), series.start))
        else:
            terms = series.terms_below(series.stop or 0)
            shown = Series(functions(functions.ring()({n: frame.term(c, n) for n, c in terms.items()})))
        return shown.scaled(frame.log_factor(log_power)) if log_power and frame.ramification > 1 else shown


def formal_classes(polygon: Polygon) -> list[SolutionClass]:
    """The regular classes; then the others, by increasing slope, exponential part and exponent."""
    return polygon.trunk.local.once(("formal", len(polygon.edges)), lambda: _classes(polygon))


def _classes(polygon: Polygon) -> list[SolutionClass]:
    trunk = polygon.trunk
    regular = trunk.local.regular_classes(trunk.limits)
    named: list[Scalar] = [generator for owner in regular for generator in owner.generators]
    others: list[SolutionClass] = [
        ExponentialClass(space, frame, branch.twist)
        for branch in trunk.leaves(polygon.edges)
        for space in regular_spaces(branch.local.solving(trunk.limits), trunk.limits)
        for frame in frames(branch, space.exponents.root, named)
    ]
    return regular + sorted(others, key=lambda owner: (owner.rank, exponent_key(owner.root.value + owner.lowest)))
