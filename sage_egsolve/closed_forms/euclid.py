"""Division, greatest common divisors and least common multiples of exact scalar operators, as lists of coefficients."""

from sage.matrix.special import block_diagonal_matrix
from sage.modules.free_module_element import vector

from ..arithmetic.cleared import ClearedPolynomials
from ..arithmetic.series import Series
from ..recurrence.equations import minus
from ..recurrence.row_reduction import ExactRow, RowReduction, exact_row, exact_terms, times_theta
from ..recurrence.terms import Terms
from ..sage_types import FunctionField
from .first_order import annihilator, first_order_form

Coefficients = tuple[Series, ...]


def _row(operator: Coefficients) -> ExactRow:
    return {key: c for key, c in exact_row({0: operator}).items() if c}


def _coefficients(row: ExactRow, functions: FunctionField) -> Coefficients:
    return exact_terms(functions, [row]).rows[0][0] if row else ()


def normal_form(operator: Coefficients, is_monic: bool) -> Coefficients:
    """Monic in θ; or with coprime polynomial coefficients, of which the leading one is monic."""
    if not operator:
        return operator
    functions = operator[-1].exact.parent()
    if not is_monic:
        cleared = Terms(functions, [{0: operator}]).cleared.rows[0][0]
        polynomials = {key: functions.ring()(c) for key, c in _row(cleared).items()}
        operator = _coefficients(ClearedPolynomials(functions.ring()).lowered_primitive(polynomials), functions)
    leading = operator[-1].exact
    factor = Series(~leading if is_monic else functions(~leading.numerator().leading_coefficient()))
    return tuple(factor * series for series in operator)


def right_quo_rem(first: Coefficients, second: Coefficients) -> tuple[Coefficients, Coefficients]:
    if not second:
        raise ZeroDivisionError("division by the zero operator")
    functions, rest, quotient = second[-1].exact.parent(), _row(first), {}
    multiples = [_row(second)]
    while len(multiples) <= len(first) - len(second):
        multiples.append(times_theta(multiples[-1], 1))
    for power in reversed(range(len(first) - len(second) + 1)):
        if leading := rest.get((power + len(second) - 1, 0)):
            quotient[power, 0] = leading / second[-1].exact
            rest = minus(rest, quotient[power, 0], multiples[power])
    return _coefficients(quotient, functions), _coefficients(rest, functions)


def right_gcd(first: Coefficients, second: Coefficients) -> Coefficients:
    """Row reduction of the column of both is Euclid's algorithm, with primitive remainders."""
    if not first or not second:
        return first or second
    functions = first[-1].exact.parent()
    (row,) = RowReduction(Terms(functions, [{0: first}, {0: second}])).rows.values()
    return _coefficients(row, functions)


def left_lcm(first: Coefficients, second: Coefficients) -> Coefficients:
    """It is the equation of the sum of two solutions."""
    if not first or not second:
        return ()
    functions = first[-1].exact.parent()
    forms = [first_order_form(Terms(functions, [{0: operator}])) for operator in (first, second)]
    M = block_diagonal_matrix([form.M for form in forms], subdivide=False)
    return annihilator(M, vector(functions, [c for form in forms for c in form.T.list()]))
