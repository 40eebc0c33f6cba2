"""Certified numbers for coefficients that are formulas, against closed forms and Arb's special functions."""

import warnings
from itertools import product
from random import Random

import mpmath
import pytest
from sage.all import (
    QQ,
    RBF,
    SR,
    ComplexBallField,
    Ei,
    I,
    Infinity,
    LazyPowerSeriesRing,
    airy_ai,
    airy_bi_prime,
    arccosh,
    arccot,
    arccsc,
    arccsch,
    arcsec,
    arcsech,
    arcsin,
    arcsinh,
    arctan,
    arctanh,
    bessel_I,
    bessel_J,
    bessel_K,
    bessel_Y,
    cos,
    cos_integral,
    cosh,
    cot,
    dilog,
    dumps,
    e,
    elliptic_ec,
    elliptic_kc,
    erf,
    erfi,
    euler_gamma,
    exp,
    exp_integral_e,
    factorial,
    fresnel_sin,
    function,
    gamma,
    hypergeometric,
    jacobi_sn,
    lambert_w,
    loads,
    log,
    log_gamma,
    matrix,
    pi,
    plot,
    prod,
    psi,
    sech,
    sin,
    sin_integral,
    sinh,
    sqrt,
    tan,
    tanh,
    unsigned_infinity,
    vector,
    zeta,
)  # fmt: skip

from enclosing import C, holds, q
from sage_egsolve import ThetaAlgebra, desolve_series
from sage_egsolve.analytic.covering import has_no_zero, square
from sage_egsolve.analytic.nodes import Evaluator
from sage_egsolve.analytic.system import AnalyticSystem
from sage_egsolve.analytic.translation import Translator
from sage_egsolve.arithmetic.enclosures import ball

x = SR.var("x")
y, u, v = (function(name)(x) for name in "yuv")
DIGITS = pytest.mark.parametrize("digits", [3, 100])


def true(expression, z):
    return ball(SR(expression).subs({x: z}), 1500)


def printed(text):
    """A value of CASES.md, with its last digit in doubt."""
    whole, _, decimals = text.partition(".")
    return C(q((int(whole + decimals), 10 ** len(decimals)))).add_error(C.base()(10) ** -len(decimals))


def legendre_of_a_third(z):
    """Arb has no value for this degenerate ₂F₁ near 1; mpmath has."""
    with mpmath.workdps(200):
        return printed(mpmath.nstr(mpmath.legendre(mpmath.mpf(1) / 3, mpmath.mpf(z.real().mid().str())), 180))


def n5():
    root = 2 * C(q("1/2")).exp()
    return C.pi() * (C(2).bessel_J(1) * root.bessel_Y(0) - C(2).bessel_Y(1) * root.bessel_J(0))


# p, r and f of y'' + p·y' + r·y = f; the start and the values there; the end; and the value.
PROBLEMS = {
    "V1": (0, 1 - 2 * cos(2 * x), 0, [0, 1, 0], pi, lambda: printed("-2.198333867399433925503766")),
    "V2": (0, 1 + 2 * sech(x) ** 2, 0, [0, 1, 0], 5, lambda: true(cos(x) - tanh(x) * sin(x), 5)),
    "V3": (0, x, sin(x), [0, 1, 0], 10, lambda: printed("0.188557785362083581190882")),
    "V4": (0, -(10**4) * exp(-2 * x) / x, 0, [1, 1, 1], 10, lambda: printed("20872459033869.775360852")),
    "V5": (
        cot(x),
        q("4/9"),
        0,
        [0, 1],
        3,
        lambda: legendre_of_a_third(C(3).cos()),
    ),
    "V6": (0, sqrt(x), 0, [0, 1, 0], 4, lambda: true(hypergeometric([], [q("3/5")], -4 * x ** q("5/2") / 25), 4)),
    "N5": (0, exp(x), 0, [0, 1, 0], 1, n5),
}


def agrees(ours, truth, digits):
    assert C(ours).overlaps(truth), f"{ours} misses {truth}"
    return ours.rad() <= q(10) ** -digits * max(1, abs(truth.mid()))


def gauged_equations(p, r, f):
    """For (u, v) = G·(y, y'). The leading matrix G⁻¹ has the determinant 1, but its entries have zeros on the path."""
    back = matrix([[cos(x), -sin(x)], [sin(x), cos(x)]]) * matrix([[1, 0], [-x, 1]])
    first, second = back * vector([u, v])
    return [first.diff(x) == second, second.diff(x) + p * second + r * first == f], back


