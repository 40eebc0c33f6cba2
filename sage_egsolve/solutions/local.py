"""The one solver behind one door: a system at the point 0, with what has been found out about it."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from ..limits import Limits
from ..recurrence import rank
from ..recurrence.elimination import Elimination, eliminate
from ..recurrence.terms import Terms
from .classes import SolutionClass, laurent_classes, regular_classes
from .log_series import LogSeries
from .particular import particular

Result = TypeVar("Result")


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

    def laurent_classes(self, limits: Limits) -> list[SolutionClass]:
        return self.once("laurent", lambda: laurent_classes(self.elimination(limits), limits))

    def regular_classes(self, limits: Limits) -> list[SolutionClass]:
        return self.once("regular", lambda: regular_classes(self.elimination(limits), limits))

    def particular(self, right: LogSeries, logs: bool, limits: Limits) -> LogSeries:
        return particular(self.elimination(limits), right, logs, limits)
