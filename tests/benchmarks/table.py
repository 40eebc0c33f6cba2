"""What is compared with what, and the figures to reach."""

from functools import partial
from shutil import which

from . import (
    analytic,
    checks,
    closed_forms,
    demanding,
    eigenvalues,
    formal,
    irregular,
    jobs,
    numerics,
    orders,
    published,
)
from .row import NO_PEER, Row, scaled


def _series_rows():
    fricas = None if which("fricas") else "fricas is not on the PATH"
    yield Row(
        "apery", "Apery: power series, 5000 terms", "ore_algebra power_series_solutions",
        scaled(jobs.power_series, 5000), scaled(jobs.power_series_peer, 5000), checks.equal, 1.5, 4,
        missing=NO_PEER, has_floor=True,
    )  # fmt: skip
    for name, equation in (("Apery", jobs.apery), ("quintic", jobs.quintic)):
        yield Row(
            f"{name.lower()}-logs", f"{name}: regular solutions, 1000 terms", "ore_algebra local_basis_expansions",
            scaled(partial(jobs.regular, equation), 1000), scaled(partial(jobs.local_basis_peer, equation), 1000),
            checks.local_basis, 2, 5, missing=NO_PEER, has_floor=True,
        )  # fmt: skip
    yield Row(
        "cubic", "cubic exponents, 1000 terms", "ore_algebra generalized_series_solutions",
        scaled(partial(jobs.regular, jobs.cubic), 1000), scaled(jobs.generalized_peer, 1000),
        checks.generalized, 3, 10, missing=NO_PEER, has_floor=True,
    )  # fmt: skip
    yield Row(
        "exp", "y'' + exp(x) y, 1000 terms", "Sage's lazy define",
        scaled(jobs.exponential, 1000), scaled(jobs.exponential_lazy_peer, 1000), checks.equal, 15, 50,
    )  # fmt: skip
    yield Row(
        "exp-fricas", "y'' + exp(x) y, 300 terms", "FriCAS ode",
        scaled(jobs.exponential, 300), scaled(jobs.exponential_fricas_peer, 300), checks.equal, 30, 100,
        missing=fricas, times_itself=True,
    )  # fmt: skip
    yield Row(
        "modular", "Rogers-Ramanujan, 10000 terms", "itself at 1000 terms",
        scaled(jobs.rogers_ramanujan, 10000), scaled(jobs.rogers_ramanujan, 1000), checks.rogers_ramanujan,
        50, 20, False, bounds_memory=True,
    )  # fmt: skip
    (large, planted), (small, few) = jobs.block_triangular(100), jobs.block_triangular(10)
    yield Row(
        "blocks", "EG, determinant, exponents: size 100", "itself at size 10",
        lambda scale: jobs.exponents(large if scale == 1 else small), lambda _: jobs.exponents(small),
        lambda ours, other: checks.same_classes(ours, planted) and checks.same_classes(other, few), 300, 100, False,
    )  # fmt: skip
    for name, work, size, order, known in (
        ("truncated", "order 4", 1, 4, 200),
        ("truncated-system", "5 x 5", 5, 1, 50),
    ):
        yield Row(
            name, f"truncated: {work}, {known} known terms", "one exact prolongation",
            scaled(partial(jobs.truncated, size, order), known), scaled(partial(jobs.prolonged, size, order), known),
            checks.truncated, 5, None, False,
        )  # fmt: skip
    yield Row(
        "truncated-gap", "truncated: exponents 40 apart, 3 known terms", "",
        lambda _: jobs.far_exponents(), None, lambda ours, _: ours == ([40], [0]),
    )  # fmt: skip


# The required speed-up and the goal for the median of a group. Each of its rows has those for the worst.
MEDIANS = {"cy": (1, 3)}


def rows():
    modules = (formal, published, closed_forms, numerics, demanding, analytic, irregular, eigenvalues, orders)
    return [*_series_rows(), *(row for module in modules for row in module.rows())]
