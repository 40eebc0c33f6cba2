"""The basis of a scalar equation at a pole."""

from collections import Counter
from functools import cached_property

from sage.arith.misc import factorial
from sage.rings.rational_field import QQ

from ...arithmetic.enclosures import balls
from ...arithmetic.extensions import adjoin_root
from ...arithmetic.factors import as_rational
from ...arithmetic.rings import functions_over
from ...arithmetic.series import Series
from ...limits import Limits
from ...local.classes import Member, SolutionClass, members_in_order
from ...local.log_series import LogSeries
from ...local.problem import LocalProblem
from ...recurrence.moving import in_d
from ...recurrence.terms import Terms
from ...sage_types import Ball, BallMatrix, Polynomial, Scalar
from ..engine.expansion import FirstTerms
from ..matrices import ball_matrix, diagonal, polynomials
from ..operators import PolynomialOperator
from ..plane import Pole
from ..points import Point
from ..system import ExactSystem
from .basis import LocalBasis, LocalOperator
from .fields import site
from .frobenius import Recurrence


class Place:
    """The roots of one irreducible polynomial, or infinity; with what all of them share."""

    def __init__(self, system: ExactSystem, pole: Pole) -> None:
        self.operator, self._factor = system.operator, pole.factor
        if pole.factor is None:
            terms = site(system, pole).problem.terms
            moved = Terms(terms.functions, [{0: in_d(terms.rows[0][0])}]).cleared.rows[0][0]
            self.operator = PolynomialOperator([{0: [terms.functions.ring()(series.exact) for series in moved]}])
            self._factor = terms.functions.ring().gen()
        self._coefficients = self.operator.rows[0][0]
        self.zeros = int(self._coefficients[-1].valuation(self._factor))

    def _lag(self, lag: int) -> list[Polynomial]:
        """The coefficients of t^lag·t^j·(d/dt)^j, as polynomials in the root."""
        orders = (lag + self.zeros - self.operator.order + j for j in range(self.operator.order + 1))
        return [
            p.derivative(k) * QQ((1, factorial(k))) % self._factor if k >= 0 else 0 * p
            for p, k in zip(self._coefficients, orders)
        ]

    @cached_property
    def is_regular(self) -> bool:
        """Fuchs's criterion."""
        least = self.zeros - self.operator.order
        return all(not p or p.valuation(self._factor) >= least + j for j, p in enumerate(self._coefficients))

    @cached_property
    def lowest(self) -> list[Scalar] | None:
        """The lag 0, made monic, if that is the same for all roots."""
        lag = self._lag(0)
        ratios = [p[lag[-1].degree()] / lag[-1].leading_coefficient() for p in lag]
        return ratios if all(p == lag[-1] * ratio for p, ratio in zip(lag, ratios)) else None

    def has_logarithms(self, exponent: Scalar, roots: dict[int, int]) -> bool:
        """For rational exponents. The variable is scaled by the leading coefficient, which saves its inverse."""
        assert self.lowest is not None and self._factor is not None
        root = adjoin_root(self._factor.base_ring(), self._factor)
        depth = min(max(roots), max(p.degree() for p in self._coefficients) + self.operator.order)
        lead = root.value_of(self._lag(0)[-1])
        lags = [[root.value_of(p) * lead ** (k - 1) for p in self._lag(k)] for k in range(1, depth + 1)]
        recurrence = Recurrence(root.field, [list(map(root.embed, self.lowest)), *lags], exponent, roots)
        return any(log for _, log, _ in recurrence.solutions(max(roots) + 1))


def place_of(system: ExactSystem, pole: Pole) -> Place:
    return system.once(("place", pole.factor), lambda: Place(system, pole))


