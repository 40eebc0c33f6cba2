"""The methods of an operator for certified numbers."""

from sage.modules.free_module_element import vector

from ...analytic.translation import NoSeries
from ...errors import NoBound, plain_errors
from ...evaluation.certified import any_system_of, system_of
from ...limits import Limits
from ...numerics.accuracy import Goal, bits_for, shown_field
from ...numerics.irregular.phenomenon import formal_monodromy, stokes_matrices
from ...numerics.monodromy import monodromy_matrices
from ...numerics.plane import System
from ...numerics.points import Point
from ...numerics.rational import RationalSystem
from ...numerics.transitions import geometry_of, read_path, transition_matrix
from ...orders.results import as_series, as_vector, read_expand
from ...orders.transport import transported
from ...sage_types import Argument, BallMatrix, Expression, SageVector, Scalar
from ..rows import OperatorRows


def numeric_system(operator: OperatorRows, limits: Limits) -> RationalSystem:
    return system_of(operator._exact_problem("certified numbers"), limits)


def _any_system(operator: OperatorRows, limits: Limits) -> System:
    if any(entry.unknown for _, _, entry in operator._entries()):
        return numeric_system(operator, limits)
    try:
        return any_system_of(operator._local, limits, True)
    except NoSeries:
        raise
    except NoBound:
        raise TypeError(
            "certified numbers need polynomial or rational coefficients, or symbolic expressions, but this operator has a "
            "lazy series without a formula; truncation(l) gives an exact operator"
        ) from None


