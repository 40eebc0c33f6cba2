"""Polynomial, rational and hyperexponential solutions: the known cases, and planted ones that must all be found."""

from random import Random

import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    I,
    O,
    PolynomialRing,
    PowerSeriesRing,
    QQbar,
    QuadraticField,
    diagonal_matrix,
    dumps,
    exp,
    identity_matrix,
    latex,
    legendre_P,
    loads,
    matrix,
    prod,
    sin,
    sqrt,
    vector,
)

from sage_egsolve import LimitError, RankError
from systems import algebra, exact, lazy

A, theta, x = exact()
D, F, X = A.D(), x.parent().fraction_field(), SR.var("x")
PARAMETER = PolynomialRing(QQ, "a").fraction_field()


def same_span(found, planted):
    """Over the constants."""
    vectors = [list(v) if hasattr(v, "dot_product") else [v] for v in (*found, *planted)]
    rank = matrix([[c(QQ((k, 97))) for k in range(101, 131) for c in v] for v in vectors]).rank() if vectors else 0
    return rank == len(found) == len(planted)


def g1():
    return A.first_order_system(
        [[1 / x, 1 / x**2, -1, 0], [0, 1 / x, 4 * x, 1], [0, 0, 3 / x, 1 / x**2], [1 / x, 0, 0, 1 / x]]
    )


def test_g1():
    polynomials = [vector([0, x**2, 1, -3 * x]), vector([0, x**5, x**3, 0])]
    assert g1().polynomial_solutions() == polynomials and g1().polynomial_solutions()[0].base_ring() is x.parent()
    assert g1().rational_solutions() == [vector([-QQ("4/3"), x, -1 / (3 * x), QQ("4/3")]), *polynomials]


def test_g2():
    L, P = A.matrix([[D**2 + 3 * x * D + 15, x * D**2 + 3 * D], [x**2 * D + 3 * x, x * D + 2]]), 5 * x**3 - 3 * x
    assert same_span(L.polynomial_solutions(), [vector([P, -x * P])])
    assert same_span(L.rational_solutions(), [vector([P, -x * P]), vector([0, 1 / x**2])])
    assert [w.logarithmic_derivative() for w in L.hyperexponential_solutions()] == [0, 0] and L.dimension() == 3


def gauge(G, U):
    G = G.change_ring(G.base_ring().fraction_field())
    return exact(G.base_ring().base_ring())[0].first_order_system((G.derivative() + G * U) * ~G)


def test_g3():
    G = matrix([[1, x, 0], [0, 1, x], [x, 0, 1]])
    L = gauge(G, diagonal_matrix([-1 / x**2, 1 + 1 / (2 * x + 2), 2 * x]))
    assert L.rational_solutions() == L.polynomial_solutions() == []
    assert {tuple(w.symbolic()) for w in L.hyperexponential_solutions()} == {
        tuple(h * SR(c) for c in column)
        for h, column in zip([exp(1 / X), exp(X) * sqrt(X + 1), exp(X**2)], G.columns())
    }


def test_g4():
    W = (x**2 * D**2 + x * D - 2).hyperexponential_solutions()
    assert [w.symbolic() for w in W] == [X ** -sqrt(2), X ** sqrt(2)] and latex(W[1]) == latex(X ** sqrt(2))
    assert [QQbar(w.logarithmic_derivative()(1)) for w in W] == [-QQbar(2).sqrt(), QQbar(2).sqrt()]
    assert loads(dumps(W)) == W and loads(dumps(W[1])) == W[1] != W[0]


def test_legendre():
    (P,) = ((1 - x**2) * D**2 - 2 * x * D + 300 * 301).polynomial_solutions()
    assert x.parent()(legendre_P(300, x)).monic() == P


def mixed(random, L):
    """The same solutions, with a higher order and a singular frontal matrix."""
    A, theta, x = exact(L.parent().base_ring().base_ring())
    rows = identity_matrix(L.size()).rows()
    for lower in (True, False):
        entries = [
            [
                random.randint(-1, 1) * x ** random.randint(0, 1) * theta if (j < i if lower else j == i + 1) else c
                for j, c in enumerate(row)
            ]
            for i, row in enumerate(rows)
        ]
        L = A.matrix(entries) * L
    return L


