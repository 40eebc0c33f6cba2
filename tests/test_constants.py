"""Real constants: high roots, radicals in parameters and floats. U1 to U4 are from physicists' questions."""

import warnings

import pytest
from sage.all import QQ, RR, SR, I, PolynomialRing, cos, diff, dumps, exp, loads, log, pi, sin, sqrt, tan
from sage.symbolic.function_factory import function
from sage.version import version

from sage_egsolve import LimitError, desolve_series
from systems import exact, vanishes

x, a, b, l, m, s, w, M, Q, c1, c2 = SR.var("x a b l m s w M Q c1 c2")
y = function("y")(x)
VALUES = {a: QQ("2/7"), b: QQ("3/5"), l: QQ("9/4"), m: QQ("5/3"), s: QQ("3/7"), w: QQ("4/9"), M: 2, Q: QQ("1/3")}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def close(left, right):
    return abs(SR(left - right).subs(VALUES).n(300)) < 1e-60


def equation(coefficients):
    return sum(p * diff(y, x, k) for k, p in enumerate(coefficients))


def residual_order(coefficients, solution, point):
    """How fast the equation's value, over that of the solution, falls towards the point."""
    solution = solution.subs(VALUES)
    ratio = sum(SR(p).subs(VALUES) * diff(solution, x, k) for k, p in enumerate(coefficients)) / solution
    near, far = (abs(ratio.subs({x: SR(point).subs(VALUES).n(2000) + QQ(10) ** -k}).n(2000)) for k in (41, 40))
    return (far / near).log10().round() if near > 1e-500 else 1000


def test_u1():
    with pytest.warns(UserWarning, match="read as 333/1000"):
        result = desolve_series(diff(y, x, 2) + x ** RR("0.333") * y, y, ics=[2, 1, 0], prec=3).symbolic()
    assert close(result.subs(x=4), 1 - 2 * 2 ** QQ("333/1000"))
    assert abs(result.subs(x=3).n() - (1 - 0.62981499)) < 1e-8


def test_u2():
    potential = sqrt(3) + x ** QQ("103/100")
    result = desolve_series(diff(y, x, 2) + potential * y, y, ics=[QQ("7/5"), 1, 0], prec=3).symbolic()
    assert close(result.subs(x=QQ("12/5")), 1 - potential.subs(x=QQ("7/5")) / 2)


@pytest.mark.parametrize(
    "potential, point",
    [
        (x ** QQ("333/1000") + x ** QQ("77/100") * sqrt(2) + I * (x + 1) ** QQ("123456789/1000000000"), QQ("7/5")),
        (x ** QQ("1/7") + x ** QQ("1/11") + 5 ** QQ("1/13"), 3),
        (x ** QQ("123456789/1000000000") + exp(x * QQ("1234567/10000000")), pi),
        (x ** QQ("333/1000") + x ** QQ("777/1000") + (1 + x) ** QQ("1/7") + x ** QQ("2/3"), 2),
        (x ** QQ("333/1000"), a),
        (cos(pi / 1000) + exp(I * pi / 777) * x, 1),
        ((1 + sqrt(x)) ** QQ("1/500"), 2),
    ],
    ids=str,
)
def test_high_roots(potential, point):
    result = desolve_series(diff(y, x, 2) + potential * y, y, ics=[point, 1, 2], prec=5)
    assert residual_order([potential, 0, 1], result.symbolic(), point) == 3


def test_a_field_that_would_be_too_large():
    root, (_, theta, _) = 2 ** SR(QQ("1/1000")), exact()
    for call in (
        lambda: theta.at(root),
        lambda: root * theta,
        lambda: theta.particular_solution(root * x),
        lambda: desolve_series((x**1000 - 2) * diff(y, x, 2) + y, y, point=root),
    ):
        with pytest.raises(LimitError, match="degree 1000, more than max_degree=64"):
            call()
    with pytest.raises(LimitError, match="max_degree=3"):
        theta.at(sqrt(2) + sqrt(3), max_degree=3)


def test_a_high_root_that_is_a_singular_point():
    point = 2 ** SR(QQ("1/9")) + sqrt(3)
    leading = ((x - sqrt(3)) ** 9 - 2).expand()
    result = desolve_series(leading * diff(y, x, 2) + 5 ** QQ("1/2") * y, y, point=point, prec=2).symbolic()
    assert result.has(log(x - point))


@pytest.mark.parametrize("sign", [1, -1])
def test_u3(sign):
    coefficients, point = [-2, 2 * (x - M), x**2 - 2 * M * x + Q**2], M + sign * sqrt(M**2 - Q**2)
    result = desolve_series(equation(coefficients), y, point=point, prec=4)
    assert [(v.exponent(), v.log_degree()) for v in result.basis()] == [(0, 1), (0, 0)]
    assert close(result.symbolic().subs(c1=0, c2=point - M).subs(x=5), 5 - M)
    assert residual_order(coefficients, result.symbolic().subs(c1=1, c2=0), point) == 3


