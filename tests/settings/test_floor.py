"""Every limit can fail, and no output credits a lane with a clause whose limits were changed."""

import pytest
from support import faulty

import comtl

SPEC = """
[spec]
name = "ours"
clause = "Clause 999"
[limits]
il_at = 20
max_il = 30
min_com = 3
min_erl = 8
[[masks]]
name = "rl"
quantity = "rl"
points = [[1, 10], [20, 6]]
"""
MASK = '[[masks]]\nname = "rl"\nquantity = "{}"\npoints = {}\n'


@pytest.fixture
def judged(run, tmp_path):
    """Checks a sound cable by a quick spec, with more flags and a further file."""
    faulty.sound().write(tmp_path / "lot")
    (tmp_path / "spec.toml").write_text(faulty.SETTINGS + SPEC)

    def judged(flags="", toml="", command="check lot"):
        (tmp_path / "lab.toml").write_text(f"schema = 1\n{toml}")
        words = [word.replace("~", " ") for word in flags.split()]
        return run(f"{command} --config spec.toml --config lab.toml", *words)

    return judged


@pytest.mark.parametrize(
    ("flags", "toml", "named"),
    [
        ("--min-com 2", "", "min_com is 2 dB in place of 3"),
        ("", "[limits]\nmax_il = 31", "max_il is 31 dB in place of 30"),
        ("--il-at 7", "", "il_at"),
        ("", '[limits]\nadvisory = ["min_erl"]', "min_erl is only advisory"),
        ("", MASK.format("rl", [[1, 10], [20, 5.9]]), "the mask rl is replaced"),
        ("", MASK.format("rl", [[1, 11], [19, 7]]), "the mask rl is replaced"),
        ("", MASK.format("rlcd", [[1, 10], [20, 6]]), "the mask rl is replaced"),
        ("--set eta_0=1e-9", "", "the settings differ in eta_0"),
        ("", "r0 = 48", "r0"),
        ("", 'phy = "100gbase-cr1"', "replaces the spec's PHY 100gbase-kr1"),
    ],
)
def test_a_change_to_the_clause_runs_and_is_named_everywhere(judged, tmp_path, flags, toml, named):
    result = judged(f"{flags} --format json --junit out.xml", toml)
    assert result.status != 2, result.err
    (row,) = result.rows
    assert any(named in text and "Clause 999" in text for text in row["warnings"]), row["warnings"]
    assert "of Clause 999" in row["unjudged"]
    assert named in " ".join(result.json["settings"]["spec"]["changes"])
    assert "of Clause 999 was not judged" in (tmp_path / "out.xml").read_text()


def test_the_heading_credits_no_clause_and_strict_refuses(judged):
    assert "Spec ours (Clause 999)" in judged().out
    assert "Spec ours" not in judged("--min-com 2").out
    assert judged("--min-com 2 --strict").status == 2
    accepted = judged("--min-com 2 --strict --accept spec")
    assert accepted.status == 0, accepted.err
    assert "NOT judged by the spec ours" in accepted.out


@pytest.mark.parametrize(
    ("flags", "toml"),
    [
        ("", ""),
        ("--min-com 3.5 --max-il 29 --max-fom 9", ""),
        ("--set COM~Pass~threshold=3.1", ""),
        ("", MASK.format("rl", [[0.5, 11], [10, 8.5], [21, 6]])),
        ("", "fmax = 40"),
        ("--set N=2000 --set R_d=[50~50] --set Local~Search=2", ""),
    ],
)
def test_what_is_stricter_or_beside_the_point_is_no_doubt(judged, flags, toml):
    result = judged(f"{flags} --strict --format json", toml)
    assert (result.status, result.err) == (0, "")
    assert result.rows[0]["unjudged"] is None


@pytest.mark.parametrize(
    ("flags", "toml", "column"),
    [
        ("--set COM~Pass~threshold=40", "", "min_com_margin_db"),
        ("", '[com]\n"COM Pass threshold" = 40', "min_com_margin_db"),
        ("--min-erl 9 --set ERL~Pass~threshold=90", "", "min_erl_margin_db"),
    ],
)
def test_a_stricter_threshold_applies_wherever_it_was_set(judged, flags, toml, column):
    result = judged(f"{flags} --format json", toml)
    assert result.status == 1, result.err
    assert result.rows[0][column] < -20


def test_a_looser_threshold_does_not_apply_and_says_so(judged):
    result = judged("--set COM~Pass~threshold=1 --format json")
    assert result.json["settings"]["min_com_db"] == 3
    assert "COM Pass threshold is not applied: min_com is 3" in result.err


def test_judging_one_end_alone_departs_from_the_clause(judged):
    assert "the choice of end" in judged("--end 1", command="erl lot/a_thru.s4p").err


def test_an_edited_copy_of_a_built_in_spec_is_held_to_it(run, tmp_path, save):
    text = run("presets --spec ca-25g-l").out
    (tmp_path / "copy.toml").write_text(text.replace("max_il = 22.48", "max_il = 25"))
    notices = comtl.ild(save("a.s4p"), config="copy.toml").notices
    assert any(one.cause == "spec" and "25 dB in place of 22.48" in one.finding for one in notices)


def test_the_library_gets_the_same_doubt(save):
    result = comtl.ild(save("a.s4p"), spec="ca-25g-l", limits=comtl.Limits(min_il_db=1))
    assert "spec" in [notice.cause for notice in result.notices]


@pytest.mark.parametrize("quantity", ["il", "rl", "rlcd", "rldc", "rlcc", "cl"])
@pytest.mark.parametrize("points", [[(1, -14), (19, -6)], [(1, 9), (5, 9), (5, -8), (19, -6)]])
def test_a_mask_that_no_passive_lane_can_break_is_refused(quantity, points):
    with pytest.raises(comtl.SettingError, match="write 12 where an analyser shows -12"):
        comtl.Mask.from_points("m", quantity, "min", points)


@pytest.mark.parametrize(
    ("quantity", "points"), [("icr", [(1, -3), (19, -9)]), ("rl", [(1, 9), (19, -1)])]
)
def test_a_mask_that_can_be_broken_may_be_negative(quantity, points):
    assert comtl.Mask.from_points("m", quantity, "min", points).band_ghz == (1, 19)


@pytest.mark.parametrize("flags", ["--min-erl -8", "--min-il -1", "--set ERL~Pass~threshold=-8"])
def test_a_limit_that_no_passive_lane_can_break_is_refused(run, save, flags):
    words = [word.replace("~", " ") for word in flags.split()]
    result = run("check --phy 100gbase-kr1 --only erl,ild", save("a.s4p"), *words)
    assert result.status == 2, result.err
    assert "no passive lane can break" in result.err or "zero or more" in result.err


def test_a_limit_of_0_db_runs_as_it_did_and_is_said_to_be_idle(save):
    mask = comtl.Mask.from_points("m", "rl", "min", [(1, 0), (19, 0)])
    result = comtl.ild(save("a.s4p"), limits=comtl.Limits(min_il_db=0, masks=(mask,)))
    assert [notice.finding for notice in result.notices] == [
        f"{name} is 0 dB, which no passive lane can break" for name in ("min_il", "m")
    ]


def test_a_workbooks_way_to_switch_a_threshold_off_gives_no_limit(save):
    settings = {"ERL Pass threshold": -1000}
    result = comtl.erl(save("a.s4p"), phy="100gbase-kr1", settings=settings)
    assert (result.status, result.checks) == ("ok", ())
