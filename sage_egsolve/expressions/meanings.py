"""Elements of the fields of constants as symbolic expressions."""

from operator import pow

from sage.functions.log import exp
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.embeddings import complex_value
from ..arithmetic.enclosures import ball, balls, expression_ball, only_integer
from ..arithmetic.factors import square_part
from ..arithmetic.fields import (
    has_parameters,
    is_algebraic_closure,
    is_number_field,
    is_parameter_extension,
)
from ..arithmetic.fractions import normalised
from ..sage_types import AlgebraicNumber, Expression, Field, Scalar

# Longer polynomials take too long to factor for the sake of reading.
_MOST_FACTORED_TERMS = 60
_FIRST_BITS, _LAST_BITS = 64, 2**15


def radicals(coefficients: list[Expression]) -> list[Expression]:
    """The roots of a monic quadratic or binomial; none for a polynomial whose roots have no short form."""
    degree = len(coefficients) - 1
    if degree == 2:
        centre = -coefficients[1] / 2
        radical = (centre**2 - coefficients[0]).expand().sqrt()
        return [centre + radical, centre - radical]
    if all(c.is_trivial_zero() for c in coefficients[1:-1]):
        return [(-coefficients[0]) ** QQ((1, degree)) * exp(2 * pi * I * k / degree) for k in range(degree)]
    return []


def _roots_of_unity_as_powers(expression: Expression) -> Expression:
    operation, operands = expression.operator(), expression.operands()
    if operation is exp and (turns := rational_value(operands[0] / (I * pi))) is not None:
        return SR(-1) ** turns
    if operation in (add_vararg, mul_vararg, pow) and expression.has(pi):
        return operation(*map(_roots_of_unity_as_powers, operands))
    return expression


def exponential_of(argument: Expression) -> Expression:
    """Sage writes exp as cosh − sinh if it meets both π and i inside, and then all digits of a small value cancel."""
    value = exp(argument := _roots_of_unity_as_powers(argument))
    return exp(argument, hold=True) if value.operator() is add_vararg else value


def _has_sum(expression: Expression) -> bool:
    return expression.operator() is add_vararg or any(map(_has_sum, expression.operands()))


def algebraic_expression(value: AlgebraicNumber) -> Expression:
    """An element of ``QQbar`` in radicals where Sage finds them; otherwise itself, exact, inside ``SR``."""
    minimal = value.minpoly()
    if minimal.degree() == 1:
        return SR(-minimal[0])
    candidates = radicals([SR(c) for c in minimal.list()])
    if not candidates and minimal.degree() == 4 and not minimal[1] and not minimal[3]:
        candidates = [sign * root.sqrt() for root in radicals([SR(c) for c in minimal.list()[::2]]) for sign in (1, -1)]
    if not candidates and minimal.degree() <= 4:
        # Long, but Sage can crash on an element of QQbar in an exponent.
        z = SR.var("x")
        candidates = minimal(z).roots(z, multiplicities=False)
    return _equal_root(value, candidates) if len(candidates) == minimal.degree() else SR(value)


def _equal_root(value: AlgebraicNumber, roots: list[Expression]) -> Expression:
    """Among all its conjugates, the one that balls cannot tell from it."""
    bits = _FIRST_BITS
    while len(roots) > 1 and bits <= _LAST_BITS:
        own = ball(value, bits)
        roots, bits = [root for root in roots if expression_ball(root, bits, {}).overlaps(own)], 2 * bits
    return roots[0] if len(roots) == 1 else SR(value)


def _half_turns(number: AlgebraicNumber, degree: int) -> int:
    """The k for which a root of a rational number has the argument kπ/degree."""
    bits = _FIRST_BITS
    while (k := only_integer(balls(bits)(ball(number, bits).arg()) * degree / balls(bits).pi())) is None:
        bits *= 2
    return k


def _shortest(value: Scalar) -> Expression:
    """An element of a number field by itself; the root of a rational number as a real root times a root of 1."""
    minimal, number = value.absolute_minpoly(), complex_value(value)
    if minimal.degree() > 2 and minimal.number_of_terms() == 2:
        turns = QQ((_half_turns(number, minimal.degree()), minimal.degree()))
        return SR(abs(minimal[0])) ** QQ((1, minimal.degree())) * exp(I * pi * turns)
    return algebraic_expression(number)


