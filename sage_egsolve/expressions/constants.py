"""
Symbolic constants as elements of a field.

Algebraic numbers generate a number field, while that is small. Symbols and all other constants are its parameters;
where the relations of radicals matter, they generate extensions instead. The field is
found as the constants turn up: :func:`with_constants` repeats a computation until it meets no new one.
"""

import operator
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from typing import TypeVar

from sage.functions.log import exp, function_log, log
from sage.functions.trig import cos, sin
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.atoms import atoms_of, degree_bound, joined, number_field, rational_value
from ..arithmetic.fields import degree_over_ground, fresh_name
from ..arithmetic.promotion import parameter_field
from ..limits import Limits
from ..sage_types import Expression, RationalNumber, Scalar
from .floats import has_floats
from .meanings import Meanings
from .radicals import adjoin_radical, radical_name

_MOST_REPEATS = 20
Result = TypeVar("Result")
# A base and a denominator.
_Root = tuple[Expression, int]

# Number fields up to these degrees are quick: with several algebraic atoms, and with one.
_SMALL_FIELD = 24
_SMALL_SIMPLE_FIELD = 64
_FINEST_ROOT = 32
_HIGHEST_POWER = 1000

# Constants are written as the expansions write them, so that fewer of them are related.
_REWRITTEN: dict[str, Callable[[Expression], Expression]] = {
    "tan": lambda c: sin(c) / cos(c),
    "cot": lambda c: cos(c) / sin(c),
    "sec": lambda c: 1 / cos(c),
    "csc": lambda c: 1 / sin(c),
    "sinh": lambda c: (exp(c) - exp(-c)) / 2,
    "cosh": lambda c: (exp(c) + exp(-c)) / 2,
    "tanh": lambda c: (exp(2 * c) - 1) / (exp(2 * c) + 1),
    "coth": lambda c: (exp(2 * c) + 1) / (exp(2 * c) - 1),
    "sech": lambda c: 2 / (exp(c) + exp(-c)),
    "csch": lambda c: 2 / (exp(c) - exp(-c)),
}


class NewConstant(ValueError):
    """The field lacks ``base^(1/denominator)``, or the algebraic number ``base`` if ``denominator`` is 0."""

    def __init__(self, base: Expression, denominator: int) -> None:
        super().__init__(f"further terms need the new constant {base}; solve again with a larger prec")
        self.base = base
        self.denominator = denominator


def _is_compound(base: Expression) -> bool:
    return base.operator() in (add_vararg, mul_vararg, operator.pow)


def _solved_symbols(roots: list[_Root]) -> dict[str, Expression]:
    """Symbols that a root makes redundant, with its radicand: beside sqrt(a + 1), a is its square minus 1."""
    solved: dict[str, Expression] = {}
    kept = {str(base) for base, denominator in roots if base.is_symbol() and denominator > 1}
    for base, denominator in roots:
        if denominator > 1 and not base.is_symbol():
            for symbol in base.variables():
                if str(symbol) not in kept and base.is_polynomial(symbol) and base.expand().degree(symbol) == 1:
                    solved[str(symbol)] = base
                    break
            kept.update(map(str, base.variables()))
    return solved


@dataclass(frozen=True)
class Treatment:
    """
    How constants enter the field.

    With ``are_related``, radicals and all algebraic numbers keep their relations, at a price. With
    ``keeps_symbols``, so do the roots of symbols, and each symbol stays a parameter.
    """

    taken: frozenset[str]
    limits: Limits
    are_related: bool = False
    keeps_symbols: bool = False
    tidies: bool = False
    # So many derivatives of an undetermined function are taken in at once.
    derivatives: int = 0
    # Triples (base, denominator, value of that root), and what the new symbols in those values stand for.
    known: tuple[tuple[Expression, int, Expression], ...] = ()
    meanings: dict[str, Expression] = field(default_factory=dict)


