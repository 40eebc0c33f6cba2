"""The basis at a regular singular point, and its values in the disc of convergence."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import permutations

from sage.arith.misc import factorial
from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls, radius
from ...arithmetic.factors import as_integer, as_rational
from ...limits import Limits
from ...local.classes import Member, SolutionClass
from ...sage_types import Ball, BallMatrix, Bound, Expression, Scalar
from ..bases import Basis, Germ, LocalValue
from ..engine.control import Summation
from ..engine.enclosure import Enclosure
from ..engine.expansion import Expansion, Family, FirstTerms, paired
from ..matrices import BOUNDS, ball_matrix, block_diagonal, common_precision, log2
from ..operators import DiscOperator
from ..plane import Pole, System
from ..points import Point, dyadic_below

# Points share an expansion while the solutions lose at most so many bits between them.
_SHARED_BITS = 16


@dataclass(frozen=True)
class Window:
    """
    The indices that the engine counts from: those of a class begin at its root plus its ``shift``.

    No exponent has an index above ``lift``, and the first terms are those below ``known``.
    """

    shifts: list[int]
    lift: int
    known: int


@dataclass(frozen=True)
class LocalOperator:
    """An operator that is of the first kind at ``centre``, where its leading coefficients have ``zeros`` zeros."""

    operator: DiscOperator
    centre: Point
    zeros: int


def _window(roots: list[Ball], ranges: list[tuple[int, int]]) -> Window:
    """``ranges`` has the lowest and the highest exponent of each class, less its root."""
    middles = [root.real().mid().exact_rational() for root in roots]
    base = min(middle + lowest for middle, (lowest, _) in zip(middles, ranges))
    shifts = [min(lowest, int((base - middle + QQ((1, 2))).floor())) for middle, (lowest, _) in zip(middles, ranges)]
    lift = max(highest - shift for shift, (_, highest) in zip(shifts, ranges))
    # Any other shifts would do, but the spread must be a true bound.
    starts = [root.real() + shift for root, shift in zip(roots, shifts)]
    spread = max((int((first - second).upper().ceil()) for first, second in permutations(starts, 2)), default=0)
    return Window(shifts, lift, lift + 1 + spread)


def _at_scale(terms: FirstTerms, powers: list[Ball]) -> FirstTerms:
    return {key: [c if c.is_zero() else c * powers[key[0]] for c in column] for key, column in terms.items()}


def _power(exponent: Ball, powers: list[BallMatrix], log: Ball, whole: Ball | None) -> BallMatrix:
    """exp((λ + N)·log), from I, N, N², ...; ``whole`` is exp(λ·log) if that is known better."""
    factor = (exponent * log).exp() if whole is None else whole
    total = powers[0] * factor
    for k, power in enumerate(powers[1:], 1):
        factor = factor * log / k
        total += power * factor
    return total


class LocalBasis(Basis):
    """
    The regular solutions at a pole, as G(t)·t^R in its local variable t.

    Matrices have a column for each head of the ``classes``, class by class. At an irregular point there are none.
    """

    # The series are in the root of this order of the variable.
    ramification = 1

    def __init__(self, system: System, pole: Pole, classes: list[SolutionClass]) -> None:
        super().__init__(system, pole)
        self.classes = classes
        self._by_class = [Member(owner, leading) for owner in classes for leading in owner.space.heads]

    @cached_property
    def radius(self) -> Bound | None:  # type: ignore[override]
        return self.system.radius(self.pole)

    def rough(self, value: Scalar) -> Ball:
        """With a radius far below 1, however large the number is."""
        bits = 64
        while not radius(found := self.ball(value, bits)) * 2**32 < 1:
            bits *= 2
        return found

    def coordinates(self, germ: Germ, limits: Limits) -> list[Scalar | Expression]:
        """In the canonical basis, they are the coefficients at its leading monomials."""
        return [germ(*monomial) for monomial in self.leading_monomials(limits)]

    def leading_monomials(self, limits: Limits) -> list[tuple[Scalar, int, int]]:
        """As (exponent, power of log, component)."""
        return [(m.owner.root.value + m.leading[0], -m.leading[1], m.leading[2]) for m in self.members(limits)]

    @abstractmethod
    def _local(self) -> LocalOperator:
        """The operator that the engine runs on."""

    @abstractmethod
    def _ranges(self) -> list[tuple[int, int]]:
        """For each class, its lowest and its highest exponent in that operator, less its root."""

    @abstractmethod
    def _first_terms(self, bits: int, limits: Limits) -> list[tuple[FirstTerms, FirstTerms]]:
        """For each class, those of its solutions in t; and those of any basis of the class of the duals."""

    @abstractmethod
    def _gauge(self, t: Ball, log: Ball, is_inverse: bool) -> BallMatrix:
        """From the states of the engine to Y, or back."""

    @abstractmethod
    def members(self, limits: Limits) -> list[Member]:
        """The exponents and the leading monomials of the canonical basis, in its order."""

    @abstractmethod
    def has_logarithms(self, limits: Limits) -> bool:
        """Decided exactly."""

    @property
    def is_complete(self) -> bool:
        return bool(self.classes)

    def is_single_valued(self, limits: Limits) -> bool:
        are_integers = all(as_integer(owner.root.value) is not None for owner in self.classes)
        return self.is_complete and are_integers and not self.has_logarithms(limits)

    def is_holomorphic(self, limits: Limits) -> bool:
        """Whether the pole is no singular point of any solution."""
        exponents = (as_integer(member.owner.root.value + member.leading[0]) for member in self.members(limits))
        return all(e is not None and e >= 0 for e in exponents) and self.is_single_valued(limits)

    def window(self, limits: Limits) -> Window:
        window = self.once(
            "window", lambda: _window([self.rough(own.root.value) for own in self.classes], self._ranges())
        )
        limits.allow(
            "max_terms", window.known, f"at {self.pole} the exponents lie so far apart that {{}} terms are needed"
        )
        return window

    def first_terms(self, bits: int, limits: Limits) -> list[tuple[FirstTerms, FirstTerms]]:
        """Of at least that precision. Only the best are kept."""
        if self._known.get("first", (0,))[0] < bits:
            self._known["first"] = bits, self._first_terms(bits, limits)
        return self._known["first"][1]

    def _exponents(self, bits: int, limits: Limits) -> list[Scalar]:
        """At the index 0, for each class: a rational number, or a ball."""
        values = (owner.root.value + shift for owner, shift in zip(self.classes, self.window(limits).shifts))
        return [self.ball(value, bits) if (rational := as_rational(value)) is None else rational for value in values]

    def expansion(self, h: Point, bits: int, accuracy: int, limits: Limits) -> Expansion:
        """For t = h·τ."""
        local, window = self._local(), self.window(limits)
        operator, step = local.operator.on_disc(local.centre, h, local.zeros, bits, accuracy), h.ball(bits)
        powers, families = [step.parent().one(), step], []
        for n in range(2, window.known):
            powers.append(powers[n // 2] * powers[n - n // 2])
        for owner, exponent, terms in zip(self.classes, self._exponents(bits, limits), self.first_terms(bits, limits)):
            family = Family(exponent, len(owner.space.heads), *(_at_scale(own, powers) for own in terms))
            families.append(paired(operator, family, window.lift, bits))
        shape, turn = (local.operator.size, local.operator.order), 1 if self.pole.point else -1
        return Expansion(operator, *shape, families, window.lift, window.known, turn, local.operator.is_wide)

    def _nilpotent_powers(self, bits: int, limits: Limits) -> Iterator[list[BallMatrix]]:
        """For each class I, N, N², ... The derivative by log t has its coordinates at the leading monomials."""
        shifts = self.window(limits).shifts
        for owner, shift, (first, _) in zip(self.classes, shifts, self.first_terms(common_precision(bits + 1), limits)):
            heads, zeros = owner.space.heads, [QQ.zero()] * len(owner.space.heads)
            entries = [c / factorial(-k) for n, k, j in heads for c in first.get((n - shift, 1 - k, j), zeros)]
            nilpotent = ball_matrix(bits, len(heads), len(heads), entries)
            powers = [ball_matrix(bits, len(heads), len(heads), 1)]
            for _ in range(max(log for _, log, _ in first)):
                powers.append(powers[-1] * nilpotent)
            yield powers

    def _powers(self, log: Ball, base: Ball, limits: Limits) -> BallMatrix:
        """exp(R·log), class by class, where ``base`` is exp(log)."""
        bits, blocks = log.parent().precision(), []
        for exponent, powers in zip(self._exponents(bits, limits), self._nilpotent_powers(bits, limits)):
            is_whole = exponent.parent() is QQ and exponent.is_integral() and abs(exponent) < 2**60
            blocks.append(_power(log.parent()(exponent), powers, log, base ** int(exponent) if is_whole else None))
        return block_diagonal(blocks)

    def monodromy(self, bits: int, limits: Limits, turns: int = 1) -> BallMatrix:
        field = balls(bits)
        return self._powers(2 * turns * field.pi() * field.gen(0), field.one(), limits)

    def turned(self, matrix: BallMatrix, turns: int, limits: Limits) -> BallMatrix:
        """A matrix that takes coordinates in this basis, after that many turns around the pole."""
        return matrix * self.monodromy(matrix.base_ring().precision(), limits, turns) if turns else matrix

    def _value(self, t: Point, enclosure: Enclosure, summation: Summation, is_inverse: bool) -> BallMatrix:
        bits, limits = summation.kept_bits, summation.limits
        point, log = t.ball(bits), t.log(bits)
        if is_inverse:
            return self._powers(-log, ~point, limits) * enclosure.inverse(bits) * self._gauge(point, log, True)
        return self._gauge(point, log, False) * enclosure.matrix(bits) * self._powers(log, point, limits)

    def _together(self, points: Sequence[Point], summation: Summation) -> list[LocalValue]:
        """The first is about the farthest."""
        h, longest = points[0], BOUNDS(max(t.length.upper() for t in points))
        if not all(other.length < h.length for other in points[1:]):
            h = Point.of(dyadic_below(longest * 33 / 32, 7))
        places = [Point.of(1) if t is h else t / h for t in points]

        def expand(bits: int, accuracy: int) -> tuple[Expansion, list[Ball]]:
            return self.expansion(h, bits, accuracy, summation.limits), [place.ball(bits) for place in places]

        enclosures = summation(expand, self._local().operator.order).enclosures
        return [LocalValue(partial(self._value, t, own, summation)) for t, own in zip(points, enclosures)]

    def values(self, points: Sequence[Point], summation: Summation) -> list[LocalValue]:
        """At some values of t well within the disc of convergence, with the principal branches."""
        heights = [log2(t.length) for t in points]
        pending, found = sorted(range(len(points)), key=lambda k: -heights[k]), dict[int, LocalValue]()
        reach = _SHARED_BITS / (self.window(summation.limits).lift + self._local().operator.order)
        while pending:
            group = [k for k in pending if heights[pending[0]] - heights[k] <= reach]
            found |= dict(zip(group, self._together([points[k] for k in group], summation)))
            pending = pending[len(group) :]
        return [found[k] for k in range(len(points))]
