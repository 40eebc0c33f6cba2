"""Regular solutions as values, and right-hand sides."""

from random import Random

import pytest
from sage.all import (
    QQ,
    SR,
    LazyLaurentSeriesRing,
    NumberField,
    PolynomialRing,
    QQbar,
    dumps,
    exp,
    latex,
    loads,
    log,
    sqrt,
    vector,
)
from sage.arith.misc import factorial

from systems import exact, l3, lazy, opaque, r1, random_system, t, vanishes

X = SR.var("x")


def test_linear_combinations_are_normalised():
    _, theta, x = exact()
    v, u = ((2 * theta - 1) * (2 * theta - 201) + x).regular_solutions()
    assert (v.log_degree(), u.exponent()) == (1, QQ((201, 2)))
    w = (3 * v + u) - v * 3
    assert (w.exponent(), w.log_degree(), w.series(0)[0:5]) == (u.exponent(), 0, u.series(0)[0:5])
    assert w == u and w != v and v - v == 0 and sum([v, u]) / 2 == u / 2 + v / 2
    assert (u + v - u).exponent() == QQ((1, 2))


def test_different_classes_do_not_add():
    W = r1().regular_solutions()
    with pytest.raises(ValueError, match="do not differ by an integer"):
        W[0] + W[3]
    assert W[0] != W[3]


def test_scaling_by_a_new_constant():
    _, theta, x = exact()
    w = (theta**2 - 2 + x).regular_solutions()[1]
    assert QQbar((sqrt(3) * w).series(0)[1]) == QQbar(-sqrt(3) / (2 * sqrt(2) + 1))
    assert (w.exponent() * w).series(0)[0] == w.exponent()


def test_derivative():
    _, theta, x = exact()
    w = ((3 * theta - 1) ** 2 - x).regular_solutions()[0]
    assert (w.derivative().symbolic(5) - w.symbolic(5).diff(X)).expand().is_trivial_zero()
    assert w.derivative(2).exponent() == QQ((-5, 3))
    assert vanishes(x * w.derivative() - theta(w), 20)


def test_undecidable_equality_is_said():
    _, theta, x = exact()
    (w,) = (theta - x).regular_solutions()
    with pytest.raises(ValueError, match="cannot be decided"):
        assert w.derivative() == w


def test_a_wrong_solution_does_not_vanish():
    L = r1()
    w = L.regular_solutions()[1]
    assert vanishes(L(w), 30) and not vanishes(L(w * (1 + lazy()[2] ** 20)), 30)
    assert (w[1].series(0)[0], w[0].exponent()) == (1, 1)


def test_printing():
    _, theta, x = exact()
    (w,) = (2 * theta + 1 - 2 * x**6).regular_solutions()
    assert repr(w) == "x^(-1/2)*(1 + 1/6*x^6 + O(x^7))"
    assert latex(w) == r"x^{-\frac{1}{2}} \, \left(1 + \frac{1}{6} \, x^{6} + O\left(x^{7}\right)\right)"


def test_plot():
    _, theta, x = exact()
    (w,) = (theta - x).regular_solutions()
    assert all(abs(y - exp(a)) < 1e-9 for a, y in w.plot(0, 1)[0])
    spiral = (theta**2 + 1).regular_solutions()[0]
    with pytest.raises(ValueError, match="not real"):
        spiral.plot(1, 2)
    assert all(abs(y - log(a).cos()) < 1e-9 for a, y in ((SR(a), y) for a, y in spiral.plot((1, 2), part="real")[0]))


def test_s5_particular_solution():
    A, _, x = exact()
    L = 2 * x * A.D() ** 2 + (x + 1) * A.D() + 3
    expected = [QQ((1, 6)), QQ((-1, 18)), QQ((1, 84))]
    w = L.particular_solution(x)
    assert (w.exponent(), w.series(0)[0:3]) == (2, expected)
    assert L.particular_solution(x, logs=False)[2:5] == expected


def test_resonance_adds_logarithms():
    _, theta, _ = exact()
    w = ((2 * theta - 1) ** 2).particular_solution(sqrt(X) * log(X))
    assert (w.symbolic(3) - sqrt(X) * log(X) ** 3 / 24).is_trivial_zero()


@pytest.mark.parametrize("b", [sqrt(X), log(X), X], ids=str)
def test_no_laurent_solution(b):
    with pytest.raises(ValueError, match="no Laurent solution"):
        (exact()[1] - 1).particular_solution(b, logs=False)


def test_a_homogeneous_solution_can_remove_the_logarithm():
    _, theta, x = exact()
    L = theta * (theta - 1) + x
    assert L.particular_solution(x, logs=False)[0:5] == [1, 0, 0, 0, 0]
    assert vanishes(L(L.particular_solution(x)) - x, 20)


def test_divergent_solution_at_an_irregular_point():
    _, theta, x = exact()
    y = (x * theta + 1).particular_solution(x, logs=False)
    assert y[1:30] == [(-1) ** n * factorial(n) for n in range(29)]


