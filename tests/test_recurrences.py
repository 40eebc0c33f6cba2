"""Recurrences and general terms, against the terms of the series; and series in x^a, against numbers for a."""

import pytest
from sage.all import QQ, SR, assuming, binomial, diff, dumps, exp, factorial, function, loads, log, oo, sin, sqrt, var

from sage_egsolve import desolve_series

x, a, b, c, n, nu = var("x a b c n nu")
y, u, v = (function(name)(x) for name in "yuv")
NAMES = ("a", "a0", "a1", "a2")
BESSEL = x**2 * diff(y, x, 2) + x * diff(y, x) + (x**2 - nu**2) * y
GAUSS = x * (1 - x) * diff(y, x, 2) + (c - (a + b + 1) * x) * diff(y, x) - a * b * y
AIRY = diff(y, x, 2) == x * y


def is_zero(expression):
    values = {s: QQ(3 + i) / 17 for i, s in enumerate(SR(expression).variables())}
    return abs(SR(expression).subs(values).n(200)) < 1e-50


def unrolled(recurrences, count):
    """The sum of the series, from nothing but what the recurrences say. Higher powers of logarithms come first."""
    total, known = SR.zero(), {}
    for own in recurrences:
        index, first = own.index(), own.first_terms()
        (call,) = (factor for factor in [own.term(), *own.term().operands()] if str(factor.operator()) in NAMES)
        known |= {call.subs({index: k}): first.get(k, 0) for k in range(min(first) - 10, own.start())}
        for k in range(own.start(), count):
            latest = call.subs({index: k})
            rest = (
                own.equation()
                .lhs()
                .subs({index: k})
                .subs({key: e for key, e in known.items() if str(key) != str(latest)})
            )
            known[latest] = (-rest.subs({latest: 0}) / rest.expand().coefficient(latest)).expand()
        total += sum(own.term().subs({index: k}).subs(known) for k in range(min(first), count))
    return total


@pytest.mark.parametrize(
    "de, options",
    [
        (AIRY, {}),
        (AIRY, {"point": 1}),
        (BESSEL, {}),
        (BESSEL.subs(nu=1), {}),
        (BESSEL.subs(nu=0), {"point": oo, "exponential": True}),
        (diff(y, x) == y + x**3 + 1 / (1 - x), {}),
        (diff(y, x) == y + sqrt(x) + log(x), {}),
        (diff(y, x, 2) + y == exp(x) + sin(2 * x), {}),
        (diff(y, x) + y == exp(x) / x, {"point": oo, "exponential": True}),
        (x**2 * diff(y, x, 2) + x * diff(y, x) + (x - 2) * y, {}),
    ],
)
def test_recurrences_give_the_series(de, options):
    recurrences = desolve_series(de, y, **options).recurrence()
    point = {x: 10**9 if options.get("point") is oo else options.get("point", 0) + QQ(1) / 10**9}
    found, expected = (
        e.subs(point) for e in (unrolled(recurrences, 11), desolve_series(de, y, prec=12, **options).symbolic())
    )
    assert is_zero(found / expected - 1)


def test_each_unknown_of_a_system_has_its_own():
    sol = desolve_series([diff(u, x) == v + 1, diff(v, x) == x * u], [u, v], prec=10)
    for own in sol:
        assert (unrolled(own.recurrence(), 10) - own.symbolic()).expand().is_trivial_zero()
    assert [str(own.unknown()) for own in sol.recurrence()] == ["u(x)", "v(x)"]
    assert str(loads(dumps(sol.recurrence()[1]))) == str(sol[1].recurrence()[0])


def test_known_general_terms():
    assert desolve_series(diff(y, x) == y, y, ics=[0, 1]).coefficient(n).is_trivially_equal(1 / factorial(n))
    sine = desolve_series(diff(y, x, 2) + y, y, ics=[0, 0, 1])
    assert sine.coefficient(2 * n + 1).is_trivially_equal((-1) ** n / factorial(2 * n + 1))
    assert sine.coefficient(2 * n).is_trivial_zero()
    root = desolve_series((1 + x) * diff(y, x) == a * y, y, ics=[0, 1])
    assert root.coefficient(n).is_trivially_equal(binomial(a, n))


