"""The system for z, where y = exp(Q(t))·z and x = scale·t^q."""

from dataclasses import dataclass

from ..arithmetic.exponentials import Exponential
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..recurrence.conjugation import conjugated
from ..recurrence.terms import Terms
from ..sage_types import Field, FieldMap, Scalar


@dataclass(frozen=True)
class Twist:
    """``exponential`` and ``scale`` lie in ``field``, into which ``embed`` maps the constants of the system."""

    field: Field
    embed: FieldMap
    exponential: Exponential = ()
    ramification: int = 1
    scale: Scalar = 1

    @property
    def pole(self) -> int:
        return -self.exponential[0][0] if self.exponential else 0

    def of_series(self, series: Series) -> Series:
        functions = functions_over(self.field, series.polynomials.variable_name())
        return series.over(functions, self.embed).substituted(self.ramification, self.scale)

    def shifts(self, terms: Terms) -> list[int]:
        """For each row, the power of t that :meth:`of_terms` multiplies it by, so that it has no new pole."""
        return [self.pole * max(order, 0) for order in terms.orders]

    def of_terms(self, terms: Terms) -> Terms:
        functions = functions_over(self.field, terms.functions.variable_name())
        rows = [{j: tuple(map(self.of_series, entry)) for j, entry in row.items()} for row in terms.rows]
        ring = functions.ring()
        slope = ring({degree + self.pole: degree * c for degree, c in self.exponential})
        # The old θ is (θ_t + θ_t(Q))/q.
        return conjugated(Terms(functions, rows), slope, ring.one().shift(self.pole), ~self.field(self.ramification))
