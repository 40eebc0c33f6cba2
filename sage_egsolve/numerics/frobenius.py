"""The exact basis at a regular singular point, continued in ball arithmetic by the recurrence that EG left."""

from dataclasses import replace
from functools import cached_property

from sage.arith.misc import factorial
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.embeddings import complex_value
from ..arithmetic.enclosures import ball, balls, is_real_field, only_integer
from ..arithmetic.factors import as_integer
from ..errors import LimitError
from ..limits import Limits
from ..local.classes import Member, SolutionClass, members_in_order
from ..local.log_series import LogSeries
from ..sage_types import Ball, BallMatrix, Bound, Polynomial, SageMatrix, Scalar
from .matrices import BOUNDS, Imprecise, ball_matrix, diagonal, log2, polynomials, row_sizes
from .points import Point
from .summation import power_of
from .sweeps import BallRecurrence, ExactSweep, Sweep, matrix_recurrence, scalar_recurrence
from .system import NumericSystem, Pole, ball_polynomial
from .tails import Expansion, State
from .taylor import least
from .wronskian import leading_size

_HIGHEST_CHEAP_DEGREE = 2
_WIDEST_CHEAP_GAP = 200
_PROBED_TERMS, _PROBED_BITS = 24, 256
# In bits for each term.
_BEARABLE_LOSS = 5
_EXACT_SHORTENING = 8


def coefficient(member: Member, n: int, power: int, component: int) -> Scalar:
    """That of t^(λ + n)·log(t)^power in a basis solution, where λ is the root of its class."""
    parts = member.owner.value(member.leading).parts
    return parts[power][component][n - member.leading[0]] if power < len(parts) else member.owner.root.field.zero()


def _balls_of(exact: SageMatrix, bits: int) -> BallMatrix:
    return ball_matrix(bits, exact.nrows(), exact.ncols(), [ball(c, bits) if c else 0 for c in exact.list()])


class _Class:
    """The solutions of one class as G·t^(λ + N), for the unknowns of the recurrence."""

    def __init__(self, owner: SolutionClass) -> None:
        self.owner = owner
        self.members = [Member(owner, leading) for leading in owner.space.heads]
        self._elimination = owner.space.exponents.elimination
        self.shear = self._elimination.given.shear or [0] * self._elimination.terms.size
        self._start, self._stop = owner.space.exponents.roots[0], owner.space.exponents.special[-1] + 1
        self.exponent = owner.root.value + self._start

    @cached_property
    def powers(self) -> list[SageMatrix]:
        """I, N, N², ... The derivative by log t of a solution has its coordinates at the leading monomials."""
        rows = [[(1 - k) * coefficient(m, n, 1 - k, j) for m in self.members] for n, k, j in self.owner.space.heads]
        nilpotent = matrix(self.owner.root.field, rows)
        found = [nilpotent**0]
        while not (power := found[-1] * nilpotent).is_zero():
            found.append(power)
        return found

    def _recurrence(self, h: Point, bits: int) -> BallRecurrence:
        equations, logs = self._elimination.equations, len(self.powers)
        is_exact = self.owner.root.field is QQ and h.rational is not None
        ring = polynomials(QQ if is_exact else balls(bits))
        scale, exponent = (QQ(h.rational), self.exponent) if is_exact else (h.ball(bits), ball(self.exponent, bits))

        def moved(polynomial: Polynomial, lag: int) -> Polynomial:
            return (polynomial if is_exact else ball_polynomial(polynomial, bits))(ring([exponent, 1])) * scale**lag

        lags = [
            {(i, j): moved(p, lag) for i, equation in enumerate(equations) for j, p in equation.term(lag).items()}
            for lag in range(max(equation.stop or 1 for equation in equations))
        ]
        if len(equations) == 1:
            return scalar_recurrence([lag.get((0, 0), ring.zero()) for lag in lags], logs, bits)
        return matrix_recurrence(lags, len(equations), logs, bits)

    def _sweep(self, h: Point, moments: int, bits: int, is_exact: bool) -> tuple[Sweep, list[Ball]]:
        step, exponent = h.ball(bits), ball(self.exponent, bits)
        scales = [step ** (n - self.shear[j] - self._start) for n, _, j in self.owner.space.heads]
        forth, back = diagonal(bits, scales), diagonal(bits, [~scale for scale in scales])
        powers = [ball_matrix(bits, len(scales), len(scales), 1)]
        powers += [forth * _balls_of(power, bits) * back for power in self.powers[1:]]

        def term(n: int) -> BallMatrix:
            places = enumerate(self._start + n + shear for shear in self.shear)
            entries = [coefficient(member, index, 0, j) for j, index in places for member in self.members]
            exact = ball_matrix(bits, len(self.shear), len(scales), [ball(c, bits) if c else 0 for c in entries])
            return exact * back * step**n

        if is_exact:
            return ExactSweep(term, self._stop - self._start, exponent, powers, moments), scales
        first = list(map(term, range(self._stop - self._start)))
        return Sweep(self._recurrence(h, bits), first, exponent, powers, moments), scales

    @cached_property
    def swells(self) -> bool:
        """Whether the recurrence loses so many bits with each term that exact terms are cheaper."""
        if len(self.shear) == 1:
            return False
        sweep, _ = self._sweep(Point.of(1), 1, _PROBED_BITS, False)
        try:
            last = sweep.advance(sweep.known + _PROBED_TERMS)[-4:]
        except Imprecise:
            return True
        size, noise = (log2(sum(row_sizes(terms))) for terms in (last, [term - term for term in last]))
        return noise > size - _PROBED_BITS + _PROBED_TERMS * _BEARABLE_LOSS

    def sweep(self, h: Point, moments: int, bits: int) -> tuple[Sweep, list[Ball]]:
        """With the scales of its columns, which make each begin with about 1."""
        return self._sweep(h, moments, bits, self.swells)


