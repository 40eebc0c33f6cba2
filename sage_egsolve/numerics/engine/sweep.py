"""The inner loop: the terms of a family of solutions, as integers in fixed point that are packed side by side."""

from collections.abc import Callable
from functools import partial
from operator import mul

from gmpy2 import mpz, pack, unpack

from ...sage_types import Fixed
from .coupled import Solver, solver_for
from .program import Program, Stage, Strand
from .rounding import ZERO, FixedOperator, FixedTerms
from .sums import Stored, Sums

# The width of the slots is chosen anew after so many terms.
_RUN = 64
# By so many bits the terms may grow before their slots are widened.
_HEADROOM = 24
# The terms are added to the sums, and dropped, when they take about so many bits.
_STORED_BITS = 2**26


class _Slots:
    """Signed integers below 2^(width − 1) in absolute value, as the digits of one integer."""

    def __init__(self, width: int, most: int) -> None:
        self.width, self.half = width, mpz(1) << (width - 1)
        self.biases = [ZERO]
        for _ in range(most):
            self.biases.append((self.biases[-1] << width) + self.half)

    def packed(self, values: list[Fixed]) -> Fixed:
        return pack([value + self.half for value in values], self.width) - self.biases[len(values)]

    def unpacked(self, packed: Fixed, count: int) -> list[Fixed]:
        return [value - self.half for value in unpack(packed + self.biases[count], self.width)]


