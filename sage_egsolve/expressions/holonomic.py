"""
Taylor coefficients of special functions, from their differential equations.

Sage's derivatives of these functions shift the parameter, and grow exponentially with their order.
"""

from collections.abc import Callable

from sage.arith.misc import factorial, falling_factorial
from sage.symbolic.ring import SR

from ..sage_types import Expression, Scalar
from .constants import Constants

_FEW_TERMS = 10


def _legendre(n: Expression, z: Expression) -> list[Expression]:
    return [n * (n + 1), -2 * z, 1 - z**2]


def _associated(n: Expression, m: Expression, z: Expression) -> list[Expression]:
    lowest, *others = ((1 - z**2) * c for c in _legendre(n, z))
    return [lowest - m**2, *others]


def _struve(sign: int) -> Callable[[Expression, Expression], list[Expression]]:
    """(θ − n − 1)(θ² ± z² − n²)."""
    return lambda n, z: [sign * (1 - n) * z**2 + n**2 * (n + 1), sign * z**3 - n * (n + 1) * z, (2 - n) * z**2, z**3]


# The coefficients of f, f', f'', ..., from the arguments of the function.
_EQUATIONS: dict[str, Callable[..., list[Expression]]] = {
    "legendre_P": _legendre,
    "legendre_Q": _legendre,
    "gen_legendre_P": _associated,
    "gen_legendre_Q": _associated,
    "chebyshev_T": lambda n, z: [n**2, -z, 1 - z**2],
    "chebyshev_U": lambda n, z: [n * (n + 2), -3 * z, 1 - z**2],
    "struve_H": _struve(1),
    "struve_L": _struve(-1),
}


def taylor_coefficients(
    function: Expression, z: Expression, centre: Expression, constants: Constants
) -> Callable[[int], list[Scalar]] | None:
    """For a given number of them. ``None`` without a known equation in ``z``, and at its singular points."""
    name, operands = str(function.operator()), function.operands()
    if name not in _EQUATIONS or not (operands[-1] - z).is_trivial_zero():
        return None
    if name == "legendre_P" and centre.is_trivial_zero() and constants.treatment.derivatives <= _FEW_TERMS:
        # Sage manages a few terms here, and users keep their printed form.
        return None
    shifted = (SR(c).subs({z: centre + z}).expand() for c in _EQUATIONS[name](*operands))
    equation = [[constants(c) for c in own.coefficients(z, sparse=False)] for own in shifted]
    order, leading = len(equation) - 1, equation[-1][0]
    if not leading:
        return None
    constants.divisors.append(leading)
    known = [constants(function.diff(z, k).subs({z: centre})) / factorial(k) for k in range(order)]

    def coefficients(length: int) -> list[Scalar]:
        for n in range(len(known), length):
            # The term of degree n − order of the equation.
            terms = ((n - order + k - i, k, c) for k, own in enumerate(equation) for i, c in enumerate(own))
            total = sum(c * falling_factorial(m, k) * known[m] for m, k, c in terms if k <= m < n)
            known.append(-total / (leading * falling_factorial(n, order)))
        return known[:length]

    return coefficients
