"""The first terms of a formula at a point where it, or its equation, is singular."""

from dataclasses import dataclass
from functools import partial
from random import Random

from sage.arith.misc import factorial, rising_factorial
from sage.functions.gamma import gamma, psi
from sage.functions.log import exp, log
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..expressions.constants import Constants, Treatment, with_constants
from ..expressions.deciding import integer_value, is_positive, is_zero, real_floor
from ..expressions.expanding import Expander
from ..expressions.failures import with_roots
from ..limits import Limits
from ..sage_types import Expression, RationalNumber
from .integrals import Integrals
from .named_integrals import INTEGRALS, far_integral, near_integral
from .second_order import first_terms
from .tidying import rewritten, tidy_constant
from .values import seeming_real_sign, seems_negative

_SPECIAL = {
    *("hypergeometric", "hypergeometric_M", "hypergeometric_U", "meijer_g"),
    *("bessel_J", "bessel_Y", "bessel_I", "bessel_K", "airy_ai", "airy_bi", "airy_ai_prime", "airy_bi_prime"),
}
_GROWTH = {"bessel_I": 1, "bessel_K": -1, "airy_bi": 1, "airy_bi_prime": 1, "airy_ai": -1, "airy_ai_prime": -1}
# So many first terms beside an exponential may cancel.
_MOST_CANCELLED = 40
# It marks the terms that a truncation has spoilt.
ERROR = SR.var("truncation_error_")
# It stands for a coefficient of which only that is known.
NONZERO = SR.var("not_zero_")


@dataclass(frozen=True)
class Term:
    """
    coefficient·exp(Q)·s^exponent·log(s)^log in the local variable s. Q has the ``degree`` in 1/s.

    ``growth`` is its first coefficient with a real part. It is 0 if exp(Q) only oscillates.
    """

    coefficient: Expression
    exponent: Expression
    log: int
    exponential: str
    growth: Expression
    degree: RationalNumber

    @property
    def is_flat(self) -> bool:
        """Whether it falls faster than any power."""
        return seeming_real_sign(self.growth) < 0


def _series(upper: list[Expression], lower: list[Expression], z: Expression, count: int) -> Expression:
    return first_terms(upper, lower, z, count) + ERROR * z**count


def _logarithmic(upper: list[Expression], m: int, z: Expression, logarithm: Expression, count: int) -> Expression:
    """The second solution that goes with the series whose one lower parameter is m + 1 (DLMF 10.8, 13.2 and 15.8)."""
    total = ERROR * z**count
    for k in range(count):
        shifts = sum(psi(a) + sum(1 / (a + i) for i in range(k)) for a in upper) - psi(SR(k + 1)) - psi(SR(m + k + 1))
        total += (
            SR(prod(rising_factorial(a, k) for a in upper))
            / (factorial(k) * factorial(m + k))
            * z**k
            * (logarithm + shifts)
        )
    for k in range(1, m + 1):
        total -= (-z) ** -k * factorial(k - 1) / factorial(m - k) / prod(rising_factorial(a - k, k) for a in upper)
    return total


def _at_origin(name: str, parameters: list[Expression], z: Expression, count: int) -> Expression | None:
    if name == "hypergeometric":
        return _series(parameters[0].operands(), parameters[1].operands(), z, count)
    if name == "hypergeometric_M":
        return _series(parameters[:1], parameters[1:], z, count)
    if name == "hypergeometric_U" and (m := integer_value(parameters[1] - 1)) is not None and m >= 0:
        return _logarithmic(parameters[:1], m, z, log(z), count) * (-1) ** (m + 1) / gamma(parameters[0] - m)
    if name == "meijer_g":
        # The first of its m exponents is the lowest.
        m, first = int(parameters[0]), 3 + int(parameters[2])
        highest = sum(is_zero(b - parameters[first]) for b in parameters[first : first + m]) - 1
        later = sum(z**n * log(z) ** k for n in range(count) for k in range(m if n else highest))
        return z ** parameters[first] * (NONZERO * log(z) ** highest + ERROR * later)
    square = (-1 if name in ("bessel_J", "bessel_Y") else 1) * z**2 / 4
    if name in ("bessel_J", "bessel_I"):
        return (z / 2) ** parameters[0] / gamma(parameters[0] + 1) * _series([], [parameters[0] + 1], square, count)
    if name in ("bessel_Y", "bessel_K") and (m := integer_value(parameters[0])) is not None and m >= 0:
        factor = 1 / pi if name == "bessel_Y" else QQ(((-1) ** (m + 1), 2))
        return factor * (z / 2) ** m * _logarithmic([], m, square, 2 * log(z / 2), count)
    return None


