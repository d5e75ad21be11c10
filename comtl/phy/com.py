"""COM's settings, each declared with its workbook keyword, range and unit."""

import re
from dataclasses import dataclass
from functools import cached_property

from comtl.errors import SettingError
from comtl.phy.cells import Cell, Sheet, normalised
from comtl.phy.keywords import even, keyword, matrix, number, numbers, switch, whole
from comtl.phy.matlab import Rows

Numbers = tuple[float, ...]

TX_TAP = re.compile(r"c\((-?[1-9][0-9]?)\)")
_AT_INFINITY_GHZ = 1e15  # too high to be a corner that was written in Hz by mistake
_GAINS = numbers(-100, 40, "dB")
_TAP_LIMIT = (-100, 100)


def _corners(cell: Cell) -> Numbers:
    """A filter's poles or zeros. A workbook takes one away with a value such as 1e99, or Inf."""
    if normalised(cell.text()) == "inf":
        return (1e99,)
    values = cell.numbers()
    if not all(1e-4 <= ghz <= 1e6 or ghz >= _AT_INFINITY_GHZ for ghz in values):
        raise cell.unreadable("from 0.0001 to 1e+06 GHz, or 1e99 for none")
    return values


def defines_com(sheet: Sheet) -> bool:
    """Whether the sheet has COM settings, judged by a few keywords that only COM uses."""
    return sheet.find("A_DD", "eta_0", "g_DC", "c(0)") is not None


def one_for_each(name: str, values: Numbers, count: int, what: str) -> Numbers:
    """Expand the keyword's values to `count`: one value is repeated; another length is an error."""
    if len(values) not in (1, count) and count:
        raise SettingError(f"{name} has {len(values)} values. Give one, or {count}: one for {what}")
    return values * count if len(values) == 1 else values[:count]


@dataclass(frozen=True, kw_only=True)
class Signal:
    """The signalling and sampling settings that both COM and ERL use."""

    fb_gbd: float
    fr_ghz: float
    levels: int = keyword("L", whole(2, 16))
    samples_per_ui: int = keyword("M", even(2, 256))
    der: float = keyword("DER_0", number(1e-30, 0.1))
    bin_v: float = keyword("PDF bin size", number(1e-8, 1e-2, "V"), 1e-5)

    @property
    def symbol_variance(self) -> float:
        """The variance of L equally spaced levels from -1 to 1."""
        return (self.levels**2 - 1) / (3 * (self.levels - 1) ** 2)

    @property
    def sampling_ghz(self) -> float:
        return self.samples_per_ui * self.fb_gbd


@dataclass(frozen=True, kw_only=True)
class Link(Signal):
    """COM's settings for the path, filters, jitter and noise.

    The packages, the equalisers' search lists and the receiver have classes of their own.
    """

    threshold_db: float | None = keyword("COM Pass threshold", number(-1e4, 1e4, "dB"), None)
    r_lm: float = keyword("R_LM", number(0.1, 1))
    f_min_ghz: float = keyword("f_min", number(0, 100, "GHz"))
    step_ghz: float = keyword("Delta_f", number(0, 100, "GHz"))
    f_limit: float | None = keyword("flim", number(1e-3, 1e15, "Hz, or GHz below 1000"), None)
    zero_pad: bool = keyword("zero_pad", switch, False)
    boards: int = keyword("Include PCB", whole(0, 2))  # 2: the receiver's alone
    rise_ns: float = keyword("T_r", number(0, 1, "ns"), 0.008)
    force_rise: bool = keyword("FORCE_TR", switch, False)
    rise_filter: bool = keyword("T_r_filter_type", switch, False)
    truncation: float = keyword("Impulse response truncation threshold", number(0, 0.5), 0.001)
    random_jitter_ui: float = keyword("sigma_RJ", number(0, 1, "UI"))
    dual_dirac_ui: float = keyword("A_DD", number(0, 1, "UI"))
    eta_0: float = keyword("eta_0", number(0, 1e-3, "V^2/GHz"))
    local_search: int = keyword("Local Search", whole(0, 1000), 0)
    butterworth: bool = keyword("Butterworth", switch, True)
    bessel: bool = keyword("Bessel_Thomson", switch, False)
    bessel_order: int = keyword("BTorder", whole(1, 20), 4)
    raised_cosine: bool = keyword("Raised_Cosine", switch, False)
    cosine_start_hz: float | None = keyword("RC_Start", number(0, 1e13, "Hz"), None)
    cosine_end_hz: float | None = keyword("RC_end", number(0, 1e13, "Hz"), None)
    d_p: int = keyword("D_p", whole(0, 10_000), 4)  # the span of v_f
    n_v: int = keyword("N_v", whole(0, 100_000), 0, also="N_b")

    def __post_init__(self) -> None:
        if not self.raised_cosine:
            return
        if any(0 < (hz or 0) < 1e6 for hz in (self.cosine_start_hz, self.cosine_end_hz)):
            raise SettingError("RC_Start and RC_end are in Hz. Write 80e9 for 80 GHz")
        if self.cosine_ghz[1] <= self.cosine_ghz[0]:
            raise SettingError(
                "Raised_Cosine falls from RC_Start ({:g} GHz) to RC_end ({:g} GHz). Give an RC_end "
                "above RC_Start".format(*self.cosine_ghz)
            )

    @property
    def has_rise_time(self) -> bool:
        return self.force_rise or self.rise_filter

    @property
    def cosine_ghz(self) -> tuple[float, float]:
        """The start and end of the raised-cosine roll-off, in GHz; by default fb/2 and fr."""
        start, end = self.cosine_start_hz, self.cosine_end_hz
        return (
            self.fb_gbd / 2 if start is None else start / 1e9,
            self.fr_ghz if end is None else end / 1e9,
        )

    @property
    def f_limit_ghz(self) -> float:
        limit = self.f_limit or 999.999
        return limit if limit < 1000 else limit / 1e9

    @property
    def a_s_per_cursor(self) -> float:
        """R_LM/(L - 1): the signal amplitude A_s divided by the pulse response at the cursor."""
        return self.r_lm / (self.levels - 1)

    @property
    def jitter_variance(self) -> float:
        """A_DD^2 + sigma_RJ^2, in UI^2 (93A-32)."""
        return self.dual_dirac_ui**2 + self.random_jitter_ui**2


