"""The system for z, where y = exp(Q(t))·z and x = scale·t^q."""

from dataclasses import dataclass

from ..arithmetic.exponentials import Exponential
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series, apply_theta
from ..recurrence.terms import OperatorRow, Terms, trimmed
from ..sage_types import Field, FieldMap, FunctionField, Polynomial, Scalar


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
        powers = self._powers(functions, max(terms.orders))
        return Terms(
            functions, [self._row(row, order, powers, functions) for row, order in zip(terms.rows, terms.orders)]
        )

    def _powers(self, functions: FunctionField, order: int) -> list[list[Polynomial]]:
        """For each e, the coefficients of t^(e·pole)·(θ_t + θ_t(Q))^e/q^e, which stands for the old θ^e."""
        ring, pole, step = functions.ring(), self.pole, ~self.field(self.ramification)
        slope = ring({degree + pole: degree * c for degree, c in self.exponential})
        powers = [[ring.one()]]
        for e in range(order):
            same, lower = [*powers[-1], ring.zero()], [ring.zero(), *powers[-1]]
            powers.append(
                [((apply_theta(b) - pole * e * b + a).shift(pole) + slope * b) * step for b, a in zip(same, lower)]
            )
        return powers

    def _row(
        self, row: OperatorRow, order: int, powers: list[list[Polynomial]], functions: FunctionField
    ) -> OperatorRow:
        twisted = {}
        for j, entry in row.items():
            totals = [Series(functions.zero())] * len(entry)
            for e, series in enumerate(map(self.of_series, entry)):
                for k, factor in enumerate(powers[e] if series else ()):
                    totals[k] += series * Series(functions(factor.shift(self.pole * (order - e))))
            twisted[j] = trimmed(totals)
        return twisted
