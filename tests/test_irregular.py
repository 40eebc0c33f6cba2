"""Sums of divergent series, connection constants and Stokes matrices, against Arb and the true monodromy."""

from random import Random

import pytest
from sage.all import (
    QQ,
    RBF,
    SR,
    Ei,
    I,
    Infinity,
    airy_ai,
    airy_ai_prime,
    cos,
    erf,
    exp,
    function,
    log,
    matrix,
    pi,
    prod,
    sin,
    sqrt,
    unsigned_infinity,
    vector,
)

from enclosing import A, C, D, F, at, gauged, holds, q, theta, x
from sage_egsolve import LimitError, desolve_series
from sage_egsolve.arithmetic.enclosures import ball
from sage_egsolve.numerics.irregular import cutting

X = SR.var("x")
y, u, v = (function(name)(X) for name in "yuv")
DIGITS = pytest.mark.parametrize("digits", [3, 100])
ROOT_PI, UNIT = C.pi().sqrt(), C(I)
OMEGA = (-1 + sqrt(3) * I) / 2


def true(expression):
    return ball(SR(expression), 1500)


def close(ours, truth, digits):
    """For a value that is put together from several balls."""
    assert C(ours).overlaps(C(truth)), f"{ours} misses {C(truth).mid().n(100)}"
    return ours.rad() < q(10) ** (4 - digits) * max(1, abs(C(truth).mid()))


def formal(equation, point=Infinity, unknowns=y):
    return desolve_series(equation, unknowns, point=point, exponential=True, prec=1)


def only(sol, exponential_part, exponent, count=2, component=None):
    """The solution that begins with just that term."""
    units = (sol.subs({SR.var(f"c{k + 1}"): int(k == own) for k in range(count)}) for own in range(count))
    for unit in units:
        own = unit if component is None else unit[component]
        if not (c := own.coefficient(exponent, exponential_part=exponential_part)).is_trivial_zero():
            return unit, c
    raise AssertionError("no such term")


def as_system(L, seed):
    """The equations of a gauge transform without poles, its unknowns, and the gauge."""
    system, G = gauged(L, seed, poles=False)
    M = system.first_order_form()[0].apply_map(lambda f: SR(f.numerator()(X)) / SR(f.denominator()(X)), SR)
    return list(vector([u, v]).diff(X) - M * vector([u, v])), G


@DIGITS
def test_i1_airy(digits):
    sol = formal(y.diff(X, 2) == X * y)
    points = [0, 2, -3, 1 + I, 12, 10**4]
    for z, ai, bi in zip(points, *(sol.subs(c1=k, c2=1 - k).evaluate(points, digits) for k in (1, 0))):
        assert holds(ai, 2 * ROOT_PI * C(z).airy_ai(), digits) and holds(bi, ROOT_PI * C(z).airy_bi(), digits)
        assert z == 1 + I or (ai.is_real() and bi.is_real())
    assert holds(C(sol.subs(c1=1, c2=0).evaluate(30, digits + 1, relative=True)) / C(30).airy_ai(), 2 * ROOT_PI, digits)
    growing = formal(y.diff(X, 2) == X * y, unsigned_infinity).subs(c1=0, c2=1)
    for side in (1, -1):
        ai, _, bi, _ = C(1 + side * I / 100).airy()
        assert holds(growing.evaluate(1 + side * I / 100, digits), ROOT_PI * (bi - side * UNIT * ai), digits)


def airy_sum(z):
    """That of the decaying series, on the principal branch of z. At ±2π/3 it jumps to another solution."""
    angle, value = C(z).arg(), C(z).airy_ai()
    turn = C((1 if angle > 0 else -1) * q("2/3")).exppii()
    beyond = -(C(z) * turn).airy_ai() * turn
    excess = abs(angle) - 2 * C.pi().real() / 3
    return 2 * ROOT_PI * (beyond if excess > 0 else value if excess < 0 else (value + beyond) / 2)


