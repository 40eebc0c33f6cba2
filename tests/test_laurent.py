"""Laurent solutions: known cases, all fields, and equality of spaces with the reference solver."""

from random import Random

import pytest
from sage.all import (
    AA,
    QQ,
    ZZ,
    Infinity,
    LazyLaurentSeriesRing,
    NumberField,
    PolynomialRing,
    QQbar,
    QuadraticField,
    cos,
    identity_matrix,
    sin,
)
from sage.arith.misc import factorial

import reference
from systems import (
    T,
    algebra,
    exact,
    fractions,
    l1,
    l2,
    l3,
    l3_term,
    laurent_rows,
    lazy,
    opaque,
    random_system,
    t,
    vanishes,
)


@pytest.mark.parametrize("d", [1, 2, 5])
@pytest.mark.parametrize("form", [lambda L: L, opaque])
def test_l1_and_l2(d, form):
    units = identity_matrix(3).rows()
    assert laurent_rows(form(l1(d)).laurent_solutions(), -3, 9) == [[0] * 6 + list(e) + [0] * 27 for e in units]
    assert laurent_rows(form(l2(d)).laurent_solutions(), -12, 9) == [[0] * 36 + list(e) + [0] * 24 for e in units]


def test_l3():
    V = l3().laurent_solutions()
    expected = [
        ["1 0 0 0 0 0", "0 0 0 0 3/8 7/10", "0 0 -3/4 -7/6 -1025/128 -16157/720"],
        ["0 0 0 0 0 0", "1 0 0 0 -3/4 -13/10", "0 0 3/2 13/6 421/64 6949/360"],
        ["0 0 0 0 0 0", "0 0 0 0 -5/8 -11/10", "1 0 5/4 11/6 -1001/128 -14173/720"],
    ]
    assert [[y[-4:6] for y in v] for v in V] == [[[0] * 4 + fractions(row) for row in v] for v in expected]
    assert (V.dimension(), V.separating_degree()) == (3, 0)
    assert [[y[n] for n in range(6)] for y in V.truncation(4)[0]] == [fractions(r)[:5] + [0] for r in expected[0]]
    assert laurent_rows(V, -4, 40) == reference.solution_space(l3_term, QQ(0), -4, 40)


@pytest.mark.parametrize("is_infinite", [False, True])
@pytest.mark.parametrize("seed", range(16))
def test_random_systems_have_exactly_the_reference_solutions(seed, is_infinite):
    random = Random(seed)
    choices = [-1, 0, 0, 1, 2, QQ((1, 2))]
    roots = [reference.planted(T, random.choices(choices, k=random.randint(1, 2))) for _ in range(2 + seed % 2)]
    system, L = random_system(seed, roots, is_infinite)
    assert system(0).det() == 0
    expected = reference.solution_space(system, QQ(0), -5, 20, slack=10)
    assert laurent_rows(L.laurent_solutions(), -5, 20) == expected


def _fields():
    a, b = PolynomialRing(QQ, "a,b").gens()
    root = QuadraticField(2, "s").gen()
    cubic = NumberField(t**3 - t - 1, "c").gen()
    relative = root.parent().extension(t**2 - 3, "u").gen()
    over_numbers = PolynomialRing(root.parent(), "a").gen() + root
    numbers = [root, cubic, relative, QQbar(-2).sqrt(), AA(3).sqrt()]
    return [*numbers, PolynomialRing(QQ, "a").gen(), PolynomialRing(ZZ, "n").gen(), a + b, over_numbers]


@pytest.mark.parametrize("c", _fields(), ids=str)
@pytest.mark.parametrize("form", [lambda L: L, opaque])
def test_every_field(c, form):
    A, theta, x = exact(c.parent())
    # The solution is (exp(c x), x exp(c x)); the rows are mixed so that EG has work to do.
    L = A.matrix([[1, 0], [theta + c, x]]) * A.matrix([[theta - c * x, 0], [x, -1]])
    ((u, v),) = form(L).laurent_solutions()
    assert u[-2:19] == [0, 0] + [c**n / factorial(n) for n in range(19)]
    assert v[-1:20] == u[-2:19]


def test_solutions_are_sages_lazy_series():
    _, theta, x = lazy()
    (y,) = (sin(x) * theta - x * cos(x)).laurent_solutions()
    assert y.parent() is LazyLaurentSeriesRing(QQ, "x")
    assert (y * y + cos(x) ** 2)[0:12] == [1] + [0] * 11


