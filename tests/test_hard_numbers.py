"""Seeded inputs that are hard for certified numbers, against Arb's special functions and exact gauge transforms."""

from random import Random

import pytest
from sage.all import (
    CDF,
    QQ,
    ComplexBallField,
    I,
    Infinity,
    QQbar,
    QuadraticField,
    diagonal_matrix,
    matrix,
    pi,
    prod,
    vector,
)

import systems
from enclosing import A, C, D, F, at, gauged, holds, hypergeometric_pair, q, theta, x
from sage_egsolve import LimitError

SEEDS = pytest.mark.parametrize("seed", range(6))


def digits_for(seed):
    return 100 if seed % 2 else 3


def fraction(random, denominator, bound=20):
    """No integer."""
    return q((denominator * random.randint(-bound // denominator, bound // denominator) + 1, denominator))


def off_the_axis(random):
    return q((random.randint(-30, 30), 7)) + q((random.choice([-9, -2, 1, 5]), 4)) * I


def transformed(M, G):
    return A.first_order_system((G.derivative() + G * M) * ~G)


def gauss_matrix(a, b, c, z):
    """The states of the solutions x^(1 − c)·(1 + ...) and 1 + ..."""
    value, slope = hypergeometric_pair(a - c + 1, b - c + 1, 2 - c, z)
    other = vector([value, slope + (1 - c) * value / C(z)]) * C(z) ** (1 - c)
    return matrix([other, hypergeometric_pair(a, b, c, z)]).transpose()


@SEEDS
def test_huge_and_tiny_coefficients(seed):
    random, digits = Random(seed), digits_for(seed)
    a, b, c = fraction(random, 3), fraction(random, 5), abs(fraction(random, 7)) + 1
    scale, z, start = q(10) ** random.choice([-60, -9, 9, 60]), off_the_axis(random), q("1/3")
    L = theta * (theta + c - 1) - x / scale * (theta + a) * (theta + b)
    assert holds(L.regular_solutions()[1].evaluate(scale * z, digits), gauss_matrix(a, b, c, z)[0, 1], digits)
    G = matrix(F, [[q(10) ** random.choice([-80, 80]), x / scale], [0, scale * q(10) ** random.choice([-50, 50])]])

    def states(t):
        return at(G, scale * t) * diagonal_matrix([1, 1 / scale]) * gauss_matrix(a, b, c, t)

    ours = transformed(L.first_order_form()[0], G).transition_matrix([scale * start, scale * z], digits)
    assert holds(ours, states(z) * ~states(start), digits)


@SEEDS
def test_large_parameters_and_growth(seed):
    random, digits = Random(seed), digits_for(seed)
    a, b, z = fraction(random, 3, 900), abs(fraction(random, 5, 900)), 20 * off_the_axis(random)
    w = (theta * (theta + b - 1) - x * (theta + a)).regular_solutions().solution(0)
    assert holds(w.evaluate(z, digits), C(z).hypergeometric([a], [b]), digits)


@SEEDS
def test_exponents_that_nearly_differ_by_an_integer(seed):
    random, digits = Random(seed), digits_for(seed)
    a, b, z = fraction(random, 3), fraction(random, 5), off_the_axis(random)
    c = random.randint(2, 7) + random.choice([-1, 1]) * q(10) ** -random.choice([8, 45])
    L, truth = theta * (theta + c - 1) - x * (theta + a) * (theta + b), gauss_matrix(a, b, c, z)
    assert holds(L.transition_matrix([0, z], digits), truth, digits)
    G = matrix(F, [[1, 0], [x + 2, x]])
    ours = transformed(L.first_order_form()[0], G).transition_matrix([0, z], digits)
    assert holds(ours, at(G, z) * truth, digits)


@SEEDS
def test_clustered_poles(seed):
    random, digits = Random(seed), digits_for(seed)
    gap = q(10) ** -random.choice([3, 6, 12])
    places = [1, 1 + gap, 1 - 3 * gap, 1 + gap + gap**2]
    exponents = [fraction(random, d) for d in (3, 5, 7, 11)]
    slope = sum(e / (x - p) for e, p in zip(exponents, places))
    end = 1 + gap / 2 - I * gap / 5
    truth = prod((1 - C(end) / p) ** e for e, p in zip(exponents, places))
    assert holds((D - slope).transition_matrix([0, end], digits), [truth], digits)
    G = matrix(F, [[1, 1 / (x - 1)], [x, 1 + x / (x - 1)]])
    L = transformed(matrix(F, [[slope, 0], [0, 1]]), G)
    assert holds(
        L.transition_matrix([0, end], digits), at(G, end) * diagonal_matrix([truth, C(end).exp()]) * ~at(G, 0), digits
    )
    found = L.monodromy_matrices(0, digits)
    for e, p in zip(exponents, places):
        assert holds(found[p], at(G, 0) * diagonal_matrix([(2 * C(pi * I) * e).exp(), 1]) * ~at(G, 0), digits)


@SEEDS
def test_long_gaps(seed):
    random, digits = Random(seed), digits_for(seed)
    nu, z = random.randint(40, 160) + q((seed % 3, 6)), 30 * off_the_axis(random)
    L, value = theta**2 + x**2 - nu**2, C(z).bessel_J(nu) * 2 ** C(nu) * C(nu + 1).gamma()
    assert holds(L.regular_solutions()[1].evaluate(z, digits), value, digits)
    assert holds(
        transformed(L.first_order_form()[0], matrix(F, [[1, 0], [0, x]])).transition_matrix([0, z], digits)[0, 1],
        value,
        digits,
    )
    # The terms of this series lie far apart.
    step, t = random.randint(30, 90), 1 + q((1, 60))
    assert holds((theta - step * x**step).regular_solutions()[0].evaluate(t, digits), (C(t) ** step).exp(), digits)


@pytest.mark.parametrize("z", [1000, 300 + 40 * I])
def test_a_long_oscillating_path(z):
    assert holds((theta**2 + x**2).regular_solutions()[1].evaluate(z, 30), C(z).bessel_J(0), 30)


@pytest.mark.parametrize("start", [0, pi / 5, QQbar(2).sqrt() * I], ids=str)
def test_many_digits_at_points_that_are_not_short(start):
    high, end = ComplexBallField(5000), pi / 7 + I / 3 if start else pi / 7
    L, factor = 3 * x * (1 - x) * D - 1, (high(start) / (1 - high(start))) ** q("-1/3") if start else 1
    (ours,) = L.transition_matrix([start, end], 1200).list()
    assert ours.overlaps(ours.parent()(factor * (high(end) / (1 - high(end))) ** q("1/3")))
    assert ours.rad() < q(10) ** -1199


def test_huge_exponents():
    assert holds(C((theta - 10**20).regular_solutions()[0].evaluate(2, 20)) / C(2) ** C(10**20), 1, 15)
    assert holds(
        (theta + q(10) ** 30 / 7 - x).regular_solutions()[0].evaluate(-1), (-C(pi * I) * 10**30 / 7 - 1).exp(), 15
    )


def test_w11_a_parasitic_root_far_out():
    """With u = g·Y₁ − Y₂ the system is Y₁' = −u/z, u' = 0."""
    g = 10**9 + 1 / x
    L = A.first_order_system(matrix(F, [[-g / x, 1 / x], [-(g**2) / x - 1 / x**2, g / x]]))
    W = L.regular_solutions()
    for w, column in zip(W, W.evaluate(1, 30).columns(), strict=True):
        assert holds(column, [s(x=1) for s in w.symbolic(5)], 30)


def tangled(seed, field=QQ):
    """A block-triangular Fuchsian system with resonances, under a gauge with poles; sometimes of order 2."""
    random, (algebra, _, z) = Random(seed), systems.exact(field)
    size, functions = random.randint(2, 4), z.parent().fraction_field()
    diagonal = [0, 0, 1, -2, q("1/2"), q("-3/2"), *([field.gen()] if field is not QQ else [])]

    def residue():
        entries = [[random.randint(-2, 2) * (j < i) for j in range(size)] for i in range(size)]
        entries[0][1] = random.choice([0, 0, 1, 2])
        return matrix(field, entries) + diagonal_matrix([random.choice(diagonal) for _ in range(size)])

    M = sum(residue() * functions(p.derivative()) / p for p in (z, z - 1, z**2 + 2))
    choices = [0, 0, 1, z, 1 / z, 1 / z**2, 2 / (z - 1), 1 / (z + 3), z / (z**2 + 2)]
    lower, upper = (
        matrix(functions, size, size, lambda i, j: random.choice(choices) if i > j else int(i == j)) for _ in "lu"
    )
    G = (
        lower
        * (upper.transpose() if seed % 2 else 1)
        * diagonal_matrix([z ** random.randint(-2, 2) for _ in range(size)])
    )
    L = algebra.first_order_system((G.derivative() + G * M) * ~G)
    if seed % 3 == 2:
        rows = [[algebra.D() if (i, j) == (1, 0) else int(i == j) for j in range(size)] for i in range(size)]
        return L * algebra.matrix(rows)
    return L


def partial_sums(w, t, count):
    """Of a solution whose series converge far beyond t."""
    log, total = C(t).log(), 0
    for k in range(w.log_degree() + 1):
        sums = [sum(C(QQbar(s[n])) * C(t) ** n for n in range(count)) for s in w.series(k)]
        total = vector(sums) * log**k + total
    return total * (C(QQbar(w.exponent())) * log).exp()


@pytest.mark.parametrize("seed", range(9))
def test_the_basis_at_a_pole_is_that_of_the_solver(seed):
    L = tangled(seed, QuadraticField(3) if seed == 7 else QQ)
    point = [0, 1, Infinity, QQbar(-2).sqrt()][seed % 4 if seed != 7 else 0]
    t = -(q(10) ** -6) if point is Infinity else (I - 2) / 10**6
    end, W = 1 / t if point is Infinity else point + t, L.at(point).regular_solutions()
    ours = L.transition_matrix([-Infinity if point is Infinity else point, end], 60)
    values = L.at(QQbar(end)).regular_solutions().evaluate(0, 60) if seed % 3 == 2 else 1
    for w, column in zip(W, (values * ours).columns(), strict=True):
        truth = partial_sums(w, t, 12)
        assert all(abs(C(a) - b) < max(abs(c) for c in truth) / 10**35 + q(10) ** -45 for a, b in zip(column, truth))


def straight_loop(L, base, point, points):
    """By transition matrices alone. A little to the right of the straight way, it has all poles on that on its left."""
    start, end = (CDF(p) for p in (base, point))
    unit = (end - start) / abs(end - start)
    room = min(abs(end - CDF(p)) for p in [*points, base] if CDF(p) != end) / 4
    corners = [end - room * unit * turn for turn in (1 + 1e-4j, 1j, -1, -1j)]
    first, *others = (q(z.real()) + q(z.imag()) * I for z in corners)
    near = base + (point - base) / 1000
    there = L.transition_matrix([base, near, first], 40)
    return ~there * L.transition_matrix([first, *others, first], 40) * there


@pytest.mark.parametrize("seed", range(8))
def test_the_tree_of_loops_gives_the_straight_ones(seed):
    random = Random(seed)
    factors = [x, x - 1, x + 1, x - 2, x + 3, x**2 + 1, x**2 + 4, x**2 - 2 * x + 2, x**2 + 2 * x + 5, x**3 - 5]
    lead = prod(random.sample(factors, 4))
    slope, rest = (x.parent()([fraction(random, 3, 4) for _ in range(lead.degree() - k)]) for k in (0, 1))
    L = lead * D**2 + slope * D + rest
    if seed % 4 == 1:
        # An apparent singular point.
        L = L.left_lcm(D)
    if seed % 4 == 3:
        L = gauged(L, seed)[0]
    points = L.singularities()
    base = random.choice([0, 1, -1, q("1/2"), I, 1 + I / 3])
    for point, M in L.monodromy_matrices(base, 10).items():
        if point != base:
            assert M.overlaps(straight_loop(L, base, point, points).change_ring(M.base_ring())), point


def test_algebraic_poles_that_are_level_with_each_other():
    """The solution is the cube root of p."""
    p = x**12 + x**2 + 3
    loops = (p * D - p.derivative() / 3).monodromy_matrices(0, 20)
    assert len(loops) == 12 and all(holds(M, [(2 * C.pi() * C(I) / 3).exp()], 20) for M in loops.values())


def test_blocks_that_do_not_meet_keep_their_exact_zeros():
    (M,) = A.first_order_system(matrix(F, [[-2, 0], [0, q("-3/2")]]) / F(x - 2)).monodromy_matrices(0).values()
    assert M[0, 1].is_zero() and M[1, 0].is_zero() and holds(M, [1, 0, 0, -1], 15)


def test_a_long_way_to_an_end_that_is_not_short_is_refused_by_name():
    with pytest.raises(LimitError, match="max_steps"):
        (D - x**200).transition_matrix([pi, 4], 500)
