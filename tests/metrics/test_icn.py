from dataclasses import replace

import numpy as np
import pytest
from support.networks import F_GHZ, TO_MODES, crosstalk, lane, near_crosstalk, renumbered, sdd

import comtl

FB = 25.78125


def expected_mv(level, amplitude=0.6, ft=236.5 / 9.6, top=FB, divisor=FB):
    f = F_GHZ[top + 1e-9 >= F_GHZ]
    w = np.sinc(f / FB) ** 2 / (1 + (f / ft) ** 4) / (1 + (f / (0.75 * FB)) ** 8)
    return 1e3 * amplitude * np.sqrt(2 * 0.1 / divisor * np.sum(w * level**2))


@pytest.fixture
def icn(run, save):
    save("thru.s4p")
    for name, level in (("f1", 0.003), ("f2", 0.004), ("n1", 0.012)):
        save(f"{name}.s4p", crosstalk(level=level, delay=0.2 if name == "n1" else 1.5))
    return lambda flags="": run(f"icn thru.s4p --fext f?.s4p --next n1.s4p --format json {flags}")


def test_noise_and_shares(icn):
    (row,) = icn().rows
    got = [row[key] for key in ("fext_mv", "next_mv", "icn_mv", "fext2_mv")]
    assert got == pytest.approx([expected_mv(level) for level in (0.005, 0.012, 0.013, 0.004)])
    shares = [row[f"{name}_share_pct"] for name in ("fext1", "fext2", "next1")]
    assert shares == pytest.approx([900 / 169, 1600 / 169, 14400 / 169])


def test_flags_set_the_aggressors_values(icn):
    (row,) = icn("--tt 20ps --a-fext 400mV --fmax 20 --convention com-band").rows
    assert row["fext_mv"] == pytest.approx(expected_mv(0.005, 0.4, 11.825, top=20, divisor=20))
    assert row["convention"] == "com-band"


@pytest.mark.parametrize(("limit", "status"), [(5, 1), (9, 0)])
def test_the_limit(icn, limit, status):
    result = icn(f"--max-icn {limit}mV")
    assert result.status == status, result.err
    assert result.rows[0]["max_icn_margin_mv"] == pytest.approx(limit - expected_mv(0.013))


def test_another_grid_is_interpolated_in_magnitude_only(icn, save):
    f = np.arange(0, 90) / 3  # half a turn of phase for each step
    save("n1.s4p", near_crosstalk(f, 0.012), f)
    result = icn()
    assert result.rows[0]["next_mv"] == pytest.approx(expected_mv(0.012))
    assert "n1.s4p: its frequency grid differs" in result.err


def test_a_short_aggressor_clips_the_band_and_never_passes(icn, save):
    save("n1.s4p", near_crosstalk(F_GHZ[:100], 0.012), F_GHZ[:100])
    (row,) = icn("--max-icn 100").rows
    assert (row["clipped"], row["status"], row["max_icn_margin_mv"]) == (True, "fail", None)
    assert row["next_mv"] == pytest.approx(expected_mv(0.012, top=10))


def test_one_bad_aggressor_gives_no_number(icn, tmp_path):
    (tmp_path / "f2.s4p").write_text("")
    result = icn()
    assert result.status == 2, result.err
    assert result.rows[0]["icn_mv"] is None
    assert result.err.startswith("error: f2.s4p: no data")


def test_differential_files_need_no_order(save):
    quiet = save("n.s2p", sdd() * 0 + 0.012)
    for through in (save("a.s4p"), save("a.s2p", sdd())):
        assert comtl.icn(through, next=quiet).icn_mv == pytest.approx(expected_mv(0.012))
    with pytest.raises(comtl.InputError, match="cannot be detected"):
        comtl.icn(through, next=[save("n.s4p", crosstalk())])


def test_each_kind_has_its_own_filter_and_amplitude(icn, tmp_path):
    (tmp_path / "a.toml").write_text(
        "[icn]\nft_fext = 10\nft_next = 20\na_fext = 0.3\na_next = 0.5"
    )
    (row,) = icn("--config a.toml").rows
    expected = (expected_mv(0.005, 0.3, 10), expected_mv(0.012, 0.5, 20))
    assert (row["fext_mv"], row["next_mv"]) == pytest.approx(expected)


