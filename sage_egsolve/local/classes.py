"""The solutions of an operator, class by class and conjugate by conjugate."""

from dataclasses import dataclass, replace
from functools import cached_property

from sage.misc.verbose import get_verbose, verbose
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..arithmetic.atoms import is_small_algebraic
from ..arithmetic.closure import into_closure
from ..arithmetic.comparison import Ordered
from ..arithmetic.exponentials import Exponential
from ..arithmetic.extensions import Conjugate, Root, conjugates, root_in
from ..arithmetic.factors import as_rational
from ..arithmetic.fields import is_number_field, is_parametric
from ..arithmetic.promotion import embeds
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..expressions.deciding import is_zero
from ..expressions.meanings import Meanings
from ..expressions.user_numbers import exact_number
from ..limits import Limits
from ..recurrence.elimination import Elimination
from ..sage_types import Argument, Field, Scalar
from ..solver.exponents import ExponentClass, class_roots
from ..solver.plain import Monomial
from ..solver.spaces import Space
from .log_series import LogSeries


def exponent_key(exponent: Scalar) -> tuple[int] | tuple[int, Ordered]:
    """Sorts numbers by real and then imaginary part, and before all exponents with parameters."""
    if is_parametric(exponent.parent()):
        return (1,) if (rational := as_rational(exponent)) is None else (0, Ordered(rational))
    return (0, Ordered(exponent))


def is_same_number(exponent: Scalar, other: Argument) -> bool:
    """``other`` is a user's number."""
    field, other = exponent.parent(), exact_number(other)
    if is_parametric(field) or embeds(parent(other), field):
        return bool(exponent == other)
    if parent(other) is SR and not is_small_algebraic(other):
        return is_zero(Meanings().alone(exponent) - other)
    try:
        number = other if is_number_field(parent(other)) else QQbar(other)
    except (TypeError, ValueError):
        return False
    return Ordered(exponent) == Ordered(number)


def conjugate_root(root: Root, conjugate: Conjugate) -> Root:
    if root.degree == 1:
        return root
    convert = conjugate.convert
    return replace(root, field=conjugate.field, embed=lambda c: convert(root.embed(c)), value=convert(root.value))


def exponential_rank(exponential: Exponential, ramification: int) -> tuple[object, ...]:
    """Sorts exponential parts by slope and then by their terms, and is equal just for equal ones."""
    return tuple((QQ((-degree, ramification)), exponent_key(c), _label(c)) for degree, c in exponential)


def _label(value: Scalar) -> str:
    """Tells apart what :func:`exponent_key` does not."""
    return str(Meanings()(value)) if is_parametric(value.parent()) else ""


class SolutionClass:
    """
    One conjugate of the solutions in ``space``. Over parameters only the first conjugate ``is_listed``.

    The exponent ``root.value`` and all indices count powers of x^(1/ramification).
    """

    ramification = 1
    exponential: Exponential = ()
    # What the variable of ``space`` was scaled by.
    scales: tuple[Scalar, ...] = ()
    # The term n of a series of ``space`` is multiplied by the n-th power of this.
    stretch: Scalar = QQ.one()

    def __init__(self, space: Space, root: Root, copy: Conjugate, is_listed: bool = True) -> None:
        self.space = space
        self.root = root
        self.is_listed = is_listed
        self.generators = copy.generators
        self.lowest = min(n for n, _, _ in space.heads)
        self.highest = max(n for n, _, _ in space.heads)
        self._copy, self.convert = copy, copy.convert
        self._functions = functions_over(root.field, space.exponents.elimination.terms.functions.variable_name())
        self._values: dict[Monomial, LogSeries] = {}

    @cached_property
    def rank(self) -> tuple[object, ...]:
        return exponential_rank(self.exponential, self.ramification)

    def value(self, leading: Monomial) -> LogSeries:
        """The basis solution with the given leading monomial."""
        if leading not in self._values:
            self._values[leading] = self._new_value(leading)
        return self._values[leading]

    def _new_value(self, leading: Monomial) -> LogSeries:
        return LogSeries(replace(self.root, value=self.root.value + leading[0]), self.space.parts(leading, self._copy))

    def in_closure(self, closure: Field) -> "SolutionClass":
        """This class over ``QQbar`` or ``AA``, from its embedded number field. A complex exponent leaves ``AA``."""
        own = closure if closure.has_coerce_map_from(self.root.field) else QQbar
        image, convert = into_closure(self.root.field, own), self._copy.convert
        copy = Conjugate(own, lambda c: image(convert(c)))
        return SolutionClass(self.space, Root(closure, own, own, image(self.root.value)), copy)

    def laurent(self, leading: Monomial) -> list[Series]:
        """The components of a basis solution of the class of 0 without logarithms."""
        (components,), shift = self.value(leading).parts, leading[0]
        return [series.scaled(1, shift) for series in components]

    def stop_for(self, prec: int) -> int:
        """The index below which ``prec`` powers of x and every leading monomial lie."""
        return max(self.lowest + prec * self.ramification, self.highest + 1)


@dataclass(frozen=True)
class Member:
    """A basis solution: its class, and its leading monomial there."""

    owner: SolutionClass
    leading: tuple[int, int, int]


def members_in_order(classes: list[SolutionClass]) -> list[Member]:
    return in_order([Member(owner, leading) for owner in classes for leading in owner.space.heads])


def in_order(members: list[Member]) -> list[Member]:
    """By exponential part, and then by increasing exponent; exponents with parameters come last, class by class."""
    return sorted(members, key=lambda m: (m.owner.rank, exponent_key(m.owner.root.value + m.leading[0])))


def laurent_classes(elimination: Elimination, limits: Limits) -> list[SolutionClass]:
    root = root_in(elimination.terms.field, 0)
    space = Space(ExponentClass(elimination, root), False, limits)
    return [SolutionClass(space, root, conjugates(root, 1)[0])] if space.heads else []


def regular_spaces(elimination: Elimination, limits: Limits) -> list[Space]:
    """One for each class of exponents; conjugates share it."""
    roots = class_roots([b.determinant for b in elimination.blocks], [step.pivot for step in elimination.steps])
    spaces = []
    for number, root in enumerate(roots, 1):
        spaces.append(Space(ExponentClass(elimination, root), True, limits))
        if get_verbose() >= 1:
            verbose(f"class {number} of {len(roots)}: {len(spaces[-1].heads)} solutions for the exponent {root.value}")
    return spaces


def regular_classes(elimination: Elimination, limits: Limits) -> list[SolutionClass]:
    """All classes that have a solution, by increasing lowest exponent."""
    classes: list[SolutionClass] = []
    for space in regular_spaces(elimination, limits):
        root, named = space.exponents.root, sum(len(owner.generators) for owner in classes)
        for i, copy in enumerate(conjugates(root, named + 1)):
            classes.append(SolutionClass(space, conjugate_root(root, copy), copy, not (i and is_parametric(root.base))))
    return sorted(classes, key=lambda owner: exponent_key(owner.root.value + owner.lowest))


def terms_needed(elimination: Elimination, degree: int | None) -> int:
    """The l₁ of Remark 5 in the paper on full rank systems, in the degrees of the system as given."""
    exponents = ExponentClass(elimination, root_in(elimination.terms.field, 0))
    highest = elimination.highest_degree
    if not exponents.roots:
        return highest
    last = exponents.special[-1] if degree is None else max(degree, exponents.special[-1])
    return highest + last - exponents.roots[0]
