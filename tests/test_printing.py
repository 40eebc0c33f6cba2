"""Printed forms of the release 3521d37 that depend on the order of Sage's operations. Users keep them in doctests."""

import pytest
from sage.all import QQ, SR, PolynomialRing, QQbar, QuadraticField, sqrt

from systems import exact

A, theta, x = exact(PolynomialRing(QQ, "a, b, c").fraction_field())
a, b, c = x.base_ring().gens()


def test_fractions_in_several_parameters():
    u, _ = (theta * (theta + c - 1) - x * (theta + a) * (theta + b)).regular_solutions()
    assert str(u.series(0)[0:3]) == "[1, (-a*b)/(-c), (a^2*b^2 + a^2*b + a*b^2 + a*b)/(2*c^2 + 2*c)]"
    (w,) = (theta**2 - a + b * x).regular_solutions()
    # The release printed the first with Sage 10.8, and the second with 10.5.
    assert str(w.series(0)[2]) in (
        "((-12*b^2)/(64*a^2 - 80*a + 16))*r1 + (8*a*b^2 + 4*b^2)/(64*a^2 - 80*a + 16)",
        "((-3/64*b^2)/(1/4*a^2 - 5/16*a + 1/16))*r1 + (1/32*a*b^2 + 1/64*b^2)/(1/4*a^2 - 5/16*a + 1/16)",
    )


def test_numbers_in_the_closure():
    A, _, x = exact(QQbar)
    L = (x**2 - 3) * A.D() ** 2 + QQbar.gen() * x * A.D() + 1 / (2 * x + 1)
    assert str(L.at(1).regular_solutions()[1].series(0)[0:3]) == "[1, 1/4*I, 1/6*I - 1/72]"
    A, _, x = exact(QuadraticField(2, "s"))
    L = ((x**2 - 3) * A.D() ** 2 + x.base_ring().gen() * x * A.D() + 1 / (2 * x + 1)).at(sqrt(3))
    assert str(L.regular_solutions()[0].series(0)[0:3]) == "[1, -0.09145138835538474?, 0.02115279967360264?]"


def test_errors_keep_their_class():
    X = SR.var("x")
    for call in (lambda: exact()[0](1 + sqrt(X)), lambda: theta.particular_solution(1 / (1 + X ** SR.pi()))):
        with pytest.raises((ValueError, TypeError)) as caught:
            call()
        assert type(caught.value) in (ValueError, TypeError)
