"""The public function."""

import os

from .grammar import Entry, Parser
from .sources import text_of
from .tokens import Refusal, place, tokens


def read_mathematica(source: str | os.PathLike[str]) -> Entry:
    r"""
    Read a list or a formula in Mathematica's syntax. No text is run as code.

    INPUT:

    - ``source`` -- a ``pathlib.Path``, or the text itself

    OUTPUT: nested lists of symbolic expressions, with ``None`` for an unknown value. :ref:`mathematica` has the
    grammar.

    EXAMPLES::

        sage: from sage_egsolve import ThetaAlgebra, read_mathematica
        sage: M = read_mathematica(r"m = {{\[Epsilon]/x, 0}, {-1/x^2, 2 \[Epsilon]}}; (* a system *)"); M
        [[eps/x, 0], [-1/x^2, 2*eps]]
        sage: ThetaAlgebra(QQ['eps']['x']).first_order_system(M)[1, 0]
        1/x^2
        sage: read_mathematica('{Zeta[3] Log[x], "?", 25*^-2, 0.12345678901234567890123}')
        [log(x)*zeta(3), None, 1/4, 0.12345678901234567890123]

    An error names its place::

        sage: read_mathematica("{1, 9^9^9}")
        Traceback (most recent call last):
        ...
        ValueError: line 1, column 6: the exponent is beyond 10000
    """
    text = text_of(source)
    try:
        return Parser(list(tokens(text))).whole()
    except Refusal as refusal:
        file = "" if isinstance(source, str) else f"{os.fsdecode(source)}, "
        raise ValueError(f"{file}{place(text, refusal.offset)}: {refusal}") from None
