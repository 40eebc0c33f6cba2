"""The result of ``desolve_series``."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from sage.modules.free_module_element import vector
from sage.symbolic.ring import SR

from ..algebra.element import ThetaOperator
from ..display.styles import Text
from ..evaluation.plain_sums import read_constant
from ..evaluation.plotting import PLOTTED_DIGITS, plot_sums
from ..evaluation.request import Evaluation
from ..expressions.constants import NewConstant
from ..expressions.substitutions import require_known, substitution_pairs
from ..limits import Limits, integer
from ..printing.expansion import Expansion
from ..sage_types import Argument, Ball, Expression, FloatingNumber, Graphics, SageVector
from ..solutions.formal_basis import FormalBasis
from ..solutions.regular_basis import RegularBasis
from . import specialising
from .coefficients import coefficient, residuals
from .completeness import missing_regular
from .evaluating import Numbers
from .problem import Problem, Request
from .solving import Solved, solve

Result = TypeVar("Result")


class SeriesSolution(Expansion):
    r"""
    The result of :func:`~sage_egsolve.desolve_series`. It prints with its O-terms.

    EXAMPLES::

        sage: from sage_egsolve import desolve_series
        sage: y = function('y')(x)
        sage: desolve_series(diff(y, x) == y, y, point=1, prec=3)
        c1 + c1*(x - 1) + 1/2*c1*(x - 1)^2 + O((x - 1)^3)
    """

    def __init__(
        self, problem: Problem, request: Request, general: Solved, fixed: dict[str, Expression] | None = None
    ) -> None:
        self._general, self._fixed = general, fixed or {}
        solved = specialising.with_constants(problem, request, general, fixed) if fixed else general
        generators = {id(g.parent()): g for owner in solved.classes for g in owner.generators}.values()
        unsolved = [g for g in generators if solved.constants.meanings.is_unsolved(g.parent())]
        super().__init__(solved.pieces, problem.is_system, problem.local_variable, unsolved)
        self._problem, self._request, self._solved = problem, request, solved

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
        sums = (self.subs(**values) if values else self)._expressions()
        try:
            sums = [e.subs({x: SR(place)}) for e in sums]
        except (ValueError, ZeroDivisionError, RuntimeError) as error:
            raise ValueError(f"the partial sum is not defined at {x} = {place}: {error}") from None
        return sums if self._is_vector else sums[0]

    def subs(self, *substitutions: Argument, **keywords: Argument) -> Argument:
        r"""
        Return the solution for values of the parameters, of undetermined functions, or of the constants ``c1``, ...

        The problem is solved again for the parameters, so the result is right also where
        :meth:`generic_conditions` fail; its constants are then numbered anew. Values of constants are just put in. A
        value for the variable gives the partial sum there.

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
        constants = specialising.free_constants(problem, self._solved)
        parameters = specialising.parameter_names(problem)
        require_known(list(values), [*parameters, *constants], "the solution")
        fixed = {name: specialising.put_in(value, problem, values) for name, value in self._fixed.items()}
        fixed = {name: values[name] for name in constants if name in values} | fixed
        if not (given := {name: values[name] for name in parameters if name in values}):
            return SeriesSolution(problem, self._request, self._general, fixed)
        special = answer(specialising.with_parameters(problem, given), self._request)
        if not fixed:
            return special
        names = specialising.renamed_constants((problem, self._general), (special._problem, special._general), given)
        if names is None:
            raise ValueError(
                f"at these values the solutions begin differently, so {', '.join(fixed)} would change their meaning; "
                "give the parameters their values first, and then the constants"
            )
        moved = {names[name]: value for name, value in fixed.items() if name in names}
        return SeriesSolution(special._problem, self._request, special._general, moved)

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
                solution = SeriesSolution(self._problem, request, solve(self._problem, request), self._fixed)

    def coefficient(self, e: Argument, log: int = 0, exponential_part: Argument = 0) -> Expression | list[Expression]:
        r"""
        Return the coefficient of `t^e \log(t)^k`, also past ``prec``; a list for a system.

        The local variable `t` is `x - \mathrm{point}`, or `\pm 1/x` at `\pm\infty`, and `k` is ``log``. The terms are
        those with the given exponential part, an expression in the user's variable.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: sol = desolve_series(x*diff(y, x, 2) + diff(y, x) + x*y, y, prec=3)
            sage: sol.coefficient(10, log=1), sol.coefficient(1/2)
            (-1/14745600*c1, 0)
        """
        power, exponent, local = integer(log, "log", 0), read_constant(e), self._problem.local_variable

        def compute(solution: SeriesSolution) -> list[Expression]:
            parts, meanings = solution._solved.parts, solution._solved.constants.meanings
            arguments = (local.exponential_part(part.exponential, part.ramification, meanings) for part in parts)
            own = [part for part, Q in zip(parts, arguments) if (Q - exponential_part).expand().is_trivial_zero()]
            return [coefficient(own, meanings, exponent, power, j) for j in range(len(self._problem.forms))]

        values = self._with_enough_constants(compute)
        return values if self._is_vector else values[0]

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
        values = residuals(self._problem, self._expressions())
        return values if self._is_vector else values[0]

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
        Return the operator of the homogeneous part, in the local variable; that is `t` away from 0.

        If the equation has fractional powers, `t` is the least root of the local variable in which it has none.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(x^2*diff(y, x) == y, y, point=oo).operator()
            -1/t*theta - 1
        """
        return self._solved.system.operator

    @cached_property
    def _numbers(self) -> Numbers:
        return Numbers(self._problem, self._solved)

    def evaluate(
        self, z: Argument, digits: int = 15, path: Argument = None, certified: bool = True, **limits: int
    ) -> Ball | FloatingNumber | SageVector:
        r"""
        Return the value at ``z`` of the solution itself, as a complex ball that contains it; a vector for a system.

        No constant or parameter may be free. The coefficients and the right-hand sides must be rational functions,
        unless ``certified`` is false. The arguments are those of
        :meth:`sage_egsolve.solutions.solution.Solution.evaluate`; points are in the user's variable.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: airy = desolve_series(diff(y, x, 2) == x*y, y, ics=[0, airy_ai(0), airy_ai_prime(0)])
            sage: airy.evaluate(10, 25)
            [1.104753255289868593...e-10 +/- ...]
            sage: desolve_series(diff(y, x, 2) + exp(x)*y, y, ics=[0, 1, 0]).evaluate(1, 12, certified=False)
            0.373766231599
        """
        values = Evaluation(z, digits, path, certified, Limits.from_keywords(limits)).numbers(self._numbers.at)
        return vector(values) if self._is_vector else values[0]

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

        def solution(point: Argument) -> list[Ball]:
            return self._numbers.at(Evaluation(point, PLOTTED_DIGITS, None, False, Limits()))

        return plot_sums(sums, str(self._problem.variable), interval, part, options, solution if continued else None)

    def _body(self, style: Text) -> str:
        texts = self._texts(style)
        if not self._is_vector:
            return texts[0]
        return style.sequence([style.value(y) + style.equals + text for y, text in zip(self._problem.unknowns, texts)])


def answer(problem: Problem, request: Request) -> SeriesSolution:
    """Solve, and warn the caller of the function that calls this one."""
    solved = solve(problem, request)
    if solved.polygon is None:
        found = sum(len(owner.space.heads) for owner in solved.classes)
        missing = missing_regular(problem, solved.system.operator, found, request.keywords)
    else:
        doubt = solved.polygon.doubt
        missing = [f"the solutions of the homogeneous equation may be incomplete: {doubt}"] * (doubt is not None)
    for note in [*dict.fromkeys(problem.notes), *missing]:
        warnings.warn(note, stacklevel=3)
    return SeriesSolution(problem, request, solved)
