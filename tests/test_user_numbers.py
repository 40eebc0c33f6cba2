"""Floats, balls and constants as input: one rule at every door."""

import warnings
from contextlib import contextmanager
from fractions import Fraction
from random import Random

import pytest
import sage.all
from sage.all import (
    CBF,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    SR,
    ComplexBallField,
    I,
    PolynomialRing,
    RealBallField,
    RealField,
    arccos,
    arcsin,
    cos,
    exp,
    function,
    jacobi_sn,
    log,
    pi,
    sin,
    sqrt,
    unsigned_infinity,
)
from sage.rings.real_mpfr import create_RealNumber as typed

from sage_egsolve import desolve_series
from sage_egsolve.arithmetic.ball_functions import FUNCTIONS
from sage_egsolve.arithmetic.enclosures import ball
from systems import exact

x, a = SR.var("x"), SR.var("a")
y, u, v = (function(name)(x) for name in "yuv")
A, theta, z = exact()
D = A.D()
C = ComplexBallField(400)


def holds(value, truth, digits=15):
    return C(value).overlaps(C(truth)) and value.rad() <= 10**-digits * max(1, abs(C(truth)).mid())


@contextmanager
def told():
    """The texts of the warnings, afterwards."""
    texts = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield texts
    texts += [str(warning.message) for warning in caught]
    assert all(warning.filename == __file__ for warning in caught)


def readings(number):
    """What each door makes of a number."""
    _, eta, t = exact(PolynomialRing(QQ, "a"))
    line = desolve_series(y.diff(x) == 1, y, ics=[0, 0])
    return [
        desolve_series(y.diff(x) == number * y, y, ics=[0, 1]).coefficient(1),
        desolve_series(y.diff(x), y, ics=[0, number]).coefficient(0),
        desolve_series(y == x, y, point=number).coefficient(0),
        desolve_series(y.diff(x) == a * y, y, ics=[0, 1]).subs(a=number).coefficient(1),
        desolve_series(y.diff(x), y).subs(c1=number).coefficient(0),
        (eta - t.base_ring().gen()).subs(a=number).regular_solutions().exponents()[0],
        (D - z).at(number).laurent_solutions()[0][1],
    ], [line.evaluate(number, 40), (D**2).transition_matrix([0, number], 40)[0, 1]]


@pytest.mark.parametrize(
    ("number", "meaning"),
    [
        (typed("0.1"), "1/10"),
        (typed("1.000000000000001"), "1000000000000001/1000000000000000"),
        (1.000000000000001, "1000000000000001/1000000000000000"),
        (RR("1.000000000000001"), "1000000000000001/1000000000000000"),
        (RR("50.49999999999999"), "5049999999999999/100000000000000"),
        (typed("0.3333333333333333"), "3333333333333333/10000000000000000"),
        (typed("1.00000000000000000001"), "100000000000000000001/100000000000000000000"),
        (RDF(0.7), "7/10"),
        (1 / RR("0.3"), "10/3"),
        (RR("0.1") * 3, "3/10"),
        (RR("2.3") ** 2, "529/100"),
        (RealField(200)(1) / 3, "1/3"),
        (RBF(0.5), "1/2"),
    ],
    ids=repr,
)
def test_every_door_reads_alike(number, meaning):
    with told():
        exactly, balls = readings(number)
    assert [QQ(value) for value in exactly] == [QQ(meaning)] * len(exactly)
    assert all(holds(value, QQ(meaning), 40) for value in balls)


def test_typed_digits_survive_the_denominators_that_sage_clears():
    random = Random(18)
    for _ in range(25):
        text, n = f"{random.randrange(10, 30)}.{random.randrange(10**13, 10**14)}", random.randrange(2, 13)
        with told():
            solution = desolve_series(y.diff(x) == (typed(text) - x / n) * y, y, ics=[0, 1], prec=2)
        error = abs(QQ(solution.coefficient(1)) - QQ(text.replace(".", "")) / 10**14)
        assert error == 0