@DIGITS
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_published_values(name, digits):
    p, r, f, ics, z, truth = PROBLEMS[name]
    value = desolve_series(y.diff(x, 2) + p * y.diff(x) + r * y == f, y, ics=ics).evaluate(z, digits)
    assert agrees(value, truth(), digits) and value.is_real()
    equations, back = gauged_equations(p, r, f)
    start = ~back(x=ics[0]) * vector([*ics[1:], 0][:2])
    values = desolve_series(equations, [u, v], ics=[ics[0], *start], prec=2).evaluate(z, digits + 1)
    gauged = sum(true(c, z) * C(own) for c, own in zip(back[0], values))
    assert (
        gauged.overlaps(truth())
        and gauged.overlaps(C(value))
        and gauged.rad() < q(10) ** (1 - digits) * (1 + abs(gauged.mid()))
    )


def test_v1_over_ten_periods():
    sol = desolve_series(y.diff(x, 2) + (1 - 2 * cos(2 * x)) * y, y, ics=[0, 1, 0])
    first, tenth = sol.evaluate([pi, 10 * pi], 40)
    assert C(tenth).overlaps(printed("768745.88246411133922")) and C(tenth).overlaps(C(first).chebyshev_T(10))


@DIGITS
def test_v7_a_constant_in_an_exponent(digits):
    nu, truth = SR.var("nu"), true(2**pi * gamma(1 + pi) * bessel_J(pi, x), 5)
    assert truth.overlaps(printed("24.44432218349990163606128"))
    bessel = x**2 * y.diff(x, 2) + x * y.diff(x) + (x**2 - nu**2) * y
    for sol in (desolve_series(bessel.subs(nu=pi), y), desolve_series(bessel, y).subs(nu=pi)):
        assert holds(
            sol.subs(
                c1=1 - sol.subs(c1=1, c2=0).coefficient(-pi), c2=1 - sol.subs(c1=0, c2=1).coefficient(-pi)
            ).evaluate(5, digits),
            truth,
            digits,
        )
    equations, back = gauged_equations(1 / x, 1 - pi**2 / x**2, 0)
    sol = desolve_series(equations, [u, v], prec=2)
    sol = next(s for s in (sol.subs(c1=1, c2=0), sol.subs(c1=0, c2=1)) if s.coefficient(pi - 1)[1] != 0)
    values = sol.evaluate(5, digits + 2)
    gauged = sum(true(c, 5) * C(own) for c, own in zip(back[0], values)) * true(pi / sol.coefficient(pi - 1)[1], 0)
    assert gauged.overlaps(truth) and gauged.rad() < q(10) ** (3 - digits)


FUNCTIONS = [
    *(tan(x / 3), sinh(x) / cosh(x / 2), log(x + 2), (x + 1) ** q("-1/3"), (x + 1) ** x, 2**x, (x + 1) ** pi),
    *(arcsin(x / 4), arctan(x / 2), arcsinh(x / 2), arccosh(x + 2), arctanh(x / 4), arccot(x + 1), exp(sin(x))),
    *(erf(x), erfi(x / 2), fresnel_sin(x), sin_integral(x), cos_integral(x + 1), Ei(x + 1), dilog(x / 4)),
    *(gamma(x + 1), log_gamma(x + 1), psi(x + 1), zeta(x + 2), lambert_w(x + 1), airy_ai(x), airy_bi_prime(-x)),
    *(bessel_J(0, x), bessel_I(q("1/3"), x + 1), bessel_Y(1, x + 1), bessel_K(0, x + 1), elliptic_kc((x + 1) / 5)),
]


@pytest.mark.parametrize("f", FUNCTIONS, ids=str)
def test_each_function(f):
    """y' + y = f' + f is solved by f."""
    sol = desolve_series(y.diff(x) + y == f.diff(x) + f, y, ics=[0, f(x=0)], prec=1)
    points = [3, 2 + I]
    for z, value in zip(points, sol.evaluate(points, 30)):
        assert holds(value, true(f, z), 30)


