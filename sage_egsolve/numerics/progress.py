"""One line that says how far a long run is. It appears only for a person: in a terminal, or in a notebook."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from sage.misc.verbose import get_verbose, verbose

# In seconds.
PATIENCE = 3.0
_INTERVAL = 0.25


def _is_watched() -> bool:
    if getattr(sys.modules.get("sage.doctest"), "DOCTEST_MODE", False):
        return False
    if type(sys.stdout).__module__.partition(".")[0] == "ipykernel":
        return True
    return all(hasattr(stream, "isatty") and stream.isatty() for stream in (sys.stdout, sys.stderr))


class Progress:
    def __init__(self) -> None:
        self._start = monotonic()
        self._next = self._start + PATIENCE
        self._bits = self._steps = 0
        self._place: object = None
        # The length of the line on the screen.
        self._shown = 0

    def begin(self, bits: int) -> None:
        """A pass along the whole path."""
        self._bits, self._steps = bits, 0

    def step(self, place: object) -> None:
        self._steps, self._place = self._steps + 1, place
        if get_verbose() >= 1:
            verbose(f"step {self._steps} at {self._bits} bits is at {place}")
        self._show("")

    def summed(self, count: int, expected: float) -> None:
        if get_verbose() >= 2:
            verbose(f"{count} terms are summed, of about {expected:.0f}", level=2)
        self._show(f", term {count} of about {max(count, expected):.0f}")

    def _show(self, detail: str) -> None:
        if (now := monotonic()) < self._next:
            return
        self._next = now + _INTERVAL
        if _is_watched():
            place = f" at {str(self._place)[:24]}" if self._steps else ""
            self._write(f"{now - self._start:.0f} s: {self._bits} bits, step {self._steps}{place}{detail}"[:79])

    def _write(self, line: str) -> None:
        # The length is noted first, so that an interrupt leaves nothing that would not be wiped.
        self._shown = max(self._shown, len(line))
        sys.stdout.write(f"\r{line:<{self._shown}}\r")
        sys.stdout.flush()

    def wipe(self) -> None:
        if self._shown:
            self._write("")
            self._shown = 0


@contextmanager
def watched() -> Iterator[Progress]:
    progress = Progress()
    try:
        yield progress
    finally:
        progress.wipe()
