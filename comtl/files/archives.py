"""Zip archives and gzip data, expanded in memory and within a limit.

A member is named as if its archive were a folder: `lot.zip/cable1/thru.s4p`.
"""

import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from comtl.errors import InputError

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

ZIP_MARK, GZIP_MARK = b"PK\x03\x04", b"\x1f\x8b"


def is_archive(path: str | Path) -> bool:
    return str(path).lower().endswith(".zip") and os.path.isfile(path)


def split(path: str | Path) -> tuple[Path, str] | None:
    """The archive that `path` leads into, and the rest of it."""
    if ".zip" not in str(path).lower():
        return None
    archive = next(filter(is_archive, Path(path).parents), None)
    return (archive, Path(path).relative_to(archive).as_posix()) if archive else None


def too_large(limit: int, size: int | None = None) -> InputError:
    found = "once expanded it is" if size is None else f"the file has {size >> 20} MiB,"
    return InputError(
        f"{found} over the limit of {limit >> 20} MiB. Check that it is the right file, or export "
        "less of it"
    )


@contextmanager
def _opened(source: Path | bytes) -> Iterator["ZipFile"]:
    import zipfile

    try:
        with zipfile.ZipFile(
            io.BytesIO(source) if isinstance(source, bytes) else source
        ) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise InputError(f"the archive cannot be read ({error}). Copy or pack it again") from None


def _members(archive: "ZipFile") -> dict[str, "ZipInfo"]:
    """By a name that leads nowhere but into the archive. macOS's metadata is left out."""
    members = {}
    for info in archive.infolist():
        parts = [part for part in re.split(r"[/\\]", info.filename) if part not in ("", ".")]
        name = "/".join("__" if part == ".." else part.replace(":", "_") for part in parts)
        if parts and not info.filename.endswith(("/", "\\")) and "__MACOSX" not in parts:
            if name in members:
                raise InputError(f"the archive holds {name} twice. Pack it again")
            members[name] = info
    return members


def names(path: Path) -> list[str]:
    with _opened(path) as archive:
        return list(_members(archive))


def read_member(source: Path | bytes, name: str | None, limit: int) -> bytes:
    """Without a `name`, the archive's only file."""
    with _opened(source) as archive:
        members = _members(archive)
        if name is None and len(members) != 1:
            raise InputError(
                f"not Touchstone text: this is a zip archive of {len(members)} files, where one "
                "file is needed. Name one in it, as in lot.zip/cable.s4p"
            )
        info = members.get(name or next(iter(members)))
        if info is None:
            raise InputError("no such file in the archive. Check the path")
        if info.flag_bits & 1 or info.compress_type not in (0, 8):
            raise InputError(
                "it is encrypted, or packed by a method other than Deflate. Unpack the archive "
                "first"
            )
        if info.file_size > limit:
            raise too_large(limit)
        with archive.open(info) as stream:
            return stream.read(info.file_size + 1)  # a member is never read past its stated size


def expanded(data: bytes, limit: int) -> bytes:
    """`data`, or what it holds if it is gzip or a zip archive of one file."""
    if data.startswith(ZIP_MARK):
        data = read_member(data, None, limit)
    if not data.startswith(GZIP_MARK):
        return data
    import gzip

    whole = bytearray()
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            while len(whole) <= limit and (chunk := stream.read(1 << 22)):
                whole += chunk
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged ({error}). Copy or pack it again") from None
    if len(whole) > limit:
        raise too_large(limit)
    return bytes(whole)
