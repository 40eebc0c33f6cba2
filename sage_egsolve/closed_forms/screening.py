"""The integers that may be exponents at an algebraic point, from balls: the exact determinant takes far longer."""

from sage.matrix.constructor import matrix

from ..arithmetic.enclosures import balls
from ..arithmetic.fields import is_number_field
from ..recurrence.elimination import Elimination

_SMALLEST_SIZE = 4
_SPARE_BITS = 256
_FARTHEST = 500


def possible_integer_roots(elimination: Elimination) -> list[int] | None:
    """They include all integer roots of the leading determinant. ``None`` where this method does not serve."""
    field, size = elimination.terms.field, elimination.terms.size
    if size < _SMALLEST_SIZE or not (is_number_field(field) and field.is_absolute() and field.degree() > 2):
        return None
    rows = [equation.term(0) for equation in elimination.equations]
    if any(entry.degree() > 1 for row in rows for entry in row.values()):
        return None
    coordinates = [{(i, j): p[k].list() for i, row in enumerate(rows) for j, p in row.items()} for k in (0, 1)]
    height = max(c.height().nbits() for part in coordinates for own in part.values() for c in own)
    numbers = balls(4 * height + _SPARE_BITS)
    try:
        # An integer is a root in every embedding, so any one serves.
        generator = field.polynomial().roots(numbers, multiplicities=False)[0]
        constant, slope = (
            matrix(numbers, size, size, {key: numbers["y"](own)(generator) for key, own in part.items()}, sparse=False)
            for part in coordinates
        )
        characteristic = (-~slope * constant).charpoly()
    except (ValueError, ZeroDivisionError):
        return None
    # Fujiwara's bound.
    sizes = (characteristic[size - k].above_abs().upper() for k in range(1, size + 1))
    bound = 2 * max(own.nth_root(k) for k, own in enumerate(sizes, 1)) + 1
    if not bound < _FARTHEST or not all(c.rad() < 2.0**-64 for c in characteristic):
        return None
    return [n for n in range(-int(bound), int(bound) + 1) if characteristic(numbers(n)).contains_zero()]
