"""The through, FEXT and NEXT paths each start with a host board of their own length."""

import numpy as np
import pytest
from support.networks import crosstalk, sdd, two_port

import comtl

F = np.arange(801) / 20
A1, A2, TAU = 4e-4, 2.5e-4, 6e-3
TX_MM = {"signal": 100, "fext": 60, "next": 20}
RX_MM = 40
HOST = f"""
schema = 1
phy = "100gbase-cr4"
[host]
gamma0 = 0
a1 = {A1}
a2 = {A2}
tau = {TAU}
zc = 100
tx_length = {TX_MM["signal"]}
fext_length = {TX_MM["fext"]}
next_length = {TX_MM["next"]}
rx_length = {RX_MM}
"""
LEAK = 0.02 * np.exp(-2j * np.pi * F * 1.5) * 1j * F / (10 + 1j * F)
BARE = {"signal": sdd(F), "fext": two_port(0, LEAK, LEAK, 0), "next": two_port(0, LEAK, LEAK, 0)}


def with_boards(path):
    """A matched line only delays and attenuates, by the gamma of Equations 93A-9 to 93A-11."""
    log_f = np.log(np.where(F > 0, F, 1))
    gamma = A1 * (1 + 1j) * np.sqrt(F) + (A2 * (1 - 2j / np.pi * log_f) + 2j * np.pi * TAU) * F
    tx, rx = np.exp(-gamma * TX_MM[path]), np.exp(-gamma * RX_MM)
    return BARE[path] * two_port(tx * tx, tx * rx, tx * rx, rx * rx)


@pytest.fixture
def phy(tmp_path):
    (tmp_path / "host.toml").write_text(HOST)
    return comtl.load_config(tmp_path / "host.toml").phy


@pytest.mark.parametrize("path", TX_MM)
def test_pcb_path_adds_each_paths_own_board(save, phy, path):
    got = comtl.pcb_path(save("a.s2p", BARE[path], F), path=path, phy=phy)
    np.testing.assert_allclose(got.channel.sdd, with_boards(path), rtol=0, atol=1e-9)


def test_the_command_reports_each_paths_own_length(run, save, phy):
    for path, s in BARE.items():
        save(f"{path}.s2p", s, F)
    files = "signal.s2p --fext fext.s2p --next next.s2p"
    result = run(f"pcb-path {files} --config host.toml --format json -j1")
    assert {row["path"]: row["tx_length_mm"] for row in result.rows} == TX_MM


def test_com_with_include_pcb_equals_com_of_paths_that_have_their_boards(save, phy):
    def com(paths, include_pcb):
        files = {path: save(f"{path}.s2p", s, F) for path, s in paths.items()}
        settings = {"c(-1)": -0.1, "c(1)": -0.1, "g_DC": -6, "z_p select": 1}
        return comtl.com(
            files["signal"],
            fext=[files["fext"]],
            next=[files["next"]],
            phy=phy,
            settings=settings | {"Include PCB": include_pcb},
        )

    got, want = com(BARE, 1), com({path: with_boards(path) for path in BARE}, 0)
    assert dict(got.noise_mv) == pytest.approx(dict(want.noise_mv), rel=1e-6)
    assert got.com_db == pytest.approx(want.com_db, abs=1e-6)


def test_a_stray_aggressor_keeps_no_through_from_its_boards(run, save):
    for name in ("a_thru", "b_thru"):
        save(f"lot/{name}.s4p")
    save("lot/odd_fext.s4p", crosstalk())
    rows = run("pcb-path lot -j1 --format json").rows
    assert [row["status"] for row in rows] == ["ok", "ok", "error"]
