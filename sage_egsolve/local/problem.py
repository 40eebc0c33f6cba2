"""The one solver behind one door: a system at the point 0, with what has been found out about it."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from sage.rings.qqbar import QQbar

from ..arithmetic.closure import embedded_field
from ..arithmetic.fields import is_algebraic_closure
from ..limits import Limits
from ..recurrence import rank
from ..recurrence.elimination import Elimination, eliminate
from ..recurrence.mixing import without_far_roots
from ..recurrence.shearing import sheared
from ..recurrence.singular import singular_factors
from ..recurrence.terms import Terms
from ..sage_types import Polynomial
from .classes import SolutionClass, laurent_classes, regular_classes
from .log_series import LogSeries
from .particular import particular

Result = TypeVar("Result")

_SMALLEST_SHEARED = 5


class Results:
    """A result does not depend on the limits that let it through, and a failure leaves nothing behind."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Any] = {}

    def once(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]


class LocalProblem(Results):
    """The system ``terms`` at 0. Each answer is computed once."""

    def __init__(self, terms: Terms, has_full_rank: bool = False) -> None:
        super().__init__()
        self.terms = terms
        self._has_full_rank = has_full_rank

    def elimination(self, limits: Limits) -> Elimination:
        return self.once("elimination", lambda: eliminate(self.terms, limits, None, self._has_full_rank))

    def dimension(self, limits: Limits) -> int:
        return self.once("dimension", lambda: rank.dimension(self.terms, limits))

    def solving(self, limits: Limits) -> Elimination:
        """The run of EG that the solver goes on from: that of a sheared system, where that saves steps."""

        def compute() -> Elimination:
            is_large = self.terms.size >= _SMALLEST_SHEARED and self.terms.is_exact
            terms = sheared(self.terms, limits) if is_large else self.terms
            return without_far_roots(
                self.elimination(limits) if terms is self.terms else eliminate(terms, limits), limits
            )

        return self.once("solving", compute)

    def work_with(self, terms: Terms) -> None:
        """Take note of the same system over an embedded number field."""
        self.once("working", lambda: LocalProblem(terms))

    def working(self) -> "LocalProblem":
        """Over ``QQbar`` and ``AA`` an exact system is solved in the number field of its constants."""
        if not (is_algebraic_closure(self.terms.field) and self.terms.is_exact):
            return self
        return self.once("working", lambda: LocalProblem(_over_number_field(self.terms)))

    def _classes(
        self, find: Callable[[Elimination, Limits], list[SolutionClass]], limits: Limits
    ) -> list[SolutionClass]:
        working = self.working()
        found = find(working.solving(limits), limits)
        return found if working is self else [owner.in_closure(self.terms.field) for owner in found]

    def laurent_classes(self, limits: Limits) -> list[SolutionClass]:
        return self.once("laurent", lambda: self._classes(laurent_classes, limits))

    def regular_classes(self, limits: Limits) -> list[SolutionClass]:
        return self.once("regular", lambda: self._classes(regular_classes, limits))

    def particular(self, right: LogSeries, logs: bool, limits: Limits) -> LogSeries:
        return particular(self.solving(limits), right, logs, limits)

    def singular_factors(self) -> list[Polynomial]:
        return self.once("singular", lambda: singular_factors(self.terms))


def _over_number_field(terms: Terms) -> Terms:
    functions = [series.exact for row in terms.rows for entry in row.values() for series in entry]
    numbers = [c for f in functions for part in (f.numerator(), f.denominator()) for c in part.list()]
    field, images = embedded_field([QQbar.one(), *numbers])
    # They are asked for in the order in which they were listed.
    remaining = iter(images[1:])
    return terms.over(field, lambda _: next(remaining))
