"""Formal solutions of truncated scalar equations, against those of their prolongations."""

from random import Random

import pytest
from sage.all import QQ, SR, O, PolynomialRing, PowerSeriesRing, QQbar, dumps, loads, sqrt

from substitution import fingerprint
from systems import algebra, exact

A, theta, x = algebra(PowerSeriesRing(QQ, "x"))
X = SR.var("x")


def test_airy_with_unknown_terms():
    # x^3·θ^2 + x^3·θ - 1 is Airy's operator at infinity; a term x^5 changes the series at x^(7/2).
    result = (x**3 * theta**2 + x**3 * theta - 1 + O(x**5)).formal_solutions()
    assert result.is_complete() and result.dimension() == 2 and result.undecided() == {}
    for F, sign in zip(result, (-1, 1)):
        (c,) = F.series().base_ring().gens()
        assert (F.exponential_part(), F.exponent(), F.precision()) == (sign * QQ("2/3") / X ** QQ("3/2"), QQ("1/4"), 7)
        assert F.series().list() == [c, 0, 0, sign * QQ("5/48") * c, 0, 0, QQ("385/4608") * c]
    assert repr(loads(dumps(result))) == repr(result) and repr(loads(dumps(result[1]))) == repr(result[1])


def test_what_is_undecided():
    L = x**3 * theta**2 - 1
    assert (L + O(x**2)).formal_solutions().is_complete()
    result = (L + O(x)).formal_solutions()
    assert len(result) == 0 and set(result.undecided()) == {sign * QQ("2/3") / X ** QQ("3/2") for sign in (1, -1)}
    assert (L + O(x**3) * theta**2).formal_solutions().undecided() == {0: ["O(x^3)*theta^2"]}
    result = (x * theta + 1 + O(x)).formal_solutions()
    assert result.undecided() == {1 / X: ["O(x)"]} and "undecided: 1 solution whose" in repr(result)
    result = (O(x**9) * theta**2 + x * theta + 1).formal_solutions()
    assert (len(result), list(result.undecided()), result.is_complete()) == (1, [0], False)


def test_regular_families_come_first():
    L = (x + O(x**5)) * theta**3 + theta**2 + x + O(x**3)
    result = L.formal_solutions()
    assert result[0] is L.regular_solutions()[0] and result.exponential_parts() == [0, 1 / X]


def test_a_root_that_all_indicial_polynomials_share():
    result = (theta**2 + O(x**0) * theta + x**2).formal_solutions()
    (F,) = result
    assert (F.exponent(), F.precision(), F.log_degree(), list(result.undecided())) == (0, 2, 1, [0])
    (F,) = ((theta + O(x**0)) * (x * theta**2 - 1) * 1).formal_solutions()[:1]
    assert F.exponential_part() == -2 / sqrt(X) and F.exponent() == QQ("1/4")


def test_slopes():
    assert (x**3 * theta**2 + O(x**2) * theta - 1 + O(x)).slopes() == [(QQ("3/2"), 2)]
    assert (x**2 * theta**2 + O(x) * theta - 1).slopes() == [(1, 2)]
    for L in (x**3 * theta**2 + O(x) * theta - 1, O(x**5) * theta + 1, x * theta + O(x**0)):
        with pytest.raises(ValueError, match="slopes depend on unknown terms"):
            L.slopes()


def test_a_truncated_system_is_refused():
    with pytest.raises(NotImplementedError, match="not for truncated systems"):
        A.matrix([[x * theta + O(x**3), 1], [1, theta]]).formal_solutions()


def _begins(F, W):
    """Whether the terms of the first constant of a family without logarithms are those of a solution in W."""
    constants = F.series().base_ring().gens()
    terms = [QQbar(F.series()[n].monomial_coefficient(constants[0])) for n in range(F.precision())]
    alike = [w for w in W if fingerprint(w.exponential_part()) == fingerprint(F.exponential_part())]
    return any(
        QQbar(w.exponent()) == QQbar(F.exponent()) and list(map(QQbar, w.series(0)[0 : len(terms)])) == terms
        for w in alike
    )


@pytest.mark.parametrize("seed", range(25))
def test_against_prolongations(seed):
    random, ring = Random(seed), PolynomialRing(QQ, "x")
    order = random.choice([1, 2, 2, 3])
    starts = [random.randint(0, 1), *(random.randint(e - 1, e + 2) for e in range(1, order + 1))]
    known = [ring([random.choice([1, 2, -1]), random.randint(-2, 2)]).shift(start) for start in starts]
    stops = [start + random.randint(2, 5) for start in starts]
    result = A.from_coefficients([x.parent()(p) + O(x**stop) for p, stop in zip(known, stops)]).formal_solutions()

    def prolongation():
        tails = [ring([random.randint(1, 99) for _ in range(3)]).shift(stop) for stop in stops]
        return exact()[0].from_coefficients([p + tail for p, tail in zip(known, tails)]).formal_solutions()

    bases = [prolongation() for _ in range(3)]
    shared = set.intersection(*({(fingerprint(w.exponential_part()), QQbar(w.exponent())) for w in W} for W in bases))
    assert {(fingerprint(F.exponential_part()), QQbar(F.exponent())) for F in result} == shared
    assert result.is_complete() == (result.dimension() == order)
    for F in (F for F in result if F.log_degree() == 0 and F.series().base_ring().ngens() == 1):
        assert all(_begins(F, W) for W in bases)
        alike = [[w for w in W if _begins(F, [w])][0] for W in bases]
        assert F.is_capped() or len({QQbar(w.series(0)[F.precision()]) for w in alike}) > 1
