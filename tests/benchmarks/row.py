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
    # Whether each run has a process of its own. An ``other`` that times itself then runs once, and returns its ``Run``.
    is_fresh: bool = False
    # What such a row does once before its runs, outside the timing.
    prepare: Callable | None = None
    # A name that selects several rows.
    group: str | None = None


def scaled(job, count):
    return lambda scale: job(max(int(count * scale), min(count, 20)))


def after(warm_up, job):
    return lambda scale: job() if scale == 1 else warm_up()


def fixed(job):
    return lambda _: job()
