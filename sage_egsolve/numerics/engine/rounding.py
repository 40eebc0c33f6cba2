"""Balls as integers in fixed point, with a bound for what that loses."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import comb
from operator import add

from gmpy2 import mpz
from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import is_finite, radius
from ...sage_types import Ball, Fixed, Polynomial, RationalNumber
from ..matrices import Imprecise
from .expansion import BallOperator, FirstTerms

ZERO = mpz(0)


def truncated(value: Ball) -> tuple[Fixed, Fixed]:
    """The real and the imaginary part of the midpoint, each within less than 1."""
    if value.is_zero():
        return ZERO, ZERO
    return mpz(int(value.real().mid())), ZERO if value.is_real() else mpz(int(value.imag().mid()))


def radii(value: Ball) -> int:
    """At least the sum of the radii of the real and the imaginary part."""
    if value.is_exact():
        return 0
    # A radius with more bits than any precision has is as good as infinite.
    if not (is_finite(value) and radius(value) >> 2**22 < 1):
        raise Imprecise
    return 2 * int(value.rad()) + 2


@dataclass(frozen=True)
class Entry:
    """
    ``parts[0][e][k] + i·parts[1][e][k]`` multiplies τ^k·θ^e; a real entry has one part.

    For each e, the absolute values of the errors of these integers add up to at most ``errors[e]``. That includes the
    lags up to ``degree`` that were rounded to 0 and dropped. In a wide operator those of the lag 0 stand apart, as the
    ``leading_errors``.
    """

    parts: list[list[list[Fixed]]]
    errors: list[int]
    leading_errors: list[int]
    degree: int

    @cached_property
    def sizes(self) -> list[list[Fixed]]:
        real, *imag = ([list(map(abs, lags)) for lags in part] for part in self.parts)
        return [list(map(add, *pair)) for pair in zip(real, *imag)] if imag else real

    @cached_property
    def norms(self) -> list[Fixed]:
        return list(map(sum, self.sizes))

    @property
    def length(self) -> int:
        return len(self.parts[0][0])


def _entry(polynomials: list[Polynomial], is_wide: bool) -> Entry:
    one = polynomials[0].base_ring().one()
    others = [p.shift(-1) for p in polynomials] if is_wide else polynomials
    errors = [int(radii((p - p)(one)) + 2 * (p.degree() + 1)) for p in others]
    leading = [radii(p[0]) + 2 for p in polynomials] if is_wide else []
    powers = [list(map(truncated, p.list())) for p in polynomials]
    length = max((k + 1 for lags in powers for k, (real, imag) in enumerate(lags) if real or imag), default=1)
    real, imag = (
        [[pair[part] for pair in lags[:length]] + [ZERO] * (length - len(lags)) for lags in powers] for part in (0, 1)
    )
    return Entry([real, imag] if any(map(any, imag)) else [real], errors, leading, max(p.degree() for p in polynomials))


@dataclass(frozen=True)
class FixedOperator:
    """
    An operator times ``unit``. At the index n, the polynomial in θ of the lag k is taken at n − k.

    With ``lift`` it is the adjoint: the entries are transposed, and all lags are taken at ``lift`` − n.
    """

    entries: dict[tuple[int, int], Entry]
    unit: int
    order: int
    lift: int | None = None
    is_wide: bool = False

    def adjoint(self, lift: int) -> "FixedOperator":
        return replace(self, entries={(j, i): entry for (i, j), entry in self.entries.items()}, lift=lift)

    @property
    def direction(self) -> int:
        return 1 if self.lift is None else -1

    def argument(self, n: int, lag: int) -> int:
        return n - lag if self.lift is None else self.lift - n

    @cached_property
    def depth(self) -> int:
        return max(entry.length for entry in self.entries.values()) - 1

    @cached_property
    def rows(self) -> dict[int, dict[int, Entry]]:
        found: dict[int, dict[int, Entry]] = {}
        for (i, j), entry in self.entries.items():
            found.setdefault(i, {})[j] = entry
        return found

    @cached_property
    def _degree(self) -> int:
        return int(max(self.depth, *(entry.degree for entry in self.entries.values())))

    def reach(self, count: int, with_dropped_lags: bool = False) -> int:
        """More than the absolute value of any argument that meets the first ``count`` terms."""
        return count + (self._degree if with_dropped_lags else self.depth) + abs(self.lift or 0) + 1


def row_factors(operator: BallOperator, size: int) -> list[Ball]:
    """Exact numbers that make the leading coefficient of each row real, and bring it to about 1."""
    factors = []
    for i in range(size):
        lead = operator[i, i][-1][0]
        if lead.contains_zero():
            raise Imprecise
        turn = lead.parent().one() if lead.is_real() else lead.squash().conjugate()
        factors.append(turn >> magnitude(lead * turn))
    return factors


def magnitude(value: Ball) -> int:
    """About the binary logarithm of the largest member of a ball that is not exactly 0."""
    if not abs(value).is_finite():
        raise Imprecise
    _, mantissa, exponent = value.above_abs().mid().sign_mantissa_exponent()
    return int(exponent + mantissa.nbits())


def fixed_operator(
    operator: BallOperator, factors: list[Ball], order: int, exponent: Ball | RationalNumber, bits: int, is_wide: bool
) -> FixedOperator:
    """With θ + exponent for θ. A short denominator of the exponent is cleared, so that short entries stay short."""
    field = factors[0].parent()
    is_short = exponent.parent() is QQ and exponent.denominator().nbits() * order < bits
    below = int(exponent.denominator()) if is_short else 1
    above = field(exponent * below)
    weights = [above**k * below ** (order - k) for k in range(order + 1)]
    entries = {}
    for (i, j), given in operator.items():
        scale, count = factors[i] << bits, 1 if above.is_zero() else len(given)
        shifted = []
        for e in range(len(given)):
            first, *rest = (p * (weights[k] * comb(e + k, k) * scale) for k, p in enumerate(given[e : e + count]))
            shifted.append(sum(rest, first))
        entries[i, j] = _entry(shifted, is_wide)
    return FixedOperator(entries, below**order << bits, order, None, is_wide)


@dataclass(frozen=True)
class FixedTerms:
    """
    First terms times 2^bits, by (n, k, component, part); the parts are the real and the imaginary one.

    Each integer is off by at most ``error``. By (k, component), ``support`` has a bit for each solution that may have
    such a term.
    """

    values: dict[tuple[int, int, int, int], list[Fixed]]
    support: dict[tuple[int, int], int]
    count: int
    bits: int
    error: int


def fixed_terms(first: FirstTerms, count: int, bits: int) -> FixedTerms:
    error = 1
    values: dict[tuple[int, int, int, int], list[Fixed]] = {}
    support: dict[tuple[int, int], int] = {}
    for (n, log, i), column in first.items():
        parts = [ZERO] * count, [ZERO] * count
        for k, c in enumerate(column):
            if not c.is_zero():
                scaled = c << bits
                error = max(error, radii(scaled) + 1)
                parts[0][k], parts[1][k] = truncated(scaled)
                support[log, i] = support.get((log, i), 0) | 1 << k
        values |= {(n, log, i, part): own for part, own in enumerate(parts) if any(own)}
    return FixedTerms(values, support, count, bits, error)