@pytest.mark.parametrize("seed", range(10))
def test_planted_solutions(seed):
    random, digits = Random(seed), 60 if seed % 2 else 3

    def some():
        c = q((random.randint(1, 9), random.randint(2, 5)))
        return random.choice(
            [
                sin(c * x),
                exp(-c * x),
                1 / (c + cos(x) ** 2),
                sqrt(x + c),
                log(x + 1),
                pi * x**2,
                tanh(x / 2),
                gamma(q("1/3")),
            ]
        )

    size, z = 1 + seed % 3, random.choice([3, q("7/2") + I / 2, sqrt(2)])
    unknowns, planted = [y, u, v][:size], [some() * some() + some() for _ in range(size)]
    orders = [random.randint(1, 3 if size == 1 else 2) for _ in range(size)]
    lower = [(j, k) for j in range(size) for k in range(orders[j])]
    rows = [
        {(i, orders[i]): 2 + sin(x)} | {key: some() for key in random.sample(lower, min(2, len(lower)))}
        for i in range(size)
    ]
    equations = [sum(c * (unknowns[j] - planted[j]).diff(x, k) for (j, k), c in row.items()) for row in rows]
    ics = [0, *([planted[j].diff(x, k).subs({x: 0}) for k in range(orders[j])] for j in range(size))]
    sol = desolve_series(equations, unknowns, ics=ics, prec=1)
    assert holds(sol.evaluate(z, digits), [true(f, z) for f in planted], digits)
    assert holds(sol.evaluate(z, digits, derivative=3), [true(SR(f).diff(x, 3), z) for f in planted], digits)


@pytest.mark.parametrize(
    ("equation", "ics", "z", "truth"),
    [
        (y.diff(x, 2) + pi**2 * y, [0, 0, 1], q("1/3"), sqrt(3) / 2 / pi),
        (y.diff(x) == gamma(q("1/3")) * y + e, [0, 0], 1, e * (exp(gamma(q("1/3"))) - 1) / gamma(q("1/3"))),
        # Singular starts: a removable point, logarithms and powers on the right, infinity, and the left of a root.
        (y.diff(x) == sin(x) / x, [0, 0], 7, sin_integral(7)),
        (y.diff(x) == log(x) ** 2 * cos(x) + 2 * log(x) * sin(x) / x, [0, 0], 2, log(2) ** 2 * sin(2)),
        (y.diff(x) + y == exp(-x) * x**pi, [0, 0], 2, exp(-2) * 2 ** (pi + 1) / (pi + 1)),
        (x**2 * y.diff(x) == -cos(1 / x) * y, [Infinity, 1], q("1/2"), exp(sin(2))),
        (x**2 * y.diff(x) == -cos(1 / x) * y, [-Infinity, 1], -1 + I, exp(sin(1 / (-1 + I)))),
        (x**2 * y.diff(x) == -cos(1 / x) * y, [unsigned_infinity, 1], -2, exp(sin(q("-1/2")))),
        (y.diff(x) == sqrt(1 - x) * y, [1, 1], -3, exp(-q("16/3"))),
        (y.diff(x) == arctan(x) / (1 + x**2), [Infinity, 0], 1, -3 * pi**2 / 32),
        # Singular ends.
        (y.diff(x) == log(sin(x)), [pi / 2, 0], pi, -pi * log(2) / 2),
        (y.diff(x) == sqrt(1 - x**2), [0, 0], 1, pi / 4),
        (y.diff(x) == arcsin(x), [0, 0], 1, pi / 2 - 1),
        (y.diff(x) == y / (x**2 + pi**2), [0, 1], -Infinity, exp(q("-1/2"))),
        (y.diff(x, 2) + cot(x) * y.diff(x), [1, 1, 0], 2, 1),
        (y.diff(x) == cot(x) * y / pi, [pi / 2, 1], pi, 0),
        # A narrow spike, and a pole close to the path.
        (
            y.diff(x) == 10**6 * exp(-(10**12) * (x - q("1/3")) ** 2),
            [q("1/3") - q(10) ** -4, 0],
            1,
            sqrt(pi) * (erf(100) + erf(2 * 10**6 / q(3))) / 2,
        ),
        (y.diff(x) == cos(x) / (sin(x) - I / 10**12), [-1, 0], 1, log(sin(1) - I / 10**12) - log(-sin(1) - I / 10**12)),
    ],
    ids=lambda value: str(value)[:40],
)
def test_constants_and_singular_ends(equation, ics, z, truth):
    assert holds(desolve_series(equation, y, ics=ics, prec=2).evaluate(z, 30), [true(truth, 0)], 30)


def test_a_logarithmic_solution_from_its_singular_point():
    """The solutions are 1 and log(tan(x/2))."""
    sol = desolve_series(sin(x) * y.diff(x, 2) + cos(x) * y.diff(x), y).subs(c1=1, c2=0)
    points = [3, -1 + I, -1 - I]
    for z, value in zip(points, sol.evaluate(points, 30)):
        assert holds(value, true(log(2 * tan(x / 2)), z), 30)
    with pytest.raises(ValueError, match=r"no limit at the singular point pi.*log"):
        sol.evaluate(pi)


