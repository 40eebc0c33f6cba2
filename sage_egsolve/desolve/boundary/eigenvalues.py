"""A value of a parameter for which homogeneous conditions have a solution other than 0."""

import operator
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from sage.structure.element import parent
from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from ...analytic.covering import on_box, spelled
from ...analytic.nodes import Singular
from ...analytic.translation import Translator
from ...arithmetic.enclosures import ball, balls, expression_ball, is_finite
from ...errors import LimitError, plain_errors
from ...expressions.deciding import are_equal
from ...expressions.floats import rebuilt
from ...expressions.given_balls import has_members, member_for
from ...expressions.user_numbers import Reader, with_midpoints
from ...limits import Limits
from ...local.log_series import is_sequence
from ...notices import warn
from ...numerics.accuracy import Goal, Pass, bits_for
from ...numerics.matrices import Imprecise, submatrix
from ...numerics.points import Inseparable
from ...numerics.progress import Progress, watched
from ...sage_types import Argument, Ball, Expression
from ..linear_conditions import Boundary
from ..meeting import Meeting, without_repeats
from ..problem import Problem, Request, read_problem
from ..specialising import parameter_names
from .judging import Judge
from .matching import Matching
from .reducing import local_ends, reduced
from .roots import Search, Unsettled

_MOST_CHOICES = 4
_CHOICE_BITS = 53
_WIDE_BITS = 96


def _exact(value: Ball) -> Expression:
    return SR(value.real().mid().exact_rational()) + value.imag().mid().exact_rational() * SR(I)


def _constants_with(expression: Expression, parameter: Expression, variable: Expression) -> Iterator[Expression]:
    if not expression.has(variable):
        yield from [expression] * expression.has(parameter)
        return
    operands = expression.operands()
    if expression.operator() is operator.pow and not operands[0].has(variable):
        operands[0] = operands[0].log()
    for operand in operands:
        yield from _constants_with(operand, parameter, variable)


def _off_the_cuts(expression: Expression, parameter: Expression, interval: Ball) -> Expression:
    """Along the negative axis a power is continuous. The result has the same moduli, and is analytic there."""
    if expression.operator() is None or not expression.has(parameter):
        return expression
    operands = [_off_the_cuts(own, parameter, interval) for own in expression.operands()]
    if expression.operator() is operator.pow:
        base = expression_ball(operands[0], _WIDE_BITS, {str(parameter): interval})
        if base.is_real() and base.real() < 0:
            return SR(-1) ** operands[1] * (-operands[0]) ** operands[1]
    return rebuilt(expression, operands)


class Determinant:
    """That of the conditions, as a function of the parameter. Which solutions they choose is settled at ``estimate``."""

    def __init__(
        self, problem: Problem, parameter: Expression, path: list[Expression] | None, limits: Limits, progress: Progress
    ) -> None:
        self._problem, self._parameter, self._path, self._limits, self._progress = (
            problem,
            parameter,
            path,
            limits,
            progress,
        )
        self._ends = local_ends(problem, Request(1, True, vars(limits)), path)
        self._meetings: list[Meeting] | None = None

    def choose(self, estimate: Ball) -> None:
        self.judge = Judge({self._parameter: _exact(estimate)})
        self._reduced = reduced(self._problem, self._ends, self.judge)

    def _value(self, region: Ball, bits: int) -> Ball:
        goal, count = Goal(1, self._limits, is_wide=not region.is_exact()), len(self._reduced.unknowns)
        matching = Matching(self._reduced, goal, {self._parameter: member_for(region)}, self._path, self._meetings)
        self._meetings = matching.meetings
        if count != matching.height:
            amount = "few: they have a solution for every value" if count > matching.height else "many"
            raise ValueError(
                "; ".join(
                    [f"for an eigenvalue near {spelled(region)} the conditions are too {amount}", *self._reduced.notes]
                )
            )
        self._progress.begin(bits)
        matrix = matching.matrix(Pass(bits, self._limits, self._progress))
        return submatrix(matrix, range(count), range(1, count + 1)).determinant()

    def at(self, point: Ball, bits: int) -> Ball:
        try:
            return self._value(point, bits)
        except Imprecise:
            return ~point.parent().zero().add_error(1)
        except Inseparable:
            raise Unsettled("two local solutions, or two singular points, cannot be told apart there", point) from None

    def _is_analytic(self, region: Ball) -> bool:
        """Whether all constants are. Each step of the solution then proves that for itself."""
        given = [*(c for form in self._problem.forms for c in form.values()), *self._reduced.rest]
        for end, parts in zip(self._ends, self._reduced.parts):
            given += end.solved.constants.stand_ins
            given += [end.meanings(c) for part in parts for c in (part.exponent, *(c for _, c in part.exponential))]
            given += [w for part in parts for w in part.weights]
        ones, translate = dict.fromkeys(self._reduced.unknowns, 1), Translator(self._parameter)
        slopes = (c for own in given for c in (own.subs(ones), *map(own.diff, ones)))
        constants = [c for own in slopes for c in _constants_with(own, self._parameter, self._problem.variable)]
        with suppress(Singular):
            on_box(
                [translate(_off_the_cuts(c, self._parameter, region) if region.is_real() else c) for c in constants],
                region,
            )
            return True
        return False

    def on(self, region: Ball, bits: int) -> Ball | None:
        with suppress(Imprecise, ValueError, LimitError):
            if self.judge.holds_for(region) and self._is_analytic(region):
                value = self._value(region, _WIDE_BITS if region.is_real() else bits)
                return value if is_finite(value) else None
        return None


