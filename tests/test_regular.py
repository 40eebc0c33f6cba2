"""Regular solutions: known cases, and equality of spaces with the reference solver."""

from collections import Counter
from random import Random

import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    ZZ,
    Infinity,
    NumberField,
    PolynomialRing,
    QQbar,
    QuadraticField,
    log,
    sqrt,
    vector,
)
from sage.arith.misc import factorial

import reference
from research import MISSING, fuchsia
from systems import (
    T,
    exact,
    fractions,
    l2,
    l3,
    l3_term,
    opaque,
    r1,
    r2,
    r3,
    random_system,
    regular_row,
    t,
    vanishes,
)


def test_r1():
    W = r1().regular_solutions()
    assert W.dimension() == len(W) == 4 and W.separating_degree() == 1
    assert [QQbar(e) for e in W.exponents()] == [-QQbar(2).sqrt(), 0, QQbar(2).sqrt()]
    u = ["0 1 2 51/8 3743/63", "0 1 -1/4 19/168 -1609/28224", "0 -1 -1 13/8 -1531/504"]
    rest = ["0 0 -1 31/8", "1 0 9/8 -1525/3528", "0 0 3 -23/8"]
    minus, with_log, plain, plus = W
    assert (plain.exponent(), plain.log_degree(), with_log.exponent(), with_log.log_degree()) == (1, 0, 0, 1)
    assert [y[-1:4] for y in plain.series(0)] == [y[0:5] for y in with_log.series(1)] == list(map(fractions, u))
    assert [y[0:4] for y in with_log.series(0)] == list(map(fractions, rest))
    for w in (minus, plus):
        r = w.exponent()
        expected = [
            [0, r / 2, (r + 3) / 7],
            [1, (r - 4) / 14, (107 - 74 * r) / 56],
            [0, -r / 2, (19 * r - 6) / 14],
        ]
        assert [y[0:3] for y in w.series(0)] == expected


def test_r2_against_the_products():
    W = r2().regular_solutions()
    assert W.exponents() == fractions("-1/60 11/60")
    for w, residues in zip(W, [(1, 4), (2, 3)]):
        partitions = [1] + [0] * 499
        for part in (k for k in range(1, 500) if k % 5 in residues):
            for n in range(part, 500):
                partitions[n] += partitions[n - part]
        assert w.series(0)[0:500] == partitions


def test_r3():
    W = r3().regular_solutions()
    assert [w.log_degree() for w in W] == [3, 2, 1, 0]
    u = [factorial(5 * n) / factorial(n) ** 5 for n in range(200)]
    assert all(w.series(w.log_degree())[0:200] == u for w in W)
    assert W[2].series(0)[0:3] == [0, 770, 810225]
    assert all(vanishes(r3()(w), 60) for w in W)


R4 = {
    "henn_324": {0: 1, 1: 1},
    "lue_1": {0: 1, -1: 2, -2: 1},
    "git_409": {0: 1, -2: 3, -3: 1, -4: 1},
    "lee_1": {0: 9, -2: 3},
    "lee_3": {0: 9, 1: 4, 2: 1, 3: 3, -3: 8},
}
needs_data = pytest.mark.skipif(MISSING is not None, reason="the Fuchsia systems are not there")


