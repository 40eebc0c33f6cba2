"""Hyperexponential solutions that need extensions of large fields, and the searches that must end without them."""

from random import Random

import pytest
from sage.all import QQ, PolynomialRing, companion_matrix, matrix, prod

from sage_egsolve import ThetaAlgebra
from sage_egsolve.closed_forms.splitting import may_split


def algebra(names):
    ring = PolynomialRing(PolynomialRing(QQ, names).fraction_field() if names else QQ, "x")
    A = ThetaAlgebra(ring)
    return A, A.D(), ring.fraction_field().gen(), *(ring.base_ring().gens() if names else ())


def test_c7():
    A, D, _, a, b, c, d, p, q = algebra("a, b, c, d, p, q")
    found = (D**4 + a * D**2 + b * D + c).hyperexponential_solutions()
    rates = [w.logarithmic_derivative() for w in found]
    assert len(rates) == 4 and all(r**4 + a * r**2 + b * r + c == 0 for r in rates)
    rows = [[0, a, b, c], [a, 0, q, -p], [b, -q, 0, d], [c, p, -d, 0]]
    found = A.first_order_system(rows).hyperexponential_solutions()
    assert len(found) == 4
    rate, *values = (
        f.numerator()[0] / f.denominator()[0] for f in (found[0].logarithmic_derivative(), *found[0].rational_part())
    )
    assert [sum(m * value for m, value in zip(row, values)) for row in rows] == [rate * value for value in values]


def test_none_for_generic_parameters():
    """At infinity each solution has the exponent m/4 up to an integer, and at 0 one of 0 and m."""
    _, D, x, a, m = algebra("a, m")
    assert (x * D**4 - m * D**3 + a * x).hyperexponential_solutions() == []


SLOPES = [
    lambda x, r: r + r / (x - 1),
    lambda x, r: ~(x - r) / 2,
    lambda x, r: r * ~(x - r),
    lambda x, r: r * ~((x - r) ** 2) + r**2 * x,
    lambda x, r: r / x + r**2 / (x - 1) + ~(x - r) / 3,
    lambda x, r: r * (2 * x) / (x**2 + 1) + ~(x + r) / 2,
]


@pytest.mark.parametrize("slope", range(len(SLOPES)))
@pytest.mark.parametrize("minimal", [[-2, 0, 1], [-1, -1, 0, 1], ["a", 0, 1]], ids=str)
def test_all_conjugates_are_found(slope, minimal):
    """With a companion matrix for the root r, the system has the solutions exp(∫slope), one for each conjugate."""
    A, _, x, *parameters = algebra("a" * ("a" in minimal))
    r = companion_matrix([x.parent()(parameters[0] if c == "a" else c) for c in minimal])
    assert len(A.first_order_system(SLOPES[slope](x, r)).hyperexponential_solutions()) == len(minimal) - 1


def test_conjugates_over_a_subfield_of_the_points():
    """The roots of x^4 - 2 split in two pairs over the field of sqrt(2)."""
    A, _, x = algebra("")
    r = companion_matrix([x.parent()(c) for c in (-2, 0, 1)])
    assert len(A.first_order_system(x * ~(x**2 - r)).hyperexponential_solutions()) == 2


@pytest.mark.parametrize("seed", range(5))
def test_scalar_poles_at_algebraic_points(seed):
    random, (_, D, x) = Random(seed), algebra("")
    factors = [x, x - 1, x**2 + 1, x**3 - x - 1]
    functions = [prod(f ** random.randint(-3, 2) for f in factors) for _ in range(2)]
    first, second, other = (D - slope for slope in (*(f.derivative() / f for f in functions), 1 / (x**2 + 1) ** 2))
    operator = first.left_lcm(second).left_lcm(other)
    found = operator.rational_solutions()
    assert len(found) == 2
    assert matrix([[f(k) for k in range(2, 9)] for f in (*found, *functions)]).rank() == 2


def test_solutions_print_factored():
    _, D, x, a = algebra("a")
    assert str((D + 5 / (x + QQ(1) / 10)).hyperexponential_solutions()[0]) == "100000/(10*x + 1)^5"
    assert str((D - 1 - 2 / (x - a) - 1 / (x + 1)).hyperexponential_solutions()[0]) == "e^x*((a - x)^2*(x + 1))"


def test_points_split_only_over_subfields():
    """The first has the full symmetric group; the others factor over the field of sqrt(2)."""
    x = PolynomialRing(QQ, "x").gen()
    assert not may_split(x**11 - x - 1, 3)
    assert may_split(x**10 - 2, 2) and may_split((x**5 - x) ** 2 - 2 * (x + 2) ** 2, 2)