@pytest.mark.parametrize(
    "de, exponent, options",
    [
        (AIRY, n, {}),
        (AIRY, 3 * n + 1, {}),
        (AIRY, 2 * n - 1, {}),
        (diff(y, x, 2) + y, n, {}),
        (BESSEL, n - nu, {}),
        (BESSEL.subs(nu=2), n, {"log": 1}),
        (GAUSS, n + 1 - c, {}),
        ((1 - x**2) * diff(y, x, 2) - 2 * x * diff(y, x) + 12 * y, n, {}),
        (diff(y, x) == y + x**3, n, {}),
        (diff(y, x) == 1 / (1 - x), n, {}),
        (x * diff(y, x) == (2 + x) * y, n, {}),
        (x * diff(y, x) == (x - 2) * y, n - 3, {}),
        (x**2 * diff(y, x, 2) == 2 * y, n, {}),
        (x * diff(y, x, 2) + diff(y, x) == x**2 * diff(y, x, 2) * 2 + y, n, {"log": 1}),
        (AIRY, n / 2 + QQ(1) / 4, {"exponential_part": -2 * x ** (QQ(3) / 2) / 3}),
    ],
)
def test_the_general_term_gives_each_term(de, exponent, options):
    sol = desolve_series(de, y, **({"point": oo, "exponential": True} if "exponential_part" in options else {}))
    general, terms = (
        sol.coefficient(exponent, **options),
        [sol.coefficient(exponent.subs(n=k), **options) for k in range(9)],
    )
    assert all(is_zero(general.subs(n=k) - term) for k, term in enumerate(terms))
    assert not all(term.is_trivial_zero() for term in terms)


def test_a_parameter_may_get_its_value_first():
    general = desolve_series(GAUSS, y).subs(c1=1, c2=0).coefficient(n).subs(a=-2, b=1, c=1)
    assert [general.subs(n=k) for k in range(4)] == [1, -2, 1, 0]


def test_refusals():
    with pytest.raises(ValueError, match="two terms, but this one has 3"):
        desolve_series(AIRY, y, point=1).coefficient(n)
    with pytest.raises(ValueError, match=r"exponents n \+ nu and n - nu"):
        desolve_series(BESSEL, y).coefficient(n)
    with pytest.raises(ValueError, match="an exponent such as"):
        desolve_series(AIRY, y).coefficient(n**2)
    with pytest.raises(ValueError, match="rational coefficients"):
        desolve_series(diff(y, x) == sin(x) * y, y).recurrence()
    hermite = desolve_series(diff(y, x, 2) - 2 * x * diff(y, x) + 2 * n * y, y)
    assert str(hermite.recurrence()[0].index()) == "k"


def in_power(de, **options):
    with pytest.warns(UserWarning) as caught:
        return desolve_series(de, y, **options), " ".join(str(own.message) for own in caught)


def test_c6_as_a_series():
    sol, notes = in_power(diff(y, x, 2) == c * x**a * y, ics=[0, 2, 3], prec=2)
    assert "a + 2 > 0" in notes and "a + 2 > 1" in notes
    expected = 2 * (1 + c * x ** (a + 2) / ((a + 1) * (a + 2))) + 3 * x * (1 + c * x ** (a + 2) / ((a + 2) * (a + 3)))
    assert is_zero(sol.symbolic() - expected) and is_zero(sol.coefficient(a + 3) - 3 * c / ((a + 2) * (a + 3)))
    assert "O(x^(2*a + 4))" in str(sol) and str(loads(dumps(sol))) == str(sol)
    assert str(sol.local_variable()) == "t == x^(a + 2)"
    assert is_zero(sol.subs(a=-1 / QQ(2)).coefficient(3 / QQ(2)) - 8 * c / 3)
    assert is_zero(sol.coefficient((a + 2) * n).subs(n=1) - sol.coefficient(a + 2))


@pytest.mark.parametrize(
    "de, options",
    [
        (x**2 * diff(y, x, 2) + x * diff(y, x) + x**a * y == x, {}),
        (x**2 * diff(y, x, 2) + x * diff(y, x) + y / (1 + x**a), {"point": oo}),
        (diff(y, x, 2) == x**a * y, {"point": oo, "exponential": True}),
    ],
)
def test_series_in_a_power_agree_with_those_for_a_number(de, options):
    sol, _ = in_power(de, prec=5, **options)
    special = desolve_series(de.subs(a=3), y, prec=16, **options)
    point = {x: 10**5 if options else QQ(1) / 10**5}
    assert is_zero(sol.symbolic().subs(a=3).subs(point) / special.symbolic().subs(point) - 1)


def test_the_sign_of_the_power_follows_assumptions():
    with assuming(a < -2):
        sol = desolve_series(diff(y, x, 2) == x**a * y, y, point=oo, prec=2)
        assert is_zero(sol.subs(c1=1, c2=1).symbolic() - 1 - x - x ** (a + 2) * (1 / (a + 1) + x / (a + 3)) / (a + 2))
    with pytest.raises(ValueError, match="the right-hand side"):
        desolve_series(diff(y, x, 2) + x**a * y == exp(x), y)


def test_the_refusal_names_the_logarithm():
    with pytest.raises(ValueError, match="higher power of the logarithm"):
        desolve_series(x * diff(y, x) == log(x), y).coefficient(n)
