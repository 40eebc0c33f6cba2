"""
Transition matrices of published systems, by this package or by an earlier release of it.

The release runs this module as a program, so it may use only what that release offers.
"""

import os
import pickle
import subprocess
import sys
from functools import cache, partial
from pathlib import Path

from sage.all import QQ, Infinity, PolynomialRing, matrix

import research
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
PATHS = {"drell-yan": [0, 1], "lee_3": [QQ((1, 2)), Infinity], "pap_1": [0, QQ((3, 13))]}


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


@cache
def system(name):
    """The matrix at eps = 1/101. That of drell-yan is in the format of Fuchsia, in the folder beside."""
    return research.fuchsia("../drell-yan/matrix" if name == "drell-yan" else name, QQ((1, 101)))


def transition(name, digits, path=None):
    return _algebra().first_order_system(system(name)).transition_matrix(path or PATHS[name], digits)


def by_release(name, digits):
    """The ``Run`` of the release, which times itself."""
    folders = os.pathsep.join(map(str, (_RELEASE, Path(__file__).resolve().parents[1])))
    command = [sys.executable, "-m", __name__, name, str(digits)]
    environment = os.environ | {"PYTHONPATH": folders, _VARIABLE: str(_RELEASE)}
    return pickle.loads(
        subprocess.run(command, cwd=_RELEASE, env=environment, stdout=subprocess.PIPE, check=True).stdout
    )


def _main(name, digits):
    if not Path(sage_egsolve.__file__).resolve().is_relative_to(_RELEASE):
        sys.exit(f"{sage_egsolve.__file__} is not the release")
    system(name)
    sys.stdout.buffer.write(pickle.dumps(measured(after(warm_up, partial(transition, name, int(digits))))))


if __name__ == "__main__":
    _main(*sys.argv[1:])
