"""Parents, coercion, arithmetic and printing."""

from fractions import Fraction
from random import Random

import numpy
import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    ZZ,
    FunctionField,
    LaurentSeriesRing,
    LazyLaurentSeriesRing,
    LazyPowerSeriesRing,
    O,
    OrePolynomialRing,
    PolynomialRing,
    PowerSeriesRing,
    QQbar,
    QuadraticField,
    Rings,
    cos,
    diff,
    exp,
    latex,
    matrix,
    sin,
    sqrt,
    vector,
)
from sage.misc import sage_unittest
from sage.symbolic.function_factory import function

from sage_egsolve import ThetaAlgebra
from systems import algebra, exact, lazy, t

P = PolynomialRing(QQ, "x")
SERIES = [LazyPowerSeriesRing, LazyLaurentSeriesRing, PowerSeriesRing, LaurentSeriesRing]
RINGS = [P, P.fraction_field(), *(ring(QQ, "x") for ring in SERIES)]
RINGS += [PolynomialRing(K, "x") for K in (QuadraticField(2, "s"), QQbar, PolynomialRing(QQ, "a"))]


@pytest.mark.parametrize("ring", RINGS, ids=str)
@pytest.mark.parametrize("size", [None, 2])
def test_laws(ring, size):
    A = ThetaAlgebra(ring) if size is None else ThetaAlgebra(ring).matrix_algebra(size)
    assert A in Rings()
    sage_unittest.TestSuite(A).run(raise_on_failure=True, max_runs=150)


def test_parents_are_unique_and_promoted():
    assert ThetaAlgebra(P) is ThetaAlgebra(ZZ["x"], names=("theta",)) is not ThetaAlgebra(P, "T")
    assert ThetaAlgebra(LazyPowerSeriesRing(ZZ, "x")) is lazy()[0]
    assert ThetaAlgebra(ZZ["a"]["b"]["x"]).base_ring().base_ring() is QQ["a,b"].fraction_field()
    assert ThetaAlgebra(LazyPowerSeriesRing(ZZ["a"], "x")).base_ring().base_ring() is QQ["a"].fraction_field()


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_commutation_and_pushouts(ring):
    A, theta, x = algebra(ring)
    assert theta * x == x * theta + x != x * theta
    assert A.D() * x - x * A.D() == 1 and A.D().parent().base_ring() is A.base_ring().fraction_field()
    s = QuadraticField(2, "s").gen()
    assert (s * theta) * (theta * s) == 2 * theta**2
    b = PolynomialRing(QQ, "b").gen()
    if ring.base_ring() is not QQbar:
        assert (b * theta + x) - x == theta * b
    assert (1 / P.gen()) * theta == A.D()


def test_kinds_mix():
    (_, e, x), (B, l, y), (C, u, z) = exact(), lazy(), algebra(PowerSeriesRing(QQ, "x"))
    assert (x * e + sin(y) * l).parent() is B and (x * e + O(z**2) * u).parent() is C
    assert (e / 2 + sin(y)).parent() is B
    assert (e * (1 / (1 - x)) + l).parent().base_ring() is LazyLaurentSeriesRing(QQ, "x")
    assert (exp(y) * l + u).coefficients()[1].prec() == 20
    assert (sin(y) * (AA(2).sqrt() * l) + QQbar.gen() * e).truncation(1) == (QQbar(2).sqrt() * x + QQbar.gen()) * e


def test_sage_matrices_take_part():
    A, theta, x = exact()
    M = matrix([[x, 1], [0, x]])
    L = A.matrix([[theta, 0], [1, theta]])
    assert A.matrix(M) * L == M * L and L * A.matrix(M) == L * M and L + M == M + L == A.matrix(M) + L
    assert A.matrix(M * theta + M) == A.matrix(M) * (theta + 1) == A.from_coefficients([M, M])
    assert (L[1, 0], L[-1, -1], L.size(), L.order()) == (1, theta, 2, 1)
    assert (matrix(QQ, [[1, 2], [3, 4]]) * L).parent() is L.parent()


