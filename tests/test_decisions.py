"""Equality, order and the choice of a root are decided exactly, however close the numbers are."""

import faulthandler
from random import Random

import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    ComplexBallField,
    ComplexField,
    I,
    Infinity,
    NumberField,
    PolynomialRing,
    QQbar,
    arctan,
    assuming,
    cos,
    exp,
    function,
    jacobi_sn,
    pi,
    prod,
    sin,
    sqrt,
)

from sage_egsolve import desolve_series
from sage_egsolve.expressions.deciding import is_clearly_nonzero
from systems import exact

x, a = SR.var("x"), SR.var("a")
y = function("y")(x)
A, theta, z = exact()
D = A.D()
C = ComplexBallField(400)


def holds(value, truth, digits=15):
    return C(value).overlaps(C(truth)) and value.rad() <= 10**-digits * max(1, abs(C(truth)).mid())


@pytest.mark.parametrize("power", [24, 100, 400])
def test_w1(power):
    exponent = (sqrt(3) - sqrt(2)) ** power
    solution = desolve_series(x * y.diff(x) == exponent * y, y).subs(c1=1)
    assert holds(solution.evaluate(1), 1) and holds(
        solution.evaluate(2, 60), 2 ** (C(3).sqrt() - C(2).sqrt()) ** power, 60
    )
    assert solution.coefficient(exponent) == 1 and solution.coefficient(0) == 0


def test_exponents_with_other_constants():
    assert desolve_series(x * y.diff(x) == (1 + pi / 10**200) * y, y).coefficient(1) == 0
    assert str(desolve_series(x * y.diff(x) == (sin(1) ** 2 + cos(1) ** 2) * y, y).coefficient(1)) == "c1"
    # Exponents that differ by less than any tolerance are still apart.
    close = desolve_series(x**2 * y.diff(x, 2) + (1 - pi / 10**200) * x * y.diff(x), y)
    assert {str(close.coefficient(e)) for e in (0, pi / 10**200)} == {"c1", "c2"}


def test_not_proved_equal_is_not_different():
    machin = 4 * arctan(QQ("1/5")) - arctan(QQ("1/239"))
    calls = [
        lambda: desolve_series(x * y.diff(x) == machin * y, y).coefficient(pi / 4),
        lambda: desolve_series(x * y.diff(x) == y, y, ics=[0, machin - pi / 4]),
        lambda: desolve_series(y.diff(x) == machin * y, y, point=Infinity, exponential=True).coefficient(
            0, 0, pi * x / 4
        ),
    ]
    for call in calls:
        with pytest.raises(ValueError, match="cannot be decided"):
            call()


def test_rounding_noise_is_no_divisor():
    zero = 10**1000 * (sin(1) ** 2 + cos(1) ** 2 - 1)
    with pytest.raises(ValueError, match="not shown to be nonzero|cannot be decided"):
        desolve_series((x + zero) * y.diff(x) == y, y)


def test_a_root_is_not_chosen_by_samples():
    B = exact(PolynomialRing(QQ, "a"))[0]
    root = sqrt(a**2 - 40 * a + 400)
    with pytest.raises(ValueError, match="depends on the signs or the sizes"):
        B(root)
    with assuming(a > 0):
        assert B(sqrt(a**2 + 2 * a + 1)) == B(a + 1)
    assert B(sqrt(4 * a + 4) - 2 * sqrt(a + 1)) == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_w6(sign):
    e = QQ(10) ** -35
    f = (z - QQ("1/3")) ** 2 - 2 * e**2
    L, point = (f * D) ** 2 - e**2, NumberField(f, "a", embedding=QQ("1/3") + sign * AA(2).sqrt() * e).gen()
    # t^l·(1 + t/d)^(-l), where d is the distance from the other root, in increasing order of l.
    d = 2 * sign * C(2).sqrt() * e
    truths = [(e / (1 + e / d)) ** (l / C(8).sqrt()) for l in (-1, 1)]
    for row in (L.transition_matrix([point, point + e])[0], L.at(point).regular_solutions().evaluate(e)[0]):
        assert all(holds(value, truth) for value, truth in zip(row, truths))


def test_w7():
    solution = desolve_series(y.diff(x, 7) == a * y, y, point=Infinity, exponential=True, prec=1).symbolic()
    closed = [w.symbolic() for w in (D**7 - 1).hyperexponential_solutions()]
    sizes = sorted(exp(100 * cos(2 * pi * k / 7)).n() for k in range(7))
    for terms in ([solution.diff(SR.var(f"c{k}")).subs(a=1) for k in range(1, 8)], closed):
        assert all("cosh" not in str(term) for term in terms)
        found = sorted(abs(term.subs(x=100).n()) for term in terms)
        assert all(abs(value / size - 1) < 1e-10 for value, size in zip(found, sizes))


def test_w8_a_quadratic_over_several_radicals():
    solution = desolve_series(x**2 * y.diff(x, 2) + (sqrt(2) + I) * x * y.diff(x) + sqrt(5) / 10**6 * y, y, prec=1)
    middle = (1 - C(2).sqrt() - C(0, 1)) / 2
    root = (middle**2 - C(5).sqrt() / 10**6).sqrt()
    assert holds(solution.subs(c1=1, c2=3).evaluate(2), 2 ** (middle - root) + 3 * 2 ** (middle + root))


@pytest.mark.parametrize("square", [sqrt(2), -sqrt(2), 2, -2], ids=str)
def test_w8_close_exponents(square):
    W = ((theta - QQ("1/3")) ** 2 - square / SR(10) ** 80).regular_solutions()
    exponents = [QQ("1/3") + sign * C(square).sqrt() / 10**40 for sign in (-1, 1)]
    for w, exponent in zip(W, exponents, strict=True):
        assert holds(w.evaluate(2, 60), 2**exponent, 60)
        assert abs(w.symbolic(1).subs(x=2).n(300) - (2**exponent).mid()) < 1e-60


