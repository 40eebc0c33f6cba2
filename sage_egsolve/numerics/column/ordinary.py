"""A step of one solution from an ordinary point. Midpoints and errors go on apart, so that no ball is wrapped."""

from dataclasses import dataclass
from math import inf

from gmpy2 import mpq
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls, is_finite
from ...sage_types import Ball, Bound, FloatingNumber, Fraction
from ..accuracy import Pass
from ..engine import bound
from ..engine.expansion import BallOperator
from ..engine.rounding import fixed_operator, magnitude, row_factors
from ..matrices import BOUNDS, Imprecise, common_precision, size
from .blocks import BlockRow, OrdersSweep
from .growth import ABOVE, Growth

# Further bits in the terms, and beyond those in the operator.
SPARE_TERMS, SPARE_OPERATOR = 56, 64
_FIRST_RUN = 24


@dataclass(frozen=True)
class Column:
    """Each value is within its error of the exact ball in ``centres``. Only those in ``reached`` may differ from 0."""

    centres: list[Ball]
    errors: list[FloatingNumber]
    reached: set[int]
    is_real: bool

    @staticmethod
    def of(values: list[Ball], blocks: BlockRow) -> "Column":
        if not all(map(is_finite, values)):
            raise Imprecise
        field = values[0].parent()
        # An imaginary part that may be 0 joins the error, so that a real step stays cheap.
        centres = [field(c.real().squash()) if c.imag().contains_zero() else c.squash() for c in values]
        errors = [ABOVE(size(c - centre).upper()) for c, centre in zip(values, centres)]
        reached = blocks.reached({k for k, c in enumerate(values) if not c.is_zero()})
        return Column(centres, errors, reached, all(c.is_real() for c in values))

    def balls(self) -> list[Ball]:
        field = self.centres[0].parent()
        errors = (field.base().zero().add_error(BOUNDS(own)) for own in self.errors)
        return [c + field(own, 0 if self.is_real else own) for c, own in zip(self.centres, errors)]


def is_real(operator: BallOperator) -> bool:
    return all(c.is_real() for entry in operator.values() for p in entry for c in p.list())


def _above(value: Bound) -> Fraction:
    exact = value.upper().exact_rational()
    return mpq(int(exact.numerator()), int(exact.denominator()))


def _residual(sweep: OrdersSweep, weights: bound.Norms, attempt: Pass) -> Fraction:
    """It takes terms until that is below 2^−bits, or until they are noise."""
    run, before = _FIRST_RUN, inf
    while True:
        attempt.limits.allow("max_terms", sweep.count + run, "the bound for the tail of a series needs {} terms")
        sweep.advance(run)
        attempt.progress.summed(sweep.count, sweep.count)
        found = bound.residual(sweep, weights)
        missing = int(found.cut * 2**attempt.bits).bit_length()
        if not missing or found.cut < found.total / 2 or missing >= before and sweep.count > sweep.first.bits:
            return found.total
        fall = (before - missing) / run if before < inf else max(attempt.bits - missing, 0) / run
        run, before = int(min(missing / max(fall, 1 / 2) + 2, 8 * sweep.count)), missing


def stepped(column: Column, blocks: BlockRow, operator: BallOperator, growth: Growth, attempt: Pass) -> Column:
    """``operator`` is that of ``blocks`` on a disc around the point, at a precision with the spare bits."""
    if not (scales := [magnitude(c) for c in column.centres if not c.is_zero()]):
        largest = max(column.errors)
        errors = growth([largest if k in column.reached else own for k, own in enumerate(column.errors)])
        return Column(column.centres, errors, column.reached, column.is_real and is_real(operator))
    scale, bits = max(scales), attempt.bits + SPARE_TERMS
    whole = blocks.completed(operator)
    factors = row_factors(whole, len(blocks.columns))
    fixed = fixed_operator(whole, factors, 1, QQ.zero(), bits + SPARE_OPERATOR, False)
    sweep = OrdersSweep(blocks, fixed, [c >> scale for c in column.centres], bits)
    leads = (BOUNDS((operator[i, i][1][0] * factors[i]).below_abs()) for i in range(blocks.size))
    residual = _residual(
        sweep, {i: _above(dip / lead) for i, (dip, lead) in enumerate(zip(growth.dips, leads))}, attempt
    )
    # The sums have the rounded first terms.
    added = residual + bound.summation_error(sweep, 0, 0, 0)
    added = ABOVE(ZZ(added.numerator) / ZZ(added.denominator)) << scale
    errors = growth([own + added if k in column.reached else own for k, own in enumerate(column.errors)])
    sums = sweep.sums()
    assert all(k in column.reached for k, pair in enumerate(sums) if any(pair))
    exact = balls(common_precision(max(bits, *(int(part).bit_length() for pair in sums for part in pair))))
    centres = [exact(ZZ(real), ZZ(imag)) << (scale - bits) for real, imag in sums]
    return Column(centres, errors, column.reached, column.is_real and is_real(operator))
