"""The names of a zip archive's members, which older packers wrote in a code page of their own."""

import re
import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zipfile import ZipInfo

_UTF8_FLAG, _UNICODE_PATH = 0x800, 0x7075
_HAN, _KANA = "\u4e00-\u9fff", "\u3041-\u30ff"
# Each code page in turn, with the letters that names in it would have. An archive does not say
# which it used, so Korean is read as Chinese; the names then still differ where they did.
_CODE_PAGES = (
    ("utf-8", "\x80-\U0010ffff"),
    ("gb2312", f"{_HAN}\u3001-\u3011\uff01-\uff5e"),
    ("cp850", "\xb0\xb5\xc0-\xff"),
    ("cp932", f"{_HAN}{_KANA}\u3000-\u3011\uff01-\uff5e"),
    ("cp866", "\u0401-\u0451"),
    ("cp950", _HAN),
    ("gbk", _HAN),
)


def member_names(members: Sequence["ZipInfo"]) -> list[str]:
    """Each member's decoded name. One code page is guessed for all those not marked as UTF-8."""
    raw = {m: m.orig_filename.encode("cp437") for m in members if not m.flag_bits & _UTF8_FLAG}
    page = _code_page(b"\n".join(name for name in raw.values() if not name.isascii()))
    return [
        (_unicode_path(m, raw[m]) or raw[m].decode(page)) if m in raw else m.filename
        for m in members
    ]


def _code_page(names: bytes) -> str:
    """The first code page in which `names` decode to plausible letters; else zip's own, cp437."""
    for page, letters in _CODE_PAGES:
        with suppress(UnicodeError):
            text = names.decode(page)
            three_accents = page == "cp850" and re.search(r"[^\0-\x7f]{3}", text)
            if re.fullmatch(f"[\\0-\\x7f{letters}]*", text) and not three_accents:
                return page
    return "cp437"


def _unicode_path(member: "ZipInfo", raw_name: bytes) -> str | None:
    """The member's name from the Unicode Path extra field that some packers add; else None.

    The field holds a version, the CRC of the name that it spells out, and its own spelling. If the
    CRC differs, a later tool renamed the member and left the field stale (APPNOTE 4.6.9).
    """
    expected = struct.pack("<BI", 1, zlib.crc32(raw_name))
    for kind, data in _fields(member.extra):
        if kind == _UNICODE_PATH and data.startswith(expected):
            with suppress(UnicodeError):
                return data[len(expected) :].decode()
    return None


def _fields(extra: bytes) -> Iterator[tuple[int, bytes]]:
    """The ID and the data of each of a zip member's extra fields."""
    while len(extra) >= 4:
        kind, size = struct.unpack("<HH", extra[:4])
        yield kind, extra[4 : 4 + size]
        extra = extra[4 + size :]
