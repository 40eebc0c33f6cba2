"""The bound of one step by itself, where no guard bit hides it: with few terms, or with few bits."""

from dataclasses import replace
from functools import partial

import pytest
from sage.all import SR, I, diagonal_matrix, factorial, matrix, vector

from enclosing import ELLIPTIC, A, C, D, F, airy_matrix, at, gauged, hypergeometric_pair, q, theta, x
from sage_egsolve.algebra.methods.numerical import numeric_system
from sage_egsolve.analytic import operators
from sage_egsolve.analytic.system import AnalyticSystem
from sage_egsolve.limits import Limits
from sage_egsolve.numerics.engine import bound
from sage_egsolve.numerics.engine.control import Summed
from sage_egsolve.numerics.engine.step import Precision, Step
from sage_egsolve.numerics.ordinary import ordinary_expansion
from sage_egsolve.numerics.points import Point, read_point

HIGH, LOW = 400, 24


class Bare:
    """In place of the control of a step: a fixed precision, and the fewest terms, or all above 2^−bits."""

    kept_bits, limits = 600, Limits()

    def __init__(self, precision, bits=None, accuracy=None):
        self.precision, self.bits, self.accuracy = precision, bits, accuracy or precision.operator

    def __call__(self, expand, order):
        step = Step(*expand(self.kept_bits, self.accuracy), self.precision)
        sweeps, duals = step.sweeps()
        for sweep in sweeps if self.bits else ():
            while sweep.level(sweep.count - sweep.operator.depth, sweep.count) > self.precision.terms - self.bits:
                sweep.advance(1)
        while (error := bound.relative_error(sweeps, duals, step.dimension)) is None:
            assert duals[0].count < 300, "the bound never applies"
            for sweep in (*duals, *([] if self.bits else sweeps)):
                sweep.advance(1)
        return Summed(step.enclosures(sweeps, error), 0)


def ordinary(L, wronskian, centre, h, place, control):
    """``wronskian`` gives the states of a basis."""
    system = L if isinstance(L, AnalyticSystem) else numeric_system(L, Limits())
    points = [read_point(value) for value in (centre, h, place)]

    def expand(bits, accuracy):
        return ordinary_expansion(system.operator, *points[:2], bits, accuracy), [points[2].ball(bits)]

    def carried(z):
        taylor_terms = diagonal_matrix([1 / q(factorial(order)) for order, _ in system.states]) * wronskian(z)
        return system.from_taylor_terms(read_point(z), 1500) * taylor_terms

    order, (enclosure,) = system.operator.order, control(expand, 0).enclosures
    scale = diagonal_matrix([C(h) ** k for k in range(order) for _ in range(system.operator.size)])
    start = diagonal_matrix([factorial(k) for k in range(order) for _ in range(system.operator.size)])
    return enclosure.matrix(600).list(), (
        scale * carried(centre + h * place) * ~carried(centre) * ~scale * start
    ).list()


def singular(L, truth, t, control):
    """``truth`` has the states of the last solutions of the canonical basis at 0."""
    system = numeric_system(L, Limits())
    basis, point = system.basis(system.pole_at(Point.of(0)), Limits()), read_point(t)
    values = basis.values([point], control)[0].matrix * basis.from_canonical(600, Limits())
    states = diagonal_matrix([factorial(order) for order, _ in system.states])
    values = states * system.from_taylor_terms(point, 600, True) * values
    return values[:, -truth.ncols() :].list(), truth.list()


def legendre_k(z):
    """For the solutions log x + ... and 1 + ..."""
    own, other = (vector(hypergeometric_pair(q("1/2"), q("1/2"), q(1), t)) for t in (z, 1 - z))
    return matrix([C(16).log() * own - C.pi() * vector([other[0], -other[1]]), own]).transpose()


def bessel(nu, z):
    def scaled(order):
        value, slope = C(z).bessel_J(order), (C(z).bessel_J(order - 1) - C(z).bessel_J(order + 1)) / 2
        return vector([value, slope]) * C(2) ** order * (order + 1).gamma()

    return matrix([scaled(-C(nu)), scaled(C(nu))]).transpose()


def secant_pair(z):
    """For tan x and 1 + x·tan x."""
    z, tan = C(z), C(z).tan()
    return matrix([[tan, 1 + z * tan], [1 + tan**2, tan + z * (1 + tan**2)]])


def power(z):
    return matrix([[(1 - C(z)) ** q("-7/3")]])


def rotation(z):
    """For Y' = R·Y/x + Y/3 with R = [[1/5, −2], [2, 1/5]]; the exponents are 1/5 ∓ 2i."""
    columns = [C(z) ** C(q("1/5") - sign * 2 * I) * C(z / 3).exp() * vector([C(1), sign * C(I)]) for sign in (1, -1)]
    return matrix(columns).transpose()


