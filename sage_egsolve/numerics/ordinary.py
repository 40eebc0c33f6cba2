"""A step at an ordinary point."""

from collections.abc import Sequence
from dataclasses import dataclass

from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import balls
from ..sage_types import Ball, BallMatrix
from .engine.control import Summation
from .engine.expansion import Expansion, Family, FirstTerms, paired
from .matrices import scaled
from .operators import DiscOperator
from .points import Point


def ordinary_expansion(operator: DiscOperator, centre: Point, h: Point, bits: int, accuracy: int) -> Expansion:
    """The solutions begin with the τ^k·e_i, for k below the order."""
    field, size, order = balls(bits), operator.size, operator.order
    local, count = operator.on_disc(centre, h, 0, bits, accuracy), size * order

    def unit(place: int, value: Ball) -> list[Ball]:
        return [*[field.zero()] * place, value, *[field.zero()] * (count - place - 1)]

    first: FirstTerms = {(k, 0, i): unit(k * size + i, field.one()) for k in range(order) for i in range(size)}
    if order == 1:
        family = Family(QQ.zero(), count, first, {(0, 0, i): unit(i, ~local[i, i][1][0]) for i in range(size)})
    else:
        family = paired(local, Family(QQ.zero(), count, first, first), order - 1, bits)
    return Expansion(local, size, order, [family], order - 1, order, 0, operator.is_wide)


@dataclass(frozen=True)
class Disc:
    """That of the points centre + h·τ with |τ| ≤ 1. The operator has no pole on it."""

    centre: Point
    h: Point

    def place(self, point: Point) -> Point:
        return (point - self.centre) / self.h

    def transitions(
        self, operator: DiscOperator, start: Point, ends: Sequence[Point], summation: Summation
    ) -> tuple[list[BallMatrix], float]:
        """From Y at one point of the disc to Y at some others; and the load of the step."""
        places = [self.place(point) for point in (start, *ends)]

        def expand(bits: int, accuracy: int) -> tuple[Expansion, list[Ball]]:
            return ordinary_expansion(operator, self.centre, self.h, bits, accuracy), [
                place.ball(bits) for place in places
            ]

        summed = summation(expand, operator.order)
        first, *others = summed.enclosures
        back = first.inverse(summation.kept_bits)
        matrices = [other.matrix(summation.kept_bits) * back for other in others]
        if operator.order > 1:
            powers = [self.h.ball(summation.kept_bits) ** k for k in range(operator.order)]
            matrices = [scaled(matrix, [~power for power in powers], powers) for matrix in matrices]
        return matrices, summed.load
