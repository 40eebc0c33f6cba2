"""Recurrence operators, as the user sees them."""

from collections.abc import Callable

from sage.matrix.constructor import matrix

from ..arithmetic.fractions import in_lowest_terms
from ..display.objects import DisplayedObject
from ..display.styles import Text
from ..limits import integer
from ..sage_types import Ring, SageMatrix
from .equations import translated
from .terms import Row, Terms

# The number of lags that an infinite recurrence shows when it prints.
_SHOWN = 3


def lag_matrix(ring: Ring, rows: list[Row], lag: int) -> SageMatrix:
    """The matrix ``B_{-lag}(n) = P_lag(n - lag)``, from the rows of ``P_lag``."""
    entries = {(i, j): translated(entry, -lag) for i, row in enumerate(rows) for j, entry in row.items()}
    return matrix(ring, len(rows), len(rows), entries, sparse=False)


class Recurrence(DisplayedObject):
    r"""
    A recurrence operator `\sum_k B_{-k}(n) E^{-k}`, where `E z(n) = z(n + 1)`.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: S = (theta^2 - x*theta).induced_recurrence(); S
        n^2 + (-n + 1)*E^-1

    Recurrences multiply as their operators do::

        sage: S*S == ((theta^2 - x*theta)^2).induced_recurrence()
        True
    """

    def __init__(self, ring: Ring, size: int, lags: Callable[[int], SageMatrix], start: int, stop: int | None) -> None:
        self._ring = ring
        self._size = size
        self._lags = lags
        self._start = start
        self._stop = stop

    def coefficient(self, k: int) -> SageMatrix:
        r"""
        Return `B_{-k}(n)`, the matrix over `K[n]` that multiplies `z(n - k)`.

        A pole in the operator gives a nonzero matrix for a negative ``k``.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = LazyPowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (exp(x)*theta).induced_recurrence().coefficient(3)
            [1/6*n - 1/2]
        """
        k = integer(k, "k")
        if k < self._start or (self._stop is not None and k >= self._stop):
            return matrix(self._ring, self._size, self._size)
        return in_lowest_terms(self._lags(k))

    def leading_matrix(self) -> SageMatrix:
        r"""
        Return `B_0(n)`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[theta, x], [1, x*theta]]).induced_recurrence().leading_matrix()
            [n 0]
            [1 0]
        """
        return self.coefficient(0)

    def agrees_with(self, other: "Recurrence", k: int) -> bool:
        r"""
        Return whether two recurrences have the same coefficients up to that of `E^{-k}`.

        Infinite recurrences can only be compared in this way; ``==`` raises an error if it finds no difference.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = LazyPowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: S, T = (sin(x)*theta).induced_recurrence(), (x*theta).induced_recurrence()
            sage: S.agrees_with(T, 2), S.agrees_with(T, 3)
            (True, False)
        """
        lags = range(min(self._start, other._start), integer(k, "k") + 1)
        return self._size == other._size and all(self.coefficient(i) == other.coefficient(i) for i in lags)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Recurrence):
            return NotImplemented
        if self._stop is not None and other._stop is not None:
            return self.agrees_with(other, max(self._stop, other._stop))
        if self is other or not self.agrees_with(other, max(self._start, other._start) + 10):
            return self is other
        raise ValueError("the equality of infinite recurrences cannot be decided; use agrees_with(other, k)")

    def __hash__(self) -> int:
        return hash(self._size)

    def __mul__(self, other: "Recurrence") -> "Recurrence":
        if not isinstance(other, Recurrence):
            return NotImplemented
        if self._size != other._size:
            raise TypeError(f"cannot multiply recurrences of sizes {self._size} and {other._size}")

        def lags(k: int) -> SageMatrix:
            total = matrix(self._ring, self._size, self._size)
            stop = k - other._start + 1
            for i in range(self._start, stop if self._stop is None else min(stop, self._stop)):
                if left := self.coefficient(i):
                    total += left * other.coefficient(k - i).apply_map(lambda p, i=i: translated(p, -i))
            return total

        stop = None if self._stop is None or other._stop is None else self._stop + other._stop - 1
        return Recurrence(self._ring, self._size, lags, self._start + other._start, stop)

    def _format(self, style: Text) -> str:
        is_whole = self._stop is not None and self._stop - self._start <= 4 * _SHOWN
        stop = self._stop if is_whole and self._stop is not None else self._start + _SHOWN
        coefficients = [(self.coefficient(k), style.power("E", -k)) for k in range(self._start, stop)]

        def entry(i: int, j: int) -> str:
            terms = [style.product(style.value(c[i, j]), power) for c, power in coefficients if c[i, j]]
            return style.sum(terms if is_whole else [*terms, style.dots])

        rows = [[entry(i, j) for j in range(self._size)] for i in range(self._size)]
        return rows[0][0] if self._size == 1 else style.table(rows)


def induced_recurrence(terms: Terms) -> Recurrence:
    def lags(k: int) -> SageMatrix:
        return lag_matrix(terms.ring, [terms.row(i, k) for i in range(terms.size)], k)

    return Recurrence(terms.ring, terms.size, lags, min(terms.starts), terms.stop)
