"""The recurrence of a series in a result, as a value."""

from collections.abc import Callable

from sage.functions.log import log
from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from ..arithmetic.fields import fresh_name
from ..closed_forms.integration import factored_function
from ..display.objects import DisplayedList, DisplayedObject
from ..display.styles import Text
from ..expressions.meanings import Meanings, exponential_of
from ..formulas.tidying import tidy_constant
from ..sage_types import Expression
from .problem import Problem
from .recurrences import Relation


class SeriesRecurrence(DisplayedObject):
    r"""
    One series of a result, as the sum of its :meth:`term` over `n`, with the recurrence of its coefficients.

    EXAMPLES::

        sage: from sage_egsolve import desolve_series
        sage: y = function('y')(x)
        sage: airy, = desolve_series(diff(y, x, 2) == x*y, y).recurrence(); airy
        y(x) has the terms x^n*a(n): (n - 1)*n*a(n) - a(n - 3) == 0 for n >= 3, a(0) == c1, a(1) == c2, a(2) == 0
    """

    def __init__(
        self,
        problem: Problem,
        relation: Relation,
        power: int,
        meanings: Meanings,
        with_balls: Callable[[Expression], Expression],
    ) -> None:
        part, local, count = relation.part, problem.local_variable, len(relation.first)
        self._n = n = SR.var(
            next((name for name in "nkmj" if name not in problem.names), fresh_name("n", problem.names))
        )
        taken = {name.rstrip("0123456789") for name in (*problem.names, *(str(y.operator()) for y in problem.unknowns))}
        prefix = next((name for name in "auvw" if name not in taken), "coefficient")
        names = [function(prefix + (str(k) if count > 1 else ""), nargs=1) for k in range(count)]
        self._name, self._unknown, self._start = names[power], problem.unknowns[relation.component], relation.start
        self._first = {k: with_balls(value) for k, value in relation.first[power].items()}
        ring = relation.lags[0].parent().change_var(str(n)).fraction_field()
        summands = [
            factored_function(ring(ring.ring()(p.list())), meanings) * names[higher](n - lag)
            for higher in range(power, count)
            for lag, p in relation.coupling(power, higher).items()
        ]
        self._equation = SR.zero().add(*summands) == 0
        exponent = local.degree((meanings.alone(part.exponent) + relation.origin + n) * QQ((1, part.ramification)))
        growth = exponential_of(local.exponential_part(part.exponential, part.ramification, meanings))
        self._term = (
            self._name(n)
            * growth
            * local.base ** tidy_constant(exponent)
            * (local.degree(1) * log(local.base)) ** power
        )

    def equation(self) -> Expression:
        r"""
        Return the recurrence. With logarithms, ``a1`` belongs to their first power, and so on.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(diff(y, x) == y, y).recurrence()[0].equation()
            n*a(n) - a(n - 1) == 0
        """
        return self._equation

    def start(self) -> int:
        r"""
        Return the `n` from which the recurrence holds, and can be solved for its latest term.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(diff(y, x) == y + x^3, y).recurrence()[0].start()
            5
        """
        return self._start

    def first_terms(self) -> dict[int, Expression]:
        r"""
        Return the coefficients before :meth:`start`, by their indices. Earlier ones are 0.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(diff(y, x, 2) + y, y, ics=[0, 2, 3]).recurrence()[0].first_terms()
            {0: 2, 1: 3}
        """
        return dict(self._first)

    def term(self) -> Expression:
        r"""
        Return the term number `n` of the series.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y = function('y')(x)
            sage: desolve_series(2*x*diff(y, x) == (1 + x)*y, y).recurrence()[0].term()
            x^(n + 1/2)*a(n)
        """
        return self._term

    def index(self) -> Expression:
        r"""
        Return the symbol `n`. It has another name if a parameter has that one.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: y, n = function('y')(x), var('n')
            sage: desolve_series(diff(y, x) == n*y, y).recurrence()[0].index()
            k
        """
        return self._n

    def unknown(self) -> Expression:
        r"""
        Return the unknown function of which this series is a part.

        EXAMPLES::

            sage: from sage_egsolve import desolve_series
            sage: u, v = function('u')(x), function('v')(x)
            sage: [own.unknown() for own in desolve_series([diff(u, x) == v, diff(v, x) == -u], [u, v]).recurrence()]
            [u(x), v(x)]
        """
        return self._unknown

    def _format(self, style: Text) -> str:
        head = style.value(self._unknown) + style.words(" has the terms ") + style.value(self._term) + style.words(": ")
        rule = style.value(self._equation) + style.words(" for ") + style.value(self._n >= self._start)
        return head + ", ".join([rule, *(style.value(self._name(k) == c) for k, c in self._first.items())])


class SeriesRecurrences(DisplayedList[SeriesRecurrence]):
    r"""
    An immutable sequence of :class:`~sage_egsolve.desolve.series_recurrence.SeriesRecurrence`: one for each unknown, class
    of exponents, and power of the logarithm. Series that are 0 are left out.

    EXAMPLES::

        sage: from sage_egsolve import desolve_series
        sage: y = function('y')(x)
        sage: len(desolve_series(x*diff(y, x, 2) + diff(y, x) + x*y, y).recurrence())
        2
    """
