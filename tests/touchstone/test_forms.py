"""Any network, written in any form, reads back the same."""

import codecs
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skrf.io.touchstone import Touchstone
from support.networks import (
    F_GHZ,
    FOM,
    at_reference,
    impedance_matrix,
    lane,
    records,
    sdd,
    touchstone,
)

import comtl
from comtl.channels.matrix import at_reference as our_reference
from comtl.touchstone.bulk import read_plain_records
from comtl.touchstone.header import read_header
from comtl.touchstone.read import parse_touchstone

UNITS = {"Hz": 1e9, "kHz": 1e6, "MHz": 1e3, "GHz": 1}
COMMENTS = [
    *("Port impedance is 50 ohm", "Port Impedance 50", "Gamma rays", "Port[99] = none"),
    *("25 °C, 35 µm", "# MHz Z MA R 1", "[End]", "1 2 3", "", 'a "quoted" word!'),
]
ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
NUMBERS = [
    repr,
    "{:+.16E}".format,
    lambda x: f"{x:.17f}".replace("0.", ".", 1) if abs(x) < 1 else repr(x),
]


def random_network(seed, ports, symmetric=False):
    rng = np.random.default_rng(seed)
    s = rng.normal(size=(7, ports, ports, 2)) @ [1, 1j]
    s = s + s.mT if symmetric else s
    return np.cumsum(rng.uniform(0.01, 3, 7)), 0.9 * s / np.linalg.norm(s, 2, axis=(1, 2))[
        :, None, None
    ]


@st.composite
def content(draw):
    """A network at 100 ohm, and the lines and name of a file that means it."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    ports, version_2, parameter = pick(2, 4, 6), pick(False, True), pick("S", "Y", "Z")
    matrix = pick("Full", "Upper", "Lower") if version_2 else "Full"
    f, s = random_network(draw(st.integers(0, 999)), ports, symmetric=matrix != "Full")
    unit, form, r = pick(*UNITS), pick("RI", "MA", "DB"), pick(100, 72.5, 85)
    per_port = 75.0 + 5 * np.arange(ports)
    reference = pick("option", "per frequency", "keyword" if version_2 else "option")
    if parameter != "S":
        z = impedance_matrix(s, 100) / (1 if version_2 else r)
        values, reference = z if parameter == "Z" else np.linalg.inv(z), "option"
    else:
        z0 = {"option": r, "keyword": per_port, "per frequency": per_port + f[:, None]}[reference]
        values = at_reference(s, 100, z0)

    tokens = [pick(f"R {r}", f"R{r}", f"R {r} ohm", f"R={r}")]
    tokens += [t for t in (unit, parameter, form) if t not in ("GHz", "S", "MA") or pick(0, 1)]
    lines = [pick("# ", "#", "  # ") + " ".join(draw(st.permutations(tokens)))] * pick(1, 2)
    order = pick("12_21", "21_12") if version_2 else "21_12"
    if version_2:
        lines = [f"[Version] {pick('2.0', '2.1')}", *lines, f"[Number of Ports] {ports}"]
        lines += [f"[Two-Port Data Order] {order}"] * (ports == 2)
        lines += ["[Number of Frequencies] 7", f"[Matrix Format] {matrix}"]
        lines += ["[Reference]", *map(str, per_port)] * (reference == "keyword")
        lines += ["[Begin Information]", "[Made] by 1 2 3", "4 5 6", "[End Information]"] * pick(
            0, 1
        )
        lines += ["[Network Data]"]
    if matrix == "Full":
        entries = (values.mT if ports == 2 and order == "21_12" else values).reshape(7, -1)
    else:
        entries = values[:, *(np.triu_indices if matrix == "Upper" else np.tril_indices)(ports)]
    blocks = list(records(f * UNITS[unit], entries, form, pick(1, 2, 5, 8, 99), pick(*NUMBERS)))
    if reference == "per frequency":
        for block, row in zip(blocks, z0.tolist(), strict=True):
            block += [f"! Port Impedance{row[0]!r} 0", "! " + " ".join(f"{z!r} 0" for z in row[1:])]
            block += ["! Gamma 0 1"]
    lines += [line for block in pick(blocks, blocks[4:] + blocks[:4]) for line in block]
    if ports == 2 and pick(0, 1):
        lines += ["[Noise Data]"] * version_2
        lines += [f"{frequency * UNITS[unit]} 1.0 0.3 20 0.2" for frequency in f[:2]]
    lines += ["[End]"] * version_2
    return f, s, lines, "a.ts" if version_2 else pick(f"a.s{ports}p", f"A.S{ports}P")


@st.composite
def saved(draw, lines):
    """The lines as editors, instruments and spreadsheets save them."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    comma, separator = pick(False, True), pick(" ", "\t", "   ", ";")
    remark = "!" + pick(" ", "") + pick(*COMMENTS)
    text = [
        pick("", "Cable 17, lane A", "2026-01-05 run 3", "[Lot 17]", "# Cable number 17"),
        remark,
    ]
    inline, blank = pick("", " ! 1 2"), pick([], [""])
    for line in lines:
        if not line.startswith(("[Version", "[Made")):
            line = line.replace(".", ",") if comma else line
        if line[0] not in "[!":
            line = separator.join(line.split(" ")) + inline
        text += [line, *blank]
    end = pick("\n", "\r\n", "\r")
    whole = end.join(text) + pick(end, "", end + "\x1a")
    recased = pick(bytes, bytes.lower, bytes.upper)(whole.encode()).decode()
    return recased.encode(pick(*ENCODINGS))


