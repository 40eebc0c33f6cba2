"""All that a truncated operator determines: its families, and what is rejected or undecided."""

import operator
from collections.abc import Callable

from sage.rings.integer import Integer

from ..arithmetic.extensions import Conjugate, conjugates
from ..arithmetic.fields import is_parametric
from ..display.objects import DisplayedList
from ..display.styles import Text
from ..limits import Limits
from ..local.classes import exponent_key
from ..printing.expansion import legend
from ..recurrence.terms import Terms
from ..sage_types import Recipe, Scalar
from ..solutions.operators import Operator
from .candidates import TruncatedClass, truncated_classes
from .family import Family
from .invariants import Invariants
from .system import PartialSystem


class Families(DisplayedList[Family]):
    r"""
    What holds for every prolongation of a truncated operator: an immutable sequence with one
    :class:`~sage_egsolve.truncated.family.Family` for each valuation that always occurs.

    ALGORITHM:

    The problem is that of Abramov, Khmelnov and Ryabenko, *Laurent solutions of linear ordinary differential
    equations with coefficients in the form of truncated power series*. For the method see :ref:`method`.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = PowerSeriesRing(QQ)
        sage: A.<theta> = ThetaAlgebra(R)
        sage: ((1 + O(x))*A.D()^2 + O(x^3)).laurent_solutions()
        [c1 + c2*x + O(x^5), c1*x + O(x^6)]
    """

    def __init__(
        self,
        system: PartialSystem,
        logs: bool,
        prec: int | None,
        limits: Limits,
        make: Callable[[Terms], Operator],
        is_vector: bool,
        recipe: Recipe,
    ) -> None:
        self._recipe = recipe
        self._make = make
        self._rejected: dict[Scalar, Terms] = {}
        self._undecided: dict[Scalar | tuple[Scalar, int], list[str]] = {}
        self._roots: list[Scalar] = []
        families = []
        for owner in truncated_classes(system, logs, limits):
            copies = conjugates(owner.root, len(self._roots) + 1)
            copies = copies[:1] if is_parametric(owner.root.base) else copies
            self._roots += [copy.field.gen() for copy in copies if owner.root.degree > 1]
            for valuation in owner.candidates:
                cap = prec if prec is None or not logs else valuation + prec
                if invariants := self._examine(owner, valuation, cap, copies):
                    families += [Family(invariants, copy, make, is_vector) for copy in copies]
        super().__init__(sorted(families, key=lambda family: exponent_key(family.valuation())))
        for position, family in enumerate(self):
            family._recipe = (operator.getitem, (self, position))

    def _examine(
        self, owner: TruncatedClass, valuation: int, cap: int | None, copies: list[Conjugate]
    ) -> Invariants | None:
        """The invariants of a valuation that always occurs. Any other is recorded as rejected or undecided."""
        labels = [copy.convert(owner.root.value + valuation) if owner.logs else Integer(valuation) for copy in copies]
        rejection = next((sample for sample in owner.samples if valuation not in sample.valuations), None)
        if rejection is None:
            invariants = Invariants(owner, valuation, cap)
            if invariants.exists:
                # A failed term is proved to vary, unless bounds are lacking or a system was relaxed for its logs.
                is_proved = owner.is_bounded and not (owner.logs and owner.system.size > 1)
                for slot in () if is_proved else invariants.failed:
                    if invariants.counterexample(slot, is_for_reading=False) is None:
                        keys = [(label, Integer(slot[1])) for label in labels]
                        self._undecided.update(dict.fromkeys(keys, invariants.helpful_names()))
                return invariants
            rejection = invariants.rejection()
            if rejection is None:
                self._undecided.update(dict.fromkeys(labels, invariants.helpful_names()))
                return None
        self._rejected.update(dict.fromkeys(labels, rejection.terms))
        return None

    def valuations(self) -> list[Scalar]:
        r"""
        Return the valuations that are proved to occur in every prolongation; exponents for regular solutions.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta*(theta - 2) + O(x^3)).laurent_solutions().valuations()
            [0, 2]
        """
        return [family.valuation() for family in self]

    def rejected(self) -> dict[Scalar, Operator]:
        r"""
        Return a dictionary from each refuted candidate valuation to an exact prolongation that lacks it.

        The candidates are the roots of the indicial polynomial that do not depend on unknown terms.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta*(theta - 2) + O(x^2)).laurent_solutions().rejected()
            {0: theta^2 - 2*theta + x^2}
        """
        return {valuation: self._make(terms) for valuation, terms in self._rejected.items()}

    def undecided(self) -> dict[Scalar | tuple[Scalar, int], list[str]]:
        r"""
        Return a dictionary from what is neither proved nor refuted to the O-terms of which more terms would help.

        A key is a valuation whose existence is open, or a pair ``(valuation, component)`` of a family whose
        precision in that component may not be the best. For a scalar equation with a known indicial polynomial
        it is always empty.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta*(theta - 2) + O(x^2)).laurent_solutions().undecided()
            {}
            sage: (O(x)*theta).laurent_solutions().undecided()
            {(0, 0): ['O(x)*theta']}
        """
        return {key: list(names) for key, names in self._undecided.items()}

    def _format(self, style: Text) -> str:
        lines = [super()._format(style), *legend(self._roots, style)]
        for key, names in self._undecided.items():
            subject = (
                f"the precision of component {key[1]} for valuation {key[0]}"
                if isinstance(key, tuple)
                else f"valuation {key}"
            )
            lines.append(style.words(f"undecided: {subject}; more terms would help in {', '.join(names)}"))
        return style.lines(lines)
