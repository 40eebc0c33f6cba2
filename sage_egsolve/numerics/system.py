"""An exact system as a scalar equation or as Y' = M·Y, with its poles."""

from collections.abc import Sequence

from sage.rings.rational_field import QQ

from ..arithmetic.embeddings import complex_value
from ..arithmetic.enclosures import is_real_field
from ..arithmetic.fields import is_algebraic_closure, is_parametric, names_in
from ..closed_forms.first_order import FirstOrderForm, first_order_form
from ..local.problem import LocalProblem
from ..local.singular_points import roots_of
from ..recurrence.singular import distinct_factors
from ..sage_types import BallMatrix, Field, Polynomial, SageMatrix, Scalar
from .matrices import ball_matrix
from .operators import ExactRow, PolynomialOperator, ball_polynomial
from .plane import FIRST_BITS, Pole, System
from .points import Point, doubled, require_embedding
from .simplifying import cleared_row, simplified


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


class ExactSystem(System):
    """
    The unknowns are ``unknowns``·Y. Here Y is the vector of their derivatives ``states``, or a gauge transform of it.

    Their Taylor terms are the leading monomials of the canonical basis at an ordinary point.
    """

    operator: PolynomialOperator

    def __init__(
        self,
        local: LocalProblem,
        form: FirstOrderForm | None = None,
        may_simplify: bool = True,
        poles: Sequence[Polynomial] = (),
    ) -> None:
        """The zeros of ``poles`` count as singular points too."""
        super().__init__()
        self.local = local.working()
        self.field, self.is_scalar = self.local.terms.field, self.local.terms.size == 1
        self.form = form = form or first_order_form(self.local.terms)
        self.states, self.size = form.states, len(form.states)
        self.infinity = Pole(None)
        if not self.size:
            return
        factors = distinct_factors([*poles, *(c.denominator() for own in (form.M, form.T) for c in own.list() if c)])
        self._gauge = simplified(form.M, factors) if may_simplify and not self.is_scalar else None
        self._M, self.unknowns = (self._gauge.M, form.T * self._gauge.forth) if self._gauge else (form.M, form.T)
        self._outputs, self.has_real_gauge = [self.unknowns], self._gauge is None or is_real_field(self.field)
        rows = [_scalar_row(self._M)] if self.is_scalar else [_first_order_row(self._M, i) for i in range(self.size)]
        self.operator = PolynomialOperator(rows)
        leads = list({row[i][-1].monic() for i, row in enumerate(rows)})
        for factor in factors:
            multiplicity = int(max(lead.valuation(factor) for lead in leads))
            self.poles += [Pole(point, factor, multiplicity) for _, point in self.roots(factor)]

    def roots(self, factor: Polynomial) -> list[tuple[Scalar, Point]]:
        """As the user sees them, and as points. They are found once, since to identify two copies is slow."""
        return self.once(("roots", factor), lambda: [(value, exact_point(value)) for value in roots_of(factor)])

    def _is_at(self, pole: Pole, point: Point) -> bool:
        if point is pole.point or pole.factor is None:
            return super()._is_at(pole, point)
        if self.field is not QQ or pole.factor.degree() == 1 or point.expression is not None or point.exact is None:
            return super()._is_at(pole, point)
        # Sage would isolate the roots of the minimal polynomial anew.
        bits, rivals = FIRST_BITS, [own for own in self.poles if own.factor is pole.factor]
        is_root = point.exact.minpoly().list() == pole.factor.list()
        while (
            is_root
            and len(rivals := [p for p in rivals if p.point and p.point.ball(bits).overlaps(point.ball(bits))]) > 1
        ):
            bits = doubled(bits)
        return is_root and rivals == [pole]

    def output(self, point: Point, shown: list[int], bits: int, derivative: int = 0) -> BallMatrix:
        while len(self._outputs) <= derivative:
            self._outputs.append(self._outputs[-1].derivative() + self._outputs[-1] * self._M)
        return _at(self._outputs[derivative].matrix_from_rows(shown), point, bits)

    def from_states(self, point: Point, bits: int) -> BallMatrix:
        return _at(self._gauge.back, point, bits) if self._gauge else super().from_states(point, bits)

    def from_taylor_terms(self, point: Point, bits: int, is_inverse: bool = False) -> BallMatrix:
        scaling = super().from_taylor_terms(point, bits, is_inverse)
        if self._gauge is None:
            return scaling
        return scaling * _at(self._gauge.forth, point, bits) if is_inverse else self.from_states(point, bits) * scaling


def exact_point(value: Scalar) -> Point:
    return Point.of(
        QQ(value) if not is_algebraic_closure(value.parent()) and value in QQ else complex_value(value), value
    )
