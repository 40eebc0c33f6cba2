"""The three-loop banana of M. Hidding, *DiffExp*: its matrix, and two of its components at −∞."""

from pathlib import Path

from sage.all import SR, euler_gamma, exp, gamma

from sage_egsolve import read_mathematica

x, eps = SR.var("x eps")


def banana():
    t, e, p = -1 / x, eps, exp(3 * euler_gamma * eps)
    third = 4 * gamma(e) ** 3 + 6 * e * t**e * gamma(-e) ** 2 * gamma(e) ** 3 / gamma(-2 * e)
    third += 8 * e * t ** (2 * e) * gamma(-e) ** 3 * gamma(e) * gamma(2 * e) / gamma(-3 * e)
    third += 3 * e * t ** (3 * e) * gamma(-e) ** 4 * gamma(3 * e) / gamma(-4 * e)
    values = [None, None, p * e * (1 + 3 * e) * (1 + 4 * e) * t * third, p * e**3 * gamma(e) ** 3]
    return read_mathematica(Path(__file__).resolve().parents[1] / "doc" / "notebooks" / "banana.m"), values
