"""Each cause's cost, and the sentence that says why a lane fails."""

from pathlib import Path

import numpy as np
import pytest
from support.faulty import SETTINGS, made, sound
from support.folders import ROOT
from support.networks import two_port
from support.paper_com import BARE, FB, F, echoes, margin_db

import comtl

CAUSES = ["precursor", "in_reach", "late_isi", "fext", "next", "jitter", "transmitter", "receiver"]


def test_the_costs_of_a_public_backplane(run, shared):
    row = run("com --phy 100gbase-kr4 --format json", shared / "channels/ex2_*").rows[0]
    costs = [0.268, 0, 0.888, 0.279, 2.687, 0.847, 0.422, 0.165]
    assert [row[f"{cause}_cost_db"] for cause in CAUSES] == pytest.approx(costs, abs=5e-4)
    assert row["largest_late_ns"] == pytest.approx(0.582, abs=5e-4)
    assert row["largest_late_pct"] == pytest.approx(1.94, abs=5e-3)


def test_isi_is_parted_at_the_cursor_and_at_the_dfes_reach(save):
    through = save("a.s2p", echoes(0.015, 0, 0, 0.5, 0, 0, 0.04, 0, 0, -0.06), F)
    result = comtl.com(through, phy="100gbase-kr4", settings=BARE | {"N_b": 4, "b_max(2..N_b)": 0})
    sizes = {"precursor": 0.03, "in_reach": 0.08, "late_isi": 0.12}
    for cause in sizes:
        rest = [size for other, size in sizes.items() if other != cause]
        gained = margin_db(1, *rest) - margin_db(1, *sizes.values())
        assert result.cost_db[cause] == pytest.approx(gained, abs=0.03)
    assert (result.largest_late_ns, result.largest_late_pct) == pytest.approx(
        (6 / FB, 12), rel=0.01
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("phy", "more"),
    [
        ("100gbase-kr1", {}),
        ("100gaui-1-c2m", {"Min_VEO_Test": 0}),
        ("200gbase-kr1", {"MLSE": 0, "N_qb": 0, "N_bg": 0, "sample_adjustment": 0}),
    ],
)
def test_a_cost_is_what_removing_its_cause_by_keyword_gains(tmp_path, phy, more):
    made(coupling=0.02).write(tmp_path)
    files = {kind: [tmp_path / f"a_{kind}1.s2p"] for kind in ("fext", "next")}
    pinned = {"c(-3)": 0, "c(-2)": 0.02, "c(-1)": -0.14, "c(1)": 0, "g_DC": -4, "g_DC_HP": -1}
    pinned |= {"z_p select": 1, **more}

    def com(settings=(), **other):
        return comtl.com(
            tmp_path / "a_thru.s4p", **files | other, phy=phy, settings=pinned | dict(settings)
        )

    whole = com()
    without = {
        "fext": com(fext=[]),
        "next": com(next=[]),
        "jitter": com({"A_DD": 0, "sigma_RJ": 0}),
        "transmitter": com({"SNR_TX": 400}),
        "receiver": com({"eta_0": 1e-20}),
    }
    gains = {cause: result.com_db - whole.com_db for cause, result in without.items()}
    within = 0.05 if "200g" in phy else 1e-9  # there the FFE adapts to the noise that is left
    assert {cause: whole.cost_db[cause] for cause in gains} == pytest.approx(gains, abs=within)
    assert max(gains.values()) > 2 * within


@pytest.mark.slow
def test_the_reason_for_the_example_cable(run):
    done = run(
        "check --phy 100gbase-cr1 --junit a.xml --format json", ROOT / "examples/lot.zip/cable_c*"
    )
    reason = "late echoes cost 3.0 dB, the largest 4.9% of the cursor at 1.26 ns"
    assert done.rows[0]["reason"] == reason
    assert f"COM is 0.42 dB, and must be at least 3: {reason}" in Path("a.xml").read_text()


def test_the_reason_names_the_worst_aggressor_and_the_echos_end(run):
    Path("link.toml").write_text(SETTINGS)
    made(coupling=0.3).write(Path("lot"))
    reason = run("check lot --config link.toml --format json").rows[0]["reason"]
    assert "the worst aggressor is a_fext1.s2p" in reason
    assert "the largest echo is at end 2, after 0.29 ns" in reason  # 2 * 25 mm * 5.79 ps/mm


@pytest.mark.parametrize(("length_mm", "hinted"), [(200, False), (800, True)])
def test_a_file_that_may_have_its_hosts_already_gets_a_hint(run, length_mm, hinted):
    Path("link.toml").write_text(SETTINGS.replace("kr1", "cr1"))
    sound(length_mm).write(Path("lot"))
    shown = " ".join(run("check lot --config link.toml --min-com 20").out.split())
    assert "It adds host boards (line ck-host; 100 ohm; 110.3 mm each)" in shown
    assert ("Include PCB=0" in shown) == hinted


@pytest.mark.parametrize(
    ("skin_db", "echo", "name"),
    [
        (25, 0, "the slow tail of the loss"),
        (25, 0.02, "the slow tail of the loss"),
        (10, 0.3, "late echoes"),
        (0, 0.3, "late echoes"),
    ],
)
def test_late_isi_is_named_for_what_most_of_it_is(save, skin_db, echo, name):
    skin = np.exp(-(1 + 1j) * skin_db / 8.686 * np.sqrt(F / (FB / 2)) - 4j * np.pi * F)
    through = 0.7 * skin * (1 + echo * np.exp(-2j * np.pi * F * 20 / FB))
    file = save("a.s2p", two_port(0, through, through, 0), F)
    result = comtl.com(
        file,
        phy="100gbase-kr4",
        settings=BARE | {"N_b": 14, "b_max(1)": 1, "b_max(2..N_b)": 1, "SNR_TX": 60},
        limits=comtl.Limits(min_com_db=30),
        accept="reflections",
    )
    assert result.reason.startswith(f"{name} cost")
