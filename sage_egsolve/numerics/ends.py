"""The limit of a solution, or of one of its derivatives, at a regular singular point."""

from dataclasses import dataclass

from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import ball, radius
from ..arithmetic.factors import as_integer
from ..expressions.deciding import real_floor
from ..expressions.meanings import Meanings
from ..limits import Limits
from ..local.classes import Member, SolutionClass
from ..recurrence.terms import latest
from ..sage_types import Ball, BallMatrix, Scalar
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


def _coefficient(member: Member, n: int, power: int, component: int) -> Scalar:
    """That of t^(λ + n)·log(t)^power in a basis solution, where λ is the root of its class."""
    return member.owner.value(member.leading).parts[power][component][n - member.leading[0]]


class _Ending:
    """The terms of a derivative by x of one component of each member of a basis, in the local variable t."""

    def __init__(self, basis: LocalBasis, component: int, derivative: int, limits: Limits) -> None:
        self._members = basis.exact_members(derivative, limits)
        self._component, self._derivative, self._limits = component, derivative, limits
        # x is t plus a constant, or 1/t.
        self._turn = 1 if basis.pole.point else -1

    def _term(self, member: Member, n: int, power: int) -> Scalar:
        """The coefficient of t^(λ + n)·log(t)^power in the derivative."""
        index, logs = n + self._turn * self._derivative, len(member.owner.value(member.leading).parts)
        terms = [_coefficient(member, index, k, self._component) for k in range(power, logs)]
        for l in range(self._derivative):
            factor, higher = self._turn * (member.owner.root.value + index) - l, enumerate([*terms[1:], 0], power + 1)
            terms = [factor * own + self._turn * k * above for own, (k, above) in zip(terms, higher)]
        return terms[0] if terms else QQ.zero()

    def unbounded(self) -> list[tuple[tuple[Scalar, int], dict[int, Scalar]]]:
        """For each monomial without a limit, as exponent and power of log, its coefficients in the members."""
        found: dict[tuple[SolutionClass, int, int], dict[int, Scalar]] = {}
        for i, member in enumerate(self._members):
            root, value = member.owner.root.value, member.owner.value(member.leading)
            first, last = member.leading[0] - self._turn * self._derivative, real_floor(-Meanings().alone(root))
            stop = latest([series.stop for part in value.parts if (series := part[self._component])])
            last = last if stop is None else min(last, first + stop)
            self._limits.allow("max_terms", last - first, "a solution has {} terms without a limit")
            for n in range(first, last + 1):
                for k in range(len(value.parts)):
                    if (k or root + n) and (c := self._term(member, n, k)):
                        found.setdefault((member.owner, n, k), {})[i] = c
        return [((owner.root.value + n, k), own) for (owner, n, k), own in found.items()]

    def constants(self) -> list[Scalar]:
        shifts = (as_integer(member.owner.root.value) for member in self._members)
        return [QQ.zero() if s is None else self._term(m, -s, 0) for m, s in zip(self._members, shifts)]


def limits_at(stop: Stop, carried: BallMatrix, wanted: Wanted, attempt: Pass) -> BallMatrix:
    """For the solutions whose coordinates a continuation has ``carried`` to a pole."""
    assert stop.basis is not None
    bits, rows = attempt.kept_bits, []
    coordinates = stop.basis.from_canonical(bits, attempt.limits, True) * carried
    for j in wanted.components:
        ending = _Ending(stop.basis, j, wanted.derivative, attempt.limits)
        rows += [ball(c, bits) for c in ending.constants()]
        weights: list[tuple[tuple[Scalar, int], Ball]] = [
            (monomial, sum(coordinates[i, column] * ball(c, bits) for i, c in own.items()))
            for monomial, own in ending.unbounded()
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
