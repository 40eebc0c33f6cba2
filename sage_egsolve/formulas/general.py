"""The general solution of symbolic equations, in the user's variable."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

from sage.symbolic.ring import SR

from ..arithmetic.fields import fresh_name
from ..closed_forms.first_order import States
from ..expressions.constants import Constants, Treatment, with_constants
from ..expressions.linear_forms import LinearForm
from ..expressions.meanings import exponential_of
from ..limits import Limits
from ..sage_types import Expression
from .flat import Flat, Row
from .forcing import like_particular
from .fundamental import product
from .integrals import Integrals
from .reduction import solved
from .setting import Setting, Table
from .tidying import is_rational, tidy, tidy_constant
from .variables import Change, in_exponential, in_power


@dataclass(frozen=True)
class General:
    """
    The solutions are particular + T·Y, where Y' = M·Y, and Y is a combination of the columns of ``states``.

    If ``unsolved`` has the orders of some blocks, columns are missing, and ``particular`` may be ``None``.
    """

    M: Table
    T: Table
    states: Table
    inverse: Callable[[], Table]
    particular: list[Expression] | None
    unsolved: list[int]
    integrals: Integrals
    change: Change | None = None
    # The same in the variable of ``change``.
    inner: "General | None" = None

    def basis(self) -> Table:
        """With a row for each unknown."""
        return [[self.integrals.tidy(entry) for entry in row] for row in product(self.T, self.states)]


def _rows(forms: list[LinearForm], x: Expression, constants: Constants) -> tuple[list[Row], Flat, Constants]:
    """The right-hand side of equation i is the column len(forms) + i."""
    flat = Flat(constants.field, str(x))
    rows = [{(key[1], key[0]): flat.read(c, x, constants) for key, c in form.items() if key} for form in forms]
    return [row | {(0, len(forms) + i): -flat.field.one()} for i, row in enumerate(rows)], flat, constants


def _near(start: Expression | None) -> Expression:
    """Where formulas are to be real."""
    if start is None or not start.is_infinity():
        return SR.zero() if start is None else start
    return SR(-(10**9) if str(start).startswith("-") else 10**9)


def _for_rational(forms: list[LinearForm], x: Expression, start: Expression | None, treatment: Treatment) -> General:
    rows, flat, constants = with_constants(partial(_rows, forms, x), treatment)
    integrals, size = Integrals(x, _near(start), treatment.limits.max_seconds, start is None), len(forms)
    setting = Setting(flat, constants.meanings, integrals, start, treatment.limits)
    reduced = States(rows, size, flat.field, flat.derivative)
    slopes, values = reduced.slopes(), reduced.unknowns()
    M, T = reduced.matrix(slopes), reduced.matrix(values)
    found = solved(M, setting)
    particular, left = like_particular(forms, x, treatment)

    def forced(row: Row) -> Expression:
        return SR.zero().add(
            *(setting.spelled(c) * left[j - size].diff(x, k) for (k, j), c in row.items() if j >= size)
        )

    general = General(
        setting.table(M),
        setting.table(T),
        found.rows,
        found.inverse,
        None,
        [N.nrows() for N in found.unsolved],
        integrals,
    )
    particular, forcing = [p + forced(row) for p, row in zip(particular, values)], [[forced(row)] for row in slopes]
    if not all(entry.is_trivial_zero() for (entry,) in forcing):
        if found.unsolved:
            return general
        weights = [[integrals(entry)] for (entry,) in product(found.inverse(), forcing)]
        particular = [p + entry for p, (entry,) in zip(particular, product(general.basis(), weights))]
    return replace(general, particular=particular)


def _for_first_order(form: LinearForm, x: Expression, start: Expression | None, limits: Limits) -> General:
    """It takes any coefficients."""
    integrals = Integrals(x, _near(start), limits.max_seconds, start is None)
    slope, right = (-form.get(key, SR.zero()) / form[0, 1] for key in ((0, 0), None))
    h = exponential_of(integrals(slope))
    return General([[slope]], [[SR.one()]], [[h]], lambda: [[~h]], [h * integrals(right / h)], [], integrals)


def _in_user_variable(general: General, change: Change, start: Expression | None) -> General:
    def back(table: Table, factor: Expression = 1) -> Table:
        return [[change.back(entry) * factor for entry in row] for row in table]

    integrals = Integrals(change.x, _near(start), 0)
    for symbol, integrand in general.integrals.pending.items():
        integrals.pending[symbol] = integrals.tidy(change.back(integrand) * change.speed)
    particular = None if general.particular is None else back([general.particular])[0]
    tables = back(general.M, change.speed), back(general.T), back(general.states)
    return General(
        *tables, cache(lambda: back(general.inverse())), particular, general.unsolved, integrals, change, general
    )


def _without_common_factor(form: LinearForm, x: Expression) -> LinearForm:
    """Such as exp(x^2) in (exp(x^2)·y')' + exp(x^2)·y."""
    leader = form[max((key for key in form if key), key=lambda key: key[1])]
    if all(is_rational(c, x) for key, c in form.items() if key):
        return form
    divided = {key: tidy(tidy_constant(c / leader), x) for key, c in form.items()}
    return divided if all(is_rational(c, x) for key, c in divided.items() if key) else form


def _image(start: Expression, change: Change) -> Expression:
    """The point of the initial conditions in t. It only chooses among equal forms, so the rate counts as positive."""
    if (end := change.end(start)) is not None:
        return end
    return SR.zero() if start.is_infinity() else change.power(SR.one()).subs({change.x: start})


def general_solution(forms: list[LinearForm], x: Expression, start: Expression | None, treatment: Treatment) -> General:
    """``start`` is the point of the initial conditions."""
    t = SR.var(fresh_name("t_", treatment.taken))
    treatment, forms = (
        replace(treatment, taken=treatment.taken | {str(t)}),
        [_without_common_factor(form, x) for form in forms],
    )
    others = [c for form in forms for key, c in form.items() if key and not is_rational(c, x)]
    if not others:
        return _for_rational(forms, x, start, treatment)
    changed = in_power(forms, x, t)
    if changed is None and len(forms) == 1 and max(key[1] for key in forms[0] if key) == 1:
        return _for_first_order(forms[0], x, start, treatment.limits)
    if (changed := changed or in_exponential(forms, x, t)) is None:
        raise ValueError(
            f"the coefficient {others[0]} is not rational in {x}, nor are all coefficients rational in one power {x}^a or "
            f"in one exp(a*{x}). Try desolve(..., contrib_ode=True); desolve_series(...).evaluate gives values"
        )
    change, forms = changed
    inner = _for_rational(forms, t, None if start is None else _image(start, change), treatment)
    return _in_user_variable(inner, change, start)
