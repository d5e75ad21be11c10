"""A broken file gives our error, with its cause and line, and never a wrong number."""

import os
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.networks import F_GHZ, lane, sdd, touchstone

import comtl
from comtl.errors import message_of
from comtl.phrases import worded
from comtl.touchstone.read import parse_touchstone

CLEAN = touchstone(F_GHZ, lane())
LINES = CLEAN.splitlines()
BODY = CLEAN.partition("\n")[2]
TWO_PORT = touchstone(F_GHZ, sdd())
VERSION_2 = "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 4\n{}\n[Network Data]\n"


def without(*numbers):
    return "\n".join(line for number, line in enumerate(LINES, 1) if number not in numbers)


def with_word(word, number=52):
    changed = " ".join([word, *LINES[number - 1].split()[1:]])
    return "\n".join([*LINES[: number - 1], changed, *LINES[number:]])


BROKEN = {
    "empty": ("", "no data"),
    "header only": ("! x\n# GHz S RI R 50\n", "no data"),
    "cut": (CLEAN[:-60], "line 1081: the file is cut short"),
    "cut after a sign": (CLEAN + "27.1 -", "line 1082: the file is cut short"),
    "first line of a record missing": (without(42), "line 42: the record that starts here is inc"),
    "middle line missing": (without(44), "line 42: the record that starts here is incomplete"),
    "last line missing": (without(45), "line 42: the record that starts here is incomplete"),
    "four lines missing apart": (without(42, 83, 124, 165), "line 42: the record"),
    "a number missing": (with_word(""), "line 50: the record"),
    "a number too many": (with_word("0.1 0.2"), "line 50: the record"),
    "letter": (with_word("0.1O"), 'line 52: "0.1O" is not a number'),
    "letter in the first number": (with_word("O.1", 2), 'line 2: "O.1" is not a number'),
    "underscore": (with_word("0.1_0"), "line 52: .* is not a number"),
    "json word": (with_word("true"), "line 52: .* is not a number"),
    "json list": (with_word("[1]"), "line 52: .* is not a number"),
    "zero byte": (with_word("1e-0\0"), "line 52: .* is not a number"),
    "two signs": (with_word("+-1"), "line 52: .* is not a number"),
    "spreadsheet error": (with_word("#DIV/0!"), "line 52: .* is not a number"),
    "nan": (with_word("NaN"), "line 52: the value nan is not finite"),
    "overflow": (with_word("1e999"), "line 52: the value inf is not finite"),
    "huge": (with_word("1e200"), r"at 1\.3 GHz is not finite, or far too large"),
    "negative frequency": (with_word("-1.3", 50), "line 50: the frequency -1.3 is negative"),
    "R 0": (f"# GHz S RI R 0\n{BODY}", "line 1: the reference impedance must be positive"),
    "R with a letter": (f"# GHz S RI R 5O\n{BODY}", "line 1: the option line has"),
    "two formats": (f"# GHz S RI MA\n{BODY}", "both RI and MA"),
    "time": (f"# ns S RI R 50\n{BODY}", "not a frequency sweep"),
    "wrong format": (f"# GHz S\n{BODY}", "many magnitudes are negative"),
    "unit too small": (f"# Hz S RI\n{BODY}", "frequency unit"),
    "unit too large": (touchstone(F_GHZ * 1e3, lane()), "frequency unit"),
    "conflict": (f"{CLEAN}# MHz S RI R 50\n", "line 1082: two option lines disagree"),
    "late option line": (f"{BODY}# GHz S RI R 50\n", "line 1081: the option line comes after"),
    "two-port data": (TWO_PORT, r"two-port data under a four-port name\. Rename it to \.s2p"),
    "one-port data": (touchstone(F_GHZ[:264], sdd()[:264, :1, :1]), "one-port data under"),
    "zeros": (touchstone(F_GHZ, 0 * lane()), "no transmission"),
    "fewer": (VERSION_2.format("[Number of Frequencies] 10000000000000") + BODY, "fewer points"),
    "more": (VERSION_2.format("[Number of Frequencies] 9") + BODY, "more points than declared"),
    "ports": (
        VERSION_2.format("[Number of Ports] 99999999") + BODY,
        "line 4: .* limit of 1 to 256",
    ),
    "references": (VERSION_2.format("[Reference] 50 50") + BODY, "2 reference impedances"),
    "sparse": (VERSION_2.format("[Sparse Matrix Mapping]") + BODY, "line 4: .* not supported"),
    "modes": (VERSION_2.format("[Mixed-Mode Order] D1,2 D2,3 C1,2 C3,4") + BODY, "ports once"),
    "common mode of no pair": (
        VERSION_2.format("[Mixed-Mode Order] D1,3 D2,4 C1,3 C2,34") + BODY,
        "ports once",
    ),
    "line ends lost": (CLEAN.replace("\n", " "), "no data"),
    "two networks": (VERSION_2.format("") + f"{BODY}[End]\n{BODY}", r"more after \[End\]"),
    "impedances": (CLEAN + "! Port Impedance 45 0 45 0 45 0 45 0\n" * 2, "2 complete Port Imp"),
}


