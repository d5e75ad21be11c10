"""The library and the command give equal rows, whatever the settings come from."""

import tomllib
from dataclasses import replace

import pytest
from support import faulty
from support.networks import F_GHZ, crosstalk

import comtl

SET = {"fext": "lot/a_fext1.s2p", "next": "lot/a_next1.s2p"}
KEYWORDS = tomllib.loads(faulty.SETTINGS)["com"]


@pytest.fixture(autouse=True)
def lot(tmp_path, monkeypatch):
    """A failing cable, and a sound one that lacks its NEXT and ends at 50 GHz."""
    monkeypatch.chdir(tmp_path)
    faulty.made().write(tmp_path / "lot", "a")
    sound = faulty.sound().at(slice(2501))
    replace(sound, aggressors={"fext1": sound.aggressors["fext1"]}).write(tmp_path / "lot", "b")
    (tmp_path / "quick.toml").write_text(faulty.SETTINGS.partition("\n")[2])


@pytest.fixture(params=["spec", "workbook"])
def settings(request, sheet):
    """The same settings as flags and as arguments."""
    if request.param == "spec":
        return "--spec 100gbase-kr1 --config quick.toml", {
            "spec": "100gbase-kr1",
            "config": "quick.toml",
        }
    cells = {cell.keyword: cell.value for cell in comtl.PHYS["100gbase-kr1"].keywords}
    cells |= {
        key: str(value) if isinstance(value, list) else value for key, value in KEYWORDS.items()
    }
    cells |= {"f_b": 53.125, "f_r": 0.75, "Port Order": "[1 3 2 4]"}
    sheet(*cells.items())
    return "--config com.xlsx", {"config": "com.xlsx"}


@pytest.mark.parametrize("command", ["ild", "icn", "com", "erl", "tdr"])
def test_one_lane(run, settings, command):
    flags, arguments = settings
    aggressors = SET if command in ("icn", "com") else {}
    flags += "".join(f" --{kind} {file}" for kind, file in aggressors.items())
    printed = run(f"{command} lot/a_thru.s4p {flags} --format json")
    assert printed.status != 2, printed.err
    result = getattr(comtl, command)("lot/a_thru.s4p", **aggressors, **arguments)
    assert [result.to_dict()] == printed.rows
    assert list(result.to_dict()) == list(printed.rows[0])


def test_a_path(run):
    printed = run("pcb-path lot/a_thru.s4p --spec 100gbase-cr1 --format json")
    assert [comtl.pcb_path("lot/a_thru.s4p", spec="100gbase-cr1").to_dict()] == printed.rows


@pytest.mark.parametrize("strict", [False, True])
def test_a_delivery_with_a_copy_a_stray_aggressor_and_a_broken_file(
    run, save, tmp_path, settings, strict
):
    faulty.made().write(tmp_path / "lot", "c")
    save("lot/deep/x_thru.s4p", crosstalk())
    (tmp_path / "lot/d_thru.s4p").write_text("no data")
    flags, arguments = settings
    printed = run(
        f"check lot {flags} --accept spec -j1 --format json {'--strict' if strict else ''}"
    )
    lanes = comtl.check("lot", strict=strict, accept="spec", **arguments)
    assert [lane.to_dict() for lane in lanes] == printed.rows
    assert len(lanes) == 5
    assert "identical" in str(printed.rows[0]["error"] if strict else printed.rows[0]["warnings"])


def test_a_batch(run, settings):
    flags, arguments = settings
    printed = run(f"ild lot gone.s4p {flags} --max-fom 0.1 -j1 --format json")
    lanes = comtl.ild_batch(["lot", "gone.s4p"], limits=comtl.Limits(max_fom_db=0.1), **arguments)
    assert [lane.to_dict() for lane in comtl.Results(lanes)] == printed.rows


def test_a_lane_under_a_spec_names_what_is_not_judged():
    (lane,) = comtl.check("lot/a_thru.s4p", spec="100gbase-cr1", skip="com,erl")
    assert {"min_com", "min_erl", "rlcd", "cl_il", "rlcc"} <= set(lane.unjudged)


