"""Conditions at several points and eigenvalues, against closed forms and published values."""

from random import Random

import pytest
from sage.all import RBF, SR, I, Infinity, bessel_J, cos, dumps, exp, function, loads, pi, sin, sqrt, unsigned_infinity

from enclosing import C, holds, q
from sage_egsolve import desolve_series, find_eigenvalue
from sage_egsolve.arithmetic.enclosures import ball
from sage_egsolve.desolve.boundary import roots
from sage_egsolve.numerics.matrices import BOUNDS

x, E = SR.var("x E")
y, u, v = (function(name)(x) for name in "yuv")
oo = Infinity


def at(point, order=0, unknown=y):
    return unknown.diff(x, order).subs({x: point})


def true(expression):
    return ball(SR(expression), 1500)


def printed(text):
    whole, _, decimals = text.partition(".")
    return C(q((int(whole + decimals), 10 ** len(decimals)))).add_error(C.base()(10) ** -len(decimals))


@pytest.mark.parametrize("digits", [3, 100])
def test_e1(digits):
    sol = desolve_series(y.diff(x, 2) - y.diff(x) / x - y, y, ics=[0, 1, oo, 0])
    assert holds(sol.evaluate([1, 40, oo, 0], digits)[0], C(1).bessel_K(1), digits)
    assert holds(sol.evaluate(40, digits, relative=True) / (40 * C(40).bessel_K(1)), [1], digits - 1)
    assert sol.evaluate(oo).is_zero() and sol.evaluate(1).is_real()
    # K₁ has (γ − 1/2 − log 2)/2 there.
    assert C(sol.coefficient(2).pyobject()).overlaps((-C(1).psi() - q("1/2") - C(2).log()) / 2) and "+/-" in str(sol)


@pytest.mark.parametrize(
    ("equation", "conditions", "truth"),
    [
        (y.diff(x, 2) + y, {"ics": [0, 0, 1, 1]}, sin(x) / sin(1)),
        (y.diff(x, 2) - y == x, {"ics": [at(0) == at(0, 1), at(1) + 2 * at(1, 1) == 0]}, None),
        (y.diff(x, 2) + 2 * y == cos(x), {"ics": [at(0) == at(2 * pi), at(0, 1) == at(2 * pi, 1)]}, cos(x)),
        (y.diff(x, 2) - y == -exp(-(x**2)) * (3 - 4 * x**2), {"ics": {at(-oo): 0, at(oo): 0}}, exp(-(x**2))),
        (y.diff(x, 4) == 24, {"ics": {at(0): 0, at(0, 1): 0, at(1): 0, at(1, 2): 0}}, x**2 * (1 - x) * (3 - 2 * x) / 2),
        (y.diff(x, 3), {"ics": {at(1): 1, at(2): 4, at(-1): 1}}, x**2),
        (
            x * y.diff(x, 2) + y.diff(x) + x * y,
            {"ics": {at(1): 1}, "behaviour": {0: 1}},
            bessel_J(0, x) / bessel_J(0, 1),
        ),
        (y.diff(x, 2) + pi**2 * y, {"ics": [0, 1], "behaviour": {oo: exp(I * pi * x)}}, exp(I * pi * x)),
        (y.diff(x, 2) - y, {"ics": [at(0) + 2 * at(0, 1) == 3, at(0) == at(0, 1)]}, exp(x)),
        (x**4 * y.diff(x, 2) - y, {"ics": {at(1): 1, at(0): 0}}, x * exp(1 - 1 / x)),
        (y.diff(x, 2) - y == 3 * exp(-2 * x), {"ics": [0, 2], "behaviour": {oo: exp(-x)}}, exp(-x) + exp(-2 * x)),
        (y.diff(x, 2) - y, {"ics": {at(-1): 1, at(unsigned_infinity): 0}}, exp(x + 1)),
        (y.diff(x, 2) + y, {"ics": {at(I): 1, at(unsigned_infinity): 0}}, exp(I * x + 1)),
        (y.diff(x, 2) + (1 + 2 / SR("cosh(x)") ** 2) * y, {"ics": [0, 1, pi, -1]}, cos(x) - SR("tanh(x)") * sin(x)),
    ],
    ids=lambda value: str(value)[:30],
)
def test_kinds_of_conditions(equation, conditions, truth):
    if truth is None:
        # a·eˣ + b·e⁻ˣ − x, with 2b = −1.
        truth = (3 - exp(-1) / 2) / (3 * exp(1)) * exp(x) - exp(-x) / 2 - x
    sol = desolve_series(equation, y, prec=2, **conditions)
    assert holds(sol.evaluate(q("1/2"), 30), true(truth(x=q("1/2"))), 30)


