"""Asymptotic formulas as Laurent series in the parameter, whose coefficients are sums of powers and logarithms."""

from dataclasses import dataclass
from functools import cmp_to_key

from sage.arith.misc import factorial
from sage.symbolic.ring import SR

from ..expressions.deciding import is_zero, real_sign
from ..sage_types import Ball, Expression
from .laurent import laurent_series
from .values import Formulas, Term, Value

# (place among the exponents, power of log, component, order of the parameter)
Key = tuple[int, int, int, int]


@dataclass(frozen=True)
class _Placed:
    component: int
    place: int
    term: Term


class Asymptotics:
    """``exponents`` are those for the parameter 0. ``highest`` has the last of each component that has a formula."""

    def __init__(self, values: list[Value | None], formulas: Formulas, parameter: Expression) -> None:
        self.values, self._parameter, self.exponents = values, parameter, list[Expression]()
        self._places: dict[str, int] = {}
        given = {i: own for i, own in enumerate(values) if own}
        self._exact = [own for i, value in given.items() for own in self._placed(i, formulas(value.exact))]
        self._rounded = (
            [
                own
                for i, value in given.items()
                for own in self._placed(i, formulas(value.exact if value.rounded is None else value.rounded))
            ]
            if self.has_floats
            else []
        )
        by_size = cmp_to_key(self._compared)
        places = ({own.place for own in self._exact if own.component == i} or {self._place(SR.zero())} for i in given)
        self.highest = {i: self.exponents[max(own, key=by_size)] for i, own in zip(given, places)}

    @property
    def has_floats(self) -> bool:
        return any(value and value.rounded is not None for value in self.values)

    def _compared(self, first: int, second: int) -> int:
        return real_sign(self.exponents[first] - self.exponents[second])

    def _place(self, exponent: Expression) -> int:
        if str(exponent) not in self._places:
            known = next((k for k, own in enumerate(self.exponents) if is_zero(own - exponent)), len(self.exponents))
            self.exponents += [exponent] * (known == len(self.exponents))
            self._places[str(exponent)] = known
        return self._places[str(exponent)]

    def _placed(self, component: int, terms: list[Term]) -> list[_Placed]:
        found = []
        for term in terms:
            try:
                exponent = term.exponent.subs({self._parameter: 0})
            except (ValueError, ZeroDivisionError):
                raise ValueError(f"the exponent {term.exponent} has a pole at {self._parameter} = 0") from None
            found.append(
                _Placed(component, self._place(exponent), Term(term.factor, term.exponent - exponent, term.log))
            )
        return found

    def coefficients(self, stop: int, bits: int, is_rounded: bool = False) -> dict[Key, Ball]:
        """Those of t^exponent·log(t)^k/k!, below an order. What is absent is exactly zero."""
        placed, found = self._rounded if is_rounded else self._exact, dict[Key, Ball]()
        factors = laurent_series([own.term.factor for own in placed], self._parameter, stop, bits)
        reach = stop - min([0, *(own.start for own in factors)])
        slopes = laurent_series([own.term.exponent for own in placed], self._parameter, reach, bits)
        for own, series, slope in zip(placed, factors, slopes):
            log, weight = own.term.log, factorial(own.term.log)
            while series.start < stop:
                for order in range(series.start, stop):
                    if not (c := series[order]).is_zero():
                        key = own.place, log, own.component, order
                        found[key] = found.get(key, 0) + c * weight
                if own.term.exponent.is_trivial_zero():
                    break
                # t^δ is Σ δ^m·log(t)^m/m!.
                log, series = log + 1, series * slope.starting(1)
                weight = weight * log / (log - own.term.log)
        return found
