"""Lists of points, derivatives, relative errors, and the line of progress."""

import io
import sys
from random import Random

import pytest
from sage.all import SR, I, Infinity, exp, function, pi, rising_factorial, srange, unsigned_infinity

from enclosing import ELLIPTIC, GAUSS, C, D, gamma, gauged, holds, q, theta, x
from sage_egsolve import LimitError, desolve_series
from sage_egsolve.numerics import progress
from sage_egsolve.numerics.engine.step import Step
from sage_egsolve.numerics.engine.sweep import Sweep

X = SR.var("x")
y, u = function("y")(X), function("u")(X)
a, b, c = q("1/2"), q("1/3"), q("6/5")


def gauss(z, k=0):
    factor = rising_factorial(a, k) * rising_factorial(b, k) / rising_factorial(c, k)
    return factor * C(z).hypergeometric([a + k, b + k], [c + k])


@pytest.mark.parametrize("seed", range(4))
def test_each_point_of_a_list_is_reached_straight(seed):
    """The points lie on both sides of both cuts, so a sweep that went from one to the next would change the sheet."""
    random = Random(seed)
    points = [q((random.randint(-12, 12), 4)) + q((random.choice([-5, -1, 1, 2]), 8)) * I for _ in range(30)]
    points += [-1, q("1/3"), -1, pi / 7, q(10) ** -30]
    low, high = GAUSS.regular_solutions()
    assert holds_all(high.evaluate([*points, 0, 1], 20), [*map(gauss, points), 1, gauss(1)], 20)
    truth = [C(z) ** (1 - c) * C(z).hypergeometric([a - c + 1, b - c + 1], [2 - c]) for z in points]
    assert holds_all(low.evaluate(points, 20), truth, 20)
    # From 1/2 + i, the way to a point below the axis crosses it on the right of 1 if the point is far enough right.
    logarithm = desolve_series((X - 1) * y.diff(X) == 1, y, ics=[0, 0])
    corner = C(q("1/2") - I)
    truth = [corner.log() + (C(1 - z) / corner).log() for z in points]
    assert holds_all(logarithm.evaluate(points, 20, path=[q("1/2") + I]), truth, 20)


def holds_all(ours, truth, digits):
    assert isinstance(ours, list)
    return all(holds(value, true, digits) for value, true in zip(ours, truth, strict=True))


def test_a_list_takes_one_sweep(monkeypatch):
    steps, sweeps = [], Step.sweeps
    monkeypatch.setattr(Step, "sweeps", lambda step: steps.append(step) or sweeps(step))
    points = srange(-20, 20, q("1/8"))
    sol = desolve_series(X * y.diff(X, 2) + y.diff(X) + X * y, y, ics=[0, 1])
    assert holds_all(sol.evaluate(points, 20), [C(z).bessel_J(0) for z in points], 20)
    assert len(steps) < 20


def test_lists_for_systems_and_bases_and_from_infinity():
    points = [q("1/2"), -3, 2 + I]
    sol = desolve_series([y.diff(X) == u, u.diff(X) == -y], [y, u], ics=[0, 0, 1])
    assert holds_all(sol.evaluate(tuple(points)), [[C(z).sin(), C(z).cos()] for z in points], 15)
    assert holds_all(
        (D**2 + 1).regular_solutions().evaluate(range(3)), [[C(z).cos(), C(z).sin()] for z in range(3)], 15
    )
    assert sol.evaluate([]) == [] and sol.evaluate([1], certified=False) == [sol.evaluate(1, certified=False)]
    for start in (Infinity, -Infinity, unsigned_infinity):
        angle, points = desolve_series(y.diff(X) == 1 / (1 + X**2), y, ics=[start, 0]), [5, -2, 1, 3 + I / 2, -7]
        sides = [1 if start is Infinity or (start is unsigned_infinity and C(z).real() > 0) else -1 for z in points]
        assert holds_all(angle.evaluate(points), [C(z).arctan() - s * C.pi() / 2 for z, s in zip(points, sides)], 15)
    # All solutions are analytic at 1.
    assert holds_all(
        ((x - 1) * D - x).regular_solutions()[0].evaluate([3, 1, 2]), [-2 * C(3).exp(), 0, -C(2).exp()], 15
    )
    with pytest.raises(ValueError, match="through the singular point 1"):
        GAUSS.regular_solutions()[1].evaluate([q("1/2"), 2])


@pytest.mark.parametrize("k", [1, 2, 7])
def test_derivatives(k):
    w, points = GAUSS.regular_solutions()[1], [0, q("1/3"), -4 + I]
    assert holds_all(w.evaluate(points, 30, derivative=k), [gauss(z, k) for z in points], 30)
    forced = desolve_series(y.diff(X) == 1 / (1 - X), y, ics=[0, 0])
    assert holds(forced.evaluate(-1, 30, derivative=k), gamma(k) / 2**k, 30)
    for point, z in ((Infinity, 3), (-Infinity, -3)):
        sol = desolve_series(X**2 * y.diff(X) == -y, y, ics=[point, 1])
        truth = exp(1 / X).diff(X, k)(x=z)
        assert holds(sol.evaluate(z, 30, derivative=k), truth, 30)
        lazy = desolve_series(X**2 * y.diff(X) == -exp(1 / X), y, ics=[point, 1])
        assert abs(lazy.evaluate(z, certified=False, derivative=k) / truth.n() - 1) < 1e-13


