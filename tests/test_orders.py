"""Transport of asymptotic values, and expansion in a parameter, against published values, closed forms and Arb."""

from random import Random

import pytest
from banana import banana
from sage.all import (
    CBF,
    QQ,
    RBF,
    RR,
    SR,
    Ei,
    I,
    Infinity,
    LaurentSeriesRing,
    arccot,
    arccsc,
    arccsch,
    arcsec,
    arcsech,
    arcsin,
    arctan,
    bessel_J,
    beta,
    cos,
    cot,
    dilog,
    elliptic_kc,
    euler_gamma,
    exp,
    exp_integral_e,
    factorial,
    function,
    gamma,
    golden_ratio,
    lambert_w,
    log,
    matrix,
    pi,
    psi,
    sin,
    sin_integral,
    sqrt,
    unsigned_infinity,
    vector,
    zeta,
)

import research
from enclosing import C, holds, q
from sage_egsolve import LimitError, ThetaAlgebra, desolve_series, read_mathematica
from sage_egsolve.analytic import translation
from sage_egsolve.arithmetic.enclosures import ball
from sage_egsolve.desolve import critical
from sage_egsolve.orders import transport

x, eps = SR.var("x eps")
y, u, v = (function(name)(x) for name in "yuv")
A = ThetaAlgebra(QQ["eps"]["x"])
# One solution by itself, and all of them.
METHODS = pytest.mark.parametrize("smallest", [1, 10**6])


def true(expression):
    return ball(SR(expression), 1500)


def printed(text):
    whole, _, decimals = text.partition(".")
    return C(q((int(whole + decimals), 10 ** len(decimals)))).add_error(C.base()(10) ** -len(decimals))


def has_series(ours, truth, stop, digits, pole=3):
    """``truth`` is elementary, so that Sage can differentiate it."""
    regular = (SR(truth) * eps**pole).expand().normalize()
    terms = [true(regular.diff(eps, k).subs({eps: 0}) / factorial(k)) for k in range(stop + pole)]
    return (
        ours.prec() == stop
        and ours.valuation() >= -pole
        and all(holds(ours[k], c, digits) for k, c in enumerate(terms, -pole))
    )


def test_p1():
    M, values = banana()
    L = A.first_order_system(M)
    Y = L.transport(values, [-Infinity, -1], 30, (eps, 5))
    published = [
        "8.26810453586896873154",
        "18.5951889391375558214",
        "-7.83574826573035329850",
        "94.2784399247556444095",
    ]
    assert all(C(Y[2][k]).overlaps(printed(own)) and Y[2][k].rad() < 1e-28 for k, own in enumerate(published, 1))
    assert all(Y[2][k].contains_zero() for k in range(-4, 1))
    truth = printed("-652.2025423819393247484") + C(I) * printed("272.2891059268183085644")
    for start, path in ((values, [-Infinity, -1, 8 + 8 * I, 20]), (values, [-Infinity, 10 + 10 * I, 20])):
        value = L.transport(start, path, 30, (eps, 5))[2][4]
        assert C(value).overlaps(truth) and value.rad() < 1e-27
    # A result is a value for the next transport.
    assert C(L.transport(Y, [-1, 8 + 8 * I, 20], 20, (eps, 5))[2][4]).overlaps(truth)
    # The expansion, summed at a small value.
    small = q(10) ** -6
    whole = L.subs(eps=small).transport(
        [own if own is None else own.subs({eps: small}) for own in values], [-Infinity, -1], 30
    )
    assert all(
        abs(sum(C(own[k]) * small**k for k in range(-4, 5)) - C(value)) < small**5 * 10**4
        for own, value in zip(Y, whole)
    )


@pytest.mark.skipif(bool(research.MISSING), reason="needs the published systems")
def test_p2():
    M, values, published = (
        read_mathematica(research.DATA / "drell-yan" / f"{name}.m") for name in ("matrix", "near_0", "at_1")
    )
    Y = A.first_order_system(M).transport(values, [0, 1], 45, (eps, 5))
    for ours, row in zip(Y, published, strict=True):
        for k, value in enumerate(row):
            assert abs(C(ours[k]) - C(q(value.pyobject().exact_rational()) if value else 0)) < q(10) ** -43 * max(
                1, abs(ours[k])
            )


