"""All formal solutions that a truncated scalar equation determines, and what it leaves open."""

import operator
from collections.abc import Iterator

from sage.arith.misc import factorial
from sage.rings.integer import Integer
from sage.symbolic.ring import SR

from ..arithmetic.extensions import Root, adjoin_root, root_in
from ..arithmetic.fields import names_in
from ..display.objects import DisplayedList
from ..display.styles import Text
from ..expressions.meanings import Meanings
from ..formal.branches import Branch
from ..formal.frames import Frame, frames
from ..local.classes import exponent_key, exponential_rank
from ..printing.expansion import LocalVariable, Piece, constant_names, constants_ring, legend
from ..sage_types import Expression, Recipe, Scalar
from .candidates import truncated_classes
from .family import Family
from .findings import Families
from .formal_family import FormalFamily
from .invariants import DEFAULT_CAP, Invariants
from .polygon_search import CommonRoot, Leaf, Open
from .system import PartialSystem

# For each constant, in the order of their leading monomials: (degree, power of log) ↦ coefficient of t^n·log(t)^k.
_Vectors = list[dict[tuple[int, int], Scalar]]


class FormalFamilies(DisplayedList[Family | FormalFamily]):
    r"""
    What holds for every prolongation of a truncated scalar equation: an immutable sequence with one family for each
    pair of an exponential part and an exponent that always occurs.

    The families of ``regular_solutions()`` come first; each other is a
    :class:`~sage_egsolve.truncated.formal_family.FormalFamily`.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = PowerSeriesRing(QQ)
        sage: A.<theta> = ThetaAlgebra(R)
        sage: ((x + O(x^2))*theta^2 + (1 + O(x^3))*theta + x + O(x^2)).formal_solutions()
        [c1 - c1*x + O(x^2)]
        undecided: 1 solution whose exponential part begins with 1/x; more terms would help in O(x^2)*theta^2
    """

    def __init__(
        self,
        system: PartialSystem,
        found: list[Leaf | CommonRoot | Open],
        regular: Families | None,
        prec: int | None,
        recipe: Recipe,
    ) -> None:
        """``regular`` stands for the leaf without an exponential part, if there is one."""
        self._recipe, self._prec = recipe, prec
        self._order = max(len(generator) for generator in [*system.known.rows[0].values(), *_generators(system)]) - 1
        self._variable = system.known.functions.variable_name()
        self._named: list[Scalar] = list(regular._roots) if regular is not None else []
        self._listed = list(self._named)
        self._open: dict[str, tuple[Expression, int, list[str]]] = {}
        ranked: list[tuple[tuple[object, ...], FormalFamily]] = []
        for finding in found:
            if isinstance(finding, Open):
                self._note(finding)
            elif isinstance(finding, CommonRoot):
                ranked += self._of_common_root(finding)
            elif finding.branch.twist.exponential:
                ranked += self._of_leaf(finding)
        self._dimension = self._order - sum(finding.count for finding in found if isinstance(finding, Open))
        super().__init__([*(regular or ()), *(family for _, family in sorted(ranked, key=lambda pair: pair[0]))])
        for position, family in enumerate(self):
            family._recipe = family._recipe or (operator.getitem, (self, position))

    def _note(self, finding: Open) -> None:
        branch = finding.branch
        conjugates = list(frames(branch, root_in(branch.root.field, 0), []))
        for frame in conjugates:
            part = LocalVariable(SR.var(self._variable)).exponential_part(
                frame.exponential, frame.ramification, Meanings()
            )
            _, count, names = self._open.get(str(part), (part, 0, []))
            self._open[str(part)] = part, count + finding.count // len(conjugates), [*names, *finding.names]

    def _listed_frames(self, branch: Branch, exponent: Root) -> list[Frame]:
        listed = [frame for frame in frames(branch, exponent, self._named) if frame.is_listed]
        self._listed += [generator for frame in listed for generator in frame.copy.generators]
        return listed

    def _of_leaf(self, leaf: Leaf) -> Iterator[tuple[tuple[object, ...], FormalFamily]]:
        q = leaf.branch.twist.ramification
        for owner in truncated_classes(leaf.system, True, leaf.branch.limits):
            listed = self._listed_frames(leaf.branch, owner.root)
            for valuation in owner.candidates:
                invariants = Invariants(owner, valuation, None if self._prec is None else valuation + self._prec * q)
                slots = [(k, 0) for k in range(invariants.log_count)]
                vectors = [
                    {
                        (n - valuation, k): c * factorial(pivot[2]) / factorial(k)
                        for (_, n, k, _), c in values.items()
                        if k < len(slots) and n < invariants.precision((k, 0))
                    }
                    for pivot, values in invariants.pivots.items()
                ]
                precisions = [invariants.precision(slot) - valuation for slot in slots]
                capped = [slot not in invariants.failed for slot in slots]
                yield from (self._family(frame, valuation, vectors, precisions, capped) for frame in listed)

    def _of_common_root(self, common: CommonRoot) -> Iterator[tuple[tuple[object, ...], FormalFamily]]:
        root = adjoin_root(common.branch.root.field, common.factor)
        cap = max(DEFAULT_CAP if self._prec is None else self._prec, 1) * common.branch.twist.ramification
        is_capped = common.precision is None or common.precision > cap
        # Where the terms end, a root of some prolongation may bring further logarithms.
        count = common.count if common.precision is None else self._order
        vectors = [{(0, k): root.field.one()} for k in reversed(range(common.count))]
        for frame in self._listed_frames(common.branch, root):
            yield self._family(frame, 0, vectors, [min(cap, common.precision or cap)] * count, [is_capped] * count)

    def _family(
        self, frame: Frame, valuation: int, vectors: _Vectors, precisions: list[int], capped: list[bool]
    ) -> tuple[tuple[object, ...], FormalFamily]:
        field, q = frame.root.field, frame.ramification
        constants = constants_ring(field, constant_names(len(vectors), [self._variable, "t", *names_in(field)]))
        terms: list[dict[int, Scalar]] = [{} for _ in precisions]
        for constant, vector in zip(constants.gens(), vectors):
            first, top = min((n, -k) for n, k in vector)
            for (n, k), c in vector.items():
                terms[k][n] = terms[k].get(n, 0) + constant * frame.term(c, n - first) * frame.log_factor(k + top)
        exponent = (frame.root.value + valuation) / q
        family = FormalFamily(
            Piece(exponent, terms, precisions, q, frame.exponential), constants, self._variable, capped
        )
        return (exponential_rank(frame.exponential, q), exponent_key(exponent)), family

    def dimension(self) -> Integer:
        r"""
        Return the number of independent solutions whose exponential part and exponent are decided.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x*theta^2 - 1 + O(x^2)).formal_solutions().dimension()
            2
        """
        return Integer(self._dimension)

    def is_complete(self) -> bool:
        r"""
        Return whether no prolongation has a further solution.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (O(x^5)*theta^2 + theta).formal_solutions().is_complete()
            False
        """
        return not self._open

    def exponential_parts(self) -> list[Expression]:
        r"""
        Return the different exponential parts of the families, in their order.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x*theta^2 - 1 + O(x^2)).formal_solutions().exponential_parts()
            [-2/sqrt(x), 2/sqrt(x)]
        """
        return list({str(part): part for part in (family.exponential_part() for family in self)}.values())

    def undecided(self) -> dict[Expression, list[str]]:
        r"""
        Return a dictionary from the beginning of each exponential part that is open, or whose exponent is, to the
        O-terms of which more terms would help. The key 0 stands for the solutions of which nothing is known.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = PowerSeriesRing(QQ)
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x^2*theta + 2 + O(x)).formal_solutions().undecided()
            {x^(-2): ['O(x)']}
        """
        return {part: list(dict.fromkeys(names)) for part, _, names in self._open.values()}

    def _format(self, style: Text) -> str:
        lines = [super()._format(style), *legend({id(g.parent()): g for g in self._listed}.values(), style)]
        for part, count, names in self._open.values():
            subject = style.words(f"undecided: {count} solution{'s' * (count != 1)}")
            if not part.is_trivial_zero():
                subject += style.words(" whose exponential part begins with ") + style.value(part)
            lines.append(subject + style.words(f"; more terms would help in {', '.join(dict.fromkeys(names))}"))
        return style.lines(lines)


def _generators(system: PartialSystem) -> list[tuple[Scalar, ...]]:
    return [unknown.generator for unknown in system.unknowns]
