"""The value of a solved problem at a point: its equations become one exact homogeneous system in the user's variable."""

from dataclasses import replace
from functools import cached_property, partial
from math import comb

from sage.rings.complex_arb import CBF
from sage.rings.infinity import infinity
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..algebra.element import ThetaOperator
from ..algebra.methods.numerical import numeric_system
from ..arithmetic.enclosures import ball
from ..evaluation.request import Evaluation, Table, irregular
from ..expressions.constants import Constants, Treatment, with_constants
from ..expressions.linear_forms import LinearForm, operands_of
from ..expressions.meanings import Meanings, exponential_of
from ..expressions.near_singular import Critical
from ..expressions.user_numbers import exact_expression
from ..limits import Limits, integer
from ..local.problem import Results
from ..notices import warn
from ..numerics.accuracy import bits_for
from ..numerics.ends import Wanted
from ..numerics.paths import is_regular_at
from ..numerics.points import End, Point, read_point
from ..numerics.values import Germ, values
from ..sage_types import Argument, Ball, Expression, FloatingNumber, Scalar
from .coefficients import coefficient
from .critical import critical
from .local_system import local_system
from .problem import Problem
from .solving import Solved
from .specialising import free_constants, parameter_names
from .superposition import Superposition

# A value with a ball in it is enclosed with so many bits more than the result has.
_BITS_FOR_BALLS = 1024


def _is_rational(function: Expression, variable: Expression) -> bool:
    return all(part.is_polynomial(variable) for part in function.numerator_denominator())


def _by_constants(function: Expression, variable: Expression) -> dict[Expression, Expression]:
    """A rational function as Σ constant·function, with rational numbers in each numerator."""
    above, below = function.numerator_denominator()
    outside = SR.one().mul(*(f for f in operands_of(below.collect_common_factors(), mul_vararg) if not f.has(variable)))
    found: dict[Expression, Expression] = {}
    for term in operands_of((above / outside).expand(), add_vararg):
        factors = operands_of(term, mul_vararg)
        constant = SR.one().mul(
            *(f for f in factors if not (f.has(variable) or (f.is_numeric() and f.pyobject() in QQ)))
        )
        found[constant] = found.get(constant, 0) + term / constant / (below / outside).expand()
    return found


def _rational_form(form: LinearForm, variable: Expression) -> LinearForm | None:
    """A factor that all terms share does no harm."""
    if all(_is_rational(c, variable) for c in form.values()):
        return form
    leading = form[max((key for key in form if key), key=lambda key: key[1])]
    divided = {key: (c / leading).normalize() for key, c in form.items()}
    return divided if all(_is_rational(c, variable) for c in divided.values()) else None


class Numbers:
    def __init__(self, problem: Problem, solved: Solved) -> None:
        self._problem, self._solved = problem, solved
        self._results = Results()

    @cached_property
    def _homogeneous(self) -> tuple[list[LinearForm], list[Expression]] | None:
        """Each constant of the right-hand sides becomes an unknown with the derivative 0. At −∞, x becomes −x."""
        x, size = self._problem.variable, len(self._problem.forms)
        sign = -1 if self._problem.infinite_side < 0 else 1
        constants: dict[Expression, int] = {}
        forms: list[LinearForm] = []
        for given in self._problem.forms:
            if (form := _rational_form(given, x)) is None:
                return None
            forms.append({key: c.subs({x: sign * x}) * sign ** key[1] for key, c in form.items() if key})
            free = form.get(None, SR.zero()).subs({x: sign * x})
            for constant, function in ({} if free.is_trivial_zero() else _by_constants(free, x)).items():
                forms[-1][constants.setdefault(constant, size + len(constants)), 0] = function
        for j in constants.values():
            forms.append({(j, 1): SR.one()})
        return forms, list(constants)

    def _operator(self, limits: Limits) -> ThetaOperator | str:
        """Or why there is none."""
        if self._homogeneous is None:
            return "the equation has a coefficient or a right-hand side that is no rational function"
        problem = replace(self._problem, forms=self._homogeneous[0], point=SR.zero(), is_system=True)

        def build(constants: Constants) -> ThetaOperator | str:
            if constants.stand_ins:
                return f"the coefficients have the constant {constants.stand_ins[0]}, which is not algebraic"
            return local_system(problem, constants, 1, limits).operator

        treatment = Treatment(frozenset(problem.names), limits, are_related=True)
        return self._results.once("operator", lambda: with_constants(build, treatment))

    def _require_numbers(self) -> None:
        problem = self._problem
        if names := parameter_names(problem):
            raise ValueError(f"a number needs values for the parameters {', '.join(names)}; subs() puts them in")
        if names := free_constants(problem, self._solved):
            raise ValueError(
                f"a number needs values for the free constants {', '.join(names)}; give ics, or subs() puts them in"
            )

    def _germ(self, parts: list[Superposition], is_forced: bool, exponent: Scalar, power: int, j: int) -> Expression:
        assert self._homogeneous is not None
        size, meanings = len(self._problem.forms), self._solved.constants.meanings
        if j >= size:
            return SR.zero() if exponent or power or not is_forced else self._homogeneous[1][j - size]
        return coefficient(parts, meanings, exponent, power, j)

    def _germs(self, columns: list[list[Superposition]], path: list[Point | End]) -> list[Germ]:
        germs: list[Germ] = [partial(self._germ, parts, not i) for i, parts in enumerate(columns)]
        start, first = path[0], next((place for place in path if isinstance(place, Point)), None)
        if isinstance(start, End) and not start.side and first and first.real_sign < 0 and not first.imag_sign:
            count = max((part.log_count for part in self._solved.parts), default=1)
            return [partial(_across_the_cut, germ, count) for germ in germs]
        return germs

    def _places(self, given: list[Argument]) -> list[Point | End]:
        places = list(map(read_point, given))
        return [place.mirrored() for place in places] if self._problem.infinite_side < 0 else places

    def _values(self, columns: list[list[Superposition]], request: Evaluation) -> list[Table]:
        """At each point, the components of some solutions, of which only the first has the right-hand side."""
        problem, limits = self._problem, request.limits
        operator = obstacle = self._operator(limits)
        if not isinstance(operator, str):
            system, wanted = numeric_system(operator, limits), Wanted(list(range(len(problem.forms))), request.order)
            if is_regular_at(system, read_point(problem.point) if not problem.infinite_side else End(1), limits):
                way, targets = self._places(request.way_from(problem.point)), self._places(request.points)
                found = values(system, way, targets, partial(self._germs, columns), wanted, request.goal)
                signed = (-own if problem.infinite_side < 0 and request.order % 2 else own for own in found)
                return [[[own[i, j] for i in wanted.components] for j in range(len(columns))] for own in signed]
            obstacle = irregular(problem.point)
        if not self._solved.parts:
            return [[[CBF.zero()] * len(problem.forms)] * len(columns) for _ in request.points]
        request.refuse_certainty(str(obstacle))
        return [self._sums(columns, request, z) for z in request.points]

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
        if self._problem.balls:
            totals = self._for_all_members(request)
            if request.certified:
                return totals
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
