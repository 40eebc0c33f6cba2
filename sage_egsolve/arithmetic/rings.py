"""What a ring of Sage says about the coefficients that it holds, and its elements as series."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from sage.rings.fraction_field import FractionField_generic
from sage.rings.function_field.function_field_rational import RationalFunctionField
from sage.rings.infinity import infinity
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing, LazyPowerSeriesRing
from sage.rings.polynomial.laurent_polynomial_ring_base import LaurentPolynomialRing_generic
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_ring import PowerSeriesRing, PowerSeriesRing_generic
from sage.structure.element import parent

from ..sage_types import Argument, Field, FunctionField, Ring, SageValue
from .fields import is_parametric, names_in
from .fractions import in_lowest_terms
from .lazy_series import from_lazy, to_lazy
from .promotion import common_field, constant_field, embeds
from .series import Series, map_function


class Kind(IntEnum):
    """Each kind converts into the later ones."""

    EXACT = 0
    LAZY = 1
    TRUNCATED = 2


@lru_cache(maxsize=256)
def functions_over(field: Field, variable: str) -> FunctionField:
    """The field of rational functions ``field(variable)``."""
    return PolynomialRing(field, variable).fraction_field()


def _shape(ring: Ring) -> tuple[Kind, bool] | None:
    """The kind of a ring of functions, and whether it has poles; ``None`` for any other ring."""
    shapes = (
        (LazyLaurentSeriesRing, Kind.LAZY, True),
        (LazyPowerSeriesRing, Kind.LAZY, False),
        (LaurentSeriesRing, Kind.TRUNCATED, True),
        (PowerSeriesRing_generic, Kind.TRUNCATED, False),
        (LaurentPolynomialRing_generic | FractionField_generic | RationalFunctionField, Kind.EXACT, True),
        (PolynomialRing_commutative | MPolynomialRing_base, Kind.EXACT, False),
    )
    return next(((kind, poles) for classes, kind, poles in shapes if isinstance(ring, classes)), None)


@dataclass(frozen=True)
class Coefficients:
    """A ring of coefficients. ``has_poles`` also admits denominators, for the exact kind."""

    kind: Kind
    has_poles: bool
    field: Field
    variable: str
    # Where a ring with O-terms cuts an infinite series.
    default_prec: int | None = None

    @classmethod
    def of_ring(cls, ring: Ring) -> "Coefficients":
        shape = _shape(ring)
        if shape is None:
            raise TypeError(
                f"the coefficients must lie in a ring of polynomials, rational functions or series, not in {ring}"
            )
        polynomials = ring.ring() if isinstance(ring, FractionField_generic) else ring
        if ring.ngens() != 1 or isinstance(polynomials, MPolynomialRing_base):
            raise TypeError(f"{ring} has several series variables; for parameters, put them in the base: QQ['a']['x']")
        constants = ring.constant_base_field() if isinstance(ring, RationalFunctionField) else ring.base_ring()
        field, (variable,) = constant_field(constants), ring.variable_names()
        if is_parametric(field) and variable in names_in(field):
            raise ValueError(f"{variable} is the name of both the series variable and a parameter")
        return cls(*shape, field, variable, int(ring.default_prec()) if shape[0] is Kind.TRUNCATED else None)

    @classmethod
    def of_values_in(cls, ring: Ring, variable: str) -> "Coefficients":
        """The least ring in ``variable`` for the elements of ``ring``; other polynomial variables are parameters."""
        shape = _shape(ring)
        if shape is not None and variable in ring.variable_names():
            return cls.of_ring(ring)
        if shape is not None and shape[0] is not Kind.EXACT:
            raise TypeError(f"several series variables: {variable}, and that of {ring}")
        if shape is not None and variable in names_in(constant_field(ring)):
            raise TypeError(f"{ring} has the series variable {variable} among its constants")
        return cls(Kind.EXACT, False, constant_field(ring), variable)

    @property
    def functions(self) -> FunctionField:
        return functions_over(self.field, self.variable)

    def ring(self) -> Ring:
        if self.kind is Kind.EXACT:
            return self.functions if self.has_poles else self.functions.ring()
        if self.kind is Kind.LAZY:
            return (LazyLaurentSeriesRing if self.has_poles else LazyPowerSeriesRing)(self.field, self.variable)
        ring = LaurentSeriesRing if self.has_poles else PowerSeriesRing
        return ring(self.field, self.variable, default_prec=self.default_prec)

    def contains(self, other: "Coefficients") -> bool:
        return (
            self.variable == other.variable
            and self.kind >= other.kind
            and self.has_poles >= other.has_poles
            and embeds(other.field, self.field)
        )

    def join(self, other: "Coefficients") -> "Coefficients":
        if self.variable != other.variable:
            raise TypeError(f"several series variables: {self.variable} and {other.variable}")
        field = common_field(self.field, other.field)
        kind, has_poles = max(self.kind, other.kind), self.has_poles or other.has_poles
        return Coefficients(
            kind, has_poles, field, self.variable, max(self.default_prec or 0, other.default_prec or 0) or None
        )

    def holding(self, series: Series) -> "Coefficients":
        """This ring, with poles or infinite series if ``series`` needs them."""
        kind = max(self.kind, Kind.LAZY) if series.lazy else self.kind
        has_poles = self.has_poles or has_pole(series) or (kind is Kind.EXACT and series.stop is None)
        return replace(self, kind=kind, has_poles=has_poles)


def has_pole(series: Series) -> bool:
    return series.start < 0 and any(series.read(series.start, 0))


def to_series(value: Argument, variable: str) -> tuple[Series, int | None]:
    """An element of a ring of Sage over its own field of constants, and the degree of its O-term, if any."""
    ring = parent(value)
    described = Coefficients.of_values_in(ring, variable)
    functions = described.functions
    if described.kind is Kind.LAZY:
        return from_lazy(value, functions), None
    if _shape(ring) is None or variable not in ring.variable_names():
        return Series(functions(described.field(value))), None
    if described.kind is Kind.TRUNCATED:
        low = min(value.exponents(), default=0)
        known = functions.ring()({n - low: described.field(value[n]) for n in value.exponents()})
        return Series(functions(known) * functions.gen() ** low), None if value.prec() is infinity else int(
            value.prec()
        )
    if ring is functions or ring is functions.ring():
        return Series(functions(value)), None
    if isinstance(ring, RationalFunctionField):
        value = value.element()
    if isinstance(ring, LaurentPolynomialRing_generic):
        value = ring.polynomial_ring().fraction_field()(value)
    return Series(map_function(value.parent().fraction_field()(value), functions, described.field)), None


def to_element(series: Series, precision: int | None, ring: Ring) -> SageValue:
    """The inverse of :func:`to_series`. A ring with O-terms cuts an infinite series at its default precision."""
    kind, _ = _shape(ring) or (Kind.EXACT, False)
    if kind is Kind.EXACT:
        return ring(in_lowest_terms(series.exact))
    if kind is Kind.LAZY:
        return to_lazy(series, ring)
    if precision is None and series.stop is None:
        precision = series.start + ring.default_prec()
    stop = series.stop if precision is None else precision
    assert stop is not None
    start = min(series.start, stop)
    laurent = ring.fraction_field()
    element = laurent(laurent.power_series_ring()(list(map(in_lowest_terms, series.read(start, stop))))).shift(start)
    return ring(element if precision is None else element.add_bigoh(precision))