def _random_operator(random, size):
    A, theta, x = lazy()

    def series():
        values = [random.randint(-3, 3) for _ in range(40)]
        return x.parent()(lambda n: values[n], valuation=0)

    return A.matrix([[series() * theta**2 + series() * theta + x for _ in range(size)] for _ in range(size)])


@pytest.mark.parametrize("seed", range(4))
def test_products_compose_and_adjoints_reverse(seed):
    random = Random(seed)
    L, M = _random_operator(random, 2), _random_operator(random, 2)
    x = LazyLaurentSeriesRing(QQ, "x").gen()
    y = vector([exp(x) / x**2, cos(x)])

    def by_hand(operator, y):
        result = 0
        for coefficient in operator.coefficients():
            result, y = result + coefficient * y, vector([x * entry.derivative() for entry in y])
        return result

    assert [e[-3:15] for e in (L * M)(y)] == [e[-3:15] for e in by_hand(L, by_hand(M, y))]
    assert (L * M).adjoint() == M.adjoint() * L.adjoint() != L.adjoint() * M.adjoint()
    assert L.adjoint().adjoint() == L
    # Integration by parts: z.L(y) - L*(z).y is a derivative, so it has no residue.
    z = vector([1 / x**4, sin(x) / x**3])
    assert (z * L(y))[-1] == (L.adjoint()(z) * y)[-1] != 0


def test_secret_zeros_never_hang():
    A, theta, x = lazy()
    zero = x.parent()(lambda n: 0, valuation=0)
    L = A.matrix([[zero * theta + zero, theta], [1, zero * theta**2]])
    M = (L * L - L).adjoint()
    assert "O(x^" in repr(M) and "O" in latex(M) and M.order() == 4
    assert L.truncation(5) == A.matrix([[0, theta], [1, 0]])


def test_building_reads_no_coefficient():
    A, theta, x = lazy()
    f = x.parent()(lambda n: 1 / 0, valuation=0)
    assert (A.matrix([[f * theta, 1], [A.D(), f]]) ** 3).adjoint().order() == 3


def test_results_ignore_halting_precision():
    _, theta, x = lazy()
    late = x.parent()(lambda n: int(n == 9), valuation=0)
    options = x.parent().options
    options.halting_precision = 3
    try:
        L = late * theta - late
        assert L != 0 and L.laurent_solutions()[0][0:3] == [0, 1, 0]
    finally:
        options.halting_precision = None


def test_printing():
    A, theta, x = exact()
    L = -(theta**2) + (1 - x) * theta - x / 2
    assert repr(L) == "-theta^2 + (-x + 1)*theta - 1/2*x" and repr(A.zero()) == "0"
    assert latex(L) == r"-\theta^{2} + \left(-x + 1\right) \, \theta - \frac{1}{2} x"
    assert latex(A.matrix([[theta]])) == r"\left(\begin{array}{c} \theta \end{array}\right)"


@pytest.mark.parametrize("seed", range(6))
def test_text_reads_back(seed):
    from sage.misc.sage_eval import sage_eval

    random = Random(seed)
    K = QuadraticField(-3, "e")["a"].fraction_field()
    A, theta, x = algebra(K["x"].fraction_field())
    atoms = [x, -x, K.gen(), K.base_ring().gen(), -1, 1 / x, 1 / (x - K.gen()), QQ((-1, 2)), 0]
    L = A.from_coefficients([random.choice(atoms) * random.choice(atoms) + random.choice(atoms) for _ in range(4)])
    assert sage_eval(repr(L), {"x": x, "a": K.gen(), "e": K.base_ring().gen(), "theta": theta}) == L


def test_from_coefficients_and_first_order_system():
    A, theta, x = exact()
    assert A.from_coefficients([1, x, x**2], derivation="D") == theta**2 + 1
    M = matrix([[1 / x, 1], [0, x]])
    assert A.first_order_system(M) == A.from_coefficients([-M, 1], "D") == A.D() - A.matrix(M)
    assert A.from_coefficients([]) == 0


