"""
The lemma of the manual's page on certified numbers, in exact arithmetic.

The norm of a series is the sum of 2^k·(|real part| + |imaginary part|) over its coefficients of τ^n·log(τ)^k/k!, and
that of a component of a sweep is the largest among its solutions.
"""

from dataclasses import dataclass
from itertools import accumulate
from operator import add, mul

from gmpy2 import mpq

from ...sage_types import Fraction
from .sweep import Sweep

# By component.
Norms = dict[int, Fraction]


def _term_error(sweep: Sweep, error: int) -> int:
    """The norm of a term whose integers are all at most ``error``."""
    return error << (sweep.program.logs + 1)


def first_error(sweep: Sweep) -> int:
    """The norm of the difference between the true first terms and the rounded ones, in units of the last place."""
    return sweep.known * _term_error(sweep, sweep.first.error)


def totals(sweep: Sweep) -> dict[int, int]:
    """The norms of the approximate solutions, which have the true first terms, in units of the last place."""
    found = dict.fromkeys((i for _, i, _ in sweep.program.strands), first_error(sweep))
    for (log, i, _), total in zip(sweep.program.strands, sweep.totals):
        found[i] += total << log
    return found


def norms(sweeps: list[Sweep]) -> Norms:
    found: Norms = {}
    for sweep in sweeps:
        for i, total in totals(sweep).items():
            found[i] = max(found.get(i, 0), mpq(total, 1 << sweep.first.bits))
    return found


def _last_terms(sweep: Sweep) -> dict[int, list[int]]:
    """By component, the norms of the last 0, 1, 2, ... terms together."""
    depth = sweep.operator.depth
    sizes: dict[int, list[int]] = {}
    for (log, i, _), levels in zip(sweep.program.strands, sweep.levels):
        own = [1 << (level + log) for level in levels[: -depth - 1 : -1]] + [0] * (depth - sweep.count)
        sizes[i] = list(map(add, sizes[i], own)) if i in sizes else own
    return {i: list(accumulate(own, initial=0)) for i, own in sizes.items()}


@dataclass(frozen=True)
class Residual:
    """A bound for the integral of a residual against functions of given norms, by its three causes."""

    cut: Fraction
    rounded_terms: Fraction
    rounded_operator: Fraction

    @property
    def total(self) -> Fraction:
        return self.cut + self.rounded_terms + self.rounded_operator


def residual(sweep: Sweep, weights: Norms) -> Residual:
    """``weights`` has the norms of the functions that multiply the rows; those that it lacks are zero."""
    operator, whole, last = sweep.operator, totals(sweep), _last_terms(sweep)
    reach = operator.reach(sweep.count)
    powers = [reach**e for e in range(operator.order + 1)]
    slack = first_error(sweep) + sweep.count * _term_error(sweep, 2)
    cut = terms = coefficients = mpq(0)
    for i in whole.keys() & weights.keys():
        own_cut = own_norm = own_error = 0
        for j, entry in operator.rows[i].items():
            if j in whole:
                own_cut += sum(power * sum(map(mul, sizes, last[j])) for power, sizes in zip(powers, entry.sizes))
                own_norm += sum(map(mul, powers, entry.norms))
                own_error += entry.error * powers[len(entry.norms) - 1] * whole[j]
        cut += weights[i] * own_cut
        terms += weights[i] * own_norm * slack
        coefficients += weights[i] * own_error
    unit = operator.unit << sweep.first.bits
    # What is cut begins late, which makes its integral smaller.
    return Residual(cut / (unit * (sweep.count - sweep.known + 1)), terms / unit, coefficients / unit)


def dual_defect(dual: Sweep, solutions: Norms, dimension: int) -> Residual:
    """The δ of the lemma is the largest of these."""
    return residual(dual, {i: norm * dimension for i, norm in solutions.items()})


def relative_error(sweeps: list[Sweep], duals: list[Sweep], dimension: int) -> Fraction | None:
    """A bound for the entries of X in (true matrix) = (approximate one)·(I − X); ``None`` unless the lemma applies."""
    solutions, weights = norms(sweeps), norms(duals)
    delta = max(dual_defect(dual, solutions, dimension).total for dual in duals)
    epsilon = max(residual(sweep, weights).total for sweep in sweeps)
    room = 1 - 2 * delta - dimension * epsilon
    return epsilon / room if room > 0 else None


def summation_error(sweep: Sweep, doubt: int, bits: int, derivative: int) -> Fraction:
    """
    How far a sum may be from that of the approximate solution.

    The point was rounded to ``bits`` bits, with the error ``doubt`` in the last place; 0 if its powers are exact.
    """
    drift = mpq(2 * sweep.count * (doubt + 2), 1 << bits) if doubt else 0
    assert drift < 1, "the point must be known to the working precision"
    weight = (sweep.count + derivative) ** derivative
    return weight * (first_error(sweep) + drift * max(totals(sweep).values())) / mpq(1 << sweep.first.bits)
