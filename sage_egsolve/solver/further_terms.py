"""Continue a solution past its first terms, with the engine that suits the operator."""

from collections.abc import Callable
from functools import cached_property

from sage.misc.verbose import get_verbose, verbose
from sage.rings.integer_ring import ZZ

from ..arithmetic.fields import has_parameters, is_parametric
from ..sage_types import Field, Scalar
from .exponents import ExponentClass
from .flattening import Flattening
from .forcing import forcing, right_summand
from .plain import History, RightSide, append_term, coordinate, without_top_zeros
from .relaxed import BLOCK, FarTerms, RelaxedProducts
from .short_recurrence import ShortRecurrence, Term, Unknown, unknowns_of

# Polynomial coefficients of higher degree are faster by relaxed products.
_LONGEST_SHORT = 48
# Over the integers a step is cheap next to the cost of starting a run, so runs go ahead of the reader.
_LONGEST_RUN = 128
_SHORT_NORM = 16
_REPORT_EVERY = 128


def _has_few_parameters(field: Field) -> bool:
    """Whether ``field`` is one root over two or three parameters, where the plain method is quick enough."""
    return has_parameters(field.base_ring()) and 1 < field.base_ring().ngens() <= 3


class Engines:
    """What the solutions of one class share when they are continued."""

    def __init__(self, exponents: ExponentClass) -> None:
        self.exponents = exponents
        elimination = exponents.elimination
        stop = elimination.terms.stop
        self.is_short = stop is not None and stop <= _LONGEST_SHORT + elimination.depth
        self.flattening = Flattening(
            exponents, elimination.depth + (stop or 0 if self.is_short else BLOCK), self.is_short
        )

    @cached_property
    def plain_terms(self) -> int:
        """How many terms of a solution are left to the plain method."""
        degree = self.flattening.coordinates.degree
        field = self.exponents.field
        if degree == 1 or (is_parametric(field) and (self.is_short and not _has_few_parameters(field))):
            # A first block of relaxed products would read too far ahead in the operator.
            return 0 if self.is_short else BLOCK
        # Flattening costs more than the few terms that most callers want; much more if the norms are long.
        norm_degree = degree * max(solved.pivot.degree() for solved in self.exponents.elimination.triangular)
        return BLOCK * max(1, norm_degree // _SHORT_NORM) ** 2

    @cached_property
    def far(self) -> FarTerms:
        return FarTerms(self.flattening)

    @cached_property
    def _dependents(self) -> dict[int, list[int]]:
        """For each component, those whose equations involve it."""
        elimination = self.exponents.elimination
        dependents: dict[int, list[int]] = {j: [] for j in range(elimination.terms.size)}
        for solved in elimination.triangular:
            equation = solved.equation
            if self.is_short and not (equation.is_long and is_parametric(elimination.terms.field)):
                columns = {j for lag in range(equation.stop or 0) for j in equation.term(lag)}
            else:
                columns = {j for _, i in equation.combination for j in elimination.terms.rows[i]}
            for j in columns:
                dependents[j].append(solved.column)
        return dependents

    def log_counts(self, head: History, right: RightSide | None) -> dict[int, int]:
        """For each component that can be nonzero, the number of its powers of log; in the order of solving."""
        triangular = self.exponents.elimination.triangular
        pending = [(len(value), j) for term in head.values() for j, value in term.items()]
        if right is not None:
            pending += [(len(right.rows[i]), s.column) for s in triangular for _, i in s.equation.combination]
        counts: dict[int, int] = {}
        pending.sort()
        while pending:
            count, j = pending.pop()
            if count > counts.get(j, 0):
                counts[j] = count
                pending += [(count, other) for other in self._dependents[j]]
        return {solved.column: counts[solved.column] for solved in triangular if solved.column in counts}


class Continuation:
    """
    The solution whose terms below ``stop`` are ``head``; no special index lies from there to ``end``, if any.

    Every change of state is one assignment or one extension of a list, so an interrupt loses only work.
    """

    def __init__(
        self,
        engines: Engines,
        head: History,
        stop: int,
        right: RightSide | None = None,
        end: int | None = None,
    ) -> None:
        self._end = end
        self._engines = engines
        self._right = right
        self.shear = engines.exponents.elimination.given.shear
        self._history = dict(sorted(head.items()))
        self._known = stop
        self._zero = engines.exponents.field.zero()
        self.start = min(head, default=stop)
        self.log_counts = engines.log_counts(head, right)
        self._handover = max(stop, self.start + engines.plain_terms)
        length = engines.exponents.elimination.terms.stop
        self._origin = min(self.start if length is None else max(self.start, stop - length), self._handover - 1)
        self._terms: list[Term] = []
        self._readers: dict[tuple[int, int], Callable[[int], Scalar]] = {}

    def reader(self, component: int, power: int) -> Callable[[int], Scalar]:
        """The function from n to the coefficient of ``x^(λ+n)·log(x)^power/power!`` in one component."""
        if (component, power) not in self._readers:
            self._readers[component, power] = self._new_reader(component, power)
        return self._readers[component, power]

    def history(self) -> History:
        """All terms below ``end``."""
        assert self._end is not None
        history = dict(self._history)
        for n in range(self._known, self._end):
            values = {j: [self.reader(j, k)(n) for k in range(count)] for j, count in self.log_counts.items()}
            if term := {j: value for j, value in values.items() if without_top_zeros(value)}:
                history[n] = term
        return history

    def _new_reader(self, component: int, power: int) -> Callable[[int], Scalar]:
        coordinates = self._engines.flattening.coordinates
        first = self._unknowns[component, power, 0]
        last, element = first + coordinates.degree, coordinates.element
        is_whole, fraction = (
            coordinates.degree == 1 and coordinates.ground is coordinates.field,
            coordinates.numerators.fraction,
        )
        terms, origin, handover = self._terms, self._origin, self._handover
        values: dict[int, Scalar] = {}

        def coefficient(n: int) -> Scalar:
            if n in values:
                return values[n]
            if n < handover:
                self._extend_plainly(n + 1)
                return coordinate(self._history, (n, -power, component)) or self._zero
            while n - origin >= len(terms):
                self._run(n - origin + 1)
            numerators, denominator = terms[n - origin]
            value = (
                fraction(numerators[first], denominator) if is_whole else element(numerators[first:last], denominator)
            )
            values[n] = value
            return value

        return coefficient

    def _extend_plainly(self, stop: int) -> None:
        while self._known < stop:
            append_term(self._engines.exponents, self._history, self._known, self._right)
            self._known += 1

    @cached_property
    def _unknowns(self) -> dict[Unknown, int]:
        return unknowns_of(self.log_counts, self._engines.flattening.coordinates.degree)

    @cached_property
    def _forced(self) -> dict[Unknown, int]:
        """The entries of the forcing that can be nonzero."""
        counts = {}
        for i, row in enumerate(self._engines.exponents.elimination.terms.rows):
            from_far = [] if self._engines.is_short else [self.log_counts.get(j, 0) for j in row]
            counts[i] = max([0 if self._right is None else len(self._right.rows[i]), *from_far])
        return unknowns_of(counts, self._engines.flattening.coordinates.degree)

    @cached_property
    def _recurrence(self) -> ShortRecurrence:
        return ShortRecurrence(self._engines.flattening, self.log_counts, self._forced)

    @cached_property
    def _products(self) -> RelaxedProducts:
        return RelaxedProducts(self._engines.far, self._unknowns, self._origin)

    def _first_terms(self) -> list[Term]:
        self._extend_plainly(self._handover)
        coordinates, size = self._engines.flattening.coordinates, len(self._unknowns)
        values = [
            coordinates.of(coordinate(self._history, (n, -k, j)) or self._zero)[a]
            for n in range(self._origin, self._handover)
            for j, k, a in self._unknowns
        ]
        numerators, denominator = coordinates.numerators.clear(values)
        return [(numerators[i : i + size], denominator) for i in range(0, len(values), size)]

    def _run(self, wanted: int) -> None:
        """Append some terms, on the way to ``wanted`` of them."""
        terms, engines = self._terms, self._engines
        if not terms:
            terms += self._first_terms()
        coordinates, done = engines.flattening.coordinates, len(terms)
        goes_ahead = (
            coordinates.numerators.ring is ZZ or (coordinates.numerators.one.parent() is ZZ and done > BLOCK * 2)
        ) and self._right is None
        ahead = BLOCK * (1 + done // (16 * BLOCK)) if goes_ahead else 0
        stop = min(max(wanted, done + ahead), done + _LONGEST_RUN)
        if self._end is not None:
            stop = min(stop, self._end - self._origin)
        if not engines.is_short:
            stop = min(stop, (done // BLOCK + 1) * BLOCK)
        extra = None
        if self._forced:
            length = stop - done + engines.exponents.elimination.depth
            summands = [] if engines.is_short else list(self._products.summands(terms))
            if self._right is not None:
                summands.append(right_summand(coordinates, self._right, self._origin + done, length))
            extra = forcing(coordinates, summands, self._forced, terms[-1], length)
        terms += self._recurrence.run(terms, self._origin + done, self._origin + stop, extra)
        every = _REPORT_EVERY // 16 if is_parametric(coordinates.field) else _REPORT_EVERY
        if stop // every > done // every and get_verbose() >= 1:
            verbose(f"{stop} terms of a solution in the class of the exponent {engines.exponents.root.value}")
