"""The loss at chosen frequencies, and one value for one loss."""

import numpy as np
import pytest
from support.networks import F_GHZ, loss_db, sdd

import comtl

SLOPE = (0.5, 0, 0.8, 0)  # a straight line in dB, so that interpolation is exact
CHECK = "check --phy 100gbase-cr4 --only ild"


def straight(save, f=F_GHZ, name="a.s2p"):
    return save(name, sdd(f, ripple=0, loss=SLOPE), f)


@pytest.mark.parametrize("command", ["ild", CHECK])
def test_each_frequency_has_one_column_however_it_was_typed(run, save, command):
    line = f"{command} --at 13280MHz --at 26.56GHz --at 13.280 --at 1e10Hz --format"
    [row] = run(line, "csv", straight(save)).csv
    assert list(row)[-4:] == ["il_13.28ghz_db", "il_26.56ghz_db", "il_10ghz_db", "verdict"]
    assert float(row["il_13.28ghz_db"]) == pytest.approx(0.5 + 0.8 * 13.28)
    assert not row["warnings"]
    assert run(line, "json", "a.s2p").json["settings"]["at_ghz"] == [13.28, 26.56, 10]


def test_the_library_gives_the_rows_of_the_commands(run, save):
    path, at = straight(save), [13.28, "26560MHz"]
    flags = "--at 13.28 --at 26.56 --format json"
    [of_check] = comtl.check(path, phy="100gbase-cr4", only="ild", at_ghz=at)
    [of_batch] = comtl.ild_batch(path, at_ghz=np.array([13.28, 26.56]))
    assert [of_check.to_dict()] == run(f"{CHECK} {flags}", path).json["results"]
    assert [of_batch.to_dict()] == run(f"ild {flags}", path).json["results"]
    assert of_check.il_at_db == pytest.approx({13.28: 11.124, 26.56: 21.748})
    assert comtl.ild(path, at_ghz=10).il_at_db == pytest.approx({10: 8.5})


@pytest.mark.parametrize(("at", "cause"), [(27.01, "band"), (0.09, "band"), (26.5, "step")])
def test_no_loss_is_made_up(save, at, cause):
    path = straight(save, F_GHZ[(F_GHZ < 26.05) | (F_GHZ > 26.95)])
    got = comtl.ild(path, at_ghz=[at, 26, 27])
    assert got.il_at_db == {at: None, 26: pytest.approx(21.3), 27: pytest.approx(22.1)}
    assert [notice.cause for notice in got.notices if notice.is_doubt] == [cause]


def test_placeholders_are_no_loss(save):
    s = sdd(ripple=0, loss=SLOPE).copy()
    s[F_GHZ > 26.05] = 1e-10
    assert comtl.ild(save("a.s2p", s), at_ghz=26.5).il_at_db == {26.5: None}


@pytest.mark.parametrize("f", [F_GHZ, F_GHZ[::10]])
def test_nyquist_has_one_value(save, f):
    got = comtl.ild(save("a.s2p", sdd(f), f), at_ghz="12890.625MHz")
    assert got.to_dict()["il_12.890625ghz_db"] == got.il_nyquist_db


@pytest.mark.parametrize("choice", ["--only erl", "--skip ild"])
def test_a_check_without_the_loss_refuses_it(run, save, choice):
    done = run(f"check --phy 100gbase-cr1 {choice} --at 10", straight(save))
    assert done.status == 2
    assert "--at needs the figure ild" in done.err


def test_a_bad_frequency_is_refused(save):
    with pytest.raises(comtl.SettingError, match="at_ghz="):
        comtl.ild(straight(save), at_ghz=13.28e9)


@pytest.mark.parametrize("command", ["ild", "check --only ild"])
def test_a_table_shows_only_the_loss_that_is_judged(run, save, command):
    steep = (0, 0, 2, 0)  # 53.12 dB at 26.56 GHz, and 53.125 dB at Nyquist
    path = save("a.s2p", sdd(ripple=0, loss=steep))
    line = f"{command} --phy 100gbase-cr1 --max-il 60 --il-at 26.56"
    text = " ".join(run(line, path).out.split())
    assert "Nyquist: 26.5625 GHz; the loss is judged at 26.56 GHz" in text
    assert "IL 26.56GHz" in text
    assert "IL Nyq" not in text
    [row] = run(f"{line} --format json", path).json["results"]
    assert row["il_26.56ghz_db"] == pytest.approx(loss_db(26.56, loss=steep))
    assert row["il_nyquist_db"] == pytest.approx(loss_db(26.5625, loss=steep))


def test_a_limit_far_from_nyquist_has_its_own_column_and_moves_no_other(run, save):
    path = straight(save)
    assert "IL Nyq  IL 5GHz" in run(f"{CHECK} --max-il 20 --il-at 5", path).out
    [at_nyquist] = run("ild --max-il 20 --format csv", path).csv
    [elsewhere] = run("ild --max-il 20 --il-at 5 --format csv", path).csv
    assert list(elsewhere) == [*list(at_nyquist)[:-1], "il_5ghz_db", "verdict"]


@pytest.fixture
def noisy(save):
    """A lane that loses 2 dB/GHz, and so meets an analyser's floor of 60 dB at 30 GHz."""
    f, rng = np.arange(1, 2501) * 0.02, np.random.default_rng(3)
    s = sdd(f, ripple=0, loss=(0, 0, 2, 0)).copy()
    floor = 1e-3 * (rng.normal(size=len(f)) + 1j * rng.normal(size=len(f))) / np.sqrt(2)
    s[:, 1, 0] += floor
    s[:, 0, 1] += floor
    return save("noisy.s2p", s, f)


@pytest.mark.parametrize(("at", "doubts"), [(10, 0), (17, 0), (40, 1), (50, 1)])
def test_a_loss_in_the_noise_floor_is_doubted(noisy, at, doubts):
    notices = comtl.ild(noisy, at_ghz=at).notices
    assert [notice.cause for notice in notices if notice.is_doubt] == ["noise"] * doubts


def test_the_noise_floor_passes_no_loss_limit_quietly(run, noisy):
    line = "ild --fmax 15 --max-il 75 --il-at 45"  # the lane's own loss is 90 dB there
    assert "IL at 45 GHz is in the noise floor" in run(line, noisy).err
    assert run(f"{line} --strict", noisy).status == 2


def test_a_deep_smooth_notch_is_no_noise(save):
    f = np.arange(1, 2001) * 0.02
    notch = 1 - 0.9999 / (1 + 1j * (f - 35) / 2)
    s = sdd(f, ripple=0, loss=SLOPE).copy()
    s[:, 1, 0] *= notch
    s[:, 0, 1] *= notch
    got = comtl.ild(save("a.s2p", s, f), at_ghz=35)
    assert got.il_at_db[35] == pytest.approx(0.5 + 0.8 * 35 + 80, abs=0.01)
    assert "noise" not in [notice.cause for notice in got.notices]


@pytest.mark.parametrize("command", ["ild", CHECK])
@pytest.mark.parametrize(
    ("flags", "is_told"), [("--max-il 12", True), ("--max-il 12 --il-at 26.56", False), ("", False)]
)
def test_the_heading_says_that_at_moves_no_limit(run, save, command, flags, is_told):
    text = " ".join(run(f"{command} --at 26.56 {flags}", straight(save)).out.split())
    assert ("judged at Nyquist, not at --at; --il-at moves" in text) == is_told
