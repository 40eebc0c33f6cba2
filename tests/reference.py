"""
A plain solver by undetermined coefficients, and operator arithmetic to feed it. It shares no code with the package.

A system is a function from k >= 0 to a matrix P_k over K[t]; it stands for the sum of x^k P_k(theta).
"""

from functools import cache

from sage.all import binomial, matrix, prod


def polynomial_system(terms):
    return lambda k: terms[k] if k < len(terms) else 0 * terms[0]


def product(*systems):
    """x^a P(theta) x^b Q(theta) = x^(a+b) P(theta + b) Q(theta)."""
    left, *rest = systems
    if not rest:
        return left
    right = product(*rest)

    @cache
    def term(k):
        t = left(0).base_ring().gen()
        return sum(left(k - b).apply_map(lambda p, b=b: p(t + b)) * right(b) for b in range(k + 1))

    return term


def monomials(size, low, stop, logs):
    """(degree, power of log, component), in the order of the canonical basis."""
    return [(n, k, j) for n in range(low, stop) for k in reversed(range(logs)) for j in range(size)]


def equations(system, exponent, low, stop, logs):
    """The matrix of the system on the monomials x^(exponent + n) log(x)^k."""
    size, field = system(0).nrows(), exponent.parent()
    index = {monomial: i for i, monomial in enumerate(monomials(size, low, stop, logs))}
    result = matrix(field, len(index), len(index))
    for (n, k, j), column in index.items():
        for lag in range(stop - n):
            for i in range(size):
                # p(theta) x^v log^k = x^v sum_d binomial(k, d) p^(d)(v) log^(k-d)
                p = system(lag)[i, j]
                for d in range(k + 1):
                    if p:
                        result[index[n + lag, k - d, i], column] = binomial(k, d) * p(exponent + n)
                        p = p.derivative()
    return result


def solution_space(system, exponent, low, stop, logs=1, slack=8):
    """The reduced echelon basis of the terms from low to stop - 1 of the solutions that begin at low or later."""
    count = (stop - low) * logs * system(0).nrows()
    spaces = []
    for extra in (slack, slack + 3):
        kernel = equations(system, exponent, low, stop + extra, logs).right_kernel_matrix(basis="computed")
        echelon = kernel.matrix_from_columns(range(count)).echelon_form()
        spaces.append([list(row) for row in echelon.rows() if row])
    assert spaces[0] == spaces[1], "the reference needs more slack"
    return spaces[0]


def planted(ring, roots):
    return prod((ring.gen() - root for root in roots), ring.one())
