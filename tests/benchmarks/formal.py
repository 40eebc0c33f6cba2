"""Formal solutions, against ore_algebra's ``generalized_series_solutions``."""

from functools import partial
from itertools import count
from random import Random

from sage.all import QQ, Infinity, PolynomialRing, matrix

import reference
import systems
from substitution import solves

from .jobs import peer_algebra, read_out
from .row import NO_PEER, Row, scaled


def airy(D, x):
    return D**2 - x


def bessel(D, x):
    return x**2 * D**2 + x * D + x**2 - QQ((1, 9))


def at_infinity(equation, terms):
    A, _, x = systems.exact()
    return read_out(equation(A.D(), x).at(Infinity).formal_solutions(), terms)


def at_infinity_peer(equation, terms):
    D, x = peer_algebra()
    return equation(D, x).annihilator_of_composition(1 / x).generalized_series_solutions(terms)


def same_series(ours, theirs):
    """ore_algebra gives one solution for conjugates; the squares of these coefficients are rational."""
    q = theirs[0].ramification()
    expected = [QQ(theirs[0][0, QQ((n, q))] ** 2) for n in range(len(ours[0][1][0][0]))]
    return len(ours) == 2 and all([QQ(c**2) for c in y] == expected for _, ((y,),) in ours)


def random_matrix(size, seed):
    random, ring = Random(seed), PolynomialRing(QQ, "x")
    return matrix(ring, size, size, lambda i, j: ring([random.randint(-9, 9) for _ in range(3)]))


def irregular_system(matrices, terms):
    (A, _, x), M = systems.exact(), next(matrices)
    basis = (x**3 * A.D() - A.matrix(M)).formal_solutions()
    read_out(basis, terms)
    return M, basis


def irregular_system_peer(matrices, terms):
    from ore_algebra.ideal import uncouple

    (D, x), M = peer_algebra(), next(matrices)
    rows = [[x**3 * D * int(i == j) - M[i, j] for j in range(M.ncols())] for i in range(M.nrows())]
    return uncouple(rows)[-1][-1].generalized_series_solutions(terms)


def several(job, matrices, terms):
    """Each run takes new matrices, so that no number field is in Sage's caches; three, so that no lucky one counts."""
    return [job(matrices, terms) for _ in range(3)]


def solves_irregular_system(ours, _):
    M, basis = ours[-1]
    terms = [systems.t * int(k == 2) - M.apply_map(lambda p, k=k: systems.T(p[k])) for k in range(3)]
    return len(basis) == M.nrows() and all(solves(reference.polynomial_system(terms), 1, w, 6) for w in basis)


def rows():
    peer = "ore_algebra generalized_series_solutions"
    for name, equation in (("Airy", airy), ("Bessel", bessel)):
        yield Row(
            name.lower(), f"{name} at infinity, 1000 terms", peer,
            scaled(partial(at_infinity, equation), 1000), scaled(partial(at_infinity_peer, equation), 1000),
            same_series, 1.5, 4, missing=NO_PEER, has_floor=True,
        )  # fmt: skip
    ours, theirs = ((random_matrix(6, seed) for seed in count()) for _ in range(2))
    yield Row(
        "irregular", "three systems x^3 Y' = A Y, 6 x 6, 10 terms", f"uncouple, then {peer}",
        scaled(partial(several, irregular_system, ours), 10), scaled(partial(several, irregular_system_peer, theirs), 10),
        solves_irregular_system, 5, 50, missing=NO_PEER,
    )  # fmt: skip
