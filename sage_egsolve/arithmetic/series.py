"""
Laurent series that never test an infinite stream for zero.

A :class:`Series` is a rational function plus a finite sum of shifted streams. Building one reads no
coefficient, and reading one reads of its sources only what it must. An interrupted read loses nothing.
"""

from collections.abc import Callable, Hashable
from functools import cached_property
from operator import mul

from ..sage_types import Expression, Field, FieldMap, FunctionField, RationalFunction, Ring, Scalar
from .fractions import coprime_fraction, fraction_product, fraction_sum, times_monomial

# Up to this many new coefficients of a product are cheaper one by one than by a polynomial product.
_FEW = 8
# A rational function is dense, and pays for every degree between itself and 0.
_FARTHEST_EXACT = 10**6


def valuation(function: RationalFunction) -> int:
    """The order at 0 of a nonzero rational function."""
    return int(function.numerator().valuation() - function.denominator().valuation())


def apply_theta(function: RationalFunction) -> RationalFunction:
    """Return x·d/dx of a polynomial or a rational function."""
    return function.derivative() * function.parent().gen()


def map_function(function: RationalFunction, functions: FunctionField, embed: FieldMap) -> RationalFunction:
    """Carry a rational function into the field ``functions``, coefficient by coefficient."""
    numerator, denominator = (
        functions.ring()([embed(c) for c in part.list()]) for part in (function.numerator(), function.denominator())
    )
    return coprime_fraction(functions, numerator, denominator)


class Stream:
    """Coefficients on demand; those below ``start`` are zero."""

    @cached_property
    def start(self) -> int:
        raise NotImplementedError

    def read(self, first: int, stop: int) -> list[Scalar]:
        """The coefficients of degree ``first`` to ``stop - 1``, where ``start <= first``."""
        raise NotImplementedError

    @cached_property
    def derivative(self) -> "Derivative":
        return Derivative(self)


