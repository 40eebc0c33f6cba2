"""Say what to install when Sage is missing or too old. Runs on import."""

import re
from importlib import import_module

_ADVICE = (
    "Install sage-egsolve into SageMath 10 or later with "
    """`sage -c "import subprocess, sys; subprocess.run([sys.executable, '-m', 'pip', 'install', '.'])"`, """
    'or get the Sage library as wheels with `pip install ".[passagemath]"` '
    "(the package passagemath-standard: about 4 GB, and some minutes)."
)


def _require_sage() -> None:
    try:
        version = import_module("sage.version").version
    except ImportError as error:
        raise ImportError(f"sage_egsolve needs SageMath, and none was found. {_ADVICE}") from error
    major = re.match(r"\d+", version)
    if major and int(major.group()) < 10:
        raise ImportError(f"SageMath {version} is too old for sage_egsolve. {_ADVICE}")
    try:
        # Sage's modules import each other in cycles, and only this order is sure to work.
        import_module("sage.all")
    except ImportError as error:
        raise ImportError(f"sage_egsolve needs the whole Sage library ({error}). {_ADVICE}") from error


_require_sage()
