"""Formal solutions: the known cases, planted and random systems, and solutions as values."""

from random import Random

import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    I,
    Infinity,
    PolynomialRing,
    QQbar,
    QuadraticField,
    cos,
    diagonal_matrix,
    dumps,
    exp,
    latex,
    loads,
    log,
    matrix,
    prod,
    rising_factorial,
    sin,
    sqrt,
)
from sage.arith.misc import factorial

import reference
from sage_egsolve import LimitError, RankError
from substitution import fingerprint, leading_monomial, solves
from systems import T, exact, fractions, from_system, lazy, mixer, opaque, r1, t, vanishes

X, a, b = SR.var("x a b")
HALF = QQ((1, 2))
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def with_part(basis, part):
    return [w for w in basis if fingerprint(w.exponential_part()) == fingerprint(part)]


def parameters(*names):
    field = PolynomialRing(QQ, names).fraction_field()
    return (*exact(field), *field.gens())


def same(left, right):
    values = {a: QQ("2/7"), b: QQ("5/3"), X: QQ("3/11")}
    return abs(SR(left - right).subs(values).n(200)) < 1e-45


def airy():
    A, _, x = exact()
    return (A.D() ** 2 - x).at(Infinity)


def test_f1():
    W = airy().formal_solutions()
    assert airy().slopes() == [(QQ("3/2"), 2)] and W.dimension() == len(W) == 2 and W.is_complete()
    for sign in (1, -1):
        (w,) = with_part(W, sign * QQ("2/3") / X ** QQ("3/2"))
        assert (w.exponent(), w.ramification(), w.log_degree()) == (QQ("1/4"), 2, 0)
        assert w.series(0)[0:7] == [1, 0, 0, sign * QQ("5/48"), 0, 0, QQ("385/4608")]
        u = rising_factorial(QQ("1/6"), 100) * rising_factorial(QQ("5/6"), 100) / factorial(100)
        assert w.series(0)[300] == u * QQ("3/4") ** 100


def hankel(nu, k):
    return prod(4 * nu**2 - (2 * j - 1) ** 2 for j in range(1, k + 1)) / (8**k * factorial(k))


def test_f2():
    _, theta, x = exact()
    W = (theta**2 + x**2 - QQ("1/9")).at(Infinity).formal_solutions()
    for i in (QQbar.gen(), -QQbar.gen()):
        (w,) = with_part(W, SR(i) / X)
        assert w.exponent() == HALF
        assert [QQbar(w.series(0)[k]) for k in (0, 1, 2, 3, 41)] == [
            i**k * hankel(QQ("1/3"), k) for k in (0, 1, 2, 3, 41)
        ]
    _, theta, x, nu = parameters("a")
    W = (theta**2 + x**2 - nu**2).at(Infinity).formal_solutions()
    assert (len(W), W.dimension(), W.exponential_parts()) == (1, 2, [-I / X])
    expected = [exp(i / X) * sqrt(X) * sum((i * X) ** k * hankel(a, k) for k in range(4)) for i in (-I, I)]
    assert same(W[0].symbolic(4), expected[0]) and same(W.general(4).symbolic().subs(c1=0, c2=1), expected[1])


def test_f3():
    A, _, x, p, q = parameters("a", "b")
    u, v = (x * A.D() ** 2 + (q - x) * A.D() - p).at(Infinity).formal_solutions()
    assert (u.exponential_part(), u.exponent(), v.exponential_part(), v.exponent()) == (0, p, 1 / X, q - p)
    for k in range(6):
        assert u.series(0)[k] == rising_factorial(p, k) * rising_factorial(p - q + 1, k) * (-1) ** k / factorial(k)
        assert v.series(0)[k] == rising_factorial(q - p, k) * rising_factorial(1 - p, k) / factorial(k)