@pytest.mark.parametrize("f", [F_GHZ[:200], np.r_[F_GHZ[:100], F_GHZ[110:]]], ids=["short", "hole"])
@pytest.mark.parametrize("name", ["thru.s4p", "f2.s4p"])
def test_no_file_may_fall_short_of_the_band(icn, save, name, f):
    save(name, lane(f) if name == "thru.s4p" else crosstalk(f), f)
    (row,) = icn("--max-icn 100").rows
    assert (row["status"], row["max_icn_margin_mv"]) == ("fail", None)


@pytest.mark.parametrize("level", [0, 1e-10])
def test_an_aggressor_that_was_not_measured_never_passes(icn, save, level):
    save("f2.s4p", crosstalk(level=level))
    result = icn("--max-icn 100 --r0 46")
    assert result.status == 2, result.err
    assert "f2.s4p: this aggressor was not measured" in result.err
    save("f2.s4p", np.r_[crosstalk()[:150], crosstalk(level=level)[150:]])
    (row,) = icn("--max-icn 100").rows
    assert row["status"] == "fail"
    assert "not measured" in row["failed"]


def test_each_aggressor_has_its_own_port_order(run, icn, save):
    save("n1.s4p", renumbered(near_crosstalk(level=0.012), (1, 3, 2, 4)))
    line = "icn thru.s4p --next n1.s4p --aggressor-ports 1,2,3,4 --fext f?.s4p --format json"
    (row,) = run(f"{line} --aggressor-ports 1,3,2,4").rows
    assert (row["icn_mv"], row["warnings"]) == (pytest.approx(expected_mv(0.013)), [])
    assert "once for each" in run(f"{line} --aggressor-ports 1,3,2,4 --next f1.s4p").err
    got = comtl.icn(
        "thru.s4p", fext="f1.s4p", next="n1.s4p", aggressor_ports=["1,3,2,4", "1,2,3,4"]
    )
    assert got.next_mv == pytest.approx(expected_mv(0.012))


def test_a_file_matched_twice_counts_once(icn):
    result = icn("--fext ./f1.s4p --strict")
    assert result.rows[0]["icn_mv"] == pytest.approx(expected_mv(0.013))
    assert "f1.s4p is named twice" in result.err
    assert "as FEXT and as NEXT" in icn("--next f1.s4p").err


def test_an_aggressor_in_another_order_is_doubted(icn, save):
    weak = crosstalk()
    weak[:, [0, 2, 1, 3], [2, 0, 3, 1]] = 0.02  # too little to look like a through path
    save("f1.s4p", weak)
    assert icn().err == ""
    save("f1.s4p", renumbered(weak, (1, 3, 2, 4)))
    assert "f1.s4p: its ports do not pair up" in icn().err
    assert icn("--strict").rows[0]["status"] == "error"


def test_junit_serves_icn_too(icn, tmp_path):
    icn("--max-icn 1 --junit j.xml")
    assert '<failure message="max_icn: ICN is' in (tmp_path / "j.xml").read_text()


def test_the_function_follows_each_of_its_arguments(save):
    mixed = [
        save(f"{n}.s4p", TO_MODES @ s @ TO_MODES.T) for n, s in enumerate((lane(), crosstalk()))
    ]
    phy, limits = (
        replace(comtl.PHYS["100gbase-cr4"], fmin=0.15, fmax=9.95),
        comtl.Limits(max_icn_mv=0.1),
    )
    how = {"phy": phy, "modes": "D1,D2,C1,C2", "limits": limits, "ports": "D2,D1"}
    got = comtl.icn(mixed[0], fext=mixed[1], convention="com-band", **how)
    assert (got.ports, got.status, got.fmin_ghz, got.fmax_ghz) == ("D2,D1", "fail", 0.1, 10)
    assert got.icn_mv == pytest.approx(expected_mv(0.004, top=10, divisor=9.95))
    assert comtl.icn(mixed[0], fext=mixed[1], **how).points == 98
    with pytest.raises(comtl.InputError, match="strict=True"):
        comtl.icn(mixed[0], fext=save("x.s4p", crosstalk()), strict=True)
