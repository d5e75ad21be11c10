"""The presets for 200G cables, chip to chip and chip to module, and the draft's own COM."""

import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

import pytest
import skrf
from support.networks import made_channel

import comtl
from comtl.metrics.clause import by_keyword
from comtl.metrics.com.settings import read_model
from comtl.metrics.erl import Erl
from comtl.phy import erl, unsupported
from comtl.phy.given_up import given_up
from comtl.settings.overrides import with_keywords

CLASSES = {"d": ["HL-HL"]}
CLASSES["c"] = [*CLASSES["d"], "HL-HN", "HN-HL"]
CLASSES["b"] = [*CLASSES["c"], "HN-HN", "HL-HH", "HH-HL"]
CLASSES["a"] = [*CLASSES["b"], "HN-HH", "HH-HN"]
ONE_SETTING = {"c(-2)": 0, "c(1)": 0, "c(-1)": 0, "g_DC": -14, "g_DC_HP": -3}
ONE_SETTING |= {"sample_adjustment": "[-8 0]"}
FLAGS = [f"--set={keyword}={value}" for keyword, value in ONE_SETTING.items()]


def config_of(phy, settings):
    return with_keywords(replace(comtl.load_config(), phy=comtl.PHYS[phy]), settings)


def numbers_of(model, case):
    boards = model.boards_by_case.get(case.number, {})
    bare = replace(case, number=0, hosts=None, boards_mm=(None, None))
    return by_keyword(model.link, model.grid.lists, model.receiver, bare), [
        by_keyword(one) for one in boards.values()
    ]


@pytest.mark.parametrize("cable", CLASSES)
def test_a_class_has_a_case_for_each_pair_of_hosts(cable):
    model = read_model(comtl.PHYS[f"200gbase-cr1-ca-{cable}"])
    assert [case.hosts for case in model.cases] == CLASSES[cable]


def test_each_pair_has_the_reference_settings(shared):
    ours = read_model(comtl.PHYS["200gbase-cr1-ca-a"])
    for case in ours.cases:
        file = shared / f"reference/dj/family/200gbase-cr1-{case.hosts.lower()}.toml"
        theirs = read_model(comtl.load_config(file).phy)
        assert numbers_of(ours, case) == numbers_of(theirs, *theirs.cases)


@pytest.mark.parametrize(
    ("file", "phy", "settings"),
    [
        ("200gaui-1-c2c-a", "200gaui-1-c2c", {}),
        ("200gaui-1-c2c-b", "200gaui-1-c2c", {"PKG_NAME": "CLASS_B"}),
        ("200gaui-1-c2m-egress", "200gaui-1-c2m-egress", {}),
        ("200gaui-1-c2m-ingress", "200gaui-1-c2m-ingress", {}),
        ("200gbase-cr1-hl-hl", "200gbase-cr1-ca-d", {"fixture delay time": 1e-10}),
    ],
)
def test_the_others_have_the_reference_settings(shared, file, phy, settings):
    ours, theirs = (
        config_of(phy, settings),
        comtl.load_config(shared / f"reference/dj/family/{file}.toml"),
    )
    theirs = theirs if "PKG_NAME" in settings else with_keywords(theirs, settings)
    models = [read_model(config.phy) for config in (ours, theirs)]
    got, wanted = ([numbers_of(model, case) for case in model.cases] for model in models)
    assert got == wanted
    assert models[0].link.threshold_db == (None if "c2m" in phy else 3)
    if "c2m" not in phy:
        assert (Erl(ours).gate, Erl(ours).probe) == (Erl(theirs).gate, Erl(theirs).probe)


