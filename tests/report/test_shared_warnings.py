"""A warning that many files share is printed once, with their count."""

from dataclasses import replace

import numpy as np
from support.networks import sdd

from comtl.cli import messages
from comtl.metrics.results import Judged
from comtl.notices import doubt
from comtl.run.job import Outcome

SHORT = doubt("band", "it is short")


def lane(file, notice=SHORT, ports="1,2", **cells):
    return Outcome(Judged(file=file, ports=ports, notices=(notice,), _cells=cells))


def printed(capsys, *lanes):
    printer = messages.MessagePrinter()
    printer.add(lanes)
    printer.add(lanes)
    printer.finish()
    return capsys.readouterr().err.splitlines()


def test_it_is_printed_once_and_each_row_has_it(run, save):
    f = np.arange(1, 101) * 0.05
    for i in range(5):
        save(f"{i}.s2p", sdd(f, ripple=0.1 * i), f)
    done = run("ild *.s2p --max-fom 1 --format json -j 1")
    (warning,) = {row["warnings"][0] for row in done.rows}
    assert done.err.count(warning) == 1
    assert f"warning: 5 files (0.s2p, 1.s2p, 2.s2p, ...): {warning}" in done.err


def test_a_warning_of_one_file_keeps_its_name(capsys):
    lines = printed(capsys, lane("a"), lane("b", doubt("step", "it is coarse")), lane("c"))
    assert lines == ["warning: 2 files (a, c): it is short", "warning: b: it is coarse"]


def test_the_lanes_of_one_file_are_counted_as_lanes(capsys):
    lines = printed(capsys, lane("a"), lane("a", ports="3,4"))
    assert lines == ["warning: 2 lanes (a [1,2], a [3,4]): it is short"]


def test_aggressors_share_a_warning_too(capsys):
    lanes = [lane(f"{n}_t", replace(SHORT, about=f"{n}_f"), fext1_file=f"{n}_f") for n in "ab"]
    assert printed(capsys, *lanes) == ["warning: 2 files (a_f, b_f): it is short"]
    assert printed(capsys, lanes[0]) == ["warning: a_t: a_f: it is short"]


def test_a_long_run_warns_as_it_goes_and_counts_at_its_end(capsys, monkeypatch):
    monkeypatch.setattr(messages, "monotonic", iter([0, 1, 60, 120]).__next__)
    printer, said = messages.MessagePrinter(), []
    for name in "abc":
        printer.add([lane(name)])
        said.append(capsys.readouterr().err)
    printer.finish()
    assert said == ["", "warning: 2 files (a, b): it is short\n", ""]
    assert capsys.readouterr().err == "note: the warning (band) on a holds for 3 files\n"
