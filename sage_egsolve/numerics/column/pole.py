"""The sum of one solution at a simple pole, by its recurrence in balls."""

from collections.abc import Iterator
from operator import add, itemgetter, mul

from ...recurrence.blocks import triangular_blocks
from ...sage_types import Ball, BallMatrix, Bound
from ..accuracy import Pass
from ..engine.control import TooLong
from ..engine.expansion import BallOperator
from ..irregular.laurent import norm
from ..matrices import BOUNDS, Imprecise, ball_matrix, inverse, size
from .ordinary import is_real

# For each power of log, as the coefficient of log^k/k!, a value for each component.
Term = list[list[Ball]]

# The other coefficients of a leading polynomial add up to at most this part of its first, so that no radius grows.
LEAD_RATIO = BOUNDS(7) / 8
# So many rows share one product of Arb.
_GROUP = 24
_LARGEST_NORM, _ROUNDS = 24, 200
_CHECKED_EVERY = 4


class Bounds:
    """For θy = A·y on the disc: |A|·``weights`` is at most ``norm`` times them. ``swing`` bounds the variation of the leads."""

    def __init__(self, operator: BallOperator, count: int, largest: float) -> None:
        one, floors, self.swing = BOUNDS.one(), [], BOUNDS.one()
        for i in range(count):
            lead = operator[i, i][1]
            first, rest = BOUNDS(lead[0].below_abs()), sum(map(size, lead.list()[1:]), BOUNDS.zero())
            if not rest < first * LEAD_RATIO:
                raise TooLong(2)
            floors.append(first - rest)
            self.swing = self.swing.max((size(lead[0]) + rest) / floors[-1])
        rows: list[dict[int, Bound]] = [{} for _ in range(count)]
        for (i, j), entry in operator.items():
            rows[i][j] = norm(entry[0], one) / floors[i]
        self.weights = list(
            map(BOUNDS, _weights([{j: float(c.upper()) for j, c in row.items()} for row in rows], largest))
        )
        images = (sum(c * self.weights[j] for j, c in row.items()) / own for row, own in zip(rows, self.weights))
        self.norm = BOUNDS(max(image.upper() for image in images))


def _weights(rows: list[dict[int, float]], largest: float) -> list[float]:
    """Couplings that lie on no cycle are scaled away. It is a guess, which ``Bounds`` checks."""
    found = [1.0] * len(rows)
    for _ in range(_ROUNDS):
        before = list(found)
        for i, row in enumerate(rows):
            found[i] = 1 + sum(c * found[j] for j, c in row.items()) / largest
        if not max(found) < 1e200:
            break
        if all(new < 1.1 * old for new, old in zip(found, before)):
            return found
    raise TooLong(2)


class _Group:
    """What some rows take from earlier terms. The history has each term, and then its image under θ, by powers of log."""

    def __init__(self, rows: list[dict[tuple[int, int], Ball]], count: int, logs: int, bits: int) -> None:
        used = sorted({key for row in rows for key in row}) or [(1, 0)]
        self._matrix = ball_matrix(bits, len(rows), len(used), [row.get(key, 0) for row in rows for key in used])
        places = [(k - lag * logs) * 2 * count + j for lag, j in used for k in range(logs)]
        self._gather, self._shape = itemgetter(*places, 0), (bits, len(used), logs)

    def __call__(self, history: list[Ball]) -> list[Ball]:
        return (self._matrix * ball_matrix(*self._shape, list(self._gather(history)[:-1]))).list()