@DIGITS
def test_airy_in_all_directions(digits):
    w = (D**2 - x).at(Infinity).formal_solutions()[0]
    sol = formal(y.diff(X, 2) == X * y, unsigned_infinity).subs(c1=1, c2=0)
    for z in (3 * I, 2 * OMEGA, 2 * OMEGA**2, 300 * OMEGA, -2 + I, -2 - I, SR(-5), SR(-500), 1 - 4 * I, 200 * (1 + I)):
        assert holds(sol.evaluate(z, digits), airy_sum(z), digits)
        # On the negative axis the principal branches of x and 1/x differ.
        assert holds(w.evaluate(1 / z, digits), airy_sum(z).conjugate() if z.imag() == 0 else airy_sum(z), digits)


@DIGITS
@pytest.mark.parametrize("nu", [0, q("1/3"), 2, q("41/2") + I, pi])
def test_bessel_k_in_all_directions(nu, digits):
    equation = X**2 * y.diff(X, 2) + X * y.diff(X) - (X**2 + nu**2) * y
    sol, _ = only(formal(equation, unsigned_infinity), -X, q("1/2"))
    factor = (2 / C.pi()).sqrt()
    for z in (1, 3 * I, -2 + I / 10, -1 - I, 300 * I, -280 + I):
        assert holds(sol.evaluate(z, digits), factor * C(z).bessel_K(true(nu)), digits)
    # Arb takes long for a large argument and the order 2.
    for z in (2, 20 if nu == 2 else 280):
        # The direction is singular. One sum is K(z·e^(πi)), and the other differs from it by 2·cos(πν)·K(z).
        k, i = C(z).bessel_K(true(nu)), C(z).bessel_I(true(nu))
        before = (-true(nu)).exppii() * k - UNIT * C.pi() * i
        assert holds(sol.evaluate(-z, digits), factor * (before - (C.pi() * true(nu)).cos() * k), digits)


@DIGITS
@pytest.mark.parametrize(("a", "b"), [("1/3", "1/5"), ("2", "3"), ("-3", "1/2"), ("7/2", "-20")])
def test_i2_kummer_in_all_directions(a, b, digits):
    a, b = q(a), q(b)
    L = x * D**2 + (b - x) * D - a
    w = L.at(Infinity).formal_solutions()[0]
    for z in (SR(2), -3 * I, -1 + I, 800 * I - 500):
        assert holds(w.evaluate(1 / z, digits), C(z).hypergeometric_U(a, b), digits)
    equations, G = as_system(L, 1)
    sol = formal(equations, unsigned_infinity, [u, v]).subs(c1=1, c2=0)
    values = [
        (~at(G, z) * vector(C, sol.evaluate(z, digits + 4)))[0] / C(z).hypergeometric_U(a, b) for z in (2, 3 * I - 1)
    ]
    assert close(values[0] / values[1], 1, digits)


@DIGITS
def test_i2_eulers_series(digits):
    truth = C(2).exp() * C(2).exp_integral_e(1) * 2
    assert truth.overlaps(C(q("72265723377644516939") / 10**20).add_error(1e-20))
    equation = X**2 * y.diff(X) + (1 + X) * y == 1
    sol = formal(equation, 0).subs(c1=0)
    assert holds(sol.evaluate(q("1/2"), digits), truth, digits)
    assert holds((x**2 * D + 1 + x).particular_solution(1).evaluate(q("1/2"), digits), truth, digits)
    # The median sum is the principal value.
    assert holds(sol.evaluate(q("-1/2"), digits), 2 * C(-2).exp() * C(2).Ei(), digits)
    assert holds(sol.evaluate(0, digits), [1], digits) and holds(sol.evaluate(0, digits, derivative=2), [4], digits)


