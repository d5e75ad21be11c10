"""`ild`, whose time goes into reading files."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

from measuring import COMTL, make_lot, measure, run_once

# As on a Python for which pysimdjson has no wheels
WITHOUT_SIMDJSON = (
    "import sys; sys.modules['simdjson'] = None; from comtl.cli.main import run; run()"
)


def check_agreement(baseline, lot):
    theirs = dict(line.split() for line in run_once([*baseline, lot])[2].splitlines())
    ours = list(csv.DictReader(run_once([*COMTL, "ild", lot, "--format", "csv"])[2].splitlines()))
    worst = max(abs(float(r["fom_ild_db"]) - float(theirs[Path(r["file"]).name])) for r in ours)
    if len(ours) != len(theirs) or worst > 1e-6:
        sys.exit(f"comtl and the baseline disagree, by up to {worst:g} dB")
    print(f"{len(ours)} files; FOM_ILD agrees with the baseline to {worst:.0e} dB")


def speed(baseline, lot, repeats):
    ours = [[*COMTL, "ild", lot, "--jobs", jobs] for jobs in (1, 2)]
    ours.append([sys.executable, "-c", WITHOUT_SIMDJSON, "ild", lot, "--jobs", 1])
    (base, _), *results = measure([[*baseline, lot], *ours], repeats)
    print(f"\nThe lot: baseline {base:.2f} s")
    for jobs, (seconds, _) in zip((1, 2, "1 with orjson"), results, strict=True):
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


def forms(folder, repeats):
    print("\nA four-port of 100,000 points in other forms, against the plain one")
    plain = folder / "plain.s4p"
    run_once([*COMTL, "tline", "--length", 151, "--fmax", 30, "--fstep", 3e-4, "-o", plain])
    with plain.open() as source:
        head = "".join(iter(source.readline, "# Hz S RI R 50\n")) + "# Hz S RI R 50\n"
    changes = {
        "decimal commas": lambda lines: (line.replace(".", ",") for line in lines),
        "commas and semicolons": lambda lines: (
            x.replace(".", ",").replace(" ", ";") for x in lines
        ),
        "comma-separated": lambda lines: (line.replace(" ", ",") for line in lines),
        "two segments out of order": _second_half_first,
    }
    paths = [folder / f"form{i}.s4p" for i in range(len(changes))]
    for change, path in zip(changes.values(), paths, strict=True):
        with plain.open() as source, path.open("w") as target:
            target.write(source.read(len(head)))
            target.writelines(change(source))
    (base_s, base_mb), *results = measure([[*COMTL, "ild", p] for p in (plain, *paths)], repeats)
    print(f"  plain: {base_s:.2f} s, {base_mb:.0f} MB")
    for name, (seconds, mb) in zip(changes, results, strict=True):
        print(f"  {name}: {seconds / base_s:.2f}x the time, {mb / base_mb:.2f}x the memory")


def _second_half_first(lines):
    first = [next(lines) for _ in range(4 * 50_000)]
    yield from lines
    yield from first


def ild(folder, arguments):
    baseline = [sys.executable, arguments.baseline]
    lot = make_lot(folder / "lot", arguments.sample, 100, shutil.copyfile)
    check_agreement(baseline, lot)
    speed(baseline, lot, arguments.repeats)
    memory(lot, make_lot(folder / "big", sorted(lot.iterdir()), 1000, os.link))
    forms(folder, arguments.repeats)


def fixtures(folder, arguments):
    # In a process of its own, since a child's peak memory starts at its parent's.
    maker = Path(__file__).with_name("make_fixtures.py")
    subprocess.run([sys.executable, maker, folder, *arguments.sample], check=True)
    lot = make_lot(folder / "lot", sorted((folder / "measured").iterdir()), 100, shutil.copyfile)
    ways = [("--fixture", "board.s4p"), ("--fixture", "leg.s2p"), ("--2xthru", "2xthru.s4p")]
    plain = [*COMTL, "ild", lot, "--jobs", 1]
    commands = [plain, *([*plain, flag, folder / name] for flag, name in ways)]
    (base_s, base_mb), *results = measure(commands, arguments.repeats, 1)
    print(f"ild on 100 files, with the fixtures left on: {base_s:.2f} s and {base_mb:.0f} MB")
    for (flag, name), (seconds, mb) in zip(ways, results, strict=True):
        print(f"  {flag} {name}: {seconds:.2f} s and {mb:.0f} MB, {seconds / base_s:.2f}x")


def archives(folder, arguments):
    print("ild on a zip against the same folder, with files of 400 points")
    small = folder / "small.s4p"
    run_once([*COMTL, "tline", "--length", 151, "--fstep", 0.1, "-o", small])
    for count in (200, 2000):
        lot = make_lot(folder / str(count), [small], count, os.link)
        packed = shutil.make_archive(lot, "zip", lot)
        commands = [[*COMTL, "ild", source, "--format", "csv"] for source in (lot, packed)]
        (plain, _), (zipped, _) = measure(commands, min(arguments.repeats, 3), 1)
        print(f"  {count} files: {zipped:.1f} s against {plain:.1f} s, {zipped / plain:.2f}x")
