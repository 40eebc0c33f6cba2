"""New values from an operator: its image of a function, and its normal forms."""

import operator as python_operator
from typing import TYPE_CHECKING

from sage.calculus.functional import diff
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..arithmetic.rings import Coefficients, Kind, to_element
from ..arithmetic.vectors import safe_vector
from ..expressions.meanings import Meanings
from ..limits import Limits
from ..local.log_series import is_sequence
from ..recurrence.elimination import Elimination, eliminate
from ..recurrence.equations import sparse_sum, translated
from ..recurrence.rank import full_row_reduction, require_row_reduced
from ..recurrence.row_reduction import exact_terms
from ..recurrence.terms import Terms
from ..sage_types import Argument, SageValue
from ..solutions.solution import Solution, frozen, log_series
from .entries import Entry
from .rows import OperatorRows

if TYPE_CHECKING:
    from .element import ThetaOperator
    from .parent import ThetaAlgebra


def exact_operator(algebra: "ThetaAlgebra", terms: Terms) -> "ThetaOperator":
    """Exact terms as an operator of the shape of ``algebra``, over K[x] if they are polynomial."""
    rows = [{j: Entry(known) for j, known in row.items()} for row in terms.rows]
    return algebra._holding(rows, Coefficients(Kind.EXACT, False, terms.field, terms.functions.variable_name()))


def apply(operator: OperatorRows, y: Argument) -> Solution | SageValue:
    algebra, size = operator.parent(), operator.size()
    values = list(y) if is_sequence(y) else [y]
    is_regular = any(isinstance(value, Solution) for value in values)
    found = y._value.size if isinstance(y, Solution) else len(values)
    if found != size:
        raise ValueError(f"an operator of size {size} cannot be applied to a value with {found} components")
    is_symbolic = any(parent(value) is SR for value in values)
    if is_regular or (is_symbolic and not operator._is_exact):
        image = log_series(y, algebra._coefficients.variable).under(operator._terms)
        return Solution(image, operator._is_system, (python_operator.call, (operator, frozen(y))))
    images = _symbolic_images(operator._terms, values) if is_symbolic else _images(operator, values)
    return safe_vector(parent(images[0]), images) if operator._is_system else images[0]


def _symbolic_images(terms: Terms, values: list[Argument]) -> list[SageValue]:
    meanings, x = Meanings(), SR.var(terms.functions.variable_name())
    powers = [[SR(value) for value in values]]
    for _ in range(max(terms.orders)):
        powers.append([x * diff(value, x) for value in powers[-1]])
    return [
        sum((meanings(c.exact) * power[j] for j in row for c, power in zip(row[j], powers)), SR.zero())
        for row in terms.rows
    ]


def _images(operator: OperatorRows, values: list[Argument]) -> list[SageValue]:
    algebra = operator.parent()
    if any(hasattr(value, "_rows") for value in values):
        raise TypeError("operators compose by multiplication: write L*M")
    target, ((entries,),) = algebra._common([[values]])
    # Cut a lazy coefficient no sooner than the O-terms of the argument make it irrelevant.
    spans = [(e.precision(0) or 0) - e.coefficient(0, target._functions).start for e in entries if e.unknown]
    images = []
    for row in operator._rows:
        total = Entry()
        for j, entry in row.items():
            if spans:
                entry = entry.cut(max(1, *spans) + len(entry.known))
            total += target._admitted(entry, algebra._coefficients) * entries[j]
        images.append(to_element(total.coefficient(0, target._functions), total.precision(0), target.base_ring()))
    return images


def _transformation(algebra: "ThetaAlgebra", elimination: Elimination) -> "ThetaOperator":
    """The differential operator of EG's transformation: ``h(n)·E^s`` is ``x^(-s)·h(θ - s)``."""
    given = elimination.given
    x = given.functions.gen()
    rows = [
        sparse_sum(
            ((power, j), c / x**shift)
            for (shift, j), polynomial in equation.combination.items()
            for power, c in translated(polynomial, -shift).dict().items()
        )
        for equation in elimination.equations
    ]
    multipliers = [{(0, i): multiplier} for i, multiplier in enumerate(given.multipliers)]
    left, right = (exact_operator(algebra, exact_terms(given.functions, part)) for part in (rows, multipliers))
    return left * right


def normalize(operator: OperatorRows, leading: bool, limits: Limits) -> tuple["ThetaOperator", "ThetaOperator"]:
    algebra, terms = operator.parent(), operator._terms
    if terms.is_exact:
        reduction = full_row_reduction(terms, track=True)
        rows = [reduction.transformation[i] for i in range(terms.size)]
        factor = exact_operator(algebra, exact_terms(terms.functions, rows))
        terms = exact_terms(terms.functions, [reduction.rows[i] for i in range(terms.size)])
    else:
        require_row_reduced(terms, limits)
        factor = algebra.one()
    elimination = eliminate(terms, limits, terms.orders)
    factor = _transformation(algebra, elimination) * factor
    if leading:
        orders = elimination.gamma
        powers = [{(max(orders) - order, i): terms.functions.one()} for i, order in enumerate(orders)]
        factor = exact_operator(algebra, exact_terms(terms.functions, powers)) * factor
    return factor, factor * operator