def _with_fixed_points(problem: Problem, parameter: Expression) -> Problem:
    """A linear change of the variable takes ends that move with the parameter to 0 and 1."""
    boundary, x = problem.boundary, problem.variable
    assert boundary is not None
    finite = [point for point in boundary.points if not point.is_infinity()]
    if not any(point.has(parameter) for point in finite):
        return problem
    origin, scale = finite[0], finite[1] - finite[0] if finite[1:] and len(finite) == len(boundary.points) else SR.one()
    points = [point if point.is_infinity() else ((point - origin) / scale).normalize() for point in boundary.points]
    if any(point.has(parameter) for point in points):
        raise ValueError(f"the points {boundary.points} move against each other with {parameter}; change the variable")
    moved = {x: origin + scale * x}
    forms = [
        {key: c.subs(moved) / scale ** (key[1] if key else 0) for key, c in form.items()} for form in problem.forms
    ]
    conditions = [{key: c / scale ** (key[2] if key else 0) for key, c in own.items()} for own in boundary.conditions]
    behaviours = {i: f.subs(moved) for i, f in boundary.behaviours.items()}
    return replace(problem, forms=forms, point=points[0], boundary=Boundary(points, conditions, behaviours))


def _read_near(near: Argument, problem: Problem) -> tuple[Expression, Ball]:
    if not isinstance(near, Mapping) or len(near) != 1:
        raise TypeError(
            f"near must be a dictionary with the one parameter and a first estimate, such as {{E: 1}}, not {near!r}"
        )
    ((key, value),), names = near.items(), parameter_names(problem)
    if str(key) not in names:
        raise ValueError(f"{key} is no parameter of the equation or of the conditions")
    if others := [name for name in names if name != str(key)]:
        raise ValueError(f"an eigenvalue needs values for the other parameters {', '.join(others)}")
    estimate = with_midpoints(Reader().expression(value, f"the estimate for {key}", True))
    if estimate.variables() or estimate.is_infinity():
        raise ValueError(f"the estimate for {key} must be a finite number, not {value}")
    return key if parent(key) is SR else SR.var(str(key)), ball(
        Reader().expression(estimate, "the estimate"), 128
    ).squash()


def _read_path(path: Argument, given: Problem, problem: Problem) -> list[Expression] | None:
    assert problem.boundary is not None
    if path is None:
        return None
    if not is_sequence(path):
        raise TypeError(f"a path must be a list of points, not {path!r}")
    if len(points := problem.boundary.points) != 2 or given is not problem:
        raise ValueError("a path needs conditions at two points, which do not move with the parameter")
    reader = Reader()
    way = [reader.expression(z, "a point") for z in path]
    reader.warn()
    is_reversed = bool(way) and (are_equal(way[0], points[1]) or are_equal(way[-1], points[0]))
    return without_repeats([points[0], *(way[::-1] if is_reversed else way), points[1]])


