"""What all bases of series solutions share."""

from collections.abc import Iterable, Sequence

from sage.matrix.constructor import matrix
from sage.rings.complex_arb import CBF
from sage.rings.integer import Integer

from ..arithmetic.fields import is_parametric, names_in
from ..display.objects import DisplayedList, Item
from ..evaluation.request import Evaluation, table
from ..evaluation.witness import Witness, own_witness
from ..expressions.meanings import Meanings
from ..limits import Limits, integer
from ..local.classes import Member, SolutionClass, members_in_order
from ..local.genericity import Conditions
from ..printing.expansion import Piece, constant_names, constants_ring
from ..sage_types import (
    Argument,
    Expression,
    Ring,
    SageMatrix,
    SageValue,
    Scalar,
)
from .operators import Operator

_COMPARED = 10


def _combination(owner: SolutionClass, weights: Sequence[Scalar], stop: int) -> list[Piece]:
    """For each component, the terms below ``stop`` of a linear combination of the basis."""
    values = [owner.value(leading) for leading in owner.space.heads]
    count = max(len(value.parts) for value in values)
    terms: list[list[dict[int, Scalar]]] = [[{} for _ in range(count)] for _ in range(values[0].size)]
    for weight, (shift, _, _), value in zip(weights, owner.space.heads, values):
        for k, part in enumerate(value.parts):
            for own, series in zip(terms, part):
                for n, c in series.terms_below(stop - shift).items():
                    own[k][n + shift] = own[k].get(n + shift, 0) + weight * c
    q = owner.ramification
    return [Piece(owner.root.value / q, own, [stop] * count, q, owner.exponential) for own in terms]


class Basis(DisplayedList[Item]):
    """What the two kinds of basis share."""

    def __init__(self, items: Iterable[Item], operator: Operator, classes: list[SolutionClass]) -> None:
        super().__init__(items)
        self._operator = operator
        self._classes = classes
        self._terms = operator._local.terms
        self._variable = self._terms.functions.variable_name()
        self._is_vector = operator._is_system

    def dimension(self) -> Integer:
        r"""
        Return the dimension of the space. Over parameters, conjugate solutions count but are listed once.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: K.<a> = QQ[]; R.<x> = K[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: W = (theta^2 - a + x).regular_solutions()
            sage: len(W), W.dimension()
            (1, 2)
        """
        return Integer(sum(len(owner.space.heads) for owner in self._classes))

    def is_complete(self, **limits: int) -> bool:
        r"""
        Return whether these are all the formal solutions of the operator.

        For a lazy operator this may raise :class:`~sage_egsolve.LimitError`, as its ``dimension()`` does.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 + x).regular_solutions().is_complete()
            True
            sage: (x*theta^2 + theta).regular_solutions().is_complete()
            False
        """
        is_at_bound = self.dimension() == sum(self._terms.orders)
        return is_at_bound or self.dimension() == self._operator._local.dimension(Limits.from_keywords(limits))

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
    ) -> SageMatrix | list[SageMatrix]:
        r"""
        Return the values at ``z`` as a matrix of complex balls: a column for each solution, a row for each component.

        The arguments are those of :meth:`sage_egsolve.solutions.solution.Solution.evaluate`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (A.D()^2 + 1).regular_solutions().evaluate(1, 10, certified=False)
            [0.5403023059 0.8414709848]
        """
        request = Evaluation(z, digits, path, certified, Limits.from_keywords(limits), derivative, relative)
        values = [member.owner.value(member.leading) for member in members_in_order(self._classes)]
        witnesses: list[Witness | None] = [own_witness(self._operator._local, value) for value in values]
        found = request.exact(self._operator._critical).numbers(lambda own: table(values, witnesses, own))
        size = self._terms.size
        return request.result([matrix(size, len(values), own) if own else matrix(CBF, size, 0) for own in found])

    def _conditions(self) -> Conditions:
        conditions, local = Conditions(Meanings()), self._operator._local
        conditions.of_elimination(local.solving(Limits()), 1)
        conditions.of_classes(self._classes)
        return conditions

    def generic_conditions(self) -> dict[str, list[Expression]]:
        r"""
        Return expressions in the parameters, under the keys ``'nonzero'`` and ``'not_integer'``.

        For all values that meet these conditions, and at which the terms of a lazy operator are defined, this basis
        becomes a basis of the solutions there. They are sufficient, and need not be necessary.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: K.<a, b> = QQ[]; R.<x> = K[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (b*theta*(theta - a) + x).regular_solutions().generic_conditions()
            {'nonzero': [b], 'not_integer': [a]}
        """
        is_generic = is_parametric(self._terms.field)
        return (self._conditions() if is_generic else Conditions(Meanings())).result()

    def _constant_names(self) -> list[str]:
        taken = [self._variable, *names_in(self._terms.field)]
        return constant_names(self.dimension(), taken)

    def _general_pieces(self, prec: int) -> list[list[Piece]]:
        """For each class, its part of the general solution in each component."""
        names = dict(zip(members_in_order(self._classes), self._constant_names()))
        pieces = []
        for owner in self._classes:
            own = [names[Member(owner, leading)] for leading in owner.space.heads]
            constants = constants_ring(owner.root.field, own).gens()
            pieces.append(_combination(owner, constants, owner.stop_for(integer(prec, "prec", 0))))
        return pieces

    def _matrix(self, ring: Ring, found: list[list[SageValue]], variable: tuple[Expression, ...]) -> SageMatrix:
        """From the components of each solution."""
        if not self._is_vector:
            for column in found:
                while len(column) < len(found):
                    column.append(column[-1].derivative(*variable))
        rows = self._terms.size if self._is_vector else len(found)
        return matrix(ring, rows, len(found), [c for row in zip(*found) for c in row])

    def __eq__(self, other: object) -> bool:
        if isinstance(other, list | tuple):
            return list(self) == list(other)
        if not isinstance(other, type(self)):
            return False
        if self._operator == other._operator:
            return True
        if self._first_terms() != other._first_terms():
            return False
        if not self:
            return True
        raise ValueError("the first terms agree, but the equality of the bases of two operators cannot be decided")

    def _first_terms(self) -> list[object]:
        values = [member.owner.value(member.leading) for member in members_in_order(self._classes)]
        return [
            (v.root.value, v.exponential, [[series.terms_below(_COMPARED) for series in part] for part in v.parts])
            for v in values
        ]

    def __hash__(self) -> int:
        return hash(len(self))
