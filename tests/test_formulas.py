"""``desolve_closed_form``. Formulas are checked by Sage's floats, which the package does not use, and by series."""

import signal
import warnings
from random import Random

import pytest
from numpy.polynomial.legendre import leggauss
from sage.all import (
    QQ,
    RBF,
    SR,
    ComplexField,
    Ei,
    I,
    airy_ai,
    arcsec,
    arctanh,
    assuming,
    assumptions,
    bessel_J,
    bessel_K,
    block_diagonal_matrix,
    cos,
    cos_integral,
    cosh,
    diff,
    dumps,
    erf,
    erfc,
    erfi,
    exp,
    exp_integral_e,
    function,
    gamma,
    hypergeometric,
    hypergeometric_M,
    loads,
    log,
    matrix,
    oo,
    pi,
    prod,
    sec,
    sin,
    sin_integral,
    sqrt,
    tan,
    var,
)

from sage_egsolve import RankError, desolve_closed_form, desolve_series
from sage_egsolve.formulas.named_integrals import far_integral

x, a, b, c, d, k, p, q, E, nu = var("x a b c d k p q E nu")
y, f = function("y")(x), function("f")(x)
UNKNOWNS = [function(name)(x) for name in ("u", "v", "w", "z")]
u, v = UNKNOWNS[:2]
NUMBERS = ComplexField(120)
POINT = QQ(3) / 11


def D(order, g=y):
    return diff(g, x, order)


def theta(polynomial, g):
    """A polynomial in θ, as the list of its roots, applied to g."""
    for root in polynomial:
        g = x * diff(g, x) - root * g
    return g


def number(expression, point=POINT):
    expression = SR(expression)
    values = {s: QQ(Random(str(s)).randrange(100, 900)) / 997 for s in expression.variables()} | {x: point}
    return NUMBERS(expression.subs({s: NUMBERS(value) for s, value in values.items()}).n(120))


def is_small(value, size=1):
    return abs(value) < 1e-22 * (1 + abs(size))


def system(M, right=None):
    Y = UNKNOWNS[: len(list(M))]
    return [D(1, g) - sum(e * h for e, h in zip(row, Y)) - r for g, row, r in zip(Y, M, right or [0] * 4)], Y


def basis(formulas):
    constants = sorted({s for e in formulas for s in e.variables() if str(s)[0] == "c" and str(s)[1:]}, key=str)
    return [[e.diff(constant) for e in formulas] for constant in constants]


def jets(columns, depth, point):
    return matrix(NUMBERS, [[number(D(i, e), point) for e in column for i in range(depth)] for column in columns])


