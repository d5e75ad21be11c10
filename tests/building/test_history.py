"""What bars a part alone bars whatever is built from it, however that is handed on."""

import numpy as np
import pytest

import comtl
from comtl.channels.history import AddedBoards, History
from comtl.channels.history_lines import from_comments, to_comments

F_GHZ = np.arange(0, 801) * 0.05
ILD = {"phy": "100gbase-kr4", "limits": comtl.Limits(max_fom_db=5)}


def part(name="part.s2p", gain=1.0, echo_ns=0.1, f=F_GHZ):
    """A lossy line of 0.3 ns, with one echo at each end."""
    sdd = np.empty((len(f), 2, 2), dtype=complex)
    sdd[:, 0, 1] = sdd[:, 1, 0] = gain * 0.9 * np.exp(-0.002 * f - 2j * np.pi * f * 0.3)
    sdd[:, 0, 0] = sdd[:, 1, 1] = 0.05 * np.exp(-0.01 * f - 2j * np.pi * f * echo_ns)
    return comtl.Channel(name=name, f_ghz=f, sdd=sdd, single_ended=None, r0_ohm=50)


def barred_by(result):
    return {notice.cause for notice in result.notices if notice.effect == "bar"}


def erl(lane, **more):
    return comtl.erl(lane, phy="100gbase-kr1", limits=comtl.Limits(min_erl_db=1), **more)


SLOW_WAYS = [
    pytest.param(way, marks=pytest.mark.slow)
    for way in ("memory", "network", "read", "second cascade")
]


@pytest.fixture(params=["file", *SLOW_WAYS])
def handed_on(request, tmp_path):
    def hand_on(channel):
        if request.param in ("memory", "network"):
            return channel if request.param == "memory" else channel.to_network()
        channel.write(path := tmp_path / "built.s2p", force=True)
        if request.param == "read":
            return comtl.read_channel(path)
        return path if request.param == "file" else comtl.cascade([path, "pcb@5mm"])

    return hand_on


def between_boards(middle):
    return comtl.cascade(["pcb@60mm", middle, "pcb@60mm"], fmin_ghz=0.05)


def test_sound_parts_give_no_warning(handed_on):
    result = comtl.ild(handed_on(between_boards(part())), **ILD)
    assert (result.verdict, result.warnings) == ("pass", ())


def test_gain_that_a_board_hides_still_bars(handed_on):
    built = between_boards(part(gain=np.where((F_GHZ > 8) & (F_GHZ < 12), 1.2, 1)))
    assert np.linalg.svd(built.sdd, compute_uv=False).max() < 1
    result = comtl.ild(lane := handed_on(built), **ILD)
    assert (result.verdict == "pass", barred_by(result), len(result.warnings)) == (
        False,
        {"passivity"},
        1,
    )
    assert "part.s2p" in result.warnings[0]
    assert comtl.ild(lane, **ILD, accept="passivity").verdict == "pass"


def test_gain_beyond_a_figures_band_does_not_count(handed_on):
    built = between_boards(part(gain=np.where(F_GHZ > 28, 1.3, 1)))
    assert comtl.ild(handed_on(built), **ILD).warnings == ()


def test_an_early_echo_bars_only_figures_in_time(handed_on):
    lane = handed_on(between_boards(part(echo_ns=-0.3)))
    assert barred_by(erl(lane)) == {"causality"}
    assert comtl.ild(lane, **ILD).warnings == ()


def test_a_gap_that_resampling_filled_still_bars(handed_on):
    coarse = part("coarse.s2p", f=F_GHZ[::12])
    assert barred_by(comtl.ild(coarse, **ILD)) == {"step"}
    assert barred_by(comtl.ild(handed_on(comtl.cascade([part(), coarse])), **ILD)) == {"step"}


def test_erl_is_not_judged_through_added_boards(handed_on):
    assert erl(part()).verdict == "pass"
    lane = handed_on(comtl.pcb_path(part(), phy="100gbase-cr4").channel)
    assert barred_by(erl(lane)) == {"boards"}
    assert erl(lane, accept="boards").verdict == "pass"


@pytest.mark.slow
@pytest.mark.parametrize(("include", "causes"), [(1, {"boards"}), (0, set())])
def test_com_does_not_add_boards_twice(include, causes):
    lane = comtl.pcb_path(part(), phy="100gbase-cr4").channel.to_network()
    result = comtl.com(lane, phy="100gbase-cr4", settings={"Include PCB": include})
    assert barred_by(result) == causes


@pytest.mark.parametrize("name", ["re:Sdd11", 'a"\\\u00e9\ncomtl: 9 x', "! Port Impedance 1 0 1 0"])
def test_a_name_is_only_text(name, handed_on):
    built = between_boards(part(name, gain=1.2))
    assert barred_by(comtl.ild(handed_on(built), **ILD)) == {"passivity"}


def test_any_damage_to_a_line_is_a_fault_that_bars():
    lines = to_comments(between_boards(part(gain=1.2))._history)
    assert [fault.cause for fault in from_comments(lines).faults] == ["passivity"]
    for i, line in enumerate(lines):
        head = line.partition("{")[0]
        damaged = [line[:n] for n in range(6, len(line), 7)]
        damaged += [line.replace(" 1 ", " 2 ", 1), head + "[" * 5000, head + "{}", head + "null"]
        for instead in [[], *([text] for text in damaged)]:
            faults = from_comments([*lines[:i], *instead, *lines[i + 1 :]]).faults
            assert any(fault.cause == "reading" and fault.bars for fault in faults), instead


def test_a_newer_history_gives_no_pass():
    network = between_boards(part()).to_network()
    network.comments = network.comments.replace("comtl: 1 ", "comtl: 2 ")
    result = comtl.ild(network, **ILD)
    assert (result.verdict == "pass", barred_by(result)) == (False, {"reading"})


def test_the_sentences_of_earlier_releases_are_understood():
    made = (
        "Made from c.s2p (ports 1,2) as a next path, with host boards of 72 mm (TX) and 151 mm (RX)"
    )
    boards = AddedBoards(phy="", path="next", tx_length_mm=72, rx_length_mm=151)
    assert from_comments([made]) == History(boards=(boards,))
    false = "Its reflections are not real: those of a file in it were not measured"
    assert from_comments([false]).has_false_reflections


@pytest.mark.parametrize("command", ["ild", "check --only ild"])
def test_a_cables_spec_is_not_judged_through_added_boards(run, command):
    part().write("short.s2p")  # it loses 1.1 dB, where Clause 92 asks for 8 dB at least
    run("pcb-path short.s2p --phy 100gbase-cr4 -o hosts.s2p")
    line = f"{command} --spec 100gbase-cr4 --max-fom 5 --format json"
    assert run(line, "short.s2p").rows[0]["min_il_margin_db"] < -6
    (row,) = run(line, "hosts.s2p").rows
    assert [row[f"{name}_margin_db"] for name in ("min_il", "max_il", "rl")] == [None] * 3
    assert "which a cable's spec does not include" in " ".join(row["warnings"])
    assert row["max_fom_margin_db"] > 0
    assert run(line, "hosts.s2p", "--accept", "boards").rows[0]["min_il_margin_db"] > 0


def test_a_loss_budget_of_ones_own_may_include_the_boards():
    path = comtl.pcb_path(part(), phy="100gbase-cr4").channel
    result = comtl.ild(path, phy="100gbase-cr4", limits=comtl.Limits(max_il_db=35))
    assert (result.verdict, result.warnings) == ("pass", ())
