"""COM, ERL, `check` and the report, each beside the command that it builds on."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from measuring import COMTL, SHARED, make_lot, measure, run_once

ROOT = Path(__file__).resolve().parents[1]
CHANNELS = SHARED / "channels"
CA19, C2C = CHANNELS / "ck_ca19_thru.s4p", CHANNELS / "ck_c2c_12db_thru.s4p"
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


def compare(title, base, ours, repeats, cores=1):
    (base_s, _), (seconds, mb) = measure([[*COMTL, *base], [*COMTL, *ours]], repeats, cores)
    print(
        f"{title}: {seconds:.2f} s and {mb:.0f} MB against {base_s:.2f} s, {seconds / base_s:.2f}x"
    )


def com(folder, arguments):
    compare(
        "com against ild, 802.3ck CR", ["ild", CA19, *CR1], ["com", CA19, *CR1], arguments.repeats
    )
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


def ffe(folder, arguments):
    about = SHARED / "reference/dj/about.json"
    subprocess.run([sys.executable, "-c", MAKE_200G, about, folder], cwd=ROOT / "tests", check=True)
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
        ("802.3ck CR", [*EX2, *CR1]),
        ("802.3ck CR alone", [CA19, *CR1]),
    ):
        compare(
            f"check against com, {title}", ["com", *words], ["check", *words], arguments.repeats
        )
    one, two = (run_once([*COMTL, "check", lots[50], *CR1], cores)[0] for cores in (1, 2))
    print(f"check, 50 sets: {one:.1f} s on one core and {two:.1f} s on two, {one / two:.2f}x")
    few, many = (run_once([*COMTL, "check", lots[count], *CR1])[1] for count in (10, 100))
    print(
        f"  peak memory: {many:.0f} MB for 100 sets against {few:.0f} MB for 10, {many / few:.2f}x"
    )


def report(folder, arguments):
    small = sorted(ROOT.glob("examples/channels/[tr]*.s4p"))
    for name, samples in (("large", arguments.sample), ("small", small)):
        lot = make_lot(
            folder / name, [shutil.copy(sample, folder) for sample in samples], 500, os.link
        )
        base, page = (
            ["ild", lot, "--config", ROOT / "examples/limits.toml"],
            folder / f"{name}.html",
        )
        title = f"ild with --report against without, 500 {name} files"
        compare(title, base, [*base, "--report", page, "--force"], arguments.repeats, None)
        print(f"  the page: {page.stat().st_size / 1e6:.1f} MB{_time_to_open(page)}")


def _time_to_open(page):
    if not (chromium := shutil.which("chromium")):
        return ""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        tab = driver.chromium.launch(executable_path=chromium).new_page()
        start = time.perf_counter()
        tab.goto(page.as_uri())
        tab.wait_for_selector("#overlay .scatterlayer path")
        tab.click("#lot th:has-text('FOM_ILD')")
        return f", drawn and sorted once in {time.perf_counter() - start:.1f} s"
