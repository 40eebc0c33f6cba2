"""An exact system in the local variable at another point."""

from collections.abc import Sequence
from functools import cache

from sage.arith.misc import factorial
from sage.combinat.combinat import stirling_number2
from sage.rings.rational_field import QQ

from ..arithmetic.extensions import Root
from ..arithmetic.fields import is_number_field
from ..arithmetic.fractions import almost_coprime_fraction
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series, Source
from ..arithmetic.stirling import falling_factorial
from ..sage_types import FieldMap, Polynomial, Ring, Scalar
from .equations import translated
from .terms import Terms, trimmed

_second_kind = cache(stirling_number2)


def _total(summands: list[Series]) -> Series:
    return sum(summands[1:], summands[0])


def in_d(entry: Sequence[Series]) -> tuple[Series, ...]:
    """The coefficients of the powers of d/dx, from those of θ: θ^e = Σ S(e, k)·x^k·D^k."""
    powers = range(1, len(entry))
    return (*entry[:1], *(_total([entry[e].scaled(_second_kind(e, k), k) for e in powers[k - 1 :]]) for k in powers))


def from_d(entry: Sequence[Series]) -> tuple[Series, ...]:
    """The inverse of :func:`in_d`: x^k·D^k = θ(θ - 1)···(θ - k + 1)."""
    powers = range(1, len(entry))
    higher = (_total([entry[k].scaled(falling_factorial(k)[e], -k) for k in powers[e - 1 :]]) for e in powers)
    return trimmed([*entry[:1], *higher])


def shifted(polynomial: Polynomial, ring: Ring, point: Scalar, embed: FieldMap) -> Polynomial:
    """Return p(x + point), for a polynomial whose constants ``embed`` carries into ``ring``."""
    field = ring.base_ring()
    if polynomial.parent() is ring:
        return translated(polynomial, point)
    if polynomial.degree() < 2 or not (polynomial.base_ring() is QQ and is_number_field(field) and field.is_absolute()):
        return translated(ring([embed(c) for c in polynomial.list()]), point)
    # Each Taylor coefficient is the value of a rational polynomial, which FLINT finds modulo the field's.
    coefficients: list[Scalar] = []
    inner, modulus = polynomial.parent()(point.list()), polynomial.parent()(field.polynomial().list())
    while polynomial:
        coefficients.append(field._element_class(field, polynomial(inner) % modulus))
        polynomial = polynomial.derivative() / len(coefficients)
    return ring(coefficients)


def at_point(terms: Terms, point: Scalar, embed: FieldMap) -> Terms:
    """Over the field of ``point``. The coefficients of the powers of d/dx just move, and stay in lowest terms."""
    functions = functions_over(point.parent(), terms.functions.variable_name())

    def moved(series: Series) -> Series:
        parts = series.exact.numerator(), series.exact.denominator()
        return Series(almost_coprime_fraction(functions, *(shifted(p, functions.ring(), point, embed) for p in parts)))

    rows = [{j: from_d([moved(series) for series in in_d(entry)]) for j, entry in row.items()} for row in terms.rows]
    return Terms(functions, rows)


def lazily_at_point(terms: Terms, root: Root) -> Terms:
    """As :func:`at_point`, with rows that are multiplied by their denominators. A term is computed when it is read."""
    functions = functions_over(root.field, terms.functions.variable_name())
    written = Terms(terms.functions, [{j: in_d(entry) for j, entry in row.items()} for row in terms.rows])

    def moved(series: Series) -> Series:
        polynomial = series.exact.numerator()

        @cache
        def coefficient(k: int) -> Scalar:
            return root.value_of(polynomial.derivative(k)) * ~factorial(k)

        return Series.of_stream(functions, Source(coefficient, 0)) if series else Series(functions.zero())

    rows = [{j: from_d(list(map(moved, entry))) for j, entry in row.items()} for row in written.cleared.rows]
    return Terms(functions, rows)


def at_infinity(terms: Terms) -> Terms:
    def moved(series: Series, power: int) -> Series:
        above, below = series.exact.numerator() * (-1) ** power, series.exact.denominator()
        shift = int(below.degree() - above.degree())
        return Series(almost_coprime_fraction(terms.functions, above.reverse(), below.reverse(), shift))

    rows = [{j: tuple(map(moved, entry, range(len(entry)))) for j, entry in row.items()} for row in terms.rows]
    return Terms(terms.functions, rows)