def random_gauge(random, ring, size):
    while True:
        G = matrix(ring, size, size, lambda i, j: ring([random.randint(-2, 2) for _ in range(2)]))
        if G.det():
            return G


def solves(L, w):
    """With the logarithmic derivative, theta becomes an operator over K(x)."""
    slope, part = w.logarithmic_derivative(), w.rational_part()
    t = slope.parent().gen()
    power, total = vector(slope.parent(), list(part) if hasattr(part, "dot_product") else [part]), 0
    for coefficient in L.coefficients():
        coefficient = coefficient if hasattr(coefficient, "nrows") else matrix([[coefficient]])
        total += coefficient.apply_map(lambda c: c(t) + 0 * t) * power
        power = t * (power.apply_map(lambda c: c.derivative()) + slope * power)
    return bool(part) and not total


@pytest.mark.parametrize("seed", range(18))
def test_planted_solutions(seed):
    random = Random(seed)
    field = [QQ, QQ, QuadraticField(-2, "s"), QQ, QQ, PARAMETER][seed % 6]
    z, size = exact(field)[2], 2 if field is not QQ else 2 + seed % 3
    c = field.gen() + 1
    # Each scalar solution is a rational function times h, with the given h'/h.
    functions = [z**0, z**2 + c, z**3, 1 / z**2, (z + c) / (z**2 + 1) ** 2, 1 / (z - c)]
    slopes = [0 * z, 0 * z, 0 * z, c + 0 * z, 1 / (2 * z), 2 * z - c / (z - 1) ** 2, 2 * z / (3 * z**2 + 3)]
    planted = [(random.choice(functions), random.choice(slopes)) for _ in range(size)]
    G = random_gauge(random, z.parent(), size)
    L = gauge(G, diagonal_matrix([f.derivative() / f + slope for f, slope in planted]))
    L = mixed(random, L) if size < 4 else L
    columns = [(f * column, slope) for (f, slope), column in zip(planted, G.columns())]
    rational = [column for column, slope in columns if not slope]
    assert same_span(L.rational_solutions(), rational)
    polynomials = L.polynomial_solutions()
    assert all(not L(p) for p in polynomials)
    assert len(polynomials) == polynomial_dimension(rational)
    W = L.hyperexponential_solutions()
    assert len(W) == size and all(solves(L, w) for w in W)
    for slope in {slope for _, slope in columns}:
        own = [w.rational_part() for w in W if w.logarithmic_derivative() == slope]
        assert same_span(own, [column for column, other in columns if other == slope])


def polynomial_dimension(vectors):
    """That of the polynomials in the span of independent rational vectors."""
    if not vectors:
        return 0
    vectors = [v.change_ring(v.base_ring().fraction_field()) for v in vectors]
    d = prod(c.denominator() for v in vectors for c in v)
    rows = [[a for c in v for a in (d.parent()(c * d) % d).padded_list(d.degree() + 1)] for v in vectors]
    return len(vectors) - matrix(rows).rank()


@pytest.mark.parametrize("seed", range(8))
def test_right_hand_sides(seed):
    random = Random(seed)
    G = random_gauge(random, x.parent(), 2)
    L = mixed(random, gauge(G, diagonal_matrix([F(1), F([0, 2][seed % 2] / (x - 3))])))
    planted = vector([(x**3 + seed) / (x**2 + 2) ** (seed % 3), 1 / (x * (x - 3) ** 2)])
    found = L.particular_solution(L(planted), rational=True)
    assert L(found) == L(planted) and found == L.particular_solution(
        L(planted + L.rational_solutions()[0]), rational=True
    )


