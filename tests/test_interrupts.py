"""After Ctrl-C a retry is right or says that the series must be built again, and the user's series is never wrong."""

import inspect
import sys
from itertools import count
from random import Random

import pytest
from sage.all import QQ, SR, LazyLaurentSeriesRing, LazyPowerSeriesRing, PositiveIntegers, cos, exp, log, sin, tan

from sage_egsolve import ThetaAlgebra
from sage_egsolve.arithmetic import recovery

X = SR.var("x")
TERMS = 9


def defined(R, x):
    f = R.undefined(valuation=0)
    f.define(1 + x * f**2)
    return f


def mutually_defined(R, x):
    f, g = R.undefined(valuation=0), R.undefined(valuation=0)
    f.define(1 + x * g)
    g.define(2 + x * f * g)
    return f


def implicit(R, x):
    f = R.undefined(valuation=0)
    R.define_implicitly([(f, [1])], [f.derivative() - f * cos(x)])
    return f


def implicit_square(R, x):
    f = R.undefined(valuation=0)
    square = f * f
    R.define_implicitly([(f, [1])], [square - 1 - x])
    return f + square.map_coefficients(lambda c: 2 * c)


def squares(R):
    return R(lambda n: n * n, valuation=0)


# These go on after an interrupt.
RESUMABLE = {
    "function": lambda R, x: squares(R),
    "taylor": lambda R, x: R.taylor(tan(X)),
    "taylor of a late start": lambda R, x: R.taylor(sin(X) ** 3),
    "taylor of a callable": lambda R, x: R.taylor(lambda z: sin(z) / (1 - z)),
    "define": defined,
    "define two": mutually_defined,
    "exp": lambda R, x: exp(squares(R)),
    "log": lambda R, x: log(1 + squares(R)),
    "sin of sin": lambda R, x: sin(sin(x)),
    "tan of a sum": lambda R, x: tan(x + x**2),
    "arcsin": lambda R, x: (x + x**2).arcsin(),
    "arctan": lambda R, x: sin(x).arctan(),
    "sinh": lambda R, x: sin(x).sinh(),
    "sqrt": lambda R, x: (1 + sin(x)).sqrt(),
    "power": lambda R, x: (1 + x) ** (x + 1),
    "inverse": lambda R, x: (~(1 + squares(R))).map_coefficients(lambda c: c / 2),
    "arithmetic": lambda R, x: (2 * sin(x) * cos(x) - squares(R) * 3 + -exp(x)).derivative().integral(),
    "integral": lambda R, x: (sin(x) * sin(x)).integral(),
    "revert": lambda R, x: sin(x).revert(),
    "compose": lambda R, x: squares(R)(sin(x)),
    "shift": lambda R, x: sin(x).shift(2).map_coefficients(abs),
    "shift down": lambda R, x: (sin(x) - x).shift(-2),
    "restrict": lambda R, x: sin(x).restrict(2),
    "hypergeometric": lambda R, x: (x + x**2).hypergeometric([1, 2], [3]),
    "euler": lambda R, x: (x + x**2).euler(),
    "q-Pochhammer": lambda R, x: x.q_pochhammer(QQ(2)),
    "dilog": lambda R, x: (x + x**2).dilog(),
    "jacobi theta": lambda R, x: x.jacobi_theta(QQ(2)),
    "conversion": lambda R, x: R(LazyPowerSeriesRing(QQ, "x", sparse=False).gen().sin().sin()),
}
# These may have to be built again.
FRAGILE = {
    "iterator": lambda R, x: R((QQ(n * n) for n in count(1)), valuation=1),
    "prod": lambda R, x: R.prod(lambda n: 1 + x**n, PositiveIntegers()),
    "prod with add_one": lambda R, x: R.prod(lambda n: x**n, 1, add_one=True),
    "sum": lambda R, x: R.sum(lambda n: x**n / (1 - x**n), PositiveIntegers()),
    "sin of prod": lambda R, x: sin(R.prod(lambda n: 1 + x**n, PositiveIntegers()) - 1),
    "implicit": implicit,
    "implicit square": implicit_square,
}


def lines_until_interrupt(lines, function):
    """Interrupt at the given line of Sage's streams; return the number of lines, or None after an interrupt."""
    seen = 0

    def tracer(frame, event, argument):
        nonlocal seen
        if not frame.f_code.co_filename.endswith("stream.py") or frame.f_code.co_name == "__del__":
            return None
        # Python ignores an exception while it closes a generator.
        is_closing = frame.f_code.co_flags & inspect.CO_GENERATOR and event != "line"
        seen += not is_closing
        if seen == lines and not is_closing:
            raise KeyboardInterrupt
        return tracer

    previous = sys.gettrace()
    sys.settrace(tracer)
    try:
        function()
    except KeyboardInterrupt:
        return None
    finally:
        sys.settrace(previous)
    return seen


def terms_or_error(read):
    try:
        return read()
    except RuntimeError as error:
        assert "interrupted" in str(error) and "built again" in str(error)
        return None


