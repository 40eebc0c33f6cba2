"""Pickles open in another process, and those of every released format still open."""

import subprocess
import sys
from pathlib import Path

import pytest
from sage.all import (
    QQ,
    SR,
    Infinity,
    O,
    PolynomialRing,
    PowerSeriesRing,
    QQbar,
    QuadraticField,
    dumps,
    function,
    hypergeometric,
    load,
    loads,
    sin,
)

from sage_egsolve import ThetaAlgebra, desolve_series
from systems import algebra, exact, l2, lazy, r3, vanishes

STORED = Path(__file__).parent / "stored"


def examples():
    """What tests/stored/format-1.sobj holds. Add new kinds of values to a new file, and never rewrite an old one."""
    A, theta, x = exact()
    a = PolynomialRing(QQ, "a").gen()
    s = QuadraticField(2, "s").gen()
    _, eta, z = algebra(PowerSeriesRing(QQ, "x"))
    cubic = (theta**3 - 2 + x).regular_solutions()
    v, u = (theta**2 + x**2).regular_solutions()
    truncated = (1 + O(z)) * eta.parent().D() ** 2 + O(z**3)
    return {
        "algebra": A,
        "system": l2(1),
        "rational": A.D() + 1 / (1 - x),
        "lazy ring": lazy()[1] + 1 / (1 - lazy()[2]),
        "truncated": truncated,
        "laurent basis": l2(1).laurent_solutions(),
        "regular basis": r3().regular_solutions(),
        "conjugate": cubic[1],
        "number field": (theta**2 - s + x).regular_solutions()[0],
        "closure": (theta**2 - QQbar(3).sqrt() + x).regular_solutions()[0],
        "parameters": (theta**2 - a + x**3).regular_solutions()[0],
        "combination": (2 * v - u).derivative() * x,
        "image": theta(v),
        "particular": theta.particular_solution(v),
        "families": truncated.laurent_solutions(),
        "family": truncated.laurent_solutions()[1],
    }


def further_examples():
    """What tests/stored/format-1-formal.sobj holds."""
    A, theta, x = exact()
    a = PolynomialRing(QQ, "a").gen()
    airy = (A.D() ** 2 - x).at(Infinity).formal_solutions()
    closed = (x * A.D() ** 2 - (x + 1) * A.D() + 1).hyperexponential_solutions()
    return {
        "formal basis": airy,
        "formal solution": airy[1],
        "with a parameter": ((x * theta) ** 2 - a).formal_solutions()[0],
        "radical": (A.D() ** 2 - x).at(SR.var("a").sqrt()),
        "hyperexponential basis": closed,
        "hyperexponential solution": closed[1],
    }


def test_formal_solutions_and_closed_forms_open():
    stored, fresh = load(str(STORED / "format-1-formal.sobj")), further_examples()
    assert {name: repr(value) for name, value in stored.items()} == {name: repr(value) for name, value in fresh.items()}
    assert stored["formal solution"].series(0)[6] == QQ("385/4608")
    assert b"sage_egsolve." not in dumps(fresh, compress=False)


def test_round_trip_in_another_process(tmp_path):
    values = examples()
    (tmp_path / "values.sobj").write_bytes(dumps(values))
    program = (
        "from sage.all import load; values = load('values.sobj'); print(sorted(values.items()));"
        "print(values['conjugate'].series(0)[40], values['regular basis'][0].series(0)[40])"
    )
    output = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    further = f"{values['conjugate'].series(0)[40]} {values['regular basis'][0].series(0)[40]}"
    assert output.stdout == f"{sorted(values.items())}\n{further}\n"


def test_format_1_opens():
    stored, fresh = load(str(STORED / "format-1.sobj")), examples()
    assert stored.keys() == fresh.keys()
    assert all(repr(stored[name]) == repr(fresh[name]) for name in stored)
    assert stored["system"] == l2(1) and vanishes(r3()(stored["regular basis"][0]), 30)


def test_pickles_hold_no_caches_and_no_internal_paths():
    L = r3()
    before = dumps(L.regular_solutions(), compress=False)
    assert L.regular_solutions()[0].series(0)[300]
    assert dumps(L.regular_solutions(), compress=False) == before
    assert b"sage_egsolve." not in dumps(examples(), compress=False)
    assert loads(dumps(L.regular_solutions())) == L.regular_solutions()


def test_a_lazy_operator_says_why_it_cannot_be_pickled():
    _, theta, x = lazy()
    L = theta + sin(x)
    for value in (L, L.laurent_solutions(), L.regular_solutions()[0]):
        with pytest.raises(TypeError, match="lazy series given by a function"):
            dumps(value)


@pytest.mark.parametrize(("upper", "lower", "slope"), [([], [2], "1/2"), ([QQ("1/3")], [], "1/3"), ([], [1, 1], "1")])
def test_a_hypergeometric_function_with_an_empty_list(upper, lower, slope):
    t = SR.var("x")
    y, f = function("y")(t), hypergeometric(upper, lower, t)
    assert loads(dumps(desolve_series(y.diff(t) == f, y, ics=[0, 0]))).coefficient(2) == QQ(slope) / 2
    stored = dumps(ThetaAlgebra(QQ["x"]).gen().particular_solution(t * f))
    assert loads(stored).series(0)[1] == QQ(slope) / 2
