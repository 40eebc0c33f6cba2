"""A warning where a partial sum is taken outside its disc. Floats suffice, since no result depends on it."""

from collections.abc import Callable

from sage.rings.complex_mpfr import ComplexField
from sage.symbolic.ring import SR

from ..expressions.linear_forms import formal_calls
from ..expressions.sampling import sample
from ..notices import warn
from ..printing.expansion import LocalVariable
from ..sage_types import Argument, Expression, FloatingNumber

_BITS = 200
# Closer points count as one, and so the rim of the disc as inside.
_SLACK = 2.0**-40


def _number(expression: Expression) -> FloatingNumber | None:
    return None if expression.variables() or formal_calls(expression) else sample(expression, bits=_BITS)


def zeros_of(functions: list[Expression], variable: Expression) -> list[FloatingNumber]:
    """Of those that are polynomials without parameters."""
    zeros = []
    for function in (f for f in functions if f.is_polynomial(variable) and f.has(variable)):
        coefficients = [_number(SR(c)) for c in function.expand().coefficients(variable, sparse=False)]
        if all(c is not None for c in coefficients):
            zeros += ComplexField(_BITS)["z"](coefficients).roots(multiplicities=False)
    return zeros


def warn_outside(
    x: Expression,
    points: list[Argument],
    local: LocalVariable,
    singular: Callable[[], list[FloatingNumber]],
    is_exact: Callable[[], bool] = bool,
) -> None:
    """``singular`` gives values of ``local.base``. ``is_exact`` says whether the partial sum is the solution."""
    if not local.is_inverted and (local.base - x).variables():
        return
    bases = [(point, base) for point in points if (base := _number(local.base.subs({x: SR(point)}))) is not None]
    if not bases or not (sizes := [abs(zero) for zero in singular() if zero]):
        return
    if local.is_inverted:
        edge = max(sizes)
        outside = [point for point, base in bases if abs(base) < edge * (1 - _SLACK)]
    else:
        edge = min(sizes)
        outside = [point for point, base in bases if abs(base) > edge * (1 + _SLACK)]
    if outside and not is_exact():
        disc = f"|{x}| > {float(edge):g}" if local.is_inverted else f"|{local.base}| < {float(edge):g}"
        warn(
            f"{x} = {outside[-1]} lies outside the disc {disc}, which ends at a singular point, so the partial sum may "
            "be far from the solution there; evaluate() gives the solution itself, and so does plot(..., continued=True)"
        )
