"""desolve_series with exponential parts, fractional powers and common factors."""

import pytest
from sage.all import QQ, SR, I, Infinity, arcsin, bessel_J, cos, diff, exp, gamma, latex, log, pi, sin, sqrt
from sage.symbolic.function_factory import function

from sage_egsolve import LimitError, desolve_series

x, a, l, E, beta, c1, c2 = SR.var("x a l E beta c1 c2")
y, u, v = (function(name)(x) for name in "yuv")
VALUES = {a: QQ("2/7"), l: QQ("9/5"), E: QQ("4/3"), beta: QQ("5/11"), c1: QQ("3/2"), c2: QQ("-7/3"), x: QQ("13/3")}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def same(left, right):
    return abs(SR(left - right).subs(VALUES).n(200)) < 1e-45


def at_infinity(equation, unknown=y, **options):
    return desolve_series(equation, unknown, point=Infinity, exponential=True, **options)


def test_f1():
    result = at_infinity(diff(y, x, 2) == x * y, prec=4)
    z = x ** QQ("3/2")
    both = [exp(s * 2 * z / 3) * x ** QQ("-1/4") * (1 + s * 5 / (48 * z) + 385 / (4608 * z**2)) for s in (-1, 1)]
    assert same(result.symbolic(), c1 * both[0] + c2 * both[1]) and result.basis().is_complete()
    assert repr(result).startswith("exp(-2/3*x^(3/2))*x^(-1/4)*(c1 - 5/48*c1*x^(-3/2) + 385/4608*c1*x^-3 + O(x^-4))")
    assert r"\exp\left(\frac{2}{3} \, x^{\frac{3}{2}}\right)" in latex(result)
    with pytest.warns(UserWarning, match="2 of the 2 .* exponential=True"):
        assert desolve_series(diff(y, x, 2) == x * y, y, point=Infinity).symbolic() == 0


def test_f1_oscillates_at_minus_infinity():
    result = desolve_series(diff(y, x, 2) == x * y, y, point=-Infinity, prec=2, exponential=True).symbolic()
    z = x ** QQ("3/2")
    both = [exp(s * 2 * z / 3) * x ** QQ("-1/4") * (1 + 5 / (48 * s * z)) for s in (-I, I)]
    assert same(result.subs(x=-x), c1 * both[0] + c2 * both[1])


def test_f2():
    result = at_infinity(x**2 * diff(y, x, 2) + x * diff(y, x) + (x**2 - a**2) * y, prec=2).symbolic()
    both = [exp(i * x) / sqrt(x) * (1 + i * (4 * a**2 - 1) / (8 * x)) for i in (-I, I)]
    assert same(result, c1 * both[0] + c2 * both[1])


def test_f7():
    result = desolve_series(sin(x) ** 2 * diff(y, x) + cos(x) * y, y, prec=4, exponential=True).symbolic()
    assert same(result, c1 * exp(1 / x) * (1 + x / 6 + x**2 / 72 + 131 * x**3 / 6480))


def test_u5():
    result = desolve_series(diff(y, x, 2) + (E - l * (l + 1) / x**2 - beta * x ** QQ("1/3")) * y, y, prec=3).symbolic()
    f, g = (
        x ** (k + 1) * (1 - E * x**2 / (4 * k + 6) + 9 * beta * x ** QQ("7/3") / (14 * (3 * k + 5)))
        for k in (l, -l - 1)
    )
    assert same(result, c1 * f + c2 * g) or same(result, c2 * f + c1 * g)


def test_u7():
    result = at_infinity(diff(y, x) + y == exp(x) / x, prec=3).symbolic()
    assert same(result, c1 * exp(-x) + exp(x) * (1 / (2 * x) + 1 / (4 * x**2) + 1 / (4 * x**3)))
    with pytest.raises(ValueError, match="exponential=True accepts it"):
        desolve_series(diff(y, x) + y == exp(x) / x, y, point=Infinity)


def test_right_hand_sides():
    assert same(at_infinity(diff(y, x) + y == exp(-x)).symbolic(), (c1 + x) * exp(-x))
    assert same(at_infinity(diff(y, x) == cos(x) + 2**x + 1).symbolic(), c1 + sin(x) + 2**x / log(2) + x)
    assert same(at_infinity(diff(y, x) == exp(-sqrt(x))).symbolic(), c1 - 2 * (sqrt(x) + 1) * exp(-sqrt(x)))
    assert same(at_infinity(diff(y, x) == a * y + exp(a * x) / x).symbolic(), (c1 + log(x)) * exp(a * x))
    first, second = at_infinity([diff(u, x) == v, diff(v, x) == u + 3 * exp(2 * x)], [u, v]).symbolic()
    assert same(first, c1 * exp(-x) + c2 * exp(x) + exp(2 * x)) and same(second, diff(first, x))


