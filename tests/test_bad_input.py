"""Bad input gets a clear error, and leaves the operator usable."""

import inspect
import sys

import pytest
from sage.all import (
    CC,
    GF,
    QQ,
    RR,
    SR,
    LazyPowerSeriesRing,
    O,
    PolynomialRing,
    PowerSeriesRing,
    cos,
    exp,
    log,
    matrix,
    sin,
)
from sage.arith.misc import factorial

from sage_egsolve import LimitError, RankError, ThetaAlgebra
from systems import exact, l1, l3, l3_term, laurent_rows, lazy, opaque, t


@pytest.mark.parametrize(
    "ring, cause",
    [
        (RR["x"], "floating-point"),
        (LazyPowerSeriesRing(CC, "x"), "floating-point"),
        (GF(7)["x"], "characteristic"),
        (PowerSeriesRing(GF(2)["a"], "x"), "characteristic"),
        (QQ["x,y"], "several series variables"),
        (LazyPowerSeriesRing(QQ, "x,y"), "several series variables"),
        (PowerSeriesRing(QQ, "x,y"), "several series variables"),
        (SR["x"], "zero test"),
        (QQ, "must lie in a ring"),
    ],
    ids=str,
)
def test_unsupported_rings(ring, cause):
    with pytest.raises(TypeError, match=cause):
        ThetaAlgebra(ring)


def test_unsupported_entries():
    A, theta, x = exact()
    for value, cause in [
        (0.5, "floating-point"),
        (RR(1) * x, "floating-point"),
        (SR(0.5) * SR.var("x"), "floating-point"),
        (GF(5)(2), "characteristic"),
        (LazyPowerSeriesRing(QQ, "y").gen(), "several series variables"),
        ("theta", "not a coefficient"),
    ]:
        for build in (A, lambda v: A.matrix([[v]]), lambda v: A.from_coefficients([v])):
            with pytest.raises(TypeError, match=cause):
                build(value)
    for value in (0.5, RR(2), GF(5)(2)):
        with pytest.raises(TypeError):
            value * theta


def test_not_square():
    A, theta, _ = exact()
    for rows in ([[theta, 1]], [[1, 2], [3]], matrix(2, 3), []):
        with pytest.raises(ValueError, match="not square"):
            A.matrix(rows)
    with pytest.raises(ValueError, match="different sizes"):
        A.from_coefficients([matrix(2, 2), matrix(3, 3)])
    with pytest.raises(TypeError):
        A.matrix([[1]]) + A.matrix([[1, 0], [0, 1]])


def test_division_by_a_function_is_ambiguous():
    _, theta, x = exact()
    with pytest.raises(ValueError, match="side matters"):
        theta / x


@pytest.mark.parametrize(
    "bad, error, cause",
    [
        ([[1, 0], [0, 1]], ValueError, "degree 2 has the wrong shape"),
        (t**2, ValueError, "above the stated order 1"),
        (0.5, TypeError, "floating-point"),
        (GF(3)["t"].gen(), TypeError, "characteristic"),
        (None, TypeError, "degree 2"),
    ],
)
def test_bad_terms(bad, error, cause):
    terms = {0: t, 1: -1, 2: bad}
    (y,) = lazy()[0].from_terms(lambda k: terms.get(k, 0), 1).laurent_solutions()
    with pytest.raises(error, match=cause):
        y[5]
    terms[2] = 0
    assert y[5] == 1 / factorial(5)


def test_zero_operator():
    for A in (exact()[0], lazy()[0], ThetaAlgebra(PowerSeriesRing(QQ, "x"))):
        with pytest.raises(RankError, match="zero operator"):
            A.zero().laurent_solutions()
    assert exact()[0].zero().rank() == 0


@pytest.mark.parametrize("build", [exact, lazy])
def test_exact_system_without_full_rank(build):
    A, theta, x = build()
    row = [(1 + x) * theta**2 + x**3, theta + 1 / (1 - 2 * x)]
    L = A.matrix([row, [(theta**2 + x) * entry for entry in row]])
    for method in (L.laurent_solutions, L.regular_solutions, L.eg, L.width, L.normalize):
        with pytest.raises(RankError):
            method()
    assert L.rank() == 1


def test_lazy_system_without_full_rank_ends_at_the_default_limit():
    A, theta, x = lazy()
    row = [theta + sin(x), x * theta + 1]
    L = A.matrix([row, [(theta + cos(x)) * entry for entry in row]])
    with pytest.raises(LimitError, match="max_(shifts|work)"):
        L.laurent_solutions()
    with pytest.raises(LimitError, match="max_shifts=5"):
        L.is_full_rank(max_shifts=5)
    with pytest.raises(LimitError, match="max_work=50"):
        L.rank(max_work=50)


