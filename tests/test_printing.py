"""Printed forms that depend on the order of Sage's operations. Users keep them in doctests and papers."""

import pytest
from sage.all import QQ, SR, PolynomialRing, QQbar, QuadraticField, gcd, latex, sqrt

from systems import exact

A, theta, x = exact(PolynomialRing(QQ, "a, b, c").fraction_field())
a, b, c = x.base_ring().gens()


def test_fractions_in_several_parameters():
    u, _ = (theta * (theta + c - 1) - x * (theta + a) * (theta + b)).regular_solutions()
    assert str(u.series(0)[0:3]) == "[1, a*b/c, (a^2*b^2 + a^2*b + a*b^2 + a*b)/(2*c^2 + 2*c)]"
    # b^2/(4(1 + 2r)(1 + r)) with r^2 = a.
    (w,) = (theta**2 - a + b * x).regular_solutions()
    assert str(w.series(0)[2]) == "((-3*b^2)/(16*a^2 - 20*a + 4))*r1 + (2*a*b^2 + b^2)/(16*a^2 - 20*a + 4)"


def test_all_coefficients_are_in_lowest_terms():
    L = 1000 * theta * (theta + c - 1) - x * (10 * theta + a) * (theta + b / 1000)
    V, W = L.laurent_solutions(), L.regular_solutions()
    values = [*V[0][:6], *W[1].series(0)[:6], *V.truncation(5)[0].coefficients(), *V.fundamental_matrix(5)[0, 0].list()]
    values += [own for p in (L / (-7 * c)).coefficients() for own in p.coefficients()]
    fractions = [value for value in values if value.denominator() != 1]
    assert len(fractions) > 15
    for value in fractions:
        numbers = [*value.numerator().coefficients(), *value.denominator().coefficients()]
        assert gcd(numbers) == 1 and value.denominator().lc() > 0
    assert "(-c)" not in f"{V} {W} {V.general(2)} {W.general(2)}"


def test_latex_has_plain_fractions_and_no_glued_names():
    _, eta, z = exact(PolynomialRing(QQ, "eps").fraction_field())
    eps = z.base_ring().gen()
    L = 2 * eps * eta + z
    assert latex(L.regular_solutions().general(2)).startswith(r"c_{1} - \frac{1}{2 \mathit{eps}} \, c_{1} \, x")
    for value in (L.laurent_solutions(), L.regular_solutions(), eta - z / (2 * eps), L.formal_solutions()[0]):
        assert r"\frac{1}{2 \mathit{eps}}" in latex(value) and r"{-\frac" not in latex(value)
    assert r"\mathit{eps} \, c_{2}" in latex((eta * (eta - 1) + eps * z**2).regular_solutions().general(4))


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