def test_w8_monodromy():
    for point, M in ((z**2 - 2) ** 2 * D**2 - z / 10**30).monodromy_matrices(0, 80).items():
        # The exponents solve 8·l·(l - 1) = point/10^30.
        root = (1 + C(point) / 2 / 10**30).sqrt()
        assert C(M.trace()).overlaps(-2 * (C.pi() * root).cos()) and M.trace().rad() < 1e-79


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_exponents_and_singular_points(seed):
    """Real parts that are equal across different fields, or differ by next to nothing."""
    random = Random(seed)
    tiny = QQ(10) ** -random.randrange(35, 120)
    centres = [QQ("1/3"), QQ("1/3"), QQ("1/3") + tiny]
    pairs = list(zip(centres, random.sample([2, 3, 5, 7], 3)))
    expected = sorted((centre, sign * square) for centre, square in pairs for sign in (1, -1))
    numbers = [C(centre) + C(0, 1) * C(abs(s)).sqrt() * QQ(s).sign() for centre, s in expected]
    exponents = [w.exponent() for w in prod((theta - c) ** 2 + s for c, s in pairs).regular_solutions()]
    points = (prod((z - c) ** 2 + s for c, s in pairs) * D - 1).singularities()
    wide = ComplexBallField(600)
    for found in (exponents, points):
        assert all(C(wide(QQbar(value))).overlaps(number) for value, number in zip(found, numbers, strict=True))


def test_equal_irrational_real_parts():
    # The exponents are ±sqrt(2), and ±sqrt(2) ± i.
    W = ((theta**2 - 2) * (theta**4 - 2 * theta**2 + 9)).regular_solutions()
    expected = [sign * sqrt(2) + k * I for sign in (-1, 1) for k in (-1, 0, 1)]
    assert [QQbar(w.exponent()) for w in W] == list(map(QQbar, expected))


def test_close_exponential_parts_stay_apart():
    L = ((z * theta - 1) ** 2 - QQ(2) / 10**90).formal_solutions()
    first, second = (Q.subs(x=1).n(400) + 1 for Q in L.exponential_parts())
    assert abs(first * 10**45 + sqrt(2).n()) < 1e-10 and abs(second * 10**45 - sqrt(2).n()) < 1e-10


def in_order(numbers):
    """Real parts that agree in 100 digits are equal in these tests."""
    return sorted(numbers, key=lambda n: ((n.real() * 10**100).round(), n.imag()))


def agree(found, expected):
    return all(abs(QQbar(a).n(400) - b) < 1e-100 for a, b in zip(found, in_order(expected), strict=True))


@pytest.mark.parametrize("minimal", [(z - 1) ** 2 + QQ(1) / 10**12, z**5 - z - 1], ids=str)
def test_many_singular_points_seen_from_a_complex_point(minimal):
    point = next(root for root in minimal.roots(QQbar, False) if root.imag() > 0)
    leading = (z**16 + 3 * z**5 - z + 7) * (z**2 + 1) * (z**4 + 5 * z**2 + 3) * z
    expected = [root - point.n(400) for root in leading.roots(ComplexField(400), False)]
    assert agree((leading * D - 1).at(point).singularities(), expected)


def test_equal_real_parts_in_a_factor_of_high_degree():
    h = z**16 - z**3 + 2
    leading = z.parent()(h(z + QQbar(I)) * h(z - QQbar(I))) * (z**12 + 5 * z**2 + 1)(z - 1) * (z - 1)
    assert agree((leading * D - 1).singularities(), leading.roots(ComplexField(400), False))


def test_close_real_parts_in_a_factor_of_high_degree():
    h, tiny = z**10 - z**3 + 2, QQ(10) ** -90
    leading = h * h(z - tiny)
    roots = h.roots(ComplexField(400), False)
    assert agree((leading * D - 1).singularities(), [*roots, *(root + tiny for root in roots)])


def test_cancelling_floats_prove_nothing_for_a_function_that_arb_lacks():
    j, large = jacobi_sn(1, QQ("1/2")), 10**1000
    assert not is_clearly_nonzero((j + large) ** 2 - large**2 - 2 * large * j - j**2)
    assert not is_clearly_nonzero(large * (exp(j / large) * exp(-j / large, hold=True) - 1))
    assert is_clearly_nonzero(sqrt(j - 3) - 1)


def test_w6_in_a_field_whose_embeddings_nearly_agree():
    # An error of PARI travels as a signal, which pytest would report as a crash.
    faulthandler.disable()
    e, centre = QQ(10) ** -50, QQ("2/7")
    f = (z - centre) ** 2 - 3 * e**2
    L, point = (f * D) ** 2 - e**2, NumberField(f, "a", embedding=centre - AA(3).sqrt() * e).gen()
    truths = [(e / (1 - 1 / C(12).sqrt())) ** (l / C(12).sqrt()) for l in (-1, 1)]
    for row in (L.transition_matrix([point, point + e])[0], L.at(point).regular_solutions().evaluate(e)[0]):
        assert all(holds(value, truth) for value, truth in zip(row, truths, strict=True))


def test_equal_real_parts_over_a_relative_field():
    K = NumberField(z**2 - 2, "r")
    K = K.extension(K["t"].gen() ** 2 + 1, "j")
    _, eta, t = exact(K)
    found = ((t**2 + 3) * (t**2 + 5) * (t - K.gen()) * eta - 1).singularities()
    squares = [QQ(value**2) * (1 if k > 1 else -1) for k, value in enumerate(found)]
    assert squares == [5, 3, 0, -1, -3, -5] and found[0].imag() < 0 and found[1].imag() < 0
