"""Width, rank, dimension, normal forms and singular points."""

from random import Random

import pytest
from sage.all import QQ, SR, Infinity, PolynomialRing, QQbar, cos, exp, matrix, sin, sqrt

from sage_egsolve import LimitError, RankError
from systems import T, exact, l1, l2, l3, l3_term, laurent_rows, lazy, opaque, random_system, t, vanishes

FORMS = [lambda L: L, opaque]


@pytest.mark.parametrize("d", [1, 2, 3, 7])
@pytest.mark.parametrize("form", FORMS)
def test_l1_and_l2(d, form):
    L, M = form(l1(d)), form(l2(d))
    assert [l for l in range(2 * d + 4) if not L.truncation(l).is_full_rank()] == [*range(d), 2 * d]
    assert (L.width(), L.dimension()) == (2 * d + 1, 3)
    assert (M.width(), M.width_bound(), M.row_orders(), M.dimension()) == (d, 2 * d, (3, 2, 1), 6)
    assert M.truncation(2 * d).rank() == 3 and M.truncation(d - 1).rank() == 2
    assert L.regular_solutions().is_complete() and not M.regular_solutions().is_complete()


def test_l3():
    L = l3()
    assert (L.width(), L.width_bound(), L.terms_needed(1), L.terms_needed(3)) == (2, 4, 9, 11)
    assert L.is_full_rank() and L.rank() == 3
    assert lazy()[0].from_terms(l3_term, [3, 2, 2]).dimension() == 7
    with pytest.raises(LimitError, match="row frontal matrix.*max_shifts"):
        L.dimension(max_shifts=20)


def test_default_limit_lets_l1_through():
    L = opaque(l1(100))
    assert len(L.laurent_solutions()) == 3 and L.width() == 201


def test_width_is_that_of_the_system_as_given():
    A, theta, x = exact()
    assert (x**3 * theta).width() == 3 and A.D().width() == -1
    assert (A.matrix([[1, 0, 0], [0, x**2, 0], [0, 0, 1]]) * l2(1)).width() == 3
    assert (sin(lazy()[2]) ** 2 * theta).width() == 2
    assert A.matrix([[1 / (1 - x), 1], [1 + x + x**2, 1]]).width() == 3


def test_row_frontal_matrix():
    x = exact()[2]
    assert l2(1).row_frontal_matrix() == matrix([[1, 0, 0], [1, x, x**2 + x**3], [1, 1, x]])


def _unimodular(random, size):
    A, theta, x = exact()
    result = A.matrix_algebra(size).one()
    for _ in range(3):
        i, j = random.sample(range(size), 2)
        rows = [[int(a == b) for b in range(size)] for a in range(size)]
        rows[i][j] = (random.randint(-2, 2) + random.randint(0, 1) * x) * theta + random.randint(
            1, 2
        ) * x ** random.randint(0, 1)
        result *= A.matrix(rows)
    return result


def _of_known_rank(seed, rank, size):
    random = Random(seed)
    A, theta, x = exact()
    orders = [random.randint(0, 2) for _ in range(rank)]
    diagonal = [x ** random.randint(0, 2) * theta**r + 1 + x for r in orders] + [0] * (size - rank)
    middle = A.matrix([[diagonal[i] if i == j else 0 for j in range(size)] for i in range(size)])
    return _unimodular(random, size) * middle * _unimodular(random, size), sum(orders)


@pytest.mark.parametrize("seed", range(18))
def test_known_rank_and_dimension(seed):
    size = 2 + seed % 3
    rank = size - seed // 3 % 3
    L, dimension = _of_known_rank(seed, rank, size)
    assert (L.rank(), L.is_full_rank(), L.adjoint().rank()) == (rank, rank == size, rank)
    if rank == size:
        assert L.dimension() == dimension
        ranks = [L.truncation(l).rank() for l in range(L.width() - 1, L.width_bound() + 3)]
        assert ranks[0] < size and set(ranks[1:]) == {size}
    else:
        with pytest.raises(RankError):
            L.dimension()


def _assert_normal(L, H, N, leading):
    assert (H * L).truncation(12) == N.truncation(12)
    cut = N.truncation(40)
    assert cut.row_orders() == N.row_orders() and cut.row_frontal_matrix().det() != 0
    assert N.induced_recurrence().leading_matrix().det() != 0 and N.induced_recurrence().coefficient(-1) == 0
    assert not leading or len(set(N.row_orders())) == 1


