"""Gronwall's bound for a step: how much an error can grow between τ = 0 and 1."""

from itertools import count
from operator import add, le, mul

from sage.rings.real_mpfr import RealField

from ...sage_types import Bound, FloatingNumber, Polynomial
from ..engine.control import TooLong
from ..engine.expansion import BallOperator
from ..irregular.laurent import norm
from ..matrices import BOUNDS, size
from .blocks import BlockRow

# All of its numbers here are positive, and each operation rounds up.
ABOVE = RealField(53, rnd="RNDU")
_LENGTHS = (8, 32)
# What a series leaves out is at most 2 to this negative power of the whole.
_NEGLIGIBLE = 4


def _reciprocal(lead: Polynomial) -> tuple[Polynomial, Bound]:
    """q and c, with |1/lead − q| ≤ (c − 1)·|q| on the unit disc."""
    for length in () if lead[0].contains_zero() else _LENGTHS:
        guess = lead.inverse_series_trunc(length)
        if (defect := norm(1 - lead * guess, BOUNDS.one())) < BOUNDS.one() >> _NEGLIGIBLE:
            return guess, ~(1 - defect)
    raise TooLong(2)


def _largest(polynomial: Polynomial, factor: Bound, is_real_part: bool) -> Bound:
    """On the unit disc, of its product with any number within ``factor`` − 1 of 1."""
    first, rest = polynomial[0], norm(polynomial.shift(-1), BOUNDS.one())
    whole = size(first) + rest
    return BOUNDS(first.real()) + rest + (factor - 1) * whole if is_real_part else factor * whole


class Growth:
    """``around`` is the operator on the disc that has the step as its diameter. B is that of the manual's Lemma 7."""

    def __init__(self, blocks: BlockRow, around: BallOperator) -> None:
        one, leads = BOUNDS.one(), [around[i, i][1] for i in range(blocks.size)]
        reciprocals = list(map(_reciprocal, leads))
        # For each row, at least |lead(0)/lead(τ)|.
        self.dips = [size(lead(-1)) * c * norm(q, one) for lead, (q, c) in zip(leads, reciprocals)]
        rows: list[dict[int, FloatingNumber]] = [{} for _ in range(blocks.size * blocks.count)]
        for (i, column), (p, *_) in around.items():
            (q, c), (shift, j) = reciprocals[i], blocks.columns[column]
            # The entry has the factor τ, and the step is as long as two radii.
            bound = ABOVE((2 * _largest(-(p * q).shift(-1), c, i == column)).max(0).upper())
            for k in range(shift, blocks.count):
                rows[k * blocks.size + i][(k - shift) * blocks.size + j] = bound
        self._rows = [(list(row), list(row.values())) for row in rows]

    def __call__(self, errors: list[FloatingNumber], most: int | None = None) -> list[FloatingNumber]:
        """At least exp(B)·errors, from at ``most`` so many terms. No chain of entries may lead from an error to a 0."""
        total, term, small, zero = errors, errors, [own >> _NEGLIGIBLE for own in errors], ABOVE.zero()
        for k in count(1):
            at, divisor = term.__getitem__, ABOVE(k)
            term = [sum(map(mul, bounds, map(at, columns)), zero) / divisor for columns, bounds in self._rows]
            if all(map(le, term, small)):
                factor = ABOVE(2**_NEGLIGIBLE) / (2**_NEGLIGIBLE - 1)
                return [own * factor for own in total]
            if k == most:
                raise TooLong(2)
            total = list(map(add, total, term))
        raise AssertionError
