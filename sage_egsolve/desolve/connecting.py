"""The constants that a solution has in the general solution at another point."""

from dataclasses import replace

from sage.symbolic.ring import SR

from ..notices import warn
from ..numerics.accuracy import Goal, Pass, accurately
from ..numerics.matrices import Imprecise, inverse, pivot_rows, scaled, submatrix
from ..numerics.points import read_point
from ..numerics.transitions import geometry_of
from ..sage_types import Argument, Ball, BallMatrix, Expression
from .carrying import Carrier, Column, affine_columns
from .meeting import meeting, without_repeats
from .problem import Request
from .solving import solve
from .specialising import free_constants


class FixedConstants(dict[Expression, Ball]):
    """Those that a solution fixes. For another, the error says why it is missing."""

    def __init__(self, values: dict[Expression, Ball], missing: list[str], why: str) -> None:
        super().__init__(values)
        self._missing, self._why = missing, why

    def __missing__(self, key: Argument) -> Ball:
        raise NotImplementedError(self._why) if str(key) in self._missing else KeyError(key)

    def __reduce__(self) -> tuple[type, tuple[dict[Expression, Ball]]]:
        return dict, (dict(self),)


class Connection:
    """From the point of ``carrier`` along a path, for the given solutions."""

    def __init__(self, carrier: Carrier, columns: list[Column], path: list[Expression], goal: Goal) -> None:
        path, self._goal = without_repeats(path), goal
        problem = replace(carrier.problem, point=path[-1], conditions={}, balls={})
        solved = solve(problem, Request(1, True, vars(goal.limits)))
        if solved.polygon and solved.polygon.doubt:
            raise solved.polygon.limit_error()
        self.symbols = [SR.var(name) for name in sorted(free_constants(problem, solved), key=lambda n: (len(n), n))]
        local, self._ends = affine_columns(solved.parts, self.symbols), [read_point(z) for z in (path[0], path[-1])]
        self._count, self._states = len(columns), None
        if self.symbols:
            halves = path, path
            if path[1:]:
                found = meeting(carrier, path, goal.limits)
                halves, self._states = found.halves, found.states
            self._own = carrier.leg(columns, halves[0], goal)
            self._other = Carrier(problem, solved.constants.meanings).leg(local, halves[1], goal, bool(path[1:]))

    def _weights(self, attempt: Pass) -> list[BallMatrix]:
        legs, count = (self._own, self._other), len(self.symbols)
        own, other = (leg.states(self._states, attempt) if self._states else leg.trip.at_start(attempt) for leg in legs)
        basis = submatrix(other, range(other.nrows()), range(1, count + 1))
        rows, particular = pivot_rows(basis), submatrix(other, range(other.nrows()), [0] * self._count)
        if len(rows) < count:
            raise Imprecise
        own -= scaled(particular, [1] * other.nrows(), [1, *[0] * (self._count - 1)])
        weights = inverse(submatrix(basis, rows, range(count))) * submatrix(own, rows, range(self._count))
        return [submatrix(weights, self._fixed(), range(self._count))]

    def _fixed(self) -> list[int]:
        return [k for k in range(len(self.symbols)) if k + 1 not in self._other.trip.open_solutions()[0]]

    def weights(self) -> list[list[Ball]]:
        """For each solution, its constants that are fixed."""
        if not self.symbols:
            return [[] for _ in range(self._count)]
        with geometry_of(self._ends):
            (found,) = accurately(self._weights, self._goal, len(self.symbols))
        return [[found[i, j] for i in range(found.nrows())] for j in range(self._count)]

    def named(self, values: list[Ball]) -> dict[Expression, Ball]:
        found = dict(zip((self.symbols[k] for k in self._fixed()), values)) if self.symbols else {}
        if not (missing := [str(symbol) for symbol in self.symbols if symbol not in found]):
            return found
        why = str(self._other.trip.open_solutions()[1])
        warn(f"{', '.join(missing)} {'are' if missing[1:] else 'is'} left out: {why}")
        return FixedConstants(found, missing, why)
