"""Y' = M·Y for a matrix with a small parameter, and the block Toeplitz systems for the coefficients of its solutions."""

from dataclasses import dataclass
from functools import cached_property
from math import prod

from sage.arith.functions import lcm
from sage.matrix.constructor import matrix
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..arithmetic.fields import fresh_name, has_parameters, is_parameter_extension, names_in
from ..arithmetic.rings import functions_over
from ..arithmetic.series import Series
from ..closed_forms.first_order import FirstOrderForm, first_order_form
from ..local.problem import LocalProblem
from ..numerics.rational import RationalSystem
from ..numerics.system import require_numbers
from ..recurrence.terms import OperatorRow, Terms
from ..sage_types import Field, Polynomial, RationalFunction
from .potentials import potentials

# (row, column) ↦ a nonzero fraction in x and the parameter
Entries = dict[tuple[int, int], RationalFunction]


def _matrix_of(terms: Terms) -> Entries:
    x = terms.functions.gen()
    if all(len(entry) == 1 + (i == j) for i, row in enumerate(terms.rows) for j, entry in row.items()) and all(
        i in row for i, row in enumerate(terms.rows)
    ):
        leads = [x * row[i][1].exact for i, row in enumerate(terms.rows)]
        rows = zip(terms.rows, leads)
        return {
            (i, j): -own[0].exact if lead.is_one() else -own[0].exact / lead
            for i, (row, lead) in enumerate(rows)
            for j, own in row.items()
            if own[0]
        }
    form = first_order_form(terms)
    if form.states != [(0, j) for j in range(terms.size)]:
        raise ValueError("transport is for a system Y' = M*Y; first_order_form() gives one for this operator")
    return form.M.dict()


def _ground(field: Field, name: str | None) -> Field:
    if name is None or not has_parameters(field):
        require_numbers(field)
        return field
    if others := [own for own in field.variable_names() if own != name]:
        raise ValueError(
            f"an expansion in {name} needs values for the parameters {', '.join(others)}; subs() puts them in"
        )
    require_numbers(field.base_ring())
    return field.base_ring()


def order_of(value: RationalFunction) -> int:
    above, below = (min(own[1] for own in part.exponents()) for part in (value.numerator(), value.denominator()))
    return int(above - below)


@dataclass(frozen=True)
class Orders:
    """The coefficient k of Z_j, for k below ``count``, is the unknown k·size + j. ``outputs[i][k]`` is that of Y_i/p^shift."""

    system: RationalSystem
    count: int
    outputs: list[list[int]]


