"""COM on channels whose answer can be worked out on paper, and the command around it."""

from pathlib import Path

import numpy as np
import pytest
from support.paper_com import BARE, F, Q, echoes, margin_db

import comtl


@pytest.fixture
def com(save):
    def compute(levels, fext=(), **settings):
        aggressors = [save(f"x{i}.s2p", echoes(x), F) for i, x in enumerate(fext)]
        through = save("a.s2p", echoes(*levels), F)
        return comtl.com(through, fext=aggressors, phy="100gbase-kr4", settings=BARE | settings)

    return compute


def test_gaussian_noise_alone(com):
    assert com([0.5]).com_db == pytest.approx(20 - 20 * np.log10(Q), abs=0.02)
    pam4 = com([0.5], L=4, R_LM=0.9, SNR_TX=30)
    assert pam4.com_db == pytest.approx(30 - 20 * np.log10(Q / 0.3), abs=0.02)
    assert (pam4.a_s_mv, pam4.share_pct["transmitter"]) == pytest.approx((60, 100), rel=5e-3)


def test_an_echo_counts_unless_the_dfe_cancels_it(com):
    levels = [0.5, 0, 0, 0.1]
    assert com(levels).com_db == pytest.approx(margin_db(1, 0.2), abs=0.02)
    assert com(levels, N_b=3).com_db == pytest.approx(margin_db(1), abs=0.02)
    limited = com(levels, **{"N_b": 3, "b_max(2..N_b)": 0.05})
    assert limited.com_db == pytest.approx(margin_db(1, 0.15), abs=0.02)


def test_a_floating_bank_finds_a_late_echo_and_the_tail_limit_holds_it_back(com):
    levels, bank = [0.5, *[0] * 16, 0.08], {"N_bg": 1, "N_bf": 1, "N_f": 30}
    got = com(levels, **bank)
    assert (got.com_db, got.dfe_taps[17]) == pytest.approx((margin_db(1), 0.16), abs=0.02)
    held = com(levels, **bank, N_tail_start=10, B_float_RSS_MAX=0.06)
    assert held.com_db == pytest.approx(margin_db(1, 0.1), abs=0.02)


def test_aggressors_and_their_shares(com):
    got = com([0.5], fext=[0.05, 0.025])
    assert got.com_db == pytest.approx(margin_db(1, 0.1, 0.05), abs=0.03)
    shares = [got.share_pct[name] for name in ("transmitter", "fext1", "fext2")]
    assert shares == pytest.approx([400 / 9, 400 / 9, 100 / 9], abs=0.3)
    assert got.warnings == ()
    assert "optimistic" in com([0.5]).warnings[0]


def test_the_tx_ffe_is_searched(com):
    got = com([0.5, 0.125], **{"c(1)": "[-0.3:0.1:0]", "SNR_TX": 40})
    assert got.tx_taps == {-1: 0, 0: 0.8, 1: -0.2}  # 0.8 * 0.125 = 0.2 * 0.5


@pytest.fixture
def command(run, save):
    save("a.s2p", echoes(0.5, 0, 0, 0.1), F)
    sets = [f"--set={keyword}={value}" for keyword, value in BARE.items()]
    return lambda *words: run("com --phy 100gbase-kr4 -j1", *sets, *words)


def test_the_threshold_is_the_phys_unless_a_limit_is_given(command):
    figure = margin_db(1, 0.2)
    for flags, limit in (([], 3), (["--set=COM Pass threshold=5"], 5), (["--min-com=4.5dB"], 4.5)):
        result = command("a.s2p", "--format=json", *flags)
        assert result.rows[0]["min_com_margin_db"] == pytest.approx(figure - limit, abs=0.02)
        assert result.status == (figure < limit), result.err


def test_a_sweep_reads_once_and_gives_a_row_for_each_value(command, monkeypatch):
    reads, read_bytes = [], Path.read_bytes
    monkeypatch.setattr(
        Path, "read_bytes", lambda path: reads.append(path.name) or read_bytes(path)
    )
    result = command("a.s2p", "--sweep=SNR_TX=[20:6:26]", "--format=json", "--plot=p.svg")
    expected = [margin_db(1, 0.2, noise=10 ** (-db / 20)) for db in (20, 26)]
    assert [row["com_db"] for row in result.rows] == pytest.approx(expected, abs=0.02)
    assert ([row["sweep_value"] for row in result.rows], reads.count("a.s2p")) == ([20, 26], 1)
    assert "SNR_TX" in Path("p.svg").read_text()


