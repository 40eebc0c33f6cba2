"""Other points, singular points, and the short cuts for large systems and algebraic constants."""

from random import Random

import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    Infinity,
    PolynomialRing,
    QQbar,
    QuadraticField,
    dumps,
    loads,
    matrix,
    set_verbose,
    sqrt,
)

import reference
from research import MISSING, canonica, fuchsia
from sage_egsolve.arithmetic.closure import exact_roots
from sage_egsolve.limits import Limits
from sage_egsolve.local import problem
from systems import T, exact, from_system, opaque, regular_row, t, vanishes

needs_data = pytest.mark.skipif(MISSING is not None, reason="the published systems are not there")


def random_operator(random, field, size):
    A, _, x = exact(field)

    def coefficient():
        return (x ** random.randint(0, 3) + field.gen() * random.randint(-2, 2)) / random.choice(
            [1, x, x**2 - 2, x + 1]
        )

    return A.from_coefficients([[[coefficient() for _ in range(size)] for _ in range(size)] for _ in range(4)])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("field", [QQ, QuadraticField(2, "s"), PolynomialRing(QQ, "a").fraction_field()], ids=str)
def test_moving_is_substitution(field, seed):
    L, x = random_operator(Random(seed), field, 1 + seed % 2), exact(field)[2]
    functions = [(x**2 + k) / (x - 3) for k in range(L.size())]
    for point, old in ((-1, x - 1), (field.gen() + 2, x + field.gen() + 2), (Infinity, 1 / x)):
        assert list(L.at(point)([f(old) for f in functions])) == [f(old) for f in L(functions)]


def test_a_factor_stands_for_its_roots():
    A, _, x = exact()
    L = (x**3 - x - 1) * x * A.D() ** 2 + (x + 2) * A.D() + 1
    zero, cubic = L.singularities(factors=True)
    assert (zero, cubic) == (x, x**3 - x - 1) and L.singularities(True, True)[-1] is Infinity
    assert L.at(2 * x - 3) == L.at(QQ("3/2")) and L.at(x) == L
    shared = L.at(cubic).regular_solutions()
    for embedding in shared[0].series(0)[0].parent().embeddings(QQbar):
        own = L.at(embedding.im_gens()[0]).regular_solutions()
        assert {tuple(map(embedding, [w.exponent(), *w.series(0)[0:5]])) for w in shared} == {
            tuple(map(QQbar, [w.exponent(), *w.series(0)[0:5]])) for w in own
        }
    with pytest.raises(ValueError, match="has the factor"):
        L.at(x**2 - 1)
    with pytest.raises(ValueError, match="irreducible polynomial, not"):
        L.at(1 / x)


def test_a_factor_over_parameters():
    A, _, x = exact(PolynomialRing(QQ, "a").fraction_field())
    L = (x**3 + x + x.base_ring().gen()) * A.D() - 1
    (factor,) = L.singularities(factors=True)
    (w,) = L.at(factor).regular_solutions()
    (root,) = L.singularities()
    assert w.exponent() * (3 * root**2 + 1) == 1 and L.at(root) == L.at(factor) == loads(dumps(L.at(root)))


def test_singularities_of_high_degree():
    A, _, x = exact()
    leading = x**40 - 7 * x**11 + 3 * x - 5
    points = (leading * A.D() - 1).singularities()
    assert len(points) == 40 and all(abs(leading(p.n(200))) < 1e-40 for p in points)
    assert len({str(p.n()) for p in points}) == 40


@pytest.mark.parametrize("coefficients", [[-2, 0, 0, 0, 0, 1], [QQ("1/3"), QQ("-7/2"), 0, 1, 0, 0, 1]])
def test_roots_with_their_fields_are_sages(coefficients):
    polynomial = PolynomialRing(QQ, "x")(coefficients)
    roots = exact_roots(polynomial)
    assert roots == polynomial.roots(QQbar, multiplicities=False)
    assert sum(root.parent() is AA for root in roots) == len(polynomial.roots(AA))
    assert (roots[0] + sqrt(QQbar(2))).minpoly().degree() == 2 * polynomial.degree()


@pytest.mark.parametrize("point", [sqrt(3), QQbar(-3).sqrt(), QQbar(2) ** QQ("1/3")], ids=str)
def test_two_number_fields_give_what_the_closure_gives(point):
    A, _, x = exact(QuadraticField(2, "s"))
    minimal = SR(point).minpoly()(x)
    L = (minimal**2 * A.D() ** 2 + x.base_ring().gen() * x * minimal * A.D() + 1).at(point)
    assert L.parent().base_ring().base_ring() in (AA, QQbar)
    # A lazy operator is solved in the closure itself.
    slow = opaque(L.parent()(x**2 * L).truncation(6)).regular_solutions()
    assert [(w.exponent(), w.series(0)[0:3]) for w in L.regular_solutions()] == [
        (w.exponent(), w.series(0)[0:3]) for w in slow
    ]


