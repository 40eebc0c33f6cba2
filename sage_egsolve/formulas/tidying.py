"""Shorter forms of a formula. Every step holds on all branches, and none asks Maxima."""

import operator
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import reduce
from math import comb

from sage.functions.log import exp
from sage.functions.trig import cos, sin
from sage.rings.integer_ring import ZZ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..expressions.linear_forms import operands_of
from ..expressions.meanings import exponential_of
from ..sage_types import Expression

# In characters: longer expressions are left as they are.
_LONGEST_NORMALISED = 700
_MOST_PRODUCTS = 400
_HIGHEST_EXPANDED = 4

# The text of a base ↦ that base and its exponent. The base of exp is ``None``.
Powers = dict[str, tuple[Expression, Expression]]
# A sum of rational functions times products of powers, by the texts of those products.
_Sum = dict[str, tuple[Powers, Expression]]


def rewritten(expression: Expression, rule: Callable[[Expression], Expression | None]) -> Expression:
    """With the rule applied to the outermost parts for which it has a value."""
    if (value := rule(expression)) is not None:
        return value
    operation, operands = expression.operator(), expression.operands()
    new = [rewritten(operand, rule) for operand in operands]
    if all(a is b for a, b in zip(new, operands)):
        return expression
    return SR._force_pyobject(tuple(new)) if operation is tuple else operation(*new)


def parts_of(expression: Expression) -> Iterable[Expression]:
    yield expression
    for operand in expression.operands():
        yield from parts_of(operand)


def whole_exponent(expression: Expression) -> int | None:
    """That of an integer power."""
    exponent = rational_value(expression.operands()[1]) if expression.operator() is operator.pow else None
    return int(exponent) if exponent is not None and exponent in ZZ else None


def is_rational(expression: Expression, x: Expression) -> bool:
    if expression.is_symbol() or not expression.has(x):
        return True
    is_arithmetic = expression.operator() in (add_vararg, mul_vararg) or whole_exponent(expression) is not None
    return is_arithmetic and all(is_rational(operand, x) for operand in expression.operands())


def shortest(*expressions: Expression) -> Expression:
    return min(expressions, key=lambda expression: len(str(expression)))


def _normal(expression: Expression) -> Expression:
    """As one factored fraction. Sage's own methods see symbols in place of all that is not rational."""
    hidden: dict[str, tuple[Expression, Expression]] = {}

    def hide(part: Expression) -> Expression | None:
        is_arithmetic = part.operator() in (add_vararg, mul_vararg) or whole_exponent(part) is not None
        if is_arithmetic or part.is_symbol() or rational_value(part) is not None:
            return None
        return hidden.setdefault(str(part), (SR.var(f"hidden_{len(hidden)}_"), part))[0]

    above, below = rewritten(expression, hide).numerator_denominator()
    if hidden:
        above, below = (rewritten(p.subs(dict(hidden.values())).expand(), hide) for p in (above, below))
    if above.is_trivial_zero():
        return above
    return (above.expand().factor() / below.expand().factor()).subs(dict(hidden.values()))


def tidy_constant(expression: Expression) -> Expression:
    """Also for a rational function."""
    expression = SR(expression)
    if not any(part.operator() is add_vararg for part in parts_of(expression)):
        return expression
    if len(str(expression)) > _LONGEST_NORMALISED or any(
        abs(whole_exponent(p) or 0) > 30 for p in parts_of(expression)
    ):
        return expression
    with suppress(ValueError, ZeroDivisionError, RuntimeError):
        return shortest(_normal(expression), expression.expand(), expression)
    return expression


def times(first: Powers, second: Powers) -> Powers:
    found = dict(first)
    for key, (base, exponent) in second.items():
        found[key] = base, tidy_constant(found[key][1] + exponent) if key in found else exponent
    return {key: pair for key, pair in found.items() if not pair[1].is_trivial_zero()}


def product_of(powers: Powers) -> Expression:
    return SR.one().mul(*(exponential_of(e) if base is None else base**e for base, e in powers.values()))


def _as_power(factor: Expression) -> Powers:
    if factor.operator() is exp:
        return {"": (None, factor.operands()[0])}
    if factor.operator() is not operator.pow:
        return {str(factor): (factor, SR.one())}
    base, exponent = factor.operands()
    if (whole := whole_exponent(factor)) is not None:
        return {key: (inner, own * whole) for key, (inner, own) in _as_power(base).items()}
    return {str(base): (base, exponent)}


