"""Results of ``desolve_series`` can be stored, and those of a system taken apart."""

import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from sage.all import (
    CBF,
    QQ,
    RBF,
    SR,
    Infinity,
    assuming,
    assumptions,
    dumps,
    exp,
    factorial,
    function,
    load,
    loads,
    parallel,
    pi,
    sqrt,
)

from sage_egsolve import desolve_series

x, a = SR.var("x, a")
y, u, v, V = (function(name)(x) for name in "yuvV")


def rotation():
    return desolve_series([u.diff(x) == v, v.diff(x) == -a * u], [u, v], prec=4)


def examples():
    """What tests/stored/series-1.sobj holds."""
    return {
        "plain": desolve_series(y.diff(x) == y, y, ics=[0, 1]),
        "algebraic point": desolve_series((x**2 - 2) * y.diff(x) == y + pi, y, point=sqrt(2), prec=2),
        "exponential": desolve_series(y.diff(x, 2) == x * y, y, point=-Infinity, exponential=True, prec=2, max_gap=50),
        "function": desolve_series(y.diff(x, 2) + (V * exp(x) + V.diff(x)) * y, y, ics=[0, None, a], prec=4),
        "system": rotation().subs(c1=2),
        "component": rotation()[1],
        "balls": desolve_series(y.diff(x, 2) + y, y, ics=[0, RBF(1, 0.001)], prec=3).subs(c2=RBF(2, 0.001)),
    }


def test_stored_results_open():
    stored, fresh = load(str(Path(__file__).parent / "stored" / "series-1.sobj")), examples()
    for values in (stored, loads(dumps(fresh))):
        assert {name: repr(value) for name, value in values.items()} == {
            name: repr(value) for name, value in fresh.items()
        }
        assert values["plain"].coefficient(20) == 1 / factorial(20)
        assert (values["function"].symbolic() - fresh["function"].symbolic()).expand().is_trivial_zero()
        assert values["system"].subs(a=1, c2=0).evaluate(1)[0].overlaps(2 * CBF(1).cos())
        assert values["balls"].evaluate(1, 2).overlaps(CBF(1).cos() + 2 * CBF(1).sin())
    assert b"sage_egsolve." not in dumps(fresh, compress=False)


def with_conditions_at_two_points():
    """What tests/stored/series-1-boundary.sobj holds."""
    return [
        desolve_series(y.diff(x, 2) + y, y, ics=[y(x=0) == 0, y(x=1) + 2 * y.diff(x)(x=1) == 1]),
        desolve_series(y.diff(x, 2) == y, y, ics={y(x=0): 1}, behaviour={Infinity: exp(-x)}),
    ]


def test_stored_conditions_at_two_points_open():
    stored = load(str(Path(__file__).parent / "stored" / "series-1-boundary.sobj"))
    for robin, decaying in (stored, loads(dumps(with_conditions_at_two_points()))):
        assert robin.evaluate(1).overlaps(CBF(1).sin() / (CBF(1).sin() + 2 * CBF(1).cos()))
        assert decaying.evaluate(1).overlaps(CBF(-1).exp())


def test_save_and_load_in_another_process(tmp_path):
    solution = examples()["function"]
    solution.save(str(tmp_path / "solution"))
    program = "from sage.all import load; s = load('solution.sobj'); print(s); print(s.subs(V=0, a=1, c1=0))"
    output = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert output.stdout == f"{solution}\nx + O(x^4)\n"


def test_a_pickle_has_no_caches_and_opens_in_silence():
    with pytest.warns(UserWarning):
        solution = desolve_series(x**2 * y.diff(x, 2) + (3.0 * x - 1) * y.diff(x) + y, y)
    before = len(dumps(solution, compress=False))
    assert str(solution.coefficient(9)) == "362880*c1" and len(dumps(solution, compress=False)) == before
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert repr(loads(dumps(solution))) == repr(solution)


def test_a_pickle_keeps_its_assumptions():
    with assuming(a > 3):
        stored = dumps(desolve_series(x * y.diff(x) == a * y, y, ics=[0, 0]))
    with assuming(a < 0):
        assert str(loads(stored).coefficient(a)) == "c1" and str(assumptions()) == "[a < 0]"


def test_parallel():
    solve = parallel(ncpus=1)(lambda k: desolve_series(y.diff(x) == k * y, y, ics=[0, 1]))
    assert sorted(solution.coefficient(2) for _, solution in solve([2, 4])) == [2, 8]


def test_a_system_is_a_sequence():
    whole = rotation().subs(a=1, c1=0, c2=1)
    sine, cosine = whole
    assert len(whole) == 2 and (repr(sine), repr(cosine)) == ("x - 1/6*x^3 + O(x^4)", "1 - 1/2*x^2 + O(x^4)")
    assert [repr(item) for item in (whole[1], whole[-1], whole[v], whole[v.operator()], *whole[1:])] == [
        repr(cosine)
    ] * 5
    assert (
        sine(x=1) == QQ("5/6") and sine.coefficient(5) == QQ("1/120") and (SR(cosine) - 1 + x**2 / 2).is_trivial_zero()
    )
    assert cosine.evaluate(2).overlaps(CBF(2).cos()) and len(cosine.plot(0, 1, continued=True)) == 2
    assert rotation()[1].subs(a=4, c1=1, c2=0).evaluate(1).overlaps(-2 * CBF(2).sin())


def test_bad_indices():
    scalar = desolve_series(y.diff(x) == y, y)
    assert scalar and rotation()
    for call, error in (
        (lambda: rotation()[2], IndexError),
        (lambda: rotation()[y], KeyError),
        (lambda: rotation()[0.5], TypeError),
        (lambda: scalar[0], TypeError),
        (lambda: list(scalar), TypeError),
        (lambda: rotation()[0][0], TypeError),
    ):
        with pytest.raises(error):
            call()
