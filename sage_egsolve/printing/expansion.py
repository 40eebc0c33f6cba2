"""Finite sums of ``x^λ·log(x)^k·(terms + O(x^n))``, as text, LaTeX and symbolic expressions."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from sage.functions.log import log
from sage.modules.free_module_element import vector
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ..arithmetic.exponentials import Exponential
from ..arithmetic.factors import as_integer
from ..arithmetic.fields import is_parameter_extension, is_parametric
from ..display.objects import DisplayedObject
from ..display.styles import TEXT, Text
from ..expressions.linear_forms import formal_calls
from ..expressions.meanings import Meanings, exponential_of
from ..sage_types import Expression, Field, Ring, SageVector, Scalar
from .abridging import Abridger, is_constant

# In characters.
_LONGEST_IN_FULL, _LONGEST_ABRIDGED = 6000, 3000
_FEWEST_PARAMETERS = 2


def _field_of(value: Scalar) -> Field:
    """A coefficient of a general solution is a polynomial in the constants."""
    ring = parent(value)
    return ring if ring.is_field() else ring.base_ring()


@dataclass(frozen=True)
class Piece:
    """
    ``exp(Q)·x^exponent·Σ_k log(x)^k·(Σ_n terms[k][n]·t^n + O(t^precisions[k]))``, in one component.

    Here t is x^(1/ramification), and Q is ``exponential`` in t.
    """

    exponent: Scalar
    terms: Sequence[dict[int, Scalar]]
    precisions: Sequence[int]
    ramification: int = 1
    exponential: Exponential = ()

    def mapped(self, function: Callable[[Scalar], Scalar]) -> "Piece":
        exponential = tuple((n, function(c)) for n, c in self.exponential)
        exponent = function(self.exponent)
        terms = [{n: function(c) for n, c in sorted(series.items())} for series in self.terms]
        return replace(self, exponent=exponent, terms=terms, exponential=exponential)

    def folded(self) -> "Piece":
        """The same piece, with an integer exponent moved into the terms."""
        whole = as_integer(self.exponent)
        if not whole:
            return self
        shift = whole * self.ramification
        terms = [{n + shift: c for n, c in series.items()} for series in self.terms]
        precisions = [p + shift for p in self.precisions]
        return replace(self, exponent=self.exponent - whole, terms=terms, precisions=precisions)


@dataclass(frozen=True)
class LocalVariable:
    """The local variable ``base``, or ``1/base`` if ``is_inverted``."""

    base: Expression
    is_inverted: bool = False
    # The user's variable inside ``base``, which prints first.
    symbol: Expression = None
    # The series are in this power of the local variable.
    rate: Expression = 1

    @property
    def sign(self) -> int:
        return -1 if self.is_inverted else 1

    def degree(self, exponent: Scalar) -> Scalar:
        """The power of ``base`` that a power of the series' variable is."""
        if parent(self.rate) is not SR:
            return self.sign * exponent
        product = self.sign * self.rate * exponent
        return min(product.expand(), product.normalize(), key=lambda form: len(str(form)))

    def format(self, piece: Piece, style: Text) -> str:
        text = style.value(self.base)
        if self.symbol is not None and self.base.operator() is add_vararg:
            text = style.sum([style.value(self.symbol), style.value(self.base - self.symbol)])
        base = text if self.base.is_symbol() else style.brackets(text)
        step, summands = QQ((1, piece.ramification)), []
        for k in reversed(range(len(piece.terms))):
            terms = [(self.degree(step * n), c * self.degree(1) ** k) for n, c in sorted(piece.terms[k].items())]
            series = style.series(base, terms, self.degree(step * piece.precisions[k]))
            summands.append(style.product(series, style.power(style.function("log", text), k)))
        argument = style.series(base, [(self.degree(step * n), c) for n, c in piece.exponential], None)
        factors = [style.function("exp", argument)] * bool(piece.exponential)
        factors += filter(None, [style.power(base, self.degree(piece.exponent))])
        return style.times.join([*factors, style.brackets(style.sum(summands))]) if factors else style.sum(summands)

    def exponential_part(self, exponential: Exponential, ramification: int, meanings: Meanings) -> Expression:
        return SR.zero().add(
            *(meanings.in_exponential(c) * self.base ** self.degree(QQ((n, ramification))) for n, c in exponential)
        )

    def symbolic(self, piece: Piece, meanings: Meanings) -> Expression:
        step, total = QQ((1, piece.ramification)), SR.zero()
        for k, terms in enumerate(piece.terms):
            series = SR.zero().add(*(meanings(c) * self.base ** self.degree(step * n) for n, c in terms.items()))
            total += series * (self.degree(1) * log(self.base)) ** k if k else series
        total *= self.base ** self.degree(meanings.alone(piece.exponent))
        if not piece.exponential:
            return total
        return total * exponential_of(self.exponential_part(piece.exponential, piece.ramification, meanings))


