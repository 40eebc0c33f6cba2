"""An operator with values for some parameters, over the smaller field."""

from dataclasses import replace
from typing import TYPE_CHECKING

from sage.arith.functions import lcm
from sage.arith.misc import gcd
from sage.symbolic.ring import SR

from ..arithmetic.fields import has_parameters, is_parameter_extension
from ..arithmetic.promotion import common_field, parameter_field
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..expressions.meanings import Meanings
from ..expressions.substitutions import require_known
from ..limits import Limits
from ..recurrence.terms import trimmed
from ..sage_types import Argument, Field, FunctionField, Polynomial, RationalFunction, Scalar
from .conversion import convert
from .entries import Entry
from .rows import OperatorRows

if TYPE_CHECKING:
    from .element import ThetaOperator


def _tower(field: Field) -> list[Field]:
    """From the field of the parameters up through its extensions."""
    return [*_tower(field.base_ring()), field] if is_parameter_extension(field) else [field]


def _constant(operator: OperatorRows, value: Argument) -> Scalar:
    algebra = operator.parent()
    entry, own = convert(value, algebra._coefficients.variable, algebra.variable_name(), Limits())
    if entry.unknown or entry.order > 0 or not all(series.is_constant for series in entry.known):
        raise ValueError(f"the value of a parameter must be a constant, not {value}")
    return entry.coefficient(0, own.functions)[0]


def _coordinates(value: Scalar) -> list[Scalar]:
    return [c for own in value.list() for c in _coordinates(own)] if is_parameter_extension(value.parent()) else [value]


class _Specialisation:
    def __init__(self, operator: OperatorRows, values: dict[str, Argument]) -> None:
        ground, *extensions = _tower(operator.parent()._coefficients.field)
        names = list(ground.variable_names()) if has_parameters(ground) else []
        require_known(list(values), names, "the operator")
        self._described = ", ".join(f"{name} = {value}" for name, value in values.items())
        given = {name: _constant(operator, value) for name, value in values.items()}
        spelled = {SR.var(name): Meanings()(value) for name, value in given.items()} if extensions else {}
        roots = {field: _constant(operator, Meanings().root(field).subs(spelled)) for field in extensions}
        kept = parameter_field(ground.base_ring(), [name for name in names if name not in values])
        self.field = kept
        for value in (*given.values(), *roots.values()):
            self.field = common_field(self.field, value.parent())
        self._images = [self.field(given[name] if name in given else kept(kept.ring()(name))) for name in names]
        self._roots = {field: self.field(root) for field, root in roots.items()}

    def _quotient(self, above: Scalar, below: Scalar, whole: Scalar) -> Scalar:
        if not below:
            raise ZeroDivisionError(f"the coefficient {whole} of the operator has a pole at {self._described}")
        return above / below

    def __call__(self, value: Scalar) -> Scalar:
        if is_parameter_extension(field := value.parent()):
            return sum(self(c) * self._roots[field] ** i for i, c in enumerate(value.list()))
        above, below = (self.field(part(*self._images)) for part in (value.numerator(), value.denominator()))
        return self._quotient(above, below, value)

    def function(self, function: RationalFunction, functions: FunctionField) -> RationalFunction:
        """A monic denominator can have poles that the function has not, as 1/(a·x + 1) shows at a = 0."""
        parts: list[Polynomial] = [function.numerator(), function.denominator()]
        values = [c for part in parts for own in part for c in _coordinates(own)]
        scale = values[0].parent()(lcm([c.denominator() for c in values]))
        scale /= gcd([(c * scale).numerator() for c in values])
        above, below = (functions.ring()([self(c * scale) for c in part]) for part in parts)
        return functions(self._quotient(above, below, function))


def substituted(operator: OperatorRows, values: dict[str, Argument]) -> "ThetaOperator":
    algebra, special = operator.parent(), _Specialisation(operator, values)
    functions = functions_over(special.field, algebra._coefficients.variable)

    def of_series(series: Series) -> Series:
        lazy = Series(series.exact.parent().zero(), series.lazy).over(functions, special).lazy
        return Series(special.function(series.exact, functions), {key: c for key, c in lazy.items() if c})

    def of_entry(entry: Entry) -> Entry:
        unknown = (trimmed([special.function(c, functions) for c in generator]) for generator in entry.unknown)
        return Entry(map(of_series, entry.known), filter(None, unknown))

    rows = [{j: of_entry(entry) for j, entry in row.items()} for row in operator._rows]
    return algebra._holding(rows, replace(algebra._coefficients, field=special.field))
