"""What a file's name says: its role in a channel set, and which lane receives it.

One rule sorts a delivery. Take from a name its role, the role's number, any date, and the
transmitter's label. What is left names the receiver, and is the same for all the files of a set.
"""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from comtl.files.content import plain_name

Words = tuple[str, ...]
THROUGH, UNCLEAR = "through", "crosstalk"

_MARKS = {
    THROUGH: r"thrus?|throughs?|(?<![a-z])thr",
    "fext": r"fexts?|(?<![a-z])fen(?P<fext_row>[a-z](?=[0-9]))?",
    "next": r"nexts?(?![-_ ]gen)|(?<![a-z])nen(?P<next_row>[a-z](?=[0-9]))?",
    "no_mark": r"(?<![a-z])(?:w|wo|with|without|no)[-_ ]?(?:xtalk|crosstalk|xt)",
    UNCLEAR: r"xtalk|crosstalk|(?<![a-z])(?:xtk?|agg(?:ressor)?)s?",
}
_ROLE = "|".join(f"(?P<{role}>{mark})" for role, mark in _MARKS.items())
_MARK = re.compile(rf"(?:{_ROLE})(?![a-z])(?P<number>[0-9]{{1,5}}[a-z]?(?![0-9a-z]|\.[0-9]))?")
_LETTER = re.compile(r"(?<![^-_. ])([tfn])([0-9]*)(?![^-_. ])")  # as in board_t and board_f1
_LETTERS = {"t": THROUGH, "f": "fext", "n": "next"}
_ROLE_PLACE = "*"  # among a name's words, where its role stood
_WORD = re.compile(r"\*|(?:[a-z0-9]|[^\0-\x7f]|(?<=[0-9])\.(?=[0-9]))+")
_DATE = re.compile(r"[0-9]{6,}")
_PINS = re.compile(r"(?:[a-z][0-9]+){2}")  # a pair's two, such as C2D2
_TEST_POINT = re.compile(r"tp[0-9][a-z]?")
_TRANSMITTER, _RECEIVER = re.compile(r"(?<![a-z])tx[0-9]"), re.compile(r"(?<![a-z])rx[0-9]")
_CALIBRATION = {"1x", "2x", "cal", "calibration", "fixture"}


@dataclass(frozen=True)
class Name:
    """What a file's path says of it: its role, its set's folder and the labels of its lane."""

    file: str
    home: str  # the folder of its set
    role: str | None  # None where the name does not say
    key: Words  # the words that identify the receiving lane
    lead: Words  # the words of `key` that come before the role
    sender: Words  # the transmitter's label, if the name has both ends
    receiver: Words  # the receiver's label as it is written, if the name has both ends
    numbers: Words  # the role's own, as in fext2 and fext1_2, with the pins' row in FENG1415
    dates: Words
    from_folder: bool = False  # only a folder gives the role

    @property
    def is_calibration(self) -> bool:
        """Whether the name marks a calibration structure, such as a 2x-thru or a fixture."""
        return any(word.rstrip("0123456789") in _CALIBRATION for word in self.key)


def shape(word: str) -> str:
    """Reduce a label to its pattern, so that pair2 equals pair11, tx1 rx2, and tp0 tp1a."""
    if _TEST_POINT.fullmatch(word):
        return "tp#"
    if _PINS.fullmatch(word):
        return "pins"
    return re.sub(r"[0-9]+", "#", word).replace("tx#", "rx#")


def read_names(files: Sequence[str]) -> list[Name]:
    """Parse each file's path into a Name. They are read together, since t, f and n need context."""
    stems = _with_roles_spelt_out({file: _lower_case(plain_name(file).stem) for file in files})
    return [_read(file, stems[file]) for file in files]


def _lower_case(text: str) -> str:
    """Convert a name to lower case, with an underscore at each word break, as in FextNear."""
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", text).lower().replace(_ROLE_PLACE, "_")
    return re.sub(r"(tx[0-9]+)(?=(?:p[0-9]+)?rx[0-9])", r"\1_", parted)


def _with_roles_spelt_out(stems: dict[str, str]) -> dict[str, str]:
    """Spell out a lone t, f or n as a role, as in board_t and board_f1.

    This applies only where names that are otherwise the same have t, and f or n.
    """
    groups: dict[tuple[str, str, str], dict[str, re.Match[str]]] = {}
    for file, stem in stems.items():
        for letter in () if _role(stem) else _LETTER.finditer(stem):
            place = (os.path.dirname(file), stem[: letter.start()], stem[letter.end() :])
            groups.setdefault(place, {})[file] = letter
    spelt = dict(stems)
    for (_, before, after), letters in groups.items():
        kinds = {letter[1] for letter in letters.values()}
        if "t" in kinds and len(kinds) > 1:
            spelt |= {f: f"{before}{_LETTERS[m[1]]}{m[2]}{after}" for f, m in letters.items()}
    return spelt


