"""Certified numbers for analytic coefficients, against mpmath's odefun, which certifies nothing."""

from functools import partial

import mpmath
from sage.all import SR, cos, exp, function, pi, sin

from sage_egsolve import desolve_series

from . import balls
from .certified import against_itself
from .row import Row, after

x = SR.var("x")
y = function("y")(x)
# y'' for Sage and for mpmath; the start with its two values; and the end.
PROBLEMS = {
    "V1": ((2 * cos(2 * x) - 1) * y, lambda t, u: (2 * mpmath.cos(2 * t) - 1) * u, [0, 1, 0], pi),
    "V3": (sin(x) - x * y, lambda t, u: mpmath.sin(t) - t * u, [0, 1, 0], 10),
    "V4": (10**4 * exp(-2 * x) * y / x, lambda t, u: 10**4 * mpmath.exp(-2 * t) * u / t, [1, 1, 1], 10),
}
NAMES = {"V1": "Mathieu's equation to pi", "V3": "y'' + x y = sin x to 10", "V4": "y'' = 10^4 exp(-2x) y/x to 10"}


def warm_up():
    desolve_series(y.diff(x, 2) == exp(sin(x)) * y / (x + 2) + cos(x), y, ics=[0, 1, 0]).evaluate(1, 20)


def ours(name, digits, factor=1):
    right, _, ics, end = PROBLEMS[name]
    return desolve_series(y.diff(x, 2) == right, y, ics=ics).evaluate(factor * end, digits)


def by_mpmath(name, digits):
    _, right, (start, *values), end = PROBLEMS[name]
    with mpmath.workdps(digits):
        solution = mpmath.odefun(lambda t, Y: [Y[1], right(t, Y[0])], start, values)
        return balls.C(mpmath.nstr(solution(+mpmath.pi if end is pi else end)[0], digits))


def _agree(digits, own, theirs):
    """The last three digits of mpmath are not trusted."""
    return balls.digits_of(own) >= digits and (theirs is None or abs(own / theirs - 1) * 10 ** (digits - 3) < 1)


def rows():
    for name, work in NAMES.items():
        for digits, least, goal in ((30, 5, None), (100, 20, 100)):
            yield Row(
                f"{name}-{digits}", f"{work}, {digits} digits", "mpmath's odefun",
                after(warm_up, partial(ours, name, digits)), after(warm_up, partial(by_mpmath, name, digits)),
                partial(_agree, digits), least, goal, is_fresh=True, group="analytic",
            )  # fmt: skip
    yield against_itself(
        "growth-analytic", "Mathieu's equation to 100 pi", "itself to 10 pi",
        [partial(ours, "V1", factor=100), partial(ours, "V1", factor=10)], (30, 30),
        lambda far, near: balls.overlap(far, near.chebyshev_T(10)), prepare=warm_up, bounds_memory=True, group="analytic",
    )  # fmt: skip
