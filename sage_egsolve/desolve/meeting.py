"""Where the solutions from two points are compared: an ordinary point of the path between them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..expressions.deciding import are_equal
from ..expressions.meanings import Meanings
from ..limits import Limits
from ..numerics.points import End, Point, read_point
from ..numerics.transitions import geometry_of
from ..sage_types import Expression
from .carrying import Carrier
from .problem import Problem

_PARTS = [QQ(part) for part in ("1/2", "3/8", "5/8", "7/16", "9/16", "13/32", "19/32", "37/101")]


@dataclass(frozen=True)
class Meeting:
    """The two halves of a path, each from its end. At their last point the ``states`` fix a solution."""

    halves: tuple[list[Expression], list[Expression]]
    states: list[tuple[int, int]]


def without_repeats(path: list[Expression]) -> list[Expression]:
    return [z for k, z in enumerate(path) if not (k and are_equal(z, path[k - 1]))]


def _between(start: Expression, end: Expression) -> Iterator[Expression]:
    finite, far = (end, start) if start.is_infinity() else (start, end)
    place, ends = read_point(far), [read_point(start), read_point(end)]
    for part in _PARTS:
        if finite.is_infinity() and not all(own.side for own in ends if isinstance(own, End)):
            # The real end says in which direction the other is meant.
            yield SR(8 * part * (sum(own.side for own in ends if isinstance(own, End)) or 1))
        elif finite.is_infinity():
            yield SR(8 * part - 4)
        elif isinstance(place, End):
            yield finite + 2 * part * (place.side or (1 if finite.is_trivial_zero() else finite))
        else:
            yield start + part * (end - start)


def meeting(carrier: Carrier, path: list[Expression], limits: Limits) -> Meeting:
    """``carrier`` is that of the first point. An ordinary end serves best, since what decays there is found from afar."""
    problem: Problem = carrier.problem
    forms = [{key: c for key, c in form.items() if key} for form in problem.forms]
    is_forced = any(not form.get(None, SR.zero()).is_trivial_zero() for form in problem.forms)
    plain = Carrier(replace(problem, forms=forms), Meanings()) if is_forced else carrier  # type: ignore[arg-type]
    wholes = [own.whole(limits) for own in (carrier, plain)]

    def is_ordinary(z: Expression) -> bool:
        point = read_point(z)
        with geometry_of([point]):
            own = ((whole.system, point.mirrored() if whole.is_mirrored else point) for whole in wholes)
            return all(isinstance(place, Point) and system.is_ordinary(place) for system, place in own)

    for k in (0, len(path) - 1, *range(1, len(path) - 1)):
        if is_ordinary(path[k]):
            return Meeting((path[: k + 1], path[k:][::-1]), wholes[1].system.states)
    for z in filter(is_ordinary, _between(path[0], path[1])):
        return Meeting(([path[0], z], [*path[:0:-1], z]), wholes[1].system.states)
    raise ValueError(f"the path from {path[0]} to {path[1]} meets singular points or a branch cut; take a detour")
