"""A formal solution, as a value."""

import operator
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from sage.modules.free_module_element import vector
from sage.rings.integer import Integer
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.fields import fresh_name, names_in
from ..arithmetic.fractions import in_lowest_terms
from ..arithmetic.lazy_series import to_lazy
from ..arithmetic.series import Series
from ..arithmetic.vectors import safe_vector
from ..display.objects import DisplayedObject
from ..display.styles import Text
from ..evaluation.discs import warn_outside, zeros_of
from ..evaluation.plotting import plot_sums
from ..evaluation.request import Evaluation, Table, critical_for, table
from ..evaluation.witness import (
    Side,
    Witness,
    component_of,
    given_side,
    own_witness,
    rational_components,
    total,
    under,
)
from ..expressions.meanings import Meanings
from ..expressions.trees import storable
from ..expressions.user_numbers import exact_expression
from ..limits import Limits, integer
from ..local.log_series import LogSeries, is_sequence, scalar_function, stacked
from ..printing.expansion import Expansion, LocalVariable, Piece
from ..recurrence.moving import from_d
from ..recurrence.terms import Terms
from ..sage_types import (
    Argument,
    Ball,
    Expression,
    Field,
    FloatingNumber,
    Graphics,
    Recipe,
    SageSeries,
    SageVector,
    Scalar,
)
from .provenance import Provenance, same_data

_SHOWN_TERMS = 7


def series_variable(variable: str, field: Field, ramification: int) -> str:
    return variable if ramification == 1 else fresh_name("t", [variable, *names_in(field)])


def lazy_value(components: Sequence[Series], is_vector: bool, ramification: int = 1) -> SageSeries | SageVector:
    """Some series as one of Sage's lazy Laurent series, or as an immutable vector of them."""
    field = components[0].field
    ring = LazyLaurentSeriesRing(field, series_variable(components[0].polynomials.variable_name(), field, ramification))
    entries = [to_lazy(series, ring) for series in components]
    if not is_vector:
        return entries[0]
    value = safe_vector(ring, entries)
    value.set_immutable()
    return value


def cut(value: LogSeries, stop: int) -> list[Piece]:
    """For each component, its terms below the index ``stop``."""
    tables = ([part[j].terms_below(stop) for part in value.parts] for j in range(value.size))
    stops = [stop] * len(value.parts)
    return [Piece(value.exponent, terms, stops, value.ramification, value.exponential) for terms in tables]


def log_series(value: Argument, variable: str) -> LogSeries:
    """Whatever a user may give as a function: a constant, series, expression or solution, or a list of them."""
    if isinstance(value, Solution):
        if value._value.variable != variable:
            raise TypeError(f"several series variables: {variable} and {value._value.variable}")
        return value._value
    if not is_sequence(value):
        return scalar_function(value, variable)
    entries = [log_series(entry, variable) for entry in value]
    if not entries or any(entry.size > 1 for entry in entries):
        raise TypeError("a vector of functions needs one scalar entry for each component")
    return stacked(entries)


