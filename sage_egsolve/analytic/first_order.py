"""A system with symbolic coefficients as Y' = M·Y."""

from dataclasses import dataclass
from functools import cache
from typing import cast

from sage.symbolic.ring import SR

from ..errors import RankError
from ..expressions.deciding import is_clearly_nonzero
from ..expressions.linear_forms import LinearForm
from ..expressions.row_reduction import Undecided, derivative_of_row, reduced_rows
from ..recurrence.blocks import NoMatching, triangular_blocks
from ..sage_types import Expression

# (order of the derivative, unknown) ↦ coefficient
Combination = dict[tuple[int, int], Expression]

# The minors of a larger block are too many.
_LARGEST_INVERTED = 9


@dataclass(frozen=True)
class Solved:
    """The highest derivative of the unknown j has the order ``orders[j]``. ``highest[j]`` gives it by lower ones."""

    orders: list[int]
    highest: list[Combination]

    @property
    def states(self) -> list[tuple[int, int]]:
        return [(order, j) for j, own in enumerate(self.orders) for order in range(own)]

    def in_states(self, order: int, j: int) -> dict[int, Expression]:
        """For a derivative up to the highest, by the places of the states."""
        places = {state: place for place, state in enumerate(self.states)}
        return {
            places[key]: c
            for key, c in (self.highest[j] if order == self.orders[j] else {(order, j): SR.one()}).items()
        }


def _combined(pairs: list[tuple[Expression, Combination]]) -> Combination:
    total: Combination = {}
    for weight, row in pairs:
        for key, c in row.items():
            total[key] = total.get(key, 0) + weight * c
    return {key: c for key, c in total.items() if not c.is_trivial_zero()}


def _cofactors(block: list[list[Expression]]) -> tuple[Expression, list[list[Expression]]]:
    """The determinant and the adjugate. Elimination would divide by entries, whose zeros are no singular points."""

    @cache
    def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> Expression:
        if not rows:
            return SR.one()
        entries = ((k, block[rows[0]][j]) for k, j in enumerate(columns))
        terms = (
            (-1) ** k * c * minor(rows[1:], columns[:k] + columns[k + 1 :])
            for k, c in entries
            if not c.is_trivial_zero()
        )
        return SR.zero().add(*terms)

    every = tuple(range(len(block)))
    others = [every[:k] + every[k + 1 :] for k in every]
    return minor(every, every), [[(-1) ** (i + j) * minor(others[j], others[i]) for j in every] for i in every]


def _by_columns(rows: list[Combination]) -> Solved | None:
    """If the coefficients of the highest derivatives of the unknowns form an invertible matrix."""
    orders = [max((order for row in rows for order, own in row if own == j), default=0) for j in range(len(rows))]
    try:
        blocks = triangular_blocks([{j for order, j in row if order == orders[j]} for row in rows])
    except NoMatching:
        return None
    highest: dict[int, Combination] = {}
    for own, columns in blocks:
        if len(columns) > _LARGEST_INVERTED:
            return None
        determinant, adjugate = _cofactors([[rows[i].get((orders[j], j), SR.zero()) for j in columns] for i in own])
        if not is_clearly_nonzero(determinant):
            return None
        rests = [
            _combined(
                [
                    (c, highest[j] if order == orders[j] else {(order, j): SR.one()})
                    for (order, j), c in rows[i].items()
                    if order < orders[j] or j not in columns
                ]
            )
            for i in own
        ]
        for j, weights in zip(columns, adjugate):
            highest[j] = {key: -c / determinant for key, c in _combined(list(zip(weights, rests))).items()}
    return Solved(orders, [highest[j] for j in range(len(rows))])


def echelon_rows(forms: list[LinearForm], variable: Expression) -> dict[int, Combination]:
    """By the unknown of its highest derivative, each of an equivalent set of rows."""
    try:
        rows = reduced_rows(forms, variable)
    except Undecided:
        raise ValueError(
            "the leading matrix of the system is singular, and its reduction needs a test for zero that cannot be "
            "made; solve the system for its highest derivatives first"
        ) from None
    if rows is None:
        raise RankError("the system does not have full rank: its equations are dependent")
    return {max(row)[1]: row for row in rows}


def _by_elimination(forms: list[LinearForm], variable: Expression) -> Solved:
    # A constant that carries a right-hand side is the last unknown. It must rank lowest, or a row is divided by that side.
    last = len(forms) - 1
    turn = int(forms[last].keys() == {(last, 1)})
    turned = [{((key[0] + turn) % len(forms), key[1]): c for key, c in form.items() if key} for form in forms]
    pivots = echelon_rows(cast(list[LinearForm], turned), variable)
    rows = {
        (j - turn) % len(forms): {(k, (i - turn) % len(forms)): c for (k, i), c in pivots[j].items()} for j in pivots
    }
    orders = [max(rows[j])[0] for j in range(len(rows))]

    @cache
    def by_lower(order: int, j: int) -> Combination:
        if order < orders[j]:
            return {(order, j): SR.one()}
        row = {key: -c / rows[j][orders[j], j] for key, c in rows[j].items() if key != (orders[j], j)}
        for _ in range(order - orders[j]):
            row = derivative_of_row(row, variable)
        return _combined([(c, by_lower(*key)) for key, c in row.items()])

    return Solved(orders, [by_lower(order, j) for j, order in enumerate(orders)])


def solved(forms: list[LinearForm], variable: Expression) -> Solved:
    rows = [{(key[1], key[0]): c for key, c in form.items() if key and not c.is_trivial_zero()} for form in forms]
    return _by_columns(rows) or _by_elimination(forms, variable)
