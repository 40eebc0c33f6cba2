"""The values of solutions at the ends of paths."""

from collections.abc import Callable

from sage.symbolic.ring import SR

from ..sage_types import BallMatrix, Expression, Scalar
from .accuracy import Goal, Pass, accurately
from .bases import Germ
from .ends import Undecided, Wanted, limits_at
from .irregular.basis import IrregularBasis
from .matrices import ball_matrix
from .plane import System
from .points import End, Point
from .rational import RationalSystem
from .rational_values import rational_values
from .transitions import Journey, geometry_of
from .visits import chains

# The solutions, whose branches may depend on how a path leaves its start.
Germs = Callable[[list[Point | End]], list[Germ]]


def _is_zero(value: Scalar | Expression) -> bool:
    return bool(value.is_trivial_zero() if value.parent() is SR else not value)


class Trip:
    """
    One path, with values at some of its last points.

    If it ``is_lenient``, the sums at an irregular start may be off by those that their series leave open.
    """

    def __init__(
        self,
        system: System,
        way: list[Point | End],
        targets: list[Point | End],
        germs: Germs,
        goal: Goal,
        is_lenient: bool = False,
    ) -> None:
        self._system, self._goal, self._path = system, goal, [*way, *targets]
        # The precision has guard bits for so many solutions.
        self._guarded_size = system.size
        self._marked = [target for target in targets[:-1] if isinstance(target, Point)]
        with geometry_of([*way, targets[-1]]):
            self._journey = journey = Journey(system, self._path, goal.limits)
            self._exact = [journey.start.coordinates(system, germ, goal.limits) for germ in germs(self._path)]
        if isinstance(basis := journey.start.basis, IrregularBasis):
            basis.wanted = [k for k, row in enumerate(zip(*self._exact)) if not all(map(_is_zero, row))]
            basis.is_lenient = is_lenient
        if journey.routes and isinstance(basis := journey.end.basis, IrregularBasis):
            basis.is_lenient = True

    def open_solutions(self) -> tuple[list[int], NotImplementedError | None]:
        """Those whose weights in another solution it does not fix, and why."""
        basis = self._journey.start.basis
        if not (isinstance(basis, IrregularBasis) and (places := basis.open_coordinates())):
            return [], None
        found = [k for k, own in enumerate(self._exact) if not all(_is_zero(own[place]) for place in places)]
        return found, basis.refusal("a solution does not fix this constant")

    def at_start(self, attempt: Pass) -> BallMatrix:
        return self._journey.start.carried(self._system, self._exact, attempt.kept_bits, attempt.limits)

    def states(self, states: list[tuple[int, int]], attempt: Pass) -> BallMatrix:
        """Some derivatives of the unknowns, as (order, unknown), at an ordinary end."""
        journey, bits, start = self._journey, attempt.kept_bits, self.at_start(attempt)
        if journey.end.basis or not isinstance(journey.end.place, Point):
            raise ValueError(f"the path meets the singular point {journey.end.place}")
        rows = [c for order, j in states for c in self._system.output(journey.end.place, [j], bits, order).list()]
        last = journey.matrices(attempt)[-1] * start if journey.routes else start
        return ball_matrix(bits, len(states), self._system.size, rows) * last

    def _carried(self, attempt: Pass) -> list[BallMatrix]:
        """To the marked points, and to the end."""
        journey, start = self._journey, self.at_start(attempt)
        return [matrix * start for matrix in journey.matrices(attempt, self._marked)] if journey.routes else [start]

    def _values(self, wanted: Wanted, attempt: Pass) -> list[BallMatrix]:
        system, end, bits = self._system, self._journey.end, attempt.kept_bits
        *marked, last = self._carried(attempt)
        found = [system.output(p, wanted.components, bits, wanted.derivative) * Y for p, Y in zip(self._marked, marked)]
        if isinstance(end.place, Point) and not end.basis:
            return [*found, system.output(end.place, wanted.components, bits, wanted.derivative) * last]
        return [limits_at(end, last, wanted, attempt)]

    def values(self, wanted: Wanted) -> list[BallMatrix]:
        system, goal = self._system, self._goal
        with geometry_of([self._path[0], self._path[-1]]):
            try:
                try:
                    return accurately(lambda attempt: self._values(wanted, attempt), goal, self._guarded_size)
                except Undecided:
                    if not (isinstance(system, RationalSystem) and self._exact):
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
        groups = chains(system, way[-1], targets, goal) if targets[1:] else [[0]] * len(targets)
    # A bad path is refused before any sum is taken.
    trips = [Trip(system, way, [targets[k] for k in group], germs, goal) for group in groups]
    found = {
        k: value for group, trip in zip(groups, trips) for k, value in zip(group, trip.values(wanted), strict=True)
    }
    return [found[k] for k in range(len(targets))]
