"""The methods of an operator for certified numbers."""

from ...analytic.translation import NoSeries
from ...errors import Blocked, NoBound
from ...evaluation.certified import any_system_of, system_of
from ...limits import Limits
from ...numerics.monodromy import monodromy_matrices
from ...numerics.plane import System
from ...numerics.rational import RationalSystem
from ...numerics.transitions import read_path, transition_matrix
from ...sage_types import Argument, BallMatrix, Scalar
from ..rows import OperatorRows


def numeric_system(operator: OperatorRows, limits: Limits) -> RationalSystem:
    return system_of(operator._exact_problem("certified numbers"), limits)


def _any_system(operator: OperatorRows, limits: Limits) -> System:
    if any(entry.unknown for _, _, entry in operator._entries()):
        return numeric_system(operator, limits)
    try:
        return any_system_of(operator._local, limits, True)
    except NoSeries as error:
        raise ValueError(*error.args) from None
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

        - ``path`` -- a list of points, joined by straight lines. Its ends may be regular singular points. ``Infinity``
          and ``-Infinity`` are reached horizontally, and ``unsigned_infinity`` on the ray that points away from 0.
        - ``digits`` -- each radius is at most `10^{-\mathrm{digits}} \max(1, |\mathrm{value}|)`
        - ``limits`` -- see :ref:`limits`

        OUTPUT: the `T` with (coordinates at the end) = `T` (coordinates at the start). The basis at a point ``p`` is
        ``self.at(p).regular_solutions()``, with the principal branches of log and powers of its local variable.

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
        try:
            return transition_matrix(_any_system(self, checked), read_path(path, self._critical), digits, checked)
        except (Blocked, NoBound) as error:
            raise ValueError(*error.args) from None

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