def constant_names(count: int, taken: Iterable[str]) -> list[str]:
    """c1, c2, ..., with another prefix if a parameter has one of these names."""
    taken = set(taken)
    prefix = "c"
    while any(f"{prefix}{i + 1}" in taken for i in range(count)):
        prefix = "C" if prefix == "c" else prefix + "_"
    return [f"{prefix}{i + 1}" for i in range(count)]


def constants_ring(field: Field, names: list[str]) -> Ring:
    """The polynomials in the constants of a general solution."""
    return PolynomialRing(field, len(names), names)


def legend(roots: Iterable[Scalar], style: Text) -> list[str]:
    """One line that defines each of the given generators of extension fields."""
    lines = []
    for root in roots:
        field, name = root.parent(), root.parent().variable_name()
        is_number = not is_parameter_extension(field)
        minimal = (field.polynomial() if is_number else field.modulus()).change_variable_name(name)
        value = " = " + style.value(QQbar(root)) if is_number else ""
        lines.append(
            style.words("where ") + style.value(root) + value + style.words(" is a root of ") + style.value(minimal)
        )
    return lines


class Expansion(DisplayedObject):
    r"""
    The first terms of a general solution, with their O-terms.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: (theta*(2*theta - 1) - x).regular_solutions().general(2)
        c1 + c1*x + O(x^2) + x^(1/2)*(c2 + 1/3*c2*x + O(x^2))
    """

    def __init__(
        self,
        components: list[list[Piece]],
        is_vector: bool,
        variable: LocalVariable,
        roots: Sequence[Scalar] = (),
    ) -> None:
        self._components = components
        self._is_vector = is_vector
        self._variable = variable
        self._roots = roots

    def _expressions(self) -> list[Expression]:
        meanings = Meanings()
        return [sum((self._variable.symbolic(p, meanings) for p in pieces), SR.zero()) for pieces in self._components]

    def symbolic(self) -> Expression | SageVector:
        r"""
        Return the terms as a symbolic expression without O-terms; a vector for a system.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 - 2).regular_solutions().general(2).symbolic()
            c2*x^sqrt(2) + c1/x^sqrt(2)
        """
        expressions = self._expressions()
        return vector(SR, expressions) if self._is_vector else expressions[0]

    def _symbolic_(self, ring: Ring) -> Expression:
        return ring(self.symbolic())

    def _texts(self, style: Text) -> list[str]:
        return [style.sum(self._variable.format(piece, style) for piece in pieces) for pieces in self._components]

    def _body(self, style: Text) -> str:
        texts = self._texts(style)
        return style.vector(texts) if self._is_vector else texts[0]

    def _in_full(self, style: Text) -> str:
        return style.lines([self._body(style), *legend(self._roots, style)])

    def _coefficients(self) -> list[Scalar]:
        return [c for own in self._components for piece in own for terms in piece.terms for c in terms.values()]

    def _mapped(self, function: Callable[[Scalar], Expression]) -> Self:
        # A copy of a displayed value is that value itself.
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__)
        other._components = [[piece.mapped(function) for piece in own] for own in self._components]
        return other

    @cached_property
    def _abridged(self) -> tuple[Self, Abridger] | None:
        """With names for the long sums, if it has many parameters and would fill more than two screens."""
        if not any(parent(c) is SR or is_parametric(_field_of(c)) for c in self._coefficients()[-1:]):
            return None
        if len(self._in_full(TEXT)) <= _LONGEST_IN_FULL:
            return None
        spelled = self._mapped(Meanings())
        names = {str(symbol) for c in spelled._coefficients() for symbol in (*c.variables(), *formal_calls(c))}
        if len([name for name in names if not is_constant(name)]) < _FEWEST_PARAMETERS:
            return None
        for limit in (96, 48, 24, 12, 6):
            shorter = spelled._mapped(abridger := Abridger(limit, names))
            if len(shorter._in_full(TEXT)) <= _LONGEST_ABRIDGED:
                break
        return shorter, abridger

    def _format(self, style: Text) -> str:
        if self._abridged is None:
            return self._in_full(style)
        shorter, abridger = self._abridged
        return style.lines([shorter._body(style), *abridger.legend(style), *legend(self._roots, style)])
