"""The warnings about a workbook's keywords that go unread: unknown ones, and misplaced ones."""

import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from string import digits

from comtl.notices import Notice, settings_note
from comtl.phy.cells import Cell, Sheet, normalised
from comtl.phy.matlab import parse_rows
from comtl.settings import keys
from comtl.text import listed, quoted

# The script's keywords that change no figure of ours: they steer its output, belong to an option
# that we refuse when it is on, or are never used.
_WITHOUT_EFFECT = """
    BREAD_CRUMBS*, COM_CONTRIBUTION, COMPUTE_*, CSV_REPORT, DIAGNOSTICS, DISPLAY_WINDOW, PLOT_CM,
    RESULT_DIR, RUNTAG, SAVE_*, TIME_AXIS, TDECQ, TDR, TDR_duration, TDR_f_BT_3db, delta_IL, EW,
    exit if deployed, Max burst length calculated, *error propagation*, ACCM_MAX_Freq, Do_*,
    Enforce Causality ?*, ffe_backoff, ffe_main_cursor_min, ffe_tap_step_size, RXFFE TAP CONSTRAINT,
    VEO*, Max_VEO, Min_VEO, Itick Box Size, P_peak, Q, N_bmax, skew_ps, imb_*, flip, FT_COOP,
    FloatingDFE_Development, inc_reflect_board, fraction_of_F_range_start_extrap_from, T_t, T_ft,
    T_nt"""
_HEADINGS_AND_UNITS = """
    Parameter, Setting, Value, Unit, Units, Information, logical, GBd, GHz, MHz, Hz, fb, dB, V, mV,
    ohm, nF, pF, fF, nH, mm, s, ns, ps, UI, mUI"""
_IGNORED = [normalised(name) for name in f"{_WITHOUT_EFFECT},{_HEADINGS_AND_UNITS}".split(",")]
_NAME = re.compile(r"[A-Za-z][\w ().-]{0,59}")
_MOST_NAMED = 10


def unknown_keywords(file: str, sheet: Sheet) -> Iterator[Notice]:
    """Yield one note that names the cells which look like settings and are not known.

    Any text of a sheet may be a remark. It looks like a setting if it is a name with numbers to
    its right, or with one word to its right in a column that holds known keywords.
    """
    known = _known(sheet)
    columns = {_column(cell) for cell in known}
    not_keywords = {cell.key[1] for cell in known} | {normalised(cell.shown) for cell in known}
    found = [
        f"{quoted(cell.keyword)} (cell {cell.place.cell})"
        for cell in sheet
        if cell.key[1] not in not_keywords
        and _NAME.fullmatch(cell.keyword)
        and (parse_rows(cell.value) or (_column(cell) in columns and len(cell.shown.split()) == 1))
        and not any(fnmatchcase(cell.key[1], pattern) for pattern in _IGNORED)
    ]
    if found:
        yield settings_note(
            f"{file}: comtl does not know {_some_of(found)}, and goes on without. An option of a "
            "newer COM script may change its result",
            "Check the spelling",
        )


def misplaced_keywords(file: str, sheet: Sheet, unread: list[Cell]) -> Iterator[Notice]:
    """Yield one note on the settings in `unread`, which lie between or below the package blocks.

    One that only repeats what `sheet` holds is passed over.
    """
    found = [
        f"{quoted(cell.keyword)} (cell {cell.place.cell})"
        for cell in _known(unread)
        if cell.value != ""
        and not any(c.value == cell.value and c.key[1] == cell.key[1] for c in sheet)
    ]
    if found:
        yield settings_note(
            f"{file}: comtl, like the COM script, reads only package blocks below the first "
            f".START, and goes on without {_some_of(found)}",
            "Move each setting above that row, or into its block",
        )


def _known(cells: Iterable[Cell]) -> list[Cell]:
    general = {normalised(name) for setting in keys.ALL for name in setting.keywords}
    return [cell for cell in cells if cell.key[1] in general or keys.metric_keyword(cell.keyword)]


def _some_of(names: list[str]) -> str:
    more = [f"{len(names) - _MOST_NAMED} more"] if len(names) > _MOST_NAMED else []
    return listed([*names[:_MOST_NAMED], *more])


def _column(cell: Cell) -> str:
    return cell.place.cell.rstrip(digits)
