"""
Local solutions of linear differential equations and systems with power series coefficients.

The names below, and the methods of what they return, are the public interface. Module paths are internal.
"""

from . import _sage_check  # noqa: F401
from .algebra.parent import ThetaAlgebra
from .arithmetic.parameter_extensions import _stored_extension
from .desolve.boundary.eigenvalues import find_eigenvalue
from .desolve.closed_form import desolve_closed_form
from .desolve.result import _stored_series
from .desolve.series import desolve_series
from .errors import LimitError, RankError
from .mathematica.reading import read_mathematica

__all__ = [
    "LimitError",
    "RankError",
    "ThetaAlgebra",
    "desolve_closed_form",
    "desolve_series",
    "find_eigenvalue",
    "read_mathematica",
]

# Pickles record these paths, and the package's own name is the only one that will never move.
ThetaAlgebra.__module__ = _stored_extension.__module__ = _stored_series.__module__ = __name__
