"""The methods of an operator for its rank, dimension, normal forms and singular points."""

from typing import TYPE_CHECKING

from sage.rings.infinity import Infinity
from sage.rings.integer import Integer

from ...arithmetic.fractions import in_lowest_terms
from ...errors import RankError
from ...limits import Limits
from ...local.singular_points import singular_points
from ...recurrence import rank as ranks
from ...recurrence.moving import at_infinity
from ...recurrence.singular import is_ordinary
from ...sage_types import SageValue
from .. import transforms
from ..rows import OperatorRows

if TYPE_CHECKING:
    from ..element import ThetaOperator


class RankMethods(OperatorRows):
    def is_full_rank(self, **limits: int) -> bool:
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
            self._local.solving(Limits.from_keywords(limits))
        except RankError:
            return False
        return True

    def rank(self, **limits: int) -> Integer:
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

    def dimension(self, **limits: int) -> Integer:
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
        return Integer(self._local.dimension(Limits.from_keywords(limits)))

    def normalize(self, leading: bool = False, **limits: int) -> tuple["ThetaOperator", "ThetaOperator"]:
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

    def singularities(self, infinity: bool = False, factors: bool = False) -> tuple[SageValue, ...]:
        r"""
        Return a finite set, as a tuple, that holds every finite singular point of an exact operator.

        It may also hold points where all solutions are analytic. With ``infinity``, it holds ``Infinity``
        unless that point is shown to be ordinary. Points outside the field of constants lie in ``QQbar``; over
        parameters they are symbolic.

        With ``factors``, the monic irreducible polynomials whose roots they are take the place of the finite points.
        :meth:`at` takes such a factor, so that conjugate points share their work.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 - x^2*(theta + 1)^2/2).singularities()
            (-1.414213562373095?, 0, 1.414213562373095?)
            sage: (A.D()^2 - x).singularities(infinity=True)
            (+Infinity,)
            sage: ((x^3 - x - 1)*theta - 1).singularities(factors=True)
            (x, x^3 - x - 1)
        """
        if not self._terms.is_exact:
            raise TypeError("only an operator with polynomial or rational coefficients has computable singularities")
        found = self._local.singular_factors()
        at_end = [Infinity] if infinity and not is_ordinary(at_infinity(self._terms)) else []
        return (*(map(in_lowest_terms, found) if factors else singular_points(found)), *at_end)
