"""
The first terms of a scalar equation, which Fuchs's criterion fixes from its exponents alone.

Exact terms at a point of high degree cost many times the whole path, so they are taken in balls.
"""

from collections.abc import Callable
from functools import cache
from operator import mul

from ...sage_types import Field, Scalar
from ..engine.expansion import FirstTerms


def _falling_factorials(point: Scalar, order: int) -> list[list[Scalar]]:
    """Item l has the Taylor coefficients l of 1, z, z(z − 1), ... at a point. Their zeros at integers are exact."""
    zero = point.parent().zero()
    found = [[zero + 1] + [zero] * order]
    for j in range(order):
        found.append([(point - j) * own + lower for own, lower in zip(found[-1], [zero, *found[-1]])])
    return list(map(list, zip(*found)))


class Recurrence:
    """For Σ t^k·lags[k][j]·θ(θ − 1)···(θ − j + 1) and the exponents λ + n. ``roots`` has their multiplicities by n."""

    def __init__(self, field: Field, lags: list[list[Scalar]], exponent: Scalar, roots: dict[int, int]) -> None:
        self._field, self._lags, self._roots, self._order = field, lags, roots, len(lags[0]) - 1
        self._falling = cache(lambda n: _falling_factorials(exponent + n, self._order))

    def _taylor(self, lag: int, n: int, derivative: int) -> Scalar:
        pairs = zip(self._lags[lag], self._falling(n)[derivative])
        return sum((c * weight for c, weight in pairs if not (weight.is_zero() or c.is_zero())), self._field.zero())

    def _terms(self, count: int, roots: dict[int, int], taylor: Callable[[int, int, int], Scalar]) -> FirstTerms:
        """``taylor(lag, n, l)`` multiplies the term n − lag, with l more logarithms, in the equation n."""
        heads = [(n, k) for n in sorted(roots) for k in reversed(range(roots[n]))]
        zero, found = self._field.zero(), FirstTerms()
        logs = 0

        def image(n: int, log: int, lags: range, least: int) -> list[Scalar] | None:
            keys = ((lag, l) for lag in lags for l in range(least, min(self._order + 1, logs - log)))
            pairs = [(taylor(lag, n, l), found[key]) for lag, l in keys if (key := (n - lag, log + l, 0)) in found]
            weights, columns = [c for c, _ in pairs if not c.is_zero()], [own for c, own in pairs if not c.is_zero()]
            return [sum(map(mul, weights, own), zero) for own in zip(*columns)] or None

        for n in range(min(roots), count):
            free, lags = roots.get(n, 0), range(1, min(n + 1, len(self._lags)))
            for log in reversed(range(logs)):
                parts = [own for own in (image(n, log, lags, 0), image(n, log, range(1), free + 1)) if own]
                total = [sum(own, zero) for own in zip(*parts)]
                if not all(c.is_zero() for c in total):
                    scale = -~taylor(0, n, free)
                    found[n, log + free, 0], logs = [c * scale for c in total], max(logs, log + free + 1)
            for log in range(free):
                found[n, log, 0] = [zero + (head == (n, log)) for head in heads]
            logs = max(logs, free)
        return found

    def solutions(self, count: int) -> FirstTerms:
        """Each has one of the t^(λ + n)·log(t)^k/k! with k below the multiplicity, and none of the others."""
        return self._terms(count, self._roots, lambda lag, n, l: self._taylor(lag, n - lag, l))

    def duals(self, count: int, lift: int) -> FirstTerms:
        """Those of the adjoint operator, with the exponents −λ − lift + n."""
        roots = {lift - n: multiplicity for n, multiplicity in self._roots.items()}
        return self._terms(count, roots, lambda lag, n, l: self._taylor(lag, lift - n, l) * (-1) ** l)
