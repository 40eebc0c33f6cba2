"""The invariant terms of the solutions of one valuation, as the user sees them."""

from collections.abc import Callable

from sage.arith.misc import factorial
from sage.modules.free_module_element import vector
from sage.rings.integer import Integer
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.symbolic.ring import SR

from ..arithmetic.extensions import Conjugate
from ..arithmetic.fields import names_in
from ..arithmetic.fractions import in_lowest_terms
from ..display.objects import DisplayedObject, Item
from ..display.styles import Text
from ..errors import LimitError
from ..limits import integer
from ..printing.expansion import Expansion, LocalVariable, Piece, constant_names, constants_ring
from ..recurrence.terms import Terms
from ..sage_types import Expression, SageSeries, SageVector, Scalar
from ..solutions.laurent_basis import laurent_series
from ..solutions.operators import Operator
from .invariants import Invariants, Slot


class Family(DisplayedObject):
    r"""
    The terms that the solutions of one valuation share in every prolongation of a truncated operator.

    For each choice of the constants, every prolongation has a solution with these terms; and each of its solutions
    with at least this valuation has them, for some choice.

    In a family of regular solutions, degrees count from :meth:`exponent`, and each power of `\log x` has its own
    series and precision.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = PowerSeriesRing(QQ)
        sage: A.<theta> = ThetaAlgebra(R)
        sage: L = (-1 + x + x^2 + O(x^3))*theta^2 + (-2 + O(x^3))*theta + x + 6*x^2 + O(x^4)
        sage: L.laurent_solutions()[0]
        c1*x^-2 - 5*c1*x^-1 + c2 + O(x)
        sage: (theta^2 + x + O(x^2)).regular_solutions()[0]
        (c1 - c1*x + O(x^2))*log(x) + c2 + (2*c1 - c2)*x + O(x^2)
    """

    def __init__(
        self, invariants: Invariants, conjugate: Conjugate, make: Callable[[Terms], Operator], is_vector: bool
    ) -> None:
        self._invariants = invariants
        self._conjugate = conjugate
        self._make = make
        self._is_vector = is_vector
        owner = invariants.owner
        self._size = owner.system.size
        self._variable = owner.system.known.functions.variable_name()
        # Regular families are written relative to their exponent, and Laurent families are not.
        self._origin = invariants.valuation if owner.logs else 0
        taken = [self._variable, *names_in(conjugate.field)]
        self._constants = constants_ring(conjugate.field, constant_names(len(invariants.pivots), taken))

    def _per_component(self, k: int, function: Callable[[Slot], Item]) -> list[Item]:
        k = integer(k, "the power of log", 0)
        if k > self.log_degree():
            raise ValueError(f"no prolongation has log(x)^{k} in this family")
        return [function((k, j)) for j in range(self._size)]

    def _terms(self, slot: Slot) -> dict[int, Scalar]:
        stop = self._invariants.precision(slot)
        terms: dict[int, Scalar] = {}
        for number, (pivot, values) in enumerate(self._invariants.pivots.items()):
            constant = self._constants.gen(number) * (factorial(pivot[2]) / factorial(slot[0]))
            for (_, n, k, j), c in values.items():
                if (k, j) == slot and n < stop:
                    summand = constant * self._conjugate.convert(c)
                    terms[n - self._origin] = terms.get(n - self._origin, 0) + summand
        return terms

    def _precision(self, slot: Slot) -> int:
        return self._invariants.precision(slot) - self._origin

    def valuation(self) -> Scalar:
        r"""
        Return the valuation, which for a regular family is its exponent.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta - 2 + O(x)).laurent_solutions()[0].valuation()
            2
        """
        invariants = self._invariants
        if not invariants.owner.logs:
            return Integer(invariants.valuation)
        return in_lowest_terms(self._conjugate.convert(invariants.owner.root.value + invariants.valuation))

    def exponent(self) -> Scalar:
        r"""
        Return the `\lambda` of `x^\lambda \sum_k` ``series(k)`` `\log(x)^k`; 0 for a Laurent family.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (2*theta - 3 + O(x)).regular_solutions()[0].exponent()
            3/2
        """
        return self.valuation() if self._invariants.owner.logs else Integer(0)

    def exponential_part(self) -> Expression:
        r"""
        Return 0, the exponential part of a regular family.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta + O(x)).formal_solutions()[0].exponential_part()
            0
        """
        return SR.zero()

    def ramification(self) -> Integer:
        r"""
        Return 1, the ramification of a regular family.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta + O(x)).formal_solutions()[0].ramification()
            1
        """
        return Integer(1)

    def log_degree(self) -> Integer:
        r"""
        Return a bound for the powers of `\log x` in all prolongations.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: F = (theta*(theta - 2) + O(x)).regular_solutions()[0]; F, F.log_degree()
            (O(x^2)*log(x) + c1 + O(x), 1)
        """
        return Integer(self._invariants.log_count - 1)

    def precision(self, k: int = 0) -> Integer | tuple[Integer, ...]:
        r"""
        Return the `m` of the `O(x^m)` in ``series(k)``; a tuple for a system.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta - 2 + O(x^3)).laurent_solutions()[0].precision()
            5
        """
        precisions = self._per_component(k, lambda slot: Integer(self._precision(slot)))
        return tuple(precisions) if self._is_vector else precisions[0]

    def is_capped(self, k: int = 0) -> bool | tuple[bool, ...]:
        r"""
        Return whether :meth:`precision` is the cap ``prec`` and no limit of the data; a tuple for a system.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: F, = ((1 + O(x))*theta).laurent_solutions(prec=10)
            sage: F.is_capped(), F
            (True, c1 + O(x^10) (the precision is a cap, not a limit of the data))
        """
        capped = self._per_component(k, lambda slot: slot not in self._invariants.failed)
        return tuple(capped) if self._is_vector else capped[0]

    def series(self, k: int = 0) -> SageSeries | SageVector:
        r"""
        Return the Laurent series of `\log(x)^k`, linear in `c_1, c_2, \ldots`; a vector for a system.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta - x + O(x^3)).laurent_solutions()[0].series()[2]
            1/2*c1
        """
        ring = LaurentSeriesRing(self._constants, self._variable)
        entries = self._per_component(k, lambda slot: laurent_series(ring, self._terms(slot), self._precision(slot)))
        return vector(ring, entries) if self._is_vector else entries[0]

    def counterexample(self, component: int | None = None, log_power: int | None = None) -> tuple[Operator, Operator]:
        r"""
        Return two exact prolongations whose solutions differ at the first term that is not reported.

        By default that is the first such term over all components and powers of log. Both prolongations are
        solved and compared before they are returned.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: F, = (theta - x + O(x^2)).laurent_solutions(); F
            c1 + c1*x + O(x^2)
            sage: P, Q = F.counterexample(); P, Q
            (theta - x, theta + x^2 - x)
            sage: P.laurent_solutions().truncation(2), Q.laurent_solutions().truncation(2)
            ([1 + x + 1/2*x^2], [1 + x])
        """
        if component is not None and not 0 <= integer(component, "the component") < self._size:
            raise IndexError(f"the component must be between 0 and {self._size - 1}, not {component}")
        if log_power is not None:
            self.precision(log_power)
        slots = [(k, j) for k, j in self._invariants.failed if component in (None, j) and log_power in (None, k)]
        if not slots:
            raise ValueError("there is no counterexample: this precision is a cap, not a limit of the data; raise prec")
        pair = self._invariants.counterexample(slots[0])
        if pair is None:
            raise LimitError("no counterexample was found, so more terms than those reported may be invariant")
        return self._make(pair[0].terms), self._make(pair[1].terms)

    def _format(self, style: Text) -> str:
        powers = range(self._invariants.log_count)
        components = [
            [
                Piece(
                    self.exponent(),
                    [self._terms((k, j)) for k in powers],
                    [self._precision((k, j)) for k in powers],
                )
            ]
            for j in range(self._size)
        ]
        text = Expansion(components, self._is_vector, LocalVariable(SR.var(self._variable)))._format(style)
        capped = [(k, j) for j in range(self._size) for k in powers if (k, j) not in self._invariants.failed]
        if not capped:
            return text
        places = [
            ", ".join([f"component {j}"] * self._is_vector + [f"log power {k}"] * (len(powers) > 1)) for k, j in capped
        ]
        where = " of " + " and ".join(places) if len(capped) < self._size * len(powers) else ""
        return text + style.words(f" (the precision{where} is a cap, not a limit of the data)")