class Family:
    """Y = ``forth``·Z, where the matrix for Z has no pole in the parameter p. Row i of that gauge begins with p^``shifts[i]``."""

    def __init__(self, terms: Terms, name: str | None) -> None:
        if is_parameter_extension(terms.field):
            raise ValueError(f"transport needs coefficients that are rational in the parameter, not in {terms.field}")
        self.field, self.size, self.name = _ground(terms.field, name), terms.size, name
        variable = terms.functions.variable_name()
        self.functions = functions_over(self.field, variable)
        self.ring = PolynomialRing(self.field, [variable, name or fresh_name("p", [variable, *names_in(self.field)])])
        self.given = {key: self._flat(c) for key, c in _matrix_of(terms).items()}
        self._M, self.forth, self.back = self._without_poles()
        self.shifts = [min(order_of(c) for (row, _), c in self.forth.items() if row == i) for i in range(self.size)]
        self._known: dict[int, Orders] = {}

    def _flat(self, function: RationalFunction) -> RationalFunction:
        (x, p), parts = self.ring.gens(), (function.numerator(), function.denominator())
        if not has_parameters(parts[0].base_ring()):
            return self.ring.fraction_field()(parts[0](x), parts[1](x))
        scale = lcm([c.denominator() for part in parts for c in part.coefficients()])
        above, below = (
            sum(((c * scale).numerator()(p) * x**n for n, c in part.dict().items()), self.ring.zero()) for part in parts
        )
        return self.ring.fraction_field()(above, below)

    def _coefficients(self, polynomial: Polynomial) -> list[Polynomial]:
        """By the power of p, from the lowest."""
        found: dict[int, dict[int, object]] = {}
        for (n, k), c in polynomial.dict().items():
            found.setdefault(k, {})[n] = c
        return [self.functions.ring()(found.get(k, {})) for k in range(min(found), max(found) + 1)]

    def at_zero(self, polynomial: Polynomial) -> Polynomial:
        return self._coefficients(polynomial)[0]

    def _terms(self, value: RationalFunction, stop: int) -> dict[int, RationalFunction]:
        """The nonzero ones below that power of p."""
        start, above, (lead, *below) = (
            order_of(value),
            self._coefficients(value.numerator()),
            self._coefficients(value.denominator()),
        )
        found: list[RationalFunction] = []
        for k in range(stop - start if below else min(stop - start, len(above))):
            found.append(
                ((above[k] if k < len(above) else 0) - sum(b * c for b, c in zip(below, reversed(found)) if b and c))
                / self.functions(lead)
            )
        return {k: c for k, c in enumerate(found, start) if c}

    def _without_poles(self) -> tuple[Entries, Entries, Entries]:
        """Powers of p mostly do. Otherwise the image of the leading matrix joins the lattice, as at a pole in x."""
        (x, p), field, size, M = self.ring.gens(), self.ring.fraction_field(), self.size, self.given
        forth = back = matrix(field, size, size, 1, sparse=True)
        for _ in range(size * -min([0, *map(order_of, M.values())]) + 1):
            if (shifts := potentials({key: order_of(c) for key, c in M.items()}, size)) is not None:
                powers = [field(p) ** own for own in shifts]
                return (
                    {(i, j): c * powers[j] / powers[i] if shifts[i] != shifts[j] else c for (i, j), c in M.items()},
                    {(i, j): c * powers[j] for (i, j), c in forth.dict().items()},
                    {(i, j): c / powers[i] for (i, j), c in back.dict().items()},
                )
            lowest = min(map(order_of, M.values()))
            leading = matrix(
                self.functions,
                size,
                size,
                {key: self._terms(c, lowest + 1).get(lowest, 0) for key, c in M.items()},
                sparse=False,
            )
            cleared = (leading * lcm([c.denominator() for c in leading.list()])).change_ring(self.functions.ring())
            echelon, change = cleared.hermite_form(transformation=True)
            scales = [p if row else 1 for row in echelon.rows()]
            step = matrix(
                field, size, size, {(i, j): c(x) * scales[i] for (i, j), c in change.dict().items()}, sparse=True
            )
            inverse = ~step
            M = (
                (step * matrix(field, size, size, M, sparse=True) + step.apply_map(lambda c: c.derivative(x), field))
                * inverse
            ).dict()
            forth, back = forth * inverse, step * back
        raise ValueError(
            f"the solutions have no Laurent series in {self.name}: no gauge takes its poles out of the matrix"
        )

    @cached_property
    def _factors(self) -> set[Polynomial]:
        return {factor for own in {c.denominator() for c in self.given.values()} for factor, _ in own.factor()}

    @property
    def moving_factors(self) -> list[Polynomial]:
        """Those of the denominators that have both x and p."""
        return sorted((factor for factor in self._factors if all(factor.degrees())), key=str)

    @property
    def fixed_poles(self) -> Polynomial:
        return prod(
            (self.at_zero(own) for own in self._factors if not own.degrees()[1]), start=self.functions.ring().one()
        )

    @cached_property
    def _is_diagonal(self) -> bool:
        p = self.ring.fraction_field().gen(1)
        return all(i == j and c == p ** self.shifts[i] for (i, j), c in self.forth.items())

    def _toeplitz(self, entries: Entries, count: int, shifts: list[int]) -> Entries:
        size, found = self.size, Entries()
        for (i, j), value in entries.items():
            for order, c in self._terms(value, count + shifts[i]).items():
                lag = order - shifts[i]
                found |= {((k + lag) * size + i, k * size + j): c for k in range(count - lag)}
        return found

    def orders(self, count: int) -> Orders:
        # The bases of a scalar equation are of another kind.
        count = max(count, 1 + (self.size == 1))
        if count not in self._known:
            self._known[count] = self._orders(count)
        return self._known[count]

    def _orders(self, count: int) -> Orders:
        functions, total = self.functions, count * self.size
        M = self._toeplitz(self._M, count, [0] * self.size)
        outputs = {} if self._is_diagonal else self._toeplitz(self.forth, count, self.shifts)
        further, zero, over = total * bool(outputs), Series(functions.zero()), Series(~functions.gen())
        rows: list[OperatorRow] = [
            {i: (zero, over) if i < total else (Series(functions.one()),)} for i in range(total + further)
        ]
        for (i, j), c in (*M.items(), *(((i + total, j), c) for (i, j), c in outputs.items())):
            rows[i][j] = (Series(-c), *rows[i].get(j, ())[1:])
        T = {(i, i): 1 for i in range(total)} | {(i + total, j): c for (i, j), c in outputs.items()}
        square, tall = (
            matrix(functions, height, total, own, sparse=False) for height, own in ((total, M), (total + further, T))
        )
        form = FirstOrderForm(square, tall, [(0, j) for j in range(total)])
        # A gauge that mixes the orders would hide which of them a solution begins with.
        system = RationalSystem(LocalProblem(Terms(functions, rows), True), form, count == 1, [self.fixed_poles])
        return Orders(system, count, [[further + k * self.size + i for k in range(count)] for i in range(self.size)])