def sheared_system(seed):
    """Block-triangular, resonant, and with poles both below the diagonal and within its blocks."""
    random, size = Random(seed), 6
    powers = [random.randint(0, 2) for _ in range(size)]
    entries = {(i, i): {2: t - random.choice([0, 1, -1, QQ("1/2")]), 3: T(random.randint(0, 1))} for i in range(size)}
    for i in range(size):
        for j in range(size):
            if i != j and j // 2 <= i // 2 and random.random() < 0.6:
                low = 2 + powers[i] - powers[j] + int(j > i) if j // 2 == i // 2 else random.randint(0, 3)
                entries[i, j] = {low: T(random.randint(1, 3))}
    terms = [matrix(T, size, size, {key: e.get(k, 0) for key, e in entries.items()}, sparse=False) for k in range(6)]
    return reference.polynomial_system(terms)


@pytest.mark.parametrize("seed", range(12))
def test_shearing_changes_no_result(seed, monkeypatch):
    def results():
        L = from_system(sheared_system(seed), 1, 6)
        right = [SR.var("x") ** k for k in (3, -1, 9, 0, 2, 1)]
        values = [*L.formal_solutions(), L.particular_solution(right)]
        tables = [(w.exponent(), [y[0:12] for k in range(w.log_degree() + 1) for y in w.series(k)]) for w in values]
        return L._local.solving(Limits()).given.shear, tables, L.laurent_solutions().truncation(9)

    shear, *found = results()
    monkeypatch.setattr(problem, "_SMALLEST_SHEARED", 99)
    none, *expected = results()
    assert shear is not None and none is None and found == expected


def test_a_sheared_basis_is_the_references():
    system = sheared_system(1)
    basis = [
        w for w in from_system(system, 1, 6).regular_solutions() if w.exponent() in QQ and w.exponent().is_integer()
    ]
    expected = reference.solution_space(system, QQ(0), -8, 4, logs=4, slack=9)
    assert basis and [regular_row(w, 0, -8, 4, 4) for w in basis] == expected


@needs_data
@pytest.mark.parametrize("name, point", [("K4Integral", Infinity), ("DrellYanOneMass", 0)])
def test_symbolic_bases_specialise(name, point):
    field, numbers = PolynomialRing(QQ, "eps, y").fraction_field(), (QQ("1/101"), QQ("3/7"))
    bases = []
    for values in (field.gens(), numbers):
        M = canonica(name, eps=values[0], y=values[1])
        L = exact(values[0].parent())[0].first_order_system(M).at(point)
        bases.append([[w.exponent(), *(y[n] for y in w.series(0) for n in range(2))] for w in L.regular_solutions()])
    assert sorted([c(*numbers) for c in row] for row in bases[0]) == sorted(bases[1]) and len(bases[1]) == M.nrows()
    assert all(vanishes(L(w), 3) for w in L.regular_solutions())


@needs_data
def test_singularities_of_a_large_system():
    M = fuchsia("lee_3", PolynomialRing(QQ, "eps").fraction_field().gen())
    factors = exact(M.base_ring().base_ring())[0].first_order_system(M).singularities(factors=True)
    assert set(map(str, factors)) == {str(f.monic()) for c in M.list() for f, _ in c.denominator().factor()}


def test_eg_removes_rational_content():
    A, theta, x = exact(PolynomialRing(QQ, "a").fraction_field())
    a = x.base_ring().gen()
    (step,) = A.matrix([[6 * a * theta + 12, x], [10 * a * theta**2, 1 * x]]).eg().steps()
    n = step.dependency()[0].parent().gen()
    assert list(step.dependency()) in ([-5 * a * n**2, 3 * a * n + 6], [5 * a * n**2, -3 * a * n - 6])


def test_progress_with_parameters(capsys):
    _, theta, x = exact(PolynomialRing(QQ, "a").fraction_field())
    set_verbose(1)
    try:
        (theta * (theta - 2) + x.base_ring().gen() * x).regular_solutions()[0].series(0)[20]
    finally:
        set_verbose(0)
    output = capsys.readouterr().out
    assert all(
        text in output for text in ("candidates reach the index 2", "class 1 of 1: 2 solutions", " terms of a solution")
    )
