"""Every flag and keyword of every command changes the result, or is answered."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from support.faulty import four_port
from support.networks import crosstalk, lane, made_channel, side_by_side

import comtl
from comtl.cli.main import cli
from comtl.errors import SettingError
from comtl.metrics.registry import METRICS
from comtl.phy.cells import Sheet
from comtl.phy.matlab import parse_rows
from comtl.settings import keys
from comtl.settings.overrides import with_keywords

pytestmark = pytest.mark.slow

F = np.arange(1, 521) * 0.05
QUICK = (
    'phy = "100gbase-kr4"\n[com]\nDelta_f = 0.05\ng_DC = -6\n"c(-1)" = 0\n"c(1)" = -0.1\n'
    '"z_p select" = 1\nN = 100\n"fixture delay time" = 0\n"PDF bin size" = 1e-4\n'
)
SET = "a.s4p --fext f.s4p --next n.s4p"
COMMANDS = {
    "check": f"{SET} --config quick.toml",
    "com": f"{SET} --config quick.toml",
    "erl": "a.s4p --config quick.toml",
    "icn": SET,
    "ild": "a.s4p",
    "tdr": "a.s4p",
    "pcb-path": SET,
    "cascade": "a.s4p a.s4p",
    "tline": "--model pcb --length 100",
    "package": "--model ck",
    "extract": "coupon.s4p --length 100",
    "presets": "",
}
# A value for each flag that is not its default; for a switch, none.
_PAIRS = """
    spec=100gbase-cr1 config=other.toml phy=100gbase-cr1 convention=com-baud ports=1,2,3,4
    modes=D1,D2,C1,C2 max-fom=1 max-il=30 min-il=1 max-ild=3 il-at=10 max-step=0.01 max-icn=9
    min-erl=1 min-com=4 min-eh=1 max-eh=900 max-vec=20 max-skew=5 min-z=80 max-z=120 tmin=0.7
    tmax=0.9 set=f_r=0.4 only=ild skip=ild fext=f2.s4p next=f2.s4p aggressor-ports=1,2,3,4
    reverse=1 list exclude=a* junit=o.xml report=o.html curves=o output=o.csv out-dir=o as=csv
    model=ck-host length=20 loss=3 at=5 fmin=1 fmax=20 fstep=0.1 like=a.s4p gamma0=1e-3 a1=1e-3
    unit=file baseline=quick.toml save=o.json dk=3.3 df=0.002 host-length=20 host-zc=85 longest-host
    a2=3e-4 tau=7e-3 zc=85 r0=45 fb=20 tt=20 ft=10 fr=10 superseded tx-length=20 rx-length=20
    aggressor-length=20 c0=50 c1=50 package=ck package-length=5 a-fext=0.1 a-next=0.1 end=1 legs
    sweep=N_b=[2,3] noise-path=f.s4p rise-time=40 span=1 flip=1 remove=1 direction=rx cd=10,20,30
    ls=0.2,0.2,0.2 cb=90 cp=10 segment=3mm@70 fit-gamma0 expect-fext=5 expect-next=5 plot=o.svg
    fixture=coupon.s4p 2xthru=coupon.s4p"""
VALUES = dict(pair.partition("=")[::2] for pair in _PAIRS.split())
OWN_VALUES = {("tdr", "phy"): "100gbase-kr4"}  # that of VALUES is the default of tdr
NOT_OF_THE_RESULT = {
    "format": "the walk reads every result through it",
    "jobs": "it must not change a result",
    "force": "it acts only on an output that exists",
    "sort": "it acts only on several rows",
    "strict": "it acts only on a doubt",
    "accept": "it acts only on a doubt",
}
# These show only in the file that is written, and not in the rows.
OF_THE_FILE = {("tdr", "span"), ("package", "direction")}


@pytest.fixture(autouse=True)
def files(run, save):
    through = made_channel([("cap", 90), ("line", 90, 300), ("cap", 60)], f=F)[1]
    save("a.s4p", four_port(F, through), F)
    for name, level in (("f", 0.004), ("f2", 0.002), ("n", 0.003)):
        save(f"{name}.s4p", crosstalk(F, level), F)
    save("coupon.s4p", four_port(F, made_channel([("line", 92, 100)], f=F)[1]), F)
    Path("quick.toml").write_text(QUICK)
    Path("other.toml").write_text('phy = "100gbase-cr1"\nfb = 20\nfr = 9\nr0 = 45')


def outcome(run, line):
    """All that a command gives, but for the settings that it repeats, and how long it took."""
    before = set(Path().iterdir())
    done = run("", *shlex.split(line), "--format", "json")
    rows = json.loads(done.out)["results"] if done.out else []
    written = set(Path().iterdir()) - before
    content = [path.read_bytes() if path.is_file() else b"folder" for path in written]
    for path in written:
        path.rename(f"old{len(before)}{path.name}")
    kept = [{k: v for k, v in row.items() if k != "seconds"} for row in rows]
    return done.status, kept, done.err, [text.partition(b"#")[2] or text for text in content]


@pytest.mark.parametrize("command", cli.list_commands(None))
def test_every_flag(run, command):
    line = f"{command} {COMMANDS[command]}"
    plain = outcome(run, line)
    assert plain[0] in (0, 1), plain
    assert outcome(run, line) == plain
    words = (max(one.opts, key=len) for one in cli.get_command(None, command).params)
    ignored = []
    for flag in sorted({word[2:] for word in words if word[0] == "-"} - set(NOT_OF_THE_RESULT)):
        own = line + " -o o.csv" * ((command, flag) in OF_THE_FILE)
        base = plain if own == line else outcome(run, own)
        value = OWN_VALUES.get((command, flag), VALUES[flag])
        if outcome(run, f"{own} --{flag} {value}") == base:
            ignored.append(flag)
    assert ignored == []


def other_value(sheet, keyword):
    cell = sheet.find(keyword)
    rows = cell and parse_rows(cell.value)
    if not rows:
        return 3
    if rows in (((0,),), ((1,),)):
        return 1 - rows[0][0]
    return [[x + 2 if x >= 2 and x == int(x) else 0.9 * x or 0.01 for x in row] for row in rows]


def resolved(metric):
    if metric.declared.name == "com":
        return metric.model
    return metric.gate, metric.probe, metric.behind


READ_ELSEWHERE = {
    "Port Order": "the walk of --ports",
    **dict.fromkeys(["Txpskew", "Txnskew", "Rxpskew", "Rxnskew"], "they change the data as read"),
    "T_r_meas_point": "FORCE_TR = 1 makes every value mean the same",
    "EXE_MODE": "0 and 1 are the same full search",
    "ERL_ONLY": "it turns COM off, and leaves ERL alone",
}


@pytest.mark.parametrize(
    ("name", "phy"),
    [
        *(
            ("com", phy)
            for phy in ("100gbase-kr4", "100gbase-cr1", "100gaui-1-c2m", "200gbase-kr1")
        ),
        ("erl", "100gbase-cr1"),
    ],
)
def test_every_keyword(name, phy):
    Path("phy.toml").write_text(f'phy = "{phy}"')
    declared, config = METRICS[name], comtl.load_config("phy.toml")
    plain, sheet = resolved(declared.load()(config)), Sheet(config.phy.keywords)
    general = {setting.keywords[0] for setting in keys.ALL if setting.keywords}
    ignored = []
    for keyword in sorted({*keys.metric_keywords().values(), *general} - set(READ_ELSEWHERE)):
        given = {keyword: other_value(sheet, keyword)}
        try:
            metric = declared.load()(with_keywords(config, given, used=declared.uses.settings))
        except SettingError:
            continue
        if not metric.idle_settings and resolved(metric) == plain:
            ignored.append(keyword)
    assert ignored == []


@pytest.mark.parametrize(
    ("keyword", "switch"),
    [
        ("z_bp (TX)=300", "Include PCB=1"),
        ("T_r=0.03", "FORCE_TR=1"),
        ("BTorder=2", "Bessel_Thomson=1"),
        ("RC_Start=5e9", "Raised_Cosine=1"),
    ],
)
def test_the_note_comes_exactly_when_com_does_not_move(run, keyword, switch):
    Path("quick.toml").write_text(QUICK.replace("kr4", "cr4") + '"Include PCB" = 0')

    def row(*settings):
        flags = [word for setting in settings for word in ("--set", setting)]
        return run(f"com {COMMANDS['com']} --format json", *flags).rows[0]

    assert row(keyword)["com_db"] == row()["com_db"]
    assert "has no effect" in str(row(keyword)["warnings"])
    assert row(keyword, switch)["com_db"] != row(switch)["com_db"]
    assert "has no effect" not in str(row(keyword, switch)["warnings"])


def test_a_file_is_answered_only_by_the_commands_that_it_concerns(run):
    Path("quick.toml").write_text(QUICK + "BTorder = 2")
    assert "BTorder has no effect" in run(f"com {COMMANDS['com']}").err
    assert "has no effect" not in run(f"erl {COMMANDS['erl']}").err
    Path("copy.toml").write_text(run("presets --phy 100gbase-kr4").out + "BTorder = 2")
    Path("quick.toml").write_text(QUICK)
    assert "has no effect" not in run(f"com --config copy.toml {COMMANDS['com']}").err


def test_a_swept_keyword_is_answered(run):
    assert "has no effect" in run(f"com {COMMANDS['com']} --sweep BTorder=[2,3]").err


def test_com_s_amplitudes_reach_icn(run):
    def icn_mv(volts):
        line = f"check {COMMANDS['check']} --only icn --format json"
        return run(f"{line} --set A_ne={volts} --set A_fe={volts}").rows[0]["icn_mv"]

    assert icn_mv(0.8) == pytest.approx(2 * icn_mv(0.4))


@pytest.mark.parametrize("command", ["ild", "pcb-path"])
def test_a_configured_port_order_hides_no_lane(run, save, command):
    save("two.s8p", side_by_side(lane(F), lane(F)), F)
    Path("ports.toml").write_text('ports = "1,3,2,4"')
    assert len(run(f"{command} two.s8p --config ports.toml --format json").rows) == 2
    assert len(run(f"{command} two.s8p --ports 1,3,2,4 --format json").rows) == 1


def test_a_setting_that_cannot_be_read_is_not_called_idle(run):
    done = run(f"check {COMMANDS['check']} --set rho_x=much")
    assert (done.status, "rho_x" in done.err, "no effect" in done.err) == (2, True, False)


def test_the_phy_that_check_demands_is_not_called_idle(run):
    assert "no effect" not in run("check a.s4p --phy 100gbase-cr4 --only tdr --min-z 50").err


@pytest.mark.parametrize(
    ("setting", "unit"), [("fixture delay time=0.3ns", "seconds"), ("f_b=25.8GBd", "GBd")]
)
def test_a_keyword_that_takes_no_unit_names_its_own(run, setting, unit):
    done = run(f"check {COMMANDS['check']}", f"--set={setting}")
    assert (done.status, done.out) == (2, "")
    assert f"Give a bare number, in {unit}" in done.err


def test_a_table_counts_no_aggressors_where_none_are_read(run):
    assert "FEXT" in run(f"check {COMMANDS['check']} --only ild,erl").out
    assert "paths" not in run("check a.s4p --config quick.toml --only erl").out
