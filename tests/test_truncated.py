"""Truncated coefficients: known cases, and random ones checked against exact prolongations."""

from random import Random

import pytest
from sage.all import QQ, SR, LaurentSeriesRing, O, PolynomialRing, PowerSeriesRing, QQbar, QuadraticField, exp, matrix

from sage_egsolve import LimitError, RankError
from systems import algebra, components, exact, lazy

A, theta, x = algebra(PowerSeriesRing(QQ, "x"))
a2 = -1 + x + x**2 + O(x**3)
half = QQ((1, 2))


def big_o(n):
    return x.parent().zero().add_bigoh(n)


def is_prolongation(P, L):
    """Adding the unknown terms of L to P must give L back, and P must have none."""
    P.truncation(10**4)
    return P + (L - L) == L


def monomials(family, is_regular):
    """The reported (degree, power of log, component), and the first unreported one of each power and component."""
    low = 0 if is_regular else family.valuation()
    reported, next_ones = [], []
    for k in range(family.log_degree() + 1):
        precisions, capped = family.precision(k), family.is_capped(k)
        pairs = zip(precisions, capped) if isinstance(precisions, tuple) else [(precisions, capped)]
        for j, (precision, is_capped) in enumerate(pairs):
            reported += [(n, k, j) for n in range(low, precision)]
            next_ones += [] if is_capped else [(precision, k, j)]
    return reported, next_ones


def span(rows, length):
    return matrix(QQ, len(rows), length, rows).row_space()


def claimed(family, keys):
    series = [components(family.series(k)) for k in range(family.log_degree() + 1)]
    constants = series[0][0].base_ring().gens()
    return span([[series[k][j][n].coefficient(c) for n, k, j in keys] for c in constants], len(keys))


def actual(P, valuation, keys, is_regular):
    """The values at some monomials of the solutions of an exact operator from a valuation on."""
    if is_regular:
        own = [
            w for w in P.regular_solutions() if (w.exponent() - valuation).is_integer() and w.exponent() >= valuation
        ]
        rows = [[components(w.series(k))[j][int(n + valuation - w.exponent())] for n, k, j in keys] for w in own]
    else:
        own = [
            y for y in map(components, P.laurent_solutions()) if not any(e[n] for e in y for n in range(-60, valuation))
        ]
        rows = [[y[j][n] for n, _, j in keys] for y in own]
    return span(rows, len(keys))


def random_prolongation(L, random):
    """From the coefficients alone, for operators whose O-terms each belong to one power of theta."""
    z = exact()[2]

    def extended(c):
        tail = 0 if c.prec() == float("inf") else z ** c.prec() * z.parent()([random.randint(-2, 2) for _ in range(4)])
        return c.polynomial() + tail

    coefficients = L.coefficients()
    if hasattr(coefficients[0], "nrows"):
        return exact()[0].from_coefficients([[list(map(extended, row)) for row in c] for c in coefficients])
    return exact()[0].from_coefficients(list(map(extended, coefficients)))


def verify(L, is_regular=False, samples=6, prec=None):
    """Check all that the result claims by solving exact prolongations, and return it."""
    result = L.regular_solutions(prec) if is_regular else L.laurent_solutions(prec)
    random, size = Random(0), L.size()
    prolongations = [P for P in (random_prolongation(L, random) for _ in range(samples)) if P.is_full_rank()]
    for valuation, P in result.rejected().items():
        first = [(0 if is_regular else valuation, k, j) for j in range(size) for k in range(4 if is_regular else 1)]
        assert is_prolongation(P, L) and not actual(P, valuation, first, is_regular).dimension()
    for family in result:
        valuation = family.valuation()
        reported, next_ones = monomials(family, is_regular)
        for key in next_ones:
            if (valuation, key[2]) not in result.undecided():
                pair = family.counterexample(key[2], key[1])
                assert all(is_prolongation(P, L) for P in pair)
                first, second = (actual(P, valuation, [*reported, key], is_regular) for P in pair)
                assert first != second
                prolongations += pair
        for P in prolongations if reported else ():
            assert actual(P, valuation, reported, is_regular) == claimed(family, reported)
    if prolongations and not is_regular:
        first = {v: [(v, 0, j) for j in range(size)] for v in range(-8, 9)}
        everywhere = {v for v in first if all(actual(P, v, first[v], False).dimension() for P in prolongations)}
        assert set(result.valuations()) & set(first) <= everywhere
        if len(prolongations) >= 6:
            assert everywhere <= {*result.valuations(), *result.rejected(), *result.undecided()}
    return result


