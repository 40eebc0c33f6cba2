"""A basis of hypergeometric functions for a scalar equation."""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from random import Random

from sage.rings.rational_field import QQ

from ..arithmetic.fields import has_parameters
from ..sage_types import RationalFunction
from .centres import centres, with_cubic_split, with_roots_of
from .chart import chart
from .flat import Flat
from .fundamental import Basis
from .higher_order import higher_order_basis
from .normal_form import Operator, normal_form
from .second_order import second_order_basis
from .setting import Setting
from .tidying import parts_of
from .values import Values


def _has_basis_at_numbers(operator: Operator, setting: Setting) -> bool:
    """For some values of the parameters. Over an extension of their field a failure would take long."""
    field, random = setting.flat.constants, Random(0)
    if not has_parameters(field):
        return True
    flat = Flat(field.base_ring(), setting.flat.functions.variable_name())
    values = [
        *(flat.field.ring()(QQ((random.randrange(10**4, 10**5), 10007))) for _ in field.gens()),
        flat.x.numerator(),
    ]
    special = [flat.field(c.numerator()(*values), c.denominator()(*values)) for c in operator]
    return _of_normal_form(special, flat.field.zero(), replace(setting, flat=flat)) is not None


def hypergeometric_basis(operator: Operator, setting: Setting) -> Basis | None:
    """If a hyperexponential factor, a Möbius map and a power of the variable leave a recurrence of two terms."""
    normal, slope = normal_form(operator, setting.flat)
    if basis := _of_normal_form(normal, slope, setting):
        return basis
    split = with_cubic_split(normal, slope, setting)
    return _of_normal_form(*split) if split else None


def _starts_beside_the_cut(basis: Basis, setting: Setting) -> bool:
    if setting.start is None or setting.start.is_infinity():
        return False
    calls = (part for own in basis.solutions for part in parts_of(own) if str(part.operator()) == "hypergeometric")
    arguments = (z for upper, lower, z in (call.operands() for call in calls) if upper.nops() > lower.nops())
    with suppress(ValueError, ZeroDivisionError, RuntimeError):
        return any(
            Values({})(z.subs({setting.x: setting.start})).real() > 1 for z in arguments if len(z.variables()) == 1
        )
    return False


def _of_normal_form(normal: Operator, slope: RationalFunction, setting: Setting) -> Basis | None:
    """One whose arguments start to the left of 1, away from the cut, comes first."""
    is_promising, first = cache(partial(_has_basis_at_numbers, normal, setting)), None
    for pair in centres(normal, setting):
        if isinstance(pair, tuple):
            found = chart(normal, slope, pair[0], pair[1], setting)
        elif first or not is_promising():
            break
        else:
            p, q, (*larger, own), extended = with_roots_of(pair, [*normal, slope], setting)
            found = chart(larger, own, p, q, extended)
        if found and (basis := (second_order_basis if len(normal) == 3 else higher_order_basis)(found)):
            if not _starts_beside_the_cut(basis, setting):
                return basis
            first = first or basis
    return first
