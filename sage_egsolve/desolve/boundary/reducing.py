"""All that is exact in conditions at several points. What is left is to match the solutions from these points."""

from dataclasses import dataclass, replace

from sage.symbolic.ring import SR

from ...expressions.deciding import is_zero
from ...numerics.points import End, read_point
from ...sage_types import Expression
from ..problem import Problem, Request
from ..superposition import Superposition
from .ends import LocalEnd
from .judging import Judge


@dataclass(frozen=True)
class Reduced:
    """
    ``parts`` has the solution at each end, in the ``unknowns``; those of the first end come first. The ``rest`` must vanish too.

    ``data`` has what the symbols for the given values stand for. ``notes`` are for the user.
    """

    ends: list[LocalEnd]
    parts: list[list[Superposition]]
    unknowns: list[Expression]
    rest: list[Expression]
    data: dict[Expression, Expression]
    notes: list[str]
    # The ends at which a solution that is excluded may be less than one that is not.
    strict: set[int]


def _direction(point: Expression, beside: Expression) -> Expression:
    """As for :class:`LocalEnd`. The way to the unsigned infinity points away from 0."""
    own, other = (read_point(z) if z.is_infinity() else None for z in (point, beside))
    side = SR(other.side) if isinstance(other, End) else beside
    if isinstance(own, End):
        direction = SR.one() if own.side else side
    elif isinstance(other, End):
        direction = side if other.side else point
    else:
        direction = beside - point
    return SR.one() if is_zero(direction) else direction


def local_ends(problem: Problem, request: Request, path: list[Expression] | None = None) -> list[LocalEnd]:
    """``path`` joins two points; otherwise the way from the first to each other is straight."""
    assert problem.boundary is not None
    points, ends = problem.boundary.points, []
    for i, point in enumerate(points):
        besides = [path[-2 if i else 1]] if path else points[:1] if i else points[1:]
        directions = [_direction(point, beside) for beside in besides] or [SR.one()]
        own = replace(problem, point=point, conditions={}, boundary=None)
        ends.append(LocalEnd(own, request if not i else replace(request, prec=1), directions, not i))
    return ends


class _Eliminator:
    def __init__(self, symbols: list[Expression], judge: Judge) -> None:
        self.free, self._judge = list(symbols), judge
        self.values: dict[Expression, Expression] = {}
        self.rest: list[Expression] = []

    def add(self, equation: Expression, may_divide: bool) -> Expression | None:
        """Return what is left of one that has no unknown, unless that is zero."""
        equation = SR(equation).subs(self.values)
        slopes = [(s, c) for s in reversed(self.free) if not is_zero(c := equation.diff(s))]
        constant = equation.subs(dict.fromkeys(self.free, 0))
        if not slopes:
            return None if is_zero(constant) else constant
        # A divisor with the parameter would hide the eigenvalues at which it vanishes.
        symbol, slope = next((pair for pair in slopes if not self._judge.depends(pair[1])), slopes[0])
        if self._judge.depends(slope) and not may_divide:
            self.rest.append(equation)
            return None
        value = -constant.add(*(c * s for s, c in slopes if s is not symbol)) / slope
        self.values = {s: own.subs({symbol: value}) for s, own in self.values.items()} | {symbol: value}
        self.free = [s for s in self.free if s is not symbol]
        return None


def _keeps_growth(end: LocalEnd, parts: list[Superposition], judge: Judge) -> bool:
    """In a system, one unknown may have a limit while another grows."""
    return any(end.growth(part, judge) > 0 for part in parts if not all(w.is_trivial_zero() for w in part.weights))


def reduced(problem: Problem, ends: list[LocalEnd], judge: Judge) -> Reduced:
    boundary, data, notes = problem.boundary, dict[Expression, Expression](), []
    assert boundary is not None
    eliminator = _Eliminator([symbol for end in ends for symbol in end.symbols], judge)
    limits = {key: ends[key[0]].limit(key[1], key[2], judge) for own in boundary.conditions for key in own if key}
    constraints = [(key[0], c) for key, (_, own) in limits.items() for c in own]
    constraints += [(i, c) for i, f in boundary.behaviours.items() for c in ends[i].behaviour(f, judge)]
    for i, constraint in constraints:
        if eliminator.add(constraint, True) is not None:
            raise ValueError(
                f"the conditions cannot be met: no solution has the limit or the behaviour at {ends[i].problem.point}"
            )
    touched = {i for i, _ in constraints}
    for condition in boundary.conditions:
        given, total = condition[None], SR.zero().add(*(c * limits[key][0] for key, c in condition.items() if key))
        touched |= {key[0] for key in condition if key and limits[key][0].variables()}
        if given.variables():
            data[symbol := SR.symbol()] = given
            given = symbol
        if (left := eliminator.add(total + given, False)) is not None and not is_zero(left := left.subs(data)):
            raise ValueError(f"the conditions cannot be met: they need {left.subs(problem.balls)} == 0")
    for i in sorted({*(key[0] for key in limits), *boundary.behaviours} - touched):
        notes.append(f"the condition at {ends[i].problem.point} excludes no solution: all of them meet it")
    parts = [
        [replace(part, weights=[w.subs(eliminator.values) for w in part.weights]) for part in end.parts] for end in ends
    ]
    return Reduced(
        ends,
        parts,
        eliminator.free,
        [own.subs(eliminator.values) for own in eliminator.rest],
        data,
        notes,
        {*boundary.behaviours, *(key[0] for key in limits if _keeps_growth(ends[key[0]], parts[key[0]], judge))},
    )
