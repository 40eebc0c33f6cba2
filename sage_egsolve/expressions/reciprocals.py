"""The inverse functions that are others of the reciprocal. Sage's derivatives of four hold for positive arguments only."""

from sage.functions.hyperbolic import arccosh, arccsch, arcsech, arcsinh
from sage.functions.trig import arccos, arccsc, arcsec, arcsin
from sage.symbolic.ring import SR

from ..sage_types import Expression

OF_RECIPROCALS = {arcsec: arccos, arccsc: arcsin, arcsech: arccosh, arccsch: arcsinh}


def differentiable(expression: Expression) -> Expression:
    """The same function, in a form whose derivatives Sage gets right."""
    z = SR.wild()
    for function, other in OF_RECIPROCALS.items():
        if expression.has(function(z)):
            expression = expression.subs({function(z): other(~z)})
    return expression