SCALAR_CASES = {
    "T1": ((-1 + O(x)) * theta**2 + (-2 + O(x)) * theta + O(x), ["c1 + O(x)"], [-2]),
    "T2": (
        a2 * theta**2 + (-2 + O(x**3)) * theta + x + 6 * x**2 + O(x**4),
        ["c1*x^-2 - 5*c1*x^-1 + c2 + O(x)", "c1 + 1/3*c1*x + 5/6*c1*x^2 + 13/30*c1*x^3 + O(x^4)"],
        [],
    ),
    "T3": (
        a2 * theta**2 + (-2 + O(x**3)) * theta + O(x**4),
        ["c1*x^-2 - 4*c1*x^-1 + c2 + O(x)", "c1 + O(x^4)"],
        [],
    ),
    "T4": (a2 * theta**2 + (-2 + x**2 + O(x**3)) * theta + O(x**4), ["c1 + O(x^4)"], [-2]),
    "T4'": (a2 * theta**2 + (-2 + x**2 + O(x**3)) * theta + O(x**5), ["c1 + O(x^5)"], [-2]),
    "T5": ((x + O(x**2)) * theta - (x + O(x**2)), ["c1*x + O(x^2)"], []),
    "T6": ((x + O(x**3)) * theta - (x - x**3 / 2 + O(x**4)), ["c1*x + O(x^3)"], []),
    "T7": (
        (x + x**2 / 2 + O(x**3)) * theta - (x + x**2 + x**3 / 2 + O(x**4)),
        ["c1*x + 1/2*c1*x^2 + O(x^3)"],
        [],
    ),
    "T8": (
        A.from_coefficients([-6 - x + O(x**2), 11 + x + O(x**2), -6 + O(x**2), 1 + O(x**2)]),
        ["c1*x + O(x^2)", "c1*x^3 - 1/3*c1*x^4 + O(x^5)"],
        [2],
    ),
}


@pytest.mark.parametrize("name", SCALAR_CASES)
def test_scalar_cases(name):
    L, families, rejected = SCALAR_CASES[name]
    result = verify(L)
    assert [repr(f) for f in result] == [repr(f.series()) for f in result] == families
    assert list(result.rejected()) == rejected and not result.undecided()


def test_t9():
    L = (1 + O(x)) * A.D() ** 2 + O(x**3)
    assert A.from_coefficients([O(x**3), 0, 1 + O(x)], "D") == L
    result = verify(L, samples=0)
    assert [repr(f) for f in result] == ["c1 + c2*x + O(x^5)", "c1*x + O(x^6)"]


def t10(order=(0, 1)):
    A2 = [[3 * x + O(x**2), 7 * x**2 + O(x**4)], [O(x**2), 17 * x**2 + O(x**4)]]
    A1 = [[-1 + 2 * x + O(x**2), x + 5 * x**2 + O(x**4)], [O(x**2), 11 * x**2 + O(x**4)]]
    A0 = [[big_o(0), x - 3 * x**2 + O(x**4)], [1 + O(x**2), -6 * x**2 + O(x**4)]]
    return A.from_coefficients([[rows[i] for i in order] for rows in (A0, A1, A2)])


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_t10(order):
    result = verify(t10(order))
    assert repr(result) == "[(6*c1*x^2 + O(x^3), c1*x^-1 + c1 + O(x))]"
    assert result[0].precision() == (3, 1) and repr(result[0].series()) == repr(result[0])


