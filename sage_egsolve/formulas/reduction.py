"""The search: Y' = M·Y is split again and again, until each block is hyperexponential or hypergeometric."""

from sage.matrix.special import companion_matrix, identity_matrix

from ..errors import LimitError
from ..sage_types import SageMatrix, SageVector
from .blocks import closed_components, constant_quotient, derivatives, likely_forms
from .elementary import hyperexponential_classes, is_companion, spanned, subsystem
from .fundamental import Basis, Fundamental, gauged, not_found, of_scalar_basis, triangular
from .hypergeometric import hypergeometric_basis
from .integrals import names_of_functions
from .logarithms import integrals_of
from .setting import Setting

# Up to this size the search for hyperexponential solutions takes a triangular system whole, which saves integrals.
_LARGEST_WHOLE = 4


def _in_gauge(M: SageMatrix, G: SageMatrix, setting: Setting) -> SageMatrix:
    return G.solve_right(M * G - G.apply_map(setting.flat.derivative, setting.flat.field))


def _units(M: SageMatrix, places: list[int]) -> SageMatrix:
    return identity_matrix(M.base_ring(), M.nrows()).matrix_from_rows(places)


def _kept(forms: SageMatrix) -> list[int]:
    """The first components that are coordinates where some linear forms vanish."""
    last = forms.ncols() - 1
    pivots = forms.matrix_from_columns(range(last, -1, -1)).pivots()
    return [j for j in range(last + 1) if last - j not in pivots]


def _by_quotient(M: SageMatrix, forms: SageMatrix, setting: Setting, others: SageMatrix | None = None) -> Fundamental:
    """For linear forms in Y that have a system of their own. The ``others`` complete them, if they can."""
    if others is None or not others.stack(forms).is_invertible():
        others = _units(M, _kept(forms))
    G, size = ~others.stack(forms), others.nrows()
    N = _in_gauge(M, G, setting)
    first, second = solved(N[:size, :size], setting), solved(N[size:, size:], setting)
    return gauged(G, triangular(first, N[:size, size:], second, setting), setting)


def _first_integrals(M: SageMatrix, setting: Setting) -> SageMatrix | None:
    """The forms that the hyperexponential solutions of the adjoint system span."""
    classes = list(hyperexponential_classes(-M.transpose(), setting))
    return spanned(classes).transpose() if classes else None


def _complement(M: SageMatrix, V: SageMatrix, setting: Setting) -> SageMatrix:
    """Columns that complete V. Where they can span a subsystem too, it needs no integrals and no new singular points."""
    forms = _first_integrals(M, setting) if M.nrows() - V.ncols() > 1 else None
    if forms is not None and (forms * V).is_invertible():
        return (~_units(M, _kept(forms)).stack(forms))[:, : M.nrows() - V.ncols()]
    return _units(M, [j for j in range(M.nrows()) if j not in V.pivot_rows()]).transpose()


def _by_order_reduction(M: SageMatrix, setting: Setting) -> Fundamental | None:
    if not (classes := list(hyperexponential_classes(M, setting))):
        return None
    V, first = subsystem(classes, setting)
    if (size := V.ncols()) == M.nrows():
        return gauged(V, first, setting)
    G = V.augment(_complement(M, V, setting))
    N = _in_gauge(M, G, setting)
    return gauged(G, triangular(first, N[:size, size:], solved(N[size:, size:], setting), setting), setting)


def _basis(last: SageVector, setting: Setting) -> Basis | None:
    return hypergeometric_basis([*(-c for c in last), setting.flat.field.one()], setting)


def _by_scalar_equation(M: SageMatrix, setting: Setting) -> Fundamental | None:
    for form in likely_forms(M, setting.flat):
        forms, last = derivatives(form, M, setting.flat)
        if forms.nrows() < M.nrows():
            return _by_quotient(M, forms, setting)
        if basis := _basis(last, setting):
            return gauged(~forms, of_scalar_basis(basis, last, setting), setting)
        if is_companion(M):
            break
    return None


def _by_constant_gauge(M: SageMatrix, setting: Setting) -> Fundamental | None:
    pair = None if M.nrows() < 3 or is_companion(M) else constant_quotient(M, setting.flat)
    return None if pair is None else _by_quotient(M, pair[0], setting, pair[1])


def _by_adjoint(M: SageMatrix, setting: Setting) -> Fundamental | None:
    forms = _first_integrals(M, setting) if M.nrows() > 2 else None
    return None if forms is None or forms.nrows() == M.nrows() else _by_quotient(M, forms, setting)


def _by_components(M: SageMatrix, setting: Setting, is_symmetric: bool = False) -> Fundamental | None:
    own = closed_components(M, is_symmetric)
    return None if own is None else _by_quotient(M, _units(M, own), setting)


def _is_plain(found: Fundamental, setting: Setting) -> bool:
    """Whether it has no integral, and no incomplete gamma function, which would branch where the solution does not."""
    return not any(
        setting.integrals.has_pending(e) or "gamma" in names_of_functions(e, setting.x) for e in found.rows[0]
    )


def _searched(M: SageMatrix, setting: Setting) -> Fundamental:
    limit, best = None, None
    for step in (_by_order_reduction, _by_components, _by_constant_gauge, _by_scalar_equation, _by_adjoint):
        try:
            found = step(M, setting)
        except LimitError as error:
            # Another step may do without that search; but its kind is not ruled out.
            limit, found = limit or error, None
        # Another way to split a large system would repeat too much.
        if found and (not found.unsolved or M.nrows() > _LARGEST_WHOLE):
            return found
        best = found if found and (best is None or found.count > best.count) else best
    if limit:
        raise limit
    return best or not_found(M)


def _of_order_two(M: SageMatrix, setting: Setting) -> Fundamental:
    """For a companion matrix. The test for a hypergeometric equation is the quicker, and mostly rules out the rest."""
    basis = _basis(M[1], setting)
    try:
        found = None if basis and basis.is_irreducible else _by_order_reduction(M, setting)
    except LimitError:
        if not basis:
            raise
        found = None
    if basis and not (found and _is_plain(found, setting)):
        return of_scalar_basis(basis, M[1], setting)
    return found or not_found(M)


def _is_chain(M: SageMatrix) -> bool:
    """Whether each component is the derivative of the one before, up to earlier ones."""
    return all(M[i, j] == int(j == i + 1) for i in range(M.nrows()) for j in range(i + 1, M.ncols()))


def solved(M: SageMatrix, setting: Setting) -> Fundamental:
    size = M.nrows()
    if size == 0:
        return Fundamental([], list)
    if size == 1:
        (logarithm,) = integrals_of([M[0, 0]], setting)
        return Fundamental([[logarithm.exp()]], lambda: [[logarithm.times(-1).exp()]])
    if is_companion(M):
        return _of_order_two(M, setting) if size == 2 else _searched(M, setting)
    if found := _by_components(M, setting, True) or (size > _LARGEST_WHOLE and _by_components(M, setting)):
        return found
    if _is_chain(M):
        forms, last = derivatives(identity_matrix(M.base_ring(), size)[0], M, setting.flat)
        scalar = solved(companion_matrix([*(-c for c in last), M.base_ring().one()], "bottom"), setting)
        if not scalar.unsolved or scalar.count:
            return gauged(~forms, scalar, setting)
    return _searched(M, setting)
