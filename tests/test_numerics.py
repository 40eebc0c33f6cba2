"""Certified numbers, against closed forms and Arb's own special functions."""

from itertools import count
from random import Random

import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    I,
    Infinity,
    NumberField,
    PolynomialRing,
    QQbar,
    QuadraticField,
    airy_ai,
    airy_ai_prime,
    bessel_J,
    diagonal_matrix,
    elliptic_kc,
    exp,
    factorial,
    function,
    hypergeometric,
    log,
    matrix,
    pi,
    plot,
    prod,
    sin,
    sqrt,
    unsigned_infinity,
    vector,
)  # fmt: skip
from sage.misc.verbose import set_verbose
from sage.rings.real_mpfr import RealNumber

import systems
from enclosing import (
    ELLIPTIC,
    GAUSS,
    A,
    C,
    D,
    F,
    airy_matrix,
    at,
    gamma,
    gauged,
    holds,
    hypergeometric_pair,
    q,
    theta,
    x,
)
from sage_egsolve import LimitError, RankError, desolve_series
from sage_egsolve.numerics.engine.sweep import Sweep

X = SR.var("x")
y = function("y")(X)
DIGITS = pytest.mark.parametrize("digits", [3, 100])


@DIGITS
def test_n1_limit_at_a_singular_point(digits):
    truth = gamma("6/5") * gamma("11/30") / gamma("7/10") / gamma("13/15")
    assert holds(GAUSS.regular_solutions().solution(0).evaluate(1, digits), truth, digits)
    # The unknowns are y + 2u and y - u, for u = (1 - x)·y', which tends to 0.
    M, G = GAUSS.first_order_form()[0], matrix(F, [[1, 2 - 2 * x], [1, x - 1]])
    w = A.first_order_system((G.derivative() + G * M) * ~G).regular_solutions().solution(0)
    assert holds(w.evaluate(1, digits), [truth / (1 + 2 * q("5/36"))] * 2, digits)


@DIGITS
def test_n2_airy(digits):
    sol = desolve_series(y.diff(X, 2) == X * y, y, ics=[0, airy_ai(0), airy_ai_prime(0)])
    assert holds(sol.evaluate(10, digits), C(10).airy_ai(), digits)
    L, G = gauged(D**2 - x, 1, poles=False)
    assert holds(
        L.transition_matrix([0, 10], digits), at(G, 10) * airy_matrix(10) * ~(at(G, 0) * airy_matrix(0)), digits
    )


@DIGITS
def test_n3_elliptic(digits):
    truth = gamma("1/4") ** 2 / 2 / C.pi() ** q("3/2")
    assert holds(ELLIPTIC.regular_solutions()[1].evaluate(q("1/2"), digits), truth, digits)
    assert holds(ELLIPTIC.monodromy_matrices(0, digits)[0], [1, 0, 2 * pi * I, 1], digits)
    for L in (ELLIPTIC, gauged(ELLIPTIC, 2)[0]):
        for base in (0, 1, q("1/3"), -1 + I):
            M = L.monodromy_matrices(base, digits + 10)
            assert (M[0] * M[1]).trace().contains_exact(q(-2)) and M[0].trace().contains_exact(q(2))
            assert not (M[0] - 1).contains(matrix(M[0].base_ring(), 2, 2))


@DIGITS
def test_n4_quintic(digits):
    turn = 2 * C.pi() * C(I)
    kappa = 200 * C(3).zeta() / turn**3
    scale = diagonal_matrix([turn**k * factorial(k) for k in (3, 2, 1, 0)])
    around_zero = matrix(C, 4, 4, lambda i, j: q(1) / factorial(i - j) if i >= j else 0)
    conifold = 1 - vector([1, 0, q("5/12"), -kappa / 5]).outer_product(vector([kappa, q("25/12"), 0, 5]))
    M = systems.r3().monodromy_matrices(0, digits)
    assert list(M) == [0, q(5) ** -5]
    assert holds(M[0], ~scale * around_zero * scale, digits) and holds(M[q(5) ** -5], ~scale * conifold * scale, digits)
    total = prod(gauged(systems.r3(), 3, poles=False)[0].monodromy_matrices(0, digits + 60).values())
    assert all(c.overlaps(c.parent()(1)) and c.rad() < 1e-3 for c in total.charpoly().list())


