"""Expansions in eps from asymptotic values, as multiples of one transition matrix with eps = 1/101."""

from functools import cache, partial

from banana import banana
from sage.all import QQ, SR, I, Infinity

import research
from sage_egsolve import ThetaAlgebra, read_mathematica

from . import balls
from .row import Row, after

x, eps = SR.var("x eps")
A = ThetaAlgebra(QQ["eps"]["x"])
PATHS = {"P1": [-Infinity, -1, 8 + 8 * I, 20], "P2": [0, 1]}


def _file(name):
    return read_mathematica(research.DATA / "drell-yan" / f"{name}.m")


@cache
def problem(name):
    M, values = banana() if name == "P1" else (_file("matrix"), _file("near_0"))
    return A.first_order_system(M), A.first_order_system(M).subs(eps=QQ((1, 101))), values


def warm_up():
    L = A.first_order_system([[eps / x, 1 / (x + 7)], [1 / x, 0]])
    L.transport([x**eps, (x**eps - 1) / eps], [0, 1 + I], 10, (eps, 6))
    L.subs(eps=QQ((1, 3))).transition_matrix([0, 1 + I], 10)


def expanded(name, digits, order):
    L, _, values = problem(name)
    return [[own[k] for k in range(order + 1)] for own in L.transport(values, PATHS[name], digits, (eps, order + 1))]


def one_matrix(name, digits):
    return problem(name)[1].transition_matrix(PATHS[name], digits)


def _is_published(name, digits, ours, _):
    if name == "P1":
        pairs = [(ours[2][4], balls.C("-652.2025423819393247484", "272.2891059268183085644"))]
    else:
        pairs = [(own[k], balls.C(c.n(200))) for own, row in zip(ours, _file("at_1")) for k, c in enumerate(row)]
    return balls.digits_of(ours) >= digits and all(abs(balls.C(a) - b) * 10**18 < 1 for a, b in pairs)


def rows():
    for name in PATHS:
        # The values of P2 end at eps^4.
        for suffix, digits, order in [("", 30, 4), ("-300", 300, 4), *[("-order", 30, 40)] * (name == "P1")]:
            yield Row(
                name + suffix, f"{name} to eps^{order}, {digits} digits", "one transition matrix",
                after(warm_up, partial(expanded, name, digits, order)), after(warm_up, partial(one_matrix, name, digits)),
                partial(_is_published, name, digits), *((None, None) if suffix else (3, 1)), False,
                missing=research.MISSING if name == "P2" else None, is_fresh=True, prepare=partial(problem, name), group="orders",
            )  # fmt: skip