def test_arguments_outrank_a_config_as_flags_do(run, tmp_path):
    (tmp_path / "lab.toml").write_text(
        'phy = "100gbase-kr4"\nconvention = "com-band"\naccept = ["noise"]\n'
        "[limits]\nmax_fom = 9\nmax_il = 40\n"
    )
    flags = "--phy 100gbase-kr1 --max-fom 0.01 --convention standard --accept band"
    printed = run(f"ild lot/b_thru.s4p --config lab.toml {flags} --format json")
    given = {"phy": "100gbase-kr1", "convention": "standard", "accept": "band"}
    for config in ("lab.toml", [tmp_path / "lab.toml"], comtl.load_config("lab.toml")):
        limits = comtl.Limits(max_fom_db=0.01)
        result = comtl.ild("lot/b_thru.s4p", config=config, limits=limits, **given)
        assert [result.to_dict()] == printed.rows
        assert [(one.name, one.limit) for one in result.checks] == [
            ("max_fom", 0.01),
            ("max_il", 40),
        ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "no default PHY here. Give spec=, phy=, or config="),
        ({"spec": "100gbase-kr1", "phy": "100gbase-kr1"}, "spec= brings its own PHY"),
        ({"spec": "100gbase-kr1", "config": comtl.load_config()}, "load_config instead"),
        ({"spec": comtl.PHYS["100gbase-kr1"]}, "spec= cannot take a Phy"),
        ({"config": "quick.toml", "limits": "lab.toml"}, "a file of limits goes to config="),
        ({"config": "quick.toml", "settings": ["N=100"]}, "settings= cannot take a list"),
        ({"config": "quick.toml", "strict": "false"}, "Give True or False"),
        ({"config": comtl.load_config(spec="100gbase-kr1"), "phy": "100gbase-cr1"}, "would drop"),
        ({"phy": "100gbase-kr1", "end": "1"}, "the number 1 or 2"),
        ({"config": {"phy": "100gbase-kr1"}}, "config= cannot take"),
    ],
)
def test_settings_that_cannot_be_followed_are_refused(arguments, cause):
    with pytest.raises(comtl.SettingError, match=cause):
        comtl.erl("lot/a_thru.s4p", **arguments)


@pytest.mark.parametrize("arguments", [{"sources": []}, {"sources": "lot", "exclude": "*"}])
def test_a_check_of_nothing_is_refused(arguments):
    with pytest.raises(comtl.SettingError, match="no input"):
        comtl.check(**arguments, phy="100gbase-kr1")


def test_a_files_threshold_is_never_dropped_for_a_phy(tmp_path):
    (tmp_path / "lab.toml").write_text('phy = "100gbase-kr1"\n[com]\n"ERL Pass threshold" = 60\n')
    for phy in ("100gbase-kr1", comtl.PHYS["100gbase-kr1"]):
        assert comtl.erl("lot/b_thru.s4p", config="lab.toml", phy=phy).checks[0].limit == 60
        with pytest.raises(comtl.SettingError, match="would drop"):
            comtl.erl("lot/b_thru.s4p", config=comtl.load_config("lab.toml"), phy=phy)


def test_an_argument_outranks_a_file_even_at_its_default_value(tmp_path, save):
    (tmp_path / "lab.toml").write_text("strict = true\n[limits]\nmax_step = 50\n")
    gap = save("gap.s4p", f=F_GHZ[(F_GHZ < 5) | (F_GHZ > 9)])
    assert comtl.ild(gap, config="lab.toml", limits=comtl.Limits(max_fom_db=9)).status == "pass"
    limits = comtl.Limits(max_fom_db=9, max_step_pct=2.0)
    assert comtl.ild(gap, config="lab.toml", limits=limits, strict=False).status == "fail"


def test_a_function_for_one_lane_finds_its_set_as_the_command_does(run):
    printed = run("icn lot/a_* --format json")
    assert [comtl.icn("lot/a_*").to_dict()] == printed.rows
    with pytest.raises(comtl.InputError, match="lot: it holds 2 channels"):
        comtl.icn("lot")


def test_editing_only_sdd_of_a_read_channel_still_works():
    lane = comtl.read_channel("lot/a_thru.s4p")
    halved = replace(lane, f_ghz=lane.f_ghz[:2000], sdd=lane.sdd[:2000] / 2)
    assert halved.single_ended is None
    added_db = comtl.ild(halved).il_nyquist_db - comtl.ild(lane).il_nyquist_db
    assert added_db == pytest.approx(6.0206, abs=1e-4)
