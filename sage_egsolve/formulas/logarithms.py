"""The logarithm of a hyperexponential function: a sum of multiples of logarithms, and a rest."""

from dataclasses import dataclass, field

from sage.functions.log import log
from sage.functions.trig import arctan
from sage.symbolic.ring import SR

from ..closed_forms.integration import hermite
from ..sage_types import Expression, Polynomial, RationalFunction
from .integrals import is_negative_at
from .roots import spelled_roots
from .setting import Setting
from .tidying import Powers, product_of, tidy_constant, times


@dataclass(frozen=True)
class Logarithm:
    """That of a product of powers, in which the base ``None`` is that of exp."""

    powers: Powers = field(default_factory=dict)

    @classmethod
    def of(cls, base: Expression | None, exponent: Expression) -> "Logarithm":
        return cls(times({}, {"" if base is None else str(base): (base, SR(exponent))}))

    def __add__(self, other: "Logarithm") -> "Logarithm":
        return Logarithm(times(self.powers, other.powers))

    def times(self, constant: Expression) -> "Logarithm":
        scaled = {key: (base, tidy_constant(constant * e)) for key, (base, e) in self.powers.items()}
        return Logarithm(times({}, scaled))

    def value(self) -> Expression:
        return SR.zero().add(*(e if base is None else e * log(base) for base, e in self.powers.values()))

    def exp(self) -> Expression:
        return product_of(self.powers)


def _oriented(base: Expression, setting: Setting) -> Expression:
    return -base if is_negative_at(base, setting.x, setting.integrals.near) else base


def _at_roots(factor: Polynomial, residues: Polynomial, is_split: bool, setting: Setting) -> Logarithm:
    """The sum of residues(a)·log(x − a) over the roots of a factor. A pair of complex ones gives arctan."""
    x, total = setting.x, Logarithm()
    whole = _oriented(setting.spelled(setting.flat(factor).numerator()).expand().numerator().expand(), setting)
    if not is_split:
        return Logarithm.of(whole, setting.spelled(residues[0]))
    for root in spelled_roots(factor, setting.meanings):
        real, imaginary = map(tidy_constant, root.of([setting.spelled(residues[k]) for k in range(factor.degree())]))
        if root.offset is None:
            total += Logarithm.of(_oriented(x - root.centre, setting), real)
            continue
        modulus = whole if factor.degree() == 2 else tidy_constant((x - root.centre) ** 2 + root.offset**2)
        angle = arctan(tidy_constant((x - root.centre) / root.offset))
        total += Logarithm.of(modulus, real) + Logarithm.of(None, -2 * imaginary * angle)
    return total


def integrals_of(functions: list[RationalFunction], setting: Setting) -> list[Logarithm]:
    """They all split the same factors into roots, so that their powers can join."""
    reduced = [hermite(setting.flat.lowered(function)) for function in functions]
    split = [factor for _, pairs in reduced for factor, residues in pairs if residues.degree() > 0]
    return [
        sum(
            (_at_roots(factor, residues, factor in split, setting) for factor, residues in pairs if residues),
            Logarithm.of(None, tidy_constant(setting.spelled(setting.flat(rational)))),
        )
        for rational, pairs in reduced
    ]
