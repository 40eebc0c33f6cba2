"""Time all rows, or those named on the command line. Exits with 1 if two answers disagree."""

import gc
import multiprocessing
import os
import platform
import sys
import time
from pathlib import Path

from sage.version import version

from .table import rows

_WARM_UP = 0.04
_MOST_RUNS = 7
_SECONDS_FOR_REPEATS = 4


def _megabytes(field):
    """A figure of this process from Linux; ``None`` elsewhere."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith(field)), None)


def _best_time(job, times_itself):
    """The best time of a few runs, and the last result."""
    times = []
    while len(times) < _MOST_RUNS and sum(times) < _SECONDS_FOR_REPEATS:
        result = None
        gc.collect()
        start = time.perf_counter()
        result = job(1)
        seconds, result = result if times_itself else (time.perf_counter() - start, result)
        times.append(seconds)
    return min(times), result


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
    row.ours(_WARM_UP)
    ours, result = _best_time(row.ours, False)
    if row.other is None:
        return ours, None, row.check(result, None)
    row.other(_WARM_UP)
    other, expected = _best_time(row.other, row.times_itself)
    return ours, other, row.check(result, expected)


def _verdict(row, ours, other):
    ratio = other / ours if row.is_speedup else ours / other

    def reaches(bound):
        return ratio >= bound if row.is_speedup else ratio <= bound

    targets = [
        f"{name} {bound:g}: {'met' if reaches(bound) else 'MISSED'}"
        for name, bound in (("required", row.least), ("goal", row.goal))
        if bound
    ]
    return f"{ratio:.1f}x {'faster' if row.is_speedup else 'the time'} ({', '.join(targets)})"


def _side(seconds, megabytes):
    return f"{seconds:.3f} s" + ("" if megabytes is None else f", {megabytes:.1f} MB")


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
        ours, other, agrees = _in_child(_times, row)
        print(f"  sage_egsolve: {_side(ours, _in_child(_peak_memory, row.ours))}")
        if other is not None:
            print(
                f"  {row.against}: {_side(other, None if row.times_itself else _in_child(_peak_memory, row.other))}"
            )
            print(f"  {_verdict(row, ours, other)}")
        print(f"  the check of the answers {'passed' if agrees else 'FAILED'}", flush=True)
        all_agree &= agrees
    sys.exit(0 if all_agree else 1)


main(sys.argv[1:])
