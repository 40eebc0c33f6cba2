"""Scalar operators, and their unknown terms, in words and formulas."""

from ..arithmetic.rings import Coefficients, Kind, to_element
from ..arithmetic.series import Series, valuation
from ..display.styles import TEXT, Text
from ..recurrence.terms import Terms
from ..sage_types import Ring
from ..truncated.system import PartialSystem, UnknownTerm
from .entries import Entry
from .lattices import Generator, lowest_degree


def _format_unknown(generator: Generator, theta: str, style: Text) -> str:
    x, degree = generator[-1].parent().gen(), lowest_degree(generator)
    terms = [style.product(style.value(c / x**degree), style.power(theta, e)) for e, c in enumerate(generator) if c]
    operator = style.sum(reversed(terms))
    return style.product(style.big_o(style.value(x), degree), "" if operator == "1" else style.factor(operator))


def _format_coefficient(series: Series, precision: int | None, ring: Ring, style: Text) -> str:
    if series.lazy:
        return style.value(to_element(series, None, ring))
    if series.stop is None or Coefficients.of_ring(ring).kind is Kind.EXACT:
        return style.value(series.exact)
    return style.series(style.value(ring.gen()), series.terms_below(series.stop).items(), precision)


def format_entry(entry: Entry, ring: Ring, theta: str, style: Text) -> str:
    """Unknown terms of a single power of θ print inside its coefficient, and the others at the end."""
    functions = Coefficients.of_ring(ring).functions
    precisions = {len(g) - 1: valuation(g[-1]) for g in entry.unknown if not any(g[:-1])}
    summands = []
    for power in reversed(range(entry.order + 1)):
        coefficient = _format_coefficient(entry.coefficient(power, functions), precisions.get(power), ring, style)
        if coefficient != "0":
            summands.append(style.product(coefficient, style.power(theta, power)))
    return style.sum(summands + [_format_unknown(g, theta, style) for g in reversed(entry.unknown) if any(g[:-1])])


def partial_system(known: Terms, entries: list[tuple[int, int, Entry]], theta: str, is_system: bool) -> PartialSystem:
    """The operator as the solver for unknown terms sees it, with a name for each O-term."""
    unknowns = [
        UnknownTerm(i, j, generator, _format_unknown(generator, theta, TEXT) + f" in entry [{i}, {j}]" * is_system)
        for i, j, entry in entries
        for generator in reversed(entry.unknown)
    ]
    return PartialSystem(known, unknowns)
