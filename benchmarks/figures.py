"""COM, ERL, `check` and the report, each beside the command that it builds on."""

import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

from measuring import COMTL, SHARED, make_lot, measure, run_once

ROOT = Path(__file__).resolve().parents[1]
CHANNELS = SHARED / "channels"
CA19, C2C = CHANNELS / "ck_ca19_thru.s4p", CHANNELS / "ck_c2c_12db_thru.s4p"
IL13 = CHANNELS / "c2m_il13_thru.s4p"
EX2 = [
    CHANNELS / "ex2_thru.s4p",
    "--fext",
    CHANNELS / "ex2_fext*",
    "--next",
    CHANNELS / "ex2_next*",
]
CR1, KR4 = ["--phy", "100gbase-cr1"], ["--phy", "100gbase-kr4"]
# It runs in a process of its own, since a child's peak memory starts at its parent's.
MAKE_200G = """
import json, sys
from pathlib import Path
from networks import made_channel, touchstone
for name, made in json.loads(Path(sys.argv[1]).read_text())["made"].items():
    f, s = made_channel(made["chain"], made.get("coupling"), made.get("corner_ghz"))
    Path(sys.argv[2], f"{name}.s2p").write_text(touchstone(f, s))
"""
# All differ, since the page stores equal curves once.
MAKE_SMALL = """
import sys
from pathlib import Path
import numpy as np
from networks import lane, touchstone
Path(sys.argv[1]).mkdir()
f = np.arange(1, 1001) * 0.03
for i in range(int(sys.argv[2])):
    s = lane(f, ripple=0.01 + i % 500 / 2000) * (1 - i / 20000)
    Path(sys.argv[1], f"{i:04}.s4p").write_text(touchstone(f, s, number="{:.6g}".format))
"""


def compare(title, base, ours, repeats, cores=1):
    (base_s, _), (seconds, mb) = measure([[*COMTL, *base], [*COMTL, *ours]], repeats, cores)
    print(
        f"{title}: {seconds:.2f} s and {mb:.0f} MB against {base_s:.2f} s, {seconds / base_s:.2f}x"
    )


def com(folder, arguments):
    compare(
        "com against ild, 802.3ck CR", ["ild", CA19, *CR1], ["com", CA19, *CR1], arguments.repeats
    )
    three = [IL13, *(f"--{kind}={CHANNELS}/c2m_il13_{kind}1.s4p" for kind in ("fext", "next"))]
    compare("  three files", ["ild", IL13, *CR1], ["com", *three, *CR1], arguments.repeats)
    workbook = ["--config", SHARED / "workbooks/ck_c2m.xlsx"]
    whole = ["com", CHANNELS / "c2m_il13_*", *workbook]
    compare("  chip to module", ["ild", IL13, *workbook], whole, arguments.repeats)
    longest = [CHANNELS / "whisper43_nelco_thru.s4p", *CR1]
    compare(
        "  a pulse with hardly a cursor", ["ild", *longest], ["com", *longest], arguments.repeats
    )
    compare("  a hopeless channel", ["ild", EX2[0], *CR1], ["com", *EX2, *CR1], arguments.repeats)
    ((seconds, _),) = measure([[*COMTL, "com", *EX2, *KR4]], arguments.repeats, 1)
    print(f"com, KR4 with five aggressors: {seconds:.2f} s")
    if arguments.pychopmarg:
        base = run_once([arguments.pychopmarg, SHARED / "baseline_pychopmarg.py"], 1)[0]
        print(f"  PyChOpMarg: {base:.0f} s, {base / seconds:.0f}x as long")
    counts, samples = (2, 8, 14, 20), sorted(CHANNELS.glob("ex2_?ext*"))
    lots = [make_lot(folder / f"x{n}", samples, n, shutil.copyfile) for n in counts]
    times = [
        s
        for s, _ in measure(
            [[*COMTL, "com", EX2[0], "--fext", x, *KR4] for x in lots], arguments.repeats, 1
        )
    ]
    print("  " + ", ".join(f"{n} aggressors {s:.2f} s" for n, s in zip(counts, times, strict=True)))


def hosts(folder, arguments):
    one = ["com", CA19, *CR1]
    grid = ["--sweep", "host_length=[60:25:160]", "--sweep", "host_zc=[85 89 93 97 100]"]
    compare("a 5 x 5 sweep against one com", one, [*one, *grid], arguments.repeats, 2)
    compare("--longest-host against one com", one, [*one, "--longest-host"], arguments.repeats, 2)