@pytest.mark.parametrize("form", [lambda L: L, opaque])
def test_f4(form):
    A, _, x = exact()
    L = (x**3 - x**4) * A.D() ** 2 + (2 * x - x**2 - 3 * x**3) * A.D() + (-4 + 2 * x - x**2)
    L = form(A(L))
    u, v = L.formal_solutions()
    assert u == L.regular_solutions()[0] and u.series(0)[0:5] == fractions("1 -1 7/2 -17/2 29") and u.exponent() == 2
    assert (v.exponential_part(), v.exponent(), v.series(0)[0:30]) == (2 / X, -1, [1] + [QQ("3/2")] * 29)


def test_f5():
    A, _, x = exact()
    rows = [[0, 0, x, 0], [1, -(x**2), x**2, -(x**2)], [0, 1, x**2, 0], [x**2, x**2, 0, -(x**2)]]
    L = x**4 * A.D() - A.matrix(rows)
    W = L.formal_solutions()
    assert L.slopes() == [(1, 1), (QQ("8/3"), 3)] and len(W) == len(W.exponential_parts()) == 4
    (u,) = with_part(W, 1 / X)
    assert u.exponent() == 0
    assert [y[0:n] for y, n in zip(u.series(0), (4, 6, 5, 5))] == [
        fractions(text) for text in ("0 0 1 1", "0 0 0 0 0 2", "0 0 0 -1 1", "1 1 1/2 1/6 19/24")
    ]
    for root in (1, exp(2 * SR.pi() * I / 3), exp(-2 * SR.pi() * I / 3)):
        (v,) = with_part(W, -QQ("3/8") * root / X ** QQ("8/3") - root**2 / 4 / X ** QQ("4/3"))
        assert (v.exponent(), v.ramification()) == (QQ("-1/3"), 3)
        expected = ["0 0 1 0 0 -1/3", "0 1 0 0 -1/3", "1 0 0 -1/3 2/27", "0 0 0 0 0 0 1"]
        for y, text in zip(v.series(0), expected):
            assert [QQbar(c) for c in y[0 : len(text.split())]] == [
                c * QQbar(root) ** n for n, c in enumerate(fractions(text))
            ]


def test_f6():
    A, _, x = exact()
    L = x**2 * A.D() - A.matrix([[-1, x, x, 0], [1, -1, 0, x], [0, 0, -1, x], [0, 0, 1, -1]])
    W = L.formal_solutions()
    assert L.slopes() == [(1, 4)] and len(with_part(W, 1 / X + 2 / sqrt(X))) == 2
    with_log, plain = with_part(W, 1 / X - 2 / sqrt(X))
    u = [fractions("0 1 -1/16"), fractions("1 3/16 -15/512")]
    assert plain.exponent() == with_log.exponent() == QQ("-1/4") and plain.series(0)[0][3] == QQ("9/512")
    assert [y[0:3] for y in plain.series(0)] == [y[0:3] for y in with_log.series(1)] == [*u, [0] * 3, [0] * 3]
    assert [y[0:3] for y in with_log.series(0)] == [[0] * 3, [0] * 3, *u]


def test_f7():
    A, _, x = lazy()
    W = (sin(x) ** 2 * A.D() + cos(x)).formal_solutions()
    assert W.is_complete() and W[0].exponential_part() == 1 / X and W[0].exponent() == 0
    assert W[0].series(0)[0:40] == exp(1 / sin(x) - 1 / x)[0:40] and W[0].series(0)[3] == QQ("131/6480")


def f8():
    A, theta, x = lazy()
    middle = A.matrix([[x**3 * theta**2 + x**3 * theta - 1, 0], [0, x * theta + 1]])
    left = A.matrix([[1, 0], [theta, 1]]) * A.matrix([[1, exp(x) * theta], [0, 1]])
    return left * middle * A.matrix([[1, 0], [sin(x) * theta, 1]])


