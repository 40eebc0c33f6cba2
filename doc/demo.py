"""Worked examples: a system with a singular leading matrix, a modular equation, and Airy's equation, with a number."""

from sage.all import QQ, SR, Infinity, LazyPowerSeriesRing, airy_ai, airy_ai_prime, function, matrix, polygen, sigma

from sage_egsolve import ThetaAlgebra, desolve_series

R = LazyPowerSeriesRing(QQ, "x")
A = ThetaAlgebra(R)
theta, t = A.gen(), polygen(QQ, "t")


def term(k):
    """Example 4 of Abramov, Barkatou and Khmelnov, "On full rank differential systems with power series coefficients"."""
    if k >= 6:
        return [
            [k * t + k**2, 3 * k * t, 2 * t + k],
            [k * t**2 + 3, t + k, k * t + k],
            [k + 1, k * t**2, t**2 + 3 * k],
        ]
    entries = {
        0: {(0, 0): t**3, (1, 0): t**2, (2, 0): t, (2, 1): t},
        2: {(1, 1): t**2, (2, 2): t},
        4: {(1, 2): t**2},
        5: {(1, 2): t**2},
    }
    return matrix(t.parent(), 3, 3, entries.get(k, {}))


print("Laurent solutions of a 3 x 3 system with infinite series coefficients, up to x^5:")
for solution in A.from_terms(term, 3).laurent_solutions().truncation(5):
    print("  ", solution)

E2 = R(lambda k: -24 * sigma(k, 1) if k else 1, valuation=0)
E4 = R(lambda k: 240 * sigma(k, 3) if k else 1, valuation=0)
print("\nThe Rogers-Ramanujan series, as the regular solutions of theta^2 - E2/6*theta - 11/3600*E4:")
for solution in (theta**2 - E2 / 6 * theta - QQ("11/3600") * E4).regular_solutions():
    print("  ", solution)

z = polygen(QQ, "x")
airy = ThetaAlgebra(z.parent()).D() ** 2 - z
print("\nThe two expansions of Airy's equation y'' = z*y at infinity, with x = 1/z:")
for solution in airy.at(Infinity).formal_solutions():
    print("  ", solution)

y = function("y")(x := SR.var("x"))
ai = desolve_series(y.diff(x, 2) == x * y, y, ics=[0, airy_ai(0), airy_ai_prime(0)])
print("\nAi(10) to 50 certified digits; the value is about 10^-10, so the radius must be below 10^-60:")
print("  ", ai.evaluate(10, 60))
