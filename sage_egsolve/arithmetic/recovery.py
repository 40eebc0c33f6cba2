"""
Read Sage's streams so that an exception, such as Ctrl-C, never leads to a wrong coefficient later.

The traceback names the streams that were at work. Each kind that tests/test_interrupts.py shows to be safe goes on
from its cache. Any other is marked, and from then on raises an error in place of a coefficient that it lacks.
"""

from collections.abc import Callable
from traceback import walk_tb
from typing import NoReturn

from sage.data_structures import stream as streams

from ..sage_types import SageStream, Scalar


def interrupted() -> RuntimeError:
    return RuntimeError(
        "a lazy series in a coefficient was interrupted, or its iterator has ended, and Sage cannot go on with it; "
        "it must be built again, and so must the operator"
    )


class _Marked:
    def __next__(self) -> NoReturn:
        raise interrupted()


class _Resumed:
    """In place of the generator of a dense stream. It has no state of its own, so it cannot lose a term."""

    def __init__(self, stream: SageStream, coefficient: Callable[[int], Scalar]) -> None:
        self._stream = stream
        self._coefficient = coefficient

    def __next__(self) -> Scalar:
        return self._coefficient(self._stream._approximate_order + len(self._stream._cache))


def safely(read: Callable[[], Scalar]) -> Scalar:
    """Call ``read``. A generator that an earlier exception has ended, outside this package, is mended on the way."""
    mended: set[int] = set()
    while True:
        if _Pending.error is not None:
            _mend_pending()
        try:
            return read()
        except BaseException as error:
            # Python raises no signal before the first call. One Ctrl-C can arrive twice, and a user's can follow.
            _Pending.error = error
            try:
                _mend_pending()
            finally:
                _mend_pending()
            at_work = {id(stream) for stream, _ in _streams_at_work(error)}
            has_ended = isinstance(error, StopIteration) or isinstance(error.__cause__, StopIteration)
            if not has_ended or mended >= at_work:
                raise
            mended |= at_work


class _Pending:
    """The last exception, until all streams that it has passed are mended."""

    error: BaseException | None = None


def _mend_pending() -> None:
    for stream, method in _streams_at_work(_Pending.error):
        _mend(stream, method)
    _Pending.error = None


def is_unsolved(value: Scalar) -> bool:
    """Whether ``value`` is one of the unknowns that an interrupted ``define_implicitly`` leaves in its series."""
    return isinstance(value.parent(), getattr(streams, "CoefficientRing", ()))


def _streams_at_work(error: BaseException | None) -> list[tuple[SageStream, str]]:
    """With the names of their methods; the innermost first, since only that one can have lost a term unnoticed."""
    found = []
    while error is not None:
        found += [(frame.f_locals.get("self"), frame.f_code.co_name) for frame, _ in walk_tb(error.__traceback__)]
        earlier = error.__cause__ or error.__context__
        error = earlier if isinstance(earlier, StopIteration | KeyboardInterrupt) else None
    return [(stream, method) for stream, method in reversed(found) if isinstance(stream, streams.Stream)]


def _is_implicit(stream: SageStream) -> bool:
    return getattr(stream, "_eqs", None) is not None and stream._target is None


def _mend(stream: SageStream, method: str) -> None:
    state = vars(stream)
    if "_op_iter" in state:
        # An infinite sum or product may have lost a factor. Its terms so far do not depend on that one.
        if method == "_advance":
            stream._op_iter = _Marked()
    elif _is_implicit(stream):
        if not stream._uncomputed or not all(other._uncomputed for other in stream._series):
            _abandon_implicit(stream)
    elif "_iter" in state:
        _resume(stream)
    elif state.get("_is_sparse") and not state.get("_cache", {}).get(state.get("_approximate_order")):
        # The flag is set just before the order that it vouches for.
        stream._true_order = False


def _resume(stream: SageStream) -> None:
    """The cache stays wherever it can, since the user's function need not give the same value twice."""
    if isinstance(stream._iter, _Resumed | _Marked):
        return
    kind = stream.iterate_coefficients.__qualname__.partition(".")[0]
    if kind in ("Stream_inexact", "Stream_taylor") and hasattr(stream, "get_coefficient"):
        stream._iter = _Resumed(stream, stream.get_coefficient)
    elif kind == "Stream_uninitialized":
        stream._iter = _Resumed(stream, stream._target.__getitem__)
    elif kind == "Stream_cauchy_invert":
        stream.__dict__.update(_cache=[], _iter=stream.iterate_coefficients())
    else:
        stream._iter = _Marked()


def _abandon_implicit(stream: SageStream) -> None:
    """Its unknowns are in its own cache, and in that of every stream between it and its equations."""
    unknown = {id(series) for series in stream._series}
    involved = {id(other): other for series in stream._series for other in series._input_streams}
    for series in stream._series:
        series.__dict__.update(_target=streams.Stream_zero(), _cache=[], _iter=_Marked())
    while dependent := [
        other
        for key, other in involved.items()
        if key not in unknown and any(id(_unshifted(source)) in unknown for source in other.input_streams())
    ]:
        for other in dependent:
            unknown.add(id(other))
            other._cache.clear()
            _mend(other, "")


def _unshifted(stream: SageStream) -> SageStream:
    return _unshifted(stream._series) if isinstance(stream, streams.Stream_shift) else stream
