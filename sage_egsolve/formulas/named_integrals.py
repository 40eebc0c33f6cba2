"""The functions that Sage's integrals bring in, at their singular points (DLMF 6.6, 6.12, 7.12 and 8.11)."""

from sage.arith.misc import factorial, falling_factorial, rising_factorial
from sage.functions.log import exp, log
from sage.misc.functional import sqrt
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, euler_gamma, pi
from sage.symbolic.ring import SR

from ..sage_types import Expression

INTEGRALS = {"erf", "erfc", "erfi", "Ei", "exp_integral_e1", "exp_integral_e", "gamma", "sin_integral", "cos_integral"}


def _upper_gamma(a: Expression, z: Expression, count: int, error: Expression) -> Expression:
    """Γ(a, z)/z^a."""
    return exp(-z) / z * (sum(falling_factorial(a - 1, k) / z**k for k in range(count)) + error / z**count)


def _gaussian(sign: int, z: Expression, count: int, error: Expression) -> Expression:
    """erfi(z), or for the sign −1 erfc(z)."""
    terms = (sign**k * rising_factorial(QQ((1, 2)), k) / z ** (2 * k) for k in range(count))
    return exp(sign * z**2) / (sqrt(pi) * z) * (sum(terms) + error / z ** (2 * count))


def near_integral(name: str, z: Expression, side: Expression, count: int, error: Expression) -> Expression | None:
    """For the argument side·z, where z is positive and tends to 0. Of ``Ei`` or ``cos_integral``, off the latter's cut."""
    is_left, w = (side + 1).is_trivial_zero(), side * z
    if is_left and name != "Ei":
        return None
    powers = (w**k if name == "Ei" else (1 - k % 2) * (I * w) ** k for k in range(1, count))
    series = sum(power / (k * factorial(k)) for k, power in enumerate(powers, 1))
    return euler_gamma + log(z) + (0 if is_left else log(side)) + series + error * z**count


def far_integral(
    name: str, parameters: list[Expression], z: Expression, side: Expression, count: int, error: Expression
) -> Expression | None:
    """For the argument side·z, where z tends to +∞ and side⁴ = 1. ``error`` marks the first term that is left out."""
    is_real = side.is_real()
    if name.startswith("erf"):
        is_growing = is_real == (name == "erfi")
        odd = side * (_gaussian(1, z, count, error) if is_growing else 1 - _gaussian(-1, z, count, error))
        return 1 - odd if name == "erfc" else odd
    if name == "Ei":
        return -_upper_gamma(SR.zero(), -side * z, count, error) + (0 if is_real else pi * side)
    if name in ("sin_integral", "cos_integral"):
        up, down = (_upper_gamma(SR.zero(), sign * I * z, count, error * (2 + sign)) for sign in (1, -1))
        if name == "sin_integral":
            return side * (pi / 2 + (up - down) / (2 * I)) if is_real else None
        return -(up + down) / 2 if (side - 1).is_trivial_zero() else None
    if (side + 1).is_trivial_zero():
        # That is the cut.
        return None
    if name == "gamma":
        return (side * z) ** parameters[0] * _upper_gamma(parameters[0], side * z, count, error) if parameters else None
    return _upper_gamma(1 - SR(parameters[0] if parameters else 1), side * z, count, error)
