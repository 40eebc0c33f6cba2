"""The substitution of a formula into its equation."""

from collections.abc import Iterator

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..arithmetic.enclosures import balls, is_finite
from ..sage_types import Expression, SageValue
from .tidying import parts_of, rewritten
from .values import QUICK_BITS, Values, parameter_values

# In hundredths. They lie on all sides of the usual branch points, and at several distances.
_POINTS = (
    *((37, 11), (-61, 7), (173, -29), (-143, -113), (13, 171), (3, 1), (83, 3), (-1171, 237), (2903, 511)),
    (QQ((1, 701)), QQ((1, 2003))),
)
_PRECISIONS = (QUICK_BITS, 1000, 8000)
_ENOUGH = 4
_CANCELLED_BITS = 70


def _precisions(expressions: list[Expression]) -> Iterator[int]:
    """The highest serves long polynomials; on special functions with large parameters Arb would take minutes."""
    yield from _PRECISIONS[:-1]
    names = (str(part.operator()) for expression in expressions for part in parts_of(expression))
    if not any(name.startswith(("bessel", "hyper", "meijer")) for name in names):
        yield _PRECISIONS[-1]


def _samples(expressions: list[Expression], x: Expression, bits: int) -> Iterator[Values]:
    symbols = list({str(s): s for e in expressions for s in e.variables()}.values())
    for seed, point in enumerate(_POINTS):
        values: dict[str, SageValue] = parameter_values(symbols, seed, not seed)
        yield Values(values | {str(x): balls(bits)(*(QQ(part) / 101 for part in point))}, bits, seed)


def with_free_weights(expressions: list[Expression], x: Expression) -> list[Expression]:
    """With symbols for the values of series, which only weigh solutions. Sage differentiates those slowly."""
    symbols: dict[str, Expression] = {}

    def rule(part: Expression) -> Expression | None:
        if str(part.operator()) not in ("hypergeometric", "meijer_g"):
            return None
        return part if part.has(x) else symbols.setdefault(str(part), SR.symbol())

    return [rewritten(expression, rule) for expression in expressions]


def vanishes(summands: list[Expression], x: Expression) -> bool:
    """Whether no sample point refutes that the sum is 0, and at some the summands cancel to many digits."""
    for bits in _precisions(summands):
        confirmed = 0
        for at in _samples(summands, x, bits):
            values = [at(summand) for summand in summands]
            total = sum(values, at.field.zero())
            if not is_finite(total):
                continue
            if not total.contains_zero():
                return False
            size = max((value.below_abs().lower() for value in values), default=0)
            # Summands that are all 0 have no size of their own.
            confirmed += total.above_abs().upper() * 2**_CANCELLED_BITS <= (size or 2.0**-_CANCELLED_BITS)
            if confirmed == _ENOUGH:
                break
        if confirmed:
            return True
    return False


def is_invertible(rows: list[list[Expression]], x: Expression) -> bool:
    """True only if some sample point shows it."""
    entries = [entry for row in rows for entry in row]
    samples = (at for bits in _precisions(entries) for at in _samples(entries, x, bits))
    return any(not matrix(at.field, len(rows), list(map(at, entries))).det().contains_zero() for at in samples)
