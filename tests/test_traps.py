"""What would mislead in silence gets a warning, or the true cause."""

import warnings
from itertools import pairwise

import mpmath
import pytest
import sage.all
from sage.all import (
    QQ,
    SR,
    Infinity,
    PolynomialRing,
    exp,
    function,
    gen_legendre_Q,
    lambert_w,
    legendre_P,
    legendre_Q,
    sqrt,
    struve_H,
)

from sage_egsolve import desolve_series
from systems import exact

x, n, E, k = SR.var("x, n, E, k")
y, u, v = (function(name)(x) for name in "yuv")
A, theta, z = exact()


@pytest.fixture(autouse=True)
def no_other_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield


@pytest.mark.parametrize(
    ("equation", "point", "inside", "outside", "disc"),
    [
        ((1 + x**2) * y.diff(x) == y, 0, QQ("1/2"), 3, r"\|x\| < 1,"),
        (x * y.diff(x) == y / 2, 2, 3, 5, r"\|x - 2\| < 2,"),
        (y.diff(x) == 1 / (2 - x), 0, 1, -3, r"\|x\| < 2,"),
        ((2 - x) * y.diff(x) == exp(x) * y, 0, 1, 3, r"\|x\| < 2,"),
        ((4 - x) * y.diff(x) == sqrt(x) * y, 0, 3, 5, r"\|x\| < 4,"),
        (x * (3 - x) * y.diff(x) == y, Infinity, 4, 2, r"\|x\| > 3,"),
    ],
    ids=str,
)
def test_a_partial_sum_outside_its_disc(equation, point, inside, outside, disc):
    solution = desolve_series(equation, y, point=point, prec=3).subs(c1=1)
    solution(x=inside)
    for call in (solution, lambda p: solution.subs(x=p), lambda p: solution.plot(*sorted([inside, p]))):
        with pytest.warns(UserWarning, match=disc + r".*evaluate.*continued=True") as caught:
            call(outside)
        assert [warning.filename for warning in caught if warning.category is UserWarning] == [__file__]


def test_no_warning_where_the_sum_is_right_or_the_solution_is_drawn():
    assert desolve_series((1 - x**2) * y.diff(x, 2) - 2 * x * y.diff(x) + 6 * y, y, ics=[0, 1, 0])(3) == -26
    assert desolve_series(y.diff(x) == y, y, ics=[0, 1], prec=2)(30) == 31
    assert len(desolve_series((1 + x**2) * y.diff(x) == y, y, ics=[0, 1]).plot(0, 2, continued=True)) == 2


def test_the_plot_of_an_operators_solution():
    (w,) = ((1 + z**2) * A.D() - 1).regular_solutions()
    w.plot(0, 1)
    with pytest.warns(UserWarning, match="outside the disc"):
        w.plot(0, 3)


def test_c5_says_which_constant_is_which():
    general = desolve_series(x * y.diff(x, 2) + (2 * k + 1 - 2 * x**2) * y.diff(x) + (E - 2 * k) * x * y, y)
    assert str(general.coefficient(0)) == "c1"
    with pytest.warns(UserWarning, match=r"c1 is now c2, .* begins with 1; .*c2 is now c1, .* with x\^\(-2/3\)"):
        assert str(general.subs(E=3, k=QQ("1/3")).coefficient(0)) == "c2"
    assert str(general.subs(E=3, k=QQ("-1/3")).coefficient(0)) == "c1"
    assert general.subs(E=3, k=QQ("1/3"), c1=5, c2=7).coefficient(0) == 5


@pytest.mark.parametrize(("point", "meaning"), [(0, x), (3, x - 3), (Infinity, 1 / x), (-Infinity, -1 / x)], ids=str)
def test_the_variable_of_the_operator(point, meaning):
    solution = desolve_series(x * y.diff(x) == 2 * y, y, point=point)
    (w,) = solution.operator().hyperexponential_solutions()
    assert (solution.local_variable().rhs() - meaning).is_trivial_zero()
    assert (w.symbolic().subs(solution.local_variable()) - x**2).expand().is_trivial_zero()


def test_the_variable_of_the_operator_is_a_root():
    assert str(desolve_series(y.diff(x) == sqrt(x) * y, y).local_variable()) == "t == sqrt(x)"