def test_n5_lazy_coefficients():
    root = 2 * C(q("1/2")).exp()
    truth = C.pi() * (C(2).bessel_J(1) * root.bessel_Y(0) - C(2).bessel_Y(1) * root.bessel_J(0))
    sol = desolve_series(y.diff(X, 2) + exp(X) * y, y, ics=[0, 1, 0])
    B, _, t = systems.lazy()
    scalar = (B.D() ** 2 + t.exp()).regular_solutions()[0]
    # The unknowns are y and y' + x·y.
    system = B.matrix([[B.D() + t, -1], [t.exp() - 1 + t**2, B.D() - t]]).regular_solutions()[0]
    for value in (
        sol.evaluate(1, 40, certified=False),
        scalar.evaluate(1, 40, certified=False),
        system.evaluate(1, 40, certified=False)[0],
    ):
        assert isinstance(value, RealNumber) and abs(value - truth.real().mid()) < 1e-39
    with pytest.raises(ValueError, match="no bound is known.*certified=False"):
        scalar.evaluate(1)
    tangent = (B.D() - 1 / (1 - t.sin())).regular_solutions()[0]
    with pytest.raises(ValueError, match="does not settle"):
        tangent.evaluate(2, certified=False)
    with pytest.raises(LimitError, match="does not settle.*max_summands=100"):
        tangent.evaluate(q("3/2"), certified=False, max_summands=100)


def check_seeded_hypergeometric(seed, digits):
    random = Random(seed)
    a, b, c = (q((random.randint(-20, 20), d)) for d in (3, 5, 7))
    c += q("1/2") if c.is_integral() else 0
    z = q((random.randint(-40, 40), 7)) + q((random.choice([-9, -2, 1, 5]), 4)) * I
    L = theta * (theta + c - 1) - x * (theta + a) * (theta + b)
    truth = hypergeometric_pair(a, b, c, z)
    w = L.regular_solutions().solution(0)
    assert holds(w.evaluate(z, digits), truth[0], digits)
    system, G = gauged(L, seed)
    start = at(G, q("1/3")) * vector(hypergeometric_pair(a, b, c, q("1/3")))
    W = system.regular_solutions()
    # The solution is the one with an integer exponent, up to a factor.
    (whole,) = (v for v in W if v.exponent().is_integral())
    values = at(G, z) * vector(truth)
    head = x.parent()(w.series(0)[0:12])
    first = next(f for f in G * vector([head, head.derivative()]) if f and valuation(f) == whole.exponent())
    factor = (first / x ** whole.exponent())(0)
    assert holds(whole.evaluate(z, digits), values / factor, digits)
    image = system.transition_matrix([q("1/3"), z], digits).change_ring(C) * start
    assert all(ours.overlaps(true) for ours, true in zip(image, values))


def valuation(function):
    return function.numerator().valuation() - function.denominator().valuation()


@DIGITS
@pytest.mark.parametrize("seed", range(8))
def test_seeded_hypergeometric_systems(seed, digits):
    check_seeded_hypergeometric(seed, digits)


@DIGITS
@pytest.mark.parametrize("seed", range(6))
def test_seeded_bessel_functions_with_logarithms(seed, digits):
    random = Random(seed)
    nu, z = random.randint(0, 4), q((random.randint(-60, 60), 5)) + random.choice([0, 3, -7]) * I
    u, v = (theta**2 + x**2 - nu**2).regular_solutions().evaluate(z, digits).list()
    J, Y = C(z).bessel_J(nu), C(z).bessel_Y(nu)
    assert holds(v, J * 2**nu * factorial(nu), digits)
    # Abramowitz and Stegun 9.1.11, without its term x^nu.
    plain = C.pi() / 2 * Y + (C(2).log() + (C(1).psi() + C(nu + 1).psi()) / 2) * J
    assert holds(u, plain / (-factorial(nu - 1) * q(2) ** (nu - 1)) if nu else plain, digits)


@pytest.mark.parametrize(
    "path",
    [
        [0, 1],
        [0, 1 + I, Infinity],
        [1, -I, -Infinity],
        [pi, 2 * I, 0],
        [-2 - I, unsigned_infinity],
        [0.25, sqrt(2) * I],
    ],
    ids=str,
)
@pytest.mark.parametrize("L", [GAUSS, gauged(ELLIPTIC, 4)[0]], ids=["scalar", "system"])
def test_a_path_and_its_reverse(L, path):
    there, back = L.transition_matrix(path, 40), L.transition_matrix(path[::-1], 40)
    assert (back * there).contains(there.parent().one()) and max(c.rad() for c in (back * there).list()) < 1e-25