def _far_out(name: str, z: Expression, side: int, count: int) -> Expression | None:
    """For the argument side·z of one of Airy's or Bessel's functions, where z tends to +∞."""
    is_airy = name.startswith("airy")
    w, power = (2 * z ** QQ((3, 2)) / 3, -1 + 2 * name.endswith("prime")) if is_airy else (z, -2)
    size, rest = z ** QQ((power, 4)), ERROR * sum(w**-n for n in range(1, count))
    if name in _GROWTH and side > 0:
        return exp(_GROWTH[name] * w) * size * ((-1 if name == "airy_ai_prime" else 1) * NONZERO + rest)
    if name in _GROWTH and not is_airy:
        return None
    # Only the size of a wave is given, not its phase.
    return (exp(I * w) + exp(-I * w)) * size * (ERROR + rest)


def _gauss_at_one(parameters: list[Expression], z: Expression, count: int) -> Expression | None:
    upper, lower = (own.operands() for own in parameters)
    if len(upper) != 2:
        return None
    (c,), excess = lower, tidy_constant(sum(upper) - lower[0])
    others = [tidy_constant(c - a) for a in upper]
    if (m := integer_value(excess)) is None:
        first = gamma(-excess) / prod(map(gamma, others)) * _series(upper, [1 + excess], 1 - z, count)
        second = gamma(excess) / prod(map(gamma, upper)) * _series(others, [1 - excess], 1 - z, count)
        return gamma(c) * (first + (1 - z) ** -excess * second)
    # Euler's transformation makes m positive.
    factor, upper, m = (SR.one(), upper, m) if m >= 0 else ((1 - z) ** -m, others, -m)
    constant = (-1) ** (m + 1) * gamma(c) / (gamma(upper[0] - m) * gamma(upper[1] - m))
    return constant * factor * _logarithmic(upper, m, 1 - z, log(1 - z), count)