class Meanings:
    """
    A map from every supported field to ``SR``.

    ``parameters`` gives some generators a value, and ``numbers`` spells the power basis of some number fields.
    With ``tidies``, numbers, and fractions over a number field, are brought to a shorter form.
    """

    def __init__(
        self,
        parameters: dict[str, Expression] | None = None,
        numbers: dict[Field, list[Expression]] | None = None,
        tidies: bool = False,
    ) -> None:
        self._parameters = {} if parameters is None else parameters
        self._numbers = dict(numbers or {})
        self._given = set(self._numbers)
        self._tidies = tidies
        self._roots: dict[Field, Expression] = {}

    def __call__(self, value: Scalar) -> Expression:
        field = value.parent()
        if is_parameter_extension(field):
            root = self.root(field)
            summands = [self(c) * root**i for i, c in enumerate(value.list())]
            if field.branch is None and field.degree() == 2 and not field.modulus()[1]:
                # 1/sqrt(d) reads better than sqrt(d)/d.
                summands[1] = min(summands[1], self(-value[1] * field.modulus()[0]) / root, key=lambda e: len(str(e)))
            return sum(summands, SR.zero())
        if has_parameters(field):
            value = normalised(value)
            return self._factored(value.numerator()) / self._factored(value.denominator())
        if isinstance(value, Polynomial | MPolynomial):
            return self._polynomial(value)
        if is_algebraic_closure(field):
            return algebraic_expression(QQbar(value))
        if is_number_field(field) and not field.is_absolute():
            return algebraic_expression(complex_value(value))
        if is_number_field(field) and self._tidies and field.degree() > 4 and field not in self._given:
            return _shortest(value)
        if is_number_field(field):
            if field not in self._numbers:
                root = algebraic_expression(complex_value(field.gen()))
                self._numbers[field] = [
                    (root**i).expand() if field.degree() == 2 else root**i for i in range(field.degree())
                ]
            return sum((c * power for c, power in zip(value.list(), self._numbers[field]) if c), SR.zero())
        return SR(value)

    def with_parameters(self, values: dict[str, Expression]) -> "Meanings":
        return Meanings(self._parameters | values, {field: self._numbers[field] for field in self._given}, self._tidies)

    def alone(self, value: Scalar) -> Expression:
        """An exponent, or the like, spelled by itself: the generator of its field may be far more involved."""
        field = value.parent()
        if is_number_field(field) and field.absolute_degree() > 2 and value.absolute_minpoly().degree() <= 2:
            return algebraic_expression(complex_value(value))
        return self(value)

    def in_exponential(self, value: Scalar) -> Expression:
        """A coefficient of an exponential part is mostly a plain radical, in a field that is none."""
        field = value.parent()
        is_spelled = field in self._given or not is_number_field(field) or field.absolute_degree() <= 2
        return self.alone(value) if is_spelled else _shortest(value)

    def root(self, field: Field) -> Expression:
        """A root over parameters in radicals; without a short form, a symbol with the generator's name."""
        if field not in self._roots:
            name = field.variable_name()
            self._roots[field] = self._parameters[name] if name in self._parameters else self._radical(field)
        return self._roots[field]

    def _radical(self, field: Field) -> Expression:
        modulus = field.modulus()
        if field.branch is not None and modulus.degree() == 2:
            centre = -modulus[1] / 2
            square, rest = square_part(centre**2 - modulus[0])
            # A monomial beside other factors reads well enough under the root.
            spelled, outside = self(rest).expand(), self(square)
            if outside.variables() and (not spelled.variables() or _has_sum(outside)):
                return self(centre) + (-1) ** field.branch * outside * spelled.sqrt()
        found = radicals([self(c) for c in modulus.list()])
        return found[field.branch or 0] if found else SR.var(field.variable_name())

    def is_unsolved(self, field: Field) -> bool:
        """Whether the generator of ``field`` stays a symbol that needs a definition."""
        return is_parameter_extension(field) and str(self.root(field)) == field.variable_name()

    def _polynomial(self, polynomial: Polynomial) -> Expression:
        names = polynomial.parent().variable_names()
        values = [self._parameters[name] if name in self._parameters else SR.var(name) for name in names]
        terms = [
            self(coefficient).mul(*map(pow, values, [powers] if isinstance(polynomial, Polynomial) else powers))
            for powers, coefficient in polynomial.dict().items()
        ]
        # One sum of all terms: adding them one by one takes quadratic time.
        return SR.zero().add(*terms)

    def _factored(self, polynomial: Polynomial) -> Expression:
        if self._tidies and polynomial and polynomial.base_ring() is not QQ:
            leading = polynomial.coefficients()[0]
            if all(c / leading in QQ for c in polynomial.coefficients()):
                return self(leading) * self._factored((polynomial * ~leading).change_ring(QQ))
        if polynomial.base_ring() is not QQ or not 1 < polynomial.number_of_terms() <= _MOST_FACTORED_TERMS:
            return self(polynomial)
        factors = polynomial.factor()
        return self(QQ(factors.unit())).mul(*(self(factor) ** count for factor, count in factors))
