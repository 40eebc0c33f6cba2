"""Polynomial, rational and hyperexponential solutions, against ore_algebra."""

from functools import cache, partial
from importlib import import_module
from random import Random

from sage.all import QQ, PolynomialRing, diagonal_matrix, matrix, vector

import systems

from .jobs import peer_algebra
from .row import NO_PEER, Row, fixed, scaled

RING = PolynomialRing(QQ, "x")


def _ours():
    A, _, x = systems.exact()
    return A.D(), x


def legendre(algebra, degree):
    D, x = algebra()
    return ((1 - x**2) * D**2 - 2 * x * D + degree * (degree + 1)).polynomial_solutions()


def same_polynomial(ours, theirs):
    return ours == [RING(theirs[0][0]).monic()]


@cache
def planted(size):
    """A dense gauge transform of a diagonal system of which every second solution is rational; and those."""
    random, x = Random(size), RING.fraction_field().gen()
    G = matrix(x.parent(), size, size, lambda i, j: RING([random.randint(-3, 3) for _ in range(2)]))
    functions = [(x - 1) ** -(k % 3) * x ** (k % 4 - 1) for k in range(size)]
    U = diagonal_matrix([f.derivative() / f + k % 2 / QQ(2 * k + 1) / x for k, f in enumerate(functions)])
    return (G.derivative() + G * U) * ~G, [f * column for f, column in zip(functions, G.columns())][::2]


def rational(size):
    return systems.exact()[0].first_order_system(planted(size)[0]).rational_solutions()


def rational_peer(size):
    from ore_algebra.ideal import solve_coupled_system_CVM

    peer_algebra()
    return [vector(y) for y, _ in solve_coupled_system_CVM([list(row) for row in planted(size)[0]])]


def same_spans(ours, theirs):
    expected = planted(10)[1]
    rows = [[c(k) for k in range(101, 110) for c in v] for v in (*ours, *expected, *(theirs or ()))]
    return matrix(rows).rank() == len(ours) == len(expected)


@cache
def third_order():
    """The coefficients in d/dx of the operator of exp(1/x), e^x·sqrt(x + 1) and (x - 1)^(1/3)·exp(x^2)."""
    D, x = peer_algebra()
    factors = (x**2 * D + 1, (2 * x + 2) * D - 2 * x - 3, (3 * x - 3) * D - 6 * x**2 + 6 * x - 1)
    return factors[0].lclm(factors[1]).lclm(factors[2]).list()


def hyperexponential():
    return systems.exact()[0].from_coefficients(third_order(), derivation="D").hyperexponential_solutions()


def hyperexponential_peer():
    return peer_algebra()[0].parent()(third_order()).hyperexponential_solutions()[0]


def same_factors(ours, theirs):
    found = {w.logarithmic_derivative() + w.rational_part().derivative() / w.rational_part() for w in ours}
    return len(found) == 3 and found == {RING.fraction_field()(-factor[0] / factor[1]) for factor in theirs}


PUBLISHED = {"salvy1_dop": "analytic.examples.misc", "pichon2_dop": "analytic.examples.misc", "dop6": "examples.fcc"}


@cache
def published(name):
    """The coefficients in d/dx of an operator from the examples of ore_algebra."""
    module = import_module(f"ore_algebra.{PUBLISHED.get(name, 'analytic.examples.misc')}")
    return [RING(c.list()) for c in getattr(module, name).numerator()]


def published_ours(name, method):
    return getattr(systems.exact()[0].from_coefficients(published(name), derivation="D"), method)()


def published_peer(name):
    return [y for (y,) in peer_algebra()[0].parent()(published(name)).rational_solutions()]


def same_functions(ours, theirs):
    rows = [[f(k) for k in range(101, 110)] for f in (*ours, *theirs)]
    return matrix(rows).rank() == len(ours) == len(theirs)


def has_the_rational_ones(name, ours, _):
    return same_functions([w.rational_part() for w in ours if not w.logarithmic_derivative()], published_peer(name))


def rows():
    yield Row(
        "legendre", "Legendre's polynomial of degree 1000", "ore_algebra polynomial_solutions",
        scaled(partial(legendre, _ours), 1000), scaled(partial(legendre, peer_algebra), 1000),
        same_polynomial, 5, 30, missing=NO_PEER,
    )  # fmt: skip
    yield Row(
        "rational", "rational solutions of a dense system of size 10", "ore_algebra solve_coupled_system_CVM",
        lambda scale: rational(10 if scale == 1 else 3), lambda scale: rational_peer(10 if scale == 1 else 3),
        same_spans, 3, 20, missing=NO_PEER,
    )  # fmt: skip
    yield Row(
        "hyperexponential", "hyperexponential solutions, order 3", "ore_algebra hyperexponential_solutions",
        fixed(hyperexponential), fixed(hyperexponential_peer), same_factors, 1, 3, missing=NO_PEER,
    )  # fmt: skip
    for name in PUBLISHED:
        yield Row(
            f"rational-{name}", f"rational solutions of {name}", "ore_algebra rational_solutions",
            fixed(partial(published_ours, name, "rational_solutions")), fixed(partial(published_peer, name)),
            same_functions, 1, 3, missing=NO_PEER, group="closed",
        )  # fmt: skip
    for name in (*PUBLISHED, "chyzak1_dop"):
        yield Row(
            f"hyperexponential-{name}", f"hyperexponential solutions of {name}", "nothing",
            fixed(partial(published_ours, name, "hyperexponential_solutions")), None,
            partial(has_the_rational_ones, name), missing=NO_PEER, group="closed",
        )  # fmt: skip
