"""Time all rows, or the rows and groups named on the command line. Exits with 1 if a check of answers fails."""

import gc
import os
import platform
import sys
import time
from statistics import median

from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from sage.version import version

from .floor import floor_time
from .runs import PATIENCE, WARM_UP, fresh_run, in_child, megabytes
from .table import MEDIANS, rows

_FEWEST_RUNS = 3
_MOST_RUNS = 15
_SECONDS_FOR_REPEATS = 10


def _run(job, times_itself):
    """A job that does not finish in time has no result."""
    gc.collect()
    start = time.perf_counter()
    try:
        alarm(PATIENCE)
        result = job(1)
    except AlarmInterrupt:
        return PATIENCE, None
    finally:
        cancel_alarm()
    return result if times_itself else (time.perf_counter() - start, result)


def _peak_memory(job):
    """How far one run raises the resident memory above that of a warmed-up process."""
    job(WARM_UP)
    before = megabytes("VmRSS")
    job(1)
    return None if before is None else megabytes("VmHWM") - before


def _needs_more(rounds):
    return len(rounds) < _FEWEST_RUNS or (len(rounds) < _MOST_RUNS and sum(map(sum, rounds)) < _SECONDS_FOR_REPEATS)


def _times(row):
    """The best time of each side, and whether they agree. They take turns, so that a busy moment hits both."""
    sides = [(row.ours, False)] + [(row.other, row.times_itself)] * (row.other is not None)
    for job, _ in sides:
        job(WARM_UP)
    rounds = []
    while _needs_more(rounds):
        results = None
        seconds, results = zip(*(_run(*side) for side in sides))
        rounds.append(seconds)
        # A peer that takes this long runs once.
        if seconds[1:] and seconds[1] > PATIENCE / 2:
            sides = [sides[0], (lambda _, known=(seconds[1], results[1]): known, True)]
    best = [*map(min, zip(*rounds)), None]
    floor = floor_time(results[0]) if row.has_floor else None
    return best[0], best[1], floor, row.check(*(*results, None)[:2])


def _measure(row):
    """The time and memory of each side, the floor, and whether the answers agree."""
    ours, other, floor, agrees = in_child(_times, row)
    has_memory = other is not None and not row.times_itself and other <= PATIENCE / 2
    other_memory = in_child(_peak_memory, row.other) if has_memory else None
    return (ours, in_child(_peak_memory, row.ours)), (other, other_memory), floor, agrees


def _measure_fresh(row):
    """The same, with each run in a process of its own. A side that takes long runs once."""
    if row.prepare:
        row.prepare()
    row.ours(WARM_UP)
    gc.freeze()
    jobs = [row.ours] + [row.other] * (row.other is not None and not row.times_itself)
    runs, rounds = [[] for _ in jobs], []
    while _needs_more(rounds):
        for job, own in zip(jobs, runs):
            if not own or own[0].seconds <= PATIENCE / 2:
                own.append(fresh_run(job))
        rounds.append([own[-1].seconds for own in runs])
    best = [min(own, key=lambda run: run.seconds) for own in runs] + ([row.other()] if row.times_itself else [])
    ours, other, *_ = [(run.seconds, run.megabytes) for run in best] + [(None, None)]
    results = [run.result() for run in best] + [None]
    return ours, other, None, results[0] is not None and bool(row.check(*results[:2]))


def _verdict(ratio, least, goal, is_speedup=True, quantity="time"):
    def reaches(bound):
        return ratio >= bound if is_speedup else ratio <= bound

    targets = ", ".join(
        f"{name} {bound:.3g}: {'met' if reaches(bound) else 'MISSED'}"
        for name, bound in (("required", least), ("goal", goal))
        if bound
    )
    figure = f"{ratio:.2g}" if ratio < 1 else f"{ratio:.1f}"
    return f"{figure}x {'as fast' if is_speedup else 'the ' + quantity}" + f" ({targets})" * bool(targets)


def _side(seconds, memory):
    return (
        "stopped after " * (seconds == PATIENCE) + f"{seconds:.3f} s" + ("" if memory is None else f", {memory:.1f} MB")
    )


def _report(row):
    """Measure and print. Returns the ratio of the times, and whether the answers agree."""
    (ours, memory), (other, other_memory), floor, agrees = (
        in_child(_measure_fresh, row) if row.is_fresh else _measure(row)
    )
    print(f"  sage_egsolve: {_side(ours, memory)}")
    if floor is not None:
        print(f"  {ours / floor:.1f}x the floor of {floor:.3f} s for lowest terms")
    ratio = None
    if other is not None:
        ratio = other / ours if row.is_speedup else ours / other
        print(f"  {row.against}: {_side(other, other_memory)}")
        print(f"  {_verdict(ratio, row.least, row.goal, row.is_speedup)}")
        if row.bounds_memory and memory is not None and other_memory:
            print(f"  {_verdict(memory / other_memory, row.least, row.goal, False, 'memory')}")
    if ours == PATIENCE:
        print("  FAILED: there is no answer to check", flush=True)
    elif agrees and other == PATIENCE:
        print("  there is no second answer to compare with", flush=True)
    else:
        print(f"  the check of the answers {'passed' if agrees else 'FAILED'}", flush=True)
    return ratio, agrees


def _summarise(table, ratios):
    for group, targets in MEDIANS.items():
        members = [row for row in table if row.group == group]
        if found := {row.name: ratios[row.name] for row in members if row.name in ratios}:
            worst = min(found, key=found.get)
            print(f"\n[{group}] {len(found)} of {len(members)} rows")
            print(f"  the median: {_verdict(median(found.values()), *targets)}")
            print(f"  the worst, {worst}: {_verdict(found[worst], members[0].least, members[0].goal)}")


def main(names):
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, Sage {version}")
    table = list(rows())
    known = [*(row.name for row in table), *dict.fromkeys(row.group for row in table if row.group)]
    if unknown := set(names) - set(known):
        sys.exit(f"no such rows: {sorted(unknown)}; there are {known}")
    # Keep Sage's own objects out of every garbage collection, for both sides alike.
    gc.freeze()
    all_agree, ratios = True, {}
    for row in (row for row in table if row.name in names or row.group in names or not names):
        print(f"\n[{row.name}] {row.work}", flush=True)
        if row.missing:
            print(f"  skipped: {row.missing}")
            continue
        ratios[row.name], agrees = _report(row)
        all_agree &= agrees
    _summarise(table, ratios)
    sys.exit(0 if all_agree else 1)


main(sys.argv[1:])
