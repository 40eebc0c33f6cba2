"""Proofs that functions are analytic on a disc or along a segment, with bounds, from their values on boxes."""

from collections.abc import Sequence

from sage.rings.rational_field import QQ

from ..arithmetic.enclosures import balls, is_finite
from ..errors import LimitError
from ..numerics.matrices import BOUNDS, polynomials, size
from ..numerics.points import Point
from ..sage_types import Ball, Bound, Polynomial
from .nodes import Evaluator, Node, Singular

BITS = 256
# A segment is halved so often, at most, before a singular point is taken to lie on it.
_FINEST = 160
_MOST_BOXES = 4000
_DEEPEST_QUARTERING = 3
_GRAEFFE_STEPS = 7


def _values(nodes: Sequence[Node], at: Evaluator) -> list[Ball]:
    return [at.narrowed(node, 1)[0] for node in nodes]


def on_box(nodes: Sequence[Node], box: Ball, is_careful: bool = False) -> list[Ball]:
    """The values on a rectangle; ``Singular`` unless all are shown to be analytic there."""
    ring = polynomials(box.parent())
    if not is_careful:
        try:
            return _values(nodes, Evaluator(ring([box, 1])))
        except Singular:
            pass
    return _values(nodes, Evaluator(ring([box, 1]), Evaluator(ring([box.squash(), 1]))))


def square(centre: Ball, half: Bound) -> Ball:
    error = centre.parent().base().zero().add_error(half)
    return centre + centre.parent()(error, error)


def sizes_on_disc(nodes: Sequence[Node], centre: Ball, radius: Bound, may_split: bool = True) -> list[Bound] | None:
    """Upper bounds on the closed disc; ``None`` unless all are shown to be analytic there."""
    field, bounds = centre.parent(), [BOUNDS.zero()] * len(nodes)
    # The centres of squares in units of the radius, with the number of quarterings.
    pending = [(field.zero(), 0)]
    while pending:
        place, depth = pending.pop()
        try:
            values = on_box(nodes, square(centre + place * field(radius), radius >> depth))
        except Singular:
            if depth == _DEEPEST_QUARTERING * may_split:
                return None
            half = field.one() >> (depth + 1)
            corners = (place + half * field(a, b) for a in (-1, 1) for b in (-1, 1))
            pending += [(own, depth + 1) for own in corners if not square(own, abs(half)).below_abs() > 1]
            continue
        if not all(map(is_finite, values)):
            return None
        bounds = [bound.max(size(value)).above_abs() for bound, value in zip(bounds, values)]
    return bounds


def obstacle_at(nodes: Sequence[Node], point: Point) -> Singular | None:
    """``None`` if all are analytic at the point."""
    for bits in (BITS, 8 * BITS):
        try:
            on_box(nodes, point.ball(bits))
            return None
        except Singular as error:
            obstacle = error
    return obstacle


def first_obstacle(nodes: Sequence[Node], start: Point, end: Point) -> tuple[Ball, Singular] | None:
    """Where the segment first meets a singular point or a cut, or comes too close to one to tell."""
    # So many bits tell the ends apart.
    scale = max(point.ball(64).above_abs().max((end - start).length) / (end - start).length for point in (start, end))
    bits = BITS * (1 + int(scale.upper().log2() + 32) // 96)
    origin, way = start.ball(bits), (end - start).ball(bits)
    done, depth = QQ.zero(), 0
    for _ in range(_MOST_BOXES):
        reached = done + QQ(2) ** -depth
        try:
            on_box(nodes, (origin + way * done).union(origin + way * reached))
        except Singular as error:
            if depth == _FINEST:
                return origin + way * done, error
            depth += 1
            continue
        if reached == 1:
            return None
        done, depth = reached, -reached.valuation(2)
    raise LimitError(
        f"near {spelled(origin + way * done)} the path is not shown to be free of singular points: too much cancels in the "
        "coefficients; simplify them, or move the path"
    )


class Obstacles:
    """It remembers those on the real axis, since a plot runs into one for each of its later points."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self._nodes, self._known = nodes, list[tuple[Ball, Ball, Singular]]()

    def first(self, start: Point, end: Point) -> tuple[Ball, Singular] | None:
        a, b = start.ball(BITS), end.ball(BITS)
        if not (a.is_real() and b.is_real()):
            return first_obstacle(self._nodes, start, end)
        for origin, place, obstacle in self._known:
            is_on_the_free_part = a.overlaps(origin) or ((a - origin) * (place - a)).real() > 0
            if is_on_the_free_part and ((place - a) * (b - place)).real() > 0:
                return place, obstacle
        if (found := first_obstacle(self._nodes, start, end)) is not None:
            self._known.append((a, *found))
        return found


def spelled(place: Ball) -> str:
    """With 10 digits."""
    value = balls(64)(place).mid()
    real, imag = (
        float(part) if abs(part) > abs(value) / 10**12 + 1e-30 else 0 for part in (value.real(), value.imag())
    )
    return f"{real:.10g}" if not imag else f"{real:.10g} {'-' if imag < 0 else '+'} {abs(imag):.10g}*I"


def has_no_zero(polynomial: Polynomial, reach: int) -> bool:
    """On the closed disc of that radius around 0. Graeffe's steps square the zeros, until the constant term dominates."""
    ring = polynomial.parent()
    coefficients = [c * reach**k for k, c in enumerate(polynomial.list())]
    for _ in range(_GRAEFFE_STEPS):
        if not coefficients or coefficients[0].contains_zero():
            return False
        if abs(coefficients[0]) > sum(map(abs, coefficients[1:])):
            return True
        even, odd = ring(coefficients[::2]), ring(coefficients[1::2])
        coefficients = (even * even - (odd * odd).shift(1)).list()
    return False
