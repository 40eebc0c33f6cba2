"""The formal solutions, cut off, as a matrix; and how far true solutions are from it. See Lemma 4 of the manual."""

from dataclasses import dataclass
from functools import cached_property

from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls, only_integer
from ...local.classes import Member
from ...sage_types import Ball, BallMatrix, Bound
from ..matrices import BOUNDS, Imprecise, ball_matrix, polynomials, size
from .laurent import Laurent, in_balls, norm, over_common_denominator, reciprocal_bound
from .source import Source

# By the power of log t.
Entry = list[Laurent]


class Equations:
    """The row i of θZ = A·Z is ``units[i]``·θZ_i = Σ ``rows[i][j]``·Z_j, where θ = s·d/ds and t = s^``ramification``."""

    def __init__(self, source: Source, ramification: int, bits: int) -> None:
        self.source, self.ramification, self.field = source, ramification, balls(bits)
        functions = source.problem.terms.functions
        cleared = [self._cleared(row) for row in source.rows]
        self.units, self.rows = [unit for unit, _ in cleared], [row for _, row in cleared]
        trace = sum((row[i] for i, row in enumerate(source.rows) if i in row), functions.zero())
        self.trace_unit, own = self._cleared({0: trace})
        self.trace = own[0]

    def _cleared(self, row: dict) -> tuple[Laurent, dict[int, Laurent]]:
        source, q = self.source, self.ramification
        common, parts = over_common_denominator(row, source.problem.terms.functions.ring().one())
        unit = in_balls(source, common, q, self.field)
        found = {j: in_balls(source, p, q, self.field).scaled(q, -unit.offset) for j, p in parts.items()}
        return Laurent(unit.polynomial, 0), found

    def reciprocals(self, length: Bound) -> list[Bound] | None:
        """Bounds for one over each unit, and last for that of the trace; ``None`` if the disc may hold a pole."""
        found = [reciprocal_bound(unit.polynomial, length) for unit in (*self.units, self.trace_unit)]
        return None if any(bound is None for bound in found) else found


class Column:
    """The states of a formal solution are exp(``exponential``)·s^``exponent``·``entries``, below the given ``stops``."""

    def __init__(self, equations: Equations, member: Member, series: list[list[list[Ball]]], start: int) -> None:
        source, owner, field = equations.source, member.owner, equations.field
        self._equations, bits, step = equations, field.precision(), equations.ramification // member.owner.ramification
        self.exponent = source.ball(owner.root.value, bits) * step
        ring = polynomials(field)
        terms = [Laurent(ring([source.ball(c, bits)]), n * step) for n, c in owner.exponential]
        self.exponential = sum(terms, Laurent(ring.zero(), 0))
        self._slope = self.exponential.theta() + Laurent(ring([self.exponent]), 0)
        self._pole = -self.exponential.offset

        def spread(values: list[Ball]) -> Laurent:
            spaced = [field.zero()] * (len(values) * step)
            spaced[::step] = values
            return Laurent(ring(spaced), start * step)

        known = {(0, j): (list(map(spread, own)), (start + len(own[0])) * step) for j, own in enumerate(series)}
        for order, j in sorted(source.system.states):
            if order:
                known[order, j] = self._derivative(*known[order - 1, j])
        self.entries = [known[state][0] for state in source.system.states]
        self.stops = [known[state][1] for state in source.system.states]

    def _theta(self, entry: Entry) -> Entry:
        found = [own.theta() + own * self._slope for own in entry]
        q = self._equations.ramification
        return [*(own + higher.scaled(k * q) for k, (own, higher) in enumerate(zip(found, entry[1:]), 1)), found[-1]]

    def _derivative(self, entry: Entry, stop: int) -> tuple[Entry, int]:
        """By x."""
        source, q = self._equations.source, self._equations.ramification
        factor, shift = (QQ((1, q)), -q) if source.pole.point else (QQ((-source.side, q)), q)
        return [
            own.below(stop - self._pole).scaled(factor, shift) for own in self._theta(entry)
        ], stop - self._pole + shift

    @cached_property
    def residual(self) -> list[tuple[Entry, int]]:
        """Times the units. Each row comes with a degree below which it vanishes, as the whole series solves the system."""
        found = []
        for i, (unit, row) in enumerate(zip(self._equations.units, self._equations.rows)):
            start = min([self.stops[i] - self._pole, *(self.stops[j] + c.offset for j, c in row.items())])
            total = [own * unit for own in self._theta([own.starting(start - unit.stop) for own in self.entries[i]])]
            for j, c in row.items():
                total = [
                    own + other.starting(start - c.stop) * c.scaled(-1) for own, other in zip(total, self.entries[j])
                ]
            found.append(([own.starting(start) for own in total], start))
        return found

    @cached_property
    def valuations(self) -> list[int | None]:
        """A logarithm counts as 1/s."""
        return [min((own.valuation - k for k, own in enumerate(entry) if own), default=None) for entry in self.entries]

    def at(self, s: Ball, log: Ball) -> list[Ball]:
        """``log`` is that of t."""
        return [sum(own(s) * log**k if k else own(s) for k, own in enumerate(entry)) for entry in self.entries]

    def factor(self, s: Ball, log: Ball) -> Ball:
        return (self.exponential(s) + self.exponent * log / self._equations.ramification).exp()

    @cached_property
    def is_real(self) -> bool:
        parts = (self._slope, *(own for entry in self.entries for own in entry))
        return all(c.is_real() for own in parts for c in own.polynomial.list())