def t11(corner):
    o = O(x**5)
    return A.from_coefficients([[[o, corner], [2 + o, o]], [[o, -1 + o], [1 + o, o]]])


def test_t11():
    result = verify(t11(big_o(0)))
    assert (len(result), list(result.rejected()), result.undecided()) == (0, [-2], {})
    assert repr(verify(t11(5 + O(x)))) == "[(O(x^10), c1*x^5 + O(x^6))]"
    assert repr(verify(t11(6 + O(x)))) == "[(O(x^11), c1*x^6 + O(x^7))]"


def test_a_special_value_of_an_unknown_rejects():
    # At x^3 the relation is u*c2 + v*c1 = 0, which spares c1 unless u = 0.
    L = theta * (theta - 1) * (theta - 3) + O(x**2) * theta + O(x**3)
    result = verify(L)
    assert (result.valuations(), sorted(result.rejected())) == ([3], [0, 1])


def test_a_free_coefficient_that_only_some_prolongations_have():
    result = verify(theta * (theta - 1) * (theta - 3) + O(x**2) * theta)
    assert repr(result[0]) == "c1 + O(x)" and list(result.rejected()) == [1]


def test_caps():
    (family,) = ((1 + O(x)) * theta).laurent_solutions(prec=50)
    assert (family.precision(), family.is_capped()) == (50, True) and "cap" in repr(family)
    with pytest.raises(ValueError, match="cap"):
        family.counterexample()
    result = verify(A.matrix([[theta - x, 0], [1, theta + 1 + O(x**2)]]), prec=9)
    assert [(f.precision(), f.is_capped()) for f in result] == [
        ((9, 1), (True, False)),
        ((9, 2), (True, False)),
    ]
    assert "component 0 is a cap" in repr(result)
    assert (theta - x).laurent_solutions(prec=4)[0].series()[3] == (theta - x).laurent_solutions(prec=4)[0].series()[
        0
    ] / 6
    with pytest.raises(LimitError, match="max_window"):
        ((1 + O(x)) * theta).laurent_solutions(prec=10**6)


def test_unknown_indicial_polynomial():
    assert repr(verify(big_o(0) * theta**2 + (1 + O(x)) * theta)) == "[c1 + O(x)]"
    assert list(verify(big_o(0) * theta**2 + theta + O(x**3)).rejected()) == [0]
    assert repr(verify(A.matrix([[theta - 1 + O(x**2), 0], [0, theta + big_o(0)]]))) == "[(c1*x + O(x^3), O(x))]"
    assert not (O(x) * theta + O(x)).laurent_solutions()
    with pytest.raises(ValueError, match=r"more terms are needed in place of O\(x\^0\) in entry \[0, 1\]"):
        t11(big_o(0)).regular_solutions()


def test_what_is_neither_proved_nor_refuted_is_undecided():
    # (1, -1/x) solves every prolongation, but the second equation may vanish, so that no EG run bounds them all.
    result = verify(A.matrix([[1 + O(x) * theta, x + O(x**2)], [big_o(0) * theta, 0]]))
    assert (result.valuations(), list(result.undecided())) == ([], [-1])
    assert "undecided: valuation -1" in repr(result) and "O(x^0)*theta in entry [1, 0]" in repr(result)
    result = verify(O(x) * theta)
    assert (result.valuations(), list(result.undecided())) == ([0], [(0, 0)])


def test_many_unknown_leading_terms_end_quickly():
    L = A.matrix([[big_o(0) + theta * (i == j) for j in range(7)] for i in range(7)])
    assert not L.laurent_solutions()


def test_dependent_exact_rows():
    with pytest.raises(RankError):
        A.matrix([[1, x, 0], [theta, theta * x, 0], [O(x), 1, theta]]).laurent_solutions()


