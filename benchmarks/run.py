"""Time and peak memory of `comtl ild`, as ratios beside a baseline in the same run.

Usage: python benchmarks/run.py [--baseline SCRIPT] [--sample FILE.s4p ...] [--repeats N]

The baseline is a script that takes a folder or a file and prints each file's name and FOM_ILD.
The samples are four-ports of 2 to 4 MB with through paths 1->2 and 3->4. Needs Linux or macOS.
"""

import argparse
import compileall
import csv
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import comtl

SHARED = Path(__file__).resolve().parents[2] / "shared"
SAMPLES = ["cable1_tx", "ck_c2c_12db_thru", "ck_ca19_thru", "ex2_thru", "smtio_10in_thru"]
SAMPLES += ["whisper43_nelco_thru"]
COMTL = [sys.executable, "-m", "comtl"]


def run_once(command):
    """Seconds, peak resident MB of the largest process, and standard output."""
    with tempfile.TemporaryFile("w+") as out:
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, command)), stdout=out, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            sys.exit(f"exit status {child.returncode}: {' '.join(map(str, command))}")
        out.seek(0)
        return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), out.read()


def measure(commands, repeats):
    """Each command's median seconds and MB. They take turns, so that all meet the same load."""
    runs = [[run_once(command) for command in commands] for _ in range(repeats)]
    return [
        tuple(statistics.median(run[i] for run in own) for i in (0, 1))
        for own in zip(*runs, strict=True)
    ]


def make_lot(folder, samples, count, place):
    folder.mkdir()
    for i in range(count):
        place(samples[i % len(samples)], folder / f"{i:04}.s4p")
    return folder


def check_agreement(baseline, lot):
    theirs = dict(line.split() for line in run_once([*baseline, lot])[2].splitlines())
    ours = list(csv.DictReader(run_once([*COMTL, "ild", lot, "--format", "csv"])[2].splitlines()))
    worst = max(abs(float(r["fom_ild_db"]) - float(theirs[Path(r["file"]).name])) for r in ours)
    if len(ours) != len(theirs) or worst > 1e-6:
        sys.exit(f"comtl and the baseline disagree, by up to {worst:g} dB")
    print(f"{len(ours)} files; FOM_ILD agrees with the baseline to {worst:.0e} dB")


def speed(baseline, lot, repeats):
    ours = [[*COMTL, "ild", lot, "--jobs", jobs] for jobs in (1, 2)]
    (base, _), *results = measure([[*baseline, lot], *ours], repeats)
    print(f"\nThe lot: baseline {base:.2f} s")
    for jobs, (seconds, _) in enumerate(results, 1):
        print(f"  --jobs {jobs}: {seconds:.2f} s, {base / seconds:.1f}x the baseline's speed")
    one = lot / "0003.s4p"
    (base, _), (seconds, _) = measure([[*baseline, one], [*COMTL, "ild", one]], 7 * repeats)
    print(f"One file: baseline {base:.3f} s, comtl {seconds:.3f} s, {base / seconds:.2f}x")


def memory(lot, big_lot):
    print("\nPeak memory, 1,000 files against 100")
    for jobs in (1, 2):
        commands = [[*COMTL, "ild", folder, "--jobs", jobs] for folder in (lot, big_lot)]
        (_, few), (_, many) = measure(commands, 1)
        print(f"  --jobs {jobs}: {many:.0f} MB against {few:.0f} MB, {many / few:.2f}x")


def scaling(folder, repeats):
    print("\n100,000 points against 10,000, less what a file of 100 points takes")
    plain = [folder / f"plain{points}.s4p" for points in (100, 10_000, 100_000)]
    commas = [path.with_stem(f"commas_{path.stem}") for path in plain]
    for points, path, other in zip((100, 10_000, 100_000), plain, commas, strict=True):
        step = 30 / points
        grid = ["--fmin", step, "--fmax", 30, "--fstep", step]
        run_once([*COMTL, "tline", "--length", 151, *grid, "-o", path])
        with path.open() as source, other.open("w") as target:
            target.writelines(line.replace(".", ",") for line in source)
    for name, paths in (("plain", plain), ("decimal commas", commas)):
        floor, small, large = measure([[*COMTL, "ild", path] for path in paths], repeats)
        for i, unit in enumerate(("s", "MB")):
            a, b = small[i] - floor[i], large[i] - floor[i]
            print(f"  {name}: {b:.3g} {unit} against {a:.3g} {unit}, {b / a:.1f}x")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--baseline", type=Path, default=SHARED / "baseline_skrf.py")
    parser.add_argument("--sample", type=Path, nargs="+")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    samples = arguments.sample or [SHARED / "channels" / f"{name}.s4p" for name in SAMPLES]
    for path in (arguments.baseline, *samples):
        if not path.is_file():
            sys.exit(f"{path}: no such file. Give --baseline and --sample")
    compileall.compile_dir(Path(comtl.__file__).parent, quiet=1)  # as an installation does
    baseline = [sys.executable, arguments.baseline]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lot = make_lot(folder / "lot", samples, 100, shutil.copyfile)
        check_agreement(baseline, lot)
        speed(baseline, lot, arguments.repeats)
        memory(lot, make_lot(folder / "big", sorted(lot.iterdir()), 1000, os.link))
        scaling(folder, arguments.repeats)


if __name__ == "__main__":
    main()
