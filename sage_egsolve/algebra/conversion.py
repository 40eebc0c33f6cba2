"""Values from outside as scalar operators, each with the least ring of coefficients that holds it."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Rational

from sage.rings.polynomial.ore_polynomial_element import OrePolynomial
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..arithmetic.rings import Coefficients, Kind, functions_over, to_series
from ..arithmetic.series import Series, with_formula
from ..expressions.constants import Constants, with_exact_constants
from ..expressions.expanding import Expander
from ..expressions.failures import BranchPoint
from ..expressions.linear_forms import formal_calls, function_of, linear_form, one_side
from ..limits import Limits
from ..sage_types import Argument, Expression, SageValue
from .entries import Entry, d_dx, polynomial_in, theta_over

Converted = tuple[Entry, Coefficients]


def least_ring(entry: Entry, ring: Coefficients) -> Coefficients:
    """``ring``, with poles, infinite series or O-terms where ``entry`` needs them."""
    if entry.unknown:
        ring = replace(ring, kind=Kind.TRUNCATED)
    for series in (*entry.known, *(Series(c) for generator in entry.unknown for c in generator)):
        ring = ring.holding(series)
    return ring


def convert(value: Argument, variable: str, theta: str, limits: Limits) -> Converted:
    """A constant, a function of ``variable``, a symbolic expression or another package's operator."""
    value = py_scalar_to_element(value) if isinstance(value, Rational) else value
    ring = parent(value)
    if ring is SR:
        return _from_expression(value, variable, theta, limits)
    if isinstance(value, OrePolynomial):
        if ring.twisting_morphism() is not None or ring.twisting_derivation() is None:
            raise TypeError(f"{ring} is not a ring of differential operators")
        return _from_derivation(value, ring.twisting_derivation(), variable)
    if hasattr(ring, "sigma") and hasattr(ring, "delta"):
        # An operator of ore_algebra, recognised by its methods so that the package need not be installed.
        x = ring.base_ring().gen()
        if ring.ngens() != 1 or ring.sigma()(x) != x or not ring.delta()(x):
            raise TypeError(f"{ring} is not a ring of differential operators in one variable")
        return _from_derivation(value, ring.delta(), variable)
    if not hasattr(ring, "base_ring") and ring not in (int, float, complex):
        raise TypeError(f"{value!r} is not a coefficient or an operator")
    described = Coefficients.of_values_in(ring, variable)
    return Entry.of_series(*to_series(value, variable)), described


def _from_derivation(operator: Argument, derivation: Callable[[SageValue], SageValue], variable: str) -> Converted:
    base = operator.parent().base_ring()
    ring = Coefficients.of_ring(base)
    if ring.variable != variable:
        raise TypeError(f"several series variables: {variable} and {ring.variable}")
    if ring.field.ngens() and any(derivation(base(c)) for c in base.base_ring().gens()):
        raise TypeError(f"the derivation of {operator.parent()} does not vanish on the constants")
    factor, *coefficients = (
        Entry.of_series(*to_series(base(c), variable)) for c in (derivation(base.gen()), *operator.list())
    )
    entry = polynomial_in(factor * d_dx(ring.functions), coefficients)
    return entry, least_ring(entry, ring)


def _from_expression(expression: Expression, variable: str, theta: str, limits: Limits) -> Converted:
    """A function of the variable, a linear expression in one formal function, or a polynomial in the symbol θ."""
    expression = one_side(expression)
    symbols = {str(symbol): symbol for symbol in expression.variables()}
    symbol = symbols.get(variable, SR.var(variable))
    unknowns = list(dict.fromkeys(map(function_of, formal_calls(expression))))
    if len(unknowns) > 1:
        raise ValueError(f"{expression} has several unknown functions; for a system use desolve_series(...).operator()")
    if unknowns:
        form = linear_form(expression, unknowns, symbol)
        if not form.get(None, SR.zero()).is_trivial_zero():
            raise ValueError(f"an operator has no free term, but {expression} has {form[None]}")
        coefficients = [form.get((0, e), SR.zero()) for e in range(max(key[1] for key in form if key) + 1)]
    elif theta in symbols:
        if not expression.is_polynomial(symbols[theta]):
            raise ValueError(f"{expression} is not a polynomial in {theta}")
        coefficients = expression.expand().coefficients(symbols[theta], sparse=False)
    else:
        coefficients = [expression]

    def compute(constants: Constants) -> Converted:
        functions = functions_over(constants.field, variable)
        expander = Expander(constants, symbol, Series(functions.gen()), limits.max_shifts)
        entries = [Entry([with_formula(expander.series(SR(c)), SR(c), symbol)]) for c in coefficients]
        entry = polynomial_in(d_dx(functions) if unknowns else theta_over(functions), entries)
        return entry, least_ring(entry, Coefficients(Kind.EXACT, False, constants.field, variable))

    try:
        return with_exact_constants(compute, {variable, theta}, limits)
    except BranchPoint as point:
        raise ValueError(*point.args) from None