def test_the_limit_of_a_derivative():
    # The exponents at 1 are 0 and 17/12.
    c = a + b + q("19/12") - q("1/6")
    w = (theta * (theta + c - 1) - x * (theta + a) * (theta + b)).regular_solutions().solution(0)
    truth = a * b / c * gamma(c + 1) * gamma(c - a - b - 1) / gamma(c - a) / gamma(c - b)
    assert holds(w.evaluate(1, 30, derivative=1), truth, 30)
    with pytest.raises(ValueError, match=r"derivative has no limit.*t\^\(-7/12\)"):
        w.evaluate(1, derivative=2)
    # x·log(x) + 1 has the derivative log(x) + 1, and sqrt(1 + x²) the slope 1 at infinity.
    with pytest.raises(ValueError, match=r"derivative has no limit.*t\^\(0\)\*log"):
        desolve_series(X * y.diff(X, 2) == 1, y, ics=[1, 1, 1]).evaluate(0, derivative=1)
    root = desolve_series((1 + X**2) * y.diff(X) == X * y, y, ics=[0, 1])
    assert holds_all(root.evaluate([Infinity, -Infinity], derivative=1), [1, -1], 15)
    legendre = desolve_series((1 - X**2) * y.diff(X, 2) - 2 * X * y.diff(X) + 6 * y, y, ics=[0, -1, 0])
    assert holds(legendre.evaluate(1, derivative=1), 6, 15)


def test_v8_a_relative_error():
    w = (theta * (theta + 253) - x * (theta + 253) * (theta - 248)).regular_solutions().solution(0)
    truth = sum(rising_factorial(q(-248), n) * 253 / (253 + n) / gamma(n + 1) / 2**n for n in range(249))
    value = w.evaluate(q("1/2"), 20, relative=True)
    assert C(value).overlaps(truth) and value.rad() < truth.real().lower() / 10**20
    assert abs(truth / q("272976/100000") * 10**74 - 1) < q(10) ** -5


def test_a_value_that_may_be_zero_has_no_relative_error():
    sine = desolve_series(y.diff(X, 2) + y, y, ics=[0, 0, 1])
    with pytest.raises(LimitError, match="may be 0.*max_cancellation"):
        sine.evaluate(pi, relative=True)
    assert sine.evaluate(0, relative=True).is_zero()
    near = sine.evaluate(pi - q(10) ** -100, 10, relative=True)
    assert C(near).overlaps(C(q(10) ** -100).sin()) and near.rad() < q(10) ** -110


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"derivative": -1}, ValueError, "derivative must be at least 0"),
        ({"derivative": q("1/2")}, TypeError, "derivative must be an integer"),
        ({"derivative": 10**9}, LimitError, "max_derivative"),
        ({"relative": 1}, TypeError, "relative must be True or False"),
    ],
)
def test_bad_options(keywords, error, message):
    with pytest.raises(error, match=message):
        ELLIPTIC.regular_solutions()[1].evaluate(q("1/2"), **keywords)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown(monkeypatch, stream, patience=0):
    monkeypatch.setattr(progress, "PATIENCE", patience)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    (D**2 - x).transition_matrix([0, 3])
    return stream.getvalue()


def test_progress_is_one_line_for_a_person_only(monkeypatch):
    *lines, wiped, rest = shown(monkeypatch, Terminal()).split("\r")
    assert "bits, step" in "".join(lines) and "\n" not in "".join(lines)
    assert wiped.isspace() and len(wiped) >= max(map(len, lines)) and not rest
    notebook = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})
    assert "bits, step" in shown(monkeypatch, notebook())
    assert not shown(monkeypatch, io.StringIO()) and not shown(monkeypatch, Terminal(), 1000)
    monkeypatch.setattr("sage.doctest.DOCTEST_MODE", True)
    assert not shown(monkeypatch, Terminal())


@pytest.mark.parametrize("calls", [0, 2, 5])
def test_an_interrupt_wipes_the_line_and_loses_nothing(monkeypatch, calls):
    L, stream, advance, left = gauged(GAUSS, 2)[0], Terminal(), Sweep.advance, iter(range(calls))

    def interrupted(sweep, count):
        if next(left, None) is None:
            raise KeyboardInterrupt
        advance(sweep, count)

    with monkeypatch.context() as patch:
        patch.setattr(Sweep, "advance", interrupted)
        patch.setattr(progress, "PATIENCE", 0)
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        with pytest.raises(KeyboardInterrupt):
            L.transition_matrix([0, -2])
    assert stream.getvalue().split("\r")[-2].isspace()
    assert L.transition_matrix([0, -2]).overlaps(gauged(GAUSS, 2)[0].transition_matrix([0, -2]))


def test_a_real_value_stays_real_beside_complex_points():
    y = function("y")(X)
    value = desolve_series(y.diff(X) == 1 / (1 + X**2), y, ics=[0, 0]).evaluate([1 + I / 2, 3])[1]
    assert value.is_real() and holds(value, C(3).arctan(), 15)
