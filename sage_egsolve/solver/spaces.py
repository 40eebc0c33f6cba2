"""The solutions of one class as lazy series: first terms, continued on demand."""

from collections.abc import Callable
from functools import cached_property

from sage.arith.misc import factorial

from ..arithmetic.extensions import Conjugate
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series, Source
from ..limits import Limits
from ..recurrence.equations import minus
from ..sage_types import FunctionField, Scalar
from .exponents import ExponentClass
from .first_terms import homogeneous_heads, particular_head
from .further_terms import Continuation, Engines
from .plain import History, Index, Monomial, RightSide, coordinate, moved

# parts[k][j] is the series by which component j has x^(λ+shift)·log(x)^k.
Parts = list[list[Series]]
# (weight, solution, p): the weight times the p-th derivative of a solution with respect to log x.
_Summand = tuple[Scalar, Continuation, int]

# Longer polynomial solutions are not worth a dense representation, and stay lazy.
_LONGEST_POLYNOMIAL = 10**5


def _log_count(history: History) -> int:
    return max((len(value) for term in history.values() for value in term.values()), default=0)


def _function(summands: list[tuple[Scalar, Callable[[int], Scalar]]], shift: int) -> Callable[[int], Scalar]:
    (weight, read), *others = summands
    if others:
        return lambda n: sum((w * r(n + shift) for w, r in others), weight * read(n + shift))
    if weight != 1:
        return lambda n: weight * read(n + shift)
    return (lambda n: read(n + shift)) if shift else read


def _series(
    functions: FunctionField,
    conjugate: Conjugate | None,
    summands: list[_Summand],
    j: int,
    k: int,
    start: int,
    shift: int,
) -> Series:
    readers = [
        (weight / factorial(k), solution.reader(j, k + p))
        for weight, solution, p in summands
        if k + p < solution.log_counts.get(j, 0)
    ]
    if not readers:
        return Series(functions.zero())
    shear = summands[0][1].shear
    read = _function(readers, shift - (shear[j] if shear else 0))
    if conjugate is None or conjugate.field is summands[0][0].parent():
        return Series.of_stream(functions, Source(read, start - shift))
    convert = conjugate.convert
    return Series.of_stream(functions, Source(lambda n: convert(read(n)), start - shift))


class Span:
    """Sparse vectors in reduced echelon form; ``weights`` gives each in terms of those that were added, by number."""

    def __init__(self) -> None:
        self._rows: dict[Monomial, dict[Monomial, Scalar]] = {}
        self.weights: dict[Monomial, dict[int, Scalar]] = {}

    def add(self, row: dict[Monomial, Scalar]) -> bool:
        """Return whether the span grows."""
        own: dict[int, Scalar] = {len(self._rows): 1}
        for pivot, c in [(pivot, c) for pivot, c in row.items() if pivot in self._rows]:
            row, own = minus(row, c, self._rows[pivot]), minus(own, c, self.weights[pivot])
        if not row:
            return False
        pivot = min(row)
        inverse = ~row[pivot]
        row, own = {m: c * inverse for m, c in row.items()}, {i: c * inverse for i, c in own.items()}
        for other, known in self._rows.items():
            if c := known.get(pivot):
                self._rows[other], self.weights[other] = minus(known, c, row), minus(self.weights[other], c, own)
        self._rows[pivot], self.weights[pivot] = row, own
        return True


class Space:
    """The canonical basis of the solutions ``x^λ·(Laurent series)``, with logarithms or without."""

    def __init__(self, exponents: ExponentClass, logs: bool, limits: Limits) -> None:
        self.exponents = exponents
        self.heads = homogeneous_heads(exponents, logs, limits)
        # The terms below this index decide whether a combination of solutions is zero.
        self.stop = max(exponents.special[-1], *(n for n, _, _ in self.heads)) + 1 if self.heads else 0
        self._polynomial: dict[Monomial, bool] = {}

    @cached_property
    def _summands(self) -> dict[Monomial, list[_Summand]]:
        """
        Each basis solution in terms of a few, and their derivatives with respect to log x.

        Those derivatives are solutions too and cost nothing, so one sweep serves a whole chain of logarithms.
        """
        engines, field, shear = Engines(self.exponents), self.exponents.field, self.exponents.elimination.given.shear
        if all(_log_count(head) == 1 for head in self.heads.values()):
            return {
                m: [(field.one(), Continuation(engines, moved(h, shear, -1), self.stop), 0)]
                for m, h in self.heads.items()
            }
        span = Span()
        sources: list[tuple[Continuation, int]] = []
        for head in sorted(self.heads.values(), key=_log_count, reverse=True):
            solution = None
            for p in range(_log_count(head)):
                row = {m: c / factorial(-m[1]) for m in self.heads if (c := coordinate(head, (m[0], m[1] - p, m[2])))}
                if not span.add(row):
                    break
                solution = solution or Continuation(engines, moved(head, shear, -1), self.stop)
                sources.append((solution, p))
        return {m: [(weight, *sources[i]) for i, weight in sorted(span.weights[m].items())] for m in self.heads}

    def _is_polynomial(self, head: History) -> bool:
        """Whether ``head`` is the whole solution."""
        elimination = self.exponents.elimination
        length, head = elimination.terms.stop, moved(head, elimination.given.shear, -1)
        if length is None or max(head) - min(head) + length > _LONGEST_POLYNOMIAL:
            return False
        # The equations as given are short, and the last of them seldom hold.
        for n in reversed(range(self.stop - elimination.depth, max(head) + length)):
            index = Index(self.exponents, n)
            if any(index.residual(equation, head, None) for equation in elimination.originals):
                return False
        return True

    def parts(self, leading: Monomial, conjugate: Conjugate | None = None) -> Parts:
        """A basis solution, divided by x^(λ+n) for its leading monomial (n, -k, j)."""
        head, shift = self.heads[leading], leading[0]
        field = conjugate.field if conjugate else self.exponents.field
        functions = functions_over(field, self.exponents.elimination.terms.functions.variable_name())
        if leading not in self._polynomial:
            self._polynomial[leading] = self._is_polynomial(head)

        def series(j: int, k: int) -> Series:
            known = {n: c for n in head if (c := coordinate(head, (n, -k, j)))}
            if not self._polynomial[leading]:
                start = min(known, default=shift)
                return _series(functions, conjugate, self._summands[leading], j, k, start, shift)
            convert = conjugate.convert if conjugate else functions.base_ring()
            return Series(functions(functions.ring()({n - shift: convert(c / factorial(k)) for n, c in known.items()})))

        size = self.exponents.elimination.terms.size
        return [[series(j, k) for j in range(size)] for k in range(_log_count(head))]


def particular_parts(
    exponents: ExponentClass, right: RightSide, logs: bool, limits: Limits, functions: FunctionField
) -> Parts:
    """A solution for the right-hand side ``right``, divided by x^λ."""
    head, stop = particular_head(exponents, right, logs, limits)
    solution = Continuation(Engines(exponents), head, stop, right)
    summands = [(exponents.field.one(), solution, 0)]
    return [
        [_series(functions, None, summands, j, k, solution.start, 0) for j in range(len(right.rows))]
        for k in range(max(solution.log_counts.values()))
    ]
