"""The roots of a polynomial as formulas, with pairs of complex ones apart, so that they can give sin and cos."""

import operator
from dataclasses import dataclass

from sage.functions.other import imag_part, real_part
from sage.functions.trig import arccos, cos, sin
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import polynomials_over
from ..expressions.linear_forms import operands_of
from ..expressions.meanings import Meanings
from ..sage_types import Expression, Polynomial, Scalar
from .functions import root_of
from .tidying import is_rational, tidy_constant
from .values import Values, seems_negative

# A cyclotomic polynomial of a small degree d divides z^n − 1 for some n below this multiple of d.
_MOST_TURNS = 5


@dataclass(frozen=True)
class Spelled:
    """The root ``centre``, or the two roots ``centre ± i·offset``. Neither part needs to be real."""

    centre: Expression
    offset: Expression | None = None

    def values(self) -> list[Expression]:
        return [self.centre] if self.offset is None else [self.centre + sign * I * self.offset for sign in (1, -1)]

    def powers(self, count: int) -> list[tuple[Expression, Expression]]:
        """The two parts of each of the first powers."""
        found, offset = [(SR.one(), SR.zero())], SR.zero() if self.offset is None else self.offset
        while len(found) < count:
            a, b = found[-1]
            found.append((tidy_constant(a * self.centre - b * offset), tidy_constant(a * offset + b * self.centre)))
        return found

    def of(self, coefficients: list[Expression]) -> tuple[Expression, Expression]:
        """The two parts of a polynomial's value."""
        first, second = (
            sum(map(operator.mul, coefficients, own), SR.zero()) for own in zip(*self.powers(len(coefficients)))
        )
        return first, second


def some_root(value: Expression, degree: int) -> Expression:
    """Any one, with whole powers taken out of it; it is real for an odd degree."""
    if (degree % 2 or degree == 2) and seems_negative(value):
        return (I if degree == 2 else -1) * some_root(-value, degree)
    outside, inside, number = SR.one(), SR.one(), QQ.one()
    for factor in operands_of(value, mul_vararg):
        base, exponent = factor.operands() if factor.operator() is operator.pow else (factor, SR.one())
        if (rational := rational_value(factor)) is not None:
            number *= rational
        elif (power := rational_value(exponent)) is not None and power in ZZ:
            whole = (power / degree).trunc()
            outside, inside = outside * base**whole, inside * base ** (power - degree * whole)
        elif factor.operator() is add_vararg and (below := rational_value(factor.denominator())):
            inside, number = inside * (factor * below), number / below
        else:
            inside *= factor
    return outside * SR(abs(number)) ** QQ((1, degree)) * (number.sign() * inside) ** QQ((1, degree))


def square_root(value: Scalar, meanings: Meanings) -> Expression:
    """Of an element of a field; the one that seems positive, if it lies in that field."""
    factor, _ = irreducible_factors(polynomials_over(value.parent(), "n")([-value, 0, 1]))[0]
    if factor.degree() > 1:
        return some_root(meanings(value), 2)
    return -root if seems_negative(root := meanings(factor[0])) else root


def _around(centre: Expression, square: Expression) -> list[Spelled]:
    if seems_negative(square):
        return [Spelled(centre, some_root(-square, 2))]
    return [Spelled(centre + sign * some_root(square, 2)) for sign in (-1, 1)]


def _binomial(centre: Expression, value: Expression, degree: int) -> list[Spelled]:
    is_turned = degree % 2 == 0 and seems_negative(value)
    radius = some_root(-value if is_turned else value, degree)
    return [
        Spelled(centre + radius * cos(pi * k / degree), radius * sin(pi * k / degree) if k % degree else None)
        for k in range(is_turned, degree + 1, 2)
    ]


