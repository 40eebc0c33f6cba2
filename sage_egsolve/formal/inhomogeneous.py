"""Solutions of ``L(y) = b``, where b may have an exponential part and roots of x."""

from dataclasses import replace

from sage.rings.rational_field import QQ

from ..arithmetic.extensions import root_in
from ..arithmetic.series import Series
from ..limits import Limits
from ..local.log_series import LogSeries
from ..local.problem import LocalProblem
from .twist import Twist


def twisted_for(local: LocalProblem, right: LogSeries) -> tuple[LocalProblem, Twist]:
    """The system, of full rank, for what a solution has beside the exponential part of ``right``."""
    right, embed = right.admitting(local.terms.field)
    twist = Twist(right.root.field, embed, right.exponential, right.ramification)
    return LocalProblem(twist.of_terms(local.terms.cleared), has_full_rank=True), twist


def formal_particular(local: LocalProblem, right: LogSeries, logs: bool, limits: Limits) -> LogSeries:
    """The solution has the exponential part of ``right``."""
    if right.is_regular or not right or right.size != local.terms.size:
        return local.particular(right, logs, limits)
    if not logs:
        raise ValueError("there is no Laurent solution for this right-hand side: it is no Laurent series itself")
    # This proves the rank for the twisted system too.
    local.solving(limits)
    (twisted, twist), terms = twisted_for(local, right), local.terms
    right = right.admitting(terms.field)[0]
    factors = [twist.of_series(Series(m)).scaled(1, s) for m, s in zip(terms.multipliers, twist.shifts(terms.cleared))]
    # The twisted system has t for its variable, and log x is q·log t.
    q = QQ(right.ramification)
    parts = [[(f * series).scaled(q**k) for f, series in zip(factors, part)] for k, part in enumerate(right.parts)]
    side = LogSeries(root_in(right.root.field, right.root.value), parts)
    found = twisted.particular(side, True, limits)
    parts = [[series.scaled(q**-k) for series in part] for k, part in enumerate(found.parts)]
    return replace(right, root=replace(right.root, value=found.root.value), parts=parts, expected=found.expected)
