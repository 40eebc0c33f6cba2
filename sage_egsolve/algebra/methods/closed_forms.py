"""The methods of an exact operator for closed forms of its solutions."""

from collections.abc import Callable
from operator import getitem, methodcaller
from typing import TYPE_CHECKING

from sage.modules.free_module_element import vector

from ...arithmetic.extensions import Conjugate
from ...arithmetic.fractions import in_lowest_terms
from ...closed_forms import rational
from ...closed_forms.euclid import normal_form
from ...closed_forms.first_order import FirstOrderForm, annihilator, first_order_form
from ...closed_forms.hyperexponential import hyperexponential_solutions, in_field_of
from ...closed_forms.solution import HyperexponentialBasis
from ...evaluation.witness import rational_components
from ...limits import Limits, integer
from ...local.problem import LocalProblem
from ...recurrence.terms import Terms
from ...sage_types import Argument, Polynomial, RationalFunction, SageMatrix, SageValue, SageVector
from ...solutions.solution import log_series
from .. import transforms
from ..rows import OperatorRows

if TYPE_CHECKING:
    from ..element import ThetaOperator


class ClosedFormMethods(OperatorRows):
    def _shaped(self, entries: list[SageValue]) -> SageValue:
        return vector(entries[0].parent(), entries) if self._is_system else entries[0]

    def _rational_basis(
        self, solve: Callable[[LocalProblem, Limits], rational.Numerators], keywords: dict[str, int]
    ) -> list[list[RationalFunction]]:
        limits, working = Limits.from_keywords(keywords), self._exact_problem("closed forms").working()
        numerators = working.once(solve, lambda: solve(working, limits))
        copy = in_field_of(self._terms.field, Conjugate(working.terms.field, working.terms.field))
        return numerators.vectors(copy.field, copy.convert)

    def polynomial_solutions(self, **limits: int) -> list[Polynomial | SageVector]:
        r"""
        Return a basis of the polynomial solutions of an exact operator; an empty list proves that there are none.

        With parameters the basis, and so that proof, holds for generic values only; :meth:`subs` gives the operator
        for special ones.

        The basis is in reduced echelon form, with the monomials ordered by decreasing degree and then by component, and
        is listed by increasing degree. A polynomial of a degree above `10^6` lies in a sparse ring. For the keywords see
        :ref:`limits`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: D = A.D()
            sage: ((1 - x^2)*D^2 - 2*x*D + 12).polynomial_solutions()
            [x^3 - 3/5*x]
            sage: (theta - 10^9).polynomial_solutions()
            [x^1000000000]

        Hermite's equation has a polynomial solution just if `n` is a natural number::

            sage: K.<n> = QQ[]; R.<x> = K[]
            sage: D = ThetaAlgebra(R).D()
            sage: hermite = D^2 - 2*x*D + 2*n
            sage: hermite.polynomial_solutions(), hermite.subs(n=2).polynomial_solutions()
            ([], [x^2 - 1/2])
        """
        basis = self._rational_basis(rational.polynomial_solutions, limits)
        return [self._shaped([entry.numerator() for entry in entries]) for entries in basis]

    def rational_solutions(self, **limits: int) -> list[RationalFunction | SageVector]:
        r"""
        Return a basis of the rational solutions of an exact operator; an empty list proves that there are none.

        With parameters that holds for generic values only.

        Their expansions at infinity are in the echelon form of :meth:`polynomial_solutions`.

        ALGORITHM:

        EG at each irreducible factor bounds the pole, and EG at infinity the degree; see :ref:`method`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.first_order_system([[0, 1], [0, -2/(x - 1)]]).rational_solutions()
            [(1/(x - 1), -1/(x^2 - 2*x + 1)), (1, 0)]
        """
        return [self._shaped(entries) for entries in self._rational_basis(rational.rational_solutions, limits)]

    def _rational_particular(self, b: Argument, limits: Limits) -> RationalFunction | SageVector:
        local = self._exact_problem("closed forms")
        right, embed = log_series(b, local.terms.functions.variable_name()).admitting(local.terms.field)
        right.require_size(local.terms.size)
        if (functions := rational_components(right)) is None:
            raise TypeError(f"a rational solution needs a right-hand side of rational functions, not {b}")
        local.dimension(limits)
        terms = local.terms.over(right.root.field, embed)
        found = rational.rational_particular(terms, functions, limits)
        if not found.histories:
            raise ValueError("there is no rational solution for this right-hand side")
        return self._shaped(found.vectors(terms.field, terms.field)[0])

    def hyperexponential_solutions(self, **limits: int) -> HyperexponentialBasis:
        r"""
        Return a basis of the span of the solutions `h \cdot r` of an exact operator, where `h'/h` and `r` are rational.

        The constants may be algebraic over the field of the operator. An empty list proves that there are none; with
        parameters, for generic values only. For the keywords see :ref:`limits`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: D = A.D()
            sage: (x*D^2 - (x + 1)*D + 1).hyperexponential_solutions()
            [x + 1, e^x]
            sage: A.first_order_system([[0, 1], [-1, 0]]).hyperexponential_solutions()
            [e^(-I*x)*(1, -I), e^(I*x)*(1, I)]
        """
        local, checked = self._exact_problem("closed forms"), Limits.from_keywords(limits)

        def compute() -> HyperexponentialBasis:
            basis = hyperexponential_solutions(local, self._is_system, checked)
            basis._recipe = (methodcaller("hyperexponential_solutions", **limits), (self,))
            for position, solution in enumerate(basis):
                solution._recipe = (getitem, (basis, position))
            return basis

        return self._results.once("hyperexponential", compute)

    def _first_order(self) -> FirstOrderForm:
        local = self._exact_problem("first-order forms")
        return local.once("first order", lambda: first_order_form(local.terms))

    def first_order_form(self) -> tuple[SageMatrix, SageMatrix]:
        r"""
        Return matrices `(M, T)` over `K(x)` such that the solutions are exactly `y = T Y`, where `Y' = M Y`.

        `M` has the size :meth:`dimension`. The entries of `Y` are components of `y` and their derivatives.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (A.D()^2 - x).first_order_form()
            (
            [0 1]
            [x 0], [1 0]
            )
            sage: A.matrix([[A.D(), -1], [x, -1]]).first_order_form()
            (
                 [1]
            [x], [x]
            )
        """
        form = self._first_order()
        return in_lowest_terms(form.M).__copy__(), in_lowest_terms(form.T).__copy__()

    def uncouple(self, i: int = 0) -> "ThetaOperator":
        r"""
        Return the scalar operator of least order that component ``i`` of every solution satisfies.

        Its coefficients are coprime polynomials, and the leading one is monic. It is 1 if the component is always 0.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.first_order_system([[0, 1], [x, 0]]).uncouple(1)
            theta^2 - 2*theta - x^3
        """
        form, size, i = self._first_order(), self.size(), integer(i, "the component")
        if not -size <= i < size:
            raise IndexError(f"the component must be between 0 and {size - 1}, not {i}")
        coefficients = normal_form(annihilator(form.M, form.T[i]), False)
        return transforms.exact_operator(
            self.parent()._with_size(None), Terms(self._terms.functions, [{0: coefficients}])
        )