class LocalBasis:
    """The regular solutions at a pole. Matrices have a column for each, in the order of ``members``."""

    def __init__(self, system: NumericSystem, pole: Pole, limits: Limits) -> None:
        self._system, self.pole = system, pole
        classes = system.problem_at(pole, limits).regular_classes(limits)
        self.members = members_in_order(classes)
        self._classes = [_Class(owner) for owner in classes]
        self._by_class = [member for own in self._classes for member in own.members]
        self._limits = limits

    @property
    def is_complete(self) -> bool:
        return len(self.members) == self._system.size

    @property
    def is_holomorphic(self) -> bool:
        """Whether the pole is no singular point of any solution."""
        exponents = [as_integer(own.owner.root.value + own.owner.lowest) for own in self._classes]
        is_plain = all(e is not None and e >= 0 for e in exponents)
        return self.is_complete and is_plain and all(len(own.powers) == 1 for own in self._classes)

    @cached_property
    def _distances(self) -> dict[Pole, Bound]:
        """To the other poles, in the local variable."""
        if self.pole.point is None:
            return {pole: 1 / modulus for pole, modulus in self._system.moduli.items() if not modulus.is_zero()}
        return self._system.distances(self.pole.point, self.pole)

    @property
    def radius(self) -> Bound | None:
        return least(list(self._distances.values())) if self._distances else None

    @property
    def shortening(self) -> int:
        """Exact terms cost more the later they come, so a step with them is this many times shorter."""
        return _EXACT_SHORTENING if any(own.swells for own in self._classes) else 1

    def _derivatives(self, value: LogSeries) -> list[LogSeries]:
        found = [value]
        for _ in range(max(order for order, _ in self._system.states)):
            last = found[-1]
            found.append(last.derivative() if self.pole.point else last.theta().mapped(lambda s: s.scaled(-1, 1)))
        return found

    @cached_property
    def _determinant(self) -> Bound:
        values = [member.owner.value(member.leading) for member in self._by_class]
        columns = list(map(self._derivatives, values))
        exponents = sum(ball(value.root.value, 256) for value in values)
        valuation = only_integer(self._system.residue(self.pole) - exponents)
        if valuation is None:
            raise LimitError(f"the exponents at {self.pole} are too large for certified numbers")
        rows = [[column[order].parts[0][j] for column in columns] for order, j in self._system.states]
        return leading_size(rows, valuation, self._limits)

    def expansion(self, h: Point, bits: int) -> Expansion:
        """Its columns go class by class: see :meth:`reordering`."""
        system, centre, radius = self._system, self.pole.point, self.radius
        shear, moments = self._classes[0].shear, max(order for order, _ in system.states) + 1
        sweeps = [own.sweep(h, moments, bits) for own in self._classes]
        is_real = all(is_real_field(own.owner.root.field) for own in self._classes)
        return Expansion(
            system.local_rows(centre, self.pole, h, bits),
            [State(order, j, shear[j], 1 if centre else -1) for order, j in system.states],
            [sweep for sweep, _ in sweeps],
            [scale for _, scales in sweeps for scale in scales],
            length=h.length,
            ratio=BOUNDS.zero() if radius is None else h.length / radius,
            determinant=self._determinant,
            residue=system.residue(self.pole),
            trace_integral=system.trace_integral(centre, self._distances, h),
            is_real=is_real and h.ball(bits).imag().is_zero(),
        )

    def reordering(self, bits: int) -> BallMatrix:
        """From coordinates in the order of ``members`` to those in the order of the classes."""
        size = len(self.members)
        return ball_matrix(bits, size, size, [int(row == column) for row in self._by_class for column in self.members])

    def monodromy(self, bits: int) -> BallMatrix:
        field, size, place = balls(bits), len(self.members), 0
        result = ball_matrix(bits, size, size, 0)
        for own in self._classes:
            powers, turn = [_balls_of(power, bits) for power in own.powers], 2 * field.pi() * field(0, 1)
            result.set_block(place, place, power_of(ball(own.exponent, bits), powers, turn, field.one()))
            place += len(own.members)
        return self.reordering(bits).transpose() * result * self.reordering(bits)

    def _unbounded(self, member: Member, component: int) -> dict[tuple[int, int], Scalar]:
        """The terms t^(λ + n)·log(t)^k without a limit in a component of a basis solution, by (n, k)."""
        root, logs = member.owner.root.value, len(member.owner.value(member.leading).parts)
        last = int((-complex_value(root).real()).floor())
        places = ((n, k) for n in range(member.leading[0], last + 1) for k in range(logs) if k or root + n)
        return {(n, k): c for n, k in places if (c := coefficient(member, n, k, component))}

    def unbounded_terms(self, component: int) -> list[tuple[tuple[Scalar, int], dict[int, Scalar]]]:
        """For each monomial without a limit, as exponent and power of log, its coefficients in the basis solutions."""
        found: dict[tuple[SolutionClass, int, int], dict[int, Scalar]] = {}
        for i, member in enumerate(self.members):
            for (n, k), c in self._unbounded(member, component).items():
                found.setdefault((member.owner, n, k), {})[i] = c
        return [((owner.root.value + n, k), own) for (owner, n, k), own in found.items()]

    def constant_terms(self, component: int) -> list[Scalar]:
        shifts = (as_integer(member.owner.root.value) for member in self.members)
        return [QQ.zero() if s is None else coefficient(m, -s, 0, component) for m, s in zip(self.members, shifts)]


def local_basis(system: NumericSystem, pole: Pole, limits: Limits) -> LocalBasis:
    return system.once(("basis", pole), lambda: LocalBasis(system, pole, limits))


def cheap_basis(system: NumericSystem, pole: Pole, limits: Limits) -> LocalBasis | None:
    """For a caller that can do without it: a complete basis, unless that is hard to get."""
    if pole.factor is None or pole.factor.degree() > _HIGHEST_CHEAP_DEGREE:
        return None
    try:
        basis = local_basis(system, pole, replace(limits, max_gap=min(limits.max_gap, _WIDEST_CHEAP_GAP)))
    except LimitError:
        return None
    exponents = [abs(ball(member.owner.root.value, 53)) for member in basis.members]
    return basis if basis.is_complete and all(e < _WIDEST_CHEAP_GAP for e in exponents) else None


def ordinary_basis(system: NumericSystem, bits: int) -> BallMatrix:
    """Y at a point that is no pole, for the basis there: its leading monomials are the Taylor terms of the states."""
    entries = [factorial(state[0]) * (state == other) for state in system.states for other in sorted(system.states)]
    return ball_matrix(bits, system.size, system.size, entries)
