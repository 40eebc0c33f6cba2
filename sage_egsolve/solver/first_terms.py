"""
The finite part of the problem: all solutions of a class, up to the last root or constraint.

Each root of a pivot starts new candidates, and each constraint cuts their span down.
"""

from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from sage.arith.misc import factorial
from sage.misc.verbose import get_verbose, verbose

from ..arithmetic.fields import is_parametric
from ..errors import LimitError
from ..limits import Limits
from ..sage_types import Polynomial, Scalar
from .exponents import ExponentClass
from .further_terms import Continuation, Engines
from .plain import History, Index, Monomial, RightSide, coordinate, coordinates, linear_combination, moved

Key = TypeVar("Key")

# This many terms of a gap are taken one by one, to see whether the solutions end; the rest goes to the engines.
_SHORT_RUN = 100
# A term costs as much as all before it when the coefficients are infinite.
_INFINITE_GAP_DIVISOR = 10


@dataclass
class _Candidate:
    history: History
    right: RightSide | None = None


class NoSolution(Exception):
    """The right-hand side fails a condition that no homogeneous solution can make up for."""


def _impose(candidates: list[_Candidate], values: list[dict[Key, Scalar]]) -> list[_Candidate]:
    """A basis of the combinations whose ``values`` vanish. A particular solution comes first, and stays."""
    pairs = list(zip(candidates, values))
    while violating := [i for i, (_, value) in enumerate(pairs) if value]:
        pivot, pivot_value = pairs.pop(violating[-1])
        if pivot.right is not None:
            raise NoSolution
        key = next(iter(pivot_value))
        for i in violating[:-1]:
            candidate, value = pairs[i]
            if key in value:
                ratio = -value[key] / pivot_value[key]
                history = linear_combination([(1, candidate.history), (ratio, pivot.history)])
                merged = value | {k: value.get(k, 0) + ratio * c for k, c in pivot_value.items()}
                pairs[i] = (_Candidate(history, candidate.right), {k: c for k, c in merged.items() if c})
    return [candidate for candidate, _ in pairs]


def _advance(exponents: ExponentClass, candidates: list[_Candidate], n: int, logs: bool) -> list[_Candidate]:
    elimination, field = exponents.elimination, exponents.field
    index = Index(exponents, n)
    is_root = n in exponents.roots
    for solved in elimination.triangular:
        for candidate in candidates:
            index.solve(solved, candidate.history, candidate.right)
        for k in range(index.multiplicity(solved.pivot) if is_root else 0):
            if logs or k == 0:
                candidates.append(_Candidate({n: {solved.column: [field.zero()] * k + [field.one()]}}))
    conditions = [step.replaced for step in exponents.constraints.get(n, [])]
    if is_root:
        # Solving a block by its adjugate loses equations where its determinant vanishes.
        conditions += [elimination.equations[i] for b in elimination.blocks if len(b.rows) > 1 for i in b.rows]
    if not conditions and (logs or not is_root):
        return candidates
    values = []
    for candidate in candidates:
        residuals = [index.residual(equation, candidate.history, candidate.right) for equation in conditions]
        if not logs:
            residuals += [candidate.history.get(n, {}).get(j, [])[1:] for j in range(elimination.terms.size)]
        values.append({(i, k): c for i, value in enumerate(residuals) for k, c in enumerate(value) if c})
    return _impose(candidates, values)


def _have_ended(exponents: ExponentClass, candidates: list[_Candidate], n: int) -> bool:
    """Whether all terms from n to the next special index are zero."""
    stop = exponents.elimination.terms.stop
    for candidate in candidates:
        if candidate.right is not None:
            ends = [series.stop for row in candidate.right.rows for series in row if series]
            if any(end is None or end > n for end in ends):
                return False
        if candidate.history and (stop is None or next(reversed(candidate.history)) + stop > n):
            return False
    return True


def _sweep(
    exponents: ExponentClass, candidates: list[_Candidate], n: int, logs: bool, limits: Limits, last: int | None = None
) -> list[_Candidate]:
    """From n to the last special index, or to ``last``."""
    targets = exponents.special if last is None else [*(index for index in exponents.special if index < last), last]
    is_finite = exponents.elimination.terms.stop is not None
    reach = limits.max_gap if is_finite else limits.max_gap // _INFINITE_GAP_DIVISOR
    origin, engines = n, None
    for target in [index for index in targets if index >= n]:
        is_short = target - n <= _SHORT_RUN and target - origin <= reach
        patient_until = n + _SHORT_RUN if is_finite or is_short else n
        while n < target and not _have_ended(exponents, candidates, n):
            if n < patient_until:
                candidates = _advance(exponents, candidates, n, logs)
                n += 1
            elif target - origin <= reach:
                engines = engines or Engines(exponents)
                for candidate in candidates:
                    if candidate.history or candidate.right:
                        solution = Continuation(engines, candidate.history, n, candidate.right, target)
                        candidate.history = solution.history()
                n = target
            else:
                bound = "max_gap" if is_finite else f"1/{_INFINITE_GAP_DIVISOR} (for infinite series) of max_gap"
                raise LimitError(
                    f"the {'exponents' if last is None else 'degrees of a solution'} are {target - origin} apart, "
                    f"more than {bound}={limits.max_gap}; "
                    "raise max_gap to go on"
                )
        origin += target - n
        # With parameters each index can take long.
        if get_verbose() >= (level := 1 if is_parametric(exponents.field) else 2):
            verbose(f"{len(candidates)} candidates reach the index {exponents.root.value + target}", level=level)
        candidates = _advance(exponents, candidates, target, logs)
        for candidate in candidates:
            candidate.history = dict(sorted(candidate.history.items()))
        n = target + 1
    return candidates


