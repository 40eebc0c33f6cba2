"""The general solution at one point of the conditions, and what a limit or a behaviour there asks of its constants."""

from collections.abc import Iterator
from dataclasses import replace

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ...errors import RankError
from ...expressions.deciding import is_zero
from ...expressions.meanings import Meanings
from ...local.log_series import LogSeries
from ...sage_types import Expression, RationalNumber
from ..problem import Problem, Request
from ..solving import Solved, expansion_of, solve
from ..specialising import free_constants
from ..superposition import Superposition
from .judging import Judge

# Among so many terms some are sought that show which solutions grow in a component.
_SHOWN_TERMS = 12


def _exponential(part: Superposition, meanings: Meanings) -> dict[RationalNumber, Expression]:
    """m ↦ the coefficient of t^−m, the highest first."""
    return {QQ((-n, part.ramification)): meanings.in_exponential(c) for n, c in part.exponential}


def _general(problem: Problem, request: Request) -> Solved:
    try:
        solved = solve(problem, request)
    except RankError:
        raise
    except ValueError as error:
        advice = "use a finite end, far enough out" if problem.infinite_side else "move that end"
        raise ValueError(
            f"no condition can stand at {problem.point}, as the equation has no expansion there: {error}; {advice}"
        ) from None
    if solved.polygon and solved.polygon.doubt:
        raise solved.polygon.limit_error()
    return solved


