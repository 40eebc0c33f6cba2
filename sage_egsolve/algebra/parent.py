"""The algebras of scalar and matrix operators, with their coercions and constructors."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial, reduce
from operator import add, methodcaller, mul, sub, truediv

from sage.categories.action import Action
from sage.categories.algebras import Algebras
from sage.matrix.matrix_space import MatrixSpace
from sage.misc.latex import latex, latex_variable_name
from sage.rings.integer import Integer
from sage.structure.category_object import normalize_names
from sage.structure.coerce_exceptions import CoercionException
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation
from sage.symbolic.ring import SR

from ..arithmetic.fields import is_parametric, names_in
from ..arithmetic.rings import Coefficients, Kind
from ..arithmetic.series import Series
from ..limits import Limits, integer
from ..sage_types import Argument, Expression, Recipe, Ring
from .conversion import Converted, convert, least_ring
from .element import ThetaOperator
from .entries import Entry, d_dx, operator_from, theta_over
from .term_functions import TermFunction, rows_of

Rows = list[dict[int, Entry]]


class _SymbolicAction(Action):
    def _act_(self, expression: Expression, element: ThetaOperator) -> ThetaOperator:
        converted = element.parent().from_coefficients([expression])
        return self.operation()(converted, element) if self.is_left() else self.operation()(element, converted)


class ThetaAlgebra(UniqueRepresentation, Parent):
    r"""
    The algebra of differential operators `\sum_i a_i(x) \theta^i`, where `\theta = x\,d/dx`.

    INPUT:

    - ``R`` -- the ring of the coefficients, which says what is known of them:

      - *lazy*: a ``LazyPowerSeriesRing`` or ``LazyLaurentSeriesRing``
      - *exact*: `K[x]` or `K(x)`
      - *truncated*: a ``PowerSeriesRing`` or ``LaurentSeriesRing``, where `O(x^t)` stands for unknown terms

      `K` is ``QQ``, a number field, ``QQbar``, ``AA``, or a field of rational functions in parameters over
      ``QQ`` or a number field. Integers and polynomials in parameters are promoted to their fractions.

    - ``names`` -- the name of `\theta` (default: ``'theta'``)

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = LazyPowerSeriesRing(QQ)
        sage: A.<theta> = ThetaAlgebra(R); A
        Algebra of differential operators in theta = x*d/dx over Lazy Taylor Series Ring in x over Rational Field
        sage: theta*x
        x*theta + x
        sage: (sin(x)*theta - x*cos(x)).laurent_solutions()
        [x - 1/6*x^3 + 1/120*x^5 - 1/5040*x^7 + O(x^8)]

    The algebra converts symbolic expressions, Sage's Ore polynomials and the operators of ``ore_algebra``. Like
    :meth:`D`, such an operator lands in the algebra over the fraction field if it has a denominator::

        sage: P.<x> = QQ[]
        sage: B.<theta> = ThetaAlgebra(P)
        sage: B(x^2*OrePolynomialRing(P, P.derivation(), 'd').gen()^2)
        theta^2 - theta
        sage: t = SR.var('x'); y = function('y')(t)
        sage: B(t*diff(y, t) + t^2*y)
        theta + x^2
    """

    Element = ThetaOperator

    @staticmethod
    def __classcall_private__(cls: type, R: Ring, names: Argument = "theta") -> "ThetaAlgebra":
        coefficients, (name,) = Coefficients.of_ring(R), normalize_names(1, names)
        field = coefficients.field
        if name == coefficients.variable or (is_parametric(field) and name in names_in(field)):
            raise ValueError(f"the name {name} is already in use in {R}")
        # A ring of series keeps its default precision and its storage.
        is_kept = coefficients.kind is not Kind.EXACT and R.base_ring() is field
        return _algebra(R if is_kept else coefficients.ring(), name, None)

    def __init__(self, ring: Ring, names: str, size: int | None = None) -> None:
        self._coefficients = Coefficients.of_ring(ring)
        self._functions = self._coefficients.functions
        self._size = size
        # As for Sage's Ore polynomials, the base is the ring of coefficients although it is not central.
        Parent.__init__(self, base=ring, names=(names,), category=Algebras(ring))

    def __reduce__(self) -> Recipe:
        if self._size is None:
            return ThetaAlgebra, (self.base_ring(), self.variable_name())
        return methodcaller("matrix_algebra", self._size), (self._with_size(None),)

    def _with_size(self, size: int | None) -> "ThetaAlgebra":
        return _algebra(self.base_ring(), self.variable_name(), size)

    def _with_coefficients(self, coefficients: Coefficients) -> "ThetaAlgebra":
        if coefficients == self._coefficients:
            return self
        return ThetaAlgebra(coefficients.ring(), self.variable_name())._with_size(self._size)

    def _holding(self, rows: Rows, coefficients: Coefficients) -> ThetaOperator:
        """The operator in the least algebra of this size that contains ``coefficients`` and the entries."""
        for row in rows:
            for entry in row.values():
                coefficients = least_ring(entry, coefficients)
        return self._with_coefficients(coefficients)._from_rows(rows)

    def _from_rows(self, rows: Iterable[dict[int, Entry]]) -> ThetaOperator:
        return self.element_class(self, [{j: entry for j, entry in row.items() if entry} for row in rows])

    def _from_entry(self, entry: Entry) -> ThetaOperator:
        return self._from_rows({i: entry} for i in range(self._size or 1))

    def _from_stored(self, version: int, data: list[Argument]) -> ThetaOperator:
        """Open a pickle. Its name and its formats stay for good; see doc/storage.rst."""
        if version != 1:
            raise ValueError(f"this operator is stored in format {version}, which needs a later sage_egsolve")
        rows: Rows = [{} for _ in range(self._size or 1)]
        for i, j, known, unknown in data:
            generators = [tuple(map(self._functions, generator)) for generator in unknown]
            rows[i][j] = Entry([Series(self._functions(c)) for c in known], generators)
        return self._from_rows(rows)

    def _repr_(self) -> str:
        shape = "" if self._size is None else f"{self._size} x {self._size} matrix "
        x = self._coefficients.variable
        return (
            f"Algebra of {shape}differential operators in {self.variable_name()} = {x}*d/d{x} over {self.base_ring()}"
        )

    def _latex_(self) -> str:
        scalars = rf"{latex(self.base_ring())}[{latex_variable_name(self.variable_name())}]"
        return scalars if self._size is None else rf"\mathrm{{Mat}}_{{{self._size}}}\left({scalars}\right)"

    def _shape_of(self, other: Ring) -> tuple[Coefficients, int | None] | None:
        """The coefficients and the size of a parent that may take part in arithmetic with this one."""
        if isinstance(other, ThetaAlgebra):
            return (other._coefficients, other._size) if other.variable_name() == self.variable_name() else None
        if isinstance(other, MatrixSpace):
            inner = self._shape_of(other.base_ring())
            is_square = other.nrows() == other.ncols() > 0
            return (inner[0], other.nrows()) if inner and inner[1] is None and is_square else None
        try:
            coefficients = Coefficients.of_values_in(other, self._coefficients.variable)
        except (TypeError, ValueError):
            return None
        is_named_alike = is_parametric(coefficients.field) and self.variable_name() in names_in(coefficients.field)
        return None if is_named_alike else (coefficients, None)

    def _coerce_map_from_(self, other: Ring) -> bool:
        shape = self._shape_of(other)
        return shape is not None and shape[1] in (None, self._size) and self._coefficients.contains(shape[0])

    def _coerce_map_from_base_ring(self) -> None:
        """Register none: Sage would chain it after its false coercion from number fields into QQ(x)."""

    def get_action(
        self,
        S: Ring,
        op: Callable[..., object] = mul,
        self_on_left: bool = True,
        *elements: Argument,
        **keywords: Argument,
    ) -> Action | None:
        r"""
        Return no action for products: they go through coercion, since coefficients do not commute with `\theta`.

        Symbolic expressions do not coerce, so they act: each is converted, and the algebra grows to hold it.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: ThetaAlgebra(QQ['x']).get_action(QQ) is None
            True
            sage: (sqrt(2)*x*ThetaAlgebra(QQ['x']).gen())^2
            2*x^2*theta^2 + 2*x^2*theta
        """
        if S is SR and op in (add, sub, mul, truediv):
            return _SymbolicAction(SR, self, not self_on_left, op)
        return None if op in (mul, truediv) else Parent.get_action(self, S, op, self_on_left, *elements, **keywords)

    def _pushout_(self, other: Ring) -> "ThetaAlgebra":
        """Never ``None``: Sage would go on to build series or polynomials with operators as coefficients."""
        shape = self._shape_of(other)
        if shape is None or (shape[1] and self._size and shape[1] != self._size):
            raise CoercionException(f"no algebra of operators holds both {self} and {other}")
        return self._with_coefficients(self._coefficients.join(shape[0]))._with_size(self._size or shape[1])

    def _converted(self, value: Argument) -> Converted:
        if not isinstance(value, ThetaOperator):
            return convert(value, self._coefficients.variable, self.variable_name(), Limits())
        if value._is_system:
            raise TypeError("an entry of a matrix, or a scalar operator, cannot be a matrix operator")
        return value._entry(0, 0), value.parent()._coefficients

    def _admitted(self, entry: Entry, coefficients: Coefficients) -> Entry:
        """An entry over ``coefficients`` as one of this algebra."""
        own = self._coefficients
        if coefficients.variable != own.variable:
            raise TypeError(f"several series variables: {own.variable} and {coefficients.variable}")
        if coefficients.field is not own.field:
            try:
                entry = entry.over(self._functions)
            except (TypeError, ValueError) as error:
                raise TypeError(f"constants from {coefficients.field} do not lie in {own.field}") from error
        if own.kind is Kind.TRUNCATED and entry.is_lazy:
            entry = entry.cut(self.base_ring().default_prec())
        needed = own if own.contains(coefficients) else least_ring(entry, own)
        if needed.kind > own.kind:
            lost = "an O-term" if needed.kind is Kind.TRUNCATED else "an infinite series"
            raise TypeError(f"{lost} would be lost in {self.base_ring()}; use an algebra over {needed.ring()}")
        if needed.has_poles > own.has_poles:
            raise TypeError(f"a denominator does not fit in {self.base_ring()}; use an algebra over {needed.ring()}")
        return entry

    def _element_constructor_(self, value: Argument = 0) -> ThetaOperator:
        if isinstance(value, ThetaOperator) and value._is_system:
            rows = [{j: (entry, value.parent()._coefficients) for j, entry in row.items()} for row in value._rows]
        elif (given := rows_of(value)) is not None:
            rows = [dict(enumerate(map(self._converted, row))) for row in given]
        else:
            entry, ring = self._converted(value)
            # Like D(), another package's operator in d/dx moves to the fraction field if it must.
            is_foreign = entry.order > 0 and not isinstance(value, ThetaOperator)
            has_poles = self._coefficients.has_poles or (is_foreign and ring.has_poles)
            algebra = self._with_coefficients(replace(self._coefficients, has_poles=has_poles))
            return algebra._from_entry(algebra._admitted(entry, ring))
        if len(rows) != self._size:
            raise TypeError(f"a {len(rows)} x {len(rows)} matrix does not lie in {self}; use matrix()")
        return self._from_rows({j: self._admitted(*pair) for j, pair in row.items()} for row in rows)

    def _common(self, tables: list[list[list[Argument]]]) -> tuple["ThetaAlgebra", list[list[list[Entry]]]]:
        """The least algebra over this one for the entries of some matrices, and the entries in it."""
        converted = [[[self._converted(value) for value in row] for row in table] for table in tables]
        rings = dict.fromkeys(ring for table in converted for row in table for _, ring in row)
        algebra = self._with_coefficients(reduce(Coefficients.join, rings, self._coefficients))
        return algebra, [[[algebra._admitted(*pair) for pair in row] for row in table] for table in converted]

    def _an_element_(self) -> ThetaOperator:
        return self.gen() + self(self._functions.ring().gen())

    def some_elements(self) -> list[ThetaOperator]:
        r"""
        Return some operators, on which ``TestSuite`` checks the laws of an algebra.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: ThetaAlgebra(QQ['x']).some_elements()
            [0, 1, theta, x, theta + x, x*theta^2 - 1/2]
        """
        theta, x = self.gen(), self(self._functions.ring().gen())
        elements = [self.zero(), self.one(), theta, x, theta + x, x * theta**2 - ~Integer(2)]
        if self._coefficients.has_poles:
            elements.append(self.D())
        if self._coefficients.kind is Kind.LAZY:
            elements.append(self(self.base_ring()(lambda n: ~Integer(n + 1), valuation=0)) * theta)
        if self._size is not None and self._size > 1:
            entries = [theta._entry(0, 0), x._entry(0, 0)]
            elements.append(self._from_rows({(i + 1) % self._size: entries[i % 2]} for i in range(self._size)))
        return elements

    def gen(self, n: int = 0) -> ThetaOperator:
        r"""
        Return `\theta`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: ThetaAlgebra(QQ['x'], 'T').gen()
            T
        """
        if n != 0:
            raise IndexError("the only generator has the index 0")
        return self._from_entry(theta_over(self._functions))

    def gens(self) -> tuple[ThetaOperator]:
        r"""
        Return the tuple `(\theta,)`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: ThetaAlgebra(QQ['x']).gens()
            (theta,)
        """
        return (self.gen(),)

    def ngens(self) -> int:
        r"""
        Return 1.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: ThetaAlgebra(QQ['x']).ngens()
            1
        """
        return 1

    def characteristic(self) -> Integer:
        r"""
        Return 0.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: ThetaAlgebra(QQ['x']).characteristic()
            0
        """
        return Integer(0)

    def is_commutative(self) -> bool:
        r"""
        Return ``False``.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: ThetaAlgebra(QQ['x']).is_commutative()
            False
        """
        return False

    def D(self) -> ThetaOperator:
        r"""
        Return `d/dx = x^{-1} \theta`, in the algebra over the fraction field.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: D = ThetaAlgebra(R).D(); D
            1/x*theta
            sage: D*x - x*D
            1
        """
        return self._with_coefficients(replace(self._coefficients, has_poles=True))._from_entry(d_dx(self._functions))

    def matrix_algebra(self, size: int) -> "ThetaAlgebra":
        r"""
        Return the algebra of square systems of the given size, over the same coefficients.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: ThetaAlgebra(QQ['x']).matrix_algebra(2).gen()
            [theta      0]
            [    0  theta]
        """
        return self._with_size(integer(size, "the size", 1))

    def matrix(self, rows: Argument) -> ThetaOperator:
        r"""
        Return a square system, from a list of rows of operators or from a Sage matrix.

        Like the other constructors, it moves to a larger ring of coefficients if the entries need one.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: L = A.matrix([[theta, x], [1, theta]]); L^2
            [theta^2 + x  2*x*theta + x]
            [    2*theta    theta^2 + x]
        """
        if isinstance(rows, ThetaOperator) and rows._is_system:
            rows = [[rows[i, j] for j in range(rows.size())] for i in range(rows.size())]
        given = rows_of(rows)
        if given is None:
            raise TypeError(f"a system needs a list of rows or a matrix, not {rows!r}")
        algebra, (table,) = self._common([given])
        return algebra._with_size(len(table))._from_rows(dict(enumerate(row)) for row in table)

    def from_coefficients(self, coefficients: Argument, derivation: str = "theta") -> ThetaOperator:
        r"""
        Return `\sum_i A_i \theta^i`, or `\sum_i A_i (d/dx)^i` if ``derivation`` is ``'D'``.

        The `A_i` are scalars or square matrices; a scalar among matrices is a multiple of the identity.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaAlgebra(R)
            sage: A.from_coefficients([x^2, x, x^2], derivation='D')
            theta^2 + x^2
            sage: A.from_coefficients([[[0, x], [1, 0]], 1])
            [theta      x]
            [    1  theta]
        """
        if derivation not in ("theta", "D"):
            raise ValueError(f"derivation must be 'theta' or 'D', not {derivation!r}")
        coefficients = list(coefficients)
        given = [rows_of(coefficient) for coefficient in coefficients]
        sizes = {len(rows) for rows in given if rows is not None}
        if len(sizes) > 1:
            raise ValueError(f"the coefficient matrices have different sizes: {sorted(sizes)}")
        size = sizes.pop() if sizes else None
        indices = range(size or 1)
        algebra, tables = self._common(
            [rows or [[c if i == j else 0 for j in indices] for i in indices] for rows, c in zip(given, coefficients)]
        )
        entry_of = partial(operator_from, algebra._functions, derivation)
        rows = [{j: entry_of([table[i][j] for table in tables]) for j in indices} for i in indices]
        ring = algebra._coefficients if derivation == "theta" else replace(algebra._coefficients, has_poles=True)
        return algebra._with_size(size)._with_coefficients(ring)._from_rows(rows)

    def from_terms(self, f: Callable[[Integer], Argument], order: Argument) -> ThetaOperator:
        r"""
        Return the lazy operator `\sum_{k \ge 0} x^k f(k)(\theta)`.

        INPUT:

        - ``f`` -- function; ``f(k)`` is a univariate polynomial or a constant, or a square matrix (Sage's, or a
          list of rows) of them. ``f(0)`` is called at once and fixes the shape; a later 0 is a zero matrix.
        - ``order`` -- a bound for the degrees of the polynomials, or a list with one bound for each row

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: A = ThetaAlgebra(LazyPowerSeriesRing(QQ, 'x'))
            sage: t = polygen(QQ, 't')
            sage: L = A.from_terms(lambda k: -k if k else t, 1)
            sage: L.laurent_solutions()
            [1 + x + 3/2*x^2 + 13/6*x^3 + 73/24*x^4 + 167/40*x^5 + 4051/720*x^6 + O(x^7)]
        """
        if not callable(f):
            raise TypeError(f"f must be a function of the degree, not {f!r}")
        first = f(Integer(0))
        rows = rows_of(first)
        size = None if rows is None else len(rows)
        orders = list(order) if isinstance(order, list | tuple) else [order] * (size or 1)
        if len(orders) != (size or 1):
            raise ValueError(f"there are {len(orders)} row orders for {size or 1} rows")
        terms = TermFunction(f, self._functions, [integer(bound, "the order", 0) for bound in orders], size)
        terms.store(0, first)
        algebra = self._with_coefficients(replace(self._coefficients, kind=Kind.LAZY))
        return algebra._with_size(size)._from_rows(terms.entries())

    def first_order_system(self, M: Argument) -> ThetaOperator:
        r"""
        Return `d/dx - M`, the operator of the system `Y' = M Y`.

        EXAMPLES::

            sage: from sage_egsolve import ThetaAlgebra
            sage: R.<x> = QQ[]
            sage: ThetaAlgebra(R).first_order_system([[0, 1], [1/x, 0]])
            [1/x*theta         -1]
            [     -1/x  1/x*theta]
        """
        system = self.matrix(M)
        return system.parent().D() - system


def _algebra(ring: Ring, name: str, size: int | None) -> ThetaAlgebra:
    return super(ThetaAlgebra, ThetaAlgebra).__classcall__(ThetaAlgebra, ring, name, size)