@pytest.mark.parametrize("kind", BROKEN)
def test_broken_files(run, tmp_path, kind):
    text, cause = BROKEN[kind]
    (tmp_path / "a.s4p").write_text(text)
    with pytest.raises(comtl.InputError, match=rf"^a\.s4p\b.*{cause}") as caught:
        comtl.ild("a.s4p")
    result = run("ild a.s4p --format json")
    assert result.status == 2, result.err
    assert result.err == f"error: {worded(message_of(caught.value), 'command')}\n"
    assert (result.rows[0]["status"], result.rows[0]["fom_ild_db"]) == ("error", None)


def test_a_two_port_cut_after_five_numbers_is_no_noise_block(tmp_path):
    (tmp_path / "a.s2p").write_text(TWO_PORT + "27.1 0.1 0.2 0.3 0.4")
    with pytest.raises(comtl.InputError, match="cut short"):
        comtl.ild(tmp_path / "a.s2p")


def test_a_cut_inside_the_last_number_warns(tmp_path):
    (tmp_path / "a.s4p").write_text(CLEAN[:-12])
    assert "may be cut short" in comtl.ild(tmp_path / "a.s4p").warnings[0]


class MakesAFolder:
    def __reduce__(self):
        return os.mkdir, ("unpickled",)


@pytest.mark.parametrize("protocol", [0, 4])
def test_a_pickle_is_never_loaded(run, tmp_path, protocol):
    (tmp_path / "a.s4p").write_bytes(pickle.dumps(MakesAFolder(), protocol))
    done = run("ild a.s4p")
    assert done.status == 2, done.err
    assert not (tmp_path / "unpickled").exists()


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "a.s4p", "wb") as sparse:
        sparse.truncate(2**30 + 1)
    with pytest.raises(comtl.InputError, match="over the limit of 1024 MiB"):
        comtl.ild(tmp_path / "a.s4p")


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_pipe_does_not_hang(tmp_path):
    os.mkfifo(tmp_path / "a.s4p")
    with pytest.raises(comtl.InputError, match="nothing was written to this pipe"):
        comtl.ild(tmp_path / "a.s4p")


SMALL_F = F_GHZ[:10]
SMALL = "{:.4g}".format
SAMPLES = [
    ("a.s4p", touchstone(SMALL_F, lane(SMALL_F), "! x\n# GHz S DB R 50", "DB", SMALL)),
    (
        "a.s2p",
        touchstone(SMALL_F, sdd(SMALL_F), "# GHz Y RI R 100", number=SMALL) + "0.1 1 1 1 1\n",
    ),
    (
        "a.s2p",
        touchstone(SMALL_F, sdd(SMALL_F), number=SMALL).replace(
            "\n", "\n! Port Impedance 90 0 90 0\n", 10
        ),
    ),
    (
        "a.ts",
        touchstone(
            SMALL_F,
            lane(SMALL_F),
            VERSION_2.format("[Reference] 50 45 50 45\n[Mixed-Mode Order] D1,3 D2,4 C1,3 C2,4"),
            number=SMALL,
        ),
    ),
]


def outcome(data, name, bulk):
    try:
        sweep = parse_touchstone(data, name, bulk=bulk)
    except comtl.InputError as error:
        return str(error)
    return sweep.f_ghz.tolist(), sweep.s.tolist(), sweep.warnings


@pytest.mark.slow
@settings(max_examples=500)
@given(st.sampled_from(SAMPLES), st.data())
def test_damage_gives_a_result_or_our_error_and_the_same_by_both_paths(tmp_path, sample, data):
    name, content = sample[0], sample[1].encode()
    at = data.draw(st.integers(0, 160) | st.integers(0, len(content)))
    patch = data.draw(
        st.binary(max_size=3) | st.text("0123456789.,+-e \n\r!#[]", max_size=3).map(str.encode)
    )
    lost = data.draw(st.sampled_from([0, 1, 2, 40, len(content)]))
    damaged = content[:at] + patch + content[at + lost :]
    assert outcome(damaged, name, bulk=True) == outcome(damaged, name, bulk=False)
    (tmp_path / name).write_bytes(damaged)
    for result in comtl.ild_batch([tmp_path / name]):
        if result.status == "error":
            assert "unexpected" not in result.error
        else:
            assert np.isfinite(result.fom_ild_db)
