"""Time and peak memory of whole processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"
COMTL = [sys.executable, "-m", "comtl"]


def run_once(command, cores=None):
    """Seconds, peak resident MB of the largest process, and standard output."""
    with tempfile.TemporaryFile("w+") as out:
        start = time.perf_counter()
        pin = cores and (lambda: os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores]))
        words = list(map(str, command))
        child = subprocess.Popen(words, stdout=out, stderr=subprocess.DEVNULL, preexec_fn=pin)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode not in (0, 1):  # 1 is a failed limit
            sys.exit(f"exit status {child.returncode}: {' '.join(map(str, command))}")
        out.seek(0)
        return seconds, usage.ru_maxrss / 2**10, out.read()


def measure(commands, repeats, cores=None):
    """Each command's median seconds and MB. They take turns, so that all meet the same load."""
    runs = [[run_once(command, cores) for command in commands] for _ in range(repeats)]
    return [
        tuple(statistics.median(run[i] for run in own) for i in (0, 1))
        for own in zip(*runs, strict=True)
    ]


def make_lot(folder, samples, count, place):
    folder.mkdir()
    for i in range(count):
        place(samples[i % len(samples)], folder / f"{i:04}.s4p")
    return folder
