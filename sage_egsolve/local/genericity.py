"""
Conditions on the parameters under which a generic result holds.

If no term has a pole, the series still solve the equation. If exponents of different classes do not meet, they stay
independent. If the leading coefficients of the determinant and of the pivots stay, EG counts as many solutions.
"""

import operator
from collections.abc import Iterable
from itertools import combinations

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.factors import irreducible_factors
from ..arithmetic.fields import has_parameters, is_parameter_extension, is_parametric
from ..expressions.linear_forms import formal_calls, operands_of
from ..expressions.meanings import Meanings, radicals
from ..recurrence.elimination import Elimination
from ..recurrence.equations import translated
from ..sage_types import Expression, FieldMap, Polynomial, SageMatrix, Scalar
from ..solver.exponents import ExponentClass
from ..solver.plain import coordinates
from .classes import SolutionClass
from .log_series import LogSeries

_HIGHEST_SOLVED = 4
_MULTIPLES = range(2, 13)


def _varies(expression: Expression) -> bool:
    return bool(expression.variables() or formal_calls(expression))


def _modulo_integers(expression: Expression) -> Expression:
    """The shortest of ±expression + n."""
    forms = []
    for signed in (expression.expand(), (-expression).expand()):
        whole = sum(
            QQ(term).floor() for term in operands_of(signed, add_vararg) if term.is_numeric() and term.pyobject() in QQ
        )
        forms.append(signed - whole)
    return min(forms, key=lambda form: (str(form).count("-"), str(form)))


def _excludes_zero(no_integer: Expression, factor: Expression) -> bool:
    """Whether ``no_integer`` is an integer wherever ``factor`` vanishes, because it is linear in that."""
    symbol = next(iter(factor.variables()), None)
    if symbol is None or formal_calls(factor) or (slope := factor.diff(symbol)).variables() or not slope:
        return False
    rest = (no_integer - no_integer.diff(symbol) / slope * factor).expand()
    return rest.is_numeric() and rest.pyobject() in ZZ and not no_integer.diff(symbol).variables()


def pivot_minor(rows: SageMatrix) -> Scalar:
    """While it is not zero, the rank of the matrix stays."""
    return rows.matrix_from_rows_and_columns(rows.pivot_rows(), rows.pivots()).determinant()


