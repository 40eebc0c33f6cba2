"""Research data: parameters, algebraic points and short expansions."""

from functools import cache, partial

from sage.all import QQ, Infinity, PolynomialRing, QQbar, QuadraticField
from sage.arith.misc import factorial

import research
import systems

from . import checks, jobs
from .row import NO_PEER, Row, fixed, scaled

EPS = PolynomialRing(QQ, "eps").fraction_field().gen()
BOTH = dict(zip(("eps", "y"), PolynomialRing(QQ, "eps, y").fraction_field().gens()))
NUMBERS = {"eps": QQ((1, 101)), "y": QQ((3, 7))}


@cache
def _matrix(name, is_symbolic):
    """Read in the first run, which only warms up."""
    if name == "DrellYanOneMass":
        return research.canonica(name, **(BOTH if is_symbolic else NUMBERS))
    eps = EPS if is_symbolic else NUMBERS["eps"]
    return research.canonica(name, eps=eps) if name == "K4Integral" else research.fuchsia(name, eps)


def _operator(name, is_symbolic):
    M = _matrix(name, is_symbolic)
    return systems.exact(M.base_ring().base_ring())[0].first_order_system(M)


def basis(name, is_symbolic, point):
    return _operator(name, is_symbolic).at(point).regular_solutions()


def expansions(name, is_symbolic, terms):
    return jobs.read_out(_operator(name, is_symbolic).regular_solutions(), terms)


def _specialised(value):
    return value(*(NUMBERS[name] for name in value.parent().variable_names()))


def specialises(symbolic, numeric):
    """With the numbers put in, the results are the same; their order may differ."""
    found = [(_specialised(e), [[list(map(_specialised, y)) for y in part] for part in parts]) for e, parts in symbolic]
    return sorted(found) == sorted(numeric)


def bases_agree(symbolic, numeric):
    return len(numeric) > 9 and specialises(jobs.read_out(symbolic, 2), jobs.read_out(numeric, 2))


def factor_denominators(name):
    """As polynomials in x and eps, which is how Sage factors them fastest."""
    ring = PolynomialRing(QQ, "eps, x")
    polynomials = {c.denominator() for c in _matrix(name, True).dict().values()}
    cleared = (
        sum(ring(c.numerator()) * ring.gen(1) ** k for k, c in (p * p.denominator()).dict().items())
        for p in polynomials
    )
    return {factor for p in cleared for factor, _ in p.factor() if factor.degree(ring.gen(1))}


def all_points_found(points, factors):
    return len(points) == sum(factor.degree(factor.parent().gen(1)) for factor in factors)


def at_point(coefficients, point, terms):
    A = systems.exact(coefficients[-1].base_ring())[0]
    return jobs.read_out(A.from_coefficients(coefficients, derivation="D").at(point).regular_solutions(), terms)


def at_point_peer(coefficients, point, terms):
    D, _ = jobs.peer_algebra(coefficients[-1].base_ring())
    # Over a number field it finds no ring for the result by itself.
    ring = None if coefficients[-1].base_ring() is QQ else QQbar
    return [list(expansion) for expansion in D.parent()(coefficients).local_basis_expansions(point, terms, ring)]


def same_local_basis(ours, theirs):
    """ore_algebra counts its terms from the lowest exponent of a class, and divides by k! for log^k."""

    def agrees(exponent, parts, expansion):
        top = max(k for k, (y,) in enumerate(parts) if y[0])
        found = {(n, k): c / factorial(top) for k, (y,) in enumerate(parts) for n, c in enumerate(y)}
        pairs = [(found.get(((QQbar(m.n).n() - QQbar(exponent).n()).real().round(), m.k), 0), c) for c, m in expansion]
        return len(pairs) > 20 and all(
            abs(QQbar(a).n(200) - QQbar(b).n(200)) <= 1e-40 * abs(QQbar(b).n()) for a, b in pairs
        )

    return len(ours) == len(theirs) and all(any(agrees(*own, other) for own in ours) for other in theirs)


def _local_row(name, work, coefficients, point, least, goal):
    return Row(
        name, f"{work}, 30 terms", "ore_algebra local_basis_expansions",
        scaled(partial(at_point, coefficients, point), 30), scaled(partial(at_point_peer, coefficients, point), 30),
        same_local_basis, least, goal, missing=NO_PEER,
    )  # fmt: skip


def _parameter_rows():
    missing = research.MISSING
    for name, system, point, least, goal in (
        ("k4", "K4Integral", Infinity, 10, 3),
        ("drell-yan", "DrellYanOneMass", 0, 100, 20),
    ):
        yield Row(
            name, f"{system} at {point}: the basis, symbolic", "itself with numbers",
            fixed(partial(basis, system, True, point)), fixed(partial(basis, system, False, point)),
            bases_agree, least, goal, False, missing,
        )  # fmt: skip
    yield Row(
        "pap_1", "pap_1: 74 solutions, 20 terms, eps symbolic", "itself with eps = 1/101",
        scaled(partial(expansions, "pap_1", True), 20), scaled(partial(expansions, "pap_1", False), 20),
        specialises, 6, 3, False, missing, has_floor=True,
    )  # fmt: skip
    built = cache(lambda: _operator("pap_1", True))
    yield Row(
        "singularities", "singularities() of pap_1, eps symbolic", "factoring its denominators",
        fixed(lambda: built().parent()._from_rows(built()._rows).singularities()), fixed(partial(factor_denominators, "pap_1")),
        all_points_found, 5, 2, False, missing,
    )  # fmt: skip
    for name in ("git_409", "lee_1"):
        yield Row(
            name, f"{name}, eps symbolic: 20 terms", "", scaled(partial(expansions, name, True), 20), None,
            lambda ours, _, name=name: checks.solves_first_order(_matrix(name, True), ours), missing=missing,
        )  # fmt: skip


def rows():
    yield Row(
        "lee_3", "lee_3: 25 solutions, 100 terms", "matrix loop at an ordinary point",
        scaled(partial(expansions, "lee_3", False), 100),
        scaled(lambda terms: jobs.fundamental_matrix(_matrix("lee_3", False), terms), 100),
        lambda ours, _: checks.solves_first_order(_matrix("lee_3", False), ours), 2, 1, False, research.MISSING,
    )  # fmt: skip
    yield from _parameter_rows()
    for name, degree in () if research.MISSING else (("15.2", 2), ("18.4", 7)):
        coefficients = research.calabi_yau(name)
        point = next(f for f, _ in coefficients[-1].factor() if f.degree() == degree).roots(QQbar)[0][0]
        yield _local_row(
            f"calabi-yau-{name}", f"Calabi-Yau {name} at a point of degree {degree}", coefficients, point, 1, 3
        )
    x = PolynomialRing(QQ, "x").gen()
    quintic = [-120 * x, x - 15000 * x**2, 7 * x**2 - 45000 * x**3, 6 * x**3 - 25000 * x**4, x**4 - 3125 * x**5]
    for name, point in (("quintic-0", QQ(0)), ("quintic-conifold", QQ((1, 3125)))):
        yield _local_row(name, f"quintic at {point}", quintic, point, 1.3, 2)
    x = PolynomialRing(QuadraticField(2, "s"), "x").gen()
    coefficients = [x**0, x.base_ring().gen() * x, x**2 - 3]
    yield _local_row(
        "number-field", "(x^2 - 3) D^2 + sqrt(2) x D + 1 at sqrt(3)", coefficients, QQbar(3).sqrt(), None, None
    )
