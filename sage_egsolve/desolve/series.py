"""One call from a symbolic equation to its series solution."""

from ..limits import integer
from ..sage_types import Argument
from .problem import Request, read_problem
from .result import SeriesSolution, answer


def desolve_series(
    de: Argument,
    dvar: Argument,
    ics: Argument = None,
    ivar: Argument = None,
    point: Argument = 0,
    prec: int = 6,
    exponential: bool = False,
    *,
    behaviour: Argument = None,
    **limits: int,
) -> SeriesSolution:
    r"""
    Solve a linear differential equation or system by series.

    INPUT:

    - ``de`` -- a symbolic equation, or an expression that is to vanish; or a list, a vector or a column matrix of
      them, such as ``diff(Y, x) - A*Y``. Formal functions that are no unknowns are taken as analytic.
    - ``dvar`` -- the unknown function, or a list, a vector or a column matrix of them
    - ``ics`` -- ``[x0, y(x0), y'(x0), ...]``, or ``[x0, y1(x0), y2(x0), ...]`` for a system. ``x0`` is then the
      expansion point. In a system, a list ``[y1(x0), y1'(x0), ...]`` gives derivatives too.
      Values that are left out or ``None`` stay free. At a singular point they are limits. With column matrices it is
      ``[x0, Y(x0), Y'(x0), ...]``; for a system of order 1 a vector will do. A dictionary such as
      ``{y.subs(x=0): 1, diff(y, x).subs(x=0): 0}`` serves too. It may name several points, and so may a list of linear
      equations, or ``[x0, y(x0), x1, y(x1)]`` for order 2. The series is then at the first; see :ref:`boundary`.
    - ``ivar`` -- the independent variable; by default that of ``dvar``
    - ``point`` -- the expansion point: a number, a constant expression, a parameter, or `\pm\infty`. At 0 and `+\infty` the
      coefficients may be rational in `x^a`, for a symbolic `a`; see :ref:`formulas`.
    - ``prec`` -- the number of powers of the local variable, from the lowest exponent of each class
    - ``exponential`` -- if true, give all formal solutions, also those with an exponential part; the right-hand
      side may then have one too
    - ``behaviour`` -- for a scalar equation, a dictionary ``{p: f}``: near ``p`` the solution is a multiple of the one that
      begins as ``f`` does. ``f`` need only single it out, and 1 means bounded.
    - ``limits`` -- see :ref:`limits`

    Results hold for generic values of the parameters. Floats are made exact, with one warning for all, and initial
    values may be balls; see :ref:`numbers`. Another warning says how many solutions of the homogeneous equation are
    missing because they are not regular at the point.

    OUTPUT: a :class:`~sage_egsolve.desolve.result.SeriesSolution`

    EXAMPLES::

        sage: from sage_egsolve import desolve_series
        sage: y = function('y')(x)
        sage: desolve_series(x*diff(y, x, 2) + diff(y, x) + x*y, y, prec=3)
        (c1 - 1/4*c1*x^2 + O(x^3))*log(x) + c2 + (1/4*c1 - 1/4*c2)*x^2 + O(x^3)
        sage: desolve_series(diff(y, x, 2) + exp(x)*y == 0, y, ics=[0, 1, 0])
        1 - 1/2*x^2 - 1/6*x^3 + 1/40*x^5 + O(x^6)

    Behaviour at infinity, and a fractional power in a coefficient::

        sage: desolve_series(diff(y, x) + y == exp(x)/x, y, point=oo, prec=2, exponential=True)
        exp(-x)*(c1 + O(x^-2)) + exp(x)*x^-1*(1/2 + 1/4*x^-1 + O(x^-2))
        sage: desolve_series(diff(y, x) == cos(sqrt(x))*y + sqrt(x)*y, y, ics=[0, 1], prec=2)
        1 + x + 2/3*x^(3/2) + O(x^2)

    Conditions at two points. The constants are balls, and ``evaluate`` finds them to the precision that it needs::

        sage: sol = desolve_series(diff(y, x, 2) == x*y, y, ics={y(x=0): 1, y(x=oo): 0}, prec=2); sol
        1 + [-0.72901113294722... +/- ...]*x + O(x^2)
        sage: sol.evaluate(1, 30).overlaps(ComplexBallField(200)(airy_ai(1)/airy_ai(0)))
        True

    An undetermined function::

        sage: V = function('V')(x)
        sage: desolve_series(diff(y, x, 2) + V*y, y, ics={y.subs(x=0): 1, diff(y, x).subs(x=0): 0}, prec=4)
        1 - 1/2*V(0)*x^2 - 1/6*D[0](V)(0)*x^3 + O(x^4)

    A system::

        sage: u, v = function('u')(x), function('v')(x)
        sage: desolve_series([diff(u, x) == pi*v, diff(v, x) == -pi*u], [u, v], ics=[0, 1, 0], prec=3)
        [u(x) == 1 - 1/2*pi^2*x^2 + O(x^3), v(x) == -pi*x + O(x^3)]
    """
    if not isinstance(exponential, bool):
        raise TypeError(f"exponential must be True or False, not {exponential!r}")
    problem, request = (
        read_problem(de, dvar, ics, ivar, point, behaviour),
        Request(integer(prec, "prec", 1), exponential, limits),
    )
    return answer(problem, request)
