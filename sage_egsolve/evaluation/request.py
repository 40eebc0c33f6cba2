"""What ``evaluate`` does for solutions and bases: a certified value where a system is known, or a plain sum."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sage.symbolic.ring import SR

from ..expressions.meanings import Meanings
from ..expressions.near_singular import Critical
from ..expressions.user_numbers import exact_expression, exact_points
from ..limits import Limits
from ..local.log_series import LogSeries, is_sequence
from ..local.singular_points import critical_of
from ..sage_types import Argument, Ball, Expression, FloatingNumber
from .certified import certified_values
from .plain_sums import no_bound, plain_numbers, summed
from .witness import Witness


@dataclass(frozen=True)
class Evaluation:
    """The arguments of ``evaluate``."""

    z: Argument
    digits: Argument
    path: Argument
    certified: bool
    limits: Limits

    def __post_init__(self) -> None:
        if self.path is not None and not is_sequence(self.path):
            raise TypeError(f"a path must be a list of points, not {self.path!r}")
        if not isinstance(self.certified, bool):
            raise TypeError(f"certified must be True or False, not {self.certified!r}")

    def exact(self, critical: Callable[[], Critical]) -> "Evaluation":
        """With exact numbers for the floats among its points."""
        *path, z = exact_points([*(() if self.path is None else self.path), self.z], critical)
        return replace(self, z=z, path=None if self.path is None else path)

    def path_from(self, start: Argument) -> list[Argument]:
        """The given path may leave out its ends."""
        return [start, *(() if self.path is None else self.path), self.z]

    def numbers(self, enclose: Callable[["Evaluation"], list[Ball]]) -> list[Ball | FloatingNumber]:
        if self.certified:
            return enclose(self)
        return plain_numbers(lambda digits: enclose(replace(self, digits=digits)), self.digits)

    def uncertified(
        self,
        summands: list[tuple[Expression, LogSeries]],
        t: Expression,
        meanings: Meanings,
        obstacle: str,
        is_inverted: bool = False,
    ) -> list[Ball]:
        if self.certified:
            raise ValueError(no_bound(obstacle))
        if self.path is not None:
            raise ValueError(f"a series that is only summed cannot follow a path, and here {obstacle}")
        return summed(summands, t, self.digits, meanings, self.limits, is_inverted)


def critical_for(witness: Witness | None) -> Critical:
    return critical_of(witness.problem) if witness and witness.terms.is_exact else Critical(SR.symbol(), [])


def irregular(point: Argument) -> str:
    return f"{point} is an irregular singular point, where it may diverge"


def _obstacle(witness: Witness | None, limits: Limits) -> str | None:
    if witness is None:
        return "no system with rational coefficients is known for it"
    if not witness.terms.is_exact:
        return "the coefficients are lazy series"
    local = witness.problem
    return None if local.working().solving(limits).regular_count == local.dimension(limits) else irregular(0)


def columns(values: list[LogSeries], witnesses: list[Witness | None], request: Evaluation) -> list[list[Ball]]:
    """The components of each value. The witnesses differ in their values only."""
    if not values:
        return []
    if (obstacle := _obstacle(first := witnesses[0], request.limits)) is not None or first is None:
        t = SR.zero() if request.certified else exact_expression(request.z, "a point")
        return [request.uncertified([(1, value)], t, Meanings(), str(obstacle)) for value in values]
    solutions = [witness.value for witness in witnesses if witness]
    path = request.path_from(0)
    found = certified_values(first.problem, solutions, first.shown, path, request.digits, request.limits)
    return [[found[i, j] for i in range(found.nrows())] for j in range(found.ncols())]
