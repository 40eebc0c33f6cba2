"""
EG-eliminations: "reduction + shift" steps until the leading matrix is invertible.

See S. A. Abramov, M. A. Barkatou and D. E. Khmelnov, "On full rank differential systems with power series
coefficients", section 2.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import count

from sage.misc.verbose import get_verbose, verbose
from sage.rings.rational_field import QQ

from ..arithmetic.fields import is_number_field
from ..errors import LimitError, RankError
from ..limits import Limits
from ..sage_types import Polynomial, Scalar
from .blocks import Block, diagonal_blocks
from .equations import Equation
from .kernels import reductions
from .row_reduction import RowReduction, has_independent_frontal_rows
from .terms import Row, Terms

# An exact system that has cost this much work is checked for full rank before it costs more.
_WORK_BEFORE_RANK_CHECK = 10**4
# Arithmetic is slower than over the rationals by about these factors.
_NUMBER_FIELD_COST = 20
_GENERIC_COST = 150


@dataclass(frozen=True)
class Step:
    """Row ``row``, which was ``replaced``, becomes ``E^shift·Σ dependency[j]·row_j``."""

    row: int
    dependency: Row
    shift: int
    replaced: Equation

    @property
    def pivot(self) -> Polynomial:
        """At the roots of this polynomial, ``replaced`` remains as a linear constraint."""
        return self.dependency[self.row]


@dataclass(frozen=True)
class Solved:
    """An equation whose leading row has ``pivot`` at ``column``, and else only columns solved before it."""

    column: int
    pivot: Polynomial
    equation: Equation


class Elimination:
    """The result of EG on ``given.cleared``: ``equations`` has an invertible leading matrix."""

    def __init__(self, given: Terms, equations: list[Equation], steps: list[Step], gamma: list[int]) -> None:
        self.gamma = gamma
        self.given = given
        self.terms = given.cleared
        self.equations = equations
        self.steps = steps
        # The final equations and those that the steps replaced: everything the result depends on.
        self.all_equations = [*equations, *(step.replaced for step in steps)]
        self.depth = max(row.depth for row in self.all_equations)

    @cached_property
    def blocks(self) -> list[Block]:
        return diagonal_blocks(self.terms.ring, [equation.term(0) for equation in self.equations])

    @cached_property
    def regular_count(self) -> int:
        """The dimension of the regular solutions: the roots of the determinant that no pivot brought in."""
        degrees = [block.determinant.degree() for block in self.blocks] + [-s.pivot.degree() for s in self.steps]
        return int(sum(degrees))

    @cached_property
    def originals(self) -> list[Equation]:
        return [Equation.original(self.terms, i) for i in range(self.terms.size)]

    @property
    def height(self) -> int:
        """The valuation of the Dieudonné determinant of the system with cleared rows."""
        return self.given.gain + sum(step.shift for step in self.steps)

    @cached_property
    def triangular(self) -> list[Solved]:
        """Consequences of ``equations`` that give the unknowns one by one."""
        return [
            Solved(column, pivot, self._combined(factors))
            for block in self.blocks
            for column, (pivot, factors) in zip(block.columns, block.inverse)
        ]

    def _combined(self, factors: Row) -> Equation:
        summands = [(factor, self.equations[i]) for i, factor in factors.items()]
        if len(summands) == 1 and summands[0][0].is_one():
            return summands[0][1]
        return Equation.combined(summands)

    @cached_property
    def highest_degree(self) -> int:
        """The highest degree of the system as given that the leading matrix and the steps depend on."""
        return max(shift + self.given.starts[i] for row in self.all_equations for shift, i in row.combination)


def dependent_equations() -> RankError:
    return RankError("the system does not have full rank: its equations are dependent")


class _Budget:
    """Ends a search that may be endless: with a proof for an exact system, at a limit for a lazy one."""

    def __init__(self, terms: Terms, limits: Limits, has_full_rank: bool) -> None:
        self._terms = terms
        self._limits = limits
        self._work = 0
        self._shifts = 0
        self._has_full_rank = has_full_rank

    def allow_depth(self, depth: int) -> None:
        if not (self._terms.is_exact or self._has_full_rank) and depth > self._limits.max_shifts:
            self._give_up("max_shifts", self._limits.max_shifts)

    def spend(self, equation: Equation, shift: int) -> None:
        if self._has_full_rank:
            return
        self._work += sum(map(words, equation.combination.values()))
        self._shifts += shift
        if not self._terms.is_exact:
            if self._work > self._limits.max_work * self._terms.size:
                self._give_up("max_work", self._limits.max_work)
        # Each shift lowers the valuation of the Dieudonné determinant, which is at most the sum of the degrees.
        elif self._shifts > sum((stop or 1) - 1 for stop in self._terms.stops):
            raise dependent_equations()
        elif self._work > _WORK_BEFORE_RANK_CHECK * self._terms.size**2:
            if not has_independent_frontal_rows(self._terms) and len(RowReduction(self._terms).rows) < self._terms.size:
                raise dependent_equations()
            self._has_full_rank = True

    def _give_up(self, keyword: str, value: int) -> None:
        raise LimitError(
            f"full rank was not shown within {keyword}={value}; the equations may be dependent, "
            f"which cannot be decided for lazy series; raise {keyword} to search further"
        )


def words(polynomial: Polynomial) -> int:
    """An estimate of the size of a polynomial in machine words, weighted by the cost of its field."""
    samples = (polynomial[0], polynomial[polynomial.degree() // 2], polynomial.leading_coefficient())
    if polynomial.base_ring() is QQ:
        words = max(sample.height().nbits() for sample in samples) // 64 + 1
    else:
        cost = _NUMBER_FIELD_COST if is_number_field(polynomial.base_ring()) else _GENERIC_COST
        words = cost * (max(len(str(sample)) for sample in samples) // 20 + 1)
    return int((polynomial.degree() + 1) * words)


def _leading_zeros(equation: Equation, budget: _Budget, known: int) -> int:
    """The number of shifts that give ``equation`` a nonzero leading row; ``known`` of them are certain."""
    for lag in count(known):
        if equation.stop is not None and lag >= equation.stop:
            raise dependent_equations()
        budget.allow_depth(equation.depth + lag)
        if equation.term(lag):
            break
    return lag


def eliminate(
    given: Terms,
    limits: Limits,
    orders: list[int] | None = None,
    has_full_rank: bool = False,
    mixer: list[list[Scalar]] | None = None,
) -> Elimination:
    """
    Run EG. ``orders`` is the start of the vector γ, by default the order of the system in every row.

    For a system that is known to have full rank EG ends, so no limit applies. ``mixer`` is an invertible constant
    matrix that is applied to the rows first.
    """
    if not any(given.rows):
        raise RankError("the zero operator does not have full rank: everything solves it")
    if len({j for row in given.rows for j in row}) < given.size:
        raise dependent_equations()
    terms = given.cleared
    budget = _Budget(terms, limits, has_full_rank)
    gamma = list(orders or [max(terms.orders)] * terms.size)
    equations = [Equation.original(terms, i) for i in range(terms.size)]
    if mixer:
        equations = [Equation.combined(list(zip(map(terms.ring, row), equations))) for row in mixer]
    steps: list[Step] = []

    def replace(row: int, dependency: Row, combined: Equation, shift: int) -> None:
        steps.append(Step(row, dependency, shift, equations[row]))
        equations[row] = combined.shifted(shift)
        gamma[row] += dependency[row].degree()
        if get_verbose() >= 1:
            verbose(f"EG step {len(steps)}: row {row} from the dependency {dependency}, shifted by {shift}")
        budget.spend(equations[row], shift)

    def choose(dependency: Row) -> int:
        # The γ rule. Among its choices a pivot of low degree leaves the fewest constraints.
        return max(dependency, key=lambda i: (gamma[i] + dependency[i].degree(), gamma[i], equations[i].depth, i))

    for i, equation in enumerate(equations):
        if shift := _leading_zeros(equation, budget, 0):
            replace(i, {i: terms.ring.one()}, equation, shift)
    while True:
        done = len(steps)
        for row, dependency in reductions({i: e.term(0) for i, e in enumerate(equations)}, terms.ring, choose):
            combined = Equation.combined([(p, equations[i]) for i, p in dependency.items()])
            replace(row, dependency, combined, _leading_zeros(combined, budget, 1))
        if len(steps) == done:
            return Elimination(given, equations, steps, gamma)