def test_scalar_right_hand_sides():
    assert D.particular_solution(x + 1 / (x - 1) ** 2, rational=True) == x**2 / 2 - 1 / (x - 1)
    assert (
        D.particular_solution(0, rational=True) == 0 and (D + 1).particular_solution(sqrt(2), rational=True) ** 2 == 2
    )
    for L, b in ((D, 1 / x), (D + 2 * x, 1), (theta - 1, x)):
        with pytest.raises(ValueError, match="no rational solution"):
            L.particular_solution(b, rational=True)
    for b in (exp(X), sqrt(X), X.log()):
        with pytest.raises(TypeError, match="right-hand side of rational functions"):
            D.particular_solution(b, rational=True)


def values(expressions):
    return sorted(
        (complex(SR(e).subs({X: QQ("7/3"), SR.var("a"): QQ("2/5")}).n()) for e in expressions),
        key=lambda c: (round(c.real, 8), c.imag),
    )


def close(found, expected):
    return len(found) == len(expected) and all(abs(a - b) < 1e-9 for a, b in zip(values(found), values(expected)))


def logarithmic_derivatives(L):
    return [w.symbolic().diff(X) / w.symbolic() for w in L.hyperexponential_solutions()]


def test_conjugate_points_with_different_exponents():
    # (x - i)^(1/3) and (x + i)^(1/3).
    B, _, z = exact(QuadraticField(-1, "i"))
    first, second = (3 * (z + s * z.base_ring().gen()) * B.D() - 1 for s in (1, -1))
    L = A.from_coefficients(
        [F(c.numerator().change_ring(QQ)) for c in first.left_lcm(second, monic=False).coefficients()]
    )
    assert close(logarithmic_derivatives(L), [1 / (3 * (X + I)), 1 / (3 * (X - I))])


@pytest.mark.parametrize(
    "L, slopes",
    [
        (D**3 - 2, [2 ** QQ("1/3") * exp(2 * SR.pi() * I * k / 3) for k in range(3)]),
        (D**4 - 10 * D**2 + 1, [s * sqrt(2) + t * sqrt(3) for s in (1, -1) for t in (1, -1)]),
        ((x**2 + 1) * D - 1, [1 / (X**2 + 1)]),
        ((x**2 - 2) ** 2 * D - x**3 - 1, [(X**3 + 1) / (X**2 - 2) ** 2]),
        (((x**2 + 1) * D) ** 2 - 3, [s * sqrt(3) / (X**2 + 1) for s in (1, -1)]),
        (theta**2 + x**2 - QQ("1/4"), [s * I - 1 / (2 * X) for s in (1, -1)]),
        (theta**2 + x**2 - QQ("1/9"), []),
        (D**2 - x, []),
        ((x**7 - x - 1) * D**2 + (7 * x**6 - 1) / 2 * D + x**4, []),
        ((D**2 - x) * (D - x), [X]),
    ],
    ids=range(10),
)
def test_algebraic_constants(L, slopes):
    assert close(logarithmic_derivatives(L), slopes) and all(solves(L, w) for w in L.hyperexponential_solutions())


def test_conjugates_that_take_two_extensions():
    # exp(±sqrt(2)·x)·x^(±sqrt(3))
    M = (
        matrix([[0, 1], [2, 0]]).tensor_product(identity_matrix(2))
        + identity_matrix(2).tensor_product(matrix(F, [[0, 1], [3, 0]])) / x
    )
    L = A.first_order_system(M)
    found = [w.symbolic()[0].diff(X) / w.symbolic()[0] for w in L.hyperexponential_solutions()]
    assert close(found, [s * sqrt(2) + t * sqrt(3) / X for s in (1, -1) for t in (1, -1)])


def test_parameters():
    B, eta, z = exact(PARAMETER)
    p, a = PARAMETER.gen(), SR.var("a")
    assert close(logarithmic_derivatives(B.D() ** 2 - p), [sqrt(a), -sqrt(a)])
    assert close(logarithmic_derivatives(((z**2 - p) * B.D()) ** 2 - 1), [1 / (X**2 - a), -1 / (X**2 - a)])
    assert close(logarithmic_derivatives((eta - p) * (eta + 2)), [a / X, -2 / X])
    laguerre = z * B.D() ** 2 + (p + 1 - z) * B.D() + 2
    assert laguerre.polynomial_solutions() == [z**2 - 2 * (p + 2) * z + (p + 1) * (p + 2)]
    assert ((z**2 - p) * B.D() + 4 * z).rational_solutions() == [1 / (z**2 - p) ** 2]


