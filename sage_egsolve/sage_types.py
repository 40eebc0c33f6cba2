"""Names for Sage's untyped objects. To a type checker each is ``Any``; to a reader it says what the object is."""

from collections.abc import Callable
from typing import Any

# Parents.
Ring = Any
# A supported field of constants K, and K(x) over it.
Field = Any
FunctionField = Any

# Elements.
Scalar = Any
Polynomial = Any
RationalFunction = Any
# An element of a ring whose fractions are a field: an integer, or a polynomial in parameters.
Numerator = Any
RationalNumber = Any
# An element of QQbar or AA.
AlgebraicNumber = Any
FloatingNumber = Any
# A complex ball, a matrix of them, and a real ball of low precision that serves as a bound.
Ball = Any
BallMatrix = Any
Bound = Any
# An integer and a rational number of gmpy2, on which the engine for certified numbers runs.
Fixed = Any
Fraction = Any
# An integer of Sage, or one of its infinities.
Degree = Any
SageMatrix = Any
SageVector = Any
# A lazy or a truncated series, and what a lazy one reads its coefficients from.
SageSeries = Any
SageStream = Any
Expression = Any
# The y of function('y')(x).
FormalFunction = Any
Graphics = Any
# Any other object of Sage, such as a morphism or a vector space.
SageValue = Any

# What a user passed, before it is checked.
Argument = Any

FieldMap = Callable[[Scalar], Scalar]
# A function and its arguments, as ``__reduce__`` returns them.
Recipe = tuple[Callable[..., object], tuple[object, ...]]
