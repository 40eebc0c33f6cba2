"""Working with results: values of parameters, undetermined functions, matrix notation, and long output."""

import sys
import warnings
from itertools import product

import pytest
from sage.all import (
    QQ,
    SR,
    ZZ,
    Infinity,
    LazyPowerSeriesRing,
    PolynomialRing,
    PowerSeriesRing,
    bessel_J,
    cos,
    exp,
    factorial,
    function,
    latex,
    log,
    matrix,
    pi,
    plot,
    sin,
    sqrt,
    vector,
)  # fmt: skip

import systems
from sage_egsolve import desolve_series

x, nu, a, b, c, c1, c2 = SR.var("x nu a b c c1 c2")
y, u, v, V, f = (function(name)(x) for name in "yuvVf")
BESSEL = x**2 * y.diff(x, 2) + x * y.diff(x) + (x**2 - nu**2) * y
GAUSS = x * (1 - x) * y.diff(x, 2) + (c - (a + b + 1) * x) * y.diff(x) - a * b * y
VALUES = [QQ(text) for text in ("-3", "-3/2", "-1", "-1/2", "0", "1/3", "1/2", "1", "2", "7/4", "5/2", "4")]


def same(first, second):
    return (SR(first) - second).expand().is_trivial_zero() or (SR(first) - second).simplify_full().is_trivial_zero()


def meets(conditions, values):
    try:
        nonzero, not_integer = (
            [e.subs(values).expand() for e in conditions[key]] for key in ("nonzero", "not_integer")
        )
    except ValueError:
        return False
    return all(not e.is_zero() for e in nonzero) and not any(e in ZZ for e in not_integer)


def test_values_and_plots_of_the_partial_sum():
    sol = desolve_series(y.diff(x) == a * y, y, prec=3)
    assert same(sol(x=2), c1 * (1 + 2 * a + 2 * a**2)) and sol(2, a=1, c1=3) == sol.subs(x=2, a=1, c1=3) == 15
    (curve,) = plot(sol.subs({a: 1}, c1 == 2), (0, 1))
    assert max(abs(height - 2 - 2 * place - place**2) for place, height in curve) < 1e-12
    assert desolve_series([u.diff(x) == v, v.diff(x) == 0], [u, v], ics=[0, 1, 2])(x=3) == [7, 2]
    with pytest.raises(ValueError, match="needs values for a, c1"):
        plot(sol, (0, 1))
    with pytest.raises(ValueError, match="no parameter b; it has a, c1"):
        sol.subs(b=1)
    with pytest.raises(TypeError, match="give the point"):
        sol(a=1)


def test_bessel_at_an_integer_has_its_logarithm():
    sol = desolve_series(BESSEL, y)
    assert sol.generic_conditions() == {"nonzero": [], "not_integer": [2 * nu]}
    special = sol.subs(nu=1)
    J = 2 * bessel_J(1, x).taylor(x, 0, 3)
    assert same(special.symbolic().coefficient(c2), J)
    assert same(special.symbolic().expand().coefficient(log(x)), -c1 * J / 2)


def test_constants_keep_their_meaning_under_values_of_parameters():
    for own in (c1, c2):
        chosen = desolve_series(BESSEL, y).subs({c1: 0, c2: 0} | {own: 1})
        for value in (QQ("1/3"), QQ("-1/3")):
            assert same(chosen.subs(nu=value).symbolic(), chosen.symbolic().subs(nu=value))
    with pytest.raises(ValueError, match="would change their meaning"):
        chosen.subs(nu=0)


