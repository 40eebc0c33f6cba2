"""desolve_series: the equations that other programs get wrong, in all the ways that people type them."""

import pytest
from sage.all import (
    QQ,
    RR,
    SR,
    I,
    Infinity,
    arccot,
    arccsch,
    arcsec,
    arcsin,
    arctan,
    assuming,
    bessel_J,
    cos,
    cosh,
    diff,
    e,
    erf,
    exp,
    gamma,
    hypergeometric,
    latex,
    log,
    pi,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from sage.arith.misc import factorial
from sage.symbolic.function_factory import function

from sage_egsolve import LimitError, RankError, desolve_series

x, z, a, b, c, c1, c2 = SR.var("x z a b c c1 c2")
y = function("y")(x)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def same(left, right):
    difference = (left - right).expand()
    return difference.is_trivial_zero() or difference.simplify_full().is_trivial_zero()


def spellings(coefficients, right=0):
    """Ways to type sum(coefficients[k] y^(k)) = right, as (equation, unknown, variable)."""
    coefficients, right = [SR(p) for p in coefficients], SR(right)
    terms = [p * diff(y, x, k) for k, p in enumerate(coefficients)]
    chained = [y]
    for _ in coefficients[1:]:
        chained.append(chained[-1].diff(x))
    w = function("w")(z)
    yield sum(terms) == right, y, x
    yield sum(p * d for p, d in zip(coefficients, chained)) - right, y, x
    yield sum(term / coefficients[-1] for term in terms) == right / coefficients[-1], y.operator(), x
    yield (sum(terms) - right) / coefficients[-1], [y, x], x
    yield terms[-1] == right - sum(terms[:-1]), y, x
    yield sum(p.subs(x=z) * diff(w, z, k) for k, p in enumerate(coefficients)) == right.subs(x=z), w, z


def solutions(coefficients, right=0, **options):
    for equation, unknown, variable in spellings(coefficients, right):
        result = desolve_series(equation, unknown, **options)
        yield result, result.symbolic().subs({variable: x})


def test_s1():
    u = 1 - x**2 / 4 + x**4 / 64
    for _, s in solutions([x**2, x, x**2]):
        assert same(s, c1 * (u * log(x) + x**2 / 4 - 3 * x**4 / 128) + c2 * u)


def test_s2():
    u = 1 + a * x**2 / 4 + a**2 * x**4 / 64
    for _, s in solutions([-a * x, 1, x]):
        assert same(s.subs(c1=0), c2 * u) and same(s.expand().coefficient(log(x)), c1 * u)


def test_s3():
    for result, s in solutions([a**2 * x**2 / c**2 - b**2, x, x**2], prec=3):
        assert {str(exponent) for exponent in result.basis().exponents()} == {"b", "-b"}
        plus, minus = (x**r * (1 - a**2 * x**2 / (4 * c**2 * (r + 1))) for r in (b, -b))
        assert same(s, c1 * plus + c2 * minus) or same(s, c2 * plus + c1 * minus)


def test_s4():
    t = x + 2
    for result, s in solutions([-x, 0, 1], point=-2):
        assert same(s, c1 * (1 - t**2 + t**3 / 6 + t**4 / 6 - t**5 / 15) + c2 * (t - t**3 / 3 + t**4 / 12 + t**5 / 30))
        assert repr(result).endswith((" + O((x + 2)^6)", " + O((z + 2)^6)"))


def test_s5():
    for result, s in solutions([3, x + 1, 2 * x], x, prec=5):
        assert result.basis().exponents() == [0, QQ((1, 2))]
        assert same(s.subs(c1=0, c2=0), x**2 / 6 - x**3 / 18 + x**4 / 84)


def test_s6():
    u = x - x**2 / 2 + x**3 / 12 + x**4 / 48
    for _, s in solutions([cos(x), 0, sin(x)], prec=5):
        assert same(s, c1 * (-u * log(x) + 1 - 3 * x**2 / 4 + x**3 / 4 - 5 * x**4 / 576) + c2 * u)


def test_s7():
    for equation, unknown, variable in spellings([1, 3 * x - 1, x**2]):
        with pytest.warns(UserWarning, match="1 of the 2 independent solutions is missing"):
            result = desolve_series(equation, unknown)
        assert same(result.symbolic(), c1 * sum(factorial(n) * variable**n for n in range(6)))


def test_s8():
    coefficients = [
        81 * x + 3,
        567 * x**2 + 48 * x + 1,
        486 * x**3 + 63 * x**2 + 3 * x,
        x**2 * (81 * x**2 + 14 * x + 1),
    ]
    point = (-7 + 4 * I * sqrt(2)) / 81
    results = list(solutions(coefficients, point=point, prec=5))
    assert all([w.exponent() for w in result.basis()] == [0, QQ((1, 2)), 1] for result, _ in results)
    s = results[0][1]
    assert all(same(s, other) for _, other in results)
    residual = sum(p * diff(s, x, k) for k, p in enumerate(coefficients)).subs({name: 1 for name in SR.var("c1 c2 c3")})
    near, far = (abs(residual.subs(x=point + QQ(10) ** -k).n(300)) for k in (9, 8))
    assert far > 500 * near


def test_s9():
    t, J, V, l = SR.var("t J V l")
    u, v, p, q = (function(name)(t) for name in "uvpq")
    typed = [diff(u, t) == J / c2 + p / c1, diff(v, t) == J / c2, diff(q, t) == (u - v) / l, p + q == J]
    moved = [c1 * c2 * u.diff(t) - c1 * J - c2 * p, c2 * v.diff(t) - J, l * q.diff(t) + v == u, p == J - q]
    for equations in (typed, moved, moved[::-1]):
        result = desolve_series(equations, [u, v, p, q], ics=[0, V, V, J, 0], ivar=t)
        assert same(result.symbolic()[2], J * (1 - t**2 / (2 * c1 * l) + t**4 / (24 * c1**2 * l**2)))
    assert {"C1", "C2", "C3"} <= {str(s) for e in desolve_series(typed, [u, v, p, q]).symbolic() for s in e.variables()}
    with pytest.raises(ValueError, match="cannot be met"):
        desolve_series(typed, [u, v, p, q], ics=[0, V, V, J, 1])


FUNCTIONS = [
    *(
        1 / tan(x),
        sqrt(1 + x),
        exp(sin(x)),
        log(1 + x) / x**2,
        arctan(x),
        arcsin(x) / x,
        tanh(x) ** 2,
        cosh(x + 1),
    ),
    *(
        (1 + x) ** a,
        (2 + x) ** x,
        sqrt(2 + x),
        cos(pi * x + 1),
        erf(x),
        gamma(1 + x),
        bessel_J(0, x),
        1 / (exp(x) - 1),
    ),
    *(
        sqrt(x**2 + x**3),
        (1 + x) ** (1 / x),
        abs(x - 2),
        sqrt(x) * sqrt(x + x**2),
        exp(a * x) / (1 + I * x),
        log(6 + x),
        exp(x + QQ((1, 2))) + e,
    ),
]


@pytest.mark.parametrize("f", FUNCTIONS, ids=str)
def test_expansions_agree_with_maxima(f):
    s = desolve_series(y == f, y, prec=4).symbolic()
    lowest = min(degree for _, degree in s.expand().coefficients(x))
    expected = (2 - x if f.operator() == abs(x).operator() else f).taylor(x, 0, lowest + 3)
    assert abs((s - expected).subs(x=QQ((1, 3)), a=QQ((2, 7))).n(200)) < 1e-50


def test_many_terms():
    (w,) = desolve_series(diff(y, x) * tan(x) == y, y).basis()
    assert w.series(0)[200] == 1 / factorial(201)


def test_right_hand_sides_in_several_classes():
    s = desolve_series(x * diff(y, x) == sqrt(x) + log(x) + x**a, y).symbolic()
    assert same(s, c1 + 2 * sqrt(x) + log(x) ** 2 / 2 + x**a / a)


def test_constants_are_put_back():
    s = desolve_series(diff(y, x, 2) + pi * e * y, y, ics=[0, sqrt(2), pi], prec=3).symbolic()
    assert same(s, sqrt(2) + pi * x - sqrt(2) * pi * e * x**2 / 2)
    s = desolve_series(diff(y, x) == (sqrt(2) + sqrt(3)) * y + sqrt(a) * x + a, y, ics=[0, 1], prec=3).symbolic()
    assert same(
        s,
        1 + (sqrt(2) + sqrt(3) + a) * x + (5 + 2 * sqrt(2) * sqrt(3) + (sqrt(2) + sqrt(3)) * a + sqrt(a)) * x**2 / 2,
    )


def test_related_constants_are_refused():
    with pytest.raises(ValueError, match="cannot be treated as independent"):
        desolve_series((sin(1) ** 2 + cos(1) ** 2 - 1 + x) * diff(y, x) == y, y)
    with pytest.raises(ValueError, match="cannot be treated as independent"):
        desolve_series(x * diff(y, x, 2) + (sin(1) ** 2 + cos(1) ** 2) * diff(y, x) + y, y)


@pytest.mark.parametrize(
    "number, exact",
    [(4.0, 4), (0.5, QQ((1, 2))), (RR("0.1"), QQ((1, 10))), (RR("-2.5e-30"), QQ((-25, 10**31)))],
)
def test_floats(number, exact):
    with pytest.warns(UserWarning, match="floating-point"):
        s = desolve_series(diff(y, x) == number * exp(number * x) * y, y, ics=[0, 1], prec=2).symbolic()
    assert same(s, 1 + exact * x)


def test_points():
    assert same(desolve_series(diff(y, x) == x * y, y, point=a, prec=2).symbolic(), c1 * (1 + a * (x - a)))
    assert same(desolve_series(diff(y, x) == sin(x), y, ics=[1, 0], prec=2).symbolic(), sin(1) * (x - 1))
    assert same(desolve_series(diff(y, x) == sin(x), y, ics=[pi, 0], prec=3).symbolic(), -((x - pi) ** 2) / 2)
    result = desolve_series(x**2 * diff(y, x) + y, y, point=Infinity, prec=3)
    assert repr(result) == "c1 + c1*x^-1 + 1/2*c1*x^-2 + O(x^-3)"
    s = desolve_series(x * diff(y, x) == log(x) + sqrt(x), y, point=Infinity).symbolic()
    assert same(s, c1 + log(x) ** 2 / 2 + 2 * sqrt(x))
    assert same(desolve_series(y == arctan(x), y, point=-Infinity, prec=2).symbolic(), -pi / 2 - 1 / x)
    assert same(desolve_series(x**2 * diff(y, x) + y, y, ics=[Infinity, 3], prec=2).symbolic(), 3 + 3 / x)


def test_initial_conditions():
    bessel = x * diff(y, x, 2) + diff(y, x) + x * y
    assert repr(desolve_series(bessel, y, ics=[0, 1], prec=3)) == "1 - 1/4*x^2 + O(x^3)"
    with pytest.raises(ValueError, match="cannot be met"):
        desolve_series(bessel, y, ics=[0, 1, 1])
    assert same(desolve_series(diff(y, x, 2) + y, y, ics=[0, 2], prec=2).symbolic(), 2 + c2 * x)
    assert same(desolve_series(diff(y, x, 2) + y, y, ics=[0, None, 2], prec=2).symbolic(), c1 + 2 * x)
    euler = 2 * x * diff(y, x, 2) + diff(y, x)
    assert same(desolve_series(euler, y, ics=[0, 1]).symbolic(), 1 + c2 * sqrt(x))
    assert repr(desolve_series(euler, y, ics=[0, 1, 0], prec=2)) == "1 + O(x^2)"
    for equation, ics in [
        (2 * x * diff(y, x) == y, [0, 1]),
        (x * diff(y, x) == y, [0, 1]),
        (diff(y, x) == 1 / x, [0, 0]),
    ]:
        with pytest.raises(ValueError, match="cannot be met"):
            desolve_series(equation, y, ics=ics)
    with pytest.raises(ValueError, match="size of the exponent"):
        desolve_series(diff(y, x) == x**a, y, ics=[0, 0])
    with pytest.raises(ValueError, match="must be finite"):
        desolve_series(bessel, y, ics=[0, Infinity])
    with pytest.raises(ValueError, match="too many initial conditions"):
        desolve_series(bessel, y, ics=[0, 1, 2, 3, 4])
    with pytest.raises(ValueError, match="expansion point is 2"):
        desolve_series(bessel, y, ics=[1, 1], point=2)


def test_terms_never_change_when_prec_grows():
    equation = x**2 * diff(y, x, 2) + (sin(x) - 6) * y == x
    short, long = (desolve_series(equation, y, prec=prec).symbolic() for prec in (2, 9))
    assert min(degree for _, degree in (long - short).subs({log(x): a}).expand().coefficients(x)) > 3


def test_conjugate_exponents():
    s = desolve_series(x**2 * diff(y, x, 2) + x * diff(y, x) == a * y, y).symbolic()
    assert same(s, c1 * x ** sqrt(a) + c2 * x ** -sqrt(a))
    assert same(desolve_series(x**2 * diff(y, x, 2) + x * diff(y, x) + y, y).symbolic(), c1 * x**-I + c2 * x**I)


u, v = function("u")(x), function("v")(x)


@pytest.mark.parametrize(
    "de, dvar, error, cause",
    [
        (diff(y, x) == y**2, y, ValueError, r"not linear.*y\(x\)\^2"),
        (y * diff(y, x) == 1, y, ValueError, r"not linear.*y\(x\)\*diff"),
        (diff(y, x) == sin(y), y, ValueError, r"not linear.*sin\(y"),
        (diff(y, x) == y.subs(x=2 * x), y, ValueError, r"y\(2\*x\)"),
        (diff(y, x) == y.subs(x=0), y, ValueError, r"y\(0\)"),
        ([diff(u, x) == v], [u, v], ValueError, "too few equations"),
        ([diff(y, x) == y, y == 1], y, ValueError, "too many equations"),
        ([diff(u, x) == v, diff(u, x, 2) == diff(v, x)], [u, v], RankError, "dependent"),
        ([diff(u, x) == exp(x) * v, 2 * diff(u, x) == 2 * exp(x) * v], [u, v], RankError, "dependent"),
        ([diff(u, x) == sin(x) * v, diff(diff(u, x) - sin(x) * v, x)], [u, v], RankError, "dependent"),
        (diff(y, x) == (1 + x**pi) * y, y, ValueError, r"^x\^pi has a branch point"),
        (diff(y, x) == log(x) * y, y, ValueError, r"log\(x\) has a branch point"),
        (diff(y, x) == arctan(I + x) * y, y, ValueError, r"arctan\(x \+ I\) has a branch point"),
        (diff(y, x) == exp(1 / x) * y, y, ValueError, r"e\^\(1/x\) has an essential singularity"),
        (diff(y, x) == sin(1 / x), y, ValueError, r"sin\(1/x\) has an essential singularity"),
        (diff(y, x) == exp(x).series(x, 3) * y, y, ValueError, "O-term"),
        (diff(y, x) == x + (x**3).Order(), y, ValueError, "O-term"),
        (diff(y, x) == abs(1 + I * x), y, ValueError, "abs"),
        (diff(y, x) == abs(x + I), y, ValueError, "abs"),
        (y == sqrt(-1 - I * x), y, ValueError, "branch cut"),
        (y == log(-1 - I * x), y, ValueError, "branch cut"),
        (diff(y, x) == bessel_J(a, x) * y, y, ValueError, "branch point"),
        (x**a * diff(y, x) == (1 + x) * y, y, ValueError, "branch point"),
        (diff(y, x) == abs(x) * y, y, ValueError, r"abs\(x\)"),
        (diff(y, x) == u.subs(x=1 / x) * y, y, ValueError, r"undetermined function u\(1/x\)"),
        (diff(y, x) == y / (sin(x) ** 2 + cos(x) ** 2 - 1), y, LimitError, "divide by zero"),
        (diff(y, x) > y, y, ValueError, "inequality"),
        (x == 1, y, ValueError, "no unknown function"),
        (diff(y, x) == y, x, TypeError, "formal function"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_errors_name_the_cause(de, dvar, error, cause):
    with pytest.raises(error, match=cause):
        desolve_series(de, dvar)


def test_completeness_with_a_singular_frontal_matrix():
    assert desolve_series([diff(u, x) + diff(v, x) == exp(x) * u, u + v == 0], [u, v]).symbolic() == [0, 0]
    with pytest.warns(UserWarning, match="1 of the 1 independent solutions is missing"):
        desolve_series([diff(u + v, x, 2) + x**2 * diff(u, x) == exp(x) * u, u + v == 0], [u, v])
    secretly_first_order = (sin(x) ** 2 + cos(x) ** 2 - 1) * diff(y, x, 2) + diff(y, x) == y
    assert same(desolve_series(secretly_first_order, y, prec=2).symbolic(), c1 + c1 * x)


def test_undecided_completeness_is_said():
    hidden_zero = arctan(x) + arctan((1 - x) / (1 + x)) - pi / 4
    with pytest.warns(UserWarning, match="could not be decided.*at most 1"):
        desolve_series(hidden_zero * diff(y, x) + y == 1, y, max_shifts=20)


def test_latex():
    result = desolve_series(diff(y, x) == y, y, ics=[1, 1], prec=2)
    assert latex(result) == r"1 + \left(x - 1\right) + O\left(\left(x - 1\right)^{2}\right)"


@pytest.mark.parametrize(
    "divisor, point",
    [(x**2 - a - 1, sqrt(a + 1)), (x**2 - a * b, sqrt(a * b)), (tan(x) - tan(1), 1), (sinh(x) - sinh(a), a)],
    ids=str,
)
def test_singular_points_that_need_a_relation_between_constants(divisor, point):
    s = desolve_series(diff(y, x, 2) + y / divisor, y, point=point, prec=2).symbolic()
    at_distance = s.subs(c1=1, c2=0).subs({log(x - point): z}).diff(z).subs(x=point + 1)
    assert abs((at_distance + 1 / divisor.diff(x).subs(x=point)).subs(a=2, b=3).n(200)) < 1e-50


def test_a_hidden_singular_point_is_seen_at_any_prec():
    result = desolve_series(diff(y, x, 6) + y / (x**2 - a**2 - b**2), y, point=sqrt(a**2 + b**2), prec=1)
    assert result.basis()[0].log_degree() == 1
    with pytest.raises(ValueError, match="cannot be treated as independent"):
        desolve_series(diff(y, x, 6) + y / (x**2 + cos(1) ** 2 - 1), y, point=sin(1), prec=1)


@pytest.mark.parametrize(
    "f, point, near", [(arcsec(x), -2, -1.999), (arccsch(x), -2, -1.999), (arccot(x), Infinity, 1000)]
)
def test_inverse_functions(f, point, near):
    assert abs((desolve_series(y == f, y, point=point, prec=3).symbolic() - f).subs(x=near).n()) < 1e-8


def test_transcendental_exponents_with_initial_conditions():
    assert same(desolve_series(diff(y, x) == x**pi, y, ics=[0, 1]).symbolic(), 1 + x ** (pi + 1) / (pi + 1))


def test_cubic_exponents_can_be_substituted_back():
    s = desolve_series(x**3 * diff(y, x, 3) + (1 + x) * y, y, prec=3).symbolic().subs(c1=1, c2=0, c3=0)
    assert abs(((x**3 * diff(s, x, 3) + (1 + x) * s) / s).subs(x=QQ(10) ** -6).n(200)) < 1e-17


def test_initial_conditions_with_exponents_in_parameters():
    gauss = x * (1 - x) * diff(y, x, 2) + (c - (a + b + 1) * x) * diff(y, x) - a * b * y
    expected = 1 + a * b / c * x + a * (a + 1) * b * (b + 1) / (2 * c * (c + 1)) * x**2
    with pytest.warns(UserWarning, match="exponent -c . 1 are left out"):
        assert same(desolve_series(gauss, y, ics=[0, 1], prec=3).symbolic(), expected)
    with assuming(c > 1):
        assert same(desolve_series(gauss, y, ics=[0, 1], prec=3).symbolic(), expected)
    with assuming(c < 0):
        assert desolve_series(gauss, y, ics=[0, 1], prec=3).symbolic().has(c2)


def test_removed_poles_do_not_use_up_the_terms():
    bessel = x**2 * diff(y, x, 2) + x * diff(y, x) + (x**2 - 25) * y
    assert repr(desolve_series(bessel, y, ics=[0, 0, 0], prec=8)) == "c2*x^5 - 1/24*c2*x^7 + O(x^8)"


def test_derivatives_in_the_initial_conditions_of_a_system():
    result = desolve_series([diff(u, x, 2) == v, diff(v, x) == u], [u, v], ics=[0, [1, 2], 6], prec=3)
    assert all(map(same, result.symbolic(), [1 + 2 * x + 3 * x**2, 6 + x + x**2]))


def test_a_common_power_is_divided_out():
    s = desolve_series(diff(x**a * diff(y, x), x) == x**a, y, prec=3).symbolic()
    assert same(s, c1 + c2 * x ** (1 - a) + x**2 / (2 * (a + 1)))


def test_oscillating_right_hand_side():
    s = desolve_series(x * diff(y, x) == cos(log(x)), y).symbolic()
    assert abs((s - c1 - sin(log(x))).subs(x=3, c1=0).n(100)) < 1e-25


def test_floats_inside_and_under_other_things():
    with pytest.warns(UserWarning, match="read as 10/3") as caught:
        desolve_series(diff(y, x) == y / 0.3, y)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="read as 1/2"):
        assert same(desolve_series(y == hypergeometric([0.5], [1], x), y, prec=2).symbolic(), 1 + x / 2)


def test_the_variable_prints_first():
    assert repr(desolve_series(diff(y, x) == 1, y, ics=[a, 0], prec=2)) == "(x - a) + O((x - a)^2)"
