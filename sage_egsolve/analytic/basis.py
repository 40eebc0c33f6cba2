"""The basis at a regular singular point of a system with analytic coefficients."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property, cmp_to_key

from sage.arith.misc import factorial
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.enclosures import ball, balls
from ..arithmetic.factors import as_integer, as_rational
from ..arithmetic.fields import is_parametric
from ..arithmetic.series import Series
from ..expressions.deciding import is_zero, real_sign
from ..limits import Limits
from ..local.classes import Member
from ..local.log_series import LogSeries
from ..numerics.bases import Germ, LocalValue
from ..numerics.engine.control import Summation
from ..numerics.engine.expansion import Expansion
from ..numerics.matrices import BOUNDS, ball_matrix, scaled
from ..numerics.plane import Pole, System
from ..numerics.points import Point
from ..numerics.singular.basis import LocalOperator
from ..numerics.singular.gauged import GaugedBasis
from ..sage_types import Ball, BallMatrix, Bound, Expression, Scalar
from .covering import BITS, on_box, sizes_on_disc, square
from .local_system import LocalSystem
from .nodes import Constant, Node, Product, Singular, Sum
from .operators import LEAST_WIDENING, AnalyticOperator

# The radius of the disc is halved so often, at most.
_HALVINGS = 150
_WIDEST = 64


class _Root(Point):
    """The root s of a value of the local variable, whose argument is that of the principal branch plus ``winding`` turns."""

    def __init__(self, power: Point, order: int, winding: int) -> None:
        super().__init__(lambda bits: (self.log(bits)).exp(), None)
        self._power, self._order, self._winding = power, order, winding

    def log(self, bits: int) -> Ball:
        field = balls(bits)
        return (self._power.log(bits) + 2 * self._winding * field.pi() * field.gen(0)) / self._order


class AnalyticBasis(GaugedBasis):
    """It is used through :meth:`facing`, since the branches of the coefficients depend on the direction."""

    takes_stand_ins = False

    def __init__(self, system: System, pole: Pole, local: LocalSystem, limits: Limits) -> None:
        self._expanded, self._winding = local, 0
        self.side, self.ramification = local.side, local.ramification
        super().__init__(system, pole, local.functions, local.reduced, local.rows, limits)

    def spelled(self, value: Scalar) -> Expression:
        return self._expanded.constants.meanings.alone(value)

    def ball(self, value: Scalar, bits: int) -> Ball:
        return ball(self._expanded.constants.meanings(value) if is_parametric(value.parent()) else value, bits)

    def rough(self, value: Scalar) -> Ball:
        return self.ball(value, 4 * BITS)

    def _node(self, i: int, j: int) -> Node | None:
        """The entry of the system after the gauge, negated."""
        local, reduced = self._expanded, self._reduced
        assert reduced is not None
        pieces = [
            (left * right, m + n + start, node)
            for (k, l), (start, node) in local.nodes.items()
            for m, left in reduced.inverse.get((i, k), {}).items()
            for n, right in reduced.gauge.get((l, j), {}).items()
        ]
        pieces += [
            (-n * left * right, m + n, Constant(SR.one()))
            for k in range(local.size)
            for m, left in reduced.inverse.get((i, k), {}).items()
            for n, right in reduced.gauge.get((k, j), {}).items()
            if n
        ]
        if not pieces:
            return None
        lowest, shifted = min(power for _, power, _ in pieces), local.translator.shifted
        terms = (
            Product([Constant(-local.constants.meanings(c)), shifted(node, power - lowest)])
            for c, power, node in pieces
        )
        return shifted(Sum(list(terms)), lowest)

    def _local(self) -> LocalOperator:
        def build() -> LocalOperator:
            size, variable = self._expanded.size, self._expanded.translator.variable
            nodes = [{j: node for j in range(size) if (node := self._node(i, j))} for i in range(size)]
            rows = [{j: [node] for j, node in row.items()} | {i: [row.get(i), variable]} for i, row in enumerate(nodes)]
            guards = [*self._expanded.guards, *(branch.rest for branch in self._expanded.translator.branches)]
            return LocalOperator(AnalyticOperator(rows, guards, self.system.operator.is_wide, True), Point.of(0), 1)  # type: ignore[arg-type]

        return self.once("local", build)

    def expansion(self, h: Point, bits: int, accuracy: int, limits: Limits) -> Expansion:
        operator = self._local().operator
        assert isinstance(operator, AnalyticOperator)
        operator.least_length = self.window(limits).known + 1
        return super().expansion(h, bits, accuracy, limits)

    def _cut_met(self, radius: Bound, angles: Ball) -> Expression | None:
        """One whose principal branch may differ from its expansion, for the given arguments of s."""
        branches, field = self._expanded.translator.branches, balls(BITS)
        for branch, rest in zip(branches, on_box([branch.rest for branch in branches], square(field.zero(), radius))):
            exponent = branch.exponent.ball(BITS)
            angle = (branch.constant.ball(BITS) + rest).imag() + exponent.real() * angles
            if not (exponent.is_real() and abs(angle) < field.base().pi()):
                return branch.source
        return None

    def _reach(self, angles: Ball) -> Bound:
        """A radius in s on which the coefficients are analytic, and have their principal branches at these angles."""
        operator, radius = self._local().operator, BOUNDS(_WIDEST)
        assert isinstance(operator, AnalyticOperator)
        on_box(operator.nodes, balls(BITS).zero())
        if (source := self._cut_met(BOUNDS.zero(), angles)) is not None:
            raise Singular(source, True)
        for _ in range(_HALVINGS):
            if (
                sizes_on_disc(operator.nodes, balls(BITS).zero(), radius, False)
                and self._cut_met(radius, angles) is None
            ):
                return radius
            radius >>= 1
        raise ValueError(f"no disc around {self.pole} is shown to be free of other singular points")

    def facing(self, angles: Ball, windings: Sequence[int]) -> "AnalyticBasis":
        """For the given arguments of the local variable, with the first number of turns that suits the coefficients."""
        turn, (winding, *others) = 2 * angles.parent().pi(), windings
        try:
            reach = self._reach((angles + winding * turn) / self.ramification)
        except Singular:
            if others:
                return self.facing(angles, others)
            raise
        faced = copy(self)
        faced._winding, faced.radius = winding, 2 * (reach * 7 / 8 / LEAST_WIDENING) ** self.ramification * 7 / 8
        return faced

    def values(self, points: Sequence[Point], summation: Summation) -> list[LocalValue]:
        points = [t * QQ(self.side) for t in points]
        if self.ramification > 1 or self._winding:
            points = [_Root(t, self.ramification, self._winding) for t in points]
        return super().values(points, summation)

    def _gauge(self, t: Ball, log: Ball, is_inverse: bool) -> BallMatrix:
        """Y lacks the further unknowns, which are known multiples of its constant ones."""
        whole, size, further = super()._gauge(t, log, is_inverse), self.system.size, self._expanded.further
        if not further:
            return whole
        bits = t.parent().precision()
        extension = ball_matrix(
            bits, size + len(further), size, [int(i == j) for i in range(size + len(further)) for j in range(size)]
        )
        if not is_inverse:
            return extension.transpose() * whole
        for i, (column, exponent, power) in enumerate(further, size):
            extension[i, column] = (self.ball(exponent, bits) * log).exp() * log**power / factorial(power)
        return whole * extension

    @cached_property
    def _outputs(self) -> list[dict[int, Series]]:
        return self._expanded.outputs

    def members(self, limits: Limits) -> list[Member]:
        def compare(first: Member, second: Member) -> int:
            own, other = (self.spelled(member.owner.root.value + member.leading[0]) for member in (first, second))
            return (
                0
                if first.owner is second.owner and first.leading[0] == second.leading[0]
                else real_sign(own - other) or real_sign(-SR("I") * (own - other))
            )

        found = super().members(limits)
        if all(
            not is_parametric(owner.root.field) or as_rational(owner.root.value) is not None for owner in self.classes
        ):
            return found
        return (
            found
            if self.system.operator.is_wide
            else self.once("ordered", lambda: sorted(found, key=cmp_to_key(compare)))
        )

    def from_canonical(self, bits: int, limits: Limits, is_inverse: bool = False) -> BallMatrix:
        """The canonical basis has the logarithm of the local variable, and this one that of its root."""
        found, field = super().from_canonical(bits, limits, is_inverse), balls(bits)
        leading = (member.leading for member in self.members(limits))
        factors = [field(self.ramification) ** (-log * (j < self._expanded.count)) for _, log, j in leading]
        ones = [field.one()] * len(factors)
        return scaled(found, [~c for c in factors], ones) if is_inverse else scaled(found, ones, factors)

    def has_plain_monomials(self, limits: Limits) -> bool:
        """Whether those that lead the basis are the same on all branches."""
        return all(
            not log and as_integer(exponent / self.ramification) is not None
            for exponent, log, _ in self.leading_monomials(limits)
        )

    def coordinates(self, germ: Germ, limits: Limits) -> list[Scalar | Expression]:
        local, q, found = self._expanded, self.ramification, []
        for member in self.members(limits):
            exponent, (_, log, j) = self.spelled(member.owner.root.value + member.leading[0]), member.leading
            if j < local.count:
                found.append(germ(exponent / q, -log, j))
                continue
            column, own, power = local.further[j - local.count]
            is_its_term = power == -log and is_zero(exponent - self.spelled(own))
            found.append(
                germ(SR.zero(), 0, self.system.states[column][1]) / factorial(power) if is_its_term else QQ.zero()
            )
        return found

    def growth(self) -> list[int]:
        return [0] * len(self._by_class)

    def endings(self, derivative: int, bits: int, limits: Limits) -> tuple[list[tuple[Member, LogSeries]], BallMatrix]:
        identity = ball_matrix(bits, len(self._by_class), len(self._by_class), 1)
        values = (self._unknowns.of(member.owner.value(member.leading)) for member in self._by_class)
        return list(zip(self._by_class, (value.in_root(self.ramification) for value in values))), identity