def ffe(folder, arguments):
    about = SHARED / "reference/dj/about.json"
    subprocess.run(
        [sys.executable, "-c", MAKE_200G, about, folder], cwd=ROOT / "tests/support", check=True
    )
    thru, fext, near = (folder / f"syn_long_{kind}.s2p" for kind in ("thru", "fext", "next"))
    ours = [
        "com",
        thru,
        "--fext",
        fext,
        "--next",
        near,
        "--config",
        SHARED / "workbooks/dj_kr_made.xlsx",
    ]
    (row,) = json.loads(run_once([*COMTL, *ours, "--format", "json"])[2])["results"]
    title = f"com against ild, 200G ({row['com_db']:.5f} dB after {row['trials']} trials)"
    compare(title, ["ild", thru, "--phy", "200gbase-kr1"], ours, arguments.repeats)
    cable, phy = folder / "syn_short_thru.s2p", ["--phy", "200gbase-cr1-ca-a"]
    eight = ["com", cable, "--fext", fext, "--next", near, *phy]
    compare("  a cable of class CA-A", ["ild", cable, *phy], eight, arguments.repeats, 2)


def erl(folder, arguments):
    for name, sample in (("with DC", CA19), ("without DC", C2C)):
        lot = [make_lot(folder / name, [sample], 50, shutil.copyfile), *CR1]
        compare(
            f"erl against ild, 50 files {name}", ["ild", *lot], ["erl", *lot], arguments.repeats
        )


def check(folder, arguments):
    for file in CHANNELS.glob("ex2_*"):
        shutil.copyfile(file, folder / file.name)
    lots = {}
    for count in (10, 50, 100):
        lots[count] = folder / f"sets{count}"
        for i in range(count):
            (lots[count] / str(i)).mkdir(parents=True)
            for file in folder.glob("ex2_*"):
                os.link(file, lots[count] / str(i) / file.name)
    for title, words in (
        ("KR4", [*EX2, *KR4]),
        ("802.3ck CR", [CA19, *CR1]),
    ):
        compare(
            f"check against com, {title}", ["com", *words], ["check", *words], arguments.repeats
        )
    commands = [[*COMTL, "check", lots[50], *KR4, "--jobs", jobs] for jobs in (1, 2)]
    (one, _), (two, _) = measure(commands, arguments.repeats)
    print(f"check, 50 sets: {one:.1f} s on one core and {two:.1f} s on two, {one / two:.2f}x")
    few, many = (run_once([*COMTL, "check", lots[count], *KR4])[1] for count in (10, 100))
    print(
        f"  peak memory: {many:.0f} MB for 100 sets against {few:.0f} MB for 10, {many / few:.2f}x"
    )


def _make_small(folder, count):
    command = [sys.executable, "-c", MAKE_SMALL, folder, str(count)]
    subprocess.run(command, cwd=ROOT / "tests/support", check=True)


def save(folder, arguments):
    copies = [shutil.copy(sample, folder) for sample in arguments.sample]
    make_lot(folder / "large", copies, 2000, os.link)
    _make_small(folder / "small", 2000)
    for name in ("large", "small"):
        base = ["ild", folder / name, "--max-fom", "0.3"]
        saved = [*base, "--save", folder / "lot.xlsx", "--force"]
        title = f"ild with a workbook against without, 2,000 {name} files"
        compare(title, base, saved, arguments.repeats, None)


def report(folder, arguments):
    copies = [shutil.copy(sample, folder) for sample in arguments.sample]
    make_lot(folder / "large", copies, 500, os.link)
    _make_small(folder / "small", 500)
    for name in ("large", "small"):
        lot = folder / name
        base, page = (
            ["ild", lot, "--config", ROOT / "examples/limits.toml"],
            folder / f"{name}.html",
        )
        title = f"ild with --report against without, 500 {name} files"
        compare(title, base, [*base, "--report", page, "--force"], arguments.repeats, None)
        print(
            f"  the page: {page.stat().st_size / 1e6:.1f} "
            f"MB{_time_to_open(page, arguments.repeats)}"
        )


def _time_to_open(page, repeats):
    if not (chromium := shutil.which("chromium")):
        return ""
    from playwright.sync_api import sync_playwright

    times = []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        for _ in range(repeats):
            with browser.new_page() as tab:
                start = time.perf_counter()
                tab.goto(page.as_uri(), wait_until="commit")
                tab.wait_for_selector("#count:not(:empty)")
                table = time.perf_counter() - start
                tab.wait_for_selector("#overlay .scatterlayer path")
                times.append((table, time.perf_counter() - start))
    table, plots = map(statistics.median, zip(*times, strict=True))
    return f", its table ready in {table:.1f} s and its plots in {plots:.1f} s"
