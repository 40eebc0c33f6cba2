"""The canonical basis of the regular solutions."""

from collections.abc import Iterator
from operator import methodcaller

from sage.rings.infinity import infinity
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.fractions import in_lowest_terms
from ..display.styles import Text
from ..expressions.meanings import Meanings
from ..limits import integer
from ..local.classes import Member, SolutionClass, is_same_number, members_in_order
from ..printing.expansion import Expansion, LocalVariable, legend
from ..sage_types import (
    Argument,
    Degree,
    Recipe,
    SageMatrix,
    Scalar,
)
from .basis import Basis
from .operators import Operator
from .provenance import Provenance
from .solution import Solution, cut


class RegularBasis(Basis[Solution]):
    r"""
    The canonical basis of the regular solutions: an immutable sequence of
    :class:`~sage_egsolve.solutions.solution.Solution`.

    Each class of exponents modulo 1 is in reduced echelon form, with the monomials `x^{\lambda + n} \log(x)^k`
    ordered by increasing degree, then decreasing `k`, then component.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: (theta^2 - 2).regular_solutions()
        [x^r1*(1 + O(x^7)), x^r2*(1 + O(x^7))]
        where r1 = -1.414213562373095? is a root of r1^2 - 2
        where r2 = 1.414213562373095? is a root of r2^2 - 2
    """

    def __init__(self, operator: Operator, classes: list[SolutionClass], keywords: dict[str, int]) -> None:
        self._listed = [owner for owner in classes if owner.is_listed]
        self._members = members_in_order(self._listed)
        super().__init__([], operator, classes)
        self._recipe = (methodcaller("regular_solutions", **keywords), (operator,))
        self._items = tuple(map(self._solution, self._members))

    def _solution(self, member: Member) -> Solution:
        provenance = Provenance(self._operator, member.owner.space.stop - member.leading[0], is_normal=True)
        return Solution(member.owner.value(member.leading), self._is_vector, self._solution_recipe(member), provenance)

    def _solution_recipe(self, member: Member) -> Recipe:
        """The leading monomial names a solution for good; its place in the list is only a convention."""
        shift, power, component = member.leading
        return methodcaller("solution", member.owner.root.value + shift, -power, component), (self,)

    def _beginning_with(self, exponent: Argument, log_power: int, component: int) -> Iterator[tuple[Member, Solution]]:
        for member, solution in zip(self._members, self):
            if member.leading[1:] == (-log_power, component) and is_same_number(solution.exponent(), exponent):
                yield member, solution

    def solution(self, exponent: Argument, log_power: int = 0, component: int = 0) -> Solution:
        r"""
        Return the basis solution that begins with `x^{\mathrm{exponent}} \log(x)^k` in the given component.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: ((2*theta - 1)^2*theta).regular_solutions().solution(1/2, 1)
            x^(1/2)*((1 + O(x^7))*log(x) + O(x^7))
        """
        for _, solution in self._beginning_with(exponent, log_power, component):
            return solution
        raise ValueError(f"no basis solution begins with x^({exponent})*log(x)^{log_power} in component {component}")

    def fundamental_matrix(self, prec: int = 6) -> SageMatrix:
        r"""
        Return a symbolic matrix with a column for each solution, cut after ``prec`` powers of `x` from its exponent.

        A system has a row for each component. A scalar operator has one for each of `y, y', y'', \ldots`, as many as
        there are solutions. Conjugates over parameters each have their column.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 - x).regular_solutions().fundamental_matrix(2)
            [    (x + 1)*log(x) - 2*x                    x + 1]
            [(x + 1)/x + log(x) - 2                          1]
        """
        prec, x, meanings = integer(prec, "prec", 0), SR.var(self._variable), Meanings()
        values = [member.owner.value(member.leading) for member in members_in_order(self._classes)]
        found = [[LocalVariable(x).symbolic(p, meanings) for p in cut(v, prec * v.ramification)] for v in values]
        return self._matrix(SR, found, (x,))

    def exponents(self, multiplicities: bool = False) -> list[Scalar] | list[tuple[Scalar, Integer]]:
        r"""
        Return one exponent for each class: the lowest that a solution has.

        With ``multiplicities``, each comes with the number of solutions in its class.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: ((2*theta - 1)*(theta - 1)*(theta - 3) + x).regular_solutions().exponents()
            [1/2, 1]
            sage: ((2*theta - 1)*(theta - 1)*(theta - 3) + x).regular_solutions().exponents(multiplicities=True)
            [(1/2, 1), (1, 2)]
        """
        found = [in_lowest_terms((owner.root.value + owner.lowest) / owner.ramification) for owner in self._listed]
        return [(e, Integer(len(o.space.heads))) for e, o in zip(found, self._listed)] if multiplicities else found

    def separating_degree(self) -> Degree:
        r"""
        Return the least `l_0` such that the terms up to `x^{\lambda + l_0}` keep the solutions independent,
        for each `\lambda` in :meth:`exponents`; `-\infty` if there are none.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: ((2*theta - 1)*(theta - 1)*(theta - 3) + x).regular_solutions().separating_degree()
            2
        """
        return max((QQ((o.highest - o.lowest, o.ramification)).ceil() for o in self._classes), default=-infinity)

    def general(self, prec: int = 6) -> Expansion:
        r"""
        Return the general solution, with constants `c_1, c_2, \ldots` in the order of the basis.

        It has ``prec`` terms from the lowest exponent of each class, and more where a constant would not
        show otherwise.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 + x^2).regular_solutions().general(3)
            (c1 - 1/4*c1*x^2 + O(x^3))*log(x) + c2 + (1/4*c1 - 1/4*c2)*x^2 + O(x^3)
        """
        pieces = self._general_pieces(prec)
        components = [[own[j].folded() for own in pieces] for j in range(self._terms.size)]
        return Expansion(components, self._is_vector, LocalVariable(SR.var(self._variable)), _roots(self._classes))

    def _format(self, style: Text) -> str:
        return style.lines([super()._format(style), *legend(_roots(self._listed), style)])


def _roots(classes: list[SolutionClass]) -> list[Scalar]:
    return list({id(g.parent()): g for owner in classes for g in owner.generators}.values())
