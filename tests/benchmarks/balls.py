"""Checks of certified numbers."""

from sage.all import QQ, ComplexBallField, Infinity, factorial, matrix, prod

import systems

C = ComplexBallField(400)


def _entries(result):
    if isinstance(result, dict | list):
        parts = result.values() if isinstance(result, dict) else result
        return [ball for part in parts for ball in _entries(part)]
    return result.list() if hasattr(result, "list") else [result]


def digits_of(result):
    """The largest d for which each radius is at most 10^-d·max(1, |value|)."""
    worst = max(ball.rad() / max(1, ball.below_abs().lower()) for ball in _entries(result))
    return -float(worst.log10())


def overlap(ours, theirs):
    return all(a.overlaps(a.parent()(b)) for a, b in zip(_entries(ours), _entries(theirs), strict=True))


def _factorials(L, point):
    """ore_algebra has the same local basis, but divides the solution that begins with log^k by k!."""
    return matrix.diagonal(
        factorial(max(k for k in range(w.log_degree() + 1) if w.series(k)[0])) for w in L.at(point).regular_solutions()
    ).dense_matrix()


def same_transition(L, path, ours, theirs):
    return overlap(_factorials(L, path[-1]) * ours * ~_factorials(L, path[0]), theirs)


def same_charpoly(M, N):
    """By the traces of the powers, which determine it."""
    return all((M**k).trace().overlaps(M.base_ring()((N**k).trace())) for k in range(1, M.nrows() + 1))


def closes_at_infinity(L, monodromy):
    """The loop around all finite points has the eigenvalues that the exponents at infinity prescribe."""
    exponents = [QQ(w.exponent()) for w in L.at(Infinity).regular_solutions()]
    return same_charpoly(prod(monodromy.values()), matrix.diagonal(C, [C(-2 * e).exppii() for e in exponents]))


def same_monodromy(L, ours, theirs):
    """
    From the base 0. The peer leaves out apparent singular points and chooses other loops, so in general its matrices
    are conjugate to ours. Those of the base and of a point next to it are equal to ours.
    """
    scale = _factorials(L, 0)
    found = [scale * M * ~scale for M in ours.values()]
    unmatched = [M for M in found if not overlap(M, M.parent().one())]
    equal = sum(any(overlap(M, N) for N in theirs) for M in unmatched)
    for N in (N for N in theirs if not overlap(N, N.parent().one())):
        index = next((k for k, M in enumerate(unmatched) if same_charpoly(M, N)), None)
        if index is None:
            return False
        del unmatched[index]
    return equal >= 2 and not unmatched and closes_at_infinity(L, ours)


def sums_the_series(M, end, ours):
    """For Y' = M Y from 0: the sum of the columns against partial sums of the exact series, carried to the end."""
    L, near = systems.exact()[0].first_order_system(M), QQ((1, 1024))

    def value(w):
        parts = [[QQ["x"]([y[n] for n in range(12)])(near) for y in w.series(k)] for k in range(w.log_degree() + 1)]
        return C(near) ** w.exponent() * sum(C(near).log() ** k * matrix(C, part).T for k, part in enumerate(parts))

    carried = (L.transition_matrix([near, end], 30) * sum(map(value, L.regular_solutions()))).list()
    return all(abs(C(a) - C(b)) < (1 + C(b).abs()) / 10**10 for a, b in zip(sum(ours.columns()), carried, strict=True))
