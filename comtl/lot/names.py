"""What a file's name says: its role in a channel set, and which set."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass

from comtl.files.reading import plain_name

THROUGH, UNCLEAR = "through", "crosstalk"
_MARKS = {
    THROUGH: r"thru|through|(?<![a-z])thr",
    "fext": r"fext|(?<![a-z])fen(?:[a-z](?=[0-9]))?",
    "next": r"next|(?<![a-z])nen(?:[a-z](?=[0-9]))?",
    UNCLEAR: r"xtalk|crosstalk|(?<![a-z])(?:xtk?|agg(?:ressor)?)s?",
}
_MARK = re.compile("|".join(f"(?P<{role}>{mark})(?![a-z])" for role, mark in _MARKS.items()))
_LETTER = re.compile(r"(.*[-_. ])(t|[fn][0-9]+)")  # as in board_t, board_f1, board_n1
_LETTERS = {"t": THROUGH, "f": "fext", "n": "next"}


@dataclass(frozen=True)
class Name:
    file: str
    home: str  # the folder of its set
    role: str | None  # None where the name does not say; such a file is tried as a through
    before: tuple[str, ...]  # the words before its role
    after: tuple[str, ...] = ()


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", text))


def _folded(text: str) -> str:
    """In lower case, with a word's end marked where a capital showed it: FextNear, THRUa."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", text).lower()


def read_names(files: Sequence[str]) -> list[Name]:
    stems = {file: _folded(plain_name(file).stem) for file in files}
    lettered = {
        (os.path.dirname(f), m[1])
        for f, s in stems.items()
        if (m := _LETTER.fullmatch(s)) and m[2] == "t"
    }
    names = []
    for file in files:
        home, stem = os.path.dirname(file), stems[file]
        letter = _LETTER.fullmatch(stem)
        if letter and (home, letter[1]) in lettered and not _MARK.search(stem):
            names.append(Name(file, home, _LETTERS[letter[2][0]], _words(letter[1])))
            continue
        marks = list(_MARK.finditer(stem))
        if folder := _MARK.fullmatch(os.path.basename(home).lower()):  # as in cable1/FEXT/a.s4p
            home = os.path.dirname(home)
        role = _role([mark.lastgroup for mark in ([folder] if folder else []) + marks])
        before, after = (stem[: marks[0].start()], stem[marks[-1].end() :]) if marks else (stem, "")
        names.append(Name(file, home, role, _words(before), _words(after)))
    return names


def _role(marks: list[str | None]) -> str | None:
    """The last mark decides between through and crosstalk; the kind must be the only one named."""
    if not marks or marks[-1] == THROUGH:
        return marks[-1] if marks else None
    kinds = {"fext", "next"}.intersection(marks)
    return kinds.pop() if len(kinds) == 1 else UNCLEAR


def matching(aggressor: Name, throughs: Sequence[Name]) -> list[Name]:
    """The throughs whose names fit best."""
    own = aggressor.before
    leading = [t for t in throughs if own[: len(t.before)] == t.before]
    longest = max((len(t.before) for t in leading), default=0)
    found = [t for t in leading if len(t.before) == longest]
    found = found or [t for t in throughs if t.before[: len(own)] == own]
    names_victim = "to" in aggressor.after
    labels = _labels(
        aggressor.after[aggressor.after.index("to") :] if names_victim else aggressor.after
    )
    shared = [len(labels & _labels(t.after)) for t in found]
    if names_victim and not any(shared):
        return [t for t in found if not _labels(t.after)]
    return [t for t, count in zip(found, shared, strict=True) if count == max(shared)]


def _labels(words: tuple[str, ...]) -> set[str]:
    """Without the role's own number, and without dates."""
    return {w for i, w in enumerate(words) if not (w.isdigit() and (i == 0 or len(w) >= 6))}
