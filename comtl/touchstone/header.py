"""What a Touchstone file declares about its data: option line, keywords and comments."""

import re
from dataclasses import dataclass, field

from comtl.errors import InputError
from comtl.text import quoted
from comtl.touchstone.option_line import Options, is_prose, parse_options
from comtl.touchstone.tokens import is_number, split_line, to_float, words

MAX_PORTS = 256

_LINE = re.compile(rb"([^\r\n]*)(?:\r{0,2}\n|\r|$)")
_KEYWORD = re.compile(r"\[\s*([A-Za-z][^\]]*)\](.*)")
_SPREADSHEET_ERROR = re.compile(r"#(?:DIV/0|N/A|NAME|NULL|NUM|REF|VALUE)\b")
_SUFFIX = re.compile(r"\.[syzghm]([0-9]+)p$", re.I)
_MARKERS = ("network data", "noise data", "end")


@dataclass
class Header:
    """A Touchstone file's option line, keywords and comments, filled in line by line.

    Keywords may also stand among or after the data.
    """

    named_ports: int | None = None  # from the file's suffix
    declared_ports: int | None = None
    declared_points: int | None = None
    options: Options | None = None
    version_2: bool = False
    matrix: str = "full"
    two_port_order: str | None = None
    reference: list[float] | None = None
    mixed_mode_order: list[str] | None = None
    section: str = ""  # the last of the _MARKERS seen
    comments: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    data_offset: int = 0
    data_line: int = 0  # 0 until the data is found
    _open_keyword: str = ""  # one whose values may go on over further lines
    _remark: tuple[str, int] | None = None  # the first line that starts with # and is no option

    @property
    def ports(self) -> int | None:
        return self.declared_ports or self.named_ports

    def take(self, text: str, line: int) -> bool:
        """Record a line if it is an option line or belongs to a keyword; return whether it does."""
        keyword = _KEYWORD.fullmatch(text)
        name = " ".join(re.split(r"[\s_-]+", keyword[1].strip().lower())) if keyword else ""
        if self._open_keyword == "begin information":
            if name == "end information":
                self._open_keyword = ""
            return True
        if keyword:
            return self._take_keyword(name, keyword[2].strip(" \t,"), line)
        if text.startswith("#") and not _SPREADSHEET_ERROR.match(text):
            self._take_option_line(text, line)
            return True
        return self._continue_keyword(text)

    def _take_option_line(self, text: str, line: int) -> None:
        if is_prose(text):
            self._remark = self._remark or (text, line)
            if self.data_line:
                self.skip(text, line)
            return
        options = parse_options(text, line)
        if self.options is None and self.data_line:
            raise InputError("the option line comes after data. Move it above the data", line)
        if self.options and options != self.options:
            raise InputError(
                f"two option lines disagree (the other is line {self.options.line}). "
                "Keep the right one, or split the file",
                line,
            )
        self.options = self.options or options

    def _take_keyword(self, name: str, value: str, line: int) -> bool:
        self._open_keyword = ""
        if name == "version":
            if not re.fullmatch(r"[12](?:[.,][01])?", value):
                raise InputError(
                    f"Touchstone version {quoted(value)} is unknown. Export version 1, 2.0 or 2.1",
                    line,
                )
            self.version_2 = value.startswith("2")
        elif name == "number of ports":
            self.declared_ports = check_ports(_count(name, value, line), line)
        elif name == "number of frequencies":
            self.declared_points = _count(name, value, line)
        elif name == "matrix format":
            self.matrix = _choice(name, value, ("full", "upper", "lower"), line)
        elif name in ("two port data order", "two port order"):
            self.two_port_order = _choice(name, value, ("12_21", "21_12"), line)
        elif name in ("reference", "mixed mode order", "begin information"):
            self._open_keyword = name
            if name == "reference":
                self.reference = []
            elif name == "mixed mode order":
                self.mixed_mode_order = []
            if value and name != "begin information" and not self._continue_keyword(value):
                raise InputError(f"[{name.title()}] cannot be {quoted(value)}. Correct it", line)
        elif name in _MARKERS:
            self.section = name
        elif name != "number of noise frequencies":
            if not (self.version_2 or self.options):
                return False  # a title in brackets
            raise InputError(
                f"the keyword {quoted(f'[{name}]')} is not supported, and may change what the "
                "data means. Export a full matrix as text, or remove the keyword",
                line,
            )
        return True

    def _continue_keyword(self, text: str) -> bool:
        if self._open_keyword == "reference" and self.reference is not None:
            found = words(text)
            if len(self.reference) < (self.ports or MAX_PORTS) and all(map(is_number, found)):
                self.reference += map(to_float, found)
                return True
        elif self._open_keyword == "mixed mode order" and re.match(r"[DCSdcs][0-9]", text):
            self.mixed_mode_order = self.mixed_mode_order or []
            self.mixed_mode_order += ",".join(map(str.strip, text.upper().split(","))).split()
            return True
        self._open_keyword = ""
        return False

    def skip(self, text: str, line: int) -> None:
        """Ignore a line of text where data could stand, with a warning for the first such line."""
        if not self.warnings:
            self.warnings.append(f"line {line} is not data and was skipped: {quoted(text)}")

    def settle_options(self) -> Options:
        """The file's options, or Touchstone's defaults with a warning. Call it after all lines."""
        if self.options:
            return self.options
        if self._remark:
            parse_options(*self._remark)
        self.warnings.append("no option line: read with the defaults, # GHz S MA R 50")
        return Options()

    def check_closed(self) -> None:
        if self._open_keyword == "begin information":
            raise InputError("no data: [Begin Information] is never ended. Add [End Information]")


