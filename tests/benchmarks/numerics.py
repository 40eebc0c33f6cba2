"""Certified numbers, against ore_algebra."""

from functools import cache, partial
from random import Random

from sage.all import QQ, PolynomialRing, factorial, matrix, vector

import research
import systems

from . import balls, jobs, large
from .certified import against_peer, alone, peer_monodromy

RING = PolynomialRing(QQ, "x")


def gauss(theta, x):
    return theta * (theta + QQ("1/5")) - x * (theta + QQ("1/2")) * (theta + QQ("1/3"))


def airy(theta, x):
    return theta * (theta - 1) - x**3


def transition(equation, end, digits):
    return equation(*systems.exact()[1:]).transition_matrix([0, end], digits)


def transition_peer(equation, end, tolerance):
    D, x = jobs.peer_algebra()
    return equation(x * D, x).primitive_part().numerical_transition_matrix([0, end], tolerance)


def monodromy(digits):
    return jobs.quintic(*systems.exact()[1:]).monodromy_matrices(0, digits)


def monodromy_peer(tolerance):
    D, x = jobs.peer_algebra()
    return peer_monodromy(jobs.quintic(x * D, x), tolerance)


def same_monodromy(ours, theirs):
    return balls.same_monodromy(jobs.quintic(*systems.exact()[1:]), ours, theirs)


@cache
def fuchsian(size):
    random, x = Random(size), RING.fraction_field().gen()
    residues = [matrix(QQ, size, size, lambda i, j: QQ(random.randint(-3, 3)) / 4) for _ in range(3)]
    return sum(residue * ~(x - point) for residue, point in zip(residues, (0, 1, -1)))


def dense(size, digits):
    return systems.exact()[0].first_order_system(fuchsian(size)).transition_matrix([2, 3], digits)[0]


def dense_peer(size, tolerance):
    """The first row, through the scalar equation of the first component."""
    D, _ = jobs.peer_algebra()
    M, rows = fuchsian(size), [vector(RING.fraction_field(), [1] + [0] * (size - 1))]
    for _ in range(size):
        rows.append(rows[-1].apply_map(lambda f: f.derivative()) + rows[-1] * M)
    numerators = matrix([row * row.denominator() for row in rows]).change_ring(RING)
    (weights,) = numerators.minimal_kernel_basis()
    scalar = D.parent()([c * row.denominator() for c, row in zip(weights, rows)]).primitive_part()
    taylor = matrix([row(2) / factorial(k) for k, row in enumerate(rows[:-1])])
    return (scalar.numerical_transition_matrix([2, 3], tolerance) * taylor)[0]


def lee_3(digits):
    return large.transition("lee_3", digits, [0, QQ("1/2")])


def rows():
    for digits in (50, 1000):
        for name, work, equation, end in (("gauss", "N1, from 0 to 1", gauss, 1), ("ai", "N2, from 0 to 10", airy, 10)):
            yield against_peer(
                f"{name}-{digits}", f"transition matrix of {work}",
                partial(transition, equation, end), partial(transition_peer, equation, end),
                balls.overlap, digits, 1.5, 5, group="small",
            )  # fmt: skip
        yield against_peer(
            f"monodromy-{digits}", "monodromy of the quintic", monodromy, monodromy_peer,
            same_monodromy, digits, 1.5, 5, group="small",
        )  # fmt: skip
    yield against_peer(
        "fuchsian", "a dense Fuchsian system of size 8, from 2 to 3; the peer after uncoupling",
        partial(dense, 8), partial(dense_peer, 8), balls.overlap, 50, 5, 30, inputs=partial(fuchsian, 8),
    )  # fmt: skip
    for digits in (30, 300):
        yield alone(
            f"lee_3-{digits}", "lee_3 from its singular point 0 to 1/2", lee_3,
            lambda ours: balls.sums_the_series(large.system("lee_3"), QQ("1/2"), ours), digits,
            missing=research.MISSING, prepare=partial(large.system, "lee_3"),
        )  # fmt: skip
