"""A hyperexponential solution, as a value."""

from sage.modules.free_module_element import vector
from sage.symbolic.ring import SR

from ..arithmetic.fractions import in_lowest_terms
from ..display.objects import DisplayedList, DisplayedObject
from ..display.styles import Text
from ..expressions.meanings import Meanings
from ..printing.expansion import legend
from ..sage_types import Expression, RationalFunction, SageVector, Scalar
from .integration import factored_function, hyperexponential


class HyperexponentialSolution(DisplayedObject):
    r"""
    A solution `h \cdot r`, where `h'/h` and the components of `r` are rational functions.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: w, = (2*theta - 2*x - 3).hyperexponential_solutions(); w
        sqrt(x)*e^x*(x)
    """

    def __init__(self, slope: RationalFunction, entries: list[RationalFunction], is_vector: bool) -> None:
        self._slope = slope
        self._entries = entries
        self._is_vector = is_vector

    def logarithmic_derivative(self) -> RationalFunction:
        r"""
        Return `h'/h`. Rational exponents of `h` lie in `[0, 1)`, so it is 0 for a rational solution.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (2*theta - 2*x - 3).hyperexponential_solutions()[0].logarithmic_derivative()
            (x + 1/2)/x
        """
        return in_lowest_terms(self._slope)

    def rational_part(self) -> RationalFunction | SageVector:
        r"""
        Return `r`; a vector for a system.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (2*theta - 2*x - 3).hyperexponential_solutions()[0].rational_part()
            x
        """
        return in_lowest_terms(
            vector(self._entries[0].parent(), self._entries) if self._is_vector else self._entries[0]
        )

    def _expressions(self) -> tuple[Expression, list[Expression]]:
        meanings = Meanings(tidies=True)
        return hyperexponential(self._slope, meanings), [factored_function(entry, meanings) for entry in self._entries]

    def symbolic(self) -> Expression | SageVector:
        r"""
        Return the solution as a symbolic expression; a vector for a system.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: [w.symbolic() for w in (theta^2 - 2).hyperexponential_solutions()]
            [1/(x^sqrt(2)), x^sqrt(2)]
        """
        factor, entries = self._expressions()
        return vector(SR, [factor * entry for entry in entries]) if self._is_vector else factor * entries[0]

    def _symbolic_(self, ring: object) -> Expression:
        return SR(self.symbolic())

    def __eq__(self, other: object) -> bool:
        is_alike = isinstance(other, HyperexponentialSolution) and self._is_vector == other._is_vector
        return is_alike and (self._slope, self._entries) == (other._slope, other._entries)  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash(len(self._entries))

    def _format(self, style: Text) -> str:
        factor, entries = self._expressions()
        texts = [style.value(entry) for entry in entries]
        if (factor - 1).is_trivial_zero():
            return style.vector(texts) if self._is_vector else texts[0]
        if texts == ["1"] and not self._is_vector:
            return style.value(factor)
        return style.factor(style.value(factor)) + style.times + style.vector(texts)


class HyperexponentialBasis(DisplayedList[HyperexponentialSolution]):
    r"""
    An immutable sequence of :class:`~sage_egsolve.closed_forms.solution.HyperexponentialSolution`. It lists every
    conjugate, and equals the list of its items.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: (A.D()^2 - x).hyperexponential_solutions() == []
        True
    """

    def __init__(self, items: list[HyperexponentialSolution], generators: list[Scalar]) -> None:
        super().__init__(items)
        self._generators = generators

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | tuple | HyperexponentialBasis) and list(self) == list(other)

    def __hash__(self) -> int:
        return hash(len(self))

    def _format(self, style: Text) -> str:
        unsolved = [g for g in self._generators if Meanings().is_unsolved(g.parent())]
        return style.lines([super()._format(style), *legend(unsolved, style)])
