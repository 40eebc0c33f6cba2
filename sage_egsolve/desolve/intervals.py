"""Singular points between the points of conditions. Past one a formula is another solution; floats suffice for a refusal."""

from collections.abc import Iterator
from itertools import pairwise

from ..evaluation.discs import zeros_of
from ..expressions.sampling import sample
from ..sage_types import Expression
from .critical import critical
from .problem import Problem

_CLOSE = 1e-9
_SAMPLES, _HALVINGS, _BITS = 200, 45, 100
# So far an infinite interval is searched.
_REACH = 20


def _real_zeros(function: Expression, x: Expression, low: float, high: float) -> Iterator[float]:
    """At a zero of any order, f/f' rises through 0."""
    quotient = function / function.diff(x)

    def at(place: float) -> complex:
        return complex(sample(quotient, {x: place}, _BITS) or 0)

    places = [low + (high - low) * (k + 0.37) / _SAMPLES for k in range(-1, _SAMPLES + 1)]
    for (left, first), (right, second) in pairwise((place, at(place).real) for place in places):
        if first < 0 <= second:
            for _ in range(_HALVINGS):
                middle = (left + right) / 2
                left, right = (middle, right) if at(middle).real < 0 else (left, middle)
            if abs(at(left)) < _CLOSE:
                yield left


def require_one_interval(problem: Problem, points: list[Expression]) -> None:
    x = problem.variable
    places = [sample(point) if not point.is_infinity() else float(point) for point in points if not point.variables()]
    if not (reals := [float(place) for place in places if place is not None and not complex(place).imag]):
        return
    factors = [factor for own in critical(problem.forms, x).products for factor in own]
    zeros = [float(zero.real()) for zero in zeros_of(factors, x) if abs(zero.imag()) < _CLOSE]
    finite = [own for own in reals if abs(own) < float("inf")] or [0]
    searched = max(min(reals), min(finite) - _REACH), min(max(reals), max(finite) + _REACH)
    for factor in (own for own in factors if own.variables() == (x,) and not own.is_polynomial(x)):
        zeros += _real_zeros(factor, x, *searched)
    if between := [zero for zero in zeros if min(reals) + _CLOSE < zero < max(reals) - _CLOSE]:
        raise ValueError(f"the singular point {x} = {between[0]:g} lies between the points of the conditions")