def _indicial_classes(system: ExactSystem, pole: Pole, limits: Limits) -> list[SolutionClass]:
    """Those of the lowest term of the operator, which has the same exponents and leading monomials."""
    if (lowest := place_of(system, pole).lowest) is None:
        indicial = site(system, pole).problem.terms.cleared.row(0, 0)[0]
    else:
        ring = polynomials(system.field)
        indicial = ring.zero()
        for j in reversed(range(len(lowest))):
            indicial = indicial * ring([-j, 1]) + lowest[j]

    def solve() -> list[SolutionClass]:
        functions = functions_over(indicial.base_ring(), "t")
        terms = Terms(functions, [{0: tuple(Series(functions(c)) for c in indicial.list())}])
        return LocalProblem(terms, True).regular_classes(limits)

    return solve() if lowest is None else system.once(("exponents", indicial), solve)


def _roots(owner: SolutionClass, shift: int) -> dict[int, int]:
    return Counter(n - shift for n, _, _ in owner.space.heads)


class ScalarBasis(LocalBasis):
    def __init__(self, system: ExactSystem, pole: Pole, limits: Limits) -> None:
        self._system, self._place = system, place_of(system, pole)
        super().__init__(system, pole, _indicial_classes(system, pole, limits) if self._place.is_regular else [])

    def _local(self) -> LocalOperator:
        return LocalOperator(self._place.operator, self.pole.point or Point.of(0), self._place.zeros)

    def _ranges(self) -> list[tuple[int, int]]:
        return [(owner.lowest, owner.highest) for owner in self.classes]

    def _first_terms(self, bits: int, limits: Limits) -> list[tuple[FirstTerms, FirstTerms]]:
        local, window, found = self._local(), self.window(limits), []
        entry = self._place.operator.by_derivatives(local.centre, Point.of(1), local.zeros, bits)[0, 0]
        lags = [[p[k] for p in entry] for k in range(min(window.known, max(p.degree() for p in entry) + 1))]
        for owner, shift, exponent in zip(self.classes, window.shifts, self._exponents(bits, limits)):
            recurrence = Recurrence(balls(bits), lags, exponent, _roots(owner, shift))
            weights = [factorial(-k) for _, k, _ in owner.space.heads]
            first = {
                key: [c * weight for c, weight in zip(column, weights)]
                for key, column in recurrence.solutions(window.known).items()
            }
            found.append((first, recurrence.duals(window.known, window.lift)))
        return found

    def members(self, limits: Limits) -> list[Member]:
        return self.once("members", lambda: members_in_order(self.classes))

    def from_canonical(self, bits: int, limits: Limits, is_inverse: bool = False) -> BallMatrix:
        size, members = self.system.size, self.members(limits)
        permutation = ball_matrix(bits, size, size, [int(own == other) for own in self._by_class for other in members])
        return permutation.transpose() if is_inverse else permutation

    def _gauge(self, t: Ball, log: Ball, is_inverse: bool) -> BallMatrix:
        # The engine has multiplied the derivative k by t^k at a finite point, and by x^k at infinity.
        base = t if is_inverse == bool(self.pole.point) else ~t
        return diagonal(t.parent().precision(), [base**k for k in range(self.system.size)])

    def has_logarithms(self, limits: Limits) -> bool:
        if any(member.leading[1] for member in self._by_class):
            return True
        exponents = [own for owner in self.classes if (own := as_rational(owner.root.value)) is not None]
        if len(exponents) < len(self.classes):
            return any(len(m.owner.value(m.leading).parts) > 1 for m in site(self._system, self.pole).members(limits))

        def decide() -> bool:
            gap = max(owner.highest - owner.lowest for owner in self.classes)
            limits.allow("max_gap", gap, "the exponents are {} apart")
            return any(
                self._place.has_logarithms(exponent + owner.lowest, _roots(owner, owner.lowest))
                for owner, exponent in zip(self.classes, exponents)
            )

        return self.system.once(("logarithms", self.pole.factor), decide)

    def endings(self, derivative: int, bits: int, limits: Limits) -> tuple[list[tuple[Member, LogSeries]], BallMatrix]:
        # A solution without a limit has a leading monomial without one.
        members = site(self._system, self.pole).members(limits) if derivative else self.members(limits)
        return [(m, m.owner.value(m.leading)) for m in members], self.from_canonical(bits, limits, True)
