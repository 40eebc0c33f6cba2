"""What is given at an irregular point: the exact system there, and the meaning of its constants."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from sage.rings.rational_field import QQ

from ...arithmetic.embeddings import complex_value
from ...arithmetic.enclosures import ball
from ...arithmetic.fields import is_parametric
from ...expressions.meanings import Meanings
from ...local.problem import LocalProblem
from ...sage_types import Ball, RationalFunction, Scalar
from ..plane import Pole, System
from ..points import Point
from ..short import ShortPoint
from .alignment import Number


@dataclass(frozen=True)
class Source:
    """
    ``problem`` is the system in t, where x is the pole plus t, or ``side``/t.

    ``rows`` has the nonzero entries of the A with θZ = A·Z, where θ = t·d/dt and Z has the states of ``system``.
    """

    system: System
    pole: Pole
    side: int
    problem: LocalProblem
    rows: list[dict[int, RationalFunction]]
    meanings: Meanings

    def ball(self, value: Scalar, bits: int) -> Ball:
        return ball(self.meanings(value) if is_parametric(value.parent()) else value, bits)

    def number(self, value: Scalar) -> Number:
        if is_parametric(value.parent()):
            return Number.of_expression(self.meanings(value))
        return Number(Point(self._enclosure(value), lambda: value if value in QQ else complex_value(value)))

    @staticmethod
    def _enclosure(value: Scalar) -> Callable[[int], Ball]:
        return lambda bits: ball(value, bits)

    def place(self, t: Point) -> Point:
        return self.pole.point + t if self.pole.point else ShortPoint(QQ(self.side), QQ.zero()) / t

    @cached_property
    def is_real(self) -> bool:
        """Whether the system for Y is, as a function of t."""
        if self.pole.point and not self.pole.point.ball(64).is_real() or not self.system.has_real_gauge:
            return False
        parts = (p for row in self.rows for c in row.values() for p in (c.numerator(), c.denominator()))
        return all(self.ball(c, 64).is_real() for p in parts for c in p.coefficients())
