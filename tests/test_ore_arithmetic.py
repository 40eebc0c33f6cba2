"""First-order forms, uncoupling, division, gcd and lcm."""

from random import Random

import pytest
from sage.all import (
    QQ,
    LazyLaurentSeriesRing,
    OrePolynomialRing,
    PolynomialRing,
    QuadraticField,
    identity_matrix,
    matrix,
)

from systems import exact, l2, vanishes

A, theta, x = exact()
D = A.D()
FIELDS = [QQ, QuadraticField(2, "s"), PolynomialRing(QQ, "a").fraction_field()]


def random_operator(random, field, order):
    B, _, z = exact(field)
    coefficients = [
        z.parent()([random.randint(-2, 2) + field.gen() * random.randint(0, 1) for _ in range(2)]) for _ in range(order)
    ]
    return B.from_coefficients([*coefficients, z + random.randint(-1, 1)])


def random_system(seed):
    random = Random(seed)
    size = 2 + seed % 2
    rows = [
        [
            random_operator(random, QQ, random.choice([0, 0, 1, 1, 2])) * random.randint(int(i == j), 1)
            for j in range(size)
        ]
        for i in range(size)
    ]
    mixer = A.matrix([[theta ** (i > j) * int(i >= j) for j in range(size)] for i in range(size)])
    return mixer * A.matrix(rows)


@pytest.mark.parametrize("seed", range(12))
def test_first_order_form(seed):
    L = random_system(seed)
    M, T = L.first_order_form()
    assert M.dimensions() == (L.dimension(),) * 2 and T.dimensions() == (L.size(), L.dimension())
    # L·T·Y vanishes for every Y with Y' = M·Y; and no such Y is lost, since the derivatives of T·Y determine it.
    power, total, stacked = T, 0, T
    for coefficient in L.coefficients():
        total += coefficient * power
        power = x * (power.derivative() + power * M)
        stacked = stacked.stack(power)
    assert not total and stacked.rank() == M.nrows()


def test_first_order_forms_that_people_expect():
    M = matrix([[1 / x, x], [2, 0]])
    assert A.first_order_system(M).first_order_form() == (M, identity_matrix(2))
    assert (x * D**2 + D - 3).first_order_form() == (matrix([[0, 1], [3 / x, -1 / x]]), matrix([[1, 0]]))
    L = A.matrix([[theta, 1], [1, 0]])
    M, T = L.first_order_form()
    assert (M.dimensions(), T.dimensions(), L.uncouple(0), L.uncouple(1)) == ((0, 0), (2, 0), 1, 1)


@pytest.mark.parametrize("seed", range(8))
def test_uncoupling_has_the_least_order(seed):
    L, ring = random_system(seed), LazyLaurentSeriesRing(QQ, "x")
    solutions = L.at(7).laurent_solutions()
    assert len(solutions) == L.dimension()
    for i in range(L.size()):
        scalar = L.uncouple(i)
        assert all(vanishes(scalar.at(7)(ring(y[i])), 12) for y in solutions)
        assert scalar.order() == matrix(QQ, len(solutions), 30, [c for y in solutions for c in y[i][0:30]]).rank()


def test_uncoupling_known_systems():
    assert A.first_order_system([[0, 1], [x, 0]]).uncouple(0) == x**2 * (D**2 - x)
    assert l2(1).uncouple(0) == theta**3 and (2 * x * (theta - x)).uncouple() == theta - x
    assert A.matrix([[D, -1], [x, -1]]).uncouple(-1) == theta - 1 - x**2
    with pytest.raises(IndexError, match="between 0 and 2"):
        l2(1).uncouple(3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_against_sages_ore_polynomials(field, seed):
    random = Random(seed)
    common, left, right = (random_operator(random, field, order) for order in (1, 1 + (field is QQ), 1))
    functions = PolynomialRing(field, "x").fraction_field()
    ring = OrePolynomialRing(functions, functions.gen() * functions.derivation(), "T")

    def ore(L):
        return ring([functions(c) for c in L.coefficients()])

    P, Q = left * common, right * common
    assert tuple(map(ore, P.right_quo_rem(right))) == ore(P).right_quo_rem(ore(right))
    assert ore(P.right_gcd(Q)) == ore(P).right_gcd(ore(Q)) and ore(P.left_lcm(Q)) == ore(P).left_lcm(ore(Q))
    quotient, rest = P.left_quo_rem(right)
    assert right * quotient + rest == P and rest.order() < 1
    P, Q = common * left, common * right
    divisor, multiple = P.left_gcd(Q), P.right_lcm(Q)
    assert not any(
        L.left_quo_rem(M)[1] for L, M in ((P, divisor), (Q, divisor), (divisor, common), (multiple, P), (multiple, Q))
    )
    assert divisor.order() + multiple.order() == P.order() + Q.order()
    assert divisor.coefficients()[-1] == multiple.coefficients()[-1] == 1


def test_special_operands():
    L = x * theta - 1
    assert L.right_quo_rem(x) == (theta - 1 - 1 / x, 0) and theta.right_quo_rem(theta**2) == (0, theta)
    assert L.right_gcd(0) == A(0).right_gcd(L) == theta - 1 / x and L.right_gcd(L, monic=False) == L
    assert L.right_gcd(theta) == 1 and L.left_lcm(x + 1) == theta - 1 / x and L.left_lcm(0) == A(0).right_gcd(0) == 0
    with pytest.raises(ZeroDivisionError, match="zero operator"):
        L.right_quo_rem(0)
    with pytest.raises(TypeError, match="scalar operators"):
        l2(1).right_gcd(L)
