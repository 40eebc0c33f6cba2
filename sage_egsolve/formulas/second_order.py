"""
The equations θ²v = ρ(z)·v of Bessel, Kummer and Gauss, with their Wronskians.

ρ gives the squares of the differences of exponents. So square roots are only spelled, and no field is extended.
"""

from itertools import product

from sage.functions.airy import airy_ai, airy_bi
from sage.functions.bessel import bessel_I, bessel_J, bessel_K, bessel_Y
from sage.functions.gamma import gamma
from sage.functions.hypergeometric import hypergeometric, hypergeometric_M, hypergeometric_U
from sage.functions.log import exp
from sage.functions.trig import cos, sin
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..expressions.deciding import integer_value
from ..expressions.meanings import exponential_of
from ..sage_types import Expression, Polynomial, Scalar
from .chart import Chart
from .fundamental import Basis
from .integrals import is_negative_at
from .logarithms import Logarithm, integrals_of
from .roots import some_root, square_root
from .tidying import tidy_constant
from .values import seems_negative

_HIGHEST_ELEMENTARY = 30


def _signs(difference: Expression) -> list[Expression]:
    """An integer must be positive, so that the series exists."""
    return [difference] if integer_value(difference) is not None else [difference, -difference]


def _is_whole(difference: Expression) -> bool:
    """Also by Sage's assumptions."""
    return integer_value(difference) is not None or bool(difference.is_integer())


def _is_pole(argument: Expression) -> bool:
    return (value := integer_value(argument)) is not None and value <= 0


def _length(*expressions: Expression) -> int:
    return sum(len(str(expression)) for expression in expressions)


def series_of(upper: list[Expression], lower: list[Expression], z: Expression) -> Expression:
    """The hypergeometric series: under Kummer's name, or written out where it is elementary."""
    upper, lower = list(map(tidy_constant, upper)), list(map(tidy_constant, lower))
    if ends := [-n for a in upper if (n := integer_value(a)) is not None and -_HIGHEST_ELEMENTARY <= n <= 0]:
        return first_terms(upper, lower, z, min(ends) + 1)
    for a, b in product(range(len(upper)), range(len(lower))):
        if upper[a].is_trivially_equal(lower[b]):
            return series_of(upper[:a] + upper[a + 1 :], lower[:b] + lower[b + 1 :], z)
    if len(upper) == len(lower) == 1 and -_HIGHEST_ELEMENTARY <= (integer_value(lower[0] - upper[0]) or 0) < 0:
        return exponential_of(z) * series_of([lower[0] - upper[0]], lower, -z)
    if not lower:
        return tidy_constant(1 - z) ** -upper[0] if upper else exponential_of(z)
    return hypergeometric_M(*upper, *lower, z) if len(upper) == len(lower) == 1 else hypergeometric(upper, lower, z)


def first_terms(upper: list[Expression], lower: list[Expression], z: Expression, count: int) -> Expression:
    terms = [SR.one()]
    for k in range(count - 1):
        terms.append(terms[-1] * z * prod(a + k for a in upper) / prod(b + k for b in [*lower, SR.one()]))
    return SR.zero().add(*terms)


def _frobenius(
    h: Logarithm, log_z: Logarithm, difference: Expression, series: list[Expression], rest: Expression
) -> tuple[list[Expression], Expression]:
    """h·F and h·z^(−difference)·G, where the Wronskian of F and z^(−difference)·G has the further factor ``rest``."""
    second = h + log_z.times(-difference)
    return [h.exp() * series[0], second.exp() * series[1]], -difference * (h + second).exp() * rest


def _is_origin_met(chart: Chart, order: Expression) -> bool:
    """Whether a solution with initial values may begin at z = 0, or go on through it. Bessel's functions branch there."""
    setting = chart.setting
    if setting.start is None or integer_value(order) is not None:
        return False
    above, below = map(setting.spelled, setting.flat.parts(chart.m))
    if setting.start.is_infinity():
        return not above.has(setting.x) and below.has(setting.x)
    if integer_value(chart.k * order) is not None:
        return True
    return bool(above.subs({setting.x: setting.start}).expand().is_trivial_zero())


def _half_integer_order(count: int, w: Expression, is_oscillating: bool) -> tuple[list[Expression], int]:
    """Multiples of sqrt(w) times Bessel's functions of order count + 1/2, and their Wronskian in w."""
    u = SR.symbol()
    pair = [cos(u), sin(u)] if is_oscillating else [exp(-u), exp(u)]
    for j in range(1, count + 1):
        pair = [(j * f / u - f.diff(u)).expand() for f in pair]
    return [f.subs({u: w}) for f in pair], 1 if is_oscillating else 2 * (-1) ** count