def test_an_undone_rounding_is_shown_in_full():
    with told() as texts:
        desolve_series(y.diff(x) == y / RR("0.3"), y).subs(c1=0.5).evaluate(RR("0.1") * 3)
    assert texts == [
        "the floating-point number 3.3333333333333335 is read as 10/3",
        "the floating-point number 0.30000000000000004 is read as 3/10",
    ]


def test_w2():
    solution = desolve_series([u.diff(x) == v, 3 * u == v + 1], [u, v]).subs(c1=typed("0.1"))
    assert holds(solution.evaluate(0, 30)[1], QQ("-7/10"), 30)


@pytest.mark.parametrize("kind", [typed, float, RR])
def test_w3(kind):
    with told():
        solution = desolve_series(y.diff(x, 2) + (kind("50.49999999999999") - x**2 / 4) * y, y, ics=[0, 1, 0])
    assert solution.evaluate(22).overlaps(CBF(RBF("-17799.98148510254 +/- 1e-11")))


@pytest.mark.parametrize("text", ["0.999999", "0.99999999", "0.9999", "0.6"])
def test_w4(text):
    number, value = typed(text), QQ(text.replace(".", "").lstrip("0")) / 10 ** (len(text) - 2)
    with told():
        direct = desolve_series((x**2 - 2 * x + number**2) * y.diff(x) == y, y, point=1 + sqrt(1 - number**2), prec=1)
        later = desolve_series((x**2 - 2 * x + a**2) * y.diff(x) == y, y, point=1 + sqrt(1 - a**2), prec=1).subs(
            a=number
        )
    exponent = 1 / (2 * sqrt(1 - value**2))
    assert str(later.coefficient(exponent)) == "c1"
    assert abs(direct.basis()[0].symbolic(1).diff(SR.var("t")).subs(t=1).n() / exponent.n() - 1) < 1e-7


def test_a_float_is_the_singular_point_at_every_door():
    L, root = (z**2 - 2) * D - 1, sqrt(2).n()
    with told() as texts:
        assert L.at(root) == L.at(sqrt(2))
        assert L.regular_solutions()[0].evaluate(root).is_zero()
        assert L.regular_solutions().evaluate(root)[0, 0].is_zero()
        assert desolve_series((x**2 - 2) * y.diff(x) == y, y, ics=[0, 1]).evaluate(root).is_zero()
        # ((r - z)/(r + z))^e with e = 1/(2r), in the basis (z - r)^e.
        r = C(2).sqrt()
        assert holds(L.transition_matrix([0, root])[0, 0], (-2 * r) ** (-1 / (2 * r)))
        assert list(L.monodromy_matrices(root))[0] > 0
    assert texts == ["the floating-point number 1.4142135623730951 is read as the singular point sqrt(2)"] * 6


@pytest.mark.parametrize(
    ("leading", "point", "name"),
    [
        (x - 1, typed("1.000000000000001"), "1"),
        (x - 1, 1 - 2.0**-52, "1"),
        (x**2 - 2, typed("1.41421356"), "sqrt(2)"),
        (3 * x - 1, 0.333, "1/3"),
        (x, RR("0.1") * 3 - RR("0.3"), "0"),
        (cos(x), 1.5708, "1/2*pi"),
    ],
    ids=str,
)
def test_a_near_miss_stays_and_names_the_singular_point(leading, point, name):
    with told() as texts:
        solution = desolve_series(leading * y.diff(x) == y / 2, y, point=point, prec=1)
    assert solution.basis().exponents() == [0] and f"is close to the singular point {name}," in texts[-1]


def test_a_singular_point_that_floats_have_moved():
    with told() as texts:
        desolve_series((x - (RR("1.1") - RR("0.6"))) * y.diff(x) == y / 2, y, point=QQ("1/2"), prec=1)
    assert "singular point at 5000000000000001/10000000000000000, close to the ordinary point 1/2" in texts[-1]


