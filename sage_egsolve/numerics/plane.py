"""A linear system as the plane in which paths run: its known poles, and what a path may ask of it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from sage.arith.misc import factorial
from sage.rings.rational_field import QQ

from ..limits import Limits
from ..local.problem import Results
from ..sage_types import Ball, BallMatrix, Bound, Polynomial
from .matrices import BOUNDS, ball_matrix, least
from .operators import DiscOperator
from .points import End, Point, doubled

if TYPE_CHECKING:
    from .irregular.basis import IrregularBasis
    from .singular.basis import LocalBasis

FIRST_BITS = 64
_ACCURATE_BITS = 16


@dataclass(frozen=True, eq=False)
class Pole:
    """A singular point; ``None`` is infinity. That of a rational system is a root of the irreducible ``factor``."""

    point: Point | None
    factor: Polynomial | None = None
    # The highest in a leading coefficient of the operator. If it is 0, all solutions are meromorphic there.
    multiplicity: int = 0

    def __str__(self) -> str:
        return "Infinity" if self.point is None else str(self.point)


class System(Results, ABC):
    """
    The solutions are vectors Y of some ``size``, for the derivatives ``states`` of the unknowns.

    ``operator`` is the equation itself if there is only one, and otherwise that for Y. It refuses a disc with a singular
    point that is none of the ``poles``.
    """

    size: int
    states: list[tuple[int, int]]
    operator: DiscOperator
    knows_its_poles = is_rational = has_real_gauge = True

    def __init__(self) -> None:
        super().__init__()
        self.poles: list[Pole] = []

    @abstractmethod
    def basis_at(self, place: Point | End, beside: Point | None, is_end: bool, limits: Limits) -> "LocalBasis | None":
        """At a singular point, which a path leaves or reaches by the point ``beside``."""

    @abstractmethod
    def irregular_at(self, place: Point | End, limits: Limits) -> "IrregularBasis | None":
        """At a point whose regular solutions are not all; ``None`` unless the coefficients are rational."""

    @abstractmethod
    def output(self, point: Point, shown: list[int], bits: int, derivative: int = 0) -> BallMatrix:
        """The rows that give a derivative of some unknowns from Y, at an ordinary point."""

    def cheap_basis(self, pole: Pole, limits: Limits) -> "LocalBasis | None":
        """For a caller that can do without it: a complete basis, unless that is hard to get."""
        return None

    def is_ordinary(self, point: Point) -> bool:
        return self.pole_at(point) is None

    def require_clear(self, start: Point, end: Point, names: tuple[object, object]) -> None:
        """Refuse a segment with a singular point that is none of the ``poles``."""

    def is_clear(self, corners: list[Ball]) -> bool:
        """Whether a triangle is sure to hold no such point."""
        return True

    def from_states(self, point: Point, bits: int) -> BallMatrix:
        """To Y, at an ordinary point."""
        return ball_matrix(bits, self.size, self.size, 1)

    def from_taylor_terms(self, point: Point, bits: int, is_inverse: bool = False) -> BallMatrix:
        """From those of the states, in increasing order, to Y at an ordinary point; or back."""
        entries = [
            (~QQ(factorial(state[0])) if is_inverse else factorial(state[0])) if state == other else 0
            for state in self.states
            for other in sorted(self.states)
        ]
        scaling = ball_matrix(bits, self.size, self.size, entries)
        return scaling.transpose() if is_inverse else scaling

    def from_canonical(self, point: Point, bits: int, is_inverse: bool) -> BallMatrix:
        """The same for the coordinates in the canonical basis."""
        return self.from_taylor_terms(point, bits, is_inverse)

    def pole_balls(self, bits: int) -> list[Ball]:
        return self.once(("poles", bits), lambda: [pole.point.ball(bits) for pole in self.poles if pole.point])

    def _is_at(self, pole: Pole, point: Point) -> bool:
        return point is pole.point or (pole.point is not None and (point - pole.point).is_zero)

    def pole_at(self, point: Point) -> Pole | None:
        value = point.ball(FIRST_BITS)
        near = (pole for pole, own in zip(self.poles, self.pole_balls(FIRST_BITS)) if own.overlaps(value))
        return next((pole for pole in near if self._is_at(pole, point)), None)

    def offsets(self, centre: Point, own: Pole | None = None) -> dict[Pole, Ball]:
        """From a point to the poles, apart from the one that it is; with small relative radii."""
        bits = FIRST_BITS
        while True:
            origin = centre.ball(bits)
            found = {pole: value - origin for pole, value in zip(self.poles, self.pole_balls(bits)) if pole is not own}
            if all(offset.accuracy() >= _ACCURATE_BITS and not offset.is_zero() for offset in found.values()):
                return found
            bits = doubled(bits)

    def clearance(self, point: Point, own: Pole | None = None) -> Bound | None:
        """At most the distance to the nearest pole, and close to it."""
        offsets = self.offsets(point, own)
        return least([BOUNDS(abs(offset)) for offset in offsets.values()]) if offsets else None

    def radius(self, pole: Pole) -> Bound | None:
        """The clearance of a pole, in its local variable."""
        if pole.point is not None:
            return self.once(("radius", pole), lambda: self.clearance(pole.point, pole))  # type: ignore[arg-type]
        return None if self.modulus is None else least([1 / self.modulus])

    @cached_property
    def modulus(self) -> Bound | None:
        """At least the absolute value of each pole, unless there is none but 0."""
        origin = Point.of(0)
        offsets = self.offsets(origin, self.pole_at(origin)).values()
        return BOUNDS(max(BOUNDS(abs(offset)).upper() for offset in offsets)) if offsets else None
