"""The equations P(θ)·v = z·Q(θ)·v of order 3 and more."""

from collections.abc import Iterator

from sage.misc.misc_c import prod

from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import polynomials_over
from ..expressions.deciding import integer_value
from ..recurrence.singular import distinct_factors
from ..sage_types import Expression, Polynomial, RationalFunction, Scalar
from .chart import Chart
from .functions import meijer_g
from .fundamental import Basis
from .logarithms import Logarithm, integrals_of
from .normal_form import substituted
from .roots import all_roots
from .second_order import series_of
from .tidying import tidy_constant


def _roots_in_field(polynomial: Polynomial) -> list[Scalar]:
    return [-factor[0] for factor, _ in irreducible_factors(polynomial) if factor.degree() == 1]


def _twists(chart: Chart) -> Iterator[RationalFunction]:
    """The θg/g for which v/g may have two terms: g is 1, exp(c·z), or a power of z − pole."""
    flat, order = chart.setting.flat, len(chart.operator) - 1
    ring, poles = polynomials_over(flat.constants, "n"), distinct_factors(below for _, below in chart.parts)
    if not poles:
        yield flat.field.zero()
        edge = ring([above[order - j] for j, (above, _) in enumerate(chart.parts)])
        yield from (flat(c) * flat.x for c in _roots_in_field(edge) if c)
    elif len(poles) == 1 and poles[0].degree() == 1:
        pole = -poles[0][0]
        indicial: Polynomial = sum(
            above(pole) * pole**j * prod((ring.gen() - i for i in range(j)), ring.one())
            for j, (above, below) in enumerate(chart.parts)
            if below.degree() == order - j
        )
        for exponent in _roots_in_field(indicial):
            if not indicial(exponent + order - 2):
                yield flat(exponent) * flat.x / (flat.x - flat(pole))


def _two_terms(chart: Chart, twist: RationalFunction) -> tuple[Polynomial, Polynomial] | None:
    flat = chart.setting.flat
    operator = substituted(chart.operator, flat.field.one(), twist, lambda c: flat.x * flat.derivative(c))
    below = max((flat.parts(c)[1] for c in operator), key=lambda p: p.degree())
    parts = [flat.parts(c * flat(below)) for c in operator]
    if not below[0] or any(above.degree() > 1 or rest.degree() > 0 for above, rest in parts):
        return None
    P, Q = (polynomials_over(flat.constants, "n")([above[k] / below[0] for above, _ in parts]) for k in (0, 1))
    return (P, -Q) if Q else None


def _above(exponents: list[Expression], i: int) -> list[int]:
    """The places of the exponents that exceed number i by an integer. Of equal ones the earlier count."""
    differences = ((j, integer_value(other - exponents[i])) for j, other in enumerate(exponents) if j != i)
    return [j for j, difference in differences if difference is not None and (difference, -j) > (0, -i)]


def _with_logarithms(
    zeros: list[Expression], exponents: list[Expression], own: list[int], z: Expression
) -> Expression | None:
    """Meijer's function whose integrand has the poles of the exponents in ``own``."""
    if any(integer_value(zero - exponents[own[0]]) is not None for zero in zeros):
        return None
    # Where the sign can be chosen, z stays as it is.
    m, p = len(own), len(zeros)
    n = max(p - m % 2, 0)
    lower = [exponents[j] for j in own] + [e for j, e in enumerate(exponents) if j not in own]
    return meijer_g(m, n, p, *(tidy_constant(zero + 1) for zero in zeros), *lower, (-1) ** (p + m + n) * z)


def higher_order_basis(chart: Chart) -> Basis | None:
    setting, flat = chart.setting, chart.setting.flat
    twist, pair = next(((own, pair) for own in _twists(chart) if (pair := _two_terms(chart, own))), (None, None))
    if pair is None:
        return None
    # The series read best if one exponent is 0.
    shift = min(_roots_in_field(pair[0]), key=lambda root: len(str(root)), default=flat.constants.zero())
    exponents, zeros = (all_roots(p(p.parent().gen() + shift), setting.meanings) for p in pair)
    rate = chart.rate(chart.z)
    h, log_z = integrals_of([chart.slope + (flat.composed(twist, chart.z) + flat(shift)) * rate, rate], setting)
    z, order = setting.spelled(flat(pair[1].leading_coefficient()) * chart.z), len(exponents)
    # What the monic equation in x is multiplied by in this form, times dz/z.
    scale = (1 - z if len(zeros) == order else 1) / setting.spelled(rate) ** (order - 1)
    solutions, duals = [], []
    for i, exponent in enumerate(exponents):
        if higher := _above(exponents, i):
            if (function := _with_logarithms(zeros, exponents, [i, *higher], z)) is None:
                return None
            solutions.append(h.exp() * function)
            continue
        factor, gaps = h + log_z.times(exponent), [exponent - other for j, other in enumerate(exponents) if j != i]
        upper = [exponent - zero for zero in zeros]
        solutions.append(factor.exp() * series_of(upper, [1 + gap for gap in gaps], z))
        duals.append((factor, upper, gaps))

    def dual(factor: Logarithm, upper: list[Expression], gaps: list[Expression]) -> Expression:
        """The adjoint equation is hypergeometric too."""
        series = series_of([1 - a for a in upper], [1 - gap for gap in gaps], (-1) ** (order - len(zeros)) * z)
        return scale * factor.times(-1).exp() * series / prod(map(tidy_constant, gaps))

    return Basis(solutions, None, False, [dual(*own) for own in duals] if len(duals) == order else None)
