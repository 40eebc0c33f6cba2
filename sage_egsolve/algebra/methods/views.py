"""The methods that give an operator in another form: its coefficients, at values, or in another package."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, cast

from ...arithmetic.rings import to_element
from ...arithmetic.series import Series
from ...arithmetic.vectors import safe_matrix
from ...expressions.substitutions import substitution_pairs
from ...expressions.user_numbers import exact_number
from ...recurrence.moving import in_d
from ...sage_types import Argument, SageMatrix, SageValue
from ..entries import Entry
from ..rows import OperatorRows
from ..substitution import substituted

if TYPE_CHECKING:
    from ..element import ThetaOperator


def _in_d(entry: Entry) -> Entry:
    """Here the lists count powers of d/dx."""
    unknown = (tuple(series.exact for series in in_d(list(map(Series, generator)))) for generator in entry.unknown)
    return Entry(in_d(entry.known), unknown)


class ViewMethods(OperatorRows):
    def _coefficient_matrix(self, powers: Sequence[int], rows: list[dict[int, Entry]]) -> SageMatrix:
        algebra, ring = self.parent(), self.parent().base_ring()
        entries = [
            to_element(entry.coefficient(power, algebra._functions), entry.precision(power), ring)
            for row, power in zip(rows, powers)
            for entry in (row.get(j) or Entry() for j in range(self.size()))
        ]
        return safe_matrix(ring, self.size(), self.size(), entries)

    def row_frontal_matrix(self) -> SageMatrix:
        r"""
        Return the matrix whose row `i` has the coefficients of the highest power of `\theta` in row `i`.

        That of a lazy operator belongs to the :meth:`row_orders` as written, so a row may be secretly zero.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.matrix([[theta^2, 1], [theta, x*theta]]).row_frontal_matrix()
            [1 0]
            [1 x]
        """
        return self._coefficient_matrix([max(order, 0) for order in self.row_orders()], self._rows)

    def coefficients(self, derivation: str = "theta") -> list[SageValue]:
        r"""
        Return the coefficients of `1, \theta, \theta^2, \ldots`; matrices for a system.

        With ``derivation="D"`` they are those of the powers of `d/dx`. The list does not show which unknown terms of
        different coefficients are tied to each other.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2*x).coefficients()
            [x, 2*x, x]
            sage: (theta^2 - x).coefficients(derivation="D")
            [-x, x, x^2]
        """
        if derivation not in ("theta", "D"):
            raise ValueError(f"derivation must be 'theta' or 'D', not {derivation!r}")
        rows = self._rows if derivation == "theta" else [{j: _in_d(e) for j, e in row.items()} for row in self._rows]
        matrices = [
            self._coefficient_matrix([power] * self.size(), rows) for power in range(max(self.row_orders()) + 1)
        ]
        return matrices if self._is_system else [coefficient[0, 0] for coefficient in matrices]

    def to_ore_algebra(self) -> SageValue:
        r"""
        Return an exact scalar operator as an element of the package ``ore_algebra``, in `d/dx`.

        Its algebra converts the result back.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: (theta^2 - x).to_ore_algebra()  # optional - ore_algebra
            x^2*Dx^2 + x*Dx - x
        """
        if self._is_system:
            raise TypeError("ore_algebra has scalar operators only; uncouple(i) gives one for a component")
        functions = self._exact_problem("operators of ore_algebra").terms.functions
        try:
            peer = import_module("ore_algebra")
        except ImportError as error:
            raise ImportError("this needs the package ore_algebra, which is not installed") from error
        coefficients = [series.exact for series in in_d(self._entry(0, 0).known)]
        ring = functions.ring() if all(c.denominator().degree() == 0 for c in coefficients) else functions
        return peer.OreAlgebra(ring, f"D{functions.variable_name()}")(list(map(ring, coefficients)))

    def subs(self, *substitutions: Argument, **keywords: Argument) -> "ThetaOperator":
        r"""
        Return the operator for values of some parameters, over the field of the others and of the values.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: K.<a, eps> = QQ[]; R.<x> = K[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: L = (theta^2 + a*eps*x).subs(eps=1/101); L
            theta^2 + 1/101*a*x
            sage: L.subs(a=2).base_ring()
            Univariate Polynomial Ring in x over Rational Field
        """
        pairs = substitution_pairs(substitutions, keywords)
        values = {str(key): exact_number(value, f"the value of {key}") for key, value in pairs}
        if (variable := self.parent()._coefficients.variable) in values:
            raise ValueError(f"{variable} is the variable, and no parameter; at() moves an operator to another point")
        return substituted(self, values) if values else cast("ThetaOperator", self)

    substitute = subs