@DIGITS
def test_i3_the_constants_of_j0(digits):
    sol = desolve_series(X * y.diff(X, 2) + y.diff(X) + X * y, y, ics=[0, 1])
    far = formal(X * y.diff(X, 2) + y.diff(X) + X * y)
    for c, value in sol.constants_at(Infinity, digits).items():
        sign = 1 if far.coefficient(q("1/2"), exponential_part=I * X).has(c) else -1
        assert holds(value, C(-sign * q("1/4")).exppii() / (2 * C.pi()).sqrt(), digits)
    assert holds(sol.evaluate(Infinity, digits), [0], digits)
    with pytest.warns(UserWarning, match="too wide"):
        assert C(10**6).bessel_J(0) in C(far.subs(sol.constants_at(Infinity, digits)).evaluate(10**6, digits + 20))
    # The transition matrix has the same constants, and so has a gauge transform.
    T = (theta**2 + x**2).transition_matrix([0, Infinity], digits)
    assert holds(abs(T[0, 1] * T[1, 1]) + 0 * UNIT, 1 / (2 * C.pi()), digits - 1)
    system, G = gauged(theta**2 + x**2, 3)
    T = system.transition_matrix([1 + I, Infinity], digits + 4).change_ring(C)
    W = system.at(Infinity).formal_solutions().evaluate(q("1/7"), digits + 4).change_ring(C)
    start = at(G, 1 + I) * vector([C(1 + I).bessel_J(0), -C(1 + I).bessel_J(1)])
    assert close((~at(G, 7) * W * T * start)[0], C(7).bessel_J(0), digits)


def off_the_diagonal(S):
    assert all(S[i, i].is_exact() and S[i, i] == 1 for i in range(S.nrows()))
    return [abs(S[i, j]) for i in range(S.nrows()) for j in range(S.nrows()) if i != j and not S[i, j].is_zero()]


@DIGITS
@pytest.mark.parametrize("nu", ["0", "1/5", "1/2", "7/3"])
def test_i3_bessels_stokes_multipliers(nu, digits):
    L = theta**2 + x**2 - q(nu) ** 2
    for own in (L, gauged(L, 2)[0]):
        found = own.at(Infinity).stokes_matrices(digits)
        assert list(found) == [-pi / 2, pi / 2]
        first, second = (off_the_diagonal(S)[0] for S in found.values())
        assert close(C(first * second), 4 * (C.pi() * q(nu)).cos() ** 2, digits)
        assert own is not L or holds(C(first), abs(2 * (C.pi() * q(nu)).cos()), digits)


@pytest.mark.parametrize(("n", "values", "digits"), [(3, {3}, 100), (4, {4, 6}, 3), (4, {4, 6}, 50)])
def test_i4(n, values, digits):
    found = (theta**n - x**n).at(Infinity).stokes_matrices(digits)
    assert list(found) == sorted(found) and len(found) == 2 * n
    entries = [c for S in found.values() for c in off_the_diagonal(S)]
    assert len(entries) == n * (n - 1) and {n for c in entries for n in values if n in c} == values
    assert all(c.rad() < q(10) ** (1 - digits) and any(n in c for n in values) for c in entries)


@DIGITS
@pytest.mark.parametrize("g", [q("1/2"), pi / 3])
def test_i5_landau_and_zener(g, digits):
    equations = [I * u.diff(X) == X * u + g * v, I * v.diff(X) == g * u - X * v]
    sol, far = desolve_series(equations, [u, v], ics=[0, 1, 0], prec=1), formal(equations, unknowns=[u, v])
    constants = sol.constants_at(Infinity, digits)
    weight = far[u].coefficient(I * g**2 / 2, exponential_part=-I * X**2 / 2)
    (c,) = weight.variables()
    assert close(C(abs(true(weight / c) * constants[c]) ** 2), (1 + true(exp(-pi * g**2 / 2))) / 2, digits)
    with pytest.raises(ValueError, match="no limit.*oscillating"):
        sol.evaluate(Infinity)