@DIGITS
def test_connection_to_infinity(digits):
    """Gauss's formula; the principal branch of 1/x on the negative axis is that below the axis in x."""
    a, b, c = q("1/2"), q("1/3"), q("6/5")
    T = GAUSS.transition_matrix([0, -Infinity], digits)
    truth = [
        gamma(c) * gamma(t - s) / gamma(t) / gamma(c - s) * (-C.pi() * C(I) * s).exp() for s, t in ((b, a), (a, b))
    ]
    assert holds(T.column(1), truth, digits)


@pytest.mark.parametrize("seed", range(4))
def test_monodromy_eigenvalues_and_the_loop_around_all(seed):
    random = Random(seed)
    residues = [matrix(QQ, 3, 3, lambda i, j: q((random.randint(-2, 2), 3))) for _ in range(3)]
    points = [0, 1, 2] if seed % 2 else [0, -1, -3]
    M = sum(R * ~F(x - p) for R, p in zip(residues, points)) + residues[0] ** 2 * (x / (x**2 + 2))
    L, base = A.first_order_system(M), [q("1/2"), -2, 0, 5][seed]
    found = L.monodromy_matrices(base, 25)
    assert set(found) == set(L.singularities())
    for R, p in zip(residues, points):
        truth = prod(
            C["x"].gen() - (2 * C.pi() * C(I) * C(e)).exp() for e in R.charpoly().roots(QQbar) for e in [e[0]] * e[1]
        )
        assert all(C(a).overlaps(b) and a.rad() < 1e-10 for a, b in zip(found[p].charpoly(), truth))
    below = base - q("1/100") - I / 10**4
    loop = [below, -9 - I / 10, -9 - 9 * I, 9 - 9 * I, 9 + 9 * I, -9 + 9 * I, -9 - I / 10, below]
    into = L.transition_matrix([base, below], 25)
    assert prod(found.values()).overlaps(~into * L.transition_matrix(loop, 25) * into)


def test_monodromy_at_irregular_and_algebraic_points():
    found = (D - q("1/3") / x - 1 / x**2 - q("1/5") * (3 * x**2 - 1) / (x**3 - x - 1)).monodromy_matrices(2, 30)
    assert len(found) == 4
    for point, M in found.items():
        assert holds(M, [(2 * C.pi() * C(I) / (5 if point else 3)).exp()], 30)


@pytest.mark.parametrize(
    "field", [QuadraticField(2), QuadraticField(-3), NumberField(x**3 - 2, "a", embedding=-0.6 + I), QQbar, AA], ids=str
)
def test_fields_and_conjugate_exponents(field):
    a = field(2).sqrt() if field in (QQbar, AA) else field.gen()
    _, t, z = systems.exact(field)
    W = (t**2 - a - 3 + z**2).regular_solutions()
    for w, value in zip(W, W.evaluate(3, 30).list(), strict=True):
        nu = C(QQbar(w.exponent()))
        assert holds(value, C(3).bessel_J(nu) * 2**nu * (nu + 1).gamma(), 30)
    root = C(QQbar(a))
    assert holds(((z - a) * (t - 1) - z / 2).transition_matrix([0, a], 30), [root * (-root) ** q("-1/2")], 30)


def test_algebraic_singular_ends():
    L = (x**2 + x + 1) * D - (2 * x + 1) / 3
    omega = C(QQbar.zeta(3))
    assert holds(L.transition_matrix([QQbar.zeta(3), 0], 40), [(2 * omega + 1) ** q("-1/3")], 40)
    assert holds(L.regular_solutions()[0].evaluate(exp(2 * pi * I / 3)), [0], 15)


