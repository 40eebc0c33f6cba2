"""The methods of an operator for solutions with an exponential part."""

import warnings
from operator import methodcaller

from sage.rings.integer import Integer

from ...errors import RankError
from ...formal.exponential_classes import formal_classes
from ...formal.polygon import Polygon, polygon
from ...limits import Limits, integer
from ...local.problem import LocalProblem
from ...sage_types import RationalNumber
from ...solutions.formal_basis import FormalBasis
from ...truncated.formal_findings import FormalFamilies
from ...truncated.polygon_search import Leaf, findings, require_fixed_polygon
from .series import SeriesMethods


class FormalMethods(SeriesMethods):
    def _polygon(self, dimension: int | None, limits: Limits) -> Polygon:
        """That of the known part."""
        if not self._is_truncated():
            return polygon(self._local, limits, dimension)
        if self.size() > 1:
            raise NotImplementedError(
                "exponential parts are found for truncated scalar equations only, not for truncated systems; "
                "regular_solutions() accepts them, and truncation(l) gives an exact operator"
            )
        if dimension is not None:
            raise TypeError("dimension is for lazy operators; the prolongations of a truncated one may differ in it")
        if not self._known_terms.rows[0] and self._partial.unknowns:
            raise RankError("no term of the operator is known, so it may be zero")
        return polygon(self._results.once("known", lambda: LocalProblem(self._known_terms)), limits)

    def _formal_families(self, prec: int | None, found: Polygon, keywords: dict[str, int]) -> FormalFamilies:
        results = list(findings(self._partial, found))
        has_regular = any(isinstance(result, Leaf) and result.branch is found.trunk for result in results)
        regular = self._families(True, prec, keywords) if has_regular else None
        recipe = (methodcaller("formal_solutions", prec, **keywords), (self,))
        return FormalFamilies(self._partial, results, regular, prec, recipe)

    def formal_solutions(
        self, prec: int | None = None, dimension: int | None = None, **limits: int
    ) -> FormalBasis | FormalFamilies:
        r"""
        Return all formal solutions `e^{Q} x^\lambda \sum_k g_k(x^{1/q}) \log(x)^k` at 0.

        INPUT:

        - ``prec`` -- for a truncated equation only: report at most ``prec`` powers of `x` of each family
        - ``dimension`` -- the number of solutions of a lazy operator, if you know it; the search ends there
        - ``limits`` -- see :ref:`limits`

        OUTPUT:

        A :class:`~sage_egsolve.solutions.formal_basis.FormalBasis`. That of an exact operator is complete. For a lazy one,
        a warning says if that is not proved. A truncated scalar equation gives
        :class:`~sage_egsolve.truncated.formal_findings.FormalFamilies`, and a truncated system is refused.

        ALGORITHM:

        The Newton polygon of the Dieudonné determinant, by EG-eliminations with weights; see :ref:`method`.

        EXAMPLES:

        Airy's equation at infinity, where the local variable `x` is `1/z`::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (A.D()^2 - x).at(Infinity).formal_solutions()
            [exp(-2/3*x^(-3/2))*x^(1/4)*(1 - 5/48*x^(3/2) + 385/4608*x^3 + O(x^(7/2))),
             exp(2/3*x^(-3/2))*x^(1/4)*(1 + 5/48*x^(3/2) + 385/4608*x^3 + O(x^(7/2)))]

        A lazy equation::

            sage: S.<x> = LazyPowerSeriesRing(QQ)
            sage: L = sin(x)^2*A.D() + cos(x)
            sage: w, = L.formal_solutions()
            sage: w.exponential_part(), w.series(0)[:4]
            (1/x, [1, 1/6, 1/72, 131/6480])
            sage: L(w)
            exp(x^-1)*(O(x^7))
        """
        is_truncated, checked = self._is_truncated(prec), Limits.from_keywords(limits)
        found = self._polygon(dimension, checked)
        if is_truncated:
            cap = None if prec is None else integer(prec, "prec")
            return self._results.once(("formal", cap), lambda: self._formal_families(cap, found, limits))
        _warn_of(found)
        key = ("formal", len(found.edges), found.doubt is None)
        return self._results.once(key, lambda: FormalBasis(self, formal_classes(found), limits, found.doubt))

    def slopes(self, dimension: int | None = None, **limits: int) -> list[tuple[RationalNumber, Integer]]:
        r"""
        Return the pairs (slope, number of solutions), by increasing slope.

        The slope of a solution is the degree of its exponential part in `1/x`, and 0 for a regular one. The
        arguments are those of :meth:`formal_solutions`. The slopes of a truncated equation must be the same for
        every prolongation.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (x^3*theta^3 - theta + 1).slopes()
            [(0, 1), (3/2, 2)]
        """
        found = self._polygon(dimension, Limits.from_keywords(limits))
        if self._is_truncated():
            require_fixed_polygon(self._partial, found)
        _warn_of(found)
        return [(slope, Integer(count)) for slope, count in found.slopes()]


def _warn_of(found: Polygon) -> None:
    if found.doubt is not None:
        warnings.warn(
            f"the solutions may be incomplete: {found.doubt}, or give dimension= if you know it", stacklevel=3
        )
