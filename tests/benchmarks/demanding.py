"""Certified numbers for research operators and large systems, and how their cost grows."""

from functools import cache, partial

from sage.all import QQ, prod

import enclosing
import research
import systems

from . import balls, jobs, large, numerics, release
from .certified import against_itself, against_peer, alone, peer_monodromy
from .gallery import example
from .row import Row, after

CALABI_YAU = ("3.1", "5.103", "7.4", "8.7", "10.4", "12.9", "14.8", "15.2", "16.17", "18.4")
# The module of ore_algebra, a word that finds the example there, and the digits.
EXAMPLES = {
    "fcc6": ("examples.fcc", "fcc.dop6", 30),
    "polya10": ("examples.polya", "polya.dop", 30),
    "pichon2": ("analytic.examples.misc", "pichon2_dop", 30),
    "salvy1": ("analytic.examples.misc", "salvy1_dop", 30),
    "rodriguez-villegas": ("analytic.examples.misc", "rodriguez_villegas_dop", 1000),
}


def _ours(coefficients):
    return systems.exact()[0].from_coefficients(coefficients, derivation="D")


def _theirs(coefficients):
    return jobs.peer_algebra()[0].parent()(coefficients)


def _calabi_yau_row(name):
    read = cache(partial(research.calabi_yau, name))
    return against_peer(
        f"cy-{name}", f"monodromy of Calabi-Yau {name}",
        lambda digits: _ours(read()).monodromy_matrices(0, digits),
        lambda tolerance: peer_monodromy(_theirs(read()), tolerance),
        lambda ours, theirs: balls.same_monodromy(_ours(read()), ours, theirs),
        30, 1 / 2, 1, research.MISSING, read, group="cy",
    )  # fmt: skip


def _example_row(name, module, word, digits):
    read = partial(example, module, word)
    return against_peer(
        name, f"transition matrix of the peer's example {word}",
        lambda digits: _ours(read()[0]).transition_matrix(read()[1], digits),
        lambda tolerance: _theirs(read()[0]).numerical_transition_matrix(read()[1], tolerance),
        lambda ours, theirs: balls.same_transition(_ours(read()[0]), read()[1], ours, theirs),
        digits, 2 / 3, 2, inputs=read, group="examples",
    )  # fmt: skip


def _release_row(name, work, least):
    return Row(
        f"{name}-path", f"{name} {work}, eps = 1/101, 30 digits", "the release",
        after(release.warm_up, partial(large.transition, name, 30)), partial(large.by_release, name, 30),
        lambda ours, theirs: balls.digits_of(ours) >= 30 and balls.overlap(ours, theirs), least, 100,
        missing=research.MISSING or release.NO_RELEASE, times_itself=True, is_fresh=True,
        prepare=partial(large.system, name), group="large",
    )  # fmt: skip


@cache
def gauged_quintic():
    """It has poles of higher order at 0 and 1."""
    return enclosing.gauged(systems.r3(), 1)[0].first_order_form()[0]


def gauged_monodromy(digits):
    return systems.exact()[0].first_order_system(gauged_quintic()).monodromy_matrices(0, digits)


def same_group(gauged, scalar):
    """The generators, their product and their commutator are conjugate; the poles of the gauge add nothing."""

    def words(monodromy):
        M, N = monodromy[0], monodromy[QQ((1, 3125))]
        return M, N, M * N, M * N * ~M * ~N

    is_trivial = all(balls.overlap(M, M.parent().one()) for point, M in gauged.items() if point not in scalar)
    return is_trivial and all(map(balls.same_charpoly, words(gauged), words(scalar)))


def bessel(point, digits):
    _, theta, x = systems.exact()
    return (theta**2 + x**2).regular_solutions()[-1].evaluate(point, digits)


def dense(size, digits):
    return systems.exact()[0].first_order_system(numerics.fuchsian(size)).transition_matrix([2, 3], digits)


def has_wronskian(T):
    """Liouville's formula, from 2 to 3."""
    trace = numerics.fuchsian(T.nrows()).trace()
    x = trace.parent().gen()
    powers = (balls.C(QQ(3 - p) / (2 - p)) ** (trace * (x - p))(p) for p in (0, 1, -1))
    return balls.overlap(prod(powers), T.det())


def _growth_rows():
    row = partial(against_itself, bounds_memory=True, group="growth")
    yield row(
        "growth-digits", "monodromy of the quintic", "itself at 1000 digits",
        [numerics.monodromy] * 2, (10000, 1000), balls.overlap,
    )  # fmt: skip
    yield row(
        "growth-digits-system", "lee_3 from 0 to 1/2", "itself at 30 digits",
        [numerics.lee_3] * 2, (300, 30), balls.overlap,
        missing=research.MISSING, prepare=partial(large.system, "lee_3"),
    )  # fmt: skip
    yield row(
        "growth-length", "J_0 at 10^4", "itself at 10^3", [partial(bessel, 10**4), partial(bessel, 10**3)], (30, 30),
        lambda *values: balls.overlap([balls.C(10**k).bessel_J(0) for k in (4, 3)], list(values)),
    )  # fmt: skip
    yield row(
        "growth-size", "a dense Fuchsian system of size 24, from 2 to 3", "itself at size 8",
        [partial(dense, 24), partial(dense, 8)], (30, 30), lambda *results: all(map(has_wronskian, results)),
        prepare=lambda: [numerics.fuchsian(size) for size in (24, 8)],
    )  # fmt: skip


def rows():
    yield from map(_calabi_yau_row, CALABI_YAU)
    yield from (_example_row(name, *source) for name, source in EXAMPLES.items())
    yield _release_row("drell-yan", "from 0 to 1", 20)
    yield _release_row("lee_3", "from 1/2 to infinity", 10)
    yield alone(
        "pap_1-path", "pap_1 from 0 to 3/13, eps = 1/101", partial(large.transition, "pap_1"),
        lambda ours: balls.sums_the_series(large.system("pap_1"), large.PATHS["pap_1"][1], ours), 30,
        missing=research.MISSING, prepare=partial(large.system, "pap_1"), group="large",
    )  # fmt: skip
    yield against_itself(
        "gauged", "monodromy of the quintic under a gauge", "the scalar quintic",
        (gauged_monodromy, numerics.monodromy), (100, 100), same_group, least=10, goal=3, prepare=gauged_quintic,
    )  # fmt: skip
    yield from _growth_rows()
