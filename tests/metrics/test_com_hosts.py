"""COM with the user's own host boards: the flags, sweeps over them, and the longest that pass."""

from pathlib import Path

import numpy as np
import pytest
from support.faulty import four_port
from support.networks import crosstalk, made_channel, side_by_side

import comtl

F = np.arange(1, 1041) * 0.025
QUICK = (
    'phy = "100gbase-cr4"\n[com]\nDelta_f = 0.05\ng_DC = "[-12 -6]"\n"c(-1)" = -0.1\n'
    '"c(1)" = "[-0.2 0]"\n"z_p select" = 1\n"PDF bin size" = 1e-5\n'
)
SET = "a.s4p --fext f.s4p --next n.s4p --config quick.toml -j1"
FOUR_BOARDS = [f"z_bp ({end})" for end in ("TX", "RX", "FEXT", "NEXT")]


@pytest.fixture(autouse=True)
def cable(run, save):
    through = four_port(F, made_channel([("cap", 60), ("line", 95, 300), ("cap", 60)], f=F)[1])
    save("a.s4p", through, F)
    save("f.s4p", crosstalk(F, 0.002), F)
    save("n.s4p", crosstalk(F, 0.001), F)
    Path("quick.toml").write_text(QUICK)
    return through


@pytest.fixture
def rows(run):
    def of(*words, command="com"):
        done = run(f"{command} {SET} --format json", *words)
        assert done.status < 2, done.err
        return done.rows

    return of


def sets(values):
    return [f"--set={keyword}={value}" for keyword, value in values.items()]


def test_the_flags_are_the_workbooks_keywords(rows):
    plain = rows()[0]["com_db"]
    wanted = rows(*sets(dict.fromkeys(FOUR_BOARDS, 101.6) | {"board_Z_c": "[90 90]"}))[0]["com_db"]
    flags = ["--host-length=4in", "--host-zc=90ohm"]
    assert wanted != plain
    assert rows(*flags)[0]["com_db"] == wanted
    assert rows(*flags, "--only=com", command="check")[0]["com_db"] == wanted
    assert (
        rows("--set=host_zc=90", *sets(dict.fromkeys(FOUR_BOARDS, "4 in")))[0]["com_db"] == wanted
    )
    lane = {"fext": "f.s4p", "next": "n.s4p", "config": "quick.toml"}
    assert comtl.com("a.s4p", **lane, host_length_mm="4in", host_zc=90).com_db == wanted
    assert (
        comtl.check("a.s4p", **lane, only="com", host_length_mm=101.6, host_zc=90)[0].com_db
        == wanted
    )


def test_a_model_file_is_the_boards_line_and_is_named(run, rows):
    Path("mine.toml").write_text("[model]\na1 = 3e-4\na2 = 1e-4\ntau = 6e-3\nzc = 93")
    line = {"board_tl_gamma0_a1_a2": "[0 3e-4 1e-4]", "board_tl_tau": 6e-3, "board_Z_c": 93}
    assert rows("--model=mine.toml")[0]["com_db"] == rows(*sets(line))[0]["com_db"]
    shown = " ".join(run(f"com {SET} --model mine.toml --host-length 2in").out.split())
    assert "host boards (line mine; 93 ohm; 50.8 mm each)" in shown


@pytest.mark.parametrize(("at", "doubted"), [("5GHz", True), ("12.5GHz", False), ("26GHz", False)])
def test_a_data_sheet_far_below_nyquist_is_doubted(run, rows, at, doubted):
    run(f"tline --loss 0.8dB/in --at {at} --zc 93 -o sheet.toml")
    assert bool(rows("--model=sheet.toml")[0]["warnings"]) == doubted