@pytest.mark.parametrize("leading", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_normalize_exact(seed, leading):
    L = _of_known_rank(seed, 2 + seed % 2, 2 + seed % 2)[0] * (1 / (1 + exact()[2]) if seed == 2 else 1)
    H, N = L.normalize(leading=leading)
    assert H * L == N
    _assert_normal(L, H, N, leading)


@pytest.mark.parametrize("leading", [False, True])
@pytest.mark.parametrize("L", [opaque(l2(2)), opaque(l1(2)), sin(lazy()[2]) * lazy()[1] + lazy()[2]], ids=lambda L: "")
def test_normalize_lazy(L, leading):
    _assert_normal(L, *L.normalize(leading=leading), leading)


def test_lazy_hypotheses_are_verified():
    A, theta, x = lazy()
    for L in (A.matrix([[theta, sin(x)], [theta, 1]]), (sin(x) ** 2 + cos(x) ** 2 - 1) * theta + 1):
        assert L.is_full_rank()
        for method in (L.normalize, L.dimension):
            with pytest.raises(LimitError, match="row frontal matrix"):
                method(max_shifts=15)


@pytest.mark.parametrize("seed", range(10))
def test_terms_needed(seed):
    random = Random(seed)
    system, L = (l3_term, l3()) if seed < 2 else random_system(seed, [t * (t - 2), t + 1], True)
    l = random.randint(-2, 5)
    needed, size = L.terms_needed(l), L.size()

    def changed(k):
        noise = Random(f"{seed} {k}")
        return (
            system(k)
            if k <= needed
            else matrix(T, size, size, lambda i, j: T([noise.randint(-9, 9) for _ in range(4)]))
        )

    expected = laurent_rows(L.laurent_solutions(), -12, l + 1)
    assert laurent_rows(lazy()[0].from_terms(changed, 3).laurent_solutions(), -12, l + 1) == expected
    assert laurent_rows(L.truncation(needed).laurent_solutions(), -12, l + 1) == expected


def test_singularities():
    A, theta, x = exact()
    gauss = theta * (2 * theta - 1) - x * (theta + 1) ** 2 * 2
    assert gauss.singularities() == (0, 1) and gauss.singularities(infinity=True) == (0, 1, Infinity)
    assert (A.D() ** 2 - 1 / (x**2 + 1)).singularities() == (-QQbar.gen(), QQbar.gen())
    assert ((x - 1) * A.D()).singularities() == A.matrix([[x - 1, 0], [0, A.D()]]).singularities() == (1,)
    assert A.D().singularities(infinity=True) == ()
    # The leading matrix is singular everywhere, and the solutions have a pole at 3.
    hidden = A.matrix([[1, 0], [theta, 1]]) * A.matrix([[(x - 3) * A.D() + 1, 0], [1, x - 5]])
    assert {3, 5} <= set(hidden.singularities())
    a = PolynomialRing(QQ, "a").gen()
    B, _, z = exact(a.parent())
    assert set(map(str, ((z**2 - a) * B.D() + 1).singularities())) == {"sqrt(a)", "-sqrt(a)"}


@pytest.mark.parametrize("point", [2, QQ((-1, 3)), sqrt(2), QQbar(-3).sqrt(), SR.var("a")], ids=str)
def test_at_a_finite_point(point):
    A, _, x = exact()
    # 1/(x - 5) and 1 solve it.
    L = ((x - 5) * A.D() ** 2 + 2 * A.D()).at(point)
    V = L.laurent_solutions()
    value = 5 - V[1][2] / V[1][3]
    assert len(V) == 2 and (str(value) == "a" or QQbar(value) == QQbar(point))


def test_at_infinity():
    A, theta, x = exact()
    L = A.matrix([[x**2 * A.D() + 1, 0], [x, -1]])
    ((u, v),) = L.at(Infinity).laurent_solutions()
    assert u[0:8] == v[-1:7] == exp(lazy()[2])[0:8]
    assert L.at(Infinity).at(Infinity) == L and L.at(2).at(-2) == L and vanishes(L.at(Infinity)([u, v]), 10)
    with pytest.raises(TypeError, match="rational coefficients"):
        l3().at(1)
