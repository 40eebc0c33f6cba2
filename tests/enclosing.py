"""What the tests of certified numbers share: true values from Arb, exact gauge transforms, and the check of a ball."""

from random import Random

from sage.all import QQ, ComplexBallField, matrix

import systems

A, theta, x = systems.exact()
D, F = A.D(), x.parent().fraction_field()
C = ComplexBallField(1500)
q = QQ
GAUSS = theta * (theta + q("1/5")) - x * (theta + q("1/2")) * (theta + q("1/3"))
ELLIPTIC = theta**2 - x * (theta + q("1/2")) ** 2


def entries(value):
    return value.list() if hasattr(value, "nrows") or hasattr(value, "dot_product") else [value]


def holds(ours, truth, digits):
    """The truth is far more precise, so an overlap is a containment."""
    for ball, true in zip(entries(ours), truth if isinstance(truth, list) else entries(truth), strict=True):
        true = C(true)
        assert true.rad() < q(10) ** (-digits - 60) * max(1, abs(true.mid()))
        assert C(ball).overlaps(true), f"{ball} misses {true.mid().n(100)}"
        assert ball.rad() <= q(10) ** -digits * max(1, abs(true.mid()))
    return True


def gamma(text):
    return C(q(text)).gamma()


def gauged(L, seed, poles=True):
    """A system for Y = G·(y, y', ...), with poles of higher order at 0 and 1; and G."""
    M, _ = L.first_order_form()
    random, n = Random(seed), M.nrows()
    choices = [1 / x**2, x + 2, 1 / (x - 1), 3 / x] if poles else [x, x + 2, x**2, F(3)]
    lower, upper = (matrix(F, n, n, lambda i, j: random.choice(choices) if i > j else int(i == j)) for _ in range(2))
    G = lower * upper.transpose()
    return A.first_order_system((G.derivative() + G * M) * ~G), G


def at(G, z):
    return G.apply_map(lambda f: f.numerator().change_ring(C)(C(z)) / f.denominator().change_ring(C)(C(z)), C)


def airy_matrix(z):
    ai, dai, bi, dbi = C(z).airy()
    return matrix([[ai, bi], [dai, dbi]])


def hypergeometric_pair(a, b, c, z):
    z = C(z)
    return [z.hypergeometric([a, b], [c]), z.hypergeometric([a + 1, b + 1], [c + 1]) * a * b / c]
