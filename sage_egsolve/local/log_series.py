"""The arithmetic of ``exp(Q(t))·t^λ·Σ g_k(t)·log(x)^k``, with vectors of lazy series g_k and t = x^(1/q)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from math import lcm

from sage.arith.misc import factorial
from sage.modules.free_module_element import FreeModuleElement
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..arithmetic.exponentials import Exponential, exponential_sum, mapped_exponential, theta_of
from ..arithmetic.extensions import Root, root_in
from ..arithmetic.factors import as_integer
from ..arithmetic.promotion import common_field, embeds
from ..arithmetic.rings import functions_over, to_series
from ..arithmetic.series import Series
from ..expressions.expanding import expand_at_zero
from ..expressions.log_sums import Monomial
from ..limits import Limits
from ..recurrence.terms import Terms, trimmed
from ..sage_types import Argument, Field, FieldMap, FunctionField, Scalar


@dataclass(frozen=True)
class LogSeries:
    """
    ``parts[k][j]`` multiplies ``exp(Q)·t^λ·log(x)^k`` in component j. λ is ``root.value``, and Q is ``exponential``.

    The series are in t, but their variable keeps the name of x.
    """

    root: Root
    parts: Sequence[Sequence[Series]]
    # A degree up to which the series may well be zero, although their streams start lower.
    expected: int | None = None
    ramification: int = 1
    exponential: Exponential = ()

    @property
    def is_regular(self) -> bool:
        return self.ramification == 1 and not self.exponential

    @property
    def exponent(self) -> Scalar:
        """The power of x."""
        return self.root.value if self.ramification == 1 else self.root.value / self.ramification

    @property
    def functions(self) -> FunctionField:
        return self.parts[0][0].exact.parent()

    @property
    def variable(self) -> str:
        return self.functions.variable_name()

    @property
    def size(self) -> int:
        return len(self.parts[0])

    def __bool__(self) -> bool:
        return any(any(part) for part in self.parts)

    def require_size(self, size: int) -> None:
        if self.size != size:
            raise ValueError(f"the right-hand side has {self.size} components, but the operator has size {size}")

    def mapped(self, function: Callable[[Series], Series]) -> "LogSeries":
        return replace(self, parts=[[function(series) for series in part] for part in self.parts])

    def as_component(self, index: int, size: int) -> "LogSeries":
        """The vector that has this function of size 1 in one component, and is zero elsewhere."""
        zero = Series(self.functions.zero())
        return replace(self, parts=[[series if j == index else zero for j in range(size)] for (series,) in self.parts])

    def shifted(self, count: int) -> "LogSeries":
        """The same function, written with the exponent λ + count."""
        moved = self.mapped(lambda series: series.scaled(1, -count)) if count else self
        expected = None if self.expected is None else self.expected - count
        return replace(moved, root=replace(self.root, value=self.root.value + count), expected=expected)

    def _over(self, root: Root, embed: FieldMap) -> "LogSeries":
        functions = functions_over(root.field, self.variable)
        moved = self.mapped(lambda series: series.over(functions, embed))
        exponential = mapped_exponential(self.exponential, embed)
        return replace(moved, root=replace(root, value=embed(self.root.value)), exponential=exponential)

    def ramified(self, ramification: int) -> "LogSeries":
        """The same function, with a multiple of its ramification."""
        step = ramification // self.ramification
        if step == 1:
            return self
        return LogSeries(
            replace(self.root, value=self.root.value * step),
            [[series.substituted(step) for series in part] for part in self.parts],
            None if self.expected is None else self.expected * step,
            ramification,
            mapped_exponential(self.exponential, self.root.field, step),
        )

    def in_root(self, order: int) -> "LogSeries":
        """This function of x^(1/order), as a function of x."""
        if order == 1:
            return self
        parts = [[series.scaled(QQ(order) ** -k) for series in part] for k, part in enumerate(self.parts)]
        return replace(self, parts=parts, ramification=self.ramification * order)

    def _knows(self, field: Field) -> bool:
        return embeds(field, self.root.base)

    def admitting(self, field: Field) -> tuple["LogSeries", FieldMap]:
        """This function over a field that also holds ``field``, and the map from ``field`` into it."""
        root = self.root
        if self._knows(field):
            return self, root.field if root.base is root.field else lambda c: root.embed(root.base(c))
        common = common_field(root.field, field)
        if common is root.field:
            return self, common
        return self._over(Root(root.base, common, lambda c: common(root.embed(c)), None), common), common

    def _with(self, other: "LogSeries") -> tuple["LogSeries", "LogSeries"]:
        """Both functions over one field, and with one ramification."""
        if self.variable != other.variable:
            raise TypeError(f"several series variables: {self.variable} and {other.variable}")
        if self.ramification != other.ramification:
            common = lcm(self.ramification, other.ramification)
            return self.ramified(common)._with(other.ramified(common))
        if other._knows(self.root.field) and not self._knows(other.root.field):
            right, left = other._with(self)
            return left, right
        left, embed = self.admitting(other.root.field)
        return left, other._over(left.root, embed) if left.root.field is not other.root.field else other

    def __add__(self, other: "LogSeries") -> "LogSeries":
        if self.size != other.size:
            raise TypeError(f"cannot add vectors of sizes {self.size} and {other.size}")
        if not self or not other:
            return self if self else other
        left, right = self._with(other)
        if left.exponential != right.exponential:
            raise ValueError(
                "the exponential parts differ, so the sum is no formal solution; "
                "keep the summands apart, or use general() or symbolic()"
            )
        shift = as_integer(right.root.value - left.root.value)
        if shift is None:
            unit = "an integer" if left.ramification == 1 else f"a multiple of 1/{left.ramification}"
            raise ValueError(
                f"the exponents {self.exponent} and {other.exponent} do not differ by {unit}, "
                f"so the sum is no {'regular' if left.is_regular else 'formal'} solution; "
                "keep the summands apart, or use general() or symbolic()"
            )
        left, right = (left, right.shifted(-shift)) if shift > 0 else (left.shifted(shift), right)
        zeros = [Series(left.functions.zero())] * self.size
        pairs = zip_longest(left.parts, right.parts, fillvalue=zeros)
        return replace(left, parts=[[f + g for f, g in zip(*pair)] for pair in pairs])

    def __mul__(self, scalar: "LogSeries") -> "LogSeries":
        """The product with a function of size 1."""
        left, right = self._with(scalar)
        count = len(left.parts) + len(right.parts) - 1
        parts = [[Series(left.functions.zero())] * self.size for _ in range(count)]
        for k, part in enumerate(left.parts):
            for l, (factor,) in enumerate(right.parts):
                parts[k + l] = [total + series * factor for total, series in zip(parts[k + l], part)]
        root = replace(left.root, value=left.root.value + right.root.value)
        return LogSeries(root, parts, None, left.ramification, exponential_sum(left.exponential, right.exponential))

    def theta(self) -> "LogSeries":
        higher = [*self.parts[1:], [Series(self.functions.zero())] * self.size]
        slope, step = theta_of(self.exponential, self.functions), QQ((1, self.ramification))

        def derived(f: Series) -> Series:
            total = f.theta() + f.scaled(self.root.value) + f * slope
            return total if step == 1 else total.scaled(step)

        pairs = enumerate(zip(self.parts, higher))
        return replace(self, parts=[[derived(f) + g.scaled(k + 1) for f, g in zip(*pair)] for k, pair in pairs])

    def derivative(self) -> "LogSeries":
        return self.theta().mapped(lambda series: series.scaled(1, -self.ramification))

    def under(self, terms: Terms) -> "LogSeries":
        """The image under an operator of the same size."""
        value, embed = self.admitting(terms.field)
        powers = [value]
        for _ in range(max(terms.orders)):
            powers.append(powers[-1].theta())
        parts = [[Series(value.functions.zero())] * self.size for _ in value.parts]
        for i, row in enumerate(terms.rows):
            for j, entry in row.items():
                for coefficient, power in zip(entry, powers):
                    factor = coefficient.over(value.functions, embed).substituted(self.ramification)
                    for total, part in zip(parts, power.parts):
                        total[i] += factor * part[j]
        return replace(value, parts=parts)

    def rows_for(self, terms: Terms, embed: FieldMap) -> list[tuple[Series, ...]]:
        """As a right-hand side of ``terms.cleared``: by rows, and in the basis log(x)^k/k!."""
        multipliers = [Series(multiplier).over(self.functions, embed) for multiplier in terms.multipliers]
        return [
            trimmed([(multiplier * part[i]).scaled(factorial(k)) for k, part in enumerate(self.parts)])
            for i, multiplier in enumerate(multipliers)
        ]


def monomial_times(key: Monomial, series: Series) -> LogSeries:
    zero = Series(series.exact.parent().zero())
    return LogSeries(root_in(series.field, key.exponent), [[zero]] * key.log + [[series]], None, 1, key.exponential)


def is_sequence(value: Argument) -> bool:
    return isinstance(value, list | tuple | FreeModuleElement)


def scalar_function(value: Argument, variable: str) -> LogSeries:
    """A constant, a series or a symbolic expression as a function of size 1."""
    if parent(value) is SR:
        total, ramification = expand_at_zero(value, variable, Limits())
        first, *others = (monomial_times(key, series).in_root(ramification) for key, series in total.items())
        return sum(others, first)
    series, precision = to_series(value, variable)
    if precision is not None:
        raise ValueError(f"the O-term of {value} would be lost; give a polynomial or a lazy series")
    return monomial_times(Monomial(0), series)


def stacked(entries: list[LogSeries]) -> LogSeries:
    """The vector of some functions of size 1."""
    vectors = [entry.as_component(i, len(entries)) for i, entry in enumerate(entries)]
    return sum(vectors[1:], vectors[0])
