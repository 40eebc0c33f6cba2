"""The term of a series at a symbolic index, from a recurrence of two terms."""

from contextlib import suppress

from sage.functions.generalized import kronecker_delta, unit_step
from sage.functions.min_max import max_symbolic
from sage.functions.other import binomial, factorial, floor
from sage.misc.misc_c import prod
from sage.symbolic.ring import SR

from ..arithmetic.factors import integer_roots
from ..expressions.deciding import integer_value
from ..expressions.meanings import Meanings
from ..formulas.roots import all_roots
from ..formulas.tidying import tidy_constant
from ..sage_types import Expression, Polynomial
from .problem import Problem
from .recurrences import Relation
from .superposition import Superposition

_MOST_COMPARED = 20


def _rising(a: Expression, m: Expression) -> tuple[int, Expression]:
    """a·(a + 1)···(a + m − 1), as c and f in c^m·f. Sage evaluates f exactly at whole m, whatever a is."""
    if (whole := integer_value(a)) is not None and whole > 0:
        return 1, factorial(m + whole - 1) / factorial(whole - 1)
    return -1, binomial(-a, m) * factorial(m)


def _product(
    polynomial: Polynomial, first: int, step: int, m: Expression, meanings: Meanings
) -> tuple[Expression, Expression]:
    """That of its values at first + step, ..., first + m·step, as c and f in c^m·f."""
    total, n = SR.one(), polynomial.parent().gen()
    for root in sorted(integer_roots(polynomial)):
        run = prod(n - root - i for i in range(step))
        while root <= first and not polynomial % run:
            polynomial, total = polynomial // run, total * factorial(first + step * m - root) / factorial(first - root)
    risings = [_rising(tidy_constant((first + step - root) / step), m) for root in all_roots(polynomial, meanings)]
    ratio = meanings(polynomial.leading_coefficient()) * prod(step * sign for sign, _ in risings)
    return ratio, total.mul(*(factor for _, factor in risings))


def _from_base(
    relation: Relation, power: int, index: Expression, m: Expression, count: Expression, meanings: Meanings
) -> Expression:
    """The term that lies m steps after one of the last first terms. ``count`` is m wherever that is not negative."""
    step, total = max(relation.lags), SR.zero()
    for first in range(relation.start - step, relation.start):
        if (value := relation.first[power][first]).is_trivial_zero():
            continue
        if not (rest := (index - step * m - first).expand()).variables():
            chosen = SR(int(rest.is_trivial_zero()))
        else:
            chosen = (1 + SR(-1) ** (index - first)) / 2 if step == 2 else kronecker_delta(rest, 0)
        (c, above), (d, below) = (_product(relation.lags[lag], first, step, count, meanings) for lag in (step, 0))
        ratio = tidy_constant(-c / d)
        total += value * chosen * (1 if ratio.is_trivially_equal(SR.one()) else ratio**count) * above / below
    return total


def _term(relation: Relation, power: int, index: Expression, n: Expression, meanings: Meanings) -> Expression:
    if power >= len(relation.first):
        return SR.zero()
    count = sum(len(relation.coupling(power, higher)) for higher in range(power, len(relation.first)))
    if count > min(len(relation.lags), 2):
        why = count if len(relation.lags) > 2 else "those of the series beside a higher power of the logarithm too"
        raise ValueError(
            f"a general term needs a recurrence of two terms, but this one has {why}; recurrence() shows it"
        )
    step, first = max(relation.lags), relation.first[power]
    base = relation.start - step
    early = SR.zero().add(*(c * kronecker_delta(index, k) for k, c in first.items() if k < base))
    if not step:
        return early
    slope, offset = int(index.diff(n)), int(index.subs({n: 0}))
    m = floor((index - base) / step) if slope % step else slope // step * n + (offset - base) // step
    plain = _from_base(relation, power, index, m, m, meanings)
    # The n from 0 on, or from the first term on, that lie before the base.
    before = range(min(0, -((offset - min(first)) // slope)), -((offset - base) // slope))
    with suppress(ValueError, ArithmeticError, RuntimeError):
        if len(before) <= _MOST_COMPARED and all(
            (plain.subs({n: k}) - first.get(slope * k + offset, 0)).is_trivial_zero() for k in before
        ):
            return plain
    return early + unit_step(index - base) * _from_base(relation, power, index, m, max_symbolic(m, 0), meanings)


def _of_series(
    relations: list[Relation], exponent: Expression, n: Expression, power: int, meanings: Meanings
) -> Expression | None:
    """
    The coefficient of t^exponent·log(t)^power in the sum of some series, where the exponent is linear in n.

    It is ``None`` if none of them has terms with these exponents.
    """
    found = []
    for relation in relations:
        part = relation.part
        index = tidy_constant(exponent * part.ramification - meanings.alone(part.exponent) - relation.origin)
        slope = None if index.diff(n).has(n) else integer_value(index.diff(n))
        if slope is None or slope <= 0:
            raise ValueError(
                f"a general term needs an exponent such as {n}, 2*{n} + 1 or {n} + 1/2, whose steps are those of the series"
            )
        if (offset := integer_value(index.subs({n: 0}))) is not None:
            found.append(_term(relation, power, slope * n + offset, n, meanings))
    return SR.zero().add(*found) if found else None


def index_symbols(
    problem: Problem, parts: list[Superposition], exponent: Expression, meanings: Meanings
) -> list[Expression]:
    """Those that are no parameters, and no names of roots in the exponents of the series."""
    symbols = [symbol for symbol in exponent.variables() if str(symbol) not in problem.names]
    return [symbol for symbol in symbols if not any(meanings.alone(part.exponent).has(symbol) for part in parts)]


def general_coefficients(
    problem: Problem,
    relations: list[Relation],
    parts: list[Superposition],
    components: list[int],
    exponent: Expression,
    power: int,
    meanings: Meanings,
) -> list[Expression]:
    """For each component, in the given classes."""
    n, *others = index_symbols(problem, [relation.part for relation in relations], exponent, meanings)
    if others:
        raise ValueError(f"the exponent {exponent} has several symbols that are no parameters, but an index is one")
    own, rate = (
        [relation for relation in relations if any(relation.part is part for part in parts)],
        problem.local_variable.rate,
    )
    found = [_of_series([r for r in own if r.component == j], exponent / rate, n, power, meanings) for j in components]
    if any(value is None for value in found) and any(relation.first for relation in relations):
        forms = {
            str(tidy_constant((n + meanings.alone(r.part.exponent) + r.origin) * rate / r.part.ramification))
            for r in own
        }
        advice = f"they have the exponents {' and '.join(sorted(forms))}" if forms else "give their exponential_part"
        raise ValueError(f"no series has terms with the exponent {exponent}; {advice}")
    return [SR.zero() if value is None else value for value in found]
