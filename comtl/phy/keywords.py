"""Workbook keywords declared as dataclass fields, their readers, and unsupported options."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from functools import partial
from typing import Any, Generic, TypeVar

from comtl.errors import Obstacles, SettingError
from comtl.phrases import Either, Phrase, joined, worded
from comtl.phy.cells import Cell, Sheet, normalised
from comtl.phy.matlab import Rows, parse_rows
from comtl.phy.switches import unmet_need
from comtl.text import listed

T = TypeVar("T")
# For each keyword whose effect we lack, the values at which it has none.
Harmless = Mapping[str, tuple[float | str, ...]]


def harmless_at(names: str, *values: float | str) -> Harmless:
    """Declare unsupported keywords, separated by commas, that have no effect at these values."""
    return dict.fromkeys(map(str.strip, names.split(",")), values)


# For the ports in+, in-, out+, out-. In the script, each leg's keyword advances the other leg.
SKEWS = harmless_at("Txnskew, Txpskew, Rxnskew, Rxpskew", 0)


def skews_ps(sheet: Sheet) -> tuple[float, ...]:
    """Txnskew, Txpskew, Rxnskew and Rxpskew, in ps; 0 for any that is absent or empty."""
    cells = map(sheet.find, SKEWS)
    return tuple(number(-1000, 1000, "ps")(cell) if cell and cell.text() else 0.0 for cell in cells)


def keyword(name: str, read: Callable[[Cell], T], absent: object = MISSING, also: str = "") -> T:
    """Declare a dataclass field whose value `read` takes from the workbook keyword `name`.

    `also` is another keyword to try if `name` is missing. `absent` is the value if both are;
    without it the keyword is required.
    """
    metadata = {"keywords": (name, also) if also else (name,), "read": read, "absent": absent}
    declared: T = field(metadata=metadata)
    return declared


def choice(names: Mapping[str, T]) -> Callable[[Cell], T]:
    """A cell reader that accepts one of `names`, in any letter case, and gives its value."""

    def read(cell: Cell) -> T:
        for name, value in names.items():
            if normalised(name) == normalised(cell.text()):
                return value
        raise cell.unreadable(f"one of {', '.join(names)}")

    return read


@dataclass(frozen=True)
class InUnit(Generic[T]):
    """A cell reader, with the unit of the numbers that it reads."""

    read: Callable[[Cell], T]
    unit: str

    def __call__(self, cell: Cell) -> T:
        return self.read(cell)


def numbers(
    low: float, high: float, unit: str = "", counts: tuple[int, ...] = (), *, whole: bool = False
) -> Callable[[Cell], tuple[float, ...]]:
    """A cell reader for numbers from `low` to `high`; `counts` are the lengths allowed."""

    def read(cell: Cell) -> tuple[float, ...]:
        values = cell.numbers(*counts)
        if not all(low <= value <= high and not (whole and value % 1) for value in values):
            if whole and high == low + 1:
                raise cell.unreadable(f"{low:g} or {high:g}")
            kind = "whole numbers " if whole else ""
            raise cell.unreadable(f"{kind}from {low:g} to {high:g} {unit}".strip())
        return values

    return InUnit(read, unit)


def number(low: float, high: float, unit: str = "") -> Callable[[Cell], float]:
    return InUnit(lambda cell: numbers(low, high, unit, (1,))(cell)[0], unit)


def whole(low: int, high: int) -> Callable[[Cell], int]:
    return lambda cell: int(numbers(low, high, "", (1,), whole=True)(cell)[0])


def even(low: int, high: int) -> Callable[[Cell], int]:
    def read(cell: Cell) -> int:
        if (value := whole(low, high)(cell)) % 2:
            raise cell.unreadable("an even number")
        return value

    return read


def switch(cell: Cell) -> bool:
    return bool(whole(0, 1)(cell))


def matrix(low: float, high: float, unit: str) -> Callable[[Cell], Rows]:
    def read(cell: Cell) -> Rows:
        numbers(low, high, unit)(cell)
        return cell.rows()

    return InUnit(read, unit)


def keywords_of(cls: Any) -> list[str]:
    return [
        name
        for declared_field in fields(cls)
        for name in declared_field.metadata.get("keywords", ())
    ]


def from_sheet(cls: Callable[..., T], sheet: Sheet, needed_by: str, **others: object) -> T:
    """Build the dataclass `cls`, reading its `keyword` fields from `sheet`.

    `others` gives field values directly. One error names every bad or missing keyword, and says
    that `needed_by`, such as "COM", needs the missing ones.
    """
    declared: Any = cls
    values, missing, obstacles = dict(others), [], Obstacles()
    for declared_field in fields(declared):
        if declared_field.name in values or not declared_field.metadata:
            continue
        cell = sheet.find(*declared_field.metadata["keywords"])
        if cell and _may_be_empty(sheet, declared_field.metadata) and _is_empty(cell):
            cell = None
        values[declared_field.name] = (
            obstacles.attempt(partial(declared_field.metadata["read"], cell))
            if cell
            else declared_field.metadata["absent"]
        )
        if values[declared_field.name] is MISSING:
            missing.append(declared_field.metadata["keywords"][0])
    obstacles.attempt(partial(_require, missing, needed_by))
    obstacles.raise_any()
    return cls(**values)


def _is_empty(cell: Cell) -> bool:
    return not (cell.repeated or cell.text())


def _may_be_empty(sheet: Sheet, declared: Mapping[str, Any]) -> bool:
    """Whether it is an optional list, a switch that is usually off, or of an option that is off."""
    absent = declared["absent"]
    if absent is MISSING:
        return False
    is_off = declared["read"] is switch and not absent
    return absent == () or is_off or bool(unmet_need(sheet, declared["keywords"][0]))


def _require(missing: list[str], needed_by: str) -> None:
    if missing:
        raise SettingError(
            Phrase(
                "{} needs {}, which the settings lack. Add what is missing to the workbook, or "
                "give it with {--set}",
                needed_by,
                ", ".join(missing),
            )
        )


def unsupported(sheet: Sheet, harmless: Harmless) -> list[Cell]:
    """The cells of keywords in `harmless` whose values turn on an option that comtl lacks."""
    found = ((sheet.find(name), values) for name, values in harmless.items())
    return [cell for cell, values in found if cell and not _is_harmless(cell, values)]


def _is_harmless(cell: Cell, values: tuple[float | str, ...]) -> bool:
    text, rows = cell.text(), parse_rows(cell.value)
    if not text:
        return "" in values or 0 in values
    if rows is None:
        return normalised(text) in {normalised(value) for value in values if isinstance(value, str)}
    return all(number in values for row in rows for number in row)


def refuse_unsupported(cells: list[Cell], harmless: Harmless, metric: str) -> None:
    """Raise one error that names each unsupported cell, what would run, and what that gives up."""
    if not cells:
        return
    from comtl.phy.given_up import given_up

    supported = {normalised(name): values[0] for name, values in harmless.items()}
    runs = {cell.keyword: supported[normalised(cell.keyword)] for cell in cells}
    each = (Phrase('{--set} "{}={}"', keyword, value) for keyword, value in runs.items())
    files = dict.fromkeys(cell.place.file for cell in cells if cell.place.file)
    raise SettingError(
        Phrase(
            "{}the settings ask for what {} does not do: {}. It runs with {}, but that gives up "
            "{}, so the result may differ from the COM script's",
            "".join(f"{file}: " for file in files),
            metric,
            "; ".join(f"{cell.keyword} = {cell.shown}" for cell in cells),
            Either(worded(joined(" ", each), "command"), f"settings={runs}"),
            listed(dict.fromkeys(map(given_up, runs))),
        )
    )