def test_f8():
    W = f8().formal_solutions(dimension=3)
    assert W.is_complete() and f8().slopes(dimension=3) == [(1, 1), (QQ("3/2"), 2)]
    assert [y[0:9] for y in with_part(W, 1 / X)[0].series(0)] == [[0] * 9, [1] + [0] * 8]
    for s in (1, -1):
        (w,) = with_part(W, s * QQ("2/3") / X ** QQ("3/2"))
        assert w.exponent() == QQ("-1/4")
        assert [y[0:5] for y in w.series(0)] == [[0, s, 0, 0, QQ("5/48")], [1, 0, 0, -s * QQ("7/48"), QQ("-1/6")]]


def test_f8_without_its_dimension():
    with pytest.warns(UserWarning, match="3 solutions have a slope up to 4, where max_slope=4"):
        W = f8().formal_solutions(max_slope=4)
    assert len(W) == 3 and not W.is_complete() and "further solutions" in repr(W)
    with pytest.warns(UserWarning, match="max_work=1000 ended"):
        assert not f8().formal_solutions(max_work=1000).is_complete()
    for wrong in (2, 99):
        with pytest.raises(ValueError, match=f"dimension={wrong} is wrong"):
            f8().formal_solutions(dimension=wrong)


def test_f9():
    A, theta, x = lazy()

    def system(k):
        return A.matrix([[1, 1], [1, 2 + x.parent()(lambda n: int(n == k), valuation=0) * theta]])

    for k in (1, 7, 150):
        W = system(k).formal_solutions()
        assert W.is_complete() and W.exponential_parts() == [X**-k / k]
    for k in (-1, 10**4):
        with pytest.warns(UserWarning, match="may be incomplete"):
            W = system(k).formal_solutions()
        assert len(W) == 0 and not W.is_complete()
    L = system(9)
    with pytest.warns(UserWarning, match="max_slope=8"):
        assert L.slopes(max_slope=8) == []
    assert len(L.formal_solutions()) == 1


# Scalar operators, as their terms in x, with their exponential parts.
BLOCKS = [
    ([t - HALF, 1], [0]),
    ([t**2, 1], [0, 0]),
    ([T(2), t], [2 / X]),
    ([T(-2), 3, t + 1], [-1 / X**2 + 3 / X]),
    ([T(-1), t**2], [2 / sqrt(X), -2 / sqrt(X)]),
    ([T(-3), t**2 + 1], [2 * sqrt(3) / sqrt(X), -2 * sqrt(3) / sqrt(X)]),
    ([T(1), 0, t**2], [I / X, -I / X]),
    ([T(1), 2 * t - 1, t**2], [1 / X, 1 / X]),
    ([T(1), 2 * t - 2, t**2], [1 / X + 2 / sqrt(X), 1 / X - 2 / sqrt(X)]),
    ([T(-2), t**3], [-3 * 2 ** QQ("1/3") * exp(2 * SR.pi() * I * k / 3) / X ** QQ("1/3") for k in range(3)]),
]


@pytest.mark.parametrize("is_infinite", [False, True], ids=["exact", "lazy"])
@pytest.mark.parametrize("seed", range(14))
def test_planted_systems(seed, is_infinite):
    random = Random(seed)
    blocks = [BLOCKS[seed % len(BLOCKS)], *random.choices(BLOCKS, k=1 + (seed % 4 == 0))]
    terms = [diagonal_matrix(T, [(own + [0, 0])[k] for own, _ in blocks]).dense_matrix() for k in range(3)]
    left, right = (mixer(random, T, len(blocks), order, is_infinite) for order in (1, 0))
    system = reference.product(left, reference.polynomial_system(terms), right)
    planted, order = [part for _, parts in blocks for part in parts], 1 + max(len(parts) for _, parts in blocks)
    L = from_system(system, order, None if is_infinite else 9)
    W = L.formal_solutions(dimension=len(planted) if is_infinite else None)
    assert sorted(fingerprint(w.exponential_part()) for w in W) == sorted(map(fingerprint, planted))
    assert all(solves(system, order, w) for w in W) and len(set(map(leading_monomial, W))) == len(W)


