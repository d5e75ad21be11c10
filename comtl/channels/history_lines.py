"""A channel's History as Touchstone comments, and back.

Each line has the format's version, a kind, and a JSON object. The last counts the others:

    ! comtl: 1 part {"name": "cable.s4p", "ports": "1,3,2,4", "flipped": false, ...}
    ! comtl: 1 end {"lines": 1}

A line that cannot be read may have told of a fault, so it bars a pass as a fault would.
"""

import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any, get_args

from comtl.channels.history import AddedBoards, History, PartNotice, Span, Spoils, UsedPart
from comtl.channels.history_prose import from_prose
from comtl.notices import CAUSES, Effect, Notice
from comtl.phrases import Either, Phrase, Text, worded
from comtl.phy.models import PathKind
from comtl.touchstone.own_comments import HISTORY_MARK

VERSION = 1
_LINE = re.compile(rf"{HISTORY_MARK}\s*([0-9]{{1,6}})\s+(.*)")


def to_comments(history: History) -> list[str]:
    """Return the comment lines, in printable ASCII, that hold a history; none if it is empty."""
    entries = [
        *(("part", asdict(part)) for part in history.parts),
        *(("boards", asdict(boards)) for boards in history.boards),
        *map(_notice_entry, history.notices),
    ]
    if entries:
        entries.append(("end", {"lines": len(entries)}))
    return [f"{HISTORY_MARK} {VERSION} {kind} {json.dumps(values)}" for kind, values in entries]


def _notice_entry(notice: Notice) -> tuple[str, dict[str, Any]]:
    values: dict[str, Any] = {
        "about": notice.about,
        "cause": notice.cause,
        "effect": notice.effect,
        "figures": notice.figures,
        "finding": _wordings(notice._finding),
        "remedy": _wordings(notice._remedy),
    }
    if not isinstance(notice, PartNotice):
        return "notice", values
    reach = ("spoils", "bars", "spans_ghz", "barring_ghz")
    return "fault", values | {name: getattr(notice, name) for name in reach}


def _wordings(text: Text) -> str | list[str]:
    """Return a text; or, if it names an option, its words for the command and for Python."""
    command, python = worded(text, "command"), worded(text, "python")
    return command if command == python else [command, python]


def from_comments(comments: Sequence[str]) -> History:
    """Return the history in the comments that comtl wrote. No text makes this raise."""
    lines = [comment for comment in comments if comment.startswith(HISTORY_MARK)]
    if not lines:
        return from_prose(comments)
    found = list(_entries(lines))
    return History(
        parts=tuple(entry for entry in found if isinstance(entry, UsedPart)),
        boards=tuple(entry for entry in found if isinstance(entry, AddedBoards)),
        notices=tuple(dict.fromkeys(entry for entry in found if isinstance(entry, Notice))),
    )


def _entries(lines: Sequence[str]) -> Iterator[object]:
    """Yield what each line holds, and a fault if any is newer, damaged or missing."""
    is_newer, is_damaged, unended = False, False, 0
    for line in lines:
        match = _LINE.fullmatch(line)
        if not match or int(match[1]) != VERSION:
            is_newer |= match is not None and int(match[1]) > VERSION
            is_damaged = True
            continue
        kind, _, text = match[2].partition(" ")
        try:
            if kind == "end":
                is_damaged |= json.loads(text) != {"lines": unended}
            else:
                yield _entry(kind, json.loads(text))
        except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
            is_damaged = True
        unended = 0 if kind == "end" else unended + 1
    if is_newer:
        yield _unreadable("a newer comtl wrote the record of how it was built", "Upgrade comtl")
    elif is_damaged or unended:
        finding = f'the "{HISTORY_MARK}" comments that record how it was built are damaged'
        yield _unreadable(finding, "Build it again from its parts")


def _unreadable(finding: str, remedy: str) -> PartNotice:
    return PartNotice(
        cause="reading",
        effect="doubt",
        _finding=f"{finding}, and may hide a fault of a part",
        _remedy=remedy,
    )


def _entry(kind: str, values: Any) -> object:
    """Build one entry from a line's JSON. Raise unless it has exactly its fields, all sound."""
    build, fields = _KINDS[kind]
    if not isinstance(values, dict) or values.keys() != fields.keys():
        raise ValueError(kind)
    checked = {name: read(values[name]) for name, read in fields.items()}
    if "finding" in checked:
        checked["_finding"], checked["_remedy"] = checked.pop("finding"), checked.pop("remedy")
    return build(**checked)


def _typed(value: Any, *types: type) -> Any:
    if type(value) not in types:
        raise TypeError(value)
    return value


def _text(value: Any) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in _typed(value, str))


def _message(value: Any) -> Text:
    if isinstance(value, list):
        return Phrase("{}", Either(*map(_text, value)))
    return _text(value)


def _flag(value: Any) -> bool:
    return bool(_typed(value, bool))


def _size(value: Any) -> float:
    if not 0 <= _typed(value, int, float) < math.inf:
        raise ValueError(value)
    return float(value)


def _spans(value: Any) -> tuple[Span, ...]:
    spans = tuple((_size(low), _size(high)) for low, high in _typed(value, list))
    if any(low > high for low, high in spans):
        raise ValueError(value)
    return spans


def _one_of(*choices: str) -> Callable[[Any], str]:
    return lambda value: choices[choices.index(value)]


_Fields = dict[str, Callable[[Any], object]]
_NOTICE: _Fields = {
    "about": _text,
    "cause": _one_of(*CAUSES, "method", "settings"),
    "effect": _one_of(*get_args(Effect)),
    "figures": lambda names: tuple(map(_text, _typed(names, list))),
    "finding": _message,
    "remedy": _message,
}
_FAULT: _Fields = _NOTICE | {
    "cause": _one_of(*CAUSES),
    "spoils": _one_of(*get_args(Spoils)),
    "bars": _flag,
    "spans_ghz": _spans,
    "barring_ghz": _spans,
}
_PART: _Fields = {
    "name": _text,
    "ports": _text,
    "flipped": _flag,
    "removed": _flag,
    "gaps_ghz": _spans,
}
_BOARDS: _Fields = {
    "phy": _text,
    "path": _one_of(*get_args(PathKind)),
    "tx_length_mm": _size,
    "rx_length_mm": _size,
    "packages": _flag,
}
_KINDS: dict[str, tuple[Callable[..., object], _Fields]] = {
    "part": (UsedPart, _PART),
    "boards": (AddedBoards, _BOARDS),
    "notice": (Notice, _NOTICE),
    "fault": (PartNotice, _FAULT),
}
