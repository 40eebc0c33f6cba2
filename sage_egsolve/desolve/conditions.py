"""
Initial conditions, at ordinary and singular points alike.

The condition y^(k) = value says that the derivative tends to the value. So the term of degree k is value/k!,
and up to that degree there is no term with a pole, a logarithm or an exponent that is no integer.
"""

from sage.arith.misc import factorial
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.atoms import rational_value
from ..arithmetic.factors import as_integer
from ..arithmetic.fields import is_parametric
from ..expressions.deciding import is_positive, is_zero, real_floor
from ..expressions.linear_forms import formal_calls
from ..expressions.meanings import Meanings
from ..local.genericity import pivot_minor
from ..sage_types import Expression
from .problem import Problem
from .superposition import Superposition


def _orders(problem: Problem) -> dict[int, int]:
    """For each unknown with a condition, the highest derivative that has one."""
    return {j: max(k for i, k in problem.conditions if i == j) for j, _ in problem.conditions}


def _cannot_be_met(problem: Problem, why: str) -> ValueError:
    return ValueError(f"the initial conditions cannot be met by a regular solution at {problem.point}: {why}")


def apply_conditions(problem: Problem, parts: list[Superposition], meanings: Meanings) -> None:
    """Replace the weights in ``parts`` so that the conditions hold; the constants that they leave free stay."""
    if not problem.conditions:
        return
    if problem.infinite_side and any(k for _, k in problem.conditions):
        raise ValueError("at infinity only the values of the unknown functions can be given, not their derivatives")
    for part in parts:
        if part.exponential:
            _require_flat(problem, part, meanings)
    parts = [part for part in parts if not part.exponential]
    if problem.power:
        _apply_in_power(problem, problem.power.rate, parts, meanings)
        return
    if not any(as_integer(part.exponent) is not None for part in parts):
        for (j, k), value in problem.conditions.items():
            if not is_zero(value):
                raise _cannot_be_met(problem, f"no solution has a term of degree {k} in {problem.unknowns[j]}")
    for part in parts:
        _apply(problem, part, meanings)


def _require_flat(problem: Problem, part: Superposition, meanings: Meanings) -> None:
    """Only a particular solution that vanishes with all its derivatives leaves the conditions to the others."""
    if part.has_particular and len(part.solutions) == 1 and is_positive(-meanings.alone(part.exponential[0][1]).real()):
        return
    argument = problem.local_variable.exponential_part(part.exponential, part.ramification, meanings)
    raise ValueError(
        f"initial conditions at {problem.point} cannot fix a solution with the factor exp({argument}): it has no limit "
        "there, or the limit 0 with all its derivatives whatever its constant is; leave out ics, and choose the constants"
    )


def _apply_with_parameters(problem: Problem, part: Superposition, exponent: Expression) -> None:
    """Whether these solutions meet the conditions depends on the parameters, unless Sage's assumptions decide it."""
    orders = _orders(problem)
    highest = max(shift for shift, _ in part.solutions)
    exponent, step = exponent / part.ramification, problem.local_variable.rate * QQ((1, part.ramification))
    if bool(exponent + step * part.lowest > max(orders.values())):
        return
    if part.has_particular:
        raise ValueError(
            f"the initial conditions cannot be applied: they depend on the size of the exponent {exponent}"
        )
    part.weights = [SR.zero()] * len(part.weights)
    if len(orders) < len(problem.forms) or not bool(exponent + step * highest < min(orders.values())):
        problem.notes.append(
            f"the solutions with the exponent {exponent + step * part.lowest} are left out; for some values of the "
            "parameters they meet the initial conditions too, which assume() can decide"
        )


def _apply(problem: Problem, part: Superposition, meanings: Meanings) -> None:
    shift, q = as_integer(part.exponent), part.ramification
    exponent = meanings(part.exponent)
    if exponent.variables() or formal_calls(exponent):
        _apply_with_parameters(problem, part, exponent)
        return
    # (component, power of log, index) ↦ the value that the coefficient must have.
    targets: dict[tuple[int, int, int], Expression] = {}
    for j, order in _orders(problem).items():
        last = real_floor(order * q - exponent)
        for n in range(part.lowest, last + 1):
            is_taylor_term = shift is not None and n + shift >= 0 and (n + shift) % q == 0
            targets.update({(j, k, n): SR.zero() for k in range(is_taylor_term, part.log_count)})
    if shift is not None:
        targets.update({(j, 0, k * q - shift): value / factorial(k) for (j, k), value in problem.conditions.items()})
    _meet(problem, part, targets, meanings)


def _apply_in_power(problem: Problem, rate: Expression, parts: list[Superposition], meanings: Meanings) -> None:
    """The series are in x^rate. The rate counts as so large that its multiples in an exponent decide."""
    symbol, unmet, bound = rate.variables()[0], dict(problem.conditions), QQ.zero()
    for part in parts:
        q, targets = part.ramification, {}
        exponent = (meanings(part.exponent) * rate).normalize()
        multiple = rational_value((exponent.diff(symbol) / rate.diff(symbol)).normalize())
        if multiple is None or (rest := rational_value(((exponent - multiple * rate) / q).normalize())) is None:
            _apply_with_parameters(problem, part, exponent)
            continue
        for j, order in _orders(problem).items():
            # The term n has the exponent rest + (multiple + n)·rate/q.
            for n in range(part.lowest, max(part.lowest, (-multiple).floor() + 1) + 1):
                if multiple + n:
                    bound = max(bound, (order - rest) * q / (multiple + n))
                is_taylor_term = not multiple + n and rest in ZZ and rest >= 0
                if multiple + n < 0 or (not multiple + n and rest <= order):
                    targets.update({(j, k, n): SR.zero() for k in range(is_taylor_term, part.log_count)})
                if is_taylor_term and (j, rest) in unmet:
                    targets[j, 0, n] = unmet.pop((j, rest)) / factorial(rest)
        _meet(problem, part, targets, meanings)
    for (j, k), value in unmet.items():
        if not is_zero(value):
            raise _cannot_be_met(problem, f"no solution has a term of degree {k} in {problem.unknowns[j]}")
    if bound and not is_positive(rate - bound):
        problem.notes.append(f"the initial conditions are applied for {rate} > {bound}")


def _meet(
    problem: Problem, part: Superposition, targets: dict[tuple[int, int, int], Expression], meanings: Meanings
) -> None:
    if not targets:
        return
    count = len(part.solutions) - part.has_particular
    rows = [[part.coefficient(i, *key) for i in range(count)] for key in targets]
    values = list(targets.values())
    if part.has_particular:
        values = [value - meanings(part.coefficient(count, *key)) for key, value in targets.items()]
    system = matrix(part.field, len(rows), count, rows)
    echelon = system.extended_echelon_form()
    part.divisors = (pivot_minor(system),) if is_parametric(part.field) else ()
    free = list(part.weights)
    for row in echelon.rows():
        spelled = [meanings(c) for c in row]
        total = sum(c * value for c, value in zip(spelled[count:], values))
        pivot = next((i for i in range(count) if row[i]), None)
        if pivot is None and not is_zero(total):
            raise _cannot_be_met(problem, f"they need {SR(total).subs(problem.balls)} == 0")
        if pivot is not None:
            part.weights[pivot] = total - sum(spelled[i] * free[i] for i in range(pivot + 1, count))
