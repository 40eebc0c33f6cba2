"""The errors that this package adds to Sage's ``TypeError`` and ``ValueError``."""

from collections.abc import Iterator
from contextlib import contextmanager


class RankError(ValueError):
    r"""
    A system is proved not to have full rank.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: A.matrix([[theta, x], [theta^2, theta*x]]).laurent_solutions()
        Traceback (most recent call last):
        ...
        RankError: the system does not have full rank: its equations are dependent
    """


class LimitError(RuntimeError):
    r"""
    A stated limit was reached. The message names the keyword that raises it.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaAlgebra(R)
        sage: (theta*(theta - 10^9) + x).laurent_solutions()
        Traceback (most recent call last):
        ...
        LimitError: the exponents are 1000000000 apart, more than max_gap=10000; raise max_gap to go on
    """


class NoBound(ValueError):
    """Internal: why a series has no certified value from its start, although it may be summed there."""


class Blocked(ValueError):
    """Internal: a path meets a singular point or a branch cut of a coefficient that is no rational function."""


class NoBasis(NoBound):
    """Internal: the solutions at the start of a path, or at its end, have no certified values."""

    def __init__(self, why: str, is_end: bool) -> None:
        super().__init__(why)
        self.is_end = is_end


@contextmanager
def plain_errors() -> Iterator[None]:
    """Users see no internal class."""
    try:
        yield
    except (NoBound, Blocked) as error:
        raise ValueError(*error.args) from None