def test_raising_a_limit_lets_the_work_through():
    L = opaque(l1(4))
    with pytest.raises(LimitError, match="max_shifts=8"):
        L.laurent_solutions(max_shifts=8)
    assert len(L.laurent_solutions(max_shifts=9)) == 3
    _, theta, x = exact()
    M = theta * (theta - 500) + x
    with pytest.raises(LimitError, match="max_gap=499"):
        M.laurent_solutions(max_gap=499)
    assert len(M.laurent_solutions(max_gap=500)) == 1
    with pytest.raises(TypeError, match="unknown keyword 'limit'"):
        M.laurent_solutions(limit=3)
    with pytest.raises(TypeError, match="must be an integer"):
        M.laurent_solutions(max_gap=2.5)


@pytest.mark.parametrize("form", [lambda L: L, opaque])
def test_exponents_out_of_reach(form):
    _, theta, x = exact()
    L = form(theta * (theta - 10**9) + x)
    for method in (L.laurent_solutions, L.regular_solutions, lambda: L.particular_solution(1)):
        with pytest.raises(LimitError, match="max_gap"):
            method()


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_asking_again_after_an_exception_at_every_degree(error):
    failed = set()

    def flaky(k):
        if k and k not in failed:
            failed.add(k)
            raise error
        return l3_term(k)

    L = lazy()[0].from_terms(flaky, 3)
    while True:
        try:
            rows = laurent_rows(L.laurent_solutions(), 0, 40)
            break
        except error:
            continue
    assert len(failed) > 40 and rows == laurent_rows(l3().laurent_solutions(), 0, 40)


@pytest.mark.parametrize("sparse", [True, False])
def test_asking_again_when_sages_own_stream_was_interrupted(sparse):
    failed = set()

    def flaky(n):
        if n in (3, 25) and n not in failed:
            failed.add(n)
            raise KeyboardInterrupt
        return 1

    ring = LazyPowerSeriesRing(QQ, "x", sparse=sparse)
    (y,) = (ThetaAlgebra(ring).gen() + 1 / ring(flaky, valuation=0)).laurent_solutions()
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            y[40]
    assert y[-1:40] == [1 / factorial(n) for n in range(41)]


@pytest.mark.parametrize("function", [exp, lambda f: log(1 + f), lambda f: sin(exp(f) - 1)])
def test_asking_again_when_an_exception_passed_through_exp_or_log(function):
    _, theta, x = lazy()
    failing = {5, 20}

    def flaky(n):
        if n in failing:
            failing.remove(n)
            raise KeyboardInterrupt
        return n

    (y,) = (theta - x * function(x.parent()(flaky, valuation=1))).laurent_solutions()
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            y[30]
    assert y[0:31] == function(x / (1 - x) ** 2).integral().exp()[0:31]


def test_a_zero_column_is_a_proof():
    A, theta, x = lazy()
    assert not A.matrix([[sin(x) * theta, 0], [cos(x), 0]]).is_full_rank()


@pytest.mark.parametrize("form", [lambda L: L, opaque])
def test_an_interrupt_at_any_line_loses_nothing(form):
    def solve(L):
        return [[y[0:36] for k in range(2) for y in w.series(k)] for w in L.regular_solutions()]

    def build():
        A, theta, x = exact()
        return form(A.matrix([[theta**2 + x, x**18], [theta + x * theta, x]]))

    L, budget = build(), [0]

    def tracer(frame, event, argument):
        # Python ignores an exception while it closes a generator.
        if "sage_egsolve" not in frame.f_code.co_filename or frame.f_code.co_flags & inspect.CO_GENERATOR:
            return None
        budget[0] -= 1
        if budget[0] == 0:
            raise KeyboardInterrupt
        return tracer

    previous, attempts, result = sys.gettrace(), 0, None
    while result is None:
        attempts += 1
        budget[0] = 37 * attempts
        sys.settrace(tracer)
        try:
            result = solve(L)
        except KeyboardInterrupt:
            pass
        finally:
            sys.settrace(previous)
    assert attempts > 50 and result == solve(build())


def test_unknown_terms_are_never_dropped():
    ring = PowerSeriesRing(QQ, "x")
    x, theta = ring.gen(), ThetaAlgebra(ring).gen()
    L = theta + O(x**3)
    for convert in (exact()[0], lazy()[0]):
        for value in (L, 1 + O(x**3), O(x**3)):
            with pytest.raises(TypeError, match="O-term would be lost"):
                convert(value)
    for method in (L.eg, L.width, L.rank, L.dimension, lambda: L.particular_solution(1)):
        with pytest.raises(ValueError, match="unknown"):
            method()
    with pytest.raises(ValueError, match="not all known"):
        L.truncation(3)
    with pytest.raises(ValueError, match="O-term"):
        exact()[1].particular_solution(1 + O(x**3))


def test_name_clashes():
    with pytest.raises(ValueError, match="already in use"):
        ThetaAlgebra(PolynomialRing(QQ, "x"), "x")