def teukolsky(delta, spin):
    K = (x**2 + a**2) * w - a * m
    potential = K**2 - 2 * I * spin * (x - M) * K + delta * (4 * I * spin * w * x - l)
    return [potential / delta, (spin + 1) * diff(delta, x), delta]


BTZ = x**2 / l**2 - M + a**2 / (4 * x**2)
ADS = 1 - M / x**2 + x**2
HORIZONS = {
    "Kerr": (teukolsky(x**2 - 2 * M * x + a**2, 0), M + sqrt(M**2 - a**2)),
    "Kerr with spin": (teukolsky(x**2 - 2 * M * x + a**2, s), M + sqrt(M**2 - a**2)),
    "Kerr-Newman, inner": (teukolsky(x**2 - 2 * M * x + a**2 + Q**2, 0), M - sqrt(M**2 - a**2 - Q**2)),
    "Reissner-Nordstrom": (
        [x**4 * w**2 / (x**2 - 2 * M * x + Q**2), 2 * (x - M), x**2 - 2 * M * x + Q**2],
        M + sqrt(M**2 - Q**2),
    ),
    "BTZ": ([w**2 / BTZ, diff(x * BTZ, x) / x, BTZ], l * sqrt(M / 2 * (1 + sqrt(1 - a**2 / (M * l) ** 2)))),
    "Schwarzschild-AdS5": ([w**2 / ADS, diff(ADS, x), ADS], sqrt((-1 + sqrt(1 + 4 * M)) / 2)),
    "BTZ by two radicals": (
        [w**2 / BTZ.subs(l=1), diff(BTZ, x).subs(l=1), BTZ.subs(l=1)],
        (sqrt(M + a) + sqrt(M - a)) / 2,
    ),
    "an exponent under a root": ([l / (x**2 - 2 * M * x + Q**2), 0, x**2 - 2 * M * x + Q**2], M + sqrt(M**2 - Q**2)),
    "nested": ([1, 0, x**4 - M * x**2 + a**2], sqrt((M + sqrt(M**2 - 4 * a**2)) / 2)),
    "not linear in any parameter": ([l, w * x, x**2 - a**2 - b**2], sqrt(a**2 + b**2)),
    "cube root": ([1, 1, x**3 - a**2 - b**2], (a**2 + b**2) ** QQ("1/3")),
    "two radicals": (
        [1, x, (x**2 - a**2 - b**2 - 2) ** 2 - 4 * (a**2 + 1) * (b**2 + 1)],
        sqrt(a**2 + 1) + sqrt(b**2 + 1),
    ),
}


@pytest.mark.parametrize("name", HORIZONS)
def test_horizons(name):
    if name == "two radicals" and tuple(map(int, version.split(".")[:2])) < (10, 8):
        pytest.skip("fractions in several parameters swell in a tower of roots; see doc/limits.rst")
    coefficients, point = HORIZONS[name]
    result = desolve_series(equation(coefficients), y, point=point, prec=3).symbolic()
    for weights in ({c1: 1, c2: 0}, {c1: 0, c2: 1}):
        assert residual_order(coefficients, result.subs(weights), point) >= 1
    assert residual_order(coefficients, result.subs(c1=1, c2=0) * (1 + sqrt(x - point)), point) <= 0


def test_a_root_whose_value_depends_on_the_parameters():
    for divisor in (x - a, x - b):
        with pytest.raises(ValueError, match="depends on the signs or the sizes"):
            desolve_series(diff(y, x, 2) + y / divisor, y, point=(a + b + sqrt(a**2 - 2 * a * b + b**2)) / 2)


@pytest.mark.parametrize("root", [I * (a + b), (a + b) * sqrt(l), (a - 1) / (b + 1) * sqrt(2), I * a], ids=str)
def test_no_exponent_is_the_root_of_an_expanded_square(root):
    result = desolve_series(x**2 * diff(y, x, 2) + x * diff(y, x) - (root**2).expand() * y, y, prec=1)
    assert any(close(result.symbolic().subs(c1=1, c2=0, x=3), 3 ** (sign * root)) for sign in (1, -1))
    assert "a^2" not in repr(result)


@pytest.mark.parametrize("point", [sqrt(a), -sqrt(a), 1 + sqrt(a**2 + b), sqrt(a + sqrt(b)), sqrt(2 * a)], ids=str)
def test_an_operator_at_a_radical(point):
    A, _, z = exact()
    L = (A.D() ** 2 - z).at(point)
    first = L.regular_solutions()[0]
    assert close(first.symbolic(4).subs(x=1), 1 + point / 2 + QQ("1/6")) and vanishes(L(first), 6)
    assert loads(dumps(L)) == L and loads(dumps(first)).series(0)[5] == first.series(0)[5]


