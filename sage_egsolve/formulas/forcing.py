"""Particular solutions of the same kind as the right-hand side: rational multiples of h·cos and h·sin, with logarithms."""

import operator
from collections.abc import Iterable
from contextlib import suppress
from functools import partial, reduce
from itertools import product

from sage.functions.log import exp, log
from sage.functions.trig import cos, sin
from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.series import Series
from ..closed_forms.rational import rational_particular
from ..errors import LimitError
from ..expressions.constants import Constants, Treatment, with_constants
from ..expressions.linear_forms import LinearForm
from ..recurrence.equations import sparse_sum
from ..sage_types import Expression
from .flat import Flat, Row
from .tidying import is_rational, parts_of, summands_of, tidy_constant, whole_exponent
from .values import seems_negative

# h (with any logarithms), an angle, and the rational factors of h·cos(angle) and of h·sin(angle).
_Wave = tuple[Expression, Expression, Expression, Expression]
_HIGHEST_POWER = 20


def _rate(h: Expression, x: Expression) -> Expression | None:
    """h'/h, if that is rational as h is written."""
    operation, operands = h.operator(), h.operands()
    if is_rational(h, x):
        return h.diff(x) / h
    if operation is mul_vararg:
        rates = [_rate(factor, x) for factor in operands]
        return None if any(rate is None for rate in rates) else SR.zero().add(*rates)
    if operation is operator.pow and not operands[1].has(x):
        return None if (rate := _rate(operands[0], x)) is None else operands[1] * rate
    is_power = operation is operator.pow and not operands[0].has(x)
    argument = operands[1] * log(operands[0]) if is_power else operands[0] if operation is exp else None
    return argument.diff(x) if argument is not None and is_rational(argument.diff(x), x) else None


def _is_logarithm(part: Expression, x: Expression) -> bool:
    return str(part.operator()) == "log" and part.has(x) and is_rational(part.operands()[0], x)


def _without_logarithm(h: Expression, x: Expression) -> tuple[Expression, Expression, int]:
    """The rest, the logarithm and its power."""
    logarithm = next((part for part in parts_of(h) if _is_logarithm(part, x)), SR.one())
    highest = int(h.degree(logarithm)) if logarithm.has(x) else 0
    return h / logarithm**highest, logarithm, highest


def _product(first: list[_Wave], second: list[_Wave]) -> list[_Wave]:
    return _joined(
        (g * h, u + sign * v, (a * c - sign * b * d) / 2, (b * c + sign * a * d) / 2)
        for g, u, a, b in first
        for h, v, c, d in second
        for sign in (1, -1)
    )


def _joined(waves: Iterable[_Wave]) -> list[_Wave]:
    found: dict[str, _Wave] = {}
    for h, angle, a, b in waves:
        angle = angle.expand()
        if (seems_negative(angle), str(-angle)) > (seems_negative(-angle), str(angle)):
            angle, b = -angle, -b
        _, _, c, d = found.get(key := f"{h} {angle}", (h, angle, 0, 0))
        found[key] = h, angle, a + c, SR.zero() if angle.is_trivial_zero() else b + d
    return list(found.values())


def _waves(term: Expression, x: Expression) -> list[_Wave] | None:
    """A product as a sum of waves, if it is one."""
    one, zero, operands = SR.one(), SR.zero(), term.operands()
    if is_rational(term, x):
        return [(one, zero, term, zero)]
    if _is_logarithm(term, x) or (_rate(term, x) is not None and term.operator() is not mul_vararg):
        return [(term, zero, one, zero)]
    if (name := str(term.operator())) in ("cos", "sin", "cosh", "sinh") and is_rational(operands[0].diff(x), x):
        if name in ("cos", "sin"):
            return [(one, operands[0], SR(int(name == "cos")), SR(int(name == "sin")))]
        return [(exp(sign * operands[0]), zero, SR(1 if name == "cosh" else sign) / 2, zero) for sign in (1, -1)]
    count = whole_exponent(term) or 0
    factors = operands if term.operator() is mul_vararg else operands[:1] * count if count <= _HIGHEST_POWER else []
    own = [_waves(factor, x) for factor in factors]
    return reduce(_product, own) if own and all(waves is not None for waves in own) else None  # type: ignore[arg-type]


