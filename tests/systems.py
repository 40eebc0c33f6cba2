"""Operators of known cases, and seeded random systems, in the forms that the tests need."""

from functools import cache
from random import Random

from sage.all import (
    QQ,
    ZZ,
    LazyPowerSeriesRing,
    PolynomialRing,
    diagonal_matrix,
    identity_matrix,
    matrix,
    sigma,
)

import reference
from sage_egsolve import ThetaAlgebra

T = PolynomialRing(QQ, "t")
t = T.gen()


def algebra(ring):
    """The algebra over a ring, its theta, and the ring's x."""
    A = ThetaAlgebra(ring)
    return A, A.gen(), ring.gen()


def exact(field=QQ):
    return algebra(PolynomialRing(field, "x"))


def lazy(field=QQ):
    return algebra(LazyPowerSeriesRing(field, "x"))


def from_system(system, order, length=None):
    """A system of the reference solver as an operator: lazy, or exact if it has a length."""
    field = system(0).base_ring().base_ring()
    if length is None:
        return lazy(field)[0].from_terms(system, order)
    A, _, x = exact(field)
    return A.from_coefficients(
        [sum(system(k).apply_map(lambda p, e=e: p[e]) * x**k for k in range(length)) for e in range(order + 1)]
    )


def opaque(L):
    """The same operator with coefficients that are given by functions, as if they were infinite."""
    ring = LazyPowerSeriesRing(L.parent().base_ring().base_ring(), "x")

    def hide(polynomial):
        return ring(lambda n: polynomial[n], valuation=0) if polynomial else ring.zero()

    coefficients = L.coefficients()
    if hasattr(coefficients[0], "nrows"):
        return ThetaAlgebra(ring).from_coefficients([[list(map(hide, row)) for row in c] for c in coefficients])
    return ThetaAlgebra(ring).from_coefficients(list(map(hide, coefficients)))


def l1(d):
    A, theta, x = exact()
    return A.matrix([[1, 0, 0], [1, x**d, x ** (2 * d) + x ** (2 * d + 1)], [1, 1, x**d]]) * (theta + 1)


def l2(d):
    A, th, x = exact()
    corner = (x ** (2 * d) + x ** (2 * d + 1)) * th**2
    return A.matrix([[th**3, 0, 0], [th**2, x**d * th**2, corner], [th, th, x**d * th]])


def l3_term(k):
    if k >= 6:
        return matrix(
            T,
            [
                [k * t + k**2, 3 * k * t, 2 * t + k],
                [k * t**2 + 3, t + k, k * t + k],
                [k + 1, k * t**2, t**2 + 3 * k],
            ],
        )
    entries = {
        0: {(0, 0): t**3, (1, 0): t**2, (2, 0): t, (2, 1): t},
        2: {(1, 1): t**2, (2, 2): t},
        4: {(1, 2): t**2},
        5: {(1, 2): t**2},
    }
    return matrix(T, 3, 3, entries.get(k, {}), sparse=False)


def l3():
    return lazy()[0].from_terms(l3_term, 3)


def r1():
    A, th, x = lazy()
    s1, s2 = (x**j / (1 - x) * (th**2 - 1) for j in (1, 2))
    cubic = th**3 - 2 * th
    return A.matrix(
        [
            [-x + x**3 * (1 + th - th**2) + s2, cubic - x**3 * th**2 + s1, -1 - x - x**2 - x**3],
            [-(x**3), cubic + s1, -1 - x**3],
            [-2 * x**3, cubic + x * th**2 + s2, th - 2 - x**3 + s1],
        ]
    )


def r2():
    _, theta, x = lazy()
    e2 = x.parent()(lambda k: -24 * sigma(k, 1) if k else 1, valuation=0)
    e4 = x.parent()(lambda k: 240 * sigma(k, 3) if k else 1, valuation=0)
    return theta**2 - e2 / 6 * theta - QQ((11, 3600)) * e4


def r3():
    _, th, x = exact()
    return th**4 - 5 * x * (5 * th + 1) * (5 * th + 2) * (5 * th + 3) * (5 * th + 4)


def mixer(random, ring, size, order, is_infinite):
    """A matrix operator of full rank whose leading term is singular. It adds no solution."""
    seed = random.random()

    def entry(source, degree):
        return ring([source.randint(-2, 2) for _ in range(degree + 1)])

    lower, upper = identity_matrix(ring, size), identity_matrix(ring, size)
    for i in range(size):
        for j in range(i):
            lower[i, j], upper[j, i] = entry(random, order), entry(random, 0)
    powers = [random.randint(1, 2), *(random.randint(0, 1) for _ in range(size - 2)), 0]
    random.shuffle(powers)
    scaling = [diagonal_matrix(ring, [int(p == k) for p in powers], sparse=False) for k in range(3)]

    @cache
    def unit(k):
        source = Random(f"{seed} {k}")
        if k == 0 or (k > 1 and not is_infinite):
            return int(k == 0) * identity_matrix(ring, size)
        return matrix(ring, size, size, lambda i, j: entry(source, 0))

    factors = [reference.polynomial_system(terms) for terms in ([lower], scaling, [upper])]
    return reference.product(*factors, unit)


def random_system(seed, roots, is_infinite, ring=T):
    """U diag(scalar operators) V with the given indicial polynomials; the system and its operator."""
    random, size = Random(seed), len(roots)
    noise = [diagonal_matrix(ring, [ring([random.randint(-2, 2) for _ in range(max(p.degree(), 1))]) for p in roots])]
    diagonal = reference.polynomial_system([diagonal_matrix(ring, roots).dense_matrix(), noise[0].dense_matrix()])
    left, right = mixer(random, ring, size, 1, is_infinite), mixer(random, ring, size, 0, is_infinite)
    system = reference.product(left, diagonal, right)
    order = 1 + max(p.degree() for p in roots)
    return system, from_system(system, order, None if is_infinite else 8)


def components(value):
    return list(value) if hasattr(value, "dot_product") else [value]


def laurent_rows(basis, low, stop):
    return [[y[n] for n in range(low, stop) for y in components(solution)] for solution in basis]


def regular_row(w, exponent, low, stop, logs):
    """The coefficients of a regular solution at the monomials of the reference solver."""
    shift = ZZ(w.exponent() - exponent)
    assert shift >= low and w.log_degree() < logs
    return [y[n - shift] for n in range(low, stop) for k in reversed(range(logs)) for y in components(w.series(k))]


def vanishes(w, terms):
    """Whether a regular solution, a series or a vector is zero up to the given number of terms."""
    parts = [w.series(k) for k in range(w.log_degree() + 1)] if hasattr(w, "log_degree") else [w]
    return not any(y[n] for part in parts for y in components(part) for n in range(-10, terms))


def fractions(text):
    return [QQ(word) for word in text.split()]
