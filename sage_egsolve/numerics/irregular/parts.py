"""The exponential parts at a point, their differences, and which dominates which in a direction."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, permutations
from math import ceil, floor, tau

from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls
from ...local.classes import Member
from ...sage_types import Ball, Bound, RationalNumber
from ..bases import Coefficients
from ..matrices import BOUNDS, size
from ..points import Inseparable, doubled
from .alignment import ZERO, Factor, Number, is_real_product
from .driving import driving_unknowns
from .source import Source

BITS = 256
ANGLES = balls(BITS).base()


def argument(value: Ball) -> Ball:
    """One that has no jump on the negative axis."""
    return ANGLES((-value).arg() + ANGLES.pi() if value.real().mid() < 0 else value.arg())


def lifted(value: Ball, near: Ball) -> Ball:
    """The argument of a number that is closest to the given angle."""
    angle = argument(value)
    return angle + 2 * ANGLES.pi() * round(float((near - angle).mid()) / tau)


@dataclass(frozen=True)
class Direction:
    """``angle`` is an argument of the exact ``factor``^(1/``root``), or differs from one by a multiple of π/root."""

    angle: Ball
    factor: Factor
    root: int = 1


class Difference:
    """Σ (a − b)·t^−m for the ``terms`` m ↦ (a, b). The highest m, the ``level``, has a ≠ b."""

    def __init__(self, terms: dict[RationalNumber, tuple[Number, Number]]) -> None:
        self.terms, self.level = terms, max(terms)
        self._balls = {m: a.point.ball(BITS) - b.point.ball(BITS) for m, (a, b) in terms.items()}
        self._lead = self._balls[self.level]
        if self._lead.contains_zero() or not argument(self._lead).rad() * self.level.denominator() * 64 < 1:
            raise Inseparable

    def height(self, angle: Ball, m: RationalNumber | None = None) -> Ball:
        """The real part of a term at |t| = 1; by default that of the leading one."""
        m = self.level if m is None else m
        return (self._balls[m] * balls(BITS)(0, -m * angle).exp()).real()

    def margin(self, angle: Ball) -> float:
        """From −1 to 1. For choices only."""
        return float((self.height(angle) / abs(self._lead)).mid())

    def sign(self, angle: Ball) -> int:
        """1 if exp of it grows on that ray, and −1 if it decays; 0 unless the leading term shows that."""
        height = self.height(angle)
        return 1 if height > 0 else -1 if height < 0 else 0

    def size(self, length: Bound) -> Bound:
        """A bound on the circle |t| = ``length``."""
        return sum(size(c) * length ** BOUNDS(-m) for m, c in self._balls.items())

    def is_steady(self, angle: Ball, length: Bound) -> bool:
        """Whether the slope of the leading term, in that direction, outweighs all others for |t| ≤ ``length``."""
        others = (m * size(c) * length ** BOUNDS(self.level - m) for m, c in self._balls.items() if m < self.level)
        return bool(self.level * BOUNDS(abs(self.height(angle))) > sum(others, BOUNDS.zero()))

    def singular(self, low: Ball, high: Ball) -> Iterator[Direction]:
        """Those in which it decays fastest, from a little before ``low`` to a little after ``high``."""
        k, first = self.level, argument(self._lead) - ANGLES.pi()
        start, stop = (float((k * angle - first).mid()) / tau for angle in (low, high))
        for turn in range(floor(start), ceil(stop) + 1):
            yield Direction((first + 2 * ANGLES.pi() * turn) / k, (*self.terms[k], k.denominator()), k.numerator())

    def is_neutral(self, m: RationalNumber, direction: Direction) -> bool:
        """Whether a term is purely imaginary in that direction."""
        if not self.height(direction.angle, m).contains_zero():
            return False
        own = Direction(argument(self._balls[m]) / m, (*self.terms[m], 2 * m.denominator()), 2 * m.numerator())
        if not _are_commensurate(own, direction):
            raise Inseparable
        return True


def _are_commensurate(first: Direction, second: Direction) -> bool:
    """Whether their difference is a multiple of π over the product of their roots."""
    (a, b, e), (c, d, f) = first.factor, second.factor
    if not (ANGLES(first.angle.rad()) + ANGLES(second.angle.rad())) * first.root * second.root * 4 < 1:
        raise Inseparable
    return is_real_product([(a, b, e * second.root), (c, d, -f * first.root)])


def compare(first: Direction, second: Direction) -> int:
    """The sign of the difference of the angles."""
    if not first.angle.overlaps(second.angle):
        return 1 if first.angle > second.angle else -1
    if not _are_commensurate(first, second):
        raise Inseparable
    return 0


class Part:
    """One exponential part, with the places of its solutions in the basis."""

    def __init__(self, source: Source, members: list[tuple[int, Member]]) -> None:
        owner = members[0][1].owner
        self.columns, self._rank = [place for place, _ in members], owner.rank
        self.terms = {QQ((-n, owner.ramification)): source.number(c) for n, c in owner.exponential}

    def coefficients(self, bits: int) -> dict[RationalNumber, Ball]:
        return {m: number.point.ball(bits) for m, number in self.terms.items()}

    @cached_property
    def whole(self) -> Difference | None:
        return Difference({m: (c, ZERO) for m, c in self.terms.items()}) if self.terms else None

    def minus(self, other: "Part") -> Difference:
        shared = next((k for k, pair in enumerate(zip(self._rank, other._rank)) if pair[0] != pair[1]), None)
        shared = min(len(self._rank), len(other._rank)) if shared is None else shared
        degrees = {m for part in (self, other) for m in list(part.terms)[shared:]}
        return Difference({m: (self.terms.get(m, ZERO), other.terms.get(m, ZERO)) for m in degrees})


class Parts(list[Part]):
    """``differences[i, j]`` is the part i less the part j."""

    def __init__(self, source: Source, members: list[Member]) -> None:
        groups = groupby(enumerate(members), key=lambda pair: pair[1].owner.rank)
        super().__init__(Part(source, list(own)) for _, own in groups)
        self.differences = {(i, j): self[i].minus(self[j]) for i, j in permutations(range(len(self)), 2)}
        self.levels = sorted({difference.level for difference in self.differences.values()})
        self.of_column = [k for k, part in enumerate(self) for _ in part.columns]
        self._source = source

    @cached_property
    def drivers(self) -> list[list[int]]:
        """By part, the unknowns that are 0 in the solutions of all others."""
        found = driving_unknowns(self._source, self.find)
        return [[unknown for unknown, own in found.items() if own == k] for k in range(len(self))]

    def is_driving(self, part: int) -> bool:
        """Whether those unknowns show each of its solutions. Then no other sum can be off by one of them."""
        return len(self.drivers[part]) == len(self[part].columns)

    def spread(self, length: Bound) -> Bound:
        """A bound for the differences on a circle."""
        return BOUNDS(max((own.size(length).upper() for own in self.differences.values()), default=0))

    def size(self, length: Bound) -> Bound:
        """A bound for the parts themselves."""
        return BOUNDS(max((part.whole.size(length).upper() for part in self if part.whole), default=0))

    def in_order(self, angle: Ball) -> list[int]:
        """From the least to the dominant one, on a ray on which no two oscillate."""
        signs = {pair: difference.sign(angle) for pair, difference in self.differences.items()}
        if not all(signs.values()):
            raise Inseparable
        return sorted(range(len(self)), key=lambda i: sum(sign for (own, _), sign in signs.items() if own == i))

    def singular(self, low: Ball, high: Ball) -> list[tuple[Direction, tuple[int, int]]]:
        """With the pair (i, j) in which the sum of a solution of j jumps by one of i."""
        return [(own, pair) for pair, difference in self.differences.items() for own in difference.singular(low, high)]

    def find(self, coefficients: Coefficients) -> int:
        return find_among([part.coefficients for part in self], coefficients)


def find_among(parts: Sequence[Coefficients], wanted: Coefficients) -> int:
    """The place of an exponential part that is known to be among these. Balls rule out the others."""
    bits, rivals = 64, list(range(len(parts)))
    while rivals[1:]:
        given, zero = wanted(bits), balls(bits).zero()
        pairs = ((k, parts[k](bits)) for k in rivals)
        rivals = [k for k, own in pairs if all(own.get(m, zero).overlaps(given.get(m, zero)) for m in {*own, *given})]
        bits = doubled(bits)
    return rivals[0]