@pytest.mark.parametrize(
    "flag",
    [
        "--model=ck-host",
        "--host-length=9",
        "--host-zc=90",
        "--longest-host",
        "--sweep=host_zc=[1 2]",
    ],
)
def test_a_phy_without_boards_refuses_them(run, flag):
    done = run("com a.s4p --phy 100gbase-kr4", flag)
    assert (done.status, done.out) == (2, "")
    assert "host boards" in done.err
    assert "Take a cable's PHY" in done.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--host-length=9", "--sweep=host_length=[1 2]"], "varies what --host-length sets"),
        (["--set=z_bp (RX)=9", "--longest-host"], "varies what --set z_bp (RX) sets"),
        (["--sweep=host_length=[1 2]", "--longest-host"], "varies what --sweep host_length"),
        (["--sweep=host_length=[2:1:8in]"], "with a unit and without"),
        (["--set=z_bp (RX)=9GHz"], "is not a length"),
        (["--sweep=N_b=[1 2]", "--sweep=n_b=[3 4]"], "twice"),
        (["--sweep=N_b=[1 2]", "--sweep=host_zc=[90]", "--sweep=L=[2 4]"], "two keywords"),
        (["--sweep=N_b=[1 2]", "--sweep=N_bx=[1 2]"], "N_bx has no effect"),
        (["--set=COM Pass threshold=", "--longest-host"], "needs a limit"),
    ],
)
def test_what_cannot_be_followed_is_refused(run, flags, message):
    done = run(f"com {SET}", *flags)
    assert done.status == 2
    assert message in done.err


@pytest.mark.slow
def test_each_row_of_a_grid_is_the_run_with_its_values(run, rows):
    grid = ["--sweep=host_length=[2in:1in:3in]", "--sweep=host_zc=[85,100]"]
    swept = rows(*grid, "--plot=grid.svg")
    points = [(row["sweep_value"], row["sweep2_value"]) for row in swept]
    assert points == [(50.8, 85), (76.2, 85), (50.8, 100), (76.2, 100)]
    alone = [rows(f"--host-length={mm}", f"--host-zc={ohm}")[0]["com_db"] for mm, ohm in points]
    assert [row["com_db"] for row in swept] == alone
    for label in ("host_length (mm)", "host_zc 85 ohm", "host_zc 100 ohm", "limit, 3 dB"):
        assert label in Path("grid.svg").read_text(encoding="utf-8")
    shown = " ".join(run(f"com {SET}", *grid).out.split())
    assert "swept Zc; swept length" in shown
    assert "Cause in case" not in shown


@pytest.mark.slow
def test_a_sweep_whose_points_have_other_columns_reaches_every_output(run, rows):
    sweep = ["--sweep=z_p select=[1 2]", "--sort"]
    done = run(f"com {SET} --report a.html --plot a.svg --save a.xlsx --junit a.xml", *sweep)
    assert (done.status, done.err) == (0, "")
    alone = {case: rows(f"--set=z_p select={case}")[0]["com_db"] for case in (1, 2)}
    assert {row["case"]: row["com_db"] for row in rows(*sweep)} == alone


def test_a_swept_skew_is_applied(rows):
    swept = [row["com_db"] for row in rows("--sweep=Txpskew=[0 12]")]
    assert swept == [rows()[0]["com_db"], rows("--set=Txpskew=12")[0]["com_db"]]
    assert swept[0] != swept[1]


@pytest.mark.slow
def test_workers_give_the_same_rows(run, save, cable):
    save("two.s8p", side_by_side(cable, 0.9 * cable), F)
    line = "com two.s8p --config quick.toml --sweep host_length=[50,90] --format json"
    alone, shared = (run(f"{line} -j{jobs}").rows for jobs in (1, 2))
    assert len(alone) == 4
    assert [row["com_db"] for row in shared] == pytest.approx([row["com_db"] for row in alone])


def test_the_longest_host_passes_and_one_millimetre_more_fails(rows):
    (found,) = rows("--longest-host")
    mm = found["longest_host_mm"]
    at, beyond = (rows(f"--host-length={length}")[0] for length in (mm, mm + 1))
    assert (at["status"], beyond["status"], found["warnings"]) == ("pass", "fail", [])
    assert found["com_db"] == at["com_db"]


