"""The methods of an operator for Laurent, regular and particular solutions."""

from dataclasses import replace
from functools import partial
from operator import methodcaller

from sage.matrix.constructor import matrix

from ...arithmetic.fractions import in_lowest_terms
from ...evaluation.witness import solving
from ...formal.inhomogeneous import formal_particular
from ...limits import Limits, integer
from ...local.indicial import indicial_polynomial
from ...sage_types import Argument, Polynomial, SageSeries, SageVector
from ...solutions.laurent_basis import LaurentBasis
from ...solutions.provenance import Provenance
from ...solutions.regular_basis import RegularBasis
from ...solutions.solution import Solution, frozen, lazy_value, log_series, side_of
from ...truncated.findings import Families
from .. import transforms
from ..lattices import lowest_degree
from .closed_forms import ClosedFormMethods
from .numerical import NumericalMethods


class SeriesMethods(ClosedFormMethods, NumericalMethods):
    def _families(self, logs: bool, prec: int | None, keywords: dict[str, int]) -> Families:
        limits, cap = Limits.from_keywords(keywords), None if prec is None else integer(prec, "prec")
        recipe = (methodcaller("regular_solutions" if logs else "laurent_solutions", cap, **keywords), (self,))
        make = partial(transforms.exact_operator, self.parent())
        return self._results.once(
            (logs, cap), lambda: Families(self._partial, logs, cap, limits, make, self._is_system, recipe)
        )

    def laurent_solutions(self, prec: int | None = None, **limits: int) -> LaurentBasis | Families:
        r"""
        Return all Laurent series solutions at 0.

        INPUT:

        - ``prec`` -- for a truncated operator only: report no term from `x^{\mathrm{prec}}` on, but always the first
        - ``limits`` -- see :ref:`limits`

        OUTPUT:

        A :class:`~sage_egsolve.solutions.laurent_basis.LaurentBasis` of lazy series. For a truncated operator,
        :class:`~sage_egsolve.truncated.findings.Families`: what holds for every prolongation.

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
        if self._is_truncated(prec):
            return self._families(False, prec, limits)
        classes = self._local.laurent_classes(Limits.from_keywords(limits))
        return self._results.once("laurent", lambda: LaurentBasis(self, classes, limits))

    def regular_solutions(self, prec: int | None = None, **limits: int) -> RegularBasis | Families:
        r"""
        Return all solutions `x^\lambda \sum_k g_k(x) \log(x)^k` at 0.

        INPUT:

        - ``prec`` -- for a truncated operator only: report at most ``prec`` terms of each family, but always one
        - ``limits`` -- see :ref:`limits`

        OUTPUT:

        A :class:`~sage_egsolve.solutions.regular_basis.RegularBasis`. For a truncated operator,
        :class:`~sage_egsolve.truncated.findings.Families`; its indicial polynomial must be free of unknown terms.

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
        if self._is_truncated(prec):
            return self._families(True, prec, limits)
        classes = self._local.regular_classes(Limits.from_keywords(limits))
        return self._results.once("regular", lambda: RegularBasis(self, classes, limits))

    def indicial_polynomial(self, **limits: int) -> Polynomial:
        r"""
        Return a polynomial whose roots are the exponents of :meth:`regular_solutions`, each as often as it occurs.

        If the leading matrix of the induced recurrence is invertible, as for every scalar operator, this is its
        determinant. Otherwise it is monic. Unlike that of :meth:`eg`, it has no parasitic root.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (4*theta^2 - 1 + x).indicial_polynomial()
            4*n^2 - 1
            sage: A.matrix([[theta, x], [1, x*theta]]).indicial_polynomial()
            n^2 + n - 1
        """
        if any(entry.unknown for _, _, entry in self._entries()):
            return self._partial_indicial_polynomial()
        return in_lowest_terms(indicial_polynomial(self._local, Limits.from_keywords(limits)))

    def _partial_indicial_polynomial(self) -> Polynomial:
        terms = self._known_terms
        lowest = [min((lowest_degree(g) for e in row.values() for g in e.unknown), default=None) for row in self._rows]
        leading = [[terms.row(i, start).get(j, 0) for j in range(terms.size)] for i, start in enumerate(terms.starts)]
        determinant = matrix(terms.ring, leading).determinant()
        if not determinant or any(low is not None and low <= start for low, start in zip(lowest, terms.starts)):
            raise ValueError("the indicial polynomial may depend on unknown terms (O-terms) of the operator")
        return in_lowest_terms(determinant)

    def particular_solution(
        self, b: Argument, logs: bool = True, rational: bool = False, **limits: int
    ) -> Solution | SageSeries | SageVector:
        r"""
        Return one solution of `L(y) = b`: the one without the leading monomials of the canonical basis.

        INPUT:

        - ``b`` -- a constant, a rational function, a lazy series, a formal solution, or a symbolic expression
          `e^Q x^\mu \log(x)^k f(x)`; for a system, a vector or list of them. All have one `Q`, and exponents in one class.
        - ``logs`` -- if false, return a lazy Laurent series (or a vector), and raise ``ValueError`` if none exists
        - ``rational`` -- if true, return a rational function (or a vector), and raise ``ValueError`` if none exists;
          the operator and ``b`` must be exact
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
            sage: (theta + x).particular_solution(x^2/(x + 1)^2, rational=True)
            1/(x + 1)
        """
        if rational:
            return self._rational_particular(b, Limits.from_keywords(limits))
        right = log_series(b, self._terms.functions.variable_name())
        value = formal_particular(self._local, right, logs, Limits.from_keywords(limits))
        if not logs:
            return lazy_value(value.parts[0], self._is_system)
        provenance = b._derived if isinstance(b, Solution) else Provenance(may_cancel=False)
        provenance = replace(provenance, witness=lambda: solving(self._terms, value, side_of(b, right, self._terms)))
        return Solution(
            value, self._is_system, (methodcaller("particular_solution", frozen(b), **limits), (self,)), provenance
        )
