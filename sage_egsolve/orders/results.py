"""The keyword ``expand``, and the Laurent series that it gives."""

from sage.modules.free_module_element import vector
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..limits import Limits, integer
from ..numerics.accuracy import Goal, shown_field
from ..sage_types import Argument, Ball, Expression, SageSeries, SageVector


def read_expand(expand: Argument, limits: Limits) -> tuple[Expression, int]:
    if not isinstance(expand, tuple | list) or len(expand) != 2:
        raise TypeError(f"expand must be a pair of a parameter and an order, such as (eps, 5), not {expand!r}")
    name, stop = str(expand[0]), integer(expand[1], "the order in expand")
    if not name.isidentifier():
        raise TypeError(f"expand needs a parameter in its first place, not {expand[0]!r}")
    allow_orders(abs(stop), limits)
    return expand[0] if parent(expand[0]) is SR else SR.var(name), stop


def allow_orders(count: int, limits: Limits) -> None:
    limits.allow("max_orders", count, "this needs {} orders of the parameter")


def as_series(coefficients: dict[int, Ball], parameter: Expression, stop: int, goal: Goal) -> SageSeries:
    field = shown_field(goal)
    start = min([stop, *(k for k, c in coefficients.items() if not c.is_zero())])
    ring = LaurentSeriesRing(field, str(parameter))
    known = ring.power_series_ring()([field(coefficients.get(k, 0)) for k in range(start, stop)], stop - start)
    return ring(known).shift(start)


def as_vector(series: list[SageSeries]) -> SageVector:
    return vector(series[0].parent(), series, sparse=False)