def seeded(seed):
    """Systems with a pole of order 2 or 3 at 0, some of them ramified, and F5 and F6."""
    random = Random(seed)
    if seed == 0:
        return matrix(F, [[-1, x, x, 0], [1, -1, 0, x], [0, 0, -1, x], [0, 0, 1, -1]]) / F(x**2)
    if seed == 1:
        # Repeated parts, with a logarithm.
        return matrix(F, [[1, x, x**2], [0, 1, 2 * x], [x, x**2, -1 + x / 3]]) / F(x**2)
    size, order = 2 + seed % 2, 2 + seed // 2 % 2
    lead = matrix(QQ, size, size, lambda i, j: random.randint(-2, 2) if seed < 6 else int(j == i + 1))
    later = [
        matrix(QQ, size, size, lambda i, j: q((random.randint(1, 7), 3)) * random.choice([1, -1])) for _ in range(order)
    ]
    return sum((own.change_ring(F) * F(x) ** k for k, own in enumerate(later, 1)), lead.change_ring(F)) / F(
        x**order * (1 - x / 3)
    )


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 7, 8])
def test_the_stokes_matrices_and_the_formal_monodromy_give_the_true_one(seed):
    L, digits = A.first_order_system(seeded(seed)), 20 if seed % 3 == 1 and seed != 7 else 1
    stokes = L.stokes_matrices(digits + 10)
    ours = L.formal_monodromy(digits + 10) * prod(reversed(stokes.values()))
    # Just after −π.
    start = -1 - I / 1000
    assert all(float(angle) > -3.14 for angle in stokes)
    there = L.transition_matrix([0, start], digits + 10)
    loop = L.transition_matrix([start, -I, 1, I, start], digits + 10)
    truth = ~there * loop * there
    assert ours.overlaps(truth)
    assert max(c.rad() for c in (ours - truth).list()) < q(10) ** -digits * max(abs(c.mid()) for c in ours.list())


@pytest.mark.parametrize("system", [False, True])
def test_the_sums_jump_by_the_stokes_matrices_and_the_median_lies_between(system):
    """Three parts lie on one line, so the median is no mean."""
    L = (x * theta) ** 3 - x * theta + x * (x * theta + 2) / 3
    L = gauged(L, 1, poles=False)[0] if system else L
    S = L.stokes_matrices(20)[0]
    before, after = (L.transition_matrix([0, 1 + side * I / 8, 1], 20) for side in (-1, 1))
    median = L.transition_matrix([0, 1], 20)
    half = ~after * median
    assert (~after * before).overlaps(S) and (half * half).overlaps(S) and not (2 * median).overlaps(before + after)
    assert max(c.rad() for c in (half * half).list()) < 1e-12
    if not system:
        # Far in, the cut series are used as they are.
        far, near = (L.formal_solutions().evaluate(q("1/120"), digits, relative=True) for digits in (3, 70))
        assert far.overlaps(near.change_ring(far.base_ring()))


def test_a_convergent_series_has_its_ordinary_value():
    # F4: exp(2/x)·(1/(1 − x) − 1/3)/x.
    L = (x**3 - x**4) * D**2 + (2 * x - x**2 - 3 * x**3) * D - 4 + 2 * x - x**2
    w = L.formal_solutions()[1]
    for z in (q("1/2"), q("-1/2"), 2 * I, q("1/1000")):
        assert holds(w.evaluate(z, 40), true(exp(2 / z) * (1 / (1 - z) - q("1/3")) / z * q("3/2")), 40)
    w = (x**2 * (1 + x) * D - 1).formal_solutions()[0]
    assert holds(w.evaluate(5, 40), true(exp(-q("1/5")) * 6 / 5), 40)