@dataclass(frozen=True, kw_only=True)
class Equalisers:
    """The Tx FFE taps and the CTLE gains and corners that COM's equaliser search tries."""

    tx_lists: tuple[tuple[int, Numbers], ...]  # each tap but c(0), the earliest first
    c0_min: float = keyword("c(0)", number(0, 1))
    g_db: Numbers = keyword("g_DC", _GAINS)
    zero_ghz: Numbers = keyword("f_z", _corners)
    pole1_ghz: Numbers = keyword("f_p1", _corners)
    pole2_ghz: Numbers = keyword("f_p2", _corners)
    g2_db: Numbers = keyword("g_DC_HP", _GAINS, ())
    f_hp_pz_ghz: Numbers = keyword("f_HP_PZ", _corners, ())
    gain_ranges_db: Rows = keyword("G_Qual", matrix(-100, 40, "dB"), ())
    thresholds_db: Numbers = keyword("G2_Qual", _GAINS, ())
    g_dc_sum_max_db: float = keyword("GDC_MIN", number(-200, 80, "dB"), 0.0)  # 0: no limit

    def __post_init__(self) -> None:
        ranges, thresholds = self.gain_ranges_db, self.thresholds_db
        if (ranges or thresholds or self.g_dc_sum_max_db) and not self.g2_db:
            raise SettingError("G_Qual, G2_Qual and GDC_MIN need a second stage. Give g_DC_HP")
        are_pairs = all(len(row) == 2 for row in ranges)
        if not (are_pairs and len(ranges) == len(thresholds) == len(set(thresholds))):
            raise SettingError(
                "G_Qual and G2_Qual do not fit. Give G_Qual a row of two gains for each threshold "
                "in G2_Qual, and no threshold twice"
            )

    def qualifies(self, g_db: float, g2_db: float | None) -> bool:
        """Whether GDC_MIN, G_Qual and G2_Qual allow this pair of CTLE gains, g_DC and g_DC_HP."""
        if g2_db is None:
            return True
        if self.g_dc_sum_max_db and g_db + g2_db > self.g_dc_sum_max_db + 1e-9:
            return False
        if not self.thresholds_db:
            return True
        if not min(self.thresholds_db) <= g2_db <= max(self.thresholds_db):
            return False
        threshold = max(one for one in self.thresholds_db if one <= g2_db)
        gains = self.gain_ranges_db[self.thresholds_db.index(threshold)]
        return min(gains) <= g_db < max(gains)


