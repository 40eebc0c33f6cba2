"""The methods of an operator for its recurrence and for EG."""

from sage.rings.infinity import Infinity
from sage.rings.integer import Integer

from ...limits import integer
from ...local.classes import terms_needed
from ...recurrence import rank as ranks
from ...recurrence.induced import Recurrence, induced_recurrence
from ...recurrence.reduced import ReducedRecurrence
from ..rows import OperatorRows


class RecurrenceMethods(OperatorRows):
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

    def eg(self, **limits: int) -> ReducedRecurrence:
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
        return self._results.once("eg", lambda: ReducedRecurrence(elimination))

    def width(self, **limits: int) -> Integer:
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
        return self._results.once("width", lambda: Integer(ranks.width(elimination)))

    def width_bound(self, **limits: int) -> Integer:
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

    def terms_needed(self, l: int, **limits: int) -> Integer:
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
