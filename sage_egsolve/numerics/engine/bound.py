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


def _moments(sweep: Sweep, start: int = 0) -> dict[int, list[int]]:
    """
    By component, the norms of the images under 1, θ, θ², ... of the terms from the index ``start`` on.

    Only a wide operator needs more than rough ones.
    """
    operator, powers = sweep.operator, range(sweep.operator.order + 1)
    if not operator.is_wide:
        return {
            i: [total * operator.reach(sweep.count, True) ** e for e in powers] for i, total in totals(sweep).items()
        }
    # In the adjoint a term meets the arguments of all later indices.
    lead = 1 if operator.lift is None else operator.reach(0, True)
    first = first_error(sweep) if start < sweep.known else 0
    found = {i: [first * (sweep.known + lead) ** e for e in powers] for _, i, _ in sweep.program.strands}
    for (log, i, _), levels in zip(sweep.program.strands, sweep.levels):
        for e in powers:
            found[i][e] += sum((n + lead) ** e << (level + log) for n, level in enumerate(levels[start:], start))
    return found


@dataclass(frozen=True)
class Residual:
    """A bound for the integral of a residual against functions of given norms, by its causes."""

    cut: Fraction
    rounded_terms: Fraction
    first_terms: Fraction
    rounded_operator: Fraction

    @property
    def total(self) -> Fraction:
        return self.cut + self.rounded_terms + self.first_terms + self.rounded_operator


def residual(sweep: Sweep, weights: Norms) -> Residual:
    """``weights`` has the norms of the functions that multiply the rows; those that it lacks are zero."""
    operator, moments, last = sweep.operator, _moments(sweep), _last_terms(sweep)
    # The lag 0 takes the first terms to indices at which the residual vanishes.
    later = _moments(sweep, sweep.known) if operator.is_wide else moments
    powers = [operator.reach(sweep.count) ** e for e in range(operator.order + 1)]
    early = [(sweep.known if operator.lift is None else operator.reach(sweep.known)) ** e for e in range(len(powers))]
    parts = [mpq(0)] * 4
    for i in moments.keys() & weights.keys():
        cut = norm = early_norm = error = 0
        for j, entry in operator.rows[i].items():
            if j in moments:
                cut += sum(power * sum(map(mul, sizes, last[j])) for power, sizes in zip(powers, entry.sizes))
                norm += sum(map(mul, powers, entry.norms))
                early_norm += sum(
                    power * (own - sizes[0]) for power, own, sizes in zip(early, entry.norms, entry.sizes)
                )
                error += sum(map(mul, entry.errors, moments[j])) + sum(map(mul, entry.leading_errors, later[j]))
        parts = [total + weights[i] * own for total, own in zip(parts, (cut, norm, early_norm, error))]
    # What is cut begins late, which makes its integral smaller.
    factors = mpq(1, sweep.count - sweep.known + 1), sweep.count * _term_error(sweep, 2), first_error(sweep), 1
    return Residual(*(part * factor / (operator.unit << sweep.first.bits) for part, factor in zip(parts, factors)))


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