@needs_data
@pytest.mark.parametrize("name", R4)
def test_r4(name):
    L = exact()[0].first_order_system(fuchsia(name, QQ((1, 101))))
    W = L.regular_solutions()
    assert Counter(101 * (w.exponent() - w.exponent().round()) for w in W) == R4[name]
    assert W.is_complete()
    assert all(vanishes(L(w), 6) for w in W[:: 1 + len(W) // 6])


@needs_data
@pytest.mark.parametrize("name", ["git_409", "lee_1"])
def test_r4_with_symbolic_eps(name):
    eps = PolynomialRing(QQ, "eps").fraction_field().gen()
    W = exact(eps.parent())[0].first_order_system(fuchsia(name, eps)).regular_solutions()
    assert Counter(w.exponent().numerator()[1] for w in W) == R4[name]
    numeric = exact()[0].first_order_system(fuchsia(name, QQ((1, 101)))).regular_solutions()
    for w in W:
        assert any(
            v.exponent() == w.exponent()(QQ((1, 101)))
            and all(
                a[n](QQ((1, 101))) == b[n] for k in range(3) for a, b in zip(w.series(k), v.series(k)) for n in range(5)
            )
            for v in numeric
        )


@pytest.mark.parametrize("d", [1, 2, 3])
def test_dimension_of_l2(d):
    assert l2(d).regular_solutions().dimension() == opaque(l2(d)).regular_solutions().dimension() == 5


def test_l3():
    W = l3().regular_solutions()
    assert W.dimension() == 5 and max(w.log_degree() for w in W) == 2
    assert [regular_row(w, 0, -4, 6, 4) for w in W] == reference.solution_space(l3_term, QQ(0), -4, 6, 4)


@pytest.mark.parametrize("is_infinite", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_random_systems_with_planted_rational_exponents(seed, is_infinite):
    random = Random(seed)
    planted = [random.choices(fractions("0 0 1 -1 1/3 4/3"), k=random.randint(1, 2)) for _ in range(2 + seed % 2)]
    system, L = random_system(seed, [reference.planted(T, roots) for roots in planted], is_infinite)
    W = L.regular_solutions()
    assert W.dimension() == sum(map(len, planted))
    for exponent in fractions("0 1/3"):
        own = [w for w in W if w.exponent() - exponent in ZZ]
        logs = max((w.log_degree() for w in own), default=0) + 2
        expected = reference.solution_space(system, exponent, -4, 4, logs, slack=9)
        assert [regular_row(w, exponent, -4, 4, logs) for w in own] == expected


@pytest.mark.parametrize("seed", range(2))
def test_random_systems_with_planted_irrational_exponents(seed):
    system, L = random_system(seed, [t**2 - 3, (t - 1) ** 2 - 3], seed == 1)
    W = L.regular_solutions()
    assert W.dimension() == 4 and len(W.exponents()) == 2
    exponent = W.exponents()[1]
    own = [w for w in W if w.exponent().parent() is exponent.parent()]
    assert [regular_row(w, exponent, -1, 3, 2) for w in own] == reference.solution_space(system, exponent, -1, 3, 2, 7)


def test_irrational_exponents_that_differ_by_an_integer():
    _, theta, x = exact()
    L = (theta**3 - 2) * ((theta - 2) ** 3 - 2) + x
    W = L.regular_solutions()
    assert sorted(w.log_degree() for w in W) == [0, 0, 0, 1, 1, 1]
    assert {QQbar(e) for e in W.exponents()} == set((t**3 - 2).roots(QQbar, multiplicities=False))
    assert all(w.exponent().parent().degree() == 3 and vanishes(L(w), 25) for w in W)


def _bases():
    yield QuadraticField(2, "s").gen()
    yield QuadraticField(2, "s", embedding=-AA(2).sqrt()).gen()
    yield NumberField(t**3 - 3, "c", embedding=QQbar(3) ** QQ((1, 3))).gen() / 2
    yield from (AA(2).sqrt(), -AA(2).sqrt(), QQbar(-1).sqrt())


@pytest.mark.parametrize("c", list(_bases()), ids=str)
@pytest.mark.parametrize("form", [lambda L: L, opaque])
def test_algebraic_base_fields(c, form):
    _, theta, x = exact(c.parent())
    L = form((theta**2 - c) * ((theta - 1) ** 2 - c) + c * x)
    W = L.regular_solutions()
    root = QQbar(c).sqrt()
    assert {QQbar(w.exponent()) for w in W} == {root, -root, root + 1, 1 - root}
    assert sorted(w.log_degree() for w in W) == [0, 0, 1, 1]
    assert all(vanishes(L(w), 18) for w in W)


def test_base_field_without_an_embedding():
    c = NumberField(t**2 - 5, "c").gen()
    _, theta, x = exact(c.parent())
    L = theta**2 - c + c * x
    W = L.regular_solutions()
    assert len(W) == 2 and QQbar(W[0].exponent()) == -QQbar(W[1].exponent()) and QQbar(W[0].exponent()) ** 4 == 5
    assert all(vanishes(L(w), 10) and vanishes(L(c * w + w), 10) for w in W)


@pytest.mark.parametrize("numbers", [QQ, QuadraticField(2, "s")])
@pytest.mark.parametrize("names", ["a", "a,b"])
def test_parameters(numbers, names):
    ring = PolynomialRing(numbers, names)
    a = ring.fraction_field()(ring.gens()[-1])
    _, theta, x = exact(ring)
    W = (theta**2 - a**2 + x).regular_solutions()
    assert set(W.exponents()) == {a, -a}
    assert all(w.series(0)[1] == -1 / (2 * w.exponent() + 1) for w in W)
    L = (theta**2 - a) * ((theta - 1) ** 2 - a) + x
    W = L.regular_solutions()
    assert (len(W), W.dimension(), W[0].exponent() ** 2, W[0].log_degree()) == (2, 4, a, 1)
    assert all(vanishes(L(w), 3) for w in W)


def test_general_solution_over_parameters_has_every_conjugate():
    a, x = SR.var("a x")
    _, theta, _ = exact(PolynomialRing(QQ, "a"))
    general = (theta**2 - theta.parent()(a)).regular_solutions().general(2).symbolic()
    assert (general - SR.var("c1") * x ** sqrt(a) - SR.var("c2") * x ** -sqrt(a)).is_trivial_zero()


def test_parasitic_exponents_never_show():
    A, theta, x = exact()
    L = A.matrix([[theta**2 - 2, x], [1, 0]])
    assert L.eg().indicial_polynomial().degree() == 2
    W = L.regular_solutions()
    assert (len(W), W.exponents(), W.separating_degree(), repr(W.general(2))) == (0, [], -Infinity, "(0, 0)")


def test_symbolic():
    x = SR.var("x")
    _, theta, z = exact()
    v, u = (theta**2 + z**2).regular_solutions()
    assert (v.symbolic(4) - (1 - x**2 / 4) * log(x) - x**2 / 4).expand().is_trivial_zero()
    w = r1().regular_solutions()[3].symbolic(2)
    expected = x ** sqrt(2) * vector([sqrt(2) / 2 * x, 1 + (sqrt(2) - 4) / 14 * x, -sqrt(2) / 2 * x])
    assert all((a - b).expand().is_trivial_zero() for a, b in zip(w, expected))


@pytest.mark.parametrize("is_infinite", [False, True])
def test_system_with_a_long_gap(is_infinite):
    L = random_system(3, [(3 * t - 1) ** 2, 3 * t - 361], is_infinite)[1]
    W = L.regular_solutions()
    assert W.dimension() == 3 and all(vanishes(L(w), 135) for w in W)
