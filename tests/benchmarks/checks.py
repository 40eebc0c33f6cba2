"""Each check says whether our result agrees with the other side's, or with a closed form."""

from sage.all import QQ, PolynomialRing, PowerSeriesRing, matrix
from sage.arith.misc import factorial


def equal(ours, theirs):
    return ours == theirs


def local_basis(ours, theirs):
    """ore_algebra scales the solution that begins with log^k by 1/k!."""
    expected = [{(monomial.n, monomial.k): c for c, monomial in expansion if c} for expansion in theirs]
    return len(ours) == len(expected) and all(
        {(n, k): c / factorial(len(parts) - 1) for k, (y,) in enumerate(parts) for n, c in enumerate(y) if c} == terms
        for (_, parts), terms in zip(ours, expected)
    )


def generalized(ours, theirs):
    """ore_algebra gives one solution for the three conjugates."""
    (solution,) = theirs
    return len(ours) == 3 and all(
        [c.list() for c in y] == [solution[0, n].list() for n in range(len(y))] for _, ((y,),) in ours
    )


def rogers_ramanujan(long, short):
    for (_, ((y,),)), (_, ((head,),)), residues in zip(long, short, [(1, 4), (2, 3)], strict=True):
        counts = [1] + [0] * (len(y) - 1)
        for part in (k for k in range(1, len(y)) if k % 5 in residues):
            for n in range(part, len(y)):
                counts[n] += counts[n - part]
        if y != counts or head != counts[: len(head)]:
            return False
    return True


def solves_first_order(M, solutions):
    """Substitute into x d(x) Y' = x d(x) M Y with Sage's power series, and count the solutions."""
    field = M.base_ring().base_ring()
    ring, x = PowerSeriesRing(field, "x"), PolynomialRing(field, "x").gen()
    denominator = M.denominator()
    scaled = {key: ring((entry * denominator * x).numerator()) for key, entry in M.dict().items()}
    for exponent, parts in solutions:
        Y = [[ring(y, len(y)) for y in part] for part in parts] + [[0] * M.nrows()]
        for k in range(len(parts)):
            left = [
                ring(denominator) * (ring.gen() * y.derivative() + exponent * y + (k + 1) * z)
                for y, z in zip(Y[k], Y[k + 1])
            ]
            for (i, j), entry in scaled.items():
                left[i] -= entry * Y[k][j]
            if any(left):
                return False
    return len(solutions) == M.nrows()


def same_classes(found, planted):
    return {e - e.floor() for e in found} == {e - e.floor() for e in planted}


def truncated(families, exact):
    """The part of each family with its first constant is the exact solution of that valuation."""
    return len(families) == len(exact) and all(
        all(y.prec() >= len(terms) - len(exact) for y, terms in zip(series, solution))
        and matrix(
            QQ,
            [[y[n].monomial_coefficient(y.base_ring().gen(0)) for n in range(len(exact[0][0]))] for y in series],
        )
        == matrix(QQ, [terms[: len(exact[0][0])] for terms in solution])
        for (_, series), solution in zip(families, exact)
    )