@pytest.mark.parametrize(
    ("limit", "status", "said"), [(40, "fail", "no length"), (-90, "pass", "still passes")]
)
@pytest.mark.slow
def test_no_length_passes_or_all_do(rows, limit, status, said):
    (found,) = rows("--longest-host", f"--min-com={limit}")
    assert (found["longest_host_mm"], found["status"]) == (None, status)
    assert said in str(found["warnings"])


@pytest.mark.parametrize("cases", ["[1 2]", "[2 1]"])
def test_the_worst_case_is_judged_and_searched_wherever_it_stands(rows, cases):
    both = f"--set=z_p select={cases}"
    (row,) = rows(both)
    assert row["case1_com_db"] != row["case2_com_db"]
    assert row["min_com_margin_db"] == min(row["case1_com_db"], row["case2_com_db"]) - 3
    (found,) = rows(both, "--longest-host")
    beyond = rows(both, f"--host-length={found['longest_host_mm'] + 1}")[0]
    assert (found["status"], beyond["status"]) == ("pass", "fail")


def test_data_that_cannot_pass_gives_no_length(save, cable, rows):
    save("a.s4p", cable[:300], F[:300])
    (found,) = rows("--longest-host")
    assert (found["longest_host_mm"], found["verdict"]) == (None, "inconclusive")


def test_other_boards_are_not_the_clauses(run):
    for flag in ("--host-length=50", "--longest-host"):
        done = run("com a.s4p --spec 100gbase-cr4 --min-com 40 -j1", flag)
        assert "the settings differ in the host boards" in done.err


@pytest.mark.parametrize("limit", ["--min-com=2", "--spec=100gbase-cr4"])
def test_a_swept_threshold_is_applied_or_refused(run, rows, limit):
    sweep = "--sweep=COM Pass threshold=[3 30]"
    assert [row["status"] for row in rows(sweep)] == ["pass", "fail"]
    done = run(f"com {SET}", sweep, limit)
    assert done.status == 2, done.out
    assert "the limit min_com takes its place" in done.err


@pytest.mark.parametrize(
    ("flags", "lost"),
    [
        (["--host-zc=85", "--set=board_Z_c=100"], "--host-zc"),
        (["--host-zc=85", "--sweep=board_Z_c=[90 100]"], "--host-zc"),
        (["--host-length=10", "--set=host_length=4in"], "--host-length"),
        (["--host-length=10", *sets(dict.fromkeys(FOUR_BOARDS, 50))], "--host-length"),
        (["--set=N_b=3", "--sweep=N_b=[1 2]"], "--set N_b"),
    ],
)
def test_a_flag_that_is_wholly_outranked_gets_a_warning(run, flags, lost):
    assert f"{lost} has no effect" in run(f"com {SET}", *flags).err


@pytest.mark.parametrize("other", ["--set=z_bp (TX)=50", "--sweep=Include PCB=[0 1]"])
def test_a_flag_that_some_board_or_row_uses_gets_no_warning(run, other):
    done = run(f"com {SET} --host-length 100", other)
    assert done.status == 0, done.err
    assert "no effect" not in done.err


@pytest.mark.parametrize(
    ("flags", "shown"),
    [
        (["--sweep=z_bp (TX)=[90 100]"], "TX swept, RX 10 mm, FEXT 10 mm, NEXT 10 mm)"),
        (["--set=Include PCB=2"], "board alone (line bj-host; 109.8 ohm; 10 mm)"),
    ],
)
def test_the_heading_gives_each_length_that_is_fixed(run, flags, shown):
    assert shown in " ".join(run(f"com {SET} --host-length 10", *flags).out.split())