def test_the_substitution_can_fail():
    system = reference.polynomial_system([matrix(T, [[-1]]), matrix(T, [[t**2]])])
    w = from_system(system, 2, 2).formal_solutions()[0]
    assert solves(system, 2, w) and not solves(system, 2, w * (1 + X**3)) and not solves(system, 2, w * X)


@pytest.mark.parametrize("seed", range(40))
def test_random_exact_systems(seed):
    random = Random(seed)
    size, order = random.choice([(1, 4), (2, 2), (3, 1), (4, 1), (2, 1), (3, 2)])

    def entry(k):
        return T(
            [random.choice([0, 0, 0, 1, -1, 2]) * (random.random() < (k + 1) / (2 * e + 2)) for e in range(order + 1)]
        )

    terms = [matrix(T, size, size, lambda i, j, k=k: entry(k) + (i == j and k == 3) * t**order) for k in range(4)]
    system = reference.polynomial_system(terms)
    L = from_system(system, order, 4)
    W = L.formal_solutions()
    assert len(W) == L.dimension() == sum(count for _, count in L.slopes()) == len(set(map(leading_monomial, W)))
    assert all(solves(system, order, w, 2) for w in W)


def test_nested_ramification_over_a_tower():
    A, theta, x = exact()
    # The symbol of this operator has the roots x^(-3/2)·(±sqrt(2) + c·x^(1/4) + ...).
    L = (x**3 * theta**2 - 2) ** 2 - 3 * x**2 * theta
    terms = [matrix(T, [[T([c[k] for c in L.coefficients()])]]) for k in range(7)]
    W = L.formal_solutions()
    assert [w.ramification() for w in W] == [4] * 4 and len(set(map(leading_monomial, W))) == 4
    assert all(solves(reference.polynomial_system(terms), 4, w, 1) for w in W)


@pytest.mark.parametrize("field", [QuadraticField(2, "s"), QuadraticField(-3, "s"), AA, QQbar], ids=str)
def test_algebraic_base_fields(field):
    _, theta, x = exact(field)
    s = field(2).sqrt() if field in (AA, QQbar) else field.gen()
    ring = PolynomialRing(field, "t")
    terms = [matrix(ring, [[p]]) for p in (s * (ring.gen() ** 2 - 5), ring.gen() ** 4 + 1)]
    L = s * (theta**2 - 5) + x * (theta**4 + 1)
    W = L.formal_solutions()
    assert len(set(map(leading_monomial, W))) == 4
    assert all(solves(reference.polynomial_system(terms), 4, w, 2) for w in W)


def test_parameters_under_roots():
    A, theta, x, p, q = parameters("a", "b")
    W = (x * theta**2 - p).formal_solutions()
    assert W.dimension() == 2 and same(W[0].exponential_part() ** 2, 4 * a / X)
    # Each conjugate of a tower: exp(±sqrt(a)/x)·x^(±sqrt(b)).
    twist = A.matrix([[theta, 0], [0, theta]]) + A.matrix([[0, p], [1, 0]]) * (1 / x)
    L = twist**2 - q
    W = L.formal_solutions()
    general = W.general(1).symbolic()[0]
    found = [general.coefficient(SR.var(f"c{i}")) for i in range(1, 5)]
    for i in (1, -1):
        for j in (1, -1):
            assert sum(same(y, exp(i * sqrt(a) / X) * X ** (j * sqrt(b))) for y in found) == 1
    assert vanishes(L(W[0]), 4) and loads(dumps(W[0])) == W[0]
    L = (x**2 * theta**3 - p * theta).at(sqrt(b)).at(-sqrt(b)) + q * x
    assert L.formal_solutions().dimension() == 3 and all(vanishes(L(w), 3) for w in L.formal_solutions())


def test_regular_solutions_come_first_as_they_are():
    L = r1()
    W = L.formal_solutions()
    assert list(map(repr, W[:4])) == list(map(repr, L.regular_solutions())) and len(W) == L.dimension() > 4
    assert W.exponential_parts()[0] == 0 and W[0].ramification() == 1 and W[1] == L.regular_solutions()[1]


