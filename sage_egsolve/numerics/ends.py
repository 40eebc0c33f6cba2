"""The limit of a solution, or of one of its derivatives, at a singular point."""

from dataclasses import dataclass

from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import radius
from ..arithmetic.factors import as_integer
from ..expressions.deciding import real_floor
from ..limits import Limits
from ..local.classes import Member, SolutionClass
from ..local.log_series import LogSeries
from ..sage_types import Ball, BallMatrix, Scalar
from .accuracy import Pass
from .bases import Basis
from .matrices import BOUNDS, Imprecise, ball_matrix
from .paths import Stop


@dataclass(frozen=True)
class Wanted:
    """A derivative of some components."""

    components: list[int]
    derivative: int = 0


class Undecided(Exception):
    """The part of a solution that has no limit is zero within the error."""


# Among so many terms one is sought that shows that a solution grows in a component.
_SHOWN_TERMS = 30
# A term without a limit, as it is named to the user, or ``None`` if it is not sure to be there.
_Term = tuple[str | None, dict[int, Scalar]]


def _differentiated(basis: Basis, value: LogSeries, count: int) -> LogSeries:
    """By x, which is a constant plus side·t, or side/t."""
    turn, root = 1 if basis.pole.point else -1, value.ramification
    for _ in range(count):
        value = value.theta().mapped(lambda series: series.scaled(turn * basis.side, -turn * root))
    return value


def _unbounded(basis: Basis, endings: dict[int, tuple[Member, LogSeries]], j: int, limits: Limits) -> list[_Term]:
    """For each monomial of component j without a limit, its coefficients by solution. No exponential part grows."""
    found: dict[tuple[SolutionClass, int, int, int], dict[int, Scalar]] = {}
    for i, (member, value) in endings.items():
        root, last = value.root.value, real_floor(-basis.spelled(value.root.value))
        for k, part in enumerate(value.parts):
            if j < len(part) and (series := part[j]):
                reach = last + 1 if series.stop is None else min(last + 1, series.stop)
                limits.allow("max_terms", reach - series.start, "a solution has {} terms without a limit")
                for n, c in series.terms_below(last + 1).items():
                    if k or root + n or value.exponential:
                        found.setdefault((member.owner, member.leading[0] + n, value.ramification, k), {})[i] = c
    return [
        (
            f"{'an oscillating' if owner.exponential else 'a'} term t^({basis.spelled(owner.root.value + n) / q})"
            f"{f'*log(t)^{k}' * bool(k)}",
            own,
        )
        for (owner, n, q, k), own in found.items()
    ]


def _growing(endings: dict[int, tuple[Member, LogSeries]], j: int) -> list[_Term]:
    found: dict[tuple[SolutionClass, int, int], dict[int, Scalar]] = {}
    present = {i: own for i, own in endings.items() if any(part[j] for part in own[1].parts)}
    for i, (member, value) in present.items():
        # A derivative moves all series of a class alike.
        stop = member.owner.highest - member.leading[0] + _SHOWN_TERMS
        for k, part in enumerate(value.parts):
            for n, c in part[j].terms_below(stop).items():
                found.setdefault((member.owner, member.leading[0] + n, k), {})[i] = c
    return [
        *(("a term that grows exponentially", own) for own in found.values()),
        *((None, {i: QQ.one()}) for i in present),
    ]


def _constant_term(value: LogSeries, j: int) -> Scalar:
    shift = None if value.exponential else as_integer(value.root.value)
    return QQ.zero() if shift is None or j >= value.size else value.parts[0][j][-shift]


def limits_at(stop: Stop, carried: BallMatrix, wanted: Wanted, attempt: Pass) -> BallMatrix:
    """For the solutions whose coordinates a continuation has ``carried`` to a pole."""
    basis, bits, rows = stop.basis, attempt.kept_bits, []
    assert basis is not None
    endings, change = basis.endings(wanted.derivative, bits, attempt.limits)
    endings = [(member, _differentiated(basis, value, wanted.derivative)) for member, value in endings]
    coordinates, growth, unsure = change * carried, basis.growth(), basis.open_coordinates()
    bounded, growing = ({i: own for i, own in enumerate(endings) if growth[i] == sign} for sign in (0, 1))
    for j in wanted.components:
        rows += [basis.ball(_constant_term(value, j), bits) for _, value in endings]
        weights: list[tuple[str | None, Ball]] = [
            (
                None if unsure & own.keys() else name,
                sum(coordinates[i, column] * basis.ball(c, bits) for i, c in own.items()),
            )
            for name, own in (*_growing(growing, j), *_unbounded(basis, bounded, j, attempt.limits))
            for column in range(coordinates.ncols())
        ]
        for name, weight in weights:
            if name and not weight.contains_zero():
                raise ValueError(
                    f"the {'derivative' if wanted.derivative else 'solution'} has no limit at the singular point "
                    f"{stop.place}: in the local variable t it has {name}; transition_matrix() gives all its terms"
                )
        if any(not weight.is_zero() for _, weight in weights) or unsure & bounded.keys():
            small = BOUNDS.one() >> min(attempt.bits // 2, 1000)
            is_small = all(BOUNDS(radius(weight)) < small or not weight.contains_zero() for _, weight in weights)
            raise Undecided if is_small else Imprecise
    return ball_matrix(bits, len(wanted.components), coordinates.nrows(), rows) * coordinates
