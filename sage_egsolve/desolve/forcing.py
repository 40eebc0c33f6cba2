"""Right-hand sides that solve equations with rational coefficients. An irregular point needs these as further unknowns."""

from dataclasses import dataclass
from itertools import pairwise
from operator import pow

from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.enclosures import ball
from ..errors import Blocked
from ..expressions.linear_forms import LinearForm, operands_of
from ..numerics.points import End, Point, read_point, turns
from ..sage_types import Expression


def is_rational(function: Expression, variable: Expression) -> bool:
    return all(part.is_polynomial(variable) for part in function.numerator_denominator())


@dataclass(frozen=True)
class Forcing:
    """The ``forms`` are homogeneous, with the ``functions`` as last unknowns. These have roots or logarithms of the ``bases``."""

    forms: list[LinearForm]
    functions: list[Expression]
    bases: list[Expression]


class _Splitter:
    def __init__(self, variable: Expression, size: int) -> None:
        self._x, self._size = variable, size
        self.forms: list[LinearForm] = []
        self.functions: list[Expression] = []
        self.bases: list[Expression] = []

    def _slope_of_log(self, base: Expression) -> Expression | None:
        slope = base.diff(self._x)
        if not base.is_polynomial(self._x) or slope.has(self._x) or slope.variables() or not ball(slope, 64).is_real():
            return None
        self.bases.append(base)
        return slope / base

    def _rate(self, factor: Expression) -> Expression | None:
        """Its logarithmic derivative, if that is rational."""
        operands = factor.operands()
        if str(factor.operator()) == "exp":
            return operands[0].diff(self._x) if is_rational(operands[0], self._x) else None
        if factor.operator() is not pow:
            return None
        base, exponent = operands
        if not base.has(self._x):
            return exponent.diff(self._x) * base.log() if is_rational(exponent, self._x) else None
        slope = None if exponent.has(self._x) else self._slope_of_log(base)
        return None if slope is None else exponent * slope

    def _unknown(self, function: Expression, others: LinearForm) -> int:
        """``others`` has the rest of its equation, where its own place is −1."""
        known = next((k for k, own in enumerate(self.functions) if own.is_trivially_equal(function)), None)
        if known is not None:
            return self._size + known
        place = self._size + len(self.functions)
        self.functions.append(function)
        form = {(place if key[0] < 0 else key[0], 0): c for key, c in others.items() if key and not c.is_trivial_zero()}
        self.forms.append({**form, (place, 1): SR.one()})  # type: ignore[dict-item]
        return place

    def term(self, term: Expression) -> tuple[int, Expression] | None:
        """Its unknown, and the rational factor."""
        coefficient, function, rate, logs = SR.one(), SR.one(), SR.zero(), list[Expression]()
        for factor in operands_of(term, mul_vararg):
            base, count = factor.operands() if factor.operator() is pow else (factor, SR.one())
            whole = rational_value(count)
            if is_rational(factor, self._x):
                coefficient *= factor
            elif str(base.operator()) == "log" and whole is not None and whole.is_integral() and whole > 0 and not logs:
                logs = [base] * int(whole)
            elif (own := self._rate(factor)) is not None:
                function, rate = function * factor, rate + own
            else:
                return None
        place = self._unknown(function, {(-1, 0): -rate})
        for power, log in enumerate(logs, 1):
            if (slope := self._slope_of_log(log.operands()[0])) is None:
                return None
            place = self._unknown(function * log**power, {(-1, 0): -rate, (place, 0): -power * slope})
        return place, coefficient


def forcing(forms: list[LinearForm], variable: Expression) -> Forcing | None:
    """For sums of rational functions times exp(rational function), powers of linear functions, and of a logarithm of one."""
    splitter, found = _Splitter(variable, len(forms)), []
    for form in forms:
        own: LinearForm = {key: c for key, c in form.items() if key}
        if not all(is_rational(c, variable) for c in own.values()):
            return None
        free = form.get(None, SR.zero()).exponentialize().expand()
        for term in () if free.is_trivial_zero() else operands_of(free, add_vararg):
            if (split := splitter.term(term)) is None:
                return None
            own[split[0], 0] = own.get((split[0], 0), 0) + split[1]
        found.append(own)
    return Forcing([*found, *splitter.forms], splitter.functions, splitter.bases) if splitter.forms else None


def _leaves_the_branch(slope: Point, values: list[Point | End]) -> bool:
    """The expansion at the start is that for a positive local variable."""
    (first, second), is_rising = values[:2], slope.real_sign > 0
    inner = [z for z in values if isinstance(z, Point)]
    if isinstance(first, End) and inner:
        is_negative = is_rising == (first.side < 0)
        if is_negative and (not first.side or inner[0].imag_sign < 0):
            return True
    if isinstance(first, Point) and first.is_zero and not is_rising:
        is_across = second.side < 0 if isinstance(second, End) else (second.imag_sign or -second.real_sign) < 0
        return is_across or _leaves_the_branch(slope, [*values[1:], values[-1]])
    return any(turns(a, b) for a, b in pairwise(z for z in inner if not z.is_zero))


def require_principal(base: Expression, variable: Expression, path: list[Point | End]) -> None:
    """The further unknowns go on analytically, where a right-hand side has its cut."""
    slope, constant = read_point(base.diff(variable)), read_point(base.subs({variable: 0}))
    assert isinstance(slope, Point) and isinstance(constant, Point)
    values = [z if isinstance(z, End) else z * slope + constant for z in path]
    if isinstance(path[0], End) and not path[0].side and isinstance(path[1], Point) and slope.real_sign > 0:
        values.insert(1, path[1])
    if path[1:] and isinstance(path[-1], End) and not path[-1].side and isinstance(path[-2], Point):
        # The last ray crosses the cut if the way to its direction does. One that is parallel to the cut never does.
        ahead = path[-2] * slope
        if ahead.imag_sign or ahead.real_sign > 0:
            values.insert(-1, ahead)
    if _leaves_the_branch(slope, values):
        is_turned = isinstance(values[0], Point) and values[0].is_zero and slope.real_sign <= 0
        raise Blocked(
            f"the series at {path[0]} holds to its right, where {base} lies on the branch cut of a root or a logarithm in the "
            f"right-hand side, and cannot be continued to {path[-1]} across that cut; put -{variable} for {variable}"
            if is_turned
            else f"the path from {path[0]} to {path[-1]} meets the branch cut of a root or a logarithm of {base} in the "
            "right-hand side, which has its principal branch"
        )
