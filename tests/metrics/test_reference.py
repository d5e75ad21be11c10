"""Against real channels and the COM script's own values, which live in ../shared."""

import json
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from skrf.io.touchstone import Touchstone
from support.networks import loss_db, renumbered, two_port
from support.networks import touchstone as text_of

import comtl
from comtl.touchstone.read import parse_touchstone

pytestmark = pytest.mark.usefixtures("shared")
AGGRESSORS = {"fext": ["ex2_fext1", "ex2_fext2"], "next": ["ex2_next1", "ex2_next2", "ex2_next3"]}


def com(shared, name):
    return json.loads((shared / "reference/com_reference" / f"{name}.json").read_text())


def matrix(case):
    names = ("s11", "s12", "s21", "s22")
    return two_port(*(np.array(case[n]["re"]) + 1j * np.array(case[n]["im"]) for n in names))


def line_of(case):
    gamma0, a1, a2 = case["gamma0_a1_a2"]
    return comtl.LineModel(
        gamma0=gamma0, a1=a1, a2=a2, tau=case["tau"], zc=case["Zc"], r0=case["R0"]
    )


def test_lines(shared):
    reference = com(shared, "tline")
    presets = {
        "bj_pkg": "package",
        "bj_host": "pcb",
        "ck_pkg": "ck-package",
        "ck_host": "ck-host",
        "dj_pkgA": "dj-package-a",
        "dj_pkgB": "dj-package-b",
        "dj_host": "dj-host",
    }
    assert set(presets) < {case["name"] for case in reference["cases"]}
    for case in reference["cases"]:
        model = presets.get(case["name"]) or line_of(case)
        got = comtl.tline(model, case["zp_mm"], np.array(reference["f_Hz"]) / 1e9)
        np.testing.assert_allclose(got.sdd, matrix(case), rtol=0, atol=1e-9)


def test_packages(shared):
    reference = com(shared, "package")
    f = np.array(reference["f_Hz"]) / 1e9
    for case in reference["cases"]:
        name, length = case["name"].replace("dj", "dj-").lower().split("_")
        for direction, expected in (("tx", matrix(case)), ("rx", matrix(case)[:, ::-1, ::-1])):
            got = comtl.package(name, f, length_mm=float(length), direction=direction)
            np.testing.assert_allclose(got.sdd, expected, rtol=0, atol=1e-9)


def test_host_paths(shared):
    reference = com(shared, "pcb_path_example2")
    for case in reference["cases"]:
        path = case["file"][4:8].replace("thru", "signal")
        phy = comtl.PHYS["100gbase-cr1" if case["name"] == "ck" else "100gbase-cr4"]
        coms_own_order = (path, case["function"], case["name"]) == ("next", "add_brd", "bj")
        if case["name"] == "asymmetric_probe" or coms_own_order:
            tx, c0, c1 = case["port1_side_mm"], case["C0_fF"], case["C1_fF"]
            host = comtl.Host(
                line=line_of(case),
                rx_length_mm=case["port2_side_mm"],
                **dict.fromkeys(("tx_length_mm", "fext_length_mm", "next_length_mm"), tx),
                c0_ff=(c0, c0),
                c1_ff=(c1, c1),
            )
            phy = replace(phy, host=host)
        got = comtl.pcb_path(
            shared / "channels" / case["file"], path=path, phy=phy, ports="1,3,2,4"
        )
        points = np.searchsorted(got.channel.f_ghz, np.array(reference["f_Hz"]) / 1e9 - 1e-9)
        np.testing.assert_allclose(got.channel.sdd[points], matrix(case), rtol=0, atol=1e-9)


def test_every_reference_row(shared, run):
    for expected in json.loads((shared / "reference/ild_channels.json").read_text())["results"]:
        file, phy, ports = (expected.pop(key) for key in ("file", "phy", "ports"))
        result = run(f"ild --format json --phy {phy}", shared / "channels" / file)
        (row,) = (row for row in result.rows if ports in (None, row["ports"]))
        assert {key: row[key] for key in expected} == pytest.approx(expected, abs=1e-6), file
        doubts = [w for w in row["warnings"] if not w.startswith(("clipped", "uneven"))]
        assert ["noise floor" in w for w in doubts] == [True] * (file == "cable1_tx.s4p"), doubts