def gauss(a, b, c):
    """For (F, θF)."""
    return A.first_order_system([[0, 1 / x], [a * b / (1 - x), (1 - c + (a + b) * x) / (x * (1 - x))]])


def by_cauchy(f, stop):
    """Taylor coefficients from values of Arb on a tiny circle. The error is far below the digits that are compared."""
    radius, turns = q(10) ** -30, [C(2 * k / q(8)).exppii() for k in range(8)]
    return [sum(f(radius * w) / (radius * w) ** k for w in turns) / 8 for k in range(stop)]


@METHODS
@pytest.mark.parametrize("digits", [3, 100])
def test_gauss_against_arb(digits, smallest, monkeypatch):
    monkeypatch.setattr(transport, "_SMALLEST_BY_COLUMN", smallest)
    z = -3 + I
    truth = by_cauchy(lambda e: C(z).hypergeometric([q("1/3") + e, q("1/2") - 2 * e], [1 + 3 * e]), 4)
    ours = gauss(q("1/3") + eps, q("1/2") - 2 * eps, 1 + 3 * eps).transport([1, 0], [0, z], digits, (eps, 4))[0]
    assert all(abs(C(ours[k]) - c) < q(10) ** -digits and ours[k].rad() < q(10) ** -digits for k, c in enumerate(truth))


def test_gauss_by_evaluate():
    a, b, c = q("1/3") + eps, q("1/2") - 2 * eps, 1 + 3 * eps
    sol = desolve_series(x * (1 - x) * y.diff(x, 2) + (c - (a + b + 1) * x) * y.diff(x) - a * b * y, y)
    sol = next(own for k in (0, 1) if (own := sol.subs(c1=k, c2=1 - k)).coefficient(0) == 1)
    truth = by_cauchy(lambda e: C(-3).hypergeometric([q("1/3") + e, q("1/2") - 2 * e], [1 + 3 * e]), 3)
    ours = sol.evaluate(-3, 30, expand=(eps, 3))
    assert all(abs(C(ours[k]) - c) < q(10) ** -30 for k, c in enumerate(truth))


@METHODS
@pytest.mark.parametrize("seed", range(4))
def test_planted_solutions_with_poles_in_the_parameter(seed, smallest, monkeypatch):
    monkeypatch.setattr(transport, "_SMALLEST_BY_COLUMN", smallest)
    random = Random(seed)
    powers = [
        (q((random.randint(-3, 3), 2)) + random.randint(1, 3) * eps, random.randint(-2, 2) + eps) for _ in range(2)
    ]
    Z = vector([x**a * (1 + x) ** b for a, b in powers])
    G = (
        matrix([[1, 0], [random.choice([1 / x, x]) / eps**2, eps]])
        if seed % 2
        else matrix([[1, 1], [x + 1 / eps, 1 + x + 1 / eps]])
    )
    M = ((G.derivative(x) + G * matrix.diagonal([a / x + b / (1 + x) for a, b in powers])) * ~G).apply_map(
        lambda c: c.normalize()
    )
    L, weights = A.first_order_system(M), [1 / eps, pi]
    truth = G * vector(w * own for w, own in zip(weights, Z))
    end = 2 + I
    ours = L.transport(list(truth(x=1)), [1, end], 30, (eps, 2))
    assert all(has_series(a, b(x=end), 2, 30) for a, b in zip(ours, truth))
    # All terms up to x^3.
    cut = [sum(x ** (a + k) * b.binomial(k) for k in range(8)) for a, b in powers]
    terms = ((G[i, 0] * weights[0] * cut[0] + G[i, 1] * weights[1] * cut[1]).expand().operands() for i in range(2))
    values = [sum(own for own in row if (x * own.diff(x) / own).normalize()(eps=0) <= 3) for row in terms]
    ours = L.transport(values, [0, end], 30, (eps, 2))
    assert all(has_series(a, b(x=end), 2, 30) for a, b in zip(ours, truth))