class LocalEnd:
    """``directions`` has a number for each way to another point, with the argument of x − point, or at infinity of ±x."""

    def __init__(self, problem: Problem, request: Request, directions: list[Expression], is_first: bool) -> None:
        self.problem, self._directions = problem, directions
        self.solved = _general(problem, request)
        self.meanings = self.solved.constants.meanings
        names = [SR.var(name) for name in sorted(free_constants(problem, self.solved), key=lambda n: (len(n), n))]
        self.symbols = names if is_first else [SR.symbol() for _ in names]
        renamed = dict(zip(names, self.symbols))
        self.parts = [replace(part, weights=[w.subs(renamed) for w in part.weights]) for part in self.solved.parts]

    def _derivative(self, value: LogSeries, order: int) -> LogSeries:
        side, root = self.problem.infinite_side, value.ramification
        for _ in range(order):
            value = value.theta().mapped(lambda series: series.scaled(-side, root)) if side else value.derivative()
        return value

    def _sign(self, exponential: dict[RationalNumber, Expression], judge: Judge) -> int:
        """1 if it grows on some way, and −1 if it decays on all."""
        side, terms = 1 if self.problem.infinite_side else -1, sorted(exponential.items(), reverse=True)
        return max(
            next(filter(None, (judge.sign(c * direction ** (side * m)) for m, c in terms)), 0)
            for direction in self._directions
        )

    def growth(self, part: Superposition, judge: Judge) -> int:
        return self._sign(_exponential(part, self.meanings), judge)

    def _terms(
        self, part: Superposition, values: list[LogSeries], j: int, stop: int
    ) -> dict[tuple[int, int], Expression]:
        """By index and power of log."""
        found: dict[tuple[int, int], Expression] = {}
        for weight, (shift, _), value in zip(part.weights, part.solutions, values):
            for k, own in enumerate(value.parts):
                for n, c in own[j].terms_below(stop - shift).items():
                    found[n + shift, k] = found.get((n + shift, k), 0) + weight * self.meanings(c)
        return found

    def _without_growth(self, part: Superposition, values: list[LogSeries], j: int) -> Iterator[Expression]:
        present = [k for k, value in enumerate(values) if any(own[j] for own in value.parts)]
        if len(self.problem.forms) > 1 and present:
            stop = max(shift for shift, _ in part.solutions) + _SHOWN_TERMS * part.ramification
            keys = self._terms(part, values, j, stop)
            rows = ((part.solutions[i][0], values[i].parts) for i in present)
            table = [[own[k][j][n - shift] if own[k:] else 0 for n, k in keys] for shift, own in rows]
            if matrix(part.field, len(present), len(keys), table).rank() < len(present):
                raise ValueError(
                    f"whether {self.problem.unknowns[j]} grows at {self.problem.point} cannot be decided for some solutions"
                )
        return (part.weights[k] for k in present)

    def limit(
        self, j: int, order: int, judge: Judge, may_oscillate: bool = False
    ) -> tuple[Expression, list[Expression]]:
        """That of a derivative of an unknown, and what must vanish for it to exist; or only to be bounded."""
        value, constraints = SR.zero(), list[Expression]()
        for part in self.parts:
            values = [self._derivative(own, order) for _, own in part.solutions]
            if growth := self.growth(part, judge):
                constraints += self._without_growth(part, values, j) if growth > 0 else ()
                continue
            exponent = self.meanings.alone(part.exponent)
            last = judge.floor(-exponent)
            is_level = not judge.sign(exponent + last)
            is_constant = is_level and not part.exponential and not judge.depends(exponent) and is_zero(exponent + last)
            for (n, k), c in self._terms(part, values, j, last + 1).items():
                if (n, k) == (last, 0) and is_constant:
                    value += c
                elif not ((n, k) == (last, 0) and is_level and may_oscillate):
                    constraints.append(c)
        return value, constraints

    def _heads(self) -> Iterator[tuple[Superposition, int, Expression, int]]:
        """The solutions with a constant: their class, their place in it, their exponent and their power of log."""
        for part in self.parts:
            for i in range(len(part.solutions) - part.has_particular):
                yield part, i, *part.head(i, self.meanings)

    def _beginning(self, f: Expression) -> tuple[dict[RationalNumber, Expression], Expression, int]:
        own = replace(self.problem, names=self.problem.names | set(map(str, f.variables())))
        solved = expansion_of(f, own)
        if len(solved.parts) != 1:
            raise ValueError(f"the behaviour {f} at {own.point} must be one term, such as a power times an exponential")
        (part,), meanings = solved.parts, solved.constants.meanings
        return _exponential(part, meanings), *part.head(0, meanings)

    def _is_lesser(
        self, forced: Superposition, part: Superposition, exponent: Expression, log: int, judge: Judge
    ) -> bool:
        """Whether a particular solution is small beside the solution of ``part`` with this exponent and power of log."""
        own, other = (_exponential(p, self.meanings) for p in (forced, part))
        if sign := self._sign({m: SR(own.get(m, 0) - other.get(m, 0)) for m in {*own, *other}}, judge):
            return sign < 0
        gap = exponent * forced.ramification - self.meanings.alone(forced.exponent)
        last, alone = judge.floor(gap), replace(forced, solutions=forced.solutions[-1:], weights=forced.weights[-1:])
        terms = self._terms(alone, [alone.solutions[0][1]], 0, last + 1)
        return all(is_zero(c) or (k < log and not judge.sign(gap - n)) for (n, k), c in terms.items())

    def behaviour(self, f: Expression, judge: Judge) -> list[Expression]:
        """What must vanish for a solution to begin as f does."""
        if f.is_trivial_zero():
            raise ValueError(f"the behaviour at {self.problem.point} must not be 0; give a limit in ics")
        if not f.has(self.problem.variable):
            return self.limit(0, 0, judge, True)[1]
        (wanted, exponent, log), point = self._beginning(f), self.problem.point

        def agrees(part: Superposition, lowest: RationalNumber) -> bool:
            own = _exponential(part, self.meanings)
            return all(judge.is_zero(SR(own.get(m, 0) - wanted.get(m, 0))) for m in {*own, *wanted} if m >= lowest)

        heads = [head for head in self._heads() if agrees(head[0], min(wanted, default=QQ.zero()))]
        if heads[1:]:
            heads = [head for head in heads if agrees(head[0], QQ.zero())]
        if heads[1:] or not wanted:
            heads = [head for head in heads if judge.is_zero(head[2] - exponent)]
        if heads[1:]:
            heads = [head for head in heads if head[3] == log]
        if len(heads) != 1:
            raise ValueError(f"no solution begins as {f} does at {point}, or several do; desolve_series shows them all")
        part, place, exponent, log = heads[0]
        if place < len(part.solutions) - part.has_particular - 1:
            raise ValueError(f"{f} singles out no solution at {point}: one that begins later may be added to it")
        if not all(self._is_lesser(own, part, exponent, log, judge) for own in self.parts if own.has_particular):
            raise ValueError(
                f"no solution begins as {f} does at {point}: the right-hand side adds terms that are no smaller; give a "
                "limit in ics"
            )
        return [symbol for symbol in self.symbols if not symbol.is_trivially_equal(part.weights[place])]