@pytest.mark.slow
@settings(max_examples=400)
@given(st.data())
def test_any_network_in_any_form(data):
    f, s, lines, name = data.draw(content())
    sweep = parse_touchstone(data.draw(saved(lines)), name)
    np.testing.assert_allclose(sweep.f_ghz, f, rtol=1e-14)
    r0 = 50 if s.shape[-1] == 2 else 100  # a two-port is differential
    np.testing.assert_allclose(our_reference(sweep, None, r0).s, s, atol=1e-9)


@given(
    st.integers(0, 999),
    st.sampled_from([2, 4, 8]),
    st.sampled_from(["RI", "MA", "DB"]),
    st.sampled_from([*NUMBERS, "{:.3g}".format, "{:.25e}".format, "{:.0f}.".format]),
)
def test_bulk_reading_equals_scikit_rf_bit_for_bit(seed, ports, form, number):
    text, name = touchstone(*random_network(seed, ports), form=form, number=number), f"a.s{ports}p"
    data, stream = text.encode(), io.StringIO(text)
    assert read_plain_records(data, read_header(data, name)) is not None
    stream.name = name
    expected, got = Touchstone(stream), parse_touchstone(data, name)
    np.testing.assert_array_equal(got.s, expected.s)
    np.testing.assert_array_equal(got.f_ghz, expected.f / 1e9)


CLEAN = touchstone(F_GHZ, lane())
HEAD, _, BODY = CLEAN.partition("\n")
WORDS = BODY.split()


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(CLEAN.replace(" ", ","), id="comma-separated"),
        pytest.param(f'"! a, b",,\n{HEAD},,,\n' + BODY.replace("\n", ",,\n"), id="spreadsheet"),
        pytest.param(HEAD + "\n" + BODY.replace("e-", "D-"), id="fortran"),
        pytest.param(CLEAN.replace("-", "\N{MINUS SIGN}").replace(" ", "\xa0"), id="typeset"),
        pytest.param(CLEAN.replace("\n", "\r\r\n"), id="doubled-return"),
        pytest.param(CLEAN.replace("\n", "\u2028"), id="unicode-line-ends"),
        pytest.param(HEAD + "\n" + " ".join(WORDS), id="one-line"),
        pytest.param(HEAD + "\n" + "\n".join(WORDS), id="one-number-a-line"),
        pytest.param(
            "\n".join(
                [HEAD, *(" ".join(WORDS[i : i + 7]) for i in range(0, len(WORDS), 7))]
            ).replace(".", ","),
            id="wrapped-across-records",
        ),
        pytest.param(f"{HEAD}\nfreq ReS11 ImS11\n{BODY}", id="headings"),
        pytest.param(f"#########\n# S parameters\n{CLEAN}# end of sweep\n", id="hash-remarks"),
        pytest.param(f"#GHzSRIR50\N{OHM SIGN}\n{BODY}", id="all-glued"),
        pytest.param(f"# GHz S RI R 50 50 50 50\n{BODY}", id="r-for-each-port"),
        pytest.param(f"# GHz S RI R (50+0j)\n{BODY}", id="complex-r"),
        pytest.param(touchstone(F_GHZ, lane(), head="! none", form="MA"), id="no-option-line"),
        pytest.param(CLEAN + "\0" * 99, id="padded"),
    ],
)
def test_further_forms(tmp_path, text):
    (tmp_path / "a.s4p").write_bytes(text.encode())
    assert comtl.ild(tmp_path / "a.s4p").fom_ild_db == pytest.approx(FOM, abs=1e-10)


