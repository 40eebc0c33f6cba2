"""
An expression at a singular point, as a sum of s^μ·log(s)^k·(analytic function of s).

The exact expansion says how often a function vanishes at 0, which balls cannot. It has the same branches: those of
positive s.
"""

import operator
from dataclasses import dataclass
from functools import reduce

from sage.functions.log import log
from sage.misc.functional import sqrt
from sage.rings.integer_ring import ZZ
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.factors import as_integer
from ..expressions.constants import Constants
from ..expressions.expanding import Expander
from ..expressions.linear_forms import operands_of
from ..sage_types import Expression, Scalar
from .nodes import Constant, Lowered, Node, Power, Product, Sum, Variable
from .translation import (
    QUOTIENTS,
    Remembered,
    call,
    elementary,
    name_of,
    require_last_argument,
    rewritten,
    shifted_from_pole,
    whole_power,
)


def _root(base: Expression) -> Expression:
    """Sage takes the root of e^x for e^(x/2), which is another branch."""
    factors = (
        f.operands()[0].cosh() + f.operands()[0].sinh() if name_of(f) == "exp" else f
        for f in operands_of(base, mul_vararg)
    )
    return sqrt(SR.one().mul(*factors))


# The inverse functions, by logarithms with the same cuts.
_LOGARITHMIC = {
    "arcsin": lambda z: -I * log(I * z + _root(1 - z**2)),
    "arccos": lambda z: pi / 2 + I * log(I * z + _root(1 - z**2)),
    "arctan": lambda z: I / 2 * (log(1 - I * z) - log(1 + I * z)),
    "arcsinh": lambda z: log(z + _root(1 + z**2)),
    "arccosh": lambda z: log(z + _root(z + 1) * _root(z - 1)),
    "arctanh": lambda z: (log(1 + z) - log(1 - z)) / 2,
}


def with_logarithms(expression: Expression, symbol: Expression) -> Expression:
    """That opens the branch points of the inverse functions."""
    if not expression.has(symbol) or expression.operator() is None:
        return expression
    if name_of(expression).startswith("arc") and (other := rewritten(expression)) is not None:
        expression = other
    if name_of(expression) == "hypergeometric":
        return expression
    operands = [with_logarithms(operand, symbol) for operand in expression.operands()]
    return _LOGARITHMIC.get(name_of(expression), expression.operator())(*operands)


@dataclass(frozen=True)
class Term:
    """s^exponent·log(s)^log·node."""

    exponent: Scalar
    log: int
    node: Node


@dataclass(frozen=True)
class Branch:
    """The logarithm of a base was taken as ``constant`` + ``exponent``·log(s) + ``rest``; that must be the principal one."""

    source: Expression
    constant: Constant
    exponent: Constant
    rest: Node


class Essential(ValueError):
    def __init__(self, source: Expression) -> None:
        super().__init__(f"{source} has an essential singularity there")


