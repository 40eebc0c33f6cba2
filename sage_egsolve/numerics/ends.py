"""The limit of a solution, or of one of its derivatives, at a regular singular point."""

from dataclasses import dataclass

from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import radius
from ..arithmetic.factors import as_integer
from ..expressions.deciding import real_floor
from ..limits import Limits
from ..local.classes import Member, SolutionClass
from ..local.log_series import LogSeries
from ..sage_types import Ball, BallMatrix, Expression, Scalar
from .accuracy import Pass
from .matrices import BOUNDS, Imprecise, ball_matrix
from .paths import Stop
from .singular.basis import LocalBasis


@dataclass(frozen=True)
class Wanted:
    """A derivative of some components."""

    components: list[int]
    derivative: int = 0


class Undecided(Exception):
    """The part of a solution that has no limit is zero within the error."""


def _differentiated(basis: LocalBasis, value: LogSeries, count: int) -> LogSeries:
    """By x, which is a constant plus side·t, or side/t."""
    turn, root = 1 if basis.pole.point else -1, value.ramification
    for _ in range(count):
        value = value.theta().mapped(lambda series: series.scaled(turn * basis.side, -turn * root))
    return value


def _unbounded(
    basis: LocalBasis, endings: list[tuple[Member, LogSeries]], j: int, limits: Limits
) -> list[tuple[tuple[Expression, int], dict[int, Scalar]]]:
    """For each monomial of component j without a limit, as exponent and power of log, its coefficients by solution."""
    found: dict[tuple[SolutionClass, int, int], dict[int, Scalar]] = {}
    for i, (member, value) in enumerate(endings):
        root, last = value.root.value, real_floor(-basis.spelled(value.root.value))
        for k, part in enumerate(value.parts):
            if j < len(part) and (series := part[j]):
                reach = last + 1 if series.stop is None else min(last + 1, series.stop)
                limits.allow("max_terms", reach - series.start, "a solution has {} terms without a limit")
                for n, c in series.terms_below(last + 1).items():
                    if k or root + n:
                        found.setdefault((member.owner, member.leading[0] + n, k), {})[i] = c
    return [
        ((basis.spelled(owner.root.value + n) / basis.ramification, k), own) for (owner, n, k), own in found.items()
    ]


def _constant_term(value: LogSeries, j: int) -> Scalar:
    shift = as_integer(value.root.value)
    return QQ.zero() if shift is None or j >= value.size else value.parts[0][j][-shift]


def limits_at(stop: Stop, carried: BallMatrix, wanted: Wanted, attempt: Pass) -> BallMatrix:
    """For the solutions whose coordinates a continuation has ``carried`` to a pole."""
    basis, bits, rows = stop.basis, attempt.kept_bits, []
    assert basis is not None
    endings, change = basis.endings(wanted.derivative, bits, attempt.limits)
    endings = [(member, _differentiated(basis, value, wanted.derivative)) for member, value in endings]
    coordinates = change * carried
    for j in wanted.components:
        rows += [basis.ball(_constant_term(value, j), bits) for _, value in endings]
        weights: list[tuple[tuple[Expression, int], Ball]] = [
            (monomial, sum(coordinates[i, column] * basis.ball(c, bits) for i, c in own.items()))
            for monomial, own in _unbounded(basis, endings, j, attempt.limits)
            for column in range(coordinates.ncols())
        ]
        for (exponent, power), weight in weights:
            if not weight.contains_zero():
                raise ValueError(
                    f"the {'derivative' if wanted.derivative else 'solution'} has no limit at the singular point "
                    f"{stop.place}: in the local variable t it has a term t^({exponent})"
                    f"{f'*log(t)^{power}' * bool(power)}; transition_matrix() gives all its terms"
                )
        if any(not weight.is_zero() for _, weight in weights):
            is_small = all(
                BOUNDS(radius(weight)) < BOUNDS.one() >> min(attempt.bits // 2, 1000) for _, weight in weights
            )
            raise Undecided if is_small else Imprecise
    return ball_matrix(bits, len(wanted.components), coordinates.nrows(), rows) * coordinates
