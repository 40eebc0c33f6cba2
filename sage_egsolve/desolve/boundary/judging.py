"""Signs that choose among local solutions. They may depend on a parameter, for which there is an estimate."""

from ...arithmetic.enclosures import expression_ball
from ...expressions.deciding import is_zero, real_floor, real_sign
from ...sage_types import Ball, Expression

_BITS = 256


class Judge:
    def __init__(self, values: dict[Expression, Expression] | None = None) -> None:
        self._values = values or {}
        # Those that depend on the parameter, with the signs of their real parts.
        self._signs: list[tuple[Expression, int]] = []

    def depends(self, expression: Expression) -> bool:
        return any(map(expression.has, self._values))

    def is_zero(self, expression: Expression) -> bool:
        """At the estimate."""
        return is_zero(expression.subs(self._values))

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
        """Whether all signs are the same for each member."""
        names = dict.fromkeys(map(str, self._values), value)
        parts = ((expression_ball(own, _BITS, names).real(), sign) for own, sign in self._signs)
        return all(part * sign > 0 if sign else part.is_zero() for part, sign in parts)