@pytest.mark.parametrize("field", [AA, QQbar])
def test_algebraic_closures(field):
    B, _, z = exact(field)
    s = field(2).sqrt()
    assert ((z - s) * B.D() + 2).rational_solutions() == [1 / (z - s) ** 2]
    assert ((z - s) * B.D() - 2).polynomial_solutions() == [(z - s) ** 2]
    assert close(logarithmic_derivatives(B.D() ** 2 + s), [I * 2 ** QQ("1/4"), -I * 2 ** QQ("1/4")])
    assert close(logarithmic_derivatives((z**2 + s) * B.D() - 1), [1 / (X**2 + sqrt(2))])
    assert B.D().particular_solution(s / (z - s) ** 2, rational=True) == -s / (z - s)


def test_huge_degrees():
    big = 10**9
    assert (theta - big + x**2).polynomial_solutions() == (theta - big + x**2).rational_solutions() == []
    (P,) = (theta - big).polynomial_solutions()
    (R,) = (theta + big).rational_solutions()
    assert (
        P.dict() == {big: 1}
        and R.denominator().dict() == {big: 1}
        and len((theta - big).hyperexponential_solutions()) == 1
    )
    assert [p.dict() for p in ((theta - big) * theta).polynomial_solutions()] == [{0: 1}, {big: 1}]
    for call in (((x + 1) * D - big).polynomial_solutions, ((x + 1) * D + big).rational_solutions):
        with pytest.raises(LimitError, match="max_gap"):
            call()


def test_too_many_combinations():
    factors = [x - k for k in range(16)]
    L = prod(factors) * D**2 + prod(factors).derivative() / 2 * D - 540 * x**14
    with pytest.raises(LimitError, match="max_combinations=1000"):
        L.hyperexponential_solutions()


def test_refusals():
    _, eta, z = algebra(PowerSeriesRing(QQ, "x"))
    for L, cause in ((lazy()[1] + sin(lazy()[2]), "infinite series"), (eta + O(z**3), "O-terms")):
        calls = (
            L.polynomial_solutions,
            L.rational_solutions,
            L.hyperexponential_solutions,
            L.first_order_form,
            L.uncouple,
        )
        for call in (*calls, lambda L=L: L.particular_solution(1, rational=True), lambda L=L: theta.right_gcd(L)):
            with pytest.raises(TypeError, match=cause):
                call()
    L = A.matrix([[theta, x], [theta**2, theta * x]])
    for call in (
        L.polynomial_solutions,
        L.rational_solutions,
        L.hyperexponential_solutions,
        L.first_order_form,
        A(0).uncouple,
    ):
        with pytest.raises(RankError):
            call()
    with pytest.raises(RankError):
        L.particular_solution([1, 0], rational=True)
    assert (lazy()[1] - 2).polynomial_solutions() == [x**2] and A(x).hyperexponential_solutions() == A(
        x
    ).rational_solutions() == []


@pytest.mark.parametrize("order", [3, 300])
def test_poles_at_the_roots_of_a_cubic_in_a_dense_system(order):
    """The bound for the first comes from balls, and the second is too far for them."""
    A, _, x = exact()
    F, cubic = x.parent().fraction_field(), x**3 - x - 1
    G = matrix(F, 4, 4, lambda i, j: (i + 1) ** j)
    U = matrix.diagonal([k * cubic.derivative() / cubic for k in (-order, QQ("1/2"), 2, QQ("-7/3"))])
    found = A.first_order_system(G * U * ~G).rational_solutions()
    assert sorted(y[0].denominator().degree() - y[0].numerator().degree() for y in found) == [-6, 3 * order]