def _length(sizes: list[Bound], weights: list[Bound]) -> Bound:
    return BOUNDS(sum((own * weight) ** 2 for own, weight in zip(sizes, weights))).above_abs().sqrt().above_abs()


@dataclass(frozen=True)
class Estimate:
    """
    With each column divided by its norm, true solutions are the cut ones times c, and ``errors[j]`` is the ε_j of the lemma.

    They count only if ``lacking`` is not positive. It says by how many powers of s the series are too short.
    """

    length: Bound
    norms: list[Bound]
    errors: list[Bound]
    lacking: int


class Truncation:
    def __init__(self, equations: Equations, columns: list[Column]) -> None:
        self._equations, self.columns, count = equations, columns, len(columns)
        table = [column.valuations for column in columns]
        if any(all(column[i] is None for column in table) for i in range(count)):
            raise Imprecise
        # Powers of s for the rows and the columns, such that no entry keeps a pole.
        self.powers = [min(v for v in column if v is not None) for column in table]
        self._rows = [
            min(v - own for column, own in zip(table, self.powers) if (v := column[i]) is not None)
            for i in range(count)
        ]
        self.powers = [min(v - row for v, row in zip(column, self._rows) if v is not None) for column in table]

    def matrix(self, s: Ball, log: Ball) -> BallMatrix:
        count = len(self.columns)
        entries = [c for column in self.columns for c in column.at(s, log)]
        return ball_matrix(self._equations.field.precision(), count, count, entries).transpose()

    @cached_property
    def _wronskian(self) -> tuple[int, Laurent]:
        """By Liouville, θ log det of the whole series is v + g/(the unit of the trace), where g vanishes at 0."""
        equations, ring = self._equations, polynomials(self._equations.field)
        unit, rest = equations.trace_unit, equations.trace
        for column in self.columns:
            rest += (column.exponential.theta() + Laurent(ring([column.exponent]), 0)) * unit.scaled(-1)
        rest = rest.starting(0)
        if (power := only_integer(rest.polynomial[0] / unit.polynomial[0] if not rest.offset else 0 * unit(1))) is None:
            raise Imprecise
        return power, (rest + unit.scaled(-power)).starting(1)

    @cached_property
    def _spread(self) -> int:
        """The σ of the lemma."""
        exponents = [column.exponent.real() + own for column, own in zip(self.columns, self.powers)]
        return int(max(e.upper() for e in exponents).ceil() - min(e.lower() for e in exponents).floor())

    def _lacking(self, pole: int) -> int:
        order = min(
            min(start - row - len(entry) + 1 for (entry, start), row in zip(column.residual, self._rows)) - own
            for column, own in zip(self.columns, self.powers)
        )
        return int(pole + 1 - (order + sum(self._rows) + sum(self.powers) - self._wronskian[0] - self._spread))

    def estimate(self, length: Bound, turning: Bound, pole: int, bulge: Bound) -> Estimate | None:
        """
        For |s| ≤ ``length``, an exact number, and |arg t| ≤ ``turning``. No difference of two parts has a higher ``pole``.

        On the curve, |s| is at most ``bulge`` times that of the point. ``None`` says that the disc may hold another pole.
        """
        equations, count, q = self._equations, len(self.columns), self._equations.ramification
        if (reciprocals := equations.reciprocals(length)) is None:
            return None
        log = abs(length.log()) * q + turning + q

        def bound(entry: Entry) -> Bound:
            return sum((own.bound(length) * log**k for k, own in enumerate(entry)), BOUNDS.zero()).above_abs()

        sizes = [list(map(bound, column.entries)) for column in self.columns]
        scales = [length**-own for own in self.powers]
        weights = [~BOUNDS(max((column[i] * c).upper() for column, c in zip(sizes, scales))) for i in range(count)]
        norms = [_length(column, weights) for column in sizes]
        s = equations.field(length)
        # The matrix is scaled first, since Arb bounds its determinant by the norms of its rows.
        entries = (c * w / n for own, n in zip(self.columns, norms) for c, w in zip(own.at(s, s.log() * q), weights))
        determinant = BOUNDS(ball_matrix(s.parent().precision(), count, count, list(entries)).determinant().below_abs())
        drift = norm(self._wronskian[1].polynomial, length) * length ** self._wronskian[1].offset * reciprocals[-1]
        heights = [BOUNDS(column.exponent.imag()) for column in self.columns]
        twist = BOUNDS(max((a - b).upper() for a in heights for b in heights)) * BOUNDS.pi() / max(pole, 1)
        loss = 8 * count * (2 * drift + twist).exp() * bulge**self._spread / determinant.below_abs()
        residuals = ([bound(entry) * r for (entry, _), r in zip(own.residual, reciprocals)] for own in self.columns)
        errors = [size(loss * _length(own, weights) / n) for own, n in zip(residuals, norms)]
        return Estimate(length, norms, errors, self._lacking(pole))
