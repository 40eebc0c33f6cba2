"""What is compared with what, and the figures to reach."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from shutil import which

from sage.all import QQ, PolynomialRing

import systems

from . import checks, jobs


@dataclass
class Row:
    """``ours`` and ``other`` take a scale: 1 for the timed run, and a small fraction to warm up."""

    name: str
    work: str
    against: str
    ours: Callable
    other: Callable | None
    check: Callable
    # A lower bound for other/ours if ``is_speedup``, and otherwise an upper bound for ours/other.
    least: float | None = None
    goal: float | None = None
    is_speedup: bool = True
    missing: str | None = None
    times_itself: bool = False
    bounds_memory: bool = False


def _terms(job, count):
    return lambda scale: job(max(int(count * scale), 20))


def _fuchsia_rows():
    missing = None if systems.FUCHSIA.is_dir() else f"the Fuchsia systems are not in {systems.FUCHSIA}"
    eps = PolynomialRing(QQ, "eps").fraction_field().gen()
    M = None if missing else systems.fuchsia("lee_3", QQ((1, 101)))
    yield Row(
        "lee_3", "lee_3: 25 solutions, 100 terms", "matrix loop at an ordinary point",
        _terms(partial(jobs.first_order, M), 100), _terms(partial(jobs.fundamental_matrix, M), 100),
        lambda ours, _: checks.solves_first_order(M, ours), 2, 1, False, missing,
    )  # fmt: skip
    for name in ("git_409", "lee_1"):
        N = None if missing else systems.fuchsia(name, eps)
        yield Row(
            name, f"{name}, eps symbolic: 20 terms", "", _terms(partial(jobs.first_order, N), 20), None,
            lambda ours, _, N=N: checks.solves_first_order(N, ours), missing=missing,
        )  # fmt: skip


def rows():
    ore = None if find_spec("ore_algebra") else "ore_algebra cannot be imported"
    fricas = None if which("fricas") else "fricas is not on the PATH"
    yield Row(
        "apery", "Apery: power series, 5000 terms", "ore_algebra power_series_solutions",
        _terms(jobs.power_series, 5000), _terms(jobs.power_series_peer, 5000), checks.equal, 1.5, 4, missing=ore,
    )  # fmt: skip
    for name, equation in (("Apery", jobs.apery), ("quintic", jobs.quintic)):
        yield Row(
            f"{name.lower()}-logs", f"{name}: regular solutions, 1000 terms", "ore_algebra local_basis_expansions",
            _terms(partial(jobs.regular, equation), 1000), _terms(partial(jobs.local_basis_peer, equation), 1000),
            checks.local_basis, 2, 5, missing=ore,
        )  # fmt: skip
    yield Row(
        "cubic", "cubic exponents, 1000 terms", "ore_algebra generalized_series_solutions",
        _terms(partial(jobs.regular, jobs.cubic), 1000), _terms(jobs.generalized_peer, 1000),
        checks.generalized, 3, 10, missing=ore,
    )  # fmt: skip
    yield Row(
        "exp", "y'' + exp(x) y, 1000 terms", "Sage's lazy define",
        _terms(jobs.exponential, 1000), _terms(jobs.exponential_lazy_peer, 1000), checks.equal, 15, 50,
    )  # fmt: skip
    yield Row(
        "exp-fricas", "y'' + exp(x) y, 300 terms", "FriCAS ode",
        _terms(jobs.exponential, 300), _terms(jobs.exponential_fricas_peer, 300), checks.equal, 30, 100,
        missing=fricas, times_itself=True,
    )  # fmt: skip
    yield Row(
        "modular", "Rogers-Ramanujan, 10000 terms", "itself at 1000 terms",
        _terms(jobs.rogers_ramanujan, 10000), _terms(jobs.rogers_ramanujan, 1000), checks.rogers_ramanujan,
        50, 20, False, bounds_memory=True,
    )  # fmt: skip
    yield from _fuchsia_rows()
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
            _terms(partial(jobs.truncated, size, order), known), _terms(partial(jobs.prolonged, size, order), known),
            checks.truncated, 5, None, False,
        )  # fmt: skip
    yield Row(
        "truncated-gap", "truncated: exponents 40 apart, 3 known terms", "",
        lambda _: jobs.far_exponents(), None, lambda ours, _: ours == ([40], [0]),
    )  # fmt: skip
