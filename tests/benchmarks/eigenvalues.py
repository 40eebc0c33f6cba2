"""Eigenvalues, as multiples of one evaluation of their conditions at full precision."""

from functools import partial

from sage.all import SR, ComplexBallField, I, Infinity, cos, exp, function, pi

from sage_egsolve import find_eigenvalue
from sage_egsolve.desolve.boundary.eigenvalues import Determinant
from sage_egsolve.desolve.problem import read_problem
from sage_egsolve.limits import Limits
from sage_egsolve.numerics.accuracy import bits_for
from sage_egsolve.numerics.progress import Progress

from . import balls
from .row import Row, after

x, E = SR.var("x E")
y = function("y")(x)
f = 1 - 2 / x
# The equation, ics, the behaviour, the estimate, and the published value.
PROBLEMS = {
    "E2": (y.diff(x, 2) == (x**4 - E) * y, {y(x=-Infinity): 0, y(x=Infinity): 0}, None, 1,
           ("1.0603620904841828996470460166926635", 0)),
    "E3": (
        y.diff(x, 2) + (E - 10 * cos(2 * x)) * y, {y.diff(x)(x=0): 0, y.diff(x)(x=pi / 2): 0}, None, -6,
        ("-5.8000460208515084191034725143108548", 0),
    ),
    "E5": (
        f * (f * y.diff(x)).diff(x) + (E**2 - f * (6 / x**2 - 6 / x**3)) * y, None,
        {2: (x - 2) ** (-2 * I * E), Infinity: exp(I * E * x)}, 0.37 - 0.09 * I,
        ("0.37367168441804183579349", "-0.08896231568893569828046"),
    ),
}  # fmt: skip


def warm_up():
    find_eigenvalue(y.diff(x, 2) + (E + 2 / x) * y, y, [0, 0, Infinity, 0], near={E: -1.1}, digits=3)


def published(name):
    return balls.C(*PROBLEMS[name][-1])


def whole(name, digits):
    equation, ics, behaviour, near, _ = PROBLEMS[name]
    return find_eigenvalue(equation, y, ics, {E: near}, digits, behaviour)


def once(name, digits):
    """From the equation to the determinant, at a point with all its digits."""
    equation, ics, behaviour, _, _ = PROBLEMS[name]
    bits = bits_for(digits, Limits())
    determinant = Determinant(read_problem(equation, y, ics, None, 0, behaviour, True), E, None, Limits(), Progress())
    point = (ComplexBallField(bits)(published(name)) * (1 + ComplexBallField(bits).pi() / 10**20)).squash()
    determinant.choose(point)
    return determinant.at(point, bits + 36)


def _is_right(name, digits, found, value):
    return balls.digits_of(found) >= digits and abs(found - published(name)) * 10**22 < 1 and not value.contains_zero()


def rows():
    for name in PROBLEMS:
        for digits in (30, 300):
            yield Row(
                f"{name}-{digits}", f"the eigenvalue {name}, {digits} digits", "one evaluation of the conditions",
                after(warm_up, partial(whole, name, digits)), after(warm_up, partial(once, name, digits)),
                partial(_is_right, name, digits), 12, 4, False, is_fresh=True, group="eigenvalues",
            )  # fmt: skip
