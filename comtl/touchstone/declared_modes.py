"""Where a file says that its data is mixed-mode: a keyword, or an instrument's comments."""

import re
from collections.abc import Sequence

from comtl.core.ports import Mode, parse_modes
from comtl.errors import InputError, SettingError
from comtl.text import quoted

Modes = tuple[Mode, ...]

_ORDER_ENTRY = re.compile(r"([DC])([0-9]{1,4}),([0-9]{1,4})|S([0-9]{1,4})")
_LECROY = re.compile(r"UserPortDefinitions\s*[,:=\s]\s*(.*)", re.I)
_PNA = re.compile(r"S[0-9]+P\s+File\s*:\s*Measurements?\s*:", re.I)
_PNA_TRACE = re.compile(r"\bS([dcs])([dcs])([0-9]{1,3})_?([0-9]{1,3})\b", re.I)
_PORT_NAME = re.compile(r"Port\s*\[\s*([0-9]{1,4})\s*\]\s*=\s*(.*)", re.I)
_MODE_NAME = re.compile(r"(?:(diff)(?:erential)?|comm(?:on)?)[\s_-]*(.*)", re.I)
_REMEDY = "Correct it, or remove it and give --modes"


def from_keyword(entries: Sequence[str], ports: int) -> Modes:
    """[Mixed-Mode Order]. Pairs are numbered from 1 in the order of their lowest ports."""
    matches = [_ORDER_ENTRY.fullmatch(entry) for entry in entries]
    found = [(m[1], (int(m[2]), int(m[3]))) if m[1] else ("S", (int(m[4]),)) for m in matches if m]
    pairs = sorted({tuple(sorted(legs)) for kind, legs in found if kind != "S"})
    modes = tuple(
        Mode(kind, legs[0] if kind == "S" else pairs.index(tuple(sorted(legs))) + 1, legs)
        for kind, legs in found
    )
    legs_named = sorted(leg for mode in modes if mode.kind != "C" for leg in mode.legs)
    differential, common = ({m.pair for m in modes if m.kind == kind} for kind in "DC")
    each_once = len(entries) == len(set(map(str, modes))) == ports
    if not each_once or differential != common or legs_named != list(range(1, ports + 1)):
        raise InputError(
            f"[Mixed-Mode Order] {quoted(' '.join(entries))} does not give each of the {ports} "
            f"ports once, as in D1,3 D2,4 C1,3 C2,4. {_REMEDY}"
        )
    return modes


def from_comments(comments: Sequence[str], ports: int) -> Modes | None:
    """What LeCroy, Keysight PNA or HFSS comments declare; None for single-ended data."""
    names = {int(m[1]): m[2] for m in map(_PORT_NAME.match, comments) if m}
    modes = (
        _lecroy(comments)
        or _pna(comments, ports)
        or from_port_names([names.get(port, "") for port in range(1, ports + 1)])
    )
    if modes and len(modes) != ports:
        raise InputError(f"a comment gives {len(modes)} modes for {ports} ports. {_REMEDY}")
    return modes


def claims_mixed_mode(comments: Sequence[str]) -> bool:
    """Whether LeCroy's flag is there, with or without the order."""
    return any(comment.lower() == "mixedmode" for comment in comments)


def _lecroy(comments: Sequence[str]) -> Modes | None:
    for match in map(_LECROY.match, comments):
        if match and re.match(r"[DC][0-9]|S[0-9].*[DC][0-9]", match[1], re.I):
            try:
                return parse_modes(match[1])
            except SettingError:
                raise InputError(f"cannot read the comment {quoted(match[0])}. {_REMEDY}") from None
    return None


def _pna(comments: Sequence[str], ports: int) -> Modes | None:
    start = next((i for i, comment in enumerate(comments) if _PNA.match(comment)), None)
    if start is None or not _PNA_TRACE.search(comments[start]):
        return None
    traces = _PNA_TRACE.findall(" ".join(comments[start:]))[: ports**2]
    cells = [(Mode(a.upper(), int(i)), Mode(b.upper(), int(j))) for a, b, i, j in traces]
    modes = tuple(row for row, _ in cells[:: ports + 1])
    by_rows = [(row, column) for row in modes for column in modes]
    if ports == 2:
        by_rows = [(row, column) for column, row in by_rows]
    if cells != by_rows or len(set(modes)) != ports:
        raise InputError(
            f"the measurements listed in the comments are not one mixed-mode matrix. {_REMEDY}"
        )
    return modes


def from_port_names(names: Sequence[str]) -> Modes | None:
    """HFSS's Diff1, Comm1, ...: mixed-mode only where each Diff has its Comm."""
    matches = [_MODE_NAME.fullmatch(name.strip()) for name in names]
    labels = [(("D" if m[1] else "C"), m[2].lower()) if m else ("S", "") for m in matches]
    pairs = [label for kind, label in labels if kind == "D"]
    commons = [label for kind, label in labels if kind == "C"]
    if not pairs or sorted(pairs) != sorted(commons) or len(set(pairs)) != len(pairs):
        return None
    numbered = all(re.fullmatch(r"[1-9][0-9]{0,3}", label) for label in pairs)
    return tuple(
        Mode(kind, port if kind == "S" else int(label) if numbered else pairs.index(label) + 1)
        for port, (kind, label) in enumerate(labels, 1)
    )
