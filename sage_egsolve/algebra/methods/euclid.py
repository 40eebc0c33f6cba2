"""The methods of an exact scalar operator for division, gcd and lcm."""

from dataclasses import replace
from typing import TYPE_CHECKING, cast

from ...arithmetic.rings import Kind
from ...closed_forms import euclid
from ...sage_types import Argument
from ..entries import Entry
from ..rows import OperatorRows

if TYPE_CHECKING:
    from ..element import ThetaOperator


class EuclidMethods(OperatorRows):
    def _pair(self, other: Argument) -> tuple["ThetaOperator", "ThetaOperator"]:
        """Both operators in one algebra over K(x)."""
        if self._is_system or getattr(other, "_is_system", False):
            raise TypeError("division, gcd and lcm are for scalar operators; for a system see uncouple()")
        algebra, ((entries,),) = self.parent()._common([[[self, other]]])
        first, second = map(algebra._from_entry, entries)
        for operator in (first, second):
            operator._exact_problem("division, gcd and lcm")
        field = algebra._with_coefficients(
            replace(algebra._coefficients, kind=Kind.EXACT, has_poles=True, default_prec=None)
        )
        return field._from_entry(entries[0]), field._from_entry(entries[1])

    def _beside(self, coefficients: euclid.Coefficients) -> "ThetaOperator":
        return self.parent()._from_entry(Entry(coefficients))

    def _on_the_right(self, monic: bool) -> "ThetaOperator":
        """The multiple by a function on the right whose leading coefficient is 1."""
        known, operator = self._entry(0, 0).known, cast("ThetaOperator", self)
        return operator * ~known[-1].exact if monic and known else operator

    def right_quo_rem(self, other: Argument) -> tuple["ThetaOperator", "ThetaOperator"]:
        r"""
        Return `(Q, R)` with ``self`` `= Q \cdot` ``other`` `+ R`, where `R` has a lower order than ``other``.

        This method and the next five are for exact scalar operators, and work over `K(x)`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2).right_quo_rem(theta - x)
            (theta + x, x^2 + x)
        """
        first, second = self._pair(other)
        quotient, rest = euclid.right_quo_rem(first._entry(0, 0).known, second._entry(0, 0).known)
        return first._beside(quotient), first._beside(rest)

    def left_quo_rem(self, other: Argument) -> tuple["ThetaOperator", "ThetaOperator"]:
        r"""
        Return `(Q, R)` with ``self`` `=` ``other`` `\cdot Q + R`, where `R` has a lower order than ``other``.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2).left_quo_rem(theta - x)
            (theta + x, x^2 - x)
        """
        first, second = self._pair(other)
        quotient, rest = first.adjoint().right_quo_rem(second.adjoint())
        return quotient.adjoint(), rest.adjoint()

    def right_gcd(self, other: Argument, monic: bool = True) -> "ThetaOperator":
        r"""
        Return the greatest common right divisor, whose solutions are the common ones.

        It is monic in `\theta`. If ``monic`` is false, it has coprime polynomial coefficients instead.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta*(theta - x)).right_gcd((x*theta + 1)*(theta - x))
            theta - x
        """
        first, second = self._pair(other)
        return first._beside(
            euclid.normal_form(euclid.right_gcd(first._entry(0, 0).known, second._entry(0, 0).known), monic)
        )

    def left_lcm(self, other: Argument, monic: bool = True) -> "ThetaOperator":
        r"""
        Return the least common left multiple, whose solutions are the sums. It is normalised as in :meth:`right_gcd`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: theta.left_lcm(theta - x)
            theta^2 + (-x - 1)*theta
        """
        first, second = self._pair(other)
        return first._beside(
            euclid.normal_form(euclid.left_lcm(first._entry(0, 0).known, second._entry(0, 0).known), monic)
        )

    def left_gcd(self, other: Argument, monic: bool = True) -> "ThetaOperator":
        r"""
        Return the greatest common left divisor; by default, monic in `\theta`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: ((theta - x)*theta).left_gcd((theta - x)*(x*theta + 1))
            theta - x
        """
        first, second = self._pair(other)
        return first.adjoint().right_gcd(second.adjoint(), False).adjoint()._on_the_right(monic)

    def right_lcm(self, other: Argument, monic: bool = True) -> "ThetaOperator":
        r"""
        Return the least common right multiple; by default, monic in `\theta`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: theta.right_lcm(theta - 1)
            theta^2 - theta
        """
        first, second = self._pair(other)
        return first.adjoint().left_lcm(second.adjoint(), False).adjoint()._on_the_right(monic)
