"""The equations of a problem as one homogeneous system for certified numbers, in the user's variable."""

from contextlib import suppress
from dataclasses import dataclass, replace

from sage.rings.rational_field import QQ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..algebra.element import ThetaOperator
from ..algebra.methods.numerical import numeric_system
from ..analytic.system import AnalyticSystem
from ..errors import LimitError
from ..expressions.constants import Constants, Treatment, with_constants
from ..expressions.linear_forms import LinearForm, operands_of
from ..limits import Limits
from ..numerics.plane import System
from ..sage_types import Expression
from .forcing import forcing, is_rational
from .local_system import local_system
from .problem import Problem


@dataclass(frozen=True)
class Homogeneous:
    """The right-hand sides have further unknowns as factors, with the ``further`` values. Its x may be −x."""

    system: System
    further: list[Expression]
    is_mirrored: bool = False
    # Those whose roots or logarithms are among the further values.
    bases: tuple[Expression, ...] = ()


def _by_constants(function: Expression, variable: Expression) -> dict[Expression, Expression]:
    """A rational function as Σ constant·function, with rational numbers in each numerator."""
    above, below = function.numerator_denominator()
    outside = SR.one().mul(*(f for f in operands_of(below.collect_common_factors(), mul_vararg) if not f.has(variable)))
    found: dict[Expression, Expression] = {}
    for term in operands_of((above / outside).expand(), add_vararg):
        factors = operands_of(term, mul_vararg)
        constant = SR.one().mul(
            *(f for f in factors if not (f.has(variable) or (f.is_numeric() and f.pyobject() in QQ)))
        )
        found[constant] = found.get(constant, 0) + term / constant / (below / outside).expand()
    return found


def _rational_form(form: LinearForm, variable: Expression) -> LinearForm | None:
    """A factor that all terms share does no harm."""
    if all(is_rational(c, variable) for c in form.values()):
        return form
    leading = form[max((key for key in form if key), key=lambda key: key[1])]
    divided = {key: (c / leading).normalize() for key, c in form.items()}
    return divided if all(is_rational(c, variable) for c in divided.values()) else None


def _exact(problem: Problem, limits: Limits) -> Homogeneous | None:
    """If the coefficients are rational, with algebraic constants. The right-hand sides may have any constant factors."""
    x, size, sign = problem.variable, len(problem.forms), -1 if problem.infinite_side < 0 else 1
    constants: dict[Expression, int] = {}
    forms: list[LinearForm] = []
    for given in problem.forms:
        if (form := _rational_form(given, x)) is None:
            return None
        forms.append({key: c.subs({x: sign * x}) * sign ** key[1] for key, c in form.items() if key})
        free = form.get(None, SR.zero()).subs({x: sign * x})
        for constant, function in ({} if free.is_trivial_zero() else _by_constants(free, x)).items():
            forms[-1][constants.setdefault(constant, size + len(constants)), 0] = function
    forms += [{(j, 1): SR.one()} for j in constants.values()]
    extended = replace(problem, forms=forms, point=SR.zero(), is_system=True)

    def build(field: Constants) -> ThetaOperator | None:
        return None if field.stand_ins else local_system(extended, field, 1, limits).operator

    # A field of too high a degree is no obstacle to balls.
    with suppress(LimitError):
        if (
            operator := with_constants(build, Treatment(frozenset(problem.names), limits, are_related=True))
        ) is not None:
            return Homogeneous(numeric_system(operator, limits), list(constants), sign < 0)
    return None


def _analytic(problem: Problem) -> Homogeneous:
    size = len(problem.forms)
    forms: list[LinearForm] = [
        {key or (size, 0): c for key, c in form.items() if not c.is_trivial_zero()} for form in problem.forms
    ]
    if not any((size, 0) in form for form in forms):
        return Homogeneous(AnalyticSystem(forms, problem.variable), [])
    return Homogeneous(AnalyticSystem([*forms, {(size, 1): SR.one()}], problem.variable), [SR.one()])


def homogeneous(problem: Problem, limits: Limits) -> Homogeneous:
    return _exact(problem, limits) or _analytic(problem)


def with_functions(problem: Problem, limits: Limits) -> Homogeneous | None:
    """One with rational coefficients, for some right-hand sides that are not rational."""
    if (found := forcing(problem.forms, problem.variable)) is None:
        return None
    return replace(
        homogeneous(replace(problem, forms=found.forms), limits), further=found.functions, bases=tuple(found.bases)
    )