def test_plain_floats_are_no_near_misses():
    solution = desolve_series((1 - x) * y.diff(x) == y, y, ics=[0, 1])
    with told() as texts:
        assert holds(solution.evaluate(0.999), 1000) and holds(solution.evaluate(1e-20), 1 / (1 - QQ(10) ** -20))
    assert texts == []


def test_a_float_between_two_singular_points_is_neither():
    with told() as texts:
        solution = desolve_series(((x - 1) ** 2 - QQ(2) / 10**40).expand() * y.diff(x) == y, y, point=1.0, prec=1)
    assert solution.basis().exponents() == [0] and "is close to the singular point" in texts[-1]


def test_conditions_at_floats_that_print_alike():
    sol = desolve_series(y.diff(x, 2) == 2, y, ics={y.subs(x=1.0): 0, y.diff(x).subs(x=typed("1.000000000000001")): 1})
    assert holds(sol.evaluate(2, 30), 2 - 2 / QQ(10) ** 15, 30)


def test_w5():
    root = desolve_series(x * y.diff(x) == y / 2, y, point=unsigned_infinity).subs(c1=1)
    assert root(-4) == 2 * I and holds(root.evaluate(-4), 2 * I)
    euler = x**2 * y.diff(x, 2) + x * y.diff(x) / 3 + y / 9
    logs = desolve_series(euler, y, point=unsigned_infinity).subs(c1=1, c2=2)
    for point in (-4, -4 + I, -4 - I, 3):
        assert holds(logs.evaluate(point), C(point) ** QQ("1/3") * (2 - C(point).log()))
        assert abs(logs(point).n() - logs.evaluate(point).mid()) < 1e-13
    # x^(1/2)·exp(exp(1/x) - 1) is only summed.
    lazy = desolve_series(x * y.diff(x) == (QQ("1/2") - exp(1 / x) / x) * y, y, point=unsigned_infinity).subs(c1=1)
    assert abs(lazy.evaluate(-4, certified=False) - (2 * I * exp(exp(QQ("-1/4")) - 1)).n()) < 1e-13


def test_w10_a_ball_holds_for_all_its_members():
    with told() as texts:
        value = desolve_series(y.diff(x) == y, y).subs(c1=RBF(1, QQ("1/10"))).evaluate(1)
    assert all(C(value).contains_exact(C(1).exp() * QQ(c)) for c in ("9/10", "11/10")) and value.real().rad() < 0.28
    assert len(texts) == 1 and "too wide for digits=15" in texts[0]


def test_equal_balls_do_not_cancel():
    wide = RBF(1, QQ("1/100"))
    given = desolve_series(y.diff(x, 2) + y == x, y, ics=[0, wide, wide])
    for solution in (given, desolve_series(y.diff(x, 2) + y == x, y).subs(c1=wide, c2=RIF(wide))):
        with told():
            value = solution.evaluate(-1)
        for first, second in ((QQ("101/100"), QQ("99/100")), (QQ("99/100"), QQ("101/100"))):
            assert C(value).contains_exact(first * C(1).cos() - (second - 1) * C(1).sin() - 1)
        assert value.real().rad() < 0.014 and solution.coefficient(2).pyobject().contains_exact(QQ("-101/200"))


def test_narrow_balls_give_all_digits_without_a_warning():
    third = RealBallField(300)(1) / 3
    with told() as texts:
        solution = desolve_series(y.diff(x, 2) == y, y, ics=[0, a * pi, -pi / 3]).subs(a=third)
        assert holds(solution.evaluate(50, 40), C.pi() / 3 * C(-50).exp(), 40)
        lazy = desolve_series(y.diff(x) == exp(x) * y, y, ics=[0, third])
        assert abs(lazy.evaluate(1, certified=False) - (exp(exp(1) - 1) / 3).n()) < 1e-13
    assert texts == []