@pytest.mark.parametrize(
    ("equation", "point", "constants", "z", "truth"),
    [
        (y.diff(X) + y == exp(X) / X, Infinity, 1, 2, exp(-2) * Ei(4)),
        (y.diff(X) == sin(X) / X, Infinity, 1, 3, SR("sin_integral(3)") - pi / 2),
        (y.diff(X) == exp(-(X**2)), -Infinity, 1, 1, sqrt(pi) * (1 + erf(1)) / 2),
        (y.diff(X) - y == -sqrt(X), Infinity, 1, 2, exp(2) * SR("gamma(3/2, 2)")),
        (y.diff(X) - y == -log(X), Infinity, 1, 2, log(2) + exp(2) * SR("exp_integral_e1(2)")),
        (y.diff(X, 2) + y == pi * cos(2 * X) + 1, Infinity, 2, 1, 1 - pi * cos(2) / 3),
        (y.diff(X) + pi * y == 1 / X, -Infinity, 1, -1, -exp(pi) * SR("exp_integral_e1(pi)")),
    ],
    ids=lambda value: str(value)[:30],
)
def test_right_hand_sides(equation, point, constants, z, truth):
    sol = formal(equation, point).subs({SR.var(f"c{k + 1}"): 0 for k in range(constants)})
    assert holds(sol.evaluate(z, 30), true(truth), 30)


def test_limits_at_an_irregular_end():
    gauss = desolve_series(y.diff(X) == exp(-(X**2)), y, ics=[0, 0])
    assert holds(gauss.evaluate(Infinity, 30), ROOT_PI / 2, 30) and holds(
        gauss.evaluate(-Infinity, 30), -ROOT_PI / 2, 30
    )
    assert holds(desolve_series(y.diff(X) == sin(X) / X, y, ics=[0, 0]).evaluate(Infinity, 30), C.pi() / 2, 30)
    assert holds(desolve_series(y.diff(X) == y / X**2, y, ics=[1, 1]).evaluate(0), [0], 15)
    airy = desolve_series(y.diff(X, 2) == X * y, y, ics=[0, airy_ai(0), airy_ai_prime(0)])
    assert holds(airy.evaluate(-Infinity), [0], 15)
    with pytest.raises(ValueError, match="cannot be decided"):
        airy.evaluate(Infinity)
    with pytest.raises(ValueError, match="no limit.*oscillating"):
        airy.evaluate(-Infinity, derivative=1)
    with pytest.raises(ValueError, match="no limit.*grows exponentially"):
        desolve_series(y.diff(X, 2) == X * y, y, ics=[0, 1, 0]).evaluate(Infinity)
    assert holds(formal(y.diff(X, 2) == X * y).subs(c1=1, c2=0).evaluate(Infinity), [0], 15)


def test_a_right_hand_side_keeps_its_branch():
    with pytest.raises(ValueError, match="branch cut"):
        formal(y.diff(X) - y == -sqrt(X)).subs(c1=0).evaluate(-1 - I, path=[-1 + I])
    # The ray from −1 + i/10 meets the cut at −10 + i.
    with pytest.raises(ValueError, match="branch cut"):
        desolve_series(y.diff(X) == exp(X) * sqrt(X - I), y, ics=[0, 0]).evaluate(unsigned_infinity, path=[-1 + I / 10])
    with pytest.raises(ValueError, match="no bound is known.*rational coefficients"):
        formal(y.diff(X) - y == sqrt(1 + X**2)).subs(c1=0).evaluate(1)