class Series:
    """τ^exponent·(first + ...). No later index may be an exponent."""

    def __init__(self, operator: BallOperator, exponent: Ball, first: list[Term]) -> None:
        self._exponent, self._first, self._bits = exponent, first, exponent.parent().precision()
        self._logs, self._count = logs, count = len(first[0]), len(first[0][0])
        past: list[dict[tuple[int, int], Ball]] = [{} for _ in range(count)]
        self._present: list[dict[int, Ball]] = [{} for _ in range(count)]
        for (i, j), entry in operator.items():
            past[i] |= {
                (lag, j + e * count): c for e, p in enumerate(entry) for lag, c in enumerate(p.list()) if lag and c
            }
            self._present[i] |= {j: entry[0][0]} if entry[0][0] else {}
        self._leads = [operator[i, i][1][0] for i in range(count)]
        self.depth = max((lag for row in past for lag, _ in row), default=1)
        self._groups = [_Group(past[k : k + _GROUP], count, logs, self._bits) for k in range(0, count, _GROUP)]
        is_diagonal = not any(self._present)
        self._blocks = (
            []
            if is_diagonal
            else [own for _, own in triangular_blocks([{i, *row} for i, row in enumerate(self._present)])]
        )
        self._inverses = [-~lead for lead in self._leads]

    def _block(self, block: list[int], point: Ball) -> BallMatrix:
        entries = [self._present[i].get(j, 0) + (self._leads[i] * point if i == j else 0) for i in block for j in block]
        return inverse(ball_matrix(self._bits, len(block), len(block), entries))

    def _solved(self, past: Term, point: Ball) -> Term:
        zero = point.parent().zero()
        term = [[zero] * self._count for _ in range(self._logs + 1)]
        if not self._blocks:
            over = ~point
            for k in reversed(range(self._logs)):
                term[k] = [(c * own - higher) * over for c, own, higher in zip(past[k], self._inverses, term[k + 1])]
        for block in self._blocks:
            solve = (
                self._block(block, point)
                if block[1:]
                else ~(self._leads[block[0]] * point + self._present[block[0]].get(block[0], 0))
            )
            for k in reversed(range(self._logs)):
                own = term[k]
                right = [
                    sum(
                        map(mul, self._present[i].values(), map(own.__getitem__, self._present[i])),
                        past[k][i] + self._leads[i] * term[k + 1][i],
                    )
                    for i in block
                ]
                values = (
                    (solve * ball_matrix(self._bits, len(block), 1, right)).list() if block[1:] else [solve * right[0]]
                )
                for i, value in zip(block, values):
                    own[i] = -value
        return term[:-1]

    def __iter__(self) -> Iterator[Term]:
        zeros = [self._exponent.parent().zero()] * self._count
        history, n = zeros * (2 * self._logs * self.depth), 0
        while True:
            point = self._exponent + n
            if n < len(self._first):
                term = self._first[n]
            else:
                past = [c for group in self._groups for c in group(history)]
                term = self._solved([past[k :: self._logs] for k in range(self._logs)], point)
            del history[: 2 * self._logs * self._count]
            for own, higher in zip(term, [*term[1:], zeros]):
                history += [*own, *(c * point + above for c, above in zip(own, higher))]
            yield term
            n += 1


def _height(term: Term, weights: list[Bound], is_rough: bool) -> Bound:
    values = (abs(c.squash() if is_rough else c) / weight for own in term for c, weight in zip(own, weights) if c)
    return BOUNDS(max((value.upper() for value in values), default=0))


def summed(operator: BallOperator, exponent: Ball, first: list[Term], attempt: Pass) -> Term:
    """At τ = 1. The first terms are the true ones."""
    count, shift = len(first[0][0]), size(exponent) + 1
    bounds = Bounds(operator, count, _LARGEST_NORM + attempt.bits / 8 + 2 * len(first) + 4 * float(shift))
    series, last = Series(operator, exponent, first), list[Term]()
    total, goal = [[0 * c for c in own] for own in first[0]], BOUNDS.zero()
    for n, term in enumerate(series, 1):
        total, last = [list(map(add, a, b)) for a, b in zip(total, term)], [*last, term][-series.depth :]
        room = n - shift - bounds.norm
        if n < len(first) or n % _CHECKED_EVERY or not room > 1:
            continue
        goal = goal if goal > 0 else _height(total, bounds.weights, True) >> attempt.bits
        if not goal.is_finite():
            raise Imprecise
        attempt.limits.allow("max_terms", n, "the bound for the tail of a series needs {} terms")
        attempt.progress.summed(n, n)
        if all(_height(own, bounds.weights, True) <= goal for own in reversed(last)):
            rest = (
                sum(_height(own, bounds.weights, False) for own in last)
                * (bounds.norm + (n + shift) * bounds.swing)
                / room
            )
            are_real = (
                all(c.is_real() for given in first for own in given for c in own)
                and is_real(operator)
                and exponent.is_real()
            )
            errors = [exponent.parent().base().zero().add_error(rest * weight) for weight in bounds.weights]
            errors = [exponent.parent()(error, 0 if are_real else error) for error in errors]
            return [list(map(add, own, errors)) for own in total]
    raise AssertionError
