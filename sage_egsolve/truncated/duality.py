"""
Decide whether every prolongation has solutions with any given values at some monomials.

One fails to exactly if a combination φ of its equations equals a nonzero combination of those monomials. If φ
ends at the equation N_i in row i, the unknown terms can add to it any combination of that row's carriers up to
N_i. So for given ends the question is linear. Lowering the ends to what is attained reaches a fixed point, where
a generic φ attains them all, and gives the failing prolongation itself.
"""

from collections.abc import Iterator
from random import Random

from sage.matrix.constructor import matrix

from ..sage_types import Polynomial, SageMatrix, SageVector, Scalar
from .system import Choice
from .window import CARRIER, EQUATION, TERM, Key, LogRow, Vector, Window, minus, split_off, values_at, vanishing

Ends = dict[LogRow, int]


def _equations(window: Window, ends: Ends) -> list[Key]:
    return sorted((EQUATION, n, k, i) for (i, k), end in ends.items() for n in range(window.reached[i, k], end + 1))


def _carriers(window: Window, ends: Ends) -> list[Key]:
    return sorted(
        key for row, end in ends.items() for n in range(window.reached[row], end + 1) for key in window.carriers(row, n)
    )


def _relations(window: Window, vectors: list[Vector], keys: list[Key]) -> SageMatrix:
    """The matrix whose rows span the combinations of the functions ``keys`` that vanish on ``vectors``."""
    rows = [row for row in values_at(vectors, keys) if any(row)]
    return matrix(window.root.field, len(rows), len(keys), rows).right_kernel_matrix()


def _only(vectors: list[Vector], last: int) -> list[Vector]:
    return [cut for vector in vectors if (cut := {key: c for key, c in vector.items() if key[1] <= last})]


def _tied(vectors: list[Vector], keys: list[Key]) -> list[Key]:
    """Those of the functions ``keys`` that take part in a combination which vanishes on ``vectors``."""
    wanted = set(keys)
    vectors = [cut for vector in vectors if (cut := {key: c for key, c in vector.items() if key in wanted})]
    pivots: dict[Key, Vector] = {}
    for key in keys:
        pivot, vectors = split_off(vectors, key)
        if pivot is not None:
            pivots[key] = pivot
    # In the reduced echelon form, a function is in no combination if its row has no other entry.
    for key in reversed(pivots):
        for later in [other for other in pivots[key] if other != key and other in pivots]:
            pivots[key] = minus(pivots[key], pivots[key][later], pivots[later])
    return [key for key in keys if len(pivots.get(key, ())) != 1]


def attained_ends(window: Window, vectors: list[Vector], monomials: list[Key], last: int) -> Ends:
    """The greatest ends up to ``last`` of a combination of equations that is one of ``monomials``."""
    ends = dict.fromkeys(window.rows, last)
    hidden = vanishing(_only(vectors, last), monomials) if _equations(window, ends) else []
    hidden = [{key: c for key, c in vector.items() if key[0] != TERM} for vector in hidden]
    while equations := _equations(window, ends):
        lowered = {row: min(window.reached[row] - 1, last) for row in window.rows}
        for _, n, k, i in _tied(vanishing(hidden, _carriers(window, ends)), equations):
            lowered[i, k] = n
        if all(max(ends[row], window.reached[row] - 1) == max(lowered[row], window.reached[row] - 1) for row in ends):
            break
        ends = lowered
    return ends


def certain_values(window: Window, vectors: list[Vector], monomials: list[Key], last: int) -> list[list[Scalar]]:
    """
    Values at ``monomials`` that span everything exactly if those of each prolongation's solutions do.

    The solutions are sought among ``vectors``, with the equations up to ``last``.
    """
    ends = attained_ends(window, vectors, monomials, last)
    keys = sorted(_carriers(window, ends) + _equations(window, ends), key=lambda key: key[1])
    return values_at(vanishing(_only(vectors, last), keys) if keys else vectors, monomials)


def _quotient(window: Window, numerator: list[Scalar], denominator: list[Scalar]) -> Polynomial:
    ring = window.system.known.functions.ring()
    return ring(numerator)._mul_trunc_(ring(denominator).inverse_series_trunc(len(numerator)), len(numerator))


def failing_choices(window: Window, monomials: list[Key], last: int) -> Iterator[Choice]:
    """Endless attempts at a prolongation that ties ``monomials`` by a relation. If there is one, most succeed."""
    ends = attained_ends(window, window.space, monomials, last)
    keys = _equations(window, ends) + _carriers(window, ends) + monomials
    relations, random = _relations(window, window.space, keys).rows(), Random(0)
    while True:
        yield _choice_for(window, ends, dict(zip(keys, _random_combination(relations, random))))


def _choice_for(window: Window, ends: Ends, weights: dict[Key, Scalar]) -> Choice:
    """The unknown series that turn the weights of the equations into those of the carriers."""
    choice = {}
    for (i, _), end in ends.items():
        downwards = range(end, window.reached[i, 0] - 1, -1)
        phi = [weights.get((EQUATION, n, 0, i), 0) for n in downwards]
        if phi and phi[0]:
            for position, g in enumerate(window.system.in_row[i]):
                choice[g] = _quotient(window, [weights[window.carriers((i, 0), n)[position]] for n in downwards], phi)
    return choice


def solvable_choice(window: Window, random: Random, fills_all: bool) -> Choice:
    """A prolongation that a generic vector of the envelope solves; it needs one unknown series in each row."""
    vectors, first_open = window.envelope
    weights = [random.randint(1, 3 * len(vectors)) for _ in vectors]

    def values(keys: list[Key]) -> list[Scalar]:
        return [sum(w * v.get(key, 0) for w, v in zip(weights, vectors)) for key in keys]

    ring, choice = window.system.known.functions.ring(), {}
    for (i, _), first in first_open.items():
        upwards, numbers = range(first, window.horizon + 1), window.system.in_row[i]
        carriers = {g: values([(CARRIER, n, 0, g) for n in upwards]) for g in numbers}
        residual = values([(EQUATION, n, 0, i) for n in upwards])
        solver = next((g for g in numbers if carriers[g] and carriers[g][0]), None)
        for g in numbers if fills_all else ():
            if g != solver:
                choice[g] = ring.one()
                residual = [a + b for a, b in zip(residual, carriers[g])]
        if solver is not None:
            choice[solver] = -_quotient(window, residual, carriers[solver])
    return choice


def _random_combination(rows: list[SageVector], random: Random) -> list[Scalar]:
    weights = [random.randint(1, 3 * len(rows)) for _ in rows]
    return [sum(w * c for w, c in zip(weights, column)) for column in zip(*rows)]