def _cubic(centre: Expression, depressed: Polynomial, meanings: Meanings) -> list[Spelled]:
    q, p = map(meanings, depressed.list()[:2])
    radicand = meanings(depressed[0] ** 2 / 4 + depressed[1] ** 3 / 27)
    if not radicand.variables() and seems_negative(radicand):
        radius = some_root(-p / 3, 2)
        angle = arccos(-q / (2 * radius**3)) / 3
        return [Spelled(centre + 2 * radius * cos(angle + 2 * pi * k / 3)) for k in range(3)]
    u = some_root(some_root(radicand, 2) - q / 2, 3)
    v = -p / (3 * u)
    return [Spelled(centre + u + v), Spelled(centre - (u + v) / 2, SR(3).sqrt() * (u - v) / 2)]


def _quartic(centre: Expression, depressed: Polynomial, meanings: Meanings) -> list[Spelled]:
    """Two quadratic factors, whose linear terms are ±sqrt(s) for a root s of the resolvent."""
    r, q, p = depressed.list()[:3]
    if not q and not seems_negative(discriminant := meanings(p**2 / 4 - r)):
        squares = (sign * some_root(discriminant, 2) - meanings(p) / 2 for sign in (-1, 1))
        return [root for square in squares for root in _around(centre, square)]
    if not q:
        s = 2 * square_root(r, meanings) - meanings(p)
    else:
        resolvent = depressed.parent()([-(q**2), p**2 - 4 * r, 2 * p, 1])
        own = [root for factor, _ in irreducible_factors(resolvent) for root in spelled_roots(factor, meanings)]
        s = min((root.centre for root in own if root.offset is None), key=seems_negative)
    half = some_root(s, 2) / 2
    return [
        root
        for own in (-half, half)
        for root in _around(centre + own, -s / 4 - meanings(p) / 2 - meanings(q) / (4 * own))
    ]


def _among_binomial(centre: Expression, depressed: Polynomial, meanings: Meanings) -> list[Spelled]:
    """For a divisor of z^n − c: those roots of that which balls do not rule out, if they are few enough."""
    power, degree, values = depressed.parent().one(), int(depressed.degree()), Values({})
    for n in range(1, _MOST_TURNS * degree):
        if (power := power.shift(1) % depressed).degree() == 0:
            roots = _binomial(centre, meanings(power[0]), n)
            coefficients = [values(meanings(c)) for c in depressed.list()]
            vanish = [
                [values.field["z"](coefficients)(values(z - centre)).contains_zero() for z in root.values()]
                for root in roots
            ]
            has_no_branch = all(is_rational(root.centre, s) for root in roots for s in root.centre.variables())
            found = [root for root, own in zip(roots, vanish) if all(own)]
            return (
                found
                if has_no_branch and sum(map(sum, vanish)) == sum(len(r.values()) for r in found) == degree
                else []
            )
    return []


def _by_number(coefficients: list[Expression]) -> list[Spelled]:
    roots = [root_of(k, *coefficients) for k in range(len(coefficients))]
    values = Values({}, 1000)
    if any(c.variables() or not values(c).imag().is_zero() for c in coefficients):
        return list(map(Spelled, roots))
    return [
        Spelled(real_part(root), imag_part(root)) if values(root).imag() > 0 else Spelled(root)
        for root in roots
        if not values(root).imag() < 0
    ]


def spelled_roots(factor: Polynomial, meanings: Meanings) -> list[Spelled]:
    """Of a monic irreducible polynomial. They are its roots for all values of the parameters, on any branch."""
    degree = int(factor.degree())
    mean = -factor[degree - 1] / degree
    depressed, centre = factor(factor.parent()([mean, 1])), meanings(mean)
    if degree == 1:
        return [Spelled(centre)]
    if degree == 2:
        return _around(centre, meanings(-depressed[0]))
    if depressed.number_of_terms() == 2:
        return _binomial(centre, meanings(-depressed[0]), degree)
    if degree <= 4:
        return (_cubic if degree == 3 else _quartic)(centre, depressed, meanings)
    found = _among_binomial(SR.zero(), factor, meanings) or _among_binomial(centre, depressed, meanings)
    return found or _by_number([meanings(c) for c in factor.list()[:-1]])


def all_roots(polynomial: Polynomial, meanings: Meanings) -> list[Expression]:
    """With their multiplicities."""
    factors = irreducible_factors(polynomial)
    return [value for f, times in factors for root in spelled_roots(f, meanings) for value in root.values() * times]
