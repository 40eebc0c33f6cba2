"""What a step is given: an operator on the unit disc, and the first terms of its solutions and of their duals."""

from dataclasses import dataclass

from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls
from ...sage_types import Ball, Polynomial, RationalNumber
from ..matrices import ball_matrix, inverse

# (row, column) ↦ the polynomials in τ that multiply 1, θ, θ², ...
BallOperator = dict[tuple[int, int], list[Polynomial]]
# (n, k, component) ↦ for each solution, its coefficient of τ^n·log(τ)^k/k!. What is absent is exactly zero.
FirstTerms = dict[tuple[int, int, int], list[Ball]]


@dataclass(frozen=True)
class Family:
    """``count`` solutions τ^exponent·(first + ...), and as many solutions τ^(−exponent − lift)·(dual + ...) of L*."""

    exponent: Ball | RationalNumber
    count: int
    first: FirstTerms
    dual: FirstTerms


@dataclass(frozen=True)
class Expansion:
    """
    An operator L of the first kind: only its diagonal has θ^order, and there with a constant term.

    The first terms are all those with n < ``known``, and ``known − lift`` exceeds the differences of the real parts of
    the exponents by 1 or more. The concomitants of the duals and the solutions form the identity matrix.

    The state of a solution has the derivatives by τ if ``turn`` is 0. Otherwise it has Π_{l < k} (turn·θ − l).
    """

    operator: BallOperator
    size: int
    order: int
    families: list[Family]
    lift: int
    known: int
    turn: int = 0
    # Whether it has balls that no precision narrows.
    is_wide: bool = False


def _taylor_coefficients(coefficients: list[Ball], point: Ball) -> list[Ball]:
    """p, p', p''/2, ... at a point."""
    rest, found = list(coefficients), list[Ball]()
    while rest:
        for e in reversed(range(len(rest) - 1)):
            rest[e] += rest[e + 1] * point
        found.append(rest.pop(0))
    return found


def paired(operator: BallOperator, family: Family, lift: int, bits: int) -> Family:
    """The family with those combinations of its duals whose concomitants with the solutions are the identity."""
    field, count = balls(bits), family.count
    exponent = field(family.exponent) if family.exponent.parent() is QQ else family.exponent
    # Only the diagonal has θ, and the constant term of a concomitant has the derivatives of the operator by θ.
    images: dict[tuple[int, int, int], list[Ball]] = {}
    for (n, log, i), column in family.first.items():
        entry = operator[i, i]
        for lag in range(min(lift - n, max(p.degree() for p in entry)) + 1):
            slopes = _taylor_coefficients([p[lag] for p in entry], exponent + n)
            for other, slope in enumerate(slopes[log + 1 :]):
                if (key := (lift - n - lag, other, i)) in family.dual and not slope.is_zero():
                    weight = -slope if other % 2 else slope
                    added = [weight * c for c in column]
                    images[key] = [a + b for a, b in zip(images[key], added)] if key in images else added
    left = ball_matrix(bits, len(images), count, [c for key in images for c in family.dual[key]])
    right = ball_matrix(bits, len(images), count, [c for image in images.values() for c in image])
    duals = ball_matrix(bits, len(family.dual), count, [c for column in family.dual.values() for c in column])
    entries = (duals * inverse(right.transpose() * left)).list()
    dual = {key: entries[k * count : (k + 1) * count] for k, key in enumerate(family.dual)}
    return Family(family.exponent, count, family.first, dual)
