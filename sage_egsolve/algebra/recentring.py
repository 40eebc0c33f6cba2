"""An operator at another point: what the point is, and in which field the move is made."""

from dataclasses import replace
from typing import TYPE_CHECKING, cast

from sage.rings.infinity import InfinityElement
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..arithmetic.extensions import adjoin_root
from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import is_algebraic_closure
from ..arithmetic.promotion import common_field
from ..arithmetic.rings import Kind
from ..expressions.user_numbers import exact_points
from ..limits import Limits
from ..local.moved import in_quickest_field, moved_terms
from ..recurrence.moving import at_infinity, at_point
from ..recurrence.terms import Terms
from ..sage_types import Argument, Field, Scalar
from .conversion import convert
from .entries import Entry
from .rows import OperatorRows

if TYPE_CHECKING:
    from .element import ThetaOperator


def _constant(operator: OperatorRows, point: Argument, limits: Limits) -> Scalar | Entry:
    """The point in its own field; or an entry, if it is a polynomial."""
    algebra, ring = operator.parent(), operator.parent()._coefficients
    if is_algebraic_closure(parent(point)) and not is_algebraic_closure(ring.field):
        return in_quickest_field(point, ring.field)
    entry, own = convert(point, ring.variable, algebra.variable_name(), limits)
    if entry.unknown or entry.order > 0 or not all(s.stop is not None and s.start >= 0 for s in entry.known):
        raise ValueError(f"the point must be a constant or Infinity, or an irreducible polynomial, not {point}")
    return entry if entry and not entry.known[0].is_constant else entry.coefficient(0, own.functions)[0]


def _at_root(terms: Terms, entry: Entry, field: Field, limits: Limits) -> Terms:
    polynomial = terms.functions.ring().change_ring(field)([field(c) for c in entry.known[0].exact.numerator()])
    factors = irreducible_factors(polynomial)
    if len(factors) > 1 or factors[0][1] > 1:
        raise ValueError(
            f"the point must be a constant or Infinity, or an irreducible polynomial, but {polynomial} has the "
            f"factor {factors[0][0]}"
        )
    if field is not QQ:
        limits.allow_degree(int(polynomial.degree()), f"a root of {polynomial}")
    root = adjoin_root(field, factors[0][0])
    return at_point(terms, root.value, lambda c: root.embed(field(c)))


def at(operator: OperatorRows, point: Argument, limits: Limits) -> "ThetaOperator":
    algebra, ring = operator.parent(), operator.parent()._coefficients
    (point,) = exact_points([point], operator._critical)
    is_infinite = isinstance(point, InfinityElement) or (parent(point) is SR and point.is_infinity())
    value = None if is_infinite else _constant(operator, point, limits)
    if value is not None and not value:
        return cast("ThetaOperator", operator)
    if not operator._is_exact:
        raise TypeError("only an operator with polynomial or rational coefficients can move to another point")
    terms, working = operator._terms, None
    if value is None:
        moved = at_infinity(terms)
    elif isinstance(value, Entry):
        moved = _at_root(terms, value, common_field(ring.field, value.known[0].field), limits)
    else:
        moved, working = moved_terms(terms, value)
    rows = [{j: Entry(known) for j, known in row.items()} for row in moved.rows]
    result = algebra._holding(rows, replace(ring, kind=Kind.EXACT, field=moved.field))
    if working is not None:
        result._local.work_with(working)
    return result
