"""The solution at a regular singular point that has given first terms."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from sage.matrix.constructor import matrix

from ..arithmetic.enclosures import balls
from ..expressions.deciding import integer_value, real_floor
from ..limits import Limits
from ..local.classes import SolutionClass
from ..numerics.matrices import ball_matrix
from ..numerics.singular.gauged import GaugedBasis
from ..sage_types import Ball, BallMatrix, Expression, Scalar
from .asymptotics import Asymptotics, Key
from .families import Orders

# (index, power of log, component, block)
_Row = tuple[int, int, int, int]


@dataclass(frozen=True)
class Frame:
    """The block k of the ``orders`` has the order ``first`` + ``shifts[i]`` + k of the component i. The others name a term."""

    orders: Orders
    shifts: list[int]
    first: int
    local_variable: str
    parameter: str | None

    def order(self, i: int, block: int) -> int:
        return self.first + self.shifts[i] + block

    def name(self, exponent: Expression, log: int, i: int, block: int) -> str:
        t = self.local_variable
        factors = [f"{self.parameter}^({self.order(i, block)})"] * (self.parameter is not None)
        return (
            f"the term {'*'.join([*factors, f'{t}^({exponent})', *[f'log({t})^{log}'] * bool(log)])} of component {i}"
        )


class _Class:
    """The conditions on one class of solutions. ``rows`` has their coefficients by head."""

    def __init__(
        self, basis: GaugedBasis, owner: SolutionClass, given: Asymptotics, frame: Frame, limits: Limits
    ) -> None:
        self._basis, self.owner, self._frame, self._limits = basis, owner, frame, limits
        self.root = basis.spelled(owner.root.value)
        self.indices = {
            k: n for k, own in enumerate(given.exponents) if (n := integer_value(own - self.root)) is not None
        }
        floors = {str(own): own for own in given.highest.values()}
        floors = {text: real_floor(own - self.root) for text, own in floors.items()}
        lasts = {i: floors[str(own)] for i, own in given.highest.items()}
        self.rows: dict[_Row, dict[int, Scalar]] = {}
        for head, terms in enumerate(self._terms(max(lasts.values()) + 1) if lasts else ()):
            for (n, log, i, block), c in terms.items():
                value = given.values[i]
                if value and n <= lasts[i] and (value.stop is None or frame.order(i, block) < value.stop):
                    self.rows.setdefault((n, log, i, block), {})[head] = c
        # Exact values go before floats, and early orders before late ones.
        keys = sorted(self.rows, key=lambda key: (given.values[key[2]].rounded is not None, key[3], key))  # type: ignore[union-attr]
        field, size = owner.space.exponents.field, len(owner.space.heads)
        entries = {(r, head): c for r, key in enumerate(keys) for head, c in self.rows[key].items()}
        table = matrix(field, len(keys), size, entries, sparse=False)
        chosen = table.transpose().pivots()
        self.keys, table = [keys[r] for r in chosen], table.matrix_from_rows(chosen)
        self._columns = table.pivots()
        self._inverse = ~table.matrix_from_columns(self._columns)
        self.kernel = table.right_kernel_matrix(basis="pivot").rows() if len(chosen) < size else []

    def _terms(self, stop: int) -> Iterator[dict[_Row, Scalar]]:
        places = {own: (i, block) for i, row in enumerate(self._frame.orders.outputs) for block, own in enumerate(row)}
        for terms in self._basis.terms_below(self.owner, stop, self._limits):
            yield {(n, -k, *places[j]): c for (n, k, j), c in terms.items() if j in places}

    def lowest_open_block(self) -> int | None:
        heads, size = list(self.owner.space.heads.values()), len(self._frame.shifts)
        combined = (
            _combination(
                own,
                [
                    {(n, j, k): c for n, term in h.items() for j, v in term.items() for k, c in enumerate(v)}
                    for h in heads
                ],
            )
            for own in self.kernel
        )
        return min((key[1] // size for own in combined for key in own), default=None)

    def open_term(self) -> str:
        """One of a solution that no condition sees."""
        for doublings in count():
            terms = list(self._terms(stop := self.owner.lowest + 2**doublings))
            found = [key for own in self.kernel for key in _combination(own, terms)]
            # Late terms are costly, and needless once one of the first block is found.
            if any(not key[3] or stop > self.owner.highest for key in found):
                n, log, i, block = min(found, key=lambda key: (key[3], key[0], -key[1], key[2]))
                return self._frame.name(self.root + n, log, i, block)
        raise AssertionError

    def weights(self, values: dict[_Row, Ball], bits: int) -> list[Ball]:
        found = [balls(bits).zero()] * len(self.owner.space.heads)
        for (r, k), c in self._inverse.dict().items():
            if self.keys[k] in values:
                found[self._columns[r]] += self._basis.ball(self.owner.convert(c), bits) * values[self.keys[k]]
        return found

    def contradicted(self, values: dict[_Row, Ball], bits: int) -> _Row | None:
        weights, convert = self.weights(values, bits), self.owner.convert
        for key in sorted({*self.rows, *values} - {*self.keys}, key=lambda key: (key[3], key)):
            terms = (self._basis.ball(convert(c), bits) * weights[head] for head, c in self.rows.get(key, {}).items())
            if not sum(terms, -values.get(key, balls(bits).zero())).contains_zero():
                return key
        return None


def _combination(weights: list[Scalar], vectors: list[dict]) -> dict:
    total: dict = {}
    for weight, own in zip(weights, vectors):
        for key, c in own.items() if weight else ():
            total[key] = total.get(key, 0) + weight * c
    return {key: c for key, c in total.items() if c}


class Matching:
    def __init__(self, basis: GaugedBasis, given: Asymptotics, frame: Frame, limits: Limits) -> None:
        self._given, self.frame = given, frame
        self._classes = [_Class(basis, owner, given, frame, limits) for owner in basis.classes]
        blocks = ((block, own) for own in self._classes if (block := own.lowest_open_block()) is not None)
        # The blocks below this one are fixed.
        self._open: _Class | None
        self.fixed, self._open = min(blocks, key=lambda pair: pair[0], default=(frame.orders.count, None))

    def open_term(self) -> str:
        assert self._open is not None
        return self._open.open_term()

    def _values(self, bits: int, is_rounded: bool) -> dict[Key, Ball]:
        """By blocks, in place of orders."""
        frame, values, count = self.frame, self._given.values, self.frame.orders.count
        stop = max(frame.order(i, count) for i in range(len(values)))
        found = self._given.coefficients(stop, bits, is_rounded).items()
        known = ((key, c) for key, c in found if (own := values[key[2]].stop) is None or key[3] < own)  # type: ignore[union-attr]
        return {(*key[:3], block): c for key, c in known if (block := key[3] - frame.order(key[2], 0)) < count}

    def _by_class(self, values: dict[Key, Ball]) -> list[dict[_Row, Ball]]:
        return [
            {(own.indices[key[0]], *key[1:]): c for key, c in values.items() if key[0] in own.indices}
            for own in self._classes
        ]

    def require_consistent(self, bits: int) -> None:
        """A contradiction within the error, or within the rounding of floats, is none."""
        values, names = self._values(bits, self._given.has_floats), []
        for (place, *rest), c in values.items():
            if not any(place in own.indices for own in self._classes) and not c.contains_zero():
                names.append(self.frame.name(self._given.exponents[place], *rest))
        for own, given in zip(self._classes, self._by_class(values)):
            if (key := own.contradicted(given, bits)) is not None:
                names.append(self.frame.name(own.root + key[0], *key[1:]))
        if names:
            raise ValueError(f"the values contradict the system: no solution has {names[0]} together with the others")

    def coordinates(self, bits: int) -> BallMatrix:
        weights = [
            c
            for own, given in zip(self._classes, self._by_class(self._values(bits, False)))
            for c in own.weights(given, bits)
        ]
        return ball_matrix(bits, len(weights), 1, weights)