LOGARITHM = A.first_order_system([[eps / x, 0], [1 / x, 0]])


def test_branches_of_the_values():
    for path, base in (
        ([0, -2], -x),
        ([0, -2], x),
        ([0, -2 - I], -x),
        ([-Infinity, -2 - I], x),
        ([Infinity, 2], 1 / x),
        ([-Infinity, -2 + I], -1 / x),
    ):
        sign = 1 if base.diff(x).is_numeric() else -1
        ours = LOGARITHM.transport([base ** (sign * eps), base ** (sign * eps) / eps], path, 20, (eps, 3))
        assert has_series(ours[1], exp(sign * eps * log(base(x=path[1]))) / eps, 3, 20)


def test_too_few_orders_stop_the_result():
    with pytest.warns(UserWarning, match=r"only up to O\(eps\^2\).*needs 2 further orders"):
        ours = LOGARITHM.transport([[1, 0], [0, 0, 0]], [1, 2], 20, (eps, 4))
    assert has_series(ours[0], exp(eps * log(2)), 2, 20)
    # The first component shows in the second only at the next order.
    L = A.first_order_system([[0, 0], [eps / x, 0]])
    assert has_series(L.transport([None, 3 * eps * log(x)], [0, 2], 20, (eps, 2))[0], 3, 2, 20)
    assert has_series(L.transport([None, 3 * log(x)], [0, 2], 20, (eps, 2))[0], 3 / eps, 2, 20)
    with pytest.warns(UserWarning, match=r"only up to O\(eps\^1\)"):
        assert has_series(L.transport([None, [0, 3 * log(x)]], [0, 2], 20, (eps, 2))[0], 3, 1, 20)


def test_floats_and_balls():
    L = ThetaAlgebra(QQ["x"]).first_order_system([[0, 0], [1 / (3 * x), 0]])
    assert holds(L.transport([1, 0.333333 * log(x)], [0, 2], 20), [1, C(2).log() / 3], 20)
    with pytest.raises(ValueError, match=r"contradict.*log\(x\)\^1 of component 1"):
        L.transport([1, 0.333343 * log(x)], [0, 2])
    with pytest.warns(UserWarning, match="too wide"):
        value = L.transport([RBF(3, 1e-3), 0], [1, 2])[1]
    assert C(2).log() * q("30009/30000") in C(value) and value.rad() < 1e-3


