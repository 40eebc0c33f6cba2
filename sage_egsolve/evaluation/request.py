"""What ``evaluate`` does for solutions and bases: a certified value where a system is known, or a plain sum."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from sage.symbolic.ring import SR

from ..expressions.meanings import Meanings
from ..expressions.near_singular import Critical
from ..expressions.user_numbers import exact_expression, exact_points
from ..limits import Limits, integer
from ..local.log_series import LogSeries, is_sequence
from ..local.singular_points import critical_of
from ..numerics.accuracy import Goal
from ..numerics.ends import Wanted
from ..sage_types import Argument, Ball, Expression, FloatingNumber
from .certified import certified_values
from .plain_sums import no_bound, plain_numbers, summed
from .witness import Witness

# For each point, a list of numbers.
Table = list[list[Ball]]
Value = TypeVar("Value")


@dataclass(frozen=True)
class Evaluation:
    """The arguments of ``evaluate``; ``z`` is a point or a list of them."""

    z: Argument
    digits: Argument
    path: Argument
    certified: bool
    limits: Limits
    derivative: Argument = 0
    relative: bool = False

    def __post_init__(self) -> None:
        if self.path is not None and not is_sequence(self.path):
            raise TypeError(f"a path must be a list of points, not {self.path!r}")
        for name in ("certified", "relative"):
            if not isinstance(getattr(self, name), bool):
                raise TypeError(f"{name} must be True or False, not {getattr(self, name)!r}")
        self.limits.allow("max_derivative", self.order, "this is the derivative of order {}")

    @property
    def order(self) -> int:
        return integer(self.derivative, "derivative", 0)

    @property
    def _is_list(self) -> bool:
        return is_sequence(self.z) or isinstance(self.z, range) or bool(getattr(self.z, "ndim", 0))

    @property
    def points(self) -> list[Argument]:
        return list(self.z) if self._is_list else [self.z]

    @property
    def goal(self) -> Goal:
        return Goal(self.digits, self.limits, self.relative and self.certified)

    def exact(self, critical: Callable[[], Critical]) -> "Evaluation":
        """With exact numbers for the floats among its points."""
        path = [] if self.path is None else list(self.path)
        found = exact_points([*path, *self.points], critical)
        z = found[len(path) :] if self._is_list else found[-1]
        return replace(self, z=z, path=None if self.path is None else found[: len(path)])

    def way_from(self, start: Argument) -> list[Argument]:
        """The given path may leave out its ends."""
        return [start, *(() if self.path is None else self.path)]

    def numbers(self, enclose: Callable[["Evaluation"], Table]) -> list[list[Ball | FloatingNumber]]:
        if self.certified:
            return enclose(self)
        points = self.points
        return plain_numbers(
            lambda places, digits: enclose(replace(self, z=[points[k] for k in places], digits=digits)),
            len(points),
            self.digits,
        )

    def result(self, values: list[Value]) -> Value | list[Value]:
        return values if self._is_list else values[0]

    def refuse_certainty(self, obstacle: str) -> None:
        """For a series that can only be summed."""
        if self.certified:
            raise ValueError(no_bound(obstacle))
        if self.path is not None:
            raise ValueError(f"a series that is only summed cannot follow a path, and here {obstacle}")

    def summed(
        self, summands: list[tuple[Expression, LogSeries]], t: Expression, meanings: Meanings, side: int = 0
    ) -> list[Ball]:
        """With a ``side``, the local variable is side/x."""

        def derivative(value: LogSeries) -> LogSeries:
            return value.theta().mapped(lambda s: s.scaled(-side, value.ramification)) if side else value.derivative()

        for _ in range(self.order):
            summands = [(weight, derivative(value)) for weight, value in summands]
        return summed(summands, t, self.digits, meanings, self.limits, bool(side))


def critical_for(witness: Witness | None) -> Critical:
    return critical_of(witness.problem) if witness and witness.terms.is_exact else Critical(SR.symbol(), [])


def irregular(point: Argument) -> str:
    return f"{point} is an irregular singular point, where it may diverge"


def _obstacle(witness: Witness | None, limits: Limits) -> str | None:
    if witness is None:
        return "no system with rational coefficients is known for it"
    if not witness.terms.is_exact:
        return "the coefficients are lazy series"
    local = witness.problem
    return None if local.working().solving(limits).regular_count == local.dimension(limits) else irregular(0)


def table(values: list[LogSeries], witnesses: list[Witness | None], request: Evaluation) -> Table:
    """For each point, component by component, the numbers of all values. The witnesses differ in their values only."""
    if not values:
        return [[] for _ in request.points]
    if (obstacle := _obstacle(first := witnesses[0], request.limits)) is not None or first is None:
        request.refuse_certainty(str(obstacle))
        places = (exact_expression(z, "a point") for z in request.points)
        sums = ([request.summed([(1, value)], t, Meanings()) for value in values] for t in places)
        return [[c for row in zip(*columns) for c in row] for columns in sums]
    solutions, wanted = [witness.value for witness in witnesses if witness], Wanted(first.shown, request.order)
    found = certified_values(first.problem, solutions, request.way_from(0), request.points, wanted, request.goal)
    return [matrix.list() for matrix in found]
