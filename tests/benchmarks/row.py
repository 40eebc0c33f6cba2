"""One comparison."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec

NO_PEER = None if find_spec("ore_algebra") else "ore_algebra cannot be imported"


@dataclass
class Row:
    """``ours`` and ``other`` take a scale: 1 for the timed run, and a small fraction to warm up."""

    name: str
    work: str
    against: str
    ours: Callable
    other: Callable | None
    check: Callable
    # A lower bound for other/ours if ``is_speedup``, and otherwise an upper bound for ours/other.
    least: float | None = None
    goal: float | None = None
    is_speedup: bool = True
    missing: str | None = None
    times_itself: bool = False
    bounds_memory: bool = False
    # Whether to report the time of building our numbers from their numerators and denominators.
    has_floor: bool = False


def scaled(job, count):
    return lambda scale: job(max(int(count * scale), min(count, 20)))


def fixed(job):
    return lambda _: job()