class Solution(DisplayedObject):
    r"""
    A function `e^{Q} x^\lambda \sum_k g_k(x^{1/q}) \log(x)^k`, where each `g_k` is a lazy series or a vector of
    them. A regular solution has `Q = 0` and `q = 1`.

    Solutions add if they have one `Q` and one `\lambda` modulo `1/q`, and multiply with constants and series.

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

    def __init__(self, value: LogSeries, is_vector: bool, recipe: Recipe, provenance: Provenance | None = None) -> None:
        self._value = value
        self._is_vector = is_vector
        self._recipe = recipe
        self._provenance = provenance or Provenance()
        self._series: dict[int, SageSeries | SageVector] = {}

    @cached_property
    def _normal_form(self) -> tuple[LogSeries, bool]:
        return self._provenance.normal_form(self._value)

    @property
    def _normal(self) -> LogSeries:
        return self._normal_form[0]

    def exponent(self) -> Scalar:
        r"""
        Return `\lambda`, chosen so that the least valuation of the series is 0.

        A value that comes from arithmetic can be zero without looking so. If no nonzero term is found (see
        :ref:`limits`), `\lambda` is a lower bound, and a warning says so. Linear combinations of the solutions of
        one operator are always decided.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: [QQbar(w.exponent()) for w in (theta^2 - 2 + x).regular_solutions()]
            [-1.414213562373095?, 1.414213562373095?]
        """
        value, is_certain = self._normal_form
        if not is_certain:
            warnings.warn("no nonzero term was found, so the exponent is only a lower bound", stacklevel=2)
        return in_lowest_terms(value.exponent)

    def exponential_part(self) -> Expression:
        r"""
        Return `Q`, a sum of negative rational powers of `x`, as a symbolic expression.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: [w.exponential_part() for w in (A.D()^2 - x).at(Infinity).formal_solutions()]
            [-2/3/x^(3/2), 2/3/x^(3/2)]
        """
        value = self._value
        return LocalVariable(SR.var(value.variable)).exponential_part(value.exponential, value.ramification, Meanings())

    def ramification(self) -> Integer:
        r"""
        Return `q`: the index `n` of :meth:`series` stands for `x^{n/q}`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: w = (A.D()^2 - x).at(Infinity).formal_solutions()[1]
            sage: w.ramification(), w.series(0)
            (2, 1 + 5/48*t^3 + 385/4608*t^6 + O(t^7))
        """
        return Integer(self._value.ramification)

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

    def series(self, k: int = 0) -> SageSeries | SageVector:
        r"""
        Return `g_k`, the lazy series of `\log(x)^k` (not divided by `k!`); a vector for a system.

        Its variable is `t = x^{1/q}` if the :meth:`ramification` `q` is not 1.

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
            self._series[k] = lazy_value(part, self._is_vector, value.ramification)
        return self._series[k]

    def _expansion(self, stop: int) -> Expansion:
        components = [[piece] for piece in cut(self._normal, stop)]
        return Expansion(components, self._is_vector, LocalVariable(SR.var(self._value.variable)))

    def symbolic(self, prec: int = 6) -> Expression | SageVector:
        r"""
        Return the terms below `x^{\lambda + \mathrm{prec}}` as a symbolic expression; a vector for a system.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (2*theta - 1 - 2*x).regular_solutions()[0].symbolic(3)
            1/2*(x^2 + 2*x + 2)*sqrt(x)
        """
        return self._expansion(integer(prec * self._value.ramification if prec in QQ else prec, "prec", 0)).symbolic()

    def plot(
        self,
        *interval: Argument,
        prec: int = 20,
        part: str | None = None,
        parameters: Argument = None,
        continued: bool = False,
        **options: Argument,
    ) -> Graphics:
        r"""
        Plot the partial sum of ``prec`` terms; one curve for each component.

        A warning says if the interval reaches beyond the nearest singular point.

        INPUT:

        - ``interval`` -- ``a, b`` or ``(a, b)`` or ``(x, a, b)``; by default from 0 to 1
        - ``part`` -- ``'real'`` or ``'imag'``, for a solution that is not real
        - ``parameters`` -- dictionary from the names of the parameters to their values
        - ``continued`` -- if true, also draw the solution itself, from :meth:`evaluate`
        - ``options`` -- those of Sage's ``plot``

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 + x^2).regular_solutions()[1].plot(0, 8, prec=30)
            Graphics object consisting of 1 graphics primitive
        """
        values = {
            SR.var(str(name)): exact_expression(value, f"the value of {name}")
            for name, value in (parameters or {}).items()
        }
        sums = [
            e.subs(values) for e in self._expansion(integer(prec, "prec", 1) * self._value.ramification)._expressions()
        ]

        def solution(points: list[Argument], digits: int) -> Table:
            return table(
                [self._normal],
                [self._witness()],
                Evaluation(points, digits, None, False, Limits(), is_for_plot=True),
            )

        def check(low: Argument, high: Argument) -> None:
            if any(series.stop is None for own in self._normal.parts for series in own):
                known, x = critical_for(self._witness()), SR.var(self._value.variable)
                factors = [factor.subs(values) for own in known.products for factor in own]
                warn_outside(x, [low, high], LocalVariable(x), lambda: zeros_of(factors, known.variable))

        return plot_sums(sums, self._value.variable, interval, part, options, solution if continued else None, check)

    def _witness(self) -> Witness | None:
        provenance = self._provenance
        if provenance.operator is not None:
            return own_witness(provenance.operator._local, self._value)
        return provenance.witness() if provenance.witness else None

    def evaluate(
        self,
        z: Argument,
        digits: int = 15,
        path: Argument = None,
        certified: bool = True,
        *,
        derivative: int = 0,
        relative: bool = False,
        **limits: int,
    ) -> Ball | FloatingNumber | SageVector | list:
        r"""
        Return the value at ``z``, continued from 0, as a complex ball that contains it; a vector for a system.

        Powers and logarithms have their principal branches where the path leaves 0. A divergent series stands for its
        Borel sum in that direction; see :ref:`irregular`.

        INPUT:

        - ``z`` -- a rational or algebraic number, a float (see :ref:`numbers`), a constant such as
          ``pi``, or infinity. At a singular point the result is the limit, if there is one. For a list of
          points the result is a list, found in one sweep.
        - ``digits`` -- each radius is at most `10^{-\mathrm{digits}} \max(1, |\mathrm{value}|)`
        - ``path`` -- the points by which to go, joined by straight lines; its ends may be left out
        - ``certified`` -- if false, return floating-point numbers. Only then may the coefficients be lazy series
          without a formula: the series is summed inside its disc until its terms are small, which proves nothing.
        - ``derivative`` -- the order of the derivative that is evaluated
        - ``relative`` -- if true, each radius is at most `10^{-\mathrm{digits}} |\mathrm{value}|`; where a value may
          be 0, that ends in :class:`~sage_egsolve.LimitError`
        - ``limits`` -- see :ref:`limits`

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: w = (theta*(theta + 1/5) - x*(theta + 1/2)*(theta + 1/3)).regular_solutions().solution(0)
            sage: w.evaluate(1)
            [1.564304043063188... +/- ...]
            sage: w.evaluate(2, path=[1 + I]).imag() > 0
            True
            sage: sine = (A.D()^2 + 1).regular_solutions()[1]
            sage: sine.evaluate([1, 2], 5, derivative=1)
            [[0.5403... +/- ...], [-0.4161... +/- ...]]
        """
        request = Evaluation(z, digits, path, certified, Limits.from_keywords(limits), derivative, relative)
        witness = self._witness()
        request = request.exact(lambda: critical_for(witness))
        found = request.numbers(lambda own: table([self._normal], [witness], own))
        return request.result([vector(values) if self._is_vector else values[0] for values in found])

    def derivative(self, *arguments: Argument) -> "Solution":
        r"""
        Return the derivative with respect to `x`. As in Sage, the arguments may give the variable and the order.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (2*theta - 1).regular_solutions()[0].derivative()
            x^(-1/2)*(1/2 + O(x^7))
        """
        count, value = _derivative_order(arguments, self._value.variable), self._value
        for _ in range(count):
            value = value.derivative()
        recipe = (operator.methodcaller("derivative", count), (self,))

        def witness() -> Witness | None:
            own = self._witness()
            functions = own.terms.functions if own else value.functions
            return total(value, [under(own, *from_d([Series(functions(k == count)) for k in range(count + 1)]))])

        return Solution(value, self._is_vector, recipe, replace(self._derived, witness=witness))

    diff = derivative

    def is_zero(self) -> bool:
        r"""
        Return whether this is zero, or raise ``ValueError`` if that cannot be decided.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: v, u = (theta^2 - x).regular_solutions()
            sage: (v - u).is_zero(), (v - v).is_zero()
            (False, True)
        """
        value, is_certain = self._normal_form
        if not is_certain:
            raise ValueError("the first terms vanish, but whether all do cannot be decided")
        return not value

    def __bool__(self) -> bool:
        """As for Sage's lazy series, false only with a proof."""
        return bool(self._normal)

    @property
    def _derived(self) -> Provenance:
        """The provenance of a derivative, or of a particular solution with this right-hand side."""
        return Provenance(may_cancel=self._provenance.may_cancel and self._provenance.operator is None)

    def __getitem__(self, component: int) -> "Solution":
        if not self._is_vector:
            raise TypeError("a scalar solution has no components; its coefficients are w.series(k)[n]")
        index = integer(component, "the component")

        def witness() -> Witness | None:
            return (own := self._witness()) and replace(own, shown=[own.shown[index]])

        recipe = (operator.getitem, (self, index))
        return Solution(component_of(self._value, index), False, recipe, Provenance(witness=witness))

    def __add__(self, other: Argument) -> "Solution":
        if isinstance(other, int | Integer) and other == 0:
            return self
        summand = log_series(other, self._value.variable)
        value = self._value + summand
        provenance = self._provenance.plus(other._provenance) if isinstance(other, Solution) else Provenance()

        def witness() -> Witness | None:
            return (own := self._witness()) and total(value, [under(own), side_of(other, summand, own.terms)])

        recipe = (operator.add, (self, frozen(other)))
        return Solution(value, self._is_vector, recipe, replace(provenance, witness=witness))

    __radd__ = __add__

    def __neg__(self) -> "Solution":
        return self * -1

    def __sub__(self, other: Argument) -> "Solution":
        return self + ([-entry for entry in other] if isinstance(other, list | tuple) else -other)

    def __rsub__(self, other: Argument) -> "Solution":
        return -self + other

    def __mul__(self, other: Argument) -> "Solution":
        value, factor = self._value, log_series(other, self._value.variable)
        other_is_vector = is_sequence(other) or getattr(other, "_is_vector", False)
        if self._is_vector and other_is_vector:
            raise TypeError("cannot multiply two vectors of solutions")
        is_constant = (
            factor.is_regular and len(factor.parts) == 1 and not factor.root.value and factor.parts[0][0].is_constant
        )
        product = factor * value if other_is_vector else value * factor
        is_scaled = is_constant and not other_is_vector
        provenance = replace(self._provenance, is_normal=False) if is_scaled else Provenance()

        def witness() -> Witness | None:
            own, functions = self._witness(), None if other_is_vector else rational_components(factor)
            if own and is_scaled:
                return replace(own, value=own.value * factor)
            return total(product, [under(own, *functions)]) if functions else None

        recipe = (operator.mul, (self, frozen(other)))
        return Solution(product, self._is_vector or other_is_vector, recipe, replace(provenance, witness=witness))

    __rmul__ = __mul__

    def __truediv__(self, other: Argument) -> "Solution":
        return self * (Integer(1) / other)

    def __eq__(self, other: object) -> bool:
        if same_data(self, other):
            return True
        try:
            difference = self - other
        except (TypeError, ValueError):
            return False
        return difference.is_zero()

    def __hash__(self) -> int:
        return hash((self._value.variable, self._value.size))

    def _format(self, style: Text) -> str:
        return self._expansion(_SHOWN_TERMS)._format(style)


def side_of(given: Argument, value: LogSeries, source: Terms) -> Side | None:
    """For what a user gave, whose :func:`log_series` is ``value``."""
    return under(given._witness()) if isinstance(given, Solution) else given_side(source, value)


def frozen(value: Argument) -> Argument:
    """An operand for a recipe, which a later change of the caller's list or vector must not reach."""
    return tuple(map(storable, value)) if is_sequence(value) else storable(value)


def _derivative_order(arguments: tuple[Argument, ...], variable: str) -> int:
    """The order that arguments such as (), (2,), (x, 2) or (x, x) ask for."""
    count, follows_variable = 0, False
    for argument in arguments:
        is_variable = str(argument) == variable
        count += 1 if is_variable else integer(argument, "the order of a derivative", 0) - follows_variable
        follows_variable = is_variable
    return count if arguments else 1
