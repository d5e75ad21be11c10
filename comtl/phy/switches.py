"""Which keywords belong to an option that another keyword turns on."""

from collections.abc import Callable

from comtl.phrases import Phrase, Text
from comtl.phy.cells import Sheet, normalised
from comtl.phy.matlab import parse_rows

Condition = Callable[[Sheet], bool]


def _numbers(sheet: Sheet, *keywords: str) -> list[float]:
    """The numbers of the first of `keywords` that is present; none if it is empty or unreadable."""
    cell = sheet.find(*keywords)
    return [number for row in (cell and parse_rows(cell.value)) or () for number in row]


def _word(sheet: Sheet, *keywords: str) -> str:
    cell = sheet.find(*keywords)
    return normalised(cell.shown).strip("'\"") if cell else ""


def is_on(sheet: Sheet, *keywords: str) -> bool:
    """Whether the first of `keywords` that is present holds a number other than 0."""
    return any(_numbers(sheet, *keywords))


def _on(*keywords: str) -> Condition:
    return lambda sheet: is_on(sheet, *keywords)


def _is_c2m(sheet: Sheet) -> bool:
    return _word(sheet, "PHY", "PMD_type") == "c2m"


def _follows_rise_time(sheet: Sheet) -> bool:
    """Whether the edge is as T_r says. A T_r of 0 asks for no filter, and so needs no switch."""
    has_filter = is_on(sheet, "FORCE_TR") or is_on(sheet, "T_r_filter_type")
    return has_filter or _numbers(sheet, "T_r") == [0]


def _has_bell_weights(sheet: Sheet) -> bool:
    return _word(sheet, "Histogram_Window_Weight") not in ("", "rectangle", "triangle")


_IN_A_WINDOW = "Min_VEO_Test, EH_min_test, Histogram_Window_Weight, Qr, sigma_r, QL"
# Keywords, what they need in words, and the test of that. A keyword may need several things.
_NEEDS: tuple[tuple[str, Text, Condition], ...] = (
    ("T_r", "FORCE_TR = 1", _follows_rise_time),
    ("BTorder", "Bessel_Thomson = 1", _on("Bessel_Thomson")),
    ("RC_Start, RC_end", "Raised_Cosine = 1", _on("Raised_Cosine")),
    ("f_HP_PZ", "g_DC_HP", lambda s: bool(_numbers(s, "g_DC_HP"))),
    (
        "b_max(2..N_b), b_min(2..N_b)",
        "an N_b of 2 or more",
        lambda s: _numbers(s, "N_b") not in ([0], [1]),
    ),
    ("N_bf, N_f, bmaxg", "an N_bg above 0", _on("N_bg")),
    ("B_float_RSS_MAX", "an N_tail_start above 0", _on("N_tail_start")),
    (
        "Sigma BBN step, f_hp, Force BBN Q factor, BBN Q factor",
        Phrase("{--noise-path} of com"),
        _on("RX_CALIBRATION"),
    ),
    ("BBN Q factor", "Force BBN Q factor = 1", _on("Force BBN Q factor")),
    (
        "EH_max, VEC Pass threshold",
        "PMD_type = C2M, or an EH_min other than 0",
        lambda s: _is_c2m(s) or is_on(s, "EH_min"),
    ),
    ("COM Pass threshold", "PMD_type = C2C", lambda s: not _is_c2m(s)),
    (f"T_h, T_O, samples_for_C2M, {_IN_A_WINDOW}", "PMD_type = C2M", _is_c2m),
    (_IN_A_WINDOW, "a T_O above 0", _on("T_h", "T_O")),
    ("Qr, sigma_r, QL", "a Gaussian or dual Rayleigh Histogram_Window_Weight", _has_bell_weights),
    ("Qr, sigma_r", "QL to be absent", lambda s: not is_on(s, "QL")),
    ("board_length", "Include PCB = 1", _on("Include PCB")),
    ("P_qc", "an N_qb above 0", _on("N_qb")),
    ("add_rx_noise, DER_CDR", "MLSE = 1", _on("MLSE", "MLSD")),
    ("Non-zero Local Search Method", "Local Search = 2", _on("Local Search")),
    ("beta_x", "an N_bx above 0", _on("N_bx", "N_b")),
)


def unmet_need(sheet: Sheet, keyword: str) -> Text:
    """What `keyword` needs to have an effect and the sheet lacks; empty if it lacks nothing."""
    unmet = (need for names, need, met in _NEEDS if keyword in names.split(", ") and not met(sheet))
    return next(unmet, "")
