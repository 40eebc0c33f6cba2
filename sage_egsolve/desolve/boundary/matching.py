"""The linear system that says that the solutions from all ends are one."""

from dataclasses import replace

from sage.symbolic.ring import SR

from ...arithmetic.enclosures import ball
from ...expressions.meanings import Meanings
from ...numerics.accuracy import Goal, Pass
from ...numerics.matrices import ball_matrix
from ...sage_types import BallMatrix, Expression, Scalar
from ..carrying import Carrier, Column, affine_columns
from ..meeting import Meeting, meeting
from .reducing import Reduced


class _Substituted(Meanings):
    def __init__(self, meanings: Meanings, values: dict[Expression, Expression]) -> None:
        super().__init__()
        self._meanings, self._values = meanings, values

    def __call__(self, value: Scalar) -> Expression:
        return self._meanings(value).subs(self._values)

    def alone(self, value: Scalar) -> Expression:
        return self._meanings.alone(value).subs(self._values)


class Matching:
    """
    Its matrix has a column for what is constant, one for each unknown, and one for each given value.

    ``values`` are put in for parameters. ``meetings`` are those of an earlier matching, or else they are chosen.
    """

    def __init__(
        self,
        reduced: Reduced,
        goal: Goal,
        values: dict[Expression, Expression] | None = None,
        path: list[Expression] | None = None,
        meetings: list[Meeting] | None = None,
    ) -> None:
        values, symbols = values or {}, [*reduced.unknowns, *reduced.data]
        self._width, carriers, columns = 1 + len(symbols), list[Carrier](), list[list[Column]]()
        for end, parts in zip(reduced.ends, reduced.parts):
            forms = [{key: c.subs(values) for key, c in form.items()} for form in end.problem.forms]
            own = Carrier(replace(end.problem, forms=forms), _Substituted(end.meanings, values))
            carriers.append(own.sharing(carriers))
            columns.append(
                affine_columns([replace(p, weights=[w.subs(values) for w in p.weights]) for p in parts], symbols)
            )
        first, *others = (carrier.problem.point for carrier in carriers)
        self.meetings = meetings or [meeting(carriers[0], path or [first, point], goal.limits) for point in others]
        # Where only limits choose, it does not matter which of the lesser solutions a sum has in it.
        self._legs = [
            (
                carriers[0].leg(columns[0], own.halves[0], goal),
                carriers[i].leg(columns[i], own.halves[1], goal, i not in reduced.strict),
            )
            for i, own in enumerate(self.meetings, 1)
        ]
        zeros = dict.fromkeys(symbols, 0)
        self._rest = [SR(c).subs(values) for own in reduced.rest for c in (own.subs(zeros), *map(own.diff, symbols))]
        self.height = len(reduced.rest) + sum(len(own.states) for own in self.meetings)

    def matrix(self, attempt: Pass) -> BallMatrix:
        entries = [ball(c, attempt.kept_bits) for c in self._rest]
        for (first, second), own in zip(self._legs, self.meetings):
            entries += (first.states(own.states, attempt) - second.states(own.states, attempt)).list()
        return ball_matrix(attempt.kept_bits, self.height, self._width, entries)
