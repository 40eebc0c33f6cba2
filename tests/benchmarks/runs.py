"""Runs in forked processes, so that no job inherits the caches or the freed memory of another."""

import gc
import multiprocessing
import pickle
import time
from dataclasses import dataclass
from pathlib import Path

WARM_UP = 0.04
PATIENCE = 60


def megabytes(field):
    """A figure of this process from Linux; ``None`` elsewhere."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith(field)), None)


def in_child(function, *arguments, patience=None):
    """The result of the function; ``None`` if it takes more seconds than that."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    process = context.Process(target=lambda: writer.send(function(*arguments)))
    process.start()
    writer.close()
    try:
        return reader.recv() if reader.poll(patience) else None
    finally:
        process.kill()
        process.join()


@dataclass
class Run:
    seconds: float
    megabytes: float | None = None
    # Unpickling builds number fields, which later runs must not find.
    pickled: bytes | None = None

    def result(self):
        return None if self.pickled is None else pickle.loads(self.pickled)


def measured(job):
    """Warm up, and run once in this process."""
    job(WARM_UP)
    gc.collect()
    before, start = megabytes("VmRSS"), time.perf_counter()
    result = job(1)
    seconds = time.perf_counter() - start
    return Run(seconds, None if before is None else megabytes("VmHWM") - before, pickle.dumps(result))


def fresh_run(job):
    """A job that does not finish in time has no result."""
    return in_child(measured, job, patience=PATIENCE) or Run(PATIENCE)
