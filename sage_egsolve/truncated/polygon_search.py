"""
Which exponential parts and exponents of a scalar equation are the same for every prolongation.

The known part is a prolongation, so its branches hold all candidates. A branch is left as soon as the least terms of
an unknown term miss its root. Where one ends, all is twisted, and the unknown terms meet a regular problem.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.factors import irreducible_factors
from ..formal.branches import Branch
from ..formal.polygon import Polygon
from ..formal.tangents import Tangent, Vertex, tangent
from ..recurrence.terms import Terms
from ..sage_types import Polynomial, RationalNumber
from .system import PartialSystem, UnknownTerm


@dataclass(frozen=True)
class Open:
    """``count`` solutions of the known part begin with the exponential part of ``branch``, and are not decided."""

    branch: Branch
    count: int
    names: list[str]


@dataclass(frozen=True)
class Leaf:
    """``system`` is twisted for ``branch``. Its unknown terms lie above its indicial polynomial."""

    branch: Branch
    system: PartialSystem


@dataclass(frozen=True)
class CommonRoot:
    """
    Each indicial polynomial has ``factor`` at least ``count`` times, though they differ.

    The next ``precision - 1`` terms of all prolongations have it too; ``None`` stands for all terms.
    """

    branch: Branch
    factor: Polynomial
    count: int
    precision: int | None


def twisted_system(system: PartialSystem, branch: Branch) -> PartialSystem:
    """All with the factor that the branch has given to the known part. The unknown series are now any in t."""
    if not branch.twist.exponential:
        return system
    twist, (multiplier,), (shift,) = branch.twist, system.known.multipliers, branch.twist.shifts(branch.given)
    unknowns = []
    for unknown in system.unknowns:
        # A unit of the power series may be left out, since it goes into the unknown series.
        power = (multiplier.numerator().valuation() - multiplier.denominator().valuation()) * twist.ramification
        power += shift - twist.shifts(unknown.terms)[0]
        generator = tuple(series.scaled(1, power).exact for series in twist.of_terms(unknown.terms).rows[0][0])
        unknowns.append(UnknownTerm(0, 0, generator, unknown.name))
    return PartialSystem(branch.local.terms, unknowns)


def findings(system: PartialSystem, polygon: Polygon) -> Iterator[Leaf | CommonRoot | Open]:
    pending = [(polygon.trunk, polygon.edges)]
    while pending:
        branch, edges = pending.pop()
        twisted = twisted_system(system, branch)
        if branch.first_vertex.count:
            yield from _at_the_end(branch, twisted)
        for edge in edges:
            rivals = _reaching(twisted, edge.slope)
            for factor, count in branch.factors(edge):
                orbit = factor(factor.parent().gen() ** edge.slope.denominator())
                if names := [unknown.name for unknown, own in rivals if own.polynomial % orbit]:
                    yield Open(branch, count * int(orbit.degree()) * branch.copies, names)
                    continue
                child, last = branch.child(edge, factor, count)
                pending.append((child, child.edges(child.first_vertex, last)))
    if higher := [u for u in system.unknowns if u.terms.orders[0] > system.known.orders[0]]:
        yield Open(polygon.trunk, higher[0].terms.orders[0] - system.known.orders[0], [u.name for u in higher])


def _reaching(system: PartialSystem, slope: RationalNumber) -> list[tuple[UnknownTerm, Tangent]]:
    """The unknown terms that reach the tangent of the known part."""
    weight = tangent(system.known, slope).weight
    return [(u, own) for u in system.unknowns if (own := tangent(u.terms, slope)).weight <= weight]


def _at_the_end(branch: Branch, system: PartialSystem) -> Iterator[Leaf | CommonRoot | Open]:
    start = system.known.starts[0]
    rivals = [unknown for unknown in system.unknowns if unknown.start <= start]
    if not rivals:
        yield Leaf(branch, system)
        return
    # Each part of a prolongation, with the degree that the lowest term of the whole cannot exceed.
    parts = [(system.known, start), *((u.terms, min(u.start, start)) for u in system.unknowns)]
    leading = [terms.row(0, first)[0] for terms, first in parts if terms.starts[0] == first]
    length = max(p.degree() for p in leading) + 1
    # Dependent terms could cancel, and then the indicial polynomial would come from later ones.
    is_independent = matrix([p.padded_list(length) for p in leading]).rank() == len(leading)
    left = branch.first_vertex.count
    for factor, most in irreducible_factors(leading[0]) if is_independent else ():
        if count := min(most, *(int(p.valuation(p.parent()(factor))) for p in leading[1:])):
            lags = [_first_miss(terms, first, factor**count) for terms, first in parts]
            yield CommonRoot(branch, factor, count, min((lag for lag in lags if lag is not None), default=None))
            left -= count * int(factor.degree())
    if left:
        yield Open(branch, left * branch.copies, [unknown.name for unknown in rivals])


def _first_miss(terms: Terms, first: int, divisor: Polynomial) -> int | None:
    """The first lag from ``first`` whose term is no multiple of ``divisor``. A unit changes nothing about that."""
    cleared, offset = terms.cleared, terms.starts[0] - first
    lags = range(cleared.stop or 0)
    return next((offset + lag for lag in lags if any(p % divisor for p in cleared.row(0, lag).values())), None)


def require_fixed_polygon(system: PartialSystem, polygon: Polygon) -> None:
    """An unknown term may touch an edge, but not a corner. A corner is seen from a slope between its edges."""
    corners: list[Vertex] = [polygon.trunk.first_vertex, *(edge.right for edge in polygon.edges)]
    start = system.known.starts[0]
    slopes = [QQ.zero(), *(edge.slope for edge in polygon.edges)]
    between = [(a + b) / 2 for a, b in zip(slopes, [*slopes[1:], slopes[-1] + 2])]
    for unknown in system.unknowns:
        crosses = unknown.start < start or unknown.terms.orders[0] > corners[-1].count
        crosses = crosses or any(tangent(unknown.terms, e.slope).weight < e.weight + start for e in polygon.edges)
        if crosses or any(unknown is u for slope in between for u, _ in _reaching(system, slope)):
            raise ValueError(f"the slopes depend on unknown terms; more terms are needed in place of {unknown.name}")
