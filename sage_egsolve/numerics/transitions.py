"""Paths as users give them, and their transition matrices."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..expressions.near_singular import Critical
from ..expressions.user_numbers import exact_points
from ..limits import Limits
from ..local.log_series import is_sequence
from ..sage_types import Argument, BallMatrix
from .accuracy import accurately
from .continuation import Continuation, Route, Stop, routes, stop_at
from .frobenius import ordinary_basis
from .matrices import ball_matrix, inverse, product
from .points import End, Inseparable, Point, read_point, undecided_geometry
from .system import NumericSystem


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


def into_states(system: NumericSystem, stop: Stop, bits: int) -> BallMatrix:
    """From the coordinates in the basis at a stop to those that a continuation carries."""
    return ball_matrix(bits, system.size, system.size, 1) if stop.basis else ordinary_basis(system, bits)


class Journey:
    """A path with all that does not depend on the precision."""

    def __init__(self, system: NumericSystem, path: list[Point | End], limits: Limits) -> None:
        self._system, self._limits = system, limits
        self.routes: list[Route] = routes(system, path, limits)
        self.start = self.routes[0].start if self.routes else stop_at(system, path[0], limits)
        self.end = self.routes[-1].end if self.routes else self.start

    def matrix(self, bits: int) -> BallMatrix:
        """From the basis at the start to the coordinates of the last stop."""
        continuation = Continuation(self._system, bits, self._limits)
        return product([into_states(self._system, self.start, bits), *map(continuation.route, self.routes)])


def transition_matrix(system: NumericSystem, path: list[Point | End], digits: Argument, limits: Limits) -> BallMatrix:
    if not system.size:
        return accurately(lambda bits: [ball_matrix(bits, 0, 0, 0)], digits, limits)[0]
    with geometry_of(path):
        journey = Journey(system, path, limits)

        def compute(bits: int) -> list[BallMatrix]:
            if not journey.routes:
                return [ball_matrix(bits, system.size, system.size, 1)]
            return [inverse(into_states(system, journey.end, bits)) * journey.matrix(bits)]

        return accurately(compute, digits, limits)[0]
