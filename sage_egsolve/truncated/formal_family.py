"""The invariant terms of some formal solutions of a truncated equation, as the user sees them."""

from sage.rings.integer import Integer
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.symbolic.ring import SR

from ..display.objects import DisplayedObject
from ..display.styles import Text
from ..expressions.meanings import Meanings
from ..limits import integer
from ..printing.expansion import Expansion, LocalVariable, Piece
from ..sage_types import Expression, Ring, SageSeries, Scalar
from ..solutions.laurent_basis import laurent_series
from ..solutions.solution import series_variable


class FormalFamily(DisplayedObject):
    r"""
    Terms `e^Q x^\lambda \sum_k` ``series(k)`` `\log(x)^k` that, for each choice of the constants, begin a solution of
    every prolongation of a truncated equation.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = PowerSeriesRing(QQ)
        sage: A.<theta> = ThetaAlgebra(R)
        sage: F, = (x*theta + 1 - x^2 + O(x^4)).formal_solutions(); F
        exp(x^-1)*(c1 + c1*x + 1/2*c1*x^2 + O(x^3))
    """

    def __init__(self, piece: Piece, constants: Ring, variable: str, capped: list[bool]) -> None:
        self._piece = piece
        self._constants = constants
        self._variable = variable
        self._capped = capped

    def _power(self, k: int) -> int:
        if (k := integer(k, "the power of log", 0)) > self.log_degree():
            raise ValueError(f"no prolongation has log(x)^{k} in this family")
        return k

    def exponential_part(self) -> Expression:
        r"""
        Return `Q`, as a symbolic expression.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x^2*theta + 2 + x + O(x^3)).formal_solutions()[0].exponential_part()
            1/x + 1/x^2
        """
        piece = self._piece
        return LocalVariable(SR.var(self._variable)).exponential_part(piece.exponential, piece.ramification, Meanings())

    def ramification(self) -> Integer:
        r"""
        Return `q`: the degree `n` in :meth:`series` and :meth:`precision` stands for `x^{n/q}`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x*theta^2 - 1 + O(x^2)).formal_solutions()[0].ramification()
            2
        """
        return Integer(self._piece.ramification)

    def exponent(self) -> Scalar:
        r"""
        Return `\lambda`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x*theta^2 - 1 + O(x^2)).formal_solutions()[0].exponent()
            1/4
        """
        return self._piece.exponent

    def log_degree(self) -> Integer:
        r"""
        Return a bound for the powers of `\log x` in all prolongations.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x^2*theta^2 + 2*x*theta + 1 - x + O(x^4)).formal_solutions()[0].log_degree()
            1
        """
        return Integer(len(self._piece.terms) - 1)

    def precision(self, k: int = 0) -> Integer:
        r"""
        Return the degree of the O-term in ``series(k)``.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x*theta + 1 + O(x^4)).formal_solutions()[0].precision()
            3
        """
        return Integer(self._piece.precisions[self._power(k)])

    def is_capped(self, k: int = 0) -> bool:
        r"""
        Return whether :meth:`precision` is the cap ``prec``, and no limit of the data.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x*theta + 1 + O(x^4)).formal_solutions(2)[0].is_capped()
            True
        """
        return self._capped[self._power(k)]

    def series(self, k: int = 0) -> SageSeries:
        r"""
        Return the series of `\log(x)^k`, linear in `c_1, c_2, \ldots`; in `t = x^{1/q}` if `q` is not 1.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x*theta^2 - 1 + O(x^2)).formal_solutions()[1].series()
            c1 + 1/16*c1*t + 9/512*c1*t^2 + O(t^3)
        """
        variable = series_variable(self._variable, self._constants.base_ring(), self._piece.ramification)
        ring = LaurentSeriesRing(self._constants, variable)
        return laurent_series(ring, self._piece.terms[self._power(k)], self.precision(k))

    def symbolic(self) -> Expression:
        r"""
        Return the terms as a symbolic expression without O-terms.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x*theta + 1 - x^2 + O(x^3)).formal_solutions()[0].symbolic()
            (c1*x + c1)*e^(1/x)
        """
        return self._expansion().symbolic()

    def _expansion(self) -> Expansion:
        return Expansion([[self._piece]], False, LocalVariable(SR.var(self._variable)))

    def _format(self, style: Text) -> str:
        text = self._expansion()._format(style)
        return text + style.words(" (the precision is a cap, not a limit of the data)") * all(self._capped)
