"""
Vectors of lazy series, and matrices that multiply them, whose arithmetic is safe.

Before Sage 10.8 the arithmetic of vectors casts each entry to ``RingElement``, which a lazy series is not, and the
process dies. These subclasses keep Sage's parents, and compute entry by entry.
"""

import operator
import re
from collections.abc import Callable, Iterable
from functools import reduce

from sage.matrix.matrix_generic_dense import Matrix_generic_dense
from sage.matrix.matrix_space import MatrixSpace
from sage.modules.free_module import FreeModule
from sage.modules.free_module_element import FreeModuleElement, FreeModuleElement_generic_dense, vector
from sage.rings.integer import Integer
from sage.rings.lazy_series_ring import LazySeriesRing
from sage.structure.element import Element, Matrix, get_coercion_model, parent
from sage.version import version

from ..sage_types import Argument, Ring, SageMatrix, SageValue, SageVector
from .rings import Coefficients, to_element, to_series

_HAS_UNSAFE_VECTORS = tuple(map(int, re.findall(r"\d+", version)[:2])) < (10, 8)


def safe_vector(ring: Ring, entries: Iterable[SageValue]) -> SageVector:
    entries = list(entries)
    if not isinstance(ring, LazySeriesRing):
        return vector(ring, entries)
    return LazyVector(FreeModule(ring, len(entries)), [_in_ring(ring, entry) for entry in entries], coerce=False)


def _common_ring(entries: list[SageValue]) -> Ring:
    """Sage has no coercion from K[x] into a lazy ring, nor a common ring for two lazy ones over different fields."""
    rings = list(dict.fromkeys(map(parent, entries)))
    try:
        return get_coercion_model().common_parent(*rings)
    except TypeError:
        variable = next(ring.variable_name() for ring in rings if isinstance(ring, LazySeriesRing))
        return reduce(Coefficients.join, (Coefficients.of_values_in(ring, variable) for ring in rings)).ring()


def _in_ring(ring: Ring, entry: SageValue) -> SageValue:
    if parent(entry) is ring:
        return entry
    if not isinstance(ring, LazySeriesRing) or ring.has_coerce_map_from(parent(entry)):
        return ring(entry)
    series, precision = to_series(entry, ring.variable_name())
    return to_element(series.over(Coefficients.of_ring(ring).functions), precision, ring)


def _vector_of(entries: list[SageValue]) -> SageVector:
    return safe_vector(_common_ring(entries), entries)


def _entrywise(operation: Callable[..., SageValue], left: SageVector, right: SageVector) -> SageVector:
    if len(left) != len(right):
        raise TypeError(f"the vectors have different sizes: {len(left)} and {len(right)}")
    ring = _common_ring([*left, *right])
    return _vector_of([operation(_in_ring(ring, a), _in_ring(ring, b)) for a, b in zip(left, right)])


def _products(rows: list[list[SageValue]], entries: SageVector) -> SageVector:
    return _vector_of([sum(_entrywise(operator.mul, row, entries)) for row in rows])


def _rows(matrix: SageMatrix) -> list[list[SageValue]]:
    return [[matrix[i, j] for j in range(matrix.ncols())] for i in range(matrix.nrows())]


def _is_scalar(value: Argument) -> bool:
    """Operators and solutions are left to say for themselves what their product with a vector is."""
    is_commutative = isinstance(value, Element) and getattr(value.parent(), "is_commutative", bool)()
    return isinstance(value, int) or (is_commutative and not isinstance(value, FreeModuleElement | Matrix))


def _made_safe(value: SageValue) -> SageValue:
    if not (isinstance(value, Matrix | FreeModuleElement) and isinstance(value.base_ring(), LazySeriesRing)):
        return value
    if isinstance(value, Matrix):
        return safe_matrix(value.base_ring(), value.nrows(), value.ncols(), value.list())
    return safe_vector(value.base_ring(), value)


def _stays_safe(plain: type, name: str) -> Callable[..., SageValue]:
    """The method of one of Sage's classes, with a safe result."""
    return lambda *arguments, **keywords: _made_safe(getattr(plain, name)(*arguments, **keywords))


class LazyVector(FreeModuleElement_generic_dense):
    __getitem__, apply_map, row, column, derivative, outer_product = (
        _stays_safe(FreeModuleElement_generic_dense, name)
        for name in ("__getitem__", "apply_map", "row", "column", "derivative", "outer_product")
    )

    def __deepcopy__(self, memo: object) -> SageVector:
        return safe_vector(self.base_ring(), self)

    def __add__(self, other: Argument) -> SageVector:
        if isinstance(other, FreeModuleElement):
            return _entrywise(operator.add, self, other)
        return _vector_of(self.list()) if _is_scalar(other) and not other else NotImplemented

    __radd__ = __add__

    def __sub__(self, other: Argument) -> SageVector:
        return _entrywise(operator.sub, self, other) if isinstance(other, FreeModuleElement) else self.__add__(other)

    def __rsub__(self, other: Argument) -> SageVector:
        return (-self).__add__(other)

    def __neg__(self) -> SageVector:
        return _vector_of([-entry for entry in self])

    def __mul__(self, other: Argument) -> SageValue:
        if isinstance(other, Matrix):
            return _products(_rows(other.transpose()), self)
        return self._lmul_(other) if _is_scalar(other) else super().__mul__(other)

    def __truediv__(self, other: Argument) -> SageVector:
        return self._lmul_(Integer(1) / other) if _is_scalar(other) else super().__truediv__(other)

    def _lmul_(self, scalar: SageValue) -> SageVector:
        return _entrywise(operator.mul, self, [scalar] * len(self))

    _rmul_ = _lmul_
    _add_ = __add__
    _sub_ = __sub__
    _neg_ = __neg__

    def _pairwise_product_(self, other: SageVector) -> SageVector:
        return _entrywise(operator.mul, self, other)

    def __reduce__(self) -> SageValue:
        return self.parent(), (self.list(),)

    def change_ring(self, ring: Ring) -> SageVector:
        return self if ring is self.base_ring() else safe_vector(ring, self)


class LazyMatrix(Matrix_generic_dense):
    __add__, __sub__, __neg__, _lmul_, _rmul_ = (
        _stays_safe(Matrix_generic_dense, name) for name in ("__add__", "__sub__", "__neg__", "_lmul_", "_rmul_")
    )
    transpose, change_ring, apply_map, row, column = (
        _stays_safe(Matrix_generic_dense, name) for name in ("transpose", "change_ring", "apply_map", "row", "column")
    )

    def __mul__(self, other: Argument) -> SageValue:
        if isinstance(other, FreeModuleElement):
            return _products(_rows(self), other)
        # Sage multiplies matrices over different rings only if they have one class.
        plain = [Matrix_generic_dense(m.parent(), m.list()) if isinstance(m, LazyMatrix) else m for m in (self, other)]
        return _made_safe(plain[0] * plain[1])

    def __reduce__(self) -> SageValue:
        return self.parent(), (self.list(),)


def safe_matrix(ring: Ring, rows: int, columns: int, entries: list[SageValue]) -> SageMatrix:
    """A dense matrix, from the list of its entries row by row. It is a plain one wherever that is safe."""
    space = MatrixSpace(ring, rows, columns, sparse=False)
    return LazyMatrix(space, entries) if _HAS_UNSAFE_VECTORS and isinstance(ring, LazySeriesRing) else space(entries)