@pytest.mark.parametrize("seed", range(8))
def test_random_right_hand_sides(seed):
    random = Random(seed)
    L = random_system(seed, [t * (t - 1), t + 1, 2 * t - 1][: 2 + seed % 2], seed % 4 > 1)[1]
    exponent = random.choice([0, -3, QQ((1, 2)), sqrt(2), 7])
    b = [
        X**exponent * log(X) ** random.randint(0, 2) * random.choice([exp(X), 1 / (1 - X), X]) for _ in range(L.size())
    ]
    w = L.particular_solution(b)
    assert vanishes(L(w) - b, 40) and not vanishes(L(w), 40)


@pytest.mark.parametrize("seed", range(6))
def test_a_planted_laurent_solution_is_found(seed):
    L = l3() if seed == 0 else random_system(seed, [t * (t - 2), t + 1], seed % 2 == 0)[1]
    ring = LazyLaurentSeriesRing(QQ, "x")
    y = vector([ring(lambda n, j=j: (n + j) ** 2 + 1, valuation=j - seed) for j in range(L.size())])
    assert vanishes(L(L.particular_solution(L(y), logs=False) - y), 40)


@pytest.mark.parametrize("form", [lambda L: L, opaque])
def test_solution_of_another_operator_as_right_hand_side(form):
    _, theta, x = exact()
    L = form(theta**3 - 2 + x)
    for b in (L.regular_solutions()[0], (theta**2 - 3 + x).regular_solutions()[1]):
        assert vanishes(L(L.particular_solution(b)) - b, 25)


def test_parameters_in_the_right_hand_side():
    a = SR.var("a")
    w = (exact()[1] - 1).particular_solution(X**a)
    assert (w.symbolic(2) - X**a / (a - 1)).is_trivial_zero()
    _, theta, x = exact(PolynomialRing(QQ, "a"))
    L = theta**2 - theta.parent()(a) + x
    b = L.regular_solutions()[0]
    assert L.particular_solution(b).log_degree() == 1 and vanishes(L(L.particular_solution(b)) - b, 4)


def test_zero_and_secretly_zero_right_hand_sides():
    _, theta, x = lazy()
    assert theta.particular_solution(0) == 0
    assert vanishes(theta.particular_solution(x.parent()(lambda n: 0, valuation=0)), 30)


def test_equality_with_a_copy():
    _, theta, x = exact()
    v, u = (theta**2 - x).regular_solutions()
    for w in (v, v.derivative() * x, theta.particular_solution(v), (theta - 1).particular_solution(sqrt(X))):
        assert loads(dumps(w)) == w != 2 * w
    assert (theta**2 - x).regular_solutions()[1] + v == u + v and not (v - v) and not 0 * u and u
    with pytest.raises(ValueError, match="cannot be decided"):
        assert (theta - x).laurent_solutions() == (2 * theta - 2 * x).laurent_solutions()
    assert (theta - x).laurent_solutions() != (theta + x).laurent_solutions()


def test_late_first_terms_are_found():
    _, theta, x = exact()
    a = PolynomialRing(QQ, "a").gen()
    assert (theta - x**60).regular_solutions()[0].derivative(X, 2).exponent() == 58
    assert (theta - a * theta.parent()(x**8)).regular_solutions()[0].derivative().exponent() == 7
    late = lazy()[2].parent()(lambda n: int(n >= 60), valuation=0)
    assert (theta - 1).particular_solution(late).exponent() == 60
    (w,) = (theta - x).regular_solutions()
    with pytest.warns(UserWarning, match="lower bound"):
        (theta - x)(w).exponent()


def test_scaling_by_an_exponent_with_parameters():
    _, theta, x = exact(PolynomialRing(QQ, "a"))
    (w,) = (theta**2 - x.base_ring().gen() + x).regular_solutions()
    assert (w.exponent() * w).series(0)[0] == w.exponent()


def test_huge_power_as_right_hand_side():
    w = (exact()[1] - 1).particular_solution(X ** (10**9))
    assert (w.exponent(), w.series(0)[0:2]) == (10**9, [QQ((1, 10**9 - 1)), 0])


def test_a_pickle_does_not_follow_the_callers_list():
    A, theta, x = exact()
    b = [x, 1]
    w = A.matrix([[theta, 0], [0, 1]]).particular_solution(b)
    b[0] = x**5
    assert [y[0:2] for y in loads(dumps(w)).series(0)] == [[0, 1], [1, 0]]


def test_symbolic_over_a_field_without_an_embedding():
    s = NumberField(t**2 - 2, "s").gen()
    _, theta, x = exact(s.parent())
    assert ((theta - s * x).regular_solutions()[0].symbolic(2) - 1 - sqrt(2) * X).is_trivial_zero()
    assert all(QQbar(w.exponent()).imag() == 0 for w in (theta**2 - s).regular_solutions())
    assert ((theta**2 - 3 + 0 * s).regular_solutions()[1].symbolic(1) - X ** sqrt(3)).is_trivial_zero()
