"""Vectors, matrices and dictionaries among the arguments of ``desolve_series``, as the plain lists that they mean."""

from collections.abc import Mapping

from sage.modules.free_module_element import FreeModuleElement
from sage.structure.element import Matrix, parent
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from ..expressions.linear_forms import function_of
from ..local.log_series import is_sequence
from ..sage_types import Argument, FormalFunction


def is_column(value: Argument) -> bool:
    return isinstance(value, FreeModuleElement | Matrix)


def flattened(value: Argument, role: str) -> Argument:
    """A vector, a matrix with one column or row, or a list with such items, as one list."""
    if isinstance(value, bool):
        raise TypeError(
            f"{role} must be symbolic, not {value}: Sage decides an equation between vectors or matrices at once, so "
            "write the difference of its sides, as in diff(Y, x) - A*Y"
        )
    if isinstance(value, Matrix):
        if 1 not in value.dimensions():
            raise TypeError(f"{role} must be a vector or one column, not a {value.nrows()} x {value.ncols()} matrix")
        return value.list()
    if not is_sequence(value):
        return value
    return [
        entry for item in value for entry in (flattened(item, role) if is_column(item) else [flattened(item, role)])
    ]


def condition_pairs(ics: Argument) -> list[tuple[Argument, Argument]] | None:
    if isinstance(ics, Mapping):
        pairs: list[tuple[Argument, Argument]] = []
        for key, value in ics.items():
            keys, values = (flattened(v, "ics") if is_column(key) else [v] for v in (key, value))
            if not isinstance(values, list) or len(keys) != len(values):
                raise ValueError(f"in ics, {key} needs one value for each of its entries, not {value}")
            pairs += zip(keys, values)
        return pairs
    are_equations = isinstance(ics, list | tuple) and ics and all(parent(e) is SR and e.is_relational() for e in ics)
    return [(equation.lhs(), equation.rhs()) for equation in ics] if are_equations else None


def _from_pairs(pairs: list[tuple[Argument, Argument]], functions: list[FormalFunction]) -> list[Argument] | None:
    columns: list[list[Argument]] = [[] for _ in functions]
    points = []
    for key, value in pairs:
        if parent(key) is not SR or function_of(key) not in functions or len(key.operands()) != 1:
            raise TypeError(
                f"a key of ics must be an unknown or a derivative at a point, such as y.subs(x=0) or "
                f"diff(y, x).subs(x=0), not {key!r}"
            )
        order = len(key.operator().parameter_set()) if isinstance(key.operator(), FDerivativeOperator) else 0
        column = columns[functions.index(function_of(key))]
        column += [None] * (order + 1 - len(column))
        column[order] = value
        points.append(key.operands()[0])
    return [points[0], *columns] if points else None


def plain_ics(ics: Argument, functions: list[FormalFunction], orders: list[int], notes: list[str]) -> Argument:
    """
    In ``[x0, Y0, Y1]`` the columns are Y(x0) and Y'(x0). But vectors that can be the derivatives of one unknown each
    mean just that, as lists do.
    """
    if (pairs := condition_pairs(ics)) is not None:
        return _from_pairs(pairs, functions)
    if not isinstance(ics, list | tuple) or len(ics) < 2 or not all(map(is_column, ics[1:])):
        return ics
    vectors = [flattened(value, "an initial value") for value in ics[1:]]
    if any(len(own) != len(functions) for own in vectors):
        return [ics[0], *vectors]
    by_unknown = list(map(list, zip(*vectors)))
    fit_one_by_one = len(vectors) <= len(orders) and all(len(own) <= order for own, order in zip(vectors, orders))
    if not fit_one_by_one or any(isinstance(value, Matrix) for value in ics[1:]):
        return [ics[0], *by_unknown]
    if str(vectors) != str(by_unknown):
        notes.append(
            "each vector in ics is read as the value and the derivatives of one unknown; for Y(x0), Y'(x0), ... "
            "give column matrices, as by v.column()"
        )
    return [ics[0], *vectors]