def test_files_that_are_no_channel(shared, run):
    names = ["pna_balbal.s4p", "e5071b.s4p", "siwave_pdn.ts", "q2d.s4p"]
    names += [f"{stem}.s4p" for stems in AGGRESSORS.values() for stem in stems]
    result = run("ild --format json -j1", *(shared / "channels" / name for name in names))
    assert result.status == 2, result.err
    for name, row in zip(names, result.rows, strict=True):
        assert ("two-port data" if name == "q2d.s4p" else "no through") in row["error"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cable1_tx.s4p", "fci_demo_thru.s4p", "p370_dut.s4p"])
def test_real_channels_in_every_port_order(shared, save, name):
    read, first = Touchstone(shared / "channels" / name), comtl.ild(shared / "channels" / name)
    for others in permutations((2, 3, 4)):
        got = comtl.ild(save("other.s4p", renumbered(read.s, (1, *others)), read.f / 1e9))
        assert got.fom_ild_db == pytest.approx(first.fom_ild_db, abs=1e-10)


def test_every_form(shared, run):
    expected = json.loads((shared / "forms/expected.json").read_text())
    causes = {
        "cut_in_line.s4p": "line 421: the file is cut short",
        "missing_line.s4p": "line 42: the record that starts here is incomplete",
        "bad_number.s4p": 'line 52: "0.1O" is not a number',
        "nan.s4p": "line 123: the value nan is not finite",
        "r0.s4p": "must be positive",
        "no_option_line.s4p": "no option line",
        "option_conflict.s4p": "two option lines disagree",
        "saved_object.s4p": "not Touchstone text",
    }
    for name, outcome in expected["files"].items():
        result = run("ild --format json", shared / "forms" / name)
        (row,) = result.rows
        if outcome.startswith("same"):
            clean = expected["clean_result"]
            assert {key: row[key] for key in clean} == pytest.approx(clean, abs=1e-6), name
            assert row["warnings"] or outcome == "same"
        else:
            assert result.status == 2, result.err
            assert result.err == f"error: {row['error']}\n"
            assert causes.get(name, outcome.removeprefix("error: ")) in row["error"]


@pytest.mark.slow
def test_bulk_reading_equals_scikit_rf_on_every_file(shared):
    def outcome(path, bulk):
        try:
            sweep = parse_touchstone(path.read_bytes(), path.name, bulk=bulk)
        except comtl.InputError as error:
            return str(error)
        return [*(a.tolist() for a in (sweep.f_ghz, sweep.s, sweep.z0)), sweep.warnings]

    for path in [*shared.glob("channels/*.[sSt]*"), *shared.glob("forms/*.[sSt]*")]:
        quick = outcome(path, bulk=True)
        assert quick == outcome(path, bulk=False), path.name
        if path.parent.name == "channels" and path.name != "q2d.s4p":
            assert quick[1] == Touchstone(path).s.tolist(), path.name


def phy_of(params):
    ghz = {key: value / 1e9 for key, value in params.items()}
    return comtl.Phy(
        fb_gbd=ghz["fb_Hz"],
        fmin=ghz["f1_Hz"],
        fmax=ghz["f2_Hz"],
        ft=ghz["ft_thru_Hz"],
        fr=ghz["fr_Hz"],
        ft_fext=ghz["ft_xtalk_Hz"],
        ft_next=ghz["ft_xtalk_Hz"],
        a_fext_v=params["A_ft_V"],
        a_next_v=params["A_nt_V"],
    )


def assert_matches_com(case, through, aggressors, conventions=("com-band", "com-baud")):
    phy = phy_of(case["params"])
    standard = case["derived"]["FOM_ILD_1_over_N_inside_band"]
    assert comtl.ild(through, phy=phy).fom_ild_db == pytest.approx(standard, abs=1e-9)
    for convention in conventions:
        expected = case["com_4p50" if convention == "com-band" else "com_4p18_emulated"]
        loss = comtl.ild(through, phy=phy, convention=convention)
        noise = comtl.icn(through, **aggressors, phy=phy, convention=convention)
        got = {
            "FOM_ILD": loss.fom_ild_db,
            "IL_dB_channel_only_at_Fnq": loss.il_nyquist_db,
            "fitted_IL_dB_at_Fnq": loss.fitted_il_nyquist_db,
            "ICN_mV": noise.icn_mv,
            "MDFEXT_ICN_92_47_mV": noise.fext_mv,
            "MDNEXT_ICN_92_46_mV": noise.next_mv,
        }
        assert {key: got[key] for key in expected} == pytest.approx(expected, abs=1e-9)


@pytest.mark.slow
def test_conventions_on_measured_channels(shared):
    folder = shared / "channels"
    aggressors = {path: [folder / f"{s}.s4p" for s in stems] for path, stems in AGGRESSORS.items()}
    for case in com(shared, "ild_icn_example2")["cases"]:
        through = folder / "ex2_thru.s4p"
        if "hosts" in case["name"]:
            through = comtl.pcb_path(through).channel
        assert_matches_com(case, through, aggressors)


@pytest.mark.slow
def test_conventions_on_synthetic_channels(shared, tmp_path):
    for case in com(shared, "ild_icn_synthetic")["cases"]:
        if case["grid"].startswith("two_step"):
            continue  # these record a defect of COM
        f = np.linspace(*case["grid_first_last_Hz"], case["grid_points"]) / 1e9
        losses = {"thru": loss_db(f, 0.3, (0.2, 1.1, 0.25, 0.002)), "fext": 55 - 0.2 * f}
        losses["next"] = losses["fext"] + 20 * np.log10(2)
        for name, db in losses.items():
            s21 = 10 ** (-db / 20) + 0j
            (tmp_path / f"{name}.s2p").write_text(text_of(f, two_port(0, s21, s21, 0)))
        aggressors = {path: [tmp_path / f"{path}.s2p"] for path in ("fext", "next")}
        short = f[-1] < case["params"]["f2_Hz"] / 1e9  # COM 4.50 divides it by the whole band
        conventions = ("com-baud",) if short else ("com-band", "com-baud")
        assert_matches_com(case, tmp_path / "thru.s2p", aggressors, conventions)


def test_com_workbook_gives_coms_numbers(shared, run):
    flags = ["--config", shared / "workbooks/bj_kr4.xls", "--convention", "com-band"]
    through = shared / "channels/ex2_thru.s4p"
    row = run("ild --format json", through, *flags).rows[0]
    assert row["fom_ild_db"] == pytest.approx(0.185541, abs=5e-7)
    for path in AGGRESSORS:
        flags += [f"--{path}", shared / f"channels/ex2_{path}*"]
    row = run("icn", through, *flags, "--format=json").rows[0]
    assert row["icn_mv"] == pytest.approx(5.88057, abs=5e-6)


@pytest.mark.parametrize(
    ("name", "fb", "fmax", "tx_mm", "c0_ff"),
    [
        ("bj_kr4.xls", 25.78125, 25.78125, 151, (0, 0)),
        ("ck_cr.xlsx", 53.125, 40, 110.3, (29, 29)),
        ("df_cakr.xlsx", 106.25, 79.6875, 125, (20, 0)),
    ],
)
def test_workbooks_load_and_convert(shared, run, tmp_path, name, fb, fmax, tx_mm, c0_ff):
    workbook = shared / "workbooks" / name
    phy = comtl.load_config(workbook).phy
    assert (phy.fb_gbd, phy.band_ghz) == (fb, (0.05, fmax))
    assert (phy.host.tx_length_mm, phy.host.c0_ff) == (tx_mm, c0_ff)
    (tmp_path / "lab.toml").write_text(run("presets --config", workbook).out)
    assert replace(comtl.load_config("lab.toml").phy, origin=phy.origin) == phy
