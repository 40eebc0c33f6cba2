"""An operator given by a function from k to its term of degree k."""

from collections.abc import Callable
from functools import partial

from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.structure.element import Matrix, parent
from sage.symbolic.ring import SR

from ..arithmetic.fields import names_in
from ..arithmetic.promotion import constant_field, embeds
from ..arithmetic.series import Series, Source
from ..expressions.floats import has_floats
from ..sage_types import Argument, Field, FunctionField, Scalar
from .entries import Entry


def rows_of(value: Argument) -> list[list[Argument]] | None:
    """The rows of a square matrix, Sage's or a list of lists; ``None`` for a scalar."""
    if isinstance(value, Matrix):
        rows = [[value[i, j] for j in range(value.ncols())] for i in range(value.nrows())]
    elif isinstance(value, list | tuple):
        if not all(isinstance(row, list | tuple) or hasattr(row, "dot_product") for row in value):
            raise TypeError("a matrix must be given as a list of rows")
        rows = [list(row) for row in value]
    else:
        return None
    if not rows or any(len(row) != len(rows) for row in rows):
        lengths = ", ".join(sorted({str(len(row)) for row in rows})) or "0"
        raise ValueError(f"the system is not square: it has {len(rows)} rows of length {lengths}")
    return rows


class TermFunction:
    """Calls the user's function once for each degree, and checks what it returns."""

    def __init__(
        self, function: Callable[[Integer], Argument], functions: FunctionField, orders: list[int], size: int | None
    ) -> None:
        self._function = function
        self._functions = functions
        self._orders = orders
        self._size = size
        self._terms: dict[int, list[list[list[Scalar]]]] = {}

    def entries(self) -> list[dict[int, Entry]]:
        def entry(i: int, j: int) -> Entry:
            sources = (Source(partial(self._coefficient, i, j, e), 0) for e in range(self._orders[i] + 1))
            return Entry(Series.of_stream(self._functions, source) for source in sources)

        return [{j: entry(i, j) for j in range(len(self._orders))} for i in range(len(self._orders))]

    def _coefficient(self, i: int, j: int, power: int, k: int) -> Scalar:
        if k not in self._terms:
            self.store(k, self._function(Integer(k)))
        return self._terms[k][i][j][power]

    def store(self, k: int, value: Argument) -> None:
        rows = rows_of(value)
        if rows is None and self._size is not None and not any(self._coefficients(k, value)):
            rows = [[0] * self._size] * self._size
        size = None if rows is None else len(rows)
        if size != self._size:
            found, wanted = ("a scalar" if s is None else f"a {s} x {s} matrix" for s in (size, self._size))
            raise ValueError(f"the term of degree {k} has the wrong shape: it is {found}, not {wanted}")
        self._terms[k] = [
            [self._padded(k, entry, order) for entry in row] for row, order in zip(rows or [[value]], self._orders)
        ]

    def _padded(self, k: int, value: Argument, order: int) -> list[Scalar]:
        coefficients = self._coefficients(k, value)
        if any(coefficients[order + 1 :]):
            raise ValueError(f"the term of degree {k} has the entry {value}, above the stated order {order}")
        return coefficients + [self._functions.base_ring().zero()] * (order + 1 - len(coefficients))

    def _coefficients(self, k: int, value: Argument) -> list[Scalar]:
        field = self._functions.base_ring()
        try:
            return [_constant(c, field) for c in _polynomial_coefficients(value, field)]
        except (TypeError, ValueError) as error:
            raise TypeError(
                f"the term of degree {k} has {value}, which is no polynomial over {field}: {error}"
            ) from error


def _polynomial_coefficients(value: Argument, field: Field) -> list[Argument]:
    ring = parent(value)
    if embeds(ring, field):
        return [value]
    if isinstance(value, Polynomial):
        return value.list()
    if hasattr(value, "_constant_coefficients"):
        return value._constant_coefficients()
    if ring is SR:
        symbols = [s for s in value.variables() if str(s) not in names_in(field)]
        if len(symbols) == 1 and value.is_polynomial(symbols[0]):
            return value.expand().coefficients(symbols[0], sparse=False)
    return [value]


def _constant(value: Argument, field: Field) -> Scalar:
    ring = parent(value)
    if ring is SR and has_floats(value):
        raise TypeError("floating-point coefficients are not supported")
    if ring is not SR and not embeds(ring, field):
        # Sage would round a float and lift a residue class without a word.
        constant_field(ring)
    return field(value)
