"""The result of ``desolve_series``."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from operator import getitem, methodcaller
from typing import TypeVar

from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.ring import SR

from ..algebra.element import ThetaOperator
from ..algebra.rows import local_problem
from ..display.styles import Text
from ..evaluation.discs import warn_outside
from ..evaluation.plotting import plot_sums
from ..evaluation.request import Evaluation
from ..expressions.constants import NewConstant
from ..expressions.deciding import is_clearly_nonzero, is_zero
from ..expressions.meanings import Meanings
from ..expressions.substitutions import require_known, substitution_pairs
from ..expressions.user_numbers import exact_expression, with_ball_values, with_midpoints
from ..limits import Limits, integer
from ..local.log_series import is_sequence
from ..notices import warn
from ..orders.results import as_vector, read_expand
from ..printing.expansion import Expansion
from ..sage_types import Argument, Ball, Expression, FloatingNumber, Graphics, Recipe, SageSeries, SageVector
from ..solutions.formal_basis import FormalBasis
from ..solutions.regular_basis import RegularBasis
from . import specialising, storage
from .boundary.constants import solve_with_conditions
from .coefficients import coefficient, remainders, residuals
from .completeness import missing_regular
from .evaluating import Numbers
from .general_term import general_coefficients, index_symbols
from .neighbours import singular_neighbours
from .orders.expansion import expanded
from .powers import with_power
from .problem import Problem, Request, with_balls_hidden
from .recurrences import Relation, relations
from .series_recurrence import SeriesRecurrence, SeriesRecurrences
from .solving import Solved

Result = TypeVar("Result")


class SeriesSolution(Expansion):
    r"""
    The result of :func:`~sage_egsolve.desolve_series`. It prints with its O-terms.

    EXAMPLES::

        sage: from sage_egsolve import desolve_series
        sage: y = function('y')(x)
        sage: desolve_series(diff(y, x) == y, y, point=1, prec=3)
        c1 + c1*(x - 1) + 1/2*c1*(x - 1)^2 + O((x - 1)^3)

    The result for a system is a sequence. Its items, by position or by unknown, are scalar results with the same constants::

        sage: u, v = function('u')(x), function('v')(x)
        sage: sol = desolve_series([diff(u, x) == v, diff(v, x) == -u], [u, v], ics=[0, 0, 1], prec=4)
        sage: sine, cosine = sol
        sage: sine, sol[v](x=1)
        (x - 1/6*x^3 + O(x^4), 1/2)
    """

    def __init__(
        self,
        problem: Problem,
        request: Request,
        general: Solved,
        fixed: dict[str, Expression] | None = None,
        component: int | None = None,
    ) -> None:
        self._problem, self._request, self._general, self._fixed = problem, request, general, fixed or {}
        # In ``_solved`` symbols stand for the balls; ``_with_balls`` is the problem that knows them all.
        self._with_balls, hidden = with_balls_hidden(problem, self._fixed)
        self._solved = solved = specialising.with_constants(problem, request, general, hidden) if fixed else general
        self._component = component
        generators = {id(g.parent()): g for owner in solved.classes for g in owner.generators}.values()
        unsolved = [g for g in generators if solved.constants.meanings.is_unsolved(g.parent())]
        pieces = solved.pieces if component is None else [solved.pieces[component]]
        self._shown_balls = self._with_balls.balls | solved.found.shown
        if self._shown_balls:
            pieces = [[piece.mapped(self._put_balls_in) for piece in own] for own in pieces]
        super().__init__(pieces, problem.is_system and component is None, problem.local_variable, unsolved)

    def _put_balls_in(self, expression: Expression) -> Expression:
        return with_ball_values(SR(expression), self._shown_balls) if self._shown_balls else expression

    def _own(self, values: list[Result]) -> list[Result]:
        """Of one value for each unknown, those that this result shows."""
        return values if self._component is None else [values[self._component]]

    def __reduce__(self) -> Recipe:
        return _stored_series, (
            storage.FORMAT,
            storage.stored(self._problem, self._request, self._fixed, self._component),
        )

    def __len__(self) -> int:
        if not self._is_vector:
            raise TypeError("a scalar result has no components; its terms are sol.coefficient(e)")
        return len(self._problem.unknowns)

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator["SeriesSolution"]:
        return iter(self[:])

    def __getitem__(self, key: Argument) -> Argument:
        indices, unknowns = range(len(self)), self._problem.unknowns
        if isinstance(key, slice):
            return [self[j] for j in indices[key]]
        if isinstance(key, SymbolicFunction) or (parent(key) is SR and not key.is_numeric()):
            index = next((j for j, y in enumerate(unknowns) if str(key) in (str(y), str(y.operator()))), None)
            if index is None:
                raise KeyError(f"{key} is none of the unknowns {unknowns}")
        elif not -len(self) <= (index := integer(key, "an index")) < len(self):
            raise IndexError(f"the index {index} is outside a system of {len(self)} unknowns")
        return SeriesSolution(self._problem, self._request, self._general, self._fixed, indices[index])

    def symbolic(self) -> Expression | list[Expression]:
        r"""
        Return the terms as a plain expression in the user's variable; a list for a list of unknowns.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(diff(y, x) == y, y, ics=[0, 1], prec=4).symbolic()
            1/6*x^3 + 1/2*x^2 + x + 1
        """
        expressions = self._expressions()
        return expressions if self._is_vector else expressions[0]

    def __call__(self, *point: Argument, **values: Argument) -> Expression | list[Expression]:
        r"""
        Return the partial sum at a point; a list for a system. Other keywords go to :meth:`subs`.

        A warning says if the point lies beyond the nearest singular point; :meth:`evaluate` gives the solution there.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(diff(y, x) == y, y, prec=4)(x=1)
            8/3*c1
        """
        x = self._problem.variable
        if len(point) + (str(x) in values) != 1:
            raise TypeError(f"give the point once, as sol(a) or sol({x}=a); subs() takes the values of parameters")
        (place,) = point or [values.pop(str(x))]
        solution = self.subs(**values) if values else self
        try:
            sums = [e.subs({x: SR(place)}) for e in solution._expressions()]
        except (ValueError, ZeroDivisionError, RuntimeError) as error:
            raise ValueError(f"the partial sum is not defined at {x} = {place}: {error}") from None
        solution._warn_outside(place)
        return sums if self._is_vector else sums[0]

    @cached_property
    def _neighbours(self) -> list[FloatingNumber]:
        return singular_neighbours(self._problem, self._solved)

    @cached_property
    def _is_whole(self) -> bool:
        """Whether the partial sum solves the equations, and no later solution is still to begin."""
        for part in self._solved.parts:
            stop = part.stop(self._request.prec)
            if any(shift >= stop and not w.is_trivial_zero() for (shift, _), w in zip(part.solutions, part.weights)):
                return False
        return not any(is_clearly_nonzero(rest) for rest in remainders(self._problem, self._all_sums()))

    def _all_sums(self) -> list[Expression]:
        local, meanings = self._variable, Meanings()
        return [sum((local.symbolic(p, meanings) for p in pieces), SR.zero()) for pieces in self._solved.pieces]

    def _warn_outside(self, *points: Argument) -> None:
        x = self._problem.variable
        warn_outside(x, list(points), self._variable, lambda: self._neighbours, lambda: self._is_whole)

    def subs(self, *substitutions: Argument, **keywords: Argument) -> Argument:
        r"""
        Return the solution for values of the parameters, of undetermined functions, or of the constants ``c1``, ...

        The problem is solved again for the parameters, so the result is right also where
        :meth:`generic_conditions` fail; its constants are then numbered anew. If that swaps them, a warning says
        which is which. Values of constants are just put in, and may be balls (see :ref:`numbers`). A value for the
        variable gives the partial sum there.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y, nu = function('y')(x), var('nu')
            sage: bessel = desolve_series(x^2*diff(y, x, 2) + x*diff(y, x) + (x^2 - nu^2)*y, y, prec=3)
            sage: bessel.subs(nu=1)
            (-1/2*c1*x + O(x^2))*log(x) + c1*x^-1 + c2*x + O(x^2)
            sage: bessel.subs(nu=1).subs(c1=0, c2=1/2)
            1/2*x + O(x^2)
        """
        problem, values = self._problem, specialising.read_values(substitution_pairs(substitutions, keywords))
        if str(problem.variable) in values:
            return self(**values)
        constants = specialising.free_constants(self._with_balls, self._solved)
        parameters = specialising.parameter_names(problem)
        require_known(list(values), [*parameters, *constants], "the solution")
        typed, values = values, specialising.exact_values(values, parameters)
        values = specialising.with_members_in_equations(problem, values)
        fixed = {name: specialising.put_in_constant(value, problem, values) for name, value in self._fixed.items()}
        fixed = {name: values[name] for name in constants if name in values} | fixed
        if not (given := {name: values[name] for name in parameters if name in values}):
            return SeriesSolution(problem, self._request, self._general, fixed, self._component)
        special = answer(specialising.with_parameters(problem, given, typed), self._request)
        old, new = (problem, self._general), (special._problem, special._general)
        names = specialising.renamed_constants(old, new, given) if fixed else {}
        if names is None:
            raise ValueError(
                f"at these values the solutions begin differently, so {', '.join(fixed)} would change their meaning; "
                "give the parameters their values first, and then the constants"
            )
        specialising.warn_of_swaps(old, new, given, fixed)
        moved = {names[name]: value for name, value in fixed.items() if name in names}
        return SeriesSolution(special._problem, special._request, special._general, moved, self._component)

    substitute = subs

    def generic_conditions(self) -> dict[str, list[Expression]]:
        r"""
        Return expressions in the parameters, under the keys ``'nonzero'`` and ``'not_integer'``.

        The result holds, with all its further terms, for all values that meet these conditions and at which the
        equation itself has an expansion. They are sufficient, and need not be necessary.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y, nu = function('y')(x), var('nu')
            sage: desolve_series(x^2*diff(y, x, 2) + x*diff(y, x) + (x^2 - nu^2)*y, y).generic_conditions()
            {'nonzero': [], 'not_integer': [2*nu]}
        """
        return self._with_enough_constants(
            lambda sol: specialising.generic_conditions(sol._problem, self._request, sol._solved)
        )

    def _with_enough_constants(self, compute: Callable[["SeriesSolution"], Result]) -> Result:
        """Later terms can need constants that the field lacks, such as higher derivatives of a function."""
        solution, request = self, self._request
        while True:
            try:
                return compute(solution)
            except NewConstant:
                request = replace(request, prec=request.prec + max(2, request.prec // 2))
                solution = SeriesSolution(
                    self._problem, request, solve_with_conditions(self._problem, request), self._fixed
                )

    def coefficient(self, e: Argument, log: int = 0, exponential_part: Argument = 0) -> Expression | list[Expression]:
        r"""
        Return the coefficient of `t^e \log(t)^k`, also past ``prec``; a list for a system.

        The local variable `t` is `x - \mathrm{point}`, or `\pm 1/x` at `\pm\infty`, and `k` is ``log``. The terms are
        those with the given exponential part, an expression in the user's variable.

        For a symbol `n` that is no parameter, ``e`` may be such as ``n``, ``2*n + 1`` or ``n + nu``. The result is then
        the general term, for all `n` from 0 on. That needs a :meth:`recurrence` of two terms; else ``ValueError``.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: sol = desolve_series(x*diff(y, x, 2) + diff(y, x) + x*y, y, prec=3)
            sage: sol.coefficient(10, log=1), sol.coefficient(1/2)
            (-1/14745600*c1, 0)
            sage: n = var('n')
            sage: sol.coefficient(2*n, log=1)
            (-1/4)^n*c1/factorial(n)^2
        """
        power, exponent, local = (
            integer(log, "log", 0),
            exact_expression(e, "an exponent"),
            self._problem.local_variable,
        )
        wanted = exact_expression(exponential_part, "an exponential part")

        def compute(solution: SeriesSolution) -> list[Expression]:
            parts, meanings = solution._solved.parts, solution._solved.constants.meanings
            arguments = (local.exponential_part(part.exponential, part.ramification, meanings) for part in parts)
            own = [part for part, Q in zip(parts, arguments) if is_zero(Q - wanted)]
            components = self._own(list(range(len(self._problem.forms))))
            if index_symbols(self._problem, parts, exponent, meanings):
                found = general_coefficients(
                    self._problem, solution._relations, own, components, exponent, power, meanings
                )
            else:
                found = [coefficient(own, meanings, exponent / local.rate, power, j) for j in components]
            return [solution._put_balls_in(value * local.rate**power) for value in found]

        values = self._with_enough_constants(compute)
        return values if self._is_vector else values[0]

    @cached_property
    def _relations(self) -> list[Relation]:
        return relations(self._problem, self._solved, self._request.limits)

    def recurrence(self) -> SeriesRecurrences:
        r"""
        Return the recurrence of the coefficients of each series, with its first terms and the `n` from which it holds.

        The equation must have rational coefficients. In a system each unknown gets a recurrence of its own.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(diff(y, x, 2) + y, y, ics=[0, 1, 0]).recurrence()
            [y(x) has the terms x^n*a(n): (n - 1)*n*a(n) + a(n - 2) == 0 for n >= 2, a(0) == 1, a(1) == 0]
        """

        def compute(solution: SeriesSolution) -> list[SeriesRecurrence]:
            return [
                SeriesRecurrence(self._problem, own, power, solution._solved.constants.meanings, solution._put_balls_in)
                for own in solution._relations
                for power in reversed(range(len(own.first)))
                if self._component in (None, own.component)
            ]

        found = SeriesRecurrences(self._with_enough_constants(compute))
        found._recipe = (methodcaller("recurrence"), (self,))
        for position, own in enumerate(found):
            own._recipe = (getitem, (found, position))
        return found

    def residual(self) -> Expression | list[Expression]:
        r"""
        Return what the equation, as left side minus right side, leaves of the partial sum; a list for a system.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(diff(y, x) == y, y, ics=[0, 1]).residual()
            -1/120*x^5
            sage: desolve_series(x^2*diff(y, x, 2) == 2*y, y).residual()
            0
        """
        values = list(map(self._put_balls_in, residuals(self._problem, self._all_sums())))
        return values if self._problem.is_system else values[0]

    def basis(self) -> RegularBasis:
        r"""
        Return the lazy solutions of the homogeneous part, in the variable of :meth:`operator`.

        Its field has a generator ``alpha_`` for the algebraic constants, and a parameter for each other one: ``pi``
        and ``e`` keep their names, and a constant such as ``sin(1)`` is ``k1``, ``k2``, ...

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: w, = desolve_series(diff(y, x) == y, y).basis()
            sage: w.series(0)[20] == 1/factorial(20)
            True
        """
        operator, slopes = self.operator(), self._solved.polygon
        if slopes is not None:
            return FormalBasis(operator, self._solved.classes, self._request.keywords, slopes.doubt)
        basis = operator.regular_solutions()
        assert isinstance(basis, RegularBasis)
        return basis

    def operator(self) -> ThetaOperator:
        r"""
        Return the operator of the homogeneous part, in the local variable.

        Away from 0 that is not your variable, but `t = x - \mathrm{point}`, or `t = \pm 1/x` at `\pm\infty`. If the
        equation has fractional powers, `t` is the least root of this in which it has none. So the singular points,
        paths and closed forms of the operator are in `t`; :meth:`local_variable` takes them back.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(x^2*diff(y, x) == y, y, point=oo).operator()
            -1/t*theta - 1
        """
        return self._solved.system.operator

    def local_variable(self) -> Expression:
        r"""
        Return the equation that defines the variable of :meth:`operator` and :meth:`basis`.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: sol = desolve_series(x*diff(y, x) == 2*y, y, point=3)
            sage: sol.local_variable()
            t == x - 3
            sage: w, = sol.operator().hyperexponential_solutions()
            sage: w, w.symbolic().subs(sol.local_variable()).expand()
            ((t + 3)^2, x^2)
        """
        local, system = self._variable, self._solved.system
        name = local_problem(system.operator).terms.functions.variable_name()
        return SR.var(name) == local.base ** local.degree(QQ((1, system.ramification)))

    @cached_property
    def _numbers(self) -> Numbers:
        return Numbers(self._with_balls, self._solved)

    def evaluate(
        self,
        z: Argument,
        digits: int = 15,
        path: Argument = None,
        certified: bool = True,
        *,
        derivative: int = 0,
        relative: bool = False,
        expand: Argument = None,
        **limits: int,
    ) -> Ball | FloatingNumber | SageVector | SageSeries | list:
        r"""
        Return the value at ``z`` of the solution itself, as a complex ball that contains it; a vector for a system.

        No constant or parameter may be free. The coefficients and the right-hand sides may have the functions that
        :ref:`analytic` lists, and any constants. The arguments are those of
        :meth:`sage_egsolve.solutions.solution.Solution.evaluate`; points are in the user's variable.

        With ``expand=(p, n)`` one parameter stays free, and the result is the Laurent series in it up to `O(p^n)`, with
        balls as coefficients. So it has the derivatives by `p`; see :ref:`orders`.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: airy = desolve_series(diff(y, x, 2) == x*y, y, ics=[0, airy_ai(0), airy_ai_prime(0)])
            sage: airy.evaluate(10, 25)
            [1.104753255289868593...e-10 +/- ...]
            sage: desolve_series(diff(y, x, 2) + exp(x)*y, y, ics=[0, 1, 0]).evaluate(1, 12)
            [0.37376623159... +/- ...]
            sage: a = var('a')
            sage: desolve_series(diff(y, x) == a*y, y, ics=[0, 1]).evaluate(3, expand=(a, 3))[2].contains_exact(9/2)
            True
        """
        request = Evaluation(z, digits, path, certified, Limits.from_keywords(limits), derivative, relative)
        if expand is not None:
            found = map(
                self._own, expanded(self._with_balls, self._solved, request, *read_expand(expand, request.limits))
            )
            return request.result([as_vector(series) if self._is_vector else series[0] for series in found])
        found = map(self._own, self._numbers.at(request))
        return request.result([vector(values) if self._is_vector else values[0] for values in found])

    def constants_at(
        self, point: Argument, digits: int = 15, path: Argument = None, **limits: int
    ) -> dict[Expression, Ball]:
        r"""
        Return the values of ``c1``, ``c2``, ... for which ``desolve_series(..., point=point, exponential=True)`` is this
        solution, as a dictionary of balls.

        The point may be ordinary, regular singular or irregular. ``digits``, ``path`` and the limits are those of
        :meth:`evaluate`. At a point with several levels a solution fixes only some constants; a warning names the others,
        and asking for one raises ``NotImplementedError``. See :ref:`irregular`.

        EXAMPLES:

        The amplitude and the phase of `J_0` at infinity::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: bessel = x*diff(y, x, 2) + diff(y, x) + x*y
            sage: desolve_series(bessel, y, point=oo, prec=1, exponential=True)
            exp(-I*x)*x^(-1/2)*(c1 + O(x^-1)) + exp(I*x)*x^(-1/2)*(c2 + O(x^-1))
            sage: desolve_series(bessel, y, ics=[0, 1]).constants_at(oo, digits=5)
            {c1: [0.28209... +/- ...] + [0.28209... +/- ...]*I, c2: [0.28209... +/- ...] + [-0.28209... +/- ...]*I}
        """
        if is_sequence(point):
            raise TypeError(f"constants_at takes one point, not {point!r}")
        return self._numbers.constants_at(Evaluation(point, digits, path, True, Limits.from_keywords(limits)))

    def plot(
        self, *interval: Argument, part: str | None = None, continued: bool = False, **options: Argument
    ) -> Graphics:
        r"""
        Plot the partial sum; one curve for each unknown. ``plot(sol, (a, b))`` does the same.

        INPUT:

        - ``interval`` -- ``a, b`` or ``(a, b)`` or ``(x, a, b)``; by default from 0 to 1
        - ``part`` -- ``'real'`` or ``'imag'``, for a solution that is not real
        - ``continued`` -- if true, also draw the solution itself, from :meth:`evaluate`
        - ``options`` -- those of Sage's ``plot``

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: plot(desolve_series(diff(y, x, 2) + y, y, ics=[0, 0, 1]), (0, 7), continued=True)
            Graphics object consisting of 2 graphics primitives
        """
        sums = self._expressions()
        if free := sorted({str(s) for e in sums for s in e.variables()} - {str(self._problem.variable)}):
            raise ValueError(f"a plot needs values for {', '.join(free)}; give ics, or subs() puts them in")

        def solution(points: list[Argument], digits: int) -> list[list[Ball]]:
            return list(
                map(
                    self._own,
                    self._numbers.central(Evaluation(points, digits, None, False, Limits(), is_for_plot=True)),
                )
            )

        def check(low: Argument, high: Argument) -> None:
            # At infinity the point of the interval that is nearest to 0 lies farthest out.
            self._warn_outside(low, high, *[0] * bool(self._variable.is_inverted and low < 0 < high))

        sums, name = [with_midpoints(e) for e in sums], str(self._problem.variable)
        return plot_sums(sums, name, interval, part, options, solution if continued else None, check)

    def _body(self, style: Text) -> str:
        texts = self._texts(style)
        if not self._is_vector:
            return texts[0]
        return style.sequence([style.value(y) + style.equals + text for y, text in zip(self._problem.unknowns, texts)])


def answer(problem: Problem, request: Request) -> SeriesSolution:
    """Solve, and warn the user."""
    problem = with_power(problem)
    exponential = request.exponential or problem.boundary is not None
    request = replace(request, exponential=exponential, assumptions=storage.assumptions_on(problem))
    solved = solve_with_conditions(problem, request)
    if solved.polygon is None:
        found = sum(len(owner.space.heads) for owner in solved.classes)
        missing = missing_regular(problem, solved.system.operator, found, request.keywords)
    else:
        doubt = solved.polygon.doubt
        missing = [f"the solutions of the homogeneous equation may be incomplete: {doubt}"] * (doubt is not None)
    for note in [*dict.fromkeys(problem.notes), *missing]:
        warn(note)
    return SeriesSolution(problem, request, solved)


def _stored_series(version: int, data: dict[str, Argument]) -> SeriesSolution:
    """Open a pickle. Its name and its formats stay for good; see doc/storage.rst."""
    problem, request, fixed, component = storage.restored(version, data)
    with storage.assumed(problem, request):
        problem = with_power(problem)
        return SeriesSolution(problem, request, solve_with_conditions(problem, request), fixed, component)