class Constants:
    """
    The field of the algebraic ``numbers`` and of the ``base^(1/denominator)`` in ``roots``.

    The algebraic atoms whose texts are in ``demoted`` are parameters.
    """

    def __init__(
        self, treatment: Treatment, numbers: list[Expression], roots: list[_Root], demoted: frozenset[str]
    ) -> None:
        self.treatment, self.numbers, self.roots, self._demoted = treatment, numbers, roots, demoted
        # What expansions over this field have divided by.
        self.divisors: list[Scalar] = []
        self._solved = {} if treatment.keeps_symbols or treatment.known else _solved_symbols(roots)
        kept = [(base, d) for base, d in roots if not (base.is_symbol() and str(base) in self._solved)]
        radicals = [(base, d) for base, d in kept if d > 1 and self._is_radical(base)]
        free = [(base, d) for base, d in kept if d == 1 or not self._is_radical(base)]
        free += [(base, 1) for base, _ in radicals if not _is_compound(base)]
        algebraic, self._images, basis = number_field(numbers) if numbers else (QQ, [], [])
        self._values: dict[str, Expression] = {}
        for base, denominator in free:
            is_plain = base.is_symbol() and denominator == 1
            wanted = str(base) if str(base).isidentifier() else f"k{len(self._values) + 1}"
            wanted = wanted if denominator == 1 else f"root{denominator}_{wanted}"
            self._values[wanted if is_plain else self._fresh(wanted)] = base ** QQ((1, denominator))
        self._values |= {name: value for name, value in treatment.meanings.items() if name in self._values}
        # The values of those parameters that are no plain symbols.
        self.stand_ins = [value for value in self._values.values() if not value.is_symbol()]
        self.field = parameter_field(algebraic, self._values)
        self.meanings = Meanings(self._values, {algebraic: basis}, treatment.are_related or treatment.tidies)
        self._generators = [(*root, self.field.gen(i)) for i, root in enumerate(free)]
        # A radicand is longer than the radicals inside it.
        for base, degree in sorted(radicals, key=lambda root: len(str(root[0]))):
            self._adjoin(base, degree)

    def _fresh(self, name: str) -> str:
        return fresh_name(name, self.treatment.taken | set(self._values))

    def _is_radical(self, base: Expression) -> bool:
        is_solved = any((base - compound).is_trivial_zero() for compound in self._solved.values())
        return self.treatment.keeps_symbols or (self.treatment.are_related and _is_compound(base) and not is_solved)

    def _adjoin(self, base: Expression, degree: int) -> None:
        radical, name = base ** QQ((1, degree)), self._fresh(radical_name(base, degree))
        self.treatment.limits.allow_degree(degree * degree_over_ground(self.field), str(radical))
        self._values[name] = radical
        self.field, root = adjoin_radical(radical, degree, self(base), name, self.meanings)
        self._generators.append((base, degree, root))

    @property
    def may_be_related(self) -> bool:
        """Whether some parameters stand for constants whose relations the field could know."""
        if self.treatment.are_related:
            return False
        return any(value.operator() in (operator.pow, exp) or atoms_of(value) for value in self.stand_ins)

    def __call__(self, expression: Expression) -> Scalar:
        expression = SR(expression)
        if expression.operator() is mul_vararg and expression.nops() == 1:
            # Sage can leave such a product, and does not see that it equals itself.
            return self(*expression.operands())
        if expression.is_infinity():
            raise ZeroDivisionError("a constant is infinite")
        if has_floats(expression):
            raise TypeError(f"floating-point coefficients such as {expression} are not supported")
        if (rational := rational_value(expression)) is not None:
            return self.field(rational)
        for number, image in zip(self.numbers, self._images):
            if (number - expression).is_trivial_zero():
                return self.field(image)
        atoms = atoms_of(expression)
        if atoms is not None and self._demoted.isdisjoint(atoms):
            raise NewConstant(expression, 0)
        if str(expression) in self._demoted:
            return self._generator(expression, QQ.one())
        return self._composite(expression)

    def _composite(self, expression: Expression) -> Scalar:
        operation, operands = expression.operator(), expression.operands()
        if operation is add_vararg or operation is mul_vararg:
            return reduce(operator.add if operation is add_vararg else operator.mul, map(self, operands))
        if operation is operator.pow and (exponent := rational_value(operands[1])) is not None:
            if exponent not in ZZ:
                return self._power(operands[0], exponent)
            base = self(operands[0])
            self.divisors += [base] * bool(exponent < 0)
            return base ** ZZ(exponent)
        if str(operation) in _REWRITTEN:
            return self(_REWRITTEN[str(operation)](operands[0]))
        if operation is exp:
            return self._exponential(operands[0].expand())
        if operation is function_log and operands[0].is_numeric() and operands[0] in QQ and operands[0] > 0:
            return sum(k * self._generator(log(SR(p)), QQ.one()) for p, k in QQ(operands[0]).factor())
        return self._generator(expression, QQ.one())

    def _exponential(self, argument: Expression) -> Scalar:
        """Split exp(a + q·b), so that e, e^2 and e^(1/2) are powers of one parameter."""
        if argument.operator() is add_vararg:
            return reduce(operator.mul, (self(exp(summand)) for summand in argument.operands()))
        factors = argument.operands() if argument.operator() is mul_vararg else [argument]
        multiple = next((QQ(f) for f in factors if rational_value(f) is not None), QQ.one())
        if self._is_too_fine(multiple):
            return self._generator(exp(argument * multiple.sign()), QQ(multiple.sign()))
        return self._generator(exp(argument / multiple), multiple)

    def _is_too_fine(self, exponent: RationalNumber) -> bool:
        """Such a power is a parameter by itself, where it would be a high power of one."""
        finest = _HIGHEST_POWER if self.treatment.are_related else _FINEST_ROOT
        return exponent.denominator() > finest or exponent.height() > _HIGHEST_POWER

    def _power(self, base: Expression, exponent: RationalNumber) -> Scalar:
        whole, fraction = exponent.floor(), exponent - exponent.floor()
        if self._is_too_fine(fraction) and not self.treatment.keeps_symbols:
            return self(base) ** whole * self._generator(base**fraction, QQ.one())
        if _is_compound(base) or self.treatment.keeps_symbols:
            # The root of a compound is a constant of its own, and the compound itself stays what it is.
            return self(base) ** whole * self._generator(base, fraction)
        return self._generator(base, exponent)

    def _generator(self, base: Expression, exponent: RationalNumber) -> Scalar:
        for known, denominator, value in self.treatment.known:
            if (known - base).is_trivial_zero() and (exponent * denominator) in ZZ:
                return self(value) ** ZZ(exponent * denominator)
        if base.is_symbol() and str(base) in self._solved and exponent in ZZ:
            compound = self._solved[str(base)]
            rest, factor = map(self, compound.expand().coefficients(base, sparse=False))
            self.divisors.append(factor)
            return ((self._generator(compound, QQ.one()) - rest) / factor) ** ZZ(exponent)
        for known, denominator, value in self._generators:
            if (known - base).is_trivial_zero() and (exponent * denominator) in ZZ:
                return self.field(value ** ZZ(exponent * denominator))
        raise NewConstant(base, int(exponent.denominator()))

    def _with_number(self, number: Expression) -> "Constants":
        """The atoms of highest degree become parameters until the field is small."""
        numbers, demoted = [*self.numbers, number], set(self._demoted)
        atoms = joined(map(atoms_of, numbers)) or {}
        if self.treatment.are_related:
            self.treatment.limits.allow_degree(degree_bound(atoms), f"the constant {number}")
        else:
            while degree_bound(atoms) > (_SMALL_FIELD if len(atoms) > 1 else _SMALL_SIMPLE_FIELD):
                demoted.add(largest := max(atoms, key=lambda text: atoms[text][1]))
                del atoms[largest]
        numbers = [number for number in numbers if demoted.isdisjoint(atoms_of(number) or ())]
        return Constants(self.treatment, numbers, self.roots, frozenset(demoted))

    def with_constant(self, new: NewConstant) -> "Constants":
        if not new.denominator:
            return self._with_number(new.base)
        others = [(base, d) for base, d in self.roots if not (base - new.base).is_trivial_zero()]
        old = next((d for base, d in self.roots if (base - new.base).is_trivial_zero()), 1)
        roots = [*others, (new.base, int(ZZ(old).lcm(new.denominator)))]
        return Constants(self.treatment, self.numbers, sorted(roots, key=lambda root: str(root[0])), self._demoted)


def with_constants(compute: Callable[[Constants], Result], treatment: Treatment) -> Result:
    """Run ``compute`` over a field that has all the constants it asks for."""
    constants = Constants(treatment, [], [], frozenset())
    asked = Counter[tuple[str, int]]()
    while True:
        try:
            return compute(constants)
        except NewConstant as new:
            asked[key := (str(new.base), new.denominator)] += 1
            if asked[key] > _MOST_REPEATS:
                raise ValueError(
                    f"Sage does not recognise the constant {new.base} again; write it in another way"
                ) from None
            constants = constants.with_constant(new)


def with_exact_constants(compute: Callable[[Constants], Result], taken: set[str], limits: Limits) -> Result:
    """As :func:`with_constants`, for a result that stays in the field, where no parameter may stand for anything."""

    def checked(constants: Constants) -> Result:
        if constants.stand_ins:
            raise TypeError(
                f"the constant {constants.stand_ins[0]} lies in no supported field; "
                "use a parameter for it, or desolve_series"
            )
        return compute(constants)

    return with_constants(checked, Treatment(frozenset(taken), limits, are_related=True, keeps_symbols=True))