@pytest.mark.slow
def test_the_table_and_the_plot_say_why(command):
    out = command("a.s2p", "--plot=p.svg").out
    assert all(word in out for word in ("g_DC", "c(0)", "ISI", "transmitter noise", "Cost"))
    assert all(word in Path("p.svg").read_text() for word in ("unequalised", "DER_0", "Share"))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set=N_bb=3"], 'unknown keyword "N_bb". Did you mean "N_b'),
        (
            ["--set=kappa1=0", "--set=C_v=2", "--set=TDMODE=1"],
            "C_v = 2; TDMODE = 1; kappa1 = 0",
        ),
        (["--set=Include PCB=3"], "from 0 to 2"),
        (["--set=Include PCB=1"], "no whole host board"),
        (["--set=M=31"], '--set M holds "31". Give an even number'),
        (["--set=T_r=8"], "from 0 to 1 ns"),
        (["--set=eta_0="], "COM needs eta_0"),
        (["--set=c(-3)=-0.1"], "without c(-2)"),
        (["--set=c(1)=-0.5"], "floor"),
        (["--set=z_p (TX)=[1 2]"], "one shape"),
        (["--set=z_p select=2"], "no package case 2"),
        (["--set=N_bg=2"], "do not fit"),
        (["--set=flim=50"], "flim"),
        ([f"--set=c({k})=[-0.1:0.001:0.1]" for k in (-2, -1, 1, 2)], "the limit is 1,000,000"),
        (["--sweep=z_bp (TX)=[1 2]"], "no effect"),
        (["--sweep=N_b=x"], "no list"),
    ],
)
def test_settings_that_cannot_be_followed_are_refused(command, flags, message):
    result = command("a.s2p", *flags)
    assert result.status == 2, result.err
    assert result.out == "", result.err
    assert message in result.err, result.err


def test_there_is_no_default_phy(run):
    assert "no default PHY" in run("com a.s2p").err
    assert "has no COM settings" in run("com a.s2p --phy 100gbase-kp4").err


@pytest.mark.parametrize(
    ("through", "f", "message"),
    [
        (-echoes(0.5), F, "crossed"),
        (echoes(0.5, f=F[::13]), F[::13], "too coarse"),
        (echoes(0.5)[1:40], F[1:40], "COM needs 52"),
        (echoes(0.5), np.r_[F[:1500] * 1e-6, F[1500:]], "even sweep"),
    ],
)
def test_data_that_cannot_give_com_is_refused(command, save, through, f, message):
    result = command(save("b.s2p", through, f))
    assert result.status == 2, result.err
    assert message in result.err


def test_aggressors_must_be_measured_and_on_the_throughs_grid(command, save):
    assert "one grid" in command("a.s2p", "--fext", save("x.s2p", echoes(0.01)[:-1], F[:-1])).err
    assert "not measured" in command("a.s2p", "--next", save("x.s2p", echoes(0), F)).err


@pytest.mark.parametrize(
    "kept", [np.s_[:200], np.r_[0:100, 140:2001], np.s_[30:]], ids=["short", "hole", "late"]
)
def test_data_that_does_not_cover_the_band_never_passes(command, save, kept):
    path = save("b.s2p", echoes(0.5)[kept], F[kept])
    (row,) = command(path, "--min-com=-99", "--format=json").rows
    assert (row["status"], row["min_com_margin_db"]) == ("fail", None)


def test_a_presets_toml_and_packages(run, save, tmp_path):
    (tmp_path / "a.toml").write_text(run("presets --phy 100gbase-cr1").out)
    assert comtl.load_config("a.toml").phy == comtl.PHYS["100gbase-cr1"]
    for flags, length in (("", 31), ("--direction rx", 29), ("--model case1", 12)):
        (got,) = run(f"package --config a.toml --at 20 --format json {flags}").rows
        assert got["il_db"] == pytest.approx(comtl.package("ck", 20, length_mm=length).il_db[0])
    path, how = save("a.s4p"), {"phy": "100gbase-cr1"}
    twelve = run("pcb-path a.s4p --phy 100gbase-cr1 --package ck --package-length 12 --format json")
    assert comtl.pcb_path(path, package="case1", **how).il_out_db == pytest.approx(
        twelve.rows[0]["il_out_db"]
    )
