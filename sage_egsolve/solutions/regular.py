"""A regular solution, as a value."""

import operator
from functools import cached_property
from typing import Any

from sage.modules.free_module import FreeModule
from sage.rings.integer import Integer
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing
from sage.symbolic.ring import SR

from ..arithmetic.fields import has_parameters, is_parameter_extension
from ..arithmetic.formatting import DisplayedObject, Text
from ..arithmetic.lazy_series import to_lazy
from ..arithmetic.series import Series
from ..limits import integer
from ..recurrence.terms import Terms
from .expansion import Expansion, LocalVariable, Piece
from .log_series import LogSeries, is_sequence, scalar_function, stacked
from .plotting import plot_sums

_SHOWN_TERMS = 7
# A result of arithmetic may be zero without looking so: this many terms are searched for its first one.
_SEARCHED_TERMS = 50


def lazy_value(components: Any, is_vector: bool) -> Any:
    """Some series as one of Sage's lazy Laurent series, or as an immutable vector of them."""
    ring = LazyLaurentSeriesRing(components[0].field, components[0].polynomials.variable_name())
    entries = [to_lazy(series, ring) for series in components]
    if not is_vector:
        return entries[0]
    value = FreeModule(ring, len(entries))(entries, coerce=False)
    value.set_immutable()
    return value


def log_series(value: Any, variable: str) -> LogSeries:
    """Whatever a user may give as a function: a constant, series, expression or solution, or a list of them."""
    if isinstance(value, RegularSolution):
        if value._value.variable != variable:
            raise TypeError(f"several series variables: {variable} and {value._value.variable}")
        return value._value
    if not is_sequence(value):
        return scalar_function(value, variable)
    entries = [log_series(entry, variable) for entry in value]
    if not entries or any(entry.size > 1 for entry in entries):
        raise TypeError("a vector of functions needs one scalar entry for each component")
    return stacked(entries)


