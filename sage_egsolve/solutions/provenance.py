"""What is known of a solution from the way it was made: where it begins, and what it equals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import methodcaller
from typing import Any

from sage.rings.lazy_series import LazyModuleElement
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..arithmetic.fields import is_parametric
from ..arithmetic.series import Series
from ..evaluation.witness import Witness
from ..local.log_series import LogSeries, is_sequence
from ..sage_types import Argument
from .operators import Operator

# How many terms are searched for the first nonzero one. Zeros are cheap to compute, unless they are
# differences of large terms; with parameters those swell too fast for more than a look.
_WITHOUT_CANCELLATION = 500
_WITH_CANCELLATION = 50
_WITH_PARAMETERS = 7


@dataclass(frozen=True)
class Provenance:
    """
    If ``operator`` is given, the value solves it, and is zero if its first ``decisive`` terms are.

    ``may_cancel`` says that the value is a sum, or part of one, whose terms may all cancel.
    """

    operator: Operator | None = None
    decisive: int = 0
    may_cancel: bool = True
    is_normal: bool = False
    # For a value that solves no given operator: what gives a system for it, if there is one.
    witness: Callable[[], Witness | None] | None = None

    def plus(self, other: "Provenance") -> "Provenance":
        if self.operator is None or other.operator is None or not same_data(self.operator, other.operator):
            return Provenance()
        # The sum is written with the lower exponent, from which the decisive terms reach further.
        return Provenance(self.operator, max(self.decisive, other.decisive))

    def normal_form(self, value: LogSeries) -> tuple[LogSeries, bool]:
        """The value with the least valuation 0 and no zero parts on top; and whether that is certain."""
        if self.is_normal:
            return value, True
        parts = list(value.parts)
        start = min((series.start for part in parts for series in part if series), default=0)
        stop = self.decisive if self.operator is not None else max(start, value.expected or start) + self._reach(value)
        while len(parts) > 1 and not self._may_be_nonzero(parts[-1], stop):
            parts.pop()
        lowest = _valuation([series for part in parts for series in part], stop)
        if lowest is None and (self.operator is not None or not value):
            return replace(value, parts=[[Series(value.functions.zero())] * value.size]), True
        return replace(value, parts=parts, expected=None).shifted(
            start if lowest is None else lowest
        ), lowest is not None

    def _reach(self, value: LogSeries) -> int:
        if not self.may_cancel:
            return _WITHOUT_CANCELLATION
        field = value.root.field
        return _WITH_PARAMETERS if is_parametric(field) else _WITH_CANCELLATION

    def _may_be_nonzero(self, part: Sequence[Series], stop: int) -> bool:
        return any(part) if self.operator is None else _valuation(part, stop) is not None


def _valuation(entries: Sequence[Series], stop: int) -> int | None:
    """The least valuation of some series, if a rational function or a term below ``stop`` shows it."""
    exact = min((series.start for series in entries if series and not series.lazy), default=None)
    lazy = [series for series in entries if series.lazy]
    for n in range(min((series.start for series in lazy), default=stop), stop if exact is None else min(stop, exact)):
        if any(series[n] for series in lazy):
            return n
    return exact if not lazy or (exact is not None and exact <= stop) else None


def same_data(first: Argument, second: Argument) -> bool:
    """Whether two values, or two recipes of pickles, are sure to be equal."""
    if first is second:
        return True
    if is_sequence(first) and is_sequence(second):
        return len(first) == len(second) and all(map(same_data, first, second))
    if type(first) is not type(second) or isinstance(first, LazyModuleElement):
        return False
    if isinstance(first, methodcaller):
        # The first item of its pickle is its class, with the keywords; they are limits, which change no result.
        reductions: Any = first.__reduce__(), second.__reduce__()
        (maker, arguments), (other_maker, others) = reductions
        names = [m.args if isinstance(m, partial) else () for m in (maker, other_maker)]
        return same_data((*names[0], *arguments), (*names[1], *others))
    if getattr(first, "_recipe", None):
        return same_data(first._recipe, second._recipe)
    return (first - second).is_trivial_zero() if parent(first) is SR else bool(first == second)
