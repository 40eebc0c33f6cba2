"""Powers of 2 for the unknowns and for the solutions, so that one absolute error suits them all."""

from dataclasses import dataclass, replace

from ...sage_types import Ball, Polynomial
from .expansion import Expansion, Family, FirstTerms
from .rounding import magnitude

# A coupling of up to 2 to this power is left as it is.
_HARMLESS = 3


@dataclass(frozen=True)
class Balanced:
    """In the given expansion, entry (i, j) of the solutions is 2^(rows[i] + columns[j]) times as large."""

    expansion: Expansion
    rows: list[int]
    columns: list[int]


def _size(values: list[Ball]) -> int | None:
    sizes = [abs(value) for value in values if not value.is_zero()]
    return magnitude(sum(sizes[1:], sizes[0])) if sizes else None


def _potentials(couplings: dict[tuple[int, int], int], size: int, most: int) -> list[int] | None:
    """The least ones that bring all couplings down to ``most``; there are none if a cycle is heavier on average."""
    found = [0] * size
    for _ in range(size + 1):
        is_settled = True
        for (i, j), weight in couplings.items():
            if weight + found[j] - most > found[i]:
                found[i], is_settled = weight + found[j] - most, False
        if is_settled:
            return found
    return None


def _row_powers(expansion: Expansion) -> list[int]:
    def size(polynomial: Polynomial) -> int:
        return _size(polynomial.list()[:3]) or _size(polynomial.list()) or 0

    leads = [_size([expansion.operator[i, i][-1][0]]) or 0 for i in range(expansion.size)]
    couplings = {(i, j): size(p) - leads[i] for (i, j), (p, *lead) in expansion.operator.items() if not lead}
    low, high = _HARMLESS, max(couplings.values(), default=0)
    found = [0] * expansion.size
    most = low
    while low < high:
        if (own := _potentials(couplings, expansion.size, most)) is None:
            low = most + 1
        else:
            found, high = own, most
        most = (low + high) // 2
    return found


def _shifted(terms: FirstTerms, rows: list[int], columns: list[int], sign: int) -> FirstTerms:
    return {
        key: [c if c.is_zero() else c << sign * (rows[key[2]] + power) for c, power in zip(own, columns)]
        for key, own in terms.items()
    }


def balanced(expansion: Expansion) -> Balanced:
    rows, columns, families = _row_powers(expansion), list[int](), list[Family]()
    for family in expansion.families:
        first = _shifted(family.first, rows, [0] * family.count, -1)
        own = [_size(list(column)) or 0 for column in zip(*first.values())]
        first = _shifted(first, [0] * expansion.size, own, -1)
        families.append(replace(family, first=first, dual=_shifted(family.dual, rows, own, 1)))
        columns += own
    one = expansion.operator[0, 0][-1].base_ring().one()
    operator = {
        (i, j): [p * (one << (rows[j] - rows[i])) for p in entry] if rows[i] != rows[j] else entry
        for (i, j), entry in expansion.operator.items()
    }
    return Balanced(replace(expansion, operator=operator, families=families), rows, columns)
