"""
Sage's integration, in a process of its own.

There it can be stopped, and can be given assumptions and answers that the user's session never sees.
"""

import os
import pickle
import select
import signal
import time
import warnings
from collections.abc import Callable
from contextlib import suppress

from sage.symbolic.assumptions import assume, forget
from sage.symbolic.integration.integral import indefinite_integral

from ..sage_types import Expression

# Maxima repeats a question until an answer suits it. These are the generic ones; the result is checked in any case.
_ANSWERS = """
(let ((last nil) (answers nil))
  (defun maxima::retrieve (question flag)
    (declare (ignore flag))
    (unless (equal question last) (setq last question answers '(maxima::$pos maxima::$no maxima::$nonzero maxima::$neg)))
    (or (pop answers) (error "no answer suits"))))
"""
# On a busy machine the child may wait for a processor this many times as long as it runs.
_PATIENCE = 5


def _integrated(integrand: Expression, x: Expression, is_positive: bool) -> Expression | None:
    from sage.interfaces.maxima_lib import maxima_lib
    from sage.libs.ecl import ecl_eval

    forget()
    # Sage would hand what Maxima leaves to other systems, here and again when it is unpickled.
    indefinite_integral.integrators = []
    ecl_eval(_ANSWERS)
    maxima_lib.eval("gamma_expand: true")
    if is_positive:
        maxima_lib.eval("domain: real")
        assume(x > 0)
    result = integrand.integrate(x, algorithm="maxima")
    return None if "integrate(" in str(result) else result


def _in_child(job: Callable[[], Expression], seconds: float, pipe: int) -> None:
    try:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, seconds)
        silent = os.open(os.devnull, os.O_RDWR)
        for stream in range(3):
            os.dup2(silent, stream)
        with os.fdopen(pipe, "wb") as file:
            file.write(pickle.dumps(job()))
    finally:
        os._exit(0)


def antiderivative(
    integrand: Expression, x: Expression, is_positive: bool, seconds: float
) -> tuple[Expression | None, float]:
    """Sage's unchecked answer, if it has one within that processor time; and the time that it took."""
    # Loaded once here, and not in each child.
    import sage.interfaces.maxima_lib  # noqa: F401

    source, sink = os.pipe()
    with warnings.catch_warnings():
        # The child needs none of the other threads.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if not child:
        _in_child(lambda: _integrated(integrand, x, is_positive), seconds, sink)
    chunks, deadline = [], time.monotonic() + _PATIENCE * seconds + 1
    # If the session ignores SIGCHLD, the system removes the child and its account.
    began, spent = time.monotonic(), None
    try:
        os.close(sink)
        while select.select([source], [], [], max(deadline - time.monotonic(), 0))[0] and (
            chunk := os.read(source, 2**16)
        ):
            chunks.append(chunk)
    finally:
        os.close(source)
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            _, _, usage = os.wait4(child, 0)
            spent = usage.ru_utime + usage.ru_stime
    spent = time.monotonic() - began if spent is None else spent
    with suppress(EOFError, pickle.UnpicklingError, RuntimeError, ValueError):
        return pickle.loads(b"".join(chunks)), spent
    return None, spent
