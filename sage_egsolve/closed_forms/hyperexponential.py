"""Hyperexponential solutions: each candidate h, in its least field, gives a problem for rational solutions."""

from collections.abc import Iterator

from ..arithmetic.closure import into_closure
from ..arithmetic.extensions import Conjugate, Root, adjoin_root, conjugates
from ..arithmetic.fields import is_algebraic_closure
from ..arithmetic.fractions import coprime_fraction
from ..arithmetic.rings import functions_over
from ..arithmetic.series import map_function
from ..arithmetic.subfields import least_field
from ..limits import Limits
from ..local.problem import LocalProblem
from ..recurrence.conjugation import conjugated
from ..sage_types import Field, Polynomial, RationalFunction, Scalar
from .combinations import Candidate, Search
from .rational import Numerators, with_poles
from .solution import HyperexponentialBasis, HyperexponentialSolution


def _distinct(candidates: Iterator[Candidate]) -> Iterator[tuple[Root, RationalFunction]]:
    """One of each set of conjugate candidates, over its least field."""
    seen: list[tuple[Polynomial, list[Polynomial], int]] = []
    for candidate in candidates:
        slope = candidate.logarithmic_derivative
        above, below = slope.numerator().list(), slope.denominator().list()
        minimal, polynomials = least_field(candidate.root, above + below)
        if (minimal, polynomials, len(above)) in seen:
            continue
        seen.append((minimal, polynomials, len(above)))
        root = adjoin_root(candidate.root.base, minimal)
        values = [root.value_of(p) for p in polynomials]
        functions = functions_over(root.field, slope.parent().variable_name())
        yield root, coprime_fraction(functions, *map(functions.ring(), (values[: len(above)], values[len(above) :])))


def classes_of_solutions(local: LocalProblem, limits: Limits) -> Iterator[tuple[Root, RationalFunction, Numerators]]:
    """For one of each set of conjugate h: its field, h'/h, and the rational parts."""
    terms, left = local.terms, local.dimension(limits)
    search = Search(terms, local.singular_factors(), left, limits) if left else None
    for root, slope in _distinct(search.candidates()) if search else ():
        if root.degree > left:
            continue
        ring, theta_slope = slope.parent().ring(), slope * slope.parent().gen()
        twisted = conjugated(
            terms.cleared.over(root.field, root.embed), theta_slope.numerator(), theta_slope.denominator()
        )
        bounds = [(ring([root.embed(c) for c in f.list()]), order) for f, order in search.bounds()]  # type: ignore[union-attr]
        numerators = with_poles(twisted, bounds, limits).canonical()
        if numerators.histories:
            yield root, slope, numerators
        if not (left := left - len(numerators.histories) * root.degree):
            return


def in_field_of(field: Field, copy: Conjugate) -> Conjugate:
    """For a system over ``QQbar`` or ``AA``, which was solved in a number field, the way back."""
    if not is_algebraic_closure(field):
        return copy
    closure = field if field.has_coerce_map_from(copy.field) else field.algebraic_closure()
    image = into_closure(copy.field, closure)
    return Conjugate(closure, lambda c: image(copy.convert(c)))


def hyperexponential_solutions(local: LocalProblem, is_vector: bool, limits: Limits) -> HyperexponentialBasis:
    solutions: list[HyperexponentialSolution] = []
    generators: list[Scalar] = []
    found = sorted(
        classes_of_solutions(local.working(), limits),
        key=lambda triple: (triple[0].degree, len(str(triple[1])), str(triple[1])),
    )
    for root, slope, numerators in found:
        for copy in [in_field_of(local.terms.field, c) for c in conjugates(root, len(generators) + 1)]:
            generators += copy.generators
            own = map_function(slope, functions_over(copy.field, slope.parent().variable_name()), copy.convert)
            vectors = numerators.vectors(copy.field, copy.convert)
            solutions += [HyperexponentialSolution(own, entries, is_vector) for entries in vectors]
    return HyperexponentialBasis(solutions, generators)