@pytest.mark.parametrize("z", [q(10) ** -40, 1 - q(10) ** -25, 1 + I / q(10) ** 20, (I - 1) * q(10) ** 15])
def test_very_near_a_singular_point(z):
    truth = hypergeometric_pair(q("1/2"), q("1/3"), q("6/5"), z)
    assert holds(GAUSS.regular_solutions().solution(0).evaluate(z, 20), truth[0], 20)
    L, G = gauged(GAUSS, 5)
    image = L.transition_matrix([q("1/2"), z], 20).change_ring(C) * at(G, q("1/2"))
    image *= vector(hypergeometric_pair(q("1/2"), q("1/3"), q("6/5"), q("1/2")))
    assert all(ours.overlaps(true) for ours, true in zip(image, at(G, z) * vector(truth)))


@pytest.mark.parametrize("side", [1, -1])
def test_a_path_that_grazes_a_singular_point(side):
    L, tiny = 3 * theta - 1, side * I / q(10) ** 300
    for start, end in [
        (1, -1 + tiny),
        (I - tiny / I, -I),
        (-I + tiny / I, I),
        (-1 + tiny, -1 - tiny),
        (tiny, -tiny + tiny**2),
    ]:
        assert holds(L.transition_matrix([start, end], 30), [(C(end) / C(start)) ** q("1/3")], 30)


def test_apparent_singular_points_do_not_matter():
    # The solution (e^x, (x - 1)·e^x): its first-order form has a pole at 1.
    for L in (A.matrix([[D - 1, 0], [x - 1, -1]]), A.matrix([[x - 1, -1], [-1, D - 1]])):
        for z in (1, 2):
            assert holds(L.regular_solutions()[0].evaluate(z, 20), [C(z).exp(), (z - 1) * C(z).exp()], 20)
    L = (x - 1) * D - x
    assert holds(L.transition_matrix([0, 1, 3], 20), [-2 * C(3).exp()], 20)
    assert holds(L.transition_matrix([0, 3], 20), [-2 * C(3).exp()], 20)


def test_higher_order_systems_and_dimension_zero():
    L = A.matrix([[D**2, -1], [D**3 + 1, -D + 1]])
    W = L.regular_solutions()
    for w, column in zip(W, W.evaluate(q("1/4"), 20).columns(), strict=True):
        assert all(abs(C(s(x=q("1/4"))) - c) < q(10) ** -20 for s, c in zip(w.symbolic(30), column))
    empty = A.matrix([[1, D], [0, x]])
    assert empty.transition_matrix([0, 1]).dimensions() == (0, 0)
    assert empty.regular_solutions().evaluate(1).dimensions() == (2, 0)


def test_computed_solutions():
    cosine, sine = (D**2 + 1).regular_solutions()
    c, s = C(2).cos(), C(2).sin()
    assert holds((3 * cosine - sqrt(2) * sine).evaluate(2, 30), 3 * c - C(2).sqrt() * s, 30)
    assert holds(cosine.derivative(3).evaluate(2, 30), s, 30)
    assert holds((sine / (x + 1) + x).evaluate(2, 30), s / 3 + 2, 30)
    assert holds(((D**2 + 1).particular_solution(1) + 2 * cosine).evaluate(2, 30), 1 + c, 30)
    assert holds((theta.particular_solution(x / (1 + x))).evaluate(5, 30), C(6).log(), 30)
    assert holds(A.first_order_system([[0, 1], [-1, 0]]).regular_solutions()[0][1].evaluate(2, 30), -s, 30)
    assert holds((D**2 + 1).laurent_solutions().evaluate(2, 30), [c, s], 30)
    with pytest.raises(ValueError, match="no system with rational coefficients"):
        (sine * cosine).evaluate(2)
    assert abs((sine * cosine).evaluate(2, certified=False) - (s * c).real().mid()) < 1e-14


