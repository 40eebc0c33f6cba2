"""An exact system as Y' = M·Y, with its poles and its form in a local variable."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from sage.arith.functions import lcm
from sage.rings.infinity import infinity
from sage.rings.rational_field import QQ

from ..arithmetic.embeddings import complex_value
from ..arithmetic.enclosures import ball, balls
from ..arithmetic.fields import is_parametric, names_in
from ..closed_forms.first_order import first_order_form
from ..limits import Limits
from ..local.problem import LocalProblem, Results
from ..local.singular_points import singular_points
from ..recurrence.singular import distinct_factors
from ..sage_types import Argument, Ball, BallMatrix, Bound, Field, Polynomial, Scalar
from .matrices import BOUNDS, ball_matrix, polynomials, size
from .points import Point, require_embedding

# The problem in the local variable at an algebraic point, or at infinity.
Mover = Callable[[Argument, Limits], LocalProblem]


@dataclass(frozen=True, eq=False)
class Pole:
    """A root of the irreducible ``factor``, at which M or T has a pole. Both are ``None`` at infinity."""

    point: Point | None
    factor: Polynomial | None

    def __str__(self) -> str:
        return "Infinity" if self.point is None else str(self.point)


@dataclass(frozen=True)
class LocalRow:
    """``denominator·θY_i = Σ numerators[j]·Y_j`` in τ = t/h. The denominator has the valuation ``zeros``."""

    denominator: Polynomial
    numerators: dict[int, Polynomial]
    zeros: int


def ball_polynomial(polynomial: Polynomial, bits: int) -> Polynomial:
    return polynomials(balls(bits))([ball(c, bits) for c in polynomial.list()])


def _multiplicity(factor: Polynomial, polynomial: Polynomial) -> int:
    return int(polynomial.valuation(factor))


def require_numbers(field: Field) -> None:
    if is_parametric(field):
        raise ValueError(f"a number needs values for the parameters {', '.join(names_in(field))}; subs() puts them in")
    require_embedding(field)


class NumericSystem(Results):
    def __init__(self, local: LocalProblem, move: Mover) -> None:
        super().__init__()
        terms = local.working().terms
        self.field, self._move = terms.field, move
        form = first_order_form(terms)
        self.states, self.size, self._output = form.states, len(form.states), form.T
        self._trace, ring = form.M.trace(), terms.functions.ring()
        self.rows: list[tuple[Polynomial, dict[int, Polynomial]]] = []
        for row in form.M.rows():
            common = ring(lcm([ring.one(), *(c.denominator() for c in row)]))
            parts = {j: c.numerator() * (common // c.denominator()) for j, c in enumerate(row) if c}
            scale = lcm([p.denominator() for p in (common, *parts.values())]) if self.field is QQ else 1
            self.rows.append((common * scale, {j: p * scale for j, p in parts.items()}))
        denominators = [*(common for common, _ in self.rows), *(c.denominator() for c in form.T.list())]
        self.poles = [pole for factor in distinct_factors(denominators) for pole in _roots(factor)]
        self.infinity = Pole(None, None)

    @property
    def is_scalar(self) -> bool:
        """Whether Y consists of the derivatives of one function."""
        return len({j for _, j in self.states}) == 1

    def pole_at(self, point: Point) -> Pole | None:
        return next((pole for pole in self.poles if (point - pole.point).is_zero), None)

    def problem_at(self, pole: Pole, limits: Limits) -> LocalProblem:
        value = infinity if pole.point is None else pole.point.exact
        return self.once(("problem", pole), lambda: self._move(value, limits).working())

    def distances(self, centre: Point, own: Pole | None = None) -> dict[Pole, Bound]:
        """From a point to the poles, apart from the one that it is."""
        return {pole: (centre - pole.point).length for pole in self.poles if pole is not own}

    @cached_property
    def moduli(self) -> dict[Pole, Bound]:
        """The absolute values of the poles."""
        points = {pole: pole.point for pole in self.poles if pole.point is not None}
        return {pole: BOUNDS.zero() if point.is_zero else point.length for pole, point in points.items()}

    def output(self, point: Point, shown: list[int], bits: int) -> BallMatrix:
        """Some rows of T, at a point that is no pole."""
        x, T = point.ball(bits), self._output.matrix_from_rows(shown)
        values = [
            ball_polynomial(c.numerator(), bits)(x) / ball_polynomial(c.denominator(), bits)(x) if c else 0
            for c in T.list()
        ]
        return ball_matrix(bits, T.nrows(), T.ncols(), values)

    def local_rows(self, centre: Point | None, own: Pole | None, h: Point, bits: int) -> list[LocalRow]:
        """With t = x − centre, or t = 1/x if there is no centre. They are exact if all is rational."""
        numbers = [h.rational, 0 if centre is None else centre.rational]
        is_exact = self.field is QQ and None not in numbers
        ring = polynomials(QQ if is_exact else balls(bits))
        scale, origin = numbers if is_exact else (h.ball(bits), 0 if centre is None else centre.ball(bits))
        t, x = ring([0, scale]), ring([origin, scale])

        def moved(polynomial: Polynomial) -> Polynomial:
            return (ring(polynomial.list()) if is_exact else ball_polynomial(polynomial, bits))(x)

        rows = []
        for common, parts in self.rows:
            if centre is None:
                degree = max([common.degree(), *(p.degree() + 1 for p in parts.values())])
                numerators = {j: -moved(p.reverse(degree - 1)) for j, p in parts.items()}
                rows.append(LocalRow(moved(common.reverse(degree)), numerators, int(degree - common.degree())))
            else:
                zeros = _multiplicity(own.factor, common) if own else 0
                rows.append(LocalRow(moved(common), {j: t * moved(p) for j, p in parts.items()}, zeros))
        return rows

    @cached_property
    def principal_parts(self) -> dict[Pole, list[Ball]]:
        """For each pole σ, the coefficients of 1/(x − σ), 1/(x − σ)², ... in the trace of M."""
        return {pole: self._principal_part(pole) for pole in self.poles}

    def _principal_part(self, pole: Pole) -> list[Ball]:
        above, below = self._trace.numerator(), self._trace.denominator()
        order, bits = _multiplicity(pole.factor, below), 128
        while order and pole.point is not None:
            x = polynomials(balls(bits))([pole.point.ball(bits), 1])
            unit = ball_polynomial(below, bits)(x) >> order
            quotient = ball_polynomial(above, bits)(x) * unit.inverse_series_trunc(order)
            part = [quotient[k] for k in reversed(range(order))]
            if all(c.rad() < 2**-40 for c in part):
                return part
            bits *= 2
        return [balls(bits).zero()]

    def residue(self, pole: Pole) -> Ball:
        """The exponent of the determinant of a fundamental matrix at a regular singular point."""
        parts = self.principal_parts
        return parts[pole][0] if pole in parts else -sum((part[0] for part in parts.values()), balls(128).zero())

    def trace_integral(self, centre: Point | None, distances: dict[Pole, Bound], h: Point) -> Bound:
        """A bound for the integral of the trace of M along a step, without the pole at its centre."""
        length, total = h.length, BOUNDS.zero()
        if centre is None:
            for pole, modulus in self.moduli.items():
                (residue, *higher), gap = self.principal_parts[pole], 1 / length - modulus
                total += size(residue) * modulus / gap + sum(size(c) / gap**k for k, c in enumerate(higher, 1))
            return total
        for pole, distance in distances.items():
            (residue, *higher), gap = self.principal_parts[pole], distance - length
            total += size(residue) * (distance / gap).log()
            total += length * sum(size(c) / gap**k for k, c in enumerate(higher, 2))
        if whole := self._trace.numerator() // self._trace.denominator():
            x = polynomials(balls(256))([centre.ball(256), h.ball(256)])
            total += length * sum(size(c) / k for k, c in enumerate(ball_polynomial(whole, 256)(x).list(), 1))
        return total


def exact_point(value: Scalar) -> Point:
    return Point.of(QQ(value) if value.parent() is QQ else complex_value(value), value)


def _roots(factor: Polynomial) -> list[Pole]:
    if factor.degree() == 1 and factor[0] in QQ:
        return [Pole(Point.of(-QQ(factor[0])), factor)]
    return [Pole(exact_point(value), factor) for value in singular_points([factor])]
