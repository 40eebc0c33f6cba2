"""
The finite linear problem behind one valuation v of a system with unknown terms.

A *vector* is a candidate y of valuation at least v, known up to a horizon. It holds the values of three kinds of
linear functions of y, with keys (kind, n, k, index) for the coefficient of x^(λ+n)·log(x)^k/k!:

- TERM: in component ``index`` of y;
- EQUATION: in row ``index`` of the known part applied to y;
- CARRIER: in the generator of the unknown term ``index`` applied to y.

Row i of a prolongation is its EQUATION series plus arbitrary power series times its CARRIER series. That is all
there is to know of the unknown terms, so no symbol for them is ever needed. Each power of log counts as a row of
its own; that admits more than the prolongations do, so what is proved here holds for them too.
"""

from collections.abc import Iterable
from functools import cached_property

from ..arithmetic.extensions import Root
from ..errors import LimitError
from ..limits import Limits
from ..recurrence.equations import minus
from ..sage_types import Polynomial, Scalar
from ..solver.exponents import Derivatives
from .system import PartialSystem

TERM, EQUATION, CARRIER = range(3)
Key = tuple[int, int, int, int]
Vector = dict[Key, Scalar]
# (row of the system, power of log)
LogRow = tuple[int, int]


def split_off(vectors: list[Vector], key: Key) -> tuple[Vector | None, list[Vector]]:
    """The last vector that is nonzero at ``key``, scaled to 1 there, and a basis of the vectors that vanish there."""
    positions = [i for i, vector in enumerate(vectors) if key in vector]
    if not positions:
        return None, vectors
    vectors = list(vectors)
    pivot = vectors.pop(positions.pop())
    if pivot[key] != 1:
        inverse = ~pivot[key]
        pivot = {k: inverse * value for k, value in pivot.items()}
    for i in positions:
        vectors[i] = minus(vectors[i], vectors[i][key], pivot)
    return pivot, vectors


def vanishing(vectors: list[Vector], keys: Iterable[Key]) -> list[Vector]:
    for key in keys:
        _, vectors = split_off(vectors, key)
    return vectors


class Window:
    """
    ``space`` spans the y that satisfy every equation which no unknown term can reach.

    It is made of ``seeds``, exact solutions of the known part, and of the y that begin at ``start`` or later.
    """

    def __init__(
        self,
        system: PartialSystem,
        root: Root,
        logs: int,
        valuation: int,
        seeds: list[Vector],
        start: int,
        horizon: int,
        limits: Limits,
    ) -> None:
        width = system.size * logs * (horizon - start + 1)
        if width > limits.max_window:
            raise LimitError(
                f"the unknown terms call for a linear system with {width} unknowns, more than "
                f"max_window={limits.max_window}; raise max_window, or lower prec"
            )
        self.system, self.root, self.logs = system, root, logs
        self.valuation, self.horizon = valuation, horizon
        self.rows = [(i, k) for i in range(system.size) for k in range(logs)]
        # For each row, the first equation that an unknown term can reach.
        self.reached = {
            (i, k): horizon + 1 if (lag := system.known_lags[i]) is None else min(valuation + lag, horizon + 1)
            for i, k in self.rows
        }
        self._derivatives = Derivatives(root)
        one = root.field.one()
        monomials = [
            (TERM, n, k, j) for n in range(start, horizon + 1) for k in range(logs) for j in range(system.size)
        ]
        free = [self._with_carriers(self._with_equations({key: one})) for key in monomials]
        known = [(EQUATION, n, k, i) for n in range(start, horizon + 1) for i, k in self.rows if n < self.reached[i, k]]
        self.space = [self._with_carriers(seed) for seed in seeds] + vanishing(free, known)

    def _add_image(self, vector: Vector, kind: int, index: int, lag: int, polynomial: Polynomial, term: Key) -> None:
        _, n, k, _ = term
        for drop, derivative in enumerate(self._derivatives(polynomial, k + 1)):
            key = (kind, n + lag, k - drop, index)
            if total := vector.pop(key, 0) + derivative(self.root.value + n) * vector[term]:
                vector[key] = total

    def _with_equations(self, vector: Vector) -> Vector:
        (term,) = vector
        _, n, _, column = term
        for i in range(self.system.size):
            for lag in range(self.horizon - n + 1) if column in self.system.known.rows[i] else ():
                if (polynomial := self.system.known_row(i, lag).get(column)) is not None:
                    self._add_image(vector, EQUATION, i, lag, polynomial, term)
        return vector

    def _with_carriers(self, vector: Vector) -> Vector:
        system, vector = self.system, dict(vector)
        least = min((lag for lag in system.known_lags if lag is not None), default=0)
        for term in [key for key in vector if key[0] == TERM and key[1] + least <= self.horizon]:
            for g, unknown in enumerate(system.unknowns):
                if unknown.column == term[3]:
                    first, stop = unknown.start - system.starts[unknown.row], self.horizon - term[1] + 1
                    if unknown.terms.stop is not None:
                        stop = min(stop, unknown.terms.stop - system.starts[unknown.row])
                    for lag in range(first, stop):
                        if (polynomial := system.generator_term(g, lag)) is not None:
                            self._add_image(vector, CARRIER, g, lag, polynomial, term)
        return vector

    def carriers(self, row: LogRow, n: int) -> list[Key]:
        return [(CARRIER, n, row[1], g) for g in self.system.in_row[row[0]]]

    @cached_property
    def envelope(self) -> tuple[list[Vector], dict[LogRow, int]]:
        """
        The span of the solutions of all prolongations, and the first equation in each row that stays open.

        An equation holds for all of them if no carrier in its row is nonzero up to there. At the fixed point
        a generic vector solves some prolongation, so nothing smaller will do.
        """
        vectors, first_open = self.space, dict(self.reached)
        progress = True
        while progress:
            progress = False
            for row, n in sorted(first_open.items(), key=lambda item: item[1]):
                if n <= self.horizon and not any(key in v for key in self.carriers(row, n) for v in vectors):
                    _, vectors = split_off(vectors, (EQUATION, n, row[1], row[0]))
                    first_open[row] = n + 1
                    progress = True
        return vectors, first_open


def values_at(vectors: list[Vector], keys: list[Key]) -> list[list[Scalar]]:
    return [[vector.get(key, 0) for key in keys] for vector in vectors]