def _bessel(chart: Chart, rho: Polynomial) -> Basis:
    setting, k = chart.setting, chart.k
    x, m, c = setting.x, setting.spelled(chart.m), setting.spelled(rho[1])
    order, (h, log_z), rate = (
        square_root(4 * rho[0], setting.meanings),
        chart.logarithms(),
        setting.spelled(chart.rate(chart.z)),
    )
    half = integer_value(order - QQ((1, 2)))
    is_irreducible = half is None or k % 2 == 1
    if k == 3 and rational_value(order) == QQ((1, 3)):
        w, factor = some_root(setting.spelled(9 * rho[1]), 3) * m, (h + log_z.times(QQ((-1, 6)))).exp()
        return Basis([factor * airy_ai(w), factor * airy_bi(w)], factor**2 * w.diff(x) / pi, True)
    if is_negative_at(m, x, setting.integrals.near):
        m, c = -m, (-1) ** k * c
    is_oscillating = seems_negative(c)
    w = 2 * some_root(-c if is_oscillating else c, 2) * m ** QQ((k, 2))
    if half is not None and half <= _HIGHEST_ELEMENTARY:
        (pair, wronskian), factor = _half_integer_order(half, w, is_oscillating), (h + log_z.times(QQ((-1, 4)))).exp()
        return Basis([factor * f for f in pair], wronskian * factor**2 * w * rate / 2, is_irreducible)
    if _is_origin_met(chart, order):
        series = [hypergeometric([], [1 + own], c * m**k) for own in (order, -order)]
        return Basis(*_frobenius(h + log_z.times(order / 2), log_z, order, series, rate), is_irreducible)
    functions, wronskian = ((bessel_J, bessel_Y), 1 / pi) if is_oscillating else ((bessel_I, bessel_K), QQ((-1, 2)))
    return Basis([h.exp() * f(order, w) for f in functions], wronskian * h.times(2).exp() * rate, is_irreducible)


def _kummer(chart: Chart, rho: Polynomial) -> Basis | None:
    setting, (outer, log_z) = chart.setting, chart.logarithms()
    difference, scale = (square_root(4 * rho[k], setting.meanings) for k in (0, 2))
    (linear,) = integrals_of([setting.flat.derivative(chart.z)], setting)
    side = -1 if is_negative_at(chart.spelled(SR.one()), setting.x, setting.integrals.near) else 1
    choices = [
        (
            outer + log_z.times(own / 2) + linear.times(-sign * scale / 2),
            tidy_constant((1 + own) / 2 + setting.spelled(rho[1]) / (sign * scale)),
            own,
            chart.spelled(sign * scale),
        )
        for own, sign in product(_signs(difference), (side, -side))
    ]
    is_irreducible = all(integer_value(a) is None for _, a, _, _ in choices)
    rate, is_whole = setting.spelled(chart.rate(chart.z)), _is_whole(difference)
    # U is real for the first sign.
    for h, a, own, z in sorted(
        choices, key=lambda choice: len(choice[0].powers.keys() - {""} if is_whole else choice[0].powers)
    ):
        first, rest = series_of([a], [1 + own], z), exponential_of(z) * rate
        if not is_whole:
            second = series_of([a - own], [1 - own], z)
            return Basis(*_frobenius(h, log_z, own, [first, second], rest), is_irreducible)
        if not _is_pole(a):
            wronskian = -gamma(1 + own) / gamma(a) * h.times(2).exp() * z**-own * rest
            return Basis([h.exp() * first, h.exp() * hypergeometric_U(a, 1 + own, z)], wronskian, is_irreducible)
    return None


def _gauss(chart: Chart, above: Polynomial, below: Polynomial, pole: Scalar) -> Basis | None:
    setting, flat = chart.setting, chart.setting.flat
    squares = [
        4 * above[0] / below[0],
        1 + 4 * above(pole) / pole**2 if below.degree() == 2 else pole.parent().one(),
        4 * above[below.degree()],
    ]
    at_zero, at_one, far = (square_root(square, setting.meanings) for square in squares)
    complement = 1 - chart.z / flat(pole)
    outer, log_z, log_complement = chart.logarithms(complement)
    z, rest = setting.spelled(chart.z / flat(pole)), setting.spelled(complement)
    choices = [
        (
            outer + log_z.times(own / 2) + log_complement.times((1 + other) / 2),
            [tidy_constant((1 + own + other + sign * far) / 2) for sign in (-1, 1)],
            own,
            other,
        )
        for own, other in product(_signs(at_zero), _signs(at_one))
    ]
    # A power of the variable can make an algebraic or a dihedral equation reducible.
    halves = [integer_value(2 * own) is not None for own in (at_zero, at_one, far)]
    is_rigid = chart.k == 1 or (sum(halves) < 2 and any(rational_value(own) is None for own in (at_zero, at_one, far)))
    is_irreducible = is_rigid and all(integer_value(a) is None for _, upper, _, _ in choices for a in upper)
    for h, upper, own, other in sorted(choices, key=lambda choice: _length(choice[0].exp(), *choice[1])):
        first = series_of(upper, [1 + own], z)
        factor = rest ** tidy_constant(-1 - other) * setting.spelled(chart.rate(chart.z))
        if not _is_whole(own):
            second = series_of([a - own for a in upper], [1 - own], z)
            return Basis(*_frobenius(h, log_z, own, [first, second], factor), is_irreducible)
        if not any(map(_is_pole, upper)):
            constant = -gamma(1 + own) * gamma(1 + other) / (gamma(upper[0]) * gamma(upper[1]))
            solutions = [h.exp() * first, h.exp() * series_of(upper, [1 + other], rest)]
            return Basis(solutions, constant * h.times(2).exp() * z**-own * factor, is_irreducible)
    return None


def second_order_basis(chart: Chart) -> Basis | None:
    above, below = -chart.parts[0][0], chart.parts[0][1]
    if below.degree() == 0:
        return _bessel(chart, above) if above.degree() == 1 else _kummer(chart, above) if above.degree() == 2 else None
    pole = -below[below.degree() - 1] / below.degree()
    is_gauss = (
        above.degree() <= below.degree() <= 2 and pole and below == (below.parent().gen() - pole) ** below.degree()
    )
    return _gauss(chart, above, below, pole) if is_gauss else None
