"""Time all rows, or those named on the command line. Exits with 1 if two answers disagree."""

import gc
import multiprocessing
import os
import platform
import sys
import time
from pathlib import Path

from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from sage.version import version

from .floor import floor_time
from .table import rows

_WARM_UP = 0.04
_FEWEST_RUNS = 3
_MOST_RUNS = 15
_SECONDS_FOR_REPEATS = 10
_PATIENCE = 60


def _megabytes(field):
    """A figure of this process from Linux; ``None`` elsewhere."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith(field)), None)


def _run(job, times_itself):
    """A job that does not finish in time has no result."""
    gc.collect()
    start = time.perf_counter()
    try:
        alarm(_PATIENCE)
        result = job(1)
    except AlarmInterrupt:
        return _PATIENCE, None
    finally:
        cancel_alarm()
    return result if times_itself else (time.perf_counter() - start, result)


def _peak_memory(job):
    """How far one run raises the resident memory above that of a warmed-up process."""
    job(_WARM_UP)
    before = _megabytes("VmRSS")
    job(1)
    return None if before is None else _megabytes("VmHWM") - before


def _in_child(function, *arguments):
    """Run in a forked process, so that no job inherits the caches or the freed memory of another."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    process = context.Process(target=lambda: writer.send(function(*arguments)))
    process.start()
    writer.close()
    result = reader.recv()
    process.join()
    return result


def _times(row):
    """The best time of each side, and whether they agree. They take turns, so that a busy moment hits both."""
    sides = [(row.ours, False)] + [(row.other, row.times_itself)] * (row.other is not None)
    for job, _ in sides:
        job(_WARM_UP)
    rounds = []
    while len(rounds) < _FEWEST_RUNS or (len(rounds) < _MOST_RUNS and sum(map(sum, rounds)) < _SECONDS_FOR_REPEATS):
        results = None
        seconds, results = zip(*(_run(*side) for side in sides))
        rounds.append(seconds)
        # A peer that takes this long runs once.
        if seconds[1:] and seconds[1] > _PATIENCE / 2:
            sides = [sides[0], (lambda _, known=(seconds[1], results[1]): known, True)]
    best = [*map(min, zip(*rounds)), None]
    floor = floor_time(results[0]) if row.has_floor else None
    return best[0], best[1], floor, row.check(*(*results, None)[:2])


def _verdict(row, ours, other, quantity):
    ratio = other / ours if row.is_speedup else ours / other

    def reaches(bound):
        return ratio >= bound if row.is_speedup else ratio <= bound

    targets = [
        f"{name} {bound:g}: {'met' if reaches(bound) else 'MISSED'}"
        for name, bound in (("required", row.least), ("goal", row.goal))
        if bound
    ]
    return f"{ratio:.1f}x {'faster' if row.is_speedup else 'the ' + quantity} ({', '.join(targets)})"


def _side(seconds, megabytes):
    return (
        "stopped after " * (seconds == _PATIENCE)
        + f"{seconds:.3f} s"
        + ("" if megabytes is None else f", {megabytes:.1f} MB")
    )


def main(names):
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, Sage {version}")
    table = list(rows())
    if unknown := set(names) - {row.name for row in table}:
        sys.exit(f"no such rows: {sorted(unknown)}; there are {[row.name for row in table]}")
    # Keep Sage's own objects out of every garbage collection, for both sides alike.
    gc.freeze()
    all_agree = True
    for row in (row for row in table if row.name in names or not names):
        print(f"\n[{row.name}] {row.work}", flush=True)
        if row.missing:
            print(f"  skipped: {row.missing}")
            continue
        ours, other, floor, agrees = _in_child(_times, row)
        memory = _in_child(_peak_memory, row.ours)
        print(f"  sage_egsolve: {_side(ours, memory)}")
        if floor is not None:
            print(f"  {ours / floor:.1f}x the floor of {floor:.3f} s for lowest terms")
        if other is not None:
            other_memory = None if row.times_itself or other > _PATIENCE / 2 else _in_child(_peak_memory, row.other)
            print(f"  {row.against}: {_side(other, other_memory)}")
            print(f"  {_verdict(row, ours, other, 'time')}")
            if row.bounds_memory and other_memory:
                print(f"  {_verdict(row, memory, other_memory, 'memory')}")
        print(f"  the check of the answers {'passed' if agrees else 'FAILED'}", flush=True)
        all_agree &= agrees
    sys.exit(0 if all_agree else 1)


main(sys.argv[1:])
