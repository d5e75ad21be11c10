"""What happens to real data never turns a failing lane into a quiet pass."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.faulty import DAMAGES, LIMITS, SETTINGS, floor_for_reflections, made, segmented, sound

BAD = made()


@pytest.fixture
def judge(run):
    """The limits of one figure that a set passes, and its row."""
    Path("link.toml").write_text(SETTINGS)

    def judge(figure, *flags):
        for name, text in LIMITS[figure].items():
            Path(f"{name}.toml").write_text(text)
        files = (f"--config={name}.toml" for name in ("link", *LIMITS[figure]))
        done = run(f"check lot --only {figure} --format json -j 1", *files, *flags)
        assert "unexpected" not in done.err
        row = done.rows[0]
        margins = {k.partition("_margin")[0]: v for k, v in row.items() if "_margin_" in k}
        assert margins.keys() == LIMITS[figure].keys()
        return {name for name, margin in margins.items() if margin is not None and margin >= 0}, row

    return judge


@pytest.mark.parametrize("figure", LIMITS)
def test_the_lanes_are_fit_for_the_test(judge, figure):
    BAD.write(Path("lot"))
    passed, row = judge(figure, "--strict")
    assert passed == set()
    assert row["warnings"] == []
    assert "not covered" not in row["failed"]
    sound().write(Path("lot"))
    passed, row = judge(figure, "--strict")
    assert (passed, row["warnings"]) == (set(LIMITS[figure]), [])


def assert_no_quiet_pass(judge, files):
    files.write(Path("lot"))
    for figure in LIMITS:
        passed, row = judge(figure)
        if passed:
            assert row["warnings"], (passed, row)
            assert not judge(figure, "--strict")[0], (passed, row)


@pytest.mark.parametrize("damage", DAMAGES)
def test_each_damage(judge, damage):
    assert_no_quiet_pass(judge, damage(BAD, np.random.default_rng(1)))


@pytest.mark.slow
@settings(max_examples=25)
@example([floor_for_reflections, segmented], False, 1)  # it misleads the detection of ports
@given(
    st.lists(st.sampled_from(DAMAGES), min_size=1, max_size=3), st.booleans(), st.integers(0, 999)
)
def test_damages_together(judge, damages, turned, seed):
    files, rng = BAD.turned() if turned else BAD, np.random.default_rng(seed)
    for damage in damages:
        files = damage(files, rng) if len(files.f) > 20 else files
    if len(files.f):
        assert_no_quiet_pass(judge, files)


@pytest.mark.parametrize("damage", DAMAGES)
def test_damage_cannot_supply_the_loss_that_a_short_lane_lacks(run, damage):
    damage(sound(60), np.random.default_rng(2)).write(Path("lot"))
    line = "ild lot/a_thru.s4p --phy 100gbase-kr1 --min-il 4 --format json"
    row = run(line).rows[0]
    assert row["status"] != "pass" or (row["warnings"] and run(f"{line} --strict").status == 2)


@pytest.mark.parametrize("role", BAD.aggressors)
@pytest.mark.parametrize("figure", ["icn", "com"])
def test_a_set_that_loses_one_file_does_not_pass_quietly(judge, figure, role):
    replace(BAD, aggressors={role: BAD.aggressors[role]}).write(Path("lot"))
    sound().write(Path("lot"), "b")
    assert "may be missing" in judge(figure)[1]["warnings"][0]
    assert not judge(figure, "--strict")[0]


@pytest.mark.parametrize("damage", DAMAGES)
def test_damage_gives_no_quiet_wrong_loss_at_a_chosen_frequency(run, damage):
    lane = sound()
    damaged = damage(lane, np.random.default_rng(2))
    line = "ild lot/a_thru.s4p --phy 100gbase-kr1 --at 1 --at 13.28 --at 45 --format json"
    lane.write(Path("lot"))
    true = run(line).rows[0]
    damaged.write(Path("lot"))
    row = run(line).rows[0]
    for key in ("il_1ghz_db", "il_13.28ghz_db", "il_45ghz_db"):
        is_right = row[key] == pytest.approx(true[key], abs=0.2)
        assert is_right or row["warnings"] or row["error"], (key, row[key], true[key])