def _require_homogeneous(problem: Problem) -> None:
    assert problem.boundary is not None
    sides = [
        *(form.get(None, SR.zero()) for form in problem.forms),
        *(own[None] for own in problem.boundary.conditions),
    ]
    if not all(side.is_trivial_zero() for side in sides):
        raise ValueError(
            "an eigenvalue needs a homogeneous equation and homogeneous conditions: all their right-hand sides must be 0"
        )
    if any(map(has_members, (*problem.boundary.expressions(), *(c for form in problem.forms for c in form.values())))):
        raise TypeError("an eigenvalue needs exact constants, not balls")


def find_eigenvalue(
    de: Argument,
    dvar: Argument,
    ics: Argument = None,
    near: Argument = None,
    digits: int = 15,
    behaviour: Argument = None,
    path: Argument = None,
    *,
    ivar: Argument = None,
    **limits: int,
) -> Ball:
    r"""
    Return a complex ball that is proved to contain a value of a parameter for which a solution other than 0 meets the
    homogeneous conditions.

    It is exactly real where that is proved. Nothing is claimed about other eigenvalues: not that this one is the nearest,
    nor which of them it is.

    INPUT:

    - ``de``, ``dvar``, ``ics``, ``behaviour``, ``ivar`` -- as for :func:`desolve_series`; ``ics`` may be ``None``
    - ``near`` -- a dictionary with the parameter and a first estimate. That must be complex for an eigenvalue that is.
    - ``digits`` -- the radius is at most `10^{-\mathrm{digits}} \max(1, |\mathrm{value}|)`. An estimate below `2^{-10}` takes
      the place of that 1.
    - ``path`` -- for two points, those by which to go from one to the other
    - ``limits`` -- see :ref:`limits`

    A search that does not settle, or a zero that cannot be proved, raises ``ValueError`` with the last estimate.

    ALGORITHM:

    Interpolation on the determinant of the conditions; then a change of sign, or Rouché's theorem. See :ref:`boundary`.

    EXAMPLES:

    The ground state of the quartic oscillator::

        sage: from sage_egsolve import find_eigenvalue
        sage: y, E = function('y')(x), var('E')
        sage: find_eigenvalue(diff(y, x, 2) == (x^4 - E)*y, y, {y(x=-oo): 0, y(x=oo): 0}, near={E: 1}, digits=20)
        [1.06036209048418289964... +/- ...]

    Legendre's equation, with solutions that are bounded at both ends::

        sage: legendre = diff((1 - x^2)*diff(y, x), x) + E*y
        sage: find_eigenvalue(legendre, y, None, near={E: 5}, behaviour={-1: 1, 1: 1}).contains_exact(6)
        True
    """
    checked, given = Limits.from_keywords(limits), read_problem(de, dvar, ics, ivar, 0, behaviour, True)
    wanted, (parameter, estimate) = bits_for(digits, checked), _read_near(near, given)
    _require_homogeneous(given)
    problem = _with_fixed_points(given, parameter)
    for note in dict.fromkeys(problem.notes):
        warn(note)
    with watched() as progress, plain_errors():
        determinant = Determinant(problem, parameter, _read_path(path, given, problem), checked, progress)
        for tries in reversed(range(_MOST_CHOICES)):
            # Exact arithmetic on the roots of a long number is slow.
            determinant.choose(balls(_CHOICE_BITS)(estimate))
            search = Search(determinant, estimate, wanted, checked)
            try:
                return balls(wanted + 8)(search.zero())
            except LimitError as error:
                raise LimitError(f"{error}; the last estimate is {parameter} = {spelled(search.estimate)}") from None
            except Unsettled as failure:
                estimate = failure.estimate
                # Other solutions may decay at the new estimate.
                if not tries or not is_finite(estimate) or determinant.judge.holds_for(estimate):
                    raise ValueError(
                        f"no eigenvalue is found: {failure.why}; the last estimate is {parameter} = {spelled(estimate)}"
                    ) from None
    raise AssertionError
