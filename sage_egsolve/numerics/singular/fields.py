"""A system at one of its poles, over an embedded number field that holds the pole."""

from dataclasses import dataclass
from functools import cached_property

from sage.rings.number_field.number_field import NumberField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ...arithmetic.closure import embedded_field
from ...arithmetic.embeddings import complex_value
from ...arithmetic.fractions import almost_coprime_fraction
from ...arithmetic.rings import functions_over
from ...limits import Limits
from ...local.classes import Member, members_in_order
from ...local.problem import LocalProblem
from ...recurrence.moving import at_infinity, at_point, shifted
from ...sage_types import FieldMap, FunctionField, Polynomial, RationalFunction, Scalar
from ..plane import Pole
from ..system import ExactSystem


@dataclass(frozen=True)
class Site:
    """``value`` is the pole, or ``None`` for infinity. ``embed`` carries the constants of the system to its field."""

    system: ExactSystem
    value: Scalar | None
    embed: FieldMap

    @cached_property
    def functions(self) -> FunctionField:
        own = self.system.local.terms.functions
        return own if self.value is None else functions_over(self.value.parent(), own.variable_name())

    def moved(self, polynomial: Polynomial) -> Polynomial:
        """To a finite point."""
        return shifted(polynomial, self.functions.ring(), self.value, self.embed)

    def moved_function(self, function: RationalFunction) -> RationalFunction:
        above, below = function.numerator(), function.denominator()
        if self.value is not None:
            return almost_coprime_fraction(self.functions, self.moved(above), self.moved(below))
        shift = int(below.degree() - above.degree())
        return almost_coprime_fraction(self.functions, above.reverse(), below.reverse(), shift)

    def members(self, limits: Limits) -> list[Member]:
        """The canonical basis, from the solver."""
        return members_in_order(self.problem.regular_classes(limits))

    @cached_property
    def problem(self) -> LocalProblem:
        local = self.system.local
        if self.value is None:
            return LocalProblem(at_infinity(local.terms), True)
        return LocalProblem(at_point(local.terms, self.value, self.embed), True) if self.value else local


def _site(system: ExactSystem, pole: Pole) -> Site:
    field, factor = system.field, pole.factor
    if pole.point is None or factor is None:
        return Site(system, None, field)
    if factor.degree() == 1:
        return Site(system, -factor[0], field)
    if field is QQ:
        # A search for a better generator would take longer than all else.
        value = pole.point.exact
        own = NumberField(QQ["x"](factor.list()), "alpha_", embedding=AA(value) if value in AA else value, check=False)
        return Site(system, own.gen(), own)
    generator = field.absolute_generator()
    own, (image, value) = embedded_field([complex_value(generator), QQbar(pole.point.exact)])
    coordinates = field.absolute_vector_space()[2]
    return Site(system, value, lambda c: own(QQ["x"](list(coordinates(field(c))))(image)))


def site(system: ExactSystem, pole: Pole) -> Site:
    return system.once(("site", pole), lambda: _site(system, pole))
