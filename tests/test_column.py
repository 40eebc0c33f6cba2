"""The bounds for one solution by itself, cut early. Each test also shows that a smaller bound would fail."""

from random import Random

import pytest
from sage.all import QQ, SR, I, exp, factorial

from enclosing import C, holds, q
from sage_egsolve import ThetaAlgebra
from sage_egsolve.limits import Limits
from sage_egsolve.numerics.accuracy import Pass
from sage_egsolve.numerics.column import ordinary, pole, walk
from sage_egsolve.numerics.column.blocks import BlockRow
from sage_egsolve.numerics.column.growth import Growth
from sage_egsolve.numerics.points import Point
from sage_egsolve.numerics.progress import Progress
from sage_egsolve.orders import transport
from sage_egsolve.orders.families import Family

x, eps = SR.var("x eps")
A = ThetaAlgebra(QQ["eps"]["x"])
COUNT = 3


def rough(bits):
    return Pass(bits, Limits(), Progress())


def narrowed(value, factor):
    return value.squash().add_error(value.rad() / factor)


def step(coefficient, h, values, bits):
    """For y' = coefficient·y, from 0 to h."""
    terms = A.first_order_system([[coefficient]])._exact_problem("a test").working().terms
    blocks, h = BlockRow(Family(terms, "eps").orders(COUNT).system.operator.rows, COUNT), Point.of(h)
    growth = Growth(blocks, blocks.operator.on_disc(h * q("1/2"), h * q("1/2"), 0, 256, 256))
    operator = blocks.operator.on_disc(Point.of(0), h, 0, 512, 512)
    return ordinary.stepped(ordinary.Column.of(values, blocks), blocks, operator, growth, rough(bits)).balls()


def test_the_cut_at_a_pole():
    """The series of (1 − τ/2)^−3."""
    ring = C["t"]
    operator = {(0, 0): [ring([0, q("-3/2")]), ring([1, q("-1/2")])]}
    ((value,),) = pole.summed(operator, C(0), [[[C(1)]]], rough(10))
    assert 8 in value and 8 not in narrowed(value, 16)


@pytest.mark.parametrize("h", [q("1/2"), q("-1/2"), I / 2, q("1/3") + I / 3])
@pytest.mark.parametrize("first_run", [1, 24])
def test_the_cut_at_an_ordinary_point(h, first_run, monkeypatch):
    """The solution is (1 − x)^(−1/2 − eps/8)."""
    monkeypatch.setattr(ordinary, "_FIRST_RUN", first_run)
    found, log = step((4 + eps) / (8 - 8 * x), h, [C(1), C(0), C(0)], 1), -(1 - C(h)).log()
    truth = [(log / 2).exp() * (log / 8) ** k / factorial(k) for k in range(COUNT)]
    assert all(own in value for own, value in zip(truth, found))
    assert truth[0] not in narrowed(found[0], 64)


def test_an_error_grows_into_the_later_orders():
    found = step(3 + 2 * eps, 1, [C(1).add_error(q("1/1000")).real() + C(0), C(0), C(0)], 60)
    for k, value in enumerate(found):
        truth = q("1001/1000") * C(3).exp() * 2**k / factorial(k)
        assert truth in value and truth not in narrowed(value, 4)


def test_what_no_value_reaches_is_exactly_zero():
    found = step(3 + 2 * eps, 1, [C(0), C(1), C(0)], 60)
    assert found[0].is_zero() and holds(found[2], 2 * C(3).exp(), 15)


@pytest.mark.parametrize("seed", range(4))
def test_one_solution_agrees_with_all(seed, monkeypatch):
    random = Random(seed)

    def entry():
        above = sum(random.randint(-3, 3) * own for own in (1, eps, x, x * eps**2)) * q(10) ** random.randint(-4, 1)
        return above / random.choice([x - 2, x**2 + 1, (x + 1) ** 2, 1 - 2 * eps, x + 3 + eps])

    L = A.first_order_system([[entry() for _ in range(3)] for _ in range(3)])
    found = []
    for smallest in (1, 10**6):
        monkeypatch.setattr(transport, "_SMALLEST_BY_COLUMN", smallest)
        found.append(L.transport([1 / eps, exp(eps), 0], [0, 1 + I, SR.pi()], 3 if smallest == 1 else 40, (eps, 2)))
    assert all(C(fine[k]) in C(own[k]) or own[k].is_exact() for own, fine in zip(*found) for k in range(-1, 2))


def test_a_long_wave_goes_to_all_solutions(monkeypatch):
    """Gronwall's bound would lose thousands of bits."""
    monkeypatch.setattr(transport, "_SMALLEST_BY_COLUMN", 1)
    monkeypatch.setattr(walk, "stepped", None)
    found = A.first_order_system([[0, 1 + eps], [-1 - eps, 0]]).transport([0, 1], [0, 1000], 10, (eps, 2))
    assert holds(found[0][0], C(1000).sin(), 10) and holds(found[0][1], 1000 * C(1000).cos(), 10)


@pytest.mark.parametrize("h", [q("1/2"), q("-1/2"), I / 2, q("-1/3") + I / 3])
@pytest.mark.parametrize("power", [-5, 5])
def test_an_error_on_a_solution_that_grows_or_falls(h, power):
    (value, *_) = step(power / (x - 1), h, [C(1).add_error(q("1/1000")), C(0), C(0)], 60)
    assert all((1 + own / 1000) * (1 - C(h)) ** power in value for own in (C(1, 1), C(-1, 1), C(1, -1)))
