"""The values of solutions at the ends of paths."""

from collections.abc import Callable

from ..errors import NoBound
from ..sage_types import BallMatrix
from .accuracy import Goal, Pass, accurately
from .ends import Undecided, Wanted, limits_at
from .matrices import ball_matrix
from .paths import Irregular
from .plane import System
from .points import End, Point
from .rational import RationalSystem
from .rational_values import rational_values
from .singular.basis import Germ
from .transitions import Journey, geometry_of
from .visits import chains

# The solutions, whose branches may depend on how a path leaves its start.
Germs = Callable[[list[Point | End]], list[Germ]]


class _Trip:
    """One path, with values at some of its last points."""

    def __init__(
        self, system: System, way: list[Point | End], targets: list[Point | End], germs: Germs, goal: Goal
    ) -> None:
        self._system, self._goal, self._path = system, goal, [*way, *targets]
        self._marked = [target for target in targets[:-1] if isinstance(target, Point)]
        with geometry_of([*way, targets[-1]]):
            try:
                self._journey = Journey(system, self._path, goal.limits)
            except Irregular as error:
                raise (
                    NoBound(f"{way[0]} is an irregular singular point, where it may diverge")
                    if error.is_start
                    else error
                ) from None
            self._exact = [self._journey.start.coordinates(system, germ, goal.limits) for germ in germs(self._path)]

    def _values(self, wanted: Wanted, attempt: Pass) -> list[BallMatrix]:
        system, journey, end, bits = self._system, self._journey, self._journey.end, attempt.kept_bits
        start = journey.start.carried(system, self._exact, bits, attempt.limits)
        *marked, last = (
            [matrix * start for matrix in journey.matrices(attempt, self._marked)] if journey.routes else [start]
        )
        found = [system.output(p, wanted.components, bits, wanted.derivative) * Y for p, Y in zip(self._marked, marked)]
        if isinstance(end.place, Point) and not end.basis:
            return [*found, system.output(end.place, wanted.components, bits, wanted.derivative) * last]
        return [limits_at(end, last, wanted, attempt)]

    def values(self, wanted: Wanted) -> list[BallMatrix]:
        system, goal = self._system, self._goal
        with geometry_of([self._path[0], self._path[-1]]):
            try:
                try:
                    return accurately(lambda attempt: self._values(wanted, attempt), goal, system.size)
                except Undecided:
                    if not isinstance(system, RationalSystem):
                        raise
                    return accurately(rational_values(system, self._journey, self._exact, wanted, goal.limits), goal)
            except Undecided:
                raise ValueError(
                    f"whether the solution has a limit at the singular point {self._journey.end.place} cannot be "
                    "decided: its unbounded part is zero within the error; transition_matrix() gives all its terms"
                ) from None


def values(
    system: System, way: list[Point | End], targets: list[Point | End], germs: Germs, wanted: Wanted, goal: Goal
) -> list[BallMatrix]:
    """
    At each target, which is reached straight from the end of ``way``.

    A matrix has a row for each wanted component, and a column for each solution.
    """
    if not system.size:
        count = len(germs([*way, *targets]))
        return accurately(
            lambda own: [ball_matrix(own.kept_bits, len(wanted.components), count, 0)] * len(targets), goal
        )
    with geometry_of([*way, *targets[:3]]):
        groups = chains(system, way[-1], targets, goal.limits) if targets[1:] else [[0]] * len(targets)
    # A bad path is refused before any sum is taken.
    trips = [_Trip(system, way, [targets[k] for k in group], germs, goal) for group in groups]
    found = {
        k: value for group, trip in zip(groups, trips) for k, value in zip(group, trip.values(wanted), strict=True)
    }
    return [found[k] for k in range(len(targets))]