def merged(expression: Expression) -> Expression:
    """A product, with the powers of each base joined; a whole power joins one of the opposite base too."""
    powers: Powers = reduce(times, map(_as_power, operands_of(expression, mul_vararg)), {})
    sign = 1
    for key, (base, exponent) in list(powers.items()):
        has_opposite = base is not None and base.operator() is add_vararg and {key, str(-base)} <= powers.keys()
        if has_opposite and (whole := rational_value(exponent)) is not None and whole in ZZ:
            sign *= -1 if ZZ(whole) % 2 else 1
            powers = times(powers, {key: (base, -exponent), str(-base): (-base, exponent)})
    return sign * product_of(powers)


def _added(terms: Iterable[tuple[Powers, Expression]], is_plain: Callable[[Expression], bool]) -> _Sum:
    """Whole powers of rational functions go into the coefficients, so that like terms meet."""
    total: _Sum = {}
    for powers, coefficient in terms:
        for base, exponent in list(powers.values()):
            numbers = (rational_value(term) for term in operands_of(exponent, add_vararg))
            whole = sum(number for number in numbers if number is not None) // 1 if base is not None else 0
            if whole and is_plain(base):
                powers, coefficient = times(powers, {str(base): (base, SR(-whole))}), coefficient * base**whole
        key = str(sorted((text, str(exponent)) for text, (_, exponent) in powers.items()))
        total[key] = powers, total[key][1] + coefficient if key in total else coefficient
    return total


def _without_squared_sines(terms: _Sum, is_plain: Callable[[Expression], bool]) -> _Sum:
    found, pending = [], list(terms.values())
    while pending:
        powers, coefficient = pending.pop()
        sines = (
            b for b, e in powers.values() if b is not None and b.operator() is sin and (rational_value(e) or 0) >= 2
        )
        if (sine := next(sines, None)) is None:
            found.append((powers, coefficient))
            continue
        half = int(rational_value(powers[str(sine)][1]) // 2)  # type: ignore[operator]
        rest, cosine = times(powers, _as_power(sine ** (-2 * half))), cos(*sine.operands())
        for k in range(half + 1):
            own = times(rest, _as_power(cosine ** (2 * k))) if k else rest
            pending.append((own, (-1) ** k * comb(half, k) * coefficient))
    return _added(found, is_plain)


def _collected(expression: Expression, is_plain: Callable[[Expression], bool]) -> _Sum:
    if is_plain(expression):
        return _added([({}, expression)], is_plain)
    operation, operands = expression.operator(), expression.operands()
    if operation is add_vararg:
        return _added((term for own in operands for term in _collected(own, is_plain).values()), is_plain)
    if 1 < (count := whole_exponent(expression) or 0) <= _HIGHEST_EXPANDED and operands[0].operator() is add_vararg:
        operation, operands = mul_vararg, operands[:1] * count
    if operation is not mul_vararg:
        return _added([(_as_power(expression), SR.one())], is_plain)
    total = _collected(SR.one(), is_plain)
    for factor in operands:
        own = _collected(factor, is_plain)
        if len(total) * len(own) > _MOST_PRODUCTS:
            own = _added([(_as_power(factor), SR.one())], is_plain)
        total = _added(((times(a, b), c * d) for a, c in total.values() for b, d in own.values()), is_plain)
    return total


def _written(terms: _Sum) -> Expression:
    """With the powers that all terms share in front."""
    pairs = [(powers, c) for powers, own in terms.values() if not (c := tidy_constant(own)).is_trivial_zero()]
    shared = {
        key: pair
        for key, pair in (pairs[0][0].items() if len(pairs) > 1 else ())
        if all(key in powers and powers[key][1].is_trivially_equal(pair[1]) for powers, _ in pairs)
    }
    rest = (merged(c * product_of({k: pair for k, pair in own.items() if k not in shared})) for own, c in pairs)
    return product_of(shared) * SR.zero().add(*rest)


def tidy(expression: Expression, x: Expression, others: Iterable[Expression] = ()) -> Expression:
    """Collected by the functions of x that are not rational. The symbols in ``others`` count among those."""
    others = list(others)

    def is_plain(part: Expression) -> bool:
        return is_rational(part, x) and not any(part.has(symbol) for symbol in others)

    terms = _collected(expression, is_plain)
    if any(part.operator() is sin for part in parts_of(expression)):
        return shortest(_written(terms), _written(_without_squared_sines(terms, is_plain)))
    return _written(terms)


def summands_of(expression: Expression, x: Expression) -> list[Expression]:
    """Each is a rational function times a product of other functions."""
    terms = _collected(expression, lambda part: is_rational(part, x)).values()
    return [coefficient * product_of(powers) for powers, coefficient in terms if not coefficient.is_trivial_zero()]