def test_a_singular_radical_with_exponents_above_it():
    A, _, z = exact(PolynomialRing(QQ, "a").fraction_field())
    p = z.base_ring().gen()
    L = ((z**2 - p) ** 2 * A.D() ** 2 + 1 + z).at(sqrt(a))
    W = L.regular_solutions()
    assert W.dimension() == 2 and vanishes(L(W[0]), 4)
    general = W.general(3).symbolic().subs(x=x - sqrt(a))
    for weights in ({c1: 1, c2: 0}, {c1: 0, c2: 1}):
        assert residual_order([1 + x, 0, (x**2 - a) ** 2], general.subs(weights), sqrt(a)) == 3
    system = A.matrix([[(z**2 - p) * A.D(), 1], [z**2 - p, (z**2 - p) * z]]).at(sqrt(a))
    assert all(vanishes(system(v), 4) for v in system.regular_solutions()) and system.regular_solutions().is_complete()


def test_u4():
    q = RR("0.45")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = desolve_series(equation([-2, 2 * x - 1, x**2 - x + q**2]), y, point=(1 + sqrt(1 - 4 * q**2)) / 2)
    (warning,) = caught
    assert "81/400" in str(warning.message) and "singular point 1/20*sqrt(19) + 1/2" in str(warning.message)
    exactly = desolve_series(equation([-2, 2 * x - 1, x**2 - x + QQ("81/400")]), y, point=sqrt(19) / 20 + QQ("1/2"))
    assert repr(result) == repr(exactly) and [v.log_degree() for v in result.basis()] == [1, 0]


@pytest.mark.parametrize(
    "coefficients, point",
    [
        ([1, 0, sin(x)], pi),
        ([tan(x), 0, 1], pi / 2),
        ([1 / (x**3 - 2), 0, 1], 2 ** QQ("1/3")),
        ([1, 0, x**2 + x + 1], (-1 + I * sqrt(3)) / 2),
        ([1, 0, exp(x) - 2], log(2)),
        ([1, 0, 1000003 * x - 1234567], QQ("1234567/1000003")),
    ],
    ids=str,
)
def test_floats_at_singular_points(coefficients, point):
    with pytest.warns(UserWarning, match="is read as the singular point"):
        result = desolve_series(equation(coefficients), y, point=SR(point).n(), prec=2)
    assert [v.log_degree() for v in result.basis()] == [1, 0]
    assert residual_order(coefficients, result.symbolic().subs(c1=1, c2=1), point) >= 0


def test_floats_with_a_parameter_in_a_system_and_in_ics():
    u, v = function("u")(x), function("v")(x)
    system = [diff(u, x) + x * diff(v, x) == v, x * diff(u, x) + 2 * diff(v, x) == u]
    with pytest.warns(UserWarning, match=r"singular point sqrt\(2\)"):
        result = desolve_series(system, [u, v], point=sqrt(2).n(), prec=2)
    assert repr(result) == repr(desolve_series(system, [u, v], point=sqrt(2), prec=2))
    with pytest.warns(UserWarning, match=r"singular point sqrt\(2\)\*M"):
        result = desolve_series((x**2 - 2 * M**2) * diff(y, x, 2) + y, y, ics=[sqrt(2).n() * M, 0], prec=2)
    assert close(result.symbolic().subs(c2=1, x=1), 1 - sqrt(2) * M)


def test_floats_beside_singular_points_stay():
    for leading, point in ((x**2 - 2, RR("1.41421356")), (x, RR("1e-20"))):
        with pytest.warns(UserWarning) as caught:
            result = desolve_series(leading * diff(y, x, 2) + y, y, point=point, prec=2)
        assert "singular" not in str(caught[0].message) and not any(v.log_degree() for v in result.basis())
    with pytest.raises(ValueError, match="give the point exactly"):
        desolve_series((cos(x) - x) * diff(y, x, 2) + y, y, point=RR("0.739085133215161"))


def test_one_warning_for_all_floats():
    with pytest.warns(UserWarning) as caught:
        desolve_series(diff(y, x, 2) + RR("0.1") * diff(y, x) == RR("0.7") * y, y, ics=[RR("0.5"), RR("0.3"), 0])
    assert len(caught) == 1 and all(f"as {text}" in str(caught[0].message) for text in ("1/10", "1/2", "3/10"))


def test_missing_solutions_are_those_of_the_homogeneous_equation():
    with pytest.warns(UserWarning, match="1 of the 1 independent solutions is missing.*homogeneous equation"):
        desolve_series(x**2 * diff(y, x) + y == x, y)
