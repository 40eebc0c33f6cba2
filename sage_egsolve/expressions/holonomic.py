"""
Taylor coefficients of special functions, from their differential equations.

Sage's derivatives of these functions shift the parameter, and grow exponentially with their order.
"""

from collections.abc import Callable

from sage.arith.misc import factorial, falling_factorial
from sage.functions.hyperbolic import arccosh, cosh, sinh
from sage.functions.trig import arccos, cos, sin
from sage.symbolic.ring import SR

from ..sage_types import Expression, Scalar
from .constants import Constants
from .deciding import is_positive
from .floats import has_floats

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
    "elliptic_kc": lambda m: [-1, 4 - 8 * m, 4 * m * (1 - m)],
    "elliptic_ec": lambda m: [1, 4 - 4 * m, 4 * m * (1 - m)],
    "struve_H": _struve(1),
    "struve_L": _struve(-1),
}


def _first_derivatives(function: Expression, z: Expression, centre: Expression, count: int) -> list[Expression]:
    """Sage's own have floats for some functions, and its Chebyshev values at 0 hold for integer degrees only."""
    name, n = str(function.operator()), function.operands()[0]
    if name.startswith("struve"):
        own, lower, lowest = (function.operator()(n - k, centre) for k in range(3))
        return [own, lower - n / centre * own, lowest - (2 * n - 1) / centre * lower + n * (n + 1) / centre**2 * own]

    def derivatives(form: Expression) -> list[Expression]:
        return [form.diff(z, k).subs({z: centre}) for k in range(count)]

    values = derivatives(function)
    if not name.startswith("chebyshev") or not (centre.is_trivial_zero() or any(map(has_floats, values))):
        return values
    angle, even, odd = (arccosh(z), cosh, sinh) if is_positive(centre - 1) else (arccos(z), cos, sin)
    return derivatives(even(n * angle) if name == "chebyshev_T" else odd((n + 1) * angle) / odd(angle))


def _lambert(centre: Scalar, value: Scalar, constants: Constants) -> Callable[[int], list[Scalar]] | None:
    """W' = W/(z·(1 + W)); Sage's derivatives of that swell too."""
    if not (leading := centre * (1 + value)):
        return None
    constants.divisors.append(leading)
    known, divisor = [value], [leading]

    def coefficients(length: int) -> list[Scalar]:
        for n in range(len(known), length):
            total = known[n - 1] - sum(k * known[k] * divisor[n - k] for k in range(1, n))
            known.append(total / (n * leading))
            divisor.append(centre * known[n] + known[n - 1] + int(n == 1))
        return known[:length]

    return coefficients


def taylor_coefficients(
    function: Expression, z: Expression, centre: Expression, constants: Constants
) -> Callable[[int], list[Scalar]] | None:
    """For a given number of them. ``None`` without a known equation in ``z``, and at its singular points."""
    name, operands = str(function.operator()), function.operands()
    if name not in (*_EQUATIONS, "lambert_w") or not (operands[-1] - z).is_trivial_zero():
        return None
    if name == "lambert_w":
        return _lambert(constants(centre), constants(function.subs({z: centre})), constants)
    if name == "legendre_P" and centre.is_trivial_zero() and constants.treatment.derivatives <= _FEW_TERMS:
        # Sage manages a few terms here, and users keep their printed form.
        return None
    shifted = (SR(c).subs({z: centre + z}).expand() for c in _EQUATIONS[name](*operands))
    equation = [[constants(c) for c in own.coefficients(z, sparse=False)] for own in shifted]
    order, leading = len(equation) - 1, equation[-1][0]
    if not leading:
        return None
    constants.divisors.append(leading)
    known = [constants(value) / factorial(k) for k, value in enumerate(_first_derivatives(function, z, centre, order))]

    def coefficients(length: int) -> list[Scalar]:
        for n in range(len(known), length):
            # The term of degree n − order of the equation.
            terms = ((n - order + k - i, k, c) for k, own in enumerate(equation) for i, c in enumerate(own))
            total = sum(c * falling_factorial(m, k) * known[m] for m, k, c in terms if k <= m < n)
            known.append(-total / (leading * falling_factorial(n, order)))
        return known[:length]

    return coefficients
