"""The formulas of an operator whose lazy coefficients came from symbolic expressions."""

from sage.symbolic.ring import SR

from ..arithmetic.fields import is_parametric, names_in
from ..arithmetic.series import Alias, Derivative, Formula, Mapped, Product, Series, Spread, Stream
from ..expressions.linear_forms import LinearForm
from ..expressions.meanings import Meanings
from ..expressions.reciprocals import differentiable
from ..recurrence.moving import in_d
from ..recurrence.terms import Terms
from ..sage_types import Expression


class _NoFormula(Exception):
    pass


class _Speller:
    def __init__(self, variable: Expression) -> None:
        self._variable, self._meanings = variable, Meanings()
        self._known: dict[Stream, Expression] = {}

    def series(self, series: Series) -> Expression:
        x, spell = self._variable, self._meanings
        above, below = (
            SR.zero().add(*(spell(c) * x**n for n, c in part.dict().items()))
            for part in (series.exact.numerator(), series.exact.denominator())
        )
        for stream, _ in series.lazy:
            if stream not in self._known:
                self._known[stream] = self._stream(stream)
        return (above / below).add(*(spell(c) * x**k * self._known[stream] for (stream, k), c in series.lazy.items()))

    def _stream(self, stream: Stream) -> Expression:
        x = self._variable
        if isinstance(stream, Formula):
            return stream.expression.subs({stream.symbol: x})
        if isinstance(stream, Alias):
            return self.series(stream.series)
        if isinstance(stream, Product):
            return self.series(stream.factors[0]) * self.series(stream.factors[1])
        if isinstance(stream, Derivative):
            return x * differentiable(self._stream(stream.stream)).diff(x)
        if isinstance(stream, Spread):
            return self._stream(stream.stream).subs({x: self._meanings(stream.scale) * x**stream.step})
        if isinstance(stream, Mapped):
            formula, field = self._stream(stream.stream), stream.stream.read(stream.start, stream.start + 1)[0].parent()
            symbols = [s for s in formula.variables() if is_parametric(field) and str(s) in names_in(field)]
            return formula.subs({s: self._meanings(stream.embed(field(str(s)))) for s in symbols})
        raise _NoFormula


def formulas_of(terms: Terms) -> tuple[list[LinearForm], Expression] | None:
    """With their variable; ``None`` if a coefficient is a lazy series without one."""
    variable = SR.var(terms.functions.variable_name())
    speller = _Speller(variable)
    try:
        rows = ([((j, k), c) for j, entry in row.items() for k, c in enumerate(in_d(entry)) if c] for row in terms.rows)
        return [{key: speller.series(c) for key, c in row} for row in rows], variable
    except _NoFormula:
        return None
