"""A linear system whose coefficients are formulas, as a plane for paths."""

import operator
from functools import cached_property

from sage.arith.misc import factorial
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.enclosures import balls
from ..errors import Blocked, NoBasis
from ..expressions.given_balls import has_members
from ..expressions.linear_forms import LinearForm
from ..expressions.meanings import Meanings
from ..limits import Limits
from ..numerics.irregular.basis import IrregularBasis
from ..numerics.matrices import Imprecise, ball_matrix, inverse, polynomials
from ..numerics.plane import Pole, System
from ..numerics.points import End, Point
from ..sage_types import Ball, BallMatrix, Expression
from .basis import AnalyticBasis
from .covering import BITS, Obstacles, obstacle_at, on_box, spelled
from .first_order import echelon_rows, solved
from .irregular import irregular_source
from .local_system import Formulas, Place, local_system
from .nodes import Constant, Evaluator, Product, Singular
from .operators import AnalyticOperator, AnalyticRow
from .puiseux import with_logarithms
from .translation import Translator, reciprocal


def _is_rational(expression: Expression, variable: Expression) -> bool:
    operation, operands = expression.operator(), expression.operands()
    if operation is operator.pow and operands[1].is_numeric() and operands[1].is_integer():
        return _is_rational(operands[0], variable)
    if operation in (add_vararg, mul_vararg):
        return all(_is_rational(operand, variable) for operand in operands)
    return operation is None or not expression.has(variable)


def _cleared(row: dict[int, list[Expression]], variable: Expression) -> dict[int, list[Expression]]:
    """Polynomials, if the row is rational: their series are short."""
    entries, common = [c for entry in row.values() for c in entry], SR.one()
    if not all(_is_rational(c, variable) for c in entries):
        return row
    for c in entries:
        if not (c * common).is_polynomial(variable):
            common *= (c * common).normalize().denominator()
    return {
        j: [c * common if (c * common).is_polynomial(variable) else (c * common).normalize() for c in entry]
        for j, entry in row.items()
    }


def _spelled(point: Point) -> Expression:
    return Meanings()(point.exact) if point.expression is None else point.expression


def _described(obstacle: Singular) -> str:
    return f"{'the branch cut, or a branch point,' if obstacle.is_cut else 'a singular point'} of {obstacle.source}"


