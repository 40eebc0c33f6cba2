"""The solver methods of an operator: each is a docstring and a call."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Any

from sage.rings.infinity import Infinity
from sage.rings.integer import Integer

from ..arithmetic.rings import Kind
from ..errors import RankError
from ..limits import Limits, integer
from ..recurrence import rank as ranks
from ..recurrence.elimination import Elimination, eliminate
from ..recurrence.induced import Recurrence, induced_recurrence
from ..recurrence.reduced import ReducedRecurrence
from ..solutions.basis import LaurentBasis, RegularBasis
from ..solutions.classes import laurent_classes, regular_classes, terms_needed
from ..solutions.particular import particular
from ..solutions.points import singular_points
from ..solutions.provenance import Provenance
from ..solutions.regular import RegularSolution, frozen, lazy_value, log_series
from ..truncated.families import Families
from . import transforms


class SolverMethods:
    """A part of :class:`~sage_egsolve.algebra.element.ThetaOperator`."""

    # What the element class supplies.
    _terms: Any
    _partial: Any
    _is_system: Any
    _results: dict[Any, Any]
    parent: Callable[[], Any]

    def _once(self, key: Any, compute: Callable[[], Any]) -> Any:
        """A result does not depend on the limits that let it through, and a failure leaves nothing behind."""
        if key not in self._results:
            self._results[key] = compute()
        return self._results[key]

    def _elimination(self, keywords: dict[str, Any]) -> Elimination:
        limits = Limits.from_keywords(keywords)
        return self._once("elimination", lambda: eliminate(self._terms, limits))

    def _solutions(self, logs: bool, prec: int | None, keywords: dict[str, Any]) -> Any:
        limits = Limits.from_keywords(keywords)
        if self.parent()._coefficients.kind is Kind.TRUNCATED:
            prec = None if prec is None else integer(prec, "prec")
            recipe = (
                methodcaller("regular_solutions" if logs else "laurent_solutions", prec, **keywords),
                (self,),
            )
            make = partial(transforms.exact_operator, self.parent())
            return self._once(
                (logs, prec),
                lambda: Families(self._partial, logs, prec, limits, make, self._is_system, recipe),
            )
        if prec is not None:
            raise TypeError(
                "prec is for truncated operators; these solutions are lazy: use general(prec), or index them"
            )
        basis, classes = (RegularBasis, regular_classes) if logs else (LaurentBasis, laurent_classes)
        return self._once(logs, lambda: basis(self, classes(self._elimination(keywords), limits), keywords))

    def induced_recurrence(self) -> Recurrence:
        r"""
        Return the recurrence for the coefficients of a solution: `x \mapsto E^{-1}` and `\theta \mapsto n`.

        It is that of the operator as given; no row is rescaled.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (A.D() - 1).induced_recurrence()
            (n + 1)*E - 1
        """
        return induced_recurrence(self._terms)

    def eg(self, **limits: Any) -> ReducedRecurrence:
        r"""
        Return the induced recurrence, reduced by EG-eliminations to one with an invertible leading matrix.

        It is computed once for an operator. ``set_verbose(1)`` prints the steps as they are taken.
        For the keywords see :ref:`limits`.

        ALGORITHM:

        "Reduction + shift" with the `\gamma` rule, from Abramov, Barkatou and Khmelnov, *On full rank
        differential systems with power series coefficients*.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = LazyPowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: L = A.matrix([[theta, 1], [theta, cos(x)]])
            sage: L.eg().leading_matrix()
            [   n    1]
            [   0 -1/2]
            sage: (L.eg().transformation() * L.induced_recurrence()).agrees_with(L.eg(), 20)
            True
        """
        elimination = self._elimination(limits)
        return self._once("eg", lambda: ReducedRecurrence(elimination))

    def laurent_solutions(self, prec: int | None = None, **limits: Any) -> Any:
        r"""
        Return all Laurent series solutions at 0.

        INPUT:

        - ``prec`` -- for a truncated operator only: report no term from `x^{\mathrm{prec}}` on, but always the first
        - ``limits`` -- see :ref:`limits`

        OUTPUT:

        A :class:`~sage_egsolve.solutions.basis.LaurentBasis` of lazy series. For a truncated operator,
        :class:`~sage_egsolve.truncated.families.Families`: what holds for every prolongation.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = LazyPowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: L = theta + 1 - x*exp(x)
            sage: y, = L.laurent_solutions(); y
            x^-1 + 1 + x + 5/6*x^2 + 5/8*x^3 + 13/30*x^4 + 203/720*x^5 + O(x^6)
            sage: L(y)[-1:10]
            [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]

        ::

            sage: S.<x> = PowerSeriesRing(QQ)
            sage: (theta + 1 - x - x^2 + O(x^3)).laurent_solutions()
            [c1*x^-1 + c1 + c1*x + O(x^2)]
        """
        return self._solutions(False, prec, limits)

    def regular_solutions(self, prec: int | None = None, **limits: Any) -> Any:
        r"""
        Return all solutions `x^\lambda \sum_k g_k(x) \log(x)^k` at 0.

        INPUT:

        - ``prec`` -- for a truncated operator only: report at most ``prec`` terms of each family, but always one
        - ``limits`` -- see :ref:`limits`

        OUTPUT:

        A :class:`~sage_egsolve.solutions.basis.RegularBasis`. For a truncated operator,
        :class:`~sage_egsolve.truncated.families.Families`; its indicial polynomial must be free of unknown terms.

        ALGORITHM:

        After Abramov and Khmelnov, *Regular solutions of linear differential systems with power series
        coefficients*.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 + x^2).regular_solutions()
            [(1 - 1/4*x^2 + 1/64*x^4 - 1/2304*x^6 + O(x^7))*log(x) + 1/4*x^2 - 3/128*x^4 + 11/13824*x^6 + O(x^7),
             1 - 1/4*x^2 + 1/64*x^4 - 1/2304*x^6 + O(x^7)]
            sage: (x*theta - 1).regular_solutions()
            []
        """
        return self._solutions(True, prec, limits)

    def particular_solution(self, b: Any, logs: bool = True, **limits: Any) -> Any:
        r"""
        Return one solution of `L(y) = b`: the one without the leading monomials of the canonical basis.

        INPUT:

        - ``b`` -- a constant, a rational function, a lazy series, a regular solution, or a symbolic expression
          `x^\mu \log(x)^k f(x)`; for a system, a vector or list of them. All exponents lie in one class modulo 1.
        - ``logs`` -- if false, return a lazy Laurent series (or a vector), and raise ``ValueError`` if none exists
        - ``limits`` -- see :ref:`limits`

        With logarithms a formal solution always exists. At an irregular point it may diverge.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta - 1).particular_solution(x + x^2)
            x*((1 + O(x^7))*log(x) + x + O(x^7))
            sage: (theta - 1).particular_solution(x + x^2, logs=False)
            Traceback (most recent call last):
            ...
            ValueError: there is no Laurent solution for this right-hand side: every solution has a logarithm; try logs=True
            sage: theta.particular_solution(sqrt(SR(x))*log(SR(x)))
            x^(1/2)*((2 + O(x^7))*log(x) - 4 + O(x^7))
        """
        right = log_series(b, self._terms.functions.variable_name())
        value = particular(self._elimination(limits), right, logs, Limits.from_keywords(limits))
        if not logs:
            return lazy_value(value.parts[0], self._is_system)
        provenance = b._derived if isinstance(b, RegularSolution) else Provenance(may_cancel=False)
        return RegularSolution(
            value, self._is_system, (methodcaller("particular_solution", frozen(b), **limits), (self,)), provenance
        )

    def width(self, **limits: Any) -> Integer:
        r"""
        Return the least `w` such that ``truncation(l)`` has full rank for every `l \ge w`.

        It is the width of the system as given, so poles can make it negative.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: L = A.matrix([[1, 0, 0], [1, x, x^2 + x^3], [1, 1, x]]) * (theta + 1)
            sage: L.width()
            3
            sage: [L.truncation(l).is_full_rank() for l in range(5)]
            [False, True, False, True, True]
        """
        elimination = self._elimination(limits)
        return self._once("width", lambda: Integer(ranks.width(elimination)))

    def width_bound(self, **limits: Any) -> Integer:
        r"""
        Return the bound for :meth:`width` that EG gives for free: the highest degree that it needed.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: L = A.matrix([[theta^3, 0, 0], [theta^2, x*theta^2, (x^2 + x^3)*theta^2], [theta, theta, x*theta]])
            sage: L.width(), L.width_bound()
            (1, 2)
        """
        return Integer(self._elimination(limits).highest_degree)

    def terms_needed(self, l: int, **limits: Any) -> Integer:
        r"""
        Return a degree past which no change of the coefficients changes the Laurent solutions up to `x^l`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = LazyPowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta + 2 - sin(x)).terms_needed(5)
            7
        """
        return Integer(terms_needed(self._elimination(limits), None if l == -Infinity else integer(l, "l")))

    def is_full_rank(self, **limits: Any) -> bool:
        r"""
        Return whether the equations are independent over the skew field of operators.

        The answer is always proved. For lazy series dependence cannot be decided in general, and the search
        ends with :class:`~sage_egsolve.LimitError`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[1, x], [theta, x*theta]]).is_full_rank()
            True
            sage: A.matrix([[1, x], [theta, theta*x]]).is_full_rank()
            False
        """
        try:
            self._elimination(limits)
        except RankError:
            return False
        return True

    def rank(self, **limits: Any) -> Integer:
        r"""
        Return the rank over the skew field of operators. Of a lazy operator only full rank can be shown.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[1, x], [theta, theta*x]]).rank()
            1
        """
        if self.is_full_rank(**limits):
            return Integer(self._terms.size)
        return Integer(ranks.deficient_rank(self._terms))

    def dimension(self, **limits: Any) -> Integer:
        r"""
        Return the dimension of the space of all formal solutions, irregular ones included.

        For a lazy operator the row frontal matrix must be shown to be invertible; otherwise
        :class:`~sage_egsolve.LimitError` is raised.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[theta, 1], [theta^2, theta + x]]).dimension()
            1
        """
        checked = Limits.from_keywords(limits)
        return self._once("dimension", lambda: Integer(ranks.dimension(self._terms, checked)))

    def normalize(self, leading: bool = False, **limits: Any) -> tuple[Any, Any]:
        r"""
        Return `(H, HL)`, where `HL` has an invertible row frontal matrix and its recurrence an invertible
        leading matrix.

        With ``leading``, the coefficient of the highest power of `\theta` in `HL` is invertible too. The exact
        operator `H` may have poles. A lazy operator must have an invertible row frontal matrix itself.

        ALGORITHM:

        Theorem 3 and Remark 4 of Abramov, Barkatou and Khmelnov, *On full rank differential systems with power
        series coefficients*.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: L = A.matrix([[theta, x], [theta^2, 1]])
            sage: H, N = L.normalize(leading=True)
            sage: N == H*L, N.coefficients()[-1].det() != 0, N.induced_recurrence().leading_matrix().det() != 0
            (True, True, True)
        """
        return transforms.normalize(self, leading, Limits.from_keywords(limits))

    def singularities(self, infinity: bool = False) -> tuple[Any, ...]:
        r"""
        Return a finite set, as a tuple, that holds every finite singular point of an exact operator.

        It may also hold points where all solutions are analytic. With ``infinity``, it holds ``Infinity``
        unless that point is shown to be ordinary. Points outside the field of constants lie in ``QQbar``; over
        parameters they are symbolic.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 - x^2*(theta + 1)^2/2).singularities()
            (-1.414213562373095?, 0, 1.414213562373095?)
            sage: (A.D()^2 - x).singularities(infinity=True)
            (+Infinity,)
        """
        if not self._terms.is_exact:
            raise TypeError("only an operator with polynomial or rational coefficients has computable singularities")
        return singular_points(self._terms, transforms.at(self, Infinity)._terms if infinity else None)
