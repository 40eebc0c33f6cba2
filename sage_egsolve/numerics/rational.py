"""A system with rational coefficients, with the bases at its poles."""

from dataclasses import replace

from ..errors import LimitError
from ..expressions.meanings import Meanings
from ..limits import Limits
from .irregular.basis import IrregularBasis
from .irregular.source import Source
from .plane import Pole
from .points import End, Point
from .singular.basis import LocalBasis
from .singular.fields import site
from .singular.scalar import ScalarBasis, place_of
from .singular.systems import SystemBasis
from .system import ExactSystem

_HIGHEST_CHEAP_DEGREE = 2
_WIDEST_CHEAP_GAP = 200


class RationalSystem(ExactSystem):
    def basis(self, pole: Pole, limits: Limits) -> LocalBasis:
        return self.once(("basis", pole), lambda: (ScalarBasis if self.is_scalar else SystemBasis)(self, pole, limits))

    def basis_at(self, place: Point | End, beside: Point | None, is_end: bool, limits: Limits) -> LocalBasis | None:
        pole = self.infinity if isinstance(place, End) else self.pole_at(place)
        return self.basis(pole, limits) if pole else None

    def irregular_at(self, place: Point | End, limits: Limits) -> IrregularBasis:
        pole = self.infinity if isinstance(place, End) else self.pole_at(place)
        assert pole is not None

        def build() -> IrregularBasis:
            at = site(self, pole)
            slope = at.functions.gen() if pole.point else -1 / at.functions.gen()
            rows = [{j: slope * at.moved_function(c) for j, c in enumerate(row) if c} for row in self.form.M.rows()]
            return IrregularBasis(Source(self, pole, 1, at.problem, rows, Meanings()), limits)

        return self.once(("irregular", pole), build)

    def cheap_basis(self, pole: Pole, limits: Limits) -> LocalBasis | None:
        needs_field = not self.is_scalar or place_of(self, pole).lowest is None
        if pole.factor is None or (needs_field and pole.factor.degree() > _HIGHEST_CHEAP_DEGREE):
            return None
        try:
            basis = self.basis(pole, replace(limits, max_gap=min(limits.max_gap, _WIDEST_CHEAP_GAP)))
        except LimitError:
            return None
        exponents = (abs(basis.rough(own.root.value + n)) for own in basis.classes for n in (own.lowest, own.highest))
        return basis if basis.is_complete and all(e < _WIDEST_CHEAP_GAP for e in exponents) else None
