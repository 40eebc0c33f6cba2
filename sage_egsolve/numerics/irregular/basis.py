"""The formal solutions at an irregular point, as a basis at the end of a path."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property, partial

from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls
from ...formal.exponential_classes import formal_classes
from ...formal.polygon import polygon
from ...limits import Limits
from ...local.classes import Member, members_in_order
from ...local.log_series import LogSeries
from ...sage_types import Ball, BallMatrix, Bound, Expression, Scalar
from ..bases import Basis, Germ, LocalValue
from ..engine.control import Summation
from ..matrices import BOUNDS, ball_matrix, columns_of, inverse, least
from ..points import End, Inseparable, Point
from ..short import as_gaussian
from .alignment import ZERO, Number
from .cutting import Cutter, Ray
from .parts import ANGLES, BITS, Difference, Direction, Parts, lifted
from .sectors import Sectors
from .source import Source
from .sums import Sums

# On the circle where the sums are put together, the exponential parts are about so large.
_HUB_SIZE = 2
_MOST_HALVINGS = 2000


def direction_of(place: Point | End, beside: Point | None, side: int) -> Direction:
    """In which t leaves 0 on the way to ``beside``, with the principal argument. At infinity x is ``side``/t."""
    if isinstance(place, End) and (place.side or beside is None or beside.is_zero):
        is_negative = (place.side or 1) != side
        is_below = beside is not None and beside.imag_sign * side > 0
        return Direction(ANGLES.pi() * is_negative * (-1 if is_below else 1), (Number(Point.of(1)), ZERO, 1))
    if beside is None:
        return Direction(ANGLES.zero(), (Number(Point.of(1)), ZERO, 1))
    target = Number(beside, None if beside.exact is not None else beside.expression)
    if isinstance(place, Point):
        origin = Number(place, None if place.exact is not None else place.expression)
        return Direction(ANGLES((beside - place).log(BITS).imag()), (target, origin, 1))
    angle = ANGLES((Point.of(side) / beside).log(BITS).imag())
    is_turned = place.has_branches_of_x and beside.real_sign < 0 and not beside.imag_sign
    return Direction(-angle if is_turned else angle, (target, ZERO, -1))


class IrregularBasis(Basis):
    """
    It is used through :meth:`facing`. Its matrices have a column for each member, in the order of ``formal_solutions``.

    Only the ``wanted`` columns are computed. If it ``is_lenient``, each sum may be off by those that the series leave open.
    """

    takes_stand_ins = False

    def __init__(self, source: Source, limits: Limits) -> None:
        super().__init__(source.system, source.pole)
        self.source, self.side = source, source.side
        self.members = members_in_order(formal_classes(polygon(source.problem, limits)))
        self.parts = Parts(source, self.members)
        self._cutter = Cutter(source, self.members, self.parts)
        self.direction, self.is_slanted = direction_of(End(source.side), None, source.side), False
        self.wanted, self.is_lenient = list(range(len(self.members))), False
        self.radius = 2 * self._hub

    def facing(self, place: Point | End, beside: Point | None) -> "IrregularBasis":
        faced = copy(self)
        faced.direction = direction_of(place, beside, self.side)
        faced.is_slanted = bool(isinstance(place, End) and place.side and beside and beside.imag_sign)
        return faced

    @cached_property
    def _hub(self) -> Bound:
        """At 5/2 times that there is no other pole."""
        length, equations = BOUNDS.one(), self._cutter.equations(BITS)
        while self.parts.size(length) > _HUB_SIZE:
            length *= 2
        while self.parts.size(length / 2) < _HUB_SIZE and length > BOUNDS(2) ** -_MOST_HALVINGS:
            length /= 2
        if self.system.knows_its_poles:
            room = self.system.radius(self.pole)
            return length if room is None else least([length, room * 2 / 5])
        for _ in range(_MOST_HALVINGS):
            if equations.reciprocals(((length * 5 / 2) ** (BOUNDS.one() / equations.ramification)).above_abs()):
                return length
            length = (length * 3 / 4).below_abs()
        raise Inseparable

    def sums(self, summation: Summation) -> Sums:
        """Those of the last precision are kept."""
        if self._known.get("bits") != summation.bits:
            self._known |= {
                "bits": summation.bits,
                "sums": Sums(self.source, self.parts, self._cutter, self._hub, summation),
            }
        sums: Sums = self._known["sums"]
        sums.serve(summation)
        return sums

    def is_far(self, t: Point, bits: int) -> bool:
        """Whether a point is better reached from the pole itself than from one beside it."""
        return bool(t.length < self._hub and self.parts.size(t.length) * 2 > bits)

    def coordinates(self, germ: Germ, limits: Limits) -> list[Scalar | Expression]:
        def coordinate(place: int) -> Scalar | Expression:
            member, part = self.members[place], self.parts.of_column[place]
            exponent = (member.owner.root.value + member.leading[0]) / member.owner.ramification
            exponent = exponent if self.system.knows_its_poles else self.source.meanings.alone(exponent)
            return germ(exponent, -member.leading[1], member.leading[2], lambda own: self.parts.find(own) == part)

        return list(map(coordinate, range(len(self.members))))

    def from_canonical(self, bits: int, limits: Limits, is_inverse: bool = False) -> BallMatrix:
        return ball_matrix(bits, len(self.members), len(self.members), 1)

    def ball(self, value: Scalar, bits: int) -> Ball:
        return self.source.ball(value, bits)

    def spelled(self, value: Scalar) -> Expression:
        return self.source.meanings.alone(value)

    def endings(self, derivative: int, bits: int, limits: Limits) -> tuple[list[tuple[Member, LogSeries]], BallMatrix]:
        return [(m, m.owner.value(m.leading)) for m in self.members], self.from_canonical(bits, limits)

    def growth(self) -> list[int]:
        signs = [self._sign(part.whole) if part.whole else 0 for part in self.parts]
        return [signs[k] for k in self.parts.of_column]

    def _sign(self, exponential: Difference) -> int:
        for m in sorted(exponential.terms, reverse=True):
            if not exponential.is_neutral(m, self.direction):
                return 1 if exponential.height(self.direction.angle, m) > 0 else -1
            if m > 1 and self.is_slanted:
                raise ValueError(
                    f"the solutions oscillate along the real axis towards {self.pole}, and beside it they do not; end "
                    "the path on the axis"
                )
        return 0

    def open_coordinates(self) -> set[int]:
        """A path that has not left the point loses none."""
        pairs = self.open_pairs() if self.is_lenient else set()
        return {column for i, _ in pairs for column in self.parts[i].columns}

    def open_pairs(self) -> set[tuple[int, int]]:
        return Sectors(self.parts).open_pairs(self.direction) if self.parts.levels[1:] else set()

    def refusal(self, what: str) -> NotImplementedError:
        *lower, highest = self.parts.levels
        return NotImplementedError(
            f"the irregular singular point {self.pole} has the levels {', '.join(map(str, lower))} and {highest}, and in "
            f"this direction {what}; that needs multisummation"
        )

    def _is_closed(self, column: int) -> bool:
        member = self.members[column]
        return not any(series.lazy for part in member.owner.value(member.leading).parts for series in part)

    def _matrix(self, t: Point, summation: Summation) -> BallMatrix:
        parts, bits, size = self.parts, summation.kept_bits, len(self.members)
        ray = Ray(t, lifted(t.ball(BITS), self.direction.angle))
        pairs = self.open_pairs()
        is_loose = self.is_lenient and bool(pairs)
        closed = [] if is_loose else [j for j in self.wanted if self._is_closed(j)]
        summed = sorted({parts.of_column[j] for j in self.wanted if j not in closed})
        if not is_loose and any(j in summed for _, j in pairs):
            raise self.refusal("a series does not fix its solution")
        columns: dict[int, list[Ball]] = {}
        for k, block in self.sums(summation).blocks(summed, self.direction, ray).items() if summed else ():
            columns |= dict(zip(parts[k].columns, columns_of(block)))
        states = self.system.from_states(self.source.place(t), bits)
        for j in closed:
            columns[j] = (
                states * ball_matrix(bits, size, 1, self._cutter.closed(j, ray, bits, summation.limits))
            ).list()
        is_real = (
            t.ball(BITS).is_real() and ray.angle.is_zero() and self.direction.angle.is_zero() and self.source.is_real
        )
        entries = [
            balls(bits)(c.real())
            if is_real and not is_loose and j in columns and self._cutter.is_real(j, summation.limits)
            else c
            for j in range(size)
            for c in columns.get(j, [balls(bits).zero()] * size)
        ]
        return ball_matrix(bits, size, size, entries).transpose()

    def values(self, points: Sequence[Point], summation: Summation) -> list[LocalValue]:
        def value(t: Point, is_inverse: bool) -> BallMatrix:
            matrix = self._matrix(t, summation)
            return inverse(matrix) if is_inverse else matrix

        return [LocalValue(partial(value, (as_gaussian(t) or t) * QQ(self.side))) for t in points]
