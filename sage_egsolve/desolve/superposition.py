"""The general solution of an inhomogeneous problem, class by class, with symbolic weights."""

from dataclasses import dataclass

from sage.symbolic.ring import SR

from ..arithmetic.exponentials import Exponential, mapped_exponential
from ..arithmetic.factors import as_integer
from ..expressions.meanings import Meanings
from ..local.classes import Member, SolutionClass, members_in_order
from ..local.log_series import LogSeries
from ..printing.expansion import Piece, constant_names
from ..sage_types import Expression, Field, Scalar
from ..solver.plain import Monomial


@dataclass
class Superposition:
    """
    ``Σ weights[i]·solutions[i]``. Each solution comes with the distance of its exponent from ``exponent``.

    Exponents and indices count powers of x^(1/ramification).
    """

    exponent: Scalar
    solutions: list[tuple[int, LogSeries]]
    weights: list[Expression]
    has_particular: bool = False
    # What initial conditions have divided by.
    divisors: tuple[Scalar, ...] = ()
    # Values for the constants take no term away.
    fixed_stop: int | None = None

    @property
    def field(self) -> Field:
        return self.exponent.parent()

    @property
    def ramification(self) -> int:
        return self.solutions[0][1].ramification

    @property
    def exponential(self) -> Exponential:
        return self.solutions[0][1].exponential

    def distance_of(self, solution: LogSeries) -> int | None:
        """That of its exponent from ``exponent``, if it belongs to this class."""
        is_alike = solution.root.field is self.field and solution.ramification == self.ramification
        is_alike = is_alike and solution.exponential == self.exponential
        return as_integer(solution.root.value - self.exponent) if is_alike else None

    @property
    def fold(self) -> int | None:
        """The exponent, if it is an integer that the terms can take in."""
        return None if self.exponential else as_integer(self.exponent)

    @property
    def lowest(self) -> int:
        return min(shift for shift, _ in self.solutions)

    @property
    def log_count(self) -> int:
        return max(len(solution.parts) for _, solution in self.solutions)

    def coefficient(self, number: int, component: int, power: int, n: int) -> Scalar:
        shift, solution = self.solutions[number]
        return solution.parts[power][component][n - shift] if power < len(solution.parts) else self.field.zero()

    def head(self, place: int, meanings: Meanings) -> tuple[Expression, int]:
        """The exponent and the power of log with which a scalar solution begins."""
        shift, value = self.solutions[place]
        log = max(k for k, own in enumerate(value.parts) if own[0][0])
        return meanings.alone((self.exponent + shift) / self.ramification), log

    def stop(self, prec: int) -> int:
        """``prec`` powers of x from the lowest exponent, and more where a free constant would not show otherwise."""
        free = [shift + 1 for (shift, _), weight in zip(self.solutions, self.weights) if weight.is_symbol()]
        if self.fixed_stop is not None:
            return self.fixed_stop
        lowest, fold = self.lowest, self.fold
        active = [shift for (shift, _), weight in zip(self.solutions, self.weights) if not weight.is_trivial_zero()]
        if fold is not None:
            # Poles that the initial conditions have removed do not use up the terms.
            lowest = max(lowest, min([-fold, *active]))
        return max([lowest + prec * self.ramification, *free])

    def values(self, prec: int) -> list[Scalar]:
        """All coefficients that :meth:`piece` is made of."""
        stop = self.stop(prec)
        series = ((shift, s) for shift, solution in self.solutions for part in solution.parts for s in part)
        terms = [c for shift, s in series for c in s.terms_below(stop - shift).values()]
        return [*terms, *(c for _, c in self.exponential)]

    def piece(self, component: int, prec: int, meanings: Meanings) -> Piece | None:
        stop, fold = self.stop(prec), self.fold
        origin = self.lowest if fold is None else -fold
        active = [(w, *pair) for w, pair in zip(self.weights, self.solutions) if not w.is_trivial_zero()]
        if not active and fold is None:
            return None
        terms: list[dict[int, Scalar]] = [{} for _ in range(max((len(s.parts) for _, _, s in active), default=1))]
        for weight, shift, solution in active:
            for own, part in zip(terms, solution.parts):
                for n, c in part[component].terms_below(stop - shift).items():
                    own[n + shift - origin] = own.get(n + shift - origin, 0) + weight * meanings(c)
        exponent = meanings.alone((self.exponent + origin) / self.ramification)
        exponential = mapped_exponential(self.exponential, meanings.in_exponential)
        return Piece(exponent, terms, [stop - origin] * len(terms), self.ramification, exponential)


def superpositions(
    classes: list[SolutionClass], particulars: list[LogSeries], ramification: int, taken: set[str], rate: Scalar = 1
) -> list[Superposition]:
    """The given solutions are functions of the root of order ``ramification`` of the local variable to the ``rate``."""
    members = members_in_order(classes)
    constants = dict(zip(members, map(SR.var, constant_names(len(members), taken))))

    def in_root(owner: SolutionClass, leading: Monomial) -> LogSeries:
        value, factor = owner.value(leading).in_root(ramification), ramification ** -leading[1]
        factor = factor if rate == 1 else factor * rate ** leading[1]
        return value if factor == 1 else value.mapped(lambda series: series.scaled(factor))

    parts = [
        Superposition(
            owner.root.value,
            [(leading[0], in_root(owner, leading)) for leading in owner.space.heads],
            [constants[Member(owner, leading)] for leading in owner.space.heads],
        )
        for owner in classes
    ]
    for solution in (solution.in_root(ramification) for solution in particulars):
        part = next((p for p in parts if p.distance_of(solution) is not None), None)
        if part is None:
            parts.append(Superposition(solution.root.value, [(0, solution)], [SR.one()], True))
            continue
        part.solutions.append((part.distance_of(solution) or 0, solution))
        part.weights.append(SR.one())
        part.has_particular = True
    return parts
