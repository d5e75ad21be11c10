"""Where a file says that its data is mixed-mode: a keyword, or an instrument's comments."""

import re
from collections.abc import Sequence

from comtl.errors import InputError, SettingError
from comtl.phrases import Phrase
from comtl.text import quoted
from comtl.touchstone.ports import Mode, parse_modes

Modes = tuple[Mode, ...]

_ORDER_ENTRY = re.compile(r"([DC])([0-9]{1,4}),([0-9]{1,4})|S([0-9]{1,4})")
_LECROY = re.compile(r"UserPortDefinitions\s*[,:=\s]\s*(.*)", re.I)
_PNA = re.compile(r"S[0-9]+P\s+File\s*:\s*Measurements?\s*:", re.I)
_PNA_TRACE = re.compile(r"\bS([dcs])([dcs])([0-9]{1,3})_?([0-9]{1,3})\b", re.I)
_HEADING_TRACE = re.compile(r"\b(?:re|mag|db)\s*:\s*" + _PNA_TRACE.pattern, re.I)
_ASSIGNMENT = re.compile(r"([0-9]{1,4})\s*->\s*([DC][0-9]+\s*,\s*[0-9]+|S?[0-9]+)", re.I)
_CST_HIGHER_MODE = re.compile(r"Touchstone port\s*[0-9]+\s*=.*\bmode\s*0*[2-9]", re.I)
_MIXED_SUFFIX = re.compile(r"\.m[0-9]+p$", re.I)
_BARE_MODE_NAME = re.compile(
    r"(?:diff(?:erential)?|comm(?:on)?)[\s_-]*(?:pair)?[\s_-]*[0-9]+", re.I
)
_MODE_NAME = re.compile(r"(?:(diff)(?:erential)?|comm(?:on)?)[\s_-]*(.*)", re.I)


def _misdeclared(finding: str) -> InputError:
    return InputError(Phrase("{}. Correct it, or remove it and give {--modes}", finding))


def from_keyword(entries: Sequence[str], ports: int) -> Modes:
    """Each port's mode from the entries of [Mixed-Mode Order], such as D1,3 D2,4 C1,3 C2,4."""
    matches = [_ORDER_ENTRY.fullmatch(entry) for entry in entries]
    found = [(m[1], (int(m[2]), int(m[3]))) if m[1] else ("S", (int(m[4]),)) for m in matches if m]
    modes = _numbered(found)
    legs_named = sorted(leg for mode in modes if mode.kind != "C" for leg in mode.legs)
    differential, common = ({m.pair for m in modes if m.kind == kind} for kind in "DC")
    each_once = len(entries) == len(set(map(str, modes))) == ports
    if not each_once or differential != common or legs_named != list(range(1, ports + 1)):
        raise _misdeclared(
            f"[Mixed-Mode Order] {quoted(' '.join(entries))} does not give each of the {ports} "
            f"ports once, as in D1,3 D2,4 C1,3 C2,4"
        )
    return modes


def from_comments(comments: Sequence[str], names: Sequence[str]) -> Modes | None:
    """Each port's mode as LeCroy, Keysight, R&S or HFSS comments declare it; None if none do."""
    ports = len(names)
    modes = (
        _lecroy(comments)
        or _pna(comments, ports)
        or _matrix_of(_HEADING_TRACE.findall(" ".join(comments)), ports)
        or _assignments(comments, ports)
        or _from_port_names(names)
    )
    if modes and len(modes) != ports:
        raise _misdeclared(f"a comment gives {len(modes)} modes for {ports} ports")
    return modes


def hint(file_name: str, comments: Sequence[str], names: Sequence[str]) -> str | None:
    """A phrase saying why the data looks mixed-mode though no order is declared; else None."""
    if suffix := _MIXED_SUFFIX.search(file_name):
        return f"the suffix {suffix[0]} marks mixed-mode data"
    if any(map(_CST_HIGHER_MODE.match, comments)):
        return "a comment gives a port two modes, which are usually differential and common"
    if len(names) == 2:
        return None  # differential in any case
    if any(comment.lower() == "mixedmode" for comment in comments):
        return "a comment says MixedMode"
    named = next(filter(_BARE_MODE_NAME.fullmatch, names), None)
    return named and f"a port is named {quoted(named)}, as a mode is"