@pytest.mark.parametrize("name", ["a.txt", "a.ts", "a.s4p.bak"])
def test_the_port_count_is_found_without_a_suffix(tmp_path, name):
    (tmp_path / name).write_bytes(codecs.BOM_UTF8 + CLEAN.encode())
    assert comtl.ild(tmp_path / name).fom_ild_db == pytest.approx(FOM)


@pytest.mark.parametrize("line", ["# R 75 ohm", "# R = 75 Ohms", "#r75", "# S 75", "# R 75,0 ma"])
def test_a_short_option_line_is_no_remark(save, line):
    path = save("a.s4p", at_reference(lane(), 50, 75), head=f"# Cable 17\n{line}", form="MA")
    np.testing.assert_allclose(comtl.read_channel(path).sdd, sdd(), atol=1e-12)


def test_minus_infinity_in_db_is_a_zero(save):
    path = save("a.s2p", sdd() * [[0, 1], [1, 0]], form="DB")
    path.write_text(path.read_text().replace("-800.0", "-inf"))
    assert np.all(comtl.read_channel(path).sdd[:, 0, 0] == 0)


def test_hfss_impedance_matrices_give_their_diagonal(tmp_path):
    blocks = records(F_GHZ, at_reference(sdd(), 100, 50).mT.reshape(-1, 4))
    comment = "! Port Impedance 50 0 3 0\n! 3 0 50 0"
    (tmp_path / "a.s2p").write_text(
        "# GHz S RI\n" + "".join(f"{b[0]}\n{comment}\n" for b in blocks)
    )
    np.testing.assert_allclose(comtl.read_channel(tmp_path / "a.s2p").sdd, sdd(), atol=1e-12)


@pytest.mark.parametrize("make", [sdd, lane])
def test_of_overlapping_segments_the_first_is_kept(save, make):
    s = make()
    f, s = np.r_[F_GHZ[:120], F_GHZ[100:]], np.r_[s[:120], 0.9 * s[100:120], s[120:]]
    got = comtl.ild(save(f"a.s{s.shape[-1]}p", s, f))
    assert got.fom_ild_db == pytest.approx(FOM)
    assert "were sorted" in got.warnings[0]
    assert "(10.1 GHz and 19 more) with values that differ" in got.warnings[1]
    assert "first in the file was kept" in got.warnings[1]


@pytest.mark.parametrize("with_simdjson", [True, False])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(".", ","),
        CLEAN.replace(".", ",").replace(" ", ";"),
        CLEAN.replace(" ", ","),
        HEAD + "\n" + BODY.replace("e-", "D-"),
        touchstone(F_GHZ[::-1], lane()[::-1]),
    ],
    ids=["plain", "commas", "semicolons", "csv", "fortran", "descending"],
)
def test_common_forms_are_read_in_bulk(monkeypatch, text, with_simdjson):
    if not with_simdjson:
        monkeypatch.setattr("comtl.touchstone.bulk.simdjson", None)
    data = text.encode()
    assert read_plain_records(data, read_header(data, "a.s4p")) is not None
    np.testing.assert_array_equal(parse_touchstone(data, "a.s4p").s, lane())