@pytest.mark.parametrize("side", [1, -1])
def test_a_detour_chooses_the_sheet(side):
    sol = desolve_series(y.diff(x) == -tan(x) * y / 2, y, ics=[0, 1])
    assert holds(sol.evaluate(3, 30, path=[pi / 2 + side * I]), -side * C(I) * true(sqrt(-cos(x)), 3), 30)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("height", [q("1/300"), q(10) ** -45])
def test_a_path_close_to_a_cut(side, height):
    f, near = sqrt(x) * log(x - 1) + (x + 2) ** q("1/3"), side * height * I
    sol, points = desolve_series(y.diff(x) == f.diff(x), y, ics=[2, f(x=2)], prec=1), [-4 + near, -3 + near]
    for z, value in zip(
        points, sol.evaluate(points, path=[side * I, -q("5/2") + side * I, -q("5/2") + near], max_steps=60)
    ):
        assert holds(value, true(f, z), 15)
    # This cut is vertical, and lies just beyond the end.
    f, z = log(-1 + side * I * (x - q("1/3"))), q("1/3") - height
    sol = desolve_series(y.diff(x) + y == f.diff(x) + f, y, ics=[0, f(x=0)], prec=1)
    assert holds(sol.evaluate(z + I * side, path=[z], max_steps=60), true(f, z + I * side), 15)