def made(shared, name):
    recipe = json.loads((shared / "reference/dj/about.json").read_text())["made"][name]
    f, s = made_channel(recipe["chain"], recipe.get("coupling"), recipe.get("corner_ghz"))
    return skrf.Network(frequency=skrf.Frequency.from_f(f, "GHz"), s=s, z0=100, name=name)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("phy", "blocks", "through", "choice", "script_db", "pychopmarg_db"),
    [
        ("200gbase-cr1-ca-d", "HL", "long", (1, -16, -3), 5.575, 5.119),
        ("200gbase-cr1-ca-c", "HL HN", "long", (1, -20, -4), 4.175, 3.810),
        ("200gaui-1-c2c", "CLASS_B", "short", (2, -12, -3), 3.742, 2.975),
        ("200gaui-1-c2m-egress", "HOST MODULE", "short", (1, -8, -2), 6.182, 5.238),
    ],
)
def test_the_drafts_figure(shared, phy, blocks, through, choice, script_db, pychopmarg_db):
    settings = dict(zip(("z_p select", "g_DC", "g_DC_HP"), choice, strict=True))
    settings |= {"c(-2)": 0, "c(1)": 0, "c(-1)": [-0.1, 0], "Local Search": 0, "zero_pad": 0}
    aggressors = {kind: made(shared, f"syn_long_{kind}") for kind in ("fext", "next")}
    settings |= {"flim": None, "PKG_NAME": blocks}
    got = comtl.com(made(shared, f"syn_{through}_thru"), **aggressors, phy=phy, settings=settings)
    assert got.com_db == pytest.approx(script_db, abs=0.001)
    assert got.com_draft_db == pytest.approx(pychopmarg_db, abs=0.1)
    assert ("draft" in [notice.cause for notice in got.notices]) == (phy == "200gaui-1-c2c")


@pytest.fixture
def command(run, save):
    f, s = made_channel([("line", 92, 30), ("cap", 25), ("line", 97, 200)])
    save("a.s2p", s, f)
    return lambda line, *words: run(f"{line} a.s2p --accept aggressors -j1", *FLAGS, *words)


@pytest.mark.slow
def test_the_worst_pair_is_named_and_the_draft_is_a_doubt_only_across_the_limit(command):
    line = "com --format json --phy 800gbase-cr4-ca-c"
    (row,) = command(line).rows
    alone = {
        pair: command(line, f"--set=PKG_NAME={pair.replace('-', ' ')}").rows[0]
        for pair in CLASSES["c"]
    }
    assert [row[f"case{n}_com_db"] for n in (1, 2, 3)] == [one["com_db"] for one in alone.values()]
    assert (
        row["com_db"] == alone[row["hosts"]]["com_db"] == min(o["com_db"] for o in alone.values())
    )
    assert row["com_draft_db"] == min(one["com_draft_db"] for one in alone.values()) < row["com_db"]
    script_db, draft_db = row["com_db"], row["com_draft_db"]
    for limit, status in ((draft_db - 0.1, 0), (draft_db + 0.1, 2), (script_db + 0.1, 1)):
        done = command("check --only com --strict --phy 200gbase-cr1-ca-c", f"--min-com={limit}")
        assert done.status == status, done.err
        both = f"{script_db:.2f} dB by the COM script and {draft_db:.2f} dB by the draft"
        assert (both in done.err) == (status == 2)


@pytest.mark.slow
def test_a_cables_erl_is_unjudged_until_its_fixture_delay_is_set(command):
    line = "check --phy 200gbase-cr1-ca-d --format json"
    (row,) = command(line).rows
    assert (row["status"], row["unjudged"], row["erl_db"], row["hosts"]) == (
        "pass",
        "min_erl",
        None,
        "HL-HL",
    )
    assert "no source gives" in row["absent"]
    assert command(line, "--min-erl=8").status == 2
    (row,) = command(line, "--set=fixture delay time=0").rows
    assert row["unjudged"] is None
    assert row["min_erl_margin_db"] == pytest.approx(row["erl_db"] - 8.25)


def test_chip_to_module_has_no_threshold_and_says_why(command):
    done = command("com --phy 200gaui-1-c2m-ingress")
    assert "1 ok" in done.out
    assert "no source gives a COM threshold" in " ".join(done.out.split())


def test_a_pass_that_the_draft_would_fail_is_refused_by_strict(command):
    line = "com --phy 200gaui-1-c2m-egress --format json"
    (row,) = command(line).rows
    between = f"--min-com={(row['com_db'] + row['com_draft_db']) / 2}"
    assert [command(line, between, *more).status for more in ([], ["--strict"])] == [0, 2]


def test_without_a_quantiser_there_is_no_draft_figure(command):
    (row,) = command("com --phy 200gaui-1-c2m-egress --format json --set N_qb=0").rows
    assert "com_draft_db" not in row


