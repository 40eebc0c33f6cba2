"""The value of a solved problem at a point: its equations become one exact homogeneous system in the user's variable."""

from dataclasses import replace
from functools import cached_property

from sage.rings.complex_arb import CBF
from sage.rings.infinity import infinity
from sage.rings.rational_field import QQ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..algebra.element import ThetaOperator
from ..algebra.methods.numerical import numeric_system
from ..evaluation.plain_sums import read_constant
from ..evaluation.request import Evaluation, irregular
from ..expressions.constants import Constants, Treatment, with_constants
from ..expressions.linear_forms import LinearForm, operands_of
from ..expressions.meanings import Meanings
from ..limits import Limits
from ..local.problem import Results
from ..numerics.continuation import is_regular_at
from ..numerics.points import End, Point, read_point
from ..numerics.transitions import read_path
from ..numerics.values import values
from ..sage_types import Ball, Expression, Scalar
from .coefficients import coefficient
from .local_system import local_system
from .problem import Problem
from .solving import Solved
from .specialising import free_constants, parameter_names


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

    def _germ(self, exponent: Scalar, power: int, j: int) -> Expression:
        assert self._homogeneous is not None
        size, meanings = len(self._problem.forms), self._solved.constants.meanings
        if j >= size:
            return SR.zero() if exponent or power else self._homogeneous[1][j - size]
        return coefficient(self._solved.parts, meanings, Meanings().alone(exponent), power, j)

    def _path(self, request: Evaluation) -> list[Point | End]:
        path = read_path(request.path_from(self._problem.point))
        return [place.mirrored() for place in path] if self._problem.infinite_side < 0 else path

    def at(self, request: Evaluation) -> list[Ball]:
        self._require_numbers()
        problem, limits = self._problem, request.limits
        operator = obstacle = self._operator(limits)
        if not isinstance(operator, str):
            system, shown = numeric_system(operator, limits), list(range(len(problem.forms)))
            if is_regular_at(system, read_point(problem.point) if not problem.infinite_side else End(1), limits):
                return values(system, self._path(request), [self._germ], shown, request.digits, limits).list()
            obstacle = irregular(problem.point)
        t = SR.zero()
        if not request.certified:
            local = problem.local_variable
            base = local.base.subs({problem.variable: read_constant(request.z)})
            t = (SR(1) / base if not base.is_trivial_zero() else SR(infinity)) if local.is_inverted else base
        summands = [(w, s) for part in self._solved.parts for w, (_, s) in zip(part.weights, part.solutions)]
        if not summands:
            return [CBF.zero()] * len(problem.forms)
        return request.uncertified(summands, t, self._solved.constants.meanings, str(obstacle))