class AnalyticSystem(System):
    """
    The homogeneous ``forms`` in ``variable``. No pole is known beforehand: each disc and each segment is proved free.

    If it ``is_canonical``, the bases at the ends of paths are those of the variable x − point, or 1/x.
    """

    knows_its_poles = False

    def __init__(self, forms: list[LinearForm], variable: Expression, is_canonical: bool = False) -> None:
        super().__init__()
        self._forms, self._variable, self._is_canonical = forms, variable, is_canonical
        self.is_rational = all(_is_rational(c, variable) for form in forms for c in form.values())
        self._translate, form = Translator(variable), solved(forms, variable)
        self.states, self.size = form.states, len(form.states)
        self._M: Formulas = [form.in_states(order + 1, j) for order, j in self.states]
        self._outputs: Formulas = [form.in_states(0, j) for j in range(len(forms))]
        if not self.size:
            return
        rows = [{0: [forms[0].get((0, k), SR.zero()) for k in range(self.size + 1)]}]
        if forms[1:]:
            rows = [
                {j: [-c] for j, c in row.items()} | {i: [-row.get(i, SR.zero()), SR.one()]}
                for i, row in enumerate(self._M)
            ]
        self._operator = self.operator = self._analytic([_cleared(row, variable) for row in rows])

    def _analytic(self, given: list[dict[int, list[Expression]]]) -> AnalyticOperator:
        is_wide = any(has_members(c) for form in self._forms for c in form.values())
        guards = [self._translate(c) for row in self._outputs for c in row.values()]
        rows, are_entire = list[AnalyticRow](), all(guard.degree is not None for guard in guards)
        for i, row in enumerate(given):
            nodes: AnalyticRow = {
                j: [None if c.is_trivial_zero() else self._translate(c) for c in own] for j, own in row.items()
            }
            guards.append(over_lead := reciprocal(~row[i][-1], self._translate(row[i][-1])))
            if is_wide:
                # A shorter step makes every radius count less, but that of the leading coefficient.
                nodes = {j: [node and Product([node, over_lead]) for node in entry] for j, entry in nodes.items()}
                nodes[i][-1] = Constant(SR.one())
            rows.append(nodes)
        return AnalyticOperator(rows, guards, is_wide, only_leads_vanish=are_entire and not is_wide)

    def is_ordinary(self, point: Point) -> bool:
        return obstacle_at(self._operator.nodes, point) is None

    def require_clear(self, start: Point, end: Point, names: tuple[object, object]) -> None:
        if (found := self.once("obstacles", lambda: Obstacles(self._operator.nodes)).first(start, end)) is not None:
            place, obstacle = found
            advice = "the coefficients have their principal branches" if obstacle.is_cut else "take a detour round it"
            raise Blocked(
                f"the path from {names[0]} to {names[1]} meets {_described(obstacle)} at {self._variable} = "
                f"{spelled(place)}; {advice}"
            )

    def is_clear(self, corners: list[Ball]) -> bool:
        """A flat one on the real axis is the way itself."""
        try:
            return all(corner.is_real() for corner in corners) or bool(
                on_box(self._operator.nodes, corners[0].union(corners[1]).union(corners[2]))
            )
        except Singular:
            return False

    def _basis(self, pole: Pole, place: Place, uses_logarithms: bool, limits: Limits) -> AnalyticBasis:
        def build() -> AnalyticBasis:
            M, outputs = self._M, self._outputs
            if uses_logarithms:
                M, outputs = (
                    [{j: with_logarithms(c, place.variable) for j, c in row.items()} for row in own]
                    for own in (M, outputs)
                )
            # Further unknowns have no place in a canonical basis.
            constant = {i for i, row in enumerate(M) if not (row or self.states[i][0] or self._is_canonical)}
            return AnalyticBasis(self, pole, local_system(M, outputs, constant, place, limits), limits)

        # Two points may print alike.
        known = self.once("bases", list[tuple[Place, bool, AnalyticBasis]])
        for other, own, basis in known:
            origins = (SR(place.origin or 0), SR(other.origin or 0))
            if (own, other.side, other.origin is None) == (uses_logarithms, place.side, place.origin is None) and (
                origins[0] - origins[1]
            ).is_trivial_zero():
                return basis
        known.append((place, uses_logarithms, basis := build()))
        return basis

    def _direction(self, place: Point | End, beside: Point | None, is_end: bool) -> tuple[int, Ball, list[int]]:
        """The side of the local variable, its arguments on the path, and the numbers of turns that may be added."""
        reals = balls(BITS).base()
        if isinstance(place, End):
            side = 1 if self._is_canonical else place.side or (-1 if is_end and beside and beside.real_sign < 0 else 1)
            if place.side or beside is None or beside.is_zero:
                # Far enough out, the arguments on a horizontal ray are all but those of its end.
                below = beside is not None and beside.imag_sign > 0
                return (
                    side,
                    (reals.zero() if (place.side or 1) == side else reals.pi() * (-1 if below else 1)).add_error(
                        reals(1) / 8
                    ),
                    [0],
                )
            t = Point.of(side) / beside
            # A result at infinity has the principal branches of x.
            winding = -1 if t.real_sign < 0 and not t.imag_sign and not self._is_canonical else 0
            return side, t.log(BITS).imag(), [0, -1, 1] if is_end else [winding]
        if beside is None:
            return 1, reals.zero(), [0]
        t = beside - place
        side = -1 if is_end and not self._is_canonical and t.real_sign < 0 else 1
        # A cut between the path and the positive direction is avoided by going round the other way.
        return side, (t * side).log(BITS).imag(), [0, -1, 1]

    def basis_at(self, place: Point | End, beside: Point | None, is_end: bool, limits: Limits) -> AnalyticBasis | None:
        if isinstance(place, Point) and self.is_ordinary(place):
            return None
        side, angles, windings = self._direction(place, beside, is_end)
        origin = None if isinstance(place, End) else _spelled(place)
        pole, failures = Pole(place if isinstance(place, Point) else None), []
        is_expanded = False
        has_inverses = any("arc" in str(c) for form in self._forms for c in form.values())
        for uses_logarithms in (False, True)[: 1 + has_inverses]:
            try:
                basis = self._basis(pole, Place(self._variable, origin, side), uses_logarithms, limits)
                if not basis.is_complete:
                    return basis
                may_turn = not self._is_canonical or basis.has_plain_monomials(limits)
                is_expanded = True
                return basis.facing(angles, windings if may_turn else [0])
            except Singular as error:
                failures.append(f"the path meets {_described(error)} there")
            except ValueError as error:
                failures.append(str(error).replace("at the expansion point", "there"))
        why = " in this direction" if is_expanded else ", which must be an ordinary or a regular singular point"
        raise NoBasis(f"a path cannot {'end' if is_end else 'begin'} at {place}{why}: {failures[0]}", is_end)

    def irregular_at(self, place: Point | End, limits: Limits) -> IrregularBasis | None:
        if not self.is_rational:
            return None
        origin = None if isinstance(place, End) else _spelled(place)
        side = -1 if isinstance(place, End) and place.side < 0 and not self._is_canonical else 1
        known = self.once("irregular", list[IrregularBasis])
        for basis in known:
            point = basis.pole.point
            if basis.side == side and (
                not point if origin is None else point and (_spelled(point) - origin).is_trivial_zero()
            ):
                return basis
        pole, at = Pole(place if isinstance(place, Point) else None), Place(self._variable, origin, side)
        known.append(IrregularBasis(irregular_source(self, pole, self._forms, self._M, at, limits), limits))
        return known[-1]

    def output(self, point: Point, shown: list[int], bits: int, derivative: int = 0) -> BallMatrix:
        at = Evaluator(polynomials(balls(bits))([point.ball(bits), 1]))

        def terms(rows: Formulas, count: int) -> list[BallMatrix]:
            series = [
                at(self._translate(row[j]), count) if j in row else at.ring.zero()
                for row in rows
                for j in range(self.size)
            ]
            return [ball_matrix(bits, len(rows), self.size, [p[k] for p in series]) for k in range(count)]

        try:
            M, outputs = (
                terms(self._M, derivative) if derivative else [],
                terms([self._outputs[j] for j in shown], derivative + 1),
            )
        except Singular:
            raise Imprecise from None
        # The Taylor coefficients of the fundamental matrix, the latest first.
        known = [ball_matrix(bits, self.size, self.size, 1)]
        for k in range(1, derivative + 1):
            known.insert(0, sum(map(operator.mul, M[1:], known[1:]), M[0] * known[0]) * ~at.field(k))
        return sum(map(operator.mul, outputs[1:], known[1:]), outputs[0] * known[0]) * at.field(factorial(derivative))

    @cached_property
    def _leading_monomials(self) -> list[tuple[int, int]]:
        if len({order for order, j in self.states if (order + 1, j) not in self.states}) == 1 and len(
            {j for _, j in self.states}
        ) == len(self._forms):
            return sorted(self.states)
        return sorted(
            (order, j) for j, row in echelon_rows(self._forms, self._variable).items() for order in range(max(row)[0])
        )

    def from_canonical(self, point: Point, bits: int, is_inverse: bool) -> BallMatrix:
        if self._leading_monomials == sorted(self.states):
            return self.from_taylor_terms(point, bits, is_inverse)
        rows = (
            self.output(point, [j], bits, order) * ~balls(bits)(factorial(order))
            for order, j in self._leading_monomials
        )
        back = ball_matrix(bits, self.size, self.size, [c for row in rows for c in row.list()])
        if back.determinant().contains_zero():
            raise ValueError(
                f"the basis at {point} is not shown to begin as it does at most points; move that end of the path"
            )
        return back if is_inverse else inverse(back)