def tx_lists(sheet: Sheet) -> tuple[tuple[int, Numbers], ...]:
    """The values to try for each Tx FFE tap c(k) other than c(0), as (k, values) by rising k.

    The COM script reads outward from c(0) and stops at the first missing keyword, so a nonzero tap
    beyond such a gap is refused.
    """
    cells = {
        int(m[1]): c
        for c in sheet
        if not c.block and (m := TX_TAP.fullmatch(normalised(c.keyword)))
    }
    lists = {}
    for tap in sorted(cells, key=abs):
        values, inner = numbers(-1, 1)(cells[tap]), tap - (1 if tap > 0 else -1)
        if not inner or inner in lists:
            lists[tap] = values
        elif any(values):
            raise cells[tap].error(f"is given without c({inner}). Add that, as 0 if need be")
    return tuple(sorted(lists.items()))


@dataclass(frozen=True, kw_only=True)
class Taps:
    """The DFE and floating-tap settings that the DFE receiver and the FFE receiver share."""

    n_b: int = keyword("N_b", whole(0, 1000))
    b_max_1: float = keyword("b_max(1)", number(*_TAP_LIMIT))
    b_min_1: float | None = keyword("b_min(1)", number(*_TAP_LIMIT), None)
    banks: int = keyword("N_bg", whole(0, 50), 0)
    bank_taps: int = keyword("N_bf", whole(0, 100), 6)
    floating_span: int | None = keyword("N_f", whole(0, 2000), None)
    bmaxg: float = keyword("bmaxg", number(0, 100), 0.2)

    @property
    def b_1_limits(self) -> tuple[float, float]:
        """The lower and upper limits of the first DFE tap. b_min(1) defaults to -b_max(1)."""
        return -self.b_max_1 if self.b_min_1 is None else self.b_min_1, self.b_max_1

    def require_banks_fit(self, fixed: int, needed: int) -> None:
        """Refuse floating banks unless N_f leaves `needed` taps after the `fixed` ones."""
        free_taps = (self.floating_span or self.n_b) - fixed
        if self.banks and not (self.bank_taps and free_taps >= needed):
            raise SettingError(
                f"{self.banks} banks (N_bg) of {self.bank_taps} taps (N_bf) do not fit. "
                f"Give N_f = {fixed + max(needed, 1)} or more, and N_bf of at least 1"
            )


@dataclass(frozen=True, kw_only=True)
class Dfe(Taps):
    """The settings of Annex 93A's receiver: a DFE with fixed taps and optional floating banks."""

    b_max_2_on: Numbers = keyword("b_max(2..N_b)", numbers(*_TAP_LIMIT), (0.2,))
    b_min_2_on: Numbers = keyword("b_min(2..N_b)", numbers(*_TAP_LIMIT), ())
    tail_start: int = keyword("N_tail_start", whole(0, 2000), 0)
    tail_rss_max: float = keyword("B_float_RSS_MAX", number(0, 100), 0.0)
    f_2_ghz: float | None = keyword("f_2", number(0.01, 2000, "GHz"), None)

    def __post_init__(self) -> None:
        self.require_banks_fit(self.n_b, self.banks * self.bank_taps)
        if any(b_min > b_max for b_min, b_max in zip(*self.limits, strict=True)):
            raise SettingError("a DFE tap's b_min is above its b_max. Exchange them")

    @property
    def span(self) -> int:
        """The number of UI after the cursor that the DFE can reach: N_f with banks, else N_b."""
        return (self.floating_span or self.n_b) if self.banks else self.n_b

    @cached_property
    def limits(self) -> tuple[Numbers, Numbers]:
        """The lower limits and the upper limits of DFE taps 1 to N_b, relative to the cursor."""
        count, each = max(self.n_b - 1, 0), "each tap from the second to N_b"
        b_max = one_for_each("b_max(2..N_b)", self.b_max_2_on, count, each)
        b_min = one_for_each(
            "b_min(2..N_b)", self.b_min_2_on or tuple(-b for b in b_max), count, each
        )
        first = self.b_1_limits
        return (first[0], *b_min)[: self.n_b], (first[1], *b_max)[: self.n_b]


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """The settings of RX_CALIBRATION, which finds the noise for a receiver tolerance test."""

    enabled: bool = keyword("RX_CALIBRATION", switch, False)
    step_v: float = keyword("Sigma BBN step", number(1e-7, 1, "V"), 0.005)
    high_pass_hz: float = keyword("f_hp", number(0, 1e13, "Hz"), 0.0)
    force_q: bool = keyword("Force BBN Q factor", switch, False)
    q: float = keyword("BBN Q factor", number(0.1, 20), 5.0)

    def __post_init__(self) -> None:
        if 0 < self.high_pass_hz < 1e6:
            raise SettingError("f_hp is in Hz. Write 6e9 for 6 GHz")
