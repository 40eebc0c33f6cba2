"""The canonical bases of Laurent solutions and of regular solutions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import methodcaller

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.complex_arb import CBF
from sage.rings.infinity import infinity
from sage.rings.integer import Integer
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.fields import is_parametric, names_in
from ..arithmetic.series import Series
from ..display.objects import DisplayedList, Item, Recipe
from ..display.styles import Text
from ..expressions.meanings import Meanings
from ..limits import Limits, integer
from ..sage_types import (
    Argument,
    Degree,
    Expression,
    Polynomial,
    Ring,
    SageMatrix,
    SageSeries,
    SageValue,
    SageVector,
    Scalar,
)
from .classes import SolutionClass, exponent_key, is_same_number
from .evaluation import Evaluation, columns
from .expansion import Expansion, LocalVariable, Piece, constant_names, constants_ring, legend
from .genericity import Conditions
from .operators import Operator
from .provenance import Provenance
from .solution import Solution, cut, lazy_value
from .summing import plain_numbers
from .witness import own_witness

_LONGEST_DENSE = 10**6
_COMPARED = 10


@dataclass(frozen=True)
class Member:
    """A basis solution: its class, and its leading monomial there."""

    owner: SolutionClass
    leading: tuple[int, int, int]


def members_in_order(classes: list[SolutionClass]) -> list[Member]:
    """By exponential part, and then by increasing exponent; exponents with parameters come last, class by class."""
    members = [Member(owner, leading) for owner in classes for leading in owner.space.heads]
    return sorted(members, key=lambda m: (m.owner.rank, exponent_key(m.owner.root.value + m.leading[0])))


class Basis(DisplayedList[Item]):
    """What the two kinds of basis share."""

    def __init__(self, items: Iterable[Item], operator: Operator, classes: list[SolutionClass]) -> None:
        super().__init__(items)
        self._operator = operator
        self._classes = classes
        self._terms = operator._local.terms
        self._variable = self._terms.functions.variable_name()
        self._is_vector = operator._is_system

    def dimension(self) -> Integer:
        r"""
        Return the dimension of the space. Over parameters, conjugate solutions count but are listed once.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: K.<a> = QQ[]; R.<x> = K[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: W = (theta^2 - a + x).regular_solutions()
            sage: len(W), W.dimension()
            (1, 2)
        """
        return Integer(sum(len(owner.space.heads) for owner in self._classes))

    def is_complete(self, **limits: int) -> bool:
        r"""
        Return whether these are all the formal solutions of the operator.

        For a lazy operator this may raise :class:`~sage_egsolve.LimitError`, as its ``dimension()`` does.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 + x).regular_solutions().is_complete()
            True
            sage: (x*theta^2 + theta).regular_solutions().is_complete()
            False
        """
        is_at_bound = self.dimension() == sum(self._terms.orders)
        return is_at_bound or self.dimension() == self._operator._local.dimension(Limits.from_keywords(limits))

    def evaluate(
        self, z: Argument, digits: int = 15, path: Argument = None, certified: bool = True, **limits: int
    ) -> SageMatrix:
        r"""
        Return the values at ``z`` as a matrix of complex balls: a column for each solution, a row for each component.

        The arguments are those of :meth:`sage_egsolve.solutions.solution.Solution.evaluate`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (A.D()^2 + 1).regular_solutions().evaluate(1, 10, certified=False)
            [0.5403023059 0.8414709848]
        """
        request = Evaluation(z, digits, path, certified, Limits.from_keywords(limits))
        values = [member.owner.value(member.leading) for member in members_in_order(self._classes)]
        found = columns(values, [own_witness(self._operator, value) for value in values], request)
        entries = [c for row in zip(*found) for c in row]
        if not entries:
            return matrix(CBF, self._terms.size, 0)
        return matrix(
            self._terms.size, len(found), entries if certified else list(plain_numbers(entries, digits, True))
        )

    def _conditions(self) -> Conditions:
        conditions, local = Conditions(Meanings()), self._operator._local
        conditions.of_elimination(local.solving(Limits()), 1)
        conditions.of_classes(self._classes)
        return conditions

    def generic_conditions(self) -> dict[str, list[Expression]]:
        r"""
        Return expressions in the parameters, under the keys ``'nonzero'`` and ``'not_integer'``.

        For all values that meet these conditions, and at which the terms of a lazy operator are defined, this basis
        becomes a basis of the solutions there. They are sufficient, and need not be necessary.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: K.<a, b> = QQ[]; R.<x> = K[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (b*theta*(theta - a) + x).regular_solutions().generic_conditions()
            {'nonzero': [b], 'not_integer': [a]}
        """
        is_generic = is_parametric(self._terms.field)
        return (self._conditions() if is_generic else Conditions(Meanings())).result()

    def _constant_names(self) -> list[str]:
        taken = [self._variable, *names_in(self._terms.field)]
        return constant_names(self.dimension(), taken)

    def _general_pieces(self, prec: int) -> list[list[Piece]]:
        """For each class, its part of the general solution in each component."""
        names = dict(zip(members_in_order(self._classes), self._constant_names()))
        pieces = []
        for owner in self._classes:
            own = [names[Member(owner, leading)] for leading in owner.space.heads]
            constants = constants_ring(owner.root.field, own).gens()
            pieces.append(owner.combination(constants, owner.stop_for(integer(prec, "prec", 0))))
        return pieces

    def _matrix(self, ring: Ring, found: list[list[SageValue]], variable: tuple[Expression, ...]) -> SageMatrix:
        """From the components of each solution."""
        if not self._is_vector:
            for column in found:
                while len(column) < len(found):
                    column.append(column[-1].derivative(*variable))
        rows = self._terms.size if self._is_vector else len(found)
        return matrix(ring, rows, len(found), [c for row in zip(*found) for c in row])

    def __eq__(self, other: object) -> bool:
        if isinstance(other, list | tuple):
            return list(self) == list(other)
        if not isinstance(other, type(self)):
            return False
        if self._operator == other._operator:
            return True
        if self._first_terms() != other._first_terms():
            return False
        if not self:
            return True
        raise ValueError("the first terms agree, but the equality of the bases of two operators cannot be decided")

    def _first_terms(self) -> list[object]:
        values = [member.owner.value(member.leading) for member in members_in_order(self._classes)]
        return [
            (v.root.value, v.exponential, [[series.terms_below(_COMPARED) for series in part] for part in v.parts])
            for v in values
        ]

    def __hash__(self) -> int:
        return hash(len(self))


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
    head = polynomials({n - low: c for n, c in terms.items()})
    return ring(ring.power_series_ring()(head, precision - low)).shift(low)


def _polynomial(ring: Ring, series: Series, stop: int | None) -> Polynomial:
    terms = {} if stop is None else series.terms_below(stop)
    low = min(terms, default=0)
    return ring(ring.polynomial_ring()({n - low: c for n, c in terms.items()})).shift(low)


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
        found = [(owner.root.value + owner.lowest) / owner.ramification for owner in self._listed]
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
