"""The singular points around the expansion point, for the warning that a partial sum is taken outside its disc."""

from sage.symbolic.ring import SR

from ..algebra.rows import local_problem
from ..evaluation.discs import zeros_of
from ..expressions.sampling import sample
from ..sage_types import FloatingNumber
from .critical import critical
from .problem import Problem
from .solving import Solved

# A zero this close to the expansion point, for its size, is that point.
_SAME = 2.0**-100


def singular_neighbours(problem: Problem, solved: Solved) -> list[FloatingNumber]:
    """Those that are zeros of polynomials: as values of x − point, or of ±x at infinity."""
    if problem.power:
        return []
    system, local = solved.system, local_problem(solved.system.operator)
    if local.terms.is_exact and not any(s.lazy for side in system.sides for part in side.parts for s in part):
        poles = [s.exact.denominator() for side in system.sides for part in side.parts for s in part]
        factors = [solved.constants.meanings(factor) for factor in (*local.singular_factors(), *poles)]
        zeros = zeros_of(factors, SR.var(local.terms.functions.variable_name()))
        return [t ** (system.ramification * problem.local_variable.sign) for t in zeros if t]
    x = problem.variable
    zeros = zeros_of([factor for factors in critical(problem.forms, x).products for factor in factors], x)
    if problem.infinite_side:
        return zeros
    centre = sample(problem.point)
    return [zero - centre for zero in zeros if abs(zero - centre) > _SAME * abs(centre)]
