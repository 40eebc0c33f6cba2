"""The basis at a pole, found once."""

from dataclasses import replace

from ...errors import LimitError
from ...limits import Limits
from ..system import NumericSystem, Pole
from .basis import LocalBasis, precise_ball
from .scalar import ScalarBasis, place_of
from .systems import SystemBasis

_HIGHEST_CHEAP_DEGREE = 2
_WIDEST_CHEAP_GAP = 200


def local_basis(system: NumericSystem, pole: Pole, limits: Limits) -> LocalBasis:
    return system.once(
        ("basis", pole), lambda: (ScalarBasis if system.is_scalar else SystemBasis)(system, pole, limits)
    )


def cheap_basis(system: NumericSystem, pole: Pole, limits: Limits) -> LocalBasis | None:
    """For a caller that can do without it: a complete basis, unless that is hard to get."""
    needs_field = not system.is_scalar or place_of(system, pole).lowest is None
    if pole.factor is None or (needs_field and pole.factor.degree() > _HIGHEST_CHEAP_DEGREE):
        return None
    try:
        basis = local_basis(system, pole, replace(limits, max_gap=min(limits.max_gap, _WIDEST_CHEAP_GAP)))
    except LimitError:
        return None
    exponents = (abs(precise_ball(own.root.value + n)) for own in basis.classes for n in (own.lowest, own.highest))
    return basis if basis.is_complete and all(e < _WIDEST_CHEAP_GAP for e in exponents) else None
