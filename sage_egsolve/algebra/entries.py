"""A scalar operator apart from any parent: known coefficients, plus unknown terms."""

from collections.abc import Iterable, Iterator, Sequence
from math import comb

from ..arithmetic.identities import is_provably_zero
from ..arithmetic.series import Series, map_function, valuation
from ..recurrence.moving import from_d
from ..recurrence.terms import trimmed
from ..sage_types import FunctionField
from .lattices import Generator, hermite_basis, lowest_degree, reduced

Known = tuple[Series, ...]


def _sum(left: Sequence[Series], right: Sequence[Series]) -> Known:
    return trimmed([*(a + b for a, b in zip(left, right)), *left[len(right) :], *right[len(left) :]])


def _theta_times(operator: Known) -> Known:
    if not operator:
        return ()
    return _sum([c.theta() for c in operator], [Series(operator[0].exact.parent().zero()), *operator])


def _product(left: Known, right: Known) -> Known:
    total: Known = ()
    for power, coefficient in enumerate(left):
        right = _theta_times(right) if power else right
        if coefficient:
            total = _sum(total, [coefficient * c for c in right])
    return total


def _as_known(generator: Generator) -> Known:
    return tuple(map(Series, generator))


def _as_generator(known: Known) -> Generator:
    return tuple(series.exact for series in known)


def _times_unknown(left: Generator, generator: Generator) -> Iterator[Generator]:
    """
    Generators for ``left·O(x^t)·N``. By Leibniz's rule it is ``Σ_j left_j(u)·θ^j·N`` with u = O(x^t).

    Each ``left_j(u)`` becomes an unknown series of its own, so the result may allow more than the product does.
    """
    x = generator[-1].parent().gen()
    degree = lowest_degree(generator)
    right = _as_known(tuple(c / x**degree for c in generator))
    for j in range(len(left)):
        # A polynomial in n of degree below len(left) cannot vanish at all of these n.
        images = (
            sum(comb(i, j) * n ** (i - j) * left[i] for i in range(j, len(left))) * x**n
            for n in range(degree, degree + len(left))
        )
        lowest = min(valuation(image) for image in images if image)
        yield tuple(c * x**lowest for c in _as_generator(right))
        right = _theta_times(right)


class Entry:
    """``Σ known[e]·θ^e``, plus any power series times each of the generators in ``unknown``."""

    def __init__(self, known: Iterable[Series] = (), unknown: Iterable[Generator] = ()) -> None:
        self.known: Known = trimmed(list(known))
        self.unknown = hermite_basis(unknown)
        if self.unknown:
            self.known = _as_known(reduced(_as_generator(self.known), self.unknown))

    @classmethod
    def of_series(cls, series: Series, precision: int | None = None) -> "Entry":
        x = series.exact.parent().gen()
        return cls([series], [] if precision is None else [(x**precision,)])

    @property
    def order(self) -> int:
        return max(map(len, (self.known, *self.unknown))) - 1

    @property
    def is_lazy(self) -> bool:
        return any(series.lazy for series in self.known)

    def __bool__(self) -> bool:
        return bool(self.known or self.unknown)

    def __add__(self, other: "Entry") -> "Entry":
        return Entry(_sum(self.known, other.known), self.unknown + other.unknown)

    def __neg__(self) -> "Entry":
        return Entry([-series for series in self.known], self.unknown)

    def __mul__(self, other: "Entry") -> "Entry":
        unknown = [_as_generator(_product(_as_known(generator), other.known)) for generator in self.unknown]
        for generator in other.unknown:
            for left in filter(None, (_as_generator(self.known), *self.unknown)):
                unknown += _times_unknown(left, generator)
        return Entry(_product(self.known, other.known), unknown)

    def is_provably(self, other: "Entry") -> bool:
        return self.unknown == other.unknown and all(map(is_provably_zero, _sum(self.known, (-other).known)))

    def adjoint(self, functions: FunctionField) -> "Entry":
        minus = Series(-functions.one())
        star = Entry([minus, minus])

        def of_known(known: Known) -> Entry:
            total = Entry()
            for coefficient in reversed(known):
                total = star * total + Entry([coefficient])
            return total

        total = of_known(self.known)
        for generator in self.unknown:
            power = functions.gen() ** lowest_degree(generator)
            total += of_known(_as_known(tuple(c / power for c in generator))) * Entry([], [(power,)])
        return total

    def over(self, functions: FunctionField) -> "Entry":
        """This operator over the base of the field of rational functions ``functions``."""
        convert = functions.base_ring()
        unknown = [tuple(map_function(c, functions, convert) for c in generator) for generator in self.unknown]
        return Entry([series.over(functions) for series in self.known], unknown)

    def cut(self, length: int) -> "Entry":
        """Replace each lazy coefficient by ``length`` of its terms and an O-term."""
        known, unknown = list(self.known), list(self.unknown)
        for power, series in enumerate(self.known):
            if series.lazy:
                functions, stop = series.exact.parent(), max(series.start, 0) + length
                known[power] = Series(series.cut(stop))
                unknown.append((functions.zero(),) * power + (functions.gen() ** stop,))
        return Entry(known, unknown)

    def precision(self, power: int) -> int | None:
        """The degree from which unknown terms reach the coefficient of ``θ^power``."""
        return min((valuation(g[power]) for g in self.unknown if power < len(g) and g[power]), default=None)

    def coefficient(self, power: int, functions: FunctionField) -> Series:
        return self.known[power] if power < len(self.known) else Series(functions.zero())


def polynomial_in(theta: Entry, coefficients: Sequence[Entry]) -> Entry:
    """Return ``Σ coefficients[e]·theta^e``."""
    total, power = coefficients[0] if coefficients else Entry(), theta
    for e, coefficient in enumerate(coefficients[1:]):
        power = theta * power if e else power
        total += coefficient * power
    return total


def d_dx(functions: FunctionField) -> Entry:
    return Entry([Series(functions.zero()), Series(~functions.gen())])


def theta_over(functions: FunctionField) -> Entry:
    return Entry([Series(functions.zero()), Series(functions.one())])


def operator_from(functions: FunctionField, derivation: str, coefficients: Sequence[Entry]) -> Entry:
    """Return ``Σ coefficients[e]·θ^e``, or the same with d/dx if ``derivation`` is ``"D"``."""
    if any(c.unknown or c.is_lazy or c.order > 0 for c in coefficients):
        return polynomial_in((theta_over if derivation == "theta" else d_dx)(functions), coefficients)
    known = [c.coefficient(0, functions) for c in coefficients]
    return Entry(known if derivation == "theta" else from_d(known))