def test_no_closed_form_for_generic_values_only():
    B, _, t = exact(PolynomialRing(QQ, "n"))
    hermite = B.D() ** 2 - 2 * t * B.D() + 2 * t.base_ring().gen()
    assert hermite.polynomial_solutions() == [] and hermite.subs(n=3).polynomial_solutions() == [z**3 - 3 * z / 2]


def test_no_essential_singularity_is_claimed_for_a_special_function():
    with pytest.raises(ValueError, match="no known expansion") as caught:
        desolve_series(y.diff(x) == legendre_P(n, x) * y, y, point=Infinity)
    assert "essential" not in str(caught.value)


def test_legendre_q():
    solution = desolve_series(y.diff(x) == legendre_Q(n, x), y, ics=[0, 0], prec=2)
    # Q_1 = x·artanh(x) - 1 = -1 + x^2 + x^4/3 + ...
    assert [solution.coefficient(e).subs(n=1) for e in (1, 3, 5)] == [-1, QQ("1/3"), QQ("1/15")]


@pytest.mark.parametrize(
    ("f", "point"),
    [(legendre_P(n, x), QQ("1/2")), (gen_legendre_Q(n, k, x), 0), (struve_H(n, x), 1), (lambert_w(x + n - exp(-1)), 1)],
    ids=str,
)
def test_functions_whose_derivatives_swell(f, point):
    values, step = {n: QQ("1/3"), k: QQ("1/5")}, QQ("1/100")
    partial = desolve_series(y == f, y, point=point, prec=8).symbolic()
    assert abs((partial - f).subs(values).subs(x=point + step).n(100)) < 1e-13


@pytest.mark.parametrize(
    ("name", "other", "order", "point"),
    [
        ("chebyshev_T", "chebyt", None, "0"),
        ("chebyshev_U", "chebyu", None, "0"),
        ("chebyshev_T", "chebyt", "1/3", "0"),
        ("chebyshev_T", "chebyt", "1/2", "2"),
        ("chebyshev_U", "chebyu", "1/2", "1/2"),
        ("struve_H", "struveh", "0", "1"),
        ("struve_L", "struvel", None, "2"),
    ],
)
def test_special_functions_of_any_order(name, other, order, point):
    symbol, value, point = SR.var("n"), QQ(order or "2/7"), QQ(point)
    side = getattr(sage.all, name)(value if order else symbol, x)
    solution = desolve_series(y == side, y, point=point, prec=5)
    with mpmath.workdps(40):
        n, centre = (mpmath.mpf(int(r.numerator())) / int(r.denominator()) for r in (value, point))
        truths = mpmath.taylor(lambda t: getattr(mpmath, other)(n, t), centre, 4)
    for k, truth in enumerate(truths):
        assert abs(solution.coefficient(k).subs({symbol: value}).n(100) - complex(truth)) < 1e-13


def test_the_plot_of_a_tiny_solution():
    _, curve = desolve_series(y.diff(x) == -y, y, ics=[0, 1]).plot(200, 203, continued=True)
    assert all(abs(height / mpmath.exp(-place) - 1) < 1e-3 for place, height in curve)


def test_the_plot_of_many_waves():
    """The interval has 160 periods, as many as the first points have gaps."""
    solution = desolve_series(y.diff(x, 2) + (2 * sage.all.pi) ** 2 * y, y, ics=[0, 1, 0])
    _, curve = solution.plot(0, 160, continued=True)
    assert sum(a * b < 0 for (_, a), (_, b) in pairwise(own for own in curve if abs(own[1]) > 1e-3)) == 320
    with pytest.warns(UserWarning, match="do not resolve"):
        solution.plot(0, 40, continued=True, plot_points=3)


def test_a_recurrence_is_not_named_as_a_parameter_is():
    (recurrence,) = desolve_series(y.diff(x) == SR.var("a") * y, y).recurrence()
    assert "u(n)" in str(recurrence) and "a(n" not in str(recurrence)


def test_a_plot_beyond_the_floats():
    with pytest.raises(ValueError, match="too large for the floats"):
        desolve_series(y.diff(x) == y, y, ics=[0, 1]).plot(0, 1000, continued=True)


def test_a_pole_on_the_way_from_minus_infinity_has_its_own_place():
    solution = desolve_series(y.diff(x) + y == 1 / (1 - x), y, point=-Infinity, exponential=True).subs(c1=0)
    with pytest.raises(ValueError, match="singular point 1, .* by the point 1 "):
        solution.evaluate(25)
