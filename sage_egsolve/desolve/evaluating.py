"""The value of a solved problem at a point: certified by a homogeneous system, or by plain sums."""

from dataclasses import replace
from functools import cached_property, partial
from math import comb

from sage.rings.complex_arb import CBF
from sage.rings.infinity import infinity
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from ..arithmetic.enclosures import ball
from ..evaluation.plain_sums import plain_numbers
from ..evaluation.request import Evaluation, Table
from ..expressions.deciding import is_zero
from ..expressions.given_balls import has_members
from ..expressions.meanings import Meanings, exponential_of
from ..expressions.near_singular import Critical
from ..expressions.user_numbers import exact_expression
from ..limits import Limits, integer
from ..local.problem import Results
from ..notices import warn
from ..numerics.accuracy import bits_for
from ..numerics.ends import Wanted
from ..numerics.points import End, Point, read_point
from ..numerics.singular.basis import Germ
from ..numerics.values import values
from ..sage_types import Argument, Ball, Expression, FloatingNumber, Scalar
from .coefficients import coefficient
from .critical import critical
from .homogeneous import Homogeneous, homogeneous
from .problem import Problem
from .solving import Solved
from .specialising import free_constants, parameter_names
from .superposition import Superposition

# A value with a ball in it is enclosed with so many bits more than the result has.
_BITS_FOR_BALLS = 1024


