"""What a solution may ask of the operator that it comes from, which lives in a later room."""

from typing import Protocol

from ..expressions.near_singular import Critical
from ..local.problem import LocalProblem


class Operator(Protocol):
    @property
    def _is_system(self) -> bool: ...

    @property
    def _local(self) -> LocalProblem: ...

    def _critical(self) -> Critical: ...