@pytest.mark.parametrize(
    "f, point, near",
    [
        (cos(sqrt(x)), 0, QQ(10) ** -8),
        (bessel_J(0, sqrt(x)) + x ** QQ("1/3"), 0, QQ(10) ** -8),
        (1 / (1 + sqrt(x)), 0, QQ(10) ** -8),
        (exp(x ** QQ("2/3")) * log(1 + sqrt(x)), 0, QQ(10) ** -8),
        (arcsin(x), -1, QQ(10) ** -8 - 1),
        (sqrt(x - 2) + (x - 2) ** QQ("1/7"), 2, QQ(10) ** -8 + 2),
        ((x**2 + 1) ** QQ("3/4") + x, Infinity, 10**8),
    ],
    ids=str,
)
def test_fractional_powers_in_coefficients(f, point, near):
    result = desolve_series((1 + f) * y == f, y, point=point, prec=3).symbolic()
    assert 0 < abs((result - f / (1 + f)).subs(x=near).n(200)) < 1e-21


def test_a_fractional_power_at_infinity():
    # Green's approximation: y = V^(-1/4)·exp(±∫sqrt(V)).
    V = (x**2 + 1) ** QQ("3/4")
    result = at_infinity(diff(y, x, 2) == V * y, prec=2)
    assert [(w.exponent(), w.ramification()) for w in result.basis()] == [(QQ("3/4"), 2)] * 2
    growing = result.symbolic().subs(c1=0, c2=1)
    assert abs((growing / exp(4 * x ** QQ("7/4") / 7) * x ** QQ("3/8")).subs(x=10**8).n(200) - 1) < 0.02
    assert abs((diff(growing, x, 2) / growing / V).subs(x=10**4).n(200) - 1) < 1e-12


def test_logarithms_and_initial_conditions_with_a_root():
    result = desolve_series(x * diff(y, x, 2) + diff(y, x) + y / sqrt(x), y, prec=1).symbolic()
    assert same(result, (c1 * log(x) + c2) * (1 - 4 * sqrt(x)) + 16 * c1 * sqrt(x))
    result = desolve_series(diff(y, x, 2) == sqrt(x) * y, y, ics=[0, 1, 2], prec=4).symbolic()
    assert same(result, 1 + 2 * x + 4 * x ** QQ("5/2") / 15 + 8 * x ** QQ("7/2") / 35)
    with pytest.raises(ValueError, match="cannot be met"):
        desolve_series(x * sqrt(x) * diff(y, x, 2) == y, y, ics=[0, 1, 0])


@pytest.mark.parametrize(
    "factor", [exp(x), exp(-(x**2)) * x**a, 2**x, log(x), exp(exp(x)), gamma(x), function("f")(x)], ids=str
)
def test_a_common_factor_is_cancelled(factor):
    equation = x**2 * diff(y, x, 2) + (1 / x - 2) * y - 1
    expected = desolve_series(equation, y, point=Infinity, prec=3).symbolic()
    for typed in (factor * equation, (factor * equation).expand()):
        assert same(desolve_series(typed, y, point=Infinity, prec=3).symbolic(), expected)


def test_after_putting_exp_x_times_y():
    w = exp(x) * y
    with pytest.warns(UserWarning, match="1 of the 2"):
        result = desolve_series(diff(w, x, 2) + diff(w, x) / x - w, y, point=Infinity, prec=3).symbolic()
    assert same(result, c1 / sqrt(x) * (1 + 1 / (8 * x) + 9 / (128 * x**2)))


def test_initial_conditions_and_exponential_parts():
    with pytest.raises(ValueError, match=r"cannot fix a solution with the factor exp\(-2/3\*x\^\(3/2\)\)"):
        desolve_series(diff(y, x, 2) == x * y, y, ics=[Infinity, 0], exponential=True)
    with pytest.raises(ValueError, match="cannot fix"):
        desolve_series(diff(y, x) == exp(x), y, ics=[Infinity, 0], exponential=True)
    assert same(desolve_series(diff(y, x) == exp(-x), y, ics=[Infinity, 2], exponential=True).symbolic(), 2 - exp(-x))
    assert same(desolve_series(diff(y, x) == y, y, ics=[0, 1], prec=2, exponential=True).symbolic(), 1 + x)


def test_completeness_comes_from_the_expressions():
    result = desolve_series([diff(u + v, x, 2) + x**2 * diff(u, x) == exp(x) * u, u + v == 0], [u, v], exponential=True)
    assert result.basis().is_complete() and result.basis().exponential_parts() == [-1 / x]


def test_constants_in_exponential_parts():
    assert same(at_infinity(diff(y, x, 2) == pi * y).symbolic(), c1 * exp(-sqrt(pi) * x) + c2 * exp(sqrt(pi) * x))
    with pytest.raises(ValueError, match="cannot be treated as independent"):
        at_infinity(diff(y, x) == (sin(1) ** 2 + cos(1) ** 2 - 1) * y)


def test_the_limit_counts_slopes_in_the_variable_itself():
    result = at_infinity(diff(y, x, 2) == x ** QQ("21/10") * y, prec=1, max_slope=3)
    assert "exp(20/41*x^(41/20))" in repr(result)


def test_limits():
    with pytest.raises(LimitError, match="max_ramification=1000"):
        desolve_series(diff(y, x) == x ** QQ("1/1000003") * y, y)
    with pytest.raises(LimitError, match="max_slope"):
        at_infinity(diff(y, x) == x**900 * y)
    with pytest.raises(TypeError, match="True or False"):
        desolve_series(diff(y, x) == y, y, exponential="yes")