def test_balls_are_refused_elsewhere():
    wide, solution = RBF(1, 0.1), desolve_series(y.diff(x) == a * y, y, ics=[0, 1])
    for call in (
        lambda: desolve_series(y.diff(x) == y, y, point=wide),
        lambda: solution.subs(a=1).evaluate(RIF(1, 2)),
        lambda: D.at(wide),
        lambda: D.transition_matrix([0, wide]),
    ):
        with pytest.raises(TypeError, match="is no exact number"):
            call()
    with pytest.raises(ValueError, match="must be finite"):
        solution.subs(a=float("nan"))
    with pytest.raises(ValueError, match="too large"):
        solution.subs(a=RR(10) ** 10**9)


@pytest.mark.parametrize(
    ("constant", "truth"),
    [
        (exp(I * pi / 10**20), (C(0, 1) * C.pi() / 10**20).exp()),
        (log(1 - pi), C((C.pi() - 1).log().real(), C.pi().real())),
        (arcsin(2), C.pi() / 2 - C(0, 1) * (2 + C(3).sqrt()).log()),
        (arccos(pi), C(0, 1) * (C.pi() + (C.pi() ** 2 - 1).sqrt()).log()),
        (cos(pi / 1001), (C.pi() / 1001).cos()),
        (abs(cos(pi / 1001) - 2), 2 - (C.pi() / 1001).cos()),
        (SR(2) ** QQ((1, 10**5)), (C(2).log() / 10**5).exp()),
        (sqrt((1 + I * sqrt(3)) ** 3), C(0, 1) * C(8).sqrt()),
    ],
    ids=lambda value: str(value)[:20],
)
def test_w9_and_w10_constants_as_points_and_values(constant, truth):
    assert holds(desolve_series(y.diff(x) == y, y, ics=[0, 1]).evaluate(constant, 30), truth.exp(), 30)
    assert holds(desolve_series(y.diff(x) == y, y, ics=[0, constant]).evaluate(1, 30), truth * C(1).exp(), 30)


def test_w9_a_value_beyond_the_range_of_floats():
    value = (theta - 10**20).regular_solutions()[0].evaluate(2)
    assert holds(value / C(2) ** 10**20, 1)


def test_no_ball_is_made_of_a_float():
    with pytest.raises(ValueError, match="no certified value"):
        desolve_series(y.diff(x), y, ics=[0, jacobi_sn(1, QQ("1/3"))]).evaluate(1)


def test_the_functions_of_balls_are_those_of_sage():
    compared = set()
    for name in sorted(FUNCTIONS.keys() & vars(sage.all).keys() - {"max", "min", "abs"}):
        for parameters in ((), (QQ("1/3"),), (3,), (3, QQ("2/5")), (2, QQ("1/3"), QQ("2/5"))):
            for point in (pi / 7, -pi, I - pi / 2):
                try:
                    constant = SR(getattr(sage.all, name)(*parameters, point))
                    ours, theirs = ball(constant, 80).mid(), constant.n(80)
                except (TypeError, ValueError, AttributeError, RuntimeError, NotImplementedError):
                    continue
                assert "NaN" in str(theirs) or abs(ours - theirs) <= 1e-12 * abs(theirs), constant
                compared.add(name)
    assert len(compared) > 70


@pytest.mark.parametrize(("number", "rival"), [(RR("1.1") - RR("0.6"), "1/2"), (RR("0.7") / RR("0.1"), "7")], ids=str)
def test_digits_that_may_be_a_rounding_error_are_kept_with_a_warning(number, rival):
    for read in (
        lambda: desolve_series(y.diff(x) == number * y, y, ics=[0, 1]).coefficient(1),
        lambda: desolve_series(y.diff(x), y).subs(c1=number).coefficient(0),
        lambda: (D - z).at(number).laurent_solutions()[0][1],
    ):
        with told() as texts:
            assert QQ(read()) == QQ(Fraction(repr(float(number))))
        assert texts[-1].endswith(f"if {rival} is meant, give it exactly")


