"""The Stokes matrices and the formal monodromy of an exact system at 0."""

from functools import partial
from math import comb

from sage.functions.other import arg
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ...arithmetic.enclosures import ball, balls, only_integer
from ...formal.exponential_classes import formal_classes
from ...formal.polygon import polygon
from ...local.classes import members_in_order
from ...local.problem import LocalProblem
from ...sage_types import Ball, BallMatrix, Expression, RationalNumber
from ..accuracy import Goal, Pass, accurately
from ..engine.control import Summation
from ..germs import coefficient_at
from ..matrices import ball_matrix
from ..points import Inseparable, Point
from . import stokes
from .alignment import ZERO, Number, is_real_product
from .basis import IrregularBasis
from .parts import ANGLES, BITS, Direction, compare, find_among
from .sectors import Sectors, grouped

_FINEST_FRACTION = 360
# The sums of many parts are nearly dependent.
_LOSS_PER_PART = 80


def _spelled(direction: Direction) -> Expression:
    """A rational multiple of π if it is one."""
    (a, b, power), turns = direction.factor, direction.angle / ANGLES.pi()
    guess = turns.mid().nearby_rational(max_denominator=_FINEST_FRACTION * direction.root)
    if turns.overlaps(ANGLES(guess)) and is_real_product([(a, b, power * int((guess * direction.root).denominator()))]):
        return guess * SR(pi)
    angle = arg(a.spelled() - b.spelled(), hold=a.point.exact.minpoly().degree() + b.point.exact.minpoly().degree() > 4)  # type: ignore[union-attr]
    rest = only_integer(
        balls(BITS)((direction.root * direction.angle - power * ball(angle, BITS).real()) / ANGLES.pi())
    )
    if rest is None:
        raise Inseparable
    return (power * angle + rest * pi) / direction.root


def stokes_matrices(basis: IrregularBasis, goal: Goal) -> dict[Expression, BallMatrix]:
    parts = basis.parts
    if not parts.levels:
        return {}
    if parts.levels[1:]:
        raise basis.refusal("the sums jump by Stokes matrices of each level")
    sectors = Sectors(parts)
    low, high = (Direction(sign * ANGLES.pi(), (Number(Point.of(1)), ZERO, 1)) for sign in (-1, 1))
    # For each half turn, its singular directions.
    turns = {
        n: grouped(sectors.crossed(n))
        for n in range(sectors.anchor_before(low.angle), sectors.anchor_before(high.angle) + 1)
    }
    kept = {n: [compare(own, low) > 0 >= compare(own, high) for own, _ in groups] for n, groups in turns.items()}

    def compute(attempt: Pass) -> list[BallMatrix]:
        sums, found = basis.sums(Summation(attempt)), []
        for number in (number for number in turns if any(kept[number])):
            rest, later = sums.jump(number), {pair for _, pairs in turns[number] for pair in pairs}
            for (_, pairs), is_kept in zip(turns[number], kept[number]):
                later -= pairs
                rest, first = stokes.split(rest, parts, later, pairs)
                found += [first] * is_kept
        return found

    keys = [_spelled(own) for n, groups in turns.items() for (own, _), is_kept in zip(groups, kept[n]) if is_kept]
    return dict(zip(keys, accurately(compute, goal, len(basis.members), _LOSS_PER_PART * len(parts[4:])), strict=True))


def formal_monodromy(local: LocalProblem, goal: Goal) -> BallMatrix:
    """The coordinates of a formal solution are its coefficients at the leading monomials of the basis."""
    members = members_in_order(formal_classes(polygon(local, goal.limits)))
    values = [member.owner.value(member.leading) for member in members]
    firsts = list({member.owner.rank: value for member, value in zip(members, values)}.items())

    def coefficients(place: int, turns: int, bits: int) -> dict[RationalNumber, Ball]:
        pairs = ((QQ((-n, firsts[place][1].ramification)), c) for n, c in firsts[place][1].exponential)
        return {m: ball(c, bits) * balls(bits)(-2 * turns * m).exppii() for m, c in pairs}

    own = [partial(coefficients, k, 0) for k in range(len(firsts))]
    images = {rank: firsts[find_among(own, partial(coefficients, k, 1))][0] for k, (rank, _) in enumerate(firsts)}

    def compute(attempt: Pass) -> list[BallMatrix]:
        bits, entries = attempt.kept_bits, []
        turn = 2 * balls(bits).pi() * balls(bits).gen(0)
        for member, head in zip(members, values):
            (_, lowered, j), phase = member.leading, (2 * ball(head.exponent, bits)).exppii()
            for other, value in zip(members, values):
                powers = range(-lowered, len(value.parts)) if images[other.owner.rank] == member.owner.rank else ()
                terms = ((k, ball(coefficient_at(value, head.exponent, k, j), bits)) for k in powers)
                entries.append(phase * sum(c * comb(k, -lowered) * turn ** (k + lowered) for k, c in terms))
        return [ball_matrix(bits, len(members), len(members), entries)]

    return accurately(compute, goal)[0]
