"""
The unknown part of a scalar operator: the set of all ``Σ u_g·g`` with power series ``u_g``.

The generators g are exact operators, as tuples of rational functions. ``O(x^t)·M`` has the generator ``x^t·M``.
"""

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from ..arithmetic.series import Series, valuation
from ..recurrence.terms import trimmed
from ..sage_types import RationalFunction

Generator = tuple[RationalFunction, ...]


def lowest_degree(generator: Generator) -> int:
    return min(valuation(c) for c in generator if c)


def _minus(operator: Sequence[RationalFunction], factor: RationalFunction, other: Generator) -> Generator:
    zero = factor.parent().zero()
    return trimmed([a - factor * b for a, b in zip_longest(operator, other, fillvalue=zero)])


def reduced(operator: Sequence[RationalFunction], basis: Sequence[Generator]) -> Generator:
    """The operator without all that the unknown terms in ``basis`` absorb."""
    operator = tuple(operator)
    for generator in reversed(basis):
        if len(generator) <= len(operator):
            coefficient = operator[len(generator) - 1]
            if excess := coefficient - Series(coefficient).cut(valuation(generator[-1])):
                operator = _minus(operator, excess / generator[-1], generator)
    return operator


def hermite_basis(generators: Iterable[Generator]) -> tuple[Generator, ...]:
    """The canonical generators: of increasing order, each with a power of x on top and reduced by the others."""
    pending = [generator for generator in generators if generator]
    basis: list[Generator] = []
    while pending:
        pivot = min(pending, key=lambda g: (-len(g), valuation(g[-1])))
        pending.remove(pivot)
        pending = [_minus(g, g[-1] / pivot[-1], pivot) if len(g) == len(pivot) else g for g in pending]
        pending = [generator for generator in pending if generator]
        unit = pivot[-1].parent().gen() ** valuation(pivot[-1]) / pivot[-1]
        basis.insert(0, tuple(unit * c for c in pivot))
    for i, generator in enumerate(basis):
        basis[i] = reduced(generator, basis[:i])
    return tuple(basis)
