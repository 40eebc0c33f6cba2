"""Prove that a lazy series is zero, where that follows from the laws of a differential ring alone."""

from collections.abc import Iterable

from ..sage_types import RationalFunction
from .series import Alias, Derivative, Product, Series, Stream, apply_theta

# A monomial is a sorted tuple of factors (number of a source, order of its θ-derivative).
_Monomial = tuple[tuple[int, int], ...]
_Polynomial = dict[_Monomial, RationalFunction]

_MOST_MONOMIALS = 2000


class _TooLarge(Exception):
    pass


def is_provably_zero(series: Series) -> bool:
    """Expand ``series`` as a polynomial in its sources and their derivatives. No coefficient is read."""
    if not series.lazy:
        return not series.exact
    try:
        return not _Expander(series.exact.parent().gen()).series(series)
    except _TooLarge:
        return False


def _collect(terms: Iterable[tuple[Iterable[tuple[int, int]], RationalFunction]]) -> _Polynomial:
    total: _Polynomial = {}
    for factors, function in terms:
        monomial = tuple(sorted(factors))
        total[monomial] = total[monomial] + function if monomial in total else function
        if len(total) > _MOST_MONOMIALS:
            raise _TooLarge
    return {monomial: function for monomial, function in total.items() if function}


class _Expander:
    def __init__(self, variable: RationalFunction) -> None:
        self._variable = variable
        self._expanded: dict[Stream, _Polynomial] = {}

    def series(self, series: Series) -> _Polynomial:
        terms: list[tuple[_Monomial, RationalFunction]] = [((), series.exact)]
        for (stream, shift), scalar in series.lazy.items():
            if stream not in self._expanded:
                self._expanded[stream] = self._stream(stream)
            factor = scalar * self._variable**shift
            terms += [(monomial, factor * function) for monomial, function in self._expanded[stream].items()]
        return _collect(terms)

    def _stream(self, stream: Stream) -> _Polynomial:
        if isinstance(stream, Alias):
            return self.series(stream.series)
        if isinstance(stream, Product):
            left, right = map(self.series, stream.factors)
            return _collect((a + b, f * g) for a, f in left.items() for b, g in right.items())
        if not isinstance(stream, Derivative):
            return {((len(self._expanded), 0),): self._variable.parent().one()}
        terms = []
        for monomial, function in self.series(Series.of_stream(self._variable.parent(), stream.stream)).items():
            terms.append((monomial, apply_theta(function)))
            for i, (source, order) in enumerate(monomial):
                terms.append(((*monomial[:i], (source, order + 1), *monomial[i + 1 :]), function))
        return _collect(terms)
