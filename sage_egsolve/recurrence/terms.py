"""The narrow waist: an operator as its terms, ``L = Σ x^k P_k(θ)``."""

from functools import cached_property, reduce
from typing import TypeVar

from ..arithmetic.fields import polynomials_over
from ..arithmetic.fractions import almost_coprime_fraction, coprime_fraction
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..sage_types import Field, FieldMap, FunctionField, Polynomial, RationalFunction

Coefficient = TypeVar("Coefficient")
# A row of an operator: column ↦ coefficients of 1, θ, θ², ... Entries that are zero as written are absent.
OperatorRow = dict[int, tuple[Series, ...]]
# A sparse row of a polynomial matrix.
Row = dict[int, Polynomial]


class Terms:
    """A square system, read row by row and term by term. ``functions`` is the field K(x)."""

    # See :class:`~.shearing.Sheared`. ``gain`` is what it adds to the valuation of the determinant by itself.
    shear: list[int] | None = None
    gain = 0

    def __init__(self, functions: FunctionField, rows: list[OperatorRow]) -> None:
        self.functions = functions
        self.field = functions.base_ring()
        self.ring = polynomials_over(self.field, "n")
        self.rows = rows
        self.size = len(rows)
        self._read: dict[tuple[int, int], Row] = {}

    def _series(self, row: int) -> list[Series]:
        return [series for entry in self.rows[row].values() for series in entry if series]

    @cached_property
    def is_exact(self) -> bool:
        return not any(series.lazy for i in range(self.size) for series in self._series(i))

    @cached_property
    def orders(self) -> list[int]:
        """The order of each row as written; −1 for a zero row."""
        return [max(map(len, row.values()), default=0) - 1 for row in self.rows]

    @cached_property
    def starts(self) -> list[int]:
        """For each row, a degree below which it has no term."""
        return [min((series.start for series in self._series(i)), default=0) for i in range(self.size)]

    @cached_property
    def stops(self) -> list[int | None]:
        """For each row, the degree from which it has no term, or ``None`` if it is infinite."""
        return [latest([series.stop for series in self._series(i)]) for i in range(self.size)]

    @cached_property
    def stop(self) -> int | None:
        return latest(self.stops)

    def row(self, row: int, degree: int) -> Row:
        """A row of the term ``P_degree``."""
        if (row, degree) not in self._read:
            stop = self.stops[row]
            if stop is not None and degree >= stop:
                return {}
            entries = {j: self.ring([series[degree] for series in entry]) for j, entry in self.rows[row].items()}
            self._read[row, degree] = {j: entry for j, entry in entries.items() if entry}
        return self._read[row, degree]

    @cached_property
    def _denominators(self) -> list[tuple[Polynomial, list[Polynomial]]]:
        """For each exact row, a common denominator with the constant term 1, and the different ones apart from x."""
        found = []
        for i in range(self.size):
            own: list[Polynomial] = []
            for series in self._series(i) if not any(series.lazy for series in self._series(i)) else ():
                if (part := _unit_part(series)).degree() > 0 and part not in own:
                    own.append(part)
            common = reduce(_lcm, sorted(own, key=lambda p: -p.degree()), self.functions.ring().one())
            found.append((common * ~common[0], own))
        return found

    @cached_property
    def multipliers(self) -> list[RationalFunction]:
        """For each row, the function that makes it start at degree 0, and polynomial if it is exact."""
        one = self.functions.ring().one()
        pairs = zip(self._denominators, self.starts)
        return [almost_coprime_fraction(self.functions, common, one, -start) for (common, _), start in pairs]

    @cached_property
    def cleared(self) -> "Terms":
        """The system with each row times its multiplier."""
        return Terms(self.functions, list(map(self._cleared_row, range(self.size))))

    def _cleared_row(self, i: int) -> OperatorRow:
        (common, own), start = self._denominators[i], self.starts[i]
        if not own:
            shifted = {j: tuple(series.scaled(1, -start) for series in entry) for j, entry in self.rows[i].items()}
            return shifted if start else self.rows[i]
        cofactors = [common // denominator for denominator in own]

        def cleared(series: Series) -> Series:
            part, power = _unit_part(series), series.exact.denominator().valuation()
            numerator = series.exact.numerator() * (cofactors[own.index(part)] if part.degree() > 0 else common)
            return Series(coprime_fraction(self.functions, numerator.shift(-power - start), common.parent().one()))

        return {j: tuple(map(cleared, entry)) for j, entry in self.rows[i].items()}

    def over(self, field: Field, embed: FieldMap) -> "Terms":
        functions = functions_over(field, self.functions.variable_name())
        rows = [{j: tuple(s.over(functions, embed) for s in entry) for j, entry in row.items()} for row in self.rows]
        return Terms(functions, rows)

    def truncation(self, degree: int) -> "Terms":
        """The exact system of the terms up to ``degree``."""
        rows = [
            {j: trimmed([Series(series.cut(degree + 1)) for series in entry]) for j, entry in row.items()}
            for row in self.rows
        ]
        return Terms(self.functions, [{j: entry for j, entry in row.items() if entry} for row in rows])

    def frontal(self) -> "Terms":
        """The row frontal matrix as written, as a system of order 0."""
        return Terms(
            self.functions,
            [
                {j: (entry[order],) for j, entry in row.items() if len(entry) > order}
                for row, order in zip(self.rows, self.orders)
            ],
        )


def trimmed(coefficients: list[Coefficient]) -> tuple[Coefficient, ...]:
    """The coefficients without the zeros at the end."""
    length = len(coefficients)
    while length and not coefficients[length - 1]:
        length -= 1
    return tuple(coefficients[:length])


def latest(stops: list[int | None]) -> int | None:
    """The greatest of some bounds, where ``None`` is infinity."""
    finite = [stop for stop in stops if stop is not None]
    return max(finite, default=0) if len(finite) == len(stops) else None


def _lcm(first: Polynomial, second: Polynomial) -> Polynomial:
    if first.degree() < 1:
        return second
    return first if not first % second else first.lcm(second)


def _unit_part(series: Series) -> Polynomial:
    denominator = series.exact.denominator()
    return denominator >> denominator.valuation()
