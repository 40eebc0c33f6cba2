"""
One term of a solution at a time, over any field: the method that the fast engines must agree with.

The coefficient of x^(λ+n) is a polynomial in log x, kept as the list of its coefficients of log(x)^k/k!.
On it θ acts as λ + n + S, where S drops the first item of the list.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import add

from ..arithmetic.fields import is_algebraic_closure, settled
from ..arithmetic.series import Series
from ..recurrence.elimination import Solved
from ..recurrence.equations import Equation
from ..recurrence.terms import Row
from ..sage_types import Polynomial, Scalar
from .exponents import ExponentClass

LogPolynomial = list[Scalar]
# n ↦ component ↦ coefficient of x^(λ+n). Zeros are absent.
History = dict[int, dict[int, LogPolynomial]]
# (n, -k, component) for x^(λ+n)·log(x)^k: tuples sort in the order of the canonical basis.
Monomial = tuple[int, int, int]


@dataclass(frozen=True)
class RightSide:
    """The vector whose row i is ``x^λ·Σ rows[i][k]·log(x)^k/k!``, for the system with cleared rows."""

    rows: Sequence[Sequence[Series]]

    @cached_property
    def start(self) -> int:
        return min(series.start for row in self.rows for series in row if series)


def coordinates(history: History) -> dict[Monomial, Scalar]:
    return {(n, -k, j): c for n, term in history.items() for j, v in term.items() for k, c in enumerate(v) if c}


def coordinate(history: History, monomial: Monomial) -> Scalar:
    n, k, j = monomial
    value = history.get(n, {}).get(j, [])
    return value[-k] if -k < len(value) else 0


def moved(history: History, shear: list[int] | None, sign: int = 1) -> History:
    """From the unknowns of a sheared system to those as given; back with the sign -1."""
    if shear is None:
        return history
    result: History = {}
    for n, term in history.items():
        for j, value in term.items():
            result.setdefault(n + sign * shear[j], {})[j] = value
    return result


def without_top_zeros(value: LogPolynomial) -> LogPolynomial:
    while value and not value[-1]:
        value.pop()
    return value


def linear_combination(summands: Iterable[tuple[Scalar, History]]) -> History:
    total: History = {}
    for scalar, history in summands:
        for n, term in history.items():
            known = total.setdefault(n, {})
            for j, value in term.items():
                target = known.get(j, [])
                scaled = value if isinstance(scalar, int) and scalar == 1 else [scalar * c for c in value]
                known[j] = [*map(add, target, scaled), *target[len(scaled) :], *scaled[len(target) :]]
                if value and is_algebraic_closure(scaled[0].parent()):
                    known[j] = list(map(settled, known[j]))
    terms = {n: {j: v for j, v in term.items() if without_top_zeros(v)} for n, term in total.items()}
    return {n: term for n, term in terms.items() if term}


class Index:
    """The equations of a class at the index λ + n. It shares the values of their polynomials among solutions."""

    def __init__(self, exponents: ExponentClass, n: int) -> None:
        self._exponents = exponents
        self._n = n
        self._zero = exponents.field.zero()
        self._values: dict[tuple[int, int, int], list[Scalar]] = {}
        self._pasts: dict[tuple[int, int, int], tuple[History, LogPolynomial]] = {}

    def _taylor(self, polynomial: Polynomial, n: int, count: int) -> list[Scalar]:
        """The coefficients of ``polynomial(λ + n + S)`` below ``S^count``."""
        key = (id(polynomial), n, count)
        if key not in self._values:
            point = self._exponents.root.value + n
            self._values[key] = [p(point) for p in self._exponents.derivatives(polynomial, count)]
        return self._values[key]

    def _add_image(self, total: LogPolynomial, polynomial: Polynomial, n: int, value: LogPolynomial) -> None:
        total += [self._zero] * (len(value) - len(total))
        for shift, factor in enumerate(self._taylor(polynomial, n, len(value))):
            if factor:
                for k, c in enumerate(value[shift:]):
                    total[k] += factor * c

    def _add_row(self, total: LogPolynomial, row: Row, n: int, term: dict[int, LogPolynomial]) -> None:
        for j, polynomial in row.items():
            if j in term:
                self._add_image(total, polynomial, n, term[j])

    def _earlier(self, history: History, length: int | None) -> Iterable[int]:
        """The indices below this one that an equation of the given length reaches."""
        if length is not None and length < len(history):
            return (n for n in range(self._n + 1 - length, self._n) if history.get(n))
        return (n for n, term in history.items() if term and n < self._n and (length is None or self._n - n < length))

    def _past(self, history: History, shift: int, i: int) -> LogPolynomial:
        """Row i of the system as given, ``shift`` indices on, for the terms below this index."""
        key, terms = (id(history), shift, i), self._exponents.elimination.terms
        if key not in self._pasts:
            total: LogPolynomial = []
            for n in self._earlier(history, terms.stop):
                self._add_row(total, terms.row(i, self._n + shift - n), n, history[n])
            # The entry holds the history, so that its id stays its own.
            self._pasts[key] = history, total
        return self._pasts[key][1]

    def residual(self, equation: Equation, history: History, right: RightSide | None) -> LogPolynomial:
        """The left side of ``equation`` minus its right side; terms that ``history`` lacks count as zero."""
        total: LogPolynomial = []
        if equation.is_long:
            for (shift, i), polynomial in equation.combination.items():
                self._add_image(total, polynomial, self._n, self._past(history, shift, i))
        else:
            for n in self._earlier(history, equation.stop):
                self._add_row(total, equation.term(self._n - n), n, history[n])
        if history.get(self._n):
            self._add_row(total, equation.term(0), self._n, history[self._n])
        if right is not None:
            for (shift, i), polynomial in equation.combination.items():
                value = without_top_zeros([-series[self._n + shift] for series in right.rows[i]])
                self._add_image(total, polynomial, self._n, value)
        return without_top_zeros(total)

    def multiplicity(self, polynomial: Polynomial) -> int:
        order = 0
        while not self._taylor(polynomial, self._n, order + 1)[order]:
            order += 1
        return order

    def solve(self, solved: Solved, history: History, right: RightSide | None) -> None:
        """Put one component of the term n into ``history``. A vanishing pivot raises the power of log."""
        residual = self.residual(solved.equation, history, right)
        if not residual:
            return
        order = self.multiplicity(solved.pivot)
        leading, *rest = self._taylor(solved.pivot, self._n, order + len(residual))[order:]
        value: LogPolynomial = []
        for c in reversed(residual):
            value.insert(0, settled(-sum((a * b for a, b in zip(rest, value)), c) / leading))
        history.setdefault(self._n, {})[solved.column] = [self._zero] * order + value


def append_term(exponents: ExponentClass, history: History, n: int, right: RightSide | None) -> None:
    """Compute the term n, which lies past all special indices. It overwrites what an interrupted call left."""
    history.pop(n, None)
    index = Index(exponents, n)
    for solved in exponents.elimination.triangular:
        index.solve(solved, history, right)