class Sweep:
    """
    The first ``count`` terms. Each later one is within 2 of what the rounded recurrence gives from those before it.

    ``levels[place][n]`` bounds the term n of a strand: in each solution it is less than 2 to that power.
    """

    def __init__(self, operator: FixedOperator, first: FixedTerms, known: int, sums: Sums | None = None) -> None:
        self.operator, self.first, self.known, self.count = operator, first, known, known
        self.program = program = Program(operator, first, known)
        self._sums, self._summed = sums, 0
        self._solvers = {own.strands[0]: solver_for(own, operator, known) for own in program.stages if not own.divisors}
        self._stored = [Stored([], []) for _ in program.strands]
        self.levels: list[list[int]] = [[] for _ in program.strands]
        for strand, width, stored, levels in zip(program.strands, program.widths, self._stored, self.levels):
            for n in range(known):
                given = first.values.get((n, *strand))
                stored.values.extend([given[k] for k in program.columns[:width]] if given else [ZERO] * width)
                stored.offsets.append(ZERO)
                levels.append(max(map(abs, stored.values[-width:])).bit_length())
        # The sum of 2^level over all terms, for each strand.
        self.totals = [sum(1 << level for level in levels) for levels in self.levels]
        self._norms = [
            max(sum(entry.norms[e] for entry in row.values() if entry.norms[e:]) for row in operator.rows.values())
            for e in range(operator.order + 1)
        ]
        # No term in the history has a level above the limit, and so no sum overflows its slots.
        self._limit = self.level(0, known)
        self._slots = _Slots(self._limit + 2, max(program.widths))
        self._history = [
            self._slots.packed(stored.values[n * width : (n + 1) * width]) if n >= 0 else ZERO
            for n in range(known - operator.depth - 1, known)
            for stored, width in zip(self._stored, program.widths)
        ]

    def level(self, start: int, stop: int) -> int:
        """The highest among some terms."""
        return max(max(levels[max(start, 0) : stop]) for levels in self.levels)

    def _make_room(self, level: int, stop: int) -> None:
        """For terms up to ``level`` and a little more, and for their sums at the indices below ``stop``."""
        # The Taylor coefficients of a polynomial at m add up to at most its norm at |m| + 1.
        reach = self.operator.reach(stop)
        gain = (sum(norm * reach**e for e, norm in enumerate(self._norms)) >> self.program.spare).bit_length() + 2
        width, old = level + gain + _HEADROOM, self._slots
        if not width - _HEADROOM <= old.width <= width * 5 // 4 + 64:
            self._slots = new = _Slots(-(-width // 64) * 64, len(old.biases) - 1)
            widths = self.program.widths
            self._history[:] = [
                new.packed(old.unpacked(packed, widths[k % len(widths)])) if packed else packed
                for k, packed in enumerate(self._history)
            ]
        self._limit = self._slots.width - gain

    def _solve_block(self, stage: Stage, solver: Solver, stop: int) -> None:
        history, place = self._history, len(self._history) % len(self.levels)
        sums = (sum(map(mul, next(own.coefficients), own.operands(history))) for own in stage.sums)
        right = [self._slots.unpacked(total, self.program.widths[place]) for total in sums]
        found = solver(right, self._slots.width)
        levels = [max(map(abs, values)).bit_length() for values in found]
        if max(levels) > self._limit:
            self._make_room(max(levels), stop)
        for k, (values, level) in enumerate(zip(found, levels), place):
            history.append(self._slots.packed(values))
            self._stored[k].values.extend(values)
            self._stored[k].offsets.append(ZERO)
            self.levels[k].append(level)

    def _other_way(self, stage: Stage, place: int) -> Callable[[int], None] | None:
        """What finds the next term of a stage, unless one division does."""
        return None if stage.divisors else partial(self._solve_block, stage, self._solvers[stage.strands[0]])

    def _is_summed(self, strand: Strand) -> bool:
        return True

    def _run(self, stop: int) -> None:
        history, stages, place = self._history, [], 0
        for stage in self.program.stages:
            own, stored, other_way = stage.sums[0], self._stored[place], self._other_way(stage, place)
            records = self.levels[place].append, stored.values.extend, stored.offsets.append
            stages.append((stage, other_way, own.operands, own.coefficients, self.program.widths[place], *records))
            place += len(stage.strands)
        for _ in range(self.count, stop):
            for stage, other_way, operands, coefficients, count, keep_level, keep_values, keep_offset in stages:
                if other_way:
                    other_way(stop)
                    continue
                total, slots = sum(map(mul, next(coefficients), operands(history))), self._slots
                divisor = next(stage.divisors)  # type: ignore[arg-type]
                if count == 1:
                    packed, offset = total // divisor, ZERO
                    values, level = [packed], packed.bit_length()
                else:
                    # The bias keeps the slots apart. Its quotient, the offset, is taken off again.
                    values = [value // divisor for value in unpack(total + slots.biases[count], slots.width)]
                    offset = slots.half // divisor
                    level = max(max(values) - offset, offset - min(values)).bit_length()
                    packed = pack(values, slots.width) - pack([offset] * count, slots.width)
                if level > self._limit:
                    self._make_room(level, stop)
                    packed = self._slots.packed([value - offset for value in values])
                history.append(packed)
                keep_level(level)
                keep_values(values)
                keep_offset(offset)

    def advance(self, count: int) -> None:
        goal, window = self.count + count, self.operator.depth + 1
        while self.count < goal:
            start, stop = self.count, min(goal, self.count + _RUN)
            del self._history[: -window * len(self.levels)]
            self._make_room(self.level(start - window, start), stop)
            self._run(stop)
            self.count = stop
            for place, levels in enumerate(self.levels):
                self.totals[place] += sum(1 << level for level in levels[start:])
            stored_bits = (stop - self._summed) * sum(self.program.widths) * (self._slots.width + 256)
            if self._sums is None or stored_bits > _STORED_BITS:
                self.flush()

    def flush(self) -> None:
        """Add the terms that are stored to the sums."""
        if self._sums and self._summed < self.count:
            pairs = zip(self.program.strands, self._stored)
            self._sums.add(self._summed, self.count, {strand: own for strand, own in pairs if self._is_summed(strand)})
        self._summed = self.count
        for stored in self._stored:
            stored.values.clear()
            stored.offsets.clear()