def test_a_length_that_is_given_outranks_the_class_of_host():
    model = read_model(config_of("200gbase-cr1-ca-c", {"z_bp (RX)": 5, "HL.board_length": 30}).phy)
    lengths = [boards["signal"].lengths_mm for boards in model.boards_by_case.values()]
    assert lengths == [(30, 5), (30, 5), (83, 5)]


@pytest.mark.parametrize("flag", ["--phy", "--spec"])
@pytest.mark.parametrize(
    "name",
    ["50gbase-cr", "200GBASE-CR4", "400gbase-cr8", "400gaui-8", "100gbase-kr2", "200gaui-4-c2m"],
)
def test_50g_lanes_are_sent_to_their_workbook(run, flag, name):
    assert re.search("50G lanes.*workbook with --config", run(f"com a.s4p {flag} {name}").err)


def test_a_cable_without_its_class_lists_the_classes(run):
    err = run("com a.s4p --phy 200gbase-cr1").err
    assert all(f"200gbase-cr1-ca-{cable}" in err for cable in CLASSES)


def test_a_refused_workbook_runs_with_the_flags_that_its_error_names(run, save):
    save("a.s4p")
    Path("w.toml").write_text(
        'phy = "100gbase-kr4"\n[com]\nC_v = 2\nf_HP_Z = 3\nCDR = "Mod-MM"\ng_DC = 0'
    )
    err = run("com a.s4p --config w.toml").err
    assert "gives up the capacitance of a via" in err
    flags = shlex.split(err.partition("It runs with ")[2].partition(", but")[0])
    assert run("com a.s4p --config w.toml --format json", *flags).rows[0]["com_db"] is not None


def test_each_refused_option_says_what_is_given_up():
    refused = [*unsupported.WITH_DFE, *unsupported.WITH_FFE, *erl.UNSUPPORTED, "Grr", "Grr_limit"]
    assert all(map(given_up, refused))


CABLE = "com --phy 200gbase-cr1-ca-d"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "setting", "need"),
    [
        (f"{CABLE} --host-length 50", "HL.board_length=70", "--host-length"),
        (f"{CABLE} --sweep host_length=50", "HL.board_length=70", "--host-length"),
        (f"{CABLE} --longest-host --min-com 30", "HL.board_length=70", "--longest-host"),
        ("com --phy 200gaui-1-c2c", "CLASS_A.board_length=30", "Include PCB = 1"),
        ("com --phy 200gaui-1-c2m-egress", "MODULE.A_v=0.2", "MODULE at the transmitter"),
        ("check --phy 200gaui-1-c2m-egress", "HOST.A_ne=0.2", "HOST at the receiver"),
    ],
)
def test_a_blocks_setting_that_nothing_reads_gets_a_warning(command, line, setting, need):
    err = command(line, f"--set={setting}").err
    assert f"--set {setting.partition('=')[0]} has no effect: it needs {need}" in err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "settings"),
    [
        (CABLE, ["HL.board_length=70", "z_bp (TX)=5"]),
        (CABLE, ["HH.board_length=70", "HH.A_v=0.3", "HN.A_ne=0.3", "PKG_NAME=HH HN"]),
        ("com --phy 200gaui-1-c2m-ingress", ["MODULE.A_v=0.2", "HOST.R_d=50"]),
    ],
)
def test_a_blocks_setting_that_is_read_gets_no_warning(command, line, settings):
    done = command(line, *(f"--set={setting}" for setting in settings))
    assert done.status != 2, done.err
    assert "no effect" not in done.err


@pytest.mark.slow
def test_one_classs_export_under_another_class_gets_a_warning(run, command):
    Path("d.toml").write_text(run("presets --phy 200gbase-cr1-ca-d").out)
    err = command("com --config d.toml --phy 200gbase-cr1-ca-a").err
    assert "still overrides the PHY's PKG_NAME\n" in err
    assert "overrides" not in command("com --config d.toml --phy 800gbase-cr4-ca-d").err


