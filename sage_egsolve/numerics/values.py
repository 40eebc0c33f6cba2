"""The values of solutions at the ends of paths."""

from collections.abc import Callable

from ..arithmetic.enclosures import ball
from ..sage_types import BallMatrix, Expression, Scalar
from .accuracy import Goal, Pass, accurately
from .ends import Undecided, Wanted, limits_at
from .matrices import ball_matrix
from .points import End, Point
from .rational_values import rational_values
from .system import NumericSystem
from .transitions import Journey, geometry_of
from .visits import chains

# A solution, by its coefficient of t^exponent·log(t)^k in a component, in the local variable at the start.
Germ = Callable[[Scalar, int, int], Scalar | Expression]
# The solutions, whose branches may depend on how a path leaves its start.
Germs = Callable[[list[Point | End]], list[Germ]]


class _Trip:
    """One path, with values at some of its last points."""

    def __init__(
        self, system: NumericSystem, way: list[Point | End], targets: list[Point | End], germs: Germs, goal: Goal
    ) -> None:
        self._system, self._goal, self._path = system, goal, [*way, *targets]
        self._marked = [target for target in targets[:-1] if isinstance(target, Point)]
        with geometry_of([*way, targets[-1]]):
            self._journey = Journey(system, self._path, goal.limits)
            monomials, own = self._journey.start.leading_monomials(system, goal.limits), germs(self._path)
            self._exact = [[germ(*monomial) for germ in own] for monomial in monomials]

    def _values(self, wanted: Wanted, attempt: Pass) -> list[BallMatrix]:
        system, end, bits = self._system, self._journey.end, attempt.kept_bits
        start = ball_matrix(bits, system.size, len(self._exact[0]), [ball(c, bits) for row in self._exact for c in row])
        *marked, last = (matrix * start for matrix in self._journey.matrices(attempt, self._marked))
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
                    return accurately(rational_values(system, self._journey, self._exact, wanted, goal.limits), goal)
            except Undecided:
                raise ValueError(
                    f"whether the solution has a limit at the singular point {self._journey.end.place} cannot be "
                    "decided: its unbounded part is zero within the error; transition_matrix() gives all its terms"
                ) from None


def values(
    system: NumericSystem, way: list[Point | End], targets: list[Point | End], germs: Germs, wanted: Wanted, goal: Goal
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
