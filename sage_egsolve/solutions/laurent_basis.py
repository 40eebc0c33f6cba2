"""The canonical basis of the Laurent solutions."""

from operator import methodcaller

from sage.modules.free_module_element import vector
from sage.rings.infinity import infinity
from sage.rings.integer import Integer
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing

from ..arithmetic.fields import is_parametric
from ..arithmetic.fractions import in_lowest_terms
from ..arithmetic.series import Series
from ..display.styles import LATEX, Text
from ..limits import Limits, integer
from ..local.classes import SolutionClass
from ..local.genericity import Conditions
from ..printing.expansion import constants_ring
from ..sage_types import (
    Degree,
    Polynomial,
    Ring,
    SageMatrix,
    SageSeries,
    SageVector,
    Scalar,
)
from .basis import Basis
from .operators import Operator
from .solution import lazy_value

_LONGEST_DENSE = 10**6
_SHOWN_TERMS = 7


class LaurentBasis(Basis[SageSeries | SageVector]):
    r"""
    The canonical basis of the Laurent solutions: an immutable sequence of Sage's lazy Laurent series, or of
    vectors of them.

    It is in reduced echelon form, with the monomials ordered by degree and then by component.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: V = (A.D()^2 + 1).laurent_solutions(); V
        [1 - 1/2*x^2 + 1/24*x^4 - 1/720*x^6 + O(x^7),
         x - 1/6*x^3 + 1/120*x^5 - 1/5040*x^7 + O(x^8)]
        sage: V[0][100] == 1/factorial(100)
        True
    """

    def __init__(self, operator: Operator, classes: list[SolutionClass], keywords: dict[str, int]) -> None:
        self._components = [owner.laurent(leading) for owner in classes for leading in owner.space.heads]
        items = [lazy_value(components, operator._is_system) for components in self._components]
        super().__init__(items, operator, classes)
        self._recipe = (methodcaller("laurent_solutions", **keywords), (operator,))
        self._limits = Limits.from_keywords(keywords)

    def _conditions(self) -> Conditions:
        conditions, regular = super()._conditions(), self._operator._local.regular_classes(self._limits)
        conditions.of_classes(regular)
        conditions.of_laurent_solutions(regular)
        return conditions

    def _format(self, style: Text) -> str:
        if style is not LATEX or not is_parametric(self._terms.field):
            return super()._format(style)
        # Sage's own LaTeX for a lazy series has fractions inside fractions.
        x, stops = (
            style.name(self._variable),
            (leading[0] + _SHOWN_TERMS for o in self._classes for leading in o.space.heads),
        )
        texts = [
            [style.series(x, sorted(s.terms_below(s.stop or n).items()), n if s.stop is None else None) for s in parts]
            for parts, n in zip(self._components, stops)
        ]
        return style.sequence([style.vector(own) if self._is_vector else own[0] for own in texts])

    def fundamental_matrix(self, prec: int = 6) -> SageMatrix:
        r"""
        Return a matrix of Laurent series with a column for each solution, cut after ``prec`` terms from its valuation.

        A system has a row for each component. A scalar operator has one for each of `y, y', y'', \ldots`, as many as
        there are solutions.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.first_order_system([[0, 1], [-1, 0]]).laurent_solutions().fundamental_matrix(3)
            [1 - 1/2*x^2 + O(x^3)           x + O(x^3)]
            [         -x + O(x^3) 1 - 1/2*x^2 + O(x^3)]
        """
        prec, ring = integer(prec, "prec", 0), LaurentSeriesRing(self._terms.field, self._variable)
        stops = [leading[0] + prec for owner in self._classes for leading in owner.space.heads]
        own = zip(self._components, stops)
        return self._matrix(ring, [[laurent_series(ring, s.terms_below(n), n) for s in parts] for parts, n in own], ())

    def separating_degree(self) -> Degree:
        r"""
        Return the least `l_0` at which cutting the solutions keeps them independent; `-\infty` if there are none.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: ((theta + 1)*(theta - 3)).laurent_solutions().separating_degree()
            3
        """
        return max((Integer(owner.highest) for owner in self._classes), default=-infinity)

    def truncation(self, l: int) -> list[Polynomial | SageVector]:
        r"""
        Return the basis cut after `x^l`, as a list of Laurent polynomials or of vectors of them.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta + 1 - x).laurent_solutions().truncation(1)
            [x^-1 + 1 + 1/2*x]
        """
        ring = LaurentPolynomialRing(self._terms.field, self._variable)
        stop = None if l == -infinity else integer(l, "l") + 1
        cut = [[_polynomial(ring, series, stop) for series in components] for components in self._components]
        return [vector(ring, entries) if self._is_vector else entries[0] for entries in cut]

    def general(self, prec: int = 6) -> SageSeries | SageVector:
        r"""
        Return the general solution as a Laurent series over `K[c_1, c_2, \ldots]`; a vector for a system.

        It has ``prec`` terms from the lowest valuation, and more where a constant would not show otherwise.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (A.D()^2 + 1).laurent_solutions().general(4)
            c1 + c2*x - 1/2*c1*x^2 - 1/6*c2*x^3 + O(x^4)
        """
        field = self._terms.field
        if any(owner.highest - owner.lowest > _LONGEST_DENSE for owner in self._classes):
            raise ValueError(
                f"the valuations are over {_LONGEST_DENSE} apart, too far for one of Sage's Laurent series"
            )
        ring = LaurentSeriesRing(constants_ring(field, self._constant_names()), self._variable)
        entries = [ring.zero()] * self._terms.size
        for pieces in self._general_pieces(prec):
            entries = [laurent_series(ring, piece.terms[0], piece.precisions[0]) for piece in pieces]
        return vector(ring, entries) if self._is_vector else entries[0]


def laurent_series(ring: Ring, terms: dict[int, Scalar], precision: int) -> SageSeries:
    """The element of a ring of Laurent series with the given terms and O-term."""
    low = min(terms, default=precision)
    polynomials = ring.polynomial_ring()
    head = polynomials({n - low: in_lowest_terms(c) for n, c in terms.items()})
    return ring(ring.power_series_ring()(head, precision - low)).shift(low)


def _polynomial(ring: Ring, series: Series, stop: int | None) -> Polynomial:
    terms = {} if stop is None else series.terms_below(stop)
    low = min(terms, default=0)
    return ring(ring.polynomial_ring()({n - low: in_lowest_terms(c) for n, c in terms.items()})).shift(low)
