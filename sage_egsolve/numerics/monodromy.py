"""The monodromy of a system: one loop from a base point round each finite singular point."""

from functools import cmp_to_key

from ..limits import Limits
from ..sage_types import Argument, BallMatrix, Polynomial, Scalar
from .accuracy import Goal, Pass, accurately
from .continuation import Continuation
from .loops import Tree
from .matrices import ball_matrix, conjugate, inverse
from .paths import Stop, stop_at
from .plane import Pole
from .points import End, Point
from .rational import RationalSystem
from .transitions import geometry_of


def _is_later(first: Point, second: Point) -> int:
    """Compares two directions by their arguments in (−π, π]; on one ray the nearer point counts as later."""
    halves = [d.imag_sign or (2 if d.real_sign < 0 else 0) for d in (first, second)]
    if halves[0] != halves[1]:
        return halves[0] - halves[1]
    quotient = first / second
    return quotient.imag_sign or -(quotient - 1).real_sign


def _loops(
    system: RationalSystem, base: Stop, tree: Tree, continuation: Continuation, limits: Limits
) -> dict[Pole, BallMatrix]:
    bits, loops = continuation.bits, list(tree.loops.values())
    circles = [loop.circle for loop in loops if loop.circle]
    matrices = continuation.matrices([*(loop.route for loop in loops), *circles])
    rounds, images = iter(matrices[len(loops) :]), {image: pole for pole, image in tree.mirrored.items()}
    ways: dict[Pole, BallMatrix] = {}
    into, out = (base.from_canonical(system, bits, limits, is_inverse) for is_inverse in (False, True))
    found = {base.regular.pole: out * base.regular.monodromy(bits, limits) * into} if base.regular else {}
    for loop, way in zip(loops, matrices):
        if loop.parent:
            way = loop.route.start.regular.turned(way, loop.turns, limits) if loop.route.start.regular else way
            way *= ways[loop.parent.pole]
            way = base.regular.turned(way, loop.first_turns, limits) if base.regular else way
        basis, back, ways[loop.pole] = loop.route.end.regular, out * inverse(way), way
        way *= into
        around = basis.monodromy(bits, limits) if basis else next(rounds)
        # Most of a local monodromy is the identity, which needs no conjugation.
        found[loop.pole] = back * (around - 1) * way + 1
        if loop.pole in images:
            around = basis.monodromy(bits, limits, -1) if basis else inverse(around)
            found[images[loop.pole]] = conjugate(back * (around - 1) * way + 1)
    return found


def monodromy_matrices(
    system: RationalSystem, singular: list[Polynomial], base: Point | End, digits: Argument, limits: Limits
) -> dict[Scalar, BallMatrix]:
    """For the roots of ``singular``. The base comes first if it is one, and then the others by decreasing argument."""
    if isinstance(base, End):
        raise ValueError("the base point must be finite; at(Infinity) moves infinity to 0")
    with geometry_of([base]):
        start = stop_at(system, base, limits) if system.size else Stop(base, None)
        if start.basis and not start.regular:
            raise ValueError(
                f"the base {base} is an irregular singular point, whose basis depends on the direction; choose another "
                "base, or see stokes_matrices() and formal_monodromy()"
            )
        points = [(value, point, point - base) for factor in singular for value, point in system.roots(factor)]
        by_argument = cmp_to_key(_is_later)
        others = sorted(
            (own for own in points if not own[2].is_zero), key=lambda own: by_argument(own[2]), reverse=True
        )
        points = [*(own for own in points if own[2].is_zero), *others]
        poles, tree = [system.pole_at(point) for _, point, _ in points], Tree(system, start, limits)

        def compute(attempt: Pass) -> list[BallMatrix]:
            found = _loops(system, start, tree, Continuation(system, attempt), limits) if system.size else {}
            identity = ball_matrix(attempt.kept_bits, system.size, system.size, 1)
            return [found.get(pole, identity) if pole else identity for pole in poles]

        return dict(zip((value for value, _, _ in points), accurately(compute, Goal(digits, limits), system.size)))
