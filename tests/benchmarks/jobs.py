"""
The timed jobs. Each builds a new operator, solves it and reads out every coefficient.

A job is called with a number of terms or a size, and returns raw results; ``checks`` compares them afterwards.
"""

import re
import subprocess
import warnings
from random import Random

from sage.all import QQ, LazyPowerSeriesRing, O, PolynomialRing, PowerSeriesRing, identity_matrix, lcm, matrix
from sage.arith.misc import factorial

import systems
from sage_egsolve import ThetaAlgebra
from sage_egsolve.solver.exponents import class_roots


def apery(theta, x):
    return theta**3 - x * (2 * theta + 1) * (17 * theta**2 + 17 * theta + 5) + x**2 * (theta + 1) ** 3


def quintic(theta, x):
    return theta**4 - 5 * x * (5 * theta + 1) * (5 * theta + 2) * (5 * theta + 3) * (5 * theta + 4)


def cubic(theta, x):
    return theta**3 - 2 + x * (theta**2 + 1) + x**2 * theta


def _ours(equation):
    return equation(*systems.exact()[1:])


def peer_algebra(field=QQ):
    """The d/dx of ore_algebra, and x."""
    from ore_algebra import OreAlgebra

    warnings.filterwarnings("ignore", message="Cython extensions not found")
    ring = PolynomialRing(field, "x")
    return OreAlgebra(ring, "Dx").gen(), ring.gen()


def _theirs(equation):
    D, x = peer_algebra()
    return equation(x * D, x)


def read_out(basis, terms):
    """For each solution, its exponent and the coefficients by power of log and component."""
    return [
        (
            w.exponent(),
            [[y[0:terms] for y in systems.components(w.series(k))] for k in range(w.log_degree() + 1)],
        )
        for w in basis
    ]


def power_series(terms):
    return _ours(apery).laurent_solutions()[0][0:terms]


def power_series_peer(terms):
    return _theirs(apery).power_series_solutions(terms + 1)[0].list()


def regular(equation, terms):
    return read_out(_ours(equation).regular_solutions(), terms)


def local_basis_peer(equation, terms):
    return [list(expansion) for expansion in _theirs(equation).local_basis_expansions(0, terms)]


def generalized_peer(terms):
    return _theirs(cubic).generalized_series_solutions(terms)


def _exponential(ring):
    return ring(lambda n: 1 / factorial(n), valuation=0)


def exponential(terms):
    A, _, x = systems.lazy()
    return (A.D() ** 2 + _exponential(x.parent())).laurent_solutions()[0][0:terms]


def exponential_lazy_peer(terms):
    ring = LazyPowerSeriesRing(QQ, "x")
    y = ring.undefined()
    y.define(1 - (_exponential(ring) * y).integral().integral())
    return y[0:terms]


def exponential_fricas_peer(terms):
    """FriCAS times itself, so that its start and its library loading do not count. Returns (seconds, coefficients)."""
    program = f"""
        )set message time off
        )set output algebra off
        U := UnivariateTaylorSeries(Fraction Integer, 'x, 0)
        f(l: List U): U == -e * l.1
        e: U := exp(monomial(1, 1)$U);
        y: U := ode(f, [1, 0])$UnivariateTaylorSeriesODESolver(Fraction Integer, U);
        [coefficient(y, k) for k in 0..9];
        start := integer(GET_-INTERNAL_-REAL_-TIME()$Lisp);
        e := exp(monomial(1, 1)$U);
        y := ode(f, [1, 0])$UnivariateTaylorSeriesODESolver(Fraction Integer, U);
        values := [coefficient(y, k) for k in 0..{terms - 1}];
        ticks := integer(GET_-INTERNAL_-REAL_-TIME()$Lisp) - start;
        )lisp (format t "~%UNIT ~a~%" internal-time-units-per-second)
        FORMAT(true, "~%TICKS ~a~%", ticks)$Lisp;
        for c in values repeat FORMAT(true, "~%TERM ~a/~a~%", numer c, denom c)$Lisp
        )quit
    """
    script = "\n".join(line.strip() for line in program.splitlines())
    output = subprocess.run(["fricas", "-nosman"], input=script, capture_output=True, text=True, check=True).stdout
    ticks, unit = (int(re.search(rf"^{name} (\d+)", output, re.M).group(1)) for name in ("TICKS", "UNIT"))
    return ticks / unit, [QQ(term) for term in re.findall(r"^TERM (\S+)", output, re.M)]