def exponential_of_integral(f):
    """The terms of the solution of y' = f y."""
    y = [QQ(1)]
    for n in range(TERMS):
        y.append(sum(f[k] * y[n - k] for k in range(n + 1)) / (n + 1))
    return y


@pytest.mark.parametrize("sparse", [True, False], ids=["sparse", "dense"])
@pytest.mark.parametrize("name", [*RESUMABLE, *FRAGILE])
def test_every_kind_of_lazy_series(name, sparse):
    ring = Random(name).choice([LazyPowerSeriesRing, LazyLaurentSeriesRing]) if name in FRAGILE else LazyPowerSeriesRing
    R = ring(QQ, "x", sparse=sparse)
    x, theta = R.gen(), ThetaAlgebra(R).gen()

    def build():
        f = (RESUMABLE | FRAGILE)[name](R, x)
        L = theta - x * f
        return f, lambda: L.laurent_solutions()[0][0 : TERMS + 1]

    try:
        f, _ = build()
    except AttributeError:
        pytest.skip("this release of Sage does not offer it")
    truth = [f[n] for n in range(TERMS)]
    expected = exponential_of_integral(truth)
    total = lines_until_interrupt(-1, build()[1])
    points = {*range(1, min(total, 60), 3), *Random(name).sample(range(1, total), 30)}
    for point in sorted(points):
        f, solve = build()
        if lines_until_interrupt(point, solve) is not None:
            continue
        allowed = [None] * (name in FRAGILE)
        assert terms_or_error(solve) in [expected, *allowed]
        assert terms_or_error(lambda f=f: [f[n] for n in range(TERMS)]) in [truth, *allowed]


def failing_once(function, at):
    pending = {at}

    def flaky(n):
        if n in pending:
            pending.clear()
            raise KeyboardInterrupt
        return function(n)

    return flaky


def test_a_product_that_lost_a_factor_says_so():
    R = LazyPowerSeriesRing(QQ, "x")
    x, theta = R.gen(), ThetaAlgebra(R).gen()
    f = R.prod(failing_once(lambda n: 1 + x**n, 7), PositiveIntegers())
    (y,) = (theta - x * f).laurent_solutions()
    with pytest.raises(KeyboardInterrupt):
        y[12]
    for read in (lambda: y[12], lambda: f[12], lambda: (theta + x * f).laurent_solutions()[0][12]):
        with pytest.raises(RuntimeError, match="interrupted.*built again"):
            read()
    assert f[0:6] == [1, 1, 1, 2, 2, 3]


def test_values_that_the_user_has_seen_stay():
    R, random = LazyPowerSeriesRing(QQ, "x", sparse=False), Random(0)
    f = R(failing_once(lambda n: random.randint(1, 10**6), 6), valuation=1)
    seen = f[1:5]
    (y,) = (ThetaAlgebra(R).gen() - f).laurent_solutions()
    with pytest.raises(KeyboardInterrupt):
        y[TERMS]
    assert y[0 : TERMS + 1] == exponential_of_integral(f[1 : TERMS + 1]) and f[1:5] == seen


def test_a_series_that_was_interrupted_before_it_reached_us():
    R = LazyPowerSeriesRing(QQ, "x", sparse=False)
    x, theta = R.gen(), ThetaAlgebra(R).gen()
    f = exp(R(failing_once(lambda n: int(n == 1), 5), valuation=1))
    with pytest.raises(KeyboardInterrupt):
        f[8]
    assert (theta - x * f).laurent_solutions()[0][0 : TERMS + 1] == exponential_of_integral(exp(x))


@pytest.mark.skipif(not hasattr(LazyPowerSeriesRing, "define_implicitly"), reason="this release of Sage lacks it")
def test_an_implicit_series_that_was_interrupted_before_it_reached_us():
    R = LazyPowerSeriesRing(QQ, "x")
    x, theta, g = R.gen(), ThetaAlgebra(R).gen(), R.undefined()
    R.define_implicitly([(g, [1])], [g.derivative() - g * R(failing_once(lambda n: 1, 5), valuation=0)])
    with pytest.raises(KeyboardInterrupt):
        g[8]
    with pytest.raises(RuntimeError, match="interrupted.*built again"):
        (theta - x * g).laurent_solutions()[0][TERMS]


@pytest.mark.parametrize("again", [1, 2])
def test_further_interrupts_while_the_streams_are_mended(again, monkeypatch):
    R = LazyPowerSeriesRing(QQ, "x")
    f = R.prod(failing_once(lambda n: 1 + R.gen() ** n, 7), PositiveIntegers())
    (y,) = (ThetaAlgebra(R).gen() - R.gen() * f).laurent_solutions()
    mend, left = recovery._mend, [KeyboardInterrupt] * again

    def disturbed(*arguments):
        if left:
            raise left.pop()
        mend(*arguments)

    monkeypatch.setattr(recovery, "_mend", disturbed)
    with pytest.raises(KeyboardInterrupt):
        y[12]
    with pytest.raises(RuntimeError, match="interrupted.*built again"):
        y[12]
