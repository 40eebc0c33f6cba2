"""The result of EG-eliminations, as the user sees it."""

from functools import cached_property

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.integer import Integer

from ..arithmetic.extensions import Conjugate, Root, adjoin_root, conjugates
from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fractions import in_lowest_terms
from ..arithmetic.series import Series
from ..display.objects import DisplayedList, DisplayedObject
from ..display.styles import Text
from ..limits import integer
from ..sage_types import Polynomial, SageMatrix, SageVector, Scalar
from .blocks import determinant
from .elimination import Elimination, Step
from .induced import Recurrence, lag_matrix
from .terms import latest

_EXAMPLE_LAGS = 3


class EliminationStep(DisplayedObject):
    r"""
    One step of EG: row `i` is replaced by `E^s \sum_j p_j(n) R_j`. Rows count from 0.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: step, = A.matrix([[theta, x], [1, x*theta]]).eg().steps(); step
        R1 <- E*(-R0 + n*R1)
    """

    def __init__(self, step: Step) -> None:
        self._step = step

    def row(self) -> Integer:
        r"""
        Return the index `i` of the replaced row.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[theta, x], [1, x*theta]]).eg().steps()[0].row()
            1
        """
        return Integer(self._step.row)

    def dependency(self) -> SageVector:
        r"""
        Return the vector `p` that annihilates the leading matrix from the left.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[theta, x], [1, x*theta]]).eg().steps()[0].dependency()
            (-1, n)
        """
        terms = self._step.replaced.terms
        return in_lowest_terms(vector(terms.ring, [self._step.dependency.get(j, 0) for j in range(terms.size)]))

    def shift(self) -> Integer:
        r"""
        Return the number `s` of shifts: as many as it takes to get a nonzero leading row.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[theta, x^5], [1, 0]]).eg().steps()[0].shift()
            5
        """
        return Integer(self._step.shift)

    def _format(self, style: Text) -> str:
        rows = [style.product(style.value(p), style.name(f"R{j}")) for j, p in self._step.dependency.items()]
        shifted = style.power("E", self._step.shift) + style.times + style.brackets(style.sum(rows))
        return style.name(f"R{self._step.row}") + style.arrow + shifted


class Constraint(DisplayedObject):
    r"""
    A linear constraint `\sum_{k \ge 0} c_k \cdot z(n_0 - k) = 0`, which EG needs where a pivot vanishes.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: A.matrix([[2*theta - 1, x], [1, x*theta]]).eg().constraints()
        [z0(1/2) - 1/2*z1(-1/2) = 0]
    """

    def __init__(self, step: Step, root: Root, conjugate: Conjugate) -> None:
        self._equation = step.replaced
        self._root = root
        self._conjugate = conjugate

    def index(self) -> Scalar:
        r"""
        Return `n_0`. It need not be an integer, nor rational.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: [QQbar(c.index()) for c in A.matrix([[theta^2 - 2, x], [1, 0]]).eg().constraints()]
            [-1.414213562373095?, 1.414213562373095?]
        """
        return in_lowest_terms(self._conjugate.convert(self._root.value))

    def coefficient(self, k: int) -> SageVector:
        r"""
        Return the row vector `c_k`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[2*theta - 1, x], [1, x*theta]]).eg().constraints()[0].coefficient(1)
            (0, -1/2)
        """
        k = integer(k, "k", 0)
        terms, root = self._equation.terms, self._root
        row = [self._equation.term(k).get(j, terms.ring.zero()) for j in range(terms.size)]
        values = [root.mapped(entry)(root.value - k) for entry in row]
        return vector(
            self._conjugate.field, [in_lowest_terms(self._conjugate.convert(root.field(value))) for value in values]
        )

    def _format(self, style: Text) -> str:
        stop = self._equation.stop
        is_whole = stop is not None and stop <= 4 * _EXAMPLE_LAGS
        terms = [
            style.product(style.value(c), style.function(style.name(f"z{j}"), style.value(self.index() - k)))
            for k in range(stop if is_whole and stop is not None else _EXAMPLE_LAGS)
            for j, c in enumerate(self.coefficient(k))
            if c
        ]
        return style.sum(terms if is_whole else [*terms, style.dots]) + " = 0"


class ReducedRecurrence(Recurrence):
    r"""
    A recurrence with an invertible leading matrix, with the record of how EG found it.

    Together with its :meth:`constraints` it has the same solutions as the induced recurrence.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: A.matrix([[theta, x], [1, x*theta]]).eg()
        [n         E^-1]
        [0  n^2 + n - 1]
    """

    def __init__(self, elimination: Elimination) -> None:
        self._elimination = elimination
        terms, equations = elimination.terms, elimination.equations

        def lags(k: int) -> SageMatrix:
            return lag_matrix(terms.ring, [equation.term(k) for equation in equations], k)

        super().__init__(terms.ring, terms.size, lags, 0, latest([equation.stop for equation in equations]))

    @cached_property
    def _determinant(self) -> Polynomial:
        return determinant(self._elimination.blocks)

    def indicial_polynomial(self) -> Polynomial:
        r"""
        Return the determinant of the leading matrix.

        Every exponent of a regular solution is a root. Other roots are parasitic: EG brought them in.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[theta, x], [1, x*theta]]).eg().indicial_polynomial().factor()
            n * (n^2 + n - 1)
        """
        return in_lowest_terms(self._determinant)

    def steps(self) -> DisplayedList[EliminationStep]:
        r"""
        Return the steps in their order.

        They start from the induced recurrence of the system with its rows cleared of poles, common powers
        of `x` and denominators. That scaling is no step, but it is part of :meth:`transformation`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[1, x, 0], [1, 0, x], [1, x^2, 0]]).eg().steps()
            [R2 <- E*(-R0 + R2), R1 <- E*(-R0 + R1)]
        """
        return DisplayedList(map(EliminationStep, self._elimination.steps))

    def constraints(self) -> DisplayedList[Constraint]:
        r"""
        Return the linear constraints: one for each root of the pivot `p_i(n)` of each step.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[theta, x], [1, x*theta]]).eg().constraints()
            [z0(0) - z1(-1) = 0]
        """
        constraints: list[Constraint] = []
        for step in self._elimination.steps:
            for factor, _ in irreducible_factors(step.pivot):
                root = adjoin_root(self._ring.base_ring(), factor)
                constraints += [Constraint(step, root, c) for c in conjugates(root, len(constraints) + 1)]
        return DisplayedList(constraints)

    def transformation(self) -> Recurrence:
        r"""
        Return the finite recurrence operator `J` whose product with the induced recurrence is this one.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: L = A.matrix([[theta, x], [1, x*theta]])
            sage: J = L.eg().transformation(); J
            [ 1          0]
            [-E  (n + 1)*E]
            sage: J * L.induced_recurrence() == L.eg()
            True
        """
        entries: dict[int, dict[tuple[int, int], Polynomial]] = {}
        multipliers = [Series(multiplier) for multiplier in self._elimination.given.multipliers]
        for i, equation in enumerate(self._elimination.equations):
            for (shift, j), polynomial in equation.combination.items():
                multiplier = multipliers[j]
                for degree in range(multiplier.start, multiplier.stop or 0):
                    lag = entries.setdefault(degree - shift, {})
                    lag[i, j] = lag.get((i, j), 0) + polynomial * multiplier[degree]

        def lags(k: int) -> SageMatrix:
            return matrix(self._ring, self._size, self._size, entries.get(k, {}), sparse=False)

        return Recurrence(self._ring, self._size, lags, min(entries), max(entries) + 1)