def _solved(
    forms: list[LinearForm], x: Expression, equation: int, wave: _Wave, constants: Constants
) -> list[Expression] | None:
    """Each unknown is h times a combination of the log^k·cos and log^k·sin. Its weights solve a rational problem."""
    flat, size, (h, angle, *sides) = Flat(constants.field, str(x)), len(forms), wave
    h, logarithm, highest = _without_logarithm(h, x)
    if (rate := _rate(h, x)) is None:
        return None
    read = partial(flat.read, variable=x, constant=constants)
    rate, turn, slope = read(rate), read(angle.diff(x)), read(logarithm.diff(x))
    kinds = list(product(range(highest + 1), range(1 if angle.is_trivial_zero() else 2)))

    def derived(rows: dict[tuple[int, int], Row], k: int, i: int) -> Row:
        kept = ((key, flat.derivative(c) + rate * c) for key, c in rows[k, i].items())
        raised = (((order + 1, j), c) for (order, j), c in rows[k, i].items())
        turned = ((key, (1 - 2 * i) * turn * c) for key, c in rows.get((k, 1 - i), {}).items())
        lowered = ((key, (k + 1) * slope * c) for key, c in rows.get((k + 1, i), {}).items())
        return sparse_sum([*kept, *raised, *turned, *lowered])

    def image(j: int, order: int) -> dict[tuple[int, int], Row]:
        rows = {kind: {(0, len(kinds) * j + place): flat.field.one()} for place, kind in enumerate(kinds)}
        for _ in range(order):
            rows = {kind: derived(rows, *kind) for kind in kinds}
        return rows

    terms = [[(read(c), image(*key)) for key, c in form.items() if key] for form in forms]
    rows = [
        sparse_sum([(key, c * d) for c, own in row for key, d in own[kind].items()]) for row in terms for kind in kinds
    ]
    right = [read(sides[i]) * int(j == equation and k == highest) for j in range(size) for k, i in kinds]
    found = rational_particular(flat.terms(rows), [Series(flat.lowered(c)) for c in right], constants.treatment.limits)
    if not found.histories:
        return None
    values = iter(found.vectors(constants.field, constants.field)[0])
    functions = [logarithm**k * (cos, sin)[i](angle) for k, i in kinds]
    return [h * sum(constants.meanings(flat(next(values))) * f for f in functions) for _ in range(size)]


def like_particular(
    forms: list[LinearForm], x: Expression, treatment: Treatment
) -> tuple[list[Expression], list[Expression]]:
    """A particular solution for some terms of the right-hand sides, and the right-hand sides that are left."""
    total, left = [SR.zero()] * len(forms), []
    for equation, form in enumerate(forms):
        terms = [(term, _waves(term, x)) for term in summands_of(-form.get(None, SR.zero()), x)]
        rest = SR.zero().add(*(term for term, waves in terms if waves is None))
        for h, angle, a, b in _joined(wave for _, waves in terms for wave in waves or ()):
            wave, found = (h, angle, tidy_constant(a), tidy_constant(b)), None
            if wave[2].is_trivial_zero() and wave[3].is_trivial_zero():
                continue
            # Variation of constants needs no limit, and sees a resonance that hides in related constants.
            with suppress(LimitError, ZeroDivisionError):
                found = with_constants(partial(_solved, forms, x, equation, wave), treatment)
            if found is None:
                rest += h * (wave[2] * cos(angle) + wave[3] * sin(angle))
            total = total if found is None else list(map(operator.add, total, found))
        left.append(rest)
    return total, left


def with_forcing_as_unknowns(forms: list[LinearForm], x: Expression) -> list[LinearForm]:
    """A homogeneous system with rational coefficients, whose further unknowns make up the right-hand sides."""
    found = [{key: c for key, c in form.items() if key} for form in forms]
    for equation, form in enumerate(forms):
        terms = [(term, _waves(term, x)) for term in summands_of(form.get(None, SR.zero()), x)]
        waves = _joined(wave for _, own in terms for wave in own or ())
        parts = [_without_logarithm(wave[0], x) for wave in waves]
        if any(own is None for _, own in terms) or any(_rate(h, x) is None for h, _, _ in parts):
            raise ValueError(
                f"the right-hand side {-form[None]} is no sum of products of rational functions, powers, exp, sin, cos and log"
            )
        for (_, angle, *sides), (h, logarithm, highest) in zip(waves, parts):
            kinds = product(range(highest + 1), range(1 if angle.is_trivial_zero() else 2))
            places = {kind: len(found) + place for place, kind in enumerate(kinds)}
            for (k, i), j in places.items():
                others = {(k, 1 - i): (1 - 2 * i) * angle.diff(x), (k - 1, i): -k * logarithm.diff(x)}
                coupled = {(places[kind], 0): c for kind, c in others.items() if kind in places}
                found.append({(j, 1): SR.one(), (j, 0): -_rate(h, x)} | coupled)  # type: ignore[operator]
                found[equation] |= {(j, 0): sides[i]} if k == highest else {}
    return found  # type: ignore[return-value]