class NumericalMethods(OperatorRows):
    def transition_matrix(self, path: Argument, digits: int = 15, **limits: int) -> BallMatrix:
        r"""
        Return the matrix of analytic continuation along a path, as complex balls that contain the true values.

        INPUT:

        - ``path`` -- a list of points, joined by straight lines. Its ends may be singular points. ``Infinity``
          and ``-Infinity`` are reached horizontally, and ``unsigned_infinity`` on the ray that points away from 0.
        - ``digits`` -- each radius is at most `10^{-\mathrm{digits}} \max(1, |\mathrm{value}|)`
        - ``limits`` -- see :ref:`limits`

        OUTPUT: the `T` with (coordinates at the end) = `T` (coordinates at the start). The basis at a point ``p`` is
        ``self.at(p).formal_solutions()``, with the principal branches of log and powers of its local variable. At an
        irregular point it stands for its sums in the direction of the path; see :ref:`irregular`.

        ALGORITHM:

        Series are summed on the system itself, with a proved bound for each step; see :ref:`certified`. Lazy
        coefficients must have come from symbolic expressions; see :ref:`analytic`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: T = (A.D()^2 + 1).transition_matrix([0, pi/3], 30)
            sage: T[0, 0].contains_exact(1/2), T[0, 0].rad() < 10^-30
            (True, True)
        """
        checked = Limits.from_keywords(limits)
        with plain_errors():
            return transition_matrix(_any_system(self, checked), read_path(path, self._critical), digits, checked)

    def monodromy_matrices(self, base: Argument = 0, digits: int = 15, **limits: int) -> dict[Scalar, BallMatrix]:
        r"""
        Return a dictionary from each finite singular point to the matrix of a counterclockwise loop around it.

        The matrices act on the coordinates in the basis at ``base``, as those of :meth:`transition_matrix` do. A loop
        goes straight to its point, on the right of the singular points in the way, and returns by the same way.

        The dictionary begins with ``base`` if that is singular. The other points follow by decreasing argument in
        `(-\pi, \pi]` as seen from it, and on one ray by increasing distance. So ``prod(M.values())`` is the matrix of
        the counterclockwise loop around all, which leaves ``base`` to the left, just below the horizontal.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: M = (theta^2 - x*(theta + 1/2)^2).monodromy_matrices(0, 10)
            sage: list(M)
            [0, 1]
            sage: M[0][1, 0].overlaps(CBF(2*pi*I)), prod(M.values()).trace().contains_exact(-2)
            (True, True)
        """
        checked = Limits.from_keywords(limits)
        system, point = numeric_system(self, checked), read_path([base], self._critical)[0]
        return monodromy_matrices(system, self._local.singular_factors(), point, digits, checked)

    def stokes_matrices(self, digits: int = 15, **limits: int) -> dict[Expression, BallMatrix]:
        r"""
        Return a dictionary from each singular direction at 0 to its Stokes matrix.

        The directions are arguments of `x` in `(-\pi, \pi]`, in increasing order. A matrix `S` acts on the coordinates in
        the sums of ``formal_solutions()``: (those just after) = `S` (those just before), counterclockwise. So the
        monodromy in the sums just after `-\pi` is :meth:`formal_monodromy` times the product from the last to the first.

        The differences of the exponential parts must have one degree; see :ref:`irregular`.

        EXAMPLES:

        Airy's equation at infinity::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: S = (A.D()^2 - x).at(Infinity).stokes_matrices()
            sage: list(S)
            [-2/3*pi, 0, 2/3*pi]
            sage: S[0][0, 1].overlaps(CBF(-I)), S[0][1, 0]
            (True, 0)
        """
        checked, origin = Limits.from_keywords(limits), Point.of(0)
        system, goal = numeric_system(self, checked), Goal(digits, checked)
        bits_for(digits, checked)
        with geometry_of([origin]):
            basis = system.basis_at(origin, None, False, checked) if system.size else None
            return (
                stokes_matrices(system.irregular_at(origin, checked), goal) if basis and not basis.is_complete else {}
            )

    def formal_monodromy(self, digits: int = 15, **limits: int) -> BallMatrix:
        r"""
        Return the matrix of `x \to x e^{2\pi i}` on the coordinates in the basis ``formal_solutions()``.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (A.D()^2 - x).at(Infinity).formal_monodromy()
            [     0 1.0...*I]
            [1.0...*I      0]
        """
        checked = Limits.from_keywords(limits)
        return formal_monodromy(numeric_system(self, checked).local, Goal(digits, checked))

    def transport(
        self, values: Argument, path: Argument, digits: int = 15, expand: Argument = None, **limits: int
    ) -> SageVector:
        r"""
        For `Y' = M Y`, return the vector at the end of a path of the solution that has ``values`` at its start.

        INPUT:

        - ``values`` -- one for each component. At a regular singular start they are asymptotic formulas in the variable, or
          ``None``. A formula fixes all terms of its component up to its own highest power of the local variable, with the
          parameter taken as 0 in exponents.
        - ``path``, ``digits``, ``limits`` -- as for :meth:`transition_matrix`; at a singular end the result is the limit
        - ``expand`` -- a pair ``(eps, n)``. The result then has Laurent series in ``eps`` up to `O(\epsilon^n)`, with
          balls as coefficients. A value may be an expression in ``eps``, a series, or the list of its coefficients from
          the order 0 on. If these are too few, the result stops where it is still true, with a warning.

        See :ref:`orders`.

        EXAMPLES:

        The second component is `(x^\epsilon - 1)/\epsilon`::

            sage: from sage_egsolve import ThetaAlgebra
            sage: A = ThetaAlgebra(QQ['eps']['x'])
            sage: x, eps = var('x eps')
            sage: L = A.first_order_system([[eps/x, 0], [1/x, 0]])
            sage: Y = L.transport([x^eps, (x^eps - 1)/eps], [0, 2], digits=5, expand=(eps, 2))
            sage: Y[1]
            ([0.69314... +/- ...]) + ([0.24022... +/- ...])*eps + O(eps^2)
            sage: L.subs(eps=1/2).transport([1, 0], [1, 4], digits=5)[1].contains_exact(2)
            True
        """
        checked = Limits.from_keywords(limits)
        local, goal, wanted = (
            self._exact_problem("certified numbers").working(),
            Goal(digits, checked),
            None if expand is None else read_expand(expand, checked),
        )
        bits_for(digits, checked)
        with plain_errors():
            found, stop = transported(local.terms, values, read_path(path, self._critical), goal, wanted)
        if wanted is None:
            return vector(shown_field(goal), [own.get(0, 0) for own in found])
        return as_vector([as_series(own, wanted[0], stop, goal) for own in found])
