"""Recognising Touchstone data in a file whose suffix does not say so, such as a.s4p.txt."""

import os
import re
import zlib

from comtl.errors import InputError
from comtl.files import archives
from comtl.files.content import read_bytes
from comtl.files.decode import narrow

_HEAD_BYTES = 1 << 18  # room for a solver's long comments
_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_OPTION_LINE = re.compile(rb"#(?:[kmg]?hz|db|ma|ri|[-+.,0-9esyzghr\s])*+", re.I)
_VERSION = re.compile(rb"\[version\]\s*2", re.I)
_NUMBERS = re.compile(rb"[-+.0-9][-+.,0-9e\s]*", re.I)
_INNER_SUFFIX = re.compile(r"\.s[0-9]+p(?![a-z0-9])", re.I)


def holds_touchstone(path: str) -> bool:
    """Whether the file starts as Touchstone does: comments, an option line, and then numbers.

    A read-me that quotes an option line does not. With a name such as a.s4p.txt, numbers suffice.
    """
    lines = (line.partition(b"!")[0].strip() for line in _head(path).splitlines())
    content = filter(None, lines)
    first, second = next(content, b""), next(content, b"")
    if _VERSION.match(first):
        return second.startswith((b"#", b"["))
    if _INNER_SUFFIX.search(os.path.basename(path)):
        return bool(_NUMBERS.fullmatch(second))
    return bool(_OPTION_LINE.fullmatch(first) and _NUMBERS.fullmatch(second))


def is_backup(path: str) -> bool:
    """Whether the file is an exact copy of the one that it is named after, as a.s4p.bak may be."""
    folder, name = os.path.split(path)
    if not (suffix := _INNER_SUFFIX.search(name)):
        return False
    try:
        return read_bytes(os.path.join(folder, name[: suffix.end()])) == read_bytes(path)
    except InputError:
        return False


def _head(path: str) -> bytes:
    """The start of a file's text; nothing for a pipe, a device or what cannot be read."""
    try:
        if member := archives.split(path):
            data = archives.member_head(*member, _HEAD_BYTES)
        elif os.path.isfile(path):
            with open(path, "rb") as stream:
                data = stream.read(_HEAD_BYTES)
        else:
            return b""
        if data.startswith(archives.GZIP_MARK):
            data = zlib.decompressobj(_GZIP_WINDOW).decompress(data, _HEAD_BYTES)
        return narrow(data)
    except (InputError, OSError, zlib.error):
        return b""
