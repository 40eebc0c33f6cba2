"""Signs that choose among local solutions. They may depend on a parameter, for which there is an estimate."""

import operator
from itertools import dropwhile

from sage.matrix.constructor import matrix
from sage.symbolic.ring import SR

from ...arithmetic.atoms import rational_value
from ...arithmetic.enclosures import expression_ball
from ...expressions.deciding import is_clearly_nonzero, is_zero, real_floor, real_sign
from ...expressions.floats import rebuilt
from ...expressions.given_balls import has_members
from ...sage_types import Ball, Expression

_BITS = 256


def _without_roots(expression: Expression, roots: list[tuple[Expression, Expression, int]]) -> Expression:
    """Each root of what has a symbol becomes a symbol. ``roots`` gains it, its radicand and its order; inner ones first."""
    if expression.operator() is None or not expression.variables():
        return expression
    operands = [_without_roots(own, roots) for own in expression.operands()]
    power = rational_value(operands[1]) if expression.operator() is operator.pow else None
    if power is None or power.denominator() == 1:
        return rebuilt(expression, operands)
    base, order = operands[0], int(power.denominator())
    symbol = next((s for s, b, n in roots if n == order and b.is_trivially_equal(base)), None)
    if symbol is None:
        roots.append((symbol := SR.symbol(), base, order))
    return symbol ** power.numerator()


def _witness_of_zero(expression: Expression) -> Expression | None:
    """
    Where that is not 0, the expression is. ``None`` if no choice of its roots makes it 0 identically.

    The norm of t − expression is t^k·Q(t), and the witness is Q(expression).
    """
    t, roots = SR.symbol(), list[tuple[Expression, Expression, int]]()
    norm = t - _without_roots(expression, roots)
    for symbol, base, order in reversed(roots):
        root = matrix(SR, order, order, {(k, (k + 1) % order): 1 if k else base for k in range(order)})
        terms = norm.numerator().expand().coefficients(symbol)
        norm = sum((c * root ** int(n) for c, n in terms), 0 * root).determinant()
    coefficients = norm.numerator().expand().coefficients(t, sparse=False)
    rest = list(dropwhile(is_zero, coefficients))
    return (
        SR.zero().add(*(c * expression**n if n else c for n, c in enumerate(rest)))
        if len(rest) < len(coefficients)
        else None
    )


class Judge:
    def __init__(self, values: dict[Expression, Expression] | None = None) -> None:
        self._values = values or {}
        # Those that depend on the parameter, with the signs of their real parts.
        self._signs: list[tuple[Expression, int]] = []
        self._nonzero: list[Expression] = []

    def depends(self, expression: Expression) -> bool:
        return any(map(expression.has, self._values))

    def is_zero(self, expression: Expression) -> bool:
        """For all values near the estimate. With given balls, whether it may be."""
        if has_members(expression):
            return not is_clearly_nonzero(expression)
        if not self.depends(expression.expand()):
            return is_zero(expression.expand())
        if is_clearly_nonzero(expression.subs(self._values)):
            return False
        # Roots that agree at the estimate may differ beyond a cut.
        witness = _witness_of_zero(expression)
        if witness is None or not is_clearly_nonzero(witness.subs(self._values)):
            return False
        self._nonzero.append(witness)
        return True

    def sign(self, expression: Expression) -> int:
        """That of the real part."""
        found = real_sign(expression.subs(self._values))
        self._signs += [(expression, found)] * self.depends(expression)
        return found

    def floor(self, expression: Expression) -> int:
        found = real_floor(expression.subs(self._values))
        self.sign(expression - found)
        self.sign(expression - found - 1)
        return found

    def holds_for(self, value: Ball) -> bool:
        """Whether all answers are the same for each member."""
        names = dict.fromkeys(map(str, self._values), value)
        if any(expression_ball(own, _BITS, names).contains_zero() for own in self._nonzero):
            return False
        parts = ((expression_ball(own, _BITS, names).real(), sign) for own, sign in self._signs)
        return all(part * sign > 0 if sign else part.is_zero() for part, sign in parts)
