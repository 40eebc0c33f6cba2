"""Irreducible factors and integer roots of polynomials, over every supported field."""

from itertools import count

from cypari2.handle_error import PariError
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..sage_types import Polynomial, RationalNumber, Scalar
from .cleared import ClearedPolynomials
from .fields import has_parameters, is_algebraic_closure, is_number_field, is_parameter_extension, settled
from .numerators import numerators_of
from .specialisation import specialisation


def irreducible_factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """The monic irreducible factors with their multiplicities. Over ``AA`` they are split in ``QQbar``."""
    field = polynomial.base_ring()
    if polynomial.degree() < 1:
        return []
    if polynomial.degree() == 1:
        return [(polynomial.monic(), 1)]
    if is_algebraic_closure(field):
        return [(_linear(polynomial, root), times) for root, times in polynomial.roots(QQbar)]
    if is_parameter_extension(field):
        return _factors_by_norms(polynomial.monic())
    if has_parameters(field):
        cleared = ClearedPolynomials(polynomial.parent())
        (lifted,), _ = cleared.lift([polynomial])
        factors = [(cleared.lower(factor), times) for factor, times in lifted.factor()]
    else:
        try:
            factors = list(polynomial.factor())
        except PariError:
            if not is_number_field(field):
                raise
            # PARI's floats can fail to tell the embeddings of the field apart.
            return _factors_by_norms(polynomial.monic())
    return [(factor.monic(), times) for factor, times in factors if factor.degree() > 0]


def _norm(polynomial: Polynomial) -> Polynomial:
    """The product of the conjugates of a polynomial over an extension, as one over the field below."""
    field = polynomial.base_ring()
    ring = polynomial.parent().change_ring(field.base_ring())
    degree = field.relative_degree() if is_number_field(field) else field.degree()
    images = ([(c * field.gen() ** b).list() for c in polynomial.list()] for b in range(degree))
    return matrix(ring, [[ring(list(column)) for column in zip(*image)] for image in images]).det(algorithm="df")


def rational_norm(polynomial: Polynomial) -> Polynomial:
    """For a polynomial over a number field."""
    return polynomial if polynomial.base_ring() is QQ else rational_norm(_norm(polynomial))


def _is_clearly_squarefree(monic: Polynomial, attempt: int = 0) -> bool:
    """From an image in a prime field: Euclid's algorithm in a tower over parameters can take hours."""
    target, image = specialisation(monic.base_ring(), attempt)
    try:
        return target["z"]([image(c) for c in monic.list()]).is_squarefree()
    except ZeroDivisionError:
        return False


def _factors_by_norms(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Trager's method: a shift makes the norm squarefree, and each of its factors is then the norm of one factor."""
    ring, generator = polynomial.parent(), polynomial.base_ring().gen()
    repeated = ring.one() if _is_clearly_squarefree(polynomial) else polynomial.gcd(polynomial.derivative())
    squarefree = polynomial // repeated
    for multiple in count():
        whole = _norm(squarefree(ring([-multiple * generator, 1])))
        if _is_clearly_squarefree(whole, multiple):
            break
    norms = irreducible_factors(whole)
    # The gcd with the longest norm is the dearest, and that factor is what the others leave.
    longest = max(range(len(norms)), key=lambda i: norms[i][0].degree())
    shifted = (ring(norm.list())(ring([multiple * generator, 1])) for i, (norm, _) in enumerate(norms) if i != longest)
    factors = [squarefree.gcd(norm).monic() for norm in shifted]
    factors.insert(longest, squarefree.monic() // prod(factors, ring.one()))
    return [(factor, 1 + int(repeated.valuation(factor))) for factor in factors]


def square_part(value: Scalar) -> tuple[Scalar, Scalar]:
    """A pair (s, r) with ``value = s^2·r``, for a nonzero function of parameters; s takes what is easily found."""
    field = value.parent()
    if has_parameters(field):
        above, below = (
            prod((factor ** (times // 2) for factor, times in part.factor()), part.parent().one())
            for part in (value.numerator(), value.denominator())
        )
        return field(above, below), value * field(below, above) ** 2
    lifted = value.lift()
    if lifted.degree() < 1:
        square, rest = square_part(lifted[0])
        return field(square), field(rest)
    # In a quadratic extension an element with the norm n^2 is (value + n)^2/(trace + 2n).
    norms = irreducible_factors(lifted.parent()([-value.norm(), 0, 1])) if field.degree() == 2 else []
    if not norms or norms[0][0].degree() > 1:
        return field.one(), value
    n = norms[0][0][0]
    square, rest = square_part(~(value.trace() + 2 * n))
    return (value + n) * square, field(rest)


def _linear(polynomial: Polynomial, root: Scalar) -> Polynomial:
    field = polynomial.base_ring() if root.imag() == 0 else QQbar
    return polynomial.parent().change_ring(field)([-settled(field(root)), 1])


def as_rational(value: Scalar) -> RationalNumber | None:
    """Return ``value`` in ``QQ`` if it is a rational number, and ``None`` otherwise."""
    field = value.parent()
    if is_parameter_extension(field):
        return as_rational(value[0]) if value.lift().degree() < 1 else None
    if has_parameters(field):
        numerator, denominator = value.numerator(), value.denominator()
        if not (numerator.is_constant() and denominator.is_constant()):
            return None
        return as_rational(numerator.constant_coefficient() / denominator.constant_coefficient())
    if is_number_field(field) and not value.is_rational():
        return None
    try:
        return QQ(value)
    except (TypeError, ValueError):
        return None


def as_integer(value: Scalar) -> int | None:
    """Return ``value`` as an ``int`` if it is an integer, and ``None`` otherwise."""
    if is_algebraic_closure(value.parent()):
        # Intervals refute most cases, where a test for rationality would build a number field.
        return int(ZZ(value)) if value in ZZ else None
    rational = as_rational(value)
    return int(rational) if rational is not None and rational.denominator() == 1 else None


def integer_roots(polynomial: Polynomial) -> list[int]:
    """The integer roots of a nonzero polynomial, each once."""
    field = polynomial.base_ring()
    if polynomial.degree() < 1:
        return []
    if polynomial.degree() == 1 or field is QQ or is_algebraic_closure(field):
        roots = (as_integer(-f[0]) for f, _ in irreducible_factors(polynomial) if f.degree() == 1)
        return [root for root in roots if root is not None]
    return [root for root in integer_roots(_component(polynomial)) if not polynomial(root)]


def _component(polynomial: Polynomial) -> Polynomial:
    """A nonzero coordinate of ``polynomial`` over a smaller field; it keeps the rational roots."""
    field = polynomial.base_ring()
    ring = polynomial.parent().change_ring(field.base_ring())
    if has_parameters(field):
        numerators, _ = numerators_of(field).clear(polynomial.list())
        powers = next(iter(numerators[-1].dict()))
        return ring([numerator[powers] for numerator in numerators])
    rows = [coefficient.list() for coefficient in polynomial.list()]
    place = next(k for k, c in enumerate(rows[-1]) if c)
    return ring([row[place] for row in rows])
