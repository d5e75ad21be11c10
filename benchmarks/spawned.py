"""The default --jobs where workers are spawned, as on Windows and macOS."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from threading import Thread

from measuring import make_lot

ROOT = Path(__file__).resolve().parents[1]
SPAWNING = (
    "import multiprocessing; multiprocessing.set_start_method('spawn'); "
    "from comtl.__main__ import start; start()"
)


def _seconds(command):
    """Time a command. All its streams are pipes, which Python needs under Wine."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    start = time.perf_counter()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    child = subprocess.Popen(command, cwd=ROOT, env=environment, **pipes)
    # Wine's server may hold the pipe for longer than the command runs.
    Thread(target=child.stdout.raw.readall, daemon=True).start()
    if child.wait():
        sys.exit(f"exit status {child.returncode}: {' '.join(command)}")
    return time.perf_counter() - start


def spawned(folder, arguments):
    print("ild with spawned workers, against --jobs 1")
    copies = [shutil.copy(sample, folder) for sample in arguments.sample]
    for count, others in ((6, [[], ["--jobs", "2"]]), (120, [[]])):
        lot = os.path.relpath(make_lot(folder / str(count), copies, count, os.link), ROOT)
        command = [arguments.python or sys.executable, "-c", SPAWNING, "ild", lot]
        ways = [["--jobs", "1"], *others]
        runs = [[_seconds(command + way) for way in ways] for _ in range(arguments.repeats)]
        one, *times = map(statistics.median, zip(*runs, strict=True))
        for way, seconds in zip(others, times, strict=True):
            name = " ".join(way) or "the default"
            print(f"  {count} files, {name}: {seconds:.1f} s, {seconds / one:.2f}x", flush=True)
