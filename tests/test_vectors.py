"""The vectors and matrices that we return survive arithmetic; before Sage 10.8 plain ones kill the process."""

from copy import copy, deepcopy

import pytest
from sage.all import (
    QQ,
    ZZ,
    FreeModule,
    LazyLaurentSeriesRing,
    LazyPowerSeriesRing,
    MatrixSpace,
    QuadraticField,
    dumps,
    loads,
    matrix,
    sin,
    vector,
)
from sage.modules.free_module_element import FreeModuleElement

from systems import algebra, exact, lazy

TERMS = range(8)


def table(value):
    assert isinstance(value, FreeModuleElement)
    return [[y[n] for n in TERMS] for y in value]


def sources():
    A, theta, x = lazy()
    L = A.matrix([[theta, x], [sin(x), theta - 1]])
    b = L.laurent_solutions()[0]
    yield b
    yield L.regular_solutions()[0].series(0)
    yield (L + 1)(b)
    yield (L + 1)([sin(x), x])
    yield L.particular_solution([x**2, x**3], logs=False)
    yield L.coefficients()[0].column(0)
    yield L.coefficients()[0][1]
    yield copy(b)
    yield deepcopy(b)[:]
    yield b.apply_map(lambda y: y.derivative())
    yield b.column() * vector([2])


@pytest.mark.parametrize("number", range(11))
def test_arithmetic_is_entrywise(number):
    b = list(sources())[number]
    x = lazy()[2]
    plain, (u, v) = vector(b.base_ring(), [1, x]), b
    for value, expected in [
        (b + b, [2 * u, 2 * v]),
        (b - plain, [u - 1, v - x]),
        (plain - b, [1 - u, x - v]),
        (plain + b + plain, [u + 2, v + 2 * x]),
        (b - vector(b.base_ring(), [1, 2]) + b, [2 * u - 1, 2 * v - 2]),
        (sum([b, b, -b]), [u, v]),
        (sum([b, b], ZZ(0)) + b, [3 * u, 3 * v]),
        (b.parent().zero() + b - 0, [u, v]),
        (2 * b + ZZ(3) * b + b * QQ((1, 2)) - QQ((1, 2)) * b, [5 * u, 5 * v]),
        (x * b + b * sin(x) + b * x, [(2 * x + sin(x)) * y for y in b]),
        (u * b + b, [u * y + y for y in b]),
        (b.pairwise_product(b) + b, [y * y + y for y in b]),
    ]:
        assert table(value) == [[y[n] for n in TERMS] for y in expected]
    assert (b * b)[3] == (u * u + v * v)[3] and b.parent() is FreeModule(b.base_ring(), 2)


def test_polynomials_on_the_right():
    b, p, x = next(sources()), exact()[2], lazy()[2]
    assert table(b / (1 + x) + b / 2) == table(b * (1 / (1 + x) + QQ((1, 2))))
    assert table(b * p + vector([p, 1]) - vector(QQ, [0, 0])) == table(b * x + vector([x, 1]))
    assert table(b * matrix([[p, 0], [0, p]])) == table(x * b)


def test_scaling_into_a_larger_field():
    b, s = next(sources()), QuadraticField(2, "s").gen()
    c = b.change_ring(LazyLaurentSeriesRing(s.parent(), "x"))
    assert table(s * c + c) == [[(s + 1) * y for y in row] for row in table(b)]


@pytest.mark.parametrize("ring", [LazyPowerSeriesRing, LazyLaurentSeriesRing])
def test_our_matrices_multiply_solutions(ring):
    A, theta, x = algebra(ring(QQ, "x"))
    L = A.matrix([[theta, x], [x + x**2, theta - 1]])
    b, (M, N) = L.laurent_solutions()[0], L.coefficients()
    # L(b) = 0 says that M b = -theta b.
    derived = [[n * y[n] for n in TERMS] for y in b]
    for value in (-(M * b), (-M) * b, -b * M.transpose(), (N - M) * b - b, (M * N) * -b, (-2 * M) * b + M * b):
        assert table(value) == derived
    assert table(L.row_frontal_matrix() * b + b) == table(2 * b)
    assert M.parent() is MatrixSpace(A.base_ring(), 2)
    with pytest.raises(TypeError, match="different sizes"):
        b + vector(QQ, [1, 2, 3])


@pytest.mark.parametrize("build", [exact, lazy])
def test_our_matrices_are_sages(build):
    A, theta, x = build()
    M = A.matrix([[theta, x], [1, theta]]).coefficients()[0]
    assert loads(dumps(M)) == M and b"sage_egsolve" not in dumps(M, compress=False)
    assert M.det() == -x and M * matrix(QQ, [[0, 1], [2, 0]]) == matrix([[2 * x, 0], [0, 1]]) and x == M**2
