"""
The transition matrix of a system, by this package or by an earlier release of it.

The release runs this module as a program, so it may use only what that release offers.
"""

import os
import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path

from sage.all import QQ, PolynomialRing, matrix

import sage_egsolve

from .row import after
from .runs import measured

_VARIABLE = "EGSOLVE_RELEASE"
_RELEASE = Path(os.environ.get(_VARIABLE, "")).resolve()
NO_RELEASE = (
    None
    if os.environ.get(_VARIABLE) and (_RELEASE / "sage_egsolve").is_dir()
    else f"{_VARIABLE} does not name a source folder of the release"
)


def _algebra():
    return sage_egsolve.ThetaAlgebra(PolynomialRing(QQ, "x"))


def warming_equation(theta, x):
    """No row has its singular points or their field."""
    return (1 + x + 11 * x**2) * theta**2 + x * theta + x


def warm_up():
    A = _algebra()
    x = A.base_ring().gen()
    L = warming_equation(A.gen(), x)
    L.monodromy_matrices(0, 10)
    L.regular_solutions()[0].evaluate(QQ((1, 3)), 10)
    A.first_order_system(matrix([[1 / (3 * x), 1 / (x + 7)], [1 / x, 0]])).transition_matrix([0, 1], 10)


def transition(M, path, digits):
    return _algebra().first_order_system(M).transition_matrix(path, digits)


def by_release(M, path, digits):
    """The ``Run`` of the release, which times itself."""
    folders = os.pathsep.join(map(str, (_RELEASE, Path(__file__).resolve().parents[1])))
    environment = os.environ | {"PYTHONPATH": folders, _VARIABLE: str(_RELEASE)}
    command, given = [sys.executable, "-m", __name__], pickle.dumps((M, path, digits))
    return pickle.loads(subprocess.check_output(command, input=given, cwd=_RELEASE, env=environment))


if __name__ == "__main__":
    if not Path(sage_egsolve.__file__).resolve().is_relative_to(_RELEASE):
        sys.exit(f"{sage_egsolve.__file__} is not the release")
    job = partial(transition, *pickle.load(sys.stdin.buffer))
    sys.stdout.buffer.write(pickle.dumps(measured(after(warm_up, job))))
