"""The expansion at an ordinary point of the fundamental matrix that is the identity there."""

from sage.arith.misc import factorial

from ..arithmetic.enclosures import balls, is_real_field
from ..sage_types import Bound, Polynomial
from .matrices import BOUNDS, ball_matrix, diagonal
from .points import Point
from .sweeps import BallRecurrence, Entries, RoundedSweep, Sweep, matrix_recurrence, scalar_recurrence
from .system import LocalRow, NumericSystem
from .tails import Expansion, State


def _scalar(row: LocalRow, order: int, h: Point, bits: int) -> BallRecurrence:
    """From the last row of a companion system."""
    ring = row.denominator.parent()
    t = ring([0, h.ball(bits) if ring.base_ring() is balls(bits) else h.rational])
    falling = [ring.one()]
    for k in range(order):
        falling.append(falling[-1] * (ring.gen() - k))
    parts = {order: row.denominator} | {k: -p * t ** (order - k - 1) for k, p in row.numerators.items()}
    depth = max(p.degree() for p in parts.values())
    return scalar_recurrence([sum(falling[k] * p[j] for k, p in parts.items()) for j in range(depth + 1)], 1, bits)


def _first_order(rows: list[LocalRow], bits: int) -> BallRecurrence:
    ring, field = rows[0].denominator.parent(), balls(bits)
    polynomials: list[Polynomial] = [p for row in rows for p in (row.denominator, *row.numerators.values())]
    lags: list[Entries] = []
    for lag in range(max(p.degree() for p in polynomials) + 1):
        entries = {(i, j): ring(-p[lag]) for i, row in enumerate(rows) for j, p in row.numerators.items()}
        lags.append(
            entries | {(i, i): ring([0, row.denominator[lag]]) + entries.get((i, i), 0) for i, row in enumerate(rows)}
        )
    lead = diagonal(bits, [~field(row.denominator[0]) for row in rows])
    return matrix_recurrence(lags, len(rows), 1, bits, lambda n: lead * ~field(n))


def least(bounds: list[Bound]) -> Bound:
    return BOUNDS(min(bound.lower() for bound in bounds))


def taylor_expansion(system: NumericSystem, centre: Point, h: Point, bits: int) -> Expansion:
    size, field = system.size, balls(bits)
    rows, identity = system.local_rows(centre, None, h, bits), ball_matrix(bits, size, size, 1)
    if system.is_scalar:
        first = [ball_matrix(bits, 1, size, [int(j == k) for j in range(size)]) for k in range(size)]
        sweep = Sweep(_scalar(rows[-1], size, h, bits), first, field.zero(), [identity], size)
        states, scales = [State(k, 0) for k in range(size)], [h.ball(bits) ** k / factorial(k) for k in range(size)]
    else:
        sweep = RoundedSweep(_first_order(rows, bits), identity)
        states, scales = [State(0, j) for j in range(size)], [field.one()] * size
    distances = system.distances(centre)
    return Expansion(
        rows,
        states,
        [sweep],
        scales,
        length=h.length,
        ratio=h.length / least(list(distances.values())) if distances else BOUNDS.zero(),
        determinant=BOUNDS.one(),
        residue=field.zero(),
        trace_integral=system.trace_integral(centre, distances, h),
        is_real=is_real_field(system.field) and all(point.ball(bits).imag().is_zero() for point in (centre, h)),
    )
