"""Operators as elements of an algebra: arithmetic, printing and storage."""

import operator

from sage.rings.integer import Integer
from sage.structure.element import RingElement
from sage.structure.richcmp import op_EQ, op_NE

from ..display.objects import Displayed
from ..display.styles import Text
from ..limits import Limits, integer
from ..recurrence.equations import sparse_sum
from ..sage_types import Argument, Recipe, Ring, SageValue, Scalar
from ..solutions.solution import Solution
from . import recentring, transforms
from .entries import Entry
from .methods.euclid import EuclidMethods
from .methods.formal import FormalMethods
from .methods.rank import RankMethods
from .methods.recurrences import RecurrenceMethods
from .methods.views import ViewMethods
from .printing import format_entry

_STORED_FORMAT = 1


class ThetaOperator(Displayed, FormalMethods, EuclidMethods, RecurrenceMethods, RankMethods, ViewMethods, RingElement):
    r"""
    A scalar or matrix differential operator, in a :class:`~sage_egsolve.ThetaAlgebra`.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: L = (theta - x)*(theta + 1); L
        theta^2 + (-x + 1)*theta - x

    It applies to series, rational functions, symbolic expressions and formal solutions, and a system to
    vectors of them::

        sage: L(1/x)
        0
        sage: A.matrix([[theta, 1], [0, x]])([x^2, 1])
        (2*x^2 + 1, x)

    As for Sage's lazy series, ``==`` is true only with a proof. No coefficient is read for it::

        sage: S.<x> = LazyPowerSeriesRing(QQ)
        sage: f = sin(x)
        sage: (theta*f)*f == theta*(A(1)*f*f)
        True
        sage: (sin(x)^2 + cos(x)^2)*theta == theta
        False
    """

    def __init__(self, parent: Ring, rows: list[dict[int, Entry]]) -> None:
        RingElement.__init__(self, parent)
        self._rows = rows

    def _add_(self, other: "ThetaOperator") -> "ThetaOperator":
        return self.parent()._from_rows(sparse_sum([*a.items(), *b.items()]) for a, b in zip(self._rows, other._rows))

    def _neg_(self) -> "ThetaOperator":
        return self.parent()._from_rows({j: -entry for j, entry in row.items()} for row in self._rows)

    def _sub_(self, other: "ThetaOperator") -> "ThetaOperator":
        return self._add_(other._neg_())

    def _mul_(self, other: "ThetaOperator") -> "ThetaOperator":
        return self.parent()._from_rows(
            sparse_sum((j, left * right) for k, left in row.items() for j, right in other._rows[k].items())
            for row in self._rows
        )

    def _constant_coefficients(self) -> list[Scalar]:
        """The coefficients of an operator that is a scalar polynomial in θ over the constants."""
        entry = self._entry(0, 0)
        is_scalar = self == self.parent()._from_entry(entry)
        if not is_scalar or entry.unknown or not all(series.is_constant for series in entry.known):
            raise ValueError("its coefficients are not constant")
        return [series[0] for series in entry.known]

    def _div_(self, other: "ThetaOperator") -> "ThetaOperator":
        try:
            (constant,) = other._constant_coefficients() or [self.parent()._coefficients.field.zero()]
        except ValueError:
            raise ValueError(
                "an operator can be divided by a constant only, since the side matters; write (1/f)*L or L*(1/f)"
            ) from None
        return self * ~constant

    def __invert__(self) -> "ThetaOperator":
        return self.parent().one() / self

    def _richcmp_(self, other: "ThetaOperator", op: int) -> bool:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        cells = {(i, j) for i, j, _ in self._entries() + other._entries()}
        return all(self._entry(i, j).is_provably(other._entry(i, j)) for i, j in cells) == (op == op_EQ)

    def __bool__(self) -> bool:
        return not all(entry.is_provably(Entry()) for _, _, entry in self._entries())

    def __hash__(self) -> int:
        # Equal operators can be written with different lazy parts and over different fields; their size is safe.
        return hash(self.size())

    def __reduce__(self) -> Recipe:
        if any(entry.is_lazy for _, _, entry in self._entries()):
            raise TypeError(
                "this operator cannot be pickled: a coefficient is a lazy series given by a function, and "
                "functions cannot be stored; truncation(l) gives an exact operator that can"
            )
        data = [(i, j, [s.exact for s in e.known], [list(g) for g in e.unknown]) for i, j, e in self._entries()]
        return operator.methodcaller("_from_stored", _STORED_FORMAT, data), (self.parent(),)

    def __copy__(self) -> "ThetaOperator":
        return self

    def __deepcopy__(self, memo: object) -> "ThetaOperator":
        return self

    def _format(self, style: Text) -> str:
        algebra, indices = self.parent(), range(len(self._rows))
        theta = style.name(algebra.variable_name())
        rows = [[format_entry(self._entry(i, j), algebra.base_ring(), theta, style) for j in indices] for i in indices]
        return style.table(rows) if self._is_system else rows[0][0]

    def __getitem__(self, index: Argument) -> "ThetaOperator":
        if not isinstance(index, tuple) or len(index) != 2:
            raise TypeError("an operator takes two indices, L[i, j]; for the powers of theta see coefficients()")
        i, j = (integer(k, "an index") for k in index)
        size = len(self._rows)
        if not (-size <= i < size and -size <= j < size):
            raise IndexError(f"the index ({i}, {j}) is outside a {size} x {size} system")
        return self.parent()._with_size(None)._from_entry(self._entry(i % size, j % size))

    __iter__ = None

    def __call__(self, y: Argument) -> Solution | SageValue:
        return transforms.apply(self, y)

    def order(self) -> Integer:
        r"""
        Return the highest power of `\theta` as written; `-1` for zero.

        A lazy top coefficient may be zero without looking so.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (O(x^3)*theta^2 + theta).order()
            2
        """
        return max(self.row_orders())

    def adjoint(self) -> "ThetaOperator":
        r"""
        Return the adjoint: the transpose, with `\theta^* = -\theta - 1` and `(LM)^* = M^* L^*`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x*theta).adjoint()
            -x*theta - 2*x
            sage: A.D().adjoint() == -A.D()
            True
        """
        functions = self.parent()._functions
        return self.parent()._from_rows(
            {i: row[j].adjoint(functions) for i, row in enumerate(self._rows) if j in row} for j in range(self.size())
        )

    def truncation(self, l: int) -> "ThetaOperator":
        r"""
        Return the exact operator that has the terms of degree at most ``l``.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = LazyPowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (exp(x)*theta + sin(x)).truncation(2)
            (1/2*x^2 + x + 1)*theta + x
        """
        l = integer(l, "l")
        if self._is_truncated():
            for unknown in self._partial.unknowns:
                if unknown.start <= l:
                    raise ValueError(f"the terms up to degree {l} are not all known: the operator has {unknown.name}")
        return transforms.exact_operator(self.parent(), self._known_terms.truncation(l))

    def at(self, point: Argument, **limits: int) -> "ThetaOperator":
        r"""
        Return an exact operator in the local variable `x - \mathrm{point}`, or `1/x` at ``Infinity``.

        The local variable keeps the name `x`. The field grows if the point is algebraic, a new parameter, or a
        radical in parameters. An irreducible polynomial stands for all its roots at once: the result is over
        the field of one of them. For a float see :ref:`numbers`, and for the keywords :ref:`limits`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: airy = A.D()^2 - x
            sage: airy.at(-2).laurent_solutions().truncation(4)
            [1 - x^2 + 1/6*x^3 + 1/6*x^4, x - 1/3*x^3 + 1/12*x^4]
            sage: (theta - x).at(Infinity)
            -theta - 1/x
            sage: airy.at(sqrt(var('a'))).laurent_solutions().truncation(2)
            [1 + 1/2*sqrt_a*x^2, x]
            sage: ((x^3 - 2)*A.D() - 1).at(x^3 - 2).regular_solutions().exponents()
            [1/6*r]
        """
        return recentring.at(self, point, Limits.from_keywords(limits))
