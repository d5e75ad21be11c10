"""The option line, `# GHz S RI R 50`, with its parts in any order, missing or glued."""

import re
from dataclasses import dataclass, field
from typing import Any

from comtl.errors import InputError
from comtl.text import quoted
from comtl.touchstone.tokens import NUMBER, to_float, words

_PART = re.compile(
    rf"""\s*(?:
        (?P<unit>[kmg]?hz)
      | (?P<form>ri|ma|db)
      | (?P<parameter>[syzgh])
      | r\s*[=:]?
      | \(\s*(?P<real>{NUMBER})\s*[-+]\s*0(?:\.0*)?j\s*\)
      | (?P<ohms>{NUMBER})\s*(?:ohms?|\N{{GREEK SMALL LETTER OMEGA}})?
    )""",
    re.X,
)
_RESISTANCES = ("ohms", "real")
_TIME_UNITS = {"ps", "ns", "us", "ms", "sec", "seconds", "dbm"}
_EXAMPLE = 'Write it like "# GHz S RI R 50"'


@dataclass(frozen=True)
class Options:
    """What an option line says, with Touchstone's defaults for the rest."""

    unit: str = "ghz"
    parameter: str = "s"
    form: str = "ma"
    resistance: tuple[float, ...] = (50.0,)
    line: int | None = field(default=None, compare=False)


def _parts(text: str) -> tuple[list[tuple[str, str]], str]:
    """The (kind, value) parts that `text` starts with, and the rest that is not understood."""
    parts, position = [], 0
    while match := _PART.match(text, position):
        if match.lastgroup:
            parts.append((match.lastgroup, match[match.lastgroup]))
        position = match.end()
    return parts, text[position:].strip()


def _words(text: str) -> list[str]:
    return words(text.lstrip("#").casefold())


def is_prose(text: str) -> bool:
    """Whether a line that starts with # is a remark, not an option line whole or damaged."""
    found = _words(text)
    named = [word for word in found if word[0].isalpha()]
    if not named:
        return text.strip() != "#"
    if not _parts(" ".join(found))[1]:
        return False
    return sum(word in _TIME_UNITS or not _parts(word)[1] for word in named) <= len(named) / 2


def parse_options(text: str, line: int) -> Options:
    """The options on the option line `text`; InputError, naming `line`, if it makes no sense."""
    found = _words(text)
    if _TIME_UNITS.intersection(found) or found.count("s") > 1:
        raise InputError(
            f"not a frequency sweep: the option line {quoted(text)} has a unit of time or "
            "power. Export S-parameters over frequency",
            line,
        )
    parts, rest = _parts(" ".join(found))
    if rest:
        raise InputError(
            f"the option line has {quoted(rest)}, which is no option. {_EXAMPLE}", line
        )
    values: dict[str, Any] = {}
    if ohms := tuple(to_float(value) for kind, value in parts if kind in _RESISTANCES):
        values["resistance"] = ohms
    for kind, value in parts:
        if kind not in _RESISTANCES and values.setdefault(kind, value) != value:
            raise InputError(
                f"the option line {quoted(text)} gives both {values[kind].upper()} and "
                f"{value.upper()}. {_EXAMPLE}",
                line,
            )
    return Options(**values, line=line)