class Conditions:
    def __init__(self, meanings: Meanings) -> None:
        self._meanings = meanings
        self._polynomials: set[Polynomial] = set()
        self._nonzero: list[Expression] = []
        self._not_integer: list[Expression] = []

    def defined(self, values: Iterable[Scalar]) -> None:
        for value in values:
            field = value.parent()
            if is_parameter_extension(field):
                self.defined([*value.list(), *field.modulus().list()])
            elif has_parameters(field):
                self._polynomials.add(value.denominator())

    def nonzero(self, value: Scalar) -> None:
        self.defined([value])
        if is_parameter_extension(value.parent()):
            self.nonzero(value.norm())
        elif has_parameters(value.parent()):
            self._polynomials.add(value.numerator())

    def nonzero_expression(self, expression: Expression) -> None:
        if _varies(expression):
            product = expression.factor() if expression.operator() is not None else expression
            for factor in operands_of(product, mul_vararg):
                self._nonzero.append(factor.operands()[0] if factor.operator() is operator.pow else factor)

    def not_integer(self, expression: Expression) -> None:
        if _varies(expression := _modulo_integers(expression)):
            self._not_integer.append(expression)

    def of_elimination(self, elimination: Elimination, reach: int) -> None:
        """``reach`` terms of a lazy system are looked at."""
        terms = elimination.terms
        for series in (series for row in terms.rows for entry in row.values() for series in entry):
            self.defined(series.terms_below(series.stop or elimination.depth + reach).values())
        self.defined(c for m in elimination.given.multipliers for c in (*m.numerator(), *m.denominator()))
        for equation in (*elimination.all_equations, *(solved.equation for solved in elimination.triangular)):
            self.defined(c for polynomial in equation.combination.values() for c in polynomial)
        for step in elimination.steps:
            self.defined(c for polynomial in step.dependency.values() for c in polynomial)
        pivots = [step.pivot for step in elimination.steps] + [solved.pivot for solved in elimination.triangular]
        for polynomial in (*pivots, *(block.determinant for block in elimination.blocks)):
            self.defined(polynomial)
            self.nonzero(polynomial.leading_coefficient())

    def of_exponents(self, exponents: ExponentClass, convert: FieldMap) -> None:
        """No further root of a divisor of the recurrence may fall into this class."""
        root = exponents.root
        self.defined([root.value])
        for pivot in {solved.pivot for solved in exponents.elimination.triangular if solved.pivot.degree() > 0}:
            for factor, _ in irreducible_factors(translated(root.mapped(pivot), root.value)):
                for difference in self._roots([self._meanings(convert(c)) for c in factor.list()]):
                    self.not_integer(difference)

    def _roots(self, coefficients: list[Expression]) -> list[Expression]:
        if not any(map(_varies, coefficients)):
            return []
        if len(coefficients) == 2:
            return [-coefficients[0]]
        n = SR.symbol()
        polynomial = SR.zero().add(*(c * n**k for k, c in enumerate(coefficients)))
        found = radicals(coefficients)
        if not found and len(coefficients) <= _HIGHEST_SOLVED + 1:
            found = polynomial.roots(n, multiplicities=False)
        if len(found) < len(coefficients) - 1:
            raise NotImplementedError(
                f"the conditions need the roots of {polynomial.subs({n: SR.var('n')})}, which have no expression; "
                "none of them may be an integer"
            )
        return found

    def of_classes(self, classes: list[SolutionClass], reach: int = 8) -> None:
        for owner in classes:
            exponents = owner.space.exponents
            if not is_parametric(exponents.field):
                continue
            self.of_elimination(exponents.elimination, owner.space.stop - exponents.roots[0] + reach)
            self.of_exponents(exponents, owner.convert)
            self.defined(c for head in owner.space.heads.values() for c in coordinates(head).values())
            self.defined(c for _, c in owner.exponential)
            for value in owner.scales:
                self.nonzero(value)
        spelled = [
            {QQ((n, owner.ramification)): self._meanings.alone(c) for n, c in owner.exponential} for owner in classes
        ]
        for first, second in combinations(spelled, 2):
            differences = ((first.get(n, SR.zero()) - second.get(n, 0)).expand() for n in sorted({*first, *second}))
            self.nonzero_expression(next((d for d in differences if not d.is_trivial_zero()), SR.one()))

    def of_particular(self, exponents: ExponentClass, value: LogSeries, stop: int) -> None:
        """``exponents`` is its class, and from ``stop`` on the recurrence alone gives its terms."""
        self.of_elimination(exponents.elimination, stop)
        self.of_exponents(exponents, exponents.field)
        self.defined(c for part in value.parts for series in part for c in series.terms_below(stop).values())
        self.defined(c for _, c in value.exponential)

    def of_laurent_solutions(self, classes: list[SolutionClass]) -> None:
        """From the regular classes: no other exponent may be an integer, and no logarithm may vanish."""
        for owner in classes:
            self.not_integer(self._meanings.alone(owner.root.value))
            if owner.root.value in ZZ:
                heads = list(map(coordinates, owner.space.heads.values()))
                logs = sorted({monomial for head in heads for monomial in head if monomial[1]})
                entries = [head.get(monomial, 0) for monomial in logs for head in heads]
                self.nonzero(pivot_minor(matrix(owner.space.exponents.field, len(logs), len(heads), entries)))

    def result(self) -> dict[str, list[Expression]]:
        factors = {factor for p in self._polynomials if not p.is_constant() for factor, _ in p.factor()}
        spelled = [self._meanings(f * f.denominator() if f.base_ring() is QQ else f) for f in factors]
        excluded = {str(e): e for e in self._not_integer}
        # If a multiple is no integer, neither is the number.
        kept = [e for e in excluded.values() if not any(str(_modulo_integers(k * e)) in excluded for k in _MULTIPLES)]
        signed = (
            min(e, -e, key=lambda f: (str(f).startswith("-"), str(f))) for e in (*spelled, *self._nonzero) if _varies(e)
        )
        nonzero = {str(e): e for e in signed if not any(_excludes_zero(other, e) for other in kept)}
        return {"nonzero": _by_length(nonzero.values()), "not_integer": _by_length(map(_shortest, kept))}


def _shortest(expression: Expression) -> Expression:
    return min(expression, expression.collect_common_factors(), expression.factor(), key=lambda e: len(str(e)))


def _by_length(expressions: Iterable[Expression]) -> list[Expression]:
    return sorted(expressions, key=lambda e: (len(str(e)), str(e)))
