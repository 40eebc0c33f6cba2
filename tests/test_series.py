"""Sage's lazy series are rebuilt for speed; the result must have Sage's own coefficients."""

from random import Random

import pytest
from sage.all import QQ, LazyLaurentSeriesRing, LazyPowerSeriesRing, cos, exp, log, sin, tan
from sage.arith.misc import factorial

from sage_egsolve import ThetaAlgebra
from systems import exact, lazy


def _random_series(random, x, depth):
    if depth == 0:
        atoms = [sin(x), cos(2 * x**2), exp(-x), tan(x), log(1 + x), x, 1 / (1 - x), 3 + x**2, sin(x + x**2)]
        return random.choice([*atoms, x.parent()(lambda n: n * n - 4, valuation=0)])
    f, g = (_random_series(random, x, depth - 1) for _ in range(2))
    results = [
        f + g,
        f - g,
        f * g,
        -f,
        f * QQ((2, 3)),
        f.derivative(),
        f.shift(2),
        f / (x**7 + g),
        f(3 * x**2),
    ]
    return random.choice(results)


@pytest.mark.parametrize("ring", [LazyLaurentSeriesRing, LazyPowerSeriesRing])
@pytest.mark.parametrize("seed", range(20))
def test_conversion_keeps_every_coefficient(seed, ring):
    f = _random_series(Random(seed), ring(QQ, "x").gen(), 3)
    L = ThetaAlgebra(LazyLaurentSeriesRing(QQ, "x"))(f)
    expected = [f[n] for n in range(-20, 20)]
    assert L(1)[-20:20] == expected
    assert ThetaAlgebra(LazyLaurentSeriesRing(QQ, "x"))(f).truncation(19)(f.parent().one())[-20:20] == expected


def test_many_terms_with_sages_own_sine():
    _, theta, x = lazy()
    (y,) = (tan(x) * theta - x).laurent_solutions()
    assert y[401] == 1 / factorial(401)


def test_division_by_a_secret_zero_ends():
    x = LazyLaurentSeriesRing(QQ, "x").gen()
    with pytest.raises(ZeroDivisionError, match="first 1000 terms are zero"):
        (lazy()[1] + ~x.parent()(lambda n: 0, valuation=0)).laurent_solutions()


def test_a_series_in_another_variable_is_no_coefficient():
    theta, z = exact()[1], LazyPowerSeriesRing(QQ, "z").gen()
    for combine in (lambda: theta + z, lambda: z * theta, lambda: theta * z):
        with pytest.raises(TypeError, match="unsupported operand"):
            combine()
