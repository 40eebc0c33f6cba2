"""The result of ``desolve_series``."""

import warnings
from functools import cached_property

from sage.modules.free_module_element import vector

from ..algebra.element import ThetaOperator
from ..display.styles import Text
from ..formal.basis import FormalBasis
from ..limits import Limits
from ..sage_types import Argument, Ball, Expression, FloatingNumber, Graphics, SageVector
from ..solutions.basis import RegularBasis
from ..solutions.evaluation import Evaluation
from ..solutions.expansion import Expansion
from ..solutions.plotting import PLOTTED_DIGITS, plot_sums
from ..solutions.summing import plain_numbers
from .completeness import missing_regular
from .numbers import Numbers
from .problem import Problem, Request
from .solving import Solved, solve


class SeriesSolution(Expansion):
    r"""
    The result of :func:`~sage_egsolve.desolve_series`. It prints with its O-terms.

    EXAMPLES::

        sage: from sage_egsolve import desolve_series
        sage: y = function('y')(x)
        sage: desolve_series(diff(y, x) == y, y, point=1, prec=3)
        c1 + c1*(x - 1) + 1/2*c1*(x - 1)^2 + O((x - 1)^3)
    """

    def __init__(self, problem: Problem, request: Request, solved: Solved) -> None:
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
        values = self._numbers.at(Evaluation(z, digits, path, certified, Limits.from_keywords(limits)))
        if not certified:
            return plain_numbers(values, digits, self._is_vector)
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
