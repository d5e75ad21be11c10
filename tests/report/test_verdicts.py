"""A lane that is bad, and one of which the data cannot tell, are told apart in every output."""

import re
from dataclasses import replace

import numpy as np
import pytest
from support.networks import stepped_lines

import comtl
from comtl.metrics.results import Judged
from comtl.report.requirements import requirements
from comtl.run.job import Outcome

F = np.arange(1, 601) * 0.05
MET = comtl.Check(name="a", unit="dB", margin=1.0, detail="")
BROKEN = replace(MET, margin=-1.0)
SHUT_EYE = replace(MET, margin=None)
UNCOVERED = replace(MET, margin=None, covered=False)


def lane(*checks, **more):
    return Judged(file="a", ports="1,2", checks=checks, **more)


@pytest.mark.parametrize(
    ("result", "status", "verdict"),
    [
        (lane(), "ok", "ok"),
        (lane(MET), "pass", "pass"),
        (lane(MET, UNCOVERED), "fail", "inconclusive"),
        (lane(BROKEN, UNCOVERED), "fail", "fail"),
        (lane(SHUT_EYE, UNCOVERED), "fail", "fail"),
        (lane(replace(BROKEN, advisory=True), UNCOVERED), "fail", "inconclusive"),
        (lane(MET, replace(UNCOVERED, advisory=True)), "pass", "pass"),
        (lane(UNCOVERED, _error="no COM"), "error", "error"),
        (comtl.Failure(file="a", error="unreadable"), "error", "error"),
    ],
)
def test_the_verdict_follows_from_the_checks(result, status, verdict):
    row = result.to_dict()
    assert (result.status, result.verdict) == (row["status"], row["verdict"]) == (status, verdict)


def lossy(db, f=F):
    through = 10 ** (-db / 20)
    return stepped_lines(f, (100, 1)) * through


def test_an_unmeasured_lane_hides_no_worst_value_and_is_not_outside(run, save):
    save("a.s2p", lossy(3, F[:100]), F[:100])
    save("b.s2p", lossy(12), F)
    save("c.s2p", lossy(5), F)
    done = run("ild a.s2p b.s2p c.s2p --max-il 10 -j 1")
    assert done.status == 1, done.err
    assert re.search(r"max_il .* 12\.00 +<= 10 +-2\.00 +dB +1 +1 +b\.s2p", done.out), done.out
    assert "1 passed, 1 failed, 1 inconclusive" in done.out
    assert re.search(r"(?m)^a\.s2p .* inconclusive\*$", done.out)
    assert "a.s2p is inconclusive:" in done.out


def test_a_shut_eye_is_the_worst_of_its_lot():
    from comtl.metrics.in_force import Margin

    margin = Margin("a", "dB", "VEC", 12, is_max=True, located=False, advisory=False)
    checks = {"short": UNCOVERED, "poor": BROKEN, "shut": SHUT_EYE}
    (row,) = requirements([margin], [(n, Outcome(lane(c))) for n, c in checks.items()]).rows
    assert (row["lane"], row["outside"], row["uncovered"]) == ("shut", 2, 1)


@pytest.mark.parametrize("command", ["pcb-path", "extract --length 100mm"])
def test_commands_without_limits_have_a_verdict_too(run, save, command):
    save("a.s2p", comtl.tline("pcb", 100, F).sdd, F)
    with open("b.s2p", "w") as file:
        file.write("no data")
    for name, verdict in (("a.s2p", "ok"), ("b.s2p", "error")):
        assert run(f"{command} {name} --format json").rows[0]["verdict"] == verdict