class Source(Stream):
    """A stream given by a function that does its own caching. Sources with one ``key`` are equal."""

    def __init__(
        self, coefficient: Callable[[int], Scalar], start: int | Callable[[], int], key: Hashable = None
    ) -> None:
        self.coefficient = coefficient
        self._start = start
        self._key = object() if key is None else key

    @cached_property
    def start(self) -> int:
        return self._start() if callable(self._start) else self._start

    def read(self, first: int, stop: int) -> list[Scalar]:
        return list(map(self.coefficient, range(first, stop)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Source) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


class Alias(Source):
    """A series under a key that says which other sources it equals."""

    def __init__(self, series: "Series", key: Hashable) -> None:
        super().__init__(series.__getitem__, lambda: series.start, ("alias", key))
        self.series = series

    def read(self, first: int, stop: int) -> list[Scalar]:
        return self.series.read(first, stop)


class Formula(Alias):
    """A series with the symbolic ``expression`` in ``symbol`` that it is the expansion of."""

    def __init__(self, series: "Series", expression: Expression, symbol: Expression) -> None:
        super().__init__(series, object())
        self.expression, self.symbol = expression, symbol


def with_formula(series: "Series", expression: Expression, symbol: Expression) -> "Series":
    return Series.of_stream(series.exact.parent(), Formula(series, expression, symbol)) if series.lazy else series


class Mapped(Source):
    """A stream carried into another field."""

    def __init__(self, stream: Stream, field: Field, embed: FieldMap) -> None:
        super().__init__(lambda n: self.read(n, n + 1)[0], lambda: stream.start, (stream, field, embed))
        self.stream = stream
        self.embed = embed

    def read(self, first: int, stop: int) -> list[Scalar]:
        return list(map(self.embed, self.stream.read(first, stop)))


class Spread(Source):
    """A stream with ``scale·x^step`` for x."""

    def __init__(self, stream: Stream, step: int, scale: Scalar) -> None:
        super().__init__(lambda n: self.read(n, n + 1)[0], lambda: stream.start * step, (stream, step, str(scale)))
        self.stream, self.step, self.scale = stream, step, scale

    def read(self, first: int, stop: int) -> list[Scalar]:
        low, high = -(-first // self.step), -(-stop // self.step)
        values = self.stream.read(low, high) if low < high else []
        if not self.scale.is_one():
            values = [c and c * self.scale**n for n, c in enumerate(values, low)]
        spread = [self.scale.parent().zero()] * (stop - first)
        spread[low * self.step - first :: self.step] = values
        return spread


class Derivative(Stream):
    """The image of a stream under θ."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream

    @cached_property
    def start(self) -> int:
        return self.stream.start

    def read(self, first: int, stop: int) -> list[Scalar]:
        return list(map(mul, self.stream.read(first, stop), range(first, stop)))


class Product(Stream):
    """The product of two nonzero series."""

    def __init__(self, left: "Series", right: "Series") -> None:
        self.factors = (left, right)
        self._known: tuple[list[Scalar], list[Scalar]] = ([], [])
        self._values: list[Scalar] = []

    @cached_property
    def start(self) -> int:
        return sum(factor.start for factor in self.factors)

    def read(self, first: int, stop: int) -> list[Scalar]:
        length = stop - self.start
        if length > len(self._values):
            self._values += self._further(length)
        return self._values[first - self.start : length]

    def _further(self, length: int) -> list[Scalar]:
        for factor, known in zip(self.factors, self._known):
            stop = factor.start + length
            known += factor.read(factor.start + len(known), min(stop, factor.stop or stop))
        short, long = sorted(self._known, key=len)
        done = len(self._values)
        ring = self.factors[0].polynomials
        if length - done > _FEW:
            return ring(short)._mul_trunc_(ring(long), length).padded_list(length)[done:]
        zero = ring.base_ring().zero()
        return [sum((c * long[n - k] for k, c in enumerate(short[: n + 1]) if c), zero) for n in range(done, length)]


class Inverse(Source):
    """The inverse of a series; ``start`` gives the exact valuation of the inverse."""

    def __init__(self, series: "Series", start: Callable[[], int], key: Hashable) -> None:
        super().__init__(lambda n: self.read(n, n + 1)[0], start, key)
        self._series = series
        self._known: list[Scalar] = []
        self._values: list[Scalar] = []

    def read(self, first: int, stop: int) -> list[Scalar]:
        length, known, values = stop - self.start, self._known, self._values
        if length > len(known):
            known += self._series.read(len(known) - self.start, length - self.start)
        if length - len(values) > _FEW:
            values += self._series.polynomials(known).inverse_series_trunc(length).padded_list(length)[len(values) :]
        while len(values) < length:
            values.append((int(not values) - sum(map(mul, known[len(values) : 0 : -1], values))) / known[0])
        return values[first - self.start : length]


class _Expansion(Stream):
    """The series of a nonzero rational function."""

    def __init__(self, function: RationalFunction) -> None:
        self.start = valuation(function)
        numerator, denominator = function.numerator(), function.denominator()
        self._numerator = numerator >> numerator.valuation()
        self._denominator = denominator >> denominator.valuation()
        self.is_finite = self._denominator.degree() == 0
        self._values = self._numerator.list() if self.is_finite else []
        self.stop = self.start + len(self._values) if self.is_finite else None

    def read(self, first: int, stop: int) -> list[Scalar]:
        length = stop - self.start
        if length > len(self._values) and not self.is_finite:
            ahead = max(length, 3 * len(self._values) // 2)
            inverse = self._denominator.inverse_series_trunc(ahead)
            self._values = self._numerator._mul_trunc_(inverse, ahead).padded_list(ahead)
        values = self._values[first - self.start : length]
        return values + [self._numerator.base_ring().zero()] * (stop - first - len(values))


class Series:
    """The series ``exact + Σ c·x^shift·stream``, where ``lazy`` maps ``(stream, shift)`` to ``c``."""

    def __init__(self, exact: RationalFunction, lazy: dict[tuple[Stream, int], Scalar] | None = None) -> None:
        self.exact = exact
        self.lazy = {key: scalar for key, scalar in lazy.items() if scalar} if lazy else {}

    @classmethod
    def of_stream(cls, functions: FunctionField, stream: Stream) -> "Series":
        """A stream as a series over the base of the field of rational functions ``functions``."""
        return cls(functions.zero(), {(stream, 0): functions.base_ring().one()})

    @property
    def polynomials(self) -> Ring:
        return self.exact.parent().ring()

    @property
    def field(self) -> Field:
        return self.exact.parent().base_ring()

    def __bool__(self) -> bool:
        """False only for a series that is zero as written."""
        return bool(self.lazy or self.exact)

    @cached_property
    def _expansion(self) -> _Expansion:
        return _Expansion(self.exact)

    @cached_property
    def _summands(self) -> list[tuple[Stream, int, Scalar]]:
        summands = [(stream, shift, scalar) for (stream, shift), scalar in self.lazy.items()]
        return [*summands, (self._expansion, 0, self.field.one())] if self.exact else summands

    @cached_property
    def start(self) -> int:
        """A lower bound for the valuation, exact for a rational function; 0 for zero."""
        return min((stream.start + shift for stream, shift, _ in self._summands), default=0)

    @property
    def stop(self) -> int | None:
        """One more than the degree of a Laurent polynomial; ``None`` for any other series."""
        if self.lazy:
            return None
        return self._expansion.stop if self.exact else 0

    @property
    def is_monomial(self) -> bool:
        """Whether this series is ``c·x^start`` as written, with a nonzero c."""
        return self.stop == self.start + 1

    @property
    def is_constant(self) -> bool:
        """Whether this series is a constant as written; zero counts."""
        return self.start == 0 and self.stop in (0, 1)

    def read(self, first: int, stop: int) -> list[Scalar]:
        """The coefficients of degree ``first`` to ``stop - 1``."""
        total = None
        for stream, shift, scalar in self._summands:
            low = max(first, stream.start + shift)
            if low >= stop:
                continue
            values = stream.read(low - shift, stop - shift)
            if not scalar.is_one():
                values = [scalar * value for value in values]
            if total is None:
                total = [self.field.zero()] * (low - first) + values if low > first else values
            else:
                total[low - first :] = [a + b for a, b in zip(total[low - first :], values)]
        return [self.field.zero()] * (stop - first) if total is None else total

    def __getitem__(self, degree: int) -> Scalar:
        return self.read(degree, degree + 1)[0]

    def reader(self) -> Callable[[int], Scalar]:
        """The function from a degree to its coefficient, with as few steps between as can be."""
        if len(self.lazy) == 1 and not self.exact:
            (((stream, shift), scalar),) = self.lazy.items()
            if isinstance(stream, Source) and scalar.is_one():
                coefficient = stream.coefficient
                return lambda degree: coefficient(int(degree) - shift)
        return lambda degree: self[int(degree)]

    def terms_below(self, stop: int) -> dict[int, Scalar]:
        """The nonzero coefficients of degree below ``stop``."""
        stop = stop if self.stop is None else min(stop, self.stop)
        return {n: c for n, c in enumerate(self.read(self.start, stop), self.start) if c}

    def cut(self, stop: int) -> RationalFunction:
        """The terms of degree below ``stop``, as a rational function."""
        if self.stop is not None and self.stop <= stop:
            return self.exact
        functions = self.exact.parent()
        return functions(self.polynomials(self.read(self.start, stop))) * functions.gen() ** self.start

    def __add__(self, other: "Series") -> "Series":
        if not self or not other:
            return self or other
        lazy = dict(self.lazy)
        for key, scalar in other.lazy.items():
            lazy[key] = lazy[key] + scalar if key in lazy else scalar
        return Series(fraction_sum(self.exact, other.exact), lazy)

    def __neg__(self) -> "Series":
        return Series(-self.exact, {key: -scalar for key, scalar in self.lazy.items()})

    def __sub__(self, other: "Series") -> "Series":
        return self + -other

    def __mul__(self, other: "Series") -> "Series":
        if not self or not other:
            return other if self else self
        if not self.lazy and not other.lazy:
            for monomial, series in ((self.exact, other.exact), (other.exact, self.exact)):
                if monomial.numerator().is_term() and monomial.denominator().is_term():
                    scalar = monomial.numerator().leading_coefficient()
                    return Series(times_monomial(series, scalar, valuation(monomial)))
            return Series(fraction_product(self.exact, other.exact))
        for monomial, series in ((self, other), (other, self)):
            if monomial.is_monomial:
                return series.scaled(monomial[monomial.start], monomial.start)
        return Series.of_stream(self.exact.parent(), Product(self, other))

    def scaled(self, scalar: Scalar, shift: int = 0) -> "Series":
        """Return ``scalar·x^shift`` times this series."""
        scalar = self.field(scalar)
        if self.exact and abs(shift) > _FARTHEST_EXACT:
            stream = Series.of_stream(self.exact.parent(), self._expansion)
            return (stream + Series(self.exact.parent().zero(), self.lazy)).scaled(scalar, shift)
        exact = self.exact and times_monomial(self.exact, scalar, shift)
        return Series(exact, {(stream, k + shift): c * scalar for (stream, k), c in self.lazy.items()})

    def substituted(self, step: int, scale: Scalar = 1) -> "Series":
        """This series with ``scale·x^step`` for x, where ``step`` is positive."""
        scale = self.field(scale)
        if step == 1 and scale.is_one():
            return self
        numerator, denominator = (
            self.polynomials({n * step: c * scale**n for n, c in part.dict().items()})
            for part in (self.exact.numerator(), self.exact.denominator())
        )
        lazy: dict[tuple[Stream, int], Scalar] = {
            (Spread(s, step, scale), k * step): c * scale**k for (s, k), c in self.lazy.items()
        }
        return Series(self.exact.parent()(numerator, denominator), lazy)

    def theta(self) -> "Series":
        derived = Series(apply_theta(self.exact), {(s.derivative, k): c for (s, k), c in self.lazy.items()})
        return derived + Series(self.exact.parent().zero(), {(s, k): k * c for (s, k), c in self.lazy.items()})

    def over(self, functions: FunctionField, embed: FieldMap | None = None) -> "Series":
        """This series over the base of the field of rational functions ``functions``."""
        if functions is self.exact.parent():
            return self
        field = functions.base_ring()
        embed = embed or field
        lazy = {
            (stream if field is self.field else Mapped(stream, field, embed), shift): embed(scalar)
            for (stream, shift), scalar in self.lazy.items()
        }
        return Series(map_function(self.exact, functions, embed), lazy)
