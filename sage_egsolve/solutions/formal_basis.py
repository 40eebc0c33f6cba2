"""The basis of all formal solutions."""

from operator import methodcaller

from sage.rings.rational_field import QQ

from ..display.styles import Text
from ..expressions.deciding import is_zero
from ..expressions.user_numbers import exact_expression
from ..local.classes import Member, SolutionClass, is_same_number
from ..sage_types import Argument, Expression, RationalNumber, Recipe, Scalar
from .operators import Operator
from .regular_basis import RegularBasis
from .solution import Solution


class FormalBasis(RegularBasis):
    r"""
    A basis of the formal solutions: an immutable sequence of :class:`~sage_egsolve.solutions.solution.Solution`.

    The regular solutions come first, as in :class:`~sage_egsolve.solutions.regular_basis.RegularBasis`. The others follow by
    increasing slope. Those of one exponential part are in reduced echelon form, with exponents modulo `1/q`.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: (x*theta^2 + (1 - x)*theta - 1).formal_solutions()
        [x*(1 + O(x^7)), exp(x^-1)*x*(1 + O(x^7))]
    """

    def __init__(
        self, operator: Operator, classes: list[SolutionClass], keywords: dict[str, int], doubt: str | None
    ) -> None:
        super().__init__(operator, classes, keywords)
        self._recipe = (methodcaller("formal_solutions", **keywords), (operator,))
        self._doubt = doubt

    def _solution_recipe(self, member: Member) -> Recipe:
        (shift, power, component), owner = member.leading, member.owner
        exponent = (owner.root.value + shift) / owner.ramification
        return methodcaller("_stored_solution", _in_x(owner), exponent, -power, component), (self,)

    def _stored_solution(
        self, exponential: tuple[tuple[RationalNumber, Scalar], ...], exponent: Scalar, log_power: int, component: int
    ) -> Solution:
        """Open a pickle. Its name and its arguments stay for good; see doc/storage.rst."""
        return next(
            solution
            for member, solution in self._beginning_with(exponent, log_power, component)
            if len(own := _in_x(member.owner)) == len(exponential)
            and all(a[0] == b[0] and is_same_number(a[1], b[1]) for a, b in zip(own, exponential))
        )

    def solution(
        self, exponent: Argument, log_power: int = 0, component: int = 0, exponential_part: Argument = 0
    ) -> Solution:
        r"""
        Return the basis solution with the given exponential part that begins with
        `x^{\mathrm{exponent}} \log(x)^k` in the given component.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: A.<theta> = ThetaAlgebra(QQ['x'])
            sage: ((x*theta)^2 - 1).formal_solutions().solution(0, exponential_part=1/x)
            exp(x^-1)*(1 + O(x^7))
        """
        for _, solution in self._beginning_with(exponent, log_power, component):
            if is_zero(solution.exponential_part() - exact_expression(exponential_part)):
                return solution
        raise ValueError(
            f"no basis solution with the exponential part {exponential_part} begins with "
            f"x^({exponent})*log(x)^{log_power} in component {component}"
        )

    def is_complete(self, **limits: int) -> bool:
        r"""
        Return whether these are proved to be all the formal solutions, or reach the ``dimension`` that was given.

        That is always so for an exact operator.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = LazyPowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (sin(x)*theta + cos(x)).formal_solutions().is_complete()
            True
        """
        return self._doubt is None

    def exponential_parts(self) -> list[Expression]:
        r"""
        Return the different exponential parts of the listed solutions, in their order; 0 for the regular ones.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: ((x*theta^2 - 1)*theta).formal_solutions().exponential_parts()
            [0, -2/sqrt(x), 2/sqrt(x)]
        """
        return [w.exponential_part() for w in {m.owner.rank: w for m, w in zip(self._members, self)}.values()]

    def _format(self, style: Text) -> str:
        lines = [style.words("there may be further solutions")] * (self._doubt is not None)
        return style.lines([super()._format(style), *lines])


def _in_x(owner: SolutionClass) -> tuple[tuple[RationalNumber, Scalar], ...]:
    return tuple((QQ((degree, owner.ramification)), c) for degree, c in owner.exponential)