PROBLEMS = {
    "bessel": (BESSEL, y, {}),
    "gauss": (GAUSS.subs(b=QQ("1/5")), y, {}),
    "gauss at infinity": (GAUSS.subs(c=QQ("1/5")), y, {"point": Infinity}),
    "leading": ((a + x) * y.diff(x, 2) + b * y, y, {}),
    "root": (x**2 * y.diff(x, 2) + x * y.diff(x) + (x - a) * y, y, {}),
    "resonant side": (x * y.diff(x) - a * y == x**2 / (1 - b * x), y, {}),
    "power side": (x * y.diff(x) - 2 * y == x**a, y, {}),
    "ics": (x * y.diff(x, 2) + 2 * y.diff(x) + y / (a - 1), y, {"ics": [0, 1 / b]}),
    "point": ((x**2 - 1) * y.diff(x) + y, y, {"point": a}),
    "lazy": (x * y.diff(x) * (a + sin(x)) + b * exp(x) * y, y, {}),
    "system": ([x * u.diff(x) + x * v, a * u + x**2 * v.diff(x) + b * x * v], [u, v], {}),
    "whittaker": (y.diff(x, 2) + (-(a**2) + b / x) * y, y, {"point": Infinity, "exponential": True}),
    "airy": (y.diff(x, 2) - (a * x + b) * y, y, {"point": Infinity, "exponential": True}),
    "exponential side": (y.diff(x) + a * y == exp(x) / x, y, {"point": Infinity, "exponential": True}),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_generic_conditions_are_sufficient(name):
    equation, unknown, keywords = PROBLEMS[name]
    sol = desolve_series(equation, unknown, prec=3, **keywords)
    conditions, generic = sol.generic_conditions(), sol.symbolic()
    assert len(str(conditions)) < 160
    parameters = [p for p in (nu, a, b, c) if str(p) in sol._problem.names]
    places = [dict(zip(parameters, own)) for own in product(VALUES, repeat=len(parameters))]
    places = places[:: 1 if len(parameters) == 1 else 5]
    allowed = [values for values in places if meets(conditions, values)]
    assert 2 <= len(allowed) < len(places)
    for values in allowed:
        special = sol.subs(values)
        # The constants may be numbered differently, so compare the spans and the particular parts at some points.
        tables = []
        for sums in (generic, special.symbolic()):
            sums = [e.subs(values) for e in (sums if isinstance(sums, list) else [sums])]
            constants = sorted({s for e in sums for s in e.variables()} - {x}, key=str)
            rows = [[e.subs({s: 0 for s in constants}) for e in sums], *([e.diff(s) for e in sums] for s in constants)]
            tables.append(sorted(tuple(str(e.subs(x=k).n(30) + 0j) for e in row for k in (5, 7)) for row in rows))
        assert tables[0] == tables[1], values


def test_generic_conditions_of_bases():
    A, theta, t = systems.algebra(PolynomialRing(PolynomialRing(QQ, "a,b"), "x"))
    p, q = t.base_ring().gens()
    for L in (
        theta * (theta - 2) + p * t**2,
        theta * (theta - p) + q * t,
        A.matrix([[theta, t], [p, t * theta + q * t]]),
    ):
        for method in ("laurent_solutions", "regular_solutions"):
            generic = getattr(L, method)()
            conditions, sizes = generic.generic_conditions(), set()
            for values in product(VALUES[1:9], repeat=2):
                size = getattr(L.subs(a=values[0], b=values[1]), method)().dimension()
                assert size == generic.dimension() or not meets(conditions, {a: values[0], b: values[1]})
                sizes.add(size)
    assert (theta * (theta - 2) + p * t**2).laurent_solutions().generic_conditions()["nonzero"] == [a]
    assert systems.r3().regular_solutions().generic_conditions() == {"nonzero": [], "not_integer": []}


def test_subs_of_operators():
    K = PolynomialRing(QQ, "a,eps").fraction_field()
    (p, eps), (A, theta, t) = K.gens(), systems.exact(K)
    _, plain, z = systems.exact()
    L = (theta + 1 / (eps * t + 1)) * (p * theta + t / (eps - 1))
    assert L.subs(eps=0, a=2) == (plain + 1) * (2 * plain - z) and L.subs(eps=0, a=2).base_ring().base_ring() is QQ
    assert L.subs({eps: p}).subs(a=3) == (plain + 1 / (3 * z + 1)) * (3 * plain + z / 2)
    assert (theta**2 - p**2).subs(a=sqrt(2)).subs(eps=0) == plain**2 - 2
    assert A.matrix([[theta, eps], [p, 0]]).subs(a=1, eps=0)[1, 0] == 1
    assert (A.D() - t).at(sqrt(a)).subs(a=4, eps=0) == (plain.parent().D() - z).at(2)
    with pytest.raises(ZeroDivisionError, match="pole at eps = 1"):
        L.subs(eps=1)
    with pytest.raises(ValueError, match="no parameter b"):
        L.subs(b=1)
    _, th, s = systems.algebra(LazyPowerSeriesRing(K, "x"))
    assert (th + p * (eps * s).exp()).subs(a=2, eps=3).truncation(2) == plain + 2 + 6 * z + 9 * z**2
    _, th, s = systems.algebra(PowerSeriesRing(K, "x"))
    assert str((th + (p * s).add_bigoh(3)).subs(a=2, eps=0)) == "theta + 2*x + O(x^3)"


def test_coefficients_past_the_shown_terms():
    sol = desolve_series(BESSEL.subs(nu=0), y, prec=2)
    assert sol.coefficient(20, log=1) == c1 / (4**10 * factorial(10) ** 2) and sol.coefficient(-1) == 0
    generic = desolve_series(BESSEL, y, prec=1)
    assert any(same(generic.coefficient(nu + 2), -own / (4 * nu + 4)) for own in (c1, c2))
    assert desolve_series([u.diff(x) == v, v.diff(x) == -u], [u, v], ics=[0, 0, 1]).coefficient(9) == [
        1 / ZZ(9).factorial(),
        0,
    ]
    airy = desolve_series(y.diff(x, 2) == x * y, y, point=Infinity, prec=1, exponential=True)
    assert airy.coefficient(QQ("13/4"), exponential_part=-2 * x ** QQ("3/2") / 3) == QQ("385/4608") * c1
    assert airy.coefficient(QQ("13/4")) == 0


def test_residuals():
    assert desolve_series(y.diff(x) == y + 1, y, ics=[0, 0], prec=3).residual() == -(x**2) / 2
    assert (
        desolve_series((1 - x**2) * y.diff(x, 2) - 2 * x * y.diff(x) + 6 * y, y, ics=[0, 1, 0])
        .residual()
        .is_trivial_zero()
    )
    assert desolve_series(x * y.diff(x) == a * y + x / (a + 1), y).residual().is_trivial_zero()
    assert desolve_series([u.diff(x) == v, v == 2 * x], [u, v]).residual() == [0, 0]


def at_zero(function, order, point=0):
    return function.diff(x, order).subs(x=point)


def test_u6_an_undetermined_coefficient():
    sol = desolve_series(y.diff(x, 2) + V * y, y, prec=4)
    assert same(
        sol.symbolic(),
        c1 + c2 * x - c1 * at_zero(V, 0) * x**2 / 2 - (c1 * at_zero(V, 1) + c2 * at_zero(V, 0)) * x**3 / 6,
    )
    assert same(sol.subs({V: exp(x)}).symbolic(), desolve_series(y.diff(x, 2) + exp(x) * y, y, prec=4).symbolic())
    assert same(desolve_series(y.diff(x) == f, y, prec=2).coefficient(12), at_zero(f, 11) / factorial(12))


@pytest.mark.parametrize(
    ("equation", "point"),
    [
        (V * y.diff(x, 2) + V.diff(x) * y.diff(x) == f, 1),
        (x * y.diff(x) + y == V.subs(x=x**2 + x) * y * x + sqrt(V), 0),
        (y.diff(x) == exp(V) * y + f.subs(x=2 * x) / V, 0),
        (x * y.diff(x, 2) + y.diff(x) + V * y == log(x) * f, 0),
    ],
)
def test_undetermined_functions_agree_with_given_ones(equation, point):
    def given(expression):
        for formal, value in ((V, 4 + x - 5 * x**2 + x**3), (f, 1 / (3 - x))):
            expression = expression.substitute_function(formal.operator(), value.function(x))
        return expression

    general = desolve_series(equation, y, point=point, prec=4).symbolic()
    assert same(given(general), desolve_series(given(equation), y, point=point, prec=4).symbolic())


def test_undetermined_functions_have_conditions_and_limits():
    assert desolve_series(V * y.diff(x) == y, y).generic_conditions()["nonzero"] == [at_zero(V, 0)]
    with pytest.raises(ValueError, match=r"V\(x\) can be expanded only .* at a finite value"):
        desolve_series(y.diff(x) == V * y, y, point=Infinity)
    assert "k1" in repr(desolve_series(y.diff(x) == V * y, y, prec=2).basis())
    for key in (at_zero(V, 0), V.diff(x)):
        with pytest.raises(ValueError, match="only the whole function V"):
            desolve_series(y.diff(x) == V * y, y).subs({key: 2})
    with pytest.raises(ValueError, match="parameters V"):
        desolve_series(y.diff(x) == V * y, y, ics=[0, 1]).evaluate(1)


def test_matrix_notation():
    M, Y, column = matrix([[0, 1], [-1, 0]]), vector([u, v]), matrix([[u], [v]])
    expected = [cos(x).taylor(x, 0, 5), -sin(x).taylor(x, 0, 5)]
    for de, dvar, ics in [
        (Y.diff(x) - M * Y, Y, [0, 1, 0]),
        (Y.diff(x) - M * Y, Y, [0, vector([1, 0])]),
        (Y.diff(x) - M * Y, [u, v], [0, vector([1, 0])]),
        (column.derivative(x) - M * column, column, [0, matrix([[1], [0]])]),
        ([Y.diff(x) - M * Y], [Y], {u.subs(x=0): 1, v.subs(x=0): 0}),
        (Y.diff(x) - M * Y, Y, [u.subs(x=0) == 1, v.subs(x=0) == 0]),
        (Y.diff(x, 2) + Y, Y, [0, vector([1, 0]).column(), vector([0, -1]).column()]),
        (Y.diff(x, 2) + Y, Y, {at_zero(w, k): value for w, k, value in [(v, 1, -1), (u, 0, 1), (v, 0, 0), (u, 1, 0)]}),
    ]:
        assert desolve_series(de, dvar, ics=ics).symbolic() == expected
    assert same(desolve_series(y.diff(x, 2), y, ics={at_zero(y, 1, pi): 2}).symbolic(), c1 + 2 * (x - pi))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda Y, M: (Y.diff(x) == M * Y, Y), "write the difference"),
        (lambda Y, M: ([Y.diff(x) == M * Y], Y), "write the difference"),
        (lambda Y, M: (M * u, Y), "not a 2 x 2 matrix"),
        (lambda Y, M: (Y.diff(x), M), "not a 2 x 2 matrix"),
        (lambda Y, M: (Y.diff(x), vector([u, x])), "formal function"),
        (lambda Y, M: (Y.diff(x), u), "too many equations"),
        (lambda Y, M: ([[u.diff(x)], [v.diff(x)]], Y), "symbolic expression"),
        (lambda Y, M: (Y.diff(x), Y, [0, vector([1, 2, 3])]), "too many initial conditions"),
        (lambda Y, M: (Y.diff(x), Y, [0, M]), "not a 2 x 2 matrix"),
        (lambda Y, M: (Y.diff(x), Y, {u: 1}), "must not depend on x"),
        (lambda Y, M: (Y.diff(x), Y, {0: 1}), "a key of ics"),
        (lambda Y, M: (Y.diff(x), Y, {u.subs(x=0): Y}), "initial value must be a symbolic"),
        (lambda Y, M: ({u: 1}, u), "symbolic expression"),
    ],
)
def test_bad_matrix_notation(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        desolve_series(*arguments(vector([u, v]), matrix([[0, 1], [-1, 0]])))


def test_vectors_in_ics_of_a_higher_order_keep_their_released_meaning():
    Y = vector([u, v])
    with pytest.warns(UserWarning, match="derivatives of one unknown"):
        sol = desolve_series(Y.diff(x, 2), Y, ics=[0, vector([1, 2]), vector([3, 4])])
    assert sol.symbolic() == [1 + 2 * x, 3 + 4 * x]


def test_long_results_in_many_parameters_are_abridged():
    q, alpha, beta, gamma, delta = SR.var("q alpha beta gamma delta")
    slope = gamma / x + delta / (x - 1) + (alpha + beta + 1 - gamma - delta) / (x - a)
    heun = y.diff(x, 2) + slope * y.diff(x) + (alpha * beta * x - q) / (x * (x - 1) * (x - a)) * y
    sol = desolve_series(heun, y, point=Infinity, prec=5)
    assert len(repr(sol)) < 3200 < 10**4 < len(repr(sol.symbolic())) and len(latex(sol)) < 8000
    assert "are long sums, which symbolic() has in full" in repr(sol) and "S1" not in repr(sol.symbolic())
    assert len(repr(sol.basis())) < 7000
    assert len(repr(desolve_series(y.diff(x, 2) + V * y == f, y, prec=13))) < 3200
    assert (
        len(repr(desolve_series(heun.subs(delta=1, gamma=2) + b * y.diff(x) / (x - a), y, point=Infinity).basis()))
        < 7000
    )
    # Without parameters nothing is hidden.
    assert "long" not in repr(desolve_series(y.diff(x) == y, y, prec=120))


def test_fundamental_matrices_exponents_and_indicial_polynomials():
    A, theta, t = systems.exact()
    W = A.first_order_system(matrix([[1 / (2 * t), 1], [0, 1 / (2 * t) + 1]])).regular_solutions()
    assert W.fundamental_matrix(3) == matrix([[1, x + x**2 / 2], [0, 1 + x + x**2 / 2]]) * sqrt(x)
    assert W.exponents(multiplicities=True) == [(QQ("1/2"), 2)]
    wronskian = (A.D() ** 2 + 1).laurent_solutions().fundamental_matrix(8)
    assert wronskian.dimensions() == (2, 2) and wronskian.determinant() == 1
    n = theta.indicial_polynomial().parent().gen()
    assert systems.r3().indicial_polynomial() == n**4
    scalars = A.matrix([[theta**2 - 2 + t, 0], [0, (theta - 3) * theta + t]])
    assert (A.matrix([[1, theta], [1, theta + t]]) * scalars).indicial_polynomial() == ((n**2 - 2) * (n - 3) * n)
    _, th, s = systems.algebra(PowerSeriesRing(QQ, "x"))
    assert (th**2 - 1 + s.add_bigoh(2)).indicial_polynomial() == n**2 - 1
    with pytest.raises(ValueError, match="unknown terms"):
        (th**2 + s.add_bigoh(0)).indicial_polynomial()


def test_the_way_back_to_d_dx(monkeypatch):
    A, _, t = systems.exact()
    coefficients = [t + 1, 0, 3 * t**2, 1 - t]
    L = A.from_coefficients(coefficients, derivation="D")
    assert L.coefficients(derivation="D") == coefficients
    assert A.matrix([[A.D(), t], [1, 0]]).coefficients("D") == [matrix([[0, t], [1, 0]]), matrix([[1, 0], [0, 0]])]
    B, _, s = systems.algebra(PowerSeriesRing(QQ, "x"))
    known = (B.from_coefficients([s.add_bigoh(3), 0, (1 + s).add_bigoh(2)], derivation="D")).coefficients("D")
    assert [str(own) for own in known] == ["x + O(x^3)", "0", "1 + x + O(x^2)"]
    monkeypatch.setitem(sys.modules, "ore_algebra", None)
    with pytest.raises(ImportError, match="not installed"):
        L.to_ore_algebra()


def test_to_ore_algebra_and_back():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pytest.importorskip("ore_algebra")
    L = systems.r3()
    assert L.to_ore_algebra().order() == 4 and L.parent()(L.to_ore_algebra()) == L