def require_whole(de, dvar, count, point=POINT):
    """It solves the equations, and its constants are independent."""
    found = desolve_closed_form(de, dvar)
    formulas, equations, unknowns = (own if isinstance(own, list) else [own] for own in (found, de, dvar))
    for equation in equations:
        rest = equation.lhs() - equation.rhs() if equation.is_relational() else equation
        for unknown, formula in zip(unknowns, formulas):
            rest = rest.substitute_function(unknown.operator(), formula.function(x))
        assert is_small(number(rest, point), number(formulas[0], point))
    columns = basis(formulas)
    assert len(columns) == count
    rows = jets(columns, count // len(formulas), point)
    assert abs(rows.det()) > 1e-20 * prod(row.norm() for row in rows)
    return found


def spans(formula, function):
    columns = [*basis([formula]), [function]]
    return is_small(jets(columns, len(columns), POINT).det())


def require_as_series(de, dvar, ics, point):
    found, certified = desolve_closed_form(de, dvar, ics), desolve_series(de, dvar, ics).evaluate(point, 30)
    for formula, ball in zip(found, certified) if isinstance(found, list) else [(found, certified)]:
        assert formula.variables() == (x,) and is_small(number(formula, point) - NUMBERS(ball.mid()), ball.mid())
    return found


def names(formula):
    own = {str(formula.operator())} if formula.operator() else set()
    return own.union(*map(names, formula.operands()))


def test_c1_and_c2():
    assert desolve_closed_form(x * D(1) == 2 * y, y, [1, 1]).is_trivially_equal(x**2)
    found = desolve_closed_form(D(3) - 2 * D(2) + 5 * D(1), y, [0, 0, 0, 1])
    assert (found - (QQ(1) / 5 + exp(x) * (sin(2 * x) - 2 * cos(2 * x)) / 10)).expand().is_trivial_zero()


def test_c3():
    found = require_whole(x**2 * (2 - x) * D(2) + 2 * x * D(1) - 2 * y == exp(-x) * x**2 * (2 - x) ** 2, y, 2)
    assert (found.subs(c1=0, c2=0) - (2 / x - x) * exp(-x)).expand().is_trivial_zero()


def test_c4():
    found = require_whole((1 - x**2) * D(2) - 2 * x * D(1) + 2 * y, y, 2)
    assert spans(found, x) and spans(found, x * arctanh(x) - 1) and not spans(found, x**2)
    assert "integrate" not in names(found) and number(found).imag() == 0


def test_c5():
    found = require_whole(x * D(2) + (2 * k + 1 - 2 * x**2) * D(1) + (E - 2 * k) * x * y, y, 2)
    assert spans(found, hypergeometric_M((2 * k - E) / 4, k + 1, x**2))
    assert spans(found, x ** (-2 * k) * hypergeometric_M((-2 * k - E) / 4, 1 - k, x**2))


def test_c6():
    found = require_whole(D(2) == c * x**a * y, y, 2)
    assert {"bessel_I", "bessel_K"} <= names(found)
    assert spans(found, sqrt(x) * bessel_J(-1 / (a + 2), 2 * sqrt(-c) * x ** (a / 2 + 1) / (a + 2)))
    with pytest.warns(UserWarning, match=r"for a \+ 2 > 1"):
        found = desolve_closed_form(D(2) == c * x**a * y, y, [0, 0, 1])
    assert is_small(number(found - x * hypergeometric([], [1 + 1 / (a + 2)], c * x ** (a + 2) / (a + 2) ** 2)))


def test_c7():
    require_whole(D(4) + a * D(2) + b * D(1) + c * y, y, 4)
    require_whole(*system([[0, a, b, c], [a, 0, q, -p], [b, -q, 0, d], [c, p, -d, 0]]), 4)


@pytest.mark.parametrize(
    "de, count, expected",
    [
        (D(2) + a**2 * y == x * sin(a * x), 2, {"sin", "cos"}),
        (x**2 * D(2) + x * D(1) + 4 * y == log(x) ** 2, 2, {"sin", "cos", "log"}),
        ((x**2 + 1) ** 2 * D(2) + 2 * y, 2, {"arctan"}),
        (D(2) + y == sec(x), 2, {"log"}),
        (D(1) == 1 / (x**2 + a * x + b), 1, set()),
        (D(1) == sin(x) * y, 1, {"cos"}),
        (D(2) + x * D(1) + y, 2, {"erfi"}),
        (x * D(2) + x * y == cos(x), 2, {"sin_integral"}),
        (x**3 * D(3) + 3 * x**2 * D(2) + x * D(1), 3, {"log"}),
        (D(2) == (a * x + b) * y, 2, {"airy_ai", "airy_bi"}),
        (x**2 * D(2) + x * D(1) + (x**2 - 4) * y, 2, {"bessel_J", "bessel_Y"}),
        (4 * x * D(2) + 2 * D(1) + y, 2, {"sin", "cos"}),
        (x * D(2) + (2 - x) * D(1) - a * y, 2, {"hypergeometric_M", "hypergeometric_U"}),
        (x * (1 - x) * D(2) + (1 - 2 * x) * D(1) - y / 4, 2, {"hypergeometric"}),
        ((x**3 - 2) ** 2 * D(2) + 3 * x**2 * (x**3 - 2) * D(1) - x * y, 2, {"hypergeometric"}),
        (D(2) + exp(a * x) * y, 2, {"bessel_J"}),
        (D(2) + (k**2 + 2 / cosh(x) ** 2) * y, 2, {"sin", "cos"}),
        (D(2) + sqrt(x) * y, 2, {"bessel_J"}),
        (x * D(4) - k * D(3) + a * x * y, 4, {"hypergeometric"}),
        (theta([0, 0, 0], y) == x * y, 3, {"meijer_g"}),
        ((x - 1) * D(3) - x * D(2) - x * (x - 1) * D(1) + (x**2 - x + 1) * y, 3, {"airy_ai", "exp"}),
        (D(2) + sqrt(a**2 + b**2) * D(1) + (a**2 + b**2) / 4 * y, 2, {"exp"}),
        (D(3) - 3 * D(1) + y, 3, {"exp"}),
        (D(3) + D(1) + y, 3, {"sin"}),
        (D(4) + D(1) + y, 4, {"sin"}),
        (D(4) + y, 4, {"sin"}),
        (D(5) - D(1) - y, 5, {"root_of", "sin"}),
        (D(7) - y, 7, {"sin"}),
    ],
    ids=lambda value: str(value).replace("diff(y(x), ", "D(")[:50] if hasattr(value, "operands") else "",
)
def test_real_problems_get_real_functions_by_their_names(de, count, expected):
    found = require_whole(de, y, count)
    assert expected <= names(found) and "integrate" not in names(found) and "I" not in str(found).replace("_I", "")
    assert ("root_of" in names(found)) == ("root_of" in expected)


@pytest.mark.parametrize("seed", range(14))
def test_planted_hypergeometric_equations(seed):
    """P(θ) − z·Q(θ) in z = c·m^k, for a Möbius map m, applied to y/h. Every third has exponents an integer apart."""
    random = Random(seed)
    order = 2 if seed < 9 else 3
    exponents = [QQ(random.randrange(-20, 20)) / prime + 1 / QQ(53 * prime) for prime in (5, 7, 11)[:order]]
    exponents[1] = exponents[0] + random.randrange(3) if seed % 3 == 0 else exponents[1]
    zeros = [QQ(random.randrange(1, 13)) / 13 for _ in range(random.randrange(order + 1))]
    m = random.choice([x + 1, 1 / (x + 2), (x + 1) / (x + 3), x / (2 - x)])
    z = random.choice([1, -1]) * m ** random.choice([1, 2, 3]) / 5
    rate = random.choice([0, 2 * x, 1 / (3 * x + 3), 1 / (x - 4) ** 2])

    def applied(roots):
        g = y
        for root in roots:
            g = (z / z.diff(x)).normalize() * (g.diff(x) - rate * g) - root * g
        return g

    de = applied(exponents) - z * applied(zeros)
    require_as_series(de, y, [QQ(1) / 4, *(random.randrange(1, 5) for _ in range(order))], QQ(1) / 3)


@pytest.mark.parametrize("seed", range(6))
def test_planted_products_of_first_order_factors(seed):
    random, de, order = Random(seed), y, 2 + seed % 2
    for _ in range(order):
        de = (
            de.diff(x) - (random.randrange(-1, 2) + QQ(random.randrange(-4, 5)) / 2 / (x + random.randrange(1, 3))) * de
        )
    values = [random.randrange(1, 5) for _ in range(order)]
    found = desolve_closed_form(de == x, y, [0, *values], max_seconds=1)
    expected = desolve_series(de == x, y, [0, *values]).evaluate(QQ(1) / 2)
    assert abs(_by_quadrature(found, 0.5) - complex(expected.mid())) < 1e-9


def _by_quadrature(expression, value):
    """Sage's own numbers for integrals would ask Maxima and SymPy first."""
    rule = list(zip(*(own.tolist() for own in leggauss(8))))

    def compiled(part, variable):
        operation, operands = part.operator(), part.operands()
        if "integrate" not in names(part):
            return lambda t: complex(part.subs({variable: t}).n())
        if str(operation) == "integrate":
            integrand, low, high = compiled(*operands[:2]), float(operands[2]), compiled(operands[3], variable)

            def integral(t):
                half = (high(t).real - low) / 2
                return sum(w * integrand(low + half * (1 + s)) for s, w in rule) * half

            return integral
        inner = [compiled(operand, variable) for operand in operands]
        return lambda t: operation(*(own(t) for own in inner))

    return compiled(expression, x)(value)


@pytest.mark.parametrize(
    "de, ics, point",
    [
        (D(2) == x * y, [0, 1, 0], -2),
        # Bessel's functions would branch at 0, which is an ordinary point.
        (D(2) == x**2 * y, [1, 1, 2], -2),
        (x * D(2) + D(1) + x * y, [-1, 1, 0], -2),
        (x * D(2) + (2 - x) * D(1) - y / 3, [-1, 1, 1], -2),
        (x * D(2) + (2 - x) * D(1) - y / 3, [0, 1], 1),
        ((1 - x**2) * D(2) - 2 * x * D(1) + y, [2, 1, 1], 3),
        ((1 - x**2) * D(2) - 2 * x * D(1) + y, [1, 1], QQ(1) / 2),
        ((x**2 + x + 1) * D(2) + (x + 3) * D(1) + y, [0, 1, 1], QQ(1) / 2),
        (x**2 * D(2) + x * D(1) + (x**2 - 1) * y, [0, 0, 1], 1),
        (x**2 * D(2) + x * D(1) - (x + QQ(9) / 16) * y, [1, 1, 1], 2),
        (16 * x**2 * D(2) + 16 * x * D(1) + (16 * x - 25) * y, [1, 1, 1], 2),
        ((x**3 - 3 * x + 1) ** 2 * D(2) + (x**2 + 3) * y, [0, 1, 1], QQ(1) / 5),
        (D(2) - 2 * x * D(1) + 2 * y, [0, 1, 0], -1),
        (theta([0, 0, 0], y) == x * y, [0, 1], 1),
        (D(6) == x * y, [1, 1, 0, 2, 0, 0, 1], -1),
        (D(8) == x * y, [0, 1, 0, 0, 2, 0, 0, 0, 3], 1),
        (theta([0, 0, 0], y) == x * y, [1, 1, 2, 3], 2),
        (D(1) == 1 / x, [-1, 0], -2),
        ((x**3 + x + 1) * D(1) == y, [0, 1], 1),
    ],
)
def test_initial_values(de, ics, point):
    require_as_series(de, y, ics, point)


def test_conditions_that_leave_constants_or_are_limits():
    c1 = var("c1")
    assert (desolve_closed_form(D(2) + y, y, [0, 1]) - cos(x) - c1 * sin(x)).is_trivial_zero()
    assert (desolve_closed_form(x * D(2) + 2 * D(1) + x * y, y, [0, 1, 0]) - sin(x) / x).is_trivial_zero()
    assert (desolve_closed_form(D(2) == x * y, y, [oo, 0]) - c1 * airy_ai(x)).is_trivial_zero()
    assert (desolve_closed_form(x * D(2) + D(1) == x * y, y, [oo, 0]) - c1 * bessel_K(0, x)).is_trivial_zero()
    assert (desolve_closed_form(D(2) + exp(-x) * y, y, [oo, 1]) - bessel_J(0, 2 * exp(-x / 2))).is_trivial_zero()
    assert is_small(number(desolve_closed_form(D(2) + y, y, [a, b, c]) - b * cos(x - a) - c * sin(x - a)))
    assert "+/-" in str(desolve_closed_form(D(2) + y, y, [0, RBF(1, 0.001), 0]))
    with pytest.raises(ValueError, match="cannot be met at 0"):
        desolve_closed_form(x * D(1) == y, y, [0, 1])
    # Every solution that has a limit tends to −1.
    with pytest.raises(ValueError, match="initial conditions"):
        desolve_closed_form(D(1) - y == exp(1 / x**3), y, [oo, 0], max_seconds=0)


def test_conditions_at_several_points():
    assert (desolve_closed_form(D(2) + y, y, [0, 1, pi / 2, 2]) - cos(x) - 2 * sin(x)).is_trivial_zero()
    assert (desolve_closed_form(D(2) + y, y, [0, 0, pi, 0]) - var("c1") * sin(x)).is_trivial_zero()
    assert (desolve_closed_form(D(2) == y, y, {y(x=0): 1, y(x=oo): 0}) - exp(-x)).is_trivial_zero()
    mixed = desolve_closed_form(D(2) == 2, y, [y(x=0) == 0, y(x=1) + D(1)(x=1) == 5])
    assert (mixed - x**2 - x).expand().is_trivial_zero()
    found = desolve_closed_form(D(2) == f, y, [0, 0, 1, 0])
    assert "integrate(f(t), t, 0, 1)" in str(found)
    found = found.substitute_function(f.operator(), (6 * x).function(x))
    assert abs(_by_quadrature(found, 0.5) - (0.5**3 - 0.5)) < 1e-9
    with pytest.raises(ValueError, match="cannot be met"):
        desolve_closed_form(D(2) + y, y, [0, 0, pi, 1])
    with pytest.raises(ValueError, match="lies between"):
        desolve_closed_form(x * D(2) + D(1), y, [-1, 0, 1, 1])


def test_integrals_stay_where_sage_has_none():
    found = desolve_closed_form(D(2) + y == f, y, [0, 0, 0])
    assert (
        abs(_by_quadrature(found.substitute_function(f.operator(), (x**2).function(x)), 1.0) - (2 * cos(1.0) - 1))
        < 1e-9
    )
    general = desolve_closed_form(D(2) + y == f, y)
    assert (general.diff(x, 2) + general - f).simplify_trig().is_trivial_zero()
    de, ics = D(3) == x * y + 1, [0, 0, 0, 0]
    expected = desolve_series(de, y, ics).evaluate(QQ(1) / 2)
    assert abs(_by_quadrature(desolve_closed_form(de, y, ics), 0.5) - complex(expected.mid())) < 1e-9
    # The integrand has a pole at the point, where the first solution vanishes.
    de, ics = D(2) == (x**2 + 2) * (x * D(1) - y), [0, 1, 0]
    expected = desolve_series(de, y, ics).evaluate(QQ(1) / 2)
    assert abs(_by_quadrature(desolve_closed_form(de, y, ics), 0.5) - complex(expected.mid())) < 1e-9


def test_assumptions_choose_the_form_and_stay_as_they_are(capfd):
    with assuming(a < 0):
        assert "sin" in names(desolve_closed_form(D(2) == a * y, y))
        desolve_closed_form(D(1) == x**k * exp(b * x) + 1 / (x**2 + c), y)
        assert list(map(str, assumptions())) == ["a < 0"]
    with assuming(k, "integer"):
        assert "hypergeometric_U" in names(desolve_closed_form(x * D(2) + (k - x) * D(1) - a * y, y))
    assert not assumptions() and capfd.readouterr() == ("", "")


AIRY, BESSEL = matrix(SR, [[0, 1], [x, 0]]), matrix(SR, [[0, 1], [-1, -1 / (x + 1)]])
MIXING = matrix([[1, 2, 0, 1], [0, 1, 1, 3], [1, 0, 1, 0], [2, 1, 0, 1]])


@pytest.mark.parametrize(
    "M, right",
    [
        ([[0, 1], [-1, 0]], [1, x]),
        ([[1, 1, 0], [0, 1, 1], [0, 0, 1]], [0, 0, 1]),
        (block_diagonal_matrix(AIRY, BESSEL), None),
        (MIXING * block_diagonal_matrix(AIRY, AIRY.subs(x=2 * x)) * ~MIXING, None),
        (matrix([[QQ(1) / 3, 1], [0, 0]]) / (x + 1) + matrix([[1, 0], [2, QQ(1) / 5]]) / (x - 2), None),
        (matrix([[1, 2], [2, 1]]) + matrix([[QQ(1) / 3, 1], [1, 0]]) / (x + 1), None),
    ],
)
def test_systems(M, right):
    de, Y = system(M, right)
    assert not any("integrate" in names(e) for e in require_as_series(de, Y, [0, *range(1, len(Y) + 1)], QQ(1) / 2))


def test_systems_of_other_orders():
    require_whole([D(2, u) + 2 * u - v == sin(x), D(2, v) + 2 * v - u], [u, v], 4)
    found = desolve_closed_form([D(1, u) + D(1, v) == u + f, u + v == x**2], [u, v])
    assert (found[0] - 2 * x + f).is_trivial_zero() and (found[1] - x**2 + 2 * x - f).expand().is_trivial_zero()
    with pytest.raises(RankError):
        desolve_closed_form([D(1, u) == v, D(2, u) == D(1, v)], [u, v])


def test_what_is_not_found_is_said():
    first = D(1) - y
    with pytest.raises(ValueError, match=r"2 of the 3 .* c1\*e\^x.* no hyperexponential .*contrib_ode=True.*evaluate"):
        desolve_closed_form(D(2, first) + (x**4 + x + 1) * first, y)
    with pytest.raises(ValueError, match="the part found is 1"):
        desolve_closed_form(D(2) + (x**4 + x + 1) * (y - 1), y)
    with pytest.raises(ValueError, match=r"log\(x\) is not rational"):
        desolve_closed_form(D(2) + log(x) * y, y)
    # The two exponents are equal, which only a relation between the constants shows.
    with pytest.raises(ValueError, match="has not confirmed"):
        desolve_closed_form(D(2) + 2 * sin(a) * D(1) + (1 - cos(a) ** 2) * y, y)
    with pytest.raises(TypeError, match="unknown keyword"):
        desolve_closed_form(D(1), y, prec=3)


def test_constants_and_floats():
    assert {str(s) for s in desolve_closed_form(D(1) == var("c1") * y, y).variables()} == {"C1", "c1", "x"}
    require_whole(D(2) + I * y, y, 2)
    assert {"cos", "member_of_ball"} <= names(desolve_closed_form(D(2) + RBF(2, 0.001) * y, y, [0, 1, 0]))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert (desolve_closed_form(D(1) == 0.5 * y, y, [0, 1]) - exp(x / 2)).is_trivial_zero()
    assert len(caught) == 1


def test_new_functions_can_be_pickled():
    for de in (D(5) - D(1) - y, theta([0, 0, 0], y) - x * theta([QQ(1) / 3], y)):
        assert is_small(number(loads(dumps(found := desolve_closed_form(de, y))) - found))


@pytest.mark.parametrize(
    ("de", "ics", "count"),
    [
        (x * D(2) + 2 * D(1) + x * y, [oo, 0], 2),  # sin(x)/x and cos(x)/x
        (D(1) == (I * x - 1) * y, [oo, 0], 1),
        (D(1) == (I * x + 1) * y, [oo, 0], 0),
        (D(2) + y, [oo, 0], 0),
        (x * D(2) + D(1) + x * y, [oo, 0], 2),
        (D(2) == x * y, [-oo, 0], 2),
        (x**4 * D(2) + y, [0, 0], 2),  # x·sin(1/x) and x·cos(1/x)
        (x**4 * D(2) - 2 * x**3 * D(1) + (2 * x**2 + 1) * y, [0, 0, 0], 0),  # Those times x have no slope at 0.
        (x**4 * D(2) - 4 * x**3 * D(1) + (6 * x**2 + 1) * y, [0, 0, 0], 2),
    ],
)
def test_a_wave_has_the_limit_of_its_amplitude(de, ics, count):
    assert len(basis([desolve_closed_form(de, y, ics)])) == count


def test_the_real_part_of_a_rate_decides():
    with pytest.warns(UserWarning, match="applied for"):
        assert len(basis([desolve_closed_form(D(2) + a * D(1) + b * y, y, [oo, 0])])) == 2


def test_errors_of_expansions_do_not_cancel():
    # v = u' − u grows with I_0, although the first terms of I_1 and I_0 cancel.
    de = [x * D(2, u) + D(1, u) - x * u, v == D(1, u) - u]
    with pytest.raises(ValueError, match="more of its terms"):
        desolve_closed_form(de, [u, v], {v(x=oo): 0})


def test_a_limit_at_the_right_end_is_from_the_left():
    ics = {y(x=-1): 1, y(x=0): 0}
    assert is_small(number(desolve_closed_form(x**2 * D(2) + (2 * x + 1) * D(1), y, ics) - exp(1 / x + 1)))
    with pytest.raises(ValueError, match="cannot be met"):
        desolve_closed_form(x**2 * D(2) + (2 * x - 1) * D(1), y, ics)
    legendre = (1 - x**2) * D(2) - 2 * x * D(1) + 2 * y
    assert desolve_closed_form(legendre, y, {y(x=0): 0, D(1)(x=1): 3}).is_trivially_equal(3 * x)


@pytest.mark.parametrize(
    ("integrand", "mean"),
    [
        (1 / (2 + cos(x)), 1 / sqrt(3)),
        (1 / (3 * sin(x) - 5), -QQ(1) / 4),
        (1 / (1 + 3 * sin(x) ** 2), QQ(1) / 2),
        (cos(x) / (5 + 4 * cos(x)), -QQ(1) / 6),
        (1 / (a**2 + 2 + cos(3 * x)), 1 / sqrt((a**2 + 2) ** 2 - 1)),
    ],
)
def test_a_periodic_integrand_leaves_no_jumps(integrand, mean):
    found = desolve_closed_form(D(1) == integrand, y, [0, 0])
    assert "integrate" not in str(found) and is_small(number(found.subs({x: x + 2 * pi}) - found - 2 * pi * mean))


def test_integrals_where_the_session_ignores_its_children():
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        assert desolve_closed_form(D(1) == 1 / x + sin(x) / x, y).has(log(x))
    finally:
        signal.signal(signal.SIGCHLD, before)


def test_a_high_power_of_sine():
    require_whole(D(2) + y == sin(x) ** 30, y, 2)


def test_an_antiderivative_with_floats_is_not_taken():
    assert "." not in str(desolve_closed_form(x * D(2) + D(1) + x * y == 1, y))


def test_logarithms_that_may_jump_serve_only_without_conditions():
    de = D(1) == 1 / (b + a * cos(x))
    assert "integrate" not in str(desolve_closed_form(de, y))
    assert "log" not in str(desolve_closed_form(de, y, [0, 0]))


def test_decay_at_infinity_takes_bessels_functions():
    found = desolve_closed_form(D(2) == x**2 * y, y, [oo, 0])
    assert len(basis([found])) == 1 and spans(found, sqrt(x) * bessel_K(QQ(1) / 4, x**2 / 2))


def test_conditions_at_both_singular_points_of_gauss():
    found = desolve_closed_form((1 - x**2) * D(2) - x * D(1) + y / 9, y, {y(x=-1): 0, y(x=1): 1})
    assert is_small(number(found - sin((pi - x.arccos()) / 3) / sin(pi / 3)))


def test_many_gaussian_coefficients_share_one_field():
    de = ((x + I) ** 16).expand() * D(1) == ((x + I) ** 15).expand() * y
    assert spans(desolve_closed_form(de, y), x + I)


@pytest.mark.parametrize(("coefficient", "place"), [(tan(x), "1.5708"), (1 / (exp(x) - 2) ** 2, "0.693147")])
def test_conditions_across_a_transcendental_singular_point(coefficient, place):
    with pytest.raises(ValueError, match=f"{place} lies between"):
        desolve_closed_form(D(2) == coefficient * D(1), y, [0, 0, 3, 1])


def test_conditions_before_a_transcendental_singular_point():
    found = desolve_closed_form(D(2) + tan(x) * D(1), y, [0, 0, 1, 1])
    assert abs((found - sin(x) / sin(1))(x=0.5).n()) < 1e-12


@pytest.mark.parametrize(
    ("de", "ics", "truth"),
    [
        (D(2) + 2 * x * D(1), {y(x=0): 1, y(x=oo): 0}, 1 - erf(x)),
        (D(2) + 2 * x * D(1), {y(x=-oo): 1, y(x=oo): 0}, (1 - erf(x)) / 2),
        (D(1) - 2 * x * y == 1, [-oo, 0], sqrt(pi) / 2 * exp(x**2) * (1 + erf(x))),
        (D(2) + (1 - x**2) * y, {y(x=0): 1, y(x=oo): 0}, exp(-(x**2) / 2)),
        (D(1) - y == -1 / x, [oo, 0], -exp(x) * Ei(-x)),
        (x**2 * D(1) + y == x, [0, 0], -exp(1 / x) * Ei(-1 / x)),
        (D(2) + y == 1 / x, [oo, 0], cos_integral(x) * sin(x) + (pi / 2 - sin_integral(x)) * cos(x)),
        (D(1) - y == 1 / sqrt(pi * x), [oo, 0], exp(x) * (erf(sqrt(x)) - 1)),
    ],
    ids=range(8),
)
def test_limits_of_named_integrals(de, ics, truth):
    found = desolve_closed_form(de, y, ics)
    assert "I" not in str(found)
    assert all(abs((found - truth).subs(x=z).n(100)) < 1e-20 for z in (QQ("1/3"), 2))


def test_a_limit_of_erf_says_which_sign_it_takes():
    with pytest.warns(UserWarning) as caught:
        desolve_closed_form(D(2) + 2 * a**2 * x * D(1), y, {y(x=0): 1, y(x=oo): 0})
    assert any(str(own.message).endswith("for a > 0") for own in caught)


@pytest.mark.parametrize(
    "f",
    [erf(x), erfc(x), erfi(x), Ei(x), exp_integral_e(3, x), gamma(QQ("1/3"), x), sin_integral(x), cos_integral(x)],
    ids=str,
)
def test_the_series_of_named_integrals_far_out(f):
    series = {
        side: far_integral(str(f.operator()), f.operands()[:-1], x, side, 20, 0) for side in map(SR, (1, -1, I, -I))
    }
    assert series[SR(1)] is not None
    for side, own in series.items():
        assert own is None or abs(own.subs(x=50).n(200) / f.subs(x=50 * side).n(200) - 1) < 1e-12


@pytest.mark.parametrize(
    ("f", "start", "end"),
    [
        ((exp(-x) - exp(-2 * x)) / x, 0, 1),
        ((cos(x) - cos(2 * x)) / x, 0, 1),
        ((x - 1) / log(x), 1, 2),
        (arcsec(x), -2, -3),
    ],
    ids=str,
)
def test_integrals_whose_terms_cancel_at_the_start_or_have_a_branch(f, start, end):
    found = desolve_closed_form(D(1) == f, y, [start, 0])
    assert abs(found.subs(x=end).n() - f.nintegrate(x, start, end)[0]) < 1e-8


def test_frullanis_integral():
    de = D(1) == (exp(-x) - exp(-2 * x)) / x
    assert (desolve_closed_form(de, y, {y(x=0): 0, y(x=oo): log(2)}) - Ei(-x) + Ei(-2 * x) - log(2)).is_trivial_zero()
    with pytest.raises(ValueError, match="cannot be met"):
        desolve_closed_form(de, y, {y(x=0): 0, y(x=oo): 0})


@pytest.mark.parametrize(
    ("de", "ics", "middle"),
    [
        (D(2) + y / cos(x) ** 2, [0, 1, 0], 0),
        (D(2) + y / (3 * sin(x) ** 2), [pi / 2, 1, 2], pi / 2),
        (D(2) + y / cos(x) ** 2, [-QQ("1/2"), 1, QQ("1/2"), 2], 0),
    ],
    ids=range(3),
)
def test_a_formula_holds_on_both_sides_of_a_cut_that_it_might_have(de, ics, middle):
    found, certified = desolve_closed_form(de, y, ics), desolve_series(de, y, ics=ics, prec=1)
    for z in (middle - QQ("1/10"), middle + QQ("1/10")):
        assert abs(complex(found.subs(x=z).n()) - complex(certified.evaluate(z).mid())) < 1e-10


def test_a_formula_that_jumps_is_refused_or_says_so():
    for ics in ([pi, 1, 2], [3, 1, 4, 2]):
        with pytest.raises(ValueError, match="crosses a branch cut"):
            desolve_closed_form(D(2) + exp(2 * I * x) * y, y, ics)
    with pytest.warns(UserWarning, match="only to the right"):
        desolve_closed_form((1 + x**2) * D(2) + 2 * x * D(1) + y / 3, y, [2 * I, 1, 2])


def test_a_root_of_minus_one_is_one_constant():
    found = desolve_closed_form(D(1) == x ** QQ("1/3") * exp(x), y, [-oo, 0])
    assert str(found) == "integrate(t^(1/3)*e^t, t, -Infinity, x)"
