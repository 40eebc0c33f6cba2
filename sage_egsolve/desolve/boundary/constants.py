"""The solution of a problem with conditions at several points. Its constants are found to any precision on demand."""

from dataclasses import replace
from math import inf

from sage.symbolic.ring import SR

from ...arithmetic.enclosures import balls
from ...errors import plain_errors
from ...expressions.found_constants import found_constants
from ...expressions.given_balls import accuracy_of
from ...numerics.accuracy import Goal, Pass, accurately
from ...numerics.matrices import Imprecise, columns_of, inverse, submatrix
from ...numerics.points import read_point
from ...numerics.progress import watched
from ...numerics.transitions import geometry_of
from ...sage_types import Ball, BallMatrix, Expression
from ..problem import Problem, Request
from ..solving import Found, Solved, shown_pieces, solve
from ..specialising import undetermined_functions
from ..superposition import Superposition
from .judging import Judge
from .matching import Matching
from .reducing import Reduced, local_ends, reduced

# The rank is sought at these precisions. Beyond them a problem counts as resonant.
_RANK_BITS = (100, 300, 900)
_SHOWN_BITS = 53
# A ball in the equation makes the constants wider by about so many bits.
_LOST_BITS = 20


def _eliminated(matrix: BallMatrix, order: list[int]) -> tuple[list[tuple[int, int]], list[list[Ball]]]:
    """Pivots (row, column) that are sure to be nonzero, from the given columns in turn; and the rows that are left."""
    rows, pivots = dict(enumerate(columns_of(matrix.transpose()))), []
    for j in order:
        usable = [i for i, row in rows.items() if not row[j].contains_zero()]
        if usable:
            lead = rows.pop(i := max(usable, key=lambda k: abs(rows[k][j]).mid()))
            rows = {k: [b - a * row[j] / lead[j] for a, b in zip(lead, row)] for k, row in rows.items()}
            pivots.append((i, j))
    return pivots, list(rows.values())


class _Solver:
    """Of the unknowns, those of the other ends are solved for first."""

    def __init__(self, found: Reduced, goal: Goal, most_bits: float) -> None:
        """Beyond ``most_bits`` the given balls would make all precision vain."""
        self._most_bits = most_bits
        self._matching, self._goal, self._count = Matching(found, goal), goal, len(found.unknowns)
        self._ends = [read_point(end.problem.point) for end in found.ends]
        self._best: tuple[int, list[Ball]] = 0, []
        with watched() as progress, geometry_of(self._ends):
            decided = (
                self._pivots(Pass(bits, goal.limits, progress, goal.is_wide))
                for bits in _RANK_BITS[: 1 if goal.is_wide else None]
            )
            found_pivots = next((own for own in decided if own is not None), None)
        if found_pivots is None:
            raise ValueError(
                "the conditions may have no solution, or many, as at resonance or with too many conditions: their "
                f"determinant is zero within {'the given balls' if goal.is_wide else f'{_RANK_BITS[-1]} bits'}"
            )
        self.rows, self.solved, self.given = found_pivots

    def _pivots(self, attempt: Pass) -> tuple[list[int], list[int], list[int]] | None:
        """The rows and columns of an invertible block, and the other columns that are not exactly zero."""
        try:
            matrix = self._matching.matrix(attempt)
        except Imprecise:
            return None
        pivots, left = _eliminated(matrix, list(range(self._count, 0, -1)))
        others = [j for j, own in enumerate(columns_of(matrix)) if not all(c.is_zero() for c in own)]
        others = [j for j in others if j not in {column for _, column in pivots}]
        if all(row[j].is_zero() for row in left for j in others):
            return [i for i, _ in pivots], [j for _, j in pivots], others
        if others == [0] and len(pivots) == self._count and not all(row[0].contains_zero() for row in left):
            raise ValueError("the conditions cannot be met: they are too many, and contradict each other")
        return None

    def _weights(self, attempt: Pass) -> list[BallMatrix]:
        matrix = self._matching.matrix(attempt)
        return [-inverse(submatrix(matrix, self.rows, self.solved)) * submatrix(matrix, self.rows, self.given)]

    def __call__(self, bits: int) -> list[Ball]:
        """For each unknown that is solved for, its weights in the given columns."""
        if self._best[0] < (wanted := int(min(bits, self._most_bits))):
            with plain_errors(), geometry_of(self._ends):
                (weights,) = accurately(self._weights, replace(self._goal, digits=wanted * 3 // 10 + 1), self._count)
            self._best = wanted, weights.list()
        return list(map(balls(bits), self._best[1]))


def _require_numbers(problem: Problem) -> None:
    boundary = problem.boundary
    assert boundary is not None
    given = [*boundary.points, *boundary.behaviours.values(), *(c for form in problem.forms for c in form.values())]
    given += [c for own in boundary.conditions for key, c in own.items() if key]
    names = {str(symbol) for own in given for symbol in own.variables()} - {str(problem.variable)}
    if names := names | undetermined_functions(problem).keys():
        raise ValueError(
            f"conditions at several points need values for the parameters {', '.join(sorted(names))}; put them in "
            "first, or let find_eigenvalue look for one"
        )


def _solved(problem: Problem, request: Request) -> Solved:
    boundary = problem.boundary
    assert boundary is not None
    if boundary.points[1:]:
        _require_numbers(problem)
    found, values = reduced(problem, local_ends(problem, request), Judge()), dict[Expression, Expression]()
    problem.notes.extend(found.notes)
    constants: dict[Expression, Expression] = {}
    shown: dict[Expression, Expression] = {}
    solver = None
    if boundary.points[1:]:
        given = (*boundary.expressions(), *(c for form in problem.forms for c in form.values()))
        accuracy = min(map(accuracy_of, given))
        solver = _Solver(found, Goal(1, request.limits, is_wide=accuracy < inf), max(accuracy - _LOST_BITS, 1))
        columns, count = [SR.one(), *found.unknowns, *found.data], len(solver.solved) * len(solver.given)
        constants = {SR.symbol(): own for own in found_constants(solver, count)}
        shown = {s: SR(c.real() if c.is_real() else c) for s, c in zip(constants, solver(_SHOWN_BITS) if count else ())}
        symbols = iter(constants)
        values = {columns[i]: SR.zero().add(*(next(symbols) * columns[j] for j in solver.given)) for i in solver.solved}

    def final(parts: list[Superposition]) -> list[Superposition]:
        return [replace(part, weights=[w.subs(values).subs(found.data) for w in part.weights]) for part in parts]

    first, *others = (replace(end.solved, parts=final(parts)) for end, parts in zip(found.ends, found.parts))
    pieces = shown_pieces(first.parts, len(problem.forms), request.prec, first.constants)
    return replace(first, pieces=pieces, found=Found(constants, shown, list(zip(boundary.points[1:], others)), solver))


def solve_with_conditions(problem: Problem, request: Request) -> Solved:
    if problem.boundary is None:
        return solve(problem, request)
    with plain_errors():
        return _solved(problem, request)