class Numbers:
    def __init__(self, problem: Problem, solved: Solved) -> None:
        self._problem, self._solved = problem, solved
        self._results = Results()

    def _homogeneous(self, limits: Limits) -> Homogeneous:
        return self._results.once("system", lambda: homogeneous(self._problem, limits))

    @cached_property
    def _is_wide(self) -> bool:
        problem = self._problem
        given = (*problem.conditions.values(), *(c for form in problem.forms for c in form.values()))
        return any(map(has_members, (*given, *(weight for part in self._solved.parts for weight in part.weights))))

    def _require_numbers(self) -> None:
        problem = self._problem
        if names := parameter_names(problem):
            raise ValueError(f"a number needs values for the parameters {', '.join(names)}; subs() puts them in")
        if names := free_constants(problem, self._solved):
            raise ValueError(
                f"a number needs values for the free constants {', '.join(names)}; give ics, or subs() puts them in"
            )

    def _germ(
        self, parts: list[Superposition], constants: list[Expression], exponent: Scalar, power: int, j: int
    ) -> Expression:
        """``constants`` has the values of the further unknowns; none stands for zeros."""
        size, meanings = len(self._problem.forms), self._solved.constants.meanings
        if j >= size:
            return (
                constants[j - size]
                if constants
                and not power
                and is_zero(exponent if exponent.parent() is SR else Meanings().alone(exponent))
                else SR.zero()
            )
        return coefficient(parts, meanings, exponent, power, j)

    def _germs(self, whole: Homogeneous, columns: list[list[Superposition]], path: list[Point | End]) -> list[Germ]:
        germs: list[Germ] = [
            partial(self._germ, parts, [] if i else whole.constants) for i, parts in enumerate(columns)
        ]
        start, first = path[0], next((place for place in path if isinstance(place, Point)), None)
        is_unsigned = isinstance(start, End) and not start.side and whole.system.knows_its_poles
        if is_unsigned and first and first.real_sign < 0 and not first.imag_sign:
            count = max((part.log_count for part in self._solved.parts), default=1)
            return [partial(_across_the_cut, germ, count) for germ in germs]
        return germs

    def _continued(self, columns: list[list[Superposition]], request: Evaluation) -> list[Table]:
        problem, whole = self._problem, self._homogeneous(request.limits)
        way, targets = ([read_point(z) for z in own] for own in (request.way_from(problem.point), request.points))
        if whole.is_mirrored:
            way, targets = ([place.mirrored() for place in own] for own in (way, targets))
        wanted, goal = (
            Wanted(list(range(len(problem.forms))), request.order),
            replace(request.goal, is_wide=self._is_wide),
        )
        found = values(whole.system, way, targets, partial(self._germs, whole, columns), wanted, goal)
        signed = (-own if whole.is_mirrored and request.order % 2 else own for own in found)
        return [[[own[i, j] for i in wanted.components] for j in range(len(columns))] for own in signed]

    def _values(self, columns: list[list[Superposition]], request: Evaluation) -> list[Table]:
        """At each point, the components of some solutions, of which only the first has the right-hand side."""
        if not self._solved.parts:
            return [[[CBF.zero()] * len(self._problem.forms)] * len(columns) for _ in request.points]
        return request.continued_or_summed(
            lambda: self._continued(columns, request), lambda: [self._sums(columns, request, z) for z in request.points]
        )

    def _sums(self, columns: list[list[Superposition]], request: Evaluation, z: Argument) -> Table:
        problem, local, meanings = self._problem, self._problem.local_variable, self._solved.constants.meanings
        base = local.base.subs({problem.variable: exact_expression(z, "a point")})
        t = (SR(1) / base if not base.is_trivial_zero() else SR(infinity)) if local.is_inverted else base
        summands = ([(w, s) for part in parts for w, (_, s) in zip(part.weights, part.solutions)] for parts in columns)
        return [request.summed(own, t, meanings, problem.infinite_side) for own in summands]

    def _columns(self, digits: Argument, limits: Limits) -> tuple[list[list[Superposition]], list[Ball]]:
        """The solution for the midpoints of the given balls, and its slope in each; and the balls less midpoints."""
        self._require_numbers()
        bits, parts = bits_for(digits, limits) + _BITS_FOR_BALLS, self._solved.parts
        given = {symbol: ball(value, bits) for symbol, value in self._problem.balls.items()}
        midpoints = {
            symbol: value.real().mid().exact_rational() + value.imag().mid().exact_rational() * SR(I)
            for symbol, value in given.items()
        }
        if not given:
            return [parts], []
        centre = [replace(part, weights=[w.subs(midpoints) for w in part.weights]) for part in parts]
        slopes = [[replace(part, weights=[w.diff(s) for w in part.weights]) for part in parts] for s in given]
        return [centre, *slopes], [value - value.squash() for value in given.values()]

    def central(self, request: Evaluation) -> Table:
        """For the midpoints of the given balls."""
        return [own[0] for own in self._values(self._columns(request.digits, request.limits)[0][:1], request)]

    def _for_all_members(self, request: Evaluation) -> Table:
        """The precision follows exact solutions only, so that no wide ball can drive it."""
        digits = integer(request.digits, "digits", 1)
        columns, offsets = self._columns(digits, request.limits)
        totals = [
            [c + sum(offset * own[j] for offset, own in zip(offsets, slopes)) for j, c in enumerate(centre)]
            for centre, *slopes in self._values(columns, replace(request, digits=digits + 1))
        ]
        if not all(request.goal.is_met(total) for row in totals for total in row):
            kind = "holds for all their members" if request.certified else "is that for their midpoints"
            warn(f"the given balls are too wide for digits={digits}: the result {kind}, and has fewer certain digits")
        return totals

    def at(self, request: Evaluation) -> list[list[Ball | FloatingNumber]]:
        request = request.exact(lambda: self._critical)
        if self._problem.balls or self._is_wide:
            totals = self._for_all_members(request)
            if request.certified:
                return totals
        if self._is_wide:
            return plain_numbers(
                lambda places, _: [[c.squash() for c in totals[k]] for k in places], len(totals), request.digits
            )
        return request.numbers(self.central)

    @cached_property
    def _critical(self) -> Critical:
        return critical(self._problem.forms, self._problem.variable)


def _across_the_cut(germ: Germ, log_count: int, exponent: Scalar, power: int, j: int) -> Expression:
    """
    A result at infinity has the principal branches of x, and the engine those of t = 1/x.

    They differ on the negative axis only, where −log(x) is log(t) − 2πi.
    """
    turn = -2 * pi * I
    total = sum(
        comb(k, power) * turn ** (k - power) * germ(exponent, k, j) for k in range(power, max(log_count, power + 1))
    )
    return total * exponential_of(turn * Meanings().alone(exponent))
