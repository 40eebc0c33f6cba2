"""
Analytic functions of one variable as graphs, and their Taylor series in ball arithmetic.

At a wide ball the coefficient k holds f^(k)(ξ)/k! for all its members ξ. A series is returned only if each function in
the graph is analytic on the ball of its argument, so a result also proves that.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce

from ..arithmetic.enclosures import ball, is_finite, radius
from ..sage_types import Ball, Expression, Polynomial

# The order of the Taylor form that narrows the value of a function on a wide ball.
_FORM_ORDER = 6


class Singular(Exception):
    """The ball may hold a singular point of ``source``, or meet its branch cut."""

    def __init__(self, source: Expression, is_cut: bool = False) -> None:
        super().__init__(source, is_cut)
        self.source, self.is_cut = source, is_cut


class Node:
    """``degree`` is that of a polynomial, and otherwise ``None``."""

    arguments: Sequence["Node"] = ()
    degree: int | None = None

    def series(self, at: "Evaluator", length: int) -> Polynomial:
        raise NotImplementedError

    @cached_property
    def is_real(self) -> bool:
        """Whether it is real on the real axis, as far as it is analytic there."""
        return all(argument.is_real for argument in self.arguments)


def _narrower(first: Ball, second: Ball) -> Ball:
    return second if not is_finite(first) or radius(second) < radius(first) else first


class Evaluator:
    """
    Series at ``x``, which is linear. Each node is computed once.

    With ``centre``, the same at the midpoint of x, the arguments of functions are narrowed by their Taylor forms.
    """

    def __init__(self, x: Polynomial, centre: "Evaluator | None" = None) -> None:
        self.x, self.ring, self.field, self.centre = x, x.parent(), x.base_ring(), centre
        self._known: dict[Node, tuple[int, Polynomial]] = {}

    def __call__(self, node: Node, length: int) -> Polynomial:
        known, series = self._known.get(node, (0, None))
        if known < length:
            known, series = self._known[node] = length, node.series(self, length)
        return series if known == length else series.truncate(length)

    def narrowed(self, node: Node, length: int) -> Polynomial:
        if self.centre is None or node.degree in (0, 1):
            return self(node, length)
        series = self(node, max(length, _FORM_ORDER + 1))
        form = self.centre(node, _FORM_ORDER) + self.ring([series[_FORM_ORDER]]).shift(_FORM_ORDER)
        return self.ring([_narrower(series[0], form(self.offset)), *series.list()[1:length]])

    @cached_property
    def offset(self) -> Ball:
        """From the centre to the members of the ball, in the variable of the series."""
        assert self.centre is not None
        return (self.x[0] - self.centre.x[0]) / self.x[1]


class Variable(Node):
    degree = 1

    def series(self, at: Evaluator, length: int) -> Polynomial:
        return at.x.truncate(length)


class Constant(Node):
    degree = 0

    def __init__(self, value: Expression) -> None:
        self.value = value
        self._balls: dict[int, Ball] = {}

    def ball(self, bits: int) -> Ball:
        if bits not in self._balls:
            self._balls[bits] = ball(self.value, bits)
        return self._balls[bits]

    def series(self, at: Evaluator, length: int) -> Polynomial:
        return at.ring([self.ball(at.field.precision())])

    @cached_property
    def is_real(self) -> bool:
        return bool(self.ball(256).is_real())


class Sum(Node):
    def __init__(self, arguments: Sequence[Node]) -> None:
        self.arguments = arguments
        degrees = [own.degree for own in arguments if own.degree is not None]
        self.degree = max(degrees, default=0) if len(degrees) == len(arguments) else None

    def series(self, at: Evaluator, length: int) -> Polynomial:
        return sum((at(argument, length) for argument in self.arguments), at.ring.zero())


class Product(Node):
    def __init__(self, arguments: Sequence[Node]) -> None:
        self.arguments = arguments
        degrees = [own.degree for own in arguments if own.degree is not None]
        self.degree = sum(degrees) if len(degrees) == len(arguments) else None

    def series(self, at: Evaluator, length: int) -> Polynomial:
        return reduce(lambda a, b: a._mul_trunc_(b, length), (at(argument, length) for argument in self.arguments))


class Power(Node):
    """With a positive integer as the exponent."""

    def __init__(self, base: Node, exponent: int) -> None:
        self.arguments, self._exponent = [base], exponent
        self.degree = None if base.degree is None else base.degree * exponent

    def series(self, at: Evaluator, length: int) -> Polynomial:
        total, square, left = at.ring.one(), at.narrowed(self.arguments[0], length), self._exponent
        while left:
            total, left = total._mul_trunc_(square, length) if left % 2 else total, left // 2
            square = square._mul_trunc_(square, length) if left else square
        return total


class Lowered(Node):
    """
    A function with a zero of the given order at 0, divided by that power of the variable. The ball must hold 0.

    By the formula of Hermite and Genocchi, each derivative of the quotient is a mean of a higher one of the function.
    """

    def __init__(self, argument: Node, order: int) -> None:
        self.arguments, self._order = [argument], order
        self.degree = None if argument.degree is None else max(argument.degree - order, 0)

    def series(self, at: Evaluator, length: int) -> Polynomial:
        assert at.x[0].contains_zero()
        return at(self.arguments[0], length + self._order).shift(-self._order) * at.x[1] ** -self._order


# It takes the series of the argument, and a length.
SeriesFunction = Callable[[Polynomial, int], Polynomial]


class Function(Node):
    """``avoids`` says whether a ball is sure to miss the branch cut. ``parameters`` only say whether it is real."""

    def __init__(
        self,
        source: Expression,
        argument: Node,
        function: SeriesFunction,
        avoids: Callable[[Ball], bool] | None = None,
        parameters: Sequence[Node] = (),
    ) -> None:
        self.arguments, self._source, self._function, self._avoids = [argument, *parameters], source, function, avoids

    def _value(self, at: Evaluator, argument: Polynomial, length: int) -> Polynomial:
        return self._function(argument, length)

    def series(self, at: Evaluator, length: int) -> Polynomial:
        argument = at.narrowed(self.arguments[0], length)
        if self._avoids and not self._avoids(argument[0]):
            raise Singular(self._source, True)
        series = self._value(at, argument, length)
        if not all(map(is_finite, (series[0], series[length - 1]))):
            raise Singular(self._source)
        return series


class Logarithm(Function):
    """Its cut can be turned."""


def integral(series: Polynomial) -> Polynomial:
    field = series.base_ring()
    return series.parent()([field.zero(), *(c / field(k) for k, c in enumerate(series.list(), 1))])


class Primitive(Function):
    """A function by its ``value``, and by the node of its derivative at the same argument."""

    def __init__(
        self,
        source: Expression,
        argument: Node,
        value: Callable[[Ball], Ball],
        slope: Node,
        avoids: Callable[[Ball], bool] | None,
    ) -> None:
        super().__init__(source, argument, lambda series, _: series.parent()([value(series[0])]), avoids, [slope])

    def _value(self, at: Evaluator, argument: Polynomial, length: int) -> Polynomial:
        value = self._function(argument, 1)[0]
        if at.centre is not None:
            # Arb's special functions lose much on a wide ball, and the mean value theorem little.
            change = at(self.arguments[1], 1)[0] * at(self.arguments[0], 2)[1] * at.offset
            value = _narrower(value, at.centre(self, 1)[0] + change)
        if length == 1:
            return at.ring([value])
        return integral(at(self.arguments[1], length - 1)._mul_trunc_(argument.derivative(), length - 1)) + value
