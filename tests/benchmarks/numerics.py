"""Certified numbers, against ore_algebra."""

from functools import cache, partial
from importlib.util import find_spec
from random import Random

from sage.all import CBF, QQ, PolynomialRing, factorial, matrix, vector

import research
import systems

from . import jobs
from .row import NO_PEER, Row, scaled

RING = PolynomialRing(QQ, "x")
_IS_COMPILED = not NO_PEER and find_spec("ore_algebra.analytic.dac_sum_c")
PEER = f"ore_algebra, {'with' if _IS_COMPILED else 'without'} its compiled extensions"


def gauss(theta, x):
    return theta * (theta + QQ("1/5")) - x * (theta + QQ("1/2")) * (theta + QQ("1/3"))


def airy(theta, x):
    return theta * (theta - 1) - x**3


def transition(equation, end, digits):
    return equation(*systems.exact()[1:]).transition_matrix([0, end], digits)


def transition_peer(equation, end, digits):
    D, x = jobs.peer_algebra()
    return equation(x * D, x).primitive_part().numerical_transition_matrix([0, end], QQ(10) ** -digits)


def monodromy(digits):
    return jobs.quintic(*systems.exact()[1:]).monodromy_matrices(0, digits)


def monodromy_peer(digits):
    from ore_algebra.analytic.monodromy import monodromy_matrices

    D, x = jobs.peer_algebra()
    return monodromy_matrices(jobs.quintic(x * D, x), 0, QQ(10) ** -digits)


def overlap(ours, theirs):
    return theirs is None or all(a.overlaps(a.parent()(b)) for a, b in zip(ours.list(), theirs.list(), strict=True))


def same_monodromy(ours, theirs):
    """The peer divides log(x)^k by k!."""
    scale = matrix.diagonal([6, 2, 1, 1])
    return all(any(overlap(scale * M * ~scale, other) for other in theirs) for M in ours.values())


@cache
def fuchsian(size):
    random, x = Random(size), RING.fraction_field().gen()
    residues = [matrix(QQ, size, size, lambda i, j: QQ(random.randint(-3, 3)) / 4) for _ in range(3)]
    return sum(residue * ~(x - point) for residue, point in zip(residues, (0, 1, -1)))


def dense(size):
    return systems.exact()[0].first_order_system(fuchsian(size)).transition_matrix([2, 3], 50)[0]


def dense_peer(size):
    """The first row, through the scalar equation of the first component."""
    D, _ = jobs.peer_algebra()
    M, rows = fuchsian(size), [vector(RING.fraction_field(), [1] + [0] * (size - 1))]
    for _ in range(size):
        rows.append(rows[-1].apply_map(lambda f: f.derivative()) + rows[-1] * M)
    numerators = matrix([row * row.denominator() for row in rows]).change_ring(RING)
    (weights,) = numerators.minimal_kernel_basis()
    scalar = D.parent()([c * row.denominator() for c, row in zip(weights, rows)]).primitive_part()
    taylor = matrix([row(2) / factorial(k) for k, row in enumerate(rows[:-1])])
    return (scalar.numerical_transition_matrix([2, 3], QQ(10) ** -50) * taylor)[0]


def lee_3(digits):
    L = systems.exact()[0].first_order_system(research.fuchsia("lee_3", QQ("1/101")))
    return L.transition_matrix([0, QQ("1/2")], digits)


def sums_the_series(ours, _):
    """A column against the exact series at 1/16, carried to 1/2."""
    L = systems.exact()[0].first_order_system(research.fuchsia("lee_3", QQ("1/101")))
    start = L.regular_solutions()[0].evaluate(QQ("1/16"), 10, certified=False)
    partial_sum = L.regular_solutions()[0].symbolic(25).subs(x=QQ("1/16")).n(100)
    carried = L.transition_matrix([QQ("1/16"), QQ("1/2")], 20) * partial_sum.change_ring(CBF)
    scale = max(abs(c) for c in start)
    return all(abs(CBF(a) - b) < QQ(scale) / 10**6 for a, b in zip(ours.column(0), carried))


def rows():
    for digits in (50, 1000):
        for name, work, equation, end in (("gauss", "N1, from 0 to 1", gauss, 1), ("ai", "N2, from 0 to 10", airy, 10)):
            yield Row(
                f"{name}-{digits}", f"transition matrix of {work}, {digits} digits", PEER,
                scaled(partial(transition, equation, end), digits), scaled(partial(transition_peer, equation, end), digits),
                overlap, 1.5, 5, missing=NO_PEER,
            )  # fmt: skip
        yield Row(
            f"monodromy-{digits}", f"monodromy of the quintic, {digits} digits", PEER,
            scaled(monodromy, digits), scaled(monodromy_peer, digits), same_monodromy, 1.5, 5, missing=NO_PEER,
        )  # fmt: skip
    yield Row(
        "fuchsian", "a dense Fuchsian system of size 8, from 2 to 3, 50 digits", f"uncoupling and {PEER}",
        lambda scale: dense(8 if scale == 1 else 2), lambda scale: dense_peer(8 if scale == 1 else 2),
        overlap, 5, 30, missing=NO_PEER,
    )  # fmt: skip
    for digits in (30, 300):
        yield Row(
            f"lee_3-{digits}", f"lee_3 from its singular point 0 to 1/2, {digits} digits", "",
            lambda scale, digits=digits: lee_3(digits) if scale == 1 else dense(2), None, sums_the_series,
            missing=research.MISSING,
        )  # fmt: skip
