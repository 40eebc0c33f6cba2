"""An operator with analytic coefficients on a disc: Taylor polynomials, whose last coefficient bounds the rest."""

from math import ceil, factorial

from ..arithmetic.enclosures import balls
from ..numerics.engine.control import TooLong
from ..numerics.engine.expansion import BallOperator
from ..numerics.matrices import BOUNDS, common_precision, log2, polynomials
from ..numerics.operators import DiscOperator
from ..numerics.points import Point
from ..sage_types import Ball, Bound, Polynomial
from .covering import BITS, has_no_zero, on_box, sizes_on_disc
from .nodes import Evaluator, Node, Singular
from .sheets import Sheet, continuation_from, logarithms_in, sheet_at

# column ↦ the coefficients of 1, d/dx, (d/dx)², ...; ``None`` is zero.
AnalyticRow = dict[int, list[Node | None]]

# The coefficients are analytic on a disc that is so many times wider than the step.
LEAST_WIDENING = 2
# Wider discs shorten the polynomials.
_WIDENINGS = (4, 8, 16, 64, 1024)
# Coefficients that grow by more than this on the wider disc would make the solutions converge slowly.
_GROWTH = 16
# Up to this degree a polynomial is never cut.
_SHORT_DEGREE = 24


class AnalyticOperator(DiscOperator):
    """
    The ``guards`` are analytic where the leading coefficients do not vanish.

    If it ``is_local``, the centre is 0, and the graphs may divide by the variable. A polynomial has at least
    ``least_length`` true terms.
    """

    def __init__(
        self,
        rows: list[AnalyticRow],
        guards: list[Node],
        is_wide: bool,
        is_local: bool = False,
        only_leads_vanish: bool = False,
    ) -> None:
        """If ``only_leads_vanish``, the guards have no other singular points than the zeros of the leading coefficients."""
        self.rows, self._is_local = rows, is_local
        self.size, self.order, self.is_wide = len(rows), len(rows[0][0]) - 1, is_wide
        coefficients = dict.fromkeys(node for row in rows for entry in row.values() for node in entry if node)
        self._coefficients = list(coefficients)
        self.nodes = [*coefficients, *guards]
        self._is_polynomial = only_leads_vanish and all(
            n.degree is not None and n.degree <= _SHORT_DEGREE for n in coefficients
        )
        # The duals at an ordinary point are paired by the lags below the order.
        self.least_length = self.order
        self._guards, self._logarithms = guards, logarithms_in(self.nodes)
        self._continued: dict[Sheet, AnalyticOperator] = {}
        self._last: tuple[Point, Point, dict[int, list[Bound]]] | None = None

    def continued_from(self, point: Point) -> "AnalyticOperator":
        """It is the same near the point, but may be analytic across a cut beside it."""
        if not (sheet := self._logarithms and sheet_at(self._logarithms, point)):
            return self
        if sheet not in self._continued:
            continued = continuation_from(sheet)
            rows = [{j: [node and continued(node) for node in own] for j, own in row.items()} for row in self.rows]
            self._continued[sheet] = AnalyticOperator(rows, list(map(continued, self._guards)), self.is_wide)
        return self._continued[sheet]

    def may_cross_a_cut(self, start: Point, end: Point) -> bool:
        """Whether a segment may meet one that a continuation does not see."""
        try:
            on_box(self._logarithms, start.ball(BITS).union(end.ball(BITS)))
        except Singular:
            return True
        return False

    def _sizes(self, centre: Point, h: Point) -> dict[int, list[Bound]]:
        """By widening, bounds for the coefficients."""
        if self._last and self._last[0] is centre and self._last[1] is h:
            return self._last[2]
        length, count = h.length.above_abs(), len(self._coefficients)
        middle = centre.ball(common_precision(BITS // 2 + max(int(log2(abs(centre.ball(64)) / length + 1)), 0)))
        if (least := sizes_on_disc(self.nodes, middle, length * LEAST_WIDENING, not self._is_local)) is None:
            raise TooLong(2)
        near = sizes_on_disc(self._coefficients, middle, length / 2, not self._is_local) or least
        for node, outer, inner in zip(self._coefficients, least, near):
            if node.degree is None and outer > inner * _GROWTH and outer * length**self.order > _GROWTH:
                raise TooLong(2)
        found = {LEAST_WIDENING: least[:count]}
        for widening in _WIDENINGS if any(node.degree is None for node in self._coefficients) else ():
            if (wider := sizes_on_disc(self._coefficients, middle, length * widening, False)) is None:
                break
            found[widening] = wider
        self._last = centre, h, found
        return found

    def by_derivatives(self, centre: Point, h: Point, zeros: int, bits: int, accuracy: int) -> BallOperator:
        step = h.ball(bits)
        at = Evaluator(polynomials(balls(bits))([centre.ball(bits), step]))
        cut = self._whole(at) or self._cut(at, self._sizes(centre, h), h, zeros, accuracy)
        return {
            (i, j): [
                (cut[node] * step ** (self.order - k)).shift(self.order - k - zeros) if node else at.ring.zero()
                for k, node in enumerate(entry)
            ]
            for i, row in enumerate(self.rows)
            for j, entry in row.items()
        }

    def _whole(self, at: Evaluator) -> dict[Node, Polynomial]:
        """Short polynomials need no covering, unless the centre is too near to a zero for this precision."""
        if not self._is_polynomial:
            return {}
        found = {node: at(node, (node.degree or 0) + 1) for node in self._coefficients}
        leads = [found[lead] for i, row in enumerate(self.rows) if (lead := row[i][-1])]
        if any(lead[0].accuracy() < BITS // 4 for lead in leads):
            return {}
        if not all(has_no_zero(lead, LEAST_WIDENING) for lead in leads):
            raise TooLong(2)
        return found

    def _cut(
        self, at: Evaluator, sizes: dict[int, list[Bound]], h: Point, zeros: int, accuracy: int
    ) -> dict[Node, Polynomial]:
        # What is left out is measured against the smallest leading coefficient.
        leads = [abs(at(row[i][-1], 1 + zeros)[zeros]) for i, row in enumerate(self.rows)]  # type: ignore[arg-type]
        tolerance = min(log2(BOUNDS(lead)) for lead in leads) - accuracy - self.order * max(log2(h.length), 0)
        plans = {
            node: self._plan(node, {w: own[k] for w, own in sizes.items()}, tolerance)
            for k, node in enumerate(self._coefficients)
        }
        is_real = at.x[0].is_real() and at.x[1].is_real()
        return {
            node: _with_rest(at(node, length), length, rest, is_real and node.is_real)
            for node, (length, rest) in sorted(plans.items(), key=lambda item: -item[1][0])
        }

    def _plan(self, node: Node, sizes: dict[int, Bound], tolerance: float) -> tuple[int, Bound]:
        """A number of terms, and Cauchy's bound for the others. The j-th of them counts j^order times."""
        weight = factorial(self.order) << (self.order + 1)

        def needed(widening: int) -> float:
            return max(
                (log2(sizes[widening] * weight) - tolerance) / (widening.bit_length() - 1), self.least_length + 1
            )

        widening = min(sizes, key=needed)
        if node.degree is not None and node.degree < needed(widening):
            return node.degree + 1, BOUNDS.zero()
        if needed(widening) > 4 * abs(tolerance) + 1000 + self.least_length:
            raise TooLong(2)
        length = ceil(needed(widening))
        return length, sizes[widening] * weight / BOUNDS(widening) ** length


def _with_rest(series: Polynomial, length: int, rest: Bound, is_real: bool) -> Polynomial:
    field = series.base_ring()
    error: Ball = field.base().zero().add_error(rest)
    if is_real:
        series = series.parent()([c.real() for c in series.list()])
    return series + series.parent()([field(error) if is_real else field(error, error)]).shift(length)