def test_o_terms_survive_arithmetic():
    L = O(x**3) * theta
    assert L and L != 0 and L - L == L and repr(L) == "O(x^3)*theta"
    assert theta * (1 + O(x**3)) == (1 + O(x**3)) * theta + O(x**3)
    assert repr(A.D() * (1 + big_o(0))) == "O(x^-1)*theta + O(x^0)"
    assert (1 + x**5) * theta + L == (1 + O(x**3)) * theta
    assert L.adjoint() == L + O(x**3) and (QuadraticField(2, "s").gen() * L).coefficients()[1].prec() == 3
    assert exact()[1] * O(x**2) == O(x**2) * theta + O(x**2)
    M = matrix([[O(x**2), 1], [0, O(x)]])
    assert (
        A.matrix(M)[0, 0]
        == A(O(x**2))
        == (A.matrix([[1, 0], [0, 1]]) * M)[0, 0]
        == (M * A.matrix([[1, 0], [0, 1]]))[0, 0]
    )
    z = LaurentSeriesRing(QQ, "x").gen()
    assert repr(((1 / z + O(z)) * theta - 2 / z + O(z)).laurent_solutions()) == "[c1*x^2 + O(x^4)]"


@pytest.mark.parametrize("seed", range(6))
def test_products_hold_every_product_of_prolongations(seed):
    random = Random(seed)
    L, M = _random_equation(random), _random_equation(random)
    P, Q = random_prolongation(L, random), random_prolongation(M, random)
    assert is_prolongation(P * Q, L * M) and is_prolongation(P.adjoint(), L.adjoint())


def _noisy(random, value, sparsity):
    precision = random.choice([1, 2, 2, 3, 4, None])
    series = value + sum(random.choice([0] * sparsity + [1, -1, 2]) * x**n for n in range(1, 4))
    return series if precision is None else series.add_bigoh(precision)


def _random_equation(random):
    n = PolynomialRing(QQ, "n").gen()
    indicial = n.parent().prod(n - random.randint(-1, 3) for _ in range(random.randint(1, 3)))
    return A.from_coefficients([_noisy(random, c, random.choice([2, 20])) for c in indicial.list()])


@pytest.mark.parametrize("seed", range(40))
def test_random_equations(seed):
    assert not verify(_random_equation(Random(seed)), prec=9).undecided()


@pytest.mark.parametrize("seed", range(12))
def test_random_regular_equations(seed):
    L = _random_equation(Random(100 + seed))
    result = verify(L, is_regular=True, samples=3, prec=7)
    assert set(result.valuations()) == set(L.truncation(0).eg().indicial_polynomial().roots(multiplicities=False))


def _random_system(random):
    size = random.choice([2, 2, 3])
    diagonal = [[(theta - random.randint(-1, 2)) * int(i == j) for j in range(size)] for i in range(size)]
    mixer = [
        [x ** random.randint(0, 1) if i == j else random.randint(-1, 1) * (i > j) for j in range(size)]
        for i in range(size)
    ]
    known = A.matrix(mixer).adjoint() * A.matrix(diagonal) * A.matrix(mixer)
    choices = [0, 0, O(x), O(x**2), O(x**3), O(x**3), O(x**4), O(x**5)] + [big_o(0)] * (random.random() < 0.2)
    unknown = [[[random.choice(choices) for _ in range(size)] for _ in range(size)] for _ in range(2)]
    return known + A.from_coefficients(unknown)


@pytest.mark.parametrize("seed", range(40))
def test_random_systems(seed):
    verify(_random_system(Random(seed)), prec=8)


def test_regular_families():
    result = verify((2 * theta - 1) ** 2 + (x + O(x**2)) * theta + O(x**3), is_regular=True)
    (family,) = result
    assert (family.exponent(), family.precision(0), family.precision(1)) == (half, 2, 2)
    (low, high) = verify(theta * (theta - 2) + O(x), is_regular=True)
    assert (low.precision(0), low.precision(1), high.log_degree()) == (1, 2, 0)
    assert verify(t10(), is_regular=True)[0].precision() == (4, 2)
    families = (theta**2 - 2 + x + O(x**2)).regular_solutions()
    assert [QQbar(v) for v in families.valuations()] == [-QQbar(2).sqrt(), QQbar(2).sqrt()]
    assert all(f.series()[1] == -f.series()[0] / (2 * f.exponent() + 1) and f.precision() == 2 for f in families)
    assert all(is_prolongation(P, theta**2 - 2 + x + O(x**2)) for P in families[0].counterexample())


