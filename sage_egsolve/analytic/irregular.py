"""Rational formulas with any constants, as an exact system at an irregular point. The constants are its parameters."""

from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..expressions.constants import Constants, Treatment, with_constants
from ..expressions.expanding import Expander
from ..expressions.linear_forms import LinearForm
from ..expressions.square_roots import admit_square_roots
from ..formal.exponential_classes import formal_classes
from ..formal.polygon import polygon
from ..limits import Limits
from ..local.problem import LocalProblem
from ..numerics.irregular.source import Source
from ..numerics.plane import Pole, System
from ..recurrence.moving import at_infinity, from_d
from ..recurrence.terms import Terms
from .local_system import Formulas, Place


def irregular_source(
    system: System, pole: Pole, forms: list[LinearForm], M: Formulas, place: Place, limits: Limits
) -> Source:
    def build(constants: Constants) -> Source:
        functions, side = functions_over(constants.field, "s_"), place.side
        s, zero = functions.gen(), Series(functions.zero())
        # Derivatives are by x − origin, or by side·x; the latter is then inverted.
        near = side * s if place.origin is None else constants(place.origin) + s
        plain, local = (
            Expander(constants, place.variable, Series(x), limits.max_shifts, False)
            for x in (near, side / s if place.origin is None else near)
        )
        rows = []
        for form in forms:
            known = {key: plain.series(c).scaled(side ** key[1]) for key, c in form.items() if key}
            orders = {j: max(k for i, k in known if i == j) for j, _ in known}
            entries = {j: from_d([known.get((j, k), zero) for k in range(order + 1)]) for j, order in orders.items()}
            rows.append({j: entry for j, entry in entries.items() if entry})
        terms, slope = Terms(functions, rows), -side / s if place.origin is None else s
        A = [{j: own for j, c in row.items() if (own := slope * local.series(c).exact)} for row in M]
        problem = LocalProblem(at_infinity(terms) if place.origin is None else terms, True)
        admit_square_roots(constants, [owner.root.field for owner in formal_classes(polygon(problem, limits))])
        return Source(system, pole, side, problem, A, constants.meanings)

    return with_constants(build, Treatment(frozenset({str(place.variable), "s_"}), limits))
