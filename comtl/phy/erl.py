"""ERL's settings, each declared with its workbook keyword, range and unit."""

from dataclasses import dataclass

from comtl.errors import SettingError
from comtl.phy.cells import Sheet
from comtl.phy.com import Numbers, Signal, defines_com
from comtl.phy.keywords import (
    Harmless,
    harmless_at,
    keyword,
    number,
    numbers,
    switch,
    unsupported,
    whole,
)

UNSUPPORTED: Harmless = {
    **harmless_at("SHOW_BRD, Enforce Causality, TDMODE", 0),
    **harmless_at("ERL_FOM", 1),
}
GATE_FORMS = (1, 2)  # of Grr; 0 is an early draft's


@dataclass(frozen=True, kw_only=True)
class Probe:
    """The TDR settings: the incident edge, its reference impedance and the receive filters."""

    fb_gbd: float
    fr_ghz: float
    samples_per_ui: int
    rise_ns: float = keyword("TR_TDR", number(1e-4, 2, "ns"), 0.008)
    tukey: bool = keyword("Tukey_Window", switch, False)
    butterworth: bool = keyword("TDR_Butterworth", switch, True)
    zt_ohm: float = keyword("Z_t", number(1, 1000, "ohm, one value"), 50.0)

    def __post_init__(self) -> None:
        if self.tukey and self.fr_ghz >= self.fb_gbd:
            raise SettingError(
                "Tukey_Window falls from f_r to fb, so f_r must be below 1. Lower it"
            )


@dataclass(frozen=True, kw_only=True)
class Gate(Signal):
    """ERL's settings: the time gate and the weights on reflections, and the pass threshold."""

    threshold_db: float | None = keyword("ERL Pass threshold", number(-1e4, 1e4, "dB"), None)
    mode: int = keyword("ERL", whole(0, 2), 0)  # 2: a two-port file holds the legs of one port
    length_ui: float = keyword("N", number(1, 1e6, "UI"))
    n_bx: float = keyword("N_bx", number(0, 1e4, "UI"), also="N_b")
    fixture_s: Numbers = keyword("fixture delay time", numbers(0, 1e-6, "seconds", (1, 2)))
    rho_x: float = keyword("rho_x", number(0, 1), 0.618)
    beta_hz: float = keyword("beta_x", number(0, 1e12, "Hz"), 0.0)
    gx: bool = keyword("Gx", switch, False)
    form: int = keyword("Grr", whole(*GATE_FORMS), 1, also="Grr_limit")
    average_ns: float = keyword("T_k", number(1e-3, 1e3, "ns"), 0.6)
    with_package: bool = keyword("TDR_W_TXPKG", switch, False)  # behind the channel, from end 2
    auto_fixture: bool = keyword("AUTO_TFX", switch, False)  # end 2's is the channel's round trip

    def __post_init__(self) -> None:
        if self.with_package and self.mode == 2:
            raise SettingError(
                "TDR_W_TXPKG needs a whole lane, and ERL = 2 gives one port. Turn one off"
            )


def defines_erl(sheet: Sheet) -> bool:
    """Whether the sheet has ERL settings, judged by a few keywords that only ERL uses."""
    return sheet.find("fixture delay time", "TR_TDR", "N_bx", "ERL Pass threshold") is not None


def describes_a_port(sheet: Sheet) -> bool:
    """Whether the sheet is for a host's or a module's port: it asks for ERL and not for COM."""
    erl_only = unsupported(sheet, harmless_at("ERL_ONLY", 0))
    return defines_erl(sheet) and bool(erl_only or not defines_com(sheet))
