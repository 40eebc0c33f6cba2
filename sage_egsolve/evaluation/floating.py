"""The later terms of a solution of a lazy system in floating point, by the recurrence that EG left. Exact ones swell."""

from dataclasses import replace
from operator import mul

from sage.arith.misc import factorial
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_mpfr import RealField

from ..arithmetic.enclosures import ball, balls, is_real_field
from ..arithmetic.fields import is_algebraic_closure
from ..limits import Limits
from ..recurrence.elimination import Elimination
from ..sage_types import Ball, FloatingNumber, Scalar
from ..solver.exponents import ExponentClass
from .plain_sums import Reader, Summand
from .witness import Witness

_SPARE_BITS = 32


class _Run:
    """At one precision. A term has a list of components for each log(t)^k/k!."""

    def __init__(self, witness: Witness, elimination: Elimination, start: int, stop: int, bits: int) -> None:
        self._value, self._equations, self._start, self._stop = witness.value, elimination.equations, start, stop
        own = self._value.root.field
        self._is_real = not is_algebraic_closure(own) and is_real_field(own)
        self._field, self._bits = (RealField if self._is_real else ComplexField)(bits), bits
        self._exponent, self._logs = self._float(self._value.root.value), len(self._value.parts)
        self.terms: list[list[list[FloatingNumber]]] = []
        # By (row, column, power of θ), the coefficients from the lag 0 on.
        self._lags: dict[tuple[int, int, int], list[FloatingNumber]] = {}
        # By (component, power of θ, power of log), the images of the terms, the latest first.
        self._images: dict[tuple[int, int, int], list[FloatingNumber]] = {}

    def _float(self, value: Scalar) -> FloatingNumber:
        found = ball(value, self._bits)
        return self._field(found.real().mid() if self._is_real else found.mid())

    def _read_lag(self, lag: int) -> None:
        for i, equation in enumerate(self._equations):
            for j, polynomial in equation.term(lag).items() if equation.stop is None or lag < equation.stop else ():
                for e, c in polynomial.dict().items():
                    known = self._lags.setdefault((i, j, e), [])
                    known += [*[self._field.zero()] * (lag - len(known)), self._float(self._value.root.embed(c))]

    def _theta_powers(self, n: int, values: list[FloatingNumber], count: int) -> list[list[FloatingNumber]]:
        """For one component, by the powers of log."""
        found = [values]
        for _ in range(count):
            found.append([(self._exponent + n) * own + higher for own, higher in zip(found[-1], [*found[-1][1:], 0])])
        return found

    def _image(self, j: int, e: int, log: int) -> list[FloatingNumber]:
        known = self._images.setdefault((j, e, log), [])
        for k in range(len(known), len(self.terms)):
            known.insert(0, self._theta_powers(self._start + k, [own[j] for own in self.terms[k]], e)[e][log])
        return known

    def _solved(self, n: int) -> list[list[FloatingNumber]]:
        size, zero = len(self._equations), self._field.zero()
        lead, term = matrix(self._field, size, size), [[zero] * size for _ in range(self._logs)]
        for (i, j, e), lags in self._lags.items():
            lead[i, j] += lags[0] * (self._exponent + n) ** e
        for log in reversed(range(self._logs)):
            right = [zero] * size
            for (i, j, e), lags in self._lags.items():
                right[i] -= sum(map(mul, lags[1:], self._image(j, e, log)), zero)
                if log + 1 < self._logs:
                    right[i] -= lags[0] * self._theta_powers(n, [own[j] for own in term], e)[e][log]
            term[log] = [right[0] / lead[0, 0]] if size == 1 else list(~lead * vector(right))
        return term

    def advance(self) -> None:
        n, parts = self._start + len(self.terms), enumerate(self._value.parts)
        self._read_lag(len(self.terms))
        exact = ([self._float(series[n] * factorial(k)) for series in part] for k, part in parts)
        self.terms.append(list(exact) if n < self._stop else self._solved(n))


class FloatingTerms:
    """For a regular solution without parameters, by the index n: the shown components for each power of log."""

    def __init__(self, witness: Witness, bits: int, limits: Limits) -> None:
        self._witness, self._bits, self._limits = witness, bits, limits
        self._elimination = witness.problem.solving(limits)
        self._start = min((series.start for part in witness.value.parts for series in part if series), default=0)
        self._stop = max([self._start, *ExponentClass(self._elimination, witness.value.root).roots]) + 1
        self._begin(bits + _SPARE_BITS)

    def _begin(self, bits: int) -> None:
        """Steps of EG add solutions to the recurrence, which roundings excite. A second run shows how much."""
        self._limits.allow_precision(bits)
        self._precision, precisions = bits, (bits + _SPARE_BITS, bits)[: 1 + bool(self._elimination.steps)]
        self._runs = [_Run(self._witness, self._elimination, self._start, self._stop, own) for own in precisions]

    def _agree(self) -> bool:
        fine, rough = (
            [c for term in run.terms[-8:] for own in term for c in own] for run in (self._runs[0], self._runs[-1])
        )
        noise = max(abs(a - b) for a, b in zip(fine, rough))
        return bool(noise << self._bits <= max(map(abs, fine)) or noise << 4 * self._bits < 1)

    def __call__(self, n: int) -> list[list[Ball]]:
        while len(self._runs[0].terms) <= n - self._start:
            for run in self._runs:
                run.advance()
            if self._runs[1:] and not self._agree():
                self._begin(2 * self._precision)
        field, shown = balls(self._bits), self._witness.shown
        if n < self._start:
            return [[field.zero()] * len(shown) for _ in self._witness.value.parts]
        return [
            [field(own[j]) / factorial(k) for j in shown] for k, own in enumerate(self._runs[0].terms[n - self._start])
        ]


def floating_summand(witness: Witness, derivative: int, limits: Limits) -> Summand:
    """A derivative of the function of a witness."""
    value = replace(witness.value, parts=[[part[j] for j in witness.shown] for part in witness.value.parts])
    for _ in range(derivative):
        value = value.derivative()

    def floats(bits: int) -> Reader:
        terms, exponent = FloatingTerms(witness, bits, limits), ball(value.root.value, bits)

        def read(n: int) -> list[list[Ball]]:
            term = terms(n + derivative)
            for index in range(n + derivative, n, -1):
                higher = enumerate([*term[1:], [0] * value.size], 1)
                term = [
                    [(exponent + index) * a + k * b for a, b in zip(own, above)]
                    for own, (k, above) in zip(term, higher)
                ]
            return term

        return read

    return Summand(value, floats)