@pytest.mark.parametrize(
    ("equation", "ics", "z", "truth"),
    [
        (
            y.diff(X) == pi / (1 + X**2) + sqrt(2),
            [0, log(2)],
            3,
            lambda: C(2).log() + C.pi() * C(3).arctan() + 3 * C(2).sqrt(),
        ),
        (y.diff(X) == 1 / (1 + X**2), [0, 0], Infinity, lambda: C.pi() / 2),
        (y.diff(X) == 1 / (1 + X**2), [Infinity, 0], -1, lambda: -3 * C.pi() / 4),
        (y.diff(X) == 1 / (1 + X**2), [-Infinity, 0], 1, lambda: 3 * C.pi() / 4),
        (y.diff(X, 2) + y, [pi, 1, 0], 0.1, lambda: -C(q("1/10")).cos()),
        (X * y.diff(X, 2) + y.diff(X) + X * y, [0, 1], 20, lambda: C(20).bessel_J(0)),
        (exp(X) * y.diff(X) == exp(X) * sqrt(2) * y, [1, 1], 2, lambda: C(2).sqrt().exp()),
        ((1 - X**2) * y.diff(X, 2) - 2 * X * y.diff(X) + 6 * y, [0, pi, 0], 1, lambda: -2 * C.pi()),
        (y.diff(X) == -200 * y, [0, exp(200)], 1, lambda: 1),
    ],
)
def test_desolve_series(equation, ics, z, truth):
    assert holds(desolve_series(equation, y, ics=ics).evaluate(z, 30), [truth()], 30)


def test_desolve_series_for_a_system_and_with_a_path():
    u = function("u")(X)
    sol = desolve_series([y.diff(X) == u, X * u == 1], [y, u], ics=[1, 0])
    assert holds(sol.evaluate(-2, 30, path=[-I]), [C(2).log() - C.pi() * C(I), q("-1/2")], 30)
    assert holds(sol.evaluate(-2, 30, path=[1, I, -2]), [C(2).log() + C.pi() * C(I), q("-1/2")], 30)


def test_a_plot_shows_the_continued_solution():
    _, solution = plot(desolve_series(y.diff(X, 2) + y, y, ics=[0, 0, 1]), (0, 7), continued=True)
    assert max(abs(height - sin(place)) for place, height in solution) < 1e-5
    _, solution = ELLIPTIC.regular_solutions()[1].plot(0, 2, continued=True)
    assert 0.9 < max(place for place, _ in solution) < 1


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: GAUSS.transition_matrix([0, 2]), ValueError, r"through the singular point 1.*detour"),
        (lambda: GAUSS.transition_matrix([0, 1, 2]), ValueError, r"through the singular point 1.*detour"),
        (lambda: GAUSS.transition_matrix([-1, pi / 4]), ValueError, "through the singular point 0"),
        (lambda: ((x**2 + 2) * D - 1).transition_matrix([0, 5 * I]), ValueError, r"singular point 1.414\d+\?\*I"),
        (lambda: (x * theta**2 + theta + x).monodromy_matrices(0), ValueError, "base 0 is an irregular singular point"),
        (lambda: ELLIPTIC.regular_solutions()[1].evaluate(1), ValueError, "no limit at the singular point 1"),
        (lambda: ELLIPTIC.regular_solutions()[0].evaluate(0), ValueError, "no limit at the singular point 0"),
        (lambda: desolve_series(y.diff(X) == y, y).evaluate(1), ValueError, "free constants c1"),
        (lambda: desolve_series(y.diff(X) == SR.var("a") * y, y, ics=[0, 1]).evaluate(1), ValueError, "parameters a"),
        (lambda: (theta - PolynomialRing(QQ, "a").gen()).transition_matrix([1, 2]), ValueError, "parameters a"),
        (lambda: GAUSS.transition_matrix([0, SR.var("a")]), ValueError, "free parameter a"),
        (lambda: GAUSS.transition_matrix([0, "1"]), TypeError, "a point must be"),
        (lambda: GAUSS.transition_matrix(1), TypeError, "list of points"),
        (lambda: GAUSS.transition_matrix([0, 1], 0), ValueError, "digits must be at least 1"),
        (lambda: GAUSS.transition_matrix([0, 1], 10**7), LimitError, "max_precision"),
        (lambda: (D**2 - x).transition_matrix([0, 10**6]), LimitError, "max_steps"),
        (lambda: GAUSS.transition_matrix([0, I * q(10) ** 50], max_steps=20), LimitError, "max_steps=20"),
        (lambda: ((2 * theta - 10**9 - 1) * theta - x).transition_matrix([0, 1]), LimitError, "max_terms"),
        (lambda: A.matrix([[D, 1], [D, 1]]).transition_matrix([0, 1]), RankError, "full rank"),
        (lambda: systems.r2().transition_matrix([0, 1]), TypeError, "polynomial or rational coefficients"),
        (lambda: systems.exact(NumberField(x**2 - 2, "a"))[1].transition_matrix([1, 2]), ValueError, "embedding"),
    ],
)
def test_errors_name_their_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_an_undecided_limit_is_said_to_be_so():
    # The solutions are e^x and log(1 - x). No ball proves that the first has no logarithm.
    L = ((1 - x) * D**2 - D).left_lcm(D - 1)
    with pytest.raises(ValueError, match="limit at the singular point 1 cannot be decided"):
        sum(w / factorial(w.exponent()) for w in L.regular_solutions()).evaluate(1)


