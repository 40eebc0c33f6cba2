"""An exact system as a scalar equation or as Y' = M·Y, with its poles."""

from dataclasses import dataclass
from functools import cached_property

from sage.arith.misc import factorial
from sage.rings.rational_field import QQ

from ..arithmetic.embeddings import complex_value
from ..arithmetic.fields import is_algebraic_closure, is_parametric, names_in
from ..closed_forms.first_order import first_order_form
from ..local.problem import LocalProblem, Results
from ..local.singular_points import roots_of
from ..recurrence.singular import distinct_factors
from ..sage_types import Ball, BallMatrix, Bound, Field, Polynomial, SageMatrix, Scalar
from .matrices import BOUNDS, ball_matrix, least
from .operators import ExactRow, PolynomialOperator, ball_polynomial
from .points import Point, doubled, require_embedding
from .simplifying import cleared_row, simplified

_FIRST_BITS = 64
_ACCURATE_BITS = 16


@dataclass(frozen=True, eq=False)
class Pole:
    """A root of the irreducible ``factor``, at which M or T has a pole. Both are ``None`` at infinity."""

    point: Point | None
    factor: Polynomial | None
    # The highest in a leading coefficient of the operator. If it is 0, all solutions are meromorphic there.
    multiplicity: int = 0

    def __str__(self) -> str:
        return "Infinity" if self.point is None else str(self.point)


def require_numbers(field: Field) -> None:
    if is_parametric(field):
        raise ValueError(f"a number needs values for the parameters {', '.join(names_in(field))}; subs() puts them in")
    require_embedding(field)


def _first_order_row(M: SageMatrix, i: int) -> ExactRow:
    common, parts = cleared_row(M, i)
    return {j: [-p] for j, p in parts.items()} | {i: [-parts.get(i, 0 * common), common]}


def _scalar_row(M: SageMatrix) -> ExactRow:
    common, parts = cleared_row(M, M.nrows() - 1)
    return {0: [*(-parts.get(k, 0 * common) for k in range(M.nrows())), common]}


def _at(functions: SageMatrix, point: Point, bits: int) -> BallMatrix:
    """At a point that is no pole."""
    x = point.ball(bits)
    values = [
        ball_polynomial(c.numerator(), bits)(x) / ball_polynomial(c.denominator(), bits)(x) if c else 0
        for c in functions.list()
    ]
    return ball_matrix(bits, functions.nrows(), functions.ncols(), values)


