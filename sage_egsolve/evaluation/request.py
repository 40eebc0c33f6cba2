"""What ``evaluate`` does for solutions and bases: a certified value where a system is known, or a plain sum."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypeVar

from sage.symbolic.ring import SR

from ..arithmetic.fields import is_parametric
from ..errors import Blocked, LimitError, NoBasis, NoBound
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
from .floating import floating_summand
from .plain_sums import Summand, no_bound, plain_numbers, summed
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
    # A plot leaves out a point that no path reaches.
    is_for_plot: bool = False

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

    def continued_or_summed(self, continued: Callable[[], Value], summed: Callable[[], Value]) -> Value:
        """Without a certificate, a series may be summed where it cannot be continued."""
        try:
            return continued()
        except NotImplementedError as obstacle:
            if self.certified or self.path is not None:
                raise
            with suppress(ValueError, LimitError):
                return summed()
            raise obstacle from None
        except NoBound as obstacle:
            if isinstance(obstacle, NoBasis) and obstacle.is_end:
                raise ValueError(*obstacle.args) from None
            if self.certified:
                raise ValueError(no_bound(str(obstacle))) from None
            if self.path is not None:
                raise ValueError(f"a series that is only summed cannot follow a path, and here {obstacle}") from None
        except Blocked as obstacle:
            # The singular point may be a removable one, inside the disc of convergence.
            if self.certified or self.is_for_plot or self.path is not None:
                raise ValueError(*obstacle.args) from None
            try:
                return summed()
            except (ValueError, LimitError):
                raise ValueError(*obstacle.args) from None
        return summed()

    def summed(
        self, summands: list[tuple[Expression, LogSeries]], t: Expression, meanings: Meanings, side: int = 0
    ) -> list[Ball]:
        """With a ``side``, the local variable is side/x."""

        def derivative(value: LogSeries) -> LogSeries:
            return value.theta().mapped(lambda s: s.scaled(-side, value.ramification)) if side else value.derivative()

        for _ in range(self.order):
            summands = [(weight, derivative(value)) for weight, value in summands]
        return summed(
            [(weight, Summand(value)) for weight, value in summands], t, self.digits, meanings, self.limits, bool(side)
        )


def critical_for(witness: Witness | None) -> Critical:
    return critical_of(witness.problem) if witness and witness.terms.is_exact else Critical(SR.symbol(), [])


def _continued(witnesses: list[Witness | None], request: Evaluation) -> Table:
    if (first := witnesses[0]) is None:
        raise NoBound("no system with rational coefficients is known for it")
    solutions, wanted = [witness.value for witness in witnesses if witness], Wanted(first.shown, request.order)
    found = certified_values(first.problem, solutions, request.way_from(0), request.points, wanted, request.goal)
    return [matrix.list() for matrix in found]


def _sums(values: list[LogSeries], witnesses: list[Witness | None], request: Evaluation) -> Table:
    def column(value: LogSeries, witness: Witness | None, t: Expression) -> list[Ball]:
        if (
            witness is None
            or witness.terms.is_exact
            or not witness.value.is_regular
            or is_parametric(witness.value.root.field)
        ):
            return request.summed([(1, value)], t, Meanings())
        return summed(
            [(1, floating_summand(witness, request.order, request.limits))],
            t,
            request.digits,
            Meanings(),
            request.limits,
            False,
        )

    places = (exact_expression(z, "a point") for z in request.points)
    sums = ([column(value, witness, t) for value, witness in zip(values, witnesses)] for t in places)
    return [[c for row in zip(*columns) for c in row] for columns in sums]


def table(values: list[LogSeries], witnesses: list[Witness | None], request: Evaluation) -> Table:
    """For each point, component by component, the numbers of all values. The witnesses differ in their values only."""
    if not values:
        return [[] for _ in request.points]
    return request.continued_or_summed(
        lambda: _continued(witnesses, request), lambda: _sums(values, witnesses, request)
    )