def check_ports(count: int, line: int | None = None) -> int:
    """`count`, if it is a supported number of ports; otherwise InputError."""
    if not 1 <= count <= MAX_PORTS:
        raise InputError(
            f"{count} ports are outside the limit of 1 to {MAX_PORTS}. Export fewer lanes",
            line,
        )
    return count


def _count(name: str, value: str, line: int) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", value):
        raise InputError(f"[{name.title()}] is {quoted(value)}. Give a whole number", line)
    return int(value)


def _choice(name: str, value: str, choices: tuple[str, ...], line: int) -> str:
    if value.lower() not in choices:
        raise InputError(f"[{name.title()}] is {quoted(value)}. Give {' or '.join(choices)}", line)
    return value.lower()


def _is_data(text: str, option_line_follows: bool) -> bool:
    """Whether a line is numbers, perhaps damaged, and not a title or a row of headings."""
    numeric = [is_number(word) for word in words(text)]
    if option_line_follows:
        return len(numeric) >= 5 and all(numeric)
    return all(numeric) or (len(numeric) >= 3 and sum(numeric) > len(numeric) / 2)


def read_header(data: bytes, name: str) -> Header:
    """The options, keywords and comments above the first line of data, and where that line is.

    `name` is the file's, whose suffix may give the number of ports.
    """
    suffix = _SUFFIX.search(name)
    header = Header(named_ports=check_ports(int(suffix[1])) if suffix else None)
    header.data_offset = len(data)
    option_offset = None
    for line, match in enumerate(_LINE.finditer(data), 1):
        text, comment = split_line(match[1])
        if text and not header.take(text, line):
            if option_offset is None:
                option_offset = _first_option_line(data)
            if _is_data(text, match.start() < option_offset):
                header.data_offset, header.data_line = match.start(), line
                break
            if header.options:
                header.skip(text, line)
        if comment:
            header.comments.append(comment)
    header.check_closed()
    return header


def _first_option_line(data: bytes) -> int:
    """The offset of the first # that starts a line, or -1."""
    match = re.search(rb'(?:^|[\r\n])[ \t"]{0,80}#', data[:65536])
    return match.end() - 1 if match else -1


def split_lines(data: bytes) -> list[bytes]:
    """The lines of `data`, split as `read_header` splits them, so that line numbers agree."""
    return data.replace(b"\r\r\n", b"\n").splitlines()