@pytest.mark.parametrize(
    ("M", "values", "path", "message"),
    [
        (
            [[eps / x, 0], [1 / x, 0]],
            [x**eps, None],
            [0, 1],
            r"leave the solution open: the term eps.*x\^\(0\) of component 1",
        ),
        ([[eps / x, 0], [1 / x, 0]], [1, None], [1, 2], "leave the solution open.*component 1"),
        (
            [[eps / x, 0], [1 / x, 0]],
            [x**eps, log(x)],
            [0, 1],
            r"contradict.*eps\^\(1\)\*x\^\(0\)\*log\(x\)\^2 of component 1",
        ),
        ([[eps / x]], [sqrt(x)], [0, 1], r"contradict.*x\^\(1/2\) of component 0"),
        ([[eps / x]], [sin(x)], [0, 1], r"finite sum.*sin\(x\)"),
        ([[1 / (x - eps)]], [1], [0, 1], "x - eps vanishes moves with eps.*at 0"),
        ([[1 / (x - 1 - eps)]], [1], [0, 2], "moves with eps.*at 1"),
        ([[1 / (1 + eps * x) / x]], [1], [Infinity, 2], "moves with eps.*Infinity"),
        ([[1 / eps]], [1], [0, 1], "no Laurent series in eps"),
        ([[eps]], [sqrt(eps)], [0, 1], r"sqrt\(eps\) has no Laurent series"),
        ([[eps]], [1, 2], [0, 1], "one item for each"),
        ([[eps]], [SR.var("a")], [0, 1], "free symbols a"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_name_their_cause(M, values, path, message):
    with pytest.raises(ValueError, match=message):
        A.first_order_system(M).transport(values, path, 10, (eps, 3))


def test_limits_and_missing_values():
    with pytest.raises(LimitError, match="max_orders"):
        LOGARITHM.transport([1, 0], [1, 2], expand=(eps, 10**6))
    with pytest.raises(ValueError, match="values for the parameters eps"):
        LOGARITHM.transport([1, 0], [1, 2])
    ours = A.first_order_system([[0, 0], [x, (1 + eps) / x]]).transport([1, 0], [1, 0], 20, (eps, 2))
    assert has_series(ours[0], 1, 2, 20) and has_series(ours[1], 0, 2, 20)


@pytest.mark.parametrize(
    ("equation", "ics", "z", "truth"),
    [
        (y.diff(x, 2) + (1 + eps) ** 2 * y, [0, 0, 1 + eps], 3, sin(3 + 3 * eps)),
        (y.diff(x) == cos(x + eps) * y, [0, 1 / eps], 2, exp(sin(2 + eps) - sin(eps)) / eps),
        (y.diff(x) - y == exp(eps * x) / eps, [0, 0], 1, (exp(eps) - exp(1)) / (eps * (eps - 1))),
        (x * y.diff(x) == eps * y + x, [1, 0], 2, (2 - exp(eps * log(2))) / (1 - eps)),
        (y.diff(x) == y / (x - 2 - eps), [0, 1], 1, (1 + eps) / (2 + eps)),
    ],
    ids=lambda value: str(value)[:30],
)
def test_any_parameter_of_an_equation(equation, ics, z, truth):
    assert has_series(desolve_series(equation, y, ics=ics, prec=2).evaluate(z, 25, expand=(eps, 3)), truth, 3, 25, 1)


def test_a_parameter_in_an_exponent_and_in_a_system():
    """The derivative of J_ν by ν is π·Y₀/2 at 0."""
    sol = desolve_series(x**2 * y.diff(x, 2) + x * y.diff(x) + (x**2 - eps**2) * y, y)
    ours = sol.subs(c1=1 / (2**eps * gamma(1 + eps)), c2=0).evaluate([3], 25, expand=(eps, 2))[0]
    assert holds(ours[0], true(bessel_J(0, 3)), 25) and holds(ours[1], C.pi() * C(3).bessel_Y(0) / 2, 25)
    system = desolve_series([u.diff(x) == v / eps, v.diff(x) == -eps * (1 + eps) ** 2 * u], [u, v], ics=[0, 0, 1])
    ours = system.evaluate(1, 25, expand=(eps, 2), derivative=1)
    assert has_series(ours[0], cos(1 + eps) / eps, 2, 25, 1) and has_series(
        ours[1], -(1 + eps) * sin(1 + eps), 2, 25, 1
    )
    for equation, message in (
        (eps * y.diff(x, 2) + y.diff(x), "singular perturbation"),
        ((x - 1 - eps) * y.diff(x, 2) - y.diff(x), "moves with eps"),
    ):
        with pytest.raises(ValueError, match=message):
            desolve_series(equation, y, ics=[0, 1, 1]).evaluate(2, expand=(eps, 2))


def test_what_a_short_value_leaves_out_may_be_the_lowest_order():
    """Y₁ = eps·c adds c·x²/eps² to Y₀."""
    L = A.first_order_system([[1 / x, x / eps**3], [0, 0]])
    with pytest.warns(UserWarning, match=r"only up to O\(eps\^-2\).*needs 4 further"):
        assert L.transport([x, [0]], [0, 2], 10, (eps, 2))[0].prec() == -2
    assert has_series(L.transport([x, [0] * 5], [0, 2], 10, (eps, 2))[0], 2, 2, 10)
    with pytest.warns(UserWarning, match=r"only up to O\(eps\^-2\)"):
        assert LOGARITHM.transport([x**eps, (eps**-2).Order()], [0, 2], 10, (eps, 2))[1].prec() == -2


@pytest.mark.filterwarnings("ignore:the given balls are too wide")
def test_a_series_keeps_its_balls_around_zero():
    L, wide, R = A.first_order_system([[0]]), CBF(RBF.zero().add_error(1)), LaurentSeriesRing(CBF, "eps")
    series = R.power_series_ring()([wide, wide, 1, wide], 4)
    for given, start in ((series, 0), (series.polynomial(), 0), (R(series).shift(-2), -2)):
        (ours,) = L.transport([given], [0, 1], 10, (eps, start + 4))
        assert all(ours[start + k].contains_exact(q(1)) for k in range(4))


def test_o_terms_and_polynomials():
    L = A.first_order_system([[0]])
    with pytest.warns(UserWarning, match=r"only up to O\(eps\^0\)"):
        assert has_series(L.transport([gamma(eps).series(eps, 0)], [0, 1], 10, (eps, 2))[0], 1 / eps, 0, 10)
    for value in ((eps + eps**3).Order(), exp(eps).series(eps == 1, 3), pi * eps.Order(), [eps.Order()], x.Order()):
        with pytest.raises(ValueError, match="an O-term must be a summand"):
            L.transport([value], [0, 1], 10, (eps, 2))
    R = QQ["x"]
    assert holds(ThetaAlgebra(R).first_order_system([[1 / x]]).transport([R.gen()], [0, 2]), [2], 15)


@pytest.mark.parametrize(
    ("entry", "value", "start", "truth"),
    [
        ((q("1/2") + eps) / x, x ** (RR(0.5) + eps), 0, 2 * exp(eps * log(4))),
        (eps / (3 * x), x ** (RR(0.333333) * eps), 0, exp(eps * log(4) / 3)),
        (eps / x, (RR(2) * x) ** eps, 0, exp(eps * log(8))),
        (eps / x, x**eps / (RR(0.1) * eps + eps**2), 0, exp(eps * log(4)) / (eps / 10 + eps**2)),
        (eps / x, x**eps * gamma(eps - RR(1)) / gamma(eps), 0, exp(eps * log(4)) / (eps - 1)),
        ((eps - 1) / (x - q("1/2")), (x - RR(0.5)) ** (eps - 1), q("1/2"), exp((eps - 1) * log(q("7/2")))),
    ],
    ids=range(6),
)
def test_floats_that_fix_the_form_of_a_term(entry, value, start, truth):
    assert has_series(A.first_order_system([[entry]]).transport([value], [start, 4], 20, (eps, 3))[0], truth, 3, 20)


def test_zeros_at_the_end_of_a_float_are_digits():
    L = ThetaAlgebra(QQ["x"]).first_order_system([[0, 0], [1 / (3 * x), 0]])
    assert holds(L.transport(read_mathematica("{1.00, 334/1000 Log[x]}"), [0, 1])[0], [q("1002/1000")], 15)
    for text in ("{1.00000, 334/1000 Log[x]}", "{4, 1.0 Log[x]}"):
        with pytest.raises(ValueError, match="contradict"):
            L.transport(read_mathematica(text), [0, 1])


@pytest.mark.parametrize(
    ("value", "regular"),
    [
        (eps * (eps * gamma(eps)) ** eps, lambda e: e * (1 + e).gamma() ** e),
        (eps * log(sin(eps) / eps), lambda e: e * (e.sin() / e).log()),
        (eps * gamma(sin(eps) / eps), lambda e: e * (e.sin() / e).gamma()),
        (eps * zeta(1 - 2 * eps), lambda e: e * (1 - 2 * e).zeta()),
        (eps * psi(eps - 2), lambda e: e * (e - 2).psi()),
        (eps**2 * psi(1, eps - 1), lambda e: e**2 * (e - 1).psi(1)),
        (eps * beta(eps, 2 * eps), lambda e: e * e.gamma() * (2 * e).gamma() / (3 * e).gamma()),
    ],
    ids=range(7),
)
def test_poles_of_special_functions_in_a_value(value, regular):
    (ours,) = A.first_order_system([[0]]).transport([value], [0, 1], 20, (eps, 4))
    assert all(abs(C(ours[k]) - c) < q(10) ** -20 for k, c in enumerate(by_cauchy(regular, 4)))


def test_a_pole_of_gamma_in_an_equation():
    ours = desolve_series(y.diff(x) == 2 * gamma(eps) * x, y, ics=[0, 0]).evaluate(1, 20, expand=(eps, 1))
    assert has_series(ours, 1 / eps - euler_gamma, 1, 20)


@pytest.mark.parametrize(
    ("slope", "end", "place"),
    [
        (eps / ((x - sqrt(2)) ** 2 + eps**2), 2, "1.41421"),
        (eps / ((x - pi) ** 2 + eps**2), Infinity, "3.14159"),
        (eps / (cos(x) ** 2 + eps**2), 2, "1.57079"),
        (eps / (sqrt(2) + eps * x) ** 2, Infinity, ".Infinity"),
        (eps / (x**2 + eps**2), 1, "0"),
        (eps * (x + eps).tanh() * (x - eps).tanh(), 2 * I, "0 . 1.57079"),
        (sqrt(x + eps), 1, "0"),
    ],
    ids=range(7),
)
def test_moving_points_of_any_equation(slope, end, place):
    """But for the last, the integrands tend to 0 with eps, and their integrals do not."""
    with pytest.raises(ValueError, match=f"moves with eps.* at {place}"):
        desolve_series(y.diff(x) == slope, y, ics=[0, 0], prec=2).evaluate(end, expand=(eps, 1))


@pytest.mark.parametrize(
    ("slope", "truth"),
    [
        (1 / (x - I - eps), (1 - I - eps) / (-I - eps)),
        (1 / (x - pi - eps), (1 - pi - eps) / (-pi - eps)),
        (exp(x) / (exp(x) + eps), (exp(1) + eps) / (1 + eps)),
    ],
    ids=range(3),
)
def test_moving_points_off_the_path(slope, truth):
    ours = desolve_series(y.diff(x) == slope * y, y, ics=[0, 1], prec=2).evaluate(1, 20, expand=(eps, 2))
    assert has_series(ours, truth, 2, 20, 0)


@pytest.mark.parametrize(
    ("factor", "path"),
    [
        (gamma(x + eps), [0, 1]),
        (gamma(x + eps), [1, -q("1/2")]),
        (psi(1, x + eps), [1, 0]),
        (zeta(1 + x + eps), [0, 1]),
        (Ei(x + eps), [0, 1]),
        (bessel_J(q("1/3"), x + eps), [0, 1]),
        (dilog(1 - x - eps), [0, q("1/2")]),
        (1 / (exp(sin(x) / x) - exp(1) + eps), [0, 1]),
        (1 / (sin(x) + eps), [-1, 0, I]),
        (1 / (sin(1 / x) + eps) / x**2, [Infinity, 2]),
        (1 / (sqrt(x) + eps * x) / x**2, [Infinity, 2]),
    ],
    ids=range(11),
)
def test_moving_points_of_special_functions_and_at_infinity(factor, path):
    sol = desolve_series(y.diff(x) == eps * factor * y, y, ics=[path[0], 1], prec=1)
    with pytest.raises(ValueError, match="moves with eps"):
        sol.evaluate(path[-1], path=path, expand=(eps, 2))


def test_each_function_with_a_singular_point_says_where_it_is():
    entire = {"exp", "sin", "cos", "sinh", "cosh", "rgamma", "airy_ai", "airy_bi", "hypergeometric_M"}
    entire |= {name for name, (_, cut) in translation._PRIMITIVES.items() if cut is None}
    known = {*translation._SERIES, *translation.QUOTIENTS, *translation._PRIMITIVES, *translation._REWRITTEN}
    assert known - entire <= {*critical._SINGULAR_AT, *critical._SPECIAL_AT, *critical._POLES_OF_GAMMA, "beta"}


@pytest.mark.parametrize(
    ("slope", "truth"),
    [
        (
            (1 + eps) * cos((1 + eps) * x) / sin((1 + eps) * x) - 1 / x,
            sin(1 + eps) / (1 + eps),
        ),
        ((1 + eps) * psi((1 + eps) * x) + 1 / x, gamma(2 + eps)),
        (-bessel_J(1, x + eps) / bessel_J(0, x + eps), bessel_J(0, 1 + eps) / bessel_J(0, eps)),
    ],
    ids=range(3),
)
def test_points_that_stay_or_are_not_singular(slope, truth):
    ours = desolve_series(y.diff(x) == slope * y, y, ics=[0, 1], prec=1).evaluate(1, 20, expand=(eps, 2))
    assert has_series(ours, truth, 2, 20, 0)


def test_the_branch_from_unsigned_infinity_on_the_negative_axis():
    sol = desolve_series(x * y.diff(x) == (eps + q("1/3")) * y, y, point=unsigned_infinity).subs(c1=1)
    assert has_series(sol.evaluate(-2, 20, expand=(eps, 4)), exp((eps + q("1/3")) * (log(2) + pi * I)), 4, 20, 0)


def test_a_start_that_a_value_spells_in_another_way():
    L = A.first_order_system([[(eps - 1) * (2 * x - 1) / (x**2 - x - 1)]])
    value = (x - (1 + sqrt(5)) / 2) ** (eps - 1) * sqrt(5) ** (eps - 1)
    assert has_series(L.transport([value], [golden_ratio, 3], 20, (eps, 2))[0], exp((eps - 1) * log(5)), 2, 20)


@pytest.mark.parametrize("value", [1 / (x - 1), log(x - 1), (x - 1) ** eps], ids=str)
def test_a_singular_value_at_an_ordinary_point(value):
    with pytest.raises(ValueError, match="ordinary point, but the value.*of component 0 is singular"):
        LOGARITHM.transport([value, 0], [1, 2], 10, (eps, 2))


def test_an_unknown_order_ends_a_list_and_a_huge_power_is_refused():
    values = read_mathematica('{{1, Log[x], "?"}, {Log[x], Log[x]^2/2, "?", 7}}')
    with pytest.warns(UserWarning, match=r"only up to O\(eps\^2\)"):
        assert has_series(LOGARITHM.transport(values, [0, 2], 20, (eps, 4))[1], log(2) + eps * log(2) ** 2 / 2, 2, 20)
    with pytest.raises(ValueError, match="finite sum"):
        LOGARITHM.transport([(1 + x) ** 1000, 0], [0, 2], 20, (eps, 2))


@pytest.mark.parametrize(
    ("f", "start"),
    [
        *((own(x + eps), -2 + I) for own in (arcsec, arccsc, arccsch, arcsech)),
        *((own(eps * x), 1) for own in (sin_integral, dilog, lambert_w, elliptic_kc, cot)),
        (arcsec(eps - 2), 1),
        ((eps - 1) ** x, 1),
        (gamma(q("1/3"), x + eps), 1),
        (exp_integral_e(2, x + eps), 1 + I),
        (sqrt(exp(I * x) + eps), 6),
        (beta(eps, 1 + eps), 1),
    ],
    ids=str,
)
def test_functions_of_the_parameter_against_small_values(f, start):
    sol = desolve_series(y.diff(x) == f, y, ics=[start, 0], prec=1)
    series = sol.evaluate(start + 1, 20, expand=(eps, 3))
    for small in (q("1/1000000"), -q("1/1000000")):
        total = sum(series[n] * small**n for n in range(-1, 3))
        assert abs(total - sol.subs(eps=small).evaluate(start + 1, 25)) < QQ(10) ** -14


@pytest.mark.parametrize(
    ("f", "value"),
    [
        (log(I * eps - x), 0),
        (sqrt(I * eps - 1), 0),
        ((I * eps - 1) ** x, 0),
        (arctan(2 * I + eps), 0),
        (arccot(eps * x), 0),
        (arcsin(2 + I * eps), 0),
        (Ei(eps * x) - Ei(2 * eps * x), 0),
        (x, log(I * eps - 1)),
        (x, sqrt(I * eps - 1)),
    ],
    ids=str,
)
def test_a_function_that_jumps_or_is_singular_at_the_parameter_0(f, value):
    with pytest.raises(ValueError, match="cut|no Taylor series"):
        desolve_series(y.diff(x) == f, y, ics=[1, value], prec=1).evaluate(2, expand=(eps, 1))
