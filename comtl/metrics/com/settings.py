"""From a PHY's keywords to COM's model, or to one error that names every obstacle."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from comtl.channels.boards import Boards, boards_for
from comtl.core.com.equalisers import Grid
from comtl.errors import NotDefinedError, Obstacles, SettingError
from comtl.metrics.com.model import Model
from comtl.notices import Notice, doubt, settings_note
from comtl.phy.cases import Block, Case, Dies, read_cases
from comtl.phy.cells import Cell, Sheet
from comtl.phy.com import TX_TAP, Calibration, Dfe, Equalisers, Link, defines_com, tx_lists
from comtl.phy.eye import EyeLimits, Window
from comtl.phy.ffe import Ffe, has_ffe
from comtl.phy.keywords import from_sheet, harmless_at, refuse_unsupported, unsupported
from comtl.phy.misread import misread, misread_notes
from comtl.phy.models import PathKind, Phy
from comtl.phy.unsupported import WITH_DFE, WITH_FFE, unsupported_cells
from comtl.settings.sheets import SUFFIXES
from comtl.text import listed

_KINDS: tuple[PathKind, ...] = ("signal", "fext", "next")


def read_model(phy: Phy) -> Model:
    sheet = Sheet([*phy.keywords, Cell("R_0", phy.r0_ohm)])
    if not defines_com(sheet):
        raise NotDefinedError(f"the PHY {phy.name} ({phy.origin}) has no COM settings")
    harmless = WITH_FFE if has_ffe(sheet) else WITH_DFE
    refused = unsupported_cells(sheet, harmless)
    if [cell.keyword for cell in refused] == ["ERL_ONLY"]:
        raise NotDefinedError(f"the PHY {phy.name} ({phy.origin}) has ERL_ONLY set, and so no COM")
    signal = {"fb_gbd": phy.fb_gbd, "fr_ghz": phy.ghz(phy.fr)}
    obstacles = Obstacles()
    obstacles.attempt(lambda: refuse_unsupported(refused, harmless, "com"))
    link = obstacles.attempt(lambda: from_sheet(Link, sheet, "COM", **signal))
    grid = obstacles.attempt(
        lambda: Grid(from_sheet(Equalisers, sheet, "COM", tx_lists=tx_lists(sheet)))
    )
    receiver = obstacles.attempt(lambda: _receiver(sheet, link, grid))
    cases = obstacles.attempt(lambda: read_cases(sheet, phy.r0_ohm))
    with_boards = cases if cases and link and link.boards else []
    boards = obstacles.attempt(lambda: {case.number: _boards(phy, case) for case in with_boards})
    eye = obstacles.attempt(lambda: from_sheet(EyeLimits, sheet, "COM"))
    window = obstacles.attempt(lambda: _window(sheet)) if eye and eye.is_c2m else None
    calibration = obstacles.attempt(lambda: from_sheet(Calibration, sheet, "COM"))
    obstacles.raise_any()
    assert link and grid and receiver and cases and boards is not None and eye and calibration
    model = Model(link, grid, receiver, cases, boards, phy.r0_ohm, eye, window, calibration)
    return replace(model, notices=tuple(_notes(sheet, model)))


def _receiver(sheet: Sheet, link: Link | None, grid: Grid | None) -> Dfe | Ffe:
    if not has_ffe(sheet):
        return from_sheet(Dfe, sheet, "COM")
    ffe = from_sheet(Ffe, sheet, "COM")
    if link and grid:
        ffe.check(link, grid.lists)
    return ffe


def _window(sheet: Sheet) -> Window:
    window = from_sheet(Window, sheet, "the eye")
    _ = window.weights  # which may be all zero
    return window


def _notes(sheet: Sheet, model: Model) -> Iterator[Notice]:
    """Yield notes on settings that the COM script treats differently, or that may mislead."""
    declared = [Link, Equalisers, type(model.receiver), Dies, EyeLimits, Calibration]
    yield from misread_notes(sheet, *declared, *([Window] if model.window else []))
    for block in sheet.package_blocks() or [""]:
        yield from misread_notes(sheet, Block, block=block)
    for cell in sheet:
        if TX_TAP.fullmatch(cell.keyword):
            yield from misread(cell, is_default=not any(cell.numbers()))
    if unsupported(sheet, harmless_at("Display frequency domain", 1)):
        yield settings_note(
            "with Display frequency domain = 0 the COM script loses the receiver's filter, and "
            "comtl does not, so the script's result would differ",
            "Set it to 1",
        )
    rise_time = sheet.find("T_r")
    # The docs explain a preset's T_r, and one that was typed gets the note on idle settings.
    in_workbook = rise_time is not None and bool(rise_time.place.file) and not rise_time.typed
    if model.window and in_workbook and model.link.rise_ns and not model.link.has_rise_time:
        yield settings_note(
            "T_r is given and not applied, as in the COM script", "FORCE_TR = 1 would apply it"
        )
    if model.window:
        yield from _lost_eye_settings(sheet)
    if model.link.boards == 2 and not any(model.boards["next"].lengths_mm[1:]):
        yield settings_note(
            "z_bp (NEXT) is 0, so NEXT has no board", "If a TOML file lost it, export that again"
        )


def _lost_eye_settings(sheet: Sheet) -> Iterator[Notice]:
    """Yield a doubt about a chip-to-module TOML file that has no window and no limit on the eye.

    That is how 0.2.0 exported every such workbook. Other files or `--set` can supply all three.
    """
    kind = sheet.find("PHY", "PMD_type")
    file = kind.place.file if kind else ""
    cells = {
        "T_O": sheet.find("T_h", "T_O"),
        "EH_min": sheet.find("EH_min"),
        "VEC Pass threshold": sheet.find("VEC Pass threshold"),
    }
    missing = [keyword for keyword, cell in cells.items() if cell is None]
    has_some = any(cell and cell.place.file == file for cell in cells.values())
    is_toml = file and Path(file).suffix.lower() not in SUFFIXES
    if is_toml and missing and not has_some:
        finding = (
            f"{file}: these chip-to-module settings lack {listed(missing)}, which comtl 0.2.0 "
            "left out of its exports. A lane that the workbook fails may pass"
        )
        remedy = "Export the workbook again, or add those keywords"
        yield replace(doubt("unjudged", finding, remedy), of_run=True)


def _boards(phy: Phy, case: Case) -> dict[PathKind, Boards]:
    """Each kind of path's boards in one case. A length that is set outranks its class of host's."""
    host, (tx_mm, rx_mm) = phy.host._as_written or phy.host, case.boards_mm
    of_classes = {
        "tx_length_mm": tx_mm,
        "fext_length_mm": tx_mm,
        "rx_length_mm": rx_mm,
        "next_length_mm": rx_mm,
    }
    unset: dict[str, Any] = {
        key: mm for key, mm in of_classes.items() if getattr(host, key) is None
    }
    phy = replace(phy, host=replace(host, **unset))
    try:
        boards = {kind: boards_for(phy, kind, None) for kind in _KINDS}
    except SettingError:
        raise SettingError(
            f"Include PCB is on, but the PHY {phy.name} has no whole host board. Take a cable's "
            "PHY or a workbook, or give [host] a model and its lengths"
        ) from None
    # The script has NEXT's lengths the other way round from Clause 92.
    aggressor_mm, victim_mm = boards["next"].lengths_mm
    return boards | {"next": replace(boards["next"], lengths_mm=(victim_mm, aggressor_mm))}
