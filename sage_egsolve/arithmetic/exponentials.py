"""Exponential parts: the polynomials in 1/t that stand inside exp."""

from ..sage_types import FieldMap, FunctionField, Scalar
from .series import Series

# Pairs (negative degree, nonzero coefficient), the most singular first.
Exponential = tuple[tuple[int, Scalar], ...]


def exponential_sum(*summands: Exponential) -> Exponential:
    total: dict[int, Scalar] = {}
    for degree, c in (term for summand in summands for term in summand):
        total[degree] = total[degree] + c if degree in total else c
    return tuple((degree, total[degree]) for degree in sorted(total) if total[degree])


def mapped_exponential(exponential: Exponential, embed: FieldMap, step: int = 1, scale: Scalar = 1) -> Exponential:
    """With each coefficient mapped, and then ``scale·t^step`` for t."""
    return tuple((degree * step, embed(c) if scale == 1 else embed(c) * scale**degree) for degree, c in exponential)


def theta_of(exponential: Exponential, functions: FunctionField) -> Series:
    return Series(sum((degree * c * functions.gen() ** degree for degree, c in exponential), functions.zero()))