def test_poles_and_rows_without_constant_terms():
    A, theta, x = algebra(LazyLaurentSeriesRing(QQ, "x"))
    L = A.matrix([[sin(x) ** 3 * (theta + 1), 0], [cos(x) / x**4, -cos(x) / x**6]])
    assert laurent_rows(L.laurent_solutions(), -2, 2) == [[0, 0, 1, 0, 0, 0, 0, 1]]


def test_secretly_zero_top_coefficient():
    _, theta, x = lazy()
    L = (sin(x) ** 2 + cos(x) ** 2 - 1) * theta**3 + theta - x
    assert L.order() == 3
    assert laurent_rows(L.laurent_solutions(), 0, 20) == [[1 / factorial(n) for n in range(20)]]


def test_zero_space():
    _, theta, x = exact()
    V = (2 * theta - 1 + x).laurent_solutions()
    assert (len(V), V.dimension(), V.separating_degree(), V.truncation(3)) == (0, 0, -Infinity, [])
    assert V.general(3) == 0


@pytest.mark.parametrize("form", [lambda L: L, opaque])
def test_huge_valuation(form):
    _, theta, x = exact()
    V = form(theta - 10**9 + x).laurent_solutions()
    assert V[0][10**9 - 1 : 10**9 + 20] == [0] + [(-1) ** n / factorial(n) for n in range(20)]
    assert V.separating_degree() == 10**9
    assert "x^1000000000" in repr(V) and "x^1000000000" in repr(V.general(2))


def test_far_exponents_are_fine_when_the_lower_solution_ends():
    _, theta, x = exact()
    low, high = (theta * (theta - 10**9) + x * theta).laurent_solutions()
    assert low == 1 and high[10**9] == 1 and high[10**9 + 1] == QQ((-(10**9), 10**9 + 1))


@pytest.mark.parametrize("l", [0, 1, 3, 11, 12, 13, 28, 29, 60, 61, 130])
def test_reads_at_most_twice_the_terms_of_remark_5(l):
    asked = []
    L = lazy()[0].from_terms(lambda k: asked.append(k) or l3_term(k), 3)
    L.laurent_solutions().truncation(l)
    assert max(asked) <= 2 * (l + 8)
    assert len(asked) == len(set(asked))


@pytest.mark.parametrize("l", [0, 1, 2, 15, 16, 17, 32, 64])
def test_scalar_reads_at_most_twice_the_terms_of_remark_5(l):
    asked = []
    L = lazy()[0].from_terms(lambda k: asked.append(k) or (k if k else t), 1)
    L.laurent_solutions().truncation(l)
    assert max(asked) <= 2 * l


def test_general_solution_shows_every_constant():
    _, theta, x = exact()
    y = ((theta + 1) * (theta - 5)).laurent_solutions().general(2)
    c1, c2 = y.base_ring().gens()
    assert (y[-1], y[5], y.prec()) == (c1, c2, 6)
    v = l2(1).laurent_solutions().general(3)
    assert [entry.prec() for entry in v] == [3, 3, 3]


def test_basis_is_immutable():
    V = l2(1).laurent_solutions()
    with pytest.raises(TypeError):
        V[0] = V[1]
    with pytest.raises(ValueError, match="immutable"):
        V[0][0] = 0


def test_substitution():
    L = l3()
    assert all(vanishes(L(y), 40) for y in L.laurent_solutions())
    assert not vanishes(L([1, 0, 0]), 40)


@pytest.mark.parametrize("form", [lambda L: L, opaque])
@pytest.mark.parametrize("gap", [99, 100, 101, 102, 150])
def test_long_gaps(form, gap):
    _, theta, x = exact()
    # exp(x) solves the right factor, and a second solution begins at x^gap.
    low, high = form((theta - gap) * (theta - x)).laurent_solutions()
    assert (low + high / factorial(gap))[0 : gap + 20] == [1 / factorial(n) for n in range(gap + 20)]
    L = form(theta * (theta - gap) + x)
    assert len(L.laurent_solutions()) == 1 and vanishes(L(L.regular_solutions()[0]), gap + 20)
    assert vanishes(L(L.particular_solution(1 / x)) - 1 / x, gap + 20)
