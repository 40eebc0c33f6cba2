"""What a hyperexponential solution can look like at one singular point: exp(Q)·t^λ, without a root of t in Q."""

from collections.abc import Iterator
from dataclasses import dataclass

from sage.rings.rational_field import QQ

from ..arithmetic.extensions import Root, adjoin_root, composed, root_in
from ..arithmetic.factors import as_rational
from ..arithmetic.subfields import in_powers_of
from ..formal.branches import Branch
from ..formal.polygon import polygon
from ..limits import Limits
from ..local.problem import LocalProblem
from ..recurrence.moving import at_infinity
from ..recurrence.terms import Terms
from ..sage_types import FunctionField, Polynomial, RationalFunction, Scalar
from ..solver.exponents import ExponentClass, class_roots
from ..solver.first_terms import homogeneous_heads
from .bounds import at_root
from .scalar_poles import integer_exponents, scalar_coefficients


@dataclass(frozen=True)
class LocalType:
    """
    At most ``count`` solutions begin with exp(Q)·t^(λ + n), and all have n >= ``shift``. λ is ``root.value``.

    ``root`` lies over the field of the point. The type is ``root.degree`` conjugate ones.
    """

    root: Root
    exponential: tuple[tuple[int, Scalar], ...]
    shift: int
    count: int


@dataclass(frozen=True)
class Choice:
    """One type at all roots of a factor: their sum in h'/h, and the sum of their least exponents."""

    logarithmic_derivative: RationalFunction
    exponent: Scalar

    def __add__(self, other: "Choice") -> "Choice":
        return Choice(self.logarithmic_derivative + other.logarithmic_derivative, self.exponent + other.exponent)


@dataclass(frozen=True)
class Place:
    """The roots of an irreducible polynomial, or infinity for ``None``."""

    factor: Polynomial | None
    point: Root
    types: list[LocalType]

    @property
    def is_forced(self) -> bool:
        return len(self.types) == 1 and self.types[0].root.degree == 1

    @property
    def most_conjugates(self) -> int:
        """The conjugates of a solution are independent, and at a rational point their types are conjugate."""
        counts = [own.count * own.root.degree for own in self.types]
        return max(counts) if self.point.degree == 1 else sum(counts)

    def choices(self, functions: FunctionField) -> list[Choice]:
        """Those that the field of the system can tell."""
        return [self._choice(own, functions) for own in self.types if own.root.degree == 1]

    def _choice(self, own: LocalType, functions: FunctionField) -> Choice:
        x = functions.gen()
        if self.factor is None:
            polynomial = sum((c * x ** (-n) for n, c in own.exponential), functions.zero())
            return Choice(polynomial.derivative(), own.root.value + own.shift)
        residue = self._pole_sum(own.root.value, functions)
        total = residue
        for n, c in own.exponential:
            # The derivative of c·t^n is a multiple of the (-n)-th derivative of c/t.
            term = self._pole_sum(c, functions)
            for k in range(1, -n + 1):
                term = term.derivative() * (1 if k == 1 else QQ((-1, k - 1)))
            total += term
        trace = (residue * self.factor).numerator()[self.factor.degree() - 1]
        return Choice(total, trace + own.shift * self.factor.degree())

    def _pole_sum(self, value: Scalar, functions: FunctionField) -> RationalFunction:
        """The sum of the conjugates of value/(x - point)."""
        assert self.factor is not None
        if (rational := as_rational(value)) is not None:
            return functions(rational * self.factor.derivative(), self.factor)
        _, (polynomial,) = in_powers_of(self.point, self.point.value, [value]) or (None, [None])
        return functions(self.factor.parent()(polynomial.list()) * self.factor.derivative() % self.factor, self.factor)


def _classes(local: LocalProblem, dimension: int, limits: Limits) -> Iterator[tuple[Branch, ExponentClass]]:
    found = polygon(local, limits, dimension)
    if found.doubt is not None:
        raise found.limit_error()
    trunk = found.trunk
    for branch in [trunk] * bool(trunk.first_vertex.count) + list(trunk.leaves(found.edges, may_ramify=False)):
        elimination = branch.local.solving(limits)
        for root in class_roots([b.determinant for b in elimination.blocks], [s.pivot for s in elimination.steps]):
            yield branch, ExponentClass(elimination, root)


def place(terms: Terms, factor: Polynomial | None, dimension: int, limits: Limits) -> Place:
    """For an exact system of full rank with that many solutions."""
    if factor is None:
        point, local = root_in(terms.field, 0), LocalProblem(at_infinity(terms), True)
    elif terms.size == 1 and len(integers := integer_exponents(scalar_coefficients(terms), factor)) == dimension:
        # As at every apparent singular point, which tends to have a large field.
        point = adjoin_root(terms.field, factor)
        return Place(factor, point, [LocalType(root_in(point.field, 0), (), integers[0], dimension)])
    else:
        point, local = at_root(terms, factor)
    classes, types = list(_classes(local, dimension, limits)), []
    for branch, exponents in classes:
        # Where there is a choice, the least exponent must not depend on the field, as a parasitic root might.
        is_alone = len(classes) == 1 and exponents.root.degree == branch.root.degree == 1
        starts = (
            [exponents.roots[0]] * dimension
            if is_alone
            else [n for n, _, _ in homogeneous_heads(exponents, False, limits)]
        )
        lowest = exponents.root.value + starts[0]
        rational = as_rational(lowest)
        shift = 0 if rational is None else int(rational.floor())
        root = composed(branch.root, exponents.root)
        exponential = tuple((n, exponents.root.embed(c)) for n, c in branch.twist.exponential)
        types.append(
            LocalType(
                Root(root.base, root.field, root.embed, lowest - shift, root.degree), exponential, shift, len(starts)
            )
        )
    return Place(factor, point, types)