def test_w4_the_small_root_has_lost_digits():
    with told() as texts:
        number = typed("0.001")
        solution = desolve_series((x**2 - 2 * x + number**2) * y.diff(x) == y, y, point=1 - sqrt(1 - number**2), prec=1)
    assert str(solution.coefficient(-1 / (2 * sqrt(1 - QQ(10) ** -6)))) == "c1"
    assert "is read as the singular point" in texts[-1]


@pytest.mark.parametrize(
    "formula",
    [
        lambda p, q: (p + pi) / (q + pi),
        lambda p, q: sin(p + pi / 7) - sin(q + pi / 7),
        lambda p, q: sqrt(p - 3) * pi + q,
        lambda p, q: pi * (p + sqrt(2)) - pi * (q + sqrt(2)),
    ],
)
def test_equal_balls_for_two_symbols_do_not_cancel(formula):
    b, wide, ends = SR.var("b"), RBF(1, QQ("1/10")), (QQ("9/10"), QQ("11/10"))
    for general in (
        desolve_series(y.diff(x), y, ics=[0, formula(a, b)]),
        desolve_series(y.diff(x), y).subs(c1=formula(a, b)),
    ):
        with told():
            value = general.subs(a=wide, b=wide).evaluate(1)
        assert value.real().rad() < 1
        assert all(C(value).overlaps(C(formula(p, q).n(400))) for p in ends for q in ends)


def test_a_ball_waits_for_the_other_symbols_of_a_nonlinear_value():
    b, wide = SR.var("b"), RBF(1, QQ("1/10"))
    with pytest.raises(ValueError, match="nonlinearly beside b"):
        desolve_series(y.diff(x), y, ics=[0, exp(a + b)]).subs(a=wide)
    with told():
        value = desolve_series(y.diff(x), y, ics=[0, (a + pi) / (b + pi)]).subs(a=wide).subs(b=wide).evaluate(1)
    assert C(value).overlaps((QQ("11/10") + C.pi()) / (QQ("9/10") + C.pi()))


@pytest.mark.parametrize("name", ["struve_H", "struve_L"])
def test_struve_functions_as_constants(name):
    constant = getattr(sage.all, name)(QQ("1/3"), 2)
    assert abs(desolve_series(y.diff(x), y, ics=[0, constant]).evaluate(1, 25).mid() - constant.n(100)) < 1e-24


@pytest.mark.parametrize("formula", [lambda p: p + sqrt(2), lambda p: exp(p + sqrt(2)), lambda p: p + a])
def test_equal_expressions_with_balls_do_not_cancel_in_a_coefficient(formula):
    value = formula(SR(RBF(1, QQ("1/10"))))
    solution = desolve_series(y.diff(x, 2) == 2 * pi * (y - y.diff(x)), y, ics=[0, value, value], prec=3)
    truth = (pi * (formula(QQ("11/10")) - formula(QQ("9/10")))).n(400)
    assert ball(solution.coefficient(2), 53).overlaps(CBF(truth))


def test_a_float_that_subs_puts_into_the_point_meets_the_singular_points():
    general = desolve_series((x**2 - 2) * y.diff(x) == y, y, point=a, prec=1)
    with told() as texts:
        assert str(general.subs(a=sqrt(2).n()).coefficient(sqrt(2) / 4)) == "c1"
    assert texts[-1].endswith("is read as the singular point sqrt(2)")
    with told() as texts:
        assert general.subs(a=typed("1.41421356")).basis().exponents() == [0]
    assert "is close to the singular point sqrt(2)" in texts[-1]


def test_a_singular_point_that_subs_moves_beside_a_float():
    with told() as texts:
        desolve_series((x**2 - a) * y.diff(x) == y, y, point=sqrt(2).n(), prec=1).subs(a=2)
    assert "is close to the singular point sqrt(2)" in texts[-1]