def test_from_terms_takes_every_form():
    A, theta, x = exact()
    forms = [t**2, theta, SR.var("n") + 1, 3, matrix([[0]])[0, 0], ZZ["y"].gen()]
    L = A.from_terms(lambda k: forms[k], 2)
    assert L.truncation(5) == theta**2 + x * theta + x**2 * (theta + 1) + 3 * x**3 + x**5 * theta
    M = A.from_terms(lambda k: [[t, k], [0, 1]] if k < 2 else 0, 1)
    assert M.truncation(9) == A.matrix([[theta + x * theta, x], [0, 1 + x]])


def test_application():
    A, theta, x = exact()
    X, z = SR.var("x"), PowerSeriesRing(QQ, "x").gen()
    assert (theta + x)(x**2) == 2 * x**2 + x**3 and (theta + x)(x**2).parent() is P
    assert ((theta + x)(sqrt(X)) - sqrt(X) / 2 - X * sqrt(X)).is_trivial_zero()
    image = (exp(lazy()[2]) * theta)(z + O(z**40))
    assert image.prec() == 40 and image == z * z.exp(50)
    assert (x * A.D())(1 + O(z**3)).prec() == 3
    with pytest.raises(ValueError, match="size 2"):
        A.matrix([[1, 0], [0, 1]])([x, x, x])


def test_conversions():
    A, theta, x = algebra(P.fraction_field())
    X = SR.var("x")
    y = function("y")(X)
    assert A(X**2 * diff(y, X, 2) + y / (1 - X) == 0) == theta**2 - theta + 1 / (1 - x)
    assert A(X * SR.var("theta") ** 2 + 1) == x * theta**2 + 1
    assert lazy()[0](sin(X) * X * diff(y, X)).truncation(3) == (x - x**3 / 6) * theta
    for ring in (P, P.fraction_field()):
        d = OrePolynomialRing(ring, ring.derivation(), "d").gen()
        assert A(d**2 * ring.gen()) == A.D() ** 2 * x
        assert exact()[0](d**2 - ring.gen()) == A.D() ** 2 - x
        euler = OrePolynomialRing(ring, ring.gen() * ring.derivation(), "e").gen()
        assert A(euler**2 + ring.gen()) == theta**2 + x
    with pytest.raises(TypeError, match="not a ring of differential operators"):
        A(OrePolynomialRing(P, P.hom([P.gen() + 1]), "s").gen())
    with pytest.raises(TypeError, match="infinite series would be lost"):
        A(sin(X))
    with pytest.raises(TypeError, match="denominator"):
        exact()[0](A.D())
    assert exact()[0].matrix([[sqrt(2) * X]]).parent().base_ring().base_ring().degree() == 2
    assert exact(QuadraticField(2, "s"))[0](sqrt(8) * X) ** 2 == 8 * x**2


def test_conversion_from_ore_algebra():
    ore_algebra = pytest.importorskip("ore_algebra")
    A, theta, x = algebra(P.fraction_field())
    assert A(ore_algebra.OreAlgebra(P, "Dx").gen() ** 2 - P.gen()) == A.D() ** 2 - x
    assert A(ore_algebra.OreAlgebra(P, "Tx").gen() * P.gen()) == theta * x
    with pytest.raises(TypeError, match="differential"):
        A(ore_algebra.OreAlgebra(P, "Sx").gen())


def test_equal_expressions_in_one_lazy_series_are_equal():
    A, theta, x = lazy()
    f = exp(x)
    assert x * f * theta == x * f * theta and A(2 * f) == 2 * A(f) and A(f + 1) == A(f) + 1
    assert theta * f == f * theta + x * f.derivative() != f * theta


def test_symbolic_operands():
    A, theta, x = exact()
    X = SR.var("x")
    assert X * theta == x * theta and theta * X == theta * x and X - theta == x - theta and theta / SR(2) == theta / 2
    assert ((theta - sqrt(2)) * (theta + sqrt(2))) == theta**2 - 2
    assert (sin(X) * theta + X).truncation(3) == (x - x**3 / 6) * theta + x


def test_other_spellings_of_rings_and_numbers():
    A, theta, x = algebra(FunctionField(QQ, "x"))
    assert A is ThetaAlgebra(P.fraction_field()) and (1 / x) * theta == A.D()
    assert A.from_coefficients([Fraction(1, 2), numpy.int64(2)]) == 2 * theta + QQ((1, 2))
