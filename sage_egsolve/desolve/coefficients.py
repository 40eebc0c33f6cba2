"""Single coefficients of a solved problem, also past the terms that it shows."""

from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.symbolic.ring import SR

from ..expressions.meanings import Meanings
from ..sage_types import Expression
from .superposition import Superposition


def _as_integer(difference: Expression) -> int | None:
    difference = difference.expand()
    if difference.variables():
        difference = difference.simplify_full()
    if difference.variables() or not abs(difference.n(100) - difference.n(100).real().round()) < 1e-20:
        return None
    nearest = ZZ(difference.n(100).real().round())
    try:
        is_equal = QQbar(difference) == nearest
    except (TypeError, ValueError, NotImplementedError):
        is_equal = (difference - nearest).simplify_full().is_trivial_zero()
    return int(nearest) if is_equal else None


def coefficient(parts: list[Superposition], meanings: Meanings, exponent: Expression, power: int, j: int) -> Expression:
    """That of t^exponent·log(t)^power in component j, where t is the local variable."""
    total = SR.zero()
    for part in parts:
        n = _as_integer(exponent * part.ramification - meanings.alone(part.exponent))
        for i, weight in enumerate(part.weights if n is not None else ()):
            if n is not None and not weight.is_trivial_zero():
                total += weight * meanings(part.coefficient(i, j, power, n))
    return total
