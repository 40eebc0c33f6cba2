"""What an operator consists of, and its views for the solvers. Every set of methods builds on it."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from sage.rings.integer import Integer
from sage.symbolic.ring import SR

from ..arithmetic.rings import Kind
from ..expressions.near_singular import Critical
from ..limits import Limits
from ..local.problem import LocalProblem, Results
from ..local.singular_points import critical_of
from ..recurrence.elimination import Elimination
from ..recurrence.terms import Terms
from ..truncated.system import PartialSystem
from .entries import Entry
from .printing import partial_system

if TYPE_CHECKING:
    from .parent import ThetaAlgebra


class OperatorRows:
    """The base of :class:`~sage_egsolve.algebra.element.ThetaOperator`."""

    # What the element class supplies.
    _rows: list[dict[int, Entry]]
    parent: Callable[[], "ThetaAlgebra"]

    @cached_property
    def _results(self) -> Results:
        return Results()

    @property
    def _is_system(self) -> bool:
        return self.parent()._size is not None

    @property
    def _is_exact(self) -> bool:
        return not any(entry.is_lazy or entry.unknown for _, _, entry in self._entries())

    def _is_truncated(self, prec: int | None = None) -> bool:
        """Whether the algebra has O-terms; only then may a solver method be given ``prec``."""
        is_truncated = self.parent()._coefficients.kind is Kind.TRUNCATED
        if prec is not None and not is_truncated:
            raise TypeError(
                "prec is for truncated operators; these solutions are lazy: use general(prec), or index them"
            )
        return is_truncated

    def _entry(self, i: int, j: int) -> Entry:
        return self._rows[i].get(j) or Entry()

    def _entries(self) -> list[tuple[int, int, Entry]]:
        return [(i, j, row[j]) for i, row in enumerate(self._rows) for j in sorted(row)]

    @cached_property
    def _known_terms(self) -> Terms:
        rows = [{j: row[j].known for j in sorted(row) if row[j].known} for row in self._rows]
        return Terms(self.parent()._functions, rows)

    @property
    def _terms(self) -> Terms:
        if any(entry.unknown for _, _, entry in self._entries()):
            raise ValueError(
                "this needs all terms of the operator, but some are unknown (O-terms); "
                "laurent_solutions() and regular_solutions() accept them, and truncation(l) gives an exact operator"
            )
        return self._known_terms

    @cached_property
    def _partial(self) -> PartialSystem:
        return partial_system(self._known_terms, self._entries(), self.parent().variable_name(), self._is_system)

    @cached_property
    def _local(self) -> LocalProblem:
        return LocalProblem(self._terms)

    def _exact_problem(self, what: str) -> LocalProblem:
        if not self._is_exact:
            is_lazy = any(entry.is_lazy for _, _, entry in self._entries())
            why = "an infinite series, of which no finite part decides them" if is_lazy else "unknown terms (O-terms)"
            raise TypeError(
                f"{what} need polynomial or rational coefficients, but this operator has {why}; "
                "truncation(l) gives an exact operator"
            )
        return self._local

    def _critical(self) -> Critical:
        return critical_of(self._local) if self._is_exact else Critical(SR.symbol(), [])

    def _elimination(self, keywords: dict[str, int]) -> Elimination:
        limits = Limits.from_keywords(keywords)
        return self._local.elimination(limits)

    def size(self) -> Integer:
        r"""
        Return the number of equations; 1 for a scalar operator.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: A.<theta> = ThetaAlgebra(QQ['x'])
            sage: theta.size(), A.matrix([[theta, 1], [0, 1]]).size()
            (1, 2)
        """
        return Integer(len(self._rows))

    def row_orders(self) -> tuple[Integer, ...]:
        r"""
        Return the order of each row; `-1` for a zero row.

        Those of a lazy operator are the orders of its terms as written.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: A.<theta> = ThetaAlgebra(QQ['x'])
            sage: A.matrix([[theta^2, 1], [theta, theta]]).row_orders()
            (2, 1)
        """
        return tuple(Integer(max((entry.order for entry in row.values()), default=-1)) for row in self._rows)


def local_problem(operator: OperatorRows) -> LocalProblem:
    """The solver of an operator, for the rooms after this one."""
    return operator._local
