"""Two symbolic functions that Sage lacks."""

import mpmath
from sage.libs.mpmath.utils import call
from sage.rings.complex_mpfr import ComplexField
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..arithmetic.ball_functions import polynomial_root
from ..arithmetic.enclosures import balls
from ..sage_types import Argument, Expression, FloatingNumber, Ring

_SPARE_BITS = 64


def _bits(parent: Ring) -> int:
    return parent.precision() if hasattr(parent, "precision") else 53


class _RootOf(BuiltinFunction):
    """``root_of(k, c0, c1, ...)`` is root k of the monic polynomial with these lower coefficients; see the manual."""

    def __init__(self) -> None:
        super().__init__("root_of", nargs=0, latex_name=r"\operatorname{root}")

    def _evalf_(self, *arguments: Argument, parent: Ring = None, algorithm: Argument = None) -> FloatingNumber:
        numbers, field = ComplexField(_bits(parent)), balls(2 * _bits(parent) + _SPARE_BITS)
        root = polynomial_root(*(field(numbers(argument)) for argument in arguments))
        return numbers(root.mid()).real() if root.imag().contains_zero() else numbers(root.mid())


def meijer_value(m: Argument, n: Argument, p: Argument, *rest: Argument) -> Argument:
    """For numbers of mpmath."""
    m, n, p = (int(mpmath.re(count)) for count in (m, n, p))
    return mpmath.meijerg([rest[:n], rest[n:p]], [rest[p : p + m], rest[p + m : -1]], rest[-1])


class _MeijerG(BuiltinFunction):
    """``meijer_g(m, n, p, a1, ..., ap, b1, ..., bq, z)``, where m is at least 1."""

    def __init__(self) -> None:
        super().__init__("meijer_g", nargs=0, latex_name="G")

    def _evalf_(self, *arguments: Argument, parent: Ring = None, algorithm: Argument = None) -> FloatingNumber:
        return call(meijer_value, *map(ComplexField(_bits(parent)), arguments), prec=_bits(parent))

    def _derivative_(self, *arguments: Expression, diff_param: int) -> Expression:
        if diff_param != len(arguments) - 1:
            raise NotImplementedError("meijer_g has a known derivative in its last argument only")
        first = 3 + int(SR(arguments[2]))
        raised = self(*arguments[:first], arguments[first] + 1, *arguments[first + 1 :])
        return (arguments[first] * self(*arguments) - raised) / arguments[-1]


root_of = _RootOf()
meijer_g = _MeijerG()
