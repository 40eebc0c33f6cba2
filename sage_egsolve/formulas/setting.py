"""What all steps of the search for a formula share."""

from dataclasses import dataclass

from ..expressions.meanings import Meanings
from ..limits import Limits
from ..sage_types import Expression, RationalFunction, SageMatrix, Scalar
from .flat import Flat
from .integrals import Integrals

# A matrix of formulas, by rows. Sage's own would ask Maxima whether its entries are zero.
Table = list[list[Expression]]


@dataclass(frozen=True)
class Setting:
    """``start`` is the point of the initial conditions, if there are any."""

    flat: Flat
    meanings: Meanings
    integrals: Integrals
    start: Expression | None
    limits: Limits

    @property
    def x(self) -> Expression:
        return self.integrals.x

    def spelled(self, value: Scalar | RationalFunction) -> Expression:
        return self.meanings(value)

    def table(self, M: SageMatrix) -> Table:
        return [[self.spelled(c) for c in row] for row in M.rows()]