@pytest.mark.slow
def test_a_setting_for_a_files_spare_block_gets_a_warning(run, command):
    Path("d.toml").write_text(run("presets --phy 200gbase-cr1-ca-d").out)
    err = command("com --config d.toml --set HH.board_length=70").err
    assert "no effect: it needs PKG_NAME to select HH" in err


def test_an_override_is_named_with_its_block():
    origin = config_of("200gbase-cr1-ca-c", {"HN.board_length": 70}).phy.origin
    assert origin.endswith("overridden: HN.board_length")


@pytest.mark.slow
@pytest.mark.parametrize("varied", ["--longest-host", "--sweep host_length=[20,80]"])
def test_the_heading_gives_no_board_lengths_that_the_run_varies(command, varied):
    heading = " ".join(command(f"{CABLE} --min-com 30 {varied}").out.split())
    assert "pairs of hosts, TX-RX: 1 HL-HL. " in heading


@pytest.mark.slow
def test_a_warning_that_cases_share_is_given_once(command):
    err = command("com --phy 200gbase-cr1-ca-c --set eta_0=1e-5").err
    assert re.findall("case (.*): the MLSD gain is withheld", err) == ["1, 2 and 3"]


def test_a_pair_can_be_chosen_as_the_column_hosts_writes_it():
    model = read_model(config_of("200gbase-cr1-ca-a", {"PKG_NAME": "HH-HN; HL-HL"}).phy)
    assert [case.boards_mm for case in model.cases] == [(74, 83), (22, 22)]


def test_pcb_path_lists_the_boards_of_the_classes_of_host(run, save):
    save("a.s4p")
    err = run("pcb-path a.s4p --phy 200gbase-cr1-ca-a -o b.s4p").err
    assert "HL 22 mm, HN 83 mm, HH 74 mm. Choose with --tx-length, --rx-length" in err


@pytest.mark.parametrize(
    ("setting", "pattern"),
    [
        ("ts_anchor=0", '--set "ts_anchor=1".*requested choice.*COM script\'s$'),
        ("Local Search=1", '--set "Local Search=2"'),
        ("MLSE=3", "Give 0 or 1$"),
        ("z_p select=2", "PKG_NAME chooses the pairs of hosts"),
    ],
)
def test_a_refused_setting_gets_one_remedy_that_serves(run, setting, pattern):
    assert re.search(pattern, run("com a.s4p --phy 200gbase-cr1-ca-c", f"--set={setting}").err)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cable", "flags", "is_other"),
    [
        ("d", [], False),
        ("d", ["--host-length=22"], False),
        ("d", ["--set=HL.board_length=30"], True),
        ("d", ["--set=HL.board_length=22"], False),
        ("d", ["--set=PKG_NAME=HH-HN"], False),
        ("d", ["--host-zc=100"], True),
        ("d", ["--model=dj-host"], False),
        ("d", ["--model=dj-package-a"], True),
        ("d", ["--set=Include PCB=0"], False),
        ("d", ["--host-length=10"], True),
        ("c", ["--host-length=22"], True),
        ("c", ["--set=Include PCB=0"], True),
    ],
)
def test_other_boards_than_those_of_the_class_are_a_doubt(command, cable, flags, is_other):
    done = command(f"com --phy 200gbase-cr1-ca-{cable}", *flags)
    assert done.status < 2, done.err
    assert ("not that of the cable's class" in done.err) == is_other


@pytest.mark.slow
@pytest.mark.parametrize("length_mm", [22, 10])
def test_so_are_other_boards_from_pcb_path(run, command, length_mm):
    lengths = f"--tx-length {length_mm} --rx-length {length_mm}"
    run(f"pcb-path a.s2p --phy 200gbase-cr1-ca-d {lengths} -o b.s2p")
    Path("b.s2p").replace("a.s2p")
    said = command(CABLE, "--set=Include PCB=0").err
    assert ("not that of the cable's class" in said) == (length_mm != 22)


def test_an_error_whose_limit_is_not_covered_is_not_said_to_fail(run, save):
    f, s = made_channel([("line", 92, 30), ("cap", 25), ("line", 97, 200)])
    save("short.s2p", s[f < 40], f[f < 40])
    shown = run("check short.s2p --phy 200gbase-kr1").out
    assert ("is inconclusive:" in shown, "fails:" in shown) == (True, False)