class RegularSolution(DisplayedObject):
    r"""
    A function `x^\lambda \sum_k g_k(x) \log(x)^k`, where each `g_k` is a lazy series or a vector of them.

    Solutions add within a class of exponents modulo 1, and multiply with constants and series.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: L = (2*theta - 1)^2 - 4*x^3
        sage: v, u = L.regular_solutions()
        sage: u
        x^(1/2)*(1 + 1/9*x^3 + 1/324*x^6 + O(x^7))
        sage: v - 3*u
        x^(1/2)*((1 + 1/9*x^3 + 1/324*x^6 + O(x^7))*log(x) - 3 - 11/27*x^3 - 1/81*x^6 + O(x^7))
        sage: L(v)
        x^(1/2)*(O(x^7)*log(x) + O(x^7))
    """

    def __init__(
        self, value: LogSeries, is_vector: bool, recipe: Any, space: Any = None, is_normal: bool = False
    ) -> None:
        """``space`` is a class of solutions that holds this one, with the number of terms that tell them apart."""
        self._value = value
        self._is_vector = is_vector
        self._recipe = recipe
        self._space = space
        self._is_normal = is_normal
        self._series: dict[int, Any] = {}

    @cached_property
    def _normal(self) -> LogSeries:
        """The value with the least valuation 0 and without zero parts on top, as far as that can be told."""
        value = self._value
        if self._is_normal:
            return value
        nonzero = [series for part in value.parts for series in part if series]
        start = min((series.start for series in nonzero), default=0)
        field = value.root.field
        # Terms with parameters swell too fast for a long search.
        searched = _SHOWN_TERMS if has_parameters(field) or is_parameter_extension(field) else _SEARCHED_TERMS
        stop = (
            max(start, start if value.expected is None else value.expected) + searched
            if self._space is None
            else self._space[1]
        )
        parts = list(value.parts)
        while len(parts) > 1 and not any(self._may_be_nonzero(series, stop) for series in parts[-1]):
            parts.pop()
        lowest = min((n for s in nonzero if (n := _valuation_below(s, stop)) is not None), default=None)
        if lowest is None and self._space is not None:
            return LogSeries(value.root, [[Series(value.functions.zero())] * value.size])
        return LogSeries(value.root, parts).shifted(start if lowest is None else lowest)

    def _may_be_nonzero(self, series: Series, stop: int) -> bool:
        return bool(series) if self._space is None else _valuation_below(series, stop) is not None

    def exponent(self) -> Any:
        r"""
        Return `\lambda`, chosen so that the least valuation of the series is 0.

        A series that comes from arithmetic or a right-hand side can be zero without looking so. If its first
        50 terms vanish (7 with parameters), `\lambda` is a lower bound. Linear combinations of one basis are always decided.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: [QQbar(w.exponent()) for w in (theta^2 - 2 + x).regular_solutions()]
            [-1.414213562373095?, 1.414213562373095?]
        """
        return self._normal.root.value

    def log_degree(self) -> Integer:
        r"""
        Return the highest power of `\log x`.

        It is exact for linear combinations of one basis, and otherwise the power as written.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: [w.log_degree() for w in (theta^3 - x).regular_solutions()]
            [2, 1, 0]
        """
        return Integer(len(self._normal.parts) - 1)

    def series(self, k: int = 0) -> Any:
        r"""
        Return `g_k`, the lazy series of `\log(x)^k` (not divided by `k!`); a vector for a system.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: w = (theta^2 - x).regular_solutions()[0]
            sage: w.series(1)[10] == 1/factorial(10)^2
            True
            sage: w.series(2)
            0
        """
        k, value = integer(k, "the power of log", 0), self._normal
        if k not in self._series:
            part = value.parts[k] if k < len(value.parts) else [Series(value.functions.zero())] * value.size
            self._series[k] = lazy_value(part, self._is_vector)
        return self._series[k]

    def _expansion(self, prec: int) -> Expansion:
        value = self._normal
        components = [
            [
                Piece(
                    value.root.value,
                    [part[j].terms_below(prec) for part in value.parts],
                    [prec] * len(value.parts),
                )
            ]
            for j in range(value.size)
        ]
        return Expansion(components, self._is_vector, LocalVariable(SR.var(value.variable)))

    def symbolic(self, prec: int = 6) -> Any:
        r"""
        Return the terms below `x^{\lambda + \mathrm{prec}}` as a symbolic expression; a vector for a system.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (2*theta - 1 - 2*x).regular_solutions()[0].symbolic(3)
            1/2*(x^2 + 2*x + 2)*sqrt(x)
        """
        return self._expansion(integer(prec, "prec", 0)).symbolic()

    def plot(
        self, *interval: Any, prec: int = 20, part: str | None = None, parameters: Any = None, **options: Any
    ) -> Any:
        r"""
        Plot the partial sum of ``prec`` terms; one curve for each component. Nothing is claimed of convergence.

        INPUT:

        - ``interval`` -- ``a, b`` or ``(a, b)`` or ``(x, a, b)``; by default from 0 to 1
        - ``part`` -- ``'real'`` or ``'imag'``, for a solution that is not real
        - ``parameters`` -- dictionary from the names of the parameters to their values
        - ``options`` -- those of Sage's ``plot``

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 + x^2).regular_solutions()[1].plot(0, 8, prec=30)
            Graphics object consisting of 1 graphics primitive
        """
        values = {SR.var(str(name)): value for name, value in (parameters or {}).items()}
        sums = [e.subs(values) for e in self._expansion(integer(prec, "prec", 1))._expressions()]
        return plot_sums(sums, self._value.variable, interval, part, options)

    def derivative(self, count: int = 1) -> "RegularSolution":
        r"""
        Return the derivative of order ``count`` with respect to `x`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (2*theta - 1).regular_solutions()[0].derivative()
            x^(-1/2)*(1/2 + O(x^7))
        """
        count, value = 1 if str(count) == self._value.variable else integer(count, "count", 0), self._value
        for _ in range(count):
            value = value.theta().mapped(lambda series: series.scaled(1, -1))
        return RegularSolution(value, self._is_vector, (operator.methodcaller("derivative", count), (self,)))

    diff = derivative

    def _under(self, terms: Terms, recipe: Any) -> "RegularSolution":
        return RegularSolution(self._value.under(terms), self._is_vector, recipe)

    def __getitem__(self, component: int) -> "RegularSolution":
        if not self._is_vector:
            raise TypeError("a scalar solution has no components; its coefficients are w.series(k)[n]")
        index = integer(component, "the component")
        value = LogSeries(self._value.root, [[part[index]] for part in self._value.parts])
        return RegularSolution(value, False, (operator.getitem, (self, index)))

    def __add__(self, other: Any) -> "RegularSolution":
        if isinstance(other, int | Integer) and other == 0:
            return self
        total = self._value + log_series(other, self._value.variable)
        space = None
        if isinstance(other, RegularSolution) and self._space and other._space and self._space[0] is other._space[0]:
            # The sum is written with the lower exponent, from which the deciding terms reach further.
            space = (self._space[0], max(self._space[1], other._space[1]))
        return RegularSolution(total, self._is_vector, (operator.add, (self, other)), space)

    __radd__ = __add__

    def __neg__(self) -> "RegularSolution":
        return self * -1

    def __sub__(self, other: Any) -> "RegularSolution":
        return self + ([-entry for entry in other] if isinstance(other, list | tuple) else -other)

    def __rsub__(self, other: Any) -> "RegularSolution":
        return -self + other

    def __mul__(self, other: Any) -> "RegularSolution":
        value, factor = self._value, log_series(other, self._value.variable)
        other_is_vector = is_sequence(other) or getattr(other, "_is_vector", False)
        if self._is_vector and other_is_vector:
            raise TypeError("cannot multiply two vectors of solutions")
        series = factor.parts[0][0]
        is_constant = len(factor.parts) == 1 and not factor.root.value and series.start == 0 and series.stop in (0, 1)
        product = factor * value if other_is_vector else value * factor
        space = self._space if is_constant and not other_is_vector else None
        return RegularSolution(product, self._is_vector or other_is_vector, (operator.mul, (self, other)), space)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> "RegularSolution":
        return self * (Integer(1) / other)

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        try:
            difference = self - other
        except (TypeError, ValueError):
            return False
        value = difference._normal
        if not value:
            return True
        if any(series[0] for part in value.parts for series in part):
            return False
        raise ValueError("the first terms agree, but equality cannot be decided")

    def __hash__(self) -> int:
        return hash((self._value.variable, self._value.size))

    def _format(self, style: Text) -> str:
        return self._expansion(_SHOWN_TERMS)._format(style)


def _valuation_below(series: Series, stop: int) -> int | None:
    if not series.lazy:
        return series.start if series else None
    return next((n for n in range(series.start, stop) if series[n]), None)