def _reduced(history: History, basis: dict[Monomial, History]) -> History:
    summands = [(-c / coordinate(other, m), other) for m, other in basis.items() if (c := coordinate(history, m))]
    return linear_combination([(1, history), *summands]) if summands else history


def _echelon(histories: list[History]) -> dict[Monomial, History]:
    """The reduced echelon basis, by leading monomial. That monomial, with log(x)^k itself, has coefficient 1."""
    basis: dict[Monomial, History] = {}
    for history in histories:
        history = _reduced(history, basis)
        leading = min(coordinates(history))
        history = linear_combination([(factorial(-leading[1]) / coordinate(history, leading), history)])
        basis = {m: _reduced(other, {leading: history}) for m, other in basis.items()} | {leading: history}
    return dict(sorted(basis.items()))


def _canonical(
    exponents: ExponentClass, candidates: list[_Candidate], logs: bool
) -> tuple[dict[Monomial, History], int]:
    """
    The echelon basis of the homogeneous candidates in the unknowns as given, and the index where all candidates stop.

    A shear moves components against each other, so a leading monomial may lie past the last special index.
    """
    shear, stop = exponents.elimination.given.shear, exponents.special[-1] + 1
    forced = [candidate for candidate in candidates if candidate.right is not None]
    while True:
        basis = _echelon([moved(c.history, shear) for c in candidates if c.right is None])
        if all(n < stop for n, _, _ in basis):
            return basis, stop
        candidates = [*forced, *(_Candidate(moved(history, shear, -1)) for history in basis.values())]
        for candidate in candidates:
            candidate.history = dict(sorted(candidate.history.items()))
        _advance(exponents, candidates, stop, logs)
        stop += 1


def homogeneous_heads(exponents: ExponentClass, logs: bool, limits: Limits) -> dict[Monomial, History]:
    """The canonical basis of a class, up to its last special index and its last leading monomial."""
    if not exponents.roots:
        return {}
    return _canonical(exponents, _sweep(exponents, [], exponents.roots[0], logs, limits), logs)[0]


def continued_heads(
    exponents: ExponentClass, heads: list[History], stop: int, last: int, limits: Limits
) -> list[History]:
    """From the index ``stop``, which is past the special ones, up to ``last``. The system must have no shear."""
    candidates = [_Candidate(dict(sorted(history.items()))) for history in heads]
    return [candidate.history for candidate in _sweep(exponents, candidates, stop, True, limits, last)]


def _image_past(exponents: ExponentClass, history: History, last: int) -> dict[tuple[int, int], Scalar]:
    """The terms past ``last`` that the system leaves of a finite sum without logarithms, by row and index."""
    terms, root = exponents.elimination.terms, exponents.root
    low, ring = last + 1 - (terms.stop or 0), terms.functions.ring()
    latest = {n - low: term for n, term in history.items() if low <= n <= last}

    @cache
    def power(j: int, e: int) -> Polynomial:
        return ring({k: term[j][0] * (root.value + k + low) ** e for k, term in latest.items() if term.get(j)})

    found: dict[tuple[int, int], Scalar] = {}
    for i, row in enumerate(terms.rows):
        products = (c.exact.numerator() * power(j, e) for j, entry in row.items() for e, c in enumerate(entry) if c)
        found |= {(i, k): c for k, c in (sum(products, ring.zero()) >> (last + 1 - low)).dict().items()}
    return found


def finite_solutions(exponents: ExponentClass, last: int, limits: Limits) -> list[History]:
    """The echelon basis of the solutions without logarithms that have no term past ``last``; for an exact system."""
    shear = exponents.elimination.given.shear
    if not exponents.roots:
        return []
    candidates = _sweep(exponents, [], exponents.roots[0], False, limits, last)
    values = [{m: c for m, c in coordinates(moved(c.history, shear)).items() if m[0] > last} for c in candidates]
    candidates = _impose(candidates, values)
    candidates = _impose(candidates, [_image_past(exponents, c.history, last) for c in candidates])
    return list(_echelon([moved(c.history, shear) for c in candidates]).values())


def particular_head(exponents: ExponentClass, right: RightSide, logs: bool, limits: Limits) -> tuple[History, int]:
    """
    The first terms of the solution that lacks the leading monomials of the canonical basis, and where they stop.
    """
    start, shear = right.start - exponents.elimination.depth, exponents.elimination.given.shear
    if not exponents.special or start > exponents.special[-1] + max(shear or [0]):
        return {}, start
    candidates = _sweep(exponents, [_Candidate({}, right)], min([start, *exponents.roots]), logs, limits)
    basis, stop = _canonical(exponents, candidates, logs)
    return moved(_reduced(moved(candidates[0].history, shear), basis), shear, -1), stop
