"""From the variable and the field of a branch to the root x^(1/q) and the conjugate fields that the user sees."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from sage.rings.rational_field import QQ

from ..arithmetic.exponentials import Exponential, mapped_exponential
from ..arithmetic.extensions import Conjugate, Root, adjoin_root, composed, conjugates
from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import is_parametric, polynomials_over
from ..arithmetic.fractions import normalised
from ..sage_types import Scalar
from .branches import Branch


@dataclass(frozen=True)
class Frame:
    """
    One conjugate of the class of the exponent ``exponent`` over a branch.

    The branch's variable is ``x^(1/q)/stretch.value``. Constant factors and the constant in its logarithm are left
    out, which maps solutions to solutions.
    """

    branch: Branch
    exponent: Root
    stretch: Root
    copy: Conjugate
    is_listed: bool

    @property
    def ramification(self) -> int:
        return self.branch.twist.ramification

    def constant(self, value: Scalar) -> Scalar:
        return self.term(value, 0)

    def term(self, value: Scalar, degree: int) -> Scalar:
        """The coefficient of x^(degree/q), from that of the same power of the branch's variable."""
        degree = degree % self._period if self._period else degree
        if self.stretch.field is not self.stretch.base:
            value = self.stretch.embed(value)
        value = self.copy.convert(value * self._step**degree if degree and value else value)
        return normalised(value) if self._is_parametric else value

    @cached_property
    def _step(self) -> Scalar:
        return ~self.stretch.value

    @cached_property
    def _is_parametric(self) -> bool:
        return is_parametric(self.copy.field)

    @cached_property
    def _period(self) -> int | None:
        return next((n for n in (1, self.ramification) if (self.stretch.value**n).is_one()), None)

    def log_factor(self, power: int) -> Scalar:
        return QQ(self.ramification) ** -power

    @cached_property
    def root(self) -> Root:
        """The exponent in powers of x^(1/q), over the field of the system."""
        below, degree = composed(self.branch.root, self.exponent), self.stretch.degree
        value = self.constant(self.exponent.value)
        return Root(below.base, self.copy.field, lambda c: self.constant(below.embed(c)), value, below.degree * degree)

    @cached_property
    def exponential(self) -> Exponential:
        inner = mapped_exponential(self.branch.twist.exponential, self.exponent.embed)
        return tuple((degree, self.term(c, degree)) for degree, c in inner)


def frames(branch: Branch, exponent: Root, named: list[Scalar]) -> Iterator[Frame]:
    """All conjugates of a class. Their generators are numbered after those in ``named``, and added to it."""
    twist, below = branch.twist, composed(branch.root, exponent)
    z = polynomials_over(exponent.field, "n").gen()
    for factor, _ in irreducible_factors(z**twist.ramification - exponent.embed(twist.field(twist.scale))):
        branch.limits.allow_degree(below.degree * int(factor.degree()), "an exponential part")
        stretch = adjoin_root(exponent.field, factor)
        for i, copy in enumerate(conjugates(composed(below, stretch), len(named) + 1)):
            named += [g for g in copy.generators if not any(g.parent() is other.parent() for other in named)]
            yield Frame(branch, exponent, stretch, copy, not (i and is_parametric(below.base)))
