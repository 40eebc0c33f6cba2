"""What a path needs of the solutions at a singular end."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol

from ..arithmetic.enclosures import ball
from ..expressions.meanings import Meanings
from ..limits import Limits
from ..local.classes import Member
from ..local.log_series import LogSeries
from ..local.problem import Results
from ..sage_types import Ball, BallMatrix, Bound, Expression, RationalNumber, Scalar
from .engine.control import Summation
from .plane import Pole, System
from .points import Point

# An exponential part, at some precision: m ↦ the coefficient of t^−m. What is absent is zero.
Coefficients = Callable[[int], dict[RationalNumber, Ball]]


class Germ(Protocol):
    """
    A solution, by its coefficient of t^exponent·log(t)^power in a component, in the local variable at the start.

    At an irregular point only the terms count whose exponential part ``is_meant``.
    """

    def __call__(
        self,
        exponent: Scalar | Expression,
        power: int,
        component: int,
        is_meant: Callable[[Coefficients], bool] | None = None,
    ) -> Scalar | Expression: ...


@dataclass(frozen=True)
class LocalValue:
    """Y for the basis at a pole, and its inverse; each is formed when it is asked for."""

    _form: partial[BallMatrix]

    @cached_property
    def matrix(self) -> BallMatrix:
        return self._form(False)

    @cached_property
    def inverse(self) -> BallMatrix:
        return self._form(True)


class Basis(Results, ABC):
    # The variable is side·t.
    side = 1
    # Whether a point just beside the path may stand for one on it, even across the cut.
    takes_stand_ins = True
    # Of a disc in t that holds no other singular point; ``None`` for the whole plane.
    radius: Bound | None

    def __init__(self, system: System, pole: Pole) -> None:
        super().__init__()
        self.system, self.pole = system, pole

    def ball(self, value: Scalar, bits: int) -> Ball:
        return ball(value, bits)

    def spelled(self, value: Scalar) -> Expression:
        return Meanings().alone(value)

    def growth(self) -> list[int]:
        """For each of the :meth:`endings`: 1 if its exponential factor grows on the path, −1 if it decays, or 0."""
        return [0] * self.system.size

    def open_coordinates(self) -> set[int]:
        """Those that a solution does not fix."""
        return set()

    @abstractmethod
    def endings(self, derivative: int, bits: int, limits: Limits) -> tuple[list[tuple[Member, LogSeries]], BallMatrix]:
        """Exact series whose terms decide the limits of that derivative; and from coordinates in this basis to theirs."""

    @abstractmethod
    def values(self, points: Sequence[Point], summation: Summation) -> list[LocalValue]:
        """At some values of t well within the disc."""

    @abstractmethod
    def coordinates(self, germ: Germ, limits: Limits) -> list[Scalar | Expression]:
        """In the canonical basis."""

    @abstractmethod
    def from_canonical(self, bits: int, limits: Limits, is_inverse: bool = False) -> BallMatrix:
        """From coordinates in the canonical basis to those in this one, or back."""
