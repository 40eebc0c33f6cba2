"""
The tree of exponential parts. Each edge of a Newton polygon gives one more term, and the rest has smaller slopes.

The substitution x = scale·t^q keeps the fields small, and lets all conjugates share one branch; see D. Duval,
"Rational Puiseux expansions".
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from sage.arith.misc import euler_phi
from sage.misc.verbose import get_verbose, verbose
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..arithmetic.exponentials import mapped_exponential
from ..arithmetic.extensions import Root, adjoin_root, composed, root_in
from ..arithmetic.factors import irreducible_factors
from ..limits import Limits
from ..local.problem import LocalProblem
from ..recurrence.terms import Terms
from ..sage_types import Polynomial, RationalNumber, Scalar
from .tangents import Tangent, Vertex, tangent
from .twist import Twist


@dataclass(frozen=True)
class Branch:
    """
    The solutions of the system ``given`` whose exponential part begins with that of ``twist``.

    ``root`` holds the field. Heights are those of ``given`` with the twist put in, and no row rescaled.
    """

    given: Terms
    root: Root
    twist: Twist
    local: LocalProblem
    limits: Limits

    @classmethod
    def trunk(cls, local: LocalProblem, limits: Limits) -> "Branch":
        root = root_in(local.terms.field, 0)
        return cls(local.terms.cleared, root, Twist(root.field, root.embed), local, limits)

    @property
    def copies(self) -> int:
        """How many exponential parts this branch stands for."""
        return self.root.degree * self.twist.ramification

    @cached_property
    def _offset(self) -> int:
        return sum(self.local.terms.starts) - sum(self.twist.shifts(self.given)) if self.twist.exponential else 0

    @cached_property
    def first_vertex(self) -> Vertex:
        """Its count is the number of solutions whose exponential part ends here."""
        elimination = self.local.solving(self.limits)
        return Vertex(elimination.regular_count, self._offset + elimination.height)

    def tangent(self, slope: RationalNumber) -> Tangent:
        found = tangent(self.local.terms.cleared, slope)
        return replace(found, weight=found.weight + self._offset)

    def edges(self, left: Vertex, right: Vertex) -> list[Tangent]:
        """The edges between two corners. The tangent parallel to their chord is that chord, or finds a new corner."""
        if left.count == right.count:
            return []
        found = self.tangent(QQ((right.height - left.height, right.count - left.count)))
        return [*self.edges(left, found.left), *[found] * (found.length > 0), *self.edges(found.right, right)]

    def factors(self, edge: Tangent) -> list[tuple[Polynomial, int]]:
        """For the slope p/m the roots of an edge come in orbits under the m-th roots of 1. These are for u^m."""
        m, polynomial = int(edge.slope.denominator()), edge.polynomial
        return irreducible_factors(polynomial.parent()(polynomial.list()[polynomial.valuation() :: m]))

    def child(self, edge: Tangent, factor: Polynomial, count: int) -> tuple["Branch", Vertex]:
        """The branch for the roots of ``factor``, and the last corner of its polygon that belongs to it."""
        p, m, twist = int(edge.slope.numerator()), int(edge.slope.denominator()), self.twist
        self.limits.allow_ramification(twist.ramification * m)
        degree = max(self.root.degree * int(factor.degree()), int(euler_phi(twist.ramification * m)))
        self.limits.allow_degree(degree, "an exponential part")
        step = adjoin_root(twist.field, factor)
        stretch, leading = _substitution(step.value, p, m, step.mapped(factor).parent().gen())
        root = composed(self.root, step)
        # The old variable is stretch·t^m, and θ_t(Q) goes on with m·leading/t^p.
        exponential = (*mapped_exponential(twist.exponential, step.embed, m, stretch), (-p, -m * leading / p))
        scale = step.embed(twist.field(twist.scale)) * stretch**twist.ramification
        twist = Twist(root.field, root.embed, exponential, twist.ramification * m, scale)
        if get_verbose() >= 1:
            verbose(f"an exponential part goes on with the slope {QQ((p, twist.ramification))}, over {root.field}")
        local = LocalProblem(twist.of_terms(self.given), has_full_rank=True)
        return Branch(self.given, root, twist, local, self.limits), Vertex(count, int(m * edge.weight + p * count))

    def leaves(self, edges: list[Tangent], may_ramify: bool = True) -> Iterator["Branch"]:
        """The branches beyond the given edges at which an exponential part ends."""
        pending = [(self, edge) for edge in reversed(edges)]
        while pending:
            branch, edge = pending.pop()
            for factor, count in branch.factors(edge) if may_ramify or edge.slope.denominator() == 1 else ():
                child, last = branch.child(edge, factor, count)
                if child.first_vertex.count:
                    yield child
                pending += [(child, edge) for edge in child.edges(child.first_vertex, last)]


def _substitution(power: Scalar, p: int, m: int, z: Polynomial) -> tuple[Scalar, Scalar]:
    """A pair with ``leading^m·stretch^p = power``, in the field of ``power``; without a stretch if that can be."""
    roots = [-factor[0] for factor, _ in irreducible_factors(z**m - power) if factor.degree() == 1]
    if roots := [root for root in roots if root.parent() is power.parent()]:
        return power.parent().one(), roots[0]
    _, a, b = ZZ(p).xgcd(m)
    return power**a, power**b