def test_a_step_too_coarse_for_the_boards_names_them(run):
    # A step of 25 MHz serves up to 20 ns, and 3.4 m of board take 21 ns.
    done = run(f"com {SET} --host-length 1700")
    assert done.status == 2, done.out
    assert "host boards (1700 mm each) added, the phase rises" in done.err


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--host-length=4in", "--set=Include PCB=0"], "Include PCB is off. Set it to 1"),
        (["--sweep=host_length=[2:2:6]in"], "[2in:1in:8in]"),
        (["--config=host.toml"], 'Did you mean "length" in [host]?'),
    ],
)
def test_a_slip_gets_the_remedy_that_mends_it(run, flags, remedy):
    Path("host.toml").write_text('host_length = "4in"')
    done = run(f"com {SET}", *flags)
    assert done.status == 2, done.out
    assert remedy in done.err


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", ["com --host-zc {}", "com --sweep host_zc=93,{}", "pcb-path --zc {}"]
)
def test_the_impedance_of_one_trace_gets_a_note(run, save, line):
    save("plain.s4p")
    more = ("plain.s4p", "--phy", "100gbase-cr4", "-j1")
    assert "For two traces of 50 ohm each, give about 100" in run(line.format(50), *more).err
    assert "two traces" not in run(line.format(85), *more).err


@pytest.mark.parametrize("command", [f"com {SET}", "pcb-path a.s4p --config quick.toml"])
def test_a_later_model_says_that_it_replaces_a_files_impedance(run, command):
    Path("ours.toml").write_text('[host]\nzc = 80\nmodel = "ck-host"')
    line = f"{command} --config ours.toml"
    assert "no effect" not in run(line).err
    said = run(f"{line} --model ck-host --phy 100gbase-cr4").err
    assert "host.zc has no effect: --model outranks it" in said
    assert "host.zc" not in said.replace("host.zc has no effect", "")
    zc = "--host-zc" if command.startswith("com") else "--zc"
    assert "no effect" not in run(f"{line} --model ck-host {zc} 90").err


USES_OF_A_MODEL = [
    f"com {SET} --model board.toml",
    "pcb-path a.s4p --phy 100gbase-cr4 --model board.toml",
    "cascade board.toml@50mm a.s4p",
]


@pytest.mark.parametrize("use", USES_OF_A_MODEL)
def test_a_doubt_about_a_fit_follows_its_model(run, use):
    run("tline --model ck-host --length 100 --fmax 30 -o coupon.s4p")
    fit = "extract coupon.s4p -o board.toml --force --length"
    assert run(f"{fit} 100").err == ""
    assert run(f"{use} --strict").status < 2
    assert "Dk is 1.5" in run(f"{fit} 140").err  # 2.97 * (100 / 140)^2
    done = run(f"{use} --strict")
    assert done.status == 2
    assert "was fitted with a doubt (the effective Dk is 1.5" in done.err
    assert "fitted with a doubt" in run("tline --model board.toml --length 50 --at 10").err
    run(f"{fit} 140 --accept reading")
    assert run(f"{use} --strict").status < 2


@pytest.mark.parametrize("use", USES_OF_A_MODEL)
def test_a_line_that_outruns_light_is_doubted(run, use):
    run("tline --model ck-host --tau 0.003 -o board.toml")
    assert "faster than light" in run(use).err


def test_one_measurement_is_no_two_coupons(run):
    done = run("extract a.s4p a.s4p --length 50 --length 150 -o board.toml")
    assert (done.status, Path("board.toml").exists()) == (2, False)
    assert "the same data" in done.err


@pytest.mark.parametrize(("at_ghz", "is_doubted"), [(5, True), (12.89, False)])
def test_a_data_sheet_far_below_nyquist_is_doubted_through_pcb_path(run, at_ghz, is_doubted):
    run(f"tline --loss 0.5dB/in --at {at_ghz} --zc 100 -o board.toml")
    built = run("pcb-path a.s4p --phy 100gbase-cr4 --model board.toml -o path.s4p")
    judged = run("ild path.s4p --phy 100gbase-cr4 --max-il 40")
    for done in (run(USES_OF_A_MODEL[0]), built, judged):
        assert ("optimistic at Nyquist" in done.err) == is_doubted
