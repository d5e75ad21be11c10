"""The types for a setting's declaration, its written value, a layer of those, and parsed values."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Generic, TypeVar

from comtl.errors import SettingError, naming_setting
from comtl.notices import Notice
from comtl.phy.cells import REMOVED, Cell, Place
from comtl.text import quoted

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Setting(Generic[T]):
    """The declaration of one setting: its TOML key, workbook keywords, flag and parser."""

    key: str  # in TOML, with its table
    parse: Callable[[Any], T]
    unit: str = ""  # of a bare number, or a word for the value; none makes the flag a switch
    help: str = ""  # with one, it has a flag
    _: KW_ONLY
    fills: tuple[type, str] | None = None  # the class and the field that take its value
    sets: tuple["Setting[Any]", ...] = ()  # the settings that it is a shorthand for
    keywords: tuple[str, ...] = ()  # in a workbook; the first that is there counts
    cell: Callable[[Cell], object] = Cell.number  # from that cell to what TOML would hold
    absent: object = None  # what a workbook without the keyword means
    choices: Iterable[str] | Callable[[], Iterable[str]] = ()  # for the shell's completion
    repeatable: bool = False
    flag_name: str = ""  # where the flag is not named for the last part of the key

    @property
    def flag(self) -> str:
        return self.flag_name or f"--{self.key.rpartition('.')[2].replace('_', '-')}"


@dataclass(frozen=True)
class Entry:
    """A setting as it was written. `source` is its place in a file, or its flag, such as "--fb"."""

    setting: Setting[Any]
    raw: object
    source: Place | str

    @property
    def place(self) -> Place:
        return self.source if isinstance(self.source, Place) else Place(flag=self.source)

    def value(self) -> object:
        with naming_setting(self.place.text):
            return self.setting.parse(self.raw)


@dataclass(frozen=True)
class Typed:
    """A setting that the user wrote by hand, and so expects to have an effect."""

    names: tuple[str, ...]  # the keys and the keyword that it sets
    place: Place
    cell: Cell | None = None  # as --set gave it


@dataclass(frozen=True)
class Layer:
    """The settings from one source: a TOML file, a workbook, a spec or the command's flags."""

    name: str
    entries: Sequence[Entry]
    cells: Sequence[Cell] = ()  # keywords that no Setting takes
    notices: Sequence[Notice] = ()
    about: Mapping[str, Any] = field(default_factory=dict)  # notes, which set nothing
    by_hand: bool = True  # not a workbook, nor a copy of one

    def typed(self) -> Iterator[Typed]:
        """Yield what the user wrote by hand. A spec's layer, which has no name, holds none."""
        for entry in self.entries if self.by_hand else ():
            if self.name or not entry.place.file:
                targets = entry.setting.sets or (entry.setting,)
                yield Typed(tuple(target.key for target in targets), entry.place)
        for cell in self.cells if self.by_hand and self.name else ():
            if cell.value != REMOVED:
                yield Typed((cell.keyword,), cell.place)


@dataclass
class Values:
    """Parsed values, looked up by their Setting."""

    known: dict[Setting[Any], Any] = field(default_factory=dict)

    def get(self, setting: Setting[T]) -> T | None:
        return self.known.get(setting)

    def of(self, owner: type) -> dict[str, Any]:
        """The values that belong to fields of the class `owner`, as keyword arguments for it."""
        filling = ((setting.fills, value) for setting, value in self.known.items())
        return {fills[1]: value for fills, value in filling if fills and fills[0] is owner}

    def drop(self, *owners: type) -> list[Setting[Any]]:
        """Remove the values that belong to fields of these classes, and return their settings."""
        dropped = [s for s in self.known if s.fills and s.fills[0] in owners]
        self.known = {s: value for s, value in self.known.items() if s not in dropped}
        return dropped


def parse_switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise SettingError(f"{quoted(value)} is neither true nor false. Write one, without quotes")
    return value


def parse_count(value: object, least: int = 0) -> int:
    text = str(value).strip()
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) >= least):
        raise SettingError(f"{quoted(value)} is not a count. Give a whole number, {least} or more")
    return int(text)
