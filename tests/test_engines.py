"""The fast engines against the plain one, across block boundaries."""

from random import Random

import pytest
from sage.all import QQ, PolynomialRing, QuadraticField, cos, sin

import reference
from sage_egsolve.arithmetic.series import Series
from sage_egsolve.limits import Limits
from sage_egsolve.solver.exponents import ExponentClass, class_roots
from sage_egsolve.solver.first_terms import homogeneous_heads, particular_head
from sage_egsolve.solver.further_terms import Continuation, Engines
from sage_egsolve.solver.plain import RightSide, append_term, coordinate
from systems import T, exact, l1, lazy, opaque, random_system, t


def _compare(exponents, head, stop, right, terms, random):
    fast, plain = Continuation(Engines(exponents), head, stop, right), dict(head)
    for n in range(stop, stop + terms):
        append_term(exponents, plain, n, right)
    slots = [(j, k) for j, count in fast.log_counts.items() for k in range(count)]
    assert {(j, k) for term in plain.values() for j, value in term.items() for k in range(len(value))} <= set(slots)
    indices = list(range(stop - 2, stop + terms))
    # Reading in any order must give the same: it decides where the runs of the engine end.
    for n in random.sample(indices, 5) + indices:
        assert [fast.reader(j, k)(n) for j, k in slots] == [coordinate(plain, (n, -k, j)) for j, k in slots]


def _check(L, terms, seed=0):
    elimination, random = L._elimination({}), Random(seed)
    roots = class_roots([block.determinant for block in elimination.blocks])
    for root in roots:
        exponents = ExponentClass(elimination, root)
        for head in homogeneous_heads(exponents, True, Limits()).values():
            _compare(exponents, head, exponents.special[-1] + 1, None, terms, random)
    x = PolynomialRing(roots[-1].field, "x").fraction_field().gen()
    right = RightSide([[Series(1 / (x * (3 - x))), Series(x**i)] for i in range(L.size())])
    _compare(exponents, *particular_head(exponents, right, True, Limits()), right, terms, random)


@pytest.mark.parametrize("is_infinite", [False, True])
@pytest.mark.parametrize("roots", [[t * (t - 1), t], [3 * t - 1, t + 1, t + 2], [2 * t**2 - 3, t]], ids=str)
def test_systems(roots, is_infinite):
    _check(random_system(len(roots), roots, is_infinite)[1], 36)


@pytest.mark.parametrize("seed", range(6))
def test_scalar_equations_over_many_blocks(seed):
    random = Random(seed)
    indicial = random.choice([t**3, (2 * t - 1) * (2 * t - 5), t**2 + t + 1, reference.planted(T, [0, 20])])
    noise = [T([QQ((random.randint(-3, 3), random.randint(1, 3))) for _ in range(3)]) for _ in range(200)]
    L = lazy()[0].from_terms(lambda k: noise[k % 200] if k else indicial, 3)
    _check(L if seed % 2 else L.truncation(60 if seed else 20), 70 if seed else 140, seed)


def test_number_field_and_its_extension():
    s = QuadraticField(5, "s").gen()
    _, theta, x = exact(s.parent())
    L = (theta**2 - s) * (theta - s / 3) + (s * x + x**17 + s / 7 * x**33) * (theta + s)
    _check(L, 40)
    _check(opaque(L), 40)


def test_parameters():
    a = PolynomialRing(QQ, "a").gen()
    _, theta, x = exact(a.parent())
    _check(opaque((theta - a) ** 2 + x**9 * theta + x**17 / a), 36)
    _check(opaque(theta**2 - a + x**9 + x**17 * theta), 36)


def test_many_shifts():
    A, theta, x = lazy()
    _check(
        l1(10) + A.matrix([[x**25 / (1 - x) * theta, 0, 0], [0, 0, x**30], [x**22 * opaque(1 + exact()[1]), 0, 0]]),
        50,
    )


def test_rational_lazy_coefficients_take_the_short_recurrence():
    _, theta, x = lazy()
    assert ((1 + x) / (1 - 2 * x) ** 2 * theta - x / (1 - x)).eg()._elimination.terms.stop is not None
    assert (sin(x) * theta - cos(x)).eg()._elimination.terms.stop is None
