"""Linear forms in Y that split Y' = M·Y into blocks, or give it a scalar equation with no new singular point."""

from collections.abc import Iterator

from sage.arith.functions import lcm
from sage.matrix.constructor import matrix
from sage.matrix.special import identity_matrix

from ..arithmetic.factors import irreducible_factors
from ..sage_types import SageMatrix, SageVector
from .flat import Flat

# The equations for a commuting matrix have the square of this many unknowns.
_LARGEST_COMMUTED = 8


def closed_components(M: SageMatrix, is_symmetric: bool) -> list[int] | None:
    """A least proper set of components whose equations have no others; if symmetric, no other equation has them."""
    sets = []
    for first in range(M.nrows()):
        own = [first]
        for i in own:
            own += [j for j in range(M.nrows()) if j not in own and (M[i, j] or (is_symmetric and M[j, i]))]
        sets.append(sorted(own))
    least = min(reversed(sets), key=len)
    return least if len(least) < M.nrows() else None


def derivatives(form: SageVector, M: SageMatrix, flat: Flat) -> tuple[SageMatrix, SageVector]:
    """The independent forms that give the derivatives of form·Y, and the next one in terms of them."""
    rows = [form]
    while True:
        rows.append(rows[-1].apply_map(flat.derivative, flat.field) + rows[-1] * M)
        if len(rows) > M.nrows() or matrix(rows).rank() < len(rows):
            return matrix(rows[:-1]), matrix(rows[:-1]).solve_left(rows[-1])


def _constant_matrices(M: SageMatrix, flat: Flat) -> list[SageMatrix]:
    """The coefficients of M over its common denominator, and its values at the rational roots of that."""
    common = flat.field(lcm([c.denominator() for c in M.list()]))
    entries = [flat.parts(c * common)[0] for c in M.list()]
    poles = [-f[0] for f, _ in irreducible_factors(flat.parts(common)[0]) if f.degree() == 1]
    degrees = reversed(range(max(p.degree() for p in entries) + 1))
    lists = [*([p(pole) for p in entries] for pole in poles), *([p[k] for p in entries] for k in degrees)]
    return [matrix(flat.constants, M.nrows(), own) for own in lists if any(own)]


def _singular_images(constant: SageMatrix, most: int) -> Iterator[SageMatrix]:
    """The values, other than 0, of the factors up to that degree of its characteristic polynomial."""
    factors = irreducible_factors(constant.charpoly("eigenvalue_"))
    return filter(None, (factor(constant) for factor, _ in factors if factor.degree() <= most))


def _over(flat: Flat, constant: SageMatrix) -> SageMatrix:
    return matrix(flat.field, *constant.dimensions(), [flat(c) for c in constant.list()])


def constant_quotient(M: SageMatrix, flat: Flat) -> tuple[SageMatrix, SageMatrix] | None:
    """Two sets of constant forms with systems of their own: the kernel and the image of a matrix that commutes with M."""
    size, constants = M.nrows(), _constant_matrices(M, flat)
    if size > _LARGEST_COMMUTED or not constants:
        return None
    one = identity_matrix(flat.constants, size)
    rows = [row for C in constants for row in (C.tensor_product(one) - one.tensor_product(C.transpose())).rows()]
    commuting = (matrix(size, size, list(own)) for own in matrix(rows).right_kernel_matrix().rows())
    image = next((image for own in commuting for image in _singular_images(own, size)), None)
    if image is None:
        return None
    return _over(flat, image.left_kernel_matrix()), _over(flat, image.echelon_form()[: image.rank()])


def likely_forms(M: SageMatrix, flat: Flat) -> Iterator[SageVector]:
    """The components; then eigenvectors of leading matrices, which move an apparent singular point into a true one."""
    yield from identity_matrix(flat.field, M.nrows()).rows()
    seen: list[SageVector] = []
    for constant in _constant_matrices(M, flat):
        for form in (row for image in _singular_images(constant, 1) for row in _over(flat, image.left_kernel_matrix())):
            if len(form.support()) > 1 and form not in seen:
                seen.append(form)
                yield form
