"""The FFE receiver's settings, each declared with its workbook keyword."""

from dataclasses import dataclass

from comtl.errors import SettingError
from comtl.phy.cells import Cell, Sheet
from comtl.phy.com import Equalisers, Link, Taps
from comtl.phy.keywords import (
    even,
    harmless_at,
    keyword,
    number,
    numbers,
    switch,
    unsupported,
    whole,
)

_LIMIT = number(0, 100)
_SLOW_WORK = 30_000  # the preset 200gbase-kr1 has 4,002


def has_ffe(sheet: Sheet) -> bool:
    """Whether the sheet gives the receiver an FFE: any taps before or after the cursor."""
    return bool(unsupported(sheet, harmless_at("ffe_pre_tap_len, ffe_post_tap_len", 0)))


def _offsets(cell: Cell) -> range:
    values = numbers(-500, 500, "samples", (1, 2), whole=True)(cell)
    first, last = (0, *values)[-2:]
    if first > last:
        raise cell.unreadable("[first last], in that order")
    return range(int(first), int(last) + 1)


@dataclass(frozen=True, kw_only=True)
class Ffe(Taps):
    """The settings of a receiver with an FFE and a one-tap DFE. The floating banks are FFE taps."""

    pre_taps: int = keyword("ffe_pre_tap_len", whole(1, 100))
    post_taps: int = keyword("ffe_post_tap_len", whole(1, 200))
    pre_tap1_max: float = keyword("ffe_pre_tap1_max", _LIMIT, 0.7)
    post_tap1_max: float = keyword("ffe_post_tap1_max", _LIMIT, 0.7)
    tapn_max: float = keyword("ffe_tapn_max", _LIMIT, 0.7)
    ts_anchor: int = keyword("ts_anchor", whole(0, 2))  # `unsupported` refuses all but 1
    offsets: range = keyword("sample_adjustment", _offsets, range(1))
    window_ui: int = keyword("num_ui_RXFF_noise", even(16, 65536), 2048)
    n_qb: int = keyword("N_qb", whole(0, 32), 0)
    p_qc: float | None = keyword("P_qc", number(1e-30, 0.2), None)
    mlsd: bool = keyword("MLSE", switch, False, also="MLSD")
    added_noise_db: float | None = keyword("add_rx_noise", number(0, 20, "dB"), None)
    cdr_error_ratio: float = keyword("DER_CDR", number(1e-30, 1), 0.01)
    nonzero_local_search: bool = keyword("Non-zero Local Search Method", switch, False)

    @property
    def span(self) -> int:
        """The position of the last FFE tap that can be used, in UI after the cursor."""
        return (self.floating_span or self.n_b) if self.banks else self.post_taps

    @property
    def tap_count(self) -> int:
        """The number of the FFE's taps: the main one, the other fixed ones and the floating."""
        return self.pre_taps + 1 + self.post_taps + self.banks * self.bank_taps

    @property
    def is_slow(self) -> bool:
        """Whether the FFE is large enough to make even a local search slow.

        Each bank is tried at every place against the taps in use, so the work is their product.
        """
        places = self.pre_taps + 1 + self.span
        return max(self.banks, 1) * places * self.tap_count > _SLOW_WORK

    def check(self, link: Link, lists: Equalisers) -> None:
        """Refuse FFE settings that conflict with each other, the link's or the CTLE's."""
        self.require_banks_fit(self.post_taps, self.banks * (2 * self.bank_taps - 1))
        b_min, b_max = self.b_1_limits
        corners = (lists.zero_ghz, lists.pole1_ghz, lists.pole2_ghz, lists.f_hp_pz_ghz)
        faults = {
            "g_DC_HP is missing. Add it": not lists.g2_db,
            "f_z, f_p1, f_p2 and f_HP_PZ take one value each. Give that": max(map(len, corners))
            > 1,
            "b_min(1) is above b_max(1). Exchange them": b_min > b_max,
            "MLSE needs b_min(1) of 0 or more, b_max(1) below 1 and eta_0 above 0. Give those": (
                self.mlsd and not (b_min >= 0 and b_max < 1 and link.eta_0 > 0)
            ),
        }
        if found := [text for text, applies in faults.items() if applies]:
            raise SettingError(f"with a receiver FFE, {'; '.join(found)}")