def test_a_far_root_of_a_pivot_does_not_hold_up_the_solver():
    L, G = gauged(systems.r3(), 3, poles=False)
    assert L.eg().indicial_polynomial()(6075) == 0
    W = L.regular_solutions(max_gap=100)
    assert len(W) == 4 and all(systems.vanishes(L(w), 20) for w in W)
    assert systems.vanishes(L(L.particular_solution([1, x, 0, 0], max_gap=100)) - [1, x, 0, 0], 20)


@pytest.mark.parametrize(
    ("point", "text"), [(0.9999999999999994, "9999999999999994"), (1 - 2.0**-52, "9999999999999998")]
)
def test_a_float_keeps_all_its_digits(point, text):
    (w,) = ((1 - x) * D - 1).regular_solutions()
    assert holds(w.evaluate(point, 20), [1 / (1 - q(text) / 10**16)], 20)


def test_points_that_print_alike_stay_apart():
    first, second = (pi + SR(AA(2).sqrt() + shift) for shift in (0, q(10) ** -20))
    assert holds((D - 1).transition_matrix([first, first, second], 30), [C(q(10) ** -20).exp()], 30)


def test_a_relative_field_keeps_the_embedding_of_its_base():
    K = QuadraticField(2)
    tower = K.extension(K["z"].gen() ** 2 - 3, "b")
    L = systems.exact(tower)[0].D() - tower(K.gen())
    assert L.hyperexponential_solutions()[0].symbolic() == exp(sqrt(2) * X)
    for call in (lambda: L.transition_matrix([0, 1]), lambda: D.transition_matrix([0, tower.gen()])):
        with pytest.raises(ValueError, match="with an embedding"):
            call()


def test_special_functions_as_initial_values():
    bessel = X * y.diff(X, 2) + y.diff(X) + X * y
    assert holds(
        desolve_series(bessel, y, ics=[1, bessel_J(0, 1), -bessel_J(1, 1)]).evaluate(7, 30), C(7).bessel_J(0), 30
    )
    value = 2 * elliptic_kc(q("1/2")) / pi + hypergeometric([1], [2], 1)
    truth = gamma("1/4") ** 2 / 2 / C.pi() ** q("3/2") + C(1).exp() - 1
    assert holds(desolve_series(y.diff(X), y, ics=[0, value]).evaluate(1, 30), truth, 30)


def test_an_interrupt_loses_nothing_and_progress_is_reported(monkeypatch, capsys):
    L, G = gauged(D**2 - x, 2, poles=False)
    advance, calls = Sweep.advance, count()

    def interrupted(sweep, terms):
        if next(calls) == 3:
            raise KeyboardInterrupt
        return advance(sweep, terms)

    monkeypatch.setattr(Sweep, "advance", interrupted)
    with pytest.raises(KeyboardInterrupt):
        L.transition_matrix([0, 3])
    set_verbose(1)
    try:
        T = L.transition_matrix([0, 3])
    finally:
        set_verbose(0)
    assert holds(T, at(G, 3) * airy_matrix(3) * ~(at(G, 0) * airy_matrix(0)), 15)
    assert "step 1 at" in capsys.readouterr().out


def test_a_small_float_has_all_its_digits():
    sol = desolve_series(y.diff(X, 2) == X * y, y, ics=[0, airy_ai(0), airy_ai_prime(0)])
    assert abs(sol.evaluate(30, certified=False) / C(30).airy_ai().real().mid() - 1) < 1e-14
    decaying = desolve_series(y.diff(X) == -40 * exp(X) * y, y, ics=[0, 1]).evaluate(q("1/2"), certified=False)
    assert abs(decaying / (40 - 40 * C(q("1/2")).exp()).exp().real().mid() - 1) < 1e-14
    assert desolve_series(y.diff(X, 2) + y, y, ics=[0, 0, 1]).evaluate(pi, certified=False) == 0