class Germs:
    """At ``point``; if it is finite, at point + direction·s. Special functions and integrals are cut after ``count`` terms."""

    def __init__(
        self, integrals: Integrals, point: Expression, direction: int, count: int, names: set[str], limits: Limits
    ) -> None:
        self.direction = direction
        self._integrals, self.x, self._point, self._count = integrals, integrals.x, point, count
        self._treatment = Treatment(frozenset({*names, str(ERROR), str(NONZERO), "s_"}), limits)
        self._side = 0 if not point.is_infinity() else -1 if str(point).startswith("-") else 1
        self._local = self._side / self.x if self._side else direction * (self.x - point)
        self._series: dict[str, Expression] = {}
        # For each integral, the part of its integrand that cannot be integrated from the point, and its antiderivative.
        self.polar: dict[Expression, tuple[Expression, Expression]] = {}
        # What has parameters, and was taken as positive.
        self.positives: list[Expression] = []
        self._spelled: list[Expression] = []

    def terms(self, expression: Expression, last: int) -> list[Term]:
        """Those up to the exponent ``last``; of a class with a symbolic exponent or an exponential part, the first ones."""
        cut = rewritten(expression, self._truncated)
        return with_roots(
            lambda q: with_constants(partial(self._expanded, cut, last, q), self._treatment), self._treatment.limits
        )

    def _one_spelling(self, value: Expression) -> Expression:
        """Each expression is expanded in a field of its own, and these may spell one number in several ways."""
        if (rational := rational_value(value)) is not None:
            return SR(rational)
        if (known := next((own for own in self._spelled if is_zero(own - value)), None)) is None:
            self._spelled.append(known := value.expand())
        return known

    def _expanded(self, expression: Expression, last: int, q: int, constants: Constants) -> list[Term]:
        local, meanings = functions_over(constants.field, "s_").gen() ** q, constants.meanings
        x = Series(self._side / local if self._side else constants(self._point) + self.direction * local)
        expander = Expander(constants, self.x, x, self._treatment.limits.max_shifts, is_real_end=True)
        found = []
        for key, series in expander.log_sum(expression).items():
            exponent, degree = meanings(key.exponent), max((QQ(abs(n)) / q for n, _ in key.exponential), default=0)
            rates = (meanings(c) for _, c in key.exponential)
            growth = next((rate for rate in rates if seeming_real_sign(rate)), SR.zero())
            exponential = str(tuple((QQ(n) / q, self._one_spelling(meanings(c))) for n, c in key.exponential))
            is_open = exponent.variables() or key.exponential
            degrees = range(series.start, series.start + _MOST_CANCELLED * q) if is_open else ()
            first = next((n for n in degrees if series[n]), series.start)
            stop = max(first, 0) + (last + 2) * q if is_open else last * q + 1 - real_floor(exponent)
            for n, c in series.terms_below(stop).items():
                own = meanings(c) / q**key.log, self._one_spelling((exponent + n) / q), key.log
                found.append(Term(*own, exponential, growth, degree))
        return found

    def _limit(self, z: Expression) -> Expression | None:
        """An exponent with parameters counts as positive unless it seems negative."""
        terms = self.terms(z, 0)
        if any(t.exponential != "()" and not t.is_flat for t in terms):
            return None
        terms = [t for t in terms if t.exponential == "()"]
        if any(seems_negative(t.exponent) or (t.log and t.exponent.is_trivial_zero()) for t in terms):
            return None
        return SR.zero().add(*(t.coefficient for t in terms if t.exponent.is_trivial_zero()))

    def _tends_to_plus_infinity(self, z: Expression) -> bool:
        """For a function without a limit."""
        terms = self.terms(z, 0)
        if any(term.exponential != "()" or term.exponent.variables() or term.log for term in terms):
            return False
        leading = min(terms, key=lambda term: real_floor(1000 * term.exponent)).coefficient
        if not seems_negative(-leading):
            return False
        self.positives += [leading] * bool(leading.variables() and not is_positive(leading))
        return True

    def _truncated(self, part: Expression) -> Expression | None:
        if part.is_symbol() and self._integrals.has_pending(part):
            if str(part) not in self._series:
                self._series[str(part)] = self._of_integral(part)
            return self._series[str(part)]
        if (name := str(part.operator())) not in _SPECIAL | INTEGRALS or not part.has(self.x):
            return None
        found = self._of_special(name, part) if name in _SPECIAL else self._of_named_integral(name, part)
        # The errors of two functions must not cancel.
        return None if found is None else found.subs({ERROR: Random(str(part)).randrange(2, 10**9) * ERROR})

    def _of_named_integral(self, name: str, part: Expression) -> Expression | None:
        """On an axis, far out or at 0. Elsewhere the function is expanded like an elementary one."""
        *parameters, z = part.operands()
        if (centre := self._limit(z)) is not None and not (name in ("Ei", "cos_integral") and is_zero(centre)):
            return None
        sides = map(SR, (1, -1, I, -I))
        side = next(
            (own for own in sides if self._tends_to_plus_infinity(z / own if centre is None else own / z)), None
        )
        if side is None:
            return None
        if centre is None:
            return far_integral(name, parameters, z / side, side, self._count, ERROR)
        return near_integral(name, z / side, side, self._count, ERROR)

    def _of_special(self, name: str, part: Expression) -> Expression:
        *parameters, z = part.operands()
        centre, found = self._limit(z), None
        if centre is not None and (name.startswith("airy") or not is_zero(centre)):
            is_singular = name in ("hypergeometric", "meijer_g") and _is_balanced(part) and is_zero(centre - 1)
            if not is_singular:
                function = part.operator()(*parameters, u := SR.symbol())
                own = (
                    function.diff(u, k).subs({u: centre}) / factorial(k) * (z - centre) ** k for k in range(self._count)
                )
                return sum(own) + ERROR * (z - centre) ** self._count
            found = _gauss_at_one(parameters, z, self._count) if name == "hypergeometric" else None
        elif centre is not None:
            found = _at_origin(name, parameters, z, self._count)
        elif name.startswith(("airy", "bessel")):
            side = next((sign for sign in (1, -1) if self._tends_to_plus_infinity(sign * z)), 0)
            found = _far_out(name, side * z, side, self._count) if side else None
        if found is None:
            raise ValueError(f"the behaviour of {part} there is not known")
        return found

    def _of_integral(self, symbol: Expression) -> Expression:
        """Term by term, with no constant term."""
        s, total, polar, unbounded = self._local, ERROR * self._local**self._count, SR.zero(), SR.zero()
        # ds/dx is a multiple of a power of s.
        speed = -self._side * s**2 if self._side else SR(self.direction)
        integrand, is_flat = self._integrals.pending[symbol] / speed, False
        terms = self.terms(integrand, self._count)
        if terms and all(term.exponential != "()" for term in terms):
            total = SR.zero()
        for term in terms:
            if term.is_flat:
                is_flat = True
                continue
            if term.exponential != "()" or term.exponent.variables():
                raise ValueError(
                    f"it is not known whether {self._integrals.pending[symbol]} can be integrated from there"
                )
            e, k = tidy_constant(term.exponent + 1), term.log
            if e.is_trivial_zero():
                own = log(s) ** (k + 1) / (k + 1)
            else:
                own = s**e * sum(
                    (-1) ** i * factorial(k) / factorial(k - i) * log(s) ** (k - i) / e ** (i + 1) for i in range(k + 1)
                )
            total += term.coefficient * own
            if real_floor(-e) >= 0:
                polar += term.coefficient * s**term.exponent * log(s) ** k * speed
                unbounded += term.coefficient * own
        self.polar[symbol] = polar, unbounded
        # Of an integral that vanishes exponentially only the size is known.
        return total + ERROR * s * rewritten(integrand, self._truncated) * int(is_flat)


def _is_balanced(call: Expression) -> bool:
    """Whether it is singular at 1."""
    operands = call.operands()
    return (
        2 * int(operands[2]) + 4 == len(operands)
        if str(call.operator()) == "meijer_g"
        else operands[0].nops() == operands[1].nops() + 1
    )