def test_a_system_and_a_pickle():
    sol = desolve_series([u.diff(x) == v, v.diff(x) == x * u], [u, v], ics={at(0, 0, u): 1, at(oo, 0, v): 0})
    for own in (sol, loads(dumps(sol))):
        assert holds(own.evaluate(2, 30), [c / C(0).airy_ai() for c in C(2).airy()[:2]], 30)


def test_one_unknown_decays_while_another_grows():
    system = [u.diff(x, 2) == (16 + 1 / (x + 1) ** 2) * u, v.diff(x) == x * v + u]
    sol = desolve_series(system, [u, v], ics={at(0, 0, v): 1, at(0, 0, u): 0, at(oo, 0, u): 0}, prec=1)
    assert holds(sol.evaluate(1, 5), [0, C(q("1/2")).exp()], 5)


@pytest.mark.parametrize("seed", range(6))
def test_planted_solutions(seed):
    random = Random(seed)
    order, planted = 2 + seed % 2, random.choice([sin(2 * x) + x, exp(x) / (2 + x), x**3 - pi])
    coefficients = [random.choice([x, cos(x), SR(2), 1 / (3 + x), -exp(x)]) for _ in range(order)]
    equation = (y - planted).diff(x, order) + sum(c * (y - planted).diff(x, k) for k, c in enumerate(coefficients))
    ics = []
    for k in range(order):
        terms = [
            (1, k % 2, k // 2),
            (q((random.randint(1, 5), 7)), random.choice([0, 1, q("1/3")]), random.randint(0, 1)),
        ]
        ics.append(sum(c * at(p, n) for c, p, n in terms) == sum(c * at(p, n, planted) for c, p, n in terms))
    assert holds(desolve_series(equation, y, ics=ics, prec=1).evaluate(2, 25), true(planted(x=2)), 25)


def test_too_few_conditions_leave_constants_free():
    sol = desolve_series(y.diff(x, 2) + y, y, ics=[at(0) == at(1) - 1])
    (c,) = set(sol.symbolic().variables()) - {x}
    for value in (0, 3):
        start, end = sol.subs({c: value}).evaluate([0, 1], 30)
        assert holds(end - start, [1], 29)
    assert not sol.subs({c: 0}).evaluate(2).overlaps(sol.subs({c: 3}).evaluate(2))


def test_symbols_and_balls_as_values():
    a = SR.var("a")
    sol = desolve_series(y.diff(x, 2) + y, y, ics=[0, 0, 1, a])
    assert holds(sol.subs(a=pi).evaluate(2, 30), true(pi * sin(2) / sin(1)), 30)
    for own in (sol.subs(a=RBF(1, 1e-6)), desolve_series(y.diff(x, 2) + y, y, ics=[0, 0, 1, RBF(1, 1e-6)])):
        with pytest.warns(UserWarning, match="too wide"):
            value = own.evaluate(2)
        assert true((1 + q(10) ** -6 * 9 / 10) * sin(2) / sin(1)) in C(value) and value.rad() < 1e-5


def test_near_a_resonance_and_at_one():
    end = pi + q(10) ** -40
    assert holds(desolve_series(y.diff(x, 2) + y, y, ics=[0, 0, end, 1]).evaluate(1, 20), true(sin(1) / sin(end)), 20)
    for value in (0, 1):
        with pytest.raises(ValueError, match="no solution, or many.*resonance"):
            desolve_series(y.diff(x, 2) + y, y, ics=[0, 0, pi, value])
    assert desolve_series(y.diff(x, 2) + y, y, ics=[0, 0, 1, 0]).evaluate(2).is_zero()


def test_a_condition_that_excludes_nothing_is_named():
    with pytest.warns(UserWarning, match=r"condition at \+Infinity excludes no solution"):
        sol = desolve_series(x * y.diff(x, 2) + y.diff(x) + x * y, y, ics={at(1): 1, at(oo): 0})
    assert len(sol.symbolic().variables()) == 2


@pytest.mark.parametrize(
    ("equation", "conditions", "message"),
    [
        (y.diff(x, 2) + y, {"ics": {at(0): 0, at(0, 1): 1, at(1): 5}}, "too many, and contradict"),
        (y.diff(x, 2) - y, {"ics": {at(0): 1, at(oo): 1}}, "cannot be met: they need -1 == 0"),
        (y.diff(x, 2) - y == x, {"ics": {at(0): 1, at(oo): 0}}, "no solution has the limit"),
        (y.diff(x, 2) + (exp(-x) - 1) * y, {"ics": {at(0): 1, at(oo): 0}}, "use a finite end"),
        (y.diff(x, 2) + E * y, {"ics": [0, 0, 1, 1]}, "values for the parameters E"),
        (y.diff(x, 2) + y, {"ics": [at(0) * at(1) == 1]}, "not linear"),
        (y.diff(x, 2) + y, {"behaviour": {oo: exp(-x)}}, "no solution begins as"),
        (x * y.diff(x, 2) + y.diff(x) + x * y, {"behaviour": {0: x.log()}}, "singles out no solution"),
        (y.diff(x, 2) - y == x, {"ics": [0, 1], "behaviour": {oo: exp(-x)}}, "terms that are no smaller"),
        (y.diff(x, 2) == 1 / x, {"ics": [1, 1], "behaviour": {0: x}}, "terms that are no smaller"),
        (y.diff(x, 2) + y, {"ics": [0, 1], "behaviour": {oo: 0}}, "must not be 0"),
        # exp(−1/x) has no limit from the left.
        (x**2 * y.diff(x) - y, {"ics": [at(0) == 0, at(1) + at(-1) == 1]}, "cannot be met"),
        (y.diff(x, 2) + y / (x - 1), {"ics": [0, 0, 2, 1]}, "singular point 1"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_errors_name_their_cause(equation, conditions, message):
    with pytest.raises(ValueError, match=message):
        desolve_series(equation, y, **conditions)


F = 1 - 2 / x
BLACK_HOLE = F * (F * y.diff(x)).diff(x) + (E**2 - F * (6 / x**2 - 6 / x**3)) * y
DECAY = {at(-oo): 0, at(oo): 0}
# The equation, the conditions, the estimate, the eigenvalue, and whether it is proved real.
EIGENVALUES = {
    "E2": (y.diff(x, 2) == (x**4 - E) * y, {"ics": DECAY}, 1, "1.06036209048418289964704601669266354551520872", True),
    "E3": (
        y.diff(x, 2) + (E - 10 * cos(2 * x)) * y,
        {"ics": {at(0, 1): 0, at(pi / 2, 1): 0}},
        -6,
        "-5.800046020851508419103472514310854773608",
        True,
    ),
    "E4": (((1 - x**2) * y.diff(x)).diff(x) + E * y, {"behaviour": {-1: 1, 1: 1}}, 5, 6, True),
    "harmonic": (y.diff(x, 2) == (x**2 - E) * y, {"ics": DECAY}, 6.6, 7, True),
    "at the estimate": (y.diff(x, 2) == (x**2 - E) * y, {"ics": DECAY}, 1, 1, True),
    "hydrogen": (y.diff(x, 2) + 2 * (E + 1 / x - 1 / x**2) * y, {"ics": [0, 0, oo, 0]}, -0.13, q("-1/8"), True),
    "in the exponent": (
        x**2 * y.diff(x, 2) + x * y.diff(x) + (pi**2 * x**2 - E**2) * y,
        {"ics": [0, 0, 1, 0]},
        0.6,
        q("1/2"),
        True,
    ),
    "in a condition": (y.diff(x, 2) - y, {"ics": [at(0) == 0, at(1, 1) == E * at(1)]}, 1, 1 / SR(1).tanh(), True),
    "in a point": (y.diff(x, 2) + y, {"ics": [0, 0, E, 0]}, 3, pi, True),
    "another spelling of a root": (
        x**2 * y.diff(x, 2) - E * y,
        {"ics": [3 * at(1, 1) == 4 * at(1)], "behaviour": {0: x ** (q("1/2") + sqrt(E + q("1/4")))}},
        0.5,
        q("4/9"),
        True,
    ),
    "complex": (y.diff(x) == E * y, {"ics": [at(0) == 2 * at(1)]}, 6 * I, 2 * pi * I - SR(2).log(), False),
    "rotated": (y.diff(x, 2) == (I * x**2 - E) * y, {"ics": DECAY}, 2 + 2 * I, 3 * (1 + I) / sqrt(2), False),
}


@pytest.mark.parametrize("name", EIGENVALUES)
def test_eigenvalues(name):
    equation, conditions, near, truth, is_real = EIGENVALUES[name]
    digits = 3 if name == "harmonic" else 30
    found = find_eigenvalue(equation, y, **{"ics": None} | conditions, near={E: near}, digits=digits)
    assert C(found).overlaps(printed(truth) if isinstance(truth, str) else true(truth)) and found.is_real() == is_real
    assert found.rad() <= q(10) ** -digits * max(1, abs(found.mid()))


def test_e5_the_black_hole():
    behaviour = {2: (x - 2) ** (-2 * I * E), oo: exp(I * E * x)}
    found = find_eigenvalue(BLACK_HOLE, y, None, near={E: 0.37 - 0.09 * I}, behaviour=behaviour, digits=22)
    assert C(found).overlaps(printed("0.37367168441804183579349") - C(I) * printed("0.08896231568893569828046"))
    assert found.rad() < 1e-22


def test_a_behaviour_must_hold_at_the_eigenvalue():
    with pytest.raises(ValueError, match="no solution begins as"):
        find_eigenvalue(y.diff(x, 2) - E**2 * y, y, [at(0, 1) == -2 * at(0)], near={E: 1}, behaviour={oo: exp(-x)})
    # The wave has y′/y = i·√E, and a principal root has no negative real part.
    k, wave = 2 - I / 4, {oo: exp(I * sqrt(E) * x)}
    with pytest.raises(ValueError, match="no eigenvalue is found"):
        find_eigenvalue(y.diff(x, 2) + E * y, y, [at(0, 1) == -I * k * at(0)], {E: 4 + I / 4}, 3, wave)
    assert holds(find_eigenvalue(y.diff(x, 2) + E * y, y, [at(0, 1) == I * k * at(0)], {E: 4}, 9, wave), true(k**2), 9)


def test_a_ball_in_the_equation_and_in_the_behaviour():
    k = SR(C(2, q("-1/4")).add_error(1e-25))
    wave = desolve_series(y.diff(x, 2) + k**2 * y, y, ics=[0, 1], behaviour={oo: exp(I * k * x)}, prec=1)
    assert holds(wave.evaluate(1, 10), C(q("1/4"), 2).exp(), 10)


def test_a_system_a_path_and_the_eigenfunction():
    found = find_eigenvalue(
        [u.diff(x) == E * v, v.diff(x) == -E * u], [u, v], {at(0, 0, u): 0, at(1, 0, v): 0}, near={E: 1}
    )
    assert holds(found, C.pi() / 2, 15)
    # The solutions are x^E, and the path goes half round 0 from below.
    found = find_eigenvalue(x * y.diff(x) == E * y, y, [at(1) == I * at(-1)], near={E: 0.4}, path=[-I])
    assert holds(found, [q("1/2")], 15)
    level = find_eigenvalue(y.diff(x, 2) == (x**2 - E) * y, y, DECAY, near={E: 1.1}, digits=25)
    state = desolve_series((y.diff(x, 2) == (x**2 - E) * y).subs({E: level}), y, ics={at(0): 1, at(oo): 0})
    assert holds(state.evaluate(3, 10), C(q("-9/2")).exp(), 10)


@pytest.mark.parametrize(
    ("equation", "ics", "near", "message"),
    [
        (
            y.diff(x, 2) + E * y,
            [at(0) == at(2 * pi), at(0, 1) == at(2 * pi, 1)],
            1.1,
            r"last estimate is E = (1|0\.99)",
        ),
        (y.diff(x) == E * y, [at(0) == -at(1)], 1, "no eigenvalue is found.*the last estimate is E = "),
        (y.diff(x, 2) + E * y, [at(0) == 0], 1, "too few"),
        (y.diff(x, 2) + E * y, {at(0): 0, at(1): 0, at(2): 0}, 1, "too many"),
        (y.diff(x, 2) + E * y, [0, 0, 1, 1], 1, "homogeneous"),
        (y.diff(x, 2) + (E + 3 * exp(-x)) * y, [0, 0, oo, 0], -1, "use a finite end"),
        # The determinant changes its sign at a pole.
        (y.diff(x) == 0 * y, [at(0) / (E - 1) == 0], 1.001, "no eigenvalue is found"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_no_eigenvalue_is_claimed_without_proof(equation, ics, near, message):
    with pytest.raises(ValueError, match=message):
        find_eigenvalue(equation, y, ics, near={E: near})


@pytest.mark.parametrize("name", ["E2", "complex"])
def test_a_ball_that_is_moved_off_the_eigenvalue_is_not_proved(name, monkeypatch):
    equation, conditions, near, _, _ = EIGENVALUES[name]
    settle = roots.Search._settle

    def beside(search, goal):
        settle(search, goal)
        search.estimate = (search.estimate + q(10) ** -15).squash()

    monkeypatch.setattr(roots.Search, "_settle", beside)
    with pytest.raises(ValueError, match="cannot be proved"):
        find_eigenvalue(equation, y, near={E: near}, **conditions)


def test_a_change_of_sign_at_a_pole_proves_nothing():
    class Pole:
        def at(self, point, bits):
            return ~point

        def on(self, region, bits):
            return None if region.contains_zero() else ~region

    assert not roots.has_zero_between(Pole(), C(0), BOUNDS(1), 53)


@pytest.mark.parametrize(
    ("unit", "digits"), [(SR(10) ** -20, 15), (SR(10) ** -20, 30), (I * SR(10) ** -40, 15)], ids=str
)
def test_a_tiny_eigenvalue_has_all_its_digits(unit, digits):
    level = find_eigenvalue(y.diff(x, 2) + E / unit * y, y, [0, 0, 1, 0], near={E: 9 * unit}, digits=digits)
    assert holds(level / C(unit), C.pi() ** 2, digits - 1)


def test_a_tiny_estimate_for_an_eigenvalue_that_is_not():
    assert holds(find_eigenvalue(y.diff(x, 2) + (E + 9) * y, y, [0, 0, 1, 0], near={E: 1e-20}), C.pi() ** 2 - 9, 15)
