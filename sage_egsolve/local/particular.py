"""Solutions of ``L(y) = b``."""

from dataclasses import replace

from ..arithmetic.factors import as_integer
from ..limits import Limits
from ..recurrence.elimination import Elimination
from ..solver.exponents import ExponentClass
from ..solver.first_terms import NoSolution
from ..solver.plain import RightSide
from ..solver.spaces import particular_parts
from .log_series import LogSeries

_NO_LAURENT_SOLUTION = "there is no Laurent solution for this right-hand side: {}; try logs=True"


def particular(elimination: Elimination, right: LogSeries, logs: bool, limits: Limits) -> LogSeries:
    """The solution that has none of the leading monomials of the canonical basis."""
    given = elimination.given
    right.require_size(given.size)
    right, embed = right.admitting(given.field)
    if not right:
        return LogSeries(replace(right.root, value=right.root.field.zero()), right.parts[:1])
    if not logs:
        shift = as_integer(right.root.value)
        if shift is None or any(any(part) for part in right.parts[1:]):
            raise ValueError(_NO_LAURENT_SOLUTION.format("it is no Laurent series itself"))
        right = right.shifted(-shift)
    root = replace(right.root, base=given.field, embed=embed)
    side = RightSide(right.rows_for(given, embed))
    try:
        parts = particular_parts(ExponentClass(elimination, root), side, logs, limits, right.functions)
    except NoSolution:
        raise ValueError(_NO_LAURENT_SOLUTION.format("every solution has a logarithm")) from None
    return LogSeries(right.root, parts, side.start)
