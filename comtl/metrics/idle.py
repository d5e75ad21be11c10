"""The rule for settings that do nothing: whatever the user typed is used, or gets a note.

Each metric of a run names what it reads, and what each of those still needs, such as a switch
that is off. A flag or a `--set` that no metric has in effect gets a note. So does a key of a
hand-written file, but only if a metric of this run would read it, since one file serves many
commands. A workbook describes everything at once, and gets none.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from comtl.notices import Notice, settings_note
from comtl.phrases import Phrase, Text
from comtl.phy.cells import Cell, Sheet
from comtl.phy.keywords import SKEWS
from comtl.phy.misread import decimal_commas
from comtl.phy.models import LineModel, Phy
from comtl.phy.switches import is_on
from comtl.settings import keys
from comtl.settings.setting import Typed

if TYPE_CHECKING:
    from comtl.metrics.base import Metric

# These say how lanes are read or judged, whatever the figures. A limit that a run leaves out has
# the doubt `unjudged`.
_GENERAL = (keys.FB, *keys.READING, *keys.FIXTURES, *keys.EXPECTED, *keys.LIMITS.values())
_OF_EVERY_RUN = {*(setting.key for setting in _GENERAL), *SKEWS}
_OF_THE_LINE = {one.key for one in keys.ALL if one.fills and one.fills[0] is LineModel}


def idle_notices(metric: "Metric[Any]") -> Iterator[Notice]:
    """Yield a note for each typed setting that has no effect in this metric's run."""
    if not metric.config._typed:
        return
    of_parts = [_unmet_needs(part) for part in metric.working_parts()]
    general = _OF_EVERY_RUN | ({keys.PHY.key} if metric.declared.name == "check" else set())
    for place, typed in enumerate(metric.config._typed, 1):
        needs = [one[name] for one in of_parts for name in typed.names if name in one]
        needs = [need or _unmet_in_block(metric, typed) for need in needs]
        after = metric.config._typed[place:]
        if later := _outranking(typed, after) or (needs and _replacing_model(typed, after)):
            finding = Phrase("{} has no effect: {} outranks it", typed.place.text, later.place.text)
            yield settings_note(finding)
        elif not all(needs) or general.intersection(typed.names):
            yield from decimal_commas(typed.cell) if typed.cell else ()
        elif needs:
            yield settings_note(Phrase("{} has no effect: it needs {}", typed.place.text, needs[0]))
        elif not (typed.place.file or metric.has_faulty_part):
            finding = Phrase("{} has no effect: no figure of this run reads it", typed.place.text)
            yield settings_note(finding)


def _outranking(typed: Typed, later: Sequence[Typed]) -> Typed | None:
    """The later `--set` or `--sweep` that leaves nothing of a flag or a `--set`, if there is one.

    A file's value is there to be outranked.
    """
    later = [one for one in later if one.place.flag and one.place.flag != typed.place.flag]
    if typed.place.file:
        return None
    if typed.cell:
        return next((one for one in later if one.cell and one.cell.key == typed.cell.key), None)
    if not set(typed.names) <= {name for one in later for name in one.names}:
        return None
    return next((one for one in later if typed.names[0] in one.names), None)


def _replacing_model(typed: Typed, later: Sequence[Typed]) -> Typed | None:
    """The later model that discards a file's value for the boards' line, such as its Zc, if any.

    A value that is given again after that is merely outranked.
    """
    if not (typed.place.file and _OF_THE_LINE.intersection(typed.names)):
        return None
    if any(typed.names[0] in one.names for one in later):
        return None
    models = (one for one in later if keys.MODEL.key in one.names)
    return next((one for one in models if one.place.file != typed.place.file), None)


def _unmet_in_block(metric: "Metric[Any]", typed: Typed) -> Text:
    """What a `--set` or `--sweep` of a package block's keyword lacks; empty for any other setting.

    A file may describe each of its blocks whole.
    """
    if not (typed.cell and typed.cell.block) or typed.place.file:
        return ""
    from comtl.phy.keywords_read import unmet_in_block

    if typed.cell.keyword == "board_length" and getattr(metric, "longest_host", False):
        return Phrase("{--longest-host} to be absent")
    return unmet_in_block(metric.config.phy, typed.cell)


def _unmet_needs(metric: "Metric[Any]") -> Mapping[str, Text]:
    """Each key and keyword that one metric reads, with what it lacks; empty text for nothing."""
    read = keys.settings_to_read(metric.declared.uses.settings)
    needs: dict[str, Text] = {setting.key: "" for setting in read}
    limits = metric.limits
    if keys.IL_AT in read and limits.scalar("max_il") is None and limits.scalar("min_il") is None:
        needs[keys.IL_AT.key] = Phrase("{--max-il} or {--min-il}")
    if not metric.masks and all(limits.scalar(name) is None for name in metric.scalar_names):
        needs[keys.MAX_STEP.key] = "a limit"
    if metric.declared.name == "tdr" and not _lends_tdr_settings(metric.config.phy):
        del needs[keys.PHY.key]
    if metric.declared.name in ("com", "erl"):
        needs |= _keyword_needs(metric)
    return needs


def _lends_tdr_settings(phy: Phy) -> bool:
    from comtl.phy.erl import defines_erl

    return defines_erl(Sheet(phy.keywords))


def _keyword_needs(metric: "Metric[Any]") -> dict[str, Text]:
    from comtl.phy.keywords_read import read_by_com, read_by_erl

    sheet = Sheet(metric.config.phy.keywords)
    if metric.declared.name == "erl":
        return read_by_erl(sheet)
    if getattr(metric, "noise_path", None) is not None:
        sheet = Sheet([*sheet, Cell("RX_CALIBRATION", 1.0)])
    return read_by_com(sheet) | _board_needs(sheet)


def _board_needs(sheet: Sheet) -> dict[str, Text]:
    """COM has no boards at Include PCB = 0, and no transmitter's board at 2."""
    include = sheet.find("Include PCB")
    if include is None or not is_on(sheet, "Include PCB"):
        absent = keys.settings_to_read(keys.BOARDS) - keys.settings_to_read(())
    else:
        absent = {keys.TX_LENGTH, keys.FEXT_LENGTH} if include.number() == 2 else set()
    return {setting.key: "Include PCB = 1" for setting in absent}