def _assignments(comments: Sequence[str], ports: int) -> Modes | None:
    """Each port's mode from R&S's comments such as `1 -> D1,3`; None if they name no pair."""
    found = {int(m[1]): m[2] for m in map(_ASSIGNMENT.fullmatch, comments) if m}
    entries = ["".join(found[port].upper().split()) for port in sorted(found)]
    if not any(entry[0] in "DC" for entry in entries):
        return None
    parts = [(e[0], tuple(map(int, re.findall("[0-9]+", e)))) for e in entries]
    modes = _numbered([(kind if kind in "DC" else "S", legs) for kind, legs in parts])
    if len(set(map(str, modes))) != ports:
        raise _misdeclared(f"the port assignments do not give each of {ports} ports once")
    return modes


def _numbered(found: Sequence[tuple[str, tuple[int, ...]]]) -> Modes:
    """Modes from each port's kind and legs. Pairs count from 1, by their lowest legs."""
    pairs = sorted({tuple(sorted(legs)) for kind, legs in found if kind != "S"})
    return tuple(
        Mode(kind, legs[0] if kind == "S" else pairs.index(tuple(sorted(legs))) + 1, legs)
        for kind, legs in found
    )


def _lecroy(comments: Sequence[str]) -> Modes | None:
    """Each port's mode from LeCroy's UserPortDefinitions comment; None if it names no pair."""
    for match in map(_LECROY.match, comments):
        if match and re.match(r"[DC][0-9]|S[0-9].*[DC][0-9]", match[1], re.I):
            try:
                return parse_modes(match[1])
            except SettingError:
                raise _misdeclared(f"cannot read the comment {quoted(match[0])}") from None
    return None


def _pna(comments: Sequence[str], ports: int) -> Modes | None:
    """Each port's mode from a Keysight PNA's list of measurements; None if it is single-ended."""
    start = next((i for i, comment in enumerate(comments) if _PNA.match(comment)), None)
    if start is None or not _PNA_TRACE.search(comments[start]):
        return None
    return _matrix_of(_PNA_TRACE.findall(" ".join(comments[start:])), ports)


def _matrix_of(traces: Sequence[tuple[str, str, str, str]], ports: int) -> Modes | None:
    """The modes that the names of a record's entries, such as Sdc12, give to the ports."""
    if not traces:
        return None
    traces = traces[: ports**2]
    cells = [(Mode(a.upper(), int(i)), Mode(b.upper(), int(j))) for a, b, i, j in traces]
    modes = tuple(row for row, _ in cells[:: ports + 1])
    by_rows = [(row, column) for row in modes for column in modes]
    if ports == 2:
        by_rows = [(row, column) for column, row in by_rows]
    if cells != by_rows or len(set(modes)) != ports:
        raise _misdeclared("the measurements listed in the comments are not one mixed-mode matrix")
    return modes


def _from_port_names(names: Sequence[str]) -> Modes | None:
    """Each port's mode from HFSS's port names Diff1, Comm1, ...; None if they are not such.

    Either each Diff has its Comm, or there are only Diffs.
    """
    matches = [_MODE_NAME.fullmatch(name.strip()) for name in names]
    labels = [(("D" if m[1] else "C"), m[2].lower()) if m else ("S", "") for m in matches]
    pairs = [label for kind, label in labels if kind == "D"]
    commons = [label for kind, label in labels if kind == "C"]
    only_pairs = not commons and all(map(_BARE_MODE_NAME.fullmatch, names)) and len(names) > 2
    matched = only_pairs or sorted(pairs) == sorted(commons)
    if not pairs or not matched or len(set(pairs)) != len(pairs):
        return None
    numbered = all(re.fullmatch(r"[1-9][0-9]{0,3}", label) for label in pairs)
    return tuple(
        Mode(kind, port if kind == "S" else int(label) if numbered else pairs.index(label) + 1)
        for port, (kind, label) in enumerate(labels, 1)
    )
