"""The monodromy of a system: one loop from a base point round each finite singular point."""

from functools import cmp_to_key

from sage.rings.rational_field import QQ

from ..limits import Limits
from ..sage_types import Argument, BallMatrix, Scalar
from .accuracy import accurately
from .continuation import Continuation, Route, Stop, stop_at
from .frobenius import cheap_basis
from .matrices import ball_matrix, inverse, product
from .paths import around, clearance, poles_between
from .points import IMAGINARY_UNIT, End, Point, dyadic_below
from .system import NumericSystem, Pole, exact_point
from .taylor import least
from .transitions import geometry_of, into_states


def _is_later(first: Point, second: Point) -> int:
    """Compares two directions by their arguments in (−π, π]; on one ray the nearer point counts as later."""
    halves = [d.imag_sign or (2 if d.real_sign < 0 else 0) for d in (first, second)]
    if halves[0] != halves[1]:
        return halves[0] - halves[1]
    quotient = first / second
    return quotient.imag_sign or -(quotient - 1).real_sign


class _Loop:
    """Straight towards a pole, on the right of those in the way; once round it; and back."""

    def __init__(self, system: NumericSystem, base: Stop, pole: Pole, limits: Limits) -> None:
        start, centre = base.place, pole.point
        assert isinstance(start, Point) and centre is not None
        self._basis = cheap_basis(system, pole, limits)
        points = [start, *(p for on in poles_between(system, start, centre) for p in around(system, on, start, centre))]
        self._corners: list[Point] = []
        if not self._basis:
            rooms = [(points[-1] - centre).length, *filter(None, [clearance(system, centre, pole)])]
            offset = (start - centre) * dyadic_below(least(rooms) / 2 / (start - centre).length)
            self._corners = [centre + offset * turn for turn in (1, IMAGINARY_UNIT, QQ(-1), IMAGINARY_UNIT * -1)]
        end = self._corners[0] if self._corners else centre
        self._route = Route(base, [*points, end], Stop(end, self._basis))

    def matrix(self, continuation: Continuation) -> BallMatrix:
        there = continuation.route(self._route)
        if self._basis:
            return inverse(there) * self._basis.monodromy(continuation.bits) * there
        return inverse(there) * product(continuation.polygon([*self._corners, self._corners[0]])) * there


def monodromy_matrices(
    system: NumericSystem, singular: list[Scalar], base: Point | End, digits: Argument, limits: Limits
) -> dict[Scalar, BallMatrix]:
    """The base comes first if it is singular, and then the other points by decreasing argument."""
    if isinstance(base, End):
        raise ValueError("the base point must be finite; at(Infinity) moves infinity to 0")
    with geometry_of([base]):
        start = stop_at(system, base, limits) if system.size else Stop(base, None)
        points = [(value, exact_point(value)) for value in singular]
        own = [pair for pair in points if (pair[1] - base).is_zero]
        others = [pair for pair in points if not (pair[1] - base).is_zero]
        by_argument = cmp_to_key(_is_later)
        points = own + sorted(others, key=lambda pair: by_argument(pair[1] - base), reverse=True)
        poles = [system.pole_at(point) for _, point in points]
        is_base = start.basis and start.basis.pole
        loops = {pole: _Loop(system, start, pole, limits) for pole in poles if pole and pole is not is_base}

        def compute(bits: int) -> list[BallMatrix]:
            continuation, states = Continuation(system, bits, limits), into_states(system, start, bits)
            found: dict[Pole | None, BallMatrix] = {None: ball_matrix(bits, system.size, system.size, 1)}
            found |= {pole: inverse(states) * loop.matrix(continuation) * states for pole, loop in loops.items()}
            if start.basis:
                found[start.basis.pole] = start.basis.monodromy(bits)
            return [found[pole] for pole in poles]

        return dict(zip((value for value, _ in points), accurately(compute, digits, limits)))