def test_other_fields():
    for c in (QuadraticField(2, "s").gen(), PolynomialRing(QQ, "c1").gen(), QQbar(3).sqrt()):
        B, eta, z = algebra(PowerSeriesRing(c.parent(), "x"))
        (family,) = (eta * (eta + 1) - c * z**2 + O(z**2) * eta + O(z**3)).laurent_solutions()[1:]
        assert family.precision() == 3 and family.series()[2] == c / 6 * family.series()[0]
        L = B.matrix([[big_o(0) - eta, c * z * (eta + 1) + O(z**3)], [1 + O(z**2), O(z**3)]])
        assert L.laurent_solutions().valuations() == [-1] and len(L.laurent_solutions()[0].counterexample()) == 2


def test_exponents_forty_apart():
    L = (1 + x + x**2 + O(x**3)) * theta**2 + (-40 + x + O(x**3)) * theta + 2 * x + O(x**3)
    result = verify(L, samples=1)
    assert (result.valuations(), list(result.rejected()), result[0].precision()) == ([40], [0], 43)


def test_a_witness_with_a_far_root_is_skipped():
    left = A.matrix([[x, 0, 0], [1, x, 0], [1, theta, x**2]])
    known = left * A.matrix([[theta - 1, 0, x], [x, theta + 1, 0], [x, 0, theta - x]])
    known *= A.matrix([[1, 0, theta], [0, 1, 1], [0, 0, x]])
    last = [O(x**3) * (theta - x), O(x**2) * (theta - x), O(x) * (theta - 1)]
    result = verify(known + A.matrix([[0, O(x) * theta, O(x) * theta], [O(x), O(x**2), 0], last]), samples=0)
    assert not result and not result.undecided()


def test_the_cap_hides_no_limit_of_the_data():
    assert repr(verify((1 + O(x)) * theta + x**30)) == "[c1 - 1/30*c1*x^30 + O(x^31)]"
    assert repr(verify(theta - x + O(x**2), prec=2)) == "[c1 + c1*x + O(x^2)]"


def test_triangular_system_with_many_shifts():
    L = A.matrix([[theta + O(x), 0], [1 + O(x), x**25]])
    assert repr(verify(L)) == "[(-c1 + O(x), c1*x^-25 + O(x^-24))]"
    assert verify(L, is_regular=True).valuations() == [-25]


def test_counterexample_with_a_zero_known_part():
    assert not verify(big_o(0) * theta**2 + O(x) * theta).undecided()


def test_default_precision_is_kept():
    _, eta, z = algebra(PowerSeriesRing(QQ, "x", default_prec=50))
    assert (exp(lazy()[2]) * eta.parent().D() + O(z**40)).coefficients()[1].prec() == 49


def test_symbolic_o_terms_are_refused():
    X = SR.var("x")
    for value in ((X**3).Order(), exp(X).series(X, 3), 1 + X * exp(X).series(X, 3)):
        with pytest.raises(ValueError, match="O-term"):
            A.from_coefficients([value, 1])


def test_more_constants_than_conditions():
    # Three constants at x^0 meet two conditions at x^4, so some solution begins at x^0, though none is invariant.
    exponents = [0, 0, 0, 4, 4]
    L = A.matrix(
        [[(theta - e) * (i == j) + (i + 2 * j) * x + O(x**3) for j in range(5)] for i, e in enumerate(exponents)]
    )
    result = verify(L, samples=2)
    assert result.valuations() == [0, 4] and result[0].precision() == (0, 0, 0, 1, 1)
