"""Solutions of a solved problem as germs of a homogeneous system, and their ways from its point."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import comb
from typing import TypeVar

from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from ..errors import NoBasis
from ..expressions.deciding import is_zero
from ..expressions.meanings import Meanings, exponential_of
from ..limits import Limits
from ..local.problem import Results
from ..numerics.accuracy import Goal, Pass
from ..numerics.bases import Coefficients, Germ
from ..numerics.ends import Wanted
from ..numerics.germs import exponential_in_balls
from ..numerics.matrices import scaled
from ..numerics.points import End, Point, read_point
from ..numerics.values import Germs, Trip, values
from ..sage_types import Argument, BallMatrix, Expression, Scalar
from .coefficients import coefficient
from .forcing import require_principal
from .homogeneous import Homogeneous, homogeneous, with_functions
from .problem import Problem
from .solving import expansion_of
from .superposition import Superposition

Result = TypeVar("Result")
Meant = Callable[[Coefficients], bool] | None
# One solution. Of several, only the first has the right-hand sides.
Column = list[Superposition]
Path = list[Point | End]


def _germ(parts: Column, meanings: Meanings, exponent: Scalar, power: int, j: int, is_meant: Meant) -> Expression:
    active = [part for part in parts if not all(weight.is_trivial_zero() for weight in part.weights)]
    if is_meant:
        active = [part for part in active if is_meant(partial(exponential_in_balls, part.solutions[0][1], meanings))]
    return coefficient(active, meanings, exponent, power, j)


@dataclass(frozen=True)
class Leg:
    """A trip to an ordinary point, in the user's variable."""

    trip: Trip
    is_mirrored: bool

    def states(self, states: list[tuple[int, int]], attempt: Pass) -> BallMatrix:
        found = self.trip.states(states, attempt)
        return scaled(found, [(-1) ** order for order, _ in states], [1] * found.ncols()) if self.is_mirrored else found


class Carrier(Results):
    """``meanings`` spells the constants in the columns."""

    def __init__(self, problem: Problem, meanings: Meanings) -> None:
        super().__init__()
        self.problem, self._meanings = problem, meanings
        self._twin: Carrier | None = None

    def sharing(self, others: list["Carrier"]) -> "Carrier":
        """The others have the same equations, at other points. Only at −∞ the system is another."""
        self._twin = next(
            (c for c in others if (c.problem.infinite_side < 0) == (self.problem.infinite_side < 0)), None
        )
        return self

    def whole(self, limits: Limits) -> Homogeneous:
        return (
            self._twin.whole(limits) if self._twin else self.once("system", lambda: homogeneous(self.problem, limits))
        )

    def _further(self, function: Expression, exponent: Scalar, power: int, is_meant: Meant) -> Expression:
        if not function.has(self.problem.variable):
            is_first = not power and is_zero(exponent if exponent.parent() is SR else Meanings().alone(exponent))
            return function if is_first and (not is_meant or is_meant(lambda _: {})) else SR.zero()
        solved = self.once(str(function), lambda: expansion_of(function, self.problem))
        return _germ(solved.parts, solved.constants.meanings, exponent, power, 0, is_meant)

    def _own_germ(self, parts: Column, exponent: Scalar, power: int, j: int, is_meant: Meant) -> Expression:
        return _germ(parts, self._meanings, exponent, power, j, is_meant)

    def _germ(
        self, parts: Column, further: list[Expression], exponent: Scalar, power: int, j: int, is_meant: Meant = None
    ) -> Expression:
        if (k := j - len(self.problem.forms)) < 0:
            return self._own_germ(parts, exponent, power, j, is_meant)
        return self._further(further[k], exponent, power, is_meant) if further else SR.zero()

    def _germs(self, whole: Homogeneous, columns: list[Column], path: Path) -> list[Germ]:
        germs: list[Germ] = [partial(self._germ, parts, [] if i else whole.further) for i, parts in enumerate(columns)]
        start, first = path[0], next((place for place in path if isinstance(place, Point)), None)
        is_unsigned = isinstance(start, End) and not start.side and whole.system.knows_its_poles
        if is_unsigned and first and first.real_sign < 0 and not first.imag_sign:
            return [partial(_across_the_cut, germ, self._log_count(whole, columns[0])) for germ in germs]
        return germs

    def _log_count(self, whole: Homogeneous, parts: Column) -> int:
        return max((part.log_count for part in parts), default=1)

    def _planned(
        self,
        columns: list[Column],
        places: tuple[list[Argument], list[Argument]],
        limits: Limits,
        follow: Callable[[Homogeneous, Path, Path, Germs], Result],
    ) -> Result:
        way, targets = ([read_point(z) for z in own] for own in places)

        def by(whole: Homogeneous) -> Result:
            for base in whole.bases:
                for target in targets:
                    require_principal(base, self.problem.variable, [*way, target])
            own, ends = ([z.mirrored() if whole.is_mirrored else z for z in path] for path in (way, targets))
            if isinstance(own[0], End):
                own[0].has_branches_of_x = True
            return follow(whole, own, ends, partial(self._germs, whole, columns))

        try:
            return by(self.whole(limits))
        except NoBasis:
            if (other := self.once("functions", lambda: with_functions(self.problem, limits))) is None:
                raise
        return by(other)

    def values(
        self, columns: list[Column], way: list[Argument], targets: list[Argument], order: int, goal: Goal
    ) -> list[BallMatrix]:
        """At each target a derivative, with a row for each unknown."""
        wanted = Wanted(list(range(len(self.problem.forms))), order)

        def follow(whole: Homogeneous, own: Path, ends: Path, germs: Germs) -> list[BallMatrix]:
            found = values(whole.system, own, ends, germs, wanted, goal)
            return [-matrix if whole.is_mirrored and order % 2 else matrix for matrix in found]

        return self._planned(columns, (way, targets), goal.limits, follow)

    def leg(self, columns: list[Column], path: list[Argument], goal: Goal, is_lenient: bool = False) -> Leg:
        def follow(whole: Homogeneous, own: Path, ends: Path, germs: Germs) -> Leg:
            return Leg(Trip(whole.system, own, ends, germs, goal, is_lenient), whole.is_mirrored)

        return self._planned(columns, (path[:-1] or path, path[-1:]), goal.limits, follow)


def affine_columns(
    parts: Column, symbols: list[Expression], values: dict[Expression, Expression] | None = None
) -> list[Column]:
    """The solution where the symbols are 0, or have the given values; and its slope in each."""
    centre = [
        replace(part, weights=[w.subs(values or dict.fromkeys(symbols, 0)) for w in part.weights]) for part in parts
    ]
    return [centre, *([replace(part, weights=[w.diff(s) for w in part.weights]) for part in parts] for s in symbols)]


def _across_the_cut(
    germ: Germ, log_count: int, exponent: Scalar, power: int, j: int, is_meant: Meant = None
) -> Expression:
    """
    A result at infinity has the principal branches of x, and the engine those of t = 1/x.

    They differ on the negative axis only, where −log(x) is log(t) − 2πi.
    """
    if is_meant:
        # An irregular basis takes that branch itself.
        return germ(exponent, power, j, is_meant)
    turn = -2 * pi * I
    total = sum(
        comb(k, power) * turn ** (k - power) * germ(exponent, k, j) for k in range(power, max(log_count, power + 1))
    )
    return total * exponential_of(turn * Meanings().alone(exponent))