class NumericSystem(Results):
    """
    The unknowns are ``unknowns``·Y. Here Y is the vector of their derivatives ``states``, or a gauge transform of it.

    ``operator`` is the equation itself if there is only one, and otherwise that for Y.
    """

    def __init__(self, local: LocalProblem) -> None:
        super().__init__()
        self.local = local.working()
        self.field, self.is_scalar = self.local.terms.field, self.local.terms.size == 1
        form = first_order_form(self.local.terms)
        self.states, self.size = form.states, len(form.states)
        self.infinity = Pole(None, None)
        self.poles: list[Pole] = []
        if not self.size:
            return
        factors = distinct_factors([c.denominator() for own in (form.M, form.T) for c in own.list() if c])
        self._gauge = None if self.is_scalar else simplified(form.M, factors)
        self._M, self.unknowns = (self._gauge.M, form.T * self._gauge.forth) if self._gauge else (form.M, form.T)
        self._outputs = [self.unknowns]
        rows = [_scalar_row(self._M)] if self.is_scalar else [_first_order_row(self._M, i) for i in range(self.size)]
        self.operator = PolynomialOperator(rows)
        leads = list({row[i][-1].monic() for i, row in enumerate(rows)})
        for factor in factors:
            multiplicity = int(max(lead.valuation(factor) for lead in leads))
            self.poles += [Pole(point, factor, multiplicity) for _, point in self.roots(factor)]

    def roots(self, factor: Polynomial) -> list[tuple[Scalar, Point]]:
        """As the user sees them, and as points. They are found once, since to identify two copies is slow."""
        return self.once(("roots", factor), lambda: [(value, exact_point(value)) for value in roots_of(factor)])

    def pole_balls(self, bits: int) -> list[Ball]:
        return self.once(("poles", bits), lambda: [pole.point.ball(bits) for pole in self.poles if pole.point])

    def _is_at(self, pole: Pole, point: Point) -> bool:
        if point is pole.point or pole.factor is None:
            return point is pole.point
        if self.field is not QQ or pole.factor.degree() == 1 or point.expression is not None or point.exact is None:
            return (point - pole.point).is_zero
        # Sage would isolate the roots of the minimal polynomial anew.
        bits, rivals = _FIRST_BITS, [own for own in self.poles if own.factor is pole.factor]
        is_root = point.exact.minpoly().list() == pole.factor.list()
        while (
            is_root
            and len(rivals := [p for p in rivals if p.point and p.point.ball(bits).overlaps(point.ball(bits))]) > 1
        ):
            bits = doubled(bits)
        return is_root and rivals == [pole]

    def pole_at(self, point: Point) -> Pole | None:
        value = point.ball(_FIRST_BITS)
        near = (pole for pole, own in zip(self.poles, self.pole_balls(_FIRST_BITS)) if own.overlaps(value))
        return next((pole for pole in near if self._is_at(pole, point)), None)

    def offsets(self, centre: Point, own: Pole | None = None) -> dict[Pole, Ball]:
        """From a point to the poles, apart from the one that it is; with small relative radii."""
        bits = _FIRST_BITS
        while True:
            origin = centre.ball(bits)
            found = {pole: value - origin for pole, value in zip(self.poles, self.pole_balls(bits)) if pole is not own}
            if all(offset.accuracy() >= _ACCURATE_BITS and not offset.is_zero() for offset in found.values()):
                return found
            bits = doubled(bits)

    def clearance(self, point: Point, own: Pole | None = None) -> Bound | None:
        """At most the distance to the nearest pole, and close to it."""
        offsets = self.offsets(point, own)
        return least([BOUNDS(abs(offset)) for offset in offsets.values()]) if offsets else None

    def radius(self, pole: Pole) -> Bound | None:
        """The clearance of a pole, in its local variable."""
        if pole.point is not None:
            return self.once(("radius", pole), lambda: self.clearance(pole.point, pole))  # type: ignore[arg-type]
        return None if self.modulus is None else least([1 / self.modulus])

    @cached_property
    def modulus(self) -> Bound | None:
        """At least the absolute value of each pole, unless there is none but 0."""
        origin = Point.of(0)
        offsets = self.offsets(origin, self.pole_at(origin)).values()
        return BOUNDS(max(BOUNDS(abs(offset)).upper() for offset in offsets)) if offsets else None

    def output(self, point: Point, shown: list[int], bits: int, derivative: int = 0) -> BallMatrix:
        """The rows that give a derivative of some unknowns from Y, at a point that is no pole."""
        while len(self._outputs) <= derivative:
            self._outputs.append(self._outputs[-1].derivative() + self._outputs[-1] * self._M)
        return _at(self._outputs[derivative].matrix_from_rows(shown), point, bits)

    def from_taylor_terms(self, point: Point, bits: int, is_inverse: bool = False) -> BallMatrix:
        """To Y at a point that is no pole, or back. The leading monomials of the basis there are those of the states."""
        weights = [factorial(order) for order, _ in self.states]
        entries = [
            (~QQ(weight) if is_inverse else weight) if state == other else 0
            for state, weight in zip(self.states, weights)
            for other in sorted(self.states)
        ]
        scaling = ball_matrix(bits, self.size, self.size, entries)
        if is_inverse:
            return scaling.transpose() * _at(self._gauge.forth, point, bits) if self._gauge else scaling.transpose()
        return _at(self._gauge.back, point, bits) * scaling if self._gauge else scaling


def exact_point(value: Scalar) -> Point:
    return Point.of(
        QQ(value) if not is_algebraic_closure(value.parent()) and value in QQ else complex_value(value), value
    )
