"""The values of solutions, and their limits at singular points."""

from collections.abc import Callable

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.enclosures import ball
from ..arithmetic.series import Series
from ..closed_forms.rational import rational_solutions
from ..expressions.meanings import Meanings
from ..limits import Limits
from ..sage_types import Argument, Ball, BallMatrix, Expression, Scalar
from .accuracy import accurately
from .continuation import Stop
from .matrices import Imprecise, ball_matrix
from .points import End, Point
from .system import NumericSystem, Pole, ball_polynomial
from .transitions import Journey, geometry_of

# A solution, by its coefficient of t^exponent·log(t)^k in a component, in the local variable at the start.
Germ = Callable[[Scalar, int, int], Scalar | Expression]


class _Undecided(Exception):
    """The part of a solution that has no limit is zero within the error."""


def _leading_monomials(system: NumericSystem, stop: Stop) -> list[tuple[Scalar, int, int]]:
    """The coefficients of a solution at these are its coordinates in the basis."""
    if not stop.basis:
        return [(QQ(order), 0, j) for order, j in sorted(system.states)]
    return [(m.owner.root.value + m.leading[0], -m.leading[1], m.leading[2]) for m in stop.basis.members]


def _limits_at(stop: Stop, coordinates: BallMatrix, shown: list[int], bits: int) -> BallMatrix:
    assert stop.basis is not None
    members, rows = stop.basis.members, []
    for j in shown:
        rows.append([ball(c, bits) for c in stop.basis.constant_terms(j)])
        weights: list[tuple[tuple[Scalar, int], Ball]] = [
            (monomial, sum(coordinates[i, column] * ball(c, bits) for i, c in own.items()))
            for monomial, own in stop.basis.unbounded_terms(j)
            for column in range(coordinates.ncols())
        ]
        for (exponent, power), weight in weights:
            if not weight.contains_zero():
                raise ValueError(
                    f"the solution has no limit at the singular point {stop.place}: in the local variable t it has a "
                    f"term t^({exponent}){f'*log(t)^{power}' * bool(power)}; transition_matrix() gives all its terms"
                )
        if any(not weight.is_zero() for _, weight in weights):
            is_small = all(weight.rad() < 2.0 ** -min(bits // 2, 1000) for _, weight in weights)
            raise _Undecided if is_small else Imprecise
    return ball_matrix(bits, len(shown), len(members), [c for row in rows for c in row]) * coordinates


def _rational_values(
    system: NumericSystem, journey: Journey, exact: list[list[Scalar]], shown: list[int], limits: Limits
) -> Callable[[int], list[BallMatrix]]:
    """For solutions that are rational functions, whose limits no ball can prove; else raise ``_Undecided``."""
    start, end = journey.start.place, journey.end.place
    if not (isinstance(start, Point) and isinstance(end, Point) and start.exact is not None):
        raise _Undecided
    local, spell = system.problem_at(Pole(start, None), limits), Meanings()
    basis = rational_solutions(local, limits).vectors(local.terms.field, local.terms.field)
    heads = _leading_monomials(system, journey.start)
    rows = [
        [Series(y[j])[int(e)] if not k and e in QQ and QQ(e).is_integral() else 0 for e, k, j in heads] for y in basis
    ]
    echelon = matrix(local.terms.field, len(basis), len(heads), rows).extended_echelon_form()
    given = matrix(SR, [[c if c.parent() is SR else spell(c) for c in row] for row in exact]).transpose()
    weights = given.matrix_from_columns(echelon.pivots()) * echelon[:, len(heads) :].apply_map(spell, SR)
    rest = (
        weights * matrix(SR, len(basis), len(heads), [spell(local.terms.field(c)) for row in rows for c in row]) - given
    )
    if not all(c.expand().is_trivial_zero() for c in rest.list()):
        raise _Undecided

    def compute(bits: int) -> list[BallMatrix]:
        t, entries = (end - start).ball(bits), []
        for j in shown:
            for own in weights.rows():
                used = [(ball(c, bits), y[j]) for c, y in zip(own, basis) if not c.expand().is_trivial_zero()]
                parts = [
                    (c * ball_polynomial(f.numerator(), bits)(t), ball_polynomial(f.denominator(), bits)(t))
                    for c, f in used
                ]
                if any(below.contains_zero() for _, below in parts):
                    raise _Undecided
                entries.append(sum(above / below for above, below in parts))
        return [ball_matrix(bits, len(shown), weights.nrows(), entries)]

    return compute


def values(
    system: NumericSystem,
    path: list[Point | End],
    germs: list[Germ],
    shown: list[int],
    digits: Argument,
    limits: Limits,
) -> BallMatrix:
    """A row for each of the ``shown`` components, and a column for each solution."""
    if not system.size or not germs:
        return accurately(lambda bits: [ball_matrix(bits, len(shown), len(germs), 0)], digits, limits)[0]
    with geometry_of(path):
        journey = Journey(system, path, limits)
        exact = [[germ(*monomial) for germ in germs] for monomial in _leading_monomials(system, journey.start)]

        def compute(bits: int) -> list[BallMatrix]:
            start = ball_matrix(bits, system.size, len(germs), [ball(c, bits) for row in exact for c in row])
            final, end = journey.matrix(bits) * start, journey.end
            if isinstance(end.place, Point) and not end.basis:
                return [system.output(end.place, shown, bits) * final]
            return [_limits_at(end, final, shown, bits)]

        try:
            try:
                return accurately(compute, digits, limits)[0]
            except _Undecided:
                return accurately(_rational_values(system, journey, exact, shown, limits), digits, limits)[0]
        except _Undecided:
            raise ValueError(
                f"whether the solution has a limit at the singular point {journey.end.place} cannot be decided: its "
                "unbounded part is zero within the error; transition_matrix() gives all its terms"
            ) from None