def rogers_ramanujan(terms):
    return read_out(systems.r2().regular_solutions(), terms)


def fundamental_matrix(M, terms):
    """The plain loop: d(t) Y' = N(t) Y at the ordinary point 1, on Sage's rational matrices."""
    ring = M.base_ring().ring()
    denominator = lcm(entry.denominator() for entry in M.list())
    numerators = (M * denominator).change_ring(ring).apply_map(lambda p: p(ring.gen() + 1))
    d = denominator(ring.gen() + 1).list()
    N = [numerators.apply_map(lambda p, k=k: p[k]) for k in range(numerators.degree() + 1)]
    Y = [identity_matrix(QQ, M.nrows())]
    for n in range(terms - 1):
        total = sum(N[k] * Y[n - k] for k in range(min(len(N), n + 1)))
        for k in range(1, min(len(d), n + 1)):
            total -= d[k] * (n + 1 - k) * Y[n + 1 - k]
        Y.append(total / (d[0] * (n + 1)))
    return [term.list() for term in Y]


def block_triangular(size):
    """
    The matrix of Y' = M Y with blocks of size 2 and simple poles, seen through a shearing Y -> x^p Y that makes
    the leading matrix singular. Each row involves up to three earlier unknowns. Returns it with its exponents.
    """
    random = Random(size)
    x = PolynomialRing(QQ, "x").fraction_field().gen()
    residue, regular_part = matrix(QQ, size, size), matrix(QQ, size, size)
    for i in range(size):
        block = i - i % 2
        residue[i, i] = QQ((random.randint(-20, 20), 7))
        regular_part[i, block + 1 - i % 2] = random.randint(1, 9)
        for j in random.sample(range(block), min(block, 3)):
            residue[i, j], regular_part[i, j] = random.randint(1, 9), random.randint(1, 9)
    powers = [random.randint(0, 1) for _ in range(size)]

    def entry(i, j):
        plain = residue[i, j] / x + regular_part[i, j] / (x - 1)
        return plain * x ** (powers[i] - powers[j]) + (powers[i] / x if i == j else 0)

    return matrix(x.parent(), size, size, entry), residue.diagonal()


def exponents(M):
    reduced = systems.exact()[0].first_order_system(M).eg()
    reduced.indicial_polynomial()
    return [root.value for root in class_roots([block.determinant for block in reduced._elimination.blocks])]


def truncated_operator(size, order, known, is_exact):
    """Random terms on top of the exponents 0, 1, ...; with O-terms, or the prolongation by zero."""
    random = Random(known)
    ring = PolynomialRing(QQ, "x") if is_exact else PowerSeriesRing(QQ, "x")
    x, n = ring.gen(), PolynomialRing(QQ, "n").gen()

    def series(constant, gap):
        head = ring([constant] + [0] * gap + [random.randint(-9, 9) for _ in range(known - 1 - gap)])
        return head if is_exact else head + O(x**known)

    # No term of low degree, so that every exponent has a Laurent solution.
    gap = max(size, order) - 1
    indicial = [n.parent().prod(n - i - k for k in range(order)) for i in range(size)]
    matrices = [
        [[series(indicial[i][e] * (i == j), gap) for j in range(size)] for i in range(size)] for e in range(order + 1)
    ]
    return ThetaAlgebra(ring).from_coefficients(matrices)


def truncated(size, order, known):
    return [(f.valuation(), f.series()) for f in truncated_operator(size, order, known, False).laurent_solutions()]


def prolonged(size, order, known):
    basis = truncated_operator(size, order, known, True).laurent_solutions()
    return [[y[0 : known + v] for y in solution] for v, solution in enumerate(basis)]


def far_exponents():
    _, theta, x = systems.algebra(PowerSeriesRing(QQ, "x"))
    result = ((1 + x + x**2 + O(x**3)) * theta**2 + (-40 + x + O(x**3)) * theta + 2 * x + O(x**3)).laurent_solutions()
    return result.valuations(), list(result.rejected())
