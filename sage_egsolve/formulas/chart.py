"""An equation in the variable z = m^k, for a Möbius map m."""

from dataclasses import dataclass
from functools import cached_property
from math import gcd

from sage.rings.rational_field import QQ

from ..sage_types import Expression, Polynomial, RationalFunction
from .centres import Point, moebius
from .logarithms import Logarithm, integrals_of
from .normal_form import Operator, in_theta, moved
from .setting import Setting


@dataclass(frozen=True)
class Chart:
    """``operator`` is in z and its θ, without the second highest power. It is that of y/h, and ``slope`` is h'/h in x."""

    m: RationalFunction
    k: int
    operator: Operator
    slope: RationalFunction
    setting: Setting

    @cached_property
    def z(self) -> RationalFunction:
        return self.m**self.k

    @cached_property
    def parts(self) -> list[tuple[Polynomial, Polynomial]]:
        return [self.setting.flat.parts(c) for c in self.operator]

    def rate(self, function: RationalFunction) -> RationalFunction:
        """The logarithmic derivative."""
        return self.setting.flat.derivative(function) / function

    def logarithms(self, *functions: RationalFunction) -> list[Logarithm]:
        """Those of h, of z, and of further functions of x, each up to a constant."""
        return integrals_of([self.slope, *map(self.rate, (self.z, *functions))], self.setting)

    def spelled(self, constant: Expression) -> Expression:
        """A multiple of z."""
        return constant * self.setting.spelled(self.m) ** self.k


def chart(normal: Operator, slope: RationalFunction, p: Point, q: Point, setting: Setting) -> Chart | None:
    """With the highest power that the equation allows; ``None`` if it has constant coefficients in θ."""
    flat, order = setting.flat, len(normal) - 1
    m, x = moebius(p, q, flat)
    parts = [flat.parts(c) for c in in_theta(moved(normal, x, flat), flat)]
    if not (k := gcd(*(int(e) for pair in parts for polynomial in pair for e in polynomial.exponents()))):
        return None
    lowered = [[flat(own.parent()(own.list()[::k])) for own in pair] for pair in parts]
    operator = [above / below / k ** (order - j) for j, (above, below) in enumerate(lowered)]
    stretch = m / flat.derivative(m)
    return Chart(m, k, operator, slope + flat.derivative(stretch) / stretch * QQ((order - 1, 2)), setting)