class LocalTranslator(Remembered):
    """For x = ``origin`` + ``side``·s^order; without an origin, x = ``side``·s^order with a negative order."""

    def __init__(
        self,
        symbol: Expression,
        origin: Expression | None,
        side: int,
        order: int,
        constants: Constants,
        expander: Expander,
        max_shifts: int,
    ) -> None:
        super().__init__()
        self._symbol, self._constants, self._expander, self._max_shifts = symbol, constants, expander, max_shifts
        self._zero, self.variable = constants.field.zero(), Variable()
        self._x = [Term(self._zero + order, 0, Constant(SR(side)))]
        if origin is not None and not origin.is_trivial_zero():
            self._x = self._sum([Term(self._zero, 0, Constant(origin)), *self._x])
        self.branches: list[Branch] = []

    def shifted(self, node: Node, count: int) -> Node:
        """Times s^count; for a negative count the function must vanish so often."""
        return Lowered(node, -count) if count < 0 else Product([Power(self.variable, count), node]) if count else node

    def _sum(self, terms: list[Term]) -> list[Term]:
        """With one term for each power of log and each class of exponents."""
        groups: list[list[tuple[int, Term]]] = []
        for term in terms:
            for group in groups:
                first = group[0][1]
                if first.log == term.log and (shift := as_integer(term.exponent - first.exponent)) is not None:
                    group.append((shift, term))
                    break
            else:
                groups.append([(0, term)])
        found = []
        for group in groups:
            lowest, first = min(shift for shift, _ in group), group[0][1]
            node = Sum([self.shifted(term.node, shift - lowest) for shift, term in group]) if group[1:] else first.node
            found.append(Term(first.exponent + lowest, first.log, node))
        return found

    def _product(self, left: list[Term], right: list[Term]) -> list[Term]:
        return self._sum(
            [Term(a.exponent + b.exponent, a.log + b.log, Product([a.node, b.node])) for a in left for b in right]
        )

    def part(self, expression: Expression, exponent: Scalar, log: int = 0) -> Node:
        """What multiplies s^exponent·log(s)^log, if the exact expansion has no lower term in that class."""
        shifts = ((as_integer(term.exponent - exponent), term) for term in self(expression) if term.log == log)
        return next((self.shifted(term.node, shift) for shift, term in shifts if shift is not None), Sum([]))

    def _leading(self, expression: Expression) -> tuple[Scalar, Expression]:
        """The exponent and the coefficient of the first term of an expression with one class, and no logarithm."""
        ((key, series),) = self._expander.log_sum(expression).items()
        if key.exponential:
            raise Essential(expression)
        degree = next(n for n in range(series.start, series.start + self._max_shifts + 1) if series[n])
        return key.exponent + degree, self._constants.meanings(series[degree])

    def _logarithm(self, source: Expression, base: Expression) -> tuple[Scalar, Node]:
        """The factor of log(s), and the rest."""
        if not base.has(self._symbol):
            return self._zero, Constant(log(base))
        exponent, leading = self._leading(base)
        rest = elementary("log", source, Product([Constant(~leading), self.part(base, exponent)]))
        self.branches.append(Branch(source, Constant(log(leading)), Constant(self._constants.meanings(exponent)), rest))
        return exponent, Sum([self.branches[-1].constant, rest])

    def _power(self, expression: Expression, base: Expression, exponent: Expression) -> list[Term]:
        if (whole := rational_value(exponent)) is not None and whole in ZZ:
            if whole > 0 and (self(base)[1:] or self(base)[0].log):
                return reduce(self._product, [self(base)] * int(whole))
            order = self(base)[0].exponent if whole > 0 else self._leading(base)[0]
            return [Term(order * whole, 0, whole_power(expression, self.part(base, order), int(whole)))]
        order, rest = self._logarithm(expression, base)
        if not exponent.has(self._symbol):
            node = elementary("exp", expression, Product([Constant(exponent), rest]))
            return [Term(order * self._constants(exponent), 0, node)]
        # The exact expansion exists, so the factor of log(s) is a constant.
        node = elementary("exp", expression, self.part_of_product(exponent, rest))
        return [Term(self._leading(expression)[0], 0, node)]

    def part_of_product(self, expression: Expression, factor: Node) -> Node:
        """For an expression with integer exponents, whose product with ``factor`` has no pole."""
        (term,) = (own for own in self(expression) if not own.log and as_integer(own.exponent) is not None)
        return self.shifted(Product([term.node, factor]), as_integer(term.exponent) or 0)

    def __call__(self, expression: Expression) -> list[Term]:
        return self.once(SR(expression), self._translated)

    def _translated(self, expression: Expression) -> list[Term]:
        if not expression.has(self._symbol):
            return [Term(self._zero, 0, Constant(expression))]
        operation, operands, name = expression.operator(), expression.operands(), name_of(expression)
        if operation is None:
            return self._x
        if operation is add_vararg:
            return self._sum([term for operand in operands for term in self(operand)])
        if operation is mul_vararg:
            return reduce(self._product, map(self, operands))
        if any(key.exponential for key in self._expander.log_sum(expression)):
            raise Essential(expression)
        if operation is operator.pow:
            return self._power(expression, *operands)
        if name == "log" and len(operands) == 1:
            order, rest = self._logarithm(expression, operands[0])
            factor = [Term(self._zero, 1, Constant(self._constants.meanings(order)))] * bool(order)
            return [Term(self._zero, 0, rest), *factor]
        if name == "exp":
            return [
                Term(self._leading(expression)[0], 0, elementary(name, expression, self.part(operands[0], self._zero)))
            ]
        if (other := rewritten(expression)) is not None:
            return self(other)
        require_last_argument(expression, self._symbol)
        if name in ("sin", "cos", "sinh", "cosh") and any(key.log for key in self._expander.log_sum(operands[0])):
            return self(expression.exponentialize())
        if self._expander.series(operands[-1]).terms_below(0):
            raise Essential(expression)
        if name == "psi":
            centre = as_integer(self._expander.series(operands[-1])[0])
            if (other := shifted_from_pole(expression, centre)) is not None:
                return self(other)
        argument = self.part(operands[-1], self._zero)
        if name in QUOTIENTS and len(operands) == 1 and (order := as_integer(self._leading(expression)[0]) or 0) < 0:
            above, below = QUOTIENTS[name]
            inverse = whole_power(expression, Lowered(elementary(below, expression, argument), -order), -1)
            return [
                Term(
                    self._zero + order,
                    0,
                    Product([elementary(above, expression, argument), inverse]) if above else inverse,
                )
            ]
        return [Term(self._zero, 0, call(expression, argument))]