def test_values():
    L, x = airy(), exact()[2]
    u, v = L.formal_solutions()
    assert (
        vanishes(L(v), 30) and not vanishes((L + 1)(v), 30) and vanishes(x * v.derivative() - L.parent().gen()(v), 20)
    )
    assert same(
        v.derivative().symbolic(2), exp(QQ("2/3") / X ** QQ("3/2")) * (QQ("7/48") / X ** QQ("3/4") - X ** QQ("-9/4"))
    )
    assert (
        3 * v - v == 2 * v
        and (v - v).is_zero()
        and u != v
        and (sqrt(X) * v + v).series(0)[0:4] == [1, 1, 0, QQ("5/48")]
    )
    # The Wronskian of Airy's equation is constant in z = 1/x.
    wronskian = (u * v.derivative() - v * u.derivative()) * x**2
    assert (wronskian.exponential_part(), wronskian.exponent(), wronskian.series(0)[0:20]) == (0, 0, [-2] + [0] * 19)
    with pytest.raises(ValueError, match="exponential parts differ"):
        u + v
    with pytest.raises(ValueError, match="multiple of 1/2"):
        v + X ** QQ("1/3") * v
    assert repr(v) == "exp(2/3*x^(-3/2))*x^(1/4)*(1 + 5/48*x^(3/2) + 385/4608*x^3 + O(x^(7/2)))"
    assert latex(v).startswith(r"\exp\left(\frac{2}{3} \, x^{-\frac{3}{2}}\right) \, x^{\frac{1}{4}}")
    assert same(v.symbolic(2), exp(QQ("2/3") / X ** QQ("3/2")) * X ** QQ("1/4") * (1 + QQ("5/48") * X ** QQ("3/2")))


def test_particular_solutions_with_an_exponential_part():
    _, theta, x = exact()
    L, v = theta + 1 / (1 - x), airy().formal_solutions()[1]
    for right in (v, exp(1 / X) * log(X), cos(sqrt(X)) * exp(-1 / sqrt(X)) * log(X)):
        assert vanishes(L(L.particular_solution(right)) - right, 12)
    assert same((x * theta + 1).particular_solution(exp(1 / X) * X).symbolic(3), exp(1 / X) * log(X))


def test_pickles():
    _, theta, x = exact()
    W = ((x * theta**3 - 2) * (theta**2 - 3)).formal_solutions()
    assert repr(loads(dumps(W))) == repr(W)
    for w in (*W, 2 * W[3].derivative()):
        assert repr(loads(dumps(w))) == repr(w)
    with pytest.raises(TypeError, match="lazy series given by a function"):
        dumps((sin(lazy()[2]) * theta + 1).formal_solutions()[0])


def test_limits_and_bad_input():
    A, theta, x = exact()
    with pytest.raises(LimitError, match="max_slope=200"):
        (x**100000 * theta - 1).formal_solutions()
    assert (x**300 * theta - 1).slopes(max_slope=300) == [(300, 1)]
    for L in (x * theta**300 - 1, A.from_coefficients([-2, *[0] * 99, x**100])):
        with pytest.raises(LimitError, match="max_degree=64"):
            L.formal_solutions()
    with pytest.raises(LimitError, match="max_ramification=2"):
        (x * theta**3 - 1).formal_solutions(max_ramification=2)
    with pytest.raises(RankError):
        A.matrix([[theta, x], [theta, x]]).formal_solutions()
    with pytest.raises(ValueError, match="dimension=1 is wrong"):
        airy().formal_solutions(dimension=1)
    with pytest.raises(ValueError, match="dimension=1 is wrong: the operator has 2"):
        (sin(lazy()[2]) ** 4 * theta**2 + x * theta + 1).formal_solutions(dimension=1)
    with pytest.raises(TypeError, match="prec is for truncated"):
        airy().formal_solutions(5)
    assert len(A(1).formal_solutions()) == 0 and A(1).slopes() == []