@pytest.mark.parametrize(
    ("coefficient", "z", "path", "message"),
    [
        (tan(x), 2, None, r"from 0 to 2 meets a singular point of tan\(x\) at x = 1.570796327; take a detour"),
        (1 / (1 - sin(x)), 2, None, r"at x = 1.570796327"),
        (1 / (x**2 - 2 * pi * x + pi**2), 4, None, r"at x = 3.141592654"),
        (gamma(x + 1), -2, None, r"gamma\(x \+ 1\) at x = -1"),
        (sqrt(x + 1), -2 - I, [-2 + I], r"branch cut.* of sqrt\(x \+ 1\) at x = -2;"),
        (log(1 - x), 3, None, r"branch cut.*at x = 1;"),
        (arctan(x), 1 + 2 * I, [-1 + 2 * I], r"branch cut.*arctan\(x\) at x = 0 \+ 2\*I"),
        (sqrt(x), -1, None, r"cannot begin at 0 in this direction.*branch cut.*sqrt\(x\)"),
        (sqrt(x**3), -1 + I, None, r"cannot begin at 0.*branch cut"),
        (sqrt(x + 1), -2, [I], r"cannot end at -2.*branch cut"),
        (exp(x), Infinity, None, r"cannot end at \+Infinity.*essential singularity"),
        (1 / sin(x - 1) ** 2, 1, None, r"1 is an irregular singular point"),
        (jacobi_sn(x, q("1/2")), 1, None, r"function jacobi_sn.*certified=False"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_give_the_place(coefficient, z, path, message):
    with pytest.raises(ValueError, match=message):
        desolve_series(y.diff(x) == coefficient * y, y, ics=[0, 1], prec=2).evaluate(z, path=path)


def test_a_known_obstacle_blocks_only_the_paths_that_meet_it():
    sol = desolve_series(y.diff(x) == -tan(x) * y, y, ics=[0, 1])
    for z, path, place in ((2, None, "1.57"), (7, None, "1.57"), (-2, None, "-1.57"), (7, [2 + I, 3], "4.71")):
        with pytest.raises(ValueError, match=f"at x = {place}"):
            sol.evaluate(z, path=path)
    assert holds(sol.evaluate(q("3/2")), C(q("3/2")).cos(), 15) and holds(sol.evaluate(4, path=[I, 3]), C(4).cos(), 15)


@pytest.mark.parametrize(("f", "own"), [(elliptic_kc, mpmath.ellipk), (elliptic_ec, mpmath.ellipe)], ids=["K", "E"])
def test_the_series_of_elliptic_integrals(f, own):
    sol = desolve_series(y == f(x + q("1/5")), y)
    assert all(abs(float(sol.coefficient(n)) - c) < 1e-8 for n, c in enumerate(mpmath.taylor(own, 0.2, 5)))


def test_singular_leading_matrices():
    # v = sin(x)·u' is no state of its own; u = e^x.
    sol = desolve_series([u.diff(x) == u, v == sin(x) * u.diff(x)], [u, v], ics=[0, 1])
    assert holds(sol.evaluate(4, 30), [C(4).exp(), true(sin(x) * exp(x), 4)], 30)
    # The second equation less the derivative of the first is v = cos(x).
    first = u.diff(x) + exp(x) * v.diff(x) - u
    sol = desolve_series([first, first.diff(x) + v == cos(x)], [u, v], ics=[0, 0])
    assert holds(sol.evaluate(2, 30), [true(exp(x) * (1 - cos(x)), 2), C(2).cos()], 30)


@pytest.mark.parametrize("f", [arcsec(x - 2), arccsc(x - 2), arccsch(x - 2), arcsech(x - 2 + I)], ids=str)
def test_a_reduction_differentiates_on_the_left_too(f):
    """Sage's own derivatives of these have the wrong sign there."""
    z, step = q("1/2"), q(10) ** -30
    _, slope = desolve_series([u == f, v == u.diff(x)], [u, v], prec=1).evaluate(z)
    assert abs(C(slope) - (true(f, z + step) - true(f, z)) / step) < q(10) ** -14


def test_rewritten_functions_keep_their_branches():
    # The product has the solution 1/(1 + arcsinh(x)).
    A = ThetaAlgebra(LazyPowerSeriesRing(QQ, "x"))
    assert holds(
        (A.D() * A(1 + arccsch(1 / x))).transition_matrix([-q("1/2"), -1]),
        [(1 - C(q("1/2")).arcsinh()) / (1 - C(1).arcsinh())],
        15,
    )
    f = bessel_J(q("1/3"), exp(x))
    with pytest.raises(ValueError, match=r"branch cut.*bessel_J.* at x = 0 \+ 3.14159"):
        desolve_series(y.diff(x) == f, y, ics=[0, 0], prec=1).evaluate(4 * I)
    # The integrands have the period 2πi.
    for g, end in ((f, 1), (arccosh(exp(x) - 1), log(2))):
        own, moved = (
            desolve_series(y.diff(x) == g, y, ics=[log(3) + turn, 0], prec=1).evaluate(end + turn, 5)
            for turn in (0, 2 * pi * I)
        )
        assert moved.overlaps(own)


def test_a_zero_test_that_cannot_be_made_is_named():
    secret = airy_ai(x) * airy_bi_prime(x) - airy_ai(x).diff(x) * SR("airy_bi(x)") - 1 / pi
    with pytest.raises(ValueError, match="test for zero that cannot be made"):
        AnalyticSystem([{(0, 1): SR(1), (1, 1): SR(1)}, {(0, 1): SR(1), (1, 1): 1 + secret, (0, 0): x}], x)


def test_operators_keep_their_formulas():
    A = ThetaAlgebra(LazyPowerSeriesRing(QQ, "x"))
    D, theta = A.D(), A.gen()
    L = D**2 + A(exp(x))
    assert holds(L.regular_solutions()[0].evaluate(1, 30), n5(), 30)
    assert holds(A(y.diff(x, 2) + exp(x) * y).transition_matrix([0, I, 1], 30)[0, 0], n5(), 30)
    # The product has the solutions e^(sin x) and x·e^(sin x).
    factor = D - A(cos(x))
    assert holds((factor * factor).transition_matrix([0, 2], 30)[0, 1], true(x * exp(sin(x)), 2), 30)
    legendre = A(sin(x)) * D**2 + A(cos(x)) * D
    assert holds(legendre.transition_matrix([0, pi], 30), [-1, 0, 2 * C(2).log() + C.pi() * C(I), 1], 30)
    assert holds(
        (theta - A(x * cos(x)) - q("1/3")).regular_solutions()[0].evaluate(-2, 30),
        true(x ** q("1/3") * exp(sin(x)), -2),
        30,
    )
    rotation = A.first_order_system([[0, cos(x)], [-cos(x), 0]])
    assert holds(rotation.transition_matrix([0, 5], 30)[0, 1], true(sin(sin(x)), 5), 30)
    a = SR.var("a")
    assert holds((D - a * cos(a * x)).subs(a=3).transition_matrix([0, 1], 30), [true(exp(sin(3)), 0)], 30)
    assert holds(
        desolve_series(y.diff(x) == cos(x) * y, y).operator().transition_matrix([0, 1], 30), [true(exp(sin(1)), 0)], 30
    )
    with pytest.raises(TypeError, match="lazy series without a formula"):
        (D - A.base_ring().gen().exp()).transition_matrix([0, 1])


@pytest.mark.parametrize(
    "f", [x**2 * sin(x), x ** q("7/3") * exp(x), x**2 * log(x) ** 2 * cos(x), x ** q("5/2")], ids=str
)
def test_particular_solutions_of_operators(f):
    A = ThetaAlgebra(LazyPowerSeriesRing(QQ, "x"))
    for L, r in ((A.D() ** 2 + 1, 1), (A.D() ** 2 + A(cos(x)), cos(x))):
        points, w = [5, -1 + I], L.particular_solution(f.diff(x, 2) + r * f)
        assert all(holds(value, true(f, z), 15) for z, value in zip(points, w.evaluate(points)))


def test_functions_that_sage_cannot_differentiate_at_the_start():
    third = q("1/3")
    sol = desolve_series(y.diff(x) == gamma(third, x), y, ics=[1, 0])
    primitive = x * gamma(third, x) - gamma(1 + third, x)
    assert holds(sol.evaluate(3), true(primitive, 3) - true(primitive, 1), 15)
    sol = desolve_series(y.diff(x) == elliptic_kc(x) + elliptic_ec(x), y, ics=[0, 0])
    assert (sol.coefficient(1), sol.coefficient(2), sol.coefficient(3)) == (pi, 0, pi / 64)
    assert (
        abs(float(sol.evaluate(-2).mid()) + mpmath.quad(lambda m: mpmath.ellipk(m) + mpmath.ellipe(m), [-2, 0])) < 1e-12
    )


def test_a_pole_of_psi_at_an_end():
    half, equation = q("1/2"), y.diff(x) == psi(x) * y
    assert holds(desolve_series(equation, y).subs(c1=1).evaluate(half), true(sqrt(pi), 0), 15)
    assert holds(desolve_series(equation, y, point=-2).subs(c1=half).evaluate(-5 * half), true(gamma(x), -5 * half), 15)
    trigamma = desolve_series(y.diff(x) == psi(1, x), y).subs(c1=-euler_gamma)
    assert holds(trigamma.evaluate(half), true(-euler_gamma - 2 * log(2), 0), 15)


def test_the_canonical_basis_at_a_branch_point():
    A = ThetaAlgebra(LazyPowerSeriesRing(QQ, "x"))
    D, w = A.D(), 4 * (1 + x) ** q("3/4") / 3
    # It begins with log(x + 1) and 1.
    basis = [(2 * pi * bessel_Y(0, w) - 4 * (log(q("2/3")) + euler_gamma) * bessel_J(0, w)) / 3, bessel_J(0, w)]
    truth = matrix([[true(f.diff(x, k), 0) for f in basis] for k in (0, 1)])
    L = (1 + x) * D**2 + D + A(sqrt(1 + x))
    assert holds(L.transition_matrix([-1, 0]), truth, 15) and holds(L.transition_matrix([0, -1]), ~truth, 15)
    constant = A.first_order_system([[0, sqrt(1 + x)], [0, 0]])
    assert holds(constant.transition_matrix([-1, 0]), [C(1), C(2) / 3, C(0), C(1)], 15)
    assert holds((D - A(1 / sqrt(1 - x**2))).transition_matrix([0, 1]), [true(exp(pi / 2), 0)], 15)


def test_a_singular_end_in_each_direction():
    """Only the ray on the cut is refused."""
    for turn, z in product([1, I, -1], [-1 + I, -1 - I, 1 + I, 1 - I]):
        equation, truth = y.diff(x) == sqrt(turn * x) * y, true(exp(2 * x * sqrt(turn * x) / 3), z)
        assert holds(desolve_series(equation, y, ics=[0, 1], prec=1).evaluate(z, 3), truth, 3)
        assert holds(desolve_series(equation, y, ics=[z, 1], prec=1).evaluate(0, 3), ~truth, 3)
    sol = desolve_series(y.diff(x) == x ** q("-3/2"), y, ics=[-1 - I, 0], prec=1)
    assert holds(sol.evaluate(unsigned_infinity), true(2 / sqrt(x), -1 - I), 15)


def test_the_canonical_basis_of_a_system_with_unequal_orders():
    """u = 2v + x·v' comes first, so the basis has u(0) and v(0) as its coordinates; v = cos or sin."""
    A = ThetaAlgebra(LazyPowerSeriesRing(QQ, "x"))
    L = A.matrix([[-1, 2 + A(exp(x)) * A.D()], [0, A.D() ** 2 + 1]])

    def leading(z):
        return matrix(
            [[true(2 * f + exp(x) * f.diff(x), z) for f in (cos(x), sin(x))], [true(cos(x), z), true(sin(x), z)]]
        )

    assert [[s[0] for s in w.series(0)] for w in L.regular_solutions()] == [[1, 0], [0, 1]]
    assert holds(L.transition_matrix([0, 1], 30), leading(1) * ~leading(0), 30)


@pytest.mark.parametrize("width", [q(10) ** -3, q(10) ** -25])
def test_balls_as_constants(width):
    k, given = SR.var("k"), RBF(2).add_error(width) if width > 1e-10 else C.base()(2).add_error(width)
    general = desolve_series(y.diff(x, 2) + k**2 * y, y, ics=[0, 0, k])
    bessel = desolve_series(x**2 * y.diff(x, 2) + x * y.diff(x) + (x**2 - (k / 3) ** 2) * y, y).subs(c1=1, c2=0)
    cases = [
        (general.subs(k=given), lambda t: C(3 * t).sin()),
        (bessel.subs(k=given), lambda t: C(3).bessel_J(t / 3) * C(2) ** (t / 3) * C(1 + t / 3).gamma()),
        (
            loads(dumps(desolve_series(y.diff(x) == given * cos(x) * y, y, ics=[0, 1]))),
            lambda t: (t * C(3).sin()).exp(),
        ),
        (desolve_series(x * y.diff(x) == (given / 3 + x) * y, y).subs(c1=1), lambda t: C(3) ** (t / 3) * C(3).exp()),
    ]
    for sol, truth in cases:
        with pytest.warns(UserWarning, match="too wide for digits=40"):
            value = sol.evaluate(3, 40)
        assert all(C(value).overlaps(truth(2 + sign * width)) for sign in (-1, 0, 1))
        assert value.rad() < 10**4 * width * max(1, abs(value.mid()))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert width > 1e-10 or holds(general.subs(k=given).evaluate(3, 10), C(6).sin(), 10)


def test_two_equal_balls_are_two_constants():
    a, b, given = *SR.var("a b"), RBF(1, q("1/100"))
    sol = desolve_series(y.diff(x) == (a + pi) / (b + pi) * y, y, ics=[0, 1]).subs(a=given, b=given)
    with pytest.warns(UserWarning, match="too wide"):
        assert true(exp((q("101/100") + pi) / (q("99/100") + pi)), 0) in C(sol.evaluate(1))


def test_balls_that_are_too_wide_end_quickly():
    with pytest.raises(ValueError, match="singular point|too wide"):
        desolve_series(y.diff(x) == y / (x - RBF(1, q("1/2"))), y, ics=[0, 1]).evaluate(q("3/4"))
    with pytest.raises(ValueError, match="too wide|cannot|integer"):
        desolve_series(x**2 * y.diff(x, 2) + x * y.diff(x) + (x**2 - RBF(1, q("1/2"))) * y, y).subs(
            c1=1, c2=0
        ).evaluate(1)


def test_a_plot_past_the_disc_and_up_to_a_pole():
    _, curve = plot(
        desolve_series(y.diff(x, 2) + (1 + 2 * sech(x) ** 2) * y, y, ics=[0, 1, 0]), (-6, 6), continued=True
    )
    assert len(curve) > 150 and max(abs(height - (cos(t) - tanh(t) * sin(t))) for t, height in curve) < 1e-5
    _, curve = plot(desolve_series(y.diff(x) == -tan(x) * y, y, ics=[0, 1]), (0, 3), continued=True)
    assert 1.5 < max(t for t, _ in curve) < 1.571


def test_lazy_series_without_a_formula_are_summed_in_floats():
    R = LazyPowerSeriesRing(QQ, "x")
    A, t = ThetaAlgebra(R), R.gen()
    D, theta = A.D(), A.gen()
    # The solutions are log(2·tan(x/2)) and 1; and x^(±√2)·e^(sin x).
    w = (t.sin() * D**2 + t.cos() * D).regular_solutions()[0]
    assert abs(w.evaluate(2, 30, certified=False) - true(log(2 * tan(x / 2)), 2).real().mid()) < 1e-29
    assert abs(w.evaluate(2, 30, certified=False, derivative=2) + true(cos(x) / sin(x) ** 2, 2).real().mid()) < 1e-29
    w = ((theta - t * t.cos()) ** 2 - 2).regular_solutions()[1]
    assert abs(w.evaluate(3, 30, certified=False) - true(x ** sqrt(2) * exp(sin(x)), 3).real().mid()) < 1e-29
    # EG has work to do: the second row is θ times the first, plus v − sin(x)·u.
    L = A.matrix([[theta - t, 0], [theta * (theta - t) - t.sin(), 1]]) * A.matrix([[1, 0], [theta, 1]])
    (w,) = L.regular_solutions()
    truth = [true(exp(x), 2), true((sin(x) - x) * exp(x), 2)]
    assert all(abs(a - b.real().mid()) < 1e-29 for a, b in zip(w.evaluate(2, 30, certified=False), truth))


@pytest.mark.parametrize("f", [*FUNCTIONS, gamma(x - 7), psi(2, x - 7), log_gamma(x - 7 + 3 * I)], ids=str)
def test_the_series_on_a_wide_box_hold_those_at_its_points(f):
    field, node = ComplexBallField(128), Translator(x)(f)
    ring, centre = field["t"], field(q("3/2"), q("1/2"))
    half = q("1/16") if f.has(x - 7) or "bessel" in str(f) or "zeta" in str(f) else q("1/8")
    box = square(centre, RBF(half))
    wide = Evaluator(ring([box, 1]), Evaluator(ring([centre, 1]))).narrowed(node, 4)
    for corner in product([-half * 999 / 1000, half * 999 / 1000], repeat=2):
        narrow = Evaluator(ring([centre + field(*corner), 1]))(node, 4)
        assert all(narrow[k] in wide[k] and wide[k].real().is_finite() for k in range(4))


def test_a_hypergeometric_coefficient():
    """₁F₁(1; 2; x) is (eˣ − 1)/x."""
    sol = desolve_series(y.diff(x) == hypergeometric([1], [2], x), y, ics=[1, 0], prec=1)
    assert holds(sol.evaluate(2, 20), true(Ei(2) - Ei(1) - log(2), 0), 20)


@pytest.mark.parametrize("seed", range(10))
def test_a_disc_is_free_only_if_no_zero_lies_on_it(seed):
    random, t = Random(seed), C["t"].gen()
    far = prod(
        (t - C(q((random.randint(23, 60), 10))) * C(q((random.randint(0, 99), 50))).exppii()) ** k for k in (1, 2, 3)
    )
    assert has_no_zero(far, 2)
    assert not any(has_no_zero(far * (t - zero), 2) for zero in (C(2), C(0, -2), C(0), C(q("6/5"), q("8/5")), C(1, 1)))


def test_polynomial_coefficients_very_near_a_transcendental_zero():
    sol = desolve_series((x - pi) * y.diff(x) == y / 2, y, ics=[0, 1], prec=1)
    assert holds(sol.evaluate(pi - q(10) ** -40, 20, relative=True) * 10**20, ~C.pi().sqrt(), 18)


@pytest.mark.parametrize(
    ("f", "own"),
    [
        (hypergeometric([1], [2, 2], x), lambda z: mpmath.hyper([1], [2, 2], z)),
        (hypergeometric([1, 2], [3, 4, -q("1/2")], -(x**2)), lambda z: mpmath.hyper([1, 2], [3, 4, -0.5], -z * z)),
        (factorial(x), mpmath.factorial),
        (exp_integral_e(3, x + 1), lambda z: mpmath.expint(3, z + 1)),
    ],
    ids=range(4),
)
def test_integrals_of_further_functions(f, own):
    ours = desolve_series(y.diff(x) == f, y, ics=[0, 0], prec=2).evaluate(2)
    assert abs(float(ours.mid()) - mpmath.quad(own, [0, 2])) < 1e-12


@pytest.mark.parametrize("start", [1, 1 + I, -3 - I], ids=str)
def test_the_first_exponential_integral(start):
    ours = desolve_series(y.diff(x) == exp_integral_e(1, x), y, ics=[start, 0], prec=2).evaluate(start + 1)
    ends = [mpmath.expint(2, complex(z)) for z in (start, start + 1)]
    assert abs(complex(ours.mid()) - (ends[0] - ends[1])) < 1e-12


@pytest.mark.parametrize(("order", "start"), [(1, 1 + I), (2, -q("7/4"))], ids=str)
def test_polygamma_off_the_positive_axis(order, start):
    ours = desolve_series(y.diff(x) == psi(order, x), y, ics=[start, 0], prec=2).evaluate(start + q("1/2"))
    assert holds(ours, C(start + q("1/2")).psi(order - 1) - C(start).psi(order - 1), 15)
