"""
Sage's symbolic functions on complex balls, by Arb alone.

Sage's own conversion hands a function that Arb lacks to mpmath, and makes a ball of the float that comes back.
"""

from collections.abc import Callable
from functools import reduce
from operator import methodcaller
from weakref import WeakValueDictionary

from ..sage_types import Ball


def _integer(value: Ball) -> int:
    if not (value.is_exact() and value.contains_integer()):
        raise ValueError(f"{value} is no integer")
    return int(value.real().mid().round())


def _real(value: Ball) -> Ball:
    if not value.imag().is_zero():
        raise ValueError(f"{value} is not known to be real")
    return value.real()


def _i(z: Ball) -> Ball:
    return z.parent()(0, 1)


def _last_argument(name: str) -> Callable[..., Ball]:
    return lambda *arguments: getattr(arguments[-1], name)(*arguments[:-1])


def _of_reciprocal(name: str) -> Callable[[Ball], Ball]:
    return lambda z: getattr(~z, name)()


def _spherical(name: str) -> Callable[[Ball, Ball], Ball]:
    return lambda n, z: (z.parent().pi() / 2).sqrt() / z.sqrt() * FUNCTIONS[name](n + z.parent()(1) / 2, z)


def _struve(sign: int) -> Callable[[Ball, Ball], Ball]:
    def function(n: Ball, z: Ball) -> Ball:
        lower = [z.parent()(3) / 2, n + z.parent()(3) / 2]
        return (z / 2) ** (n + 1) * (sign * z**2 / 4).hypergeometric([1], lower) * lower[0].rgamma() * lower[1].rgamma()

    return function


def _fresnel(power: int) -> Callable[[Ball], Ball]:
    """The integral of cos(πt²/2) for the power 0, and that of the sine for 1."""

    def function(z: Ball) -> Ball:
        field, w = z.parent(), z.parent().pi() * z**2 / 2
        upper, lower = field(2 * power + 1) / 4, [field(2 * power + 1) / 2, field(2 * power + 5) / 4]
        return z * (w / 3) ** power * (-(w**2) / 4).hypergeometric([upper], lower)

    return function


def member(real: Ball, imag: Ball, real_radius: Ball, imag_radius: Ball, _: Ball) -> Ball:
    """The ball that a user gave in an equation."""
    return real.parent()(real.real().add_error(real_radius.real()), imag.real().add_error(imag_radius.real()))


def polynomial_root(k: Ball, *coefficients: Ball) -> Ball:
    """Root k of the monic polynomial with these lower coefficients, counted from 0 by increasing Re z + Im z/π."""
    roots = k.parent()["z"]([*coefficients, 1]).roots(multiplicities=False)
    return sorted(roots, key=lambda z: (z.real() + z.imag() / z.real().parent().pi()).mid())[_integer(k)]


def _found(number: Ball, place: Ball) -> Ball:
    return FINDERS[_integer(number)](number.parent().precision())[_integer(place)]


MEMBER, FOUND = "member_of_ball", "found_constant"
# The computations behind the constants of that name, by number.
FINDERS: WeakValueDictionary[int, Callable[[int], list[Ball]]] = WeakValueDictionary()
_SAME_NAME = (
    *("exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth", "sech", "csch"),
    *("arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh", "conjugate", "arg", "abs", "log_gamma", "zeta"),
    *("erf", "erfc", "Ei", "sin_integral", "cos_integral", "sinh_integral", "cosh_integral", "exp_integral_e"),
    *("log_integral", "log_integral_offset", "airy_ai", "airy_bi", "airy_ai_prime", "airy_bi_prime", "polylog"),
    *("bessel_J", "bessel_Y", "bessel_I", "bessel_K", "chebyshev_T", "chebyshev_U", "legendre_P", "legendre_Q"),
    *("jacobi_P", "hypergeometric_U"),
)
_OTHER_NAME = {
    "real_part": "real",
    "imag_part": "imag",
    "elliptic_kc": "elliptic_k",
    "elliptic_ec": "elliptic_e",
    "hermite": "hermite_H",
    "gegenbauer": "gegenbauer_C",
    "laguerre": "laguerre_L",
    "gen_laguerre": "laguerre_L",
    "gen_legendre_P": "legendre_P",
    "gen_legendre_Q": "legendre_Q",
}

FUNCTIONS: dict[str, Callable[..., Ball]] = {
    **{name: _last_argument(name) for name in _SAME_NAME},
    **{name: _last_argument(method) for name, method in _OTHER_NAME.items()},
    **{f"arc{name}": _of_reciprocal(f"arc{other}") for name, other in (("cot", "tan"), ("sec", "cos"), ("csc", "sin"))},
    **{f"arc{a}h": _of_reciprocal(f"arc{b}h") for a, b in (("cot", "tan"), ("sec", "cos"), ("csc", "sin"))},
    **{f"spherical_{name}": _spherical(name) for name in ("bessel_J", "bessel_Y", "hankel1", "hankel2")},
    MEMBER: member,
    FOUND: _found,
    "log": lambda z, base=None: z.log() if base is None else z.log() / base.log(),
    "arctan2": lambda y, x: x.parent()(_real(x), _real(y)).arg(),
    "gamma": lambda a, *z: a.gamma(*z),
    "gamma_inc_lower": lambda a, z: a.gamma() - a.gamma(z),
    "factorial": lambda n: (n + 1).gamma(),
    "binomial": lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    "beta": lambda a, b: a.gamma() * b.gamma() * (a + b).rgamma(),
    "psi": lambda *arguments: arguments[-1].psi(*map(_integer, arguments[:-1])),
    "hurwitz_zeta": lambda s, a: s.zeta(a),
    "zetaderiv": lambda k, s: s.zetaderiv(_integer(k)),
    "harmonic_number": lambda n: (n + 1).psi() - n.parent()(1).psi(),
    "dilog": methodcaller("polylog", 2),
    "lambert_w": lambda branch, z: z.lambert_w(_integer(branch)),
    "erfi": lambda z: -_i(z) * (_i(z) * z).erf(),
    "exp_integral_e1": methodcaller("exp_integral_e", 1),
    "fresnel_cos": _fresnel(0),
    "fresnel_sin": _fresnel(1),
    "hankel1": lambda n, z: z.bessel_J(n) + _i(z) * z.bessel_Y(n),
    "hankel2": lambda n, z: z.bessel_J(n) - _i(z) * z.bessel_Y(n),
    "struve_H": _struve(-1),
    "struve_L": _struve(1),
    "hypergeometric": lambda upper, lower, z: z.hypergeometric(upper, lower),
    "hypergeometric_M": lambda a, b, z: z.hypergeometric([a], [b]),
    "elliptic_f": lambda phi, m: phi.elliptic_f(m),
    "elliptic_e": lambda phi, m: phi.elliptic_e_inc(m),
    "elliptic_pi": lambda n, phi, m: n.elliptic_pi_inc(phi, m),
    "root_of": polynomial_root,
    "floor": lambda z: _real(z).floor(),
    "ceil": lambda z: _real(z).ceil(),
    "sgn": lambda z: _real(z) / abs(_real(z)),
    "max": lambda *values: reduce(lambda a, b: a.max(b), map(_real, values)),
    "min": lambda *values: reduce(lambda a, b: a.min(b), map(_real, values)),
}
