"""The induced recurrence and EG-eliminations."""

import pytest
from sage.all import QQ, LazyLaurentSeriesRing, QQbar, cos, matrix, set_verbose, sin

import reference
from systems import T, algebra, exact, l2, l3, l3_term, lazy, opaque, random_system, t


def test_induced_recurrence_of_l3():
    R = l3().induced_recurrence()
    n = R.coefficient(0).base_ring().gen()
    assert all(R.coefficient(k) == l3_term(k).apply_map(lambda p, k=k: p(n - k)) for k in range(10))
    assert R.coefficient(-1) == 0


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("form", [lambda L: L, opaque])
def test_determinant_of_l2(d, form):
    E = form(l2(d)).eg()
    n = E.indicial_polynomial().parent().gen()
    assert E.indicial_polynomial().monic() == n**6 * (n + d) ** 2 * (n + 2 * d)
    assert E.indicial_polynomial() == E.leading_matrix().det()
    assert [(step.row(), step.shift()) for step in E.steps()] == [(1, d), (2, d)]
    assert sorted(c.index() for c in E.constraints()) == [-d, 0, 0]


def _examples():
    A, theta, x = exact()
    B, eta, z = algebra(LazyLaurentSeriesRing(QQ, "x"))
    yield l3()
    yield A.matrix([[theta / 2, 1 / (x * (1 - x))], [x**2 / (2 + x) * theta**2, x * theta]])
    yield B.matrix([[sin(z) / z**3 * eta, cos(z) / z**2], [z * eta**2, z * eta + sin(z) ** 2]])
    for seed in range(6):
        yield random_system(seed, [t, t - 1, t**2 - 2][: 2 + seed % 2], seed % 3 == 0)[1]


@pytest.mark.parametrize("L", list(_examples()), ids=lambda L: "")
def test_transformation_times_induced_is_reduced(L):
    E, R = L.eg(), L.induced_recurrence()
    J, n = E.transformation(), E.indicial_polynomial().parent().gen()
    for k in range(-3, 6):
        terms = (J.coefficient(i) * R.coefficient(k - i).apply_map(lambda p, i=i: p(n - i)) for i in range(-20, 9))
        assert sum(terms) == E.coefficient(k)
    assert (J * R).agrees_with(E, 6) and not (J * R).agrees_with(R, 6)
    assert E.indicial_polynomial() == E.leading_matrix().det() != 0


@pytest.mark.parametrize("seed", range(6))
def test_replaying_the_steps_obeys_the_gamma_rule(seed):
    L = random_system(seed, [t, t + 1, t**2], False)[1]
    R, E = L.induced_recurrence(), L.eg()
    n = E.indicial_polynomial().parent().gen()
    rows = [[R.coefficient(k)[i] for k in range(30)] for i in range(3)]
    rows = [row[next(k for k in range(30) if row[k]) :] for row in rows]
    starts = [30 - len(row) for row in rows]
    rows = [[v.apply_map(lambda p, s=s: p(n + s)) for v in row[:25]] for row, s in zip(rows, starts)]
    gamma = [L.order()] * 3
    for step in E.steps():
        i, p, s = step.row(), step.dependency(), step.shift()
        assert gamma[i] + p[i].degree() == max(g + q.degree() for g, q in zip(gamma, p) if q)
        gamma[i] += p[i].degree()
        combined = [sum(q * row[k] for q, row in zip(p, rows)) for k in range(25)]
        assert not any(combined[:s]) and combined[s]
        rows[i] = [v.apply_map(lambda q, s=s: q(n + s)) for v in combined[s:]] + [0 * combined[0]] * s
    assert all(matrix([row[k] for row in rows]) == E.coefficient(k) for k in range(8))


def test_constraints_at_irrational_indices_hold_for_solutions():
    A, theta, x = exact()
    # The solutions are x^r (1, -1/x) with r^2 = 2.
    L = A.matrix([[theta**2 - 2, 2 * x * ((theta + 1) ** 2 - 2)], [1, x]])
    constraints, W = L.eg().constraints(), L.regular_solutions()
    assert [QQbar(c.index()) for c in constraints] == [QQbar(w.exponent()) + 1 for w in W]
    assert [QQbar(c.index()) for c in constraints] == [-QQbar(2).sqrt(), QQbar(2).sqrt()]
    assert all([list(c.coefficient(k)) for k in range(3)] == [[1, 0], [0, 1], [0, 0]] for c in constraints)
    assert all([y[0:3] for y in w.series(0)] == [[0, -1, 0], [1, 0, 0]] for w in W)


def test_one_kernel_gives_several_dependencies(monkeypatch):
    from sage_egsolve.recurrence import kernels

    calls, original = [], kernels._dependencies
    monkeypatch.setattr(kernels, "_dependencies", lambda *a: calls.append(1) or original(*a))
    A, theta, x = exact()
    L = A.matrix([[theta + i] + [x * (i == j) for j in range(1, 5)] for i in range(5)])
    assert len(L.eg().steps()) == 4 and len(calls) == 2


def test_unlucky_evaluation_point_costs_no_correctness():
    from sage_egsolve.recurrence.kernels import _evaluation

    field, evaluate = _evaluation(QQ, 0)
    A, theta, _ = exact()
    for entry in (theta - QQ(evaluate(t).lift()), field.order() * theta, theta / field.order()):
        assert not A.matrix([[entry, 0], [1, 1]]).eg().steps()


def test_lazy_by_rows():
    A, theta, x = lazy()
    asked = []
    spy = x.parent()(lambda k: asked.append(k) or 1, valuation=0)
    A.matrix([[spy * theta, 0, 0], [0, 1, 1], [0, 1, 1 + sin(x) ** 9]]).eg().leading_matrix()
    assert asked == [0]


def test_computed_once():
    L = l3()
    assert L.eg() is L.eg()


def test_trace(capsys):
    set_verbose(1)
    try:
        l2(1).eg()
        assert l3().laurent_solutions()[0][0][130]
    finally:
        set_verbose(0)
    output = capsys.readouterr().out
    assert "EG step 2: row 2" in output and "128 terms of a solution" in output


def test_infinite_recurrences_are_not_called_unequal():
    L = l3()
    with pytest.raises(ValueError, match="agrees_with"):
        assert L.eg().transformation() * L.induced_recurrence() == L.eg()


def test_reference_product_agrees_with_the_algebra():
    left, right = [matrix(T, [[t + 1]]), matrix(T, [[2]])], [matrix(T, [[t]]), matrix(T, [[t**2]])]
    system = reference.product(*map(reference.polynomial_system, (left, right)))
    _, theta, x = exact()
    R = ((theta + 1 + 2 * x) * (theta + x * theta**2)).induced_recurrence()
    assert all(R.coefficient(k)[0, 0](t + k) == system(k)[0, 0] for k in range(4))
