"""To and from Sage's lazy series. Only this module and recovery.py look inside Sage's streams."""

from operator import add, mul, sub

from sage.data_structures import stream as streams
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing

from ..sage_types import FunctionField, Ring, SageSeries, SageStream, Scalar
from .fractions import has_several_parameters, in_lowest_terms
from .recovery import interrupted, is_unsolved, safely
from .series import Alias, Inverse, Series, Source

# Larger rational functions are not worth their memory, and are read as streams.
_MOST_DEGREE = 10**6
# Deeper streams are left to Sage, so that reading them fits in Python's stack.
_MOST_DEPTH = 100
_MOST_ZEROS = 1000


def from_lazy(element: SageSeries, functions: FunctionField) -> Series:
    """A lazy series as a :class:`Series`; exact if it was built from polynomials by field operations."""
    series = _Reader(functions).series(element._coeff_stream, 0)
    if not series.lazy:
        return series
    return Series.of_stream(functions, Alias(series, _Identity(element._coeff_stream, functions)))


class _Identity:
    """A key that is equal for one and the same stream. It holds the stream, so that its id stays its own."""

    def __init__(self, stream: SageStream, functions: FunctionField) -> None:
        self._stream = stream
        self._key = (id(stream), functions)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


class _Reader:
    """
    Rebuilds the arithmetic that a stream was made by.

    That finds rational functions, and it avoids Sage's composition, which takes cubic time even for sin(x).
    """

    def __init__(self, functions: FunctionField) -> None:
        self._functions = functions
        self._field = functions.base_ring()
        self._seen: dict[int, Series] = {}

    def series(self, stream: SageStream, depth: int) -> Series:
        if id(stream) not in self._seen:
            rebuilt = self._rebuilt(stream, depth + 1) if depth < _MOST_DEPTH else None
            self._seen[id(stream)] = self._leaf(stream) if rebuilt is None else rebuilt
        return self._seen[id(stream)]

    def _leaf(self, stream: SageStream) -> Series:
        def coefficient(degree: int) -> Scalar:
            value = safely(lambda: stream[degree])
            try:
                return self._field(value)
            except (TypeError, ValueError):
                if is_unsolved(value):
                    raise interrupted() from None
                raise

        source = Source(coefficient, lambda: _start(stream), _Identity(stream, self._functions))
        return Series.of_stream(self._functions, source)

    def _exact(self, stream: SageStream) -> Series | None:
        if max(abs(stream._degree), abs(stream._approximate_order)) > _MOST_DEGREE:
            return None
        x, field = self._functions.gen(), self._field
        head = self._functions.ring()([field(c) for c in stream._initial_coefficients]) * x**stream._approximate_order
        return Series(head + field(stream._constant) * x**stream._degree / (1 - x) if stream._constant else head)

    def _rebuilt(self, stream: SageStream, depth: int) -> Series | None:
        if isinstance(stream, streams.Stream_zero):
            return Series(self._functions.zero())
        if isinstance(stream, streams.Stream_exact):
            return self._exact(stream)
        for kind, operation in (
            (streams.Stream_add, add),
            (streams.Stream_sub, sub),
            (streams.Stream_cauchy_mul, mul),
        ):
            if isinstance(stream, kind):
                return operation(self.series(stream._left, depth), self.series(stream._right, depth))
        if isinstance(stream, streams.Stream_cauchy_compose):
            return _at_monomial(self.series(stream._left, depth), self.series(stream._right, depth))
        if isinstance(stream, streams.Stream_neg):
            return -self.series(stream._series, depth)
        if isinstance(stream, streams.Stream_lmul | streams.Stream_rmul):
            return self.series(stream._series, depth).scaled(stream._scalar)
        if isinstance(stream, streams.Stream_shift):
            return self.series(stream._series, depth).scaled(1, int(stream._shift))
        if isinstance(stream, streams.Stream_derivative):
            series = self.series(stream._series, depth)
            for _ in range(stream._shift):
                series = series.theta().scaled(1, -1)
            return series
        if isinstance(stream, streams.Stream_cauchy_invert):
            series = self.series(stream._series, depth)
            if not series.lazy:
                return Series(~series.exact)
            return Series.of_stream(
                self._functions, Inverse(series, lambda: -_valuation(series), _Identity(stream, self._functions))
            )
        return None


def _at_monomial(outer: Series, inner: Series) -> Series | None:
    return outer.substituted(inner.start, inner[inner.start]) if inner.is_monomial and inner.start > 0 else None


def _valuation(divisor: Series) -> int:
    for degree in range(divisor.start, divisor.start + _MOST_ZEROS):
        if divisor[degree]:
            return degree
    raise ZeroDivisionError(f"a coefficient divides by a lazy series whose first {_MOST_ZEROS} terms are zero")


def _start(stream: SageStream) -> int:
    order = safely(lambda: stream._approximate_order)
    if order is None:
        raise ValueError("a coefficient is a lazy series that has not been defined yet")
    return int(order)


def to_lazy(series: Series, ring: Ring = None) -> SageSeries:
    """A :class:`Series` in a lazy ring of Sage, by default that of Laurent series."""
    if ring is None:
        ring = LazyLaurentSeriesRing(series.field, series.polynomials.variable_name())
    if not series:
        return ring.zero()
    if series.stop is not None:
        return ring(list(map(in_lowest_terms, series.read(series.start, series.stop))), valuation=series.start)
    read = series.reader()
    shown = (lambda n: in_lowest_terms(read(n))) if has_several_parameters(series.field) else read
    start = series.start if isinstance(ring, LazyLaurentSeriesRing) else max(series.start, 0)
    # Built without the ring's constructor, which wraps the function in a conversion that doubles its cost.
    return ring.element_class(ring, streams.Stream_function(shown, True, start))
