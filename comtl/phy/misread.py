"""Notes on workbook cells that the COM script would not read as their author meant."""

from collections.abc import Iterator
from dataclasses import MISSING, fields
from typing import Any

from comtl.notices import Notice, settings_note
from comtl.phrases import joined
from comtl.phy.cells import Cell, Sheet, normalised
from comtl.phy.matlab import has_sum, parse_rows, with_decimal_commas

# The script evaluates the text of any other keyword's cell.
_NEVER_EVALUATED = """
    f_b, f_min, Delta_f, c(0), N_b, b_max(1), L, M, DER_0, R_LM, R_0, sigma_RJ, A_DD, eta_0,
    COM Pass threshold, ERL Pass threshold, VEC Pass threshold, Include PCB, FORCE_TR,
    T_r_filter_type, PDF bin size, Impulse response truncation threshold, Butterworth,
    Bessel_Thomson, BTorder, Raised_Cosine, RC_Start, RC_end, RX_CALIBRATION, Sigma BBN step, MLSE,
    ERL, N, beta_x, rho_x, Gx, Grr, Grr_limit, T_k, TDR_Butterworth, TDR_W_TXPKG, AUTO_TFX"""
_NEEDS_A_NUMBER = set(map(normalised, _NEVER_EVALUATED.split(",")))
_WHOLE_NUMBERS = ("z_p select", "sample_adjustment", "Port Order")


def misread(cell: Cell, *, is_default: bool) -> Iterator[Notice]:
    """Notes on a cell that holds a sum, a keyword with a stray space or a number stored as text.

    A stray space does no harm if the value `is_default`, since the script then uses it anyway.
    """
    yield from decimal_commas(cell)
    if has_sum(cell.value):
        taken = " ".join(f"{number:g}" for number in cell.numbers())
        yield _note(
            cell,
            f"{cell.shown} is read as {taken}, as the COM script reads it: a sign "
            "with a space on both sides is arithmetic",
            "For a list, remove the space after each sign",
        )
    if cell.stray_space and not is_default:
        yield _note(
            cell,
            "the keyword has a stray space. comtl reads it, but the COM script "
            "does not see it, so its result would differ",
            "Correct the keyword",
        )
    elif cell.stored_as_text and normalised(cell.keyword) in _NEEDS_A_NUMBER:
        yield _note(
            cell,
            f"the number is stored as text. comtl reads {cell.shown}, but the COM "
            "script takes the characters' codes, so its result may differ",
            "Store a number",
        )


def decimal_commas(cell: Cell) -> Iterator[Notice]:
    """A note on a list such as `[46,25]`, whose commas may have been meant as decimal marks."""
    rows = parse_rows(cell.value) if with_decimal_commas(cell.value) else None
    if rows and cell.keyword not in _WHOLE_NUMBERS:
        taken = "; ".join(" ".join(f"{number:g}" for number in row) for row in rows)
        yield _note(
            cell,
            f"{cell.shown} is read as [{taken}]: a comma parts two numbers",
            "Write a point for a decimal comma, or a space between two numbers",
        )


def _note(cell: Cell, finding: str, remedy: str) -> Notice:
    return settings_note(joined(": ", [cell.label, finding]), remedy)


def misread_notes(sheet: Sheet, *declared: Any, block: str = "") -> Iterator[Notice]:
    """Notes on the cells that the COM script would misread, among the keywords of `declared`.

    `declared` are dataclasses with `keyword` fields.
    """
    for field in (field for cls in declared for field in fields(cls) if field.metadata):
        cell = sheet.find(*field.metadata["keywords"], block=block)
        if (
            cell
            and (
                cell.stray_space or cell.stored_as_text or has_sum(cell.value) or "," in cell.shown
            )
            and cell.text()
        ):
            read, absent = field.metadata["read"], field.metadata["absent"]
            is_default = absent is not MISSING and read(cell) == absent
            is_default |= field.metadata["keywords"] == ("PKG_Tx_FFE_preset",) and not any(
                cell.numbers()
            )
            yield from misread(cell, is_default=is_default)
