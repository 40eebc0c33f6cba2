"""The algebraic numbers in symbolic expressions: how large their field is, and that field."""

import operator
from collections.abc import Iterable
from math import lcm, prod

from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..sage_types import AlgebraicNumber, Expression, Field, RationalNumber, Scalar
from .closure import embedded_field

# An atom is a radical, or another algebraic number that is no sum or product. Its text ↦ itself and its degree.
Atoms = dict[str, tuple[Expression, int]]

# Up to this denominator of an angle, the true degree of its sine or its exponential is quickly found.
_FINEST_ANGLE = 60
_LARGEST_FACTORED = 10**30
# Exact arithmetic in a field of a higher degree may not end.
_HIGHEST_EXACT_DEGREE = 256
_ALGEBRAIC_FUNCTIONS = ("abs", "conjugate", "real_part", "imag_part")
# Independence modulo a prime is a proof, and far quicker.
_PRIME = 2**61 - 1


def rational_value(expression: Expression) -> RationalNumber | None:
    return QQ(expression.pyobject()) if expression.is_numeric() and expression.pyobject() in QQ else None


def atoms_of(expression: Expression) -> Atoms | None:
    """``None`` if ``expression`` is not known to be algebraic. No field is built, so this is always quick."""
    if expression.variables():
        return None
    if rational_value(expression) is not None:
        return {}
    # Sage holds 3*I as one number. Apart, a few of these would seem to need a large field.
    if expression.is_numeric() and parent(expression.pyobject()) is I.pyobject().parent():
        return {str(I): (I, 2)}
    operation, operands = expression.operator(), expression.operands()
    if operation is add_vararg or operation is mul_vararg:
        return joined(map(atoms_of, operands))
    if operation is operator.pow and (exponent := rational_value(operands[1])) is not None:
        own = {str(expression): (expression, int(exponent.denominator()))} if exponent.denominator() > 1 else {}
        return joined([atoms_of(operands[0]), own])
    try:
        angles = [rational_value(operands[0] / unit) for unit in (pi, I * pi)] if len(operands) == 1 else []
        fineness = max((int(angle.denominator()) for angle in angles if angle is not None), default=1)
        if fineness > _FINEST_ANGLE and str(operation) in ("exp", "sin", "cos", "tan", "cot", "sec", "csc"):
            return {str(expression): (expression, 2 * fineness)}
        if (inner := degree_bound(joined(map(atoms_of, operands)) or {})) > _HIGHEST_EXACT_DEGREE:
            return {str(expression): (expression, 2 * inner**2)} if str(operation) in _ALGEBRAIC_FUNCTIONS else None
        return {str(expression): (expression, int(QQbar(expression).degree()))}
    except (TypeError, ValueError, NotImplementedError, AttributeError):
        return None


def joined(parts: Iterable[Atoms | None]) -> Atoms | None:
    total: Atoms = {}
    for part in parts:
        if part is None:
            return None
        total |= part
    return total


def degree_bound(atoms: Atoms) -> int:
    """A bound for the degree of the field of ``atoms``. Roots of rationals are counted prime by prime if that is less."""
    others, radicals = 1, 1
    by_prime: dict[int, int] = {}
    for atom, degree in atoms.values():
        base = rational_value(atom.operands()[0]) if atom.operator() is operator.pow else None
        if base is None or base < 0 or base.height() > _LARGEST_FACTORED:
            others *= degree
            continue
        radicals *= degree
        for prime, _ in base.factor():
            by_prime[prime] = lcm(by_prime.get(prime, 1), degree)
    return others * min(radicals, prod(by_prime.values()))


def is_small_algebraic(expression: Expression) -> bool:
    """Whether it is an algebraic number that exact arithmetic can afford."""
    atoms = atoms_of(expression)
    return atoms is not None and degree_bound(atoms) <= _HIGHEST_EXACT_DEGREE


def small_algebraic(expression: Expression) -> AlgebraicNumber | None:
    return QQbar(expression) if is_small_algebraic(expression) else None


def number_field(numbers: list[Expression]) -> tuple[Field, list[Scalar], list[Expression]]:
    """The embedded field of some algebraic numbers, their images, and its power basis written in them."""
    field, images = embedded_field(list(map(QQbar, numbers)))
    if field is QQ:
        return QQ, images, [SR.one()]
    monomials = [(field.one(), SR.one())]
    for monomial, spelling in monomials:
        for image, number in zip(images, numbers):
            rows = [m.list() for m, _ in monomials] + [(monomial * image).list()]
            if len(rows) <= field.degree() and matrix(GF(_PRIME), rows).rank() == len(rows):
                monomials.append((monomial * image, (spelling * number).expand()))
    inverse = matrix([m.list() for m, _ in monomials]).inverse()
    return field, images, [sum(c * spelling for c, (_, spelling) in zip(row, monomials)) for row in inverse]
