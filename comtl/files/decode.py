"""From a file's bytes to bytes in which ASCII is ASCII, whatever its encoding."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_KINDS = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a Python pickle, which is never loaded",
    (b"PK\x03\x04",): "a zip archive or an Excel workbook",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf"): "compressed",
    (b"\xd0\xcf\x11\xe0",): "an Excel workbook",
    (b"MATLAB 5", b"MATLAB 7"): "a MATLAB file",
}
# These are sought in lower-case text in which every line, the first too, follows a line feed.
_TEXT_KINDS = {
    rb"\n[ \t]*citifile[ \t]+a\.": "a CITIfile",
    rb"\n[ \t]*begin[ \t]+acdata\b": "an MDIF file",
    rb'\A\s*(?:\[\s*)?\{\s*"': "JSON",
    rb"\A\s*<(?:!doctype html|html)": "a web page",
    rb"\A\s*<\?xml": "XML",
    rb"\A\n%pdf-": "a PDF document",
}
_CONTROL_BYTES = bytes(range(9)) + bytes(range(14, 26)) + bytes(range(27, 32))
_UNICODE_LINE_ENDS = ("\x85".encode(), "\u2028".encode(), "\u2029".encode())


def _wide_encoding(data: bytes) -> str | None:
    """The UTF-16 or UTF-32 codec that a byte-order mark or the zero bytes show; else None."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:4096]
    zeros = tuple(sample[i::4].count(0) > 0.6 * len(sample) / 4 for i in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def narrow(data: bytes) -> bytes:
    """`data` in an ASCII-compatible encoding, without byte-order mark or end-of-file padding."""
    if encoding := _wide_encoding(data):
        if len(data) % 2:
            data = data.removesuffix(b"\x1a")
        data = data.decode(encoding, "replace").encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if b"\x1a" in data[-4096:] or data.endswith(b"\0"):
        stripped = data.rstrip(b"\x1a\0\r\n")
        data = stripped + (b"\n" if data[len(stripped) :].startswith((b"\r", b"\n")) else b"")
    if b"\n" not in data and b"\r" not in data:
        for line_end in _UNICODE_LINE_ENDS:
            data = data.replace(line_end, b"\n")
    return data


def binary_kind(data: bytes) -> str | None:
    """A description of `data` for a message, such as "a MATLAB file"; None if it is text."""
    for signatures, kind in _BINARY_KINDS.items():
        if data.startswith(signatures):
            return kind
    sample = data[:4096]
    controls = len(sample) - len(sample.translate(None, _CONTROL_BYTES))
    return "binary" if controls > 0.05 * len(sample) else None


def foreign_kind(data: bytes) -> str | None:
    """What `data` is, such as "a CITIfile", if it is binary or in a text format that we lack."""
    start = b"\n" + data[:4096].lower().replace(b"\r", b"\n")
    named = (kind for mark, kind in _TEXT_KINDS.items() if re.search(mark, start))
    return next(named, None) or binary_kind(data)


def to_text(data: bytes) -> str:
    """`data` decoded as UTF-8, or else Windows-1252. Only comments and names can differ."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
