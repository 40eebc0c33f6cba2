"""The values of solutions that are rational functions, at a pole of the system where no ball can prove a limit."""

from collections.abc import Callable

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.enclosures import ball
from ..arithmetic.series import Series
from ..closed_forms.rational import rational_solutions
from ..expressions.meanings import Meanings
from ..limits import Limits
from ..local.moved import moved_problem
from ..sage_types import BallMatrix, Scalar
from .accuracy import Pass
from .ends import Undecided, Wanted
from .irregular.basis import IrregularBasis
from .matrices import ball_matrix
from .operators import ball_polynomial
from .points import Point
from .rational import RationalSystem
from .transitions import Journey


def rational_values(
    system: RationalSystem, journey: Journey, exact: list[list[Scalar]], wanted: Wanted, limits: Limits
) -> Callable[[Pass], list[BallMatrix]]:
    """``exact`` has a list of coordinates for each solution. Unless all are rational, raise ``Undecided``."""
    start, end = journey.start.place, journey.end.place
    if isinstance(journey.start.basis, IrregularBasis) or not (
        isinstance(start, Point) and isinstance(end, Point) and start.exact is not None
    ):
        raise Undecided
    local, spell = moved_problem(system.local, start.exact).working(), Meanings()
    basis = rational_solutions(local, limits).vectors(local.terms.field, local.terms.field)
    heads = journey.start.leading_monomials(system, limits)
    rows = [
        [Series(y[j])[int(e)] if not k and e in QQ and QQ(e).is_integral() else 0 for e, k, j in heads] for y in basis
    ]
    echelon = matrix(local.terms.field, len(basis), len(heads), rows).extended_echelon_form()
    given = matrix(SR, [[c if c.parent() is SR else spell(c) for c in row] for row in exact])
    weights = given.matrix_from_columns(echelon.pivots()) * echelon[:, len(heads) :].apply_map(spell, SR)
    rest = (
        weights * matrix(SR, len(basis), len(heads), [spell(local.terms.field(c)) for row in rows for c in row]) - given
    )
    if not all(c.expand().is_trivial_zero() for c in rest.list()):
        raise Undecided

    def compute(attempt: Pass) -> list[BallMatrix]:
        bits = attempt.kept_bits
        t, entries = (end - start).ball(bits), []
        for j in wanted.components:
            for own in weights.rows():
                used = [
                    (ball(c, bits), y[j].derivative(wanted.derivative))
                    for c, y in zip(own, basis)
                    if not c.expand().is_trivial_zero()
                ]
                parts = [
                    (c * ball_polynomial(f.numerator(), bits)(t), ball_polynomial(f.denominator(), bits)(t))
                    for c, f in used
                ]
                if any(below.contains_zero() for _, below in parts):
                    raise Undecided
                entries.append(sum(above / below for above, below in parts))
        return [ball_matrix(bits, len(wanted.components), weights.nrows(), entries)]

    return compute
