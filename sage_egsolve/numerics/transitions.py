"""Paths as users give them, and their transition matrices."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from ..expressions.near_singular import Critical
from ..expressions.user_numbers import exact_points
from ..limits import Limits
from ..local.log_series import is_sequence
from ..sage_types import Argument, BallMatrix
from .accuracy import Goal, Pass, accurately
from .continuation import Continuation
from .matrices import ball_matrix, product
from .paths import Route, routes, stop_at
from .plane import System
from .points import End, Inseparable, Point, read_point, undecided_geometry


def read_path(path: Argument, critical: Callable[[], Critical] | None = None) -> list[Point | End]:
    """``critical`` gives the singular points, which a float may stand for."""
    if not is_sequence(path) or not len(path):
        raise TypeError(f"a path must be a list of points, not {path!r}")
    return list(map(read_point, exact_points(list(path), critical) if critical else path))


@contextmanager
def geometry_of(points: list[Point | End]) -> Iterator[None]:
    try:
        yield
    except Inseparable:
        raise undecided_geometry(points) from None


class Journey:
    """A path with all that does not depend on the precision."""

    def __init__(self, system: System, path: list[Point | End], limits: Limits) -> None:
        self._system, self._limits = system, limits
        self.routes: list[Route] = routes(system, path, limits)
        self.start = self.routes[0].start if self.routes else stop_at(system, path[0], limits)
        self.end = self.routes[-1].end if self.routes else self.start

    def matrices(self, attempt: Pass, marked: Sequence[Point] = ()) -> list[BallMatrix]:
        """
        Between what a continuation carries: from the start to the marked points, and to the end.

        The marked points come just before the last one, and are no poles.
        """
        continuation = Continuation(self._system, attempt)
        earlier = continuation.matrices(self.routes[:-1])
        return [product([*earlier, matrix]) for matrix in continuation.with_marks(self.routes[-1], set(marked))]


def transition_matrix(system: System, path: list[Point | End], digits: Argument, limits: Limits) -> BallMatrix:
    with geometry_of(path):
        journey = Journey(system, path, limits) if system.size else None

        def compute(attempt: Pass) -> list[BallMatrix]:
            if not (journey and journey.routes):
                return [ball_matrix(attempt.kept_bits, system.size, system.size, 1)]
            into = journey.start.from_canonical(system, attempt.kept_bits, limits)
            out = journey.end.from_canonical(system, attempt.kept_bits, limits, True)
            return [out * journey.matrices(attempt)[0] * into]

        return accurately(compute, Goal(digits, limits), system.size)[0]