def _role(text: str) -> str | None:
    """Return the role that a name states: through, fext, next, unclear crosstalk, or None.

    The last role word decides between through and crosstalk. Both FEXT and NEXT is unclear.
    """
    marks = [role for m in _MARK.finditer(text) for role in _MARKS if m[role] and role != "no_mark"]
    if not marks or marks[-1] == THROUGH:
        return THROUGH if marks else None
    kinds = {"fext", "next"}.intersection(marks)
    return kinds.pop() if len(kinds) == 1 else UNCLEAR


def _home(file: str) -> tuple[str, str]:
    """Return the folder of a file's set, and the names of any role folders below that.

    For c1/xtalk/FEXT/a.s4p they are "c1" and "xtalk_fext_".
    """
    home, folders = os.path.dirname(file), ""
    if re.search(r"\.s[0-9]+p\.zip$", home, re.I):  # the file was packed alone
        home = os.path.dirname(home)
    while _role(folder := _lower_case(os.path.basename(home)).removesuffix(".zip")):
        home, folders = os.path.dirname(home), f"{folder}_{folders}"
    return home, folders


def _read(file: str, stem: str) -> Name:
    home, folders = _home(file)
    own_role = _role(stem)
    role = _role(folders + stem) if own_role == UNCLEAR else own_role or _role(folders)
    if own_role == UNCLEAR and role == THROUGH:
        role = UNCLEAR
    words, numbers, dates = _words(stem, counted=role != THROUGH)
    of_folders = tuple(word for word in _words(folders)[0] if word != _ROLE_PLACE)
    ends = _split_ends([word for word in words if word != _ROLE_PLACE])
    lead = words[: words.index(_ROLE_PLACE)] if _ROLE_PLACE in words else words
    name = Name(file, home, role, (*of_folders, *ends[0]), (), ends[1], ends[2], numbers, dates)
    lead = name.key if name.sender else (*of_folders, *lead)
    return replace(name, lead=lead, from_folder=bool(role and not own_role))


def _words(text: str, *, counted: bool = False) -> tuple[Words, Words, Words]:
    """Split a name into its words, its role's numbers and its dates; pair_9 becomes pair9."""
    parts = (mark.group("fext_row", "next_row", "number") for mark in _MARK.finditer(text))
    numbers = [part for of_mark in parts for part in of_mark if part]
    unmarked = _MARK.sub(lambda mark: mark[0] if mark["no_mark"] else f" {_ROLE_PLACE} ", text)
    words: list[str] = []
    dates = []
    for word in _WORD.findall(unmarked):
        if _DATE.fullmatch(word):
            dates.append(word)
        elif word.isdigit() and words and words[-1].isalpha() and words[-1] not in ("to", "from"):
            words[-1] += word
        else:
            words.append(word)
    if counted and words[-2:-1] == [_ROLE_PLACE] and words[-1].isdigit() and not numbers:  # fext_2
        numbers.append(words.pop())
    return tuple(words), tuple(numbers), tuple(dates)


def _split_ends(words: list[str]) -> tuple[Words, Words, Words]:
    """Split words into the lane's key, the transmitter's label and the receiver's label.

    cable_pair2_to_pair9 gives (cable, pair9), (pair2,) and (pair9,).
    """
    inner = words[1:-1]
    if "to" in inner:  # pair2_to_pair9
        place = len(words) - 2 - inner[::-1].index("to")
        return _mirrored(words[:place], words[place + 1 :])
    if "from" in inner:  # pair9_from_pair2
        place = words.index("from", 1)
        return (*words[:place], *words[place + 2 :]), (words[place + 1],), (words[place - 1],)
    transmitters = [i for i, word in enumerate(words) if _TRANSMITTER.search(word)]
    receivers = [i for i, word in enumerate(words) if _RECEIVER.search(word)]
    if len(transmitters) == len(receivers) == 1 and transmitters != receivers:  # P1TX2_P2RX1
        (tx,), (rx,) = transmitters, receivers
        before, after = words[: tx + 1], words[tx + 1 :]
        if 0 < rx - tx == _mirror_length(before, after):
            return _mirrored(before, after)
        return (*words[:tx], *after), (words[tx],), (words[rx],)
    for i in range(1, len(words)):
        if _PINS.fullmatch(words[i - 1]) and _PINS.fullmatch(words[i]):  # A1B1_C2D2
            return _mirrored(words[:i], words[i:])
    return tuple(words), (), ()


def _mirror_length(before: list[str], after: list[str]) -> int:
    """Count the words in each end's label: 2 for TP0_Tx1 followed by TP5_Rx1."""
    for count in range(min(len(before), len(after)), 1, -1):
        if list(map(shape, before[-count:])) == list(map(shape, after[:count])):
            return count
    return 1


def _mirrored(before: list[str], after: list[str]) -> tuple[Words, Words, Words]:
    """Return the key and both ends' labels, given the words before and after the ends' boundary."""
    count = _mirror_length(before, after)
    return (*before[:-count], *as_receiver(after)), tuple(before[-count:]), tuple(after[:count])


def as_receiver(words: Sequence[str]) -> Words:
    """Write each TX as RX: the second end receives, whatever the lane is called there."""
    return tuple(_TRANSMITTER.sub(lambda tx: f"r{tx[0][1:]}", word) for word in words)