def test_constants_at_all_kinds_of_points():
    c1, c2 = SR.var("c1 c2")
    sine = desolve_series(y.diff(X, 2) + y == X, y, ics=[0, 0, 2])
    assert holds(vector(sine.constants_at(1, 30).values()), [true(sin(1) + 1), true(cos(1) + 1)], 30)
    assert holds(vector(sine.constants_at(0, 30).values()), [0, 2], 30)
    # K is −log(1 − x)/π + 4·log(2)/π at 1, and the variable there is x − 1.
    elliptic = X * (1 - X) * y.diff(X, 2) + (1 - 2 * X) * y.diff(X) - y / 4
    found = desolve_series(elliptic, y, ics=[0, 1]).constants_at(1, 30)
    assert holds(vector([found[c1], found[c2]]), [-1 / C.pi(), 4 * C(2).log() / C.pi() + UNIT], 30)
    # With an analytic coefficient, a constant, and a ball.
    found = desolve_series(y.diff(X) == cos(X) / sin(X) / pi * y, y, ics=[pi / 2, 3]).constants_at(0, 30)
    assert holds(found[c1], [3], 30)
    with pytest.warns(UserWarning, match="too wide"):
        found = desolve_series(y.diff(X) == y, y, ics=[0, RBF(2, 1e-5)]).constants_at(-Infinity)
    assert C(2 + q(10) ** -5 / 2) in C(found[c1])
    # From one irregular point to another, and back by evaluate.
    equation = X**2 * y.diff(X, 2) + X * y.diff(X) - (X + 1 / X) * y
    start = formal(equation, 0).subs(c1=1, c2=2)
    back = formal(equation).subs(start.constants_at(Infinity, 30)).evaluate(2, 25)
    assert back.overlaps(start.evaluate(2, 40)) and back.rad() < 1e-25


def test_several_levels():
    L = (theta**2 - x**2).left_lcm(D + 2 * x).left_lcm(D + 2 * x + 1 / (1 + x) / 2 + 1)
    W = L.at(Infinity).formal_solutions()
    least = next(w for w in W if w.exponential_part() == -1 / X**2 - 1 / X)
    assert holds(least.evaluate(q("1/2"), 20), true(exp(-6) / sqrt(3)), 20)
    with pytest.raises(NotImplementedError, match="levels 1 and 2"):
        next(w for w in W if w.exponential_part() == 1 / X).evaluate(q("1/2"))
    with pytest.raises(NotImplementedError, match="levels 1 and 2"):
        L.at(Infinity).stokes_matrices()
    equation = (y.diff(X) + 2 * X * y).diff(X, 2) - (y.diff(X) + 2 * X * y)
    # y' + 2xy = e^x, so that y is about e^x/(2x).
    sol = desolve_series(equation, y, ics=[0, 0, 1, 1])
    with pytest.warns(UserWarning, match="left out.*levels 1 and 2"):
        found = sol.constants_at(Infinity, 20)
    far = formal(equation)
    (c,) = far.coefficient(1, exponential_part=X).variables()
    assert holds(found[c], [q("1/2")], 20)
    (other,) = far.coefficient(1, exponential_part=-X).variables()
    with pytest.raises(NotImplementedError, match="levels 1 and 2"):
        found[other]


def test_a_right_hand_side_with_several_levels_leaves_nothing_open():
    """1/x dominates exp(−x) on both rays, but no solution of the homogeneous equation."""
    equation = y.diff(X) - y == 1 / X + exp(-X) + exp(-(X**2))
    truth = true(SR("exp_integral_e1(1)") + exp(-2) / 2 + exp(q("1/4")) * sqrt(pi) * (1 - erf(q("3/2"))) / 2)
    assert holds(desolve_series(equation, y, ics=[1, 0]).constants_at(Infinity, 3)[SR.var("c1")], truth, 3)


def test_a_driving_unknown_fixes_a_sum():
    w = SR(function("w")(X))
    equations = [u.diff(X) == u + v + w + 1 / X, v.diff(X) == -v, w.diff(X) == -X * w / 8]
    sol = formal(equations, unknowns=[u, v, w]).subs(c1=0, c2=0, c3=0)
    assert holds(sol.evaluate(1, 3), [-C(1).exp() * C(1).exp_integral_e(1), 0, 0], 3)


def test_an_expansion_that_is_good_only_very_far_out_is_refused_quickly():
    L = (D - 1).left_lcm(x * D**2 + (1 - x / 10**6) * D - q("1/3000000"))
    with pytest.raises(LimitError, match="so far out.*max_steps"):
        L.at(Infinity).stokes_matrices()
    with pytest.raises(LimitError, match="so far out.*max_steps"):
        (theta**2 - x**2 - 10**12).at(Infinity).formal_solutions()[0].evaluate(1)


