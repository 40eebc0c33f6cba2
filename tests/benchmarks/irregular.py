"""Stokes matrices, against ore_algebra's stokes_dict, and for a system that it does not take."""

from functools import cache, partial
from random import Random

from sage.all import QQ, I, diagonal_matrix, matrix, prod

import systems

from . import balls, jobs
from .certified import against_peer, alone

# At 0, which is infinity in z = 1/x.
EQUATIONS = {
    "bessel": ("Bessel's equation with nu = 1/5", lambda theta, x: x**2 * theta**2 + 1 - x**2 / 25),
    "theta4": ("theta^4 - z^4", lambda theta, x: x**4 * theta**4 - 1),
}


def ours(name, digits):
    return EQUATIONS[name][1](*systems.exact()[1:]).stokes_matrices(digits)


def theirs(name, tolerance):
    from ore_algebra.analytic.stokes import stokes_dict

    D, x = jobs.peer_algebra()
    return dict(stokes_dict(EQUATIONS[name][1](x * D, x), tolerance))


def same_sizes(own, other):
    """The peer has the same normalisation, but its own order of the solutions and its own branches."""
    first, second = (
        sorted((abs(c) for S in found.values() for c in (S - 1).list() if not c.contains_zero()), key=lambda c: c.mid())
        for found in (own, other)
    )
    return len(own) == len(other) and balls.overlap(first, second)


@cache
def of_level_two(is_generic):
    """With a dense leading matrix its exponential parts have the degree 6, and there are 60 singular directions."""
    A, _, x = systems.exact()
    random, field = Random(1), x.parent().fraction_field()
    dense = [matrix(QQ, 6, 6, lambda i, j: random.randint(-3, 3)).change_ring(field) for _ in range(3)]
    lead = dense[0] if is_generic else diagonal_matrix(field, [1, -1, 2, -2, 3, 0])
    return (lead + dense[1] * field(x) + dense[2] * field(x**2)) / field(x**3)


def of_the_system(is_generic, digits):
    return systems.exact()[0].first_order_system(of_level_two(is_generic)).stokes_matrices(digits)


def gives_the_monodromy(is_generic, found):
    L = systems.exact()[0].first_order_system(of_level_two(is_generic))
    whole = L.formal_monodromy(100) * prod(S.change_ring(balls.C) for S in reversed(found.values()))
    return whole.trace().overlaps(whole.base_ring()(L.transition_matrix([4, 4 * I, -4, -4 * I, 4], 30).trace()))


def rows():
    for name, (work, _) in EQUATIONS.items():
        yield against_peer(
            f"stokes-{name}", f"Stokes matrices of {work}", partial(ours, name), partial(theirs, name), same_sizes,
            50, 1 / 3, 1, group="stokes",
        )  # fmt: skip
    for name, is_generic in (("diagonal", False), ("dense", True)):
        yield alone(
            f"stokes-{name}", f"Stokes matrices of a 6 x 6 system of level 2, with a {name} leading matrix",
            partial(of_the_system, is_generic), partial(gives_the_monodromy, is_generic), 15, group="stokes",
        )  # fmt: skip