AIRY, G = gauged(D**2 - x, 1, poles=False)
POLES, H = gauged(ELLIPTIC, 2)
THIRD = q("1/3")
TRIANGULAR = A.first_order_system(matrix(F, [[1 / (3 - x), 0], [1 / x**2 + 5, 0]]))
X = SR.var("x")
TANGENT = AnalyticSystem([{(0, 0): -X.tan(), (0, 1): SR(1)}], X)
SECANT = AnalyticSystem([{(0, 0): -2 / X.cos() ** 2, (0, 2): SR(1)}], X)
CASES = {
    "order 1": partial(ordinary, (1 - x) * D - q("7/3"), power, 0, q("1/2"), 1),
    "slow": partial(ordinary, (1 - x) * D - THIRD, lambda z: matrix([[(1 - C(z)) ** -THIRD]]), 0, q("7/8"), 1),
    "inexact centre": partial(ordinary, (1 - x) * D - q("7/3"), power, I / 7, q("1/2"), 1),
    "order 2": partial(ordinary, D**2 - x, airy_matrix, 2, 1, -1),
    "complex": partial(ordinary, ELLIPTIC, legendre_k, q("1/2") + I / 2, q("1/4") - I / 8, q("3/5") + I * q("3/4")),
    "system": partial(ordinary, AIRY, lambda z: at(G, z) * airy_matrix(z), q("1/2"), I / 2, 1),
    "system with poles": partial(ordinary, POLES, lambda z: at(H, z) * legendre_k(z), q("1/2"), q("1/4"), -THIRD),
    "tangent": partial(ordinary, TANGENT, lambda z: matrix([[~C(z).cos()]]), q("1/2"), q("1/4"), 1),
    "secant": partial(ordinary, SECANT, secant_pair, I / 4, q("1/4"), -1),
    "logarithms": partial(singular, ELLIPTIC, legendre_k(THIRD * (1 + I)), THIRD * (1 + I)),
    "two classes": partial(singular, theta**2 + x**2 - q("49/9"), bessel(q("7/3"), -2), -2),
    "complex exponents": partial(singular, theta**2 + x**2 + 2, bessel(C(-2).sqrt(), THIRD), THIRD),
    "coupled rows": partial(
        singular, A.first_order_system(matrix(F, [[q("1/5"), -2], [2, q("1/5")]]) / x + THIRD), rotation(I / 3), I / 3
    ),
    # The last solution is (0, 1), and the first has (3/(3 − x), −1/x + ...).
    "double pole": partial(singular, TRIANGULAR, matrix(C, 2, 1, [0, 1]), THIRD),
}
CONTROLS = {
    "cut": Bare(Precision(HIGH, HIGH, HIGH)),
    "rounded_terms": Bare(Precision(LOW, HIGH, HIGH), LOW - 3, LOW + 8),
    "rounded_operator": Bare(Precision(HIGH, HIGH, LOW), 60),
    "all at 24 bits": Bare(Precision(LOW, LOW + 8, LOW + 8), LOW - 6),
}


def contains(case, control):
    ours, truth = CASES[case](CONTROLS[control])
    assert all(true.rad() < q(2) ** -500 for true in truth) and all(abs(ball).is_finite() for ball in ours)
    return all(C(ball).overlaps(true) for ball, true in zip(ours, truth, strict=True))


@pytest.mark.parametrize("control", CONTROLS)
@pytest.mark.parametrize("case", CASES)
def test_one_step_contains_the_truth(case, control):
    assert contains(case, control)


@pytest.mark.parametrize(("cause", "bits"), [("cut", 6), ("rounded_terms", 20), ("rounded_operator", 20)])
def test_a_bound_that_is_too_small_is_caught(cause, bits, monkeypatch):
    residual = bound.residual

    def shrunk(sweep, weights):
        found = residual(sweep, weights)
        parts = [cause, *["first_terms"] * (cause == "rounded_terms")]
        return (
            found
            if sweep.operator.lift is not None
            else replace(found, **{p: getattr(found, p) / 2**bits for p in parts})
        )

    monkeypatch.setattr(bound, "residual", shrunk)
    assert not all(contains(case, cause) for case in CASES)


def test_the_rest_of_an_infinite_coefficient_counts(monkeypatch):
    def hold():
        control = Bare(Precision(HIGH, HIGH, HIGH), 100, LOW)
        return all(C(a).overlaps(b) for name in ("tangent", "secant") for a, b in zip(*CASES[name](control)))

    assert hold()
    cut = operators._with_rest
    monkeypatch.setattr(operators, "_with_rest", lambda p, length, rest, is_real: cut(p, length, 0 * rest, is_real))
    assert not hold()


@pytest.mark.parametrize("accuracy", [5, 24, 100])
def test_cauchys_bound_covers_the_rest(accuracy):
    """At 0, with the step 1, the coefficient of y is −τ²·e^τ."""
    system = AnalyticSystem([{(0, 0): -X.exp(), (0, 2): SR(1)}], X)
    coefficient = system.operator.by_derivatives(Point.of(0), Point.of(1), 0, 256, accuracy)[0, 0][0]
    rest = sum(q((1 + j) ** 2) / factorial(coefficient.degree() - 2 + j) for j in range(200))
    assert rest in coefficient.leading_coefficient() and rest * 2**20 not in coefficient.leading_coefficient()


def test_duals_that_are_too_short_are_caught(monkeypatch):
    """The solution falls to e^−12. Only the later terms of its dual say that an error does not fall with it."""

    def contains_the_exponential():
        control = Bare(Precision(HIGH, HIGH, HIGH), 40)
        (ours,), (truth,) = ordinary(D + 12, lambda z: matrix([[C(-12 * z).exp()]]), 0, 1, 1, control)
        return C(ours).overlaps(truth)

    assert contains_the_exponential()
    monkeypatch.setattr(bound, "dual_defect", lambda *given: bound.Residual(0, 0, 0, 0))
    assert not contains_the_exponential()


def test_a_pole_in_the_disc_is_never_certified():
    with pytest.raises(AssertionError, match="never applies"):
        ordinary((1 - x) * D - q("7/3"), power, 0, q("9/8"), q("1/2"), CONTROLS["cut"])