def test_far_out_beside_the_direction_of_the_sum():
    sol, z = formal(y.diff(X, 2) == X * y), 10**4 * I
    assert holds(C(sol.subs(c1=1, c2=0).evaluate(z, 16, relative=True)) / C(z).airy_ai(), 2 * ROOT_PI, 15)
    with pytest.raises(LimitError, match="the way to it.*max_steps"):
        sol.subs(c1=0, c2=1).evaluate(z)


def test_far_out_with_exponents_that_lie_far_apart():
    """In a singular direction the lines bulge, and the powers of x that the two solutions differ by grow on them."""
    a, b, z = q("121/3"), q("1/5"), C(-900)
    w = (x * D**2 + (b - x) * D - a).at(Infinity).formal_solutions()[0]
    # The series is z^−a times a real one, whose median sum is the real part.
    truth = (z.hypergeometric_U(a, b) * z**a).real()
    assert holds(C(w.evaluate(q("-1/900"), 21, relative=True)) / (1 / z) ** a, C(truth), 20)


def logarithmic():
    """A solution is log(x)·(K₀, K₀') + ..., whose last two components are a solution without one."""
    M = matrix(F, [[0, 1, 1 / x, 0], [1, -1 / x, 0, 1 / x], [0, 0, 0, 1], [0, 0, 1, -1 / x]])
    w = next(w for w in A.first_order_system(M).at(Infinity).formal_solutions() if w.log_degree())
    return w.evaluate(q("3/100"), 30)[0], C(q("3/100")).log() * C(q("100/3")).bessel_K(0) * (2 / C.pi()).sqrt()


def under_a_gauge():
    """The gauge has 1 in its corner, and its first row has no pole at infinity."""
    G = matrix(F, [[1, 1 / x**2], [x, 1 + 1 / x]])
    L = A.first_order_system((G.derivative() + G * matrix(F, [[0, 1], [x, 0]])) * ~G)
    w, (ai, slope, _, _) = L.at(Infinity).formal_solutions()[0], C(q("25/3")).airy()
    return w.evaluate(q("3/25"), 30)[0], 2 * ROOT_PI * (ai + slope * 9 / 625)


CUTS = {
    "least": lambda: (
        (D**2 - x).at(Infinity).formal_solutions()[0].evaluate(q("3/25"), 30),
        2 * ROOT_PI * C(q("25/3")).airy_ai(),
    ),
    "on a line": lambda: ((D**2 - x).at(Infinity).formal_solutions()[1].evaluate(q("1/90")), ROOT_PI * C(90).airy_bi()),
    "logarithms": logarithmic,
    "gauge": under_a_gauge,
    "flags": lambda: (off_the_diagonal(next(iter((theta**3 - x**3).at(Infinity).stokes_matrices(40).values())))[0], 3),
}


@pytest.mark.parametrize("case", CUTS)
def test_the_bound_of_a_cut_series_by_itself(case, monkeypatch):
    """The series are cut at 32 bits, and nothing is computed again. A bound that is too small is caught."""
    cut = cutting.Cutter.cut
    monkeypatch.setattr(cutting.Cutter, "cut", lambda self, wanted, _, *rest: cut(self, wanted, 32, *rest))
    monkeypatch.setattr("sage_egsolve.numerics.accuracy._missing_bits", lambda *_: 0)
    ours, truth = CUTS[case]()
    assert C(ours).overlaps(C(truth)) and ours.accuracy() > 4
    monkeypatch.setattr(cutting.Cut, "error", lambda self, column: self.estimate.errors[column] >> 24)
    ours, truth = CUTS[case]()
    # The way from the cut to the finite plane damps most of its true error.
    assert case == "flags" or not C(ours).overlaps(C(truth))
