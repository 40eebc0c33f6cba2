"""To and from Sage's lazy series. The only module that looks inside Sage's streams."""

from collections.abc import Callable
from typing import Any

from sage.data_structures import stream as streams
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing

from .fields import Scalar
from .series import RationalFunction, Series, Source

# Larger rational functions are not worth their memory, and are read as streams.
_MOST_DEGREE = 10**6
_MOST_DEPTH = 200


def from_lazy(element: Any, functions: Any) -> Series:
    """A lazy series as a :class:`Series`; exact if it was built from polynomials by field operations."""
    stream = element._coeff_stream
    function = _rational_function(stream, functions, {}, 0)
    if function is not None:
        return Series(function)
    field = functions.base_ring()

    def coefficient(degree: int) -> Scalar:
        try:
            return field(stream[degree])
        except BaseException:
            _restart_dead_generators(stream)
            raise

    def start() -> int:
        if stream._approximate_order is None:
            raise ValueError("a coefficient is a lazy series that has not been defined yet")
        return int(stream._approximate_order)

    return Series.of_stream(functions, Source(coefficient, start, (id(stream), field)))


def _rational_function(stream: Any, functions: Any, seen: dict[int, Any], depth: int) -> RationalFunction:
    """The rational function that ``stream`` is by construction, or ``None``."""
    if id(stream) not in seen and depth < _MOST_DEPTH:
        seen[id(stream)] = _evaluate(
            stream, functions, lambda inner: _rational_function(inner, functions, seen, depth + 1)
        )
    return seen.get(id(stream))


def _evaluate(stream: Any, functions: Any, inner: Callable[[Any], RationalFunction]) -> RationalFunction:
    x, field = functions.gen(), functions.base_ring()
    if isinstance(stream, streams.Stream_zero):
        return functions.zero()
    if isinstance(stream, streams.Stream_exact):
        if max(abs(stream._degree), abs(stream._approximate_order)) > _MOST_DEGREE:
            return None
        head = (
            functions.ring()([field(c) for c in stream._initial_coefficients]) * x**stream._approximate_order
        )
        return head + field(stream._constant) * x**stream._degree / (1 - x) if stream._constant else head
    if isinstance(stream, streams.Stream_add | streams.Stream_sub | streams.Stream_cauchy_mul):
        if (left := inner(stream._left)) is None or (right := inner(stream._right)) is None:
            return None
        if isinstance(stream, streams.Stream_cauchy_mul):
            return left * right
        return left + right if isinstance(stream, streams.Stream_add) else left - right
    unary: dict[type, Callable[[RationalFunction], RationalFunction]] = {
        streams.Stream_neg: lambda f: -f,
        streams.Stream_lmul: lambda f: f * field(stream._scalar),
        streams.Stream_rmul: lambda f: f * field(stream._scalar),
        streams.Stream_cauchy_invert: lambda f: ~f,
        streams.Stream_shift: lambda f: f * x**stream._shift if abs(stream._shift) <= _MOST_DEGREE else None,
        streams.Stream_derivative: lambda f: f.derivative(x, stream._shift),
    }
    if type(stream) not in unary or (function := inner(stream._series)) is None:
        return None
    return unary[type(stream)](function)


def _restart_dead_generators(stream: Any) -> None:
    """
    Make ``stream`` readable again after an exception.

    Dense streams, and every inverse, read from a generator, and an exception ends a generator for good.
    """
    pending, seen = [stream], set()
    while pending:
        stream = pending.pop()
        if id(stream) in seen:
            continue
        seen.add(id(stream))
        attributes = vars(stream)
        pending += [value for value in attributes.values() if isinstance(value, streams.Stream)]
        is_dead = getattr(attributes.get("_iter"), "gi_frame", True) is None
        if is_dead and not isinstance(stream, streams.Stream_iterator | streams.Stream_uninitialized):
            stream._cache = []
            stream._iter = stream.iterate_coefficients()


def to_lazy(series: Series, ring: Any = None) -> Any:
    """A :class:`Series` in a lazy ring of Sage, by default that of Laurent series."""
    if ring is None:
        ring = LazyLaurentSeriesRing(series.field, series.polynomials.variable_name())
    if not series:
        return ring.zero()
    if series.stop is not None:
        return ring(series.read(series.start, series.stop), valuation=series.start)
    start = series.start if isinstance(ring, LazyLaurentSeriesRing) else max(series.start, 0)
    # Built without the ring's constructor, which wraps the function in a conversion that doubles its cost.
    return ring.element_class(ring, streams.Stream_function(_reader(series), True, start))


def _reader(series: Series) -> Callable[[int], Scalar]:
    if len(series.lazy) == 1 and not series.exact:
        (((stream, shift), scalar),) = series.lazy.items()
        if isinstance(stream, Source) and scalar.is_one():
            coefficient = stream.coefficient
            return lambda degree: coefficient(int(degree) - shift)
    return lambda degree: series[int(degree)]
