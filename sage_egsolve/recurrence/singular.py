"""Where an exact system may be singular."""

from collections.abc import Iterable, Iterator

from ..arithmetic.factors import irreducible_factors
from ..arithmetic.series import Series, valuation
from ..sage_types import Polynomial
from .blocks import diagonal_blocks
from .kernels import are_independent
from .moving import in_d
from .rank import full_row_reduction
from .row_reduction import exact_terms, has_independent_frontal_rows
from .terms import Terms


def _in_d(exact: Terms) -> Terms:
    """The same lists of coefficients, now for the powers of d/dx."""
    return Terms(exact.functions, [{j: in_d(entry) for j, entry in row.items()} for row in exact.rows])


def _row_reduced(exact: Terms, written: Terms) -> tuple[Terms, list[Polynomial]]:
    """An equivalent system in d/dx with an invertible frontal matrix, and the factors that its rows have lost."""
    if has_independent_frontal_rows(exact):
        return written, []
    reduction = full_row_reduction(exact)
    reduced = _in_d(exact_terms(exact.functions, list(reduction.rows.values())))
    rows = [
        {j: tuple(series.scaled(1, -start) for series in entry) for j, entry in row.items()}
        for row, start in zip(reduced.rows, reduced.starts)
    ]
    return Terms(exact.functions, rows), [content >> content.valuation() for content in reduction.contents]


def row_reduced_in_d(exact: Terms) -> Terms:
    """An equivalent system with an invertible frontal matrix; its lists hold the coefficients of the powers of d/dx."""
    return _row_reduced(exact, _in_d(exact))[0]


def _coefficients(row: dict[int, tuple[Series, ...]]) -> list[Series]:
    return [series for entry in row.values() for series in entry if series]


def _candidates(exact: Terms) -> Iterator[Polynomial]:
    written = _in_d(exact)
    reduced, contents = _row_reduced(exact, written)
    yield from contents
    yield from (series.exact.denominator() for row in written.rows for series in _coefficients(row))
    # A common factor of a row makes L(y) = b singular. It divides the determinant, unless the row was replaced.
    for row in written.rows if reduced is not written else ():
        first, *others = (series.exact.numerator() for series in _coefficients(row))
        for other in others:
            first = first.gcd(other)
        yield first
    frontal, ring = reduced.frontal(), exact.functions.ring()
    yield ring.gen() ** max(*frontal.starts, 0)
    rows = [{j: ring(series.exact) for j, (series,) in row.items()} for row in frontal.cleared.rows]
    yield from (block.determinant for block in diagonal_blocks(ring, rows))


def distinct_factors(polynomials: Iterable[Polynomial]) -> list[Polynomial]:
    """The monic irreducible factors. A large system repeats its denominators, and each is factored once."""
    factors: list[Polynomial] = []
    seen: dict[int, list[Polynomial]] = {}
    for polynomial in sorted(polynomials, key=lambda p: p.degree()):
        alike = seen.setdefault(polynomial.degree(), [])
        if polynomial.degree() < 1 or polynomial in alike:
            continue
        alike.append(polynomial)
        factors += [factor for factor, _ in irreducible_factors(polynomial) if factor not in factors]
    return factors


def singular_factors(exact: Terms) -> list[Polynomial]:
    """They vanish at every pole of a coefficient, and at every finite singular point of a solution of L(y) = b."""
    return distinct_factors(_candidates(exact))


def is_ordinary(exact: Terms) -> bool:
    """Whether 0 is shown to be no pole of a coefficient, and no singular point of a solution of L(y) = 0."""
    written = _in_d(exact)
    if any(valuation(series.exact) < 0 for row in written.rows for series in _coefficients(row)):
        return False
    reduced, _ = _row_reduced(exact, written)
    frontal = reduced.frontal()
    return are_independent({i: frontal.row(i, start) for i, start in enumerate(reduced.starts)}, exact.ring)
