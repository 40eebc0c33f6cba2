"""What a solution may ask of the operator that it comes from, which lives in a later room."""

from typing import Protocol

from ..limits import Limits
from ..recurrence.terms import Terms
from ..sage_types import Argument, BallMatrix
from .local import LocalProblem
from .log_series import LogSeries


class Operator(Protocol):
    @property
    def _is_system(self) -> bool: ...

    @property
    def _local(self) -> LocalProblem: ...

    def _values(
        self,
        terms: Terms,
        solutions: list[LogSeries],
        shown: list[int],
        path: list[Argument],
        digits: Argument,
        limits: Limits,
    ) -> BallMatrix:
        """Certified values of solutions of ``terms`` at the end of a path from 0."""
