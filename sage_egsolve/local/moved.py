"""An exact system as a problem at another point, over a field that holds the point."""

from sage.rings.infinity import InfinityElement
from sage.rings.qqbar import QQbar

from ..arithmetic.closure import embedded_field, into_closure
from ..arithmetic.fields import is_algebraic_closure, is_number_field, settled
from ..arithmetic.promotion import common_field
from ..recurrence.moving import at_infinity, at_point
from ..recurrence.terms import Terms
from ..sage_types import Field, Scalar
from .problem import LocalProblem


def in_quickest_field(point: Scalar, field: Field) -> Scalar:
    """A number field is much faster than ``QQbar``. ``field`` is that of the system."""
    if is_algebraic_closure(point.parent()) and not is_algebraic_closure(field):
        return embedded_field([QQbar(point)])[1][0]
    return point


def _through_number_field(terms: Terms, point: Scalar, closure: Field) -> tuple[Terms, Terms]:
    """The moved system over ``closure``, and over the number field in which it is computed."""
    field, (generator, image) = embedded_field([QQbar(terms.field.gen()), QQbar(point)])
    moved = at_point(terms, image, terms.field.hom([generator], check=False))
    return moved.over(closure, into_closure(field, closure)), moved


def moved_terms(terms: Terms, point: Scalar) -> tuple[Terms, Terms | None]:
    """The system at a finite point; and the same over a number field, if it is over ``QQbar`` or ``AA`` only now."""
    field = common_field(terms.field, point.parent())
    if is_algebraic_closure(field) and is_number_field(terms.field) and terms.field.is_absolute():
        return _through_number_field(terms, point, field)
    return at_point(terms, settled(field(point)), field), None


def moved_problem(local: LocalProblem, point: Scalar | InfinityElement) -> LocalProblem:
    if isinstance(point, InfinityElement):
        return LocalProblem(at_infinity(local.terms))
    if not (value := in_quickest_field(point, local.terms.field)):
        return local
    terms, working = moved_terms(local.terms, value)
    moved = LocalProblem(terms)
    if working is not None:
        moved.work_with(working)
    return moved
