"""A homogeneous system that has a given function among the components of a solution."""

from dataclasses import dataclass, replace

from ..arithmetic.factors import as_integer
from ..arithmetic.promotion import common_field
from ..arithmetic.series import Series
from ..local.log_series import LogSeries, Monomial, monomial_times, stacked
from ..local.problem import LocalProblem
from ..recurrence.terms import OperatorRow, Terms
from ..sage_types import FunctionField


@dataclass(frozen=True)
class Witness:
    """``value`` solves ``problem``, and the function is its components ``shown``."""

    problem: LocalProblem
    value: LogSeries
    shown: list[int]

    @property
    def terms(self) -> Terms:
        return self.problem.terms


# The image of the function of a witness under some rows.
Side = tuple[Witness, list[OperatorRow]]


def own_witness(problem: LocalProblem, value: LogSeries) -> Witness:
    return Witness(problem, value, list(range(value.size)))


def component_of(value: LogSeries, j: int) -> LogSeries:
    return replace(value, parts=[[part[j]] for part in value.parts], expected=None)


def rational_components(value: LogSeries) -> list[Series] | None:
    """Those of a vector of rational functions."""
    shift = as_integer(value.root.value)
    if shift is None or not value.is_regular or any(map(any, value.parts[1:])) or any(s.lazy for s in value.parts[0]):
        return None
    return list(value.shifted(-shift).parts[0])


def _constant_witness(functions: FunctionField) -> Witness:
    """For the function 1."""
    zero, one = Series(functions.zero()), Series(functions.one())
    return Witness(LocalProblem(Terms(functions, [{0: (zero, one)}])), monomial_times(Monomial(0), one), [0])


def _extended(value: LogSeries, left: Terms, sides: list[Side]) -> Witness:
    """For a ``value`` whose image under ``left`` is the sum of the sides."""
    entries = [series for _, rows in sides for row in rows for entry in row.values() for series in entry]
    field = left.field
    for other in [*(witness.terms.field for witness, _ in sides), *(series.field for series in entries)]:
        field = common_field(field, other)
    rows = [dict(row) for row in left.rows]
    values = [component_of(value, j) for j in range(value.size)]
    for witness, coupling in sides:
        offset = len(rows)
        for row, own in zip(rows, coupling):
            row |= {offset + witness.shown[j]: tuple(series.scaled(-1) for series in entry) for j, entry in own.items()}
        rows += [{offset + j: entry for j, entry in row.items()} for row in witness.terms.rows]
        values += [component_of(witness.value, j) for j in range(witness.value.size)]
    terms = Terms(left.functions, rows).over(field, field)
    return Witness(LocalProblem(terms), stacked(values), list(range(value.size)))


def solving(terms: Terms, value: LogSeries, side: Side | None) -> Witness | None:
    """For a particular solution."""
    return side and _extended(value, terms, [side])


def total(value: LogSeries, sides: list[Side | None]) -> Witness | None:
    """For the sum of some sides, if all are known."""
    known = [side for side in sides if side]
    if len(known) < len(sides):
        return None
    functions = known[0][0].terms.functions
    return _extended(value, Terms(functions, [{j: (Series(functions.one()),)} for j in range(value.size)]), known)


def under(witness: Witness | None, *coefficients: Series) -> Side | None:
    """Each component under a scalar operator, which is 1 by default."""
    if witness is None:
        return None
    entry = coefficients or (Series(witness.terms.functions.one()),)
    return witness, [{j: entry} for j in range(len(witness.shown))]


def _monomials_witness(value: LogSeries) -> Witness:
    """For the functions x^λ·log(x)^k that a regular ``value`` has."""
    functions, count = value.functions, len(value.parts)
    zero, one = Series(functions.zero()), Series(functions.one())
    rows: list[OperatorRow] = [
        {k: (one.scaled(-value.root.value), one)} | ({k - 1: (one.scaled(-k),)} if k else {}) for k in range(count)
    ]
    parts = [[one if j == k else zero for j in range(count)] for k in range(count)]
    return own_witness(LocalProblem(Terms(functions, rows)), LogSeries(value.root, parts))


def given_side(terms: Terms, value: LogSeries) -> Side | None:
    """Lazy series become coefficients, which have certified numbers if they have formulas."""
    if (functions := rational_components(value)) is None:
        if not value.is_regular:
            return None
        rows: list[OperatorRow] = [
            {k: (part[j],) for k, part in enumerate(value.parts) if part[j]} for j in range(value.size)
        ]
        return _monomials_witness(value), rows
    return _constant_witness(terms.functions), [{0: (series,)} if series else {} for series in functions]
